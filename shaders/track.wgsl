// Following a ray's direction and time as well as its radius. src/kernel/track.rs derives the regular rates.

// The rates of `turn` and `lag` at x along a step of length 1/over_h.
fn tracked_rates(ray: ptr<function, Ray>, curve: Curve, x: f32, over_h: f32) -> vec2f {
    let a = oblateness();
    let z_u = curve_value(curve, x);
    let u = z_u.y;
    let along = (*ray).side * curve_slope(curve, x) * over_h;
    let w = local_energy(u, (*ray).energy, (*ray).ell);
    // W is negative only inside the horizon, where the other form has no cancellation.
    let forward = !NEAR | (w > 0.0);
    let barrier = min(redshift_factor(u) * u * u, -TINY);
    let slow = select(w - along, (*ray).carter, forward) / select(barrier, max(w + along, TINY), forward);
    var rates = vec2f(drag(u) * u * u, energy_weight(u)) * slow;
    if !SPHERICAL {
        rates += a * vec2f(-(*ray).energy, (*ray).ell - a * (*ray).energy * (1.0 - z_u.x * z_u.x));
    }
    return rates;
}

// One step, forwards or back, of all that a ray carries.
fn tracked_step(ray: ptr<function, Ray>, h: f32) {
    let curve = curve_step(ray, h, !SPHERICAL);
    let moved = abs(h) > TINY;
    let over_h = 1.0 / select(1.0, h, moved);
    let rates = GAUSS_WEIGHTS.x * tracked_rates(ray, curve, GAUSS_NODES.x, over_h)
        + GAUSS_WEIGHTS.y * tracked_rates(ray, curve, GAUSS_NODES.y, over_h)
        + GAUSS_WEIGHTS.z * tracked_rates(ray, curve, GAUSS_NODES.z, over_h);
    (*ray).turn += select(0.0, h * rates.x, moved);
    (*ray).lag += select(0.0, h * rates.y, moved & TIMED);
}

// Follows everything for the Mino time `interval`, or to the ray's end, and gives the time that is left over.
fn track(ray: ptr<function, Ray>, interval: f32) -> f32 {
    var left = interval;
    while flying(ray) & (left > 0.0) {
        if (*ray).side * (*ray).du < 0.0 {
            (*ray).turn += 2.0 * (*ray).side * twist((*ray).u);
            (*ray).lag -= 2.0 * (*ray).side * tortoise(max((*ray).u, TINY));
            (*ray).side = -(*ray).side;
        }
        let h = min(stride(ray), left);
        tracked_step(ray, h);
        end_step(ray);
        left -= h;
    }
    return left;
}

// Φ of a tracked ray, in the static chart.
fn dragged(ray: ptr<function, Ray>) -> f32 {
    return (*ray).turn + (*ray).side * twist((*ray).u);
}

// t of a tracked ray in the static chart, less the camera's epoch.
fn time(ray: ptr<function, Ray>) -> f32 {
    return (*ray).side * tortoise(max((*ray).u, TINY)) - (*ray).lag;
}

// Tracks a ray to its end, and gives its direction at infinity if it escapes.
fn final_direction(ray: ptr<function, Ray>) -> vec3f {
    track(ray, FOREVER);
    if !escaped(ray) {
        return vec3f(0.0, 0.0, 1.0);
    }
    // The last step passed u = 0. There u is nearly a sine, so step back by an arctangent, twice.
    var landed = *ray;
    for (var count = 0; count < 2; count++) {
        let back = -landed.u / min(landed.du, -TINY);
        tracked_step(&landed, back * (1.0 + back * back * landed.radial.x * (1.0 / 3.0)));
    }
    return direction(&landed, landed.turn);
}

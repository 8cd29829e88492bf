// Following a ray's direction and time as well as its radius. src/kernel/track.rs derives the regular rates.

// (W − sy′)/(fu²) on a shell that the ray passes at the `rate` y′.
fn regular_rate(ray: ptr<function, Ray>, shell: Shell, rate: f32) -> f32 {
    let speed = (*ray).heading * rate;
    let w = local_energy(shell, (*ray).energy, (*ray).ell);
    let sum = max(w + speed, TINY);
    if !NEAR {
        return (*ray).carter / sum;
    }
    // Where W is negative, W + sy′ would cancel, and the first form does not. That happens only inside the horizon.
    let positive = w > 0.0;
    let barrier = min(shell.f * shell.u * shell.u, -TINY);
    return select(w - speed, (*ray).carter, positive) / select(barrier, sum, positive);
}

// One step, forwards or back, of all that a ray carries.
fn tracked_step(ray: ptr<function, Ray>, acting: Force, h: f32) {
    let a = kerr_a();
    let radial = radial_curve(ray, acting, h);
    // A great circle needs no stepping, and with a = 0 nothing reads its curve.
    var polar = radial;
    if !SPHERICAL {
        polar = direction_curve(ray, h);
    }
    // The rates of a step of no length mean nothing, and may be huge.
    let moved = abs(h) > TINY;
    // Each vector holds one value for each of Gauss's nodes.
    const X = GAUSS_NODES;
    if POLARISED {
        var rising = vec3f(rate_at(polar, X.x), rate_at(polar, X.y), rate_at(polar, X.z));
        if SPHERICAL {
            let tau = (*ray).tau + h * X;
            rising = vec3f(climb(ray, tau.x), climb(ray, tau.y), climb(ray, tau.z));
        }
        let rates = vec3f(
            twist_rate(value_at(radial, X.x), rate_at(radial, X.x), value_at(polar, X.x), rising.x),
            twist_rate(value_at(radial, X.y), rate_at(radial, X.y), value_at(polar, X.y), rising.y),
            twist_rate(value_at(radial, X.z), rate_at(radial, X.z), value_at(polar, X.z), rising.z),
        );
        (*ray).twist += select(0.0, h * handedness(ray) * dot(rates, GAUSS_WEIGHTS), moved);
    }
    (*ray).tau += h;
    if !DRAGS {
        return;
    }

    let first = shell_at(value_at(radial, X.x));
    let second = shell_at(value_at(radial, X.y));
    let third = shell_at(value_at(radial, X.z));
    let u = vec3f(first.u, second.u, third.u);
    let regular = GAUSS_WEIGHTS * vec3f(
        regular_rate(ray, first, rate_at(radial, X.x)),
        regular_rate(ray, second, rate_at(radial, X.y)),
        regular_rate(ray, third, rate_at(radial, X.z)),
    );
    let turn_rate = dot(vec3f(first.drag, second.drag, third.drag) * u * u, regular) - a * (*ray).energy;
    var lag_rate = 0.0;
    if NEEDS_TIME {
        lag_rate = dot(vec3f(first.weight, second.weight, third.weight), regular);
    }
    if NEEDS_TIME && !SPHERICAL {
        let z = vec3f(value_at(polar, X.x), value_at(polar, X.y), value_at(polar, X.z));
        lag_rate += a * ((*ray).ell - a * (*ray).energy * dot(1.0 - z * z, GAUSS_WEIGHTS));
    }
    (*ray).regular_turn += select(0.0, h * turn_rate, moved);
    (*ray).regular_lag += select(0.0, h * lag_rate, moved);
}

// Gives s the sign of y′. Φ and t stay as they are, so their regular parts take up the change.
fn update_heading(ray: ptr<function, Ray>) {
    if DRAGS && (*ray).heading * (*ray).speed < 0.0 {
        let twice = 2.0 * (*ray).heading;
        (*ray).regular_turn += twice * drag_integral((*ray).depth);
        (*ray).regular_lag -= twice * tortoise_radius(max((*ray).depth, TINY));
        (*ray).heading = -(*ray).heading;
    }
}

// Follows everything for the Mino time `interval`, or to the ray's end, and gives the time that is left over.
fn track(ray: ptr<function, Ray>, interval: f32) -> f32 {
    var acting = force(ray);
    var left = interval;
    while flying(ray) & (left > 0.0) {
        update_heading(ray);
        let h = min(stride(ray, acting), left);
        tracked_step(ray, acting, h);
        end_step(ray, &acting);
        left -= h;
    }
    return left;
}

// Φ of a tracked ray, in the static chart.
fn dragged(ray: ptr<function, Ray>) -> f32 {
    return (*ray).regular_turn + (*ray).heading * drag_integral((*ray).depth);
}

// t of a tracked ray in the static chart, less the program's epoch. The source must state that it needs time.
fn time(ray: ptr<function, Ray>) -> f32 {
    return (*ray).heading * tortoise_radius(max((*ray).depth, TINY)) - (*ray).regular_lag;
}

// Tracks a ray to its end, and gives its direction at infinity if it escapes.
fn final_direction(ray: ptr<function, Ray>) -> vec3f {
    track(ray, FOREVER);
    if !escaped(ray) {
        return vec3f(0.0, 0.0, 1.0);
    }
    // The last step overshot y = 0. There y is nearly a sine, so the way back is an arctangent, of which two terms are
    // taken. A second step removes what the first leaves.
    var landed = *ray;
    let acting = force(ray);
    for (var count = 0; count < 2; count++) {
        let back = -landed.depth / min(landed.speed, -TINY);
        tracked_step(&landed, acting, back * (1.0 + back * back * landed.coefficients.x * (1.0 / 3.0)));
    }
    // G is 0 at infinity, so there the regular part is all of Φ.
    return direction(&landed, landed.regular_turn);
}

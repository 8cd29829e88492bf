// Gas that fills the volume: the flow of Gold et al. 2020. Each Gauss node of a step acts as a uniform slab.

// The share of light let through below which a ray counts as absorbed.
const OPAQUE = 1e-8;

// Adds the slab of Mino thickness `width` at (z, u). It emits only where `shining` is 1.
fn slab(ray: ptr<function, Ray>, light: ptr<function, Light>, z_u: vec2f, width: f32, shining: f32) {
    let z = z_u.x;
    let u = max(z_u.y, 0.25 * scene.flow_rim_u);
    let zamo = zamo_at(u, z);
    let r = 1.0 / u;

    // The gas has u_μ ∝ (−1, 0, 0, l), with l = ℓ₀R^(3/2)/(1 + R). `spin` is α²l/g_φφ.
    let cylindrical = r * sqrt(max(1.0 - z * z, 1e-6));
    let factor = scene.flow_ell / ((1.0 + cylindrical) * zamo.bulge * sqrt(cylindrical));
    let l = factor * zamo.bulge * cylindrical * cylindrical;
    let spin = factor * zamo.sigma * zamo.lapse_squared;
    let energy = 1.0 - zamo.omega * l;
    let norm = energy * energy - l * spin;
    let along = ((*ray).energy - zamo.omega * (*ray).ell) * energy - (*ray).ell * spin;
    let g2 = max(zamo.lapse_squared * norm / max(along * along, TINY), TINY);
    let real = min(min(zamo.lapse_squared, norm), energy) > 0.0;

    // g³ j dl = g^(2 + s) n σr² dτ, and α dl is that times A/√g.
    let spread = square(r / scene.flow_radius) + square(z * scene.flow_flatness);
    let power = ln(g2) * (1.0 + 0.5 * scene.spectral_index) - 0.5 * spread;
    var emitted = select(0.0, bounded_exp(power) * zamo.sigma * r * r * width, real);
    if ABSORBING {
        let depth = emitted * scene.flow_opacity * inverseSqrt(sqrt(g2));
        let through = bounded_exp(-depth);
        let x = min(depth, 0.1);
        let series = fma(fma(fma(fma(1.0 / 120.0, x, -1.0 / 24.0), x, 1.0 / 6.0), x, -0.5), x, 1.0);
        emitted *= select((1.0 - through) / max(depth, TINY), series, depth < 0.1) * (*light).transmission;
        (*light).transmission *= through;
    }
    let received = emitted * shining;
    (*light).intensity += received;
    (*light).weighted += received * select(sqrt(g2), r, OUTPUT_RADIUS);
}

struct FlowStride {
    h: f32,
    // Whether the step aims through the horizon.
    last: bool,
}

// The longest step that resolves the density.
fn flow_stride(ray: ptr<function, Ray>) -> FlowStride {
    let u = (*ray).u;
    let z = (*ray).n.z;
    let inward = (*ray).du > 0.0;
    let fineness = scene.flow_fineness;
    let slowness = 1.0 / max(abs((*ray).du), TINY);

    // In r, a little over the flow's scale; outside the gas, as far as its rim.
    let share = min(u * 1.5 * scene.flow_radius, 0.6) * fineness;
    let reach = max(u * select(share / (1.0 + share), share, inward), 1.02 * scene.flow_rim_u - u);
    var h = min(stride(ray), reach * slowness);

    // In z, a little over the flow's thickness; outside that, as far as its face.
    let thickness = 1.0 / max(scene.flow_flatness, 1e-3);
    let speed2 = max(square((*ray).dn.z) + ((*ray).orbit2 + 2.0 * (*ray).spin2) * z * z, TINY);
    h = min(h, max(abs(z) - scene.flow_face * thickness, 1.6 * fineness * thickness) * rough_rsqrt(speed2));

    // The light goes as a power of √(r − r₊), so one step ends on the horizon and no other comes close to it.
    let gap = abs(scene.horizon_u - u);
    let to_horizon = gap * slowness;
    let to_clear = max(gap, 1e-5 * scene.horizon_u) * slowness * fineness;
    let last = inward & (1.3 * to_horizon < h);
    return FlowStride(select(min(h, select(to_clear, 0.55 * to_horizon, inward)), 1.3 * to_horizon + 1e-4 * h, last), last);
}

// A step of Newton's method towards the x where the curve meets the horizon.
fn nearer_horizon(curve: Curve, x: f32) -> f32 {
    return saturate(x - (curve_value(curve, x).y - scene.horizon_u) / max(curve_slope(curve, x), TINY));
}

// Follows a new ray through the gas, and sums the light of the orders that the scene keeps. Order n runs between
// the turning points in latitude on either side of crossing n.
fn flow_light(ray: ptr<function, Ray>) -> Light {
    var light = no_light();
    var start = 0.0;
    var until = FOREVER;
    if scene.order >= 0.0 {
        let times = crossing_times(ray);
        until = times.x + (scene.order + 0.5) * times.y;
        start = select(0.0, times.x + (scene.order - 0.5) * times.y, scene.order > 0.0);
    }
    loop {
        let gone = ((*ray).du < 0.0) & ((*ray).u < scene.flow_rim_u);
        let wanted = is_open(ray) & !gone & (light.transmission > OPAQUE);
        if !wanted | ((*ray).steps >= scene.max_steps) {
            light.unfinished = wanted;
            break;
        }
        let early = (*ray).tau < start;
        let late = (*ray).tau >= until;
        let boundary = select(select(until, FOREVER, late), start, early);
        let longest = flow_stride(ray);
        let h = min(longest.h, boundary - (*ray).tau);
        let start_u = (*ray).u;
        let shining = f32(!(early | late));

        let curve = curve_step(ray, h, true);
        end_step(ray);
        if max(start_u, (*ray).u) > 1.05 * scene.flow_rim_u {
            // A step through the horizon is cut there, and x = end (1 − (1 − node)²) makes its integrand smooth.
            var x = GAUSS_NODES;
            var width = h * GAUSS_WEIGHTS;
            if longest.last & ((*ray).u > scene.horizon_u) {
                let end = nearer_horizon(curve, nearer_horizon(curve, nearer_horizon(curve, 1.0)));
                x = end * GAUSS_NODES * (2.0 - GAUSS_NODES);
                width *= 2.0 * end * (1.0 - GAUSS_NODES);
            }
            slab(ray, &light, curve_value(curve, x.x), width.x, shining);
            slab(ray, &light, curve_value(curve, x.y), width.y, shining);
            slab(ray, &light, curve_value(curve, x.z), width.z, shining);
        }
    }
    light.weight = select(0.0, light.intensity, light.intensity > scene.flow_faint);
    return light;
}

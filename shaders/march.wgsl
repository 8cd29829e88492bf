// Marching a ray through a volume: how long its steps are, and where in them the gas is sampled.

// src/kernel/march.rs gives the meaning of each of these, and the reason for its value.
const OVERSHOOT = 1.3;
const LEAST_LAST_STEP = 1e-4;
const APPROACH = 0.55;
const LEAST_GAP = 1e-5;
const SAMPLED_FROM = 1.05;
const FURTHEST_POINT = 0.25;

// The next step of a march.
struct Step {
    h: f32,
    // Whether it aims through the inner end.
    last: bool,
}

// A step of at most `longest` that suits the inner end.
//
// At a horizon the light goes as a power of √(r − r₊), which no polynomial follows. So one step ends on the horizon,
// where a change of variable removes the root, and no other step comes close to it.
fn next_step(ray: ptr<function, Ray>, longest: f32) -> Step {
    let inward = (*ray).speed > 0.0;
    let slowness = 1.0 / max(abs((*ray).speed), TINY);
    let gap = select(abs(scene.inner_depth - (*ray).depth), BOTTOMLESS, TABULATED & (*ray).passes_throat);
    let to_end = gap * slowness;
    let leaving = max(gap, LEAST_GAP * scene.inner_depth) * slowness * scene.fineness;
    let last = inward & (OVERSHOOT * to_end < longest);
    let earlier = min(longest, select(leaving, APPROACH * to_end, inward));
    return Step(select(earlier, OVERSHOOT * to_end + LEAST_LAST_STEP * longest, last), last);
}

// The x at which a step that passes the inner end meets it. y is nearly linear there, so three of Newton's steps do.
fn meets_end(radial: Quintic) -> f32 {
    var x = 1.0;
    for (var count = 0; count < 3; count++) {
        x = saturate(x - (value_at(radial, x) - scene.inner_depth) / max(slope_at(radial, x), TINY));
    }
    return x;
}

// Brings the direction and time of `tracked` up to where `ray` is. The march itself steps only y and z.
fn catch_up(tracked: ptr<function, Ray>, ray: ptr<function, Ray>) {
    tracked_step(tracked, force(tracked), (*ray).tau - (*tracked).tau);
    fold(tracked);
    (*tracked).depth = (*ray).depth;
    (*tracked).speed = (*ray).speed;
    update_heading(tracked);
}

// Marches a new ray through the gas, and sums the light of the orders that the scene keeps.
fn gas_light(ray: ptr<function, Ray>) -> Gathered {
    // This copy follows in φ and t, if the medium needs them.
    var tracked = *ray;
    var gathered = nothing_gathered();
    var acting = force(ray);
    let window = kept_window(ray);
    loop {
        let gone = ((*ray).speed < 0.0) & ((*ray).depth < scene.rim_depth);
        let wanted = is_open(ray) & !gone & (gathered.transmission > ABSORBED);
        if !wanted | ((*ray).steps >= scene.max_steps) {
            gathered.unfinished = wanted;
            break;
        }
        if TRACKED {
            catch_up(&tracked, ray);
        }

        let stretch = next_stretch(window, (*ray).tau);
        let next = next_step(ray, min(stride(ray, acting), resolving_step(ray)));
        let h = min(next.h, stretch.length);

        let start_depth = (*ray).depth;
        let radial = radial_curve(ray, acting, h);
        let polar = polar_curve(ray, h);
        (*ray).tau += h;
        end_step(ray, &acting);
        if max(start_depth, (*ray).depth) > SAMPLED_FROM * scene.rim_depth {
            // A step through the inner end is cut there, and x = end (1 − (1 − node)²) makes its integrand smooth.
            var x = GAUSS_NODES;
            var width = h * GAUSS_WEIGHTS;
            if next.last & ((*ray).depth > scene.inner_depth) {
                let end = meets_end(radial);
                x = end * GAUSS_NODES * (2.0 - GAUSS_NODES);
                width *= 2.0 * end * (1.0 - GAUSS_NODES);
            }
            // Each vector holds one value for each node. A loop over them would count against lavapipe's limit.
            let unheld = vec3f(value_at(radial, x.x), value_at(radial, x.y), value_at(radial, x.z));
            let depth = max(unheld, vec3f(FURTHEST_POINT * scene.rim_depth));
            let first = shell_at(depth.x);
            let second = shell_at(depth.y);
            let third = shell_at(depth.z);
            let z = vec3f(value_at(polar, x.x), value_at(polar, x.y), value_at(polar, x.z));
            let kept = stretch.kept;
            add_slab(&gathered, gas_at(&tracked, Point(first, z.x, h * x.x)), first.u, width.x, kept);
            add_slab(&gathered, gas_at(&tracked, Point(second, z.y, h * x.y)), second.u, width.y, kept);
            add_slab(&gathered, gas_at(&tracked, Point(third, z.z, h * x.z)), third.u, width.z, kept);
        }
    }
    gathered.weight = select(0.0, gathered.intensity, gathered.intensity > scene.faint_intensity);
    return gathered;
}

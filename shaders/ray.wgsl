// A ray, followed backwards in Mino time τ, and its motion in u = 1/r. src/kernel/ray.rs describes the fields and
// gives the reasons for the constants.

// A Mino time that no ray lasts.
const FOREVER = 1e15;
// The least u that is divided by.
const LEAST_U = 1e-12;
// The size of u in the strong field.
const STRONG_U = 0.5;

struct Ray {
    energy: f32,
    ell: f32,
    carter: f32,
    ae2: f32,
    orbit_rate2: f32,
    weak_rate2: f32,
    coefficients: vec3f,
    from_far_side: bool,

    u: f32,
    du: f32,
    steps: f32,
    projected: f32,

    n: vec3f,
    dn: vec3f,
    tau: f32,
    heading: f32,
    regular_turn: f32,
    regular_lag: f32,
}

// The two terms of U = W² − f u² K.
struct Potential {
    w2: f32,
    barrier: f32,
}

// Whether the ray has passed infinity, which is u = 0.
fn escaped(ray: ptr<function, Ray>) -> bool {
    return (*ray).u < 0.0;
}

// Whether the ray has passed the inner end. A ray from a camera inside the horizon may still get out, so it is
// captured only once it heads inwards, or if it comes out on the far side.
fn captured(ray: ptr<function, Ray>) -> bool {
    let inside = (*ray).u > scene.inner_u;
    if INTERIOR && NEAR {
        return (inside & ((*ray).du > 0.0)) | ((*ray).from_far_side & ((*ray).u < scene.inner_u));
    }
    return inside;
}

// Whether the ray has neither of those fates.
fn is_open(ray: ptr<function, Ray>) -> bool {
    return !(escaped(ray) | captured(ray));
}

// Whether the ray is open and has steps left.
fn flying(ray: ptr<function, Ray>) -> bool {
    return is_open(ray) & ((*ray).steps < scene.max_steps);
}

// Makes the ray count as captured, by putting it inside the inner end and heading inwards.
fn capture(ray: ptr<function, Ray>) {
    (*ray).u = 2.0 * scene.inner_u;
    (*ray).du = 1.0;
}

// The longest step from here, which is a fixed angle of the fastest oscillation in the equations.
fn stride(ray: ptr<function, Ray>) -> f32 {
    var rate2 = (*ray).weak_rate2;
    if INTERIOR && NEAR {
        // `weak_rate2` lets u change by a share of STRONG_U in a step. Deep inside the horizon u is far larger, and a
        // ray would run out of steps that way. So there u may change by a share of itself.
        rate2 = square((*ray).energy / max((*ray).u, STRONG_U)) + (*ray).orbit_rate2 + (*ray).ae2;
    }
    return rough_rsqrt(max(rate2, radial_stiffness((*ray).coefficients, (*ray).u))) * scene.step;
}

// Whether the ray surely escapes within the Mino time `interval`, so that it need not be followed there.
// If u″ ≤ −ω²u up to some bound, u falls to 0 no later than a sine of frequency ω would, and rises no higher.
fn escapes_within(ray: ptr<function, Ray>, interval: f32) -> bool {
    const BOUND_MARGIN = 1.0001;
    const TIME_MARGIN = 0.999;
    let u = (*ray).u;
    let far_omega2 = max(-(*ray).coefficients.x, TINY);
    let rising = square(max((*ray).du, 0.0));
    // The bound is a guess, which the second condition below verifies.
    let bound = min(max(sqrt(u * u + 2.0 * rising / far_omega2), LEAST_U), scene.weak_field_u);
    let omega2 = min(-radial_acceleration((*ray).coefficients, bound) / bound, far_omega2);
    let omega = safe_sqrt(omega2);
    let room = square(BOUND_MARGIN * bound) - u * u;
    let in_time = angle_of(omega * u, -(*ray).du) < TIME_MARGIN * omega * interval;
    return (omega2 > TINY) & (rising < omega2 * room) & in_time;
}

// Steps u and u′, and gives how far they moved.
fn radial_step(ray: ptr<function, Ray>, h: f32) -> Phase {
    let moved = nystrom(ray, h);
    (*ray).u += moved.y.w;
    (*ray).du += moved.v.w;
    return Phase(moved.y.w, moved.v.w);
}

// Steps u and u′, and gives the curve that u followed.
fn radial_curve(ray: ptr<function, Ray>, h: f32) -> Quintic {
    let start = Phase((*ray).u, (*ray).du);
    let moved = radial_step(ray, h);
    let before = radial_acceleration((*ray).coefficients, start.y);
    return quintic(start, moved, before, radial_acceleration((*ray).coefficients, (*ray).u), h);
}

fn potential(ray: ptr<function, Ray>) -> Potential {
    let u = (*ray).u;
    return Potential(square(local_energy(u, (*ray).energy, (*ray).ell)), metric_f(u) * u * u * (*ray).carter);
}

// Counts a step. At high spin a ray can turn where U's terms are a thousandth of those it began with, and there an
// early error would swamp them. So a stiff ray is moved back onto u′² = U, along that equation's gradient.
fn end_step(ray: ptr<function, Ray>) {
    const DAMPING = 1e-4;
    (*ray).steps += 1.0;
    if STIFF {
        let terms = potential(ray);
        let du = (*ray).du;
        let excess = fma(du, du, terms.barrier - terms.w2);
        // The length of a step converts u″ into the unit of u′, so that the two can form one gradient.
        let span = stride(ray);
        let pull = radial_acceleration((*ray).coefficients, (*ray).u) * span;
        let share = 0.5 * excess / max(pull * pull + du * du + DAMPING * terms.w2, TINY);
        (*ray).u += pull * span * share;
        (*ray).du -= du * share;
        (*ray).projected += excess;
    }
}

// |u′² − U| over the largest of its terms, with all that was projected away. This measures the stepper's error.
fn residual(ray: ptr<function, Ray>) -> f32 {
    let terms = potential(ray);
    let scale = max(max(terms.w2, abs(terms.barrier)), max(square((*ray).energy), max(scene.residual_floor, TINY)));
    let excess = fma((*ray).du, (*ray).du, terms.barrier - terms.w2 + (*ray).projected);
    return select(0.0, abs(excess) / scale, (*ray).steps > 0.0);
}

// The redshift g of light from infinity, which is 1 for a distant camera.
fn sky_redshift(ray: ptr<function, Ray>) -> f32 {
    const LEAST_ENERGY = 1e-6;
    return 1.0 / max((*ray).energy, LEAST_ENERGY);
}

// Follows u alone for the Mino time `interval`, or to the ray's end, and gives the time that is left over.
fn fly(ray: ptr<function, Ray>, interval: f32) -> f32 {
    var left = interval;
    while flying(ray) & (left > 0.0) {
        let h = min(stride(ray), left);
        radial_step(ray, h);
        end_step(ray);
        left -= h;
    }
    return left;
}

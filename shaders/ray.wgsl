// A ray, followed backwards in Mino time τ, and its motion in u = 1/r. src/kernel/ray.rs describes the fields.

// A Mino time that no ray lasts.
const FOREVER = 1e15;

struct Ray {
    energy: f32,
    ell: f32,
    carter: f32,
    spin2: f32,
    orbit2: f32,
    pace: f32,
    radial: vec3f,
    foreign: bool,
    u: f32,
    du: f32,
    steps: f32,
    drift: f32,
    n: vec3f,
    dn: vec3f,
    tau: f32,
    side: f32,
    turn: f32,
    lag: f32,
}

fn escaped(ray: ptr<function, Ray>) -> bool {
    return (*ray).u < 0.0;
}

fn captured(ray: ptr<function, Ray>) -> bool {
    let inside = (*ray).u > scene.horizon_u;
    if INTERIOR && NEAR {
        return (inside & ((*ray).du > 0.0)) | ((*ray).foreign & ((*ray).u < scene.horizon_u));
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

// The longest step from here: a fixed angle of the fastest oscillation in the equations.
fn stride(ray: ptr<function, Ray>) -> f32 {
    var pace = (*ray).pace;
    if INTERIOR && NEAR {
        // Deep inside, u′ counts against u and not against the horizon's.
        pace = square((*ray).energy / max((*ray).u, 0.5)) + (*ray).orbit2 + (*ray).spin2;
    }
    return rough_rsqrt(max(pace, radial_stiffness((*ray).radial, (*ray).u))) * scene.step;
}

// Whether the ray surely escapes within the Mino time `interval`, so that it need not be followed there.
// If u″ ≤ −ω²u up to some bound, u falls to 0 no later than a sine of frequency ω would, and rises no higher.
fn escapes_within(ray: ptr<function, Ray>, interval: f32) -> bool {
    const WEAK_FIELD = 0.25;
    let u = (*ray).u;
    let weak = max(-(*ray).radial.x, TINY);
    let rising = square(max((*ray).du, 0.0));
    let bound = clamp(sqrt(u * u + 2.0 * rising / weak), 1e-12, WEAK_FIELD);
    let omega2 = min(-radial_acceleration((*ray).radial, bound) / bound, weak);
    let omega = safe_sqrt(omega2);
    let room = square(1.0001 * bound) - u * u;
    return (omega2 > TINY) & (rising < omega2 * room) & (angle_of(omega * u, -(*ray).du) < 0.999 * omega * interval);
}

// W² and f u² K, whose difference is U.
fn potential(ray: ptr<function, Ray>) -> vec2f {
    let u = (*ray).u;
    return vec2f(square(local_energy(u, (*ray).energy, (*ray).ell)), redshift_factor(u) * u * u * (*ray).carter);
}

// Counts a step, and moves a stiff ray back onto u′² = U along that equation's gradient.
fn end_step(ray: ptr<function, Ray>) {
    (*ray).steps += 1.0;
    if STIFF {
        let terms = potential(ray);
        let du = (*ray).du;
        let span = stride(ray);
        let excess = fma(du, du, terms.y - terms.x);
        let pull = radial_acceleration((*ray).radial, (*ray).u) * span;
        let share = 0.5 * excess / max(pull * pull + du * du + 1e-4 * terms.x, TINY);
        (*ray).u += pull * span * share;
        (*ray).du -= du * share;
        (*ray).drift += excess;
    }
}

// |u′² − U| over the largest of its terms, with all that was projected away. This measures the stepper's error.
fn residual(ray: ptr<function, Ray>) -> f32 {
    let terms = potential(ray);
    let scale = max(max(terms.x, abs(terms.y)), max(square((*ray).energy), max(scene.residual_floor, TINY)));
    let excess = fma((*ray).du, (*ray).du, terms.y - terms.x + (*ray).drift);
    return select(0.0, abs(excess) / scale, (*ray).steps > 0.0);
}

// Follows u alone for the Mino time `interval`, or to the ray's end, and gives the time that is left over.
fn fly(ray: ptr<function, Ray>, interval: f32) -> f32 {
    var left = interval;
    while flying(ray) & (left > 0.0) {
        let h = min(stride(ray), left);
        let moved = nystrom(ray, h);
        (*ray).u += moved.y.w;
        (*ray).du += moved.v.w;
        end_step(ray);
        left -= h;
    }
    return left;
}

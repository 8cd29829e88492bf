// A ray, followed backwards in Mino time τ, and its motion in the depth y. src/kernel/ray.rs describes the fields and
// gives the reasons for the constants.

// A Mino time that no ray lasts.
const FOREVER = 1e15;
// The least depth that is divided by.
const LEAST_DEPTH = 1e-12;
// The depth of the strong field.
const STRONG_DEPTH = 0.5;

struct Ray {
    energy: f32,
    ell: f32,
    carter: f32,
    ae2: f32,
    orbit_rate2: f32,
    weak_rate2: f32,
    coefficients: vec3f,
    passes_throat: bool,
    from_far_side: bool,

    depth: f32,
    speed: f32,
    steps: f32,
    turns: f32,
    projected: f32,

    n: vec3f,
    dn: vec3f,
    tau: f32,
    heading: f32,
    regular_turn: f32,
    regular_lag: f32,
    twist: f32,
}

// The two terms of U = W² − f u² K.
struct Potential {
    w2: f32,
    barrier: f32,
}

// Whether the ray has passed infinity, which is y = 0.
fn escaped(ray: ptr<function, Ray>) -> bool {
    return (*ray).depth < 0.0;
}

// Whether the ray has passed the inner end. A ray from a camera inside the horizon may still get out, so it is
// captured only once it heads inwards, or if it comes out on the far side.
fn captured(ray: ptr<function, Ray>) -> bool {
    let inside = (*ray).depth > scene.inner_depth;
    if INTERIOR && NEAR {
        return (inside & ((*ray).speed > 0.0)) | ((*ray).from_far_side & ((*ray).depth < scene.inner_depth));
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
    (*ray).depth = 2.0 * scene.inner_depth;
    (*ray).speed = 1.0;
}

// The force for a step from here.
fn force(ray: ptr<function, Ray>) -> Force {
    return force_at((*ray).coefficients, (*ray).depth);
}

// The longest step from here, which is a fixed angle of the fastest oscillation in the equations.
fn stride(ray: ptr<function, Ray>, acting: Force) -> f32 {
    var rate2 = (*ray).weak_rate2;
    if INTERIOR && NEAR {
        // `weak_rate2` lets u change by a share of STRONG_DEPTH in a step. Deep inside the horizon u is far larger, and a
        // ray would run out of steps that way. So there u may change by a share of itself.
        rate2 = square((*ray).energy / max((*ray).depth, STRONG_DEPTH)) + (*ray).orbit_rate2 + (*ray).ae2;
    }
    if TABULATED {
        // The tables say how far a ray may fall in a step.
        rate2 = (*ray).orbit_rate2 + (*ray).ae2;
    }
    return longest_step(acting, (*ray).depth, (*ray).speed, rate2, scene.step);
}

// Whether the ray surely escapes within the Mino time `interval`, so that it need not be followed there.
// If y″ ≤ −ω²y up to some bound, y falls to 0 no later than a sine of frequency ω would, and rises no higher.
fn escapes_within(ray: ptr<function, Ray>, interval: f32) -> bool {
    const BOUND_MARGIN = 1.0001;
    const TIME_MARGIN = 0.999;
    let depth = (*ray).depth;
    let far_omega2 = max(-(*ray).coefficients.x, TINY);
    let rising = square(max((*ray).speed, 0.0));
    // The bound is a guess, which the second condition below verifies.
    let bound = min(max(sqrt(depth * depth + 2.0 * rising / far_omega2), LEAST_DEPTH), scene.weak_field_depth);
    let omega2 = least_pull((*ray).coefficients, bound);
    let omega = safe_sqrt(omega2);
    let room = square(BOUND_MARGIN * bound) - depth * depth;
    let in_time = angle_of(omega * depth, -(*ray).speed) < TIME_MARGIN * omega * interval;
    return (omega2 > TINY) & (rising < omega2 * room) & in_time;
}

// Steps y and y′, and gives how far they moved.
fn radial_step(ray: ptr<function, Ray>, acting: Force, h: f32) -> Phase {
    let moved = nystrom(ray, acting, h);
    (*ray).depth += moved.y.w;
    (*ray).speed += moved.v.w;
    return Phase(moved.y.w, moved.v.w);
}

// Steps y and y′, and gives the curve that y followed.
fn radial_curve(ray: ptr<function, Ray>, acting: Force, h: f32) -> Quintic {
    let start = Phase((*ray).depth, (*ray).speed);
    let moved = radial_step(ray, acting, h);
    let before = pull(acting, start.y);
    return quintic(start, moved, before, pull(acting, (*ray).depth), h);
}

fn potential(ray: ptr<function, Ray>) -> Potential {
    let shell = shell_at((*ray).depth);
    let w = local_energy(shell, (*ray).energy, (*ray).ell);
    return Potential(w * w, shell.f * shell.u * shell.u * (*ray).carter);
}

// Takes a ray that has just passed a throat to the mirror image of its place, where it heads outwards.
fn fold(ray: ptr<function, Ray>) {
    if TABULATED && ((*ray).passes_throat & ((*ray).depth > scene.throat_depth)) {
        (*ray).depth = 2.0 * scene.throat_depth - (*ray).depth;
        (*ray).speed = -(*ray).speed;
        (*ray).from_far_side = !(*ray).from_far_side;
        // G and r* go on through the throat, so there s changes its sign as it does where a ray turns.
        let twice = 2.0 * (*ray).heading;
        (*ray).regular_turn += twice * scene.throat_turn;
        (*ray).regular_lag -= twice * scene.throat_tortoise;
        (*ray).heading = -(*ray).heading;
    }
}

// Ends a ray that goes to and fro about a stable light ring, and so never reaches the sky.
fn end_if_trapped(ray: ptr<function, Ray>) {
    let inward = 1.0 - 2.0 * (*ray).turns + 4.0 * floor(0.5 * (*ray).turns);
    (*ray).turns += f32(inward * (*ray).speed < 0.0);
    if (*ray).turns > scene.most_turns {
        (*ray).passes_throat = false;
        capture(ray);
    }
}

// Counts a step, and makes the force that of the next.
//
// At high spin a ray can turn where U's terms are a thousandth of those it began with, and there an early error would
// swamp them. So a stiff ray is moved back onto y′² = U, along that equation's gradient.
fn end_step(ray: ptr<function, Ray>, acting: ptr<function, Force>) {
    const DAMPING = 1e-4;
    (*ray).steps += 1.0;
    if STIFF && (!TABULATED || scene.stiffness > 1.0) {
        let terms = potential(ray);
        let speed = (*ray).speed;
        let excess = fma(speed, speed, terms.barrier - terms.w2);
        // The length of a step converts y″ into the unit of y′, so that the two can form one gradient.
        let span = stride(ray, *acting);
        let pulled = pull(*acting, (*ray).depth) * span;
        let share = 0.5 * excess / max(pulled * pulled + speed * speed + DAMPING * terms.w2, TINY);
        (*ray).depth += pulled * span * share;
        (*ray).speed -= speed * share;
        (*ray).projected += excess;
    }
    if TABULATED {
        fold(ray);
        end_if_trapped(ray);
    }
    renew_force(acting, (*ray).coefficients, (*ray).depth);
}

// |y′² − U| over the largest of its terms, with all that was projected away. This measures the stepper's error.
fn residual(ray: ptr<function, Ray>) -> f32 {
    let terms = potential(ray);
    let scale = max(max(terms.w2, abs(terms.barrier)), max(square((*ray).energy), max(scene.residual_floor, TINY)));
    let excess = fma((*ray).speed, (*ray).speed, terms.barrier - terms.w2 + (*ray).projected);
    // A trapped ray has been put where it never was.
    let is_trapped = TABULATED & ((*ray).turns > scene.most_turns);
    return select(0.0, abs(excess) / scale, ((*ray).steps > 0.0) & !is_trapped);
}

// The redshift g of light from infinity, which is 1 for a distant camera.
fn sky_redshift(ray: ptr<function, Ray>) -> f32 {
    const LEAST_ENERGY = 1e-6;
    return 1.0 / max((*ray).energy, LEAST_ENERGY);
}

// Follows y alone for the Mino time `interval`, or to the ray's end, and gives the time that is left over.
fn fly(ray: ptr<function, Ray>, interval: f32) -> f32 {
    var acting = force(ray);
    var left = interval;
    while flying(ray) & (left > 0.0) {
        let h = min(stride(ray, acting), left);
        radial_step(ray, acting, h);
        end_step(ray, &acting);
        left -= h;
    }
    return left;
}

// One step of y″ = f(y), and the curve that joins its ends.

// The nodes and weights of three-point Gauss quadrature over a step, which has the stepper's order.
const GAUSS_NODES = vec3f(0.1127016653792583, 0.5, 0.8872983346207417);
const GAUSS_WEIGHTS = vec3f(5.0, 8.0, 5.0) / 18.0;

// A coordinate y and its rate y′, or how far each of them moves in a step.
struct Phase {
    y: f32,
    v: f32,
}

// How far (n, depth) and their rates move in a step.
struct Moved {
    y: vec4f,
    v: vec4f,
}

// (n, depth)″. WGSL has no closures, so one stepper serves all four coordinates, and the compiler drops those that a
// caller does not use.
fn acceleration(ray: ptr<function, Ray>, acting: Force, y: vec4f) -> vec4f {
    return vec4f(direction_acceleration(ray, y.xyz), pull(acting, y.w));
}

// A step of length h, by Albrecht's sixth-order Runge–Kutta–Nyström method (1955).
fn nystrom(ray: ptr<function, Ray>, acting: Force, h: f32) -> Moved {
    let y = vec4f((*ray).n, (*ray).depth);
    let hv = h * vec4f((*ray).dn, (*ray).speed);
    let h2 = vec4f(h * h);
    let k1 = acceleration(ray, acting, y);
    let k2 = acceleration(ray, acting, fma(h2, k1 * (1.0 / 32.0), y + 0.25 * hv));
    let k3 = acceleration(ray, acting, fma(h2, k2 * (1.0 / 6.0) - k1 * (1.0 / 24.0), y + 0.5 * hv));
    let k4 =
        acceleration(ray, acting, fma(h2, k1 * (3.0 / 32.0) + k2 * (1.0 / 8.0) + k3 * (1.0 / 16.0), y + 0.75 * hv));
    let k5 = acceleration(ray, acting, fma(h2, k2 * (3.0 / 7.0) - k3 * (1.0 / 14.0) + k4 * (1.0 / 7.0), y + hv));
    return Moved(
        fma(h2, k1 * (7.0 / 90.0) + k2 * (24.0 / 90.0) + k3 * (6.0 / 90.0) + k4 * (8.0 / 90.0), hv),
        h * (k3 * (12.0 / 90.0) + (k2 + k4) * (32.0 / 90.0) + (k1 + k5) * (7.0 / 90.0)),
    );
}

// A coordinate within one step of length h, as a polynomial in x, which runs from 0 to 1 over the step.
struct Quintic {
    c0: f32,
    c1: f32,
    c2: f32,
    c3: f32,
    c4: f32,
    c5: f32,
    h: f32,
}

// The quintic that matches y, y′ and y″ at both ends of a step. `before` and `after` are y″ there.
fn quintic(start: Phase, moved: Phase, before: f32, after: f32, h: f32) -> Quintic {
    let half_h2 = 0.5 * h * h;
    let c1 = h * start.v;
    let c2 = half_h2 * before;
    // The start fixes the first three terms. These are what they leave of the end's value, slope and curvature.
    let r0 = moved.y - c1 - c2;
    let r1 = h * moved.v - 2.0 * c2;
    let r2 = half_h2 * (after - before);
    let c3 = 10.0 * r0 - 4.0 * r1 + r2;
    let c5 = 6.0 * r0 - 3.0 * r1 + r2;
    return Quintic(start.y, c1, c2, c3, r0 - c3 - c5, c5, h);
}

// y.
fn value_at(c: Quintic, x: f32) -> f32 {
    return fma(fma(fma(fma(fma(c.c5, x, c.c4), x, c.c3), x, c.c2), x, c.c1), x, c.c0);
}

// dy/dx.
fn slope_at(c: Quintic, x: f32) -> f32 {
    return fma(fma(fma(fma(5.0 * c.c5, x, 4.0 * c.c4), x, 3.0 * c.c3), x, 2.0 * c.c2), x, c.c1);
}

// y′. In a step of no length it is finite but means nothing.
fn rate_at(c: Quintic, x: f32) -> f32 {
    return slope_at(c, x) * (1.0 / select(1.0, c.h, abs(c.h) > TINY));
}

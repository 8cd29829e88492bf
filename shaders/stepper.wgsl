// One step of y″ = f(y), and the curve that joins its ends.

// The nodes and weights of three-point Gauss quadrature over a step, which has the stepper's order.
const GAUSS_NODES = vec3f(0.1127016653792583, 0.5, 0.8872983346207417);
const GAUSS_WEIGHTS = vec3f(5.0, 8.0, 5.0) / 18.0;

// How far (n, u) and their rates move in a step.
struct Moved {
    y: vec4f,
    v: vec4f,
}

fn acceleration(ray: ptr<function, Ray>, y: vec4f) -> vec4f {
    return vec4f(direction_acceleration(ray, y.xyz), radial_acceleration((*ray).radial, y.w));
}

// Albrecht's sixth-order Runge–Kutta–Nyström method (1955). The compiler drops the parts that a caller does not use.
fn nystrom(ray: ptr<function, Ray>, h: f32) -> Moved {
    let y = vec4f((*ray).n, (*ray).u);
    let hv = h * vec4f((*ray).dn, (*ray).du);
    let h2 = vec4f(h * h);
    let k1 = acceleration(ray, y);
    let k2 = acceleration(ray, fma(h2, k1 * (1.0 / 32.0), y + 0.25 * hv));
    let k3 = acceleration(ray, fma(h2, k2 * (1.0 / 6.0) - k1 * (1.0 / 24.0), y + 0.5 * hv));
    let k4 = acceleration(ray, fma(h2, k1 * (3.0 / 32.0) + k2 * (1.0 / 8.0) + k3 * (1.0 / 16.0), y + 0.75 * hv));
    let k5 = acceleration(ray, fma(h2, k2 * (3.0 / 7.0) - k3 * (1.0 / 14.0) + k4 * (1.0 / 7.0), y + hv));
    return Moved(
        fma(h2, k1 * (7.0 / 90.0) + k2 * (24.0 / 90.0) + k3 * (6.0 / 90.0) + k4 * (8.0 / 90.0), hv),
        h * (k3 * (12.0 / 90.0) + (k2 + k4) * (32.0 / 90.0) + (k1 + k5) * (7.0 / 90.0)),
    );
}

// The quintics in x, from 0 to 1 over a step, that match (z, u) and their first two rates at both ends.
struct Curve {
    c0: vec2f,
    c1: vec2f,
    c2: vec2f,
    c3: vec2f,
    c4: vec2f,
    c5: vec2f,
}

// Steps u, and n too if `turning`, and gives the curve that z and u followed.
fn curve_step(ray: ptr<function, Ray>, h: f32, turning: bool) -> Curve {
    let y = vec4f((*ray).n, (*ray).u);
    let moved = nystrom(ray, h);
    let a0 = acceleration(ray, y).zw;
    let a1 = acceleration(ray, y + moved.y).zw;
    let half_h2 = 0.5 * h * h;
    let c1 = h * vec2f((*ray).dn.z, (*ray).du);
    let c2 = half_h2 * a0;
    let r0 = moved.y.zw - c1 - c2;
    let r1 = h * moved.v.zw - 2.0 * c2;
    let r2 = half_h2 * (a1 - a0);
    let c3 = 10.0 * r0 - 4.0 * r1 + r2;
    let c5 = 6.0 * r0 - 3.0 * r1 + r2;
    (*ray).u += moved.y.w;
    (*ray).du += moved.v.w;
    (*ray).tau += h;
    if turning {
        (*ray).n += moved.y.xyz;
        (*ray).dn += moved.v.xyz;
    }
    return Curve(y.zw, c1, c2, c3, r0 - c3 - c5, c5);
}

fn curve_value(c: Curve, at: f32) -> vec2f {
    let x = vec2f(at);
    return fma(fma(fma(fma(fma(c.c5, x, c.c4), x, c.c3), x, c.c2), x, c.c1), x, c.c0);
}

// du/dx.
fn curve_slope(c: Curve, x: f32) -> f32 {
    return fma(fma(fma(fma(5.0 * c.c5.y, x, 4.0 * c.c4.y), x, 3.0 * c.c3.y), x, 2.0 * c.c2.y), x, c.c1.y);
}

// The mimic: a = 0, f = 1 − 2u, A = 1 and B = 2Ju. `scene.metric.x` is J.
// `ClosedForm` in src/spacetime/closed_form.rs describes each function.

fn kerr_a() -> f32 {
    return 0.0;
}

fn metric_f(u: f32) -> f32 {
    return 1.0 - 2.0 * u;
}

fn energy_weight(u: f32) -> f32 {
    return 1.0;
}

fn drag(u: f32) -> f32 {
    return 2.0 * scene.metric.x * u;
}

fn tortoise_radius(u: f32) -> f32 {
    let r = 1.0 / u;
    return r + 2.0 * safe_ln(0.5 * r - 1.0);
}

fn drag_integral(u: f32) -> f32 {
    return -scene.metric.x * (u + 0.5 * safe_ln(metric_f(u)));
}

fn turning_slope(u: f32) -> f32 {
    return 3.0 * scene.metric.x * u * u;
}

// Ω = −Ju³ + √(u³ + 9J²u⁶).
fn circular_orbit(u: f32) -> Orbit {
    let dragging = u * u * scene.metric.x;
    let root = sqrt(u + 9.0 * dragging * dragging);
    return Orbit(u * (root - dragging), root - 3.0 * dragging);
}

// The coefficients of u, u² and u⁵ in u″.
fn radial_coefficients(energy: f32, ell: f32, carter: f32) -> vec3f {
    let jl = ell * scene.metric.x;
    return vec3f(-carter, 3.0 * carter - 6.0 * jl * energy, 12.0 * jl * jl);
}

fn radial_acceleration(c: vec3f, u: f32) -> f32 {
    let u2 = u * u;
    return fma(u2, fma(u * c.z, u2, c.y), u * c.x);
}

fn radial_stiffness(c: vec3f, u: f32) -> f32 {
    return fma(square(u * u), 10.0 * c.z, u * (2.0 * abs(c.y)));
}

// Kerr: f = 1 − 2u + a²u², A = 1 + a²u² and B = a. `scene.metric.xy` are a and κ = √(1 − a²).
// `ClosedForm` in src/spacetime/closed_form.rs describes each function.

fn kerr_a() -> f32 {
    return scene.metric.x;
}

fn metric_f(u: f32) -> f32 {
    return fma(u, fma(u, square(kerr_a()), -2.0), 1.0);
}

fn energy_weight(u: f32) -> f32 {
    return 1.0 + square(kerr_a() * u);
}

fn drag(u: f32) -> f32 {
    return kerr_a();
}

// This and G each have a logarithm ln|1 − r±u| for the outer horizon and one for the inner.
fn tortoise_radius(u: f32) -> f32 {
    let outer = safe_ln(1.0 - u * (1.0 + scene.metric.y));
    let inner = safe_ln(1.0 - u * (1.0 - scene.metric.y));
    return (outer - inner) / scene.metric.y + outer + inner + 1.0 / u - 2.0 * ln(2.0 * u);
}

fn drag_integral(u: f32) -> f32 {
    let outer = safe_ln(1.0 - u * (1.0 + scene.metric.y));
    let inner = safe_ln(1.0 - u * (1.0 - scene.metric.y));
    return (inner - outer) * (0.5 * kerr_a() / scene.metric.y);
}

fn turning_slope(u: f32) -> f32 {
    return u;
}

// Ω = 1/(r^(3/2) + a).
fn circular_orbit(u: f32) -> Orbit {
    let root = sqrt(u);
    let speed = root / (1.0 + kerr_a() * u * root);
    return Orbit(u * speed, energy_weight(u) * speed - kerr_a() * u);
}

// The coefficients of u, u² and u³ in u″.
fn radial_coefficients(energy: f32, ell: f32, carter: f32) -> vec3f {
    // This w makes W = E + wu².
    let a = kerr_a();
    let w = (a * energy - ell) * a;
    return vec3f(2.0 * energy * w - carter, 3.0 * carter, 2.0 * (w * w - a * a * carter));
}

fn radial_acceleration(c: vec3f, u: f32) -> f32 {
    return fma(u * u, fma(u, c.z, c.y), u * c.x);
}

fn radial_stiffness(c: vec3f, u: f32) -> f32 {
    return u * (2.0 * c.y);
}

// Kerr: f = 1 − 2u + a²u², A = 1 + a²u² and B = a. `scene.metric.xy` are a and κ = √(1 − a²).

fn oblateness() -> f32 {
    return scene.metric.x;
}

fn redshift_factor(u: f32) -> f32 {
    return fma(u, fma(u, square(oblateness()), -2.0), 1.0);
}

fn energy_weight(u: f32) -> f32 {
    return 1.0 + square(oblateness() * u);
}

fn drag(u: f32) -> f32 {
    return oblateness();
}

// ln|1 − r±u| for the outer and the inner horizon.
fn horizon_logarithms(u: f32) -> vec2f {
    let gap = max(abs(1.0 - u * (1.0 + vec2f(1.0, -1.0) * scene.metric.y)), vec2f(TINY));
    return vec2f(ln(gap.x), ln(gap.y));
}

fn tortoise(u: f32) -> f32 {
    let logs = horizon_logarithms(u);
    return (logs.x - logs.y) / scene.metric.y + logs.x + logs.y + 1.0 / u - 2.0 * ln(2.0 * u);
}

fn twist(u: f32) -> f32 {
    let logs = horizon_logarithms(u);
    return (logs.y - logs.x) * (0.5 * oblateness() / scene.metric.y);
}

// Ω = 1/(r^(3/2) + a), and r (AΩ − u²B).
fn orbit(u: f32) -> vec2f {
    let root = sqrt(u);
    let speed = root / (1.0 + oblateness() * u * root);
    return vec2f(u * speed, energy_weight(u) * speed - oblateness() * u);
}

fn radial_coefficients(energy: f32, ell: f32, carter: f32) -> vec3f {
    // W = E + wu².
    let a = oblateness();
    let w = (a * energy - ell) * a;
    return vec3f(2.0 * energy * w - carter, 3.0 * carter, 2.0 * (w * w - a * a * carter));
}

fn radial_acceleration(c: vec3f, u: f32) -> f32 {
    return fma(u * u, fma(u, c.z, c.y), u * c.x);
}

fn radial_stiffness(c: vec3f, u: f32) -> f32 {
    return u * (2.0 * c.y);
}

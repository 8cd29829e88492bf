// What follows for every spacetime from its own file. The twin of src/spacetime/metric.rs, which has the notation.

// W.
fn local_energy(u: f32, energy: f32, ell: f32) -> f32 {
    return fma(u * u * drag(u), -ell, energy_weight(u) * energy);
}

// Ω and 1/uᵗ of the circular orbit at u.
fn circular_motion(u: f32) -> vec2f {
    let omega_slip = orbit(u);
    var norm = redshift_factor(u);
    if !SPHERICAL {
        norm *= square(1.0 - oblateness() * omega_slip.x);
    }
    return vec2f(omega_slip.x, safe_sqrt(norm - square(omega_slip.y)));
}

// The metric as the hovering observer with no angular momentum has it.
struct Zamo {
    lapse_squared: f32,
    omega: f32,
    sigma: f32,
    bulge: f32,
}

fn zamo_at(u: f32, z: f32) -> Zamo {
    let f = redshift_factor(u);
    let a = oblateness();
    let u2 = u * u;
    if SPHERICAL {
        return Zamo(f, u2 * drag(u), 1.0, 1.0);
    }
    let weight = energy_weight(u);
    let sigma = 1.0 + a * a * u2 * z * z;
    let d = weight * weight - a * a * f * u2 * (1.0 - z * z);
    let over_d = 1.0 / d;
    return Zamo(f * sigma * over_d, u2 * (weight * drag(u) - a * f) * over_d, sigma, d);
}

// What follows for every spacetime from its own file. The twin of src/spacetime/metric.rs, which has the notation.

// The motion of a circular orbit in the equator.
struct Orbit {
    // Ω = dφ/dt.
    angular_velocity: f32,
    // r (AΩ − u²B): how fast the orbit moves past the dragged frames.
    slip: f32,
}

// The metric as the hovering observer with zero angular momentum has it.
struct Zamo {
    // α² = −1/g^tt.
    lapse_squared: f32,
    // ω, the observer's dφ/dt.
    omega: f32,
    // σ = g_θθ/r².
    sigma: f32,
    // D = σ g_φφ/(r sin θ)².
    bulge: f32,
}

// W = AE − u²BL.
fn local_energy(u: f32, energy: f32, ell: f32) -> f32 {
    return fma(u * u * drag(u), -ell, energy_weight(u) * energy);
}

// dτ/dt = 1/uᵗ of the circular orbit `motion` at u. It is 0 where the orbit would be faster than light.
fn clock_rate(u: f32, motion: Orbit) -> f32 {
    var unmoved = metric_f(u);
    if !SPHERICAL {
        unmoved *= square(1.0 - kerr_a() * motion.angular_velocity);
    }
    return safe_sqrt(unmoved - square(motion.slip));
}

// The hovering observer's metric at u and z = cos θ.
fn zamo(u: f32, z: f32) -> Zamo {
    let f = metric_f(u);
    let u2 = u * u;
    if SPHERICAL {
        return Zamo(f, u2 * drag(u), 1.0, 1.0);
    }
    let a = kerr_a();
    let weight = energy_weight(u);
    let sigma = 1.0 + a * a * u2 * z * z;
    let bulge = weight * weight - a * a * f * u2 * (1.0 - z * z);
    let over_bulge = 1.0 / bulge;
    return Zamo(f * sigma * over_bulge, u2 * (weight * drag(u) - a * f) * over_bulge, sigma, bulge);
}

// (uʳ)² = W² − f (1 + (L − aE)²u²) of gas in the equator that has this energy and angular momentum.
fn radial_speed_squared(u: f32, energy: f32, ell: f32) -> f32 {
    let barrier = metric_f(u) * (1.0 + square(u * (ell - kerr_a() * energy)));
    return square(local_energy(u, energy, ell)) - barrier;
}

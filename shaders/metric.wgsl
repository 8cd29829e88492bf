// What follows for every spacetime from its own file. The twin of src/spacetime/metric.rs, which has the notation.

// A depth that no ray reaches.
const BOTTOMLESS = 1e15;

// The functions of the metric on one sphere.
struct Shell {
    depth: f32,
    // 1/r.
    u: f32,
    f: f32,
    // A and B.
    weight: f32,
    drag: f32,
}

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
fn local_energy(shell: Shell, energy: f32, ell: f32) -> f32 {
    return fma(shell.u * shell.u * shell.drag, -ell, shell.weight * energy);
}

// dτ/dt = 1/uᵗ of the circular orbit `motion` on a shell. It is 0 where the orbit would be faster than light.
fn clock_rate(shell: Shell, motion: Orbit) -> f32 {
    var unmoved = shell.f;
    if !SPHERICAL {
        unmoved *= square(1.0 - kerr_a() * motion.angular_velocity);
    }
    return safe_sqrt(unmoved - square(motion.slip));
}

// The hovering observer's metric on a shell at z = cos θ.
fn zamo(shell: Shell, z: f32) -> Zamo {
    let f = shell.f;
    let u2 = shell.u * shell.u;
    if SPHERICAL {
        return Zamo(f, u2 * shell.drag, 1.0, 1.0);
    }
    let a = kerr_a();
    let weight = shell.weight;
    let sigma = 1.0 + a * a * u2 * z * z;
    let bulge = weight * weight - a * a * f * u2 * (1.0 - z * z);
    let over_bulge = 1.0 / bulge;
    return Zamo(f * sigma * over_bulge, u2 * (weight * shell.drag - a * f) * over_bulge, sigma, bulge);
}

// v² = W² − f (1 + (L − aE)²u²) of gas in the equator that has this energy and angular momentum.
fn radial_speed_squared(shell: Shell, energy: f32, ell: f32) -> f32 {
    let barrier = shell.f * (1.0 + square(shell.u * (ell - kerr_a() * energy)));
    return square(local_energy(shell, energy, ell)) - barrier;
}

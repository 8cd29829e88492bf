// The redshift g of gas in the equator: the observed frequency over the emitted one.

// g = 1/(uᵗ(E − ΩL)) of a circular orbit.
fn circular_redshift(ray: ptr<function, Ray>, u: f32) -> f32 {
    let motion = orbit(u);
    return clock_rate(u, motion) / max((*ray).energy - motion.angular_velocity * (*ray).ell, TINY);
}

// −uʳ of gas that plunges with the innermost stable orbit's E and L.
fn infall(u: f32) -> f32 {
    if !POLYNOMIAL_PLUNGE {
        return safe_sqrt(radial_speed_squared(u, scene.isco_energy, scene.isco_ell));
    }
    // (uʳ)² has a triple root at the orbit, which is factored out so that round-off does not swamp it.
    let depth = max(u - scene.isco_u, 0.0);
    let cubic = fma(fma(fma(scene.plunge.w, depth, scene.plunge.z), depth, scene.plunge.y), depth, scene.plunge.x);
    return depth * safe_sqrt(depth * cubic);
}

// g of that gas, from 1/g = (W W_gas − u′uʳ)/f − u² (L − aE)(L_gas − aE_gas).
fn plunging_redshift(ray: ptr<function, Ray>, u: f32) -> f32 {
    let a = kerr_a();
    let f = metric_f(u);
    let u2 = u * u;
    let w = local_energy(u, (*ray).energy, (*ray).ell);
    let w_gas = local_energy(u, scene.isco_energy, scene.isco_ell);
    let speed = infall(u);
    let ell_gas = scene.isco_ell - a * scene.isco_energy;
    // The first term is kept as a fraction, since its denominator vanishes on the horizon.
    var above = w * w_gas + (*ray).du * speed;
    var below = f;
    if NEAR && ((*ray).du < 0.0) && (w * w_gas > 0.0) {
        // For light that falls in with the gas it is 0/0 there. Multiplying by the conjugate cancels f.
        let inertia = 1.0 + u2 * ell_gas * ell_gas;
        above = w * w * inertia + u2 * (*ray).carter * (w_gas * w_gas - f * inertia);
        below = w * w_gas - (*ray).du * speed;
    }
    let sum = above - below * u2 * ((*ray).ell - a * (*ray).energy) * ell_gas;
    return abs(below) / max(abs(sum), TINY);
}

// g of gas on circular orbits, which plunges inside the innermost stable one.
fn orbiting_redshift(ray: ptr<function, Ray>, u: f32) -> f32 {
    if u > scene.isco_u {
        return plunging_redshift(ray, u);
    }
    return circular_redshift(ray, u);
}

// A velocity in the equator, as the hovering observer with zero angular momentum measures it.
struct Velocity {
    outward: f32,
    azimuthal: f32,
    // √(1 − speed²).
    clock_rate: f32,
}

// g of gas with such a velocity. It is 0 inside the horizon, where nothing hovers.
fn fixed_redshift(ray: ptr<function, Ray>, u: f32, velocity: Velocity) -> f32 {
    let frame = zamo(u, 0.0);
    let root_f = safe_sqrt(metric_f(u));
    let root_bulge = sqrt(max(frame.bulge, TINY));
    // These and u′ are the photon's energy and momentum in the hovering observer's frame, times √f.
    let energy = ((*ray).energy - frame.omega * (*ray).ell) * root_bulge;
    let azimuthal = root_f * (*ray).ell * u / root_bulge;
    let along = velocity.outward * (*ray).du + velocity.azimuthal * azimuthal;
    return root_f * velocity.clock_rate / max(energy - along, TINY);
}

// dφ/dt of gas whose velocity in that frame has the part `azimuthal` towards +φ.
fn fixed_angular_velocity(u: f32, azimuthal: f32) -> f32 {
    let frame = zamo(u, 0.0);
    return safe_sqrt(frame.lapse_squared / max(frame.bulge, TINY)) * u * azimuthal + frame.omega;
}

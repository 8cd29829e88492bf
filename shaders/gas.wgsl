// The redshift g of gas in the equator: the observed frequency over the emitted one.

// g = 1/(uᵗ(E − ΩL)) of a circular orbit.
fn circular_redshift(ray: ptr<function, Ray>, shell: Shell) -> f32 {
    let motion = orbit(shell);
    return clock_rate(shell, motion) / max((*ray).energy - motion.angular_velocity * (*ray).ell, TINY);
}

// The radial speed v of gas that plunges with the innermost stable orbit's E and L.
fn infall(shell: Shell) -> f32 {
    // The square of the speed has a triple root at the orbit, which is factored out so that round-off does not swamp it.
    let fallen = max(shell.depth - scene.orbit_depth, 0.0);
    if TABULATED && fallen >= scene.plunge_reach {
        return safe_sqrt(radial_speed_squared(shell, scene.isco_energy, scene.isco_ell));
    }
    let c = scene.plunge;
    return fallen * safe_sqrt(fallen * fma(fma(fma(c.w, fallen, c.z), fallen, c.y), fallen, c.x));
}

// g of that gas, from 1/g = (W W_gas − y′v)/f − u² (L − aE)(L_gas − aE_gas).
fn plunging_redshift(ray: ptr<function, Ray>, shell: Shell) -> f32 {
    let a = kerr_a();
    let f = shell.f;
    let u2 = shell.u * shell.u;
    let w = local_energy(shell, (*ray).energy, (*ray).ell);
    let w_gas = local_energy(shell, scene.isco_energy, scene.isco_ell);
    let speed = infall(shell);
    let ell_gas = scene.isco_ell - a * scene.isco_energy;
    // The first term is kept as a fraction, since its denominator vanishes on the horizon.
    var above = w * w_gas + (*ray).speed * speed;
    var below = f;
    if NEAR && ((*ray).speed < 0.0) && (w * w_gas > 0.0) {
        // For light that falls in with the gas it is 0/0 there. Multiplying by the conjugate cancels f.
        let inertia = 1.0 + u2 * ell_gas * ell_gas;
        above = w * w * inertia + u2 * (*ray).carter * (w_gas * w_gas - f * inertia);
        below = w * w_gas - (*ray).speed * speed;
    }
    let sum = above - below * u2 * ((*ray).ell - a * (*ray).energy) * ell_gas;
    return abs(below) / max(abs(sum), TINY);
}

// g of gas on circular orbits, which plunges inside the innermost stable one. It is 0 where there is no such gas.
fn orbiting_redshift(ray: ptr<function, Ray>, shell: Shell) -> f32 {
    if TABULATED && shell.depth >= scene.last_gas_depth {
        return 0.0;
    }
    if shell.depth > scene.orbit_depth {
        return plunging_redshift(ray, shell);
    }
    return circular_redshift(ray, shell);
}

// A velocity in the equator, as the hovering observer with zero angular momentum measures it.
struct Velocity {
    outward: f32,
    azimuthal: f32,
    // √(1 − speed²).
    clock_rate: f32,
}

// g of gas with such a velocity. It is 0 inside the horizon, where nothing hovers.
fn fixed_redshift(ray: ptr<function, Ray>, shell: Shell, velocity: Velocity) -> f32 {
    let frame = zamo(shell, 0.0);
    let root_f = safe_sqrt(shell.f);
    let root_bulge = sqrt(max(frame.bulge, TINY));
    // These and y′ are the photon's energy and momentum in the hovering observer's frame, times √f.
    let energy = ((*ray).energy - frame.omega * (*ray).ell) * root_bulge;
    let azimuthal = root_f * (*ray).ell * shell.u / root_bulge;
    let along = velocity.outward * (*ray).speed + velocity.azimuthal * azimuthal;
    return root_f * velocity.clock_rate / max(energy - along, TINY);
}

// dφ/dt of gas whose velocity in that frame has the part `azimuthal` towards +φ.
fn fixed_angular_velocity(shell: Shell, azimuthal: f32) -> f32 {
    let frame = zamo(shell, 0.0);
    return safe_sqrt(frame.lapse_squared / max(frame.bulge, TINY)) * shell.u * azimuthal + frame.omega;
}

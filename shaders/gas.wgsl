// The redshift g of gas in the equator: the observed frequency over the emitted one.

// g = 1/(uᵗ(E − ΩL)) of a circular orbit.
fn circular_redshift(ray: ptr<function, Ray>, u: f32) -> f32 {
    let omega_dilation = circular_motion(u);
    return omega_dilation.y / max((*ray).energy - omega_dilation.x * (*ray).ell, TINY);
}

// g of gas that plunges with the innermost stable orbit's E and L.
fn plunging_redshift(ray: ptr<function, Ray>, u: f32) -> f32 {
    let a = oblateness();
    let f = redshift_factor(u);
    let u2 = u * u;
    let w = local_energy(u, (*ray).energy, (*ray).ell);
    let w_gas = local_energy(u, scene.isco_energy, scene.isco_ell);
    // (uʳ)² has a triple root at the orbit, which is factored out so that round-off does not swamp it.
    let depth = max(u - scene.isco_u, 0.0);
    let cubic = fma(fma(fma(scene.plunge.w, depth, scene.plunge.z), depth, scene.plunge.y), depth, scene.plunge.x);
    let infall = depth * safe_sqrt(depth * cubic);
    let ell_gas = scene.isco_ell - a * scene.isco_energy;
    var above = w * w_gas + (*ray).du * infall;
    var below = f;
    if NEAR && ((*ray).du < 0.0) && (w * w_gas > 0.0) {
        // For light that falls in with the gas this is 0/0 on the horizon. Multiplying by the conjugate cancels f.
        let p = 1.0 + u2 * ell_gas * ell_gas;
        above = w * w * p + u2 * (*ray).carter * (w_gas * w_gas - f * p);
        below = w * w_gas - (*ray).du * infall;
    }
    return abs(below) / max(abs(above - below * u2 * ((*ray).ell - a * (*ray).energy) * ell_gas), TINY);
}

// g of gas on circular orbits, which plunges inside the innermost stable one.
fn orbiting_redshift(ray: ptr<function, Ray>, u: f32) -> f32 {
    if u > scene.isco_u {
        return plunging_redshift(ray, u);
    }
    return circular_redshift(ray, u);
}

// g of gas with a fixed velocity in the hovering observer's frame. There is none inside the horizon.
fn fixed_redshift(ray: ptr<function, Ray>, u: f32) -> f32 {
    let zamo = zamo_at(u, 0.0);
    let root_f = safe_sqrt(redshift_factor(u));
    let root_d = sqrt(max(zamo.bulge, TINY));
    let energy = ((*ray).energy - zamo.omega * (*ray).ell) * root_d;
    let momentum = vec2f((*ray).du, root_f * (*ray).ell * u / root_d);
    return root_f * scene.velocity.z / max(energy - dot(scene.velocity.xy, momentum), TINY);
}

// Transparent gas in the equator, with Johnson's SU profile in radius and four modes in azimuth.

fn covers(shell: Shell) -> bool {
    return true;
}

// With x = (r − μ)/σ, the intensity is g^(3 + s) exp(−½[γ + asinh x]² + Σ aₘ cos m(φ − φₘ))/√(x² + 1).
fn emission(ray: ptr<function, Ray>, shell: Shell) -> Emission {
    let u = shell.u;
    let rings = scene.source;
    var g: f32;
    if ORBITING {
        g = orbiting_redshift(ray, shell);
    } else {
        g = fixed_redshift(ray, shell, Velocity(rings.outward_speed, rings.azimuthal_speed, rings.clock_rate));
    }
    // Far away x² would overflow, so x and √(x² + 1) are both taken times u.
    let scaled_x = (1.0 - u * rings.mu) / rings.sigma;
    let scaled_root = sqrt(scaled_x * scaled_x + u * u);
    let arc = ln((abs(scaled_x) + scaled_root) / u);
    var exponent = -0.5 * square(select(arc, -arc, scaled_x < 0.0) + rings.gamma);
    if HAS_SPECTRAL_INDEX {
        exponent += rings.spectral_index * ln(max(g, TINY));
    }
    if HAS_MODES {
        // Each turn by φ takes (cos mφ, sin mφ) to the next m.
        let one = direction(ray, dragged(ray)).xy;
        let turn = mat2x2f(one, vec2f(-one.y, one.x));
        let two = turn * one;
        let three = turn * two;
        let four = turn * three;
        exponent += dot(rings.mode_cos, vec4f(one.x, two.x, three.x, four.x));
        exponent += dot(rings.mode_sin, vec4f(one.y, two.y, three.y, four.y));
    }
    var intensity = g * g * g * bounded_exp(exponent) * (u / scaled_root);
    if TURBULENT {
        // Plunging gas carries the eddies that it had at the innermost stable orbit.
        let orbiting = orbit(shell_at(min(shell.depth, scene.orbit_depth))).angular_velocity;
        let fixed = fixed_angular_velocity(shell, rings.azimuthal_speed);
        intensity *= turbulence(ray, u, select(fixed, orbiting, ORBITING));
    }
    return Emission(g > 0.0, intensity, g, 0.0);
}

// The light of gas in the equator that has the scene's magnetic field. src/kernel/magnetic.rs explains the constants.

const LONGEST_PATH = 100.0;
const SLOWEST_CLOCK = 1e-6;

// What the field does to the light of one crossing.
struct Magnetised {
    // The factor on the intensity for the pitch angle and the path's length, as far as the scene asks for those.
    weight: f32,
    // (cos 2χ, sin 2χ) of the electric vector on the screen, or (0, 0) if it has none.
    direction: vec2f,
}

// The four-velocity of the gas on a shell, as the hovering observer has it.
fn gas_velocity(shell: Shell) -> Local {
    var motion = scene.fixed_motion.xy;
    if scene.fixed_motion.z == 0.0 {
        // This is uL, with L the angular momentum of the gas.
        var turning = shell.u * scene.isco_ell;
        if shell.depth <= scene.orbit_depth {
            let a = kerr_a();
            let circular = orbit(shell);
            let circling = a * shell.f * shell.u * (1.0 - a * circular.angular_velocity) + shell.weight * circular.slip;
            turning = circling / max(clock_rate(shell, circular), SLOWEST_CLOCK);
        }
        motion = vec2f(-infall(shell) / sqrt(max(shell.f, LEAST_F)), turning / sqrt(max(zamo(shell, 0.0).bulge, TINY)));
    }
    return Local(sqrt(1.0 + dot(motion, motion)), motion.x, motion.y, 0.0);
}

// The light where `ray` crosses the equator on a shell. The direction means something only if the variant is polarised.
fn magnetised(ray: ptr<function, Ray>, shell: Shell) -> Magnetised {
    let own = scene.field;
    let gas = gas_velocity(shell);
    // This is the field after a pure boost to the gas, less a multiple of the velocity.
    let field = Local((gas.outward * own.x + gas.azimuthal * own.y) / (gas.time + 1.0), own.x, own.y, own.z);
    let photon = photon_at(ray, shell, (*ray).speed, 0.0, climb(ray, (*ray).tau));
    let seen = seen_field(photon, from_hoverer(shell, 0.0, gas), from_hoverer(shell, 0.0, field));

    var weight = 1.0;
    if WEIGHTED {
        let across2 = dot(seen.across, seen.across);
        let sin2_pitch = across2 / max(across2 + square(seen.along), TINY);
        weight = bounded_exp(0.5 * scene.pitch_index * ln(max(sin2_pitch, TINY)));
        if scene.by_path > 0.0 {
            let rising = abs(photon.sideways * photon.bearing.y);
            weight *= min(max(seen.frequency, 0.0) / max(rising, TINY), LONGEST_PATH);
        }
    }
    return Magnetised(weight, electric_direction(seen.across, (*ray).twist, handedness(ray)));
}

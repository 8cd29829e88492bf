// The electrons of the analytic flow. src/source/riaf.rs and src/kernel/source/riaf.rs explain the constants.

const RADIAL_SHARE = 0.25;
const TURN = 0.25;
const THICKNESSES = 0.8;
const REACH = 6.0;
const SLOWEST_DRIFT = 1e-6;

// The gas's motion as the hovering observer has it.
struct Drift {
    is_timelike: bool,
    // The parts of its four-velocity: in time, outwards and towards +φ.
    velocity: vec3f,
}

// The gas's motion on a shell at z = cos θ.
fn drift(shell: Shell, z: f32) -> Drift {
    let flow = scene.source;
    let sine = safe_sqrt(1.0 - z * z);
    let here = zamo(shell, z);
    let lapse = sqrt(max(here.lapse_squared, TINY));
    // The circle about the axis has the radius `arm` times sin θ.
    let arm = safe_sqrt(here.bulge / here.sigma) / shell.u;
    var speed: f32;
    var sinking = 0.0;
    var is_timelike = shell.depth < flow.last_depth;
    if shell.depth > flow.plunge_depth {
        let there = zamo(Shell(flow.plunge_depth, flow.isco.x, flow.isco.y, flow.isco.z, flow.isco.w), z);
        let first_lapse = sqrt(max(there.lapse_squared, TINY));
        let first_arm = safe_sqrt(there.bulge / there.sigma) / flow.isco.x;
        let first_speed = (flow.isco_turning - there.omega) * first_arm * sine / first_lapse;
        let lorentz = 1.0 / sqrt(max(1.0 - first_speed * first_speed, SLOWEST_DRIFT));
        let ell = lorentz * first_speed * first_arm;
        let energy = (first_lapse * lorentz + (there.omega - here.omega) * ell * sine) / lapse;
        let momentum = ell / arm;
        speed = momentum / max(energy, SLOWEST_DRIFT);
        sinking = safe_sqrt(energy * energy - momentum * momentum - 1.0);
        is_timelike &= abs(first_speed) <= 1.0 || (flow.kepler == 0.0 && flow.infall == 1.0);
    } else {
        speed = (orbit(shell).angular_velocity - here.omega) * arm * sine / lapse;
    }
    speed *= flow.kepler;
    let outward = (flow.infall - 1.0) * sinking - flow.infall * safe_sqrt(1.0 / (lapse * lapse) - 1.0);
    let clock = 1.0 - speed * speed;
    let lorentz = sqrt((1.0 + outward * outward) / max(clock, SLOWEST_DRIFT));
    return Drift(is_timelike & (clock > SLOWEST_DRIFT), vec3f(lorentz, outward, lorentz * clamp(speed, -1.0, 1.0)));
}

fn resolving_step(pace: Pace) -> f32 {
    // Above or below the gas, a step may go as far as its face.
    let rise = max(pace.height - REACH * scene.source.thickness, THICKNESSES * scene.source.thickness);
    return min(min(RADIAL_SHARE * pace.radial_time, TURN * pace.turning_time), rise * pace.climbing_time);
}

fn electrons_at(place: Place) -> Electrons {
    let flow = scene.source;
    let z = place.z;
    let sin2 = 1.0 - z * z;
    let present = z * z < sin2 * square(REACH * flow.thickness);
    let log_u = ln(place.shell.u);
    let thinning = flow.density_index * log_u - 0.5 * z * z / (select(1.0, sin2, present) * square(flow.thickness));
    let motion = drift(place.shell, z);
    let own = scene.field;
    return Electrons(
        present & motion.is_timelike,
        flow.log_density + thinning,
        flow.log_temperature + flow.temperature_index * log_u,
        flow.log_field + 0.5 * (thinning + log_u),
        from_hoverer(place.shell, z, Local(motion.velocity.x, motion.velocity.y, motion.velocity.z, 0.0)),
        from_hoverer(place.shell, z, Local(0.0, own.x + z * own.z, own.y, safe_sqrt(sin2) * own.z)),
    );
}

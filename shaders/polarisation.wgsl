// The plane of a ray's electric vector, and how the spacetime carries it to a distant camera.
// src/kernel/polarisation.rs describes the axes and the fields.

const LEAST_F = 1e-10;

// A vector's components along the four axes.
struct Local {
    time: f32,
    outward: f32,
    azimuthal: f32,
    northward: f32,
}

// A photon's momentum along the axes, times √σ.
struct Photon {
    energy: f32,
    outward: f32,
    sideways: f32,
    bearing: vec2f,
}

// A magnetic field as a photon meets it in the frame of the gas.
struct SeenField {
    across: vec2f,
    along: f32,
    frequency: f32,
}

// +1 on the camera's side of a throat. Beyond it the ray is followed in a mirror, where angles turn the other way.
fn handedness(ray: ptr<function, Ray>) -> f32 {
    return select(1.0, -1.0, TABULATED && (*ray).from_far_side);
}

// Ψ′ at the `depth` y and z = cos θ, where y′ is `speed` and z′ is `climb`.
fn twist_rate(depth: f32, speed: f32, z: f32, climb: f32) -> f32 {
    let shear = turning_slope(depth) * climb;
    if SPHERICAL {
        return shear;
    }
    let a = kerr_a();
    return a * (z * speed + shear) / (1.0 + square(a * shell_at(depth).u * z));
}

// The photon of `ray` on a shell at z, where y′ is `speed` and z′ is `climb`.
fn photon_at(ray: ptr<function, Ray>, shell: Shell, speed: f32, z: f32, climb: f32) -> Photon {
    let over_root_f = 1.0 / sqrt(max(shell.f, LEAST_F));
    // Both sideways components are taken times sin θ, which keeps their direction finite beside the axis.
    let sideways = vec2f((*ray).ell - kerr_a() * (*ray).energy * (1.0 - z * z), -climb);
    return Photon(
        local_energy(shell, (*ray).energy, (*ray).ell) * over_root_f,
        speed * over_root_f,
        shell.u * safe_sqrt((*ray).carter),
        sideways / sqrt(max(dot(sideways, sideways), TINY * TINY)),
    );
}

// A vector that the hovering observer has measured on a shell at z, along the axes.
fn from_hoverer(shell: Shell, z: f32, vector: Local) -> Local {
    if SPHERICAL {
        return vector;
    }
    let lead = kerr_a() * shell.u * safe_sqrt(shell.f * (1.0 - z * z));
    let moving = vec2f(vector.time, vector.azimuthal);
    let boosted = (shell.weight * moving - lead * moving.yx) / sqrt(square(shell.weight) - lead * lead);
    return Local(boosted.x, vector.outward, boosted.y, vector.northward);
}

// How a photon meets a `field` in gas with the four-velocity `gas`.
fn seen_field(photon: Photon, gas: Local, field: Local) -> SeenField {
    // Each of these vectors has the gas's value and then the field's.
    let time = vec2f(gas.time, field.time);
    let outward = vec2f(gas.outward, field.outward);
    let azimuthal = vec2f(gas.azimuthal, field.azimuthal);
    let northward = vec2f(gas.northward, field.northward);
    let ahead = azimuthal * photon.bearing.x + northward * photon.bearing.y;
    let aside = azimuthal * photon.bearing.y - northward * photon.bearing.x;
    let on_m1 = outward * photon.energy - time * photon.outward;
    let on_ray = ahead * photon.sideways + outward * photon.outward - time * photon.energy;
    let overlap = outward.x * outward.y + ahead.x * ahead.y + aside.x * aside.y - time.x * time.y;
    let across = vec2f(perp_dot(outward, time) * photon.sideways + perp_dot(ahead, on_m1), perp_dot(on_ray, aside));
    return SeenField(across, overlap * on_ray.x + on_ray.y, -on_ray.x);
}

// (cos 2χ, sin 2χ) on the camera's screen, for an electric vector at right angles to the field `across` a ray.
fn electric_direction(across: vec2f, twist: f32, hand: f32) -> vec2f {
    // A right angle in χ changes the sign of both.
    let own = vec2f(square(across.y) - square(across.x), -2.0 * across.x * across.y * hand) / max(dot(across, across), TINY);
    let turn = sin_cos(2.0 * twist);
    return vec2f(own.x * turn.cos - own.y * turn.sin, own.y * turn.cos + own.x * turn.sin);
}

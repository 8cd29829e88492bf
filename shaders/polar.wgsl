// The motion of a ray's direction, and when it crosses the equator. src/kernel/polar.rs has the equations.

// The Mino time from the camera to the first crossing, and from each crossing to the next.
struct CrossingTimes {
    first: f32,
    period: f32,
}

// An angle ψ that turns as ψ′² = p² cos²ψ + q² sin²ψ, and has x/s = p cot ψ left to turn until the next crossing.
struct Swing {
    x: f32,
    s: f32,
    p: f32,
    q: f32,
}

// Gauss's transformation, which replaces p and q by their arithmetic and geometric means and keeps the time to the
// crossing. The means converge quadratically, so a few of these leave a uniform rotation.
fn gauss_transform(old: Swing) -> Swing {
    let x2 = old.x * old.x;
    let ps2 = square(old.p * old.s);
    let qs2 = square(old.q * old.s);
    let below = max(old.p * old.q * old.s * old.s + sqrt((x2 + ps2) * (x2 + qs2)), TINY);
    return Swing(old.x * sqrt(0.5 + 0.5 * (x2 + ps2 + qs2) / below), old.s, 0.5 * (old.p + old.q), sqrt(old.p * old.q));
}

// The crossings of a new ray. A ray that starts in the equator has not crossed it yet, and one that stays there is
// taken as the limit of its neighbours.
fn crossing_times(ray: ptr<function, Ray>) -> CrossingTimes {
    let z = (*ray).n.z;
    let dz = (*ray).dn.z;
    let height = abs(z);
    let descent = select(-1.0, select(-dz, dz, z < 0.0), height > 0.0);
    if SPHERICAL {
        let rate = max(sqrt((*ray).orbit_rate2), 1.0 / FOREVER);
        let over_rate = 1.0 / rate;
        return CrossingTimes(angle_of(height * rate, descent) * over_rate, PI * over_rate);
    }

    // Writing z as its greatest value times sin ψ gives the equation of a `Swing`. Of the two forms of p², the one
    // without cancellation is taken.
    let ae2 = (*ray).ae2;
    let quadratic = (*ray).orbit_rate2 - ae2;
    let eta = dz * dz + z * z * (quadratic + ae2 * z * z);
    let q2 = max(safe_sqrt(quadratic * quadratic + 4.0 * ae2 * eta), TINY);
    let p2 = max(select(2.0 * ae2 * eta / max(q2 - quadratic, TINY), 0.5 * (q2 + quadratic), quadratic > 0.0), TINY);
    let x = descent * sqrt(p2 / (p2 + ae2 * z * z));
    let size = max(abs(x) + height, TINY);
    let start = Swing(x / size, height / size, sqrt(p2), sqrt(q2));
    let swing = gauss_transform(gauss_transform(gauss_transform(gauss_transform(start))));
    let rate = 0.5 * (swing.p + swing.q);
    let over_rate = 1.0 / rate;
    // A ray with η < 0 stays in one hemisphere.
    let never = (eta < 0.0) | (p2 <= TINY);
    return CrossingTimes(select(angle_of(rate * swing.s, swing.x) * over_rate, FOREVER, never), PI * over_rate);
}

// z″.
fn polar_acceleration(ray: ptr<function, Ray>, z: f32) -> f32 {
    if SPHERICAL {
        return -(*ray).orbit_rate2 * z;
    }
    return z * (-(*ray).orbit_rate2 - 2.0 * (*ray).ae2 * z * z + (*ray).ae2);
}

// n″ = −|n′|² n + a²E² z (ẑ − z n), with |n′|² = η + L² + a²E²z².
fn direction_acceleration(ray: ptr<function, Ray>, n: vec3f) -> vec3f {
    let pull = -(*ray).orbit_rate2 - 2.0 * (*ray).ae2 * n.z * n.z;
    return vec3f(pull * n.xy, polar_acceleration(ray, n.z));
}

// Steps z alone, and gives the curve that it followed. The rest of n is then out of date.
fn polar_curve(ray: ptr<function, Ray>, h: f32) -> Quintic {
    let start = Phase((*ray).n.z, (*ray).dn.z);
    let moved = nystrom(ray, Force(), h);
    (*ray).n.z += moved.y.z;
    (*ray).dn.z += moved.v.z;
    let before = polar_acceleration(ray, start.y);
    return quintic(start, Phase(moved.y.z, moved.v.z), before, polar_acceleration(ray, (*ray).n.z), h);
}

// Steps all of n, and gives the curve that z followed.
fn direction_curve(ray: ptr<function, Ray>, h: f32) -> Quintic {
    let start = Phase((*ray).n.z, (*ray).dn.z);
    let moved = nystrom(ray, Force(), h);
    (*ray).n += moved.y.xyz;
    (*ray).dn += moved.v.xyz;
    let before = polar_acceleration(ray, start.y);
    return quintic(start, Phase(moved.y.z, moved.v.z), before, polar_acceleration(ray, (*ray).n.z), h);
}

// The direction n of a tracked ray, turned about z by −`angle`.
fn direction(ray: ptr<function, Ray>, angle: f32) -> vec3f {
    var n = (*ray).n;
    if SPHERICAL {
        // The ray has kept its first n and n′, and moves uniformly on their great circle.
        let rate = max(sqrt((*ray).orbit_rate2), TINY);
        let phase = sin_cos(rate * (*ray).tau);
        n = n * phase.cos + (*ray).dn * (phase.sin / rate);
    }
    let turn = sin_cos(angle);
    return vec3f(n.x * turn.cos + n.y * turn.sin, n.y * turn.cos - n.x * turn.sin, n.z);
}

// z′ of a tracked ray. One on a great circle has it at any Mino time `tau`, and any other has it only where it is.
fn climb(ray: ptr<function, Ray>, tau: f32) -> f32 {
    if !SPHERICAL {
        return (*ray).dn.z;
    }
    let rate = sqrt((*ray).orbit_rate2);
    let phase = sin_cos(rate * tau);
    return (*ray).dn.z * phase.cos - (*ray).n.z * rate * phase.sin;
}

// The motion in latitude, and when it crosses the equator.

// One of Gauss's transformations of (x, s, p, q), which keeps the time to the crossing.
fn gauss_transform(old: vec4f) -> vec4f {
    let x2 = old.x * old.x;
    let ps2 = square(old.z * old.y);
    let qs2 = square(old.w * old.y);
    let below = max(old.z * old.w * old.y * old.y + sqrt((x2 + ps2) * (x2 + qs2)), TINY);
    return vec4f(old.x * sqrt(0.5 + 0.5 * (x2 + ps2 + qs2) / below), old.y, 0.5 * (old.z + old.w), sqrt(old.z * old.w));
}

// The Mino time to a new ray's first crossing, and between later ones. A ray that starts in the equator has not
// crossed it yet, and one that stays there is taken as the limit of its neighbours.
fn crossing_times(ray: ptr<function, Ray>) -> vec2f {
    let z = (*ray).n.z;
    let dz = (*ray).dn.z;
    let height = abs(z);
    let descent = select(-1.0, select(-dz, dz, z < 0.0), height > 0.0);
    if SPHERICAL {
        let b = max(sqrt((*ray).orbit2), 1.0 / FOREVER);
        return vec2f(angle_of(height * b, descent), PI) * (1.0 / b);
    }

    // With z = z₊ sin φ, φ′² = p² cos²φ + q² sin²φ. x/s is p cot φ, with φ to the crossing.
    let spin2 = (*ray).spin2;
    let quadratic = (*ray).orbit2 - spin2;
    let eta = dz * dz + z * z * (quadratic + spin2 * z * z);
    let q2 = max(safe_sqrt(quadratic * quadratic + 4.0 * spin2 * eta), TINY);
    let p2 = max(select(2.0 * spin2 * eta / max(q2 - quadratic, TINY), 0.5 * (q2 + quadratic), quadratic > 0.0), TINY);
    let x = descent * sqrt(p2 / (p2 + spin2 * z * z));
    let start = vec4f(vec2f(x, height) / max(abs(x) + height, TINY), sqrt(p2), sqrt(q2));
    let end = gauss_transform(gauss_transform(gauss_transform(gauss_transform(start))));
    let rate = 0.5 * (end.z + end.w);
    let times = vec2f(angle_of(rate * end.y, end.x), PI) * (1.0 / rate);
    return vec2f(select(times.x, FOREVER, (eta < 0.0) | (p2 <= TINY)), times.y);
}

// n″ = −|n′|² n + a²E² z (ẑ − z n), with |n′|² = η + L² + a²E²z².
fn direction_acceleration(ray: ptr<function, Ray>, n: vec3f) -> vec3f {
    if SPHERICAL {
        return -(*ray).orbit2 * n;
    }
    let pull = -(*ray).orbit2 - 2.0 * (*ray).spin2 * n.z * n.z;
    return n * vec3f(pull, pull, pull + (*ray).spin2);
}

// The direction n of a tracked ray, turned about z by −`angle`.
fn direction(ray: ptr<function, Ray>, angle: f32) -> vec3f {
    var n = (*ray).n;
    if SPHERICAL {
        let b = max(sqrt((*ray).orbit2), TINY);
        let phase = sin_cos(b * (*ray).tau);
        n = n * phase.y + (*ray).dn * (phase.x / b);
    }
    let turned = sin_cos(angle);
    return vec3f(n.x * turned.y + n.y * turned.x, n.y * turned.y - n.x * turned.x, n.z);
}

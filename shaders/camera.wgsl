// From a point of the picture to the photon that arrives there.

// The point itself for a distant camera, and the direction (right, up, forward) seen there for a near one.
fn view(point: vec2f) -> vec3f {
    if !NEAR {
        return vec3f(point, 0.0);
    } else if PROJECTION_PERSPECTIVE {
        return vec3f(point, 1.0) / sqrt(1.0 + dot(point, point));
    } else if PROJECTION_FISHEYE {
        let angle = max(length(point), TINY);
        let turn = sin_cos(angle);
        return vec3f(point * turn.sin / angle, turn.cos);
    }
    let longitude = sin_cos(point.x);
    let latitude = sin_cos(point.y * scene.latitude_scale);
    return vec3f(latitude.cos * longitude.sin, latitude.sin, latitude.cos * longitude.cos);
}

// 1 where the point sees anything, and 0 in a fisheye's corners that lie beyond the backward direction.
fn aperture(point: vec2f) -> f32 {
    return f32(!(NEAR && PROJECTION_FISHEYE) || dot(point, point) < PI * PI);
}

// The ray, about to be followed backwards, of the photon of unit observed energy that arrives at the point.
fn launch(point: vec2f) -> Ray {
    let seen = vec4f(view(point), 1.0);
    let to_energy = scene.to_photon[0];
    let to_alpha = scene.to_photon[1];
    let to_beta = scene.to_photon[2];
    let to_du = scene.to_photon[3];
    var alpha = dot(to_alpha, seen);
    var beta = dot(to_beta, seen);
    let energy = select(1.0, dot(to_energy, seen), NEAR);
    if TABULATED {
        // A ray that is aimed right at a star's centre would outrun the tables, so it is moved aside by a hair.
        let least = energy * scene.least_impact;
        alpha = select(alpha, least, alpha * alpha + beta * beta < least * least);
    }
    let sin_i = scene.sin_inclination;
    let cos_i = scene.cos_inclination;
    let a = kerr_a();

    // The fields that are not set start at 0.
    var ray: Ray;
    if POLARISED {
        // The one ray with K = 0 has no m₁ or m₂, so it is moved aside by a hair.
        const HAIR = 1e-4;
        let aside = alpha + a * sin_i;
        beta = select(HAIR, beta, aside * aside + beta * beta > HAIR * HAIR);
        ray.twist = angle_of(-aside, beta) + scene.position_angle;
    }
    let b2 = fma(alpha, alpha, beta * beta);
    ray.energy = energy;
    ray.ell = -alpha * sin_i;
    ray.carter = select(fma(beta, beta, square(alpha + energy * a * sin_i)), b2, SPHERICAL);
    ray.ae2 = square(energy * a);
    ray.orbit_rate2 = b2 - ray.ae2 * cos_i * cos_i;
    // A ray with a small impact parameter b hardly turns, so its steps are limited by how fast it falls.
    ray.weak_rate2 = b2 + (1.0 / (STRONG_DEPTH * STRONG_DEPTH)) * energy * energy;
    ray.coefficients = radial_coefficients(energy, ray.ell, ray.carter);
    ray.passes_throat = scene.far_gas > 0.0;
    ray.depth = scene.start_depth;
    ray.speed = select(1.0, dot(to_du, seen), NEAR);
    ray.n = vec3f(sin_i, 0.0, cos_i);
    ray.dn = vec3f(-beta * cos_i, alpha, beta * sin_i);
    // A near camera's φ and t are given in the ingoing chart, which is the regular one for s = −1.
    ray.heading = select(1.0, -1.0, NEAR);
    ray.regular_turn = scene.start_turn;
    if !NEAR {
        return ray;
    }
    if INTERIOR && scene.start_depth >= scene.inner_depth {
        // All light inside the horizon falls, and only that with W > 0 on the horizon came in from our side of it.
        ray.from_far_side = local_energy(shell_at(scene.inner_depth), energy, ray.ell) <= 0.0;
        ray.speed = min(ray.speed, -TINY);
    }
    // The one ray that lies along the horizon has no rates beyond round-off. It would never move, and brings no light.
    const ROUND_OFF_SQUARED = 1e-12;
    if ray.speed * ray.speed + ray.weak_rate2 < ROUND_OFF_SQUARED * scene.residual_floor {
        capture(&ray);
    }
    return ray;
}

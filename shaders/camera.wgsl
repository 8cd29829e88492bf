// From a point of the picture to the photon that arrives there.

// The point itself for a distant camera, and the direction (right, up, forward) seen there for a near one.
fn view(point: vec2f) -> vec3f {
    if !NEAR {
        return vec3f(point, 0.0);
    } else if PROJECTION_PERSPECTIVE {
        return vec3f(point, 1.0) / sqrt(1.0 + dot(point, point));
    } else if PROJECTION_FISHEYE {
        let angle = max(length(point), TINY);
        let turned = sin_cos(angle);
        return vec3f(point * turned.x / angle, turned.y);
    }
    let longitude = sin_cos(point.x);
    let latitude = sin_cos(point.y * scene.latitude_scale);
    return vec3f(latitude.y * longitude.x, latitude.x, latitude.y * longitude.y);
}

// 1 where the point sees anything, and 0 in a fisheye's corners that lie beyond the backward direction.
fn aperture(point: vec2f) -> f32 {
    return f32(!(NEAR && PROJECTION_FISHEYE) || dot(point, point) < PI * PI);
}

// The ray, about to be followed backwards, of the photon of unit observed energy that arrives at the point.
fn launch(point: vec2f) -> Ray {
    let seen = vec4f(view(point), 1.0);
    let energy = select(1.0, dot(scene.to_photon[0], seen), NEAR);
    let alpha = dot(scene.to_photon[1], seen);
    let beta = dot(scene.to_photon[2], seen);
    let sin_i = scene.sin_inclination;
    let cos_i = scene.cos_inclination;
    let a = oblateness();
    let b2 = fma(alpha, alpha, beta * beta);

    var ray: Ray;
    ray.energy = energy;
    ray.ell = -alpha * sin_i;
    ray.carter = select(fma(beta, beta, square(alpha + energy * a * sin_i)), b2, SPHERICAL);
    ray.spin2 = square(energy * a);
    ray.orbit2 = b2 - ray.spin2 * cos_i * cos_i;
    ray.pace = b2 + 4.0 * energy * energy;
    ray.radial = radial_coefficients(energy, ray.ell, ray.carter);
    ray.u = scene.start_u;
    ray.du = select(1.0, dot(scene.to_photon[3], seen), NEAR);
    ray.n = vec3f(sin_i, 0.0, cos_i);
    ray.dn = vec3f(-beta * cos_i, alpha, beta * sin_i);
    ray.side = select(1.0, -1.0, NEAR);
    ray.turn = scene.start_turn;
    if NEAR && INTERIOR && scene.start_u >= scene.horizon_u {
        // Only light with W > 0 on the horizon came in from our side of it.
        ray.foreign = local_energy(scene.horizon_u, energy, ray.ell) <= 0.0;
        ray.du = min(ray.du, -TINY);
    }
    if NEAR && ray.du * ray.du + ray.pace < 1e-12 * scene.residual_floor {
        // The ray that lies along the horizon never moves, and no light comes from it.
        ray.u = 2.0 * scene.horizon_u;
        ray.du = 1.0;
    }
    return ray;
}

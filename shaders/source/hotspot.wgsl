// A Gaussian spot on a circular orbit in the equator.

// The spot ends this many σ from its centre, where it has faded by 10⁻⁸.
const SPOT_REACH = 6.0;

fn covers(shell: Shell) -> bool {
    return true;
}

// The intensity is g³ times a Gaussian about where the spot was when the light left.
fn emission(ray: ptr<function, Ray>, shell: Shell) -> Emission {
    let u = shell.u;
    let spot = scene.source;
    let azimuth = spot.phase + spot.angular_velocity * time(ray);
    // The axes are turned so that the spot lies on the x axis.
    let apart = (direction(ray, dragged(ray) + azimuth).xy / u - vec2f(spot.radius, 0.0)) / spot.sigma;
    let distance2 = dot(apart, apart);
    let g = orbiting_redshift(ray, shell);
    return Emission(distance2 < SPOT_REACH * SPOT_REACH, g * g * g * bounded_exp(-0.5 * distance2), g, 0.0);
}

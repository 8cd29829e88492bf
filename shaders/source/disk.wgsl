// The opaque thin disk, which shines with Page and Thorne's flux F from the innermost stable orbit to its rim.

fn covers(u: f32) -> bool {
    return (u < scene.isco_u) & (u > scene.source.outer_u);
}

// The intensity is g⁴F. The logarithm of F, without its double root, is a Chebyshev series in ln(r − r₊).
fn emission(ray: ptr<function, Ray>, u: f32) -> Emission {
    let height = max(1.0 / u - 1.0 / scene.inner_u, TINY);
    let x = clamp(ln(height) * scene.source.scale + scene.source.shift, -1.0, 1.0);
    // Clenshaw's recurrence sums the series from its last term. The two sums take turns at being the newer.
    var sum = 0.0;
    var previous = 0.0;
    for (var group = 7; group >= 0; group--) {
        let terms = scene.source.series[group];
        previous = fma(2.0 * x, sum, terms.w - previous);
        sum = fma(2.0 * x, previous, terms.z - sum);
        previous = fma(2.0 * x, sum, terms.y - previous);
        sum = fma(2.0 * x, previous, terms.x - sum);
    }
    var flux = bounded_exp(sum - x * previous) * square(1.0 - u / scene.isco_u);
    if TURBULENT {
        flux *= turbulence(ray, u, orbit(u).angular_velocity);
    }
    let g = circular_redshift(ray, u);
    var temperature = 0.0;
    if OUTPUT_COLOR {
        temperature = g * sqrt(sqrt(flux)) * scene.source.temperature;
    }
    return Emission(true, square(g * g) * flux, g, temperature);
}

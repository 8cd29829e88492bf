// The opaque thin disk, which shines with Page and Thorne's flux F from the innermost stable orbit to its rim.

fn covers(shell: Shell) -> bool {
    return (shell.depth < scene.orbit_depth) & (shell.u > scene.source.outer_u);
}

// The intensity is g⁴F. src/source/page_thorne.rs describes the series for F.
fn emission(ray: ptr<function, Ray>, shell: Shell) -> Emission {
    let u = shell.u;
    let height = max(1.0 / shell.depth - scene.source.floor, TINY);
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
    let series = sum - x * previous;
    var flux = bounded_exp(series) * square(1.0 - shell.depth / scene.orbit_depth);
    if TABULATED && scene.source.floor < 0.0 {
        flux = max(series, 0.0) / (height * height * height);
    }
    if TURBULENT {
        flux *= turbulence(ray, u, orbit(shell).angular_velocity);
    }
    let g = circular_redshift(ray, shell);
    var temperature = 0.0;
    if OUTPUT_COLOR {
        temperature = g * sqrt(sqrt(flux)) * scene.source.temperature;
    }
    return Emission(true, square(g * g) * flux, g, temperature);
}

// Gas in the equator, which a ray meets at its crossings.

// What one crossing gives.
struct Emission {
    present: bool,
    intensity: f32,
    redshift: f32,
    temperature: f32,
}

// Four terms of Clenshaw's recurrence, on the last two sums.
fn clenshaw(sums: vec2f, twice_x: f32, terms: vec4f) -> vec2f {
    let third = fma(twice_x, sums.x, terms.w - sums.y);
    let second = fma(twice_x, third, terms.z - sums.x);
    let first = fma(twice_x, second, terms.y - third);
    return vec2f(fma(twice_x, first, terms.x - second), first);
}

// I = g⁴F/π. The logarithm of Page and Thorne's F, without its double root, is a Chebyshev series in ln(r − r₊).
fn disk(ray: ptr<function, Ray>, u: f32) -> Emission {
    let x = clamp(ln(max(1.0 / u - 1.0 / scene.horizon_u, TINY)) * scene.disk_scale + scene.disk_shift, -1.0, 1.0);
    var sums = vec2f(0.0);
    for (var group = 7; group >= 0; group--) {
        sums = clenshaw(sums, 2.0 * x, scene.disk_series[group]);
    }
    let flux = bounded_exp(sums.x - x * sums.y) * square(1.0 - u / scene.isco_u);
    let g = circular_redshift(ray, u);
    return Emission(true, square(g * g) * flux, g, g * sqrt(sqrt(flux)) * scene.disk_temperature);
}

fn complex_product(a: vec2f, b: vec2f) -> vec2f {
    return vec2f(a.x * b.x - a.y * b.y, a.y * b.x + a.x * b.y);
}

// I = g^(3 + s) j, with Johnson's SU profile and the azimuthal modes.
fn rings(ray: ptr<function, Ray>, u: f32) -> Emission {
    var g: f32;
    if MOTION_ORBIT {
        g = orbiting_redshift(ray, u);
    } else {
        g = fixed_redshift(ray, u);
    }
    // With x = (r − μ)/σ, these are ux and u√(x² + 1).
    let along = (1.0 - u * scene.rings_mu) / scene.rings_sigma;
    let root = sqrt(along * along + u * u);
    let arc = ln((abs(along) + root) / u);
    var exponent = -0.5 * square(select(arc, -arc, along < 0.0) + scene.rings_gamma);
    if TILTED {
        exponent += scene.spectral_index * ln(max(g, TINY));
    }
    if TRACKED {
        let one = direction(ray, dragged(ray)).xy;
        let two = complex_product(one, one);
        let three = complex_product(two, one);
        let four = complex_product(three, one);
        exponent += dot(scene.mode_cos, vec4f(one.x, two.x, three.x, four.x));
        exponent += dot(scene.mode_sin, vec4f(one.y, two.y, three.y, four.y));
    }
    return Emission(g > 0.0, g * g * g * bounded_exp(exponent) * (u / root), g, g);
}

// I = g³ times a Gaussian about where the spot was when the light left.
fn hotspot(ray: ptr<function, Ray>, u: f32) -> Emission {
    // The spot ends at 6σ, where it has faded by 10⁻⁸.
    const REACH = 6.0;
    let spot = scene.spot_phase + scene.spot_omega * time(ray);
    let apart = (direction(ray, dragged(ray) + spot).xy / u - vec2f(scene.spot_radius, 0.0)) / scene.spot_sigma;
    let distance2 = dot(apart, apart);
    let g = orbiting_redshift(ray, u);
    return Emission(distance2 < REACH * REACH, g * g * g * bounded_exp(-0.5 * distance2), g, g);
}

// Follows a new ray from crossing to crossing, and sums the light of the orders that the scene keeps.
fn surface_light(ray: ptr<function, Ray>) -> Light {
    let times = crossing_times(ray);
    var light = no_light();
    for (var order = 0.0; order <= scene.last_order; order += 1.0) {
        let interval = select(times.y, times.x, order == 0.0);
        var left: f32;
        if TRACKED {
            left = track(ray, interval);
        } else {
            left = fly(ray, interval);
        }
        if !is_open(ray) | (left > 0.0) {
            light.unfinished = is_open(ray);
            break;
        }

        let u = max((*ray).u, 1e-12);
        let hit = !SOURCE_DISK | ((u < scene.isco_u) & (u > scene.disk_rim_u));
        if hit & ((scene.order < 0.0) | (scene.order == order)) {
            var emission: Emission;
            if SOURCE_DISK {
                emission = disk(ray, u);
            } else if SOURCE_HOTSPOT {
                emission = hotspot(ray, u);
            } else {
                emission = rings(ray, u);
            }
            gather(&light, emission, u, select(1.0, scene.higher_order_weight, order > 0.0));
        }
        if SOURCE_DISK & hit {
            light.transmission = 0.0;
            break;
        }
        if order == 0.0 && escapes_within(ray, times.y) {
            break;
        }
    }
    return light;
}

fn gather(light: ptr<function, Light>, emission: Emission, u: f32, weight: f32) {
    let intensity = select(0.0, emission.intensity * weight, emission.present);
    (*light).intensity += intensity;
    if (OUTPUT_REDSHIFT | OUTPUT_RADIUS) & emission.present & (weight > 0.0) & ((*light).weight == 0.0) {
        (*light).weighted = select(emission.redshift, 1.0 / u, OUTPUT_RADIUS);
        (*light).weight = 1.0;
    }
    if OUTPUT_COLOR & SOURCE_DISK {
        (*light).color += intensity * blackbody(emission.temperature);
    }
}

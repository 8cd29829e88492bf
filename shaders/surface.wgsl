// Gas in the equator, which a ray meets at its crossings. They are numbered from 0, and are the orders of image.
//
// The source's own file defines these two functions, which `Surface` in src/kernel/surface.rs describes:
//
//     covers(shell: Shell) -> bool
//     emission(ray: ptr<function, Ray>, shell: Shell) -> Emission

// The light that reaches the camera from one crossing.
struct Emission {
    // Whether gas shines here. If not, the other fields mean nothing.
    present: bool,
    intensity: f32,
    redshift: f32,
    // The observed colour temperature in K, which is read only if the source is thermal.
    temperature: f32,
}

// Adds the light of a crossing at u, times `factor`. A map shows the redshift or radius of the first gas that shines.
fn gather(gathered: ptr<function, Gathered>, emitted: Emission, u: f32, factor: f32) {
    let intensity = select(0.0, emitted.intensity * factor, emitted.present);
    (*gathered).intensity += intensity;
    if (OUTPUT_REDSHIFT | OUTPUT_RADIUS) & (factor > 0.0) & emitted.present & ((*gathered).weight == 0.0) {
        (*gathered).weighted = select(emitted.redshift, 1.0 / u, OUTPUT_RADIUS);
        (*gathered).weight = 1.0;
    }
    if OUTPUT_COLOR & THERMAL {
        (*gathered).color += intensity * blackbody(select(0.0, emitted.temperature, emitted.present));
    }
}

// The share of the light that a surface which thins out stops at u. It emits in the same proportion.
fn opacity(u: f32) -> f32 {
    let depth = saturate((1.0 / scene.rim_u - 1.0 / u) * scene.thinning);
    // The eye sees faint light well, so a smooth step is squared to fade evenly.
    return square(depth * depth * (3.0 - 2.0 * depth));
}

// Follows a new ray from crossing to crossing, and sums the light of the orders that the scene keeps.
fn gas_light(ray: ptr<function, Ray>) -> Gathered {
    let times = crossing_times(ray);
    var gathered = nothing_gathered();
    for (var order = 0.0; order <= scene.last_crossing; order += 1.0) {
        let interval = select(times.period, times.first, order == 0.0);
        var left: f32;
        if TRACKED {
            left = track(ray, interval);
        } else {
            left = fly(ray, interval);
        }
        // An open ray that has time left over has run out of steps.
        if !is_open(ray) | (left > 0.0) {
            gathered.unfinished = is_open(ray);
            break;
        }

        let shell = shell_at(max((*ray).depth, LEAST_DEPTH));
        let u = shell.u;
        let hit = covers(shell);
        var stopped = 1.0;
        if THINS_OUT {
            stopped = opacity(u);
        }
        if (scene.lowest_order <= order) & (order <= scene.highest_order) & hit {
            var emitted = emission(ray, shell);
            if THINS_OUT {
                emitted.intensity *= stopped * gathered.transmission;
            }
            let factor = select(1.0, scene.higher_order_weight, order > 0.0);
            if (POLARISED | WEIGHTED) & emitted.present {
                let light = magnetised(ray, shell);
                emitted.intensity *= light.weight;
                gathered.polarised += vec3f(emitted.intensity * factor * scene.field.w * light.direction, 0.0);
            }
            gather(&gathered, emitted, u, factor);
        }
        if OPAQUE & hit {
            gathered.transmission *= 1.0 - stopped;
            if stopped >= 1.0 {
                break;
            }
        }
        // Most rays leave after their first crossing, so only then is the test worth its cost.
        if order == 0.0 && escapes_within(ray, times.period) {
            break;
        }
    }
    return gathered;
}

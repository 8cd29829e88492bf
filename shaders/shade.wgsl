// What one ray gives to a pixel, or to a row of `trace`.

// What a ray has gathered from the gas.
struct Light {
    intensity: f32,
    color: vec3f,
    weighted: f32,
    weight: f32,
    transmission: f32,
    unfinished: bool,
}

fn no_light() -> Light {
    return Light(0.0, vec3f(0.0), 0.0, 0.0, 1.0, false);
}

// The work and the error of this invocation's ray.
struct Tally {
    steps: f32,
    unfinished: f32,
    residual: f32,
}

var<private> tally: Tally;

fn count_ray(ray: ptr<function, Ray>) {
    tally.steps += (*ray).steps;
    tally.residual = max(tally.residual, residual(ray));
}

// The channels of the variant's output at a point.
fn shade(point: vec2f) -> vec4f {
    var ray = launch(point);
    var light = no_light();
    if SOURCE_FLOW {
        light = flow_light(&ray);
    } else if !SOURCE_NONE {
        light = surface_light(&ray);
    } else if !OUTPUT_COLOR {
        fly(&ray, FOREVER);
        light.unfinished = is_open(&ray);
        light.intensity = select(sky_boost(&ray), 0.0, captured(&ray));
    }
    count_ray(&ray);

    var channels = vec4f(light.intensity * scene.gain);
    if OUTPUT_CAPTURED {
        channels.x = f32(captured(&ray));
    } else if OUTPUT_REDSHIFT | OUTPUT_RADIUS {
        channels = vec4f(light.weighted, light.weight, 0.0, 0.0);
    } else if OUTPUT_COLOR {
        var color = light.color * scene.gain;
        if !SKY_NONE && light.transmission > 1e-4 {
            let sky = sky_light(point, &ray);
            count_ray(&ray);
            light.unfinished |= is_open(&ray);
            let seen = select(0.0, light.transmission, escaped(&ray));
            channels.x -= seen;
            color += sky * seen * scene.sky_gain;
        }
        channels = vec4f(channels.x, select(color, vec3f(1.2, 0.0, 1.2), light.unfinished));
    }
    tally.unfinished = f32(light.unfinished);
    return channels * aperture(point);
}

// The ray through a point, followed to its end: its fate, its number of crossings, its final direction, and then
// u, φ, t and g of each of its first crossings, in the static chart.
fn record(point: vec2f) -> array<f32, RECORD_LENGTH> {
    var ray = launch(point);
    var row: array<f32, RECORD_LENGTH>;
    let times = crossing_times(&ray);
    for (var order = 0u; ; order++) {
        let left = track(&ray, select(times.y, times.x, order == 0u));
        if !is_open(&ray) | (left > 0.0) {
            break;
        }
        row[1] += 1.0;
        if order < RECORDED_CROSSINGS {
            let n = direction(&ray, dragged(&ray));
            row[5u + 4u * order] = ray.u;
            row[6u + 4u * order] = angle_of(n.y, n.x);
            row[7u + 4u * order] = time(&ray);
            row[8u + 4u * order] = orbiting_redshift(&ray, ray.u);
        }
    }
    let sky = final_direction(&ray);
    row[0] = f32(escaped(&ray)) + 2.0 * f32(captured(&ray));
    row[2] = sky.x;
    row[3] = sky.y;
    row[4] = sky.z;
    count_ray(&ray);
    tally.unfinished = f32(is_open(&ray));
    return row;
}

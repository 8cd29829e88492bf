// What one ray gives to a pixel.

// Behind gas that lets less than this through, the sky would not show, so its rays are saved.
const HIDDEN = 1e-4;
// The magenta that marks a ray which ran out of steps, so that it cannot pass for shadow.
const UNFINISHED_COLOR = vec3f(1.2, 0.0, 1.2);

// The channels of the variant's output at a point. Any beyond CHANNELS mean nothing.
fn shade(point: vec2f) -> vec4f {
    var ray = launch(point);
    var gathered = gas_light(&ray);
    count_ray(&ray);

    var channels = vec4f(gathered.intensity * scene.gain);
    if OUTPUT_CAPTURED {
        channels.x = f32(captured(&ray));
    } else if OUTPUT_REDSHIFT | OUTPUT_RADIUS {
        channels.x = gathered.weighted;
        channels.y = gathered.weight;
    } else if OUTPUT_COLOR {
        var color = gathered.color * scene.gain;
        if !SKY_NONE && gathered.transmission > HIDDEN {
            let sky = sky_light(point, &ray);
            count_ray(&ray);
            gathered.unfinished |= is_open(&ray);
            if escaped(&ray) {
                // Edges are found in the first channel, so it must also change where the sky gives way to the shadow.
                channels.x -= gathered.transmission;
                color += sky * gathered.transmission * scene.sky_gain;
            }
        }
        channels = vec4f(channels.x, select(color, UNFINISHED_COLOR, gathered.unfinished));
    }
    tally.unfinished += f32(gathered.unfinished);
    return channels * aperture(point);
}

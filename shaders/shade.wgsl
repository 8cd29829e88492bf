// What one ray gives to a pixel.

// Behind gas that lets less than this through, the sky would not show, so its rays are saved.
const HIDDEN = 1e-4;
// The magenta that marks a ray which ran out of steps, so that it cannot pass for shadow.
const UNFINISHED_COLOR = vec3f(0.7, 0.0, 0.7);

// The variant's channels at a point, in the order of src/program/output.rs. Any beyond CHANNELS mean nothing.
fn shade(point: vec2f) -> array<f32, MOST_CHANNELS> {
    var ray = launch(point);
    var gathered = gas_light(&ray);
    count_ray(&ray);

    // Each channel is multiplied by this as it is set, since a driver might not unroll a loop over them.
    let open = aperture(point);
    var channels: array<f32, MOST_CHANNELS>;
    channels[0] = gathered.intensity * scene.gain * open;
    if OUTPUT_CAPTURED {
        channels[0] = f32(captured(&ray)) * open;
    } else if OUTPUT_REDSHIFT | OUTPUT_RADIUS {
        channels[0] = gathered.weighted * open;
        channels[1] = gathered.weight * open;
        channels[2] = f32(gathered.weight > 0.0) * open;
    } else if OUTPUT_OPTICAL_DEPTH | OUTPUT_FARADAY_DEPTH {
        channels[0] = gathered.weighted * open;
    } else if OUTPUT_STOKES {
        channels[1] = gathered.polarised.x * scene.gain;
        channels[2] = gathered.polarised.y * scene.gain;
        channels[3] = gathered.polarised.z * scene.gain;
    } else if OUTPUT_COLOR {
        var color = gathered.color * scene.gain;
        if !SKY_NONE && gathered.transmission > HIDDEN {
            let sky = sky_light(point, &ray);
            count_ray(&ray);
            gathered.unfinished |= is_open(&ray);
            if escaped(&ray) {
                // Pixels get more rays where the first channel has an edge. The shadow's edge against the sky needs
                // them too, so the sky is marked in that channel.
                channels[0] -= gathered.transmission * open;
                color += sky * gathered.transmission * scene.sky_gain;
            }
        }
        color = select(color, UNFINISHED_COLOR, gathered.unfinished) * open;
        channels[1] = color.r;
        channels[2] = color.g;
        channels[3] = color.b;
    }
    tally.unfinished += f32(gathered.unfinished);
    return channels;
}

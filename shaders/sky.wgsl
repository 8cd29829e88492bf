// The sky behind the black hole.

// src/kernel/sky.rs gives the meaning of each of these.
const NEIGHBOUR_OFFSET = 0.5;
const WHOLE_SKY = vec3f(4.0, 3.0, 2.0);
const DAYLIGHT = 6500.0;
// Each of this matrix's columns is a row of the turn.
const FAR_TURN = mat3x3f(-0.8, 0.36, 0.48, 0.0, -0.8, 0.6, 0.6, 0.48, 0.64);
const FAR_LIGHT = 4200.0;

// The new ray of a point, which goes on through any throat.
fn launch_at_sky(point: vec2f) -> Ray {
    var ray = launch(point);
    ray.passes_throat = true;
    return ray;
}

// Tracks a ray to its end, and gives its place on the sky if it escapes.
fn place_on_sky(ray: ptr<function, Ray>) -> vec3f {
    let ours = final_direction(ray);
    return select(ours, ours * FAR_TURN, TABULATED & (*ray).from_far_side);
}

// The patch of sky behind a point. `ray` becomes the ray of that point, followed to its end.
fn patch_behind(point: vec2f, ray: ptr<function, Ray>) -> Patch {
    // The point's own ray and its two neighbours share one loop, which keeps the shader small.
    var seen: Patch;
    for (var index = 0; index < 3; index++) {
        var beside = launch_at_sky(point + vec2f(f32(index == 1), f32(index == 2)) * NEIGHBOUR_OFFSET * scene.pixel);
        let other = place_on_sky(&beside);
        if index == 0 {
            *ray = beside;
            seen.direction = other;
            if !escaped(ray) {
                break;
            }
        } else {
            tally.steps += beside.steps;
            // The first neighbour's change moves on to `across` when the second's comes.
            seen.across = seen.up;
            seen.up = select(WHOLE_SKY, (other - seen.direction) / NEIGHBOUR_OFFSET, escaped(&beside));
        }
    }
    return seen;
}

// The linear colour of the sky behind a point. It means something only if `ray`, which becomes the ray of that point,
// has escaped.
fn sky_light(point: vec2f, ray: ptr<function, Ray>) -> vec3f {
    var color = vec3f(1.0);
    if SKY_UNIFORM {
        *ray = launch_at_sky(point);
        fly(ray, FOREVER);
    } else {
        let seen = patch_behind(point, ray);
        if escaped(ray) {
            if SKY_GRID {
                color = grid(chart_of(seen));
            } else if SKY_PANORAMA {
                color = panorama(chart_of(seen));
            } else if SKY_STARS {
                color = stars(seen, starlight(seen));
            } else if SKY_GALAXY {
                color = galaxy(seen, starlight(seen));
            }
        }
    }
    if TABULATED & (*ray).from_far_side {
        color *= blackbody(FAR_LIGHT) / blackbody(DAYLIGHT);
    }
    if NEAR {
        let g = sky_redshift(ray);
        color *= blackbody(g * DAYLIGHT) / blackbody(DAYLIGHT) * square(g * g);
    }
    return color;
}

// The sky behind the black hole, filtered over the patch of it that a pixel covers.

// A direction, and how it changes from one pixel to the next across and up the picture.
struct Patch {
    direction: vec3f,
    across: vec3f,
    up: vec3f,
}

// The patch in turns of longitude from the point behind an edge-on black hole, and half turns of latitude.
struct Chart {
    place: vec2f,
    across: vec2f,
    up: vec2f,
}

fn chart_of(seen: Patch) -> Chart {
    const TURNS = vec2f(1.0 / TAU, 1.0 / PI);
    let d = seen.direction;
    let rho = sqrt(max(dot(d.xy, d.xy), TINY));
    let scale = TURNS / vec2f(rho * rho, rho);
    return Chart(
        vec2f(angle_of(d.y, -d.x), angle_of(d.z, rho)) * TURNS,
        vec2f(perp_dot(seen.across.xy, d.xy), seen.across.z) * scale,
        vec2f(perp_dot(seen.up.xy, d.xy), seen.up.z) * scale,
    );
}

// The mean over `span` about `at` of stripes that cover the share `duty` at the start of each unit.
fn stripes(at: f32, span: f32, duty: f32) -> f32 {
    let width = clamp(span, 1e-4, 1e3);
    let ends = at - floor(at) + vec2f(-0.5, 0.5) * width;
    let covered = floor(ends) * duty + min(ends - floor(ends), vec2f(duty));
    return (covered.y - covered.x) / width;
}

// Four coloured quarters, which meet behind an edge-on black hole, ruled every 10°.
fn grid(chart: Chart) -> vec3f {
    const LINE = 0.06;
    let width = abs(chart.across) + abs(chart.up);
    let right = stripes(chart.place.x, width.x, 0.5);
    let north = stripes(0.5 * chart.place.y, 0.5 * width.y, 0.5);
    let meridians = stripes(36.0 * chart.place.x + 0.5 * LINE, 36.0 * width.x, LINE);
    let parallels = stripes(18.0 * chart.place.y + 0.5 * LINE, 18.0 * width.y, LINE);
    let upper = mix(vec3f(0.9, 0.12, 0.05), vec3f(1.3, 0.75, 0.05), right);
    let lower = mix(vec3f(0.04, 0.2, 0.9), vec3f(0.03, 0.5, 0.2), right);
    return 0.6 * mix(vec3f(1.2), mix(lower, upper, north), (1.0 - meridians) * (1.0 - parallels));
}

// g⁴ of the sky, which is 1 for a distant camera.
fn sky_boost(ray: ptr<function, Ray>) -> f32 {
    return square(square(1.0 / max((*ray).energy, 1e-6)));
}

// The linear colour of the sky behind a point. `ray` becomes the ray that saw it or fell short.
fn sky_light(point: vec2f, ray: ptr<function, Ray>) -> vec3f {
    // How far the two neighbouring rays lie from the first, in pixels.
    const OFFSET = 0.5;
    var color = vec3f(1.0);
    if SKY_UNIFORM {
        *ray = launch(point);
        fly(ray, FOREVER);
    } else {
        // One loop for the three rays keeps the shader small.
        var seen: Patch;
        for (var index = 0; index < 3; index++) {
            var beside = launch(point + vec2f(f32(index == 1), f32(index == 2)) * OFFSET * scene.pixel);
            let other = final_direction(&beside);
            if index == 0 {
                *ray = beside;
                seen.direction = other;
                if !escaped(ray) {
                    return vec3f(0.0);
                }
            } else {
                tally.steps += beside.steps;
                // Beside the shadow's edge, the pixel sees the whole sky.
                seen.across = seen.up;
                seen.up = select(vec3f(4.0, 3.0, 2.0), (other - seen.direction) / OFFSET, escaped(&beside));
            }
        }
        if SKY_GRID {
            color = grid(chart_of(seen));
        } else if SKY_PANORAMA {
            color = panorama(chart_of(seen));
        } else {
            color = stars(seen);
        }
    }
    if NEAR {
        // The sky shifts as a black body of daylight's temperature would.
        const DAYLIGHT = 6500.0;
        color *= blackbody(DAYLIGHT / max((*ray).energy, 1e-6)) / blackbody(DAYLIGHT) * sky_boost(ray);
    }
    return color;
}

// The patch of sky that one pixel covers. Lensing can squeeze much of the sky into it, so skies are filtered over it.

// A direction, and how it changes from one pixel to the next across and up the picture.
struct Patch {
    direction: vec3f,
    across: vec3f,
    up: vec3f,
}

// The same on a map, in turns of longitude from the point behind an edge-on black hole, and half turns of latitude.
struct Chart {
    place: vec2f,
    across: vec2f,
    up: vec2f,
}

fn chart_of(seen: Patch) -> Chart {
    const TURNS = vec2f(1.0 / TAU, 1.0 / PI);
    let d = seen.direction;
    let cos_latitude = sqrt(max(dot(d.xy, d.xy), TINY));
    let scale = TURNS / vec2f(cos_latitude * cos_latitude, cos_latitude);
    return Chart(
        vec2f(angle_of(d.y, -d.x), angle_of(d.z, cos_latitude)) * TURNS,
        vec2f(perp_dot(seen.across.xy, d.xy), seen.across.z) * scale,
        vec2f(perp_dot(seen.up.xy, d.xy), seen.up.z) * scale,
    );
}

// A sky of four coloured quarters, which meet behind an edge-on black hole, ruled every 10°.

// src/kernel/grid.rs gives the meaning of each of these.
const LINE_SHARE = 0.06;
const UPPER_LEFT = vec3f(0.9, 0.12, 0.05);
const UPPER_RIGHT = vec3f(1.3, 0.75, 0.05);
const LOWER_LEFT = vec3f(0.04, 0.2, 0.9);
const LOWER_RIGHT = vec3f(0.03, 0.5, 0.2);
const LINE_GREY = 1.2;
const GRID_BRIGHTNESS = 0.6;

// The mean over `span` about `at` of stripes that cover the share `duty` at the start of each unit.
fn stripes(at: f32, span: f32, duty: f32) -> f32 {
    // The mean is a difference of two integrals, which round-off would spoil for a width beyond these limits.
    let width = clamp(span, 1e-4, 1e3);
    let ends = at - floor(at) + vec2f(-0.5, 0.5) * width;
    let covered = floor(ends) * duty + min(ends - floor(ends), vec2f(duty));
    return (covered.y - covered.x) / width;
}

// The mean colour of the grid over a patch.
fn grid(chart: Chart) -> vec3f {
    let size = abs(chart.across) + abs(chart.up);
    let right = stripes(chart.place.x, size.x, 0.5);
    let north = stripes(0.5 * chart.place.y, 0.5 * size.y, 0.5);
    let meridians = stripes(36.0 * chart.place.x + 0.5 * LINE_SHARE, 36.0 * size.x, LINE_SHARE);
    let parallels = stripes(18.0 * chart.place.y + 0.5 * LINE_SHARE, 18.0 * size.y, LINE_SHARE);
    let unruled = (1.0 - meridians) * (1.0 - parallels);
    let upper = mix(UPPER_LEFT, UPPER_RIGHT, right);
    let lower = mix(LOWER_LEFT, LOWER_RIGHT, right);
    return GRID_BRIGHTNESS * mix(vec3f(LINE_GREY), mix(lower, upper, north), unruled);
}

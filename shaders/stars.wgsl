// A star field that does not alias. src/kernel/stars.rs describes the method and the constants.

const CELLS = array(2.0f, 4.0, 7.0, 13.0, 23.0, 41.0, 73.0, 131.0, 239.0, 431.0, 787.0, 1423.0);
const GLOW = 7e-4;
const BLUR = 0.36;
const GIRTH = 1.6e-5;
const CELL_MARGIN = 0.2;
const FADING_WIDTH = 0.05;
const STAR_COLOR = vec3f(1.0, 0.95, 1.1);
const STAR_TINT = vec3f(-0.4, -0.02, 0.65);
const GALACTIC_POLE = vec3f(0.05, 0.45, 0.8916277);
const BAND_VARIANCE = 0.02;
const FIELD_STARS = 0.6;
const BAND_STARS = 2.0;
const HAZE = vec3f(0.009, 0.0096, 0.0156);

// `vector` with the axis of the cube's face last.
fn facing(vector: vec3f, on_x: bool, on_y: bool) -> vec3f {
    return select(select(vector, vector.zxy, on_y), vector.yzx, on_x);
}

// The stars in one patch.
struct Starlight {
    light: f32,
    blue: f32,
    spread: f32,
}

fn starlight(seen: Patch) -> Starlight {
    // The patch is projected onto the face that it points at, where `place` runs from −1 to 1.
    let size = abs(seen.direction);
    let on_x = size.x > max(size.y, size.z);
    let on_y = !on_x & (size.y > size.z);
    let turned = facing(seen.direction, on_x, on_y);
    let face = 2.0 * f32(on_x) + 4.0 * f32(on_y) + f32(turned.z < 0.0);
    let over = 1.0 / select(1.0, turned.z, abs(turned.z) > 0.1);
    let place = turned.xy * over;
    let across3 = facing(seen.across, on_x, on_y);
    let up3 = facing(seen.up, on_x, on_y);
    let across = (across3.xy - place * across3.z) * over;
    let up = (up3.xy - place * up3.z) * over;
    // These are the trace of the covariance of a star's image on the face, and the root of its determinant.
    let spread = (dot(across, across) + dot(up, up)) * BLUR;
    let area = perp_dot(across, up) * BLUR;

    var light = 0.0;
    var blue = 0.0;
    for (var level = 0u; level < 12u; level++) {
        let cells = CELLS[level];
        let cells2 = cells * cells;
        let trace = spread * cells2;
        let resolved = saturate(2.0 - (1.0 / FADING_WIDTH) * sqrt(trace));
        light += 1.0 - resolved;
        if resolved > 0.0 {
            let at = place * cells + cells;
            let salt = u32(scene.sky_seed) * 0x9e3779b9u + (level << 24u);
            let cell = hash(floor(at.y) * 4096.0 + floor(at.x), salt);
            let key = floor(cell * 1048576.0) * 8.0 + face;
            let random = vec2f(hash(key, 1u << 24u), hash(key, 2u << 24u));
            let apart = at - floor(at) - (CELL_MARGIN + (1.0 - 2.0 * CELL_MARGIN) * random);

            // The star is a Gaussian of covariance BLUR J Jᵀ + GIRTH, with J the cells that a pixel spans.
            let volume = square(area * cells2) + trace * GIRTH + GIRTH * GIRTH;
            let stretched = square(perp_dot(apart, across)) + square(perp_dot(apart, up));
            let distance2 = (stretched * BLUR * cells2 + dot(apart, apart) * GIRTH) / volume;
            // A fourth power makes most stars faint. Its mean is 1/5, so the grid's mean light is 1.
            let flux = square(square(hash(key, 3u << 24u))) * (5.0 / TAU);
            let star = flux * resolved * bounded_exp(-0.5 * distance2) * inverseSqrt(volume);
            light += star;
            blue += star * (2.0 * hash(key, 4u << 24u) - 1.0);
        }
    }
    return Starlight(light, blue, spread);
}

// The linear colour of the star field over a patch, with a faint and even band.
fn stars(seen: Patch, field: Starlight) -> vec3f {
    // The band is blurred by the pixel too, up to a variance of ½, which spreads it over the whole sky.
    let latitude = dot(seen.direction, GALACTIC_POLE);
    let variance = min(field.spread, 0.5) + BAND_VARIANCE;
    let band = bounded_exp(-0.5 * square(latitude) / variance) * sqrt(BAND_VARIANCE / variance);
    let crowding = (FIELD_STARS + BAND_STARS * band) * GLOW;
    return (field.light * STAR_COLOR + field.blue * STAR_TINT) * crowding + band * band * HAZE;
}

// A Milky Way. src/kernel/galaxy.rs describes the method and the constants.

const CENTRE = vec3f(-0.9392, -0.2824, 0.1952);
const QUARTER = vec3f(0.3396, -0.8472, 0.4085);
const COLUMNS = 28.0;
const ROWS = 9.0;
const OCTAVES = 8u;
const ROUGHNESS = 0.68;
const WARP = 0.9;
const BAND = 0.012;
const BULGE = 0.03;
const DUST = 0.005;
const BAND_LIGHT = vec3f(0.020, 0.024, 0.036);
const BULGE_LIGHT = vec3f(0.105, 0.075, 0.046);
const NEBULA_LIGHT = vec3f(0.05, 0.006, 0.018);
const DUST_DEPTH = vec3f(1.3, 1.65, 2.2);
const SPARSE_STARS = 3e-4;
const CROWDED_STARS = 1.5e-3;
const MEAN_COLOR = vec3f(1.1, 0.93, 1.2);
const TINT = vec3f(-0.75, 0.05, 1.1);

// Two unrelated fields between −1 and 1, at a place on a lattice that repeats after so many `columns`.
fn lattice(place: vec2f, columns: f32, salt: u32) -> vec2f {
    const SIDE = 4096.0;
    let x = fract(place.x / columns) * columns;
    let column = min(floor(x), columns - 1.0);
    let next = select(0.0, column + 1.0, column < columns - 1.5);
    let row = (floor(place.y) + 0.5 * SIDE) * SIDE;
    let within = vec2f(x - column, place.y - floor(place.y));
    let near = within * within * (3.0 - 2.0 * within);
    let far = 1.0 - near;
    let weights = vec4f(far.x * far.y, near.x * far.y, far.x * near.y, near.x * near.y);
    let above = row + SIDE;
    let first = vec4f(hash(row + column, salt), hash(row + next, salt), hash(above + column, salt), hash(above + next, salt));
    // A hash has 24 bits, and the lower half serves as a second one.
    return 2.0 * vec2f(dot(first, weights), dot(fract(first * SIDE), weights)) - 1.0;
}

// The noise of the star clouds and that of the dust, on a patch of this `width`.
fn clouds(turns: f32, latitude: f32, width: f32) -> vec2f {
    var sum = vec2f(0.0);
    var fineness = 1.0;
    var strength = 1.0;
    for (var octave = 0u; octave < OCTAVES; octave++) {
        let resolved = min(2.0 - 4.0 * ROWS * fineness * width, 1.0);
        if resolved <= 0.0 {
            break;
        }
        let salt = u32(scene.sky_seed) * 0x9e3779b9u + ((octave + 16u) << 24u);
        // Each lattice leans the other way from the last, so that no direction stands out.
        let lean = select(-0.5, 0.5, octave % 2u == 0u);
        let y = latitude * ROWS * fineness;
        let place = vec2f(turns * COLUMNS * fineness + y * lean, y) + WARP * sum;
        sum += lattice(place, COLUMNS * fineness, salt) * resolved * strength;
        fineness *= 2.0;
        strength *= ROUGHNESS;
    }
    return sum;
}

// A Gaussian of this `variance` and a height of 1 at the square of a distance, once a pixel's `spread` has blurred it.
fn blurred_band(distance2: f32, variance: f32, spread: f32) -> f32 {
    let over = 1.0 / (spread + variance);
    return bounded_exp(-0.5 * distance2 * over) * sqrt(over * variance);
}

// The linear colour of the galaxy over a patch, with the single stars in it.
fn galaxy(seen: Patch, field: Starlight) -> vec3f {
    let latitude = clamp(dot(seen.direction, GALACTIC_POLE), -1.0, 1.0);
    let ahead = clamp(dot(seen.direction, CENTRE), -1.0, 1.0);
    // A variance of ½ spreads anything over the whole sky.
    let spread = min(field.spread, 0.5);
    let noise = clouds(angle_of(dot(seen.direction, QUARTER), ahead) / TAU, latitude, sqrt(spread));

    let latitude2 = square(latitude);
    // The band has a core and wings, and is brightest towards the centre.
    let profile = blurred_band(latitude2, BAND, spread) + 0.2 * blurred_band(latitude2, 6.0 * BAND, spread);
    let band = profile * (0.65 + 0.35 * ahead) * bounded_exp(0.9 * noise.x);
    let bulge = square(blurred_band(0.8 * (1.0 - ahead) + 1.2 * latitude2, BULGE, spread)) * bounded_exp(0.4 * noise.x);
    let lane = 0.85 * blurred_band(square(latitude + 0.03 * noise.x), DUST, spread) + 0.15 * profile;
    let depth = lane * bounded_exp(2.2 * noise.y);
    let nebula = 4.0 * square(max(noise.x - 0.55, 0.0)) * lane;

    let clear = exp(-min(depth * DUST_DEPTH, vec3f(80.0)));
    let haze = band * BAND_LIGHT + bulge * BULGE_LIGHT;
    let single = (field.light * MEAN_COLOR + field.blue * TINT) * (SPARSE_STARS + CROWDED_STARS * (band + bulge) * clear);
    // The nebulae lie in the dust, and not behind all of it.
    return haze * clear + nebula * sqrt(clear) * NEBULA_LIGHT + single;
}

// A random field that multiplies the light of gas in the equator. src/kernel/turbulence.rs describes the method and
// the constants.

const LN_2 = 0.693147180559945;
const CASCADE = 0.793700526;
const ROW_START = 4.0;
const FAR_U = 1e-5;
const MOST_DOUBLINGS = 14.0;
const GENERATIONS = 256.0;
const GENERATION_KEYS = 40503.0;
const RESOLVED = 0.4;

// A blend is a vec3f of sums over the lattice's points: of their random numbers times their weights w, of w² and of w⁴.
// This one lies `share` of the way from one to another, along a curve that is flat at both.
fn blend(start: vec3f, end: vec3f, share: f32) -> vec3f {
    let near = share * share * (3.0 - 2.0 * share);
    let far = 1.0 - near;
    return start * vec3f(far, far * far, square(far * far)) + end * vec3f(near, near * near, square(near * near));
}

// A ring of so many `columns` of random numbers from −1 to 1, whose keys start at `key`, at so many `turns` round it.
fn eddy_ring(key: f32, salt: u32, turns: f32, columns: f32) -> vec3f {
    let place = (turns - floor(turns)) * columns;
    let column = min(floor(place), columns - 1.0);
    let next = select(0.0, column + 1.0, column < columns - 1.5);
    let ends = 2.0 * vec2f(hash(key + column, salt), hash(key + next, salt)) - 1.0;
    return blend(vec3f(ends.x, 1.0, 1.0), vec3f(ends.y, 1.0, 1.0), place - column);
}

// Where and when gas is: its φ in turns, the time in beats since the last whole one, and the turns it makes in a beat.
struct Parcel {
    turns: f32,
    beats: f32,
    speed: f32,
}

// One row of the lattice whose eddies are `fineness` times smaller than the largest.
fn eddy_row(row: f32, fineness: f32, salt: u32, parcel: Parcel) -> vec3f {
    // The beats between births are a power of two, so that the whole beats of any epoch divide by them exactly.
    let doublings = floor(row * (scene.eddy_doublings / fineness) + (0.5 - 1.5 * ROW_START));
    let shift = u32(clamp(doublings, 0.0, MOST_DOUBLINGS));
    let interval = f32(1u << shift);
    // These are whole numbers, which no compiler may reorder with the fractions.
    let earlier = u32(scene.eddy_beats) >> shift;
    let left = u32(scene.eddy_beats) - (earlier << shift);
    // Each row has its births at times of its own, and its columns at angles of its own.
    let random = hash(row, salt);
    let births = (f32(left) + parcel.beats) / interval + random;
    let age = births - floor(births);

    var rings: array<vec3f, 2>;
    for (var older = 0; older < 2; older++) {
        let generation = f32((i32(earlier) + i32(floor(births)) - older) & i32(GENERATIONS - 1.0));
        let key = generation * GENERATION_KEYS + floor(random * 4194304.0);
        let turned = (age + f32(older)) * interval * parcel.speed;
        let turns = parcel.turns - turned + fract(generation * 0.375) + random;
        rings[older] = eddy_ring(key, salt + (1u << 24u), turns, scene.eddy_columns * fineness);
    }
    return blend(rings[1], rings[0], age);
}

// How far apart neighbouring rays cross the equator at u, in widths of the largest eddies.
fn footprint(ray: ptr<function, Ray>, u: f32) -> f32 {
    const LENSING = 0.09;
    const LEAST_SQUARE = 1e-6;
    const MOST_TURN = 20.0;
    const WIDEST = 1e3;
    let b2 = max((*ray).orbit_rate2, LEAST_SQUARE);
    let turn = min(sqrt(b2) * (*ray).tau, MOST_TURN);
    let sine = abs(sin_cos(turn).sin);
    let scale = scene.ray_spacing / (b2 * u);
    let squeeze = min(scale * (bounded_exp(turn) - turn - 1.0) * LENSING, scene.most_squeeze);
    let tilt = sine * inverseSqrt(max(b2 - square((*ray).ell), LEAST_SQUARE));
    let outwards = min(scale * sine + squeeze, WIDEST);
    let aside = min(scale * tilt * abs((*ray).ell * (*ray).speed), WIDEST);
    let around = min(tilt * scene.ray_spacing, WIDEST) * scene.eddy_columns / TAU;
    return sqrt((square(outwards) + square(aside)) * square(scene.eddy_crossings) + square(around));
}

// The factor on the light of gas with the angular velocity `omega`, where a tracked ray crosses the equator at
// `crossing_u`.
fn turbulence(ray: ptr<function, Ray>, crossing_u: f32, omega: f32) -> f32 {
    let u = clamp(crossing_u, FAR_U, exp2(ROW_START));
    let n = direction(ray, dragged(ray));
    let beats = time(ray) / scene.eddy_beat + scene.eddy_beat_share;
    let parcel = Parcel(angle_of(n.y, n.x) / TAU, beats, omega * scene.eddy_beat / TAU);
    let rows = max(ROW_START * LN_2 - ln(u), 0.0) * scene.eddy_rows;
    let apart = footprint(ray, u);

    // The sum of each random number times its factor a, and the sums of a² and a⁴.
    var sum = vec3f(0.0);
    var fineness = 1.0;
    // A number that is even from −1 to 1 has a variance of ⅓.
    var strength = scene.eddy_strength * sqrt(3.0);
    for (var octave = 0u; octave < u32(scene.eddy_octaves); octave++) {
        let resolved = min(2.0 - apart * fineness / RESOLVED, 1.0);
        if resolved <= 0.0 {
            break;
        }
        let salt = u32(scene.eddy_seed) * 0x9e3779b9u + (octave << 25u);
        let place = rows * fineness;
        let inner = eddy_row(floor(place), fineness, salt, parcel);
        let outer = eddy_row(floor(place) + 1.0, fineness, salt, parcel);
        let here = blend(inner, outer, place - floor(place));
        // Dividing by the weights' size keeps the variance the same between the lattice's points as on them.
        let factor = resolved * strength * inverseSqrt(here.y);
        sum += here * vec3f(factor, factor * factor, square(factor * factor));
        fineness *= 2.0;
        strength *= CASCADE;
    }
    // The mean of e^sum is Π sinh(a)/a. This is Padé's form of its logarithm, Σ a²/6 − Σ a⁴/180 + ….
    return bounded_exp(sum.x - square(sum.y) / max(6.0 * sum.y + 0.2 * sum.z, TINY));
}

// Functions that steer a ray. WGSL promises its own only to 2⁻¹¹ or so, so these are twins of src/lanes/vector.rs.

const PI = 3.14159265358979;
const TAU = 6.28318530717959;

fn square(x: f32) -> f32 {
    return x * x;
}

// The z part of the cross product.
fn perp_dot(a: vec2f, b: vec2f) -> f32 {
    return a.x * b.y - a.y * b.x;
}

// The root of a number that round-off may have made slightly negative.
fn safe_sqrt(x: f32) -> f32 {
    return sqrt(max(x, 0.0));
}

// 1/√x to 4%. It is the CPU's rule too, so both take the same steps.
fn rough_rsqrt(x: f32) -> f32 {
    return bitcast<f32>(0x5f3759dfu - (bitcast<u32>(x) >> 1u));
}

// eˣ between 0 and e⁸⁰. It only shades, and the built-in one is good to a few parts in 10⁶.
fn bounded_exp(x: f32) -> f32 {
    return select(0.0, exp(clamp(x, -80.0, 80.0)), x > -80.0);
}

// n ln 2 + ln m with m between √½ and √2, and the series of ln m = 2 atanh((m − 1)/(m + 1)).
fn ln(x: f32) -> f32 {
    let bits = bitcast<i32>(x);
    // The constant is the bits of √½.
    let n = (bits - 0x3f3504f3) >> 23u;
    let m = bitcast<f32>(bits - (n << 23u));
    let s = (m - 1.0) / (m + 1.0);
    let s2 = s * s;
    return fma(f32(n), 0.693147180559945, s * fma(fma(fma(2.0 / 7.0, s2, 2.0 / 5.0), s2, 2.0 / 3.0), s2, 2.0));
}

// ln|x|, which stays finite at 0.
fn safe_ln(x: f32) -> f32 {
    return ln(max(abs(x), TINY));
}

struct SinCos {
    sin: f32,
    cos: f32,
}

// The sine and cosine, by Taylor's series about the nearest multiple of π.
fn sin_cos(x: f32) -> SinCos {
    // The first bits of π. A whole number times this is exact, so r keeps its precision.
    const PI_HEAD = 201.0 / 64.0;
    let n = round(x * (1.0 / PI));
    let r = fma(n, PI_HEAD - PI, fma(n, -PI_HEAD, x));
    let r2 = vec2f(r * r);
    var sum = vec2f(0.0, 1.0 / 479001600.0);
    sum = fma(sum, r2, vec2f(-1.0 / 39916800.0, -1.0 / 3628800.0));
    sum = fma(sum, r2, vec2f(1.0 / 362880.0, 1.0 / 40320.0));
    sum = fma(sum, r2, vec2f(-1.0 / 5040.0, -1.0 / 720.0));
    sum = fma(sum, r2, vec2f(1.0 / 120.0, 1.0 / 24.0));
    sum = fma(sum, r2, vec2f(-1.0 / 6.0, -0.5));
    sum = fma(sum, r2, vec2f(1.0));
    // This is (−1)ⁿ.
    let parity = 1.0 - 2.0 * n + 4.0 * floor(0.5 * n);
    return SinCos(parity * r * sum.x, parity * sum.y);
}

// The angle of (x, y), by Taylor's series about the nearest multiple of π/4.
fn angle_of(y: f32, x: f32) -> f32 {
    let small = min(abs(y), abs(x));
    let large = max(max(abs(y), abs(x)), TINY);
    // Above tan(π/8), the angle is measured from the diagonal.
    let diagonal = small > large * 0.414213562373095;
    let t = select(small, small - large, diagonal) / select(large, small + large, diagonal);
    let t2 = t * t;
    var sum = fma(fma(fma(-1.0 / 15.0, t2, 1.0 / 13.0), t2, -1.0 / 11.0), t2, 1.0 / 9.0);
    sum = fma(fma(fma(fma(sum, t2, -1.0 / 7.0), t2, 1.0 / 5.0), t2, -1.0 / 3.0), t2, 1.0);
    var angle = fma(t, sum, select(0.0, 0.25 * PI, diagonal));
    angle = select(angle, 0.5 * PI - angle, abs(y) > abs(x));
    angle = select(angle, PI - angle, x < 0.0);
    return select(angle, -angle, y < 0.0);
}

// A number in [0, 1) that looks random, from a whole number below 2²⁴.
fn hash(key: f32, salt: u32) -> f32 {
    var bits = bitcast<u32>(i32(key)) + salt;
    bits = (bits ^ (bits >> 15u)) * HASH_MULTIPLIERS.x;
    bits = (bits ^ (bits >> 15u)) * HASH_MULTIPLIERS.y;
    return f32((bits ^ (bits >> 15u)) >> 8u) * (1.0 / 16777216.0);
}

// The transfer of polarised light through uniform slabs, from the camera backwards. src/kernel/polarised_transfer.rs
// derives it. A complex number is a vec2f, and a row of two is a vec4f.

const DEEPEST = 1e6;

// A Jones matrix.
struct Jones {
    top: vec4f,
    bottom: vec4f,
}

// A uniform slab, in the camera's Q, U and V.
struct Slab {
    depth: f32,
    absorption: vec3f,
    faraday: vec3f,
}

// What a slab does to light that comes from behind, and its own I, Q, U and V as shares of an opaque slab's intensity.
struct Passage {
    jones: Jones,
    emitted: vec4f,
}

// A slab's light at the camera, and the share of unpolarised light from behind that gets there.
struct Passed {
    light: vec4f,
    through: f32,
}

fn times(a: vec2f, b: vec2f) -> vec2f {
    return vec2f(a.x * b.x - a.y * b.y, a.x * b.y + a.y * b.x);
}

// The product of a row and a column.
fn row_times(row: vec4f, first: vec2f, second: vec2f) -> vec2f {
    return times(row.xy, first) + times(row.zw, second);
}

fn conjugate(z: vec2f) -> vec2f {
    return vec2f(z.x, -z.y);
}

// The passage through a slab.
fn passage(slab: Slab) -> Passage {
    let alpha = slab.absorption;
    let rho = slab.faraday;
    // Below this |λ|², sinh(½λ)/λ is ½ to round-off.
    const SMALL = 1e-6;
    // The larger part of λ comes from a root that has no cancellation, and the smaller from their product α·ρ.
    let excess = dot(alpha, alpha) - dot(rho, rho);
    let product = dot(alpha, rho);
    let size = sqrt(excess * excess + 4.0 * product * product);
    let larger = sqrt(0.5 * (size + abs(excess)));
    let smaller = min(abs(product / max(larger, SMALL * SMALL)), larger);
    let real = min(select(smaller, larger, excess > 0.0), slab.depth);
    let imaginary = select(larger, smaller, excess > 0.0) * select(1.0, -1.0, product < 0.0);

    // The hyperbolic functions are taken with the damping, so that they never overflow.
    let growing = bounded_exp(0.5 * (real - slab.depth));
    let odd = 0.5 * growing * real * escaping_share(real, bounded_exp(-real));
    let even = growing - odd;
    let phase = sin_cos(0.5 * imaginary);
    let c = vec2f(even * phase.cos, odd * phase.sin);
    let ratio = times(vec2f(odd * phase.cos, even * phase.sin), vec2f(-real, imaginary) / max(size, SMALL));
    let factor = select(ratio, vec2f(-0.5 * even, 0.0), size < SMALL);
    let w_re = factor.x * alpha - factor.y * rho;
    let w_im = factor.x * rho + factor.y * alpha;

    let polarised = -2.0 * (c.x * w_re + c.y * w_im + cross(w_re, w_im));
    let squared = dot(polarised, polarised);
    let dimming = bounded_exp(-2.0 * slab.depth);
    let lost = 2.0 * slab.depth * escaping_share(2.0 * slab.depth, dimming) - squared;
    let top = vec4f(c.x + w_re.z, c.y + w_im.z, w_re.x + w_im.y, w_im.x - w_re.y);
    let bottom = vec4f(w_re.x - w_im.y, w_im.x + w_re.y, c.x - w_re.z, c.y - w_im.z);
    return Passage(Jones(top, bottom), vec4f(lost / (1.0 + sqrt(dimming + squared)), polarised));
}

// I, Q, U and V of `light` that has gone through `jones`.
fn seen_through(jones: Jones, light: vec4f) -> vec4f {
    let plus = vec2f(light.x + light.w, 0.0);
    let minus = vec2f(light.x - light.w, 0.0);
    let linear = light.yz;
    let upper = vec4f(row_times(jones.top, plus, linear), row_times(jones.top, conjugate(linear), minus));
    let lower = vec4f(row_times(jones.bottom, plus, linear), row_times(jones.bottom, conjugate(linear), minus));
    let right = dot(upper, jones.top);
    let left = dot(lower, jones.bottom);
    return vec4f(0.5 * (right + left), row_times(lower, conjugate(jones.top.xy), conjugate(jones.top.zw)), 0.5 * (right - left));
}

// Takes a ray back through a slab. `ahead` is the Jones matrix of all that lies between the slab and the camera, and takes
// in the slab's own.
fn pass_slab(ahead: ptr<function, Jones>, slab: Slab) -> Passed {
    let passed = passage(slab);
    let own = passed.jones;
    let before = *ahead;
    let top = vec4f(row_times(before.top, own.top.xy, own.bottom.xy), row_times(before.top, own.top.zw, own.bottom.zw));
    let bottom = vec4f(row_times(before.bottom, own.top.xy, own.bottom.xy), row_times(before.bottom, own.top.zw, own.bottom.zw));
    *ahead = Jones(top, bottom);
    return Passed(seen_through(before, passed.emitted), 0.5 * (dot(top, top) + dot(bottom, bottom)));
}

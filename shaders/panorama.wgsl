// The user's panorama, sampled along the long axis of the patch that a pixel covers.

// The most samples along the patch. Beyond that, a coarser level of the pyramid blurs across it too.
const MAX_TAPS = 8.0;

fn texel(level: i32, size: vec2f, at: vec2f) -> vec3f {
    let column = at.x - size.x * floor((at.x + 0.5) / size.x);
    return textureLoad(pyramid, vec2i(clamp(vec2f(column, at.y), vec2f(0.0), size - 1.0)), level).rgb;
}

// Bilinear interpolation in one level, at a place from 0 to 1 across and down. Hardware filters are too coarse.
fn bilinear(level: i32, place: vec2f) -> vec3f {
    let size = vec2f(max(textureDimensions(pyramid) >> vec2u(u32(level)), vec2u(1u)));
    let at = place * size - 0.5;
    let corner = floor(at);
    let share = at - corner;
    let upper = mix(texel(level, size, corner), texel(level, size, corner + vec2f(1.0, 0.0)), share.x);
    let lower = mix(texel(level, size, corner + vec2f(0.0, 1.0)), texel(level, size, corner + 1.0), share.x);
    return mix(upper, lower, share.y);
}

fn panorama(chart: Chart) -> vec3f {
    const DOWNWARDS = vec2f(1.0, -1.0);
    let size = vec2f(textureDimensions(pyramid));
    let place = chart.place * DOWNWARDS + 0.5;
    let a = clamp(chart.across * DOWNWARDS, vec2f(-1.0), vec2f(1.0)) * size;
    let b = clamp(chart.up * DOWNWARDS, vec2f(-1.0), vec2f(1.0)) * size;
    // The axes of the patch's ellipse, in texels.
    let xx = a.x * a.x + b.x * b.x;
    let xy = a.x * a.y + b.x * b.y;
    let yy = a.y * a.y + b.y * b.y;
    let major2 = max(0.5 * (xx + yy) + length(vec2f(0.5 * (xx - yy), xy)), 1e-12);
    let major = sqrt(major2);
    let minor = abs(perp_dot(a, b)) / major;
    let axis = normalize(select(vec2f(xy, max(major2 - xx, 1e-6)), vec2f(max(major2 - yy, 1e-6), xy), xx > yy));
    // The pyramid's box filter leaks, so a squeezed patch reads half a level coarser than its size.
    let blur = max(max(1.4 * minor - 0.4, major / MAX_TAPS), 1.0);
    let level = min(log2(blur), f32(textureNumLevels(pyramid)) - 1.0);
    let taps = max(ceil(major / blur), 1.0);
    var sum = vec3f(0.0);
    for (var tap = 0.0; tap < taps; tap += 1.0) {
        let at = place + axis / size * max(major - blur, 0.0) * (tap / max(taps - 1.0, 1.0) - 0.5);
        sum += mix(bilinear(i32(floor(level)), at), bilinear(i32(ceil(level)), at), level - floor(level));
    }
    return sum / taps;
}

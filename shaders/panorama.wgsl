// The user's panorama, sampled along the long axis of the patch that a pixel covers.

// The most samples along the patch. Beyond that, a coarser level of the pyramid blurs across it too.
const MAX_TAPS = 8.0;
// The pyramid's box filter leaks, so a squeezed patch reads a level this much coarser than its size: half a level.
const LEAK_MARGIN = 1.4;

// The size of one level of the pyramid, in texels.
fn level_size(level: i32) -> vec2f {
    return vec2f(max(textureDimensions(pyramid) >> vec2u(u32(level)), vec2u(1u)));
}

// The texel at a whole column and row. Columns wrap round the sky, and rows stop at the poles.
fn texel(level: i32, at: vec2f) -> vec3f {
    let size = level_size(level);
    let column = at.x - size.x * floor((at.x + 0.5) / size.x);
    return textureLoad(pyramid, vec2i(clamp(vec2f(column, at.y), vec2f(0.0), size - 1.0)), level).rgb;
}

// Bilinear interpolation in one level, at a place from 0 to 1 across and down. Hardware filters are too coarse.
fn bilinear(level: i32, place: vec2f) -> vec3f {
    let at = place * level_size(level) - 0.5;
    let corner = floor(at);
    let share = at - corner;
    let upper = mix(texel(level, corner), texel(level, corner + vec2f(1.0, 0.0)), share.x);
    let lower = mix(texel(level, corner + vec2f(0.0, 1.0)), texel(level, corner + 1.0), share.x);
    return mix(upper, lower, share.y);
}

// The mean light over a patch.
fn panorama(chart: Chart) -> vec3f {
    const DOWNWARDS = vec2f(1.0, -1.0);
    let size = level_size(0);
    let place = chart.place * DOWNWARDS + 0.5;
    let a = clamp(chart.across * DOWNWARDS, vec2f(-1.0), vec2f(1.0)) * size;
    let b = clamp(chart.up * DOWNWARDS, vec2f(-1.0), vec2f(1.0)) * size;

    // The patch is an ellipse in texels, whose axes are the eigenvectors of this matrix. The small numbers keep a
    // patch of no size, or a round one, from dividing by 0.
    let xx = a.x * a.x + b.x * b.x;
    let xy = a.x * a.y + b.x * b.y;
    let yy = a.y * a.y + b.y * b.y;
    let major2 = max(0.5 * (xx + yy) + length(vec2f(0.5 * (xx - yy), xy)), 1e-12);
    let major = sqrt(major2);
    let minor = abs(perp_dot(a, b)) / major;
    let axis = normalize(select(vec2f(xy, max(major2 - xx, 1e-6)), vec2f(max(major2 - yy, 1e-6), xy), xx > yy));

    // The level blurs across the ellipse, and the taps along it. A patch of one texel is not blurred at all.
    let blur = max(max(LEAK_MARGIN * (minor - 1.0) + 1.0, major / MAX_TAPS), 1.0);
    let level = min(log2(blur), f32(textureNumLevels(pyramid)) - 1.0);
    let taps = max(ceil(major / blur), 1.0);
    var sum = vec3f(0.0);
    for (var tap = 0.0; tap < taps; tap += 1.0) {
        let at = place + axis / size * max(major - blur, 0.0) * (tap / max(taps - 1.0, 1.0) - 0.5);
        sum += mix(bilinear(i32(floor(level)), at), bilinear(i32(ceil(level)), at), level - floor(level));
    }
    return sum / taps;
}

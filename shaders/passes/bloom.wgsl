// The two steps of bloom. The twins of `halve` and `mix` in src/render/bloom.rs, which explains them.

// The number of the pixel that stands for `pixel`, which may lie just outside a plane of this size.
fn within(pixel: vec2i, size: vec2i) -> u32 {
    let nearest = clamp(pixel, vec2i(0), size - 1);
    let column = select(nearest.x, (pixel.x + 2 * size.x) % size.x, task.wraps != 0u);
    return u32(nearest.y * size.x + column);
}

@compute @workgroup_size(GROUP)
fn halve(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) local: u32) {
    let index = i32(begin(group, local));
    let size = vec2i(vec2u(task.columns, task.rows));
    let half_size = (size + 1) / 2;
    if index >= half_size.x * half_size.y {
        return;
    }
    let corner = 2 * vec2i(index % half_size.x, index / half_size.x) - 1;
    let weights = vec4f(0.125, 0.375, 0.375, 0.125);
    var sum = 0.0;
    for (var y = 0; y < 4; y++) {
        for (var x = 0; x < 4; x++) {
            let bits = memory[task.source + within(corner + vec2i(x, y), size)];
            sum += weights[x] * weights[y] * bitcast<f32>(select(0u, bits, bits != BLANK));
        }
    }
    results[task.destination + u32(index)] = bitcast<u32>(sum);
}

fn glow_at(pixel: vec2i, size: vec2i) -> f32 {
    return bitcast<f32>(other[task.glow + within(pixel, size)]);
}

@compute @workgroup_size(GROUP)
fn mix_half(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) local: u32) {
    let index = begin(group, local);
    if index >= task.columns * task.rows {
        return;
    }
    let size = (vec2i(vec2u(task.columns, task.rows)) + 1) / 2;
    let pixel = vec2i(vec2u(index % task.columns, index / task.columns));
    let near = pixel / 2;
    let far = near + 2 * (pixel % 2) - 1;
    let beside = glow_at(vec2i(near.x, far.y), size) + glow_at(vec2i(far.x, near.y), size);
    let glow = 0.5625 * glow_at(near, size) + 0.1875 * beside + 0.0625 * glow_at(far, size);
    let bits = memory[task.source + index];
    let light = mix(bitcast<f32>(select(0u, bits, bits != BLANK)), glow, task.share);
    results[task.destination + index] = select(bitcast<u32>(light), BLANK, bits == BLANK);
}

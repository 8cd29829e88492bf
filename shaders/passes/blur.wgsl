// A Gaussian blur, which can also change the size of the pixels. src/render/gpu/blur.rs builds any beam from it.

// The share of a pixel's light that goes to the one `index`, from a Gaussian about `centre`. The twin of `Kernel` in
// src/picture/blur/line.rs, which explains both forms.
fn share_of(index: i32, centre: f32, variance: f32) -> f32 {
    let fraction = centre - floor(centre);
    if variance >= NARROW {
        let ripple = 2.0 * bounded_exp(-2.0 * PI * PI * variance) * sin_cos(TAU * fraction).cos;
        return exp(-0.5 * square(f32(index) - centre) / variance) / (sqrt(TAU * variance) * (1.0 + ripple));
    }
    let spill = 0.25 * max(variance - fraction * (1.0 - fraction), 0.0);
    let moved = index - i32(floor(centre));
    return mix(diffused(moved, spill), diffused(moved - 1, spill), fraction);
}

// The share of a pixel's light that has `moved` after two steps, in each of which `spill` goes to each neighbour.
fn diffused(moved: i32, spill: f32) -> f32 {
    let kept = 1.0 - 2.0 * spill;
    switch abs(moved) {
        case 0: { return kept * kept + 2.0 * spill * spill; }
        case 1: { return 2.0 * kept * spill; }
        case 2: { return spill * spill; }
        default: { return 0.0; }
    }
}

// The first and the last of `count` pixels that a Gaussian reaches.
fn reached(centre: f32, variance: f32, count: u32) -> vec2i {
    let narrow = floor(centre) + select(vec2f(-2.0, 3.0), vec2f(0.0, ceil(centre) - floor(centre)), variance == 0.0);
    let reach = REACH * sqrt(variance);
    let ends = select(narrow, vec2f(ceil(centre - reach), floor(centre + reach)), variance >= NARROW);
    return vec2i(clamp(ends, vec2f(0.0, -1.0), vec2f(f32(count), f32(count) - 1.0)));
}

@compute @workgroup_size(GROUP)
fn blur(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) local: u32) {
    let index = begin(group, local);
    if index >= task.new_columns * task.new_rows {
        return;
    }
    let pixel = vec2f(vec2u(index % task.new_columns, index / task.new_columns));
    var centre = pixel * vec2f(task.column_step, task.row_step) + vec2f(task.first_column, task.first_row);
    var counts = vec2u(task.columns, task.rows);
    var strides = vec2u(1u, task.columns);
    if task.is_turned != 0u {
        centre = centre.yx;
        counts = counts.yx;
        strides = strides.yx;
    }

    var sum = 0.0;
    let lines = reached(centre.y, task.upward, counts.y);
    for (var y = lines.x; y <= lines.y; y++) {
        let middle = centre.x + task.slope * (f32(y) - centre.y);
        let ends = reached(middle, task.across, counts.x);
        var along = 0.0;
        for (var x = ends.x; x <= ends.y; x++) {
            let bits = memory[task.source + u32(x) * strides.x + u32(y) * strides.y];
            let light = select(bitcast<f32>(select(0u, bits, bits != BLANK)), f32(bits != BLANK), task.counts_pixels != 0u);
            along += light * share_of(x, middle, task.across);
        }
        sum += along * share_of(y, centre.y, task.upward);
    }
    results[task.destination + index] = bitcast<u32>(sum);
}

// Turns the blurred pixels in the results into means: it divides them by the blurred count of pixels in `other`.
// Pixels that were blank in the source stay so.
@compute @workgroup_size(GROUP)
fn take_means(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) local: u32) {
    let index = begin(group, local);
    if index < task.columns * task.rows {
        let mean = bitcast<f32>(results[task.destination + index]) / max(bitcast<f32>(other[index]), 1e-37);
        results[task.destination + index] = select(bitcast<u32>(mean), BLANK, memory[task.source + index] == BLANK);
    }
}

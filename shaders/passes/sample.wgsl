// The passes that turn rays into pixels. src/render/refine.rs does the same on the processor.

// Adds up the reports of a task's rays. An invocation takes SHARE of them, so that the counters are seldom touched.
@compute @workgroup_size(GROUP)
fn count(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) local: u32) {
    let start = (begin(group, local) - local) * SHARE + local;
    var reported = 0u;
    var traced = 0u;
    var steps = 0u;
    var unfinished = 0u;
    var residual = 0u;
    for (var index = start; index < min(task.rays, start + SHARE * GROUP); index += GROUP) {
        let work = memory[task.reports + 2u * index];
        let stamp = memory[task.reports + 2u * index + 1u];
        reported += u32((stamp & SERIAL_BITS) == task.serial);
        traced += u32((work & WAS_TRACED) != 0u);
        unfinished += u32((work & IS_UNFINISHED) != 0u);
        steps += work & (WAS_TRACED - 1u);
        // The bits of positive numbers are in the order of their values.
        residual = max(residual, stamp & ~SERIAL_BITS);
    }
    if reported > 0u {
        atomicAdd(&counters[task.counters + REPORTED], reported);
        atomicAdd(&counters[task.counters + TRACED], traced);
        atomicAdd(&counters[task.counters + UNFINISHED], unfinished);
        atomicMax(&counters[task.counters + RESIDUAL], residual);
        // The steps need two words, and this carries from the first to the second.
        if atomicAdd(&counters[task.counters + STEPS], steps) + steps < steps {
            atomicAdd(&counters[task.counters + STEPS + 1u], 1u);
        }
    }
}

// The place in the planes of one of the pixels within their margin.
fn within_margin(pixel: u32) -> u32 {
    if task.margin == 0u {
        return pixel;
    }
    let row = pixel / (task.columns - 2u);
    return pixel + 2u * row + task.columns + 1u;
}

// Lists the pixels at which the picture bends, and those at which it breaks. The lists' order changes from run to
// run, but each pixel is then sampled by itself, so the picture does not.
@compute @workgroup_size(GROUP)
fn judge(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) local: u32) {
    let pixel = begin(group, local);
    if pixel >= task.pixels {
        return;
    }
    let place = within_margin(pixel);
    var bends = false;
    var breaks = false;
    for (var guides = task.guides; guides != 0u; guides &= guides - 1u) {
        let at = task.planes + firstTrailingBit(guides) * task.plane_stride + place;
        let middle = number_at(at);
        let before = vec2f(number_at(at - 1u), number_at(at - task.columns));
        let after = vec2f(number_at(at + 1u), number_at(at + task.columns));
        let bend = abs(before + after - 2.0 * middle);
        let nearby = max(abs(before), abs(after));
        let scale = max(max(nearby.x, nearby.y), abs(middle)) * task.tolerance + task.floor;
        bends |= max(bend.x, bend.y) > BENDS * scale;
        breaks |= max(bend.x, bend.y) > BREAKS * scale;
    }
    // A pixel that has a patch is summed along spokes instead.
    if !bends || (task.patch_count > 0u && memory[find_record(task.patches, task.patch_count, PATCH_WORDS, pixel)] == pixel) {
        return;
    }
    // The two lists share their room, and fill it from its two ends.
    if breaks {
        memory[task.lists + task.pixels - 1u - atomicAdd(&counters[task.counters + BROKEN], 1u)] = place;
    } else {
        memory[task.lists + atomicAdd(&counters[task.counters + BENT], 1u)] = place;
    }
}

// Gives each pixel the mean of its grid of rays.
@compute @workgroup_size(GROUP)
fn average(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) local: u32) {
    let grid = begin(group, local);
    let depth = task.side * task.side;
    if grid * depth >= task.rays {
        return;
    }
    let pixel = sampled_pixel(grid);
    for (var channel = 0u; channel < task.channels; channel++) {
        let first = task.values + channel * task.value_stride + grid * depth;
        var sum = 0.0;
        for (var sample = 0u; sample < depth; sample++) {
            sum += number_at(first + sample);
        }
        set_number(task.planes + channel * task.plane_stride + pixel, sum / f32(depth));
    }
}

// Each invocation's share of a patch: its light in each channel, and then its area.
var<workgroup> shares: array<array<f32, GROUP>, MOST_CHANNELS + 1u>;

// Gives each pixel that has a patch the mean of its rays, weighted by their areas. A workgroup takes one patch, which
// may have a dozen rays or a million.
@compute @workgroup_size(GROUP)
fn sum_patches(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) local: u32) {
    let number = begin(group, local) / GROUP;
    let is_real = number < task.patch_count;
    let record = task.patches + select(0u, number, is_real) * PATCH_WORDS;
    let first = memory[record + 1u] - task.first;
    let end = first + select(0u, memory[record + 2u], is_real);
    for (var channel = 0u; channel <= task.channels; channel++) {
        var sum = 0.0;
        for (var ray = first + local; ray < end; ray += GROUP) {
            var value = 1.0;
            if channel < task.channels {
                value = number_at(task.values + channel * task.value_stride + ray);
            }
            sum += value * number_at(task.areas + ray);
        }
        shares[channel][local] = sum;
    }
    workgroupBarrier();
    if !is_real | (local >= task.channels) {
        return;
    }
    var light = 0.0;
    var area = 0.0;
    for (var share = 0u; share < min(GROUP, end - first); share++) {
        light += shares[local][share];
        area += shares[task.channels][share];
    }
    area = select(1.0, max(area, number_at(record + 3u)), task.takes_means != 0u);
    if area > 0.0 {
        set_number(task.planes + local * task.plane_stride + within_margin(memory[record]), light / area);
    }
}

// Drops the margin, and reduces the channels to the results as src/program/output.rs does. An invocation takes SHARE
// pixels.
@compute @workgroup_size(GROUP)
fn finish(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) local: u32) {
    let start = (begin(group, local) - local) * SHARE + local;
    let end = min(task.pixels, start + SHARE * GROUP);
    var findings = 0u;
    var result = task.results;
    for (var channel = 0u; channel < task.channels; channel++) {
        let is_kept = ((task.kept >> channel) & 1u) != 0u;
        let is_weighted = ((task.weighted >> channel) & 1u) != 0u;
        for (var pixel = start; pixel < end; pixel += GROUP) {
            let place = task.planes + within_margin(pixel);
            var bits = memory[place + channel * task.plane_stride];
            findings |= select(HAS_OVERFLOWED, 0u, is_finite(bits));
            if is_kept {
                findings |= select(0u, IS_LIT, bitcast<f32>(bits) > 0.0);
                if is_weighted {
                    let weight = number_at(place + task.weight * task.plane_stride);
                    bits = select(BLANK, bitcast<u32>(bitcast<f32>(bits) / select(1.0, weight, weight > 0.0)), weight > 0.0);
                }
                results[result + pixel] = bits;
            }
        }
        result += select(0u, task.pixels, is_kept);
    }
    if findings != 0u {
        atomicOr(&counters[task.counters + FINDINGS], findings);
    }
}

// Shares the flux of each ray of a fan among the nearest points of an even grid along its spoke, and leaves the spoke's
// whole flux in the results. The twin of `spread` in src/render/fan/cpu.rs. An invocation takes one spoke.
@compute @workgroup_size(GROUP)
fn spread(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) local: u32) {
    let spoke = begin(group, local);
    if spoke >= task.entry_count {
        return;
    }
    let line = task.planes + spoke * task.columns;
    for (var point = 0u; point < task.columns; point++) {
        set_number(line + point, 0.0);
    }
    var total = 0.0;
    for (var ray = spoke; ray < task.rays; ray += task.entry_count) {
        let area = number_at(task.areas + ray);
        if area <= 0.0 {
            continue;
        }
        let flux = area * number_at(task.values + ray);
        total += flux;
        if ray < task.rays_in_field {
            let place = number_at(task.distances + ray) * task.steps_a_length;
            let first = min(max(u32(place), 2u) - 2u, task.columns - 6u);
            let low = place - f32(first) - vec3f(0.0, 1.0, 2.0);
            let high = low - 3.0;
            // Each of Lagrange's six weights is the product of the gaps to the five other points, times a constant.
            let to_low = low.yxx * low.zzy * (high.x * high.y * high.z * flux) / vec3f(-120.0, 24.0, -12.0);
            let to_high = high.yxx * high.zzy * (low.x * low.y * low.z * flux) / vec3f(12.0, -24.0, 120.0);
            add_three(line + first, to_low);
            add_three(line + first + 3u, to_high);
        }
    }
    results[task.results + spoke] = bitcast<u32>(total);
}

fn add_three(place: u32, values: vec3f) {
    set_number(place, number_at(place) + values.x);
    set_number(place + 1u, number_at(place + 1u) + values.y);
    set_number(place + 2u, number_at(place + 2u) + values.z);
}

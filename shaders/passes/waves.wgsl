// Fourier sums of fluxes that lie evenly along straight lines: the rows of an image, or the spokes of a fan.
//
// A line is a record that starts with its first point and the step to its next. A wave is its phase for each unit of
// length, to the right and upwards.

// A wave is turned from point to point by one product. It is taken afresh this often, before round-off has grown.
const STRETCH = 64u;

// Sums one wave along one line. Neighbouring invocations have the same line, and so share their loads.
@compute @workgroup_size(GROUP)
fn sum_lines(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) local: u32) {
    let index = begin(group, local);
    if index >= task.wave_count * task.line_count {
        return;
    }
    let wave = pair_at(task.waves + 2u * (index % task.wave_count));
    let line = index / task.wave_count;
    let record = task.lines + line * task.line_words;
    let first_phase = dot(wave, pair_at(record)) * task.start_scale;
    let step = dot(wave, pair_at(record + 2u));
    let turn = sin_cos(step);
    let fluxes = task.fluxes + line * task.line_length;
    var sum = vec2f(0.0);
    for (var start = 0u; start < task.line_length; start += STRETCH) {
        let here = sin_cos(fma(step, f32(start), first_phase));
        var value = vec2f(here.cos, here.sin);
        var part = vec2f(0.0);
        for (var point = start; point < min(start + STRETCH, task.line_length); point++) {
            part += value * number_at(fluxes + point);
            value = value * turn.cos + vec2f(-value.y, value.x) * turn.sin;
        }
        sum += part;
    }
    set_number(task.parts + 2u * index, sum.x);
    set_number(task.parts + 2u * index + 1u, sum.y);
}

// Sums the real or the imaginary part of one wave over all the lines.
@compute @workgroup_size(GROUP)
fn sum_waves(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) local: u32) {
    let index = begin(group, local);
    if index >= 2u * task.wave_count {
        return;
    }
    var sum = 0.0;
    for (var line = 0u; line < task.line_count; line++) {
        sum += number_at(task.parts + 2u * line * task.wave_count + index);
    }
    results[task.results + index] = bitcast<u32>(sum);
}

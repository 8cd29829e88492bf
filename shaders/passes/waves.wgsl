// Fourier sums of fluxes that lie evenly along straight lines: the rows of an image, or the spokes of a fan.
//
// A line is a record that starts with its first point and the step to its next. A wave is its phase for each unit of
// length, to the right and upwards.

// A wave is turned from point to point by one product. It is taken afresh this often, before round-off has grown.
const STRETCH = 64u;

// Sums four waves along one line, so that each flux that is loaded serves four sums.
@compute @workgroup_size(GROUP)
fn sum_lines(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) local: u32) {
    let index = begin(group, local);
    let quartets = (task.wave_count + 3u) / 4u;
    if index >= quartets * task.line_count {
        return;
    }
    let line = index / quartets;
    let record = task.lines + line * task.line_words;
    // The last wave stands in for any that the last quartet lacks.
    let numbers = min(4u * (index % quartets) + vec4u(0u, 1u, 2u, 3u), vec4u(task.wave_count - 1u));
    let places = task.waves + 2u * numbers;
    let waves = mat4x2f(pair_at(places.x), pair_at(places.y), pair_at(places.z), pair_at(places.w));
    let first_phases = pair_at(record) * task.start_scale * waves;
    let steps = pair_at(record + 2u) * waves;
    let turns = phasors(steps);

    let fluxes = task.fluxes + line * task.line_length;
    var sums = Phasors();
    for (var start = 0u; start < task.line_length; start += STRETCH) {
        var values = phasors(steps * f32(start) + first_phases);
        var parts = Phasors();
        for (var point = start; point < min(start + STRETCH, task.line_length); point++) {
            let flux = number_at(fluxes + point);
            parts = Phasors(parts.re + values.re * flux, parts.im + values.im * flux);
            values = Phasors(values.re * turns.re - values.im * turns.im, values.re * turns.im + values.im * turns.re);
        }
        sums = Phasors(sums.re + parts.re, sums.im + parts.im);
    }
    let rooms = task.parts + 2u * (line * task.wave_count + numbers);
    set_pair(rooms.x, sums.re.x, sums.im.x);
    set_pair(rooms.y, sums.re.y, sums.im.y);
    set_pair(rooms.z, sums.re.z, sums.im.z);
    set_pair(rooms.w, sums.re.w, sums.im.w);
}

// Four complex numbers.
struct Phasors {
    re: vec4f,
    im: vec4f,
}

fn phasors(phases: vec4f) -> Phasors {
    let all = array(sin_cos(phases.x), sin_cos(phases.y), sin_cos(phases.z), sin_cos(phases.w));
    return Phasors(vec4f(all[0].cos, all[1].cos, all[2].cos, all[3].cos), vec4f(all[0].sin, all[1].sin, all[2].sin, all[3].sin));
}

fn set_pair(place: u32, first: f32, second: f32) {
    set_number(place, first);
    set_number(place + 1u, second);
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

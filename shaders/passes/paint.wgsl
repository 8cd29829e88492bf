// From light and values to a picture's bytes. The twins of src/render/tone.rs and of `Painter::band`.
//
// The traced red, green and blue are in `memory`, and the image that goes on a colour scale is in `other`.

@group(0) @binding(1) var<uniform> palette: array<vec4f, PALETTE_ENTRIES + 2u>;

// The bits of a number, changed so that their order is that of the values.
fn ordered(bits: u32) -> u32 {
    return select(bits | 0x80000000u, ~bits, bits >= 0x80000000u);
}

// Finds the greatest value of the image and, as the greatest complement, its least. An invocation takes SHARE pixels.
@compute @workgroup_size(GROUP)
fn find_range(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) local: u32) {
    let start = (begin(group, local) - local) * SHARE + local;
    var ends = vec2u(0u);
    for (var pixel = start; pixel < min(task.columns * task.rows, start + SHARE * GROUP); pixel += GROUP) {
        let bits = other[task.mapped + pixel];
        ends = max(ends, select(vec2u(ordered(bits), ~ordered(bits)), vec2u(0u), bits == BLANK));
    }
    atomicMax(&counters[0], ends.x);
    atomicMax(&counters[1], ends.y);
}

fn compress(light: vec3f) -> vec3f {
    let peak = max(max(light.r, light.g), max(light.b, 0.5));
    let shown = 1.0 - 0.25 / peak;
    let kept = BLEACHING / (BLEACHING + peak - shown);
    let bleached = 1.0 - kept;
    let ratio = max(light / peak, vec3f(0.0));
    return shown * (ratio + (1.0 - ratio) * bleached * (bleached + kept * sqrt(ratio)));
}

// The linear colour of a value on the colour scale.
fn scale_light(bits: u32) -> vec3f {
    if bits == BLANK {
        return vec3f(0.0);
    }
    let value = bitcast<f32>(bits);
    var place = 0.0;
    if value > task.least {
        let height = select(value - task.least, ln(value) - ln(task.least), task.stretch == LOG);
        place = min(height, task.span) / task.span;
        place = select(place, sqrt(place), task.stretch == SQRT);
        if task.stretch == ASINH {
            let scaled = place / task.softening;
            place = ln(scaled + sqrt(scaled * scaled + 1.0)) / task.asinh_of_end;
        }
    }
    let at = clamp(place, 0.0, 1.0) * f32(PALETTE_ENTRIES);
    return mix(palette[u32(at)].rgb, palette[u32(at) + 1u].rgb, at - floor(at));
}

// The sRGB codes of the picture's pixel with this number, counted from the top.
fn codes_of(number: u32) -> vec3u {
    let column = number % task.pitch;
    let row = number / task.pitch;
    if (column >= task.columns) | (row >= task.rows) {
        return vec3u(0u);
    }
    let pixel = (task.rows - 1u - row) * task.columns + column;
    var light = vec3f(0.0);
    if task.plane_stride != 0u {
        let at = task.traced + pixel;
        light = compress(vec3f(number_at(at), number_at(at + task.plane_stride), number_at(at + 2u * task.plane_stride)));
    }
    if task.span != 0.0 {
        var over = scale_light(other[task.mapped + pixel]);
        if task.coverage_stride != 0u {
            over *= bitcast<f32>(other[task.mapped + task.coverage_stride + pixel]);
        }
        light = over + light * (1.0 - over);
    }
    light = clamp(light, vec3f(0.0), vec3f(1.0));
    let curved = 1.055 * pow(max(light, vec3f(1e-6)), vec3f(1.0 / 2.4)) - 0.055;
    let codes = select(curved, 12.92 * light, light <= vec3f(0.0031308));
    return vec3u(min(codes, vec3f(1.0)) * select(255.0, 65535.0, task.layout_bytes == 6u) + 0.5);
}

// Paints four pixels, which fill whole words in any layout.
@compute @workgroup_size(GROUP)
fn paint(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) local: u32) {
    let quartet = begin(group, local);
    if 4u * quartet >= task.pitch * task.rows {
        return;
    }
    let a = codes_of(4u * quartet);
    let b = codes_of(4u * quartet + 1u);
    let c = codes_of(4u * quartet + 2u);
    let d = codes_of(4u * quartet + 3u);
    let first = task.destination + quartet * task.layout_bytes;
    if task.layout_bytes == 3u {
        results[first] = four_bytes(vec4u(a, b.r));
        results[first + 1u] = four_bytes(vec4u(b.gb, c.rg));
        results[first + 2u] = four_bytes(vec4u(c.b, d));
    } else if task.layout_bytes == 4u {
        results[first] = four_bytes(vec4u(a, 255u));
        results[first + 1u] = four_bytes(vec4u(b, 255u));
        results[first + 2u] = four_bytes(vec4u(c, 255u));
        results[first + 3u] = four_bytes(vec4u(d, 255u));
    } else {
        results[first] = two_codes(a.r, a.g);
        results[first + 1u] = two_codes(a.b, b.r);
        results[first + 2u] = two_codes(b.g, b.b);
        results[first + 3u] = two_codes(c.r, c.g);
        results[first + 4u] = two_codes(c.b, d.r);
        results[first + 5u] = two_codes(d.g, d.b);
    }
}

fn four_bytes(bytes: vec4u) -> u32 {
    return bytes.x | (bytes.y << 8u) | (bytes.z << 16u) | (bytes.w << 24u);
}

// Two codes of 16 bits, each with its high byte first.
fn two_codes(first: u32, second: u32) -> u32 {
    return four_bytes(vec4u(first >> 8u, first & 255u, second >> 8u, second & 255u));
}

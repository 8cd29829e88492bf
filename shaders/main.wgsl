// The entry points: one ray an invocation, and a sum of what the rays report. src/render/gpu drives them.

// One sample of each pixel of a tile.
struct Dispatch {
    // The tile's first pixel centre, in pixels from the picture's centre.
    corner: vec2f,
    // The sample's place in its pixel.
    offset: vec2f,
    columns: u32,
    count: u32,
    // Whether the pixel centres are in `points`, and not on a grid.
    listed: u32,
    // Whether earlier samples are to be added to.
    adding: u32,
    // 1, until the last sample turns the sum into a mean.
    weight: f32,
    // Marks the sums, so that those of an earlier tile cannot pass for this one's.
    serial: f32,
}

@group(0) @binding(0) var<uniform> scene: Uniforms;
@group(0) @binding(1) var<uniform> dispatch: Dispatch;
@group(0) @binding(2) var<storage, read> points: array<vec2f>;
// Each channel's pixels in turn.
@group(0) @binding(3) var<storage, read_write> values: array<f32>;
// Each pixel's rays, steps, unfinished rays and worst residual.
@group(0) @binding(4) var<storage, read_write> reports: array<vec4f>;
@group(0) @binding(5) var<storage, read_write> sums: array<vec4f>;
@group(0) @binding(6) var pyramid: texture_2d<f32>;

// Two reports as one: their counts add, and the worse residual is kept.
fn combined(a: vec4f, b: vec4f) -> vec4f {
    return vec4f(a.xyz + b.xyz, max(a.w, b.w));
}

// Adds one sample to a channel of the pixel `index`.
fn deposit(channel: u32, index: u32, value: f32) {
    let at = channel * dispatch.count + index;
    var sum = value;
    if dispatch.adding != 0u {
        sum += values[at];
    }
    values[at] = sum * dispatch.weight;
}

// Traces one sample of one pixel.
@compute @workgroup_size(8, 8)
fn trace_rays(@builtin(global_invocation_id) id: vec3u) {
    let index = id.y * dispatch.columns + id.x;
    if (id.x >= dispatch.columns) | (index >= dispatch.count) {
        return;
    }
    var point = (dispatch.corner + vec2f(id.xy) + dispatch.offset) * scene.pixel;
    if dispatch.listed != 0u {
        point = points[index] + dispatch.offset * scene.pixel;
    }
    if OUTPUT_RECORD {
        var row = to_columns(record(point));
        for (var channel = 0u; channel < RECORD_LENGTH; channel++) {
            deposit(channel, index, row[channel]);
        }
    } else {
        var channels = shade(point);
        for (var channel = 0u; channel < CHANNELS; channel++) {
            deposit(channel, index, channels[channel]);
        }
    }
    var report = vec4f(1.0, tally.steps, tally.unfinished, tally.residual);
    if dispatch.adding != 0u {
        report = combined(report, reports[index]);
    }
    reports[index] = report;
}

// Sums the reports into `sums`, after the serial number. The buffer of reports was cleared before the first ray, so
// work that the driver dropped shows as missing rays.
@compute @workgroup_size(64)
fn sum_reports(@builtin(global_invocation_id) id: vec3u) {
    let summers = arrayLength(&sums) - 1u;
    var sum = vec4f(0.0);
    for (var index = id.x; index < dispatch.count; index += summers) {
        sum = combined(sum, reports[index]);
    }
    sums[id.x + 1u] = sum;
    if id.x == 0u {
        sums[0] = vec4f(dispatch.serial);
    }
}

// The pass that traces rays, one an invocation. It is appended to the kernel of one variant.

// The host puts `scenes[slot]` for each `scene` in the kernel. A copy of the numbers would stay in registers from first
// to last, and an AMD card has too few for that.
@group(0) @binding(1) var<uniform> scenes: array<Uniforms, MOST_TASKS>;

@compute @workgroup_size(GROUP)
fn trace(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) local: u32) {
    let index = begin(group, local);
    if index >= task.rays {
        return;
    }
    let aimed = aim(index);
    if task.aim >= ALONG_RUNS {
        set_number(task.areas + index, aimed.area);
    }
    var flags = 0u;
    if aimed.is_real {
        let first = task.values + aimed.place;
        if OUTPUT_RECORD {
            var row = to_columns(record(aimed.point));
            for (var channel = 0u; channel < RECORD_LENGTH; channel++) {
                set_number(first + channel * task.value_stride, row[channel]);
            }
        } else {
            var channels = shade(aimed.point);
            for (var channel = 0u; channel < CHANNELS; channel++) {
                set_number(first + channel * task.value_stride, channels[channel]);
            }
        }
        flags = WAS_TRACED | select(0u, IS_UNFINISHED, tally.unfinished > 0.0);
    }
    memory[task.reports + 2u * index] = flags | min(u32(tally.steps), WAS_TRACED - 1u);
    memory[task.reports + 2u * index + 1u] = (bitcast<u32>(tally.residual) & ~SERIAL_BITS) | task.serial;
}

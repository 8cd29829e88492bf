// What every pass starts with. src/render/gpu drives the passes, and generates each one's `Task`.
//
// One dispatch does a task for each of many scenes: a workgroup's z says which. A task's numbers are mostly places in
// the buffers below, counted in words.

struct Tasks {
    // A long dispatch is cut into several submissions, and this is the workgroup at which this one starts.
    first_group: u32,
    @align(16) all: array<Task, MOST_TASKS>,
}

@group(0) @binding(0) var<uniform> tasks: Tasks;
// What a pass reads and works in, a second input, and what it leaves. The pass that traces rays finds a spacetime's
// tables in place of the second input.
@group(0) @binding(2) var<storage, read_write> memory: array<u32>;
@group(0) @binding(3) var<storage, read_write> other: array<u32>;
@group(0) @binding(4) var<storage, read_write> results: array<u32>;
// COUNTERS words for each task. They are whole numbers, so their sums do not depend on the order of the invocations.
@group(0) @binding(5) var<storage, read_write> counters: array<atomic<u32>>;

// The bits of a pixel that has no value. They are a NaN to the host, and are never used as a number here.
const BLANK = 0x7fc00000u;

var<private> task: Task;
// The task's place in its dispatch. With one task it is a constant, and the task's numbers need no registers.
var<private> slot: u32;

// Takes up the workgroup's task, and gives the invocation's number within it.
fn begin(group: vec3u, local: u32) -> u32 {
    slot = select(0u, group.z, BATCHED);
    task = tasks.all[slot];
    return (tasks.first_group + group.x) * GROUP + local;
}

fn number_at(place: u32) -> f32 {
    return bitcast<f32>(memory[place]);
}

fn pair_at(place: u32) -> vec2f {
    return vec2f(number_at(place), number_at(place + 1u));
}

fn set_number(place: u32, value: f32) {
    memory[place] = bitcast<u32>(value);
}

// A compiler may assume that every number is finite, so this looks at the bits.
fn is_finite(bits: u32) -> bool {
    return (bits & 0x7f800000u) != 0x7f800000u;
}

// Of `count` records, each `stride` words long and starting with a rising key, the last whose key is at most `key`.
// If there is none, it is the first.
fn find_record(records: u32, count: u32, stride: u32, key: u32) -> u32 {
    var low = 0u;
    var high = count;
    while high - low > 1u {
        let middle = (low + high) / 2u;
        if memory[records + middle * stride] <= key {
            low = middle;
        } else {
            high = middle;
        }
    }
    return records + low * stride;
}

// What the passes that share a task of rays have in common.

// A ray leaves a report of two words. The first has its steps and these flags.
const WAS_TRACED = 0x40000000u;
const IS_UNFINISHED = 0x80000000u;
// The second has its residual, whose last bits give way to the task's serial number. Work that the driver has dropped
// then shows as missing reports.
const SERIAL_BITS = SERIALS - 1u;

// The pixel, as a place in the planes, that gets this one of the task's grids of rays.
fn sampled_pixel(grid: u32) -> u32 {
    let entry = task.first + grid;
    if task.entry_count == 0u {
        return entry;
    }
    return memory[task.entries + entry];
}

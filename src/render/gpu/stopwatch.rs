//! Timing submissions by the device's own clock, as far as that can be believed.

use std::sync::Mutex;
use std::time::Duration;

use super::commands::Commands;
use super::device::Gpu;
use super::memory::Role;
use crate::context::lock;
use crate::{Context, Result};

/// The words of two timestamps.
const STAMP_WORDS: usize = 4;
/// The host's wait for a submission is longer than the device's work by its latency, which is less than this.
const LATENCY: Duration = Duration::from_millis(3);
/// Beyond that latency, the device's time must be at least this share of the host's.
const LEAST_SHARE: f64 = 0.5;
/// The two clocks may differ in rate by this factor.
const CLOCK_TOLERANCE: f64 = 1.05;

/// One submission's time.
#[derive(Clone, Copy)]
struct Lap {
    /// The timestamps at its start and its end, in nanoseconds.
    stamps: [f64; 2],
    /// How long the host waited for it.
    waited: Duration,
}

pub(in crate::render) struct Stopwatch {
    /// The two timestamps, if the device has any.
    queries: Option<wgpu::QuerySet>,
    laps: Mutex<Vec<Lap>>,
}

impl Stopwatch {
    pub(in crate::render) fn new(gpu: &Gpu) -> Self {
        let descriptor = wgpu::QuerySetDescriptor { label: None, ty: wgpu::QueryType::Timestamp, count: 2 };
        let has_timestamps = gpu.device.features().contains(wgpu::Features::TIMESTAMP_QUERY);
        Self { queries: has_timestamps.then(|| gpu.device.create_query_set(&descriptor)), laps: Mutex::default() }
    }

    pub(super) fn writes(&self) -> Option<wgpu::ComputePassTimestampWrites<'_>> {
        self.queries.as_ref().map(|query_set| wgpu::ComputePassTimestampWrites {
            query_set,
            beginning_of_pass_write_index: Some(0),
            end_of_pass_write_index: Some(1),
        })
    }

    /// Notes a submission that has ended, for which the host `waited` so long.
    ///
    /// Its timestamps are fetched by a submission of their own. Metal gives zeros or stale ones to the submission that
    /// takes them (wgpu's issue 9414).
    pub(super) fn lap(&self, gpu: &Gpu, waited: Duration) -> Result<()> {
        let mut ticks = [0; 2];
        if let Some(queries) = &self.queries {
            let resolved = gpu.memory(Role::Timestamps, STAMP_WORDS)?;
            let context = Context::new();
            let mut commands = Commands::new(gpu, &context);
            commands.submit_then(|encoder| encoder.resolve_query_set(queries, 0..2, &resolved.buffer, 0))?;
            let parse = |words: &[u32]| bytemuck::pod_read_unaligned::<[u64; 2]>(bytemuck::cast_slice(words));
            ticks = commands.read(&[(&resolved, 0..STAMP_WORDS)], parse)?;
        }
        let stamps = ticks.map(|tick| tick as f64 * f64::from(gpu.queue.get_timestamp_period()));
        lock(&self.laps).push(Lap { stamps, waited });
        Ok(())
    }

    /// The time of all the submissions by the host's clock, and by the device's if every pair of timestamps is sound.
    pub(in crate::render) fn times(&self) -> (Duration, Option<Duration>) {
        let laps = lock(&self.laps);
        (laps.iter().map(|lap| lap.waited).sum(), stamped_time(&laps))
    }
}

/// The sum of the laps by their timestamps. One doubtful pair spoils it, since a few zeros among good pairs would pass
/// for a fast device.
fn stamped_time(laps: &[Lap]) -> Option<Duration> {
    let mut last_end = 0.0;
    let lengths = laps.iter().map(|&Lap { stamps: [start, end], waited }| {
        // A stale pair does not lie after the last one.
        let is_in_order = start > 0.0 && start >= std::mem::replace(&mut last_end, end) && end > start;
        let length = Duration::try_from_secs_f64(1e-9 * (end - start)).ok()?;
        let likely = waited.saturating_sub(LATENCY).mul_f64(LEAST_SHARE)..=waited.mul_f64(CLOCK_TOLERANCE);
        (is_in_order && likely.contains(&length)).then_some(length)
    });
    lengths.sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_doubtful_pair_of_timestamps_spoils_the_sum() {
        // The host waits 41 ms for each of these.
        let lap = |milliseconds: [f64; 2]| Lap {
            stamps: milliseconds.map(|time| 1e6 * time),
            waited: Duration::from_millis(41),
        };
        let after_a_sound_one = |second| stamped_time(&[lap([100.0, 140.0]), lap(second)]).map(|time| time.as_millis());
        assert_eq!(after_a_sound_one([150.0, 190.5]), Some(80));
        let [zero, stale, half_stale] = [[0.0, 0.0], [100.0, 140.0], [150.0, 140.0]];
        let [too_short, too_long] = [[150.0, 151.0], [150.0, 250.0]];
        for doubtful in [zero, stale, half_stale, too_short, too_long] {
            assert_eq!(after_a_sound_one(doubtful), None, "{doubtful:?}");
        }
    }
}

//! The `cpu` and `f64` back ends: the generic kernel on the widest lanes that the processor has.

use std::sync::atomic::{AtomicBool, Ordering};

use super::device::Backend;
use super::job::{Job, Pixels, Planes, Statistics, spare_plane};
use crate::kernel::{self, Kernel, Tally};
use crate::lanes::{MAX_LANES, Real, with_lanes};
use crate::program::{MOST_CHANNELS, Program, RECORD_LENGTH};
use crate::spacetime::{Metric, with_metric};

/// Neighbouring rays take like numbers of steps, so in a grid the lanes cover a block of this many rows, not a line.
const BLOCK_ROWS: usize = 4;

/// The back end that the processor is when it runs a program.
pub(super) fn backend(program: &Program) -> Backend {
    if program.double { Backend::F64 } else { Backend::Cpu }
}

/// Does a job on this thread.
pub(super) fn run(program: &Program, job: &Job) -> (Planes, Statistics) {
    run_until(program, job, &AtomicBool::new(false))
}

/// The same, but it gives up as soon as `stop` is set, and its planes then mean nothing. One job may take many seconds.
pub(super) fn run_until(program: &Program, job: &Job, stop: &AtomicBool) -> (Planes, Statistics) {
    with_metric!(program.metric, metric => {
        with_lanes!(program.double, zero => shade_job(&Kernel::new(metric, program), program, job, stop, zero))
    })
}

/// The columns of the record of the ray through each point, in full precision.
pub(super) fn record(program: &Program, points: &[[f64; 2]]) -> (Vec<[f64; RECORD_LENGTH]>, Statistics) {
    with_metric!(program.metric, metric => {
        with_lanes!(program.double, zero => record_points(&Kernel::new(metric, program), points, zero))
    })
}

/// The column of each lane in a block that is `width` lanes wide.
fn lane_columns(width: usize) -> [f64; MAX_LANES] {
    std::array::from_fn(|lane| (lane % width) as f64)
}

/// The row of each lane in such a block.
fn lane_rows(width: usize) -> [f64; MAX_LANES] {
    std::array::from_fn(|lane| (lane / width) as f64)
}

/// The first points in lanes, with the last repeated to fill them.
#[inline(always)]
fn load_points<F: Real>(points: &[[f64; 2]], zero: F) -> [F; 2] {
    let mut x = [0.0; MAX_LANES];
    let mut y = [0.0; MAX_LANES];
    for lane in 0..F::LANES {
        [x[lane], y[lane]] = points[lane.min(points.len() - 1)];
    }
    [zero.load(&x), zero.load(&y)]
}

/// Adds one tally to another, in the lanes `real`. The other lanes only filled up a block.
#[inline(always)]
fn merge<F: Real>(total: &mut Tally<F>, part: &Tally<F>, real: F::Mask) {
    total.steps = total.steps + part.steps.when(real, 0.0);
    total.unfinished = total.unfinished + part.unfinished.when(real, 0.0);
    total.residual = total.residual.max(part.residual.when(real, 0.0));
}

/// The sum of all lanes.
#[inline(always)]
fn statistics<F: Real>(tally: &Tally<F>, rays: usize) -> Statistics {
    let mut total = Statistics { rays: rays as u64, ..Statistics::default() };
    for lane in 0..F::LANES {
        total += Statistics {
            rays: 0,
            steps: tally.steps.lane(lane) as u64,
            unfinished: tally.unfinished.lane(lane) as u64,
            residual: tally.residual.lane(lane),
        };
    }
    total
}

/// Copies the corner of a block that is `width` by `height` into a plane that has `columns`, from the index `start`.
#[inline(always)]
fn store_block<F: Real>(block: F, plane: &mut [f32], start: usize, columns: usize, [width, height]: [usize; 2]) {
    let full = F::LANES / BLOCK_ROWS;
    let mut values = [0.0; MAX_LANES];
    block.store(&mut values);
    for line in 0..height {
        let to = &mut plane[start + line * columns..];
        let from = &values[line * full..];
        // A copy of a length known at compile time is one instruction, and any other is a call.
        if width == full {
            to[..full].copy_from_slice(&from[..full]);
        } else {
            to[..width].copy_from_slice(&from[..width]);
        }
    }
}

#[inline(never)]
fn shade_job<M: Metric, F: Real>(
    kernel: &Kernel<M>,
    program: &Program,
    job: &Job,
    stop: &AtomicBool,
    zero: F,
) -> (Planes, Statistics) {
    vectorized!(zero, {
        // A list is taken as a picture of one row.
        let (columns, rows, block_width) = match job.pixels {
            Pixels::Grid { columns, rows, .. } => (columns, rows, F::LANES / BLOCK_ROWS),
            Pixels::List(points) => (points.len(), 1, F::LANES),
        };
        let block_height = F::LANES / block_width;
        let across = zero.load(&lane_columns(block_width));
        let up = zero.load(&lane_rows(block_width));
        let pixel = program.uniforms.pixel;
        let mut planes: Planes = (0..program.variant.output.width())
            .map(
                #[inline(always)]
                |_| spare_plane(job.count()),
            )
            .collect();
        let mut total = Tally::new(zero);

        for row in (0..rows).step_by(block_height) {
            for column in (0..columns).step_by(block_width) {
                if stop.load(Ordering::Relaxed) {
                    break;
                }
                // A grid's centres are counted in pixels, which is exact, so a ray does not depend on its tile.
                let (centre, pixel_in_centres) = match job.pixels {
                    Pixels::Grid { corner, .. } => {
                        ([across + (corner[0] + column as f64), up + (corner[1] + row as f64)], 1.0)
                    }
                    Pixels::List(points) => (load_points(&points[column..], zero), pixel),
                };
                let mut sums = [zero; MOST_CHANNELS];
                let mut tally = Tally::new(zero);
                for sample in 0..job.depth() {
                    let [dx, dy] = job.offset(sample);
                    let x = (centre[0] + dx * pixel_in_centres) * (pixel / pixel_in_centres);
                    let y = (centre[1] + dy * pixel_in_centres) * (pixel / pixel_in_centres);
                    let channels = kernel::shade(kernel, x, y, &mut tally);
                    for (sum, channel) in sums.iter_mut().zip(&channels).take(planes.len()) {
                        *sum = *sum + *channel;
                    }
                }

                let width = block_width.min(columns - column);
                let height = block_height.min(rows - row);
                merge(&mut total, &tally, across.less(width as f64) & up.less(height as f64));
                for (plane, sum) in planes.iter_mut().zip(&sums) {
                    let mean = *sum * (1.0 / job.depth() as f64);
                    store_block(mean, plane, row * columns + column, columns, [width, height]);
                }
            }
        }
        (planes, statistics(&total, job.count() * job.depth()))
    })
}

#[inline(never)]
fn record_points<M: Metric, F: Real>(
    kernel: &Kernel<M>,
    points: &[[f64; 2]],
    zero: F,
) -> (Vec<[f64; RECORD_LENGTH]>, Statistics) {
    vectorized!(zero, {
        let lanes = zero.load(&lane_columns(F::LANES));
        let mut rows = vec![[0.0; RECORD_LENGTH]; points.len()];
        let mut total = Tally::new(zero);
        for (points, rows) in points.chunks(F::LANES).zip(rows.chunks_mut(F::LANES)) {
            let [x, y] = load_points(points, zero);
            let mut tally = Tally::new(zero);
            let columns = kernel::record(kernel, x, y, &mut tally).to_columns();
            merge(&mut total, &tally, lanes.less(points.len() as f64));
            for (lane, row) in rows.iter_mut().enumerate() {
                for (cell, column) in row.iter_mut().zip(&columns) {
                    *cell = column.lane(lane);
                }
            }
        }
        (rows, statistics(&total, points.len()))
    })
}

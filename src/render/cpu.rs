//! The `cpu` and `f64` back ends: the generic kernel on the widest lanes that the processor has.

use super::job::{Job, Pixels, Planes, Statistics};
use crate::kernel::{self, Kernel, Tally};
use crate::lanes::{MAX_LANES, Real, with_lanes};
use crate::program::{Program, RECORD_LENGTH};
use crate::spacetime::{Metric, with_metric};

/// Does a job on this thread.
pub(super) fn run(program: &Program, job: &Job) -> (Planes, Statistics) {
    with_metric!(program.spacetime, metric => {
        with_lanes!(program.double, zero => shade_job(&Kernel::new(metric, program), program, job, zero))
    })
}

/// The record of the ray through each point, in full precision.
pub(super) fn record(program: &Program, points: &[[f64; 2]]) -> (Vec<[f64; RECORD_LENGTH]>, Statistics) {
    with_metric!(program.spacetime, metric => {
        with_lanes!(program.double, zero => record_points(&Kernel::new(metric, program), points, zero))
    })
}

/// The first points in lanes, with the last repeated to fill them.
#[inline(always)]
fn load_points<F: Real>(points: &[[f64; 2]], zero: F) -> [F; 2] {
    let (mut x, mut y) = ([0.0; MAX_LANES], [0.0; MAX_LANES]);
    for lane in 0..F::LANES {
        [x[lane], y[lane]] = points[lane.min(points.len() - 1)];
    }
    [zero.load(&x), zero.load(&y)]
}

/// Adds the lanes `real` of one tally to another.
#[inline(always)]
fn merge<F: Real>(total: &mut Tally<F>, part: &Tally<F>, real: F::Mask) {
    total.steps = total.steps + part.steps.when(real, 0.0);
    total.unfinished = total.unfinished + part.unfinished.when(real, 0.0);
    total.residual = total.residual.max(part.residual.when(real, 0.0));
}

#[inline(always)]
fn statistics<F: Real>(tally: &Tally<F>, rays: usize) -> Statistics {
    let mut total = Statistics { rays: rays as u64, ..Statistics::default() };
    for lane in 0..F::LANES {
        let (steps, unfinished) = (tally.steps.lane(lane) as u64, tally.unfinished.lane(lane) as u64);
        total += Statistics { rays: 0, steps, unfinished, residual: tally.residual.lane(lane) };
    }
    total
}

#[inline(never)]
fn shade_job<M: Metric, F: Real>(kernel: &Kernel<M>, program: &Program, job: &Job, zero: F) -> (Planes, Statistics) {
    vectorized!(zero, {
        // Neighbouring rays take like numbers of steps, so the lanes cover a block and not a line.
        let (columns, rows, wide) = match job.pixels {
            Pixels::Grid { columns, rows, .. } => (columns, rows, F::LANES / 4),
            Pixels::List(points) => (points.len(), 1, F::LANES),
        };
        let (tall, pixel) = (F::LANES / wide, program.uniforms.pixel);
        let across = zero.load(&std::array::from_fn::<_, MAX_LANES, _>(|lane| (lane % wide) as f64));
        let up = zero.load(&std::array::from_fn::<_, MAX_LANES, _>(|lane| (lane / wide) as f64));
        let mut planes: Planes = (0..program.variant.output.channels()).map(|_| vec![0.0; job.count()]).collect();
        let mut total = Tally::new(zero);

        for row in (0..rows).step_by(tall) {
            for column in (0..columns).step_by(wide) {
                let (centre, scale) = match job.pixels {
                    Pixels::Grid { corner, .. } => {
                        ([across + (corner[0] + column as f64), up + (corner[1] + row as f64)], 1.0)
                    }
                    Pixels::List(points) => (load_points(&points[column..], zero), pixel),
                };
                let (mut sums, mut tally) = ([zero; 4], Tally::new(zero));
                for sample in 0..job.depth() {
                    let [dx, dy] = job.offset(sample);
                    let [x, y] =
                        [(centre[0] + dx * scale) * (pixel / scale), (centre[1] + dy * scale) * (pixel / scale)];
                    let channels = kernel::shade(kernel, x, y, &mut tally);
                    for (sum, channel) in sums.iter_mut().zip(&channels).take(planes.len()) {
                        *sum = *sum + *channel;
                    }
                }

                let (width, height) = (wide.min(columns - column), tall.min(rows - row));
                merge(&mut total, &tally, across.less(width as f64) & up.less(height as f64));
                for (plane, sum) in planes.iter_mut().zip(&sums) {
                    let mut block = [0.0; MAX_LANES];
                    (*sum * (1.0 / job.depth() as f64)).store(&mut block);
                    for line in 0..height {
                        let (to, from) = (&mut plane[(row + line) * columns + column..], &block[line * wide..]);
                        // A copy of a length known at compile time is one instruction, and any other is a call.
                        match width == F::LANES / 4 {
                            true => to[..F::LANES / 4].copy_from_slice(&from[..F::LANES / 4]),
                            false => to[..width].copy_from_slice(&from[..width]),
                        }
                    }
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
        let lanes = zero.load(&std::array::from_fn::<_, MAX_LANES, _>(|lane| lane as f64));
        let (mut rows, mut total) = (Vec::with_capacity(points.len()), Tally::new(zero));
        for points in points.chunks(F::LANES) {
            let ([x, y], mut tally) = (load_points(points, zero), Tally::new(zero));
            let record = kernel::record(kernel, x, y, &mut tally);
            merge(&mut total, &tally, lanes.less(points.len() as f64));
            rows.extend((0..points.len()).map(|lane| record.each_ref().map(|column| column.lane(lane))));
        }
        (rows, statistics(&total, points.len()))
    })
}

//! A fan's sums on the processor. A GPU makes them in `shaders/passes`, with `spread` and `waves.wgsl`.

use glam::DVec2;
use num_complex::Complex64;

use super::{Fan, Placed, STENCIL, Sums, TAIL_RAYS, plane_count};
use crate::lanes::{MAX_LANES, Real, with_lanes};
use crate::program::Program;
use crate::render::cpu;
use crate::render::job::{Job, Statistics, recycle};

/// The stencil is padded with zeros to this many points, which fill a vector.
const PADDED: usize = 8;

/// Lagrange's weights for the stencil's points, as polynomials in the distance from its middle, with the highest power
/// first. The weight of point j is Π (x − xₖ)/(xⱼ − xₖ) over the other points k.
const WEIGHTS: [[f32; PADDED]; STENCIL] = {
    let mut table = [[0.0; PADDED]; STENCIL];
    let mut j = 0;
    while j < STENCIL {
        let mut product = [0.0; STENCIL];
        product[STENCIL - 1] = 1.0;
        let mut k = 0;
        while k < STENCIL {
            let mut power = 0;
            while k != j && power < STENCIL {
                let lower = if power + 1 < STENCIL { product[power + 1] } else { 0.0 };
                let x_k = k as f64 - 0.5 * (STENCIL - 1) as f64;
                product[power] = (lower - x_k * product[power]) / (j as f64 - k as f64);
                table[power][j] = product[power] as f32;
                power += 1;
            }
            k += 1;
        }
        j += 1;
    }
    table
};

/// A ray in the field.
struct Ray {
    /// Where its spoke starts in the grid.
    line: u32,
    /// How many of the grid's steps it lies along its spoke.
    place: f32,
    /// The area that it stands for, up to a common factor.
    area: f32,
}

impl Fan {
    /// The sums of the scene that has this program.
    pub(super) fn sums(&self, program: &Program, placed: &Placed) -> (Sums, Statistics) {
        let line_length = self.grid_points + PADDED - STENCIL;
        let most = placed.spokes.len() * (placed.cells.len() + TAIL_RAYS);
        let mut points = Vec::with_capacity(most);
        let mut rays = Vec::with_capacity(most);
        // Rays at one distance from the critical curve take like numbers of steps, so they go into the lanes together.
        for cell in &self.cells[placed.cells.clone()] {
            for (number, spoke) in placed.spokes.iter().enumerate() {
                if let Some((b, area)) = Self::ray(cell, spoke) {
                    points.push((placed.origin + spoke.heading * b).to_array());
                    rays.push(Ray {
                        line: (number * line_length) as u32,
                        place: (b * placed.steps_a_length) as f32,
                        area: area as f32,
                    });
                }
            }
        }
        let tail = || {
            self.tail
                .iter()
                .flat_map(|cell| placed.spokes.iter().map(move |spoke| (cell, spoke, spoke.edge * cell.node)))
        };
        points.extend(tail().map(|(_, spoke, b)| (placed.origin + spoke.heading * b).to_array()));

        let (planes, statistics) = cpu::run(program, &Job::points(&points));
        let outside = &planes[0][rays.len()..];
        let beyond: f64 =
            tail().zip(outside).map(|((cell, _, b), &value)| b * b * cell.weight * f64::from(value)).sum();
        let mut waves = Vec::new();
        for plane in &planes[..plane_count(program)] {
            let mut grid = vec![0.0; placed.spokes.len() * line_length];
            waves.append(&mut with_lanes!(false, lanes => vectorized!(lanes, {
                for (ray, value) in rays.iter().zip(plane) {
                    spread(&mut grid[ray.line as usize..][..line_length], ray.place, ray.area * value);
                }
                self.fourier_sums(lanes, placed, &grid)
            })));
        }
        recycle(planes);
        // The last wave has no phase, and sums the flux in the field.
        (Sums { total: waves[self.waves.len()].re + beyond, waves }, statistics)
    }

    /// Each wave's sum of the fluxes on the `grid`, and then their plain sum.
    ///
    /// Along a spoke a wave turns by one angle θ at each step. The sums of aₖ cos kθ and bₖ sin kθ then follow from
    /// Clenshaw's recurrence, here in Reinsch's form, which stays accurate as θ goes to 0.
    #[inline(always)]
    fn fourier_sums<F: Real>(&self, lanes: F, placed: &Placed, grid: &[f32]) -> Vec<Complex64> {
        // A spoke and its opposite have the same cosines and opposite sines, so they are summed together.
        let (lines, opposites) = grid.split_at(grid.len() / 2);
        let parts: Vec<[f32; 2]> = lines.iter().zip(opposites).map(|(a, b)| [a + b, a - b]).collect();
        let lines: Vec<_> = parts.chunks(grid.len() / placed.spokes.len()).map(without_last_zeros).collect();
        let count = self.waves.len() + 1;
        let shift = placed.origin * placed.steps_a_length;
        let mut sums = Vec::with_capacity(count + MAX_LANES);
        for first in (0..count).step_by(F::LANES) {
            let mut rightward = [0.0; MAX_LANES];
            let mut upward = [0.0; MAX_LANES];
            for (lane, wave) in self.waves.iter().skip(first).take(F::LANES).enumerate() {
                [rightward[lane], upward[lane]] = wave.to_array();
            }
            let [k_x, k_y] = [lanes.load(&rightward), lanes.load(&upward)];
            let mut re = lanes.splat(0.0);
            let mut im = lanes.splat(0.0);
            for (spoke, line) in placed.spokes.iter().zip(&lines) {
                let DVec2 { x, y } = 0.5 * spoke.heading;
                let (half_sin, half_cos) = k_x.fma(x, k_y * y).sin_cos();
                let pull = half_sin.square() * -4.0;
                let [mut even, mut even_change, mut odd, mut odd_change] = [lanes.splat(0.0); 4];
                for &[a, b] in line[1..].iter().rev() {
                    even_change = pull.fma(even, even_change + f64::from(a));
                    odd_change = pull.fma(odd, odd_change + f64::from(b));
                    even = even + even_change;
                    odd = odd + odd_change;
                }
                re = re + (pull * 0.5).fma(even, even_change + f64::from(line[0][0]));
                im = (half_sin * half_cos * 2.0).fma(odd, im);
            }
            let (sin, cos) = k_x.fma(shift.x, k_y * shift.y).sin_cos();
            let mut real = [0.0; MAX_LANES];
            let mut imaginary = [0.0; MAX_LANES];
            re.fma(cos, -im * sin).store(&mut real);
            re.fma(sin, im * cos).store(&mut imaginary);
            sums.extend((0..F::LANES).map(|lane| Complex64::new(real[lane].into(), imaginary[lane].into())));
        }
        sums.truncate(count);
        sums
    }
}

/// A line up to its last point with any flux. Its first point always stays.
fn without_last_zeros(line: &[[f32; 2]]) -> &[[f32; 2]] {
    &line[..=line.iter().rposition(|parts| *parts != [0.0; 2]).unwrap_or(0)]
}

/// Shares `flux` at `place` among the nearest points of `line`, so that every slow wave sums as it did.
#[inline(always)]
fn spread(line: &mut [f32], place: f32, flux: f32) {
    let first = (place as u32 as usize).saturating_sub(STENCIL / 2 - 1).min(line.len() - PADDED);
    let from_middle = place - first as f32 - 0.5 * (STENCIL - 1) as f32;
    let mut weights = WEIGHTS[0];
    for coefficients in &WEIGHTS[1..] {
        for point in 0..PADDED {
            weights[point] = weights[point] * from_middle + coefficients[point];
        }
    }
    for (point, weight) in line[first..first + PADDED].iter_mut().zip(weights) {
        *point += flux * weight;
    }
}

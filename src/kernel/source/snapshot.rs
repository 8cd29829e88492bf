//! The electrons of a GRMHD snapshot, interpolated between its cells as ipole does it.

use std::f64::consts::PI;

use crate::grmhd::{Grid, LATITUDE_STEPS};
use crate::kernel::context::Kernel;
use crate::kernel::electrons::{Electrons, Pace, Place, Plasma};
use crate::kernel::polarisation::{LEAST_F, Local};
use crate::lanes::{MAX_LANES, Real, TINY};
use crate::source::snapshot::Numbers;
use crate::spacetime::{Metric, Shell};

/// A step of three samples crosses at most this many cells. The cut in σ is sharp, so the error falls only as this does.
const CELLS_A_STEP: f64 = 2.0;
/// However coarse the grid, a step covers no more than this share of the depth, or this angle.
const LONGEST: f64 = 0.25;
/// A cell's magnetisation is held below this, so that its square stays within `f32`.
const MOST_MAGNETISED: f32 = 1e10;

/// The numbers that [`blend_at`] gives.
const BLENDED: usize = 12;

/// The lower of the two cells, or of a table's entries, on each side of a `place`, and how far that lies towards the upper.
#[inline(always)]
fn straddle(place: f32, last: i32) -> (i32, f32) {
    // Half a cell below 0 is the least that a place can be, so this rounds down.
    let lower = ((place + 1.0) as i32 - 1).min(last);
    (lower, place - lower as f32)
}

/// The gas at a place: U¹, U², U³, ρ, B¹, B², B³, √(b·b), Θ, σ, ∂θ/∂x¹ and ∂θ/∂x². The place is given as its cells from the
/// grid's inner face, its steps along the table of θ, and its cells in x³ from the centre of the first.
///
/// Beyond the grid's faces a cell copies the edge. Beyond a pole it copies the one that lies half a turn away.
#[inline(always)]
fn blend_at(grid: &Grid, numbers: &Numbers, [radial, polar, around]: [f32; 3]) -> [f32; BLENDED] {
    let [n1, n2, n3, half_turn] = numbers.counts.map(|count| count as i32);
    let (face, outwards) = straddle(radial, n1 - 1);
    let (step, southwards) = straddle(polar, LATITUDE_STEPS as i32 - 1);
    let mut latitude = [0.0; 4];
    for (row, weight) in [(face, 1.0 - outwards), (face + 1, outwards)] {
        let entries = &grid.latitudes[row as usize * (LATITUDE_STEPS + 1) + step as usize..][..2];
        for part in 0..4 {
            latitude[part] += weight * (entries[0][part] + southwards * (entries[1][part] - entries[0][part]));
        }
    }

    let (i, x) = straddle(radial - 0.5, n1 - 1);
    let (j, y) = straddle(latitude[0] * n2 as f32 - 0.5, n2 - 1);
    let (k, z) = straddle(around, n3 - 1);
    let mut blend = [0.0; 8];
    let [mut weights, mut densities, mut strengths, mut heats] = [[0.0; 8]; 4];
    for corner in 0..8 {
        let [up_i, up_j, up_k] = [corner >> 2, (corner >> 1) & 1, corner & 1];
        let ring = (j + up_j).clamp(0, n2 - 1);
        let turned = k + up_k + if ring == j + up_j { 0 } else { half_turn };
        let index = ((i + up_i).clamp(0, n1 - 1) as usize * n2 as usize + ring as usize) * n3 as usize
            + (if turned >= n3 { turned - n3 } else { turned }) as usize;
        let share = |up: i32, towards: f32| if up == 1 { towards } else { 1.0 - towards };
        let weight = share(up_i, x) * share(up_j, y) * share(up_k, z);
        let cell = &grid.cells[index];
        for part in 0..8 {
            blend[part] += weight * cell[part];
        }
        let corner = corner as usize;
        [weights[corner], densities[corner], strengths[corner], heats[corner]] =
            [weight, cell[3], cell[7], grid.heats[index]];
    }

    // The temperature and the magnetisation are found in each cell, and only then interpolated.
    let [weak, strong, pressure, floor] = numbers.heating.map(|number| number as f32);
    let [mut temperatures, mut sigmas] = [[0.0; 8]; 2];
    for corner in 0..8 {
        let sigma = strengths[corner] * strengths[corner] / densities[corner];
        let sigma = if sigma < MOST_MAGNETISED { sigma } else { MOST_MAGNETISED };
        let [gas, field] = [(pressure * heats[corner]).powi(2), sigma * sigma];
        let temperature = heats[corner] * (gas + field) / (weak * gas + strong * field + f32::MIN_POSITIVE);
        temperatures[corner] = weights[corner] * if temperature > floor { temperature } else { floor };
        sigmas[corner] = weights[corner] * sigma;
    }
    let [u1, u2, u3, density, b1, b2, b3, strength] = blend;
    [
        u1,
        u2,
        u3,
        density,
        b1,
        b2,
        b3,
        strength,
        temperatures.iter().sum(),
        sigmas.iter().sum(),
        latitude[1],
        latitude[2],
    ]
}

/// A vector's components along the axes of [`polarisation`](crate::kernel::polarisation), from those along t, r, θ and φ
/// of Kerr and Schild.
#[inline(always)]
fn from_ingoing<F: Real>(a: f64, shell: Shell<F>, z: F, [t, r, theta, phi]: [F; 4]) -> Local<F> {
    let sin2 = z.square().complement();
    let root_sigma = (shell.u * z * a).square().fma(1.0, 1.0).sqrt();
    let root_f = shell.f.max(LEAST_F).sqrt();
    let outward = r * root_sigma / root_f;
    Local {
        time: (sin2 * phi).fma(-a, t + r) * root_f / root_sigma - outward,
        outward,
        azimuthal: (shell.weight * phi / shell.u - (t + r) * shell.u * a) * sin2.safe_sqrt() / root_sigma,
        northward: -theta * root_sigma / shell.u,
    }
}

impl Numbers {
    /// The electrons round a black hole of spin `a`. This is the same for every type of metric, and so is compiled once.
    #[inline(never)]
    fn electrons_in<F: Real>(&self, grid: &Grid, a: f64, place: &Place<F>) -> Electrons<F> {
        vectorized!(place.z, {
            let Place { is_real, shell, z, azimuth } = *place;
            let r = shell.u.recip();
            let sin2 = z.square().complement();
            let is_real = is_real & z.abs().less(self.highest);
            let [n1, _, n3, _] = self.counts;
            let turns = (azimuth - self.first_azimuth).fma(self.azimuthal_scale / n3, -0.5 / n3);
            let places = [
                ((r.ln() - self.inner_face) * self.radial_scale).max(0.0).min(n1),
                sin2.safe_sqrt().atan2(z) * (LATITUDE_STEPS as f64 / PI),
                (turns - turns.floor()) * n3,
                z.flag(is_real),
            ];
            let mut stored = [[0.0; MAX_LANES]; 4];
            for (lanes, store) in places.into_iter().zip(&mut stored) {
                lanes.store(store);
            }
            let mut columns = [[1.0; MAX_LANES]; BLENDED];
            for lane in 0..F::LANES {
                if stored[3][lane] > 0.0 {
                    let blend = blend_at(grid, self, [stored[0][lane], stored[1][lane], stored[2][lane]]);
                    for (column, value) in columns.iter_mut().zip(blend) {
                        column[lane] = f64::from(value);
                    }
                }
            }
            let mut blended = [z; BLENDED];
            for (lanes, column) in blended.iter_mut().zip(&columns) {
                *lanes = z.load(column);
            }
            let [u1, u2, u3, density, b1, b2, b3, strength, temperature, sigma, by_x1, by_x2] = blended;

            // U is the velocity past the observer who is at rest in a slice of constant t, times its Lorentz factor.
            let [u_r, u_theta] = [r * u1, by_x1.fma(u1, by_x2 * u2)];
            let big_sigma = r.fma(r, (z * a).square());
            let pull = r * 2.0 / big_sigma;
            let squared = (pull + 1.0)
                .fma((sin2 * u3).fma(-a, u_r).square(), big_sigma * sin2.fma(u3.square(), u_theta.square()));
            let u_t = ((pull + 1.0) * (squared + 1.0)).sqrt();
            // The field in the gas's frame is B plus a multiple of the velocity.
            let field = [z.splat(0.0), r * b1, by_x1.fma(b1, by_x2 * b2), b3];
            // Only its direction is wanted, and a weak one would be lost among the guards against dividing by 0.
            let scale = (field[1].abs() + (field[2].abs() + b3.abs()) * r).max(TINY).recip();
            Electrons {
                present: is_real & !sigma.greater(self.sigma_cut) & strength.greater(TINY),
                log_density: density.max(TINY * TINY).ln() + self.log_density,
                log_temperature: temperature.max(TINY).ln(),
                log_field: strength.max(TINY).ln() + self.log_field,
                velocity: from_ingoing(a, shell, z, [u_t, u_r - u_t * pull / (pull + 1.0), u_theta, u3]),
                field: from_ingoing(a, shell, z, [field[0], field[1] * scale, field[2] * scale, field[3] * scale]),
            }
        })
    }
}

impl Plasma for Numbers {
    #[inline(always)]
    fn resolving_step<M: Metric, F: Real>(&self, _kernel: &Kernel<M>, pace: Pace<F>) -> F {
        // The cells widen from the equator, and have their mean width by about 30° from it.
        let cell = (pace.height * 2.0).min(1.0).fma(self.mean_cell - self.equator_cell, self.equator_cell);
        let radial = pace.radial_time * (CELLS_A_STEP / self.radial_scale).min(LONGEST);
        let turning = pace.turning_time * (CELLS_A_STEP * self.mean_cell.min(1.0 / self.azimuthal_scale)).min(LONGEST);
        radial.min(turning).min(pace.climbing_time * cell * CELLS_A_STEP)
    }

    #[inline(always)]
    fn electrons_at<M: Metric, F: Real>(&self, kernel: &Kernel<M>, place: &Place<F>) -> Electrons<F> {
        let Some(grid) = &kernel.program.grid else { unreachable!("a snapshot's program has its grid") };
        self.electrons_in(grid, kernel.metric.kerr_a(), place)
    }
}

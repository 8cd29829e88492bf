//! A scene's visibilities from a few thousand rays.
//!
//! Pixels would miss the sub-rings or hit them by chance, and a fit would learn to use that. Here rays lie on the
//! [quadrature](crate::render::quadrature)'s spokes and crowd towards the critical curve, so the rings are resolved.
//! Every scene gets the same spokes and cells, so the sum moves smoothly with the scene.

use std::f64::consts::TAU;

use glam::DVec2;
use num_complex::Complex64;

use crate::lanes::{MAX_LANES, Real, with_lanes};
use crate::picture::MICROARCSECOND;
use crate::render::quadrature::{CriticalCurve, Crowding, even_angles};
use crate::render::{Rendering, Request};
use crate::spacetime::Shadow;
use crate::{Renderer, Result, Scene};

/// Within this distance of the critical curve, in GM/c², rays are evenly spaced. It is the second sub-ring's width.
const CORE: f64 = 0.01;
/// The logarithm of the ratio of neighbouring rays' distances from the curve, at a fineness of 1.
const CELL_STEP: f64 = 0.3;
/// Rays are evenly spaced again beyond this distance in GM/c², or beyond this many radians of the longest baseline's
/// phase if that is nearer.
const REACH: f64 = 2.0;
const REACH_PHASE: f64 = 5.0;
/// Each quarter of the screen gets this many spokes for the source's own harmonics, and this many at least.
const SOURCE_SPOKES: f64 = 3.0;
const LEAST_SPOKES: f64 = 10.0;
/// Light outside the field counts only in the total flux. It gets this many rays a spoke, this far apart in ln b.
const TAIL_RAYS: u32 = 6;
const TAIL_STEP: f64 = 0.7;
/// The points of the Lagrange interpolation that moves a ray's flux to an even grid along its spoke.
const STENCIL: usize = 6;
/// The phase in radians between those points on the longest baseline. The error is 0.005 times its sixth power.
const GRID_PHASE: f64 = 0.6;

/// One stretch of every spoke, measured from the critical curve.
struct Cell {
    start: f64,
    end: f64,
    /// Where its ray is.
    node: f64,
    /// The length that the ray stands for.
    weight: f64,
}

impl Cell {
    /// The cell from `rung` to the next. Its weight is that of the midpoint rule over the rungs, whose error falls
    /// exponentially with the step for smooth light.
    fn new(crowding: Crowding, reach: f64, rung: f64) -> Self {
        /// Half the interval, in rungs, over which the map's slope is measured.
        const NUDGE: f64 = 1e-4;
        let offset = |share: f64| crowding.levelled_offset(rung + share, reach);
        let weight = (offset(0.5 + NUDGE) - offset(0.5 - NUDGE)) / (2.0 * NUDGE);
        Self { start: offset(0.0), end: offset(1.0), node: offset(0.5), weight }
    }
}

/// A ray at the distance `b` along a spoke, and the area that it stands for, up to a common factor.
struct Ray {
    spoke: usize,
    b: f64,
    area: f64,
}

/// The rays of one scene.
struct Rays {
    /// Those in the field, and then those outside it.
    all: Vec<Ray>,
    /// How many are in the field.
    in_field: usize,
}

/// A quadrature of the screen, for scenes with one field and one set of baselines.
pub(super) struct Spokes {
    /// The cosine and sine of each spoke's angle from +α.
    headings: Vec<DVec2>,
    cells: Vec<Cell>,
    /// Half the field's width and height, in µas.
    half_field: DVec2,
    /// The step in µas of the even grid along each spoke, on which waves are summed.
    grid_step: f64,
    /// That grid's points on each spoke.
    grid_points: usize,
    /// Each baseline's phase over one step of the grid, to the right and upwards.
    wavenumbers: Vec<DVec2>,
}

/// A scene's light, as shares of its total flux.
pub(super) struct Light {
    pub visibilities: Vec<Complex64>,
    pub in_field: f64,
}

impl Spokes {
    /// The most radians of phase from the field's centre to its side, on the longest baseline.
    pub const MAX_PHASE: f64 = 400.0;

    /// The largest phase, in radians, across one µas. It is never 0, so it may divide.
    pub fn wavenumber(baselines: &[[f64; 2]]) -> f64 {
        baselines.iter().map(|[u, v]| TAU * u.hypot(*v) * MICROARCSECOND).fold(1e-9, f64::max)
    }

    /// For scenes whose θg lies within `theta_g`. The rays in each direction are in proportion to `fineness`.
    pub fn new(baselines: &[[f64; 2]], half_field: [f64; 2], theta_g: [f64; 2], fineness: f64) -> Self {
        let [least_theta_g, greatest_theta_g] = theta_g;
        let half_field = DVec2::from(half_field);
        let corner = half_field.length();
        let wavenumber = Self::wavenumber(baselines);

        // A wave has harmonics round a circle up to its phase there, and the source adds its own.
        let quarter = (wavenumber * corner / 4.0 + SOURCE_SPOKES).max(LEAST_SPOKES);
        let count = 4 * (fineness * quarter).round() as usize;

        let crowding = Crowding { core: CORE, step: CELL_STEP / fineness };
        let reach = REACH.min(REACH_PHASE / (wavenumber * greatest_theta_g));
        // The cells must reach the field's corner from a curve that is off centre, and one reach further for safety.
        let furthest = corner / least_theta_g + 2.0 + reach;
        let rungs = ((furthest / reach + (reach / CORE).ln().max(0.0)) / crowding.step).ceil() as i32;

        let grid_step = GRID_PHASE / fineness.sqrt() / wavenumber;
        let phase = TAU * MICROARCSECOND * grid_step;
        Self {
            headings: even_angles(count).map(DVec2::from_angle).collect(),
            cells: (-rungs..rungs).map(|rung| Cell::new(crowding, reach, rung.into())).collect(),
            half_field,
            grid_step,
            // Spokes start less than GM/c² from the field's centre.
            grid_points: ((corner + greatest_theta_g) / grid_step) as usize + STENCIL,
            // East, towards which u points, is to the left.
            wavenumbers: baselines.iter().map(|[u, v]| DVec2::new(-u, *v) * phase).collect(),
        }
    }

    /// The rays of a scene with this θg and shadow, whose +α points along `roll` in the picture.
    fn rays(&self, theta_g: f64, shadow: Shadow, roll: DVec2) -> Rays {
        let curve = CriticalCurve::distant(shadow, self.headings.len());
        let critical: Vec<f64> = curve.distances().collect();
        let half_field = self.half_field / theta_g;
        let to_edge =
            |along: DVec2| ((half_field - roll * shadow.origin() * along.signum()) / along.abs()).min_element();
        let edges: Vec<f64> = self.headings.iter().map(|&heading| to_edge(roll.rotate(heading))).collect();

        // Rays at one distance from the critical curve take like numbers of steps, so they go into the lanes together.
        let mut all = Vec::with_capacity(self.headings.len() * (self.cells.len() + TAIL_RAYS as usize));
        let widest = curve.widest();
        for cell in self.cells.iter().filter(|cell| widest + cell.node > 0.0) {
            for (spoke, (critical, edge)) in critical.iter().zip(&edges).enumerate() {
                if critical + cell.node > 0.0 && critical + cell.start < *edge {
                    // A cell on the field's edge shrinks smoothly as the edge moves across it.
                    let share = ((edge - critical - cell.start) / (cell.end - cell.start)).min(1.0);
                    let b = critical + cell.start + share * (cell.node - cell.start);
                    all.push(Ray { spoke, b, area: b * share * cell.weight });
                }
            }
        }
        let in_field = all.len();
        for factor in (0..TAIL_RAYS).map(|k| ((f64::from(k) + 0.5) * TAIL_STEP).exp()) {
            let distances = edges.iter().map(|edge| edge * factor).enumerate();
            all.extend(distances.map(|(spoke, b)| Ray { spoke, b, area: b * b * TAIL_STEP }));
        }
        Rays { all, in_field }
    }

    /// The visibilities of a valid scene, whose rays `renderer` traces.
    pub fn light(&self, scene: &Scene, renderer: &Renderer) -> Result<Light> {
        let theta_g = scene.theta_g().unwrap_or(1.0);
        let shadow = scene.spacetime.shadow(scene.camera.inclination);
        let origin = shadow.origin();
        let roll = DVec2::from_angle(scene.camera.position_angle.to_radians());
        let rays = self.rays(theta_g, shadow, roll);
        let point = |ray: &Ray| roll.rotate(DVec2::X * origin + self.headings[ray.spoke] * ray.b).to_array();
        let points: Vec<_> = rays.all.iter().map(point).collect();
        let rendering = renderer.render_one(Request::new(scene).points(&points).vetted())?;
        let intensities = Rendering::asked_for(rendering.samples)?;

        let fluxes = rays.all.iter().zip(intensities).map(|(ray, intensity)| f64::from(intensity) * ray.area);
        let per_total = 1.0 / fluxes.clone().sum::<f64>();
        let steps_a_length = theta_g / self.grid_step;
        let mut grid = vec![0.0; self.headings.len() * self.grid_points];
        for (ray, flux) in rays.all[..rays.in_field].iter().zip(fluxes).filter(|(_, flux)| *flux != 0.0) {
            let line = &mut grid[ray.spoke * self.grid_points..][..self.grid_points];
            spread(line, ray.b * steps_a_length, flux * per_total);
        }

        // The wavenumbers along α and β, padded so that the last lanes can be loaded whole.
        let along = |axis: DVec2| -> Vec<f64> {
            self.wavenumbers.iter().map(|wavenumber| wavenumber.dot(axis)).chain([0.0; MAX_LANES]).collect()
        };
        let wavenumbers = [roll, roll.perp()].map(along);
        let shift = origin * steps_a_length;
        let visibilities =
            with_lanes!(false, lanes => vectorized!(lanes, { self.fourier_sum(lanes, &grid, &wavenumbers, shift) }));
        Ok(Light { visibilities, in_field: grid.iter().sum() })
    }

    /// Each baseline's sum of the fluxes on the `grid`, whose spokes start `shift` steps along α from the centre.
    ///
    /// Along a spoke a wave turns by the same angle at each step, so the spoke needs only one sine and cosine.
    #[inline(always)]
    fn fourier_sum<F: Real>(&self, lanes: F, grid: &[f64], wavenumbers: &[Vec<f64>; 2], shift: f64) -> Vec<Complex64> {
        let [along_alpha, along_beta] = wavenumbers;
        let mut sums = Vec::with_capacity(self.wavenumbers.len() + MAX_LANES);
        // A spoke and its opposite have the same cosines and opposite sines, so they are summed together.
        let (lines, opposites) = grid.split_at(grid.len() / 2);
        let parts: Vec<[f64; 2]> = lines.iter().zip(opposites).map(|(a, b)| [a + b, a - b]).collect();
        for first in (0..self.wavenumbers.len()).step_by(F::LANES) {
            let k_alpha = lanes.load(&along_alpha[first..]);
            let k_beta = lanes.load(&along_beta[first..]);
            let mut re = lanes.splat(0.0);
            let mut im = lanes.splat(0.0);
            for (heading, line) in self.headings.iter().zip(parts.chunks_exact(self.grid_points)) {
                let (turn_sin, turn_cos) = k_alpha.fma(heading.x, k_beta * heading.y).sin_cos();
                let mut sin = lanes.splat(0.0);
                let mut cos = lanes.splat(1.0);
                for &[even, odd] in line {
                    re = cos.fma(even, re);
                    im = sin.fma(odd, im);
                    let next_sin = sin.fma(turn_cos, cos * turn_sin);
                    cos = cos.fma(turn_cos, -sin * turn_sin);
                    sin = next_sin;
                }
            }
            let (sin, cos) = (k_alpha * shift).sin_cos();
            let mut real = [0.0; MAX_LANES];
            let mut imaginary = [0.0; MAX_LANES];
            re.fma(cos, -im * sin).store(&mut real);
            re.fma(sin, im * cos).store(&mut imaginary);
            sums.extend((0..F::LANES).map(|lane| Complex64::new(real[lane].into(), imaginary[lane].into())));
        }
        sums.truncate(self.wavenumbers.len());
        sums
    }
}

/// Shares `flux` at `place` among the nearest points of `line`, so that every slow wave sums as it did.
///
/// The shares are Lagrange's weights: that of point j is Π (place − k)/(j − k) over the other points k.
fn spread(line: &mut [f64], place: f64, flux: f64) {
    /// 1/Π(j − k) over k ≠ j.
    const SCALES: [f64; STENCIL] = [-1.0 / 120.0, 1.0 / 24.0, -1.0 / 12.0, 1.0 / 12.0, -1.0 / 24.0, 1.0 / 120.0];
    let first = (place as usize).saturating_sub(STENCIL / 2 - 1).min(line.len() - STENCIL);
    let gaps: [f64; STENCIL] = std::array::from_fn(|j| place - (first + j) as f64);
    let mut weights = SCALES;
    // The products of the gaps before each point and after it are built up from both ends at once.
    let mut before = flux;
    let mut after = 1.0;
    for j in 0..STENCIL {
        weights[j] *= before;
        weights[STENCIL - 1 - j] *= after;
        before *= gaps[j];
        after *= gaps[STENCIL - 1 - j];
    }
    line[first..].iter_mut().zip(weights).for_each(|(point, weight)| *point += weight);
}

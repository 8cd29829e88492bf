//! A scene's visibilities from a few thousand rays.
//!
//! Pixels would miss the sub-rings or hit them by chance, and a fit would learn to use that. Here rays lie on spokes
//! and crowd towards the critical curve, so the rings are resolved and the sum moves smoothly with the scene.

use std::f64::consts::TAU;

use glam::DVec2;
use num_complex::Complex64;

use crate::lanes::{MAX_LANES, Real, with_lanes};
use crate::picture::MICROARCSECOND;
use crate::spacetime::Shadow;
use crate::{Result, Scene, render};

/// Within this distance of the critical curve, in GM/c², rays are evenly spaced. It is the second sub-ring's width.
const CORE: f64 = 0.01;
/// Beyond this distance they are evenly spaced again.
const REACH: f64 = 2.0;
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
    /// Where its ray is, and the length that the ray stands for.
    node: f64,
    weight: f64,
}

/// A ray at the distance `b` along a spoke, and the area that it stands for, up to a common factor.
struct Ray {
    spoke: usize,
    b: f64,
    area: f64,
}

/// A quadrature of the screen, for scenes with one field and one set of baselines.
pub(super) struct Spokes {
    /// The cosine and sine of each spoke's angle from +α.
    directions: Vec<DVec2>,
    cells: Vec<Cell>,
    /// Half the field's width and height, in µas.
    half_field: [f64; 2],
    /// The even grid's step in µas, and its points on each spoke.
    step: f64,
    points: usize,
    /// Each baseline's phase over one step, to the right and upwards.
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

    /// The largest phase, in radians, across one µas.
    pub fn wavenumber(baselines: &[[f64; 2]]) -> f64 {
        baselines.iter().map(|[u, v]| TAU * u.hypot(*v) * MICROARCSECOND).fold(1e-9, f64::max)
    }

    /// For scenes whose θg lies within `theta_g`. The rays in each direction are in proportion to `fineness`.
    pub fn new(baselines: &[[f64; 2]], half_field: [f64; 2], theta_g: [f64; 2], fineness: f64) -> Self {
        let (wavenumber, corner) = (Self::wavenumber(baselines), half_field[0].hypot(half_field[1]));
        // A wave has harmonics round a circle up to its phase there, and the source adds its own.
        let count = 4 * (fineness * (wavenumber * corner / 4.0 + 3.0).max(10.0)).round() as usize;
        let directions = (0..count).map(|spoke| DVec2::from_angle(TAU * (spoke as f64 + 0.5) / count as f64));

        // The midpoint rule in t, with b − b_c = L asinh((ε/L) sinh t).
        let dt = 0.3 / fineness;
        let reach = REACH.min(5.0 / (wavenumber * theta_g[1]));
        let offset = |t: f64| match t.abs() {
            ..100.0 => reach * (CORE / reach * t.sinh()).asinh(),
            far => (reach * (far + (CORE / reach).ln())).copysign(t),
        };
        let most = (((corner / theta_g[0] + 2.0) / reach + (reach / CORE).ln().max(0.0) + 1.0) / dt).ceil() as i32;
        let cells = (-most..most).map(|index| {
            let t = (f64::from(index) + 0.5) * dt;
            let slope = (offset(t + 1e-4) - offset(t - 1e-4)) / 2e-4;
            Cell { start: offset(t - dt / 2.0), end: offset(t + dt / 2.0), node: offset(t), weight: slope * dt }
        });

        let step = GRID_PHASE / fineness.sqrt() / wavenumber;
        let phase = TAU * MICROARCSECOND * step;
        Self {
            directions: directions.collect(),
            cells: cells.collect(),
            half_field,
            step,
            // Spokes start less than GM/c² from the field's centre.
            points: ((corner + theta_g[1]) / step) as usize + STENCIL,
            wavenumbers: baselines.iter().map(|[u, v]| DVec2::new(-u, *v) * phase).collect(),
        }
    }

    /// The rays of a scene: first those in its field, and from the returned place on those outside it.
    fn rays(&self, scene: &Scene, shadow: Shadow, roll: DVec2) -> (Vec<Ray>, usize) {
        let half_field = DVec2::from(self.half_field) / scene.theta_g().unwrap_or(1.0);
        // The critical curve is symmetric about β = 0.
        let half = self.directions.len() / 2;
        let mut critical: Vec<f64> =
            self.directions[..half].iter().map(|along| shadow.radius(along.to_angle())).collect();
        critical.extend_from_within(..);
        critical[half..].reverse();
        let to_edge =
            |along: DVec2| ((half_field - roll * shadow.origin() * along.signum()) / along.abs()).min_element();
        let edges: Vec<f64> = self.directions.iter().map(|&along| to_edge(roll.rotate(along))).collect();

        // Rays at one distance from the critical curve take like numbers of steps, so they go into the lanes together.
        let mut rays = Vec::with_capacity(self.directions.len() * (self.cells.len() / 2 + 32));
        let deepest = critical.iter().copied().fold(0.0, f64::max);
        for cell in self.cells.iter().filter(|cell| deepest + cell.node > 0.0) {
            for (spoke, (critical, edge)) in critical.iter().zip(&edges).enumerate() {
                if critical + cell.node > 0.0 && critical + cell.start < *edge {
                    let share = ((edge - critical - cell.start) / (cell.end - cell.start)).min(1.0);
                    let b = critical + cell.start + share * (cell.node - cell.start);
                    rays.push(Ray { spoke, b, area: b * share * cell.weight });
                }
            }
        }
        let inside = rays.len();
        for factor in (0..TAIL_RAYS).map(|k| ((f64::from(k) + 0.5) * TAIL_STEP).exp()) {
            let radii = edges.iter().map(|edge| edge * factor).enumerate();
            rays.extend(radii.map(|(spoke, b)| Ray { spoke, b, area: b * b * TAIL_STEP }));
        }
        (rays, inside)
    }

    pub fn light(&self, scene: &Scene) -> Result<Light> {
        let (theta_g, shadow) = (scene.theta_g().unwrap_or(1.0), scene.spacetime.shadow(scene.camera.inclination));
        let (origin, roll) = (shadow.origin(), DVec2::from_angle(scene.camera.position_angle.to_radians()));
        let (rays, inside) = self.rays(scene, shadow, roll);
        let point = |ray: &Ray| roll.rotate(DVec2::X * origin + self.directions[ray.spoke] * ray.b).to_array();
        let intensities = render::intensities(scene, &rays.iter().map(point).collect::<Vec<_>>())?;

        let fluxes = rays.iter().zip(intensities).map(|(ray, intensity)| f64::from(intensity) * ray.area);
        let (per_total, per_step) = (1.0 / fluxes.clone().sum::<f64>(), theta_g / self.step);
        let mut grid = vec![0.0; self.directions.len() * self.points];
        for (ray, flux) in rays[..inside].iter().zip(fluxes).filter(|(_, flux)| *flux != 0.0) {
            spread(&mut grid[ray.spoke * self.points..][..self.points], ray.b * per_step, flux * per_total);
        }

        let on_screen = |axis: DVec2| -> Vec<f64> {
            self.wavenumbers.iter().map(|wavenumber| wavenumber.dot(axis)).chain([0.0; MAX_LANES]).collect()
        };
        let (wavenumbers, shift) = ([roll, roll.perp()].map(on_screen), origin * per_step);
        let visibilities =
            with_lanes!(false, lanes => vectorized!(lanes, { self.fourier_sum(lanes, &grid, &wavenumbers, shift) }));
        Ok(Light { visibilities, in_field: grid.iter().sum() })
    }

    /// Along a spoke a wave turns by the same angle at each step, so the spoke needs only one sine.
    #[inline(always)]
    fn fourier_sum<F: Real>(&self, lanes: F, grid: &[f64], wavenumbers: &[Vec<f64>; 2], shift: f64) -> Vec<Complex64> {
        let mut sums = Vec::with_capacity(self.wavenumbers.len() + MAX_LANES);
        let half = self.directions.len() / 2;
        let (lines, opposites) = grid.split_at(half * self.points);
        // A spoke and its opposite share the cosines, and their sines cancel.
        let parts: Vec<[f64; 2]> = lines.iter().zip(opposites).map(|(a, b)| [a + b, a - b]).collect();
        for first in (0..self.wavenumbers.len()).step_by(F::LANES) {
            let (k_alpha, k_beta) = (lanes.load(&wavenumbers[0][first..]), lanes.load(&wavenumbers[1][first..]));
            let (mut re, mut im) = (lanes.splat(0.0), lanes.splat(0.0));
            for (&DVec2 { x, y }, line) in self.directions.iter().zip(parts.chunks_exact(self.points)) {
                let turn = k_alpha.fma(x, k_beta * y).sin_cos();
                let (mut sin, mut cos) = (lanes.splat(0.0), lanes.splat(1.0));
                for &[even, odd] in line {
                    (re, im) = (cos.fma(even, re), sin.fma(odd, im));
                    (sin, cos) = (sin.fma(turn.1, cos * turn.0), cos.fma(turn.1, -sin * turn.0));
                }
            }
            let (sin, cos) = (k_alpha * shift).sin_cos();
            let mut stored = [[0.0; MAX_LANES]; 2];
            re.fma(cos, -im * sin).store(&mut stored[0]);
            re.fma(sin, im * cos).store(&mut stored[1]);
            sums.extend((0..F::LANES).map(|lane| Complex64::new(stored[0][lane].into(), stored[1][lane].into())));
        }
        sums.truncate(self.wavenumbers.len());
        sums
    }
}

/// Shares `flux` at `place` among the nearest points of `line`, so that every slow wave sums as it did.
fn spread(line: &mut [f64], place: f64, flux: f64) {
    /// 1/Π(j − k) over k ≠ j.
    const SCALES: [f64; STENCIL] = [-1.0 / 120.0, 1.0 / 24.0, -1.0 / 12.0, 1.0 / 12.0, -1.0 / 24.0, 1.0 / 120.0];
    let first = (place as usize).saturating_sub(STENCIL / 2 - 1).min(line.len() - STENCIL);
    let gaps: [f64; STENCIL] = std::array::from_fn(|j| place - (first + j) as f64);
    let (mut weights, mut before, mut after) = (SCALES, flux, 1.0);
    for j in 0..STENCIL {
        weights[j] *= before;
        weights[STENCIL - 1 - j] *= after;
        before *= gaps[j];
        after *= gaps[STENCIL - 1 - j];
    }
    line[first..].iter_mut().zip(weights).for_each(|(point, weight)| *point += weight);
}

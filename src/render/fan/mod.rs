//! A scene's visibilities from a fan of a few thousand rays, for a fit.
//!
//! Pixels would miss the sub-rings or hit them by chance, and a fit would learn to use that. Here rays lie on the
//! [quadrature](super::quadrature)'s spokes and crowd towards the critical curve, so the rings are resolved.
//! Every scene gets the same spokes and cells, so the sum moves smoothly with the scene.

mod cpu;

use std::f64::consts::TAU;
use std::num::NonZeroUsize;
use std::ops::Range;
use std::sync::LazyLock;

use gauss_quad::GaussLegendre;
use glam::DVec2;
use num_complex::Complex64;

use super::gpu::Gpu;
use super::quadrature::{CriticalCurve, Crowding, even_angles};
use super::{Backend, Renderer};
use crate::picture::MICROARCSECOND;
use crate::program::{Output, Program, Purpose};
use crate::{Result, Scene};

/// Rays are evenly spaced no further out than this many radians of the longest baseline's phase from the critical curve.
const REACH_PHASE: f64 = 5.0;
/// Each quarter of the screen gets this many spokes for the source's own harmonics, and this many at least.
const SOURCE_SPOKES: f64 = 3.0;
const LEAST_SPOKES: f64 = 10.0;
/// Light outside the field counts only in the total flux. It gets this many rays a spoke.
pub(super) const TAIL_RAYS: usize = 6;
/// The points of the Lagrange interpolation that moves a ray's flux to an even grid along its spoke.
const STENCIL: usize = 6;
/// The phase in radians between those points on the longest baseline. The error is 0.005 times its sixth power.
const GRID_PHASE: f64 = 0.6;

/// How the rays lie along a spoke at a fineness of 1. Lengths are in GM/c².
#[derive(Clone, Copy)]
pub(crate) struct Spacing {
    /// Within this distance of the critical curve, rays are evenly spaced.
    core: f64,
    /// Beyond it, this is the logarithm of the ratio of neighbouring rays' distances from the curve.
    step: f64,
    /// They are evenly spaced again beyond this distance.
    reach: f64,
    /// Beyond this one they thin out, in proportion to their distance.
    outskirts: Option<f64>,
}

impl Spacing {
    /// For gas that is about GM/c² wide or more. The core is the second sub-ring's width.
    pub const EVEN: Self = Self { core: 0.01, step: 0.3, reach: 2.0, outskirts: None };
    /// For thinner gas near the black hole, with about as many rays.
    pub const CENTRAL: Self = Self { core: 0.02, step: 0.25, reach: 1.0, outskirts: Some(4.0) };

    /// The fineness at which the rays of a valid scene lie half as far apart as its gas is wide, if it has any gas.
    pub fn fineness_for(self, scene: &Scene) -> Option<f64> {
        /// Gas at a radius r appears about r − 4 outside the critical curve.
        const CURVE_LESS_LENSING: f64 = 4.0;
        /// Lensing lifts the far side of the gas, so that even from the side it is no flatter than this.
        const FLATTEST: f64 = 0.3;
        let outline = scene.outline()?;
        let flattening = scene.camera.inclination.to_radians().cos().abs().max(outline.thickness).max(FLATTEST);
        let half_width = 0.5 * (outline.annulus.outer - outline.annulus.inner) * flattening;
        let distance = (outline.annulus.outer - CURVE_LESS_LENSING).max(0.0);
        let gap = self.step * self.reach * self.outskirts.map_or(1.0, |outskirts| (distance / outskirts).hypot(1.0));
        Some(2.0 * gap / half_width)
    }
}

/// One stretch of every spoke, measured from the critical curve.
pub(super) struct Cell {
    pub start: f64,
    pub end: f64,
    /// Where its ray is.
    pub node: f64,
    /// The length that the ray stands for.
    pub weight: f64,
}

impl Cell {
    /// The cell from `rung` to the next. Its weight is that of the midpoint rule over the rungs, whose error falls
    /// exponentially with the step for smooth light.
    fn new(Spacing { core, step, reach, outskirts }: Spacing, rung: f64) -> Self {
        /// Half the interval, in rungs, over which the map's slope is measured.
        const NUDGE: f64 = 1e-4;
        let offset = |share: f64| {
            let even = Crowding { core, step }.levelled_offset(rung + share, reach);
            outskirts.filter(|_| even > 0.0).map_or(even, |outskirts| outskirts * (even / outskirts).sinh())
        };
        let weight = (offset(0.5 + NUDGE) - offset(0.5 - NUDGE)) / (2.0 * NUDGE);
        Self { start: offset(0.0), end: offset(1.0), node: offset(0.5), weight }
    }
}

/// The cells beyond the field, the nearest first. They are the Gauss–Legendre rule in x, the distance to the field's edge
/// over that to the ray, which runs from 1 to 0. Light that fades as a power of the distance is a polynomial in x.
static TAIL: LazyLock<[Cell; TAIL_RAYS]> = LazyLock::new(|| {
    let mut rule = GaussLegendre::new(const { NonZeroUsize::new(TAIL_RAYS).unwrap() }).into_node_weight_pairs();
    rule.sort_by(|a, b| b.0.total_cmp(&a.0));
    std::array::from_fn(|ray| {
        let (node, weight) = rule[ray];
        let x = node.midpoint(1.0);
        Cell { start: x.recip(), end: x.recip(), node: x.recip(), weight: 0.5 * weight / x }
    })
});

/// A quadrature of the screen, for scenes with one field and one set of baselines.
pub(crate) struct Fan {
    /// The cosine and sine of each spoke's angle from +α.
    pub(super) headings: Vec<DVec2>,
    pub(super) cells: Vec<Cell>,
    /// The cells beyond the field. Their nodes are in units of the distance to its edge, and their weights in ln b.
    pub(super) tail: &'static [Cell; TAIL_RAYS],
    /// Half the field's width and height, in µas.
    half_field: DVec2,
    /// The step in µas of the even grid along each spoke, on which waves are summed.
    grid_step: f64,
    /// That grid's points on each spoke.
    pub(super) grid_points: usize,
    /// Each baseline's phase over one step of the grid, to the right and upwards.
    pub(super) waves: Vec<DVec2>,
}

/// A fan as it lies on the picture of one scene. Lengths are in GM/c².
pub(super) struct Placed {
    /// Where the spokes start.
    pub origin: DVec2,
    pub spokes: Vec<Spoke>,
    /// The fan's cells that have a ray on any spoke.
    pub cells: Range<usize>,
    /// The steps of the even grid in each GM/c².
    pub steps_a_length: f64,
}

pub(super) struct Spoke {
    pub heading: DVec2,
    /// The distances to the critical curve and to the field's edge.
    pub critical: f64,
    pub edge: f64,
}

/// A scene's light. Its shares are not finite if it has none.
pub(crate) struct Light {
    /// Stokes I on each baseline, and then Q and U if the scene is polarised, as shares of the total flux.
    pub visibilities: Vec<Complex64>,
    /// The share of the total flux that lies in the field.
    pub in_field: f64,
    /// The total flux in Jy.
    pub flux: f64,
}

/// What a back end sums over a fan's rays, each weighted by its area for one radian between spokes.
pub(super) struct Sums {
    /// For each plane in turn, the sum of each wave and then the plain sum over the field.
    pub waves: Vec<Complex64>,
    /// The sum of the intensity over the whole screen.
    pub total: f64,
}

/// The planes of a program's output that a fan sums: Stokes I, or I, Q and U.
pub(super) fn plane_count(program: &Program) -> usize {
    if program.variant.output == Output::Stokes { 3 } else { 1 }
}

impl Fan {
    /// The most radians of phase from the field's centre to its side, on the longest baseline.
    pub const MAX_PHASE: f64 = 400.0;

    /// The largest phase, in radians, across one µas. It is never 0, so it may divide.
    pub fn wavenumber(baselines: &[[f64; 2]]) -> f64 {
        baselines.iter().map(|[u, v]| TAU * u.hypot(*v) * MICROARCSECOND).fold(1e-9, f64::max)
    }

    /// For scenes whose θg lies within `theta_g`. The rays in each direction are in proportion to `fineness`.
    pub fn new(
        baselines: &[[f64; 2]],
        half_field: [f64; 2],
        theta_g: [f64; 2],
        spacing: Spacing,
        fineness: f64,
    ) -> Self {
        let [least_theta_g, greatest_theta_g] = theta_g;
        let half_field = DVec2::from(half_field);
        let corner = half_field.length();
        let wavenumber = Self::wavenumber(baselines);

        // A wave has harmonics round a circle up to its phase there, and the source adds its own.
        let quarter = (wavenumber * corner / 4.0 + SOURCE_SPOKES).max(LEAST_SPOKES);
        let count = 4 * (fineness * quarter).round() as usize;

        let reach = spacing.reach.min(REACH_PHASE / (wavenumber * greatest_theta_g));
        // Even in the field's corner, rays must lie no more of a wave apart than they do at that reach.
        let outskirts = spacing.outskirts.map(|outskirts| outskirts.max(reach * wavenumber * corner / REACH_PHASE));
        let spacing = Spacing { step: spacing.step / fineness, reach, outskirts, ..spacing };
        // The cells must reach the field's corner from a curve that is off centre, and one reach further for safety.
        let furthest = corner / least_theta_g + 2.0 + reach;
        let rungs = ((furthest / reach + (reach / spacing.core).ln().max(0.0)) / spacing.step).ceil() as i32;

        let grid_step = GRID_PHASE / fineness.sqrt() / wavenumber;
        let phase = TAU * MICROARCSECOND * grid_step;
        Self {
            headings: even_angles(count).map(DVec2::from_angle).collect(),
            cells: (-rungs..rungs)
                .map(|rung| Cell::new(spacing, rung.into()))
                .take_while(|cell| cell.start < 2.0 * furthest)
                .collect(),
            tail: &TAIL,
            half_field,
            grid_step,
            // Spokes start less than GM/c² from the field's centre.
            grid_points: ((corner + greatest_theta_g) / grid_step) as usize + STENCIL,
            // East, towards which u points, is to the left.
            waves: baselines.iter().map(|[u, v]| DVec2::new(-u, *v) * phase).collect(),
        }
    }

    /// Lays the fan on a valid scene's picture.
    fn place(&self, scene: &Scene) -> Placed {
        let theta_g = scene.theta_g().unwrap_or(1.0);
        let shadow = scene.critical_curve();
        let roll = DVec2::from_angle(scene.camera.position_angle.to_radians());
        let origin = roll * shadow.origin();
        let curve = CriticalCurve::distant(shadow, self.headings.len());
        let half_field = self.half_field / theta_g;
        let spoke = |(&heading, critical): (&DVec2, f64)| {
            let heading = roll.rotate(heading);
            Spoke { heading, critical, edge: ((half_field - origin * heading.signum()) / heading.abs()).min_element() }
        };
        let spokes: Vec<_> = self.headings.iter().zip(curve.distances()).map(spoke).collect();
        let widest = curve.widest();
        let furthest = spokes.iter().map(|spoke| spoke.edge - spoke.critical).fold(f64::MIN, f64::max);
        let first = self.cells.partition_point(|cell| widest + cell.node <= 0.0);
        let end = self.cells.partition_point(|cell| cell.start < furthest).max(first);
        Placed { origin, spokes, cells: first..end, steps_a_length: theta_g / self.grid_step }
    }

    /// The light of the scene whose rays gave these sums.
    fn light(&self, scene: &Scene, Sums { waves, total }: Sums) -> Light {
        use crate::constants::JANSKY_IN_CGS;
        let count = self.waves.len();
        let per_total = total.recip();
        let own_flux = scene.character().and_then(|source| source.own_brightness).and(scene.solid_angle());
        let own_flux =
            own_flux.map(|solid_angle| JANSKY_IN_CGS * solid_angle * total * TAU / self.headings.len() as f64);
        Light {
            visibilities: waves
                .chunks(count + 1)
                .flat_map(|plane| &plane[..count])
                .map(|sum| sum * per_total)
                .collect(),
            in_field: waves[count].re * per_total,
            // A source that has no brightness of its own and is given no flux has 1 Jy, as its image does.
            flux: scene.units.flux.or(own_flux).unwrap_or(1.0),
        }
    }

    /// The distance along a spoke of a cell's ray, and the area that it stands for, if the cell lies in the field there.
    #[inline(always)]
    fn ray(cell: &Cell, &Spoke { critical, edge, .. }: &Spoke) -> Option<(f64, f64)> {
        (critical + cell.node > 0.0 && critical + cell.start < edge).then(|| {
            // A cell on the field's edge shrinks smoothly as the edge moves across it.
            let share =
                if critical + cell.end < edge { 1.0 } else { (edge - critical - cell.start) / (cell.end - cell.start) };
            let b = critical + cell.start + share * (cell.node - cell.start);
            (b, b * share * cell.weight)
        })
    }
}

impl Renderer {
    /// The back end that makes a fan's sums, unless a scene is beyond it.
    pub(crate) fn backend_of_fans(&self) -> Backend {
        match self.device.backend {
            Backend::F64 => Backend::F64,
            _ if self.uses_gpu(0.0) => Backend::Gpu,
            _ => Backend::Cpu,
        }
    }

    /// The light of each of some valid scenes. On a GPU they go in one dispatch, and only their sums come back.
    pub(crate) fn lights(&self, fan: &Fan, scenes: &[Scene]) -> Result<Vec<Light>> {
        self.attempt(0.0, |renderer| {
            let prepare = |scene: &Scene| {
                let placed = fan.place(scene);
                let edge = placed.spokes.iter().map(|spoke| spoke.edge).fold(0.0, f64::max);
                let reach = edge * fan.tail[TAIL_RAYS - 1].node;
                let output = if scene.image.stokes { Output::Stokes } else { Output::Intensity };
                Ok((renderer.program(scene, Purpose::plain(output), Some(reach))?, placed))
            };
            let prepared: Vec<(Program, Placed)> = scenes.iter().map(prepare).collect::<Result<_>>()?;
            let mut lights = Vec::with_capacity(scenes.len());
            for alike in
                prepared.chunk_by(|(one, _), (next, _)| one.double == next.double && one.shares_shader_with(next))
            {
                let at_once = Gpu::fans_a_batch(fan, &alike[0].0);
                let (backend, made) = match renderer.gpu_of(&alike[0].0).filter(|_| at_once > 0) {
                    Some(gpu) => {
                        let batches = alike.chunks(at_once).map(|batch| gpu.fan_sums(fan, batch, renderer.context()));
                        (Backend::Gpu, batches.collect::<Result<Vec<_>>>()?.into_iter().flatten().collect())
                    }
                    None => {
                        renderer.context().check()?;
                        let made = alike.iter().map(|(program, placed)| fan.sums(program, placed));
                        (super::cpu::backend(&alike[0].0), made.collect::<Vec<_>>())
                    }
                };
                for (sums, statistics) in made {
                    renderer.count(backend, statistics);
                    lights.push(fan.light(&scenes[lights.len()], sums));
                }
            }
            Ok(lights)
        })
    }
}

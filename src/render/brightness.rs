//! How bright a source is: its whole light, which fixes the scale in Jy, and its bright parts, which fix the exposure.

use std::f64::consts::TAU;

use rayon::prelude::*;

use super::job::{Job, Pixels};
use super::spokes::{Curve, finest_scale, narrowness};
use super::{Renderer, beyond_single, cpu, lock};
use crate::constants::RAYLEIGH_JEANS;
use crate::picture::ValueUnit;
use crate::program::{Output, Program};
use crate::scene::{Scene, SourceKind};
use crate::{Error, Result};

/// Jy in one erg/(s cm² Hz).
const JANSKY_IN_CGS: f64 = 1e23;

/// The distance from the screen's centre beyond which a distant camera sees no light that matters.
fn extent(scene: &Scene) -> f64 {
    let outermost = match scene.source.kind {
        SourceKind::Rings => scene.rings.mu.max(0.0) + scene.rings.sigma * (6.0 - scene.rings.gamma).sinh(),
        SourceKind::Flow => 9.0 * scene.flow.radius,
        SourceKind::Hotspot => scene.hotspot.radius + 6.0 * scene.hotspot.sigma,
        _ => scene.disk.outer_radius,
    };
    outermost + 2.0 * scene.spacetime.isco() + 10.0
}

/// Points of a distant camera's picture, and the area in (GM/c²)² that each stands for, covering all of the source.
/// They lie on `spokes` lines from the shadow's centre, ever closer near its edge by a factor e^`growth` each.
fn screen_rule(scene: &Scene, spokes: usize, growth: f64) -> (Vec<[f64; 2]>, Vec<f64>) {
    let (curve, finest, extent) = (Curve::new(scene, 64), finest_scale(scene), extent(scene));
    // A tilted disk is squeezed towards β = 0, so the spokes crowd there too.
    let crowding = if scene.source.kind == SourceKind::Flow { 0.5 } else { 0.98 }
        * scene.camera.inclination.to_radians().sin().powi(4);
    let (mut points, mut areas) = (Vec::new(), Vec::new());
    for spoke in 0..spokes {
        let even = TAU * (spoke as f64 + 0.5) / spokes as f64;
        let (chi, width) =
            (even - 0.5 * crowding * (2.0 * even).sin(), (1.0 - crowding * (2.0 * even).cos()) * TAU / spokes as f64);
        let (edge, direction) = (curve.radius(chi), curve.direction(chi));
        // Shifts by the golden ratio let sharp rims average out over the spokes.
        let first = -(edge / finest).asinh() + growth * ((spoke as f64 + 0.5) * 0.618_033_988_749_895).fract();
        let (mut up, ratio) = (0.5 * finest * first.exp(), growth.exp());
        loop {
            let down = 0.25 * finest * finest / up;
            let radius = edge + up - down;
            if radius > extent {
                break;
            }
            points.push((curve.origin + direction * radius).to_array());
            areas.push(radius * (up + down) * growth * width);
            up *= ratio;
        }
    }
    (points, areas)
}

/// The source's own intensity at points of a valid scene's picture, in `f32` on this thread, with little set-up.
pub(crate) fn intensities(scene: &Scene, points: &[[f64; 2]]) -> Result<Vec<f32>> {
    Ok(cpu::run(&Program::new(scene, Output::Intensity, false)?, &Job::points(points)).0.swap_remove(0))
}

/// The first channel at some points, always from the processor, so that every back end gets the same scales.
fn probe(program: &Program, points: &[[f64; 2]]) -> Vec<f32> {
    let chunks = points.par_chunks(4096).map(|points| cpu::run(program, &Job::points(points)).0.swap_remove(0));
    chunks.flatten_iter().collect()
}

/// Of positive values with weights, the one that `share` of the weight lies above.
fn exceeded(mut lit: Vec<(f64, f64)>, share: f64) -> f64 {
    lit.retain(|(value, _)| *value > 0.0 && value.is_finite());
    lit.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
    let mut left = share * lit.iter().map(|(_, weight)| weight).sum::<f64>();
    let reached = lit.into_iter().find(|(_, weight)| {
        left -= weight;
        left <= 0.0
    });
    reached.map_or(0.0, |(value, _)| value)
}

impl Renderer {
    /// The value of a program's first channel that only its brightest parts exceed: 15% of the light for a distant
    /// camera, whatever the field and size, and 8% of the lit area for a near one, whose sub-rings can hold most light.
    pub(super) fn bright_level(&self, scene: &Scene, program: &Program) -> f64 {
        if scene.is_near() {
            const SIDE: f64 = 64.0;
            let (size, mut coarse) = (scene.image.size, program.clone());
            let shrink = size.width.max(size.height) as f64 / SIDE;
            coarse.uniforms.pixel *= shrink;
            let [columns, rows] = [size.width, size.height].map(|side| (side as f64 / shrink).ceil() as usize);
            let pixels = Pixels::Grid { corner: [columns, rows].map(|side| 0.5 - 0.5 * side as f64), columns, rows };
            let (planes, _) = cpu::run(&coarse, &Job { pixels, samples: 1 });
            exceeded(planes[0].iter().map(|&value| (f64::from(value), 1.0)).collect(), 0.08)
        } else {
            let (points, areas) = screen_rule(scene, 48, 0.3);
            let values: Vec<_> = probe(program, &points).into_iter().map(f64::from).collect();
            let light = values.iter().zip(&areas).map(|(value, area)| (*value, value * area));
            let level = exceeded(light.collect(), 0.15);
            if scene.source.kind != SourceKind::Disk {
                return level;
            }
            // At high spin a sliver holds most of the light, and exposing for it would leave the disk black.
            let inner = values.into_iter().zip(areas).zip(&points).filter(|(_, point)| point[0].hypot(point[1]) < 25.0);
            let median = exceeded(inner.map(|(sample, _)| sample).collect(), 0.5);
            if median > 0.0 { level.min(80.0 * median) } else { level }
        }
    }

    /// ∫ I dα dβ over all orders and the whole screen, in the source's own unit. A spot's is its mean over an orbit.
    fn luminosity(&self, scene: &Scene) -> Result<f64> {
        let mut source = Scene {
            image: Default::default(),
            picture: Default::default(),
            telescope: Default::default(),
            ..scene.clone()
        };
        source.camera = Default::default();
        (source.camera.inclination, source.camera.azimuth) = (scene.camera.inclination, scene.camera.azimuth);
        if let Some((_, sum)) = lock(&self.luminosity).as_ref().filter(|held| held.0 == source) {
            return Ok(*sum);
        }
        let growth = (0.5 * narrowness(&source)).clamp(0.01, 0.12);
        let (spokes, moments) = match source.source.kind {
            SourceKind::Hotspot => (509, 12),
            // Sharp rims average out over many spokes.
            SourceKind::Disk => (1021, 1),
            _ => (if growth < 0.12 { 509 } else { 127 }, 1),
        };
        let (points, areas) = screen_rule(&source, spokes, growth);
        let mut program =
            Program::new(&source, Output::Intensity, beyond_single(&source, Some(extent(&source)))?.is_some())?;
        let mut sum = 0.0;
        for _ in 0..moments {
            program.uniforms.spot_phase += TAU / f64::from(moments);
            sum +=
                probe(&program, &points).iter().zip(&areas).map(|(&value, area)| f64::from(value) * area).sum::<f64>();
        }
        let sum = sum / f64::from(moments);
        *lock(&self.luminosity) = Some((source, sum));
        Ok(sum)
    }

    /// What turns the source's own intensity into the unit of the scene's image.
    pub(super) fn unit_factor(&self, scene: &Scene) -> Result<f64> {
        let (unit, Some(solid_angle)) = (scene.value_unit(), scene.solid_angle()) else { return Ok(1.0) };
        if !matches!(unit, ValueUnit::JyPerPixel | ValueUnit::Kelvin) {
            return Ok(1.0);
        }
        // Jy in each (GM/c²)².
        let jansky = match scene.units.flux {
            None if scene.source.kind == SourceKind::Flow => JANSKY_IN_CGS * solid_angle,
            flux => match self.luminosity(scene)? {
                0.0 => 0.0,
                sum => flux.unwrap_or(1.0) / sum,
            },
        };
        let factor = match unit {
            ValueUnit::Kelvin => jansky / solid_angle * RAYLEIGH_JEANS / (scene.units.frequency * 1e9).powi(2),
            _ => jansky * (scene.field()? / scene.image.size.width as f64).powi(2),
        };
        if factor.is_finite() {
            Ok(factor)
        } else {
            Err(Error::input("the source gives too little light to scale to units.flux"))
        }
    }
}

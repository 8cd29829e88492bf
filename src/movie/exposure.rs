//! The exposure of a movie's frames.
//!
//! If each frame were exposed by itself, a spot that brightens would look steady and all else would flicker. So some
//! frames are first rendered small, and they set one colour scale for all. True colour cannot be bent as a scale can, so
//! where its light changes more than one exposure could show, the exposure follows a part of the change.

use super::plan::Plan;
use crate::render::scale::{bend, may_bend};
use crate::scene::{Quantity, Samples, Size};
use crate::{Renderer, Result, Scene};

/// The most frames that are looked at beforehand. A hot spot's flare lasts longer than this share of its orbit.
const PROBES: usize = 24;
/// The pixels on the longer side of those frames, and the rays along a pixel's side.
const PROBE_SIDE: usize = 96;
const PROBE_SAMPLES: u32 = 2;
/// The range of `picture.max`.
const LEVELS: [f64; 2] = [1e-30, 1e30];
/// The factor by which the faintest frame in true colour may look darker than the brightest.
const LATITUDE: f64 = 4.0;

/// The levels that one frame would have by itself. They are surface brightnesses and not pixels' values, so that a zoom
/// does not change the exposure.
#[derive(Clone, Copy)]
struct Probe {
    frame: usize,
    min: f64,
    max: f64,
    /// The level of the body of the gas, if the colour scale may be bent for it.
    body: Option<f64>,
}

/// The ends of each frame's colour scale, and its shape.
pub(super) struct Exposure {
    min: f64,
    /// Some frames in order, each with the logarithm of its greatest level. Those between them are interpolated.
    ends: Vec<(usize, f64)>,
    softening: Option<f64>,
}

/// The value of one of the scene's pixels where the surface brightness is 1.
fn pixel_value(scene: &Scene) -> Result<f64> {
    let pixel = scene.pixel()?;
    Ok(pixel * pixel / scene.value_unit().pixel_flux(pixel))
}

impl Probe {
    /// It is `None` if the scene shows nothing.
    fn of(frame: usize, scene: &Scene, renderer: &Renderer) -> Result<Option<Self>> {
        let value = pixel_value(scene)?;
        let body = if may_bend(scene) && !scene.is_true_color() { renderer.body_level(scene)? } else { None };
        let body = body.map(|body| body / value);
        Ok(renderer.automatic_levels(scene)?.map(|[min, max]| Self { frame, min, max: max / value, body }))
    }

    /// Looks at evenly spread frames in small, and leaves out those that show nothing.
    fn all(plan: &Plan, renderer: &Renderer) -> Result<Vec<Self>> {
        // What is said of these small frames need not hold for the real ones, which make their own remarks.
        let renderer = renderer.unheard();
        let mut probes = Vec::new();
        for frame in plan.spread(PROBES.min(plan.frames)) {
            let mut small = plan.scene(frame)?;
            let Size { width, height } = small.image.size;
            let shrink = width.max(height).div_ceil(PROBE_SIDE);
            small.image.size = Size { width: width.div_ceil(shrink), height: height.div_ceil(shrink) };
            // A plain grid is quick, but would miss a sub-ring that is shown alone.
            if small.image.order.is_none() {
                small.image.samples = Samples::Grid(PROBE_SAMPLES);
            }
            probes.extend(Self::of(frame, &small, &renderer)?);
        }
        Ok(probes)
    }
}

impl Exposure {
    /// Exposes for the brightest frame. A fall has no such thing, as the light grows without bound towards r = 0, and
    /// is exposed for a frame of middling brightness.
    pub fn choose(plan: &Plan, renderer: &Renderer) -> Result<Self> {
        let mut probes = Probe::all(plan, renderer)?;
        let first = plan.scene(0)?;
        if let Some(following) = Self::following(&probes).filter(|_| first.is_true_color() && first.has_gas()) {
            if first.picture.max.is_none() {
                renderer.context().note(format!(
                    "the light changes more than {LATITUDE}-fold, so the exposure follows it; set picture.max to hold it"
                ));
            }
            return Ok(following);
        }
        probes.sort_by(|a, b| a.max.total_cmp(&b.max));
        let chosen = if plan.fall.is_some() { probes.get(probes.len() / 2) } else { probes.last() };

        // Thin rings are brighter at full size than in a probe, so the chosen frame is measured again.
        let frame = chosen.map_or(0, |probe| probe.frame);
        let scene = plan.scene(frame)?;
        let in_the_dark = Probe { frame, min: 0.0, max: 1.0 / pixel_value(&scene)?, body: None };
        let full = Probe::of(frame, &scene, renderer)?.unwrap_or(in_the_dark);
        let faintest = probes.iter().filter_map(|probe| probe.body).reduce(f64::min);
        Ok(Self {
            min: probes.iter().map(|probe| probe.min).fold(full.min, f64::min),
            ends: vec![(frame, full.max.ln())],
            softening: faintest.filter(|_| first.picture.max.is_none()).and_then(|body| bend(body / full.max)),
        })
    }

    /// An exposure that brings the probes within the `LATITUDE`, about their middle, or `None` if they are so already.
    fn following(probes: &[Probe]) -> Option<Self> {
        let levels: Vec<f64> = probes.iter().map(|probe| probe.max.ln()).collect();
        let least = levels.iter().copied().reduce(f64::min)?;
        let most = levels.iter().copied().reduce(f64::max)?;
        let followed = 1.0 - LATITUDE.ln() / (most - least);
        let end = |probe: usize| {
            // A near camera's probes are a little noisy, so each is averaged with its neighbours.
            let is_inner = 0 < probe && probe + 1 < levels.len() && levels.len() == PROBES;
            let level = if is_inner { levels[probe - 1..=probe + 1].iter().sum::<f64>() / 3.0 } else { levels[probe] };
            (probes[probe].frame, level.mul_add(followed, least.midpoint(most) * (1.0 - followed)))
        };
        (followed > 0.0).then(|| Self { min: 0.0, ends: (0..probes.len()).map(end).collect(), softening: None })
    }

    fn end(&self, frame: usize) -> f64 {
        let next = self.ends.partition_point(|(known, _)| *known < frame);
        let (before, low) = self.ends[next.saturating_sub(1)];
        let (after, high) = self.ends[next.min(self.ends.len() - 1)];
        let share = if after > before { (frame - before) as f64 / (after - before) as f64 } else { 0.0 };
        (low + share * (high - low)).exp()
    }

    /// Sets in the `scene` of one frame what the user has left automatic.
    pub fn apply(&self, frame: usize, scene: &mut Scene) -> Result<()> {
        let max = (self.end(frame) * pixel_value(scene)?).clamp(LEVELS[0], LEVELS[1]);
        if self.softening.is_some() && may_bend(scene) {
            scene.picture.softening = self.softening;
        }
        let style = &mut scene.picture;
        let max = *style.max.get_or_insert(max);
        // The start of an intensity's scale follows from its end.
        if scene.image.quantity != Quantity::Intensity && 0.0 < self.min && self.min < max {
            style.min.get_or_insert(self.min);
        }
        Ok(())
    }
}

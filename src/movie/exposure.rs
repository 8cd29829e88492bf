//! One exposure for a whole movie.
//!
//! If each frame were exposed by itself, a spot that brightens would look steady and all else would flicker. So some
//! frames are first rendered small, and one of them sets the ends of the colour scale for all.

use super::plan::Plan;
use crate::scene::{Quantity, Samples, Size};
use crate::{Renderer, Result, Scene};

/// The most frames that are looked at beforehand. A hot spot's flare lasts longer than this share of its orbit.
const PROBES: usize = 24;
/// The pixels on the longer side of those frames, and the rays along a pixel's side.
const PROBE_SIDE: usize = 96;
const PROBE_SAMPLES: u32 = 2;
/// The range of `picture.max`.
const LEVELS: [f64; 2] = [1e-30, 1e30];

/// The ends of the colour scale.
#[derive(Clone, Copy)]
pub(super) struct Exposure {
    min: f64,
    /// It is a surface brightness and not a pixel's value, so that a zoom does not change the exposure.
    max: f64,
}

/// A frame that was looked at, and the exposure that it would have by itself.
struct Probe {
    frame: usize,
    exposure: Exposure,
}

/// The value of one of the scene's pixels where the surface brightness is 1.
fn pixel_value(scene: &Scene) -> Result<f64> {
    let pixel = scene.pixel()?;
    Ok(pixel * pixel / scene.value_unit().pixel_flux(pixel))
}

impl Exposure {
    /// Exposes for the brightest frame. A fall has no such thing, as the light grows without bound towards r = 0, and
    /// is exposed for a frame of middling brightness.
    pub fn choose(plan: &Plan, renderer: &Renderer) -> Result<Self> {
        let mut probes = Self::probe(plan, renderer)?;
        probes.sort_by(|a, b| a.exposure.max.total_cmp(&b.exposure.max));
        let chosen = if plan.fall.is_some() { probes.get(probes.len() / 2) } else { probes.last() };

        // Thin rings are brighter at full size than in a probe, so the chosen frame is measured again.
        let scene = plan.scene(chosen.map_or(0, |probe| probe.frame))?;
        let in_the_dark = Self { min: 0.0, max: 1.0 / pixel_value(&scene)? };
        let full = Self::of(&scene, renderer)?.unwrap_or(in_the_dark);
        Ok(Self { min: probes.iter().map(|probe| probe.exposure.min).fold(full.min, f64::min), ..full })
    }

    /// The exposure of one scene by itself, or `None` if it shows nothing.
    fn of(scene: &Scene, renderer: &Renderer) -> Result<Option<Self>> {
        let value = pixel_value(scene)?;
        Ok(renderer.automatic_levels(scene)?.map(|[min, max]| Self { min, max: max / value }))
    }

    /// Looks at evenly spread frames in small, and leaves out those that show nothing.
    fn probe(plan: &Plan, renderer: &Renderer) -> Result<Vec<Probe>> {
        // What is said of these small frames need not hold for the real ones, which make their own remarks.
        let renderer = renderer.unheard();
        let count = PROBES.min(plan.frames);
        let mut probes = Vec::new();
        for frame in (0..count).map(|probe| probe * (plan.frames - 1) / (count - 1)) {
            let mut small = plan.scene(frame)?;
            let Size { width, height } = small.image.size;
            let shrink = width.max(height).div_ceil(PROBE_SIDE);
            small.image.size = Size { width: width.div_ceil(shrink), height: height.div_ceil(shrink) };
            // A plain grid is quick, but would miss a sub-ring that is shown alone.
            if small.image.order.is_none() {
                small.image.samples = Samples::Grid(PROBE_SAMPLES);
            }
            probes.extend(Self::of(&small, &renderer)?.map(|exposure| Probe { frame, exposure }));
        }
        Ok(probes)
    }

    /// Sets those ends of the scale that the user has left automatic.
    pub fn apply(&self, scene: &mut Scene) -> Result<()> {
        let max = (self.max * pixel_value(scene)?).clamp(LEVELS[0], LEVELS[1]);
        let style = &mut scene.picture;
        let max = *style.max.get_or_insert(max);
        // The start of an intensity's scale follows from its end.
        if scene.image.quantity != Quantity::Intensity && 0.0 < self.min && self.min < max {
            style.min.get_or_insert(self.min);
        }
        Ok(())
    }
}

//! One exposure for a whole movie.

use super::Plan;
use crate::compare::pixel_flux;
use crate::scene::{Quantity, Samples, Size};
use crate::{Renderer, Result, Scene};

/// The frames that are looked at beforehand, and the pixels on their longer side.
const PROBES: usize = 24;
const PROBE_SIDE: usize = 96;

/// The ends of the colour scale. The upper one is a surface brightness, so that a zoom does not change the exposure.
pub(super) struct Exposure {
    min: f64,
    max: f64,
}

/// What takes a surface brightness to the value of one of the scene's pixels.
fn pixel_value(scene: &Scene) -> Result<f64> {
    let pixel = scene.pixel()?;
    Ok(pixel * pixel / pixel_flux(scene.value_unit(), pixel))
}

impl Exposure {
    /// Exposes for the brightest frame. A fall has no such thing, as the light grows without bound towards r = 0, and
    /// is exposed for a frame of middling brightness.
    pub fn choose(plan: &Plan, renderer: &Renderer) -> Result<Self> {
        let levels = |scene: &Scene| -> Result<Option<Self>> {
            let value = pixel_value(scene)?;
            Ok(renderer.automatic_levels(scene)?.map(|[min, max]| Self { min, max: max / value }))
        };
        let (frames, Size { width, height }) = (plan.movie.frames, plan.movie.scene.image.size);
        let shrink = width.max(height).div_ceil(PROBE_SIDE);
        let count = PROBES.min(frames);
        let mut probes = Vec::new();
        for frame in (0..count).map(|probe| probe * (frames - 1) / (count - 1)) {
            let mut small = plan.scene(frame)?;
            small.image.size = Size { width: width.div_ceil(shrink), height: height.div_ceil(shrink) };
            if small.image.order.is_none() {
                small.image.samples = Samples::Grid(2);
            }
            probes.extend(levels(&small)?.map(|levels| (frame, levels)));
        }
        probes.sort_by(|a, b| a.1.max.total_cmp(&b.1.max));
        let chosen = if plan.fall.is_some() { probes.get(probes.len() / 2) } else { probes.last() };

        // Thin rings are brighter at full size than in a probe.
        let scene = plan.scene(chosen.map_or(0, |probe| probe.0))?;
        let full = levels(&scene)?.unwrap_or(Self { min: 0.0, max: 1.0 / pixel_value(&scene)? });
        Ok(Self { min: probes.iter().map(|probe| probe.1.min).fold(full.min, f64::min), ..full })
    }

    /// Sets those ends of the scale that the user has left automatic.
    pub fn apply(&self, scene: &mut Scene) -> Result<()> {
        let max = (self.max * pixel_value(scene)?).clamp(1e-30, 1e30);
        let style = &mut scene.picture;
        let max = *style.max.get_or_insert(max);
        // The start of an intensity's scale follows from its end.
        if scene.image.quantity != Quantity::Intensity && 0.0 < self.min && self.min < max {
            style.min.get_or_insert(self.min);
        }
        Ok(())
    }
}

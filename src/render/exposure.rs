//! How brightly the gas and the sky of a picture in true colour are shown.

use super::brightness::whole_source;
use super::renderer::Renderer;
use super::scale::{color_scale, may_bend};
use crate::Result;
use crate::picture::ColorScale;
use crate::program::{Backdrop, Output, Purpose};
use crate::scene::{Quantity, Scene};

/// The light, before the tone curve, of gas at `picture.max` in true colour. The curve takes it to 95% of white.
const WHITE: f64 = 5.0;
/// A near camera's bright level is one of area and not of light, so white lies this many times above it.
const NEAR_DIMMING: f64 = 4.5;
/// The least that `picture.max` may be.
const LEAST_LEVEL: f64 = 1e-30;

impl Renderer {
    /// The values that the scene's picture would take for `picture.min` and `picture.max` if they were unset, or
    /// `None` if it shows nothing to choose them by. Setting the keys to these holds the exposure from frame to frame.
    pub fn automatic_levels(&self, scene: &Scene) -> Result<Option<[f64; 2]>> {
        self.admit(scene)?;
        if scene.is_true_color() {
            return Ok(Some([0.0, self.white_level(scene)?]));
        }
        let mut plain = scene.clone();
        plain.picture.min = None;
        plain.picture.max = None;
        plain.picture.exposure = 0.0;
        let image = self.image(&plain)?;
        let scale = color_scale(&plain, image.data(), None)?;
        Ok(image.data().iter().any(|value| value.abs() > 0.0).then_some([scale.min, scale.max]))
    }

    /// The colour scale of an image of `data`, which `is_traced` from the scene or else is a finished one.
    pub(super) fn color_scale(&self, scene: &Scene, data: &[f32], is_traced: bool) -> Result<ColorScale> {
        let body = if is_traced && may_bend(scene) { self.body_level(scene)? } else { None };
        color_scale(scene, data, body)
    }

    /// The intensity, in the image's unit, that the body of the gas reaches, as against any small bright patch. A spot or
    /// one order alone has no such body. It is found from far away, and so does not change with the field.
    pub(crate) fn body_level(&self, scene: &Scene) -> Result<Option<f64>> {
        let is_all_light = scene.image.quantity == Quantity::Intensity && scene.image.order.is_none();
        let Some(source) = scene.outline().filter(|source| is_all_light && source.spot.is_none()) else {
            return Ok(None);
        };
        let processor = self.without_gpu().unheard();
        let level = processor.widespread_level(&whole_source(scene), &source)? * processor.unit_factor(scene)?;
        Ok(Some(level).filter(|level| *level > 0.0))
    }

    /// Exposes the gas and the sky. `picture.exposure` acts on the gas, or on the sky if there is nothing else.
    pub(super) fn exposed(&self, scene: &Scene) -> Result<Purpose> {
        let exposure = scene.picture.exposure.exp2();
        let gas_gain = if !scene.has_gas() {
            1.0
        } else if scene.is_true_color() {
            let white = scene.picture.max.map_or_else(|| self.white_level(scene), Ok)?;
            self.without_gpu().unit_factor(scene)? * WHITE * exposure / white
        } else {
            // The gas is in the other layer, and here it only hides the sky.
            0.0
        };
        let backdrop = Backdrop { panorama: self.panorama(scene)?, gain: if scene.has_gas() { 1.0 } else { exposure } };
        Ok(Purpose { gas_gain, backdrop: Some(backdrop), ..Purpose::plain(Output::Color) })
    }

    /// The intensity, in the image's unit, that is nearly white in true colour.
    ///
    /// Its few thousand rays are traced on the processor. A GPU would first have to compile a shader for them alone.
    fn white_level(&self, scene: &Scene) -> Result<f64> {
        // The exposure must not flicker as eddies come and go.
        let scene = &scene.calmed();
        let processor = self.without_gpu();
        let program = processor.program(scene, Purpose::plain(Output::Intensity), None)?;
        let level = match scene.outline().filter(|_| !scene.is_near()) {
            Some(source) => processor.surface_white(scene, &program, &source)?,
            None => processor.bright_level(scene, &program, None)? * NEAR_DIMMING,
        };
        // With no gas in view, the source's own peak stands in, which is the gain of its program.
        let level = if level > 0.0 { level } else { program.uniforms.gain };
        Ok((level * processor.unit_factor(scene)?).max(LEAST_LEVEL))
    }
}

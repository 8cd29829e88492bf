//! Blurring an image with a beam.

mod line;
mod plane;

pub(crate) use line::{NARROW, REACH};
pub(crate) use plane::{Gaussian, SMOOTH};

use super::{Beam, Image};

impl Image {
    /// The image as `beam` shows it. The sky is dark outside the field, and flux is conserved but for what spills there.
    /// The image's own [`beam`](Self::beam) grows by this one. Any Q, U and V are blurred too.
    ///
    /// NaN pixels stay NaN. In an image in Jy or K they count as dark. Any other image that has them is a map, such as
    /// one of redshift, and is [`smoothed`](Self::smoothed).
    #[must_use]
    pub fn blurred(&self, beam: &Beam) -> Self {
        let Ok(blurred) = self.each_plane(|plane| {
            Ok::<_, !>(if plane.is_map() { plane.smoothed(beam) } else { plane.blurred_as(beam, |value| value) })
        });
        blurred
    }

    /// The mean of the defined pixels under `beam`, for a map whose values do not add up, such as one of redshift.
    /// NaN pixels stay NaN, and a constant map stays constant up to its edges.
    #[must_use]
    pub fn smoothed(&self, beam: &Beam) -> Self {
        let mut image = self.blurred_as(beam, |value| value);
        let weights = self.blurred_as(beam, |_| 1.0);
        image.data_mut().iter_mut().zip(weights.data()).for_each(|(value, weight)| *value /= weight);
        image
    }

    /// Blurs what `light` makes of each finite pixel, and leaves the other pixels as they are.
    fn blurred_as(&self, beam: &Beam, light: impl Fn(f32) -> f32) -> Self {
        let mut image = self.clone().unpolarised();
        image.data_mut().iter_mut().for_each(|value| *value = if value.is_finite() { light(*value) } else { 0.0 });
        plane::blur(image.data_mut(), self.width(), &plane::Gaussian::new(beam, self.pixel));
        for (value, &before) in image.data_mut().iter_mut().zip(self.data()).filter(|(_, before)| !before.is_finite()) {
            *value = before;
        }
        image.note_blur(beam);
        image
    }

    /// Records that the pixels have been blurred by `beam`.
    pub(crate) fn note_blur(&mut self, beam: &Beam) {
        if beam.major.max(beam.minor) > 0.0 {
            self.beam = Some(self.beam.map_or(*beam, |earlier| earlier.convolved(*beam)));
        }
    }
}

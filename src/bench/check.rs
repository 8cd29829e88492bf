//! Checking a timed picture. All of it would take too long to trace in `f64`, so a grid of its pixels is compared.

use crate::{Renderer, Result, Scene};

/// A picture is right if its [`Reference::error`] is at most this, which `f32` meets with room to spare.
pub(super) const TOLERANCE: f64 = 2e-3;

/// The pixels on a side of the grid that is checked.
const GRID_SIDE: usize = 64;
/// A dark pixel has no relative error. So an error is a share of the pixel's value plus this share of the brightest's.
const FLOOR_SHARE: f64 = 0.05;
/// So many of the worst pixels are excused, since a ray that grazes a rim or the critical curve can fall on either side.
const GRAZING_PIXELS: usize = 2;
/// The error of a pixel that is NaN or infinite. It is itself finite, so that it can be compared and stored as JSON.
const WHOLLY_WRONG: f64 = 1.0;

/// The exact values of the checked pixels of one scene, in the order in which they are rendered.
pub(super) struct Reference {
    pixels: Vec<Pixel>,
}

struct Pixel {
    /// Its place in the picture, counted row by row.
    index: usize,
    exact: f64,
}

impl Reference {
    /// Traces the checked pixels of a square `scene` with the renderer `exact`.
    pub fn new(scene: &Scene, exact: &Renderer) -> Result<Self> {
        let side = scene.image.size.width;
        let pixel_size = scene.pixel()?;
        // The checked rows and columns are those in the middles of equal strips.
        let lines = || (0..GRID_SIDE).map(|strip| (2 * strip + 1) * side / (2 * GRID_SIDE));
        let indices: Vec<usize> = lines().flat_map(|row| lines().map(move |column| row * side + column)).collect();

        let from_centre = |line: usize| (line as f64 + 0.5 - 0.5 * side as f64) * pixel_size;
        let points: Vec<_> =
            indices.iter().map(|index| [from_centre(index % side), from_centre(index / side)]).collect();
        let values = exact.sample(scene, &points)?;
        let pixels = indices.into_iter().zip(values).map(|(index, value)| Pixel { index, exact: f64::from(value) });
        Ok(Self { pixels: pixels.collect() })
    }

    /// The values of the checked pixels in a whole picture.
    pub fn pick(&self, picture: &[f32]) -> Vec<f64> {
        self.pixels.iter().map(|pixel| f64::from(picture[pixel.index])).collect()
    }

    /// The worst relative error of the rendered `values`, leaving out those that may graze.
    pub fn error(&self, values: &[f64]) -> f64 {
        // No grazing ray explains a value that is not finite. And NaN would be passed over in a search for the worst.
        if values.iter().any(|value| !value.is_finite()) {
            return WHOLLY_WRONG;
        }
        let floor = FLOOR_SHARE * self.pixels.iter().map(|pixel| pixel.exact).fold(0.0, f64::max);
        let error = |(pixel, value): (&Pixel, &f64)| (value - pixel.exact).abs() / (pixel.exact + floor);
        let mut errors: Vec<f64> = self.pixels.iter().zip(values).map(error).collect();
        errors.sort_by(|a, b| b.total_cmp(a));
        errors[GRAZING_PIXELS]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn grazing_pixels_are_excused_but_not_those_without_a_value() {
        let reference = Reference { pixels: (0..4).map(|index| Pixel { index, exact: 20.0 }).collect() };
        assert_eq!(reference.error(&[20.0, 0.0, 0.0, 20.0]), 0.0);
        assert_eq!(reference.error(&[20.0, 0.0, 0.0, 9.5]), 0.5);
        for values in [[f64::NAN; 4], [f64::INFINITY; 4], [20.0, 20.0, f64::NAN, 20.0]] {
            let error = reference.error(&values);
            assert!(error.is_finite() && error > TOLERANCE, "{values:?} has the error {error}");
        }
    }
}

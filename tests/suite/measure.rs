//! The beam, the ring measures and the `measure` command.

mod beam;
mod ring;

use gullstrand::Image;
use gullstrand::picture::{PixelUnit, ValueUnit};

/// A square image in µas and Jy of `light`, a function of the offsets to the right and up.
pub fn painted(side: usize, pixel: f64, light: impl Fn(f64, f64) -> f64) -> Image {
    let mut image = Image::new(side, side, vec![0.0; side * side]).unwrap();
    (image.pixel, image.pixel_unit, image.unit) = (pixel, PixelUnit::Microarcsecond, ValueUnit::JyPerPixel);
    for index in 0..side * side {
        let [right, up] = image.position(index % side, index / side);
        image.data_mut()[index] = light(right, up) as f32;
    }
    image
}

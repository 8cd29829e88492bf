//! Images: their grid and units, the telescope's beam, ring measures, colour and file formats.

mod beam;
mod fits;
mod image;
mod ring;

pub use beam::*;
pub use image::{Image, PixelUnit, Target, ValueUnit};
pub use ring::*;

//! Images: their grid and units, the telescope's beam, ring measures, colour and file formats.

mod beam;
pub(crate) mod blur;
mod colormap;
mod exr;
mod fits;
mod image;
mod npy;
mod png;
mod polarisation;
mod read;
mod regrid;
mod ring;
mod stokes;
mod strokes;
mod text;

pub use crate::constants::MICROARCSECOND;
pub use beam::Beam;
pub use colormap::{ColorScale, Colormap, Stretch};
pub(crate) use colormap::{eight_bit, linear_from_srgb, srgb_from_linear};
pub(crate) use exr::{EXR_SIGNATURE, exr_scene, write_exr};
pub(crate) use fits::FitsRows;
pub use image::{Image, PixelUnit, Target, ValueUnit};
pub(crate) use npy::{write_npy_header, write_npy_values};
pub use png::Picture;
pub(crate) use png::{PNG_SIGNATURE, PngRows, png_scene};
pub use polarisation::Polarisation;
pub(crate) use read::is_image;
pub use ring::Ring;
pub(crate) use ring::{Doubt, MeasuredRing, RingMeasure, check_ring_grid};
pub use stokes::Stokes;
pub(crate) use strokes::{BRIGHT_LIGHT, Strand, Weave};

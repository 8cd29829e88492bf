//! An equirectangular panorama as a pyramid of ever coarser levels, in linear light.

use std::path::Path;

use glam::DVec3;
use image::{DynamicImage, GenericImageView, ImageReader};
use rayon::prelude::*;

use crate::picture::linear_from_srgb;
use crate::{Error, Result, file};

/// The longest side that every GPU's textures hold.
const MAX_SIDE: usize = 8192;
/// The most bytes that a panorama may decode to: 32768 × 16384 in 8 bits, or half that each way in floats.
const MAX_DECODED_BYTES: u64 = 1 << 31;

/// A picture of the whole sky. Each level is half as wide as the last, so that a pixel which covers much of the sky can
/// take its mean from a coarse one. A texel is in the format RGB9E5: three 9-bit fractions and an exponent that they share.
pub(crate) struct Panorama {
    size: [usize; 2],
    levels: Vec<Vec<u32>>,
    /// The size of the file's own picture, if it had to be reduced.
    pub reduced_from: Option<[usize; 2]>,
}

impl Panorama {
    /// Reads the picture in a PNG, JPEG, HDR or EXR file.
    pub(crate) fn load(path: &Path) -> Result<Self> {
        let bytes = file::read(path, file::MAX_INPUT_BYTES).map_err(|error| error.within("sky.file"))?;
        let refuse = |cause: &dyn std::fmt::Display| {
            Error::input(format!("sky.file {} must be a PNG, JPEG, HDR or EXR picture: {cause}", path.display()))
        };
        let mut reader =
            ImageReader::new(std::io::Cursor::new(bytes)).with_guessed_format().map_err(|error| refuse(&error))?;
        let mut limits = image::Limits::default();
        limits.max_alloc = Some(MAX_DECODED_BYTES);
        reader.limits(limits);
        let picture = reader.decode().map_err(|error| refuse(&error))?;
        let original = [picture.width() as usize, picture.height() as usize];
        if original.contains(&0) {
            return Err(refuse(&"it has no pixels"));
        }

        // Pictures of 8 and 16 bits hold sRGB codes, and those of floats hold linear light already.
        let decoded: Vec<f64> = (0..=255).map(|code| linear_from_srgb(f64::from(code) / 255.0)).collect();
        let deep =
            |parts: &[u16]| DVec3::from_array([0, 1, 2].map(|k| linear_from_srgb(f64::from(parts[k]) / 65535.0)));
        let float = |parts: &[f32]| DVec3::from_array([0, 1, 2].map(|k| f64::from(parts[k])));
        let light = |column: usize, row: usize| match (&picture, column as u32, row as u32) {
            (DynamicImage::ImageRgb32F(picture), x, y) => float(&picture.get_pixel(x, y).0),
            (DynamicImage::ImageRgba32F(picture), x, y) => float(&picture.get_pixel(x, y).0),
            (DynamicImage::ImageRgb16(picture), x, y) => deep(&picture.get_pixel(x, y).0),
            (DynamicImage::ImageRgba16(picture), x, y) => deep(&picture.get_pixel(x, y).0),
            (_, x, y) => DVec3::from_array([0, 1, 2].map(|k| decoded[usize::from(picture.get_pixel(x, y).0[k])])),
        };
        let shrink = original[0].max(original[1]).div_ceil(MAX_SIDE);
        let size = original.map(|side| (side / shrink).max(1));
        let mut panorama = Self {
            size,
            levels: vec![averaged(original, size, light)],
            reduced_from: (shrink > 1).then_some(original),
        };
        while panorama.size(panorama.levels() - 1) != [1, 1] {
            let finer = panorama.levels() - 1;
            let level = averaged(panorama.size(finer), panorama.size(finer + 1), |column, row| {
                panorama.texel(finer, column, row)
            });
            panorama.levels.push(level);
        }
        Ok(panorama)
    }

    /// The number of levels, the last of which is one texel.
    pub(crate) fn levels(&self) -> usize {
        self.levels.len()
    }

    /// The columns and rows of a level, of which 0 is the finest.
    pub(crate) fn size(&self, level: usize) -> [usize; 2] {
        self.size.map(|side| (side >> level).max(1))
    }

    /// Every level's texels, the finest first, as a GPU takes them.
    pub(crate) fn texels(&self) -> Vec<u32> {
        self.levels.concat()
    }

    /// The linear red, green and blue of one texel.
    pub(crate) fn texel(&self, level: usize, column: usize, row: usize) -> DVec3 {
        let bits = self.levels[level][row * self.size(level)[0] + column];
        // The top five bits are an exponent e, and a fraction counts units of 2^(e − 24). This builds that power of two.
        let unit = f32::from_bits(((bits >> 27) + 127 - 24) << 23);
        DVec3::from_array([0, 9, 18].map(|shift| f64::from((bits >> shift) & 511))) * f64::from(unit)
    }
}

/// The means of the blocks of a picture of size `from` that make one of size `to`.
fn averaged(from: [usize; 2], to: [usize; 2], light: impl Fn(usize, usize) -> DVec3 + Sync) -> Vec<u32> {
    let block = |axis: usize, index: usize| index * from[axis] / to[axis]..(index + 1) * from[axis] / to[axis];
    let texel = |index: usize| {
        let columns = block(0, index % to[0]);
        let rows = block(1, index / to[0]);
        let sum: DVec3 = rows
            .clone()
            .flat_map(|row| columns.clone().map(move |column| (column, row)))
            .map(|at| light(at.0, at.1))
            .sum();
        encoded(sum / (columns.len() * rows.len()) as f64)
    };
    (0..to[0] * to[1]).into_par_iter().map(texel).collect()
}

/// The nearest RGB9E5, whose range is 0 to 65408. A part that is not a number is dark.
fn encoded(light: DVec3) -> u32 {
    let light = light.to_array().map(|part| if part > 0.0 { part.min(65408.0) } else { 0.0 });
    let brightest = light.into_iter().fold(0.0, f64::max);
    let exponent = ((brightest / 511.0).log2().ceil() + 24.0).clamp(0.0, 31.0);
    let [red, green, blue] = light.map(|part| (part * (24.0 - exponent).exp2()).round() as u32);
    red | green << 9 | blue << 18 | (exponent as u32) << 27
}

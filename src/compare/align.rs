//! Putting two images on one grid.

use super::subject::Subject;
use crate::picture::{Image, ValueUnit};
use crate::unit::rounded;
use crate::{Error, Result};

/// Headers round the size of a pixel, so sizes that differ by less than this share are taken to be the same.
const SAME_SIZE: f64 = 1e-6;
/// The shared grid may have at most this many times the pixels of the larger image.
const MAX_GROWTH: usize = 16;

/// Regrids the images to the coarser pixel and the wider field, and adds a note for each that this changes.
pub(super) fn align(subjects: &mut [Subject; 2], notes: &mut Vec<String>) -> Result<()> {
    require_same_units(subjects)?;
    let [first, second] = subjects.each_ref().map(|subject| &subject.image);
    let pixel = first.pixel.max(second.pixel);
    let count = |side: fn(&Image) -> usize| {
        let field = (side(first) as f64 * first.pixel).max(side(second) as f64 * second.pixel);
        (field / pixel * (1.0 - SAME_SIZE)).ceil() as usize
    };
    let width = count(Image::width);
    let height = count(Image::height);
    if width * height > MAX_GROWTH * first.data().len().max(second.data().len()) {
        return Err(Error::input(format!(
            "the images' shapes are too unlike to share a grid: {} × {} and {} × {} pixels",
            first.width(),
            first.height(),
            second.width(),
            second.height()
        )));
    }
    for Subject { label, image, .. } in subjects {
        if image.width() != width || image.height() != height || image.pixel < pixel * (1.0 - SAME_SIZE) {
            let unit = image.pixel_unit.name();
            let [old, new] = [image.pixel, pixel].map(|pixel| rounded(pixel, 4));
            notes.push(format!(
                "{label} was regridded about its centre from {} × {} pixels of {old} {unit} to {width} × {height} of \
                 {new} {unit}, with its flux conserved.",
                image.width(),
                image.height(),
            ));
            *image = image.regridded([width, height], pixel)?;
        }
    }
    Ok(())
}

fn require_same_units([first, second]: &[Subject; 2]) -> Result<()> {
    if first.image.pixel_unit == second.image.pixel_unit && first.image.unit == second.image.unit {
        return Ok(());
    }
    let units = |Subject { label, image, .. }: &Subject| {
        let values = if image.unit == ValueUnit::JyPerPixel { "Jy" } else { "no unit of brightness" };
        format!("{label} is in {} with {values}", image.pixel_unit.name())
    };
    Err(Error::input(format!(
        "the images' units differ: {}, and {}; a scene gets µas and Jy from a mass and a distance, or from θg",
        units(first),
        units(second)
    )))
}

//! Moving an image from one grid to another.
//!
//! Each old pixel is shared among the new ones by the area that they have in common, so no light is made or lost.

use std::borrow::Cow;

use glam::{DMat2, DVec2};

use super::{Image, ValueUnit};
use crate::{Error, Result};

/// The most pixels that an image may be resampled to: 16384 × 16384.
const MAX_PIXELS: usize = 1 << 28;
/// The most that resampling may change a pixel's side by. Beyond it, round-off would spoil the shared areas.
const MAX_ZOOM: f64 = 1e6;
/// The user is told when more than this share of the light falls off the new grid.
const NOTABLE_LOSS: f64 = 1e-3;
/// Old pixels that are more than this many new ones across would show as blocks, and so are split first.
const BLOCKY: f64 = 1.5;
/// Splitting stops at this many pixels, which bounds its time and memory.
const MAX_SPLIT_PIXELS: usize = 1 << 24;

impl Image {
    /// The image on `width` × `height` pixels of side `pixel`, about the same centre, and turned by `turn_degrees`
    /// anticlockwise, which is from north through east.
    ///
    /// An image in Jy per pixel keeps its flux, and any other keeps its brightness. Its [`beam`](Self::beam) and its
    /// electric vectors turn with it, and its [`warnings`](Self::warnings) say if light fell off the grid. Its [`scene`](Self::scene) is dropped,
    /// since that would make another image. Blank pixels count as dark, but stay blank in a map such as one of redshift.
    pub fn resampled(&self, width: usize, height: usize, pixel: f64, turn_degrees: f64) -> Result<Self> {
        let unit = self.pixel_unit.name();
        if !(1..=MAX_PIXELS).contains(&width.saturating_mul(height)) {
            return Err(Error::input(format!("the size is {width} × {height}; it must be 1 to {MAX_PIXELS} pixels")));
        }
        if !(1.0 / MAX_ZOOM..=MAX_ZOOM).contains(&(self.pixel / pixel)) {
            return Err(Error::input(format!(
                "the new pixels are {pixel:e} {unit} wide; they must be within a factor of {MAX_ZOOM:e} of the \
                 image's {:e} {unit}",
                self.pixel
            )));
        }
        if !turn_degrees.is_finite() {
            return Err(Error::input(format!("the turn is {turn_degrees} degrees; it must be a finite number")));
        }

        let mut source = Cow::Borrowed(self);
        while source.pixel > BLOCKY * pixel && 4 * source.data().len() <= MAX_SPLIT_PIXELS {
            source = Cow::Owned(source.split_planes()?);
        }
        let steps = DMat2::from_angle((turn_degrees % 360.0).to_radians()) * (source.pixel / pixel);
        let mut image = source.transformed(steps, [width, height], pixel)?;
        image.turn_electric_vectors(turn_degrees);
        image.beam = self.beam.map(|beam| beam.turned(turn_degrees));
        image.scene = None;
        let lost = 1.0 - image.flux() / self.flux();
        if lost.is_finite() && lost.abs() > NOTABLE_LOSS && !self.is_map() {
            let [across, up] = [width, height].map(|count| (count as f64 * pixel) as f32);
            image.warnings.push(format!(
                "{:.1}% of the image's flux falls outside the new field of {across} × {up} {unit}; widen the field to \
                 keep it",
                100.0 * lost
            ));
        }
        Ok(image)
    }

    /// The image on `size` pixels of side `pixel`, about the same centre.
    pub(crate) fn regridded(&self, size: [usize; 2], pixel: f64) -> Result<Self> {
        self.transformed(DMat2::IDENTITY * (self.pixel / pixel), size, pixel)
    }

    /// As [`regridded`](Self::regridded), where the columns of `steps` are an old pixel's sides in new pixels.
    pub(super) fn transformed(&self, steps: DMat2, size: [usize; 2], pixel: f64) -> Result<Self> {
        self.each_plane(|plane| plane.transformed_plane(steps, size, pixel))
    }

    fn transformed_plane(&self, steps: DMat2, [width, height]: [usize; 2], pixel: f64) -> Result<Self> {
        // A flux is divided among the new pixels, whereas a brightness holds in each of them.
        let divisor = if self.unit == ValueUnit::JyPerPixel { steps.determinant().abs() } else { 1.0 };
        let sums = self.shared_out(steps, [width, height], f64::from)?;
        let data = if self.is_map() {
            let covers = self.shared_out(steps, [width, height], |_| 1.0)?;
            let mean = |(sum, cover): (&f64, f64)| if cover >= 0.5 { (sum / cover) as f32 } else { f32::NAN };
            sums.iter().zip(covers).map(mean).collect()
        } else {
            sums.iter().map(|sum| (sum / divisor) as f32).collect()
        };
        let mut image = self.with_data(width, height, data)?;
        image.pixel = pixel;
        Ok(image)
    }

    /// For each new pixel, the sum over the old ones that are not blank of `amount` times the area in common.
    fn shared_out(&self, steps: DMat2, [width, height]: [usize; 2], amount: fn(f32) -> f64) -> Result<Vec<f64>> {
        let mut sums = Vec::new();
        let no_memory = |_| Error::Failed(format!("there is not enough memory for {width} × {height} pixels"));
        sums.try_reserve_exact(width * height).map_err(no_memory)?;
        sums.resize(width * height, 0.0);

        let old_middle = DVec2::new(self.width() as f64, self.height() as f64) / 2.0;
        let new_size = DVec2::new(width as f64, height as f64);
        let half_extent = steps.abs() * DVec2::splat(0.5);
        let outline = [(-0.5, -0.5), (0.5, -0.5), (0.5, 0.5), (-0.5, 0.5)].map(|corner| steps * DVec2::from(corner));
        for (index, &value) in self.data().iter().enumerate() {
            if !value.is_finite() || amount(value) == 0.0 {
                continue;
            }
            let old_centre = DVec2::new((index % self.width()) as f64, (index / self.width()) as f64) + 0.5;
            let centre = steps * (old_centre - old_middle) + new_size / 2.0;
            // The casts below take a negative place to 0.
            let low = centre - half_extent;
            let high = (centre + half_extent).ceil().min(new_size);
            for row in low.y as usize..high.y as usize {
                for column in low.x as usize..high.x as usize {
                    let offset = centre - DVec2::new(column as f64, row as f64);
                    sums[row * width + column] += amount(value) * area_in_unit_square(outline.map(|at| at + offset));
                }
            }
        }
        Ok(sums)
    }

    /// The image with its intensity [split](Self::split). The four parts of a pixel keep its polarised fractions, which
    /// could pass 1 if Q, U and V followed slopes of their own.
    fn split_planes(&self) -> Result<Self> {
        let mut split = self.split()?;
        let share_out = |plane: &Vec<f32>| {
            let part = |(index, &light): (usize, &f32)| {
                let whole = index / split.width() / 2 * self.width() + index % split.width() / 2;
                let even = if self.unit == ValueUnit::JyPerPixel { 0.25 } else { 1.0 };
                plane[whole] * if self.data()[whole] > 0.0 { light / self.data()[whole] } else { even }
            };
            split.data().iter().enumerate().map(part).collect()
        };
        split.polarised = self.polarised.as_ref().map(|planes| planes.each_ref().map(share_out));
        Ok(split)
    }

    /// The image with each pixel split into four, which follow the slope of the brightness and keep the pixel's flux.
    fn split(&self) -> Result<Self> {
        let scale = if self.unit == ValueUnit::JyPerPixel { 0.25 } else { 1.0 };
        let width = 2 * self.width();
        let wide: Vec<f32> = self.data().chunks(self.width()).flat_map(|row| halves(row, 1)).collect();
        let data = halves(&wide, width).into_iter().map(|value| value * scale).collect();
        let mut image = self.with_data(width, 2 * self.height(), data)?;
        image.pixel /= 2.0;
        Ok(image)
    }
}

/// Splits each line of `length` values into two lines whose mean it is, and which lean towards their neighbours.
fn halves(values: &[f32], length: usize) -> Vec<f32> {
    let mut halves = vec![0.0; 2 * values.len()];
    for (index, &value) in values.iter().enumerate() {
        let rise_to = index.checked_sub(length).map_or(0.0, |before| value - values[before]);
        let rise_from = values.get(index + length).map_or(0.0, |after| after - value);
        // A half's centre lies a quarter of a pixel along the mean slope. It may not pass its neighbour's value, so
        // that darkness never turns negative. Peaks, troughs and pixels beside a blank one stay flat.
        let is_slope = (rise_to > 0.0 && rise_from > 0.0) || (rise_to < 0.0 && rise_from < 0.0);
        let limit = rise_to.abs().min(rise_from.abs());
        let lean = if is_slope { ((rise_to + rise_from) / 8.0).clamp(-limit, limit) } else { 0.0 };
        let first = index + index / length * length;
        halves[first] = value - lean;
        halves[first + length] = value + lean;
    }
    halves
}

/// The area that a polygon has in common with the square from (0, 0) to (1, 1).
///
/// By Green's theorem it is the integral round the polygon of y dx, with both x and y held between 0 and 1.
fn area_in_unit_square(corners: [DVec2; 4]) -> f64 {
    let edge = |from: DVec2, to: DVec2| {
        let [start, end] = [from.x, to.x].map(|x| x.clamp(0.0, 1.0));
        if start == end {
            return 0.0;
        }
        let height = |x: f64| from.y + (to.y - from.y) * ((x - from.x) / (to.x - from.x));
        (end - start) * mean_held(height(start), height(end))
    };
    (0..4).map(|index| edge(corners[index], corners[(index + 1) % 4])).sum::<f64>().abs()
}

/// The mean of a number that runs evenly from `first` to `last`, and is held between 0 and 1.
fn mean_held(first: f64, last: f64) -> f64 {
    let low = first.min(last);
    let high = first.max(last);
    let [held_low, held_high] = [low, high].map(|end| end.clamp(0.0, 1.0));
    if held_low == held_high {
        return held_low;
    }
    let run_inside = held_high - held_low;
    let run_above = high - held_high;
    (run_inside * (held_low + held_high) / 2.0 + run_above) / (high - low)
}

//! An image's brightness between its pixels. Places are measured in pixels from the centre of the first.
//!
//! Linear interpolation would put every peak on a pixel's centre, so a Catmull–Rom cubic is laid through 4 × 4 pixels.
//! The image is dark outside the field, and where it is blank.

use std::array::from_fn;

use glam::{DVec2, Vec4};

use crate::picture::Image;

/// A place is raised by this many pixels before it is cast to a whole number. A cast rounds towards 0, which is then
/// the same as `floor`, a slow call on some processors. A place that is still negative has no pixel in reach.
const LIFT: usize = 4;
/// The cubic's negative weights add up to at most this, so it overshoots its pixels by at most this share of their range.
/// It is 9/32, and a little for round-off.
const OVERSHOOT: f32 = 0.282;

/// The weights of four neighbouring pixels at a place that lies `past` the second.
#[inline(always)]
fn weights(past: f32) -> Vec4 {
    let cubes = Vec4::new(-0.5, 1.5, -1.5, 0.5);
    let squares = Vec4::new(1.0, -2.5, 2.0, -0.5);
    let slopes = Vec4::new(-0.5, 0.0, 0.5, 0.0);
    ((cubes * past + squares) * past + slopes) * past + Vec4::Y
}

/// The brightness at `point`.
#[inline(always)]
pub(super) fn interpolate(image: &Image, point: DVec2) -> f64 {
    let lifted = (point + LIFT as f64).max(DVec2::ZERO);
    let [right, up] = [lifted.x as i32, lifted.y as i32];
    let across = weights((lifted.x - f64::from(right)) as f32);
    let upward = weights((lifted.y - f64::from(up)) as f32);
    // These are the first of the four columns and rows. One that lies before the image wraps round to a huge index.
    let [column, row] = [(right as usize).wrapping_sub(LIFT + 1), (up as usize).wrapping_sub(LIFT + 1)];
    let width = image.width();

    // Nearly always all sixteen pixels are there and none is blank, so that is tried first.
    if column < width.saturating_sub(3) && row < image.height().saturating_sub(3) {
        let block = &image.data()[row * width + column..][..3 * width + 4];
        let line = |step: usize| Vec4::from_slice(&block[step * width..]);
        let sum = weigh([line(0), line(1), line(2), line(3)], across, upward);
        if sum.is_finite() {
            return sum.into();
        }
    }
    weigh(block_at_edge(image, column, row), across, upward).into()
}

#[inline(always)]
fn weigh(rows: [Vec4; 4], across: Vec4, up: Vec4) -> f32 {
    ((rows[0] * up.x + rows[1] * up.y) + (rows[2] * up.z + rows[3] * up.w)).dot(across)
}

/// The sixteen pixels from this `column` and `row` on, of which some may be outside the field or blank.
#[inline(never)]
fn block_at_edge(image: &Image, column: usize, row: usize) -> [Vec4; 4] {
    let is_near = |first: usize, count: usize| first.wrapping_add(3) < count + 3;
    if !is_near(column, image.width()) || !is_near(row, image.height()) {
        return [Vec4::ZERO; 4];
    }
    let pixel = |column: usize, row: usize| {
        let inside = column < image.width() && row < image.height();
        inside.then(|| image.at(column, row)).filter(|value| value.is_finite()).unwrap_or(0.0)
    };
    from_fn(|y| Vec4::from_array(from_fn(|x| pixel(column.wrapping_add(x), row.wrapping_add(y)))))
}

/// A bound on the brightness in each square between four pixels. Looking it up is far quicker than interpolating, and
/// shows that most of a spoke cannot hold its peak.
pub(super) struct Ceiling {
    /// The squares reach [`LIFT`] beyond the image on each side.
    bounds: Vec<f32>,
    columns: usize,
    rows: usize,
}

impl Ceiling {
    pub fn new(image: &Image) -> Self {
        let [columns, rows] = [image.width(), image.height()].map(|side| side + 2 * LIFT);
        // Unlike `f32::max`, these need not handle NaN, so the loops are vectorised.
        let larger = |a: f32, b: f32| if a > b { a } else { b };
        let smaller = |a: f32, b: f32| if a < b { a } else { b };
        // These hold the last four rows of pixels, and the greatest and the least in each of their columns.
        let mut recent: [Vec<f32>; 4] = from_fn(|_| vec![0.0; columns + 3]);
        let [mut highs, mut lows] = from_fn(|_| vec![0.0; columns + 3]);
        let mut bounds = Vec::with_capacity(columns * rows);
        for row in 0..rows {
            let pixels = (row + 2).checked_sub(LIFT).and_then(|row| image.data().chunks(image.width()).nth(row));
            let newest = &mut recent[row % 4];
            newest.fill(0.0);
            for (kept, &value) in newest[LIFT + 1..].iter_mut().zip(pixels.unwrap_or_default()) {
                *kept = if value.is_finite() { value } else { 0.0 };
            }
            let [a, b, c, d] = recent.each_ref().map(|row| &row[..columns + 3]);
            for (k, (high, low)) in highs[..columns + 3].iter_mut().zip(&mut lows).enumerate() {
                *high = larger(larger(a[k], b[k]), larger(c[k], d[k]));
                *low = smaller(smaller(a[k], b[k]), smaller(c[k], d[k]));
            }
            bounds.extend(highs.windows(4).zip(lows.windows(4)).map(|(highs, lows)| {
                let high = larger(larger(highs[0], highs[1]), larger(highs[2], highs[3]));
                let low = smaller(smaller(lows[0], lows[1]), smaller(lows[2], lows[3]));
                high + OVERSHOOT * (high - low) + 4.0 * f32::EPSILON * high.abs()
            }));
        }
        Self { bounds, columns, rows }
    }

    /// Calls `visit` with the number of each of `count` points, from `start` on in steps of `stride`, whose brightness
    /// may reach `level`. It gives the level from then on.
    #[inline(always)]
    pub fn scan(&self, start: DVec2, stride: DVec2, count: usize, mut level: f32, mut visit: impl FnMut(usize) -> f32) {
        /// Places are stepped as whole numbers, with this many bits after the point.
        const FRACTION: u32 = 40;
        let fixed = |lengths: DVec2| lengths.to_array().map(|length| (length * (1_u64 << FRACTION) as f64) as i64);
        let [mut x, mut y] = fixed(start + LIFT as f64);
        let [right, up] = fixed(stride);
        for number in 0..count {
            let [column, row] = [x, y].map(|place| (place >> FRACTION) as usize);
            let bound =
                if column < self.columns && row < self.rows { self.bounds[row * self.columns + column] } else { 0.0 };
            if bound >= level {
                level = visit(number);
            }
            x += right;
            y += up;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_ceiling_is_never_below_the_brightness() {
        // Pixels that change sign at random make the cubic overshoot the most.
        let value =
            |index: u32| [1.0, -1.0, 0.3, f32::NAN, 1.0][(index.wrapping_mul(2_654_435_761) >> 13) as usize % 5];
        let image = Image::new(13, 9, (0..13 * 9).map(value).collect()).unwrap();
        let ceiling = Ceiling::new(&image);
        for step in 0..40_000 {
            let point = DVec2::new(f64::from(step % 200) * 0.131, f64::from(step / 200) * 0.109) - 6.5;
            let mut is_reached = false;
            ceiling.scan(point, DVec2::ZERO, 1, interpolate(&image, point) as f32, |_| {
                f32::from(std::mem::replace(&mut is_reached, true))
            });
            assert!(is_reached, "{point}");
        }
    }
}

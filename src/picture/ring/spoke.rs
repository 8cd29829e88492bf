//! The brightness along a ray from a ring's centre. Lengths are in pixels, from the centre of the first.

use std::array::from_fn;
use std::f64::consts::TAU;

use glam::{DVec2, Vec4};

use crate::picture::Image;

/// Bounds the work on an image that is absurdly long and thin.
const MAX_SAMPLES: f64 = 32768.0;

pub(super) struct Spoke {
    /// A unit vector, right and up.
    pub(super) direction: DVec2,
    step: f64,
    values: Vec<f64>,
}

impl Spoke {
    /// `count` spokes evenly round `centre`, each sampled every `step` out to `reach`.
    pub(super) fn fan(image: &Image, centre: DVec2, count: usize, reach: f64, step: f64) -> impl Iterator<Item = Self> {
        let step = step.max(reach / MAX_SAMPLES);
        (0..count).map(move |index| {
            let direction = DVec2::from_angle(TAU * index as f64 / count as f64);
            let sample = |index: usize| interpolate(image, centre + direction * (index as f64 * step));
            Self { direction, step, values: (0..=(reach / step).round() as usize).map(sample).collect() }
        })
    }

    fn brightest(&self) -> usize {
        (0..self.values.len()).fold(0, |best, index| if self.values[index] > self.values[best] { index } else { best })
    }

    /// The radius and height of the highest peak, from the parabola through its three samples.
    pub(super) fn peak(&self) -> (f64, f64) {
        let index = self.brightest();
        let (offset, height) = match self.values.get(index.wrapping_sub(1)..index + 2) {
            Some(&[before, top, after]) => {
                let offset = (after - before) / (2.0 * ((top - before) + (top - after)));
                (offset, top + (after - before) * offset / 4.0)
            }
            _ => (0.0, self.values[index]),
        };
        ((index as f64 + offset) * self.step, height)
    }

    /// The peak's full width at half maximum. A side that never falls so far ends where the spoke does.
    pub(super) fn width(&self) -> f64 {
        let (top, half) = (self.brightest(), self.peak().1 / 2.0);
        if self.values[top] <= half {
            return 0.0;
        }
        let crossing =
            |index: usize| index as f64 + (half - self.values[index]) / (self.values[index + 1] - self.values[index]);
        let last = self.values.len() - 1;
        let inner = (0..top).rfind(|&index| self.values[index] < half).map_or(0.0, crossing);
        let outer = (top..last).find(|&index| self.values[index + 1] < half).map_or(last as f64, crossing);
        (outer - inner) * self.step
    }

    /// The brightness at `radius`.
    pub(super) fn at(&self, radius: f64) -> f64 {
        let place = radius / self.step;
        let sample = |index: usize| self.values.get(index).copied().unwrap_or(0.0);
        sample(place as usize) * (1.0 - place.fract()) + sample(place as usize + 1) * place.fract()
    }
}

/// Catmull–Rom interpolation: a linear one would put every peak on a pixel's centre. It is dark outside the field.
fn interpolate(image: &Image, point: DVec2) -> f64 {
    let taps = |place: f64| {
        // This is `floor` wherever the image is in reach, without a call to the maths library.
        let whole = (place + 4.0) as isize - 4;
        let t = (place - whole as f64) as f32;
        let s = 1.0 - t;
        let inner = |t: f32| 1.0 + t * t * (1.5 * t - 2.5);
        ((whole - 1) as usize, Vec4::new(-0.5 * t * s * s, inner(t), inner(s), -0.5 * s * t * t))
    };
    let ((column, across), (row, up)) = (taps(point.x), taps(point.y));
    let (width, height, data) = (image.width(), image.height(), image.data());
    let weigh = |line: [Vec4; 4]| (line[0] * up.x + line[1] * up.y + line[2] * up.z + line[3] * up.w).dot(across);
    // Nearly always all sixteen pixels are there and none is blank. An index before the first has wrapped round.
    if column < width.saturating_sub(3) && row < height.saturating_sub(3) {
        let sum = weigh(from_fn(|step| Vec4::from_slice(&data[(row + step) * width + column..])));
        if sum.is_finite() {
            return sum.into();
        }
    }
    let pixel = |column: usize, row: usize| {
        let inside = column < width && row < height;
        inside.then(|| data[row * width + column]).filter(|value| value.is_finite()).unwrap_or(0.0)
    };
    weigh(from_fn(|y| Vec4::from_array(from_fn(|x| pixel(column.wrapping_add(x), row.wrapping_add(y)))))).into()
}

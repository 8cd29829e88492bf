//! Bloom: the glow that a lens spreads round bright light. A GPU does the same in `shaders/passes/bloom.wgsl`.
//!
//! The picture is halved over and over. The halves are then enlarged again and mixed, from the smallest up. So the glow
//! is a sum of blurs that double in width, all with equal shares, and falls off as 1/r² as a real lens's glare does.
//! Their widths go with the picture's, so the look does not depend on its size. Light is moved, and none is added.

use rayon::prelude::*;

use crate::scene::{Projection, Scene};

/// The pixels of the finest and of the coarsest blur are 2 to these powers times the picture's longer side.
const SCALES: [f64; 2] = [-9.5, -2.5];

/// How a picture's glow is made.
pub(super) struct Bloom {
    /// For the picture and each of its halves but the last, the share of it that gives way to the next.
    pub shares: Vec<f32>,
    /// Whether the picture's sides meet, as those of a whole sphere do.
    pub wraps: bool,
}

/// The columns and rows of half a picture.
pub(super) fn halved(size: [usize; 2]) -> [usize; 2] {
    size.map(|side| side.div_ceil(2))
}

impl Bloom {
    /// The bloom of a valid scene's picture of intensity, if it has any.
    pub fn of(scene: &Scene) -> Option<Self> {
        let size = scene.image.size;
        let [finest, coarsest] = SCALES.map(|scale| scale + (size.width.max(size.height) as f64).log2());
        // The light in the blurs of this level and beyond. What would be finer than a pixel stays in the picture.
        let beyond = |level: usize| match level {
            0 => 1.0,
            _ => scene.picture.bloom * ((coarsest - (level as f64 - 0.5)) / (coarsest - finest)).clamp(0.0, 1.0),
        };
        let shares = (0..).map(|level| (beyond(level + 1) / beyond(level)) as f32).take_while(|share| *share > 0.0);
        let wraps = scene.is_near() && scene.camera.projection == Projection::Equirectangular;
        Some(Self { shares: shares.collect(), wraps }).filter(|bloom| !bloom.shares.is_empty())
    }

    /// Spreads the light of one plane of pixels. Blank pixels count as dark, and stay blank.
    pub fn apply(&self, plane: &mut [f32], size: [usize; 2]) {
        self.spread(plane, size, &self.shares);
    }

    fn spread(&self, plane: &mut [f32], size: [usize; 2], shares: &[f32]) {
        let [share, further @ ..] = shares else { return };
        let mut half = self.halve(plane, size);
        self.spread(&mut half, halved(size), further);
        self.mix(plane, size, &half, *share);
    }

    /// Fills in the `margin` at each end of a row, from the other end or else from the nearest pixel.
    fn pad(&self, row: &mut [f32], margin: usize) {
        let columns = row.len() - 2 * margin;
        for step in 0..margin {
            row[margin - 1 - step] = row[if self.wraps { margin + columns - 1 - step % columns } else { margin }];
            row[margin + columns + step] = row[margin + if self.wraps { step % columns } else { columns - 1 }];
        }
    }

    /// The plane at half the size. A new pixel takes the four old ones about it in each direction as 1 : 3 : 3 : 1.
    fn halve(&self, plane: &[f32], [columns, rows]: [usize; 2]) -> Vec<f32> {
        let [new_columns, new_rows] = halved([columns, rows]);
        let mut half = vec![0.0; new_columns * new_rows];
        let light = |value: f32| if value.is_nan() { 0.0 } else { value };
        let mean = |[a, b, c, d]: [f32; 4]| 0.125 * a + 0.375 * b + 0.375 * c + 0.125 * d;
        let make_row = |line: &mut Vec<f32>, (row, new): (usize, &mut [f32])| {
            let old = |step: usize| &plane[(2 * row + step).saturating_sub(1).min(rows - 1) * columns..][..columns];
            let [a, b, c, d] = [0, 1, 2, 3].map(old);
            for (column, sum) in line[2..][..columns].iter_mut().enumerate() {
                *sum = mean([light(a[column]), light(b[column]), light(c[column]), light(d[column])]);
            }
            self.pad(line, 2);
            for (new, old) in new.iter_mut().zip(line[1..].windows(4).step_by(2)) {
                *new = mean([old[0], old[1], old[2], old[3]]);
            }
        };
        half.par_chunks_mut(new_columns).enumerate().for_each_init(|| vec![0.0; columns + 4], make_row);
        half
    }

    /// Replaces a `share` of the plane by its enlarged `half`, whose two nearest pixels in each direction count 3 : 1.
    fn mix(&self, plane: &mut [f32], size: [usize; 2], half: &[f32], share: f32) {
        let [columns, rows] = halved(size);
        let mix_row = |line: &mut Vec<f32>, (row, pixels): (usize, &mut [f32])| {
            let second = if row % 2 == 0 { (row / 2).saturating_sub(1) } else { (row / 2 + 1).min(rows - 1) };
            let [near, far] = [row / 2, second].map(|row| &half[row * columns..][..columns]);
            for ((sum, near), far) in line[1..].iter_mut().zip(near).zip(far) {
                *sum = share * (0.75 * near + 0.25 * far);
            }
            self.pad(line, 1);
            for (pair, glow) in pixels.chunks_mut(2).zip(line.windows(3)) {
                for (pixel, far) in pair.iter_mut().zip([glow[0], glow[2]]) {
                    *pixel = (1.0 - share) * *pixel + 0.75 * glow[1] + 0.25 * far;
                }
            }
        };
        plane.par_chunks_mut(size[0]).enumerate().for_each_init(|| vec![0.0; columns + 2], mix_row);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn bloomed(size: [usize; 2], light: impl Fn(usize) -> f32) -> Vec<f32> {
        let mut scene = Scene::default();
        scene.set_all([("picture.bloom", "0.4"), ("size", &format!("{}x{}", size[0], size[1]))]).unwrap();
        let mut plane: Vec<f32> = (0..size[0] * size[1]).map(light).collect();
        Bloom::of(&scene).unwrap().apply(&mut plane, size);
        plane
    }

    #[test]
    fn an_even_picture_stays_even_at_any_size() {
        for size in [[64, 64], [301, 77], [1, 90], [90, 1]] {
            assert!(bloomed(size, |_| 2.0).iter().all(|light| (light - 2.0).abs() < 1e-5), "{size:?}");
        }
    }

    /// A glow that goes as 1/r² has the same light in every octave of radius: a seventh of it, as it has seven.
    #[test]
    fn a_point_keeps_its_light_and_glows_as_the_inverse_square() {
        const SIDE: usize = 1024;
        let [column, row] = [500, 523];
        let plane = bloomed([SIDE; 2], |place| f32::from(place == row * SIDE + column));
        let within = |radius: f64| -> f64 {
            let distance =
                |place: usize| ((place % SIDE).abs_diff(column) as f64).hypot((place / SIDE).abs_diff(row) as f64);
            (0..plane.len()).filter(|place| distance(*place) < radius).map(|place| f64::from(plane[place])).sum()
        };
        assert!((within(1e4) - 1.0).abs() < 5e-3, "{}", within(1e4));
        for radius in [8.0, 16.0, 32.0] {
            let octave = within(2.0 * radius) - within(radius);
            assert!((octave / (0.4 / 7.0) - 1.0).abs() < 0.1, "{radius}: {octave}");
        }
    }
}

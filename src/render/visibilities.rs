//! An image's Fourier sums: exact on the processor, or in `f32` on a GPU.

use glam::DVec2;
use nalgebra::DMatrix;
use num_complex::Complex64;
use rayon::prelude::*;

use super::Renderer;
use crate::{Image, Result};

/// This many waves share one pass over the image, and are one task for a thread.
const WAVES_A_PASS: usize = 128;
/// This many of the image's rows are turned into `f64` at once, so that a large image needs no second copy.
const ROWS_A_PRODUCT: usize = 64;
/// The processor sums one wave over this many pixels in the time of a ray.
const PIXELS_A_RAY: f64 = 200.0;

impl Renderer {
    /// Σ I exp(i k·x) over a finite image for each wave k, in radians a pixel, with x measured from the image's centre.
    pub(crate) fn fourier_sums(&self, image: &Image, waves: &[DVec2]) -> Result<Vec<Complex64>> {
        self.attempt(waves.len() as f64 * image.data().len() as f64 / PIXELS_A_RAY, |renderer| {
            let on_gpu = renderer.gpu().map(|gpu| gpu.sum_waves(image, waves, renderer.context())).transpose()?;
            Ok(on_gpu.flatten().unwrap_or_else(|| exact_fourier_sums(image, waves)))
        })
    }
}

/// The same on the processor.
pub(crate) fn exact_fourier_sums(image: &Image, waves: &[DVec2]) -> Vec<Complex64> {
    waves.par_chunks(WAVES_A_PASS).flat_map_iter(|pass| sum_some(image, pass)).collect()
}

/// A wave exp(i k·x) is a wave across the image times a wave up it. So the sums along the rows are one matrix product
/// for all the waves, and each row's sum is then turned by the upward wave.
fn sum_some(image: &Image, waves: &[DVec2]) -> Vec<Complex64> {
    let width = image.width();
    // This gives a wave's value at each of `count` pixels, with one multiplication for each.
    let wave = |wavenumber: f64, count: usize| {
        let turn = Complex64::cis(wavenumber);
        std::iter::successors(Some(Complex64::cis(wavenumber * (0.5 - 0.5 * count as f64))), move |value| {
            Some(value * turn)
        })
    };
    // Real matrices multiply fastest, so each wave has one row for its real part and one for its imaginary part.
    let mut across = DMatrix::zeros(2 * waves.len(), width);
    for (index, k) in waves.iter().enumerate() {
        for (column, value) in wave(k.x, width).take(width).enumerate() {
            across[(2 * index, column)] = value.re;
            across[(2 * index + 1, column)] = value.im;
        }
    }
    let mut upwards: Vec<_> = waves.iter().map(|k| wave(k.y, image.height())).collect();
    let mut sums = vec![Complex64::ZERO; waves.len()];
    for rows in image.data().chunks(ROWS_A_PRODUCT * width) {
        // nalgebra stores a matrix column by column, so each row of the image is a column here and in the product.
        let pixels = DMatrix::from_iterator(width, rows.len() / width, rows.iter().map(|&value| f64::from(value)));
        for row_sums in (&across * pixels).as_slice().chunks_exact(2 * waves.len()) {
            let (parts, _) = row_sums.as_chunks();
            for ((sum, upward), &[re, im]) in sums.iter_mut().zip(&mut upwards).zip(parts) {
                *sum += Complex64::new(re, im) * upward.next().unwrap_or_default();
            }
        }
    }
    sums
}

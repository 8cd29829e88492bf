//! Visibility amplitudes along lines through the origin of the (u, v) plane.

use std::io::{self, Write};

use num_complex::Complex64;
use rayon::prelude::*;
use rustfft::FftPlanner;
use serde::Serialize;

use super::Side;
use crate::constants::SPEED_OF_LIGHT;
use crate::picture::{Image, MICROARCSECOND, PixelUnit};

/// The directions searched, over half a turn. The other half has the same amplitudes.
const DIRECTIONS: usize = 36;
/// The bins of a projection in the shortest fringe. Its amplitudes are then right to 3e-4 of the flux at worst.
const BINS_IN_FRINGE: usize = 64;
const EARTH_DIAMETER: f64 = 12_742e3;

/// The visibility amplitudes of two images, with their scattering but without a beam.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Visibilities {
    /// The unit of baselines: `Gλ` for images in µas, and otherwise fringes in a unit of length.
    pub baseline_unit: &'static str,
    /// The longest baseline looked at: 40 Gλ, or less if the pixels are too coarse for it.
    pub longest: f64,
    /// The Earth's diameter as a baseline, if the frequency is known.
    pub earth: Option<f64>,
    /// The difference that counts, as a share of the mean total flux.
    pub threshold: f64,
    /// The shortest baseline, in any direction, whose amplitudes differ by that much.
    pub first_difference: Option<Baseline>,
    /// The position angle of the spin axis, if a scene gives it.
    #[serde(skip)]
    pub(crate) axis: Option<f64>,
    /// Each image's amplitudes along that axis, or else north, and then across it.
    #[serde(skip)]
    pub(crate) cuts: [[Vec<f64>; 2]; 2],
    /// The largest difference in any direction, as a share of the mean total flux.
    #[serde(skip)]
    pub(crate) differences: Vec<f64>,
}

/// A baseline's length and direction.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Baseline {
    /// The length, in [`Visibilities::baseline_unit`].
    pub length: f64,
    /// The direction in degrees east of north, from 0 to 180.
    pub position_angle: f64,
}

impl Visibilities {
    /// Both sides are on one grid.
    pub(super) fn new(sides: &[Side; 2], axis: Option<f64>, threshold: f64) -> Self {
        let grid = &sides[0].sharp;
        let on_sky = grid.pixel_unit == PixelUnit::Microarcsecond;
        // The unit, its worth in fringes a unit of length, and the longest baseline wanted.
        let (baseline_unit, fringes, wanted) = match grid.pixel_unit {
            PixelUnit::Microarcsecond => ("Gλ", 1e9 * MICROARCSECOND, 40.0),
            // About the same for M87*.
            PixelUnit::GravitationalRadius => ("c²/GM", 1.0, 0.75),
            PixelUnit::Degree => ("1/deg", 1.0, f64::INFINITY),
        };
        let longest = f64::min(wanted, 0.5 / grid.pixel / fringes);
        let field = grid.pixel * grid.width().max(grid.height()) as f64;
        let steps = ((4.0 * longest * fringes * field) as usize).clamp(800, 8192).next_multiple_of(32);
        let step = longest / steps as f64;

        let direction = |index: usize| axis.unwrap_or(0.0).rem_euclid(180.0) + 180.0 * index as f64 / DIRECTIONS as f64;
        let cut = |side: &Side, angle: f64| {
            let (sin, cos) = angle.to_radians().sin_cos();
            let mut amplitudes = amplitudes(&side.sharp, [-sin, cos], step * fringes, steps);
            if let Some(scattering) = side.scattering {
                for (index, amplitude) in amplitudes.iter_mut().enumerate() {
                    let wavelengths = index as f64 * step * 1e9;
                    *amplitude *= scattering.taper(wavelengths * sin, wavelengths * cos);
                }
            }
            amplitudes
        };
        let cuts: Vec<[Vec<f64>; 2]> = (0..DIRECTIONS)
            .into_par_iter()
            .map(|index| sides.each_ref().map(|side| cut(side, direction(index))))
            .collect();

        let flux = (sides[0].flux + sides[1].flux) / 2.0;
        let worst = |place: usize| {
            let gaps = cuts.iter().map(|[a, b]| (a[place] - b[place]).abs() / flux).zip(0..);
            gaps.fold((0.0, 0), |worst, gap| if gap.0 > worst.0 { gap } else { worst })
        };
        let differences: Vec<f64> = (0..=steps).map(|place| worst(place).0).collect();
        let first_difference = differences.iter().position(|&gap| gap >= threshold).map(|place| {
            let back = |before: usize| (differences[place] - threshold) / (differences[place] - differences[before]);
            let length = (place as f64 - place.checked_sub(1).map_or(0.0, back)) * step;
            Baseline { length, position_angle: direction(worst(place).1) % 180.0 }
        });
        let frequency = sides.iter().find_map(|side| side.sharp.frequency).filter(|_| on_sky);
        let earth = frequency.map(|frequency| EARTH_DIAMETER * frequency / SPEED_OF_LIGHT / 1e9);
        let cuts = [0, DIRECTIONS / 2].map(|index| cuts[index].clone());
        Self { baseline_unit, longest, earth, threshold, first_difference, axis, cuts, differences }
    }

    /// The length of each baseline in the cuts.
    pub(crate) fn baselines(&self) -> impl Iterator<Item = f64> {
        let steps = self.differences.len() - 1;
        (0..=steps).map(move |place| self.longest * place as f64 / steps as f64)
    }

    /// Writes a row for each length of baseline: both images' amplitudes along the spin axis (or north) and across it,
    /// and their largest difference in any direction as a share of the flux.
    pub fn write_csv(&self, out: &mut impl Write) -> io::Result<()> {
        writeln!(out, "baseline,first_along,second_along,first_across,second_across,largest_difference")?;
        for (place, baseline) in self.baselines().enumerate() {
            write!(out, "{}", baseline as f32)?;
            for column in self.cuts.iter().flatten().chain([&self.differences]) {
                write!(out, ",{:e}", column[place] as f32)?;
            }
            writeln!(out)?;
        }
        Ok(())
    }
}

/// The amplitudes at 0, `step`, … `steps` × `step` fringes a unit of length, along the unit vector `[right, up]`.
///
/// By the projection-slice theorem they are the Fourier transform of the image's projection on that line. Pixels are
/// points, as in eht-imaging.
fn amplitudes(image: &Image, [right, up]: [f64; 2], step: f64, steps: usize) -> Vec<f64> {
    let count = BINS_IN_FRINGE * steps;
    let bins_in_pixel = image.pixel * step * count as f64;
    // A shift changes no amplitude, and this one keeps every place above 0.
    let origin = (image.width() + image.height()) as f64;
    let mut bins = vec![Complex64::ZERO; count];
    for (row, values) in image.data().chunks(image.width()).enumerate() {
        for (column, &value) in values.iter().enumerate().filter(|(_, value)| **value != 0.0) {
            let place = (origin + column as f64 * right + row as f64 * up) * bins_in_pixel;
            let (bin, share) = (place as usize % count, place - (place as usize) as f64);
            bins[bin].re += f64::from(value) * (1.0 - share);
            bins[if bin + 1 == count { 0 } else { bin + 1 }].re += f64::from(value) * share;
        }
    }
    FftPlanner::new().plan_fft_forward(count).process(&mut bins);
    // Sharing each pixel between two bins is a convolution with a triangle, whose transform is divided out.
    let triangle = |index: usize| match std::f64::consts::PI * index as f64 / count as f64 {
        0.0 => 1.0,
        phase => (phase.sin() / phase).powi(2),
    };
    (0..=steps).map(|index| bins[index].norm() * image.unit.pixel_flux(image.pixel) / triangle(index)).collect()
}

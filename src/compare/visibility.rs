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
/// The longest baseline on the ground, in metres.
const EARTH_DIAMETER: f64 = 12_742e3;
/// The wavelengths in a Gλ.
const GIGA: f64 = 1e9;
/// The longest baseline of interest in Gλ, four times the Earth's diameter at 230 GHz, where photon rings take over.
const LONGEST: f64 = 40.0;
/// About the same baseline for M87*, in fringes for each GM/c².
const LONGEST_IN_RADII: f64 = 0.75;
/// An amplitude swings at most once while one more fringe comes to fit in the field. A swing gets this many samples.
const STEPS_IN_SWING: f64 = 4.0;
/// The fewest steps out to the longest baseline, which draw a smooth curve.
const MIN_STEPS: usize = 800;
/// The most steps, which bounds the work.
const MAX_STEPS: usize = 8192;
/// The steps come in multiples of this, which gives the transform a length with small factors.
const STEP_MULTIPLE: usize = 32;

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
    /// Each image's amplitudes along that axis, or else north.
    #[serde(skip)]
    pub(crate) along: [Vec<f64>; 2],
    /// Each image's amplitudes at right angles to that.
    #[serde(skip)]
    pub(crate) across: [Vec<f64>; 2],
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

/// The lengths of baseline that are looked at: 0, `step`, … `steps` × `step`.
struct Lengths {
    unit: &'static str,
    /// The fringes that a baseline of length 1 lays across one of the image's units of length.
    fringes: f64,
    longest: f64,
    steps: usize,
}

impl Lengths {
    fn new(image: &Image) -> Self {
        let (unit, fringes, wanted) = match image.pixel_unit {
            PixelUnit::Microarcsecond => ("Gλ", GIGA * MICROARCSECOND, LONGEST),
            PixelUnit::GravitationalRadius => ("c²/GM", 1.0, LONGEST_IN_RADII),
            PixelUnit::Degree => ("1/deg", 1.0, f64::INFINITY),
        };
        // Pixels hold no fringe that is less than two of them long.
        let longest = f64::min(wanted, 0.5 / image.pixel / fringes);
        let field = image.pixel * image.width().max(image.height()) as f64;
        let steps = (STEPS_IN_SWING * longest * fringes * field) as usize;
        Self { unit, fringes, longest, steps: steps.clamp(MIN_STEPS, MAX_STEPS).next_multiple_of(STEP_MULTIPLE) }
    }

    fn step(&self) -> f64 {
        self.longest / self.steps as f64
    }

    /// The amplitudes of `side` behind its scattering, on baselines that point `angle` degrees east of north.
    fn cut(&self, side: &Side, angle: f64) -> Vec<f64> {
        let (sin, cos) = angle.to_radians().sin_cos();
        let mut amplitudes = amplitudes(&side.sharp, [-sin, cos], self.step() * self.fringes, self.steps);
        if let Some(scattering) = side.scattering {
            for (index, amplitude) in amplitudes.iter_mut().enumerate() {
                let wavelengths = index as f64 * self.step() * GIGA;
                *amplitude *= scattering.taper(wavelengths * sin, wavelengths * cos);
            }
        }
        amplitudes
    }
}

/// The largest difference between the amplitudes at one length of baseline.
struct Gap {
    /// Its size over the mean total flux.
    share: f64,
    /// The direction that has it, in degrees east of north.
    angle: f64,
}

impl Visibilities {
    /// Compares two sides that are on one grid. The directions are counted from the spin's `axis`, or else from north.
    pub(super) fn new(sides: &[Side; 2], axis: Option<f64>, threshold: f64) -> Self {
        let lengths = Lengths::new(&sides[0].sharp);
        let direction = |index: usize| axis.unwrap_or(0.0).rem_euclid(180.0) + 180.0 * index as f64 / DIRECTIONS as f64;
        let cuts: Vec<[Vec<f64>; 2]> = (0..DIRECTIONS)
            .into_par_iter()
            .map(|index| sides.each_ref().map(|side| lengths.cut(side, direction(index))))
            .collect();

        let flux = (sides[0].flux + sides[1].flux) / 2.0;
        let widest_gap = |place: usize| {
            let gaps = cuts.iter().enumerate().map(|(index, [first, second])| Gap {
                share: (first[place] - second[place]).abs() / flux,
                angle: direction(index),
            });
            let none = Gap { share: 0.0, angle: direction(0) };
            gaps.fold(none, |widest, gap| if gap.share > widest.share { gap } else { widest })
        };
        let differences: Vec<f64> = (0..=lengths.steps).map(|place| widest_gap(place).share).collect();
        let first_difference = differences.iter().position(|&share| share >= threshold).map(|place| {
            // The threshold was crossed between this sample and the one before, on the straight line through them.
            let back = |before: usize| (differences[place] - threshold) / (differences[place] - differences[before]);
            let length = (place as f64 - place.checked_sub(1).map_or(0.0, back)) * lengths.step();
            Baseline { length, position_angle: widest_gap(place).angle % 180.0 }
        });
        let on_sky = sides[0].sharp.pixel_unit == PixelUnit::Microarcsecond;
        let frequency = sides.iter().find_map(|side| side.sharp.frequency).filter(|_| on_sky);
        Self {
            baseline_unit: lengths.unit,
            longest: lengths.longest,
            earth: frequency.map(|frequency| EARTH_DIAMETER * frequency / SPEED_OF_LIGHT / GIGA),
            threshold,
            first_difference,
            axis,
            along: cuts[0].clone(),
            across: cuts[DIRECTIONS / 2].clone(),
            differences,
        }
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
            for column in self.along.iter().chain(&self.across).chain([&self.differences]) {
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
            // The transform is periodic, so a projection that is longer than the bins may wrap round them.
            let bin = place as usize % count;
            let share = place - (place as usize) as f64;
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

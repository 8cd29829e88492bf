//! The part of the misfit that stays on the sky all day, so that baselines near each other in (u, v) share it.
//!
//! Its visibilities are a sum of [a few dozen patterns](super::anchors), each times an unknown coefficient c with a standard
//! Gaussian prior. Those are integrated out with the gains, by Laplace's method. If they were left out, every scan of a
//! baseline would count as fresh evidence for the same blemish.

use fearless_simd::{Simd, SimdFloatElement as Number};
use num_complex::Complex64;

use super::product::{QUAD, Rows, add_quads, add_times, dot, in_vectors};
use super::root::take_root;

/// While the baselines' curvatures add up to less than this, products in `f32` move ln L by under 0.01. M87*'s come to 10⁴.
const MOST_IN_SINGLES: f64 = 1e6;

/// The patterns on some baselines.
pub(super) struct Structure {
    /// Those of the real parts and those of the imaginary parts.
    patterns: [Patterns; 2],
}

pub(super) struct Patterns {
    /// A row for each baseline, with the value of each pattern there.
    pub numbers: Vec<f64>,
    /// It is whole [quads](QUAD), so the last few patterns may be 0.
    pub count: usize,
}

/// The equations of one Gauss–Newton step in the coefficients, as they are gathered from the baselines.
pub(super) struct Step<'a> {
    pub structure: &'a Structure,
    /// The curvature that each baseline gives, were the gains known.
    curvatures: Vec<f64>,
    slopes: Vec<f64>,
    /// What the gains take away from both, as rows of the [`width`](Structure::width). One column is for the slopes.
    pub taken: Vec<f64>,
}

impl Structure {
    pub fn new(patterns: [Patterns; 2]) -> Self {
        Self { patterns }
    }

    /// The number of coefficients.
    pub fn count(&self) -> usize {
        self.patterns[0].count + self.patterns[1].count
    }

    /// The length of a row that has a number for each coefficient, and then a quad that starts with a slope.
    pub fn width(&self) -> usize {
        self.count() + QUAD
    }

    /// The real and the imaginary patterns on the baseline at `place`.
    #[inline(always)]
    fn on(&self, place: usize) -> [&[f64]; 2] {
        let [real, imaginary] = &self.patterns;
        [
            &real.numbers[place * real.count..][..real.count],
            &imaginary.numbers[place * imaginary.count..][..imaginary.count],
        ]
    }

    /// The visibility that some `coefficients` give the baseline at `place`.
    #[inline(always)]
    pub fn visibility(&self, place: usize, coefficients: &[f64]) -> Complex64 {
        let [real, imaginary] = self.on(place);
        Complex64::new(dot(real, coefficients), dot(imaginary, &coefficients[real.len()..]))
    }

    /// Adds to `row` the real part of `factor` times each pattern on the baseline at `place`.
    #[inline(always)]
    pub fn add_to(&self, simd: impl Simd, row: &mut [f64], place: usize, factor: Complex64) {
        let [real, imaginary] = self.on(place);
        let (first, second) = row.split_at_mut(real.len());
        add_quads(simd, first, factor.re, real);
        add_quads(simd, second, -factor.im, imaginary);
    }

    /// Room for the equations of one step after another.
    pub fn step(&self) -> Step<'_> {
        Step { structure: self, curvatures: Vec::new(), slopes: Vec::new(), taken: Vec::new() }
    }
}

impl Step<'_> {
    /// Starts the equations of a step from these `coefficients`.
    pub fn start(&mut self, coefficients: &[f64]) {
        self.slopes = coefficients.iter().map(|coefficient| -coefficient).collect();
        self.curvatures.clear();
        self.taken.clear();
    }

    /// Adds the next baseline, whose `residual` falls by `response` times its patterns' visibility. Both are in units of
    /// its error.
    #[inline(always)]
    pub fn add(&mut self, simd: impl Simd, response: Complex64, residual: Complex64) {
        self.structure.add_to(simd, &mut self.slopes, self.curvatures.len(), response * residual.conj());
        self.curvatures.push(response.norm_sqr());
    }

    /// Moves the `coefficients`. It returns how far that should lower the sum of squares, and the logarithm of the share
    /// of their prior that the data leave open. Unless it `is_exact`, most of the work may be done in `f32`.
    pub fn take(&mut self, coefficients: &mut [f64], is_exact: bool) -> [f64; 2] {
        let (count, width) = (self.structure.count(), self.structure.width());
        let mut matrix = match !is_exact && self.curvatures.iter().sum::<f64>() < MOST_IN_SINGLES {
            true => in_vectors!(self.matrix(|number| number as f32)),
            false => in_vectors!(self.matrix(|number| number)),
        };
        add_times(&mut self.slopes, 1.0, &matrix[count * width..]);
        // The prior alone gives each pivot 1.
        take_root(&mut matrix, width, count, 1.0);
        in_vectors!(solve(&matrix, width, &mut self.slopes, coefficients))
    }

    /// The lower triangle of the curvatures, and after those a row with what the gains add to the slopes. The products are
    /// of numbers that have been through `convert`.
    #[inline(always)]
    fn matrix<T: Number + Into<f64>>(&self, convert: impl Fn(f64) -> T) -> Vec<f64> {
        let width = self.structure.width();
        let taken: Vec<T> = self.taken.iter().map(|&number| convert(number)).collect();
        let taken = Rows { numbers: &taken, width };
        let mut matrix: Vec<f64> = taken.against(taken, true).iter().map(|&entry| -entry.into()).collect();
        let mut first = 0;
        for Patterns { numbers, count } in self.structure.patterns.iter().filter(|patterns| patterns.count > 0) {
            let mut weighted = Vec::with_capacity(numbers.len());
            for (row, curvature) in numbers.chunks_exact(*count).zip(&self.curvatures) {
                let weight = curvature.sqrt();
                weighted.extend(row.iter().map(|entry| convert(entry * weight)));
            }
            let weighted = Rows { numbers: &weighted, width: *count };
            for (row, own) in (first..).zip(weighted.against(weighted, true).chunks(*count)) {
                matrix[row * width + first..].iter_mut().zip(own).for_each(|(entry, &own)| *entry += own.into());
                matrix[row * (width + 1)] += 1.0;
            }
            first += count;
        }
        matrix
    }
}

/// Adds to the `coefficients` the step that has these `slopes`, and whose curvatures have this [`root`](take_root) in rows
/// of this `width`. It returns what [`Step::take`] does.
#[inline(always)]
fn solve(root: &[f64], width: usize, slopes: &mut [f64], coefficients: &mut [f64]) -> [f64; 2] {
    let rows = root.chunks_exact(width).take(slopes.len()).enumerate();
    let [mut fall, mut log_share] = [0.0; 2];
    for (place, row) in rows.clone().rev() {
        let own = slopes[place] / row[place];
        slopes[place] = own;
        add_times(&mut slopes[..place], -own, row);
        fall += own * own;
        log_share -= row[place].ln();
    }
    for ((place, row), coefficient) in rows.zip(coefficients) {
        slopes[place] = (slopes[place] - dot(&row[..place], slopes)) / row[place];
        *coefficient += slopes[place];
    }
    [fall, log_share]
}

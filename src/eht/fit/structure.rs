//! The part of the misfit that stays on the sky all day, so that baselines near each other in (u, v) share it.
//!
//! It is a Gaussian random field under a Gaussian envelope. Its visibilities are a sum of a few dozen fixed patterns, each
//! times an unknown coefficient c with a standard Gaussian prior. Those are integrated out with the gains, by Laplace's
//! method. If they were left out, every scan of a baseline would count as fresh evidence for the same blemish.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::product::{Rows, add_times, dot, in_vectors};
use crate::picture::MICROARCSECOND;

/// Patterns are added until they hold all but this share of the variance on every baseline.
const LEFT_OVER: f64 = 0.003;
/// The real and the imaginary parts each have at most this many, since the work grows as the square of their number.
const MOST_PATTERNS: usize = 80;

/// The patterns on some baselines. Each part of each visibility has a variance of 1, if it is far from the origin.
pub(super) struct Structure {
    /// Those of the real parts and those of the imaginary parts.
    patterns: [Patterns; 2],
    /// The share of each baseline's variance that the patterns leave out.
    pub left_over: Vec<f64>,
}

struct Patterns {
    /// A row for each baseline, with the value of each pattern there.
    numbers: Vec<f64>,
    count: usize,
}

/// The equations of one Gauss–Newton step in the coefficients, as they are gathered from the baselines.
pub(super) struct Step<'a> {
    pub structure: &'a Structure,
    /// The curvature that each baseline gives, were the gains known.
    curvatures: Vec<f64>,
    slopes: Vec<f64>,
    /// What the gains take away from both, as rows of the [`width`](Structure::width). The last column is for the slopes.
    pub taken: Vec<f64>,
}

impl Structure {
    /// The structure on `baselines`, in wavelengths, whose variance has an envelope with a σ of `radius` µas.
    pub fn new(baselines: &[[f64; 2]], radius: f64) -> Self {
        let correlation = |u: f64, v: f64| (-0.5 * (TAU * MICROARCSECOND * radius).powi(2) * (u * u + v * v)).exp();
        // The sky is real, so a baseline is also tied to the mirror image of another.
        let [(real, left_over), (imaginary, other_left_over)] = [1.0, -1.0].map(|sign| {
            factor(baselines.len(), &|one, other| {
                let [[u, v], [other_u, other_v]] = [baselines[one], baselines[other]];
                correlation(u - other_u, v - other_v) + sign * correlation(u + other_u, v + other_v)
            })
        });
        let left_over =
            left_over.iter().zip(other_left_over).map(|(one, other)| one.midpoint(other).max(0.0)).collect();
        Self { patterns: [real, imaginary], left_over }
    }

    /// The number of coefficients.
    pub fn count(&self) -> usize {
        self.patterns[0].count + self.patterns[1].count
    }

    /// The length of a row that has a number for each coefficient, and then a slope.
    pub fn width(&self) -> usize {
        self.count() + 1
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
    pub fn add_to(&self, row: &mut [f64], place: usize, factor: Complex64) {
        let [real, imaginary] = self.on(place);
        let (first, second) = row.split_at_mut(real.len());
        add_times(first, factor.re, real);
        add_times(second, -factor.im, imaginary);
    }

    /// Starts the equations of a step from these `coefficients`.
    pub fn step(&self, coefficients: &[f64]) -> Step<'_> {
        let slopes = coefficients.iter().map(|coefficient| -coefficient).collect();
        Step { structure: self, curvatures: Vec::with_capacity(self.left_over.len()), slopes, taken: Vec::new() }
    }
}

impl Step<'_> {
    /// Adds the next baseline, whose `residual` falls by `response` times its patterns' visibility. Both are in units of
    /// its error.
    #[inline(always)]
    pub fn add(&mut self, response: Complex64, residual: Complex64) {
        self.structure.add_to(&mut self.slopes, self.curvatures.len(), response * residual.conj());
        self.curvatures.push(response.norm_sqr());
    }

    /// Moves the `coefficients`. It returns how far that should lower the sum of squares, and the logarithm of the share
    /// of their prior that the data leave open.
    pub fn take(self, coefficients: &mut [f64]) -> [f64; 2] {
        let Self { structure, curvatures, mut slopes, taken } = self;
        let width = structure.width();
        let count = width - 1;
        let taken = Rows { numbers: &taken, width };
        let mut matrix = taken.against(taken, true);
        matrix.iter_mut().for_each(|entry| *entry = -*entry);
        let mut first = 0;
        for Patterns { numbers, count: size } in structure.patterns.iter().filter(|patterns| patterns.count > 0) {
            let mut weighted = numbers.clone();
            for (row, curvature) in weighted.chunks_mut(*size).zip(&curvatures) {
                row.iter_mut().for_each(|entry| *entry *= curvature);
            }
            let block = Rows { numbers: &weighted, width: *size }.against(Rows { numbers, width: *size }, true);
            for (row, own) in (first..).zip(block.chunks(*size)) {
                matrix[row * width + first..].iter_mut().zip(own).for_each(|(entry, own)| *entry += own);
                matrix[row * (width + 1)] += 1.0;
            }
            first += size;
        }
        slopes.iter_mut().zip(&matrix[count * width..]).for_each(|(slope, taken)| *slope += taken);
        in_vectors!(solve(&mut matrix, &mut slopes, coefficients))
    }
}

/// Adds to the `coefficients` the step whose curvatures are the lower triangle of `matrix`, which has one column more
/// than there are `slopes`. It returns what [`Step::take`] does.
#[inline(always)]
fn solve(matrix: &mut [f64], slopes: &mut [f64], coefficients: &mut [f64]) -> [f64; 2] {
    let width = slopes.len() + 1;
    // The unknowns are eliminated from the last to the first, and then found.
    let [mut fall, mut log_share] = [0.0; 2];
    for last in (0..slopes.len()).rev() {
        let (earlier, row) = matrix.split_at_mut(last * width);
        // The prior alone gives each pivot 1, so one below that is round-off.
        let pivot = row[last].max(1.0);
        let per_pivot = pivot.recip();
        for other in (0..last).rev() {
            let factor = row[other] * per_pivot;
            add_times(&mut earlier[other * width..][..=other], -factor, row);
            slopes[other] -= factor * slopes[last];
            row[other] = factor;
        }
        fall += slopes[last].powi(2) * per_pivot;
        slopes[last] *= per_pivot;
        log_share -= 0.5 * pivot.ln();
    }
    for (row, coefficient) in coefficients.iter_mut().enumerate() {
        slopes[row] -= dot(&matrix[row * width..][..row], slopes);
        *coefficient += slopes[row];
    }
    [fall, log_share]
}

/// Patterns P for which PPᵀ is nearly the `covariance` of `size` numbers, and the variance that they leave to each. This is
/// Cholesky's method, which takes the number with the most variance left each time.
fn factor(size: usize, covariance: &dyn Fn(usize, usize) -> f64) -> (Patterns, Vec<f64>) {
    let mut left: Vec<f64> = (0..size).map(|place| covariance(place, place)).collect();
    let mut rows: Vec<Vec<f64>> = Vec::new();
    while rows.len() < MOST_PATTERNS
        && let Some(pivot) =
            (0..size).max_by(|&a, &b| left[a].total_cmp(&left[b])).filter(|&pivot| left[pivot] > LEFT_OVER)
    {
        let unexplained =
            |place| covariance(pivot, place) - rows.iter().map(|row| row[pivot] * row[place]).sum::<f64>();
        let row: Vec<f64> = (0..size).map(|place| unexplained(place) / left[pivot].sqrt()).collect();
        left.iter_mut().zip(&row).for_each(|(left, entry)| *left -= entry * entry);
        rows.push(row);
    }
    (Patterns { numbers: Rows { numbers: &rows.concat(), width: size }.transposed(), count: rows.len() }, left)
}

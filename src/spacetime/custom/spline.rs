//! A smooth curve through rows of numbers that may have been rounded.
//!
//! An orbit's stability hangs on second derivatives, in which a curve through every row would magnify the rounding until
//! it ruled. So a spline is fitted by least squares, and gets more knots only where it misses the rows by more than
//! their own scatter.

use nalgebra::{DMatrix, DVector};

use crate::formula::Jet;

/// The degree of the spline's polynomials.
const DEGREE: usize = 5;
/// The fewest rows between two knots, and the most knots.
const FEWEST_ROWS: usize = 3;
const MOST_KNOTS: usize = 200;
/// A row may be missed by this many times the scatter round it, and by this much in any case.
const SCATTERS: f64 = 5.0;
const NEGLIGIBLE: f64 = 1e-10;

/// A value at a place. The spline is fitted so that `factor` times it is that value.
#[derive(Clone, Copy)]
pub(super) struct Datum {
    pub place: f64,
    pub factor: f64,
    pub value: f64,
}

#[derive(PartialEq)]
pub(super) struct Spline {
    /// Its knots in order, with the first and the last repeated [`DEGREE`] times.
    knots: Vec<f64>,
    coefficients: Vec<f64>,
    /// The most by which it misses a row.
    pub error: f64,
}

impl Spline {
    /// The spline from 0 to 1 through `data`, which are in order and more than twice [`DEGREE`].
    pub fn fit(data: &[Datum]) -> Option<Self> {
        let scatters = scatters(data);
        let mut breaks = vec![0.0, 1.0];
        let mut spline = Self::with_breaks(&breaks, data)?;
        while breaks.len() < MOST_KNOTS {
            let is_missed = |index: &usize| spline.miss(&data[*index]) > NEGLIGIBLE.max(SCATTERS * scatters[*index]);
            let more = breaks.windows(2).filter_map(|ends| {
                let [first, end] = [ends[0], ends[1]].map(|side| data.partition_point(|datum| datum.place < side));
                let is_split = end - first >= 2 * FEWEST_ROWS && (first..end).any(|index| is_missed(&index));
                // The new knot lies as near to the middle as leaves enough rows on both sides.
                let middle = data.partition_point(|datum| datum.place < ends[0].midpoint(ends[1]));
                is_split.then(|| middle.clamp(first + FEWEST_ROWS, end - FEWEST_ROWS))
            });
            let more = more.map(|index| data[index - 1].place.midpoint(data[index].place));
            // The first polynomial also bridges the gap from 0 to the rows, and must rest on a stretch as wide as that.
            let more: Vec<f64> = more.filter(|knot| *knot > 1.7 * data[0].place).collect();
            if more.is_empty() {
                break;
            }
            breaks.extend(more);
            breaks.sort_by(f64::total_cmp);
            let Some(finer) = Self::with_breaks(&breaks, data) else { break };
            spline = finer;
        }
        spline.error = data.iter().map(|datum| spline.miss(datum)).fold(0.0, f64::max);
        Some(spline)
    }

    /// The fit with these distinct knots, by the normal equations.
    fn with_breaks(breaks: &[f64], data: &[Datum]) -> Option<Self> {
        let knots = [&[0.0; DEGREE], breaks, &[1.0; DEGREE]].concat();
        let count = knots.len() - DEGREE - 1;
        let mut spline = Self { knots, coefficients: vec![0.0; count], error: 0.0 };
        let rows: Vec<_> = data.iter().map(|datum| (datum, spline.basis(Jet::constant(datum.place)))).collect();
        let mut normal = DMatrix::<f64>::zeros(count, count);
        for (datum, (first, basis)) in &rows {
            for (one, other) in (0..=DEGREE).flat_map(|one| (0..=DEGREE).map(move |other| (one, other))) {
                normal[(first + one, first + other)] += datum.factor.powi(2) * basis[one].value * basis[other].value;
            }
        }
        let factors = normal.cholesky()?;
        // The normal equations lose half the digits. A second round, on what the first has left, wins them back.
        for _ in 0..2 {
            let mut right = DVector::<f64>::zeros(count);
            for (datum, (first, basis)) in &rows {
                let left = datum.value - datum.factor * spline.at(Jet::constant(datum.place)).value;
                (0..=DEGREE).for_each(|one| right[first + one] += datum.factor * basis[one].value * left);
            }
            let changes = factors.solve(&right);
            spline.coefficients.iter_mut().zip(&changes).for_each(|(coefficient, change)| *coefficient += change);
        }
        Some(spline)
    }

    fn miss(&self, datum: &Datum) -> f64 {
        (datum.factor * self.at(Jet::constant(datum.place)).value - datum.value).abs()
    }

    /// The index of the first B-spline that is not 0 at a place, and the values of all those, by de Boor's recurrence.
    fn basis(&self, place: Jet) -> (usize, [Jet; DEGREE + 1]) {
        let knots = &self.knots;
        let span = knots.partition_point(|knot| *knot <= place.value).clamp(DEGREE + 1, self.coefficients.len()) - 1;
        let mut values = [Jet::constant(1.0); DEGREE + 1];
        for degree in 1..=DEGREE {
            let mut carried = Jet::constant(0.0);
            for (index, value) in values.iter_mut().enumerate().take(degree) {
                let [low, high] = [knots[span + index + 1 - degree], knots[span + index + 1]];
                let share = *value * (1.0 / (high - low));
                *value = carried - (place - high) * share;
                carried = (place - low) * share;
            }
            values[degree] = carried;
        }
        (span - DEGREE, values)
    }

    pub fn at(&self, place: Jet) -> Jet {
        let (first, basis) = self.basis(place);
        basis.into_iter().zip(&self.coefficients[first..]).fold(Jet::constant(0.0), |sum, (value, c)| sum + value * *c)
    }
}

/// How much the values scatter round each row. A divided difference of high order is 0 for a smooth curve, and so
/// measures their rounding. The median of some neighbouring ones passes over a kink.
fn scatters(data: &[Datum]) -> Vec<f64> {
    const ROWS: usize = DEGREE + 3;
    const NEIGHBOURS: usize = 20;
    let difference = |rows: &[Datum]| {
        let weight = |one: &Datum| {
            let others = rows.iter().filter(|other| other.place != one.place);
            others.map(|other| (rows[ROWS - 1].place - rows[0].place) / (one.place - other.place)).product::<f64>()
        };
        let sum: f64 = rows.iter().map(|datum| weight(datum) * datum.value).sum();
        sum.abs() / rows.iter().map(|datum| weight(datum).powi(2)).sum::<f64>().sqrt()
    };
    let differences: Vec<f64> = data.windows(ROWS).map(difference).collect();
    let round_row = |index: usize| {
        let middle = index.min(differences.len() - 1);
        let mut near =
            differences[middle.saturating_sub(NEIGHBOURS)..differences.len().min(middle + NEIGHBOURS)].to_vec();
        near.sort_by(f64::total_cmp);
        near[near.len() / 2]
    };
    (0..data.len()).map(round_row).collect()
}

//! Three functions of one variable, as polynomials on pieces of its range.
//!
//! A piece is halved until twelve terms of Chebyshev's series hold the functions to the round-off of `f32`. Twenty terms
//! then hold smooth ones to about 10⁻¹¹, and `f64` takes those. Most black holes need a single piece.

use std::f64::consts::PI;
use std::ops::Range;
use std::sync::LazyLock;

use crate::lanes::{Mask, Real};

pub(super) const SINGLE_TERMS: usize = 12;
pub(super) const DOUBLE_TERMS: usize = 20;
/// The points at which the functions are taken on each piece.
const NODES: usize = 24;
/// The error of the shorter series, over each function's size.
const TOLERANCE: f64 = 2e-7;
/// No piece is narrower than this share of its place, so that a step within it still moves a ray in `f32`.
const NARROWEST_SHARE: f64 = 2e-5;
/// Functions that need more pieces than this change too quickly to be followed.
const MOST_PIECES: usize = 400;
/// The first piece starts and the last ends this far away, so that every place has a piece.
const ENDLESS: f64 = 1e30;
/// A polynomial is held at its value at this |x|, since far outside its piece it means nothing and may overflow.
const FURTHEST_X: f64 = 1.3;

/// One value of each function.
pub(super) type Row = [f64; 3];

/// The polynomials of one piece, in x = (place − centre) × scale.
#[derive(Clone)]
pub(super) struct Piece {
    /// The places that belong to it.
    pub own: Range<f64>,
    /// The places where it was fitted, which are those from x = −1 to 1.
    pub fitted: Range<f64>,
    pub centre: f64,
    pub scale: f64,
    /// The coefficients, the constant first.
    pub single: [Row; SINGLE_TERMS],
    double: [Row; DOUBLE_TERMS],
}

impl Piece {
    /// The coefficients for lanes of this precision.
    #[inline(always)]
    pub fn terms<F: Real>(&self) -> &[Row] {
        if F::DOUBLE { &self.double } else { &self.single }
    }

    /// The integral of one function from the piece's centre to `place`.
    fn integral(&self, column: usize, place: f64) -> f64 {
        let x = (place - self.centre) * self.scale;
        let terms = self.double.iter().enumerate().rev();
        terms.fold(0.0, |sum, (power, row)| (sum + row[column] / (power + 1) as f64) * x) / self.scale
    }
}

/// The x of a place, in a piece with this `centre` and `scale`.
#[inline(always)]
pub(super) fn within_piece<F: Real>(place: F, centre: F, scale: F) -> F {
    ((place - centre) * scale).max(-FURTHEST_X).min(FURTHEST_X)
}

/// The polynomial whose `count` coefficients, a multiple of four, `term` gives. Every fourth term is summed in x⁴, which
/// makes four short chains of operations that a processor works on at once.
#[inline(always)]
pub(super) fn power_sum<F: Real>(x: F, count: usize, term: impl Fn(usize) -> F) -> F {
    let x4 = x.square().square();
    let mut sum = x.splat(0.0);
    for first in (0..4).rev() {
        let mut part = term(first + count - 4);
        for group in (0..count / 4 - 1).rev() {
            part = part.fma(x4, term(first + 4 * group));
        }
        sum = if first == 3 { part } else { sum.fma(x, part) };
    }
    sum
}

/// What is to be fitted.
pub(super) struct Request<'a> {
    pub range: Range<f64>,
    pub functions: &'a dyn Fn(f64) -> Row,
    /// The size against which each function's error is measured at a place, unless the function itself is larger.
    pub sizes: &'a dyn Fn(f64) -> Row,
    /// Places, in order, at which the fit is checked too, lest a narrow feature lie between its nodes.
    pub witnesses: &'a [f64],
    /// The greatest jump that a function may make, over its size.
    pub greatest_jump: f64,
    /// How many times as large a function may be anywhere in a piece as it is near either end. Errors are in proportion
    /// to its greatest value, and would swamp it where it is small.
    pub greatest_spread: f64,
    /// The share of its width by which a piece is fitted beyond its own places, so that a step may leave them.
    pub overlap: f64,
    /// The place up to which the functions are known, which may lie beyond the range.
    pub known_to: f64,
    /// No piece is narrower than this, wherever it lies.
    pub narrowest: f64,
    /// Whether the functions may change by so many decades between two places that the round-off at one would swamp the
    /// values at the other. Such a piece is split at its geometric mean.
    pub is_long: &'a dyn Fn(&Range<f64>) -> bool,
}

/// The place near which functions are not finite, jump, or change too quickly.
pub(super) struct Unresolved(pub f64);

#[derive(Clone, Default)]
pub(super) struct Pieces {
    pub all: Vec<Piece>,
    /// The places at which a function jumps.
    pub jumps: Vec<f64>,
}

/// Each Chebyshev polynomial's value at each node.
static AT_NODES: LazyLock<[[f64; NODES]; NODES]> = LazyLock::new(|| {
    let angle = |node: usize| PI * (node as f64 + 0.5) / NODES as f64;
    std::array::from_fn(|degree| std::array::from_fn(|node| (degree as f64 * angle(node)).cos()))
});

/// Each Chebyshev polynomial's coefficients.
static IN_POWERS: LazyLock<[[f64; DOUBLE_TERMS]; DOUBLE_TERMS]> = LazyLock::new(|| {
    let mut all = [[0.0; DOUBLE_TERMS]; DOUBLE_TERMS];
    all[0][0] = 1.0;
    all[1][1] = 1.0;
    for degree in 2..DOUBLE_TERMS {
        for power in 0..=degree {
            let raised = if power > 0 { all[degree - 1][power - 1] } else { 0.0 };
            all[degree][power] = 2.0 * raised - all[degree - 2][power];
        }
    }
    all
});

/// The first terms of a Chebyshev `series`, as `N` coefficients of powers.
fn in_powers<const N: usize>(series: &[Row]) -> [Row; N] {
    let coefficient = |power: usize, column: usize| {
        series.iter().zip(&*IN_POWERS).take(N).map(|(row, powers)| row[column] * powers[power]).sum()
    };
    std::array::from_fn(|power| std::array::from_fn(|column| coefficient(power, column)))
}

impl Request<'_> {
    /// The piece that owns these places and whether a function jumps in it, or `None` if it must be split.
    fn piece(&self, own: &Range<f64>) -> Result<Option<(Piece, bool)>, Unresolved> {
        let overlap = self.overlap * (own.end - own.start);
        let fitted = (own.start - overlap).max(self.range.start)..(own.end + overlap).min(self.known_to);
        let centre = fitted.start.midpoint(fitted.end);
        let scale = 2.0 / (fitted.end - fitted.start);
        let places = AT_NODES[1].map(|x| centre + x / scale);
        let rows = places.map(self.functions);
        if let Some(node) = rows.iter().position(|row| !row.iter().all(|value| value.is_finite())) {
            return Err(Unresolved(places[node]));
        }
        let mut series = AT_NODES.each_ref().map(|values| -> Row {
            let sum = |column: usize| rows.iter().zip(values).map(|(row, value)| row[column] * value).sum::<f64>();
            std::array::from_fn(|column| sum(column) * 2.0 / NODES as f64)
        });
        series[0] = series[0].map(|mean| 0.5 * mean);

        let mut sizes = (self.sizes)(centre);
        let mut is_spread = false;
        for (column, size) in sizes.iter_mut().enumerate() {
            let greatest = |rows: &[Row]| rows.iter().map(|row| row[column].abs()).fold(*size, f64::max);
            let near_ends = greatest(&rows[..NODES / 3]).min(greatest(&rows[NODES - NODES / 3..]));
            *size = greatest(&rows);
            is_spread |= *size / near_ends > self.greatest_spread;
        }
        let is_small = |terms: &[Row], share: f64| {
            (0..3).all(|column| terms.iter().map(|row| row[column].abs()).sum::<f64>() <= share * sizes[column])
        };
        let with_terms = |terms: &[Row]| Piece {
            own: own.clone(),
            fitted: fitted.clone(),
            centre,
            scale,
            single: in_powers(terms),
            double: in_powers(terms),
        };
        if is_small(&series[SINGLE_TERMS..], TOLERANCE) && !is_spread {
            let piece = with_terms(&series);
            if self.satisfies_witnesses(&piece, sizes) {
                return Ok(Some((piece, false)));
            }
        }
        if own.end - own.start > 2.0 * self.narrowest.max(NARROWEST_SHARE * centre.abs()) {
            return Ok(None);
        }
        // The piece is too narrow to split. A straight line bridges it, since a higher polynomial would ring.
        if is_small(&series[1..2], self.greatest_jump) && is_small(&series[2..4], self.greatest_jump) {
            /// A line that is off by less than this is as good as a fit.
            const UNNOTICED: f64 = 1e-4;
            return Ok(Some((with_terms(&series[..2]), !is_small(&series[2..], UNNOTICED))));
        }
        Err(Unresolved(centre))
    }

    fn satisfies_witnesses(&self, piece: &Piece, sizes: Row) -> bool {
        let first = self.witnesses.partition_point(|place| *place <= piece.own.start);
        self.witnesses[first..].iter().take_while(|place| **place < piece.own.end).all(|&place| {
            let wanted = (self.functions)(place);
            let x = (place - piece.centre) * piece.scale;
            (0..3).all(|column| {
                let got = power_sum(x, DOUBLE_TERMS, |power| piece.double[power][column]);
                (got - wanted[column]).abs() <= 10.0 * TOLERANCE * sizes[column]
            })
        })
    }
}

impl Pieces {
    pub fn fit(request: &Request) -> Result<Self, Unresolved> {
        let mut pieces = Self::default();
        let mut waiting = vec![request.range.clone()];
        while let Some(own) = waiting.pop() {
            // Across a jump `is_long` holds however often the piece is split, so it is not asked of a narrow piece.
            let is_long = own.end > 1.01 * own.start && (request.is_long)(&own);
            if let Some((piece, jumps)) = if is_long { None } else { request.piece(&own)? } {
                pieces.jumps.extend(jumps.then_some(piece.centre));
                pieces.all.push(piece);
            } else if pieces.all.len() > MOST_PIECES {
                return Err(Unresolved(own.start));
            } else {
                // A range that starts at 0 is first cut at 1.
                let geometric = if own.start > 0.0 { (own.start * own.end).sqrt() } else { 1.0 };
                let middle = if is_long { geometric } else { own.start.midpoint(own.end) };
                waiting.extend([middle..own.end, own.start..middle]);
            }
        }
        let last = pieces.all.len() - 1;
        pieces.all[0].own.start = -ENDLESS;
        pieces.all[last].own.end = ENDLESS;
        Ok(pieces)
    }

    /// Calls `visit` with the index of each piece that holds some of the lanes of `place`, and with those lanes.
    #[inline(always)]
    pub fn for_each_holding<F: Real>(&self, place: F, mut visit: impl FnMut(usize, F::Mask)) {
        for (index, piece) in self.all.iter().enumerate() {
            let before_end = place.less(piece.own.end);
            let inside = before_end & !place.less(piece.own.start);
            if inside.any() {
                visit(index, inside);
            }
            if !(!before_end).any() {
                break;
            }
        }
    }

    /// The first `N` functions at a place.
    #[inline(never)]
    pub fn values_at<F: Real, const N: usize>(&self, place: F) -> [F; N] {
        vectorized!(place, {
            let mut values = [place.splat(0.0); N];
            self.for_each_holding(
                place,
                #[inline(always)]
                |index, inside| {
                    let piece = &self.all[index];
                    let x = within_piece(place, place.splat(piece.centre), place.splat(piece.scale));
                    let terms = piece.terms::<F>();
                    for (column, value) in values.iter_mut().enumerate() {
                        let sum = power_sum(
                            x,
                            terms.len(),
                            #[inline(always)]
                            |power| x.splat(terms[power][column]),
                        );
                        *value = sum.when(inside, *value);
                    }
                },
            );
            values
        })
    }
}

/// The integral of one function, from the start of its range. Its pieces must not overlap.
pub(super) struct Integral<'a> {
    pieces: &'a Pieces,
    column: usize,
    /// The integral up to each piece's centre.
    at_centres: Vec<f64>,
}

impl<'a> Integral<'a> {
    pub fn new(pieces: &'a Pieces, column: usize) -> Self {
        let mut total = 0.0;
        let at_centres = pieces.all.iter().map(|piece| {
            let at_centre = total - piece.integral(column, piece.fitted.start);
            total = at_centre + piece.integral(column, piece.fitted.end);
            at_centre
        });
        Self { pieces, column, at_centres: at_centres.collect() }
    }

    pub fn at(&self, place: f64) -> f64 {
        let index = self.pieces.all.partition_point(|piece| piece.own.end <= place).min(self.at_centres.len() - 1);
        self.at_centres[index] + self.pieces.all[index].integral(self.column, place)
    }

    /// The place at which the integral of a positive function reaches `value`, or else the nearer end of the range.
    pub fn reaches(&self, value: f64) -> f64 {
        let all = &self.pieces.all;
        // The place lies between the centres of two neighbouring pieces, or between a centre and an end.
        let after = self.at_centres.partition_point(|at_centre| *at_centre <= value);
        let low = if after > 0 { all[after - 1].centre } else { all[0].fitted.start };
        let high = all.get(after).map_or(all[all.len() - 1].fitted.end, |piece| piece.centre);
        rising_root(|place| self.at(place) - value, low..high)
    }
}

/// The root of a rising function, or else the end of `range` that is nearer to it. This is the method of false position,
/// with Anderson and Björck's remedy (1973) for an end that does not move.
pub(super) fn rising_root(function: impl Fn(f64) -> f64, range: Range<f64>) -> f64 {
    const MOST_ROUNDS: usize = 60;
    let [mut kept, mut latest] = [range.start, range.end].map(|place| (place, function(place)));
    if kept.1 >= 0.0 || latest.1 <= 0.0 {
        return if kept.1 >= 0.0 { range.start } else { range.end };
    }
    for _ in 0..MOST_ROUNDS {
        let step = latest.1 * (latest.0 - kept.0) / (kept.1 - latest.1);
        let place = latest.0 + step;
        if step.abs() <= f64::EPSILON * place.abs() {
            return place;
        }
        let value = function(place);
        if value * latest.1 < 0.0 {
            kept = latest;
        } else {
            let gain = 1.0 - value / latest.1;
            kept.1 *= if gain > 0.01 { gain } else { 0.5 };
        }
        latest = (place, value);
    }
    latest.0
}

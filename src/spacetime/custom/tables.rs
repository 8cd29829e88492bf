//! The four tables from which a custom spacetime's rays are traced.
//!
//! | table | its functions | of |
//! |---|---|---|
//! | forces | The three parts of y″/y. | y |
//! | shells | u/y, f and B. | y |
//! | orbits | The mass that an orbit feels, and the shear of the dragging. | y |
//! | integrals | G, and y r*. | ξ = ln(y/(y_end − y)), in which their logarithms at both ends are straight lines |

use std::ops::Range;

use super::chart::Chart;
use super::definition::Rotation;
use super::pieces::{Integral, Piece, Pieces, Request, Row, SINGLE_TERMS, Unresolved, rising_root};
use crate::spacetime::metric::{End, GasRange, InnerEnd};

/// The share of its width by which each piece of the forces overlaps its neighbours.
const OVERLAP: f64 = 0.15;
/// The share of its width by which a step may go beyond the first piece or the last.
const MARGIN: f64 = 0.03;
/// The vectors of four numbers that a piece takes in a shader: one for its place, three for each function, and its pace.
const POLYNOMIAL_VECTORS: usize = 1 + 3 * SINGLE_TERMS / 4;
const PACE_VECTORS: usize = 2;
const PIECE_VECTORS: usize = POLYNOMIAL_VECTORS + PACE_VECTORS;
/// The vectors of [`Tables::first_pieces`].
pub(crate) const FIRST_PIECE_VECTORS: usize = 3 * POLYNOMIAL_VECTORS + PACE_VECTORS;

/// What limits a step in one piece of the forces.
#[derive(Clone)]
pub(super) struct Pace {
    /// The depths that the step may reach.
    pub reach: Range<f64>,
    /// One over the depth in which the force changes much.
    pub steepness: f64,
    /// Bounds on how much each part of ∂y″/∂y has grown since infinity: over y for the first two, and over y² for the last.
    pub growth: Row,
}

#[derive(Clone, Default)]
pub(crate) struct Tables {
    pub(super) forces: Pieces,
    pub(super) paces: Vec<Pace>,
    pub(super) shells: Pieces,
    pub(super) orbits: Pieces,
    pub(super) integrals: Pieces,
}

/// The request for functions of the depth, which may jump. The others start from it.
fn over_depths<'a>(end: f64, functions: &'a dyn Fn(f64) -> Row, sizes: &'a dyn Fn(f64) -> Row) -> Request<'a> {
    let range = 0.0..end;
    Request {
        range,
        functions,
        sizes,
        witnesses: &[],
        greatest_jump: 1.0,
        greatest_spread: 8.0,
        overlap: 0.0,
        known_to: end,
        narrowest: 1e-7,
        // Towards a centre the functions go as powers of the depth.
        is_long: &|depths| depths.end > 2.0 * depths.start.max(1.0),
    }
}

impl Tables {
    /// Fits all four, which are checked at the depths `witnesses` too. It fails with the depth at fault.
    pub(super) fn fit(
        chart: &Chart,
        end: InnerEnd,
        gas: Option<GasRange>,
        witnesses: &[f64],
    ) -> Result<Self, Unresolved> {
        let shells = shells(chart, end, witnesses)?;
        let forces = forces(chart, end)?;
        let paces = forces.all.iter().map(|piece| pace(&forces, piece, end)).collect();
        let orbits = orbits(chart, gas)?;
        let integrals = integrals(chart, &shells, end)?;
        Ok(Self { forces, paces, shells, orbits, integrals })
    }

    fn in_order(&self) -> [&Pieces; 4] {
        [&self.forces, &self.shells, &self.orbits, &self.integrals]
    }

    /// The number of pieces in each table.
    pub fn counts(&self) -> [usize; 4] {
        self.in_order().map(|table| table.all.len())
    }

    /// The vector at which each table starts, within [`packed`](Self::packed).
    pub fn starts(&self) -> [usize; 4] {
        std::array::from_fn(|table| PIECE_VECTORS * self.counts()[..table].iter().sum::<usize>())
    }

    /// The tables as `shaders/spacetime/custom.wgsl` reads them.
    pub fn packed(&self) -> Vec<f32> {
        // Only the forces, which come first, have a pace.
        let paces = self.paces.iter().map(Pace::numbers).chain(std::iter::repeat([0.0; _]));
        let pieces = self.in_order().into_iter().flat_map(|table| &table.all).zip(paces);
        pieces.flat_map(|(piece, pace)| numbers_of(piece).chain(pace)).collect()
    }

    /// The first piece of the forces, the shells and the orbits, and then the first pace.
    pub fn first_pieces(&self) -> impl Iterator<Item = f32> {
        let tables = [&self.forces, &self.shells, &self.orbits];
        tables.into_iter().flat_map(|table| numbers_of(&table.all[0])).chain(self.paces[0].numbers())
    }
}

impl Pace {
    fn numbers(&self) -> [f32; 4 * PACE_VECTORS] {
        let Self { reach, steepness, growth: [a, b, c] } = self;
        [reach.start, reach.end, *steepness, 0.0, *a, *b, *c, 0.0].map(|number| number as f32)
    }
}

fn numbers_of(piece: &Piece) -> impl Iterator<Item = f32> {
    let place = [piece.own.start, piece.own.end, piece.centre, piece.scale];
    place.into_iter().chain((0..3).flat_map(|column| piece.single.map(|row| row[column]))).map(|number| number as f32)
}

fn shells(chart: &Chart, end: InnerEnd, witnesses: &[f64]) -> Result<Pieces, Unresolved> {
    let functions = |depth: f64| {
        let shell = chart.functions.shell(&chart.at(depth), depth);
        [shell.u / depth.max(chart.least_depth), shell.f, shell.drag]
    };
    // Near a centre ω = u²B must be right, so B is measured against 1/y² there.
    let sizes = |depth: f64| [0.0, 0.3, (1.0 + depth).powi(-2)];
    // These three must be continuous. One that is merely steep changes by no more than this across the narrowest piece.
    let greatest_jump = 0.02;
    Pieces::fit(&Request { witnesses, greatest_jump, ..over_depths(end.depth, &functions, &sizes) })
}

/// With W = E + wq, U is E² + 2Ew q + w² q² − K f u², and y″ is half its derivative.
fn forces(chart: &Chart, end: InnerEnd) -> Result<Pieces, Unresolved> {
    let is_kerr = chart.functions.definition.rotation == Rotation::Kerr;
    let functions = |depth: f64| {
        // Beyond a throat lies the mirror image of our side, where the force points the other way.
        let (mirrored, sign) = if depth > end.depth { (2.0 * end.depth - depth, -1.0) } else { (depth, 1.0) };
        let sample = chart.at(mirrored);
        let factor = -0.5 * sign / (sample.deepening() * depth.max(chart.least_depth));
        let parts = [sample.lapse * sample.u.square(), sample.turning, sample.turning.square()];
        let [barrier, linear, quadratic] = parts.map(|part| part.slope * factor);
        // A ray's first coefficient must be all of y″/y far away, but in Kerr's rotation the second part is 1 there too.
        // So the first part is taken off the second, and the ray's first coefficient makes up for it.
        [barrier, if is_kerr { linear - barrier } else { linear }, quadratic]
    };
    // A ray that gets to a great depth y has L ≤ 1/y and K = L², which sets how much each part counts.
    let sizes = |depth: f64| [1.0, (1.0 + depth).recip(), 1.0];
    let known_to = if end.kind == End::Throat { 2.0 * end.depth } else { end.depth };
    Pieces::fit(&Request { overlap: OVERLAP, known_to, ..over_depths(end.depth, &functions, &sizes) })
}

fn pace(forces: &Pieces, piece: &Piece, end: InnerEnd) -> Pace {
    /// The force changes much within this share of a piece, since the piece was only just narrow enough to fit.
    const FEATURE_SHARE: f64 = 0.75;
    /// However smooth the force, it changes much in this depth, or in as much as the depth itself if that is more.
    const STRONG_DEPTH: f64 = 0.5;
    /// The growth is sought over so many intervals.
    const INTERVALS: u32 = 8;
    let Range { start, end: finish } = piece.fitted;
    let width = finish - start;
    let parts = |depth: f64| forces.values_at::<f64, 3>(depth).map(|part| part * depth);
    let mut growth = [0.0_f64; 3];
    for interval in 0..INTERVALS {
        let [from, to] = [interval, interval + 1].map(|side| start + width * f64::from(side) / f64::from(INTERVALS));
        let [before, after] = [from, to].map(parts);
        let slope = |column: usize| (after[column] - before[column]) / (to - from);
        let middle = from.midpoint(to);
        let grown = [(slope(0) - 1.0) / middle, slope(1) / middle, slope(2) / (middle * middle)];
        growth = std::array::from_fn(|column| growth[column].max(grown[column].abs()));
    }
    let margin = |is_at_end: bool| if is_at_end { MARGIN * width } else { 0.0 };
    Pace {
        reach: start - margin(start <= 0.0)..finish + margin(finish >= end.depth && end.kind != End::Throat),
        steepness: (FEATURE_SHARE * width).min(STRONG_DEPTH.max(start)).recip(),
        growth,
    }
}

fn orbits(chart: &Chart, gas: Option<GasRange>) -> Result<Pieces, Unresolved> {
    let is_kerr = chart.functions.definition.rotation == Rotation::Kerr;
    let functions = |depth: f64| {
        let sample = gas.map(|_| chart.at(depth));
        sample.map_or([0.0; 3], |sample| [sample.mass(), if is_kerr { 0.0 } else { sample.shear() }, 0.0])
    };
    // Near a centre the orbits' speed goes as 1/y, and both functions as 1/y³.
    let sizes = |depth: f64| [(1.0 + depth).powi(-3); 3];
    Pieces::fit(&over_depths(gas.map_or(1.0, |gas| gas.depth), &functions, &sizes))
}

/// These are summed from the table of `shells`, which is smooth where 1/f would magnify the formulas' own round-off.
fn integrals(chart: &Chart, shells: &Pieces, end: InnerEnd) -> Result<Pieces, Unresolved> {
    /// The table comes this close to infinity, and to the end as a share of its depth.
    const CLOSEST: f64 = 1e-8;
    /// Towards a horizon it stops where f is this small, and round-off would spoil 1/f.
    const LEAST_F: f64 = 3e-8;
    /// At this R, r* is given the form R + μ ln(R/2) that it has far away in the mimic and in Kerr, where μ = 2.
    const ANCHOR: f64 = 1e6;
    let depth_at = |xi: f64| end.depth / (1.0 + (-xi).exp());
    let xi_at = |depth: f64| (depth / (end.depth - depth)).ln();
    let mut range = xi_at(CLOSEST)..-CLOSEST.ln();
    if end.kind == End::Horizon {
        range.end = rising_root(
            |xi| (LEAST_F / shells.values_at::<f64, 2>(depth_at(xi))[1].max(1e-3 * LEAST_F)).ln(),
            0.0..range.end,
        );
    }
    let in_depth = |Unresolved(xi)| Unresolved(depth_at(xi));

    let rates = |xi: f64| {
        let depth = depth_at(xi);
        let [ratio, f, drag] = shells.values_at(depth);
        let per_xi = depth / ((1.0 + xi.exp()) * f);
        [drag * per_xi, -((ratio * depth).powi(-2) + chart.functions.a.powi(2)) * per_xi, 0.0]
    };
    let request = Request {
        range: range.clone(),
        known_to: range.end,
        is_long: &|_| false,
        greatest_spread: f64::INFINITY,
        ..over_depths(0.0, &rates, &|_| [1.0; 3])
    };
    let rates = Pieces::fit(&request).map_err(in_depth)?;
    let [drag, tortoise] = [0, 1].map(|column| Integral::new(&rates, column));

    let anchor = chart.at(1.0 / ANCHOR);
    let radius = anchor.radius.value;
    let logarithm = radius * (1.0 / (anchor.f.value * anchor.flaring().sqrt()) - 1.0);
    let offset = radius + logarithm * (0.5 * radius).ln() - tortoise.at(xi_at(1.0 / ANCHOR));
    let values = |xi: f64| [drag.at(xi), depth_at(xi) * (tortoise.at(xi) + offset), 0.0];
    let sizes = |xi: f64| [1.0, depth_at(xi).max(1.0), 1.0];
    Pieces::fit(&Request { functions: &values, sizes: &sizes, ..request }).map_err(in_depth)
}

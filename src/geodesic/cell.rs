//! A piece of a path that is short enough for one Gauss–Legendre rule.
//!
//! Every integral has the factor dλ = dr/√X, which is infinite at a turning point. So a cell writes the radius as
//! r = anchor ± s² and integrates over s. If the anchor is a simple root, √X and dr = ±2s ds both go as s, and their
//! ratio is smooth.

use std::num::NonZeroUsize;
use std::sync::LazyLock;

use gauss_quad::GaussLegendre;

use super::constants::Constants;
use super::motion::{Anchor, Integrals, Motion};
use super::start::Radial;

/// The nodes of the rule. With this many, a cell that is far from any root reaches the last digit without being halved.
const NODES: NonZeroUsize = NonZeroUsize::new(12).unwrap();

static RULE: LazyLock<GaussLegendre> = LazyLock::new(|| GaussLegendre::new(NODES));

/// A cell is short enough once halving it changes no integral by more than this share. The halves are kept, and a rule of
/// this order makes them far more exact than that.
const TOLERANCE: f64 = 1e-12;

/// The most times that a cell and its parts are halved. A sharp peak takes about one halving for each factor of two in
/// its width, so this only stops a cell in which rounding noise would never settle.
const MAX_HALVINGS: u32 = 200;

/// A piece of a path on which r = anchor + side × s², as s goes from `s_entry` to `s_exit`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cell {
    pub anchor: Anchor,
    /// +1 if the cell lies outside its anchor, and −1 if inside.
    pub side: f64,
    pub s_entry: f64,
    pub s_exit: f64,
    /// Which way the path crosses the cell.
    pub radial: Radial,
}

/// One node of the rule in a cell.
struct Node {
    motion: Motion,
    /// The affine length that the node stands for.
    weight: f64,
}

impl Cell {
    pub fn motion(&self, constants: &Constants, s: f64) -> Motion {
        self.anchor.motion(constants, self.side * s * s, self.radial)
    }

    /// The radius at which the path leaves the cell.
    pub fn exit_radius(&self) -> f64 {
        self.anchor.radius + self.side * self.s_exit * self.s_exit
    }

    /// The integrals over the whole cell.
    pub fn gain(&self, constants: &Constants) -> Integrals {
        self.gain_until(constants, self.s_exit)
    }

    /// The integrals from the cell's entry to `s`.
    pub fn gain_until(&self, constants: &Constants, s: f64) -> Integrals {
        self.nodes(constants, s).fold(Integrals::default(), |sum, node| sum + node.motion.rates() * node.weight)
    }

    /// ∫ dλ/rⁿ over the whole cell.
    pub fn moment(&self, constants: &Constants, n: i32) -> f64 {
        self.nodes(constants, self.s_exit).map(|node| node.weight * node.motion.r.powi(-n)).sum()
    }

    /// The rule's nodes from the cell's entry to `s_end`.
    fn nodes(&self, constants: &Constants, s_end: f64) -> impl Iterator<Item = Node> {
        let middle = 0.5 * (self.s_entry + s_end);
        let half_width = 0.5 * (s_end - self.s_entry);
        // A stretch of no length has no nodes. At a turning point their weights would be 0/0.
        let rule = if half_width == 0.0 { &[] } else { RULE.as_node_weight_pairs() };
        rule.iter().map(move |(place, weight)| {
            let s = middle + half_width * place;
            let motion = self.motion(constants, s);
            Node { motion, weight: (2.0 * s * half_width * weight / motion.r_dot).abs() }
        })
    }

    /// s at the radius `r`.
    pub fn s_at_radius(&self, r: f64) -> f64 {
        self.keep_inside((self.side * (r - self.anchor.radius)).max(0.0).sqrt())
    }

    /// s at the affine length `lambda` after the cell's entry.
    ///
    /// dλ/ds is smooth and nearly constant in a cell, so Newton's method needs few steps. A step that would leave the
    /// bracket about the answer is replaced by halving the bracket.
    pub fn s_after(&self, constants: &Constants, lambda: f64) -> f64 {
        /// Even halving alone reaches the last digit in this many steps.
        const MAX_STEPS: u32 = 60;
        /// The rounding error of the rule's sum, as a share of the cell's affine length.
        const SUM_ROUNDING: f64 = 8.0 * f64::EPSILON;
        /// A step of less than this share of the cell changes only the last digit of s.
        const LEAST_STEP: f64 = 1e-15;

        let width = self.s_exit - self.s_entry;
        let length = self.gain(constants).lambda;
        // The unknown is the share of the way from the entry to the exit.
        let mut share = (lambda / length).clamp(0.0, 1.0);
        let mut bracket = 0.0..1.0;
        for _ in 0..MAX_STEPS {
            let s = self.s_entry + share * width;
            let overshoot = self.nodes(constants, s).map(|node| node.weight).sum::<f64>() - lambda;
            if overshoot.abs() <= SUM_ROUNDING * length {
                break;
            }
            if overshoot > 0.0 {
                bracket.end = share;
            } else {
                bracket.start = share;
            }
            let share_per_lambda = (self.motion(constants, s).r_dot / (2.0 * s * width)).abs();
            let next = share - overshoot * share_per_lambda;
            if (next - share).abs() < LEAST_STEP {
                break;
            }
            let is_bracketed = bracket.start < next && next < bracket.end;
            share = if is_bracketed { next } else { 0.5 * (bracket.start + bracket.end) };
        }
        self.keep_inside(self.s_entry + share * width)
    }

    /// Brings back an `s` that rounding has put just outside the cell.
    fn keep_inside(&self, s: f64) -> f64 {
        s.clamp(self.s_entry.min(self.s_exit), self.s_entry.max(self.s_exit))
    }

    /// The cell's parts in the order of the path, halved until the rule is exact on each.
    pub fn refined(self, constants: &Constants) -> Vec<Self> {
        let mut parts = Vec::new();
        let mut halvings = 0;
        // The part that comes first on the path is on top.
        let mut pending = vec![self];
        while let Some(cell) = pending.pop() {
            let middle = 0.5 * (cell.s_entry + cell.s_exit);
            let first = Self { s_exit: middle, ..cell };
            let second = Self { s_entry: middle, ..cell };
            let finer = first.gain(constants) + second.gain(constants);
            if finer.differs_from(cell.gain(constants), TOLERANCE) && halvings < MAX_HALVINGS {
                halvings += 1;
                pending.extend([second, first]);
            } else {
                parts.extend([first, second]);
            }
        }
        parts
    }
}

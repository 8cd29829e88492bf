//! The ultra-elliptic integrals, along a stretch on which r only rises or only falls.
//!
//! Near a root X is the small difference of large terms, and 1/√X is infinite. So every radius is written as
//! r = anchor ± s², where the anchors are the roots, the extrema, the horizon and a ladder of powers of two, and r⁶X is
//! its Taylor polynomial about the anchor. At a simple root the integrands are then smooth in s, and beside a nearly
//! double one they are sharp but free of noise, so that halving Gauss–Legendre cells converges.

use std::array::from_fn;
use std::iter::repeat_n;
use std::sync::LazyLock;

use gauss_quad::GaussLegendre;

use super::potential::Potential;
use super::{Constants, Root};

/// λ, t, ∫ dλ/r² and ∫ 2 dt/r³. The last two give the phase when multiplied by √C and the drag when by J.
pub(super) type Sums = [f64; 4];

/// a + factor × b.
pub(super) fn advance(a: Sums, factor: f64, b: Sums) -> Sums {
    from_fn(|k| a[k] + factor * b[k])
}

/// The ladder's ends, as powers of two. What the phase gains below the first, which goes as √r, is lost in rounding.
const LADDER: [i32; 2] = [-110, 84];
/// The radii that stand for the singularity and for infinity.
pub(super) const ENDS: [f64; 2] = [power_of_two(LADDER[0]), power_of_two(LADDER[1])];

const fn power_of_two(exponent: i32) -> f64 {
    f64::from_bits(((1023 + exponent) as u64) << 52)
}

static RULE: LazyLock<GaussLegendre> = LazyLock::new(|| GaussLegendre::new(12).expect("the degree is at least 2"));

/// A radius, with r⁶X about it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Anchor {
    radius: f64,
    terms: [f64; 7],
}

/// The motion at one radius.
#[derive(Clone, Copy, Debug)]
pub(super) struct Motion {
    pub r: f64,
    pub r_dot: f64,
    pub t_dot: f64,
}

impl Motion {
    /// How fast the [`Sums`] grow with λ.
    pub fn rates(self) -> Sums {
        [1.0, self.t_dot, self.r.powi(-2), 2.0 * self.t_dot / self.r.powi(3)]
    }
}

impl Anchor {
    /// Rounding moves close roots by far more than it moves X, and differently about each anchor. So the `roots` near
    /// `radius` are divided out of the polynomial and multiplied in again, and all anchors agree on them exactly.
    pub fn new(constants: &Constants, radius: f64, roots: &[Root]) -> Self {
        let mut terms = Potential::new(constants).expand(radius).terms;
        let offsets = roots.iter().flat_map(|root| repeat_n(root.radius - radius, root.multiplicity));
        let mut offsets: Vec<f64> = offsets.filter(|offset| offset.abs() < 0.03 * radius).collect();
        offsets.sort_by(|a, b| a.abs().total_cmp(&b.abs()));
        for offset in &offsets {
            for n in (1..6).rev() {
                terms[n] += offset * terms[n + 1];
            }
            terms = from_fn(|n| terms.get(n + 1).copied().unwrap_or(0.0));
        }
        for offset in &offsets {
            terms = from_fn(|n| if n == 0 { 0.0 } else { terms[n - 1] } - offset * terms[n]);
        }
        Self { radius, terms }
    }

    /// The motion (4.4, 4.5) at `offset` from the anchor, with S_r = `direction`.
    pub fn motion(&self, constants: &Constants, offset: f64, direction: f64) -> Motion {
        let r = self.radius + offset;
        let x = self.terms.iter().rev().fold(0.0, |sum, term| sum * offset + term).abs() / r.powi(6);
        let (f, v, r_dot) = ((self.radius - 2.0 + offset) / r, (2.0 / r).sqrt(), direction * x.sqrt());
        let barrier = constants.carter / (r * r) - constants.kind.epsilon();
        // Outside the horizon W is positive, and this form keeps its digits where it is small.
        let w = if f > 0.0 { (x + f * barrier).sqrt() } else { constants.local_energy(r) };
        // Of the two forms of ṫ, the one whose terms do not cancel. The first is regular where a path falls in.
        let t_dot = if w * r_dot <= 0.0 && w >= 0.0 {
            (w * w + v * v * barrier) / (w - v * r_dot)
        } else {
            (w + v * r_dot) / f
        };
        Motion { r, r_dot, t_dot }
    }
}

/// A piece of a path on which one Gauss–Legendre rule is exact: r = anchor + side × s², as s goes `from` … `to`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cell {
    anchor: Anchor,
    side: f64,
    from: f64,
    pub to: f64,
    /// S_r.
    pub direction: f64,
    /// The integrals over the cell.
    pub gain: Sums,
}

impl Cell {
    pub fn motion(&self, constants: &Constants, s: f64) -> Motion {
        self.anchor.motion(constants, self.side * s * s, self.direction)
    }

    /// The radius at which the path leaves the cell.
    pub fn exit(&self) -> f64 {
        self.anchor.radius + self.side * self.to * self.to
    }

    /// ∫ `rates` dλ from the cell's start to `s`.
    pub fn integrate(&self, constants: &Constants, s: f64, rates: impl Fn(Motion) -> Sums) -> Sums {
        let (middle, half) = (0.5 * (self.from + s), 0.5 * (s - self.from));
        if half == 0.0 {
            return [0.0; 4];
        }
        RULE.as_node_weight_pairs().iter().fold([0.0; 4], |sums, (node, weight)| {
            let s = middle + half * node;
            let motion = self.motion(constants, s);
            advance(sums, (2.0 * s * half * weight / motion.r_dot).abs(), rates(motion))
        })
    }

    fn clamp(&self, s: f64) -> f64 {
        s.clamp(self.from.min(self.to), self.from.max(self.to))
    }

    /// s at the radius `r`.
    pub fn at_radius(&self, r: f64) -> f64 {
        self.clamp((self.side * (r - self.anchor.radius)).max(0.0).sqrt())
    }

    /// s after the affine length `lapse`, by Newton's method. dλ/ds is smooth and nearly constant in a cell.
    pub fn after(&self, constants: &Constants, lapse: f64) -> f64 {
        let width = self.to - self.from;
        let (mut low, mut high, mut share) = (0.0, 1.0, (lapse / self.gain[0]).clamp(0.0, 1.0));
        for _ in 0..60 {
            let s = self.from + share * width;
            let excess = self.integrate(constants, s, |_| [1.0, 0.0, 0.0, 0.0])[0] - lapse;
            if excess.abs() <= 8.0 * f64::EPSILON * self.gain[0] {
                break;
            }
            *(if excess > 0.0 { &mut high } else { &mut low }) = share;
            let next = share - excess * (self.motion(constants, s).r_dot / (2.0 * s * width)).abs();
            if (next - share).abs() < 1e-15 {
                break;
            }
            share = if low < next && next < high { next } else { 0.5 * (low + high) };
        }
        self.clamp(self.from + share * width)
    }

    fn between(&self, constants: &Constants, from: f64, to: f64) -> Self {
        let cell = Self { from, to, ..*self };
        Self { gain: cell.integrate(constants, to, Motion::rates), ..cell }
    }

    /// Appends the cell to `cells`, halved until halving changes nothing, but at most `budget` times.
    fn refine(self, constants: &Constants, budget: &mut u32, cells: &mut Vec<Self>) {
        let middle = 0.5 * (self.from + self.to);
        let halves = [self.between(constants, self.from, middle), self.between(constants, middle, self.to)];
        let sums = advance(halves[0].gain, 1.0, halves[1].gain);
        let unsettled = (0..4).any(|k| (sums[k] - self.gain[k]).abs() > 1e-12 * sums[k]);
        if unsettled && *budget > 0 {
            *budget -= 1;
            for half in halves {
                half.refine(constants, budget, cells);
            }
        } else {
            cells.extend(halves);
        }
    }
}

/// The anchors of one set of constants, in rising order.
pub(super) struct Anchors<'a> {
    constants: &'a Constants,
    roots: &'a [Root],
    /// The roots, and the other anchors with a multiplicity of 0.
    places: Vec<Root>,
}

impl<'a> Anchors<'a> {
    pub fn new(constants: &'a Constants, roots: &'a [Root], extrema: &[f64]) -> Self {
        let plain = |radius: f64| Root { radius, multiplicity: 0 };
        let mut places: Vec<Root> = roots.iter().copied().chain(extrema.iter().copied().map(plain)).collect();
        places.retain(|place| (4.0 * ENDS[0]..ENDS[1] / 4.0).contains(&place.radius));
        // A rung beside a root would have a noisy X. The horizon stays if it can, so that 1 − 2/r is exact there.
        let clear = |rung: &f64| {
            let room = if *rung == 2.0 { 8.0 * f64::EPSILON } else { 0.1 };
            places.iter().all(|place| (place.radius / rung - 1.0).abs() > room)
        };
        let rungs: Vec<f64> = (LADDER[0]..=LADDER[1]).map(power_of_two).filter(clear).collect();
        places.extend(rungs.into_iter().map(plain));
        places.sort_by(|a, b| a.radius.total_cmp(&b.radius));
        Self { constants, roots, places }
    }

    /// The cells from one radius to another. Those towards a multiple root end where `f64` cannot tell r from it.
    pub fn cells(&self, from: f64, to: f64) -> Vec<Cell> {
        let (low, high, direction) = (from.min(to), from.max(to), (to - from).signum());
        let mut halves = Vec::new();
        for pair in self.places.windows(2) {
            let middle = 0.5 * (pair[0].radius + pair[1].radius);
            halves.push((pair[0], 1.0, [pair[0].radius.max(low), middle.min(high)]));
            halves.push((pair[1], -1.0, [middle.max(low), pair[1].radius.min(high)]));
        }
        halves.retain(|(_, _, [inner, outer])| inner < outer);
        if direction < 0.0 {
            halves.reverse();
        }
        let mut cells = Vec::new();
        for (place, side, ends) in halves {
            let nearest = if place.multiplicity > 1 { 0.1 * f64::EPSILON * place.radius } else { 0.0 };
            let [inner, outer] = ends.map(|r| (r - place.radius).abs().max(nearest).sqrt());
            let (from, to) = if direction > 0.0 { (inner, outer) } else { (outer, inner) };
            let anchor = Anchor::new(self.constants, place.radius, self.roots);
            let cell = Cell { anchor, side, from, to, direction, gain: [0.0; 4] };
            cell.between(self.constants, from, to).refine(self.constants, &mut 200, &mut cells);
        }
        cells
    }
}

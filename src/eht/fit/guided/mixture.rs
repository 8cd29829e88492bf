//! A sum of Gaussians, fitted to some draws by expectation and maximisation.

use std::f64::consts::TAU;

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::space::gap;
use crate::eht::fit::product::in_vectors;

/// The Gaussians of a mixture are worked on side by side, in vectors of this many numbers.
const LANES: usize = 16;
type Lanes = [f64; LANES];

/// Each Gaussian needs about this many draws for each dimension, and there are at most so many Gaussians.
const DRAWS_A_DIMENSION: usize = 15;
const MOST_COMPONENTS: usize = LANES - 1;
/// The fit need not settle, since any mixture leaves the chains correct.
const ITERATIONS: usize = 12;
/// Each covariance is drawn towards the mean of all, as if by this many draws for each dimension. A chain's draws are
/// so alike that a Gaussian would otherwise be far too thin in some direction.
const SHRINKAGE: f64 = 2.0;
/// One more Gaussian covers all the draws and their surroundings. This is its weight, and the factor on its variance.
const BROAD_WEIGHT: f64 = 0.03;
const BROAD_VARIANCE: f64 = 1.5;
/// This share of the Gaussians' weight is dealt out evenly. A mode that the chains have visited too seldom would otherwise
/// be proposed too seldom as well, and could die out.
const EVEN_WEIGHT: f64 = 0.3;
/// This is added to each variance, in case the draws have not moved.
const LEAST_VARIANCE: f64 = 1e-14;

/// One Gaussian. Along an axis that wraps it ends half a turn from its mean, and what lies beyond is lost.
#[derive(Clone)]
struct Component {
    log_weight: f64,
    mean: Vec<f64>,
    /// The lower triangular L for which L Lᵀ is the covariance, row after row.
    root: Vec<f64>,
    /// The logarithm of the peak density of the first so many coordinates, for each count from 0.
    log_peaks: Vec<f64>,
}

#[derive(Clone)]
pub(super) struct Mixture {
    wraps: Vec<bool>,
    components: Vec<Component>,
    /// The same numbers again, with a lane for each Gaussian. A lane that has none has no weight.
    axes: Vec<AxisInLanes>,
    log_weights: Lanes,
}

/// What the Gaussians say of one coordinate, given those before it.
#[derive(Clone)]
struct AxisInLanes {
    mean: Lanes,
    /// Its row of each [`Component::root`] up to the diagonal, and the inverse of what is on that.
    row: Vec<Lanes>,
    per_width: Lanes,
    /// The logarithm of the peak density of it and those before it.
    log_peak: Lanes,
}

/// The sums over some weighted draws that give a Gaussian.
struct Moments {
    weight: f64,
    mean: Vec<f64>,
    /// The lower triangle of the sum of the products of the gaps from the mean.
    scatter: Vec<f64>,
}

impl Moments {
    fn of(wraps: &[bool], draws: &[Vec<f64>], weights: &[f64]) -> Self {
        /// A draw with less weight than this changes nothing.
        const NEGLIGIBLE: f64 = 1e-4;
        let counted = || draws.iter().zip(weights).filter(|(_, weight)| **weight > NEGLIGIBLE);
        let weight: f64 = counted().map(|(_, weight)| weight).sum();
        let mean_of =
            |value: &dyn Fn(&[f64]) -> f64| counted().map(|(draw, own)| own * value(draw)).sum::<f64>() / weight;
        let centre = |axis: usize| match wraps[axis] {
            true => mean_of(&|draw| (TAU * draw[axis]).sin()).atan2(mean_of(&|draw| (TAU * draw[axis]).cos())) / TAU,
            false => mean_of(&|draw| draw[axis]),
        };
        let size = wraps.len();
        let mean: Vec<f64> = (0..size).map(centre).collect();
        let mut scatter = vec![0.0; size * size];
        for (draw, own) in counted() {
            let gaps: Vec<f64> = (0..size).map(|axis| gap(wraps[axis], mean[axis], draw[axis])).collect();
            for (row, entries) in scatter.chunks_mut(size.max(1)).enumerate() {
                entries.iter_mut().zip(&gaps[..=row]).for_each(|(entry, gap)| *entry += own * gaps[row] * gap);
            }
        }
        Self { weight, mean, scatter }
    }
}

impl Component {
    /// The Gaussian whose covariance has this lower triangle, which is factored by Cholesky's method.
    fn new(weight: f64, mean: Vec<f64>, mut root: Vec<f64>) -> Self {
        let size = mean.len();
        let mut log_peaks = vec![0.0];
        for row in 0..size {
            for column in 0..=row {
                let known: f64 = (0..column).map(|k| root[row * size + k] * root[column * size + k]).sum();
                let rest = root[row * size + column] - known;
                root[row * size + column] = if column == row {
                    (rest.max(0.0) + LEAST_VARIANCE).sqrt()
                } else {
                    rest / root[column * (size + 1)]
                };
            }
            log_peaks.push(log_peaks[row] - (TAU.sqrt() * root[row * (size + 1)]).ln());
        }
        Self { log_weight: weight.ln(), mean, root, log_peaks }
    }

    /// The part of a coordinate's gap from the mean that the `deviates` before it give.
    fn expected_gap(&self, deviates: &[f64]) -> f64 {
        self.root[deviates.len() * self.mean.len()..].iter().zip(deviates).map(|(entry, deviate)| entry * deviate).sum()
    }

    fn width(&self, axis: usize) -> f64 {
        self.root[axis * (self.mean.len() + 1)]
    }
}

/// One Gaussian from each list of `shares` in the draws that adds up to a draw or more.
fn likeliest(wraps: &[bool], draws: &[Vec<f64>], shares: &[Vec<f64>]) -> Vec<Component> {
    let moments = shares.iter().map(|shares| Moments::of(wraps, draws, shares));
    let moments: Vec<_> = moments.filter(|moments| moments.weight >= 1.0).collect();
    let total: f64 = moments.iter().map(|moments| moments.weight).sum();
    let size = wraps.len();
    let pooled: Vec<f64> = (0..size * size)
        .map(|entry| moments.iter().map(|moments| moments.scatter[entry]).sum::<f64>() / total)
        .collect();
    let borrowed = SHRINKAGE * size as f64;
    let component = |Moments { weight, mean, scatter }| {
        let entries = scatter.iter().zip(&pooled).map(|(own, pooled)| (own + borrowed * pooled) / (weight + borrowed));
        Component::new((1.0 - BROAD_WEIGHT) * weight / total, mean, entries.collect())
    };
    moments.into_iter().map(component).collect()
}

impl Mixture {
    /// The mixture that is like `draws`, of which there must be some.
    pub fn fit(wraps: Vec<bool>, draws: &[Vec<f64>], random: &mut ChaCha8Rng) -> Self {
        let size = wraps.len();
        let all = Moments::of(&wraps, draws, &vec![1.0; draws.len()]);
        let count = (draws.len() / (DRAWS_A_DIMENSION * size.max(1))).clamp(1, MOST_COMPONENTS);
        // Each draw first belongs wholly to the nearest of a few, with each axis in units of its own spread.
        let centres: Vec<_> = (0..count).map(|_| &draws[random.random_range(0..draws.len())]).collect();
        let mut shares = vec![vec![0.0; draws.len()]; count];
        for (place, draw) in draws.iter().enumerate() {
            let distance = |centre: usize| -> f64 {
                let squared = |axis: usize| gap(wraps[axis], centres[centre][axis], draw[axis]).powi(2);
                (0..size).map(|axis| squared(axis) / (all.scatter[axis * (size + 1)] + LEAST_VARIANCE)).sum()
            };
            shares[(0..count).min_by(|&a, &b| distance(a).total_cmp(&distance(b))).unwrap_or(0)][place] = 1.0;
        }
        let mut components = likeliest(&wraps, draws, &shares);
        for _ in 1..ITERATIONS {
            shares.truncate(components.len());
            let mixture = Self::new(wraps.clone(), components);
            for (place, draw) in draws.iter().enumerate() {
                let terms = mixture.log_terms(draw);
                let total = log_sum(&terms);
                shares.iter_mut().zip(terms).for_each(|(shares, term)| shares[place] = (term - total).exp());
            }
            components = likeliest(&wraps, draws, &shares);
        }
        let even_share = EVEN_WEIGHT / components.len() as f64;
        for Component { log_weight, .. } in &mut components {
            *log_weight = ((1.0 - EVEN_WEIGHT) * log_weight.exp() + (1.0 - BROAD_WEIGHT) * even_share).ln();
        }
        let broad = all.scatter.iter().map(|entry| BROAD_VARIANCE * entry / all.weight).collect();
        components.push(Component::new(BROAD_WEIGHT, all.mean, broad));
        Self::new(wraps, components)
    }

    /// The one Gaussian that has the mean and the covariance of `draws`, whose axes do not wrap.
    pub fn gaussian(draws: &[Vec<f64>]) -> Self {
        let wraps = vec![false; draws[0].len()];
        let components = likeliest(&wraps, draws, &[vec![1.0; draws.len()]]);
        Self::new(wraps, components)
    }

    fn new(wraps: Vec<bool>, components: Vec<Component>) -> Self {
        let size = wraps.len();
        let lanes =
            |number: &dyn Fn(&Component) -> f64| std::array::from_fn(|lane| components.get(lane).map_or(0.0, number));
        let axis = |axis: usize| AxisInLanes {
            mean: lanes(&|own| own.mean[axis]),
            row: (0..axis).map(|column| lanes(&|own| own.root[axis * size + column])).collect(),
            per_width: lanes(&|own| own.width(axis).recip()),
            log_peak: lanes(&|own| own.log_peaks[axis + 1]),
        };
        let mut log_weights: Lanes = lanes(&|own| own.log_weight);
        log_weights[components.len()..].fill(f64::NEG_INFINITY);
        Self { axes: (0..size).map(axis).collect(), log_weights, wraps, components }
    }

    /// The independent standard deviates that give the first coordinates of a point, `start`, in one `component`.
    pub fn deviates(&self, component: usize, start: &[f64]) -> Vec<f64> {
        let component = &self.components[component];
        let mut deviates = Vec::with_capacity(self.wraps.len());
        for (axis, &coordinate) in start.iter().enumerate() {
            let gap = gap(self.wraps[axis], component.mean[axis], coordinate);
            deviates.push((gap - component.expected_gap(&deviates)) / component.width(axis));
        }
        deviates
    }

    /// The remaining coordinates of the point that begins with `start`, from their `deviates` in one `component`. There
    /// are none if one would lie beyond the component's end.
    pub fn rest(&self, component: usize, start: &[f64], deviates: &[f64]) -> Option<Vec<f64>> {
        let mut all = self.deviates(component, start);
        let component = &self.components[component];
        let coordinate = |&deviate: &f64| {
            let axis = all.len();
            let gap = component.expected_gap(&all) + component.width(axis) * deviate;
            all.push(deviate);
            (!self.wraps[axis] || gap.abs() < 0.5).then_some(component.mean[axis] + gap)
        };
        deviates.iter().map(coordinate).collect()
    }

    /// The logarithm of each component's part in the density of the first coordinates of a point, `start`.
    pub fn log_terms(&self, start: &[f64]) -> Lanes {
        in_vectors!({
            let mut deviates: Vec<Lanes> = Vec::with_capacity(start.len());
            let mut terms = self.log_weights;
            for ((axis, &wraps), &coordinate) in self.axes.iter().zip(&self.wraps).zip(start) {
                let mut own = axis.mean;
                own.iter_mut().for_each(|own| *own = gap(wraps, *own, coordinate));
                for (entries, earlier) in axis.row.iter().zip(&deviates) {
                    (0..LANES).for_each(|lane| own[lane] -= entries[lane] * earlier[lane]);
                }
                for lane in 0..LANES {
                    own[lane] *= axis.per_width[lane];
                    terms[lane] -= 0.5 * own[lane] * own[lane];
                }
                deviates.push(own);
            }
            if let Some(last) = self.axes[..start.len()].last() {
                terms.iter_mut().zip(last.log_peak).for_each(|(term, log_peak)| *term += log_peak);
            }
            terms
        })
    }

    /// The logarithm of that density.
    pub fn log_density(&self, start: &[f64]) -> f64 {
        log_sum(&self.log_terms(start))
    }

    /// A component, chosen by its part among some [`log_terms`](Self::log_terms).
    pub fn choose(&self, terms: &Lanes, random: &mut ChaCha8Rng) -> usize {
        choose_among(terms, random).unwrap_or(self.components.len() - 1)
    }
}

/// The place of one of some weights, chosen in proportion to them, unless all are 0. `logs` are their logarithms.
pub(super) fn choose_among(logs: &[f64], random: &mut ChaCha8Rng) -> Option<usize> {
    let total = log_sum(logs);
    let mut left: f64 = random.random();
    logs.iter().position(|log| {
        left -= (log - total).exp();
        left < 0.0
    })
}

/// ln Σ exp of some `terms`.
pub(in crate::eht::fit) fn log_sum(terms: &[f64]) -> f64 {
    let most = terms.iter().copied().fold(f64::MIN, f64::max);
    // Most of a mixture's terms are too small to change the sum.
    let counted = terms.iter().map(|term| term - most).filter(|gap| !(f64::NEG_INFINITY..-40.0).contains(gap));
    most + counted.map(f64::exp).sum::<f64>().ln()
}

//! Walking in from infinity, to find where a spacetime ends and how.

use super::definition::{Functions, Rotation, Sample};
use crate::spacetime::metric::End;
use crate::unit::rounded;
use crate::{Error, Result};

/// The R that stands for infinity.
const FAR: f64 = 1e8;
/// There f and (g/f)(dR/dr)² must be this close to 1.
const FLATNESS: f64 = 1e-5;
/// The least R to which rays are followed, and the greatest f or ω. The powers of either that a ray needs fit in `f32`.
const LEAST_RADIUS: f64 = 1e-4;
const GREATEST_VALUE: f64 = 1e10;
/// Where f + a²u² is smaller than this, it is 0 but for round-off.
const NO_LAPSE: f64 = 1e-12;
/// A walk that has not ended after so many steps never will.
const MOST_STEPS: usize = 5000;

/// What the walk has found.
pub(super) struct Survey {
    /// The metric at each step, from far away. The last lies at the end.
    pub samples: Vec<Sample>,
    pub end: End,
}

impl Survey {
    pub fn new(functions: &Functions) -> Result<Self> {
        let mut samples = vec![far_away(functions)?];
        let beyond = walk(functions, &mut samples)?;
        let end = classify(functions, &samples[samples.len() - 1], beyond.as_ref())?;
        let mut survey = Self { samples, end };
        if functions.a != 0.0 && matches!(end, End::Centre | End::Singularity) {
            return Err(Error::input(format!(
                "spacetime.spin is {}, at which this metric has no horizon and reaches its {}. In Kerr's rotation that \
                 is a ring round a disk, which rays cannot be followed through; lower the spin, or set \
                 metric.rotation to lense-thirring",
                functions.a,
                end.name()
            )));
        }
        if end == End::Singularity {
            survey.stop_short(functions);
        }
        Ok(survey)
    }

    pub fn last(&self) -> &Sample {
        &self.samples[self.samples.len() - 1]
    }

    /// Moves the end out from a singularity, to where the formulas keep their digits and `f32` can place a ray.
    fn stop_short(&mut self, functions: &Functions) {
        /// The least distance in r, over r itself, and in depth, over the whole depth.
        const LEAST_OFFSET: f64 = 1e-7;
        const LEAST_DEPTH: f64 = 2e-4;
        let r = self.last().r;
        let step_depth = |pair: &[Sample]| (pair[0].r - pair[1].r) * pair[0].deepening().min(pair[1].deepening());
        let whole: f64 = self.samples.windows(2).map(step_depth).sum();
        let mut offset = LEAST_OFFSET * r.abs().max(LEAST_RADIUS);
        while offset * functions.at(r + offset).deepening() < LEAST_DEPTH * whole
            && offset < self.last().radius.value.max(1.0)
        {
            offset *= 1.5;
        }
        self.samples.retain(|sample| sample.r > r + 2.0 * offset);
        self.samples.push(functions.at(r + offset));
    }
}

/// The metric at an R that stands for infinity. It is refused unless it is flat there.
fn far_away(functions: &Functions) -> Result<Sample> {
    /// Each try is this much further out. The factor is small, so that an exponential R does not overflow.
    const GROWTH: f64 = 1.5;
    let mut tries = (0..200).map(|count| functions.at(GROWTH.powi(count)));
    let Some(far) = tries.find(|sample| sample.radius.value >= FAR && sample.radius.slope > 0.0) else {
        let radius = functions.at(FAR).radius.value;
        return Err(Error::input(format!(
            "metric.areal_radius is {} at r = {FAR:e}; it must grow without limit as r does",
            rounded(radius, 5)
        )));
    };
    let refuse = |key: &str, what: &str, value: f64, limit: u8| {
        let [value, place] = [rounded(value, 7), far.place()];
        Err(Error::input(format!(
            "{key}: the metric is not flat far away: {what} is {value} at {place}, and must tend to {limit}"
        )))
    };
    let is_one = |value: f64| (value - 1.0).abs() < FLATNESS;
    let drag = functions.shell(&far, 0.0).drag;
    let is_undragged = drag.abs() < FLATNESS * (1.0 + functions.definition.spin.abs());
    if !is_one(far.f.value) {
        refuse("metric.f", "f", far.f.value, 1)
    } else if !is_one(far.flaring()) {
        refuse("metric.g", "g (dR/dr)²", far.flaring() * far.f.value, 1)
    } else if functions.definition.rotation == Rotation::LenseThirring && !is_undragged {
        refuse("metric.omega", "ωR²", drag, 0)
    } else if !is_outside(functions, &far) {
        Err(Error::input(format!("the metric or its derivative is not finite far away, at {}", far.place())))
    } else {
        Ok(far)
    }
}

/// Whether a sample lies in the part of the spacetime that rays are followed through.
fn is_outside(functions: &Functions, sample: &Sample) -> bool {
    let Sample { radius, lapse, ratio, turning, .. } = sample;
    [radius, lapse, ratio, turning].iter().all(|part| part.value.is_finite() && part.slope.is_finite())
        && radius.value > functions.definition.surface.unwrap_or(0.0)
        && radius.slope > 0.0
        && lapse.value > 0.0
        && ratio.value > 0.0
}

/// The two neighbouring places between `outer` and `inner` at which a property stops holding, the outer first.
pub(super) fn boundary(
    functions: &Functions,
    mut outer: Sample,
    mut inner: Sample,
    holds: impl Fn(&Sample) -> bool,
) -> [Sample; 2] {
    // Each round gains one bit, and the last few are for a range that was wide beside its place.
    for _ in 0..f64::MANTISSA_DIGITS + 3 {
        let middle = functions.at(outer.r.midpoint(inner.r));
        *(if holds(&middle) { &mut outer } else { &mut inner }) = middle;
    }
    [outer, inner]
}

/// Adds samples up to the end. It gives the sample just beyond, unless the walk has stopped at one of our own limits.
fn walk(functions: &Functions, samples: &mut Vec<Sample>) -> Result<Option<Sample>> {
    /// A step shorter than this share of r is closing in on a singularity.
    const STALLED: f64 = 1e-10;
    let mut here = samples[0];
    let mut step = f64::MAX;
    for _ in 0..MOST_STEPS {
        // A step is this share of R. It is finest where a metric has its features.
        let share = match here.radius.value {
            0.1..50.0 => 0.02,
            0.01..1000.0 => 0.08,
            _ => 0.25,
        };
        // Towards a throat dR/dr vanishes, and the step must not grow without limit.
        step = (share * here.radius.value / here.radius.slope).min(1.1 * step);
        let next = deepest_dip(functions, here, functions.at(here.r - step));
        let is_before_end = |sample: &Sample| is_outside(functions, sample);
        if !is_before_end(&next) {
            let [last, beyond] = boundary(functions, here, next, is_before_end);
            samples.push(last);
            return Ok(Some(beyond));
        }
        samples.push(next);
        let is_double_root = next.lapse.value < NO_LAPSE && next.lapse.slope.abs() < NO_LAPSE;
        if is_double_root {
            return Ok(Some(next));
        }
        let is_extreme = next.f.value.max(next.turning.value.abs()) > GREATEST_VALUE;
        if next.radius.value < LEAST_RADIUS || is_extreme || step < STALLED * next.r.abs() {
            return Ok(None);
        }
        here = next;
    }
    Err(Error::input(format!("the spacetime has no end: its R hardly changes below {}", here.place())))
}

/// The place between two steps at which f + a²u² or g/f dips to 0 or below, or else the second step. Two horizons may
/// lie closer together than the steps do, and an extremal one only touches 0.
fn deepest_dip(functions: &Functions, here: Sample, next: Sample) -> Sample {
    for part in [|sample: &Sample| sample.lapse, |sample: &Sample| sample.ratio] {
        if part(&here).slope > 0.0 && part(&next).slope < 0.0 && is_outside(functions, &next) {
            let [dip, _] = boundary(functions, here, next, |sample| part(sample).slope > 0.0);
            if part(&dip).value < NO_LAPSE && dip.r < here.r {
                return dip;
            }
        }
    }
    next
}

/// What kind of end lies at the `last` sample. Anything that is no end is refused, with its radius.
fn classify(functions: &Functions, last: &Sample, beyond: Option<&Sample>) -> Result<End> {
    /// Samples at these two distances in r, over its size, show what a function tends to.
    const NEAR: f64 = 1e-7;
    const LESS_NEAR: f64 = 1e-4;
    let size = last.r.abs().max(last.radius.value);
    let [near, less_near] = [NEAR, LESS_NEAR].map(|share| functions.at(last.r + share * size));
    let vanishes = |part: fn(&Sample) -> f64| part(last) < 0.9 * part(&less_near) && part(&near) < part(&less_near);
    let flares_without_limit = near.flaring() > 2.0 * less_near.flaring();

    if beyond.zip(functions.definition.surface).is_some_and(|(beyond, surface)| beyond.radius.value <= surface) {
        return Ok(End::Surface);
    }
    let is_tiny = last.radius.value < 100.0 * LEAST_RADIUS;
    if is_tiny {
        // Round a regular centre f has a limit, and a small circle's length is 2π times its radius.
        let further = functions.at(last.r + last.radius.value / last.radius.slope);
        let is_one = |value: f64| (value - 1.0).abs() < 0.01;
        let is_regular = is_one(last.f.value / further.f.value) && is_one(last.flaring() * last.f.value);
        if beyond.is_none() {
            return Ok(if is_regular { End::Centre } else { End::Singularity });
        }
    }
    if flares_without_limit && (vanishes(|sample| sample.f.value.abs()) || vanishes(|sample| sample.radius.value)) {
        return Ok(End::Singularity);
    }
    if beyond.is_none() && last.radius.value < 0.3 && last.f.value.max(last.turning.value.abs()) > GREATEST_VALUE {
        // A steep power of 1/R outgrows our limit early. A pole at a finite radius would be far steeper still.
        const STEEPEST_POWER: f64 = 30.0;
        let part = if last.f.value > GREATEST_VALUE { last.f } else { last.turning };
        if (part.slope / part.value * last.radius.value / last.radius.slope).abs() < STEEPEST_POWER {
            return Ok(End::Singularity);
        }
    }
    if last.lapse.value < NO_LAPSE && !flares_without_limit {
        return Ok(End::Horizon);
    }
    // A gentle throat's (du/dy)² falls to 0 in proportion to the distance or faster.
    if last.lapse.value < GREATEST_VALUE && last.flaring() < 0.01 * less_near.flaring() {
        return Ok(End::Throat);
    }
    Err(Error::input(why_no_end(functions, last, beyond.unwrap_or(last))))
}

fn why_no_end(functions: &Functions, last: &Sample, beyond: &Sample) -> String {
    /// A value beyond this, right beside the place where it stops being valid, is a pole's.
    const POLE: f64 = 1e6;
    let place = last.place();
    let advice = "set metric.surface outside it to hide it";
    let parts = [
        ("metric.areal_radius", last.radius.value, beyond.radius),
        ("metric.f", last.f.value, beyond.f),
        ("metric.g", last.ratio.value, beyond.ratio),
        ("metric.omega", last.turning.value, beyond.turning),
    ];
    if functions.definition.table.as_ref().is_some_and(|table| !table.reaches(beyond.r)) {
        format!("metric.table ends at {place}, where there is no horizon, throat or centre; {advice}")
    } else if functions.a != 0.0 && last.f.value.abs() < 1e-6 {
        format!(
            "the coordinate r ends at {place}, where f = 0, but in Kerr's rotation the horizon lies further in; use a \
             coordinate that goes on, such as R itself, or set metric.rotation to lense-thirring"
        )
    } else if let Some((key, ..)) = parts.iter().find(|(_, value, _)| value.abs() > POLE) {
        format!("{key} has a pole at {place}, outside any horizon; {advice}")
    } else if let Some((key, ..)) = parts.iter().find(|(.., beyond)| !(beyond.value + beyond.slope).is_finite()) {
        format!("{key} is not a number below {place}, where there is no horizon, throat or centre; {advice}")
    } else {
        format!(
            "the metric jumps, or R stops falling, at {place}, where there is no horizon or smooth throat; {advice}"
        )
    }
}

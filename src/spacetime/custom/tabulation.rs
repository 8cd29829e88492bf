//! A custom spacetime made ready for rays, and what was found out about it on the way.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex};

use super::chart::{Chart, Slope};
use super::definition::{Definition, Functions, Rotation};
use super::gas::gas_range;
use super::pieces::{Row, Unresolved};
use super::survey::Survey;
use super::tables::Tables;
use crate::context::lock;
use crate::spacetime::Metric;
use crate::spacetime::light_rings::light_ring;
use crate::spacetime::metric::{End, GasRange, InnerEnd, Shell};
use crate::{Error, Result};

/// So many spacetimes are remembered, which is more than the scenes of any one batch.
const REMEMBERED: usize = 256;

pub(crate) struct Tabulation {
    pub rotation: Rotation,
    pub(super) a: f64,
    pub end: InnerEnd,
    /// [`InnerEnd::throat_depth`], which is kept since rays read it at every step.
    pub throat_depth: f64,
    pub(super) gas: Option<GasRange>,
    /// The m in f → 1 − 2m/R.
    pub mass: f64,
    /// The R at which the metric has a kink, if it has any.
    pub kink: Option<f64>,
    /// The least W/E on any light ring. The smaller it is, the more digits a ray loses there.
    pub(super) least_energy: f64,
    pub tables: Tables,
    pub(super) landmarks: Vec<Shell<f64>>,
    /// The depth to which the field counts as weak.
    pub(super) weak_field_depth: f64,
    /// How fast each part of −y″/y can fall with the depth there. It gives [`Metric::least_pull`].
    pub(super) slackening: Row,
}

impl Tabulation {
    /// The tabulation of a definition. One that was made lately is used again.
    pub fn of(definition: Definition) -> Result<Arc<Self>> {
        static LATEST: Mutex<VecDeque<(Definition, Result<Arc<Tabulation>>)>> = Mutex::new(VecDeque::new());
        let again = |outcome: &Result<Arc<Self>>| outcome.as_ref().cloned().map_err(Error::again);
        if let Some((_, outcome)) = lock(&LATEST).iter().find(|(known, _)| *known == definition) {
            return again(outcome);
        }
        let outcome = Self::new(&definition).map(Arc::new);
        let mut latest = lock(&LATEST);
        latest.truncate(REMEMBERED - 1);
        latest.push_front((definition, again(&outcome)));
        outcome
    }

    fn new(definition: &Definition) -> Result<Self> {
        let functions = Functions::new(definition)?;
        let survey = Survey::new(&functions)?;
        let unresolved = |place: String| {
            Error::input(format!(
                "the metric has a pole, a jump or a NaN near {place}, or changes too quickly there to be followed \
                 accurately; set metric.surface outside it to hide it"
            ))
        };
        let slope = Slope::fit(&functions, &survey).map_err(|Unresolved(r)| unresolved(functions.at(r).place()))?;
        let chart = Chart::new(&functions, &survey, &slope);
        let depths: Vec<f64> = survey.samples.iter().map(|sample| chart.depth_of(sample)).collect();
        let last = survey.last();
        let end = InnerEnd { kind: survey.end, radius: last.radius.value, depth: chart.depth_of(last) };
        let gas = gas_range(&chart, &survey);
        let tables = Tables::fit(&chart, end, gas, &depths[..depths.len() - 1]);
        let tables = tables.map_err(|Unresolved(depth)| unresolved(chart.at(depth).place()))?;

        /// A kink further out than one over this bends no ray that matters.
        const LEAST_KINK_DEPTH: f64 = 1e-5;
        let is_amid =
            |depth: &&f64| **depth > LEAST_KINK_DEPTH && (end.kind != End::Singularity || **depth < 0.99 * end.depth);
        let weak_field_depth = (0.5 * end.depth).min(0.25);
        let mut tabulation = Self {
            rotation: definition.rotation,
            a: functions.a,
            end,
            throat_depth: end.throat_depth(),
            gas,
            mass: survey.samples[0].mass(),
            kink: tables.forces.jumps.iter().find(is_amid).map(|depth| chart.at(*depth).radius.value),
            least_energy: 1.0,
            landmarks: Vec::new(),
            weak_field_depth,
            slackening: slackening(&tables, weak_field_depth),
            tables,
        };
        tabulation.landmarks = tabulation.landmark_depths().into_iter().map(|y| (&tabulation).shell_at(y)).collect();
        let rings = [1.0, -1.0].map(|cos_chi| light_ring(&tabulation, 1.0, cos_chi));
        // Where a ray turns, W = u √(fK).
        let energies = rings.into_iter().flatten().map(|ring| ring.shell.u * ring.shell.f.abs().sqrt() * ring.impact);
        tabulation.least_energy = energies.fold(1.0, f64::min);
        Ok(tabulation)
    }

    /// Whether `f32` rays keep their accuracy on its light rings.
    pub fn suits_single(&self) -> bool {
        /// Kerr has this at a spin of about 0.999.
        const LEAST_ENERGY: f64 = 0.025;
        self.least_energy >= LEAST_ENERGY
    }

    /// Depths that lie evenly in the strong field, and closer wherever the forces needed narrow pieces.
    fn landmark_depths(&self) -> Vec<f64> {
        const IN_STRONG_FIELD: u32 = 96;
        const IN_PIECE: u32 = 6;
        let evenly = |from: f64, to: f64, count: u32| {
            (0..=count).map(move |step| from + (to - from) * f64::from(step) / f64::from(count))
        };
        let pieces = self.tables.forces.all.iter();
        let mut depths: Vec<f64> = pieces
            .flat_map(|piece| evenly(piece.own.start.max(0.0), piece.own.end.min(self.end.depth), IN_PIECE))
            .chain(evenly(0.0, self.end.depth.min(1.0), IN_STRONG_FIELD))
            .collect();
        depths.sort_by(f64::total_cmp);
        // Round-off would make peaks between places that are all but the same.
        depths.dedup_by(|next, kept| *next - *kept < 1e-6 * *kept);
        // That keeps repeats of 0, since no distance is less than a share of it.
        depths.dedup();
        depths
    }
}

/// For each part of the force, the greatest ratio of its change since infinity to the depth, out to `weak_field_depth`.
fn slackening(tables: &Tables, weak_field_depth: f64) -> Row {
    /// The depths that are tried fall by this ratio, to a ten-thousandth. The ratio that is found is then raised by the
    /// margin, for what may lie between them.
    const RATIO: f64 = 0.93;
    const TRIES: i32 = 128;
    const MARGIN: f64 = 1.02;
    let mut greatest = [0.0_f64; 3];
    for depth in (0..TRIES).map(|count| weak_field_depth * RATIO.powi(count)) {
        let [barrier, linear, quadratic] = tables.forces.values_at::<f64, 3>(depth);
        let changes = [barrier - 1.0, linear, quadratic];
        greatest = std::array::from_fn(|part| greatest[part].max(MARGIN * changes[part].abs() / depth));
    }
    greatest
}

//! Many scenes against one observation, each in about a millisecond.
//!
//! An image has far more pixels than an interferometer needs. Smooth gas is summed instead on a [fan](crate::render::fan)
//! of a few thousand rays, as in a fit. Each scene is summed on finer and finer fans until two give the same χ², and one
//! that no fan resolves is rendered after all. So a scene's result does not depend on the batch that it is in.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::fit::{Care, Likelihood, Misfit, Options, check_source, fan_range};
use super::gains::GainErrors;
use super::hands::Predicted;
use super::model::{Model, check_scene, scattering_at, size_on_sky};
use super::observation::Observation;
use super::residuals::ChiSquared;
use crate::render::fan::{Fan, Spacing};
use crate::{Error, Renderer, Result, Scene};

/// The finenesses that are tried in turn. The rays grow as their square.
const FINENESSES: [f64; 6] = [0.7, 1.0, 1.5, 2.3, 3.5, 5.3];
/// A fan is fine enough if each χ² is within this share of that on the one before. Its own error is much smaller.
const AGREEMENT: f64 = 0.005;
/// Data without noise can have a χ² near 0. Below this one, the tolerance falls no further.
const LEAST_CHI_SQUARED: f64 = 0.1;
/// Scenes share a fan, and so a dispatch on a GPU, if their θg lie in one of this many bins to each doubling.
const BINS_AN_OCTAVE: f64 = 4.0;
/// Roughly the work of one scene, in rays of the plainest kind.
const WORK_A_SCENE: f64 = 20_000.0;
/// The processor's threads take this many scenes at a time.
const SCENES_A_TASK: usize = 4;
/// The visibilities of at most this many scenes are in memory at once.
const SCENES_A_BATCH: usize = 1024;

/// What decides the rays of a fan, besides the baselines and the fineness.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Layout {
    /// The bits of half the field's width and height in µas. Unlike floats, they can be sorted.
    half_field: [u64; 2],
    theta_g_bin: i32,
    /// The place among the [`FINENESSES`] of the first to try.
    first: usize,
}

impl Layout {
    /// The layout for a valid scene, unless a fan cannot sum its light on these baselines.
    fn of(scene: &Scene, baselines: &[[f64; 2]]) -> Option<Self> {
        check_source(scene).ok()?;
        let half_field = scene.half_field_on_sky().ok()?;
        let theta_g_bin = (BINS_AN_OCTAVE * size_on_sky(scene).ok()?.log2()).floor() as i32;
        // Two fans that are both too coarse might agree by chance.
        let needed = Spacing::CENTRAL.fineness_for(scene)?;
        let first = FINENESSES[1..].iter().position(|&next| next >= needed)?;
        let layout = Self { half_field: half_field.map(f64::to_bits), theta_g_bin, first };
        let sides = fan_range(layout.theta_g_bounds(), Fan::wavenumber(baselines));
        half_field.iter().all(|half| sides.contains(&(2.0 * half))).then_some(layout)
    }

    fn theta_g_bounds(self) -> [f64; 2] {
        [self.theta_g_bin, self.theta_g_bin + 1].map(|edge| (f64::from(edge) / BINS_AN_OCTAVE).exp2())
    }

    fn fan(self, baselines: &[[f64; 2]], fineness: f64) -> Fan {
        Fan::new(baselines, self.half_field.map(f64::from_bits), self.theta_g_bounds(), Spacing::CENTRAL, fineness)
    }
}

impl Observation {
    /// The χ² of each scene, as its [`Model`] would give it if it had plenty of pixels.
    ///
    /// Smooth gas is summed on the few thousand rays that a fit uses, and more where it needs them, so its `image.size`
    /// and `image.samples` play no part. Any other scene is rendered, which takes some fifty times as long. Remarks go
    /// to the renderer's context.
    pub fn chi_squared_of(&self, scenes: &[Scene], renderer: &Renderer) -> Result<Vec<ChiSquared>> {
        self.each_prediction(scenes, renderer, |predicted| self.chi_squared_against(predicted))
    }

    /// ln L of each scene, with the stations' gains integrated out, as in a [fit](super::fit) that has these
    /// `gain_errors`. Without any, only the closure quantities count, with their correlations. It is −∞ for a scene
    /// with no light. The scenes are summed as for [their χ²](Self::chi_squared_of).
    pub fn log_likelihood_of(
        &self,
        scenes: &[Scene],
        gain_errors: Option<&GainErrors>,
        renderer: &Renderer,
    ) -> Result<Vec<f64>> {
        let Some(first) = scenes.first() else { return Ok(Vec::new()) };
        if scenes.iter().any(|scene| scene.image.stokes != first.image.stokes) {
            return Err(Error::input(
                "some scenes have image.stokes and some do not, so their likelihoods would be of different data",
            ));
        }
        if let Some(errors) = gain_errors {
            errors.check(self.datasets.iter().flat_map(|dataset| &dataset.stations))?;
        }
        let options = Options { correlated: true, gain_errors: gain_errors.cloned(), ..Options::default() };
        let likelihood = Likelihood::new(self.clone(), &options, first);
        let no_misfit = Misfit { size: 0.0, static_size: 0.0, polarised_size: 0.0, ..Misfit::default() };
        self.each_prediction(scenes, renderer, |predicted| {
            likelihood.score(predicted, &no_misfit, Care::FULL).map_or(f64::NEG_INFINITY, |score| score.log_likelihood)
        })
    }

    /// What `judge` makes of each scene's visibilities.
    fn each_prediction<T: Send>(
        &self,
        scenes: &[Scene],
        renderer: &Renderer,
        judge: impl Fn(&Predicted) -> T + Sync,
    ) -> Result<Vec<T>> {
        let renderer = &renderer.for_job(WORK_A_SCENE * scenes.len() as f64);
        let mut judged = Vec::with_capacity(scenes.len());
        for batch in scenes.chunks(SCENES_A_BATCH) {
            let mut ready = Vec::with_capacity(batch.len());
            for scene in batch {
                let place = judged.len() + ready.len();
                let named =
                    |error: Error| if scenes.len() > 1 { error.within(format!("scene {place}")) } else { error };
                ready.push(self.ready(scene, renderer).map_err(named)?);
            }
            judged.par_extend(self.predictions(&ready, renderer)?.par_iter().map(&judge));
        }
        Ok(judged)
    }

    /// The scene with any plasma's amount found, once it is known to suit these data. What is odd about it is reported.
    fn ready(&self, scene: &Scene, renderer: &Renderer) -> Result<Scene> {
        check_scene(scene)?;
        if scene.image.stokes {
            self.check_cross_hands()?;
        }
        let context = renderer.context();
        let mismatches = super::model::mismatches(&scene.target, Some(scene.units.frequency * 1e9), &self.datasets);
        scene.warnings().iter().chain(&mismatches).for_each(|warning| context.warn(warning));
        if scene.beam()?.is_some() {
            context.note(super::model::BEAM_LEFT_OUT);
        }
        let sharp = super::model::as_on_sky(scene);
        if sharp.flux_key().is_some() { renderer.with_flux_found(&sharp) } else { Ok(sharp) }
    }

    /// The visibilities of each of some scenes that are [ready](Self::ready).
    fn predictions(&self, scenes: &[Scene], renderer: &Renderer) -> Result<Vec<Predicted>> {
        let baselines = self.baselines();
        let mut groups: BTreeMap<Layout, Vec<usize>> = BTreeMap::new();
        for (place, scene) in scenes.iter().enumerate() {
            if let Some(layout) = Layout::of(scene, &baselines) {
                groups.entry(layout).or_default().push(place);
            }
        }
        let at_once = if renderer.uses_gpu(0.0) { usize::MAX } else { SCENES_A_TASK };
        let tasks = groups.iter().flat_map(|(layout, places)| places.chunks(at_once).map(|places| (*layout, places)));
        let sum = |(layout, places): (Layout, &[usize])| self.on_fans(layout, places, scenes, renderer);
        let summed: Vec<_> = Vec::from_iter(tasks).into_par_iter().map(sum).collect::<Result<_>>()?;
        let mut summed: BTreeMap<usize, Predicted> = summed.into_iter().flatten().collect();

        let rendered = |scene: &Scene| {
            let model = Model::from_scene(scene, renderer)?;
            model.warnings_on(self).iter().for_each(|warning| renderer.context().warn(warning));
            model.transform_on(renderer, &baselines, &self.frequencies())
        };
        scenes
            .iter()
            .enumerate()
            .map(|(place, scene)| summed.remove(&place).map_or_else(|| rendered(scene), Ok))
            .collect()
    }

    /// The visibilities of those scenes at some `places` that a fan of this `layout` resolves, each with its place.
    fn on_fans(
        &self,
        layout: Layout,
        places: &[usize],
        scenes: &[Scene],
        renderer: &Renderer,
    ) -> Result<Vec<(usize, Predicted)>> {
        let baselines = self.baselines();
        let frequencies = self.frequencies();
        let mut resolved = Vec::new();
        // Each scene that is left has its χ² on the last fan.
        let mut left: Vec<(usize, Option<ChiSquared>)> = places.iter().map(|&place| (place, None)).collect();
        for &fineness in &FINENESSES[layout.first..] {
            let batch: Vec<Scene> = left.iter().map(|&(place, _)| scenes[place].clone()).collect();
            let lights = renderer.lights(&layout.fan(&baselines, fineness), &batch)?;
            for ((place, before), light) in std::mem::take(&mut left).into_iter().zip(lights) {
                let scene = &scenes[place];
                let cropping = super::model::cropping(light.in_field * light.flux, light.flux);
                let scattering = scene.scattering()?;
                let scattering: Vec<_> = frequencies.iter().map(|&hertz| scattering_at(scattering, hertz)).collect();
                let predicted = Predicted::of_light(&light, &baselines, &scattering, scene.units.extended_flux);
                let now = self.chi_squared_against(&predicted);
                if before.is_some_and(|before| agree(before, now)) {
                    cropping.into_iter().for_each(|warning| renderer.context().warn(warning));
                    resolved.push((place, predicted));
                } else {
                    left.push((place, Some(now)));
                }
            }
            if left.is_empty() {
                break;
            }
        }
        Ok(resolved)
    }
}

/// Whether every kind of χ² is finite, and nearly the same in both.
fn agree(one: ChiSquared, other: ChiSquared) -> bool {
    let kinds = |own: ChiSquared| [own.amplitude, own.closure_phase, own.log_closure_amplitude, own.polarised_fraction];
    let mut pairs = kinds(one).into_iter().flatten().zip(kinds(other).into_iter().flatten());
    pairs.all(|(one, other)| (one - other).abs() <= AGREEMENT * other.max(LEAST_CHI_SQUARED))
}

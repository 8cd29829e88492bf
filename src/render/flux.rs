//! The flux of a whole source, and the amount of plasma that has the flux which a scene asks for.

use std::borrow::Cow;
use std::path::PathBuf;

use super::Renderer;
use super::brightness::{EXPOSURE_RESOLUTION, FLUX_RESOLUTION, whole_source};
use super::quadrature::Resolution;
use super::work::work_a_ray;
use crate::scene::Snapshot;
use crate::unit::rounded;
use crate::{Error, Result, Scene};

/// About this many rays sum a source's flux.
const FLUX_RAYS: f64 = 2e4;
/// The search starts this many e-folds below the key's default, where a plasma is thin. More gas can hide the hot gas
/// behind cold, so a flux may be met twice, and the thinner plasma is the one that is meant.
const THIN_START: f64 = 5.0;
/// A thin plasma's flux goes at least as the square of its amount. A step changes the amount by at most so many e-folds.
const THIN_SLOPE: f64 = 2.0;
const LONGEST_STEP: f64 = 3.0;
const MOST_STEPS: usize = 60;
/// The search uses few rays until the flux is within the first of these shares, and ends within the second.
const NEAR: f64 = 0.05;
const REACHED: f64 = 3e-4;
/// The mean flux of several snapshots is found at three amounts, which lie this many e-folds apart.
const SPREAD: f64 = 0.4;

/// The scene with so much plasma, by the value of `key`, and no flux to reach.
fn with_amount(scene: &Scene, key: &str, amount: f64) -> Result<Scene> {
    let mut fixed = scene.clone();
    fixed.units.flux = None;
    fixed.set_number(key, amount).map(|()| fixed)
}

impl Renderer {
    /// A plasma's scene with `units.flux` unset, and in its place the density or the mass unit that gives that flux. Any
    /// other scene is given back as it is.
    ///
    /// Rendering does this by itself. It is of use for reading the value, or for holding it while other keys change.
    pub fn with_flux_found(&self, scene: &Scene) -> Result<Scene> {
        scene.validate()?;
        self.attempt(FLUX_RAYS * work_a_ray(scene, false), |renderer| renderer.flux_found(scene).map(Cow::into_owned))
    }

    /// The same within an attempt, for a valid scene.
    pub(super) fn flux_found<'a>(&self, scene: &'a Scene) -> Result<Cow<'a, Scene>> {
        let Some(key) = scene.flux_key() else { return Ok(Cow::Borrowed(scene)) };
        let amount =
            self.caches.amount.get_or_make(scene, whole_source(scene), |whole| self.uncounted().search(whole, key))?;
        with_amount(scene, key, amount).map(Cow::Owned)
    }

    /// Tells the user what was `found` for the flux of a scene.
    pub(crate) fn note_amount(&self, scene: &Scene, found: &Scene) -> Result<()> {
        if let (Some(key), Some(flux)) = (scene.flux_key(), scene.units.flux) {
            let frequency = scene.units.frequency;
            self.context().note(format_args!("{key} = {:.4e} gives {flux} Jy at {frequency} GHz", found.number(key)?));
        }
        Ok(())
    }

    /// The flux in Jy of a scene that [`whole_source`] gave, and that has no flux to reach.
    fn own_flux(&self, scene: &Scene, resolution: Resolution) -> Result<f64> {
        let (Some(source), Some(solid_angle)) = (scene.outline(), scene.solid_angle()) else { return Ok(0.0) };
        Ok(self.luminosities(scene, &source, resolution)?[0] * self.janskys(scene, &source, solid_angle)?)
    }

    /// The value of `key` that gives its flux to a scene that [`whole_source`] gave, by the secant method in logarithms.
    fn search(&self, scene: &Scene, key: &str) -> Result<f64> {
        let wanted = scene.units.flux.unwrap_or(1.0);
        let mut log_amount = Scene::default().number(key)?.ln() - THIN_START;
        let mut slope = THIN_SLOPE;
        let mut last: Option<[f64; 2]> = None;
        let mut is_near = false;
        let mut brightest: f64 = 0.0;
        for _ in 0..MOST_STEPS {
            let trial = with_amount(scene, key, log_amount.exp())?;
            if trial.validate().is_err() {
                break;
            }
            let flux = self.own_flux(&trial, if is_near { FLUX_RESOLUTION } else { EXPOSURE_RESOLUTION })?;
            brightest = brightest.max(flux);
            let miss = (flux / wanted).ln();
            if is_near && miss.abs() < REACHED {
                return Ok(log_amount.exp());
            }
            // Beyond its peak the flux falls again, and a negative slope would send the search to and fro. The slope is
            // held above 0, so that a flux which is out of reach leads on to the end of the key's range and is refused.
            let measured = last.map(|[before, missed]| (miss - missed) / (log_amount - before));
            slope = measured.filter(|slope| slope.is_finite()).unwrap_or(slope).max(0.01);
            // The next sum may use more rays, and its difference from this one would pass for a slope. So this one is
            // then forgotten.
            let comes_near = !is_near && miss.abs() < NEAR;
            is_near |= comes_near;
            last = (!comes_near).then_some([log_amount, miss]);
            log_amount -= (miss / slope).clamp(-LONGEST_STEP, LONGEST_STEP);
        }
        Err(Error::input(format!(
            "units.flux is {wanted} Jy, and no value of {key} gives that; the brightest that was tried gave {} Jy, and \
             opaque gas is only as bright as its electrons are hot",
            rounded(brightest, 3)
        )))
    }

    /// A valid scene [with its flux found](Self::with_flux_found), as the mean over some `snapshots` in place of its own
    /// if there are any. Each is read once or twice.
    pub(crate) fn with_mean_flux_found(&self, scene: &Scene, snapshots: &[PathBuf]) -> Result<Scene> {
        let found = self.with_flux_found(scene)?;
        let (Some(key), Some(wanted), [_, _, ..]) = (scene.flux_key(), scene.units.flux, snapshots) else {
            return Ok(found);
        };
        let mut middle = found.number(key)?.ln();
        for _ in 0..MOST_STEPS {
            let mut means = [0.0; 3];
            for path in snapshots {
                let mut whole = whole_source(scene);
                whole.set(Snapshot::FILE_KEY, &path.to_string_lossy())?;
                for (mean, offset) in means.iter_mut().zip([-SPREAD, 0.0, SPREAD]) {
                    let trial = with_amount(&whole, key, (middle + offset).exp())?;
                    let flux = self.attempt(0.0, |renderer| renderer.uncounted().own_flux(&trial, FLUX_RESOLUTION))?;
                    *mean += flux / snapshots.len() as f64;
                }
            }
            // The logarithm of the mean is nearly a parabola in that of the amount.
            let [below, miss, above] = means.map(|mean| (mean / wanted).ln());
            let [slope, bend] = [0.5 * (above - below), 0.5 * (above + below) - miss];
            let step = -2.0 * miss / (slope + (slope * slope - 4.0 * bend * miss).max(0.0).sqrt());
            if !(slope > 0.0 && step.is_finite()) {
                break;
            }
            middle += (step * SPREAD).clamp(-LONGEST_STEP, LONGEST_STEP);
            if step.abs() <= 1.0 {
                return with_amount(scene, key, middle.exp());
            }
        }
        Err(Error::input(format!("units.flux is {wanted} Jy, and no value of {key} gives that as the snapshots' mean")))
    }

    /// The flux in Jy of all the light of a valid scene at each frequency in GHz, and then any Q, U and V. A flux that the
    /// scene asks for holds at its own frequency. The scene must have a size on the sky.
    pub(crate) fn fluxes(&self, scene: &Scene, frequencies: &[f64]) -> Result<Vec<Vec<f64>>> {
        self.admit(scene)?;
        self.attempt(frequencies.len() as f64 * FLUX_RAYS * work_a_ray(scene, false), |renderer| {
            let found = renderer.flux_found(scene)?;
            renderer.note_amount(scene, &found)?;
            let (Some(source), Some(solid_angle)) = (found.outline(), found.solid_angle()) else {
                return Ok(Vec::new());
            };
            let janskys = renderer.janskys(&found, &source, solid_angle)?;
            let mut whole = whole_source(&found);
            whole.camera.position_angle = scene.camera.position_angle;
            (whole.image.order, whole.image.step_scale, whole.image.max_steps) =
                (scene.image.order, scene.image.step_scale, scene.image.max_steps);
            let at = |(done, &frequency): (usize, &f64)| {
                whole.units.frequency = frequency;
                let sums = renderer.luminosities(&whole, &whole.outline().unwrap_or(source), FLUX_RESOLUTION)?;
                renderer.context().report_progress((done + 1) as f64 / frequencies.len() as f64);
                Ok(sums.into_iter().map(|sum| sum * janskys).collect())
            };
            frequencies.iter().enumerate().map(at).collect()
        })
    }
}

//! What a caller chooses about a fit.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use super::misfit::Misfit;
use super::parameter::Parameter;
use crate::eht::GainErrors;
use crate::eht::range::within;
use crate::{Error, Result};

/// The usual ten parameters have many false minima, so the search needs many starts for one to lie near the true one.
const USUAL_STARTS: usize = 128;
/// With this many steps the chains keep about 5,000 draws, which is enough for a corner plot.
const USUAL_STEPS: usize = 160_000;
/// A misfit smooths the false minima away, so a fit with one needs few starts.
const STARTS_WITH_MISFIT: usize = 16;
/// The chains of a fit that is not plain go much further with each step, and keep about 4,500 draws from this many.
const GUIDED_STEPS: usize = 18_000;
/// Several days have several times as many parameters, and need this many.
const STEPS_OF_DAYS: usize = 48_000;
/// Every start is held in memory at once, so there is a most.
const STARTS: RangeInclusive<f64> = 1.0..=1e6;
/// With fewer steps, half a chain has too few draws to have a variance. The most bounds the memory that the draws take.
const STEPS: RangeInclusive<f64> = 2000.0..=2e7;

/// What to fit, and how hard to try.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The parameters to vary. The rest keep the scene's values. A free `speed` or `direction` makes the gas's
    /// motion `fixed`.
    pub free: Vec<Parameter>,
    /// An extended flux in Jy, which takes the place of the scene's `units.extended_flux` unless it is 0.
    pub extended_flux: f64,
    /// The seed of the search and of the posterior.
    pub seed: u64,
    /// The number of random points that the search descends from. It makes as many hops between minima.
    pub starts: usize,
    /// The steps of all Markov chains together, or 0 for no posterior.
    pub steps: usize,
    /// Whether to allow for the correlations between closure quantities. Each of the next four implies it.
    pub correlated: bool,
    /// How well the stations' gains are known. With these the amplitudes count too, so `flux` can be free.
    pub gain_errors: Option<GainErrors>,
    /// A further error for what the model lacks. It gives the values of those of its numbers that are not free.
    pub misfit: Option<Misfit>,
    /// Whether each day has its own gas, flux and misfit. The days share the spacetime, its size and its orientation.
    pub per_day: bool,
    /// Whether to find the evidence.
    pub evidence: bool,
    /// A file in which the fit keeps its progress. If it exists, the fit goes on from there to the result that it would
    /// have had without a break.
    pub checkpoint: Option<PathBuf>,
}

impl Default for Options {
    fn default() -> Self {
        let free = [
            "theta_g",
            "spin",
            "inclination",
            "position_angle",
            "mu",
            "sigma",
            "gamma",
            "speed",
            "direction",
            "extended_flux",
        ];
        Self {
            free: free.into_iter().flat_map(Parameter::new).collect(),
            extended_flux: 0.0,
            seed: 0,
            starts: USUAL_STARTS,
            steps: USUAL_STEPS,
            correlated: false,
            gain_errors: None,
            misfit: None,
            per_day: false,
            evidence: false,
            checkpoint: None,
        }
    }
}

impl Options {
    /// Whether the fit takes the closure quantities to be independent, and has the narrower usual priors that go with that.
    pub fn is_plain(&self) -> bool {
        !(self.correlated || self.per_day || self.evidence) && self.gain_errors.is_none() && self.misfit.is_none()
    }

    /// The options with the `starts` and `steps` that suit their likelihood. The default ones suit a plain fit.
    #[must_use]
    pub fn with_usual_effort(self) -> Self {
        let starts = if self.misfit.is_some() { STARTS_WITH_MISFIT } else { USUAL_STARTS };
        let guided_steps = if self.per_day { STEPS_OF_DAYS } else { GUIDED_STEPS };
        Self { starts, steps: if self.is_plain() { USUAL_STEPS } else { guided_steps }, ..self }
    }

    /// All that decides the steps of a fit besides its scene, its data and its parameters. The evidence comes last, so it
    /// can be added to a fit that is done.
    pub(super) fn summary(&self) -> String {
        let Self { seed, starts, steps, gain_errors, misfit, .. } = self;
        format!("{:?}", (env!("CARGO_PKG_VERSION"), seed, starts, steps, gain_errors, misfit, self.is_plain()))
    }

    pub(super) fn validate(&self) -> Result<()> {
        if self.evidence && self.steps == 0 {
            return Err(Error::input("the evidence needs the posterior, but the number of steps is 0"));
        }
        self.misfit.as_ref().map_or(Ok(()), Misfit::validate)?;
        within("the number of starts", self.starts as f64, STARTS, "")?;
        if self.steps == 0 { Ok(()) } else { within("the number of steps", self.steps as f64, STEPS, "or 0") }
    }
}

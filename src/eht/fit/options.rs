//! What a caller chooses about a fit.

use std::ops::RangeInclusive;

use super::parameter::Parameter;
use crate::Result;
use crate::eht::range::within;

/// The usual ten parameters have many false minima, so the search needs many starts for one to lie near the true one.
const USUAL_STARTS: usize = 128;
/// With this many steps the chains keep about 5,000 draws, which is enough for a corner plot.
const USUAL_STEPS: usize = 160_000;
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
        }
    }
}

impl Options {
    pub(super) fn validate(&self) -> Result<()> {
        within("the number of starts", self.starts as f64, STARTS, "")?;
        if self.steps == 0 { Ok(()) } else { within("the number of steps", self.steps as f64, STEPS, "or 0") }
    }
}

//! How far a fit can be trusted, and which of several the data prefer.

use super::{Fit, Options, Posterior};
use crate::eht::model::LEAST_IN_FIELD;

/// The search's χ² may differ from that of a fine image by this share before the user is told that it missed detail.
const AGREEMENT: f64 = 0.05;
/// One spacetime is preferred if its χ² sum is lower by this much, which is 3σ.
const DECISIVE_GAP: f64 = 9.0;
/// It is preferred by its evidence if ln Z is higher by this much beyond twice the error. Those are odds of 20 to 1.
const STRONG_EVIDENCE: f64 = 3.0;
/// An error of ln Z above this could change such a verdict.
const ROUGH_EVIDENCE: f64 = 0.5;
/// An error of ln L that varies by this much over the posterior can move a parameter by about its own error.
const ROUGH_RAYS: f64 = 1.0;
/// If more than this share of the static misfit is taken for noise, the scans count as more independent than they are.
const MOST_LOOSE_MISFIT: f64 = 0.1;

/// What a fit has found out about its own accuracy.
pub(super) struct Checks<'a> {
    /// The [fitted χ²](Fit::fitted_chi_squared) on the fit's own rays.
    pub search_chi_squared: f64,
    /// The least share of any day's flux that lies within the field.
    pub in_field: f64,
    /// How much the error of ln L on the chains' rays varies over the posterior.
    pub ray_error: f64,
    /// The greatest share of any day's static misfit that its patterns leave out.
    pub loose_misfit: f64,
    pub options: &'a Options,
}

impl Fit {
    /// What ranks fits to the same data with the same likelihood, the highest first: ln Z if there is one, or else ln L
    /// of the best scene, which in a plain fit is minus half of its χ² sum.
    pub fn merit(&self) -> f64 {
        let plain = -0.5 * self.fitted_chi_squared * self.fitted_terms as f64;
        self.evidence.map(|evidence| evidence.log).or(self.log_likelihood).unwrap_or(plain)
    }

    /// A sentence on whether the data prefer this fit's spacetime or that of `other`, a fit to the same data.
    pub fn verdict(&self, other: &Self) -> String {
        let fits @ [better, worse] = if self.merit() >= other.merit() { [self, other] } else { [other, self] };
        let [low, high] = fits.map(|fit| fit.fitted_chi_squared);
        let [first, second] = fits.map(Self::spacetime_name);
        let lead = better.merit() - worse.merit();
        let (finding, is_decisive) = match (better.evidence.zip(worse.evidence), better.log_likelihood) {
            (Some((one, other)), _) => {
                let error = one.error.hypot(other.error);
                let finding = format!("ln Z is higher in {first} than in {second} by {lead:.2} ± {error:.2}");
                (finding, lead - 2.0 * error >= STRONG_EVIDENCE)
            }
            (None, Some(_)) => (
                format!("The best ln L is higher in {first} than in {second} by {lead:.1}"),
                2.0 * lead >= DECISIVE_GAP,
            ),
            (None, None) => {
                // The gap is scaled as if the data's errors were large enough for the better χ² to be 1.
                let gap = 2.0 * lead / low.max(1.0);
                let finding =
                    format!("χ² is {low:.2} in {first} and {high:.2} in {second}, a scaled gap of {gap:.1} in the sum");
                (finding, gap >= DECISIVE_GAP)
            }
        };
        let has_settled = |fit: &Self| fit.posterior.as_ref().is_none_or(|own| own.r_hat() <= Posterior::R_HAT_LIMIT);
        match is_decisive {
            // Chains that disagree may have missed a mode, and with it any share of the evidence.
            _ if better.evidence.is_some() && !fits.into_iter().all(has_settled) => {
                format!("{finding}, but the chains have not converged, so this says nothing yet; take more steps.")
            }
            false => format!("{finding}: the data do not tell the spacetimes apart."),
            true if low > Self::POOR => {
                format!("{finding}: neither describes the data, so this does not tell the spacetimes apart.")
            }
            true => format!("{finding}: with this model of the gas, the data prefer {first}."),
        }
    }

    fn spacetime_name(&self) -> &str {
        let scene = &self.scene;
        if scene.spacetime.is_custom() { scene.spacetime_title() } else { scene.spacetime.kind.name() }
    }

    /// The reasons to distrust this fit.
    pub(super) fn doubts(
        &self,
        &Checks { search_chi_squared: search, in_field, ray_error, loose_misfit, options }: &Checks,
    ) -> Vec<String> {
        let fine = self.fitted_chi_squared;
        let mut doubts = Vec::new();
        if (fine - search).abs() > AGREEMENT * fine.max(1.0) {
            doubts.push(format!(
                "the search saw χ² = {search:.2}, but a fine image gives {fine:.2}: the scene has detail that the \
                 search's rays miss, so raise the lower bound of sigma, or keep the inclination away from 90°"
            ));
        }
        if ray_error > ROUGH_RAYS {
            doubts.push(format!(
                "the chains' rays misjudge ln L by {ray_error:.1} from draw to draw, so the errors are rough; the data \
                 are more exact than those rays, so add some --noise"
            ));
        }
        if loose_misfit > MOST_LOOSE_MISFIT {
            doubts.push(format!(
                "the baselines cover more of the (u, v) plane than the static misfit can follow, so {:.0}% of it counts \
                 as new in each scan, and the errors are too small",
                100.0 * loose_misfit
            ));
        }
        if fine > Self::POOR {
            let advice = if options.misfit.is_none() { "; --misfit allows for what it lacks" } else { "" };
            doubts.push(format!(
                "with χ² = {fine:.2} the model does not describe the data, so the errors do not mean much: they show \
                 how this model can move, not how far it is from the truth{advice}"
            ));
        }
        if in_field < LEAST_IN_FIELD {
            let outside = 100.0 * (1.0 - in_field);
            doubts.push(format!("{outside:.0}% of the scene's flux lies outside its field and is not in the model"));
        }
        if let Some(evidence) =
            self.evidence.filter(|evidence| evidence.error > ROUGH_EVIDENCE || evidence.error.is_nan())
        {
            doubts.push(format!("ln Z is uncertain by {:.1} or more; take more steps", evidence.error));
        }
        doubts.extend(self.posterior.iter().flat_map(Posterior::doubts));
        doubts
    }
}

//! What `fit` prints.

use std::fmt::Write as _;

use gullstrand::eht::fit::{Candidate, Constraint, Estimate, Fit, Gain, Posterior, Prior};
use gullstrand::eht::{ChiSquared, Counts};
use gullstrand::spacetime::SpacetimeKind;

use crate::data::table;

/// A fit, with what was asked of it.
pub struct Outcome<'a> {
    pub candidate: &'a Candidate,
    pub fit: Fit,
}

#[derive(serde::Serialize)]
pub struct Answer<'a> {
    spacetime: SpacetimeKind,
    /// The spacetime as `--rank` names it.
    name: &'a str,
    counts: Counts,
    chi2: ChiSquared,
    search_chi2: f64,
    fitted_chi2: f64,
    fitted_terms: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    log_likelihood: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    log_evidence: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    log_evidence_error: Option<f64>,
    theta_g: Option<f64>,
    extended_flux: f64,
    parameters: &'a [Estimate],
    posterior: Option<&'a Posterior>,
    warnings: &'a [String],
    /// The files, by whose places the gains name them.
    data: &'a [String],
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    gains: &'a [Gain],
    /// With several spacetimes, each one's answer.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub fits: Vec<Self>,
}

impl Outcome<'_> {
    pub fn answer(&self) -> Answer<'_> {
        let fit = &self.fit;
        Answer {
            spacetime: fit.scene.spacetime.kind,
            name: &self.candidate.name,
            counts: fit.residuals.counts,
            chi2: fit.residuals.chi_squared(),
            search_chi2: fit.search_chi_squared,
            fitted_chi2: fit.fitted_chi_squared,
            fitted_terms: fit.fitted_terms,
            log_likelihood: fit.log_likelihood,
            log_evidence: fit.evidence.map(|evidence| evidence.log),
            log_evidence_error: fit.evidence.map(|evidence| evidence.error),
            theta_g: fit.scene.theta_g(),
            extended_flux: fit.model.extended_flux(),
            parameters: &fit.estimates,
            posterior: fit.posterior.as_ref(),
            warnings: &fit.warnings,
            data: &fit.residuals.datasets,
            gains: &fit.residuals.gains,
            fits: Vec::new(),
        }
    }

    /// The table of the parameters, and that of the χ².
    pub fn describe(&self) -> String {
        let fit = &self.fit;
        let names = fit.estimates.iter().map(|estimate| estimate.full_name().len());
        let width = names.fold(20, usize::max) + 1;
        let mut text = format!("{:<width$}{:>9}{:>17}{:>11}", title(self.candidate), "best", "bounds", "prior");
        if fit.posterior.is_some() {
            let _ = write!(text, "{:>28}{:>7}{:>7}", "median and 68%", "R-hat", "draws");
        }
        for (index, estimate @ Estimate { best, bounds, prior, .. }) in fit.estimates.iter().enumerate() {
            let [min, max] = bounds
                .map(|bound| if is_ordinary(bound) { (bound as f32).to_string() } else { format!("{bound:.2e}") });
            let has_decimals = is_ordinary(bounds[1]) && (*prior != Prior::Logarithmic || *best >= 0.1);
            let best = if has_decimals { format!("{best:.3}") } else { format!("{best:.2e}") };
            let _ =
                write!(text, "\n{:<width$}{best:>9}{:>17} {prior:>10}", estimate.full_name(), format!("{min}:{max}"));
            if let Some(marginal) = fit.posterior.as_ref().map(|posterior| &posterior.marginals[index]) {
                let _ =
                    write!(text, " {:>27}{:>7.2}{:>7.0}", marginal.summary(), marginal.r_hat, marginal.effective_draws);
                if marginal.constraint != Constraint::Constrained {
                    let _ = write!(text, "  {}", marginal.constraint);
                }
            }
        }
        if let Some(scale) =
            fit.posterior.as_ref().map(|posterior| posterior.error_scale).filter(|&scale| scale > 1.005)
        {
            let _ = write!(text, "\nThe posterior takes the data's errors to be {scale:.2} times as large.");
        }
        let _ = write!(text, "\n\n{}\n", table(&fit.residuals));
        if let Some(log_likelihood) = fit.log_likelihood {
            let _ = writeln!(text, "{:<24}{:>7}{:>11.3}", "all, as fitted", fit.fitted_terms, fit.fitted_chi_squared);
            let evidence =
                fit.evidence.map(|evidence| format!(", and ln Z is {:.2} ± {:.2}", evidence.log, evidence.error));
            let _ = writeln!(text, "\nThe best ln L is {log_likelihood:.2}{}.", evidence.unwrap_or_default());
        }
        text
    }
}

/// Whether a number reads well without an exponent.
fn is_ordinary(number: f64) -> bool {
    number == 0.0 || (5e-4..1e5).contains(&number.abs())
}

/// What the output calls a candidate's spacetime.
pub fn title(candidate: &Candidate) -> &str {
    if candidate.name == SpacetimeKind::Custom.name() { candidate.scene.spacetime_title() } else { &candidate.name }
}

/// Several outcomes, the best first, with each one's evidence beside the best's, and the verdict on the first two.
pub fn ranking(ranked: &[&Outcome]) -> Option<String> {
    let [best, second, ..] = ranked else { return None };
    let mut text = String::new();
    if best.fit.evidence.is_some() {
        let _ = writeln!(text, "{:<24}{:>11}{:>8}{:>15}", "spacetime", "ln Z", "error", "less the best");
    }
    for (outcome, evidence) in ranked.iter().filter_map(|outcome| Some((outcome, outcome.fit.evidence?))) {
        let gap = evidence.log - best.fit.merit();
        let _ =
            writeln!(text, "{:<24}{:>11.2}{:>8.2}{gap:>15.2}", title(outcome.candidate), evidence.log, evidence.error);
    }
    Some(text + &best.fit.verdict(&second.fit))
}

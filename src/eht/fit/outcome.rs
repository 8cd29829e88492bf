//! Finished fits as they are reported: as tables, as JSON, and in order of merit.

use std::fmt::{self, Write as _};

use serde::{Serialize, Serializer};

use super::{Candidate, Constraint, Estimate, Fit, Gain, Posterior, Prior, Stage};
use crate::eht::{ChiSquared, Counts, Observation};
use crate::spacetime::SpacetimeKind;
use crate::{Error, Renderer, Result};

/// A fit, with what was asked of it. It prints as tables, and serialises as the JSON of the `fit` command.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// What was asked.
    pub candidate: Candidate,
    /// What was found.
    pub fit: Fit,
}

/// The fits of one or more spacetimes to the same data. It prints as their evidences and the verdict on the best two.
/// It serialises as the best fit, with all of them under `fits` if there are several.
#[derive(Clone, Debug)]
pub struct Ranking {
    /// In the order in which they were asked for. There is at least one.
    outcomes: Vec<Outcome>,
}

#[derive(Serialize)]
struct Answer<'a> {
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
    fits: Vec<Self>,
}

impl Outcome {
    fn answer(&self) -> Answer<'_> {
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
    fn tables(&self) -> String {
        let fit = &self.fit;
        let names = fit.estimates.iter().map(|estimate| estimate.full_name().len());
        let width = names.fold(20, usize::max) + 1;
        let ranges: Vec<_> = fit.estimates.iter().map(|estimate| estimate.bounds.map(bound_text).join(":")).collect();
        let range_width = ranges.iter().map(String::len).fold(16, usize::max) + 1;
        let title = self.candidate.title();
        let mut text = format!("{title:<width$}{:>9}{:>range_width$}{:>11}", "best", "bounds", "prior");
        if fit.posterior.is_some() {
            let _ = write!(text, "{:>28}{:>7}{:>7}", "median and 68%", "R-hat", "draws");
        }
        for (index, estimate @ Estimate { best, bounds, prior, .. }) in fit.estimates.iter().enumerate() {
            let has_decimals = is_ordinary(bounds[1]) && (*prior != Prior::Logarithmic || *best >= 0.1);
            let best = if has_decimals { format!("{best:.3}") } else { format!("{best:.2e}") };
            let (name, range) = (estimate.full_name(), &ranges[index]);
            let _ = write!(text, "\n{name:<width$}{best:>9}{range:>range_width$} {prior:>10}");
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
        let _ = write!(text, "\n\n{}\n", fit.residuals);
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

/// One end of a prior. A bound that follows from a fitted scene has endless digits, so five are kept.
fn bound_text(bound: f64) -> String {
    if is_ordinary(bound) { crate::unit::to_digits(bound, 5).to_string() } else { format!("{bound:.2e}") }
}

impl fmt::Display for Outcome {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.tables())
    }
}

impl Serialize for Outcome {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.answer().serialize(serializer)
    }
}

impl Ranking {
    /// Fits each of the `candidates` in turn, once none is found to be refused. `progress` is told the share of each
    /// one's stages that is done.
    pub fn new(
        candidates: &[Candidate],
        observation: &Observation,
        renderer: &Renderer,
        progress: impl Fn(&Candidate, Stage, f64) + Sync,
    ) -> Result<Self> {
        if candidates.is_empty() {
            return Err(Error::input("there is no spacetime to fit"));
        }
        candidates.iter().try_for_each(|candidate| Fit::check(&candidate.scene, observation, &candidate.options))?;
        let outcome = |candidate: &Candidate| {
            let listener = |stage, share| progress(candidate, stage, share);
            let fit = Fit::new(&candidate.scene, observation, &candidate.options, renderer, listener)?;
            Ok(Outcome { candidate: candidate.clone(), fit })
        };
        Ok(Self { outcomes: candidates.iter().map(outcome).collect::<Result<_>>()? })
    }

    /// The outcomes, in the order of their candidates.
    pub fn outcomes(&self) -> &[Outcome] {
        &self.outcomes
    }

    /// The outcomes in order of [merit](Fit::merit), the best first.
    pub fn ranked(&self) -> Vec<&Outcome> {
        let mut ranked = Vec::from_iter(&self.outcomes);
        ranked.sort_by(|a, b| b.fit.merit().total_cmp(&a.fit.merit()));
        ranked
    }
}

impl fmt::Display for Ranking {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let ranked = self.ranked();
        let [best, second, ..] = ranked[..] else { return Ok(()) };
        if best.fit.evidence.is_some() {
            writeln!(formatter, "{:<24}{:>11}{:>8}{:>15}", "spacetime", "ln Z", "error", "less the best")?;
        }
        for Outcome { candidate, fit } in &ranked {
            if let Some(evidence) = fit.evidence {
                let gap = evidence.log - best.fit.merit();
                writeln!(
                    formatter,
                    "{:<24}{:>11.2}{:>8.2}{gap:>15.2}",
                    candidate.title(),
                    evidence.log,
                    evidence.error
                )?;
            }
        }
        formatter.write_str(&best.fit.verdict(&second.fit))
    }
}

impl Serialize for Ranking {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let all = self.outcomes.iter().filter(|_| self.outcomes.len() > 1).map(Outcome::answer);
        Answer { fits: all.collect(), ..self.ranked()[0].answer() }.serialize(serializer)
    }
}

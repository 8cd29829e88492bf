//! How likely some data are, given a model's visibilities.

use num_complex::Complex64;

use super::marginal::{Care, Gain, Marginalised};
use super::misfit::Misfit;
use super::options::Options;
use crate::Scene;
use crate::eht::Observation;
use crate::eht::closure::QuickTriangle;
use crate::eht::hands::Predicted;

/// How a model does against some data.
pub(in crate::eht) struct Score {
    /// Numbers whose squares add up to −2 ln L, less a constant. A descent makes them small.
    pub residuals: Vec<f64>,
    /// The part of that sum that is a χ².
    pub squares: f64,
    /// ln L. In a plain fit it lacks a constant.
    pub log_likelihood: f64,
}

/// The likelihood of one observation.
///
/// In a plain fit it is that of the closure quantities and of any polarised fractions, as if all were independent.
/// Otherwise it is [that of the complex visibilities](super::marginal).
pub(in crate::eht) struct Likelihood {
    pub observation: Observation,
    triangles: Vec<QuickTriangle>,
    /// The number of polarised fractions that count, which is all or none.
    fractions: usize,
    marginalised: Option<Marginalised>,
}

impl Likelihood {
    /// The likelihood of a fit that starts from `scene`.
    pub fn new(observation: Observation, options: &Options, scene: &Scene) -> Self {
        let theta_g = scene.theta_g().unwrap_or(1.0);
        let is_polarised = scene.image.stokes;
        Self {
            triangles: observation.triangles.iter().map(QuickTriangle::new).collect(),
            fractions: if is_polarised { observation.fractions.len() } else { 0 },
            marginalised: (!options.is_plain())
                .then(|| Marginalised::new(&observation, options, is_polarised, theta_g)),
            observation,
        }
    }

    /// The number of independent terms in its χ².
    pub fn term_count(&self) -> usize {
        let plain = self.triangles.len() + self.observation.quadrangles.len() + 2 * self.fractions;
        self.marginalised.as_ref().map_or(plain, Marginalised::term_count)
    }

    /// The mean share of the static part of a `misfit` that is taken for noise, since its patterns are too few to hold it.
    pub fn loose_share(&self, misfit: &Misfit) -> f64 {
        self.marginalised.as_ref().filter(|_| misfit.static_size > 0.0).map_or(0.0, Marginalised::loose_share)
    }

    /// The residual of each closure phase and then of each log closure amplitude.
    pub fn closure_residuals(&self, model: &[Complex64]) -> Vec<f64> {
        let amplitudes =
            self.observation.quadrangles.iter().map(|quadrangle| quadrangle.residual(quadrangle.of(model)));
        self.triangles.iter().map(|triangle| triangle.residual(model)).chain(amplitudes).collect()
    }

    /// The score of a model, unless it is not finite.
    pub fn score(&self, model: &Predicted, misfit: &Misfit, care: Care) -> Option<Score> {
        let score = match &self.marginalised {
            Some(marginalised) => marginalised.score(model, misfit, care, &mut |_, _| ()),
            None => self.plain_score(model),
        };
        score.log_likelihood.is_finite().then_some(score)
    }

    fn plain_score(&self, model: &Predicted) -> Score {
        let mut residuals = self.closure_residuals(&model.intensity);
        for fraction in &self.observation.fractions[..self.fractions] {
            let residual = (fraction.value - fraction.of(model)) / fraction.sigma;
            residuals.extend([residual.re, residual.im]);
        }
        let squares = sum_of_squares(&residuals);
        Score { residuals, squares, log_likelihood: -0.5 * squares }
    }

    /// The likeliest gains for a model, and the factor that they put on each visibility's amplitude. A plain fit has none.
    pub fn gains(&self, model: &Predicted, misfit: &Misfit) -> (Vec<Gain>, Vec<f64>) {
        self.marginalised.as_ref().map_or_default(|own| own.gains(&self.observation, model, misfit))
    }
}

pub(super) fn sum_of_squares(residuals: &[f64]) -> f64 {
    residuals.iter().map(|residual| residual * residual).sum()
}

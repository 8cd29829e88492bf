//! Every term of an observation beside a model's value, and the χ² that they add up to.

use std::fmt;
use std::path::Path;

use serde::Serialize;

use super::fit::{Gain, Misfit};
use super::hands::Predicted;
use super::model::Model;
use super::observation::{Counts, Observation};
use crate::{Renderer, Result, file};

/// A model set against an [`Observation`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Residuals {
    /// The name of each dataset.
    pub datasets: Vec<String>,
    /// The observation's sizes.
    pub counts: Counts,
    /// The debiased amplitudes, in Jy.
    pub amplitudes: Vec<Term>,
    /// arg(V_ab V_bc V_ca), in degrees.
    pub closure_phases: Vec<Term>,
    /// ln(|V_ab| |V_cd| / |V_ad| |V_bc|), debiased.
    pub log_closure_amplitudes: Vec<Term>,
    /// The real and the imaginary part of (Q + iU)/I, on each baseline that has cross hands and on its reverse. It is
    /// empty unless the model is polarised.
    pub polarised_fractions: Vec<[Term; 2]>,
    /// The gains by which the amplitudes and their errors have been divided. Only a fit with gain errors has any.
    pub gains: Vec<Gain>,
    /// The further error that a fit has found. It is in none of the terms' errors.
    pub misfit: Option<Misfit>,
}

/// One measured quantity and the model's value of it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Term {
    /// Its place in [`Residuals::datasets`].
    pub dataset: usize,
    /// The modified Julian date of the dataset's first day.
    pub mjd: f64,
    /// The start of the scan, in hours from the start of that day.
    pub time: f64,
    /// The stations a, b, ….
    pub stations: Vec<String>,
    /// (u, v) in wavelengths of each leg, in the order of the quantity's formula.
    pub legs: Vec<[f64; 2]>,
    /// What was measured.
    pub value: f64,
    /// Its error.
    pub sigma: f64,
    /// What the model gives.
    pub model: f64,
    /// The signed root of its χ²: (value − model)/σ, or for a phase 2 sin(½(value − model))/σ in radians.
    pub residual: f64,
}

/// Means of squared residuals. One with no terms is `None`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ChiSquared {
    /// Over the amplitudes, which the stations' gains affect.
    pub amplitude: Option<f64>,
    /// Over the closure phases.
    pub closure_phase: Option<f64>,
    /// Over the log closure amplitudes.
    pub log_closure_amplitude: Option<f64>,
    /// Over the closure phases and log closure amplitudes together.
    pub closure: Option<f64>,
    /// Over the real and imaginary parts of the polarised fractions.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub polarised_fraction: Option<f64>,
}

impl ChiSquared {
    /// The χ² of these residuals of each kind.
    fn of(
        amplitudes: impl Iterator<Item = f64>,
        phases: impl Iterator<Item = f64>,
        logs: impl Iterator<Item = f64>,
        fractions: impl Iterator<Item = f64>,
    ) -> Self {
        let squared = |residual: f64| residual * residual;
        let mean = |squares: &mut dyn Iterator<Item = f64>| {
            let (sum, count) = squares.fold((0.0, 0.0), |(sum, count), square| (sum + square, count + 1.0));
            (count > 0.0).then(|| sum / count)
        };
        let phases: Vec<f64> = phases.map(squared).collect();
        let logs: Vec<f64> = logs.map(squared).collect();
        Self {
            amplitude: mean(&mut amplitudes.map(squared)),
            closure_phase: mean(&mut phases.iter().copied()),
            log_closure_amplitude: mean(&mut logs.iter().copied()),
            closure: mean(&mut phases.into_iter().chain(logs)),
            polarised_fraction: mean(&mut fractions.map(squared)),
        }
    }
}

/// One baseline of a term.
struct Leg {
    /// The place of its visibility in the observation.
    place: usize,
    /// Whether the term's formula has the baseline the other way round from the visibility.
    is_reversed: bool,
}

impl Leg {
    /// The leg from the station `from` to the station `to`. Visibilities are stored with the earlier station first.
    fn new(place: usize, from: usize, to: usize) -> Self {
        Self { place, is_reversed: from > to }
    }
}

/// The numbers of a [`Term`], which has their meanings.
struct Comparison {
    value: f64,
    sigma: f64,
    model: f64,
    residual: f64,
}

impl Observation {
    /// Sets `model` against the data. It is evaluated at each leg's own averaged (u, v). The polarised fractions
    /// are compared if the model is polarised, wherever the data have cross hands.
    pub fn residuals(&self, model: &Model) -> Residuals {
        self.against(&model.transform(&self.baselines(), &self.frequencies()))
    }

    /// The same, with the model's visibilities summed on the renderer's device. A GPU gives them to about 10⁻⁶ of the flux.
    pub fn residuals_on(&self, model: &Model, renderer: &Renderer) -> Result<Residuals> {
        Ok(self.against(&model.transform_on(renderer, &self.baselines(), &self.frequencies())?))
    }

    /// Sets a model's visibilities on this observation's baselines against the data.
    pub(super) fn against(&self, all_predicted: &Predicted) -> Residuals {
        let predicted = &all_predicted.intensity;
        let amplitudes = self.visibilities.iter().enumerate().map(|(place, visibility)| {
            let [a, b] = visibility.mean.stations;
            let value = visibility.debiased().unwrap_or(0.0);
            let sigma = visibility.mean.sigma;
            let model = predicted[place].norm();
            let comparison = Comparison { value, sigma, model, residual: (value - model) / sigma };
            self.term(&[a, b], &[Leg::new(place, a, b)], comparison)
        });
        let closure_phases = self.triangles.iter().map(|triangle| {
            let [a, b, c] = triangle.stations;
            let [ab, bc, ca] = triangle.legs;
            let model = triangle.of(predicted);
            let comparison = Comparison {
                value: triangle.value.to_degrees(),
                sigma: triangle.sigma.to_degrees(),
                model: model.to_degrees(),
                residual: triangle.residual(model),
            };
            self.term(&[a, b, c], &[Leg::new(ab, a, b), Leg::new(bc, b, c), Leg::new(ca, c, a)], comparison)
        });
        let log_closure_amplitudes = self.quadrangles.iter().map(|quadrangle| {
            let [a, b, c, d] = quadrangle.stations;
            let [ab, cd, ad, bc] = quadrangle.legs;
            let legs = [Leg::new(ab, a, b), Leg::new(cd, c, d), Leg::new(ad, a, d), Leg::new(bc, b, c)];
            let model = quadrangle.of(predicted);
            let residual = quadrangle.residual(model);
            self.term(
                &[a, b, c, d],
                &legs,
                Comparison { value: quadrangle.value, sigma: quadrangle.sigma, model, residual },
            )
        });
        let is_polarised = !all_predicted.cross.is_empty();
        let fractions = self.fractions.iter().filter(|_| is_polarised).map(|fraction| {
            let [a, b] = self.visibilities[fraction.place].mean.stations;
            let [from, to] = if fraction.is_reversed { [b, a] } else { [a, b] };
            let model = fraction.of(all_predicted);
            [[fraction.value.re, model.re], [fraction.value.im, model.im]].map(|[value, model]| {
                let sigma = fraction.sigma;
                let comparison = Comparison { value, sigma, model, residual: (value - model) / sigma };
                self.term(&[from, to], &[Leg::new(fraction.place, from, to)], comparison)
            })
        });
        Residuals {
            datasets: self.datasets.iter().map(|dataset| dataset.name.clone()).collect(),
            counts: Counts { polarised_fractions: is_polarised.then_some(self.fractions.len()), ..self.counts() },
            amplitudes: amplitudes.collect(),
            closure_phases: closure_phases.collect(),
            log_closure_amplitudes: log_closure_amplitudes.collect(),
            polarised_fractions: fractions.collect(),
            gains: Vec::new(),
            misfit: None,
        }
    }

    /// The χ² that [`against`](Self::against) leads to, without the cost of describing each term.
    pub(super) fn chi_squared_against(&self, predicted: &Predicted) -> ChiSquared {
        let model = &predicted.intensity;
        let amplitudes = self.visibilities.iter().zip(model).map(|(visibility, model)| {
            (visibility.debiased().unwrap_or(0.0) - model.norm_sqr().sqrt()) / visibility.mean.sigma
        });
        let fractions = self.fractions.iter().filter(|_| !predicted.cross.is_empty()).flat_map(|fraction| {
            let residual = (fraction.value - fraction.of(predicted)) / fraction.sigma;
            [residual.re, residual.im]
        });
        ChiSquared::of(
            amplitudes,
            self.triangles.iter().map(|triangle| triangle.residual(triangle.of(model))),
            self.quadrangles.iter().map(|quadrangle| quadrangle.residual(quadrangle.of(model))),
            fractions,
        )
    }

    fn term(&self, stations: &[usize], legs: &[Leg], comparison: Comparison) -> Term {
        let Comparison { value, sigma, model, residual } = comparison;
        let first = &self.visibilities[legs[0].place];
        let dataset = &self.datasets[first.dataset];
        let uv = |leg: &Leg| self.visibilities[leg.place].mean.uv.map(|x| if leg.is_reversed { -x } else { x });
        Term {
            dataset: first.dataset,
            mjd: dataset.target.mjd,
            time: first.mean.time,
            stations: stations.iter().map(|&station| dataset.stations[station].name.clone()).collect(),
            legs: legs.iter().map(uv).collect(),
            value,
            sigma,
            model,
            residual,
        }
    }
}

impl Residuals {
    /// Divides each amplitude and its error by its factor, which these `gains` give it.
    pub(super) fn calibrate(&mut self, gains: Vec<Gain>, factors: &[f64]) {
        for (term, factor) in self.amplitudes.iter_mut().zip(factors) {
            term.value /= factor;
            term.sigma /= factor;
            term.residual = (term.value - term.model) / term.sigma;
        }
        self.gains = gains;
    }

    /// These residuals and then those of `other` data. No one misfit stands for both.
    pub(super) fn joined(mut self, other: &Self) -> Self {
        let earlier = self.datasets.len();
        let moved = |term: &Term| Term { dataset: earlier + term.dataset, ..term.clone() };
        self.datasets.extend_from_slice(&other.datasets);
        self.amplitudes.extend(other.amplitudes.iter().map(moved));
        self.closure_phases.extend(other.closure_phases.iter().map(moved));
        self.log_closure_amplitudes.extend(other.log_closure_amplitudes.iter().map(moved));
        self.polarised_fractions.extend(other.polarised_fractions.iter().map(|parts| parts.each_ref().map(moved)));
        self.gains.extend(other.gains.iter().map(|gain| Gain { dataset: earlier + gain.dataset, ..gain.clone() }));
        self.counts = Counts {
            rows: self.counts.rows + other.counts.rows,
            visibilities: self.amplitudes.len(),
            closure_phases: self.closure_phases.len(),
            log_closure_amplitudes: self.log_closure_amplitudes.len(),
            polarised_fractions: self.counts.polarised_fractions.map(|_| self.polarised_fractions.len()),
        };
        Self { misfit: None, ..self }
    }

    /// The χ² of each kind of term, with no covariance between terms.
    pub fn chi_squared(&self) -> ChiSquared {
        let residual = |term: &Term| term.residual;
        ChiSquared::of(
            self.amplitudes.iter().map(residual),
            self.closure_phases.iter().map(residual),
            self.log_closure_amplitudes.iter().map(residual),
            self.polarised_fractions.as_flattened().iter().map(residual),
        )
    }

    /// Writes one row a term, whole or not at all. Cells that do not apply are empty.
    pub fn save_csv(&self, path: impl AsRef<Path>) -> Result<()> {
        const HEADER: &str = "kind,file,mjd,time_h,station1,station2,station3,station4,\
                              u1,v1,u2,v2,u3,v3,u4,v4,value,sigma,model,residual";
        /// A quadrangle has the most stations and legs, and the other terms leave some of their cells empty.
        const MOST_LEGS: usize = 4;
        let kinds = [
            ("amplitude", &self.amplitudes),
            ("closure_phase", &self.closure_phases),
            ("log_closure_amplitude", &self.log_closure_amplitudes),
        ];
        let terms = kinds.into_iter().flat_map(|(kind, terms)| terms.iter().map(move |term| (kind, term)));
        let parts = ["polarised_fraction_real", "polarised_fraction_imaginary"].into_iter().cycle();
        let terms = terms.chain(parts.zip(self.polarised_fractions.as_flattened()));
        file::write(path.as_ref(), |out| {
            let mut writer = csv::Writer::from_writer(out);
            writer.write_record(HEADER.split(','))?;
            for (kind, term) in terms {
                let text = |text: Option<&String>| text.map_or_default(|text| file::table::text_cell(text));
                let mut cells = vec![kind.to_owned(), text(self.datasets.get(term.dataset))];
                cells.extend([term.mjd, term.time].map(|number| number.to_string()));
                cells.extend((0..MOST_LEGS).map(|index| text(term.stations.get(index))));
                let coordinates = term.legs.as_flattened();
                cells.extend((0..2 * MOST_LEGS).map(|index| coordinates.get(index).map_or_default(f64::to_string)));
                cells.extend([term.value, term.sigma, term.model, term.residual].map(|number| number.to_string()));
                writer.write_record(cells)?;
            }
            writer.flush()
        })
    }
}

/// A table of the number of terms of each kind, and their χ².
impl fmt::Display for Residuals {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let counts = self.counts;
        let chi2 = self.chi_squared();
        let lines = [
            ("amplitudes", counts.visibilities, chi2.amplitude),
            ("closure phases", counts.closure_phases, chi2.closure_phase),
            ("log closure amplitudes", counts.log_closure_amplitudes, chi2.log_closure_amplitude),
            ("closures together", counts.closure_phases + counts.log_closure_amplitudes, chi2.closure),
        ];
        let fractions = counts.polarised_fractions.map(|count| ("polarised fractions", count, chi2.polarised_fraction));
        let mut lines = lines.into_iter().chain(fractions).map(|(name, count, chi2)| {
            format!("{name:<24}{count:>7}{:>11}", chi2.map_or("-".into(), |chi2| format!("{chi2:.3}")))
        });
        write!(formatter, "{:<24}{:>7}{:>11}", format!("from {} rows", counts.rows), "terms", "χ²")?;
        lines.try_for_each(|line| write!(formatter, "\n{line}"))
    }
}

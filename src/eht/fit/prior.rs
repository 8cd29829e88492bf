//! The shapes of a parameter's prior between its bounds.

use std::f64::consts::{SQRT_2, TAU};
use std::fmt;

use serde::Serialize;

/// What is believed of a parameter before the data are seen. It is 0 outside the parameter's bounds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[serde(tag = "shape", rename_all = "lowercase")]
#[non_exhaustive]
pub enum Prior {
    /// Flat in the value.
    #[default]
    Flat,
    /// Flat in its logarithm, as suits a scale.
    Logarithmic,
    /// Flat in its cosine, as suits the inclination of an axis that may point anywhere.
    Isotropic,
    /// A Gaussian, as from another measurement.
    Gaussian {
        /// Its centre.
        mean: f64,
        /// Its standard deviation.
        sigma: f64,
    },
}

impl Prior {
    /// The coordinate that a parameter's place follows. Every prior but a Gaussian is flat in it.
    pub(super) fn coordinate(self, value: f64) -> f64 {
        match self {
            Self::Flat | Self::Gaussian { .. } => value,
            Self::Logarithmic => value.ln(),
            Self::Isotropic => value.to_radians().cos(),
        }
    }

    /// The rate at which that changes with the value.
    pub(super) fn slope(self, value: f64) -> f64 {
        match self {
            Self::Flat | Self::Gaussian { .. } => 1.0,
            Self::Logarithmic => value.recip(),
            Self::Isotropic => -value.to_radians().sin().to_radians(),
        }
    }

    /// The value that has this [`coordinate`](Self::coordinate).
    pub(super) fn value(self, coordinate: f64) -> f64 {
        match self {
            Self::Flat | Self::Gaussian { .. } => coordinate,
            Self::Logarithmic => coordinate.exp(),
            Self::Isotropic => coordinate.clamp(-1.0, 1.0).acos().to_degrees(),
        }
    }

    /// How many σ `value` is from a Gaussian's centre.
    pub(super) fn residual(self, value: f64) -> Option<f64> {
        let Self::Gaussian { mean, sigma } = self else { return None };
        Some((value - mean) / sigma)
    }

    /// The logarithm of its density where the [`residual`](Self::residual) is 0, over places from 0 to 1.
    pub(super) fn log_peak(self, bounds: [f64; 2]) -> f64 {
        let [Some(low), Some(high)] = bounds.map(|bound| self.residual(bound)) else { return 0.0 };
        ((high - low) / (TAU.sqrt() * (normal_share(high) - normal_share(low)))).ln()
    }
}

/// The share of a standard Gaussian that lies below `deviate`.
pub(super) fn normal_share(deviate: f64) -> f64 {
    0.5 * libm::erfc(-deviate / SQRT_2)
}

impl fmt::Display for Prior {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Flat => formatter.pad("flat"),
            Self::Logarithmic => formatter.pad("log"),
            Self::Isotropic => formatter.pad("isotropic"),
            Self::Gaussian { mean, sigma } => formatter.pad(&format!("{}±{}", *mean as f32, *sigma as f32)),
        }
    }
}

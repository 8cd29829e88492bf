//! The one list of spacetimes, and what the host asks of one whichever it is.

use std::sync::Arc;

use super::closed_form::ClosedForm;
use super::kerr::Kerr;
use super::metric::{End, GasRange, InnerEnd, Metric, Traits};
use super::pglt::Pglt;
use super::{Spacetime, SpacetimeKind, Tabulation};

/// A spacetime that is ready for rays.
#[derive(Clone)]
pub(crate) enum AnyMetric {
    Pglt(Pglt),
    Kerr(Kerr),
    Custom(Arc<Tabulation>),
}

/// Evaluates `$body` with `$metric` bound to the [`Metric`] of an [`AnyMetric`].
macro_rules! with_metric {
    ($any:expr, $metric:ident => $body:expr) => {
        match $any {
            $crate::spacetime::AnyMetric::Pglt($metric) => $body,
            $crate::spacetime::AnyMetric::Kerr($metric) => $body,
            $crate::spacetime::AnyMetric::Custom(ref tabulation) => {
                let $metric = &**tabulation;
                $body
            }
        }
    };
}
pub(crate) use with_metric;

impl Spacetime {
    /// Its metric, unless that needs formulas.
    pub(crate) fn closed_form(&self) -> Option<AnyMetric> {
        match self.kind {
            SpacetimeKind::Pglt => Some(AnyMetric::Pglt(Pglt::new(self.spin))),
            SpacetimeKind::Kerr => Some(AnyMetric::Kerr(Kerr::new(self.spin))),
            SpacetimeKind::Custom => None,
        }
    }
}

impl SpacetimeKind {
    pub(crate) fn traits(self) -> Traits {
        match self {
            Self::Pglt => <Pglt as Metric>::TRAITS,
            Self::Kerr => <Kerr as Metric>::TRAITS,
            Self::Custom => <&Tabulation as Metric>::TRAITS,
        }
    }
}

impl Default for AnyMetric {
    fn default() -> Self {
        Self::Pglt(Pglt::new(Spacetime::default().spin))
    }
}

impl AnyMetric {
    /// Its tables and what was found in making them, if it has any.
    pub fn tabulation(&self) -> Option<&Arc<Tabulation>> {
        match self {
            Self::Pglt(_) | Self::Kerr(_) => None,
            Self::Custom(tabulation) => Some(tabulation),
        }
    }

    pub fn inner_end(&self) -> InnerEnd {
        with_metric!(*self, metric => metric.inner_end())
    }

    pub fn gas_range(&self) -> Option<GasRange> {
        with_metric!(*self, metric => metric.gas_range())
    }

    pub fn horizon(&self) -> Option<f64> {
        Some(self.inner_end()).filter(|end| end.kind == End::Horizon).map(|end| end.radius)
    }

    pub fn isco(&self) -> Option<f64> {
        with_metric!(*self, metric => Metric::isco(metric))
    }

    /// The size of the region in which gravity is strong: the innermost stable orbit, if there is one.
    pub fn strong_field_radius(&self) -> f64 {
        /// Light that passes a mass of 1 further out than this is never far bent.
        const PHOTON_SPHERE: f64 = 3.0;
        self.isco().unwrap_or_else(|| self.inner_end().radius.max(PHOTON_SPHERE))
    }

    /// A radius that lies beyond every photon orbit, with room to spare. A ray that moves outwards there never returns.
    pub fn beyond_photon_orbits(&self) -> f64 {
        2.0 * self.strong_field_radius() + 6.0
    }

    /// dφ/dt of the circular orbit at radius `r` that turns towards +φ.
    pub fn orbital_frequency(&self, r: f64) -> f64 {
        with_metric!(*self, metric => metric.orbit(metric.shell_of_radius(r)).angular_velocity)
    }
}

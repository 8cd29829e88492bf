//! The spacetimes, with their horizons, innermost stable orbits and exact shadows. Units have G = c = m = 1.

mod any;
mod closed_form;
mod custom;
mod kerr;
mod light_rings;
mod metric;
mod peak;
mod pglt;
mod rivals;
mod shadow;
#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};

pub(crate) use any::{AnyMetric, with_metric};
pub use custom::Rotation;
pub(crate) use custom::{Columns, Definition, FIRST_PIECE_VECTORS, OWN_NAMES, Tabulation};
pub(crate) use light_rings::EquatorialRing;
pub(crate) use metric::{BOTTOMLESS, End, GasRange, Metric, OrbitConstants, Shell};
pub use shadow::{Edge, Shadow, ShadowMeasures};

use crate::{Error, Result};

named_enum! {
    /// A family of spacetimes.
    pub enum SpacetimeKind {
        /// The mimic: the Painlevé–Gullstrand form of the Lense–Thirring spacetime.
        #[default]
        Pglt = "pglt",
        /// Kerr's black hole, in Boyer–Lindquist coordinates.
        Kerr = "kerr",
        /// The spacetime of a scene's own formulas, in its sections `[metric]` and `[parameters]`.
        Custom = "custom",
    }
}

/// One black hole. Its methods expect a spin that [`validate`](Self::validate) accepts.
///
/// A custom spacetime's formulas lie in its [`Scene`](crate::Scene), so for that kind the methods here give NaN. The
/// scene has methods of the same names that serve every kind.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Spacetime {
    /// The family.
    pub kind: SpacetimeKind,
    /// J/m² in the mimic, a/m in Kerr. Gas turns towards +φ, so a negative spin makes it retrograde.
    pub spin: f64,
}

impl Default for Spacetime {
    fn default() -> Self {
        Self { kind: SpacetimeKind::Pglt, spin: 0.9 }
    }
}

impl SpacetimeKind {
    /// The name for legends and headings: `mimic` or `Kerr`.
    pub fn title(self) -> &'static str {
        self.traits().title
    }

    /// The letter that stands for the spin: `J` in the mimic and `a` in Kerr.
    pub fn spin_symbol(self) -> &'static str {
        self.traits().spin_symbol
    }

    /// The largest |spin| that the library accepts.
    pub fn max_spin(self) -> f64 {
        self.traits().max_spin
    }
}

impl Spacetime {
    /// The black hole of this family and spin, if the family has one.
    pub fn new(kind: SpacetimeKind, spin: f64) -> Result<Self> {
        let spacetime = Self { kind, spin };
        spacetime.validate().map(|()| spacetime)
    }

    /// Refuses a spin that is out of the family's range.
    pub fn validate(&self) -> Result<()> {
        let Self { kind, spin } = self;
        let limit = kind.max_spin();
        if spin.abs() <= limit {
            return Ok(());
        }
        Err(Error::input(format!("spacetime.spin is {spin}; in {kind} it must be from -{limit} to {limit}")))
    }

    /// Whether its metric comes from a scene's formulas.
    pub(crate) fn is_custom(&self) -> bool {
        self.kind == SpacetimeKind::Custom
    }

    /// The spin as a legend gives it, such as `J = 0.9` or `a = 0.9`.
    pub fn spin_label(&self) -> String {
        format!("{} = {}", self.kind.spin_symbol(), self.spin)
    }

    /// The radius of the event horizon, or NaN if there is none.
    pub fn horizon(&self) -> f64 {
        self.closed_form().and_then(|metric| metric.horizon()).unwrap_or(f64::NAN)
    }

    /// The radius of the innermost stable circular orbit of gas that turns towards +φ, or NaN if there is none.
    pub fn isco(&self) -> f64 {
        self.closed_form().and_then(|metric| metric.isco()).unwrap_or(f64::NAN)
    }

    /// dφ/dt of the circular orbit at radius `r` that turns towards +φ.
    pub fn orbital_frequency(&self, r: f64) -> f64 {
        self.closed_form().map_or(f64::NAN, |metric| metric.orbital_frequency(r))
    }

    /// The shadow seen from far away, at `inclination` degrees from the +z axis.
    pub fn shadow(&self, inclination: f64) -> Shadow {
        Shadow::new(*self, inclination)
    }
}

/// The sine and cosine of an angle in degrees, exact at right angles, so that an edge-on camera is in the equator.
pub(crate) fn sin_cos_degrees(angle: f64) -> (f64, f64) {
    let angle = angle % 360.0;
    let quarters = (angle / 90.0).round();
    let (sin, cos) = (angle - 90.0 * quarters).to_radians().sin_cos();
    // `0.0 - sin` is +0 where `-sin` would be −0.
    [(sin, cos), (cos, 0.0 - sin), (0.0 - sin, -cos), (-cos, sin)][quarters.rem_euclid(4.0) as usize]
}

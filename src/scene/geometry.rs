//! The scene's spacetime, whatever its kind, and what may surprise the user about it.

use super::{CameraKind, Scene};
use crate::spacetime::{
    AnyMetric, Definition, Edge, End, GasRange, Metric, Rotation, SpacetimeKind, Tabulation, with_metric,
};
use crate::unit::{rounded, short};
use crate::{Error, Result};

impl Scene {
    /// The spacetime, ready for rays. It is refused if its spin or its formulas are at fault.
    pub(crate) fn try_metric(&self) -> Result<AnyMetric> {
        self.spacetime.validate()?;
        if let Some(metric) = self.spacetime.closed_form() {
            return Ok(metric);
        }
        let formulas = &self.metric;
        let definition = Definition {
            spin: self.spacetime.spin,
            parameters: self.parameters.clone(),
            rotation: formulas.rotation,
            f: formulas.f.clone(),
            g: formulas.g.clone(),
            areal_radius: formulas.areal_radius.clone(),
            omega: formulas.omega.clone(),
            surface: formulas.surface,
            table: formulas.columns()?,
        };
        Tabulation::of(definition).map(AnyMetric::Custom)
    }

    /// The spacetime of a valid scene. An invalid one gets the default, and is refused before any ray is traced.
    pub(crate) fn metric(&self) -> AnyMetric {
        self.try_metric().unwrap_or_default()
    }

    /// The radius of the event horizon, if there is one.
    pub fn horizon(&self) -> Option<f64> {
        self.try_metric().ok()?.horizon()
    }

    /// The radius of the innermost stable circular orbit of the gas, if there is one.
    pub fn isco(&self) -> Option<f64> {
        self.try_metric().ok()?.isco()
    }

    /// The radius at which the spacetime ends: at a horizon, a surface, a throat, a singularity or its centre.
    pub fn inner_radius(&self) -> Option<f64> {
        self.try_metric().ok().map(|metric| metric.inner_end().radius)
    }

    /// The edge of the shadow that a distant camera sees at the scene's inclination. A star or a naked singularity
    /// without light rings has none.
    pub fn shadow(&self) -> Option<Edge> {
        Some(Edge::new(self.try_metric().ok()?, self.camera.inclination)).filter(Edge::is_closed)
    }

    /// That edge of a valid scene, or the curve that stands in for it.
    pub(crate) fn critical_curve(&self) -> Edge {
        Edge::new(self.metric(), self.camera.inclination)
    }

    /// Where gas orbits in a valid scene. A spacetime without stable orbits is refused.
    pub(crate) fn orbiting_gas(&self) -> Result<GasRange> {
        self.metric().gas_range().ok_or_else(|| {
            Error::input(format!(
                "source.kind is {}, whose gas orbits, but this spacetime has no stable circular orbits far from its \
                 centre; try --source rings --set gas.motion=fixed, --source flow, or --source none with a --sky",
                self.source.kind
            ))
        })
    }

    /// The spacetime's name for legends, such as `mimic` or `Hayward`.
    pub fn spacetime_title(&self) -> &str {
        let is_named = self.spacetime.is_custom() && !self.metric.name.is_empty();
        if is_named { &self.metric.name } else { self.spacetime.kind.title() }
    }

    /// The letter that stands for the spin: `a` in Kerr and in Kerr's rotation, and else `J`.
    pub fn spin_symbol(&self) -> &'static str {
        let is_like_kerr = self.spacetime.is_custom() && self.metric.rotation == Rotation::Kerr;
        if is_like_kerr { SpacetimeKind::Kerr } else { self.spacetime.kind }.spin_symbol()
    }

    /// The spacetime with its parameters and its spin, such as `Hayward, l = 0.6, J = 0`.
    pub fn spacetime_label(&self) -> String {
        let parameters = self.parameters.iter().filter(|_| self.spacetime.is_custom());
        let parameters: String = parameters.map(|(name, value)| format!(", {name} = {}", short(*value))).collect();
        format!("{}{parameters}, {} = {}", self.spacetime_title(), self.spin_symbol(), self.spacetime.spin)
    }

    /// The m in f → 1 − 2m/R, if it is not 1.
    pub(crate) fn odd_mass(&self) -> Option<f64> {
        /// A table's mass is known to about this.
        const TOLERANCE: f64 = 2e-3;
        // Adding 0 after the rounding keeps the sign off a mass of 0.
        let mass = self.metric().tabulation().map(|made| (made.mass * 1e4).round() / 1e4 + 0.0);
        mass.filter(|mass| (mass - 1.0).abs() > TOLERANCE)
    }

    /// Refuses a near camera that cannot be where it is.
    pub(super) fn validate_place(&self) -> Result<()> {
        let radius = self.camera.radius;
        let any = self.metric();
        let end = any.inner_end();
        let kind = self.spacetime.kind;
        let name = if self.spacetime.is_custom() { "a custom spacetime" } else { kind.name() };
        let has_interior = kind.traits().interior;
        let refuse = |cause: String| Err(Error::input(format!("camera.radius is {radius}; {cause}")));
        if radius > end.radius {
            let height = self.camera.inclination.to_radians().cos();
            let zamo = with_metric!(any, metric => metric.zamo(metric.shell_of_radius(radius), height));
            if self.camera.kind == CameraKind::Rain && zamo.lapse_squared > 1.0 + 1e-9 {
                return refuse(
                    "gravity repels there, so nothing falls to it from rest; set camera.kind to hover".into(),
                );
            }
            Ok(())
        } else if end.kind == End::Horizon && self.camera.kind == CameraKind::Hover {
            let other_way = if has_interior { ", or camera.kind must be rain" } else { "" };
            refuse(format!(
                "nothing can hover on or inside the horizon, so it must be above {:.6}{other_way}",
                end.radius
            ))
        } else if has_interior {
            Ok(())
        } else {
            refuse(format!("in {name} a camera must be outside the {}, above {:.6}", end.kind.name(), end.radius))
        }
    }

    /// What may surprise the user about the spacetime of a valid scene.
    pub fn spacetime_warnings(&self) -> Vec<String> {
        /// A table whose rows lie further than this off a smooth curve limits the accuracy of `f32` rays.
        const ROUGH_TABLE: f64 = 1e-5;
        /// A dark spot that is smaller than this, in GM/c², shows in no picture.
        const LEAST_SPOT: f64 = 0.01;
        let metric = self.metric();
        let Some(made) = metric.tabulation() else { return Vec::new() };
        let mass = self.odd_mass().map(|mass| {
            format!(
                "far away f tends to 1 − 2m/R with m = {mass}, not 1, so lengths, θg and δ are in the formulas' own unit \
                 and not in GM/c²"
            )
        });
        let kink = made.kink.map(|radius| {
            if made.end.kind == End::Throat && radius < 1.001 * made.end.radius {
                return "the far side mirrors ours and meets it in a kink, so rays through the throat are accurate to about 1e-4".into();
            }
            format!(
                "the metric has a kink at R = {}, so rays that pass it are accurate to about 1e-4",
                rounded(radius, 4)
            )
        });
        let table = self.metric.columns().ok().flatten().map(|table| table.error());
        let table = table.filter(|error| *error > ROUGH_TABLE).map(|error| {
            format!(
                "the rows of metric.table lie up to {error:.0e} off a smooth curve, which is used in their place; for \
                 accurate rays and orbits, give more rows and more digits"
            )
        });
        let spot = metric.unfollowed_radius().filter(|radius| *radius > LEAST_SPOT).map(|radius| {
            format!(
                "rays within {} GM/c² of the centre come too near the singularity to be followed, and are drawn dark \
                 although they may turn back",
                rounded(radius, 2)
            )
        });
        [mass, kink, table, spot].into_iter().flatten().collect()
    }
}

//! The exact shadow of a scene and its special orbits, as a report and as a table of points.

mod findings;

use std::f64::consts::{FRAC_PI_2, PI};
use std::fmt;
use std::io::Write;
use std::path::Path;

use serde::Serialize;

use self::findings::Findings;
use crate::geodesic::Geometry;
use crate::spacetime::{Edge, ShadowMeasures, Spacetime, SpacetimeKind};
use crate::{Error, Result, Scene, file};

/// The size and shape of a scene's shadow, and its special radii. It prints as a table and serialises as the same.
/// What a spacetime does not have is left out of the table, and is `null` in JSON.
#[derive(Clone, Debug, Serialize)]
pub struct Report {
    spacetime: SpacetimeKind,
    spin: f64,
    inclination: f64,
    horizon: f64,
    isco: f64,
    #[serde(flatten)]
    measures: ShadowMeasures,
    diameter: f64,
    uas: Option<OnSky>,
    orbits: Option<Orbits>,
    #[serde(flatten)]
    findings: Option<Findings>,
    #[serde(skip)]
    warnings: Vec<String>,
}

/// The shadow's lengths in µas.
#[derive(Clone, Debug, Serialize)]
struct OnSky {
    theta_g: f64,
    alpha_left: f64,
    alpha_right: f64,
    areal_radius: f64,
    diameter: f64,
    displacement: f64,
}

/// The special radii in the equator, which the paper gives for its own spacetime.
#[derive(Clone, Debug, Serialize)]
struct Orbits {
    ergosurface: f64,
    towards_plus_phi: Circles,
    towards_minus_phi: Circles,
}

/// The radii of the special circular orbits that turn one way.
#[derive(Clone, Debug, Serialize)]
struct Circles {
    photon: f64,
    marginally_bound: f64,
    isco: f64,
}

impl Orbits {
    fn of(spacetime: Spacetime) -> Result<Option<Self>> {
        let geometry = Geometry::new(spacetime.spin)?;
        if geometry.spacetime() != spacetime {
            return Ok(None);
        }
        let circles = |tilt: f64| -> Result<Circles> {
            Ok(Circles {
                photon: geometry.photon_orbit(tilt)?.radius,
                marginally_bound: geometry.marginally_bound_orbit(tilt)?.radius,
                isco: geometry.innermost_stable_orbit(tilt)?.radius,
            })
        };
        let ergosurface = geometry.ergosurface(FRAC_PI_2);
        Ok(Some(Self { ergosurface, towards_plus_phi: circles(0.0)?, towards_minus_phi: circles(PI)? }))
    }
}

impl Report {
    /// The report on a scene with a distant camera.
    pub fn of(scene: &Scene) -> Result<Self> {
        scene.validate()?;
        if scene.is_near() {
            return Err(Error::input(format!(
                "camera.kind is {}, but the edge is a distant camera's; add --set camera.kind=distant",
                scene.camera.kind
            )));
        }
        let spacetime = scene.spacetime;
        let measures = scene.shadow().map_or(ShadowMeasures::NONE, |edge| edge.measures());
        Ok(Self {
            spacetime: spacetime.kind,
            spin: spacetime.spin,
            inclination: scene.camera.inclination,
            horizon: scene.horizon().unwrap_or(f64::NAN),
            isco: scene.isco().unwrap_or(f64::NAN),
            measures,
            diameter: 2.0 * measures.areal_radius,
            uas: scene.theta_g().map(|theta_g| OnSky {
                theta_g,
                alpha_left: theta_g * measures.alpha_left,
                alpha_right: theta_g * measures.alpha_right,
                areal_radius: theta_g * measures.areal_radius,
                diameter: 2.0 * theta_g * measures.areal_radius,
                displacement: theta_g * measures.displacement,
            }),
            orbits: Orbits::of(spacetime)?,
            findings: Findings::of(scene),
            warnings: scene.spacetime_warnings(),
        })
    }

    /// What may surprise the user about the spacetime.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}

impl fmt::Display for Report {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { spacetime, spin, inclination, measures, .. } = self;
        // Adding zero after the rounding keeps "-0.000000" off the page.
        let plain = |name: &str, value: f64| format!("{name:<24}{:>12.6}", (value * 1e6).round() / 1e6 + 0.0);
        let radius = |name: &str, value: f64| plain(name, value) + " GM/c²";
        let length = |name: &str, value: f64| {
            let on_sky = self.uas.as_ref().map(|uas| format!("{:>12.4} µas", value * uas.theta_g));
            radius(name, value) + &on_sky.unwrap_or_default()
        };
        let mut lines = vec![
            length("diameter", self.diameter),
            length("areal radius", measures.areal_radius),
            length("left edge", measures.alpha_left),
            length("right edge", measures.alpha_right),
            length("displacement", measures.displacement),
            plain("deviation δ", measures.deviation),
            plain("circularity (0: circle)", measures.circularity),
        ];
        if self.diameter.is_nan() {
            lines = vec!["There is no light ring all round, so there is no critical curve and no shadow.".into()];
        }
        let name = self.findings.as_ref().map_or_else(|| format!("{spacetime}, spin {spin}"), Findings::heading);
        lines.insert(0, format!("{name}, inclination {inclination}°"));
        lines.extend((!self.horizon.is_nan()).then(|| radius("horizon", self.horizon)));
        if let Some(findings) = &self.findings {
            lines.extend(findings.lines(&radius));
        } else if let Some(Orbits { ergosurface, towards_plus_phi: plus, towards_minus_phi: minus }) = &self.orbits {
            let both =
                |name: &str, plus: f64, minus: f64| format!("{} towards +φ, {minus:.6} towards −φ", radius(name, plus));
            lines.extend([
                radius("ergosurface, equator", *ergosurface),
                both("photon orbit", plus.photon, minus.photon),
                both("marginally bound orbit", plus.marginally_bound, minus.marginally_bound),
                both("ISCO", plus.isco, minus.isco),
            ]);
        } else {
            lines.push(radius("ISCO", self.isco));
        }
        formatter.write_str(&lines.join("\n"))
    }
}

impl Scene {
    /// Writes `rows` points of the exact edge of the shadow as CSV: the angle `chi` in degrees, then `alpha` and `beta`
    /// in GM/c². With physical units these follow in µas, and then turned by the position angle onto the sky.
    pub fn write_shadow_csv(&self, path: impl AsRef<Path>, rows: usize) -> Result<()> {
        let heading = self.shadow_heading(rows)?;
        self.required_shadow()?;
        file::write(path.as_ref(), |output| {
            writeln!(output, "{heading}")?;
            self.write_shadow_rows(output, "", rows)
        })
    }

    /// The edge of the shadow. A scene that has none is refused.
    pub(crate) fn required_shadow(&self) -> Result<Edge> {
        self.try_metric()?;
        self.shadow().ok_or_else(|| {
            let label = self.spacetime_label();
            Error::input(format!("there is no edge to give: {label} has no light ring all round, and so no shadow"))
        })
    }

    /// The first line of that table. A number of `rows` that it cannot have is refused.
    pub(crate) fn shadow_heading(&self, rows: usize) -> Result<String> {
        const MOST: usize = 10_000_000;
        if !(3..=MOST).contains(&rows) {
            return Err(Error::input(format!("rows is {rows}; it must be from 3 to {MOST}")));
        }
        Ok(format!(
            "chi,alpha,beta{}",
            if self.theta_g().is_some() { ",alpha_uas,beta_uas,east_uas,north_uas" } else { "" }
        ))
    }

    /// Writes its other lines, each after the text `start`.
    pub(crate) fn write_shadow_rows(&self, output: &mut impl Write, start: &str, rows: usize) -> std::io::Result<()> {
        let shadow = self.critical_curve();
        let (sin, cos) = self.camera.position_angle.to_radians().sin_cos();
        for chi in (0..rows).map(|row| 360.0 * row as f64 / rows as f64) {
            let [alpha, beta] = shadow.point(chi.to_radians());
            write!(output, "{start}{chi:?},{alpha:?},{beta:?}")?;
            if let Some(theta_g) = self.theta_g() {
                let [alpha, beta] = [alpha * theta_g, beta * theta_g];
                write!(output, ",{alpha:?},{beta:?},{:?},{:?}", beta * sin - alpha * cos, alpha * sin + beta * cos)?;
            }
            writeln!(output)?;
        }
        Ok(())
    }
}

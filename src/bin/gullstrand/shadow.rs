//! The `shadow` command.

use std::f64::consts::{FRAC_PI_2, PI};
use std::path::PathBuf;

use gullstrand::geodesic::Geometry;
use gullstrand::spacetime::{ShadowMeasures, SpacetimeKind};
use gullstrand::{Error, Result, figure, file};
use serde::Serialize;

use crate::console;
use crate::flags::BaseFlags;

/// Give the exact edge of the shadow, its size and shape, and the special orbits
#[derive(clap::Args)]
#[command(after_help = "Examples:
  gullstrand shadow --spin 0.9 --inclination 80 -o edges.png -o edge.csv
  gullstrand shadow --preset m87 --spacetime kerr --json")]
pub struct Args {
    /// A scene's TOML file, or a PNG, EXR or FITS image that carries one
    #[arg(value_name = "SCENE")]
    file: Option<PathBuf>,
    #[command(flatten)]
    base: BaseFlags,
    /// Write the edge (.csv), or plot the mimic's over Kerr's (.png, .svg). May be repeated
    #[arg(short, long, value_name = "FILE", help_heading = "Output")]
    output: Vec<PathBuf>,
    /// The points of the edge in a CSV file
    #[arg(long, value_name = "N", default_value_t = 720, help_heading = "Output")]
    #[arg(value_parser = clap::value_parser!(u32).range(3..=10_000_000))]
    rows: u32,
    /// Print the results as JSON
    #[arg(long, help_heading = "Output")]
    json: bool,
}

#[derive(Serialize)]
struct Report {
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
}

/// The shadow's lengths in µas.
#[derive(Serialize)]
struct OnSky {
    theta_g: f64,
    alpha_left: f64,
    alpha_right: f64,
    areal_radius: f64,
    diameter: f64,
    displacement: f64,
}

/// The mimic's special radii in the equator.
#[derive(Serialize)]
struct Orbits {
    ergosurface: f64,
    towards_plus_phi: Circles,
    towards_minus_phi: Circles,
}

#[derive(Serialize)]
struct Circles {
    photon: f64,
    marginally_bound: f64,
    isco: f64,
}

pub fn run(args: Args) -> Result<()> {
    let scene = args.base.scene(args.file.as_deref(), "shadow", &[])?;
    if scene.is_near() {
        return Err(Error::input(format!(
            "camera.kind is {}, but the edge is a distant camera's; add --set camera.kind=distant",
            scene.camera.kind
        )));
    }
    let formats = args.output.iter().map(|path| file::check_output(path, &["csv", "png", "svg"]));
    for (format, path) in formats.collect::<Result<Vec<_>>>()?.into_iter().zip(&args.output) {
        match format {
            "csv" => scene.write_shadow_csv(path, args.rows as usize)?,
            _ => figure::shadow_edges(&scene)?.save(path)?,
        }
    }

    let spacetime = scene.spacetime;
    let measures = spacetime.shadow(scene.camera.inclination).measures();
    let report = Report {
        spacetime: spacetime.kind,
        spin: spacetime.spin,
        inclination: scene.camera.inclination,
        horizon: spacetime.horizon(),
        isco: spacetime.isco(),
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
        orbits: (spacetime.kind == SpacetimeKind::Pglt).then(|| orbits(spacetime.spin)).transpose()?,
    };
    if args.json { console::print_json(&report) } else { console::print(describe(&report)) }
}

fn orbits(spin: f64) -> Result<Orbits> {
    let geometry = Geometry::new(spin)?;
    let circles = |tilt: f64| -> Result<Circles> {
        Ok(Circles {
            photon: geometry.photon_orbit(tilt)?.radius,
            marginally_bound: geometry.marginally_bound_orbit(tilt)?.radius,
            isco: geometry.innermost_stable_orbit(tilt)?.radius,
        })
    };
    let ergosurface = geometry.ergosurface(FRAC_PI_2);
    Ok(Orbits { ergosurface, towards_plus_phi: circles(0.0)?, towards_minus_phi: circles(PI)? })
}

fn describe(report: &Report) -> String {
    let Report { spacetime, spin, inclination, measures, .. } = report;
    // Adding zero after the rounding keeps "-0.000000" off the page.
    let plain = |name: &str, value: f64| format!("{name:<24}{:>12.6}", (value * 1e6).round() / 1e6 + 0.0);
    let radius = |name: &str, value: f64| plain(name, value) + " GM/c²";
    let length = |name: &str, value: f64| {
        let on_sky = report.uas.as_ref().map(|uas| format!("{:>12.4} µas", value * uas.theta_g));
        radius(name, value) + &on_sky.unwrap_or_default()
    };
    let mut lines = vec![
        format!("{spacetime}, spin {spin}, inclination {inclination}°"),
        length("diameter", report.diameter),
        length("areal radius", measures.areal_radius),
        length("left edge", measures.alpha_left),
        length("right edge", measures.alpha_right),
        length("displacement", measures.displacement),
        plain("deviation δ", measures.deviation),
        plain("circularity (0: circle)", measures.circularity),
        radius("horizon", report.horizon),
    ];
    if let Some(Orbits { ergosurface, towards_plus_phi: plus, towards_minus_phi: minus }) = &report.orbits {
        let both =
            |name: &str, plus: f64, minus: f64| format!("{} towards +φ, {minus:.6} towards −φ", radius(name, plus));
        lines.extend([
            radius("ergosurface, equator", *ergosurface),
            both("photon orbit", plus.photon, minus.photon),
            both("marginally bound orbit", plus.marginally_bound, minus.marginally_bound),
            both("ISCO", plus.isco, minus.isco),
        ]);
    } else {
        lines.push(radius("ISCO", report.isco));
    }
    lines.join("\n")
}

//! The `geodesic` command.

mod report;

use std::path::PathBuf;

use clap::ArgGroup;
use gullstrand::file::{self, Files};
use gullstrand::geodesic::{Constants, Geodesic, Geometry, Kind, Polar, Radial, Start, Stop};
use gullstrand::spacetime::{Spacetime, SpacetimeKind};
use gullstrand::{Error, Result, Unit, figure};

use crate::console;
use crate::flags::number_in;

/// Follow one geodesic of the mimic: its constants, turning points, periods and path
///
/// Give the path by its constants and a start, by its periastron and apastron, as a special orbit, as light with an
/// impact parameter, or by a position and a velocity. It starts at λ = t = φ = 0. Units have G = c = m = 1. Angles are
/// in degrees in flags, and in radians in JSON and CSV.
#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
#[command(group(ArgGroup::new("path").required(true).args(["energy", "periastron", "orbit", "impact_parameter", "velocity"])))]
#[command(after_help = "Examples:
  gullstrand geodesic --spin 0.9 --periastron 6 --apastron 20 --tilt 30 -o orbit.png
  gullstrand geodesic --kind null --energy 1 --angular-momentum -3 --carter 40 --r0 50 --theta0 70 -o ray.csv
  gullstrand geodesic --spin 2 --orbit photon --tilt 60
  gullstrand geodesic --impact-parameter 5.5 --tilt 30")]
pub struct Args {
    /// J/m², of any size and either sign
    #[arg(long, value_name = "X", default_value_t = Spacetime::default().spin, help_heading = "Black hole")]
    #[arg(value_parser = number_in(Unit::None))]
    spin: f64,
    /// Only pglt, the mimic
    #[arg(long, value_name = "NAME", hide = true)]
    spacetime: Option<SpacetimeKind>,

    /// timelike (the default) or null
    #[arg(long, value_name = "KIND", conflicts_with_all = ["periastron", "orbit", "velocity"], help_heading = "By constants")]
    kind: Option<Kind>,
    /// E; for light it only sets the scale of λ, so 1 will do
    #[arg(long, value_name = "E", requires = "r0", help_heading = "By constants")]
    #[arg(value_parser = number_in(Unit::None))]
    energy: Option<f64>,
    /// L, about the spin axis [default: 0]
    #[arg(long, value_name = "L", conflicts_with_all = NOT_CONSTANTS, help_heading = "By constants")]
    #[arg(value_parser = number_in(Unit::None))]
    angular_momentum: Option<f64>,
    /// C, the square of the whole angular momentum [default: L², which keeps to the equator]
    #[arg(long, value_name = "C", conflicts_with_all = NOT_CONSTANTS, help_heading = "By constants")]
    #[arg(value_parser = number_in(Unit::None))]
    carter: Option<f64>,

    /// The least radius of a bound orbit
    #[arg(long, value_name = "R", help_heading = "By shape")]
    #[arg(value_parser = number_in(Unit::GravitationalRadii))]
    periastron: Option<f64>,
    /// Its greatest radius [default: the periastron, for a spherical orbit]
    #[arg(long, value_name = "R", conflicts_with_all = ["energy", "orbit", "impact_parameter", "velocity"], help_heading = "By shape")]
    #[arg(value_parser = number_in(Unit::GravitationalRadii))]
    apastron: Option<f64>,
    /// A special spherical orbit
    #[arg(long, value_name = "NAME", help_heading = "By shape")]
    orbit: Option<Special>,
    /// Light from afar with this impact parameter, √C/E. A negative one turns the other way
    #[arg(long, value_name = "B", help_heading = "By shape")]
    #[arg(value_parser = number_in(Unit::GravitationalRadii))]
    impact_parameter: Option<f64>,
    /// The tilt of the orbit's plane: 0 turns towards +φ, 90 is polar, 180 turns towards -φ [default: 0]
    #[arg(long, value_name = "DEG", conflicts_with_all = ["energy", "velocity"], help_heading = "By shape")]
    #[arg(value_parser = number_in(Unit::Degrees))]
    tilt: Option<f64>,

    /// The first radius [default: the periastron, the special orbit's radius, or 10 impact parameters and at least 50]
    #[arg(long, value_name = "R", help_heading = "Start")]
    #[arg(value_parser = number_in(Unit::GravitationalRadii))]
    r0: Option<f64>,
    /// The first θ, from the spin axis
    #[arg(long, value_name = "DEG", default_value_t = 90.0, help_heading = "Start")]
    #[arg(value_parser = number_in(Unit::Degrees))]
    theta0: f64,
    /// in or out
    #[arg(long, value_name = "WAY", default_value_t, help_heading = "Start")]
    radial: Radial,
    /// north or south
    #[arg(long, value_name = "WAY", default_value_t, help_heading = "Start")]
    polar: Polar,
    /// The tangent at the start, in place of the constants: any multiple of dt,dr,dθ,dφ, with angles in radians
    #[arg(long, value_name = "T,R,THETA,PHI", value_parser = four_numbers, allow_hyphen_values = true)]
    #[arg(requires = "r0", conflicts_with_all = ["radial", "polar"], help_heading = "Start")]
    velocity: Option<[f64; 4]>,

    /// Stop after this affine length [default: five cycles, or the whole of a plunge or flyby]
    #[arg(long, value_name = "LAMBDA", help_heading = "End")]
    #[arg(value_parser = number_in(Unit::None))]
    affine: Option<f64>,
    /// Stop at this radius, if it comes first [default: 0]
    #[arg(long, value_name = "R", help_heading = "End")]
    #[arg(value_parser = number_in(Unit::GravitationalRadii))]
    stop_radius: Option<f64>,

    /// Write the results (.json) or the path (.csv), or draw it (.png, .svg, .pdf). May be repeated
    #[arg(short, long, value_name = "FILE", help_heading = "Output")]
    output: Vec<PathBuf>,
    /// The rows of a CSV file, evenly spaced in λ [default: 1001]
    #[arg(long, value_name = "N", help_heading = "Output")]
    #[arg(value_parser = clap::value_parser!(u32).range(2..=Geodesic::MAX_ROWS as i64))]
    rows: Option<u32>,
    /// Also give the metric, the Killing tensor and their raised forms at the start
    #[arg(long, help_heading = "Output")]
    tensors: bool,
    /// Print the results as JSON
    #[arg(long, help_heading = "Output")]
    json: bool,
}

/// The rows of a CSV file unless the user says: a thousand intervals.
const USUAL_ROWS: u32 = 1001;

/// The ways to give a path other than by its constants.
const NOT_CONSTANTS: [&str; 4] = ["periastron", "orbit", "impact_parameter", "velocity"];

#[derive(Clone, Copy, clap::ValueEnum)]
enum Special {
    /// The orbit of light
    Photon,
    /// The marginally bound orbit, with E = 1
    Marginal,
    /// The innermost stable orbit
    Isco,
}

fn four_numbers(text: &str) -> Result<[f64; 4], &'static str> {
    let numbers: Option<Vec<f64>> = text.split(',').map(|number| Unit::None.read(number).ok()).collect();
    numbers.and_then(|numbers| numbers.try_into().ok()).ok_or("give four numbers, as in 1,0,0,0.03")
}

impl Args {
    fn path(&self) -> Result<Geodesic> {
        let geometry = Geometry::new(self.spin)?;
        if let Some(kind) = self.spacetime.filter(|kind| *kind != geometry.spacetime().kind) {
            return Err(Error::input(format!("--spacetime is {kind}; `geodesic` follows paths only in pglt")));
        }
        let theta = self.theta0.to_radians();
        if let (Some(velocity), Some(r)) = (self.velocity, self.r0) {
            return Geodesic::new(geometry.constants(r, theta, velocity)?, Start::along(r, theta, velocity));
        }
        let (constants, usual_radius) = self.constants(geometry)?;
        let mut start = Start::new(self.r0.unwrap_or(usual_radius), theta);
        start.radial = self.radial;
        start.polar = self.polar;
        Geodesic::new(constants, start)
    }

    /// The constants of a path that is not given by its velocity, and the radius at which it starts unless --r0 says.
    fn constants(&self, geometry: Geometry) -> Result<(Constants, f64)> {
        let tilt = self.tilt.unwrap_or(0.0).to_radians();
        if let (Some(energy), Some(r)) = (self.energy, self.r0) {
            let ell = self.angular_momentum.unwrap_or(0.0);
            let carter = self.carter.unwrap_or(ell * ell);
            return Ok((Constants::new(geometry, self.kind.unwrap_or_default(), energy, ell, carter)?, r));
        }
        if let Some(periastron) = self.periastron {
            return Ok((geometry.orbit(periastron, self.apastron.unwrap_or(periastron), tilt)?, periastron));
        }
        if let Some(impact) = self.impact_parameter {
            if self.kind == Some(Kind::Timelike) {
                return Err(Error::input(
                    "--impact-parameter is for light; give matter its --energy, --angular-momentum and --carter",
                ));
            }
            // It starts far enough out for the path to be nearly straight there.
            let far = (10.0 * impact.abs()).max(50.0);
            return Ok((Constants::new(geometry, Kind::Null, 1.0, impact * tilt.cos(), impact * impact)?, far));
        }
        let orbit = match self.orbit.expect("clap requires one way to give the path") {
            Special::Photon => geometry.photon_orbit(tilt),
            Special::Marginal => geometry.marginally_bound_orbit(tilt),
            Special::Isco => geometry.innermost_stable_orbit(tilt),
        }?;
        Ok((orbit.constants, orbit.radius))
    }
}

pub fn run(args: Args) -> Result<()> {
    let path = args.path()?;
    let (end, stop) = path.end(args.affine, args.stop_radius)?;
    let formats = Files::new().write_all("-o", &args.output, &["csv", "png", "svg", "pdf", "json"])?;
    console::warn_idle(args.rows.is_some() && !formats.contains(&"csv"), "--rows", "no .csv file is written");
    // A path ends at r = 0 as at a singularity, and not as at a radius that was asked for.
    let is_reached = |radius: f64| stop == Stop::Radius || (radius == 0.0 && stop == Stop::Singularity);
    if let (None, Some(radius)) = (args.affine, args.stop_radius.filter(|radius| !is_reached(*radius))) {
        console::warn(format_args!("the path never reaches --stop-radius {radius}"));
    }
    let report = report::Report::new(&path, end, stop, args.tensors);
    for (output, format) in args.output.iter().zip(formats) {
        match format {
            "csv" => path.write_csv(output, &end, args.rows.unwrap_or(USUAL_ROWS) as usize),
            "json" => file::write_json(output, &report),
            _ => figure::orbit(&path, &end)?.save(output),
        }?;
    }
    if args.json { console::print_json(&report) } else { console::print(report.lines().join("\n")) }
}

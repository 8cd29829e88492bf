//! The `geodesic` command.

use std::path::PathBuf;

use crate::file::{self, Files};
use crate::geodesic::{Geodesic, Geometry, Kind, NamedOrbit, Polar, Radial, Report, Request};
use crate::spacetime::{Spacetime, SpacetimeKind};
use crate::{Error, Result, Unit, figure};
use clap::ArgGroup;

use crate::cli::console;
use crate::cli::flags::number_in;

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
    spacetime: Option<String>,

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
    /// A special spherical orbit: photon, marginal (marginally bound, with E = 1) or isco
    #[arg(long, value_name = "NAME", help_heading = "By shape")]
    orbit: Option<NamedOrbit>,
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
    /// in or out [default: in]
    #[arg(long, value_name = "WAY", help_heading = "Start")]
    radial: Option<Radial>,
    /// north or south [default: north]
    #[arg(long, value_name = "WAY", help_heading = "Start")]
    polar: Option<Polar>,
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

fn four_numbers(text: &str) -> Result<[f64; 4], &'static str> {
    let numbers: Option<Vec<f64>> = text.split(',').map(|number| Unit::None.read(number).ok()).collect();
    numbers.and_then(|numbers| numbers.try_into().ok()).ok_or("give four numbers, as in 1,0,0,0.03")
}

impl Args {
    fn path(&self) -> Result<Geodesic> {
        let geometry = Geometry::new(self.spin)?;
        let is_mimic = |name: &&String| name.parse().is_ok_and(|kind: SpacetimeKind| kind == geometry.spacetime().kind);
        if let Some(kind) = self.spacetime.as_ref().filter(|name| !is_mimic(name)) {
            return Err(Error::input(format!("--spacetime is {kind}; `geodesic` follows paths only in pglt")));
        }
        let request = Request {
            energy: self.energy,
            kind: self.kind,
            angular_momentum: self.angular_momentum,
            carter: self.carter,
            periastron: self.periastron,
            apastron: self.apastron,
            orbit: self.orbit,
            impact_parameter: self.impact_parameter,
            tilt: self.tilt.map(f64::to_radians),
            velocity: self.velocity,
            r0: self.r0,
            theta0: Some(self.theta0.to_radians()),
            radial: self.radial,
            polar: self.polar,
        };
        request.path(geometry)
    }
}

pub fn run(args: Args) -> Result<()> {
    let path = args.path()?;
    let (end, stop) = path.end(args.affine, args.stop_radius)?;
    let formats = Files::new().write_all("-o", &args.output, &["csv", "png", "svg", "pdf", "json"])?;
    console::warn_idle(args.rows.is_some() && !formats.contains(&"csv"), "--rows", "no .csv file is written");
    if let (None, Some(radius)) = (args.affine, args.stop_radius.filter(|radius| !stop.is_at(*radius))) {
        console::warn(format_args!("the path never reaches --stop-radius {radius}"));
    }
    let report = Report::new(&path, end, stop, args.tensors);
    for (output, format) in args.output.iter().zip(formats) {
        match format {
            "csv" => path.write_csv(output, &end, args.rows.unwrap_or(USUAL_ROWS) as usize),
            "json" => file::write_json(output, &report),
            _ => figure::orbit(&path, &end)?.save(output),
        }?;
    }
    if args.json { console::print_json(&report) } else { console::print(report) }
}

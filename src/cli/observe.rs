//! The `observe` command.

use std::path::PathBuf;

use crate::eht::{Array, ChiSquared, Counts, Dataset, GainErrors, Model, Schedule};
use crate::figure::Figure;
use crate::{Backend, Error, Result, Unit, file};

use crate::cli::backend::BackendFlags;
use crate::cli::console;
use crate::cli::data::{DataFlags, SkyFlags};
use crate::cli::flags::{MagnifyFlag, number_in};

const EXTENSIONS: &[&str] = &["csv", "png", "svg", "pdf", "uvfits", "json"];

/// Test a scene or a FITS image against interferometric data, or make synthetic data of it
#[derive(clap::Args)]
#[command(after_help = "Examples:
  gullstrand observe --preset m87 -o m87.uvfits -o m87.png
  gullstrand observe --preset m87 --spin -0.5 --data m87.uvfits -o terms.csv
  gullstrand observe --preset m87 --stokes --gain-error 0.1 -o polarised.uvfits
  gullstrand observe image.fits --data low.uvfits high.uvfits --extended-flux 0.6 --json")]
pub struct Args {
    /// An image (FITS, or eht-imaging's text), which is used as it is, or a scene. The default is the preset m87
    #[arg(value_name = "IMAGE|SCENE")]
    file: Option<PathBuf>,
    #[command(flatten)]
    data: DataFlags,
    #[command(flatten)]
    synthetic: SyntheticFlags,
    /// The seed of synthetic data's thermal noise and gains [default: 0]
    #[arg(long, value_name = "N", help_heading = "Synthetic data")]
    seed: Option<u64>,
    /// Add no thermal noise, but keep the errors
    #[arg(long, conflicts_with = "seed", help_heading = "Synthetic data")]
    no_thermal_noise: bool,
    /// Give each station in each scan a gain of random phase, whose amplitude has this error: 0.1, or 10%,LM=30%
    #[arg(long, value_name = "SHARE[,STATION=SHARE]", allow_hyphen_values = true, help_heading = "Synthetic data")]
    gain_error: Option<GainErrors>,
    #[command(flatten)]
    sky: SkyFlags,
    #[command(flatten)]
    magnify: MagnifyFlag,
    #[command(flatten)]
    device: BackendFlags,
    /// Every term (.csv), the counts and χ² (.json), a figure (.png, .svg, .pdf), or synthetic data (.uvfits), which with
    /// --data has that file's rows and errors. May be repeated
    #[arg(short, long, value_name = "FILE", help_heading = "Output")]
    output: Vec<PathBuf>,
    /// Print the counts and χ² as JSON
    #[arg(long, help_heading = "Output")]
    json: bool,
}

#[derive(clap::Args)]
#[group(conflicts_with = "data")]
#[command(about = None, long_about = None, next_help_heading = "Synthetic data")]
struct SyntheticFlags {
    /// eht2017 (the default), eht2018, eht2021, eht2022, or a table of name, x, y, z (metres) and SEFD (Jy)
    #[arg(long, value_name = "NAME|FILE")]
    array: Option<PathBuf>,
    /// The first scan's time, in hours UTC [default: 0]
    #[arg(long, value_name = "HOURS", allow_hyphen_values = true)]
    #[arg(value_parser = number_in(Unit::Hours))]
    start: Option<f64>,
    /// The length of the run [default: 24]
    #[arg(long, value_name = "HOURS", allow_hyphen_values = true)]
    #[arg(value_parser = number_in(Unit::Hours))]
    duration: Option<f64>,
    /// The time from one scan to the next, a minute or more: 600 or 10min [default: 1200]
    #[arg(long, value_name = "SECONDS", allow_hyphen_values = true)]
    #[arg(value_parser = number_in(Unit::Seconds))]
    cadence: Option<f64>,
    /// The length of a scan [default: 60]
    #[arg(long, value_name = "SECONDS", allow_hyphen_values = true)]
    #[arg(value_parser = number_in(Unit::Seconds))]
    integration: Option<f64>,
    /// The bandwidth [default: 2]
    #[arg(long, value_name = "GHZ", allow_hyphen_values = true)]
    #[arg(value_parser = number_in(Unit::Gigahertz))]
    bandwidth: Option<f64>,
    /// The lowest elevation at which a station observes [default: 10]
    #[arg(long, value_name = "DEG", allow_hyphen_values = true)]
    #[arg(value_parser = number_in(Unit::Degrees))]
    min_elevation: Option<f64>,
}

impl SyntheticFlags {
    fn observe(&self, model: &Model, seed: Option<u64>, gain_errors: Option<&GainErrors>) -> Result<Dataset> {
        let mut schedule = Schedule::for_image(model.image());
        schedule.seed = seed;
        schedule.gain_errors = gain_errors.cloned();
        for (setting, flag) in [
            (&mut schedule.start, self.start),
            (&mut schedule.duration, self.duration),
            (&mut schedule.cadence, self.cadence),
            (&mut schedule.integration, self.integration),
            (&mut schedule.bandwidth, self.bandwidth.map(|gigahertz| gigahertz * 1e9)),
            (&mut schedule.min_elevation, self.min_elevation),
        ] {
            *setting = flag.unwrap_or(*setting);
        }
        self.array.as_ref().map_or_else(|| Ok(Array::eht_2017()), Array::named_or_read)?.observe(model, &schedule)
    }
}

#[derive(serde::Serialize)]
struct Answer<'a> {
    data: &'a [String],
    noise: f64,
    extended_flux: f64,
    counts: Counts,
    chi2: ChiSquared,
}

pub fn run(args: Args) -> Result<()> {
    let recipe = args.magnify.apply(args.sky.recipe(args.file.as_deref(), &args.data)?)?;
    let mut files = recipe.files()?;
    args.data.add_inputs(&mut files)?;
    args.synthetic.array.iter().try_for_each(|path| files.read("--array", path))?;
    let formats = files.write_all("-o", &args.output, EXTENSIONS)?;
    let writes_data = formats.contains(&"uvfits");
    if let (true, count @ 2..) = (writes_data, args.data.data.len()) {
        let refusal = format!("a .uvfits output takes its rows from one --data file, but {count} are given");
        return Err(Error::input(refusal));
    }
    let has_data = !args.data.data.is_empty();
    for (is_given, flag) in [
        (args.seed.is_some(), "--seed"),
        (args.no_thermal_noise, "--no-thermal-noise"),
        (args.gain_error.is_some(), "--gain-error"),
    ] {
        console::warn_idle(is_given && has_data && !writes_data, flag, "no synthetic data are made");
    }

    let mut datasets = args.data.datasets()?;
    let renderer = args.device.renderer_if(!recipe.holds_image(), Backend::Auto)?;
    let model = Model::from_recipe(&recipe, &datasets, &renderer)?;
    let seed = (!args.no_thermal_noise).then_some(args.seed.unwrap_or(0));
    if !has_data {
        datasets.push(args.synthetic.observe(&model, seed, args.gain_error.as_ref())?);
    }
    let synthetic = match (writes_data.then(|| datasets[0].clone()), &args.gain_error) {
        (Some(rows), Some(errors)) if has_data => Some(rows.simulated_with_gains(&model, seed, errors)?),
        (Some(rows), None) if has_data => Some(rows.simulated(&model, seed)),
        (made, _) => made,
    };
    let residuals = args.data.observation(datasets)?.residuals_on(&model, &renderer)?;
    let answer = Answer {
        data: &residuals.datasets,
        noise: args.data.noise,
        extended_flux: model.extended_flux(),
        counts: residuals.counts,
        chi2: residuals.chi_squared(),
    };

    for (path, format) in args.output.iter().zip(formats) {
        match (format, &synthetic) {
            ("uvfits", Some(dataset)) => dataset.save_uvfits(path),
            ("csv", _) => residuals.save_csv(path),
            ("json", _) => file::write_json(path, &answer),
            _ => Figure::observation(&model, &residuals).save(path),
        }?;
    }
    if args.json { console::print_json(&answer) } else { console::print(&residuals) }
}

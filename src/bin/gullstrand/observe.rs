//! The `observe` command.

use std::path::{Path, PathBuf};

use gullstrand::eht::{Array, ChiSquared, Counts, Dataset, Model, Observation, Residuals, Schedule};
use gullstrand::figure::Figure;
use gullstrand::{Backend, Error, Image, Result, file};

use crate::backend::{BackendFlags, remarks};
use crate::console;
use crate::flags::{BaseFlags, CameraFlags, ImageFlags, number_in, spare};

const EXTENSIONS: &[&str] = &["csv", "png", "svg", "uvfits"];

/// Test a scene or a FITS image against interferometric data, or make synthetic data of it
#[derive(clap::Args)]
#[command(after_help = "Examples:
  gullstrand observe --preset m87 -o m87.uvfits -o m87.png
  gullstrand observe --preset m87 --spin -0.5 --data m87.uvfits -o terms.csv
  gullstrand observe image.fits --data low.uvfits high.uvfits --extended-flux 0.6 --json")]
pub struct Args {
    /// A FITS image, which is used as it is, or a scene. The default is the preset m87
    #[arg(value_name = "IMAGE|SCENE")]
    file: Option<PathBuf>,
    #[command(flatten)]
    data: DataFlags,
    #[command(flatten)]
    synthetic: SyntheticFlags,
    /// The seed of synthetic data's thermal noise [default: 0]
    #[arg(long, value_name = "N", help_heading = "Synthetic data")]
    seed: Option<u64>,
    /// Add no thermal noise, but keep the errors
    #[arg(long, conflicts_with = "seed", help_heading = "Synthetic data")]
    no_thermal_noise: bool,
    #[command(flatten)]
    sky: SkyFlags,
    #[command(flatten)]
    device: BackendFlags,
    /// Every term (.csv), a figure (.png, .svg), or synthetic data (.uvfits), which with --data has that file's rows
    /// and errors. May be repeated
    #[arg(short, long, value_name = "FILE", help_heading = "Output")]
    output: Vec<PathBuf>,
    /// Print the counts and χ² as JSON
    #[arg(long, help_heading = "Output")]
    json: bool,
}

/// The scene flags that do not change what an interferometer sees, or that it cannot use. They stay out of the help.
const UNLISTED: [&str; 8] = ["camera", "radius", "projection", "yaw", "pitch", "quantity", "unit", "beam"];

/// The flags for a scene as it is on the sky.
#[derive(clap::Args)]
#[command(about = None, long_about = None)]
#[command(mut_args(|flag| if UNLISTED.contains(&flag.get_id().as_str()) { flag.hide(true) } else { flag }))]
pub struct SkyFlags {
    #[command(flatten)]
    pub base: BaseFlags,
    #[command(flatten)]
    camera: CameraFlags,
    #[command(flatten)]
    image: ImageFlags,
}

impl SkyFlags {
    /// The keys that the flags beyond the `base` ones set, with their values.
    pub fn settings(&self) -> Vec<(&str, &str)> {
        [self.camera.settings(), self.image.settings()].concat()
    }
}

/// The flags that choose data and say how a model is set against them.
#[derive(clap::Args)]
#[command(about = None, long_about = None)]
pub struct DataFlags {
    /// Visibilities as uvfits, or as the EHT's .csv or .txt. Several files are used together
    #[arg(long, value_name = "FILE", num_args = 1.., help_heading = "Data")]
    pub data: Vec<PathBuf>,
    /// The share of each amplitude that is added to its error, for calibration faults
    #[arg(long, value_name = "SHARE", default_value_t = Observation::DEFAULT_NOISE, allow_hyphen_values = true, help_heading = "Data")]
    #[arg(value_parser = number_in(""))]
    pub noise: f64,
    /// Flux that the model gains on baselines shorter than 0.1 Gλ
    #[arg(long, value_name = "JY", allow_hyphen_values = true, help_heading = "Data")]
    #[arg(value_parser = number_in("Jy"))]
    pub extended_flux: Option<f64>,
}

impl DataFlags {
    /// The files, each read whole.
    pub fn datasets(&self) -> Result<Vec<Dataset>> {
        let datasets = self.data.iter().map(Dataset::read).collect::<Result<Vec<_>>>()?;
        for dataset in datasets.iter().filter(|dataset| dataset.flagged() > 0) {
            let (name, flagged) = (dataset.name(), dataset.flagged());
            console::say(format_args!("note: {name}: flagged rows and autocorrelations are left out: {flagged}"));
        }
        Ok(datasets)
    }

    pub fn observation(&self, datasets: Vec<Dataset>) -> Result<Observation> {
        let observation = Observation::new(datasets, self.noise).map_err(|error| error.within("--noise"))?;
        observation.warnings().iter().for_each(console::warn);
        Ok(observation)
    }
}

#[derive(clap::Args)]
#[group(conflicts_with = "data")]
#[command(about = None, long_about = None, next_help_heading = "Synthetic data")]
struct SyntheticFlags {
    /// A table of name, x, y, z (metres) and SEFD (Jy) [default: the EHT of 2017]
    #[arg(long, value_name = "FILE")]
    array: Option<PathBuf>,
    /// The first scan's time, in hours UTC [default: 0]
    #[arg(long, value_name = "HOURS", allow_hyphen_values = true)]
    #[arg(value_parser = number_in("h"))]
    start: Option<f64>,
    /// The length of the run [default: 24]
    #[arg(long, value_name = "HOURS", allow_hyphen_values = true)]
    #[arg(value_parser = number_in("h"))]
    duration: Option<f64>,
    /// The time from one scan to the next, 60 or more [default: 1200]
    #[arg(long, value_name = "SECONDS", allow_hyphen_values = true)]
    #[arg(value_parser = number_in("s"))]
    cadence: Option<f64>,
    /// The length of a scan [default: 60]
    #[arg(long, value_name = "SECONDS", allow_hyphen_values = true)]
    #[arg(value_parser = number_in("s"))]
    integration: Option<f64>,
    /// The bandwidth [default: 2]
    #[arg(long, value_name = "GHZ", allow_hyphen_values = true)]
    #[arg(value_parser = number_in("GHz"))]
    bandwidth: Option<f64>,
    /// The lowest elevation at which a station observes [default: 10]
    #[arg(long, value_name = "DEG", allow_hyphen_values = true)]
    #[arg(value_parser = number_in("deg"))]
    min_elevation: Option<f64>,
    /// The source's right ascension [default: the scene's or the image's]
    #[arg(long, value_name = "DEG", allow_hyphen_values = true)]
    #[arg(value_parser = number_in("deg"))]
    ra: Option<f64>,
    /// Its declination
    #[arg(long, value_name = "DEG", allow_hyphen_values = true)]
    #[arg(value_parser = number_in("deg"))]
    dec: Option<f64>,
}

impl SyntheticFlags {
    fn observe(&self, model: &Model, seed: Option<u64>) -> Result<Dataset> {
        let mut schedule = Schedule::for_image(model.image());
        schedule.seed = seed;
        for (setting, flag) in [
            (&mut schedule.start, self.start),
            (&mut schedule.duration, self.duration),
            (&mut schedule.cadence, self.cadence),
            (&mut schedule.integration, self.integration),
            (&mut schedule.bandwidth, self.bandwidth.map(|gigahertz| gigahertz * 1e9)),
            (&mut schedule.min_elevation, self.min_elevation),
            (&mut schedule.target.ra, self.ra),
            (&mut schedule.target.dec, self.dec),
        ] {
            *setting = flag.unwrap_or(*setting);
        }
        if schedule.target.ra == 0.0 && schedule.target.dec == 0.0 && self.dec.is_none() {
            console::warn("the source has no place on the sky, so it is put on the equator; give --ra and --dec");
        }
        self.array.as_ref().map_or_else(|| Ok(Array::eht_2017()), Array::read)?.observe(model, &schedule)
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
    let format =
        |path: &PathBuf| spare("--data", &args.data.data, path).and_then(|()| file::check_output(path, EXTENSIONS));
    let formats = args.output.iter().map(format).collect::<Result<Vec<_>>>()?;
    let (files, writes_data) = (args.data.data.len(), formats.contains(&"uvfits"));
    if writes_data && files > 1 {
        return Err(Error::input(format!(
            "a .uvfits output takes its rows from one --data file, but {files} are given"
        )));
    }
    let mut datasets = args.data.datasets()?;
    let model = args.model(&datasets)?;
    let flux = args.data.extended_flux.unwrap_or(model.extended_flux());
    let model = model.with_extended_flux(flux).map_err(|error| error.within("--extended-flux"))?;
    let seed = (!args.no_thermal_noise).then_some(args.seed.unwrap_or(0));
    if files == 0 {
        datasets.push(args.synthetic.observe(&model, seed)?);
    }
    model.warnings(&datasets[..files]).iter().for_each(console::warn);
    let synthetic = writes_data.then(|| datasets[0].clone());
    let synthetic = synthetic.map(|dataset| if files == 0 { dataset } else { dataset.simulated(&model, seed) });
    let residuals = args.data.observation(datasets)?.residuals(&model);

    for (path, format) in args.output.iter().zip(formats) {
        match (format, &synthetic) {
            ("uvfits", Some(dataset)) => dataset.save_uvfits(path)?,
            ("csv", _) => residuals.save_csv(path)?,
            _ => Figure::observation(&model, &residuals).save(path)?,
        }
    }
    if !args.json {
        return console::print(table(&residuals));
    }
    let (data, counts, chi2) = (&residuals.datasets[..], residuals.counts, residuals.chi_squared());
    console::print_json(&Answer { data, noise: args.data.noise, extended_flux: flux, counts, chi2 })
}

impl Args {
    fn model(&self, datasets: &[Dataset]) -> Result<Model> {
        let is_fits = |path: &&Path| {
            let extension = path.extension().unwrap_or_default();
            ["fits", "fit", "fts", "uvfits"].iter().any(|known| extension.eq_ignore_ascii_case(known))
        };
        if let Some(path) = self.file.as_deref().filter(is_fits) {
            let settings = [self.sky.base.settings()?, self.sky.settings()].concat();
            if let Some(key) =
                settings.first().map(|setting| setting.0).or(self.sky.base.preset.as_ref().map(|_| "a preset"))
            {
                return Err(Error::input(format!("{} is used as it is, so {key} cannot be set", path.display())));
            }
            return Model::from_image(Image::read_fits(path)?).map_err(|error| error.within(path.display()));
        }
        let scene = self.sky.base.scene(self.file.as_deref(), "m87", &self.sky.settings())?;
        if scene.beam()?.is_some() {
            console::say("note: the scene's beam is left out, since visibilities are those of the sky itself");
        }
        let own = scene.units.frequency;
        let mut frequencies = datasets.iter().filter_map(Dataset::frequency).map(|hertz| hertz / 1e9);
        if let Some(other) = frequencies.find(|other| (other / own - 1.0).abs() > 0.05) {
            console::warn(format_args!("the scene is at {own} GHz and the data at {other:.1} GHz; set --frequency"));
        }
        let renderer = self.device.renderer(Backend::Cpu)?;
        let model = Model::from_scene(&scene, &renderer);
        remarks(&renderer);
        model
    }
}

/// The number of terms of each kind, and their χ².
pub fn table(residuals: &Residuals) -> String {
    let (counts, chi2) = (residuals.counts, residuals.chi_squared());
    let lines = [
        ("amplitudes", counts.visibilities, chi2.amplitude),
        ("closure phases", counts.closure_phases, chi2.closure_phase),
        ("log closure amplitudes", counts.log_closure_amplitudes, chi2.log_closure_amplitude),
        ("closures together", counts.closure_phases + counts.log_closure_amplitudes, chi2.closure),
    ]
    .map(|(name, count, chi2)| {
        format!("{name:<24}{count:>7}{:>11}", chi2.map_or("-".into(), |chi2| format!("{chi2:.3}")))
    });
    format!("{:<24}{:>7}{:>11}\n{}", format!("from {} rows", counts.rows), "terms", "χ²", lines.join("\n"))
}

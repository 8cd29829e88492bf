//! The flags that the commands with interferometric data share.

use std::path::{Path, PathBuf};

use crate::eht::{Dataset, Observation};
use crate::file::Files;
use crate::scene::Recipe;
use crate::{Result, Unit};

use crate::cli::console;
use crate::cli::flags::{BaseFlags, CameraFlags, ImageFlags, TargetFlags, number_in};

/// The scene flags that do not change what an interferometer sees, or that it cannot use. They stay out of the help.
const UNLISTED: [&str; 8] = ["camera", "radius", "projection", "yaw", "pitch", "quantity", "unit", "beam"];

/// The flags for a scene as it is on the sky.
#[derive(clap::Args)]
#[command(about = None, long_about = None)]
#[command(mut_args(|flag| if UNLISTED.contains(&flag.get_id().as_str()) { flag.hide(true) } else { flag }))]
#[command(mut_arg("stokes", |flag| flag.help("Use the polarisation too: the data's cross hands, against Stokes Q and U")))]
pub struct SkyFlags {
    #[command(flatten)]
    base: BaseFlags,
    #[command(flatten)]
    camera: CameraFlags,
    #[command(flatten)]
    image: ImageFlags,
    #[command(flatten)]
    target: TargetFlags,
}

impl SkyFlags {
    /// The recipe of `file` and these flags, which starts from the preset m87 if they name none.
    pub fn recipe(&self, file: Option<&Path>, data: &DataFlags) -> Result<Recipe> {
        let settings = [self.camera.settings(), self.image.settings(), self.target.settings(), data.settings()];
        self.base.recipe(file, "m87", &settings.concat())
    }
}

/// The flags that choose data and say how a model is set against them.
#[derive(clap::Args)]
#[command(about = None, long_about = None)]
pub struct DataFlags {
    /// Visibilities as uvfits, or as the EHT's .csv or .txt. Several files are used together
    #[arg(long, value_name = "FILE", num_args = 1.., help_heading = "Data")]
    pub data: Vec<PathBuf>,
    /// The share of each amplitude that is added to its error, for calibration faults: 0.01 or 1%
    #[arg(long, value_name = "SHARE", default_value_t = Observation::DEFAULT_NOISE, allow_hyphen_values = true, help_heading = "Data")]
    #[arg(value_parser = number_in(Unit::Share))]
    pub noise: f64,
    /// Flux that the model gains on baselines shorter than 0.1 Gλ
    #[arg(long, value_name = "JY", allow_hyphen_values = true, help_heading = "Data")]
    extended_flux: Option<String>,
}

impl DataFlags {
    /// The scene keys that the given flags set, with their values.
    pub fn settings(&self) -> Vec<(&str, &str)> {
        self.extended_flux.iter().map(|flux| ("units.extended_flux", flux.as_str())).collect()
    }

    pub fn add_inputs(&self, files: &mut Files) -> Result<()> {
        self.data.iter().try_for_each(|path| files.read("--data", path))
    }

    /// The files, each read whole.
    pub fn datasets(&self) -> Result<Vec<Dataset>> {
        let datasets = self.data.iter().map(Dataset::read).collect::<Result<Vec<_>>>()?;
        for dataset in datasets.iter().filter(|dataset| dataset.flagged() > 0) {
            let name = dataset.name();
            console::context()
                .note(format_args!("{name}: flagged rows and autocorrelations are left out: {}", dataset.flagged()));
        }
        Ok(datasets)
    }

    pub fn observation(&self, datasets: Vec<Dataset>) -> Result<Observation> {
        let observation = Observation::new(datasets, self.noise).map_err(|error| error.within("--noise"))?;
        if self.noise == 1.0 {
            console::context().note("--noise is 1, which is taken as 100% of each amplitude; for a hundredth write 1%");
        }
        observation.warnings().iter().for_each(console::warn);
        Ok(observation)
    }
}

//! The `compare` command.

use std::io::Write;
use std::path::{Path, PathBuf};

use gullstrand::compare::{Comparison, Subject};
use gullstrand::figure::Figure;
use gullstrand::picture::{Colormap, Stretch};
use gullstrand::{Backend, Error, Image, Result, Scene, file};

use crate::backend::{BackendFlags, remarks};
use crate::console;
use crate::flags::{BaseFlags, CameraFlags, ImageFlags};
use crate::measure::{is_fits, refuse_preset};

/// Set two scenes or images side by side; by default, the mimic and Kerr at the same spin
///
/// It prints their ring measures and δ beside the EHT's, and the shortest baseline that tells them apart. The figure
/// shows each sharp and blurred, their difference, and their visibility amplitudes. The beam is 20 µas unless given.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  gullstrand compare --preset m87 -o compare.png
  gullstrand compare --preset sgra --spin 3 --against spacetime.kind=kerr --against spacetime.spin=0.99
  gullstrand compare theirs.fits --preset m87 --json
  gullstrand compare first.toml second.fits --beam 15uas -o figure.svg")]
pub struct Args {
    /// Two scenes or FITS images; or one scene, for its mimic and its Kerr; or one FITS image and a --preset
    /// [default: the preset m87]
    #[arg(value_name = "SCENE|IMAGE", num_args = 0..=2)]
    files: Vec<PathBuf>,
    #[command(flatten)]
    base: BaseFlags,
    #[command(flatten)]
    camera: CameraFlags,
    #[command(flatten)]
    image: ImageFlags,
    /// Set a key in the second scene only, in place of making it Kerr. May be repeated
    #[arg(long, value_name = "KEY=VALUE", help_heading = "Comparison")]
    against: Vec<String>,
    /// The share of the total flux by which visibility amplitudes must differ
    #[arg(long, value_name = "SHARE", allow_negative_numbers = true, help_heading = "Comparison")]
    #[arg(default_value_t = Comparison::DEFAULT_THRESHOLD)]
    threshold: f64,
    /// The names of the two in the table and the figure
    #[arg(long, num_args = 2, value_names = ["FIRST", "SECOND"], action = clap::ArgAction::Set, help_heading = "Comparison")]
    labels: Vec<String>,
    /// eht, afmhot, inferno, magma, viridis, red-blue or grey
    #[arg(long, value_name = "NAME", help_heading = "Picture")]
    colormap: Option<Colormap>,
    /// linear, sqrt or log
    #[arg(long, value_name = "NAME", help_heading = "Picture")]
    stretch: Option<Stretch>,
    #[command(flatten)]
    device: BackendFlags,
    /// The figure as .png or .svg, the table as .txt or .json, or the visibility amplitudes as .csv. May be repeated
    #[arg(short, long, value_name = "FILE", help_heading = "Output")]
    output: Vec<PathBuf>,
    /// Print the table as JSON
    #[arg(long, help_heading = "Output")]
    json: bool,
}

/// One of the two, before any ray is traced.
enum Input {
    Scene(String, Box<Scene>),
    Image(Box<Subject>),
}

impl Args {
    fn against(&self) -> Result<Vec<(&str, &str)>> {
        let refusal =
            |text| Error::input(format!("--against is `{text}`; it must be section.key=value, as in rings.mu=4"));
        self.against.iter().map(|text| text.split_once('=').ok_or_else(|| refusal(text))).collect()
    }

    fn scene(&self, file: Option<&Path>, changes: &[(&str, &str)]) -> Result<Box<Scene>> {
        self.base.scene(file, "m87", &[&self.camera.settings(), &self.image.settings(), changes].concat()).map(Box::new)
    }

    /// A scene takes every flag. An image takes those of the telescope, and refuses the rest if it is `alone` with
    /// another image.
    fn file(&self, path: &Path, changes: &[(&str, &str)], alone: bool) -> Result<Input> {
        let namesakes = self.files.iter().filter(|other| other.file_name() == path.file_name()).count();
        let label = path.file_name().filter(|_| namesakes == 1).unwrap_or(path.as_os_str()).display().to_string();
        if !is_fits(path) {
            return Ok(Input::Scene(label, self.scene(Some(path), changes)?));
        }
        let mut settings = [self.base.settings()?, self.camera.settings(), self.image.settings()].concat();
        if alone {
            refuse_preset(&self.base, path)?;
        } else {
            settings.retain(|(key, _)| Subject::is_telescope_key(key));
        }
        let mut subject = Subject::new(label, Image::read_fits(path)?);
        subject.set_telescope(&[&settings[..], changes].concat())?;
        Ok(Input::Image(subject.into()))
    }

    fn inputs(&self) -> Result<[Input; 2]> {
        let against = self.against()?;
        match (&self.files[..], &self.base.preset) {
            ([first, second], _) => {
                let alone = is_fits(first) && is_fits(second);
                Ok([self.file(first, &[], alone)?, self.file(second, &against, alone)?])
            }
            ([image], Some(preset)) if is_fits(image) => {
                Ok([self.file(image, &[], false)?, Input::Scene(preset.clone(), self.scene(None, &against)?)])
            }
            ([_, _, third, ..], _) => Err(Error::input(format!("{} is a third input; give two", third.display()))),
            (file, _) => self.variants(file.first().map(PathBuf::as_path), &against),
        }
    }

    /// One scene as the mimic and as Kerr, or else without and with the changes.
    fn variants(&self, file: Option<&Path>, changes: &[(&str, &str)]) -> Result<[Input; 2]> {
        let scenes = if changes.is_empty() {
            let mimic = self.scene(file, &[("spacetime.kind", "pglt")])?;
            let kerr = self.scene(file, &[("spacetime.kind", "kerr")]).map_err(|error| {
                Error::input(format!(
                    "this scene cannot be Kerr: {error}. Say what to compare it with, as in \
                     --against spacetime.kind=kerr --against spacetime.spin=0.99"
                ))
            })?;
            [mimic, kerr]
        } else {
            [self.scene(file, &[])?, self.scene(file, changes).map_err(|error| error.within("--against"))?]
        };
        let labels = Subject::labels([&scenes[0], &scenes[1]]);
        let ([first, second], [first_label, second_label]) = (scenes, labels);
        Ok([Input::Scene(first_label, first), Input::Scene(second_label, second)])
    }
}

pub fn run(args: Args) -> Result<()> {
    Comparison::check_threshold(args.threshold).map_err(|error| error.within("--threshold"))?;
    let formats = args.output.iter().map(|path| file::check_output(path, &["png", "svg", "txt", "json", "csv"]));
    let formats: Vec<&str> = formats.collect::<Result<_>>()?;
    let inputs = args.inputs()?;

    let style = inputs.iter().find_map(|input| match input {
        Input::Scene(_, scene) => Some(scene.picture.clone()),
        Input::Image(_) => None,
    });
    // Two images need no device.
    let renderer =
        if style.is_some() { args.device.renderer(Backend::Auto) } else { gullstrand::Renderer::new(Backend::Cpu) }?;
    let [first, second] = inputs.map(|input| match input {
        Input::Scene(label, scene) => Subject::render(label, &scene, &renderer),
        Input::Image(subject) => Ok(*subject),
    });
    remarks(&renderer);
    let mut subjects = [first?, second?];
    subjects.iter_mut().zip(args.labels).for_each(|(subject, label)| subject.label = label);
    let comparison = Comparison::new(subjects, args.threshold)?;

    let style = style.unwrap_or_default();
    let (colormap, stretch) = (args.colormap.unwrap_or(style.colormap), args.stretch.unwrap_or(style.stretch));
    for (path, format) in args.output.iter().zip(formats) {
        match format {
            "txt" => file::write(path, |out| writeln!(out, "{comparison}")),
            "json" => file::write(path, |out| writeln!(out, "{}", serde_json::to_string_pretty(&comparison)?)),
            "csv" => file::write(path, |out| comparison.visibilities.write_csv(out)),
            _ => Figure::comparison(&comparison, colormap, stretch).save(path),
        }?;
    }
    if args.json { console::print_json(&comparison) } else { console::print(comparison) }
}

//! The `compare` command.

use std::io::Write;
use std::path::PathBuf;

use crate::compare::{Comparison, Subject};
use crate::figure::Figure;
use crate::file::{self, Files};
use crate::scene::Recipe;
use crate::{Backend, Result, Unit};

use crate::cli::backend::BackendFlags;
use crate::cli::console;
use crate::cli::flags::{BaseFlags, CameraFlags, ImageFlags, MagnifyFlag, key_and_value, number_in};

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
    #[command(flatten)]
    magnify: MagnifyFlag,
    /// Set a key in the second scene only, in place of making it Kerr. May be repeated
    #[arg(long, value_name = "KEY=VALUE", help_heading = "Comparison")]
    against: Vec<String>,
    /// The share of the total flux by which visibility amplitudes must differ
    #[arg(long, value_name = "SHARE", allow_negative_numbers = true, help_heading = "Comparison")]
    #[arg(default_value_t = Comparison::DEFAULT_THRESHOLD, value_parser = number_in(Unit::Share))]
    threshold: f64,
    /// The names of the two in the table and the figure
    #[arg(long, num_args = 2, value_names = ["FIRST", "SECOND"], action = clap::ArgAction::Set, help_heading = "Comparison")]
    labels: Vec<String>,
    /// eht, afmhot, inferno, magma, viridis, red-blue or grey
    #[arg(long, value_name = "NAME", help_heading = "Picture")]
    colormap: Option<String>,
    /// linear, sqrt, asinh or log
    #[arg(long, value_name = "NAME", help_heading = "Picture")]
    stretch: Option<String>,
    #[command(flatten)]
    device: BackendFlags,
    /// The figure as .png, .svg or .pdf, the table as .txt or .json, or the visibility amplitudes as .csv. May be repeated
    #[arg(short, long, value_name = "FILE", help_heading = "Output")]
    output: Vec<PathBuf>,
    /// Print the table as JSON
    #[arg(long, help_heading = "Output")]
    json: bool,
}

impl Args {
    /// A recipe for each file, or one with none. All have the same settings.
    fn recipes(&self) -> Result<Vec<Recipe>> {
        let colors = [("picture.colormap", &self.colormap), ("picture.stretch", &self.stretch)];
        let colors = colors.into_iter().filter_map(|(key, value)| Some((key, value.as_deref()?))).collect();
        let settings = [self.camera.settings(), self.image.settings(), colors].concat();
        let recipe = |file: Option<&PathBuf>| {
            self.magnify.apply(self.base.recipe(file.map(PathBuf::as_path), "m87", &settings)?)
        };
        if self.files.is_empty() { Ok(vec![recipe(None)?]) } else { self.files.iter().map(Some).map(recipe).collect() }
    }
}

pub fn run(args: Args) -> Result<()> {
    Comparison::check_threshold(args.threshold).map_err(|error| error.within("--threshold"))?;
    let against = args.against.iter().map(|text| key_and_value("--against", text)).collect::<Result<Vec<_>>>()?;
    let recipes = args.recipes()?;
    let mut files = Files::new();
    recipes.iter().try_for_each(|recipe| recipe.add_inputs(&mut files))?;
    let formats = files.write_all("-o", &args.output, &["png", "svg", "pdf", "txt", "json", "csv"])?;

    let has_figure = formats.iter().any(|format| Figure::EXTENSIONS.contains(format));
    let are_two_images = recipes.iter().filter(|recipe| recipe.holds_image()).count() == 2;
    let renderer = args.device.renderer_if(!are_two_images, Backend::Auto)?;
    let (mut subjects, style) = Subject::pair(&recipes, &against, has_figure, &renderer)?;
    subjects.iter_mut().zip(args.labels).for_each(|(subject, label)| subject.label = label);
    let comparison = Comparison::new(subjects, args.threshold)?;
    comparison.warnings.iter().for_each(console::warn);

    for (path, format) in args.output.iter().zip(formats) {
        match format {
            "txt" => file::write(path, |output| writeln!(output, "{comparison}")),
            "json" => file::write_json(path, &comparison),
            "csv" => file::write(path, |output| comparison.visibilities.write_csv(output)),
            _ => Figure::comparison(&comparison, style.colormap, style.stretch).save(path),
        }?;
    }
    if args.json { console::print_json(&comparison) } else { console::print(comparison) }
}

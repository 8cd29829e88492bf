//! The `fit` command.

use std::fmt::Write as _;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use gullstrand::eht::fit::{Choices, Constraint, Estimate, Fit, Options, Posterior, Stage};
use gullstrand::eht::{ChiSquared, Counts, Observation};
use gullstrand::figure::Figure;
use gullstrand::file::{self, Files};
use gullstrand::scene::Recipe;
use gullstrand::spacetime::SpacetimeKind;
use gullstrand::{Backend, Error, Renderer, Result, Scene};

use crate::backend::BackendFlags;
use crate::console::{self, Progress};
use crate::data::{DataFlags, SkyFlags, table};

const EXTENSIONS: &[&str] = &["toml", "csv", "png", "svg", "pdf", "json"];

/// Find the scene that best fits the closure phases and closure amplitudes of interferometric data
///
/// By default theta_g, spin, inclination, position_angle, mu, sigma, gamma, speed, direction and extended_flux are
/// free. One whose value is given by a flag, such as --spin, is held at it unless --free names it too.
#[derive(clap::Args)]
#[command(mut_arg("data", |data| data.required(true)))]
#[command(after_help = "Examples:
  gullstrand observe --preset m87 -o m87.uvfits
  gullstrand fit --data m87.uvfits --only theta_g,position_angle -o best.toml
  gullstrand fit --data m87.uvfits --both --free spin=-0.5:0.5 -o fit.png -o posterior.csv --corner corner.png")]
pub struct Args {
    /// The scene that gives the field and all that is not free. The default is the preset m87
    #[arg(value_name = "SCENE")]
    file: Option<PathBuf>,
    #[command(flatten)]
    data: DataFlags,
    /// Free these too, or give free ones other bounds: spectral_index,spin=-2:2
    #[arg(long, value_name = "NAME[=MIN:MAX]", value_delimiter = ',', help_heading = "Fit")]
    free: Vec<String>,
    /// Free these in place of the usual ones
    #[arg(long, value_name = "NAME[=MIN:MAX]", value_delimiter = ',', help_heading = "Fit")]
    only: Vec<String>,
    /// Hold these at the scene's value, or at the one given: spin=0.5,gamma
    #[arg(long, value_name = "NAME[=VALUE]", value_delimiter = ',', help_heading = "Fit")]
    fix: Vec<String>,
    /// Free the amplitudes and phases of this many azimuthal modes, up to 4
    #[arg(long, value_name = "N", default_value_t = 0, value_parser = clap::value_parser!(u8).range(0..=4), help_heading = "Fit")]
    modes: u8,
    /// Fit pglt and kerr in turn. Each output holds the better fit, and NAME-pglt and NAME-kerr are written beside it
    #[arg(long, conflicts_with = "spacetime", help_heading = "Fit")]
    both: bool,
    /// The seed of the search and the posterior
    #[arg(long, value_name = "N", default_value_t = Options::default().seed, help_heading = "Fit")]
    seed: u64,
    /// The random points that the search descends from
    #[arg(long, value_name = "N", default_value_t = Options::default().starts, help_heading = "Fit")]
    starts: usize,
    /// The steps of all Markov chains together; 0 gives no posterior
    #[arg(long, value_name = "N", default_value_t = Options::default().steps, help_heading = "Fit")]
    steps: usize,
    #[command(flatten)]
    sky: SkyFlags,
    #[command(flatten)]
    device: BackendFlags,
    /// The best scene (.toml), the result (.json), the posterior sample (.csv), or a figure of the fit with its data
    /// (.png, .svg, .pdf). May be repeated
    #[arg(short, long, value_name = "FILE", help_heading = "Output")]
    output: Vec<PathBuf>,
    /// The posterior's corner plot (.png, .svg, .pdf). May be repeated
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    corner: Vec<PathBuf>,
    /// Print the result as JSON
    #[arg(long, help_heading = "Output")]
    json: bool,
}

#[derive(serde::Serialize)]
struct Answer<'a> {
    spacetime: SpacetimeKind,
    counts: Counts,
    chi2: ChiSquared,
    search_chi2: f64,
    theta_g: Option<f64>,
    extended_flux: f64,
    parameters: &'a [Estimate],
    posterior: Option<&'a Posterior>,
    warnings: &'a [String],
    /// With `--both`, each spacetime's answer.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    fits: Vec<Self>,
}

impl<'a> Answer<'a> {
    fn new(fit: &'a Fit) -> Self {
        Self {
            spacetime: fit.scene.spacetime.kind,
            counts: fit.residuals.counts,
            chi2: fit.residuals.chi_squared(),
            search_chi2: fit.search_chi_squared,
            theta_g: fit.scene.theta_g(),
            extended_flux: fit.model.extended_flux(),
            parameters: &fit.estimates,
            posterior: fit.posterior.as_ref(),
            warnings: &fit.warnings,
            fits: Vec::new(),
        }
    }
}

/// One file to write.
struct Target {
    path: PathBuf,
    /// Its extension, or `corner` for a corner plot.
    content: &'static str,
    /// The spacetime whose fit it holds, or `None` for the better fit.
    spacetime: Option<SpacetimeKind>,
}

pub fn run(args: Args) -> Result<()> {
    let recipe = args.sky.recipe(args.file.as_deref(), &args.data)?;
    let (scenes, options) = args.setup(&recipe)?;
    let targets = args.targets(&recipe)?;
    let observation = args.data.observation(args.data.datasets()?)?;
    scenes.iter().try_for_each(|scene| Fit::check(scene, &observation, &options))?;
    let renderer = args.device.renderer(Backend::Auto)?;
    let fits = scenes.iter().map(|scene| fit(scene, &observation, &options, &renderer)).collect::<Result<Vec<_>>>()?;

    let best = fits.iter().fold(&fits[0], |best, fit| if fit.chi_squared() < best.chi_squared() { fit } else { best });
    let answer = Answer { fits: fits.iter().filter(|_| args.both).map(Answer::new).collect(), ..Answer::new(best) };
    for Target { path, content, spacetime } in &targets {
        match fits.iter().find(|fit| Some(fit.scene.spacetime.kind) == *spacetime) {
            Some(fit) => save(fit, &Answer::new(fit), path, content),
            None => save(best, &answer, path, content),
        }?;
    }
    if args.json {
        console::print_json(&answer)?;
    }
    for fit in &fits {
        if !args.json {
            console::print(describe(fit))?;
        }
        fit.warnings.iter().for_each(|warning| console::warn(format_args!("{}: {warning}", name_of(&fit.scene))));
    }
    match &fits[..] {
        [first, second] if !args.json => console::print(first.verdict(second)),
        _ => Ok(()),
    }
}

/// Makes one fit, with a progress bar for each of its stages.
fn fit(scene: &Scene, observation: &Observation, options: &Options, renderer: &Renderer) -> Result<Fit> {
    let current = Mutex::new(None::<(Stage, Progress)>);
    Fit::new(scene, observation, options, renderer, |stage, share| {
        let Ok(mut current) = current.lock() else { return };
        current.take_if(|(shown, _)| *shown != stage);
        let (_, bar) = current.get_or_insert_with(|| {
            console::say(format_args!("{}: {stage}", name_of(scene)));
            (stage, Progress::new(stage.name()))
        });
        bar.set(share);
    })
}

impl Args {
    /// The scene that each fit starts from, and the options that they share.
    fn setup(&self, recipe: &Recipe) -> Result<(Vec<Scene>, Options)> {
        let mut choices = Choices::default();
        choices.free.clone_from(&self.free);
        choices.only.clone_from(&self.only);
        choices.fix.clone_from(&self.fix);
        choices.modes = self.modes;
        choices.both = self.both;
        let (scenes, free) = choices.resolve(recipe, console::context())?;
        let mut options = Options::default();
        options.free = free;
        options.seed = self.seed;
        options.starts = self.starts;
        options.steps = self.steps;
        Ok((scenes, options))
    }

    /// Every file that will be written, once none is found to clash.
    fn targets(&self, recipe: &Recipe) -> Result<Vec<Target>> {
        // The best scene may bring the scene that it started from up to date, but no other output may replace that.
        let mut files = recipe.files_for_update()?;
        self.data.add_inputs(&mut files)?;
        let mut inputs = recipe.files()?;
        let spacetimes = SpacetimeKind::RIVALS.into_iter().filter(|_| self.both).map(Some);
        let mut targets = Vec::new();
        for spacetime in [None].into_iter().chain(spacetimes) {
            for (flag, paths, extensions) in
                [("-o", &self.output, EXTENSIONS), ("--corner", &self.corner, Figure::EXTENSIONS)]
            {
                for path in paths {
                    let path = spacetime.map_or_else(|| path.clone(), |kind| with_suffix(path, kind.name()));
                    let content = self.check(flag, &path, extensions, &mut files)?;
                    if content != "toml" {
                        inputs.write(flag, &path, extensions)?;
                    }
                    targets.push(Target { path, content, spacetime });
                }
            }
        }
        Ok(targets)
    }

    /// Adds an output to `files`, and gives its [`content`](Target::content).
    fn check(&self, flag: &str, path: &Path, extensions: &[&'static str], files: &mut Files) -> Result<&'static str> {
        let extension = files.write(flag, path, extensions)?;
        let content = if flag == "--corner" { "corner" } else { extension };
        if self.steps == 0 && ["corner", "csv"].contains(&content) {
            return Err(Error::input(format!("{} needs the posterior, but --steps is 0", path.display())));
        }
        Ok(content)
    }
}

/// `best.toml` as `best-kerr.toml`.
fn with_suffix(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.file_stem().unwrap_or_default().to_owned();
    name.push(format!("-{suffix}"));
    path.with_file_name(name).with_added_extension(path.extension().unwrap_or_default())
}

fn save(fit: &Fit, answer: &Answer, path: &Path, content: &str) -> Result<()> {
    match (content, &fit.posterior) {
        ("toml", _) => fit.save_scene(path),
        ("json", _) => file::write_json(path, answer),
        ("csv", Some(posterior)) => posterior.save_csv(path),
        ("corner", Some(posterior)) => Figure::corner(posterior).save(path),
        _ => Figure::observation(&fit.model, &fit.residuals).save(path),
    }
}

fn describe(fit: &Fit) -> String {
    let mut text = format!("{:<21}{:>9}{:>17}", name_of(&fit.scene), "best", "bounds");
    if fit.posterior.is_some() {
        let _ = write!(text, "{:>28}{:>7}{:>7}", "median and 68%", "R-hat", "draws");
    }
    for (index, Estimate { name, best, bounds: [min, max], .. }) in fit.estimates.iter().enumerate() {
        let bounds = format!("{}:{}", *min as f32, *max as f32);
        let _ = write!(text, "\n{name:<21}{best:>9.3}{bounds:>17}");
        if let Some(marginal) = fit.posterior.as_ref().map(|posterior| &posterior.marginals[index]) {
            let _ = write!(text, "{:>28}{:>7.2}{:>7.0}", marginal.summary(), marginal.r_hat, marginal.effective_draws);
            if marginal.constraint != Constraint::Constrained {
                let _ = write!(text, "  {}", marginal.constraint);
            }
        }
    }
    if let Some(scale) = fit.posterior.as_ref().map(|posterior| posterior.error_scale).filter(|&scale| scale > 1.005) {
        let _ = write!(text, "\nThe posterior takes the data's errors to be {scale:.2} times as large.");
    }
    format!("{text}\n\n{}\n", table(&fit.residuals))
}

/// What the output calls a scene's spacetime.
fn name_of(scene: &gullstrand::Scene) -> &str {
    if scene.spacetime.kind == SpacetimeKind::Custom { scene.spacetime_title() } else { scene.spacetime.kind.name() }
}

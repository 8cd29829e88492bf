//! The `fit` command.

use std::fmt::Write as _;
use std::io::Write as _;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use gullstrand::eht::fit::{Constraint, Estimate, Fit, Options, Parameter, Posterior, Stage};
use gullstrand::eht::{ChiSquared, Counts};
use gullstrand::figure::Figure;
use gullstrand::scene::Motion;
use gullstrand::spacetime::SpacetimeKind;
use gullstrand::{Backend, Error, Result, Scene, file};

use crate::backend::{BackendFlags, remarks};
use crate::console::{self, Progress};
use crate::flags::spare;
use crate::observe::{DataFlags, SkyFlags, table};

const EXTENSIONS: &[&str] = &["toml", "csv", "png", "svg"];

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
    /// The best scene (.toml), the posterior sample (.csv), or a figure of the fit with its data (.png, .svg). May be
    /// repeated
    #[arg(short, long, value_name = "FILE", help_heading = "Output")]
    output: Vec<PathBuf>,
    /// The posterior's corner plot (.png, .svg). May be repeated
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

pub fn run(args: Args) -> Result<()> {
    let (scene, options) = args.setup()?;
    let kinds = if args.both { vec![SpacetimeKind::Pglt, SpacetimeKind::Kerr] } else { vec![scene.spacetime.kind] };
    // The plain names, and then those of each spacetime.
    let suffixes: Vec<_> = [None].into_iter().chain(kinds.iter().filter(|_| args.both).copied().map(Some)).collect();
    suffixes.iter().try_for_each(|&suffix| args.outputs(suffix).map(drop))?;
    let observation = args.data.observation(args.data.datasets()?)?;
    let renderer = args.device.renderer(Backend::Cpu)?;
    let in_spacetime = |kind| {
        let mut scene = scene.clone();
        scene.spacetime.kind = kind;
        Fit::check(&scene, &observation, &options).map(|()| scene)
    };
    let mut fits = Vec::new();
    for scene in kinds.into_iter().map(in_spacetime).collect::<Result<Vec<_>>>()? {
        let bar = Mutex::new(None::<(Stage, Progress)>);
        let progress = |stage, share| {
            let Ok(mut bar) = bar.lock() else { return };
            bar.take_if(|(shown, _)| *shown != stage);
            let (_, bar) = bar.get_or_insert_with(|| {
                console::say(format_args!("{}: {stage}", scene.spacetime.kind));
                (stage, Progress::new(stage.name()))
            });
            bar.set(share);
        };
        fits.push(Fit::new(&scene, &observation, &options, &renderer, progress)?);
    }
    remarks(&renderer);

    let best = fits.iter().fold(&fits[0], |best, fit| if fit.chi_squared() < best.chi_squared() { fit } else { best });
    for (fit, suffix) in [best].into_iter().chain(&fits).zip(suffixes) {
        args.outputs(suffix)?.iter().try_for_each(|(path, content)| save(fit, path, content))?;
    }
    if args.json {
        let each = fits.iter().filter(|_| args.both).map(Answer::new).collect();
        console::print_json(&Answer { fits: each, ..Answer::new(best) })?;
    }
    for fit in &fits {
        if !args.json {
            console::print(describe(fit))?;
        }
        fit.warnings.iter().for_each(|warning| console::warn(format_args!("{}: {warning}", fit.scene.spacetime.kind)));
    }
    match &fits[..] {
        [first, second] if !args.json => console::print(first.verdict(second)),
        _ => Ok(()),
    }
}

impl Args {
    fn setup(&self) -> Result<(Scene, Options)> {
        let mut options = Options::default();
        (options.seed, options.starts, options.steps) = (self.seed, self.starts, self.steps);
        let (mut settings, mut extended_flux) = (self.sky.settings(), self.data.extended_flux);
        let mut fixed = Vec::new();
        for text in &self.fix {
            let (name, value) = text.split_once('=').map_or((&text[..], None), |(name, value)| (name, Some(value)));
            let parameter = Parameter::new(name).map_err(|error| error.within("--fix"))?;
            match (parameter.key(), value) {
                (Some(key), Some(value)) => settings.push((key, value)),
                (None, Some(value)) => {
                    let refusal = |_| Error::input(format!("--fix is `{text}`; the value must be a number of Jy"));
                    extended_flux = Some(value.parse().map_err(refusal)?);
                }
                _ => {}
            }
            fixed.push(parameter.name());
        }
        let mut scene = self.sky.base.scene(self.file.as_deref(), "m87", &settings)?;
        options.extended_flux = extended_flux.unwrap_or(scene.units.extended_flux);

        let given = [self.sky.base.settings()?, settings].concat();
        let given: Vec<&str> = given.iter().map(|(key, _)| Ok(Scene::key(key)?.name())).collect::<Result<_>>()?;
        let orbiting = given.contains(&"gas.motion") && scene.gas.motion == Motion::Orbit;
        if !given.contains(&"gas.motion") && given.iter().any(|key| key.starts_with("gas.")) {
            scene.gas.motion = Motion::Fixed;
        }
        let is_held = |parameter: &Parameter| match parameter.key() {
            _ if fixed.contains(&parameter.name()) => true,
            Some("units.theta_g") if given.contains(&"units.mass") => true,
            Some(key) => given.contains(&key) || orbiting && key.starts_with("gas."),
            None => extended_flux.is_some() || given.contains(&"units.extended_flux"),
        };
        if !self.only.is_empty() {
            options.free.clear();
        }
        for mode in 1..=self.modes {
            options.free.extend([
                Parameter::new(&format!("mode{mode}_amplitude"))?,
                Parameter::new(&format!("mode{mode}_phase"))?,
            ]);
        }
        options.free.retain(|parameter| !is_held(parameter));
        for (flag, text) in [("--only", &self.only), ("--free", &self.free)]
            .iter()
            .flat_map(|(flag, texts)| texts.iter().map(move |text| (flag, text)))
        {
            let parameter: Parameter = text.parse().map_err(|error: Error| error.within(flag))?;
            if fixed.contains(&parameter.name()) {
                return Err(Error::input(format!(
                    "{} is named by both {flag} and --fix; choose one",
                    parameter.name()
                )));
            }
            options.free.retain(|other| other.name() != parameter.name());
            options.free.push(parameter);
        }
        Ok((scene, options))
    }

    /// The files to write, checked, with what each holds: its format, or `corner`.
    fn outputs(&self, suffix: Option<SpacetimeKind>) -> Result<Vec<(PathBuf, &'static str)>> {
        let plain = self.output.iter().map(|path| (path, false));
        let check = |(path, corner): (&PathBuf, bool)| {
            let mut path = path.clone();
            if let (Some(kind), Some(stem), Some(extension)) = (suffix, path.file_stem(), path.extension()) {
                path.set_file_name([stem, format!("-{kind}.").as_ref(), extension].join("".as_ref()));
            }
            spare("--data", &self.data.data, &path)?;
            let format = file::check_output(&path, if corner { Figure::EXTENSIONS } else { EXTENSIONS })?;
            if self.steps == 0 && (corner || format == "csv") {
                return Err(Error::input(format!("{} needs the posterior, but --steps is 0", path.display())));
            }
            Ok((path, if corner { "corner" } else { format }))
        };
        plain.chain(self.corner.iter().map(|path| (path, true))).map(check).collect()
    }
}

fn save(fit: &Fit, path: &Path, content: &str) -> Result<()> {
    match (content, &fit.posterior) {
        ("toml", _) => file::write(path, |out| out.write_all(fit.to_toml().as_bytes())),
        ("csv", Some(posterior)) => posterior.save_csv(path),
        ("corner", Some(posterior)) => Figure::corner(posterior).save(path),
        _ => Figure::observation(&fit.model, &fit.residuals).save(path),
    }
}

fn describe(fit: &Fit) -> String {
    let mut text = format!("{:<21}{:>9}{:>17}", fit.scene.spacetime.kind, "best", "bounds");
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

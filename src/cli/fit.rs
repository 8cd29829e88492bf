//! The `fit` command.

mod outputs;

use std::path::PathBuf;
use std::sync::Mutex;

use crate::eht::fit::{Candidate, Choices, Misfit, Options, Ranking, Stage};
use crate::eht::{GainErrors, Observation};
use crate::scene::Recipe;
use crate::{Backend, Renderer, Result};

use crate::cli::backend::BackendFlags;
use crate::cli::console::{self, Progress};
use crate::cli::data::{DataFlags, SkyFlags};

/// Find the scene that best fits interferometric data, with its posterior and its evidence
///
/// By default theta_g, spin, inclination, position_angle, mu, sigma, gamma, speed, direction and extended_flux are
/// free. One whose value is given by a flag, such as --spin, is held at it unless --free names it too. --gain-error
/// frees the flux too, and --stokes the polarised fraction and the field's direction.
///
/// A plain fit takes the closure quantities to be independent. Each flag under Likelihood, and --rank, allows for their
/// correlations and brings wider priors.
#[derive(clap::Args)]
#[command(mut_arg("data", |data| data.required(true)))]
#[command(after_help = "Examples:
  gullstrand observe --preset m87 -o m87.uvfits
  gullstrand fit --data m87.uvfits --only theta_g,inclination=163+-3 -o best.toml
  gullstrand fit --data m87.uvfits --both -o fit.png -o posterior.csv --corner corner.png
  gullstrand fit --data m87.uvfits --gain-error 0.1 --misfit --rank pglt,kerr")]
pub struct Args {
    /// The scene that gives the field and all that is not free. The default is the preset m87
    #[arg(value_name = "SCENE")]
    file: Option<PathBuf>,
    #[command(flatten)]
    data: DataFlags,
    /// Free these keys too, or give free ones other priors: spectral_index,spin=-2:2,flux=log:0.1:2,theta_g=5.1+-0.02
    #[arg(long, value_name = "NAME[=PRIOR]", value_delimiter = ',', help_heading = "Fit")]
    free: Vec<String>,
    /// Free these in place of the usual ones
    #[arg(long, value_name = "NAME[=PRIOR]", value_delimiter = ',', help_heading = "Fit")]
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
    /// Fit these spacetimes in turn, as --both does, and rank them by their evidence: pglt,kerr,hayward,mine.toml
    #[arg(long, value_name = "NAME|SCENE", value_delimiter = ',', conflicts_with_all = ["spacetime", "both"], help_heading = "Fit")]
    rank: Vec<String>,
    /// The seed of the search and the posterior
    #[arg(long, value_name = "N", default_value_t = Options::default().seed, help_heading = "Fit")]
    seed: u64,
    /// The random points that the search descends from [default: 128, or 16 with --misfit]
    #[arg(long, value_name = "N", help_heading = "Fit")]
    starts: Option<usize>,
    /// The steps of all Markov chains together; 0 gives no posterior [default: 160000 in a plain fit, 48000 with
    /// --per-day, or else 18000]
    #[arg(long, value_name = "N", help_heading = "Fit")]
    steps: Option<usize>,
    /// Keep the fit's progress in this .checkpoint file, and go on from there if it exists
    #[arg(long, value_name = "FILE", help_heading = "Fit")]
    checkpoint: Option<PathBuf>,
    /// Allow for the correlations between closure quantities, with nothing known of the gains
    #[arg(long, help_heading = "Likelihood")]
    correlated: bool,
    /// Use the amplitudes too, with this error on each station's gain in each scan: 0.1, or 10%,LM=30%
    #[arg(long, value_name = "SHARE[,STATION=SHARE]", allow_hyphen_values = true, help_heading = "Likelihood")]
    gain_error: Option<GainErrors>,
    /// Fit a further error, as a function of the baseline's length, for the structure that the model lacks
    #[arg(long, help_heading = "Likelihood")]
    misfit: bool,
    /// Give each day its own gas. Each day's scene and figure are also written, as NAME-MJD
    #[arg(long, help_heading = "Likelihood")]
    per_day: bool,
    /// Find ln Z, the logarithm of the evidence, with its error
    #[arg(long, help_heading = "Likelihood")]
    evidence: bool,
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

pub fn run(args: Args) -> Result<()> {
    let recipe = args.sky.recipe(args.file.as_deref(), &args.data)?;
    let candidates = args.candidates(&recipe)?;
    // A clash of names is found before the data are read, and then again once their days are known.
    args.targets(&recipe, &candidates, &[])?;
    let observation = args.data.observation(args.data.datasets()?)?;
    let targets = args.targets(&recipe, &candidates, &if args.per_day { observation.days() } else { Vec::new() })?;
    let ranking = fit(&candidates, &observation, &args.device.renderer(Backend::Auto)?)?;

    let outcomes = ranking.outcomes();
    for target in &targets {
        match target.candidate.map(|place| &outcomes[place]) {
            Some(outcome) => target.save(&outcome.fit, outcome),
            None => target.save(&ranking.ranked()[0].fit, &ranking),
        }?;
    }
    if args.json {
        console::print_json(&ranking)?;
    }
    for outcome in outcomes {
        if !args.json {
            console::print(outcome)?;
        }
        let name = outcome.candidate.title();
        outcome.fit.warnings.iter().for_each(|warning| console::warn(format_args!("{name}: {warning}")));
    }
    if args.json || outcomes.len() == 1 { Ok(()) } else { console::print(&ranking) }
}

/// Makes the fits, with a progress bar for each of their stages.
fn fit(candidates: &[Candidate], observation: &Observation, renderer: &Renderer) -> Result<Ranking> {
    let current = Mutex::new(None::<(Stage, Progress)>);
    Ranking::new(candidates, observation, renderer, |candidate, stage, share| {
        let Ok(mut current) = current.lock() else { return };
        current.take_if(|(shown, _)| *shown != stage);
        let (_, bar) = current.get_or_insert_with(|| {
            console::say(format_args!("{}: {stage}", candidate.title()));
            (stage, Progress::new(stage.name()))
        });
        bar.set(share);
    })
}

impl Args {
    /// The fits that the flags ask for.
    fn candidates(&self, recipe: &Recipe) -> Result<Vec<Candidate>> {
        let choices = Choices {
            free: self.free.clone(),
            only: self.only.clone(),
            fix: self.fix.clone(),
            modes: self.modes,
            both: self.both,
            rank: self.rank.clone(),
        };
        let mut options = Options {
            seed: self.seed,
            correlated: self.correlated,
            gain_errors: self.gain_error.clone(),
            misfit: self.misfit.then(Misfit::default),
            per_day: self.per_day,
            evidence: self.evidence || !self.rank.is_empty(),
            checkpoint: self.checkpoint.clone(),
            ..Options::default()
        }
        .with_usual_effort();
        options.starts = self.starts.unwrap_or(options.starts);
        options.steps = self.steps.unwrap_or(options.steps);
        choices.candidates(recipe, &options, console::context())
    }
}

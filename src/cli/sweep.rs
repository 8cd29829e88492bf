//! The `sweep` command.

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Instant;

use crate::scene::Recipe;
use crate::sweep::{Axis, Data, Folder, Part, Slurm, Sweep};
use crate::{Backend, Error, Result};
use clap::ArgGroup;
use serde_json::json;

use crate::cli::backend::{self, BackendFlags};
use crate::cli::console::{self, Progress};
use crate::cli::data::DataFlags;
use crate::cli::flags::SceneFlags;

/// The preset of a sweep that names no scene.
const PRESET: &str = "m87";

/// Render and measure a scene over a grid or a table of values, here or on a Slurm cluster
///
/// The folder gets each point's image, one table of their measures (sweep.csv), a contact sheet and a map. Started
/// again, a sweep does only what is missing. The scene is the preset m87 unless another is given.
#[derive(clap::Args)]
#[command(group(ArgGroup::new("folder").required(true).args(["output", "resume"])))]
#[command(group(ArgGroup::new("values").multiple(true).args(["vary", "table"])))]
#[command(group(ArgGroup::new("fit").multiple(true).args(["noise", "extended_flux"]).requires("data")))]
#[command(after_help = "Examples:
  gullstrand sweep --preset m87 --size 128 --vary spin=-2:2:21 --vary inclination=120,140,163 -o survey
  gullstrand sweep --preset m87 --table points.csv --data m87.uvfits --format fits -o library --slurm -- --time=30
  gullstrand sweep --resume library --slurm")]
pub struct Args {
    /// One axis of the grid: KEY=A,B,C or KEY=FROM:TO[:COUNT][:log]; COUNT is 11 unless given. May be repeated
    #[arg(long, value_name = "KEY=VALUES", help_heading = "Sweep")]
    vary: Vec<String>,
    /// A table with one point a row, whose header names scene keys. Each row meets every --vary
    #[arg(long, value_name = "FILE", help_heading = "Sweep")]
    table: Option<PathBuf>,
    /// The sweep's folder: new, empty, or holding this same sweep
    #[arg(short, long, value_name = "FOLDER", requires = "values", help_heading = "Sweep")]
    output: Option<PathBuf>,
    /// Go on with the sweep in this folder, without describing it again
    #[arg(long, value_name = "FOLDER", conflicts_with_all = ["values", "format", "fit", "data"], help_heading = "Sweep")]
    resume: Option<PathBuf>,
    /// What to keep of each point: any of png, jpg, fits, npy and exr, or none
    #[arg(long, value_name = "LIST", value_delimiter = ',', default_value = "png", help_heading = "Sweep")]
    format: Vec<String>,
    /// The column of sweep.csv that map.png shows [default: chi2_closure, or ring_diameter]
    #[arg(long, value_name = "MEASURE", help_heading = "Sweep")]
    map: Option<String>,
    /// Print the outcome as JSON
    #[arg(long, help_heading = "Sweep")]
    json: bool,

    #[command(flatten)]
    data: DataFlags,

    /// Submit the sweep as a job array, with a job after it that gathers the table
    #[arg(long, conflicts_with_all = ["part", "gather"], help_heading = "Cluster")]
    slurm: bool,
    /// The array's tasks, at most the cluster's limit [default: one for each 100 points, up to 1000]
    #[arg(long, value_name = "N", requires = "slurm", help_heading = "Cluster")]
    tasks: Option<NonZeroUsize>,
    /// The most tasks that run at once
    #[arg(long, value_name = "N", requires = "slurm", help_heading = "Cluster")]
    max_running: Option<NonZeroUsize>,
    /// Do only this share of the points, numbered from 0, and gather nothing: for other schedulers
    #[arg(long, value_name = "INDEX/COUNT", conflicts_with = "gather", help_heading = "Cluster")]
    part: Option<Part>,
    /// Only write the table, the sheet and the map, and fail if a point is missing
    #[arg(long, help_heading = "Cluster")]
    gather: bool,

    #[command(flatten)]
    scene: SceneFlags,
    #[command(flatten)]
    device: BackendFlags,
    /// Options for sbatch, after `--`
    #[arg(last = true, value_name = "SBATCH OPTIONS", requires = "slurm")]
    sbatch: Vec<OsString>,
}

impl Args {
    fn folder(&self) -> Result<Folder> {
        let recipe = self.scene.recipe_with(PRESET, &self.data.settings())?;
        let check_map = |sweep: &Sweep| self.map.as_deref().map_or(Ok(()), |name| sweep.check_measure(name));
        if let Some(path) = &self.output {
            let mut files = recipe.files()?;
            self.table.iter().try_for_each(|table| files.read("--table", table))?;
            self.data.add_inputs(&mut files)?;
            Folder::add_outputs(path, &mut files)?;
            let sweep = self.sweep(&recipe)?;
            check_map(&sweep)?;
            sweep.review(&recipe, console::context())?;
            return Folder::create(path, sweep);
        }
        if !recipe.is_blank() {
            return Err(Error::input("--resume takes the scene from the folder; leave out the scene's file and flags"));
        }
        let folder = Folder::open(self.resume.as_ref().expect("clap requires --output or --resume"))?;
        check_map(folder.sweep()).map(|()| folder)
    }

    fn sweep(&self, recipe: &Recipe) -> Result<Sweep> {
        let mut axes = Vec::new();
        if let Some(path) = &self.table {
            let (axis, ignored) = Axis::table(path)?;
            if !ignored.is_empty() {
                console::warn(format_args!(
                    "{}: these columns name no scene key and are ignored: {}",
                    path.display(),
                    ignored.join(", ")
                ));
            }
            axes.push(axis);
        }
        axes.extend(crate::cli::flags::varied(&self.vary, recipe)?);
        let mut sweep = Sweep::from_recipe(recipe, axes)?;
        sweep.formats =
            self.format.iter().map(|format| format.to_lowercase()).filter(|format| format != "none").collect();
        if !self.data.data.is_empty() {
            // The files are read here only for what there is to say about them. The folder keeps its own copies.
            self.data.observation(self.data.datasets()?)?;
            sweep.data.insert(Data::new(self.data.data.clone())).noise = self.data.noise;
        }
        Ok(sweep)
    }
}

pub fn run(args: Args, program: Option<&Path>) -> Result<()> {
    if args.slurm {
        return submit(&args, program);
    }
    let start = Instant::now();
    let renderer = args.device.renderer(if args.gather { Backend::Cpu } else { Backend::Auto })?;
    let folder = args.folder()?;
    console::warn_idle(args.map.is_some() && args.part.is_some(), "--map", "a part gathers nothing");
    let points = folder.sweep().points();
    let progress = Progress::new("sweeping");
    let part = args.part.unwrap_or(Part::WHOLE);
    let rendered = if args.gather { 0 } else { folder.run(&renderer, part, |share| progress.set(share))? };
    drop(progress);
    let report = renderer.take_report();
    let files = if args.part.is_some() { Vec::new() } else { folder.gather(&renderer, args.map.as_deref())? };
    let seconds = start.elapsed().as_secs_f64();
    console::say(format_args!(
        "rendered {rendered} of {points} points; {}",
        backend::summary(&files, &report, seconds)
    ));
    if args.json {
        let files: Vec<_> = files.iter().map(|path| path.display().to_string()).collect();
        console::print_json(&json!({ "points": points, "rendered": rendered, "files": files, "seconds": seconds }))?;
    }
    Ok(())
}

fn submit(args: &Args, program: Option<&Path>) -> Result<()> {
    let backend = args.device.backend(Backend::Auto)?;
    let program = program.map_or_else(std::env::current_exe, |program| Ok(program.to_owned()));
    let program = program.map_err(|error| Error::Failed(format!("cannot find this program: {error}")))?;
    let mut slurm = Slurm::connect(program, args.sbatch.clone())?;
    slurm.tasks = args.tasks.map(usize::from);
    slurm.max_running = args.max_running.map(usize::from);
    slurm.backend = backend;
    slurm.adapter = args.device.adapter.clone();
    slurm.map = args.map.clone();
    let reason = "each task uses the cores that it is given; ask for them with -- --cpus-per-task=N";
    console::warn_idle(args.device.threads.is_some(), "--threads", reason);
    let folder = args.folder()?;
    let submission = slurm.submit(&folder)?;
    let path = folder.path().display();
    let points = folder.sweep().points();
    if let Some(array) = submission.array {
        console::say(format_args!(
            "job {array}: {} of {points} points in {} tasks",
            submission.missing, submission.tasks
        ));
    }
    console::say(format_args!("job {}: gathers {path}/sweep.csv; the logs go to {path}/slurm", submission.gather));
    if args.json { console::print_json(&submission) } else { Ok(()) }
}

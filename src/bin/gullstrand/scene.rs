//! The `scene` command.

use std::io::Write;
use std::path::PathBuf;

use gullstrand::{Result, Scene, file};

use crate::console;
use crate::flags::SceneFlags;

/// Print a preset, or the scene that an image carries, as a commented file to edit
#[derive(clap::Args)]
#[command(after_help = "Examples:
  gullstrand scene --list
  gullstrand scene --preset m87 --spin 2 -o mine.toml")]
pub struct Args {
    #[command(flatten)]
    scene: SceneFlags,
    /// List the presets
    #[arg(long, conflicts_with_all = ["output", "file", "preset"], help_heading = "Output")]
    list: bool,
    /// A .toml file to write, instead of standard output. May be repeated
    #[arg(short, long, value_name = "FILE", help_heading = "Output")]
    output: Vec<PathBuf>,
    /// Print JSON instead of TOML
    #[arg(long, help_heading = "Output")]
    json: bool,
}

pub fn run(args: Args) -> Result<()> {
    if args.list && args.json {
        return console::print_json(&Scene::presets().collect::<std::collections::BTreeMap<_, _>>());
    } else if args.list {
        return Scene::presets().try_for_each(|(name, about)| console::print(format_args!("{name:9}{about}")));
    }
    let scene = args.scene.scene("disk")?;
    let text = scene.to_commented_toml();
    args.output.iter().try_for_each(|path| file::check_output(path, &["toml"]).map(drop))?;
    args.output.iter().try_for_each(|path| file::write(path, |output| output.write_all(text.as_bytes())))?;
    match (args.json, args.output.is_empty()) {
        (true, _) => console::print_json(&scene),
        (false, true) => console::print(text.trim_end()),
        (false, false) => Ok(()),
    }
}

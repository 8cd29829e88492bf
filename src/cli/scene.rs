//! The `scene` command.

use std::collections::BTreeMap;
use std::io::Write;
use std::path::PathBuf;

use crate::scene::Product;
use crate::{Result, Scene, file};

use crate::cli::console;
use crate::cli::flags::SceneFlags;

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
    let recipe = args.scene.recipe("disk")?;
    if args.list {
        console::warn_idle(!recipe.is_blank(), "a setting", "--list only names the presets");
        return if args.json {
            console::print_json(&Scene::presets().collect::<BTreeMap<_, _>>())
        } else {
            let width = Scene::presets().map(|(name, _)| name.len()).max().unwrap_or(0);
            Scene::presets().try_for_each(|(name, about)| console::print(format_args!("{name:width$}  {about}")))
        };
    }
    let scene = recipe.scene()?;
    recipe.files_for_update()?.write_all("-o", &args.output, &["toml"])?;
    // A stored scene may be put to any use.
    recipe.review([&scene], Product::ALL, console::context());
    for path in &args.output {
        file::write(path, |output| output.write_all(scene.for_storing_at(path).to_commented_toml().as_bytes()))?;
    }
    if args.json {
        console::print_json(&scene)
    } else if args.output.is_empty() {
        console::print(scene.to_commented_toml().trim_end())
    } else {
        Ok(())
    }
}

//! The `view` command. `model` holds what the viewer does, and `ui` draws it with egui.

#[cfg(feature = "viewer")]
mod model;
#[cfg(feature = "viewer")]
mod ui;

use std::path::PathBuf;

use crate::Result;

use crate::cli::backend::BackendFlags;
use crate::cli::flags::SceneFlags;

/// Explore a scene in a window
///
/// Drag to orbit, scroll to zoom, and click to draw a photon's path. It needs a display, and a build that has the
/// viewer. A build that lacks it says how to get one.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  gullstrand view
  gullstrand view --preset m87 --split
  gullstrand view --camera rain --radius 6 --sky stars -o fall.png")]
pub struct Args {
    #[command(flatten)]
    scene: SceneFlags,
    #[command(flatten)]
    device: BackendFlags,
    /// Start with the mimic beside Kerr
    #[arg(long, help_heading = "Window")]
    split: bool,
    /// The .png, .jpg, .npy, .fits or .exr file that Save writes, beside its scene. A name that is taken gets a number
    #[arg(short, long, value_name = "FILE", default_value = "view.png", help_heading = "Window")]
    output: PathBuf,
}

#[cfg(feature = "viewer")]
pub fn run(args: Args) -> Result<()> {
    let recipe = args.scene.recipe("disk")?;
    let scene = recipe.scene()?;
    // The window can save the scene, which may then be put to any use.
    recipe.review([&scene], crate::scene::Product::ALL, crate::cli::console::context());
    let is_overruled = args.split && recipe.sets("spacetime.kind");
    crate::cli::console::warn_idle(is_overruled, "spacetime.kind", "--split shows both spacetimes");
    let session = model::Session::new(scene, args.split);
    crate::file::check_output(&args.output, crate::Renderer::EXTENSIONS)?;
    ui::open(session, &args.device, args.output)
}

#[cfg(not(feature = "viewer"))]
pub fn run(_: Args) -> Result<()> {
    Err(crate::Error::Failed(
        "this build has no viewer; to get it, install again from gullstrand's source folder, with `pip install . -C \
         build-args=\"--features viewer\"` or `cargo install --path . --features viewer`. `gullstrand render` writes the \
         same pictures to files"
            .into(),
    ))
}

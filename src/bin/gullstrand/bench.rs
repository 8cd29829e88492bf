//! The `bench` command.

use gullstrand::{Error, Result};

/// Not built yet.
#[derive(clap::Args)]
pub struct Args {}

pub fn run(_: Args) -> Result<()> {
    Err(Error::Failed("`bench` is not built yet".into()))
}

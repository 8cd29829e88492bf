//! The scenes that are built in.

use super::Scene;
use crate::error::choices;
use crate::{Error, Result};

macro_rules! presets {
    ($($name:literal),*) => {
        &[$(($name, include_str!(concat!("../../assets/presets/", $name, ".toml")))),*]
    };
}

const PRESETS: &[(&str, &str)] = presets![
    "disk", "shadow", "lensing", "rings", "m87", "sgra", "hotspot", "gold-1", "gold-2", "gold-3", "gold-4", "gold-5"
];

impl Scene {
    /// The name of each preset, and a line that says what it shows.
    pub fn presets() -> impl Iterator<Item = (&'static str, &'static str)> {
        PRESETS.iter().map(|(name, text)| (*name, text.lines().next().unwrap_or("").trim_start_matches("# ")))
    }

    /// The preset called `name`.
    pub fn preset(name: &str) -> Result<Self> {
        let Some((_, text)) = PRESETS.iter().find(|(known, _)| known.eq_ignore_ascii_case(name.trim())) else {
            let choices = choices(name, PRESETS.iter().map(|preset| preset.0));
            return Err(Error::input(format!("the preset `{name}` is unknown; {choices}")));
        };
        Self::from_toml(text)
    }
}

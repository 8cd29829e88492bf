//! The scenes that are built in.

use super::Scene;
use crate::error::choices;
use crate::named::place_among;
use crate::{Error, Result};

macro_rules! presets {
    ($($name:literal),*) => {
        &[$(($name, include_str!(concat!("../../assets/presets/", $name, ".toml")))),*]
    };
}

const PRESETS: &[(&str, &str)] = presets![
    "disk",
    "cinema",
    "shadow",
    "lensing",
    "rings",
    "m87",
    "sgra",
    "hotspot",
    "flow",
    "m87-riaf",
    "sgra-riaf",
    "gold-1",
    "gold-2",
    "gold-3",
    "gold-4",
    "gold-5"
];

impl Scene {
    /// The name of each preset, and a line that says what it shows.
    pub fn presets() -> impl Iterator<Item = (&'static str, &'static str)> {
        PRESETS.iter().map(|(name, text)| (*name, text.lines().next().unwrap_or("").trim_start_matches("# ")))
    }

    /// The preset called `name`.
    pub fn preset(name: &str) -> Result<Self> {
        let names = PRESETS.iter().map(|preset| preset.0);
        let Some(place) = place_among(name, names.clone()) else {
            let choices = choices(name, names);
            return Err(Error::input(format!("the preset `{name}` is unknown; {choices}")));
        };
        Self::from_toml(PRESETS[place].1)
    }
}

//! The exact shadows of a few scenes, side by side.

use std::fmt;
use std::io::Write;
use std::path::Path;

use super::{Axis, Sweep};
use crate::figure::{Figure, overlaid_edges};
use crate::scene::{Product, Recipe};
use crate::shadow::Report;
use crate::{Context, Error, Result, Scene, file};

/// The shadow at every point of a small sweep. It prints as each one's [`Report`], and serialises as a list of them.
#[derive(Clone, Debug, serde::Serialize)]
#[serde(transparent)]
pub struct Shadows {
    reports: Vec<Report>,
    #[serde(skip)]
    sweep: Sweep,
    #[serde(skip)]
    scenes: Vec<Scene>,
}

impl Shadows {
    /// The most curves that a figure can tell apart.
    pub const MAX_CURVES: usize = 14;
    /// The most shadows.
    pub const MAX: usize = 10_000;

    /// The shadows of the recipe's scene at every combination of the axes' values.
    pub fn from_recipe(recipe: &Recipe, axes: Vec<Axis>) -> Result<Self> {
        let sweep = Sweep::from_recipe(recipe, axes)?;
        let scenes = sweep.scenes("a list of shadows", Self::MAX)?;
        if scenes.iter().any(|scene| scene.theta_g().is_some() != scenes[0].theta_g().is_some()) {
            return Err(Error::input("only some of the scenes have a size on the sky; give it to all or to none"));
        }
        Ok(Self { reports: scenes.iter().map(Report::of).collect::<Result<_>>()?, sweep, scenes })
    }

    /// Warns of each setting of the recipe, and each key that varies, that has no effect on the `product`.
    pub fn review(&self, recipe: &Recipe, product: Product, context: &Context) -> Result<()> {
        self.reports.iter().flat_map(Report::warnings).for_each(|warning| context.warn(warning));
        recipe.review(&self.scenes, &[product], context);
        self.sweep.review_keys(recipe, &self.scenes, &[product], context)
    }

    /// The edges over each other, and how far each lies from its own centre.
    pub fn figure(&self) -> Result<Figure> {
        let count = self.scenes.len();
        if count > Self::MAX_CURVES {
            return Err(Error::input(format!(
                "--vary gives {count} curves, and a figure holds at most {}",
                Self::MAX_CURVES
            )));
        }
        self.scenes.iter().try_for_each(|scene| scene.required_shadow().map(drop))?;
        let labelled = self.scenes.iter().enumerate().map(|(point, scene)| (self.sweep.label(point, scene), scene));
        Ok(overlaid_edges(labelled, &self.sweep.shared_label()))
    }

    /// Writes `rows` points of each edge as [`Scene::write_shadow_csv`] does, after a column for each key that varies.
    pub fn write_csv(&self, path: impl AsRef<Path>, rows: usize) -> Result<()> {
        let heading = self.scenes[0].shadow_heading(rows)?;
        self.scenes.iter().try_for_each(|scene| scene.required_shadow().map(drop))?;
        file::write(path.as_ref(), |output| {
            writeln!(output, "{},{heading}", self.sweep.keys().collect::<Vec<_>>().join(","))?;
            for scene in &self.scenes {
                // A cell holds the scene's own number, in the key's unit and without it.
                let cell = |key: &str| scene.get(key).ok().flatten().unwrap_or_default() + ",";
                scene.write_shadow_rows(output, &self.sweep.keys().map(cell).collect::<String>(), rows)?;
            }
            Ok(())
        })
    }
}

impl fmt::Display for Shadows {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.reports.iter().map(Report::to_string).collect::<Vec<_>>().join("\n\n"))
    }
}

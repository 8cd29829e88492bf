//! The files that `fit` writes.

use std::path::{Path, PathBuf};

use crate::eht::fit::{Candidate, Fit};
use crate::figure::Figure;
use crate::file::{self, with_suffix};
use crate::scene::Recipe;
use crate::{Error, Result};

use super::Args;

const EXTENSIONS: &[&str] = &["toml", "csv", "png", "svg", "pdf", "json"];

/// One file to write.
pub struct Target {
    path: PathBuf,
    /// Its extension, or `corner` for a corner plot.
    content: &'static str,
    /// The place of the candidate whose fit it holds, or `None` for the best fit.
    pub candidate: Option<usize>,
    /// The place of the one day that it shows.
    day: Option<usize>,
}

impl Args {
    /// Every file that will be written, once none is found to clash. `days` are those that have their own gas.
    pub(super) fn targets(&self, recipe: &Recipe, candidates: &[Candidate], days: &[f64]) -> Result<Vec<Target>> {
        // The best scene may bring the scene that it started from up to date, but no other output may replace that.
        let mut files = recipe.files_for_update()?;
        self.data.add_inputs(&mut files)?;
        self.rank.iter().filter(|name| Path::new(name).is_file()).try_for_each(|path| files.read("--rank", path))?;
        let mut inputs = recipe.files()?;
        for path in candidates.iter().filter_map(|candidate| candidate.options.checkpoint.as_ref()) {
            files.write("--checkpoint", path, &["checkpoint"])?;
        }
        let mut targets = Vec::new();
        let mut add = |flag, path: PathBuf, extensions, candidate, day| {
            let extension = files.write(flag, &path, extensions)?;
            let content = if flag == "--corner" { "corner" } else { extension };
            if self.steps == Some(0) && ["corner", "csv"].contains(&content) {
                return Err(Error::input(format!("{} needs the posterior, but --steps is 0", path.display())));
            }
            if content != "toml" {
                inputs.write(flag, &path, extensions)?;
            }
            targets.push(Target { path, content, candidate, day });
            Ok(content)
        };
        let each = (0..candidates.len()).filter(|_| candidates.len() > 1).map(Some);
        for candidate in [None].into_iter().chain(each) {
            for (flag, paths, extensions) in
                [("-o", &self.output, EXTENSIONS), ("--corner", &self.corner, Figure::EXTENSIONS)]
            {
                for path in paths {
                    let path =
                        candidate.map_or_else(|| path.clone(), |place| with_suffix(path, &candidates[place].name));
                    let content = add(flag, path.clone(), extensions, candidate, None)?;
                    for (day, mjd) in days.iter().enumerate().filter(|_| !["corner", "csv", "json"].contains(&content))
                    {
                        add(flag, with_suffix(&path, &mjd.to_string()), extensions, candidate, Some(day))?;
                    }
                }
            }
        }
        Ok(targets)
    }
}

impl Target {
    pub fn save(&self, fit: &Fit, answer: &impl serde::Serialize) -> Result<()> {
        let path = &self.path;
        match (self.content, &fit.posterior, self.day.map(|day| &fit.days[day])) {
            ("toml", _, Some(day)) => day.save_scene(path),
            ("toml", _, None) => fit.save_scene(path),
            ("json", ..) => file::write_json(path, answer),
            ("csv", Some(posterior), _) => posterior.save_csv(path),
            ("corner", Some(posterior), _) => Figure::corner(posterior).save(path),
            (_, _, Some(day)) => Figure::observation(&day.model, &day.residuals).save(path),
            _ => Figure::observation(&fit.model, &fit.residuals).save(path),
        }
    }
}

//! Saving what the window shows, as pictures and scenes.

use std::io::Write;
use std::path::{Path, PathBuf};

use crate::render::Request;
use crate::{Context, Error, Renderer, Result, Scene, file};

/// The files of one pane.
struct PaneFiles<'a> {
    scene: &'a Scene,
    picture: PathBuf,
    toml: PathBuf,
}

/// Renders each valid pane as `render` would, writes its scene beside it, and gives the files. Nothing is overwritten:
/// names that are taken get a number. If no pane is valid, the first one's refusal is the error.
pub fn save(renderer: &Renderer, panes: &[Scene], name: &Path) -> Result<Vec<PathBuf>> {
    let valid: Vec<_> = panes.iter().filter(|scene| scene.validate().is_ok()).collect();
    if valid.is_empty() {
        panes.iter().try_for_each(Scene::validate)?;
    }
    file::check_output(name, Renderer::EXTENSIONS)?;
    let is_split = panes.len() > 1;
    let numbered = |number| valid.iter().map(|scene| PaneFiles::new(scene, name, number, is_split)).collect::<Vec<_>>();
    let free = (1..u32::MAX).map(numbered).find(|files| !files.iter().any(PaneFiles::are_taken));
    let files = free.ok_or_else(|| Error::input(format!("every name like {} is taken", name.display())))?;

    let requests: Vec<_> = files.iter().map(|pane| Request::new(pane.scene).files(&[&pane.picture])).collect();
    // Nothing cancels a save, and the window has shown the remarks on these scenes already.
    let renderings = renderer.render(&requests, &Context::new());
    // A picture that was written gets its scene even if another pane has failed.
    let outcomes: Vec<_> =
        files.iter().zip(renderings).map(|(pane, made)| made.and_then(|_| pane.write_toml())).collect();
    outcomes.into_iter().collect::<Result<()>>()?;
    Ok(files.into_iter().flat_map(|pane| [pane.picture, pane.toml]).collect())
}

impl<'a> PaneFiles<'a> {
    /// The files of the save with this `number`, counted from 1. In a split view they also name their spacetime.
    fn new(scene: &'a Scene, name: &Path, number: u32, is_split: bool) -> Self {
        let mut stem = name.file_stem().unwrap_or_default().to_owned();
        if number > 1 {
            stem.push(format!("-{number}"));
        }
        if is_split {
            stem.push(format!("-{}", scene.spacetime.kind));
        }
        let stem = name.with_file_name(stem);
        let picture = stem.with_added_extension(name.extension().unwrap_or_default());
        Self { scene, picture, toml: stem.with_added_extension("toml") }
    }

    /// Whether either name belongs to a file, to a link, or to the scene's panorama. The panorama counts even while its
    /// file is missing, or the saved scene would show its own picture as its sky.
    fn are_taken(&self) -> bool {
        let absolute = |path: &Path| std::path::absolute(path).ok();
        let panorama = self.scene.sky.file.as_deref().and_then(absolute);
        let is_taken =
            |path: &Path| path.symlink_metadata().is_ok() || (panorama.is_some() && absolute(path) == panorama);
        is_taken(&self.picture) || is_taken(&self.toml)
    }

    fn write_toml(&self) -> Result<()> {
        let text = self.scene.for_storing_at(&self.toml).to_toml();
        file::write(&self.toml, |output| output.write_all(text.as_bytes()))
    }
}

#[cfg(test)]
mod tests {
    use crate::Backend;
    use crate::scene::{Size, SkyKind};

    use super::*;

    #[test]
    fn a_save_never_takes_the_panoramas_name() {
        let folder = tempfile::tempdir().unwrap();
        let path = |name: &str| folder.path().join(name);
        let renderer = Renderer::new(Backend::Cpu).unwrap();
        let mut scene = Scene::default();
        scene.image.size = Size::square(8);
        scene.sky.file = Some(path("sky.png"));
        let saved = save(&renderer, &[scene.clone()], &path("sky.png")).unwrap();
        assert_eq!(saved, [path("sky-2.png"), path("sky-2.toml")]);

        image::RgbImage::from_pixel(8, 4, image::Rgb([0, 150, 0])).save(path("sky.png")).unwrap();
        let panorama = std::fs::read(path("sky.png")).unwrap();
        scene.sky.kind = SkyKind::Panorama;
        let saved = save(&renderer, &[scene], &path("sky.png")).unwrap();
        assert_eq!(saved, [path("sky-3.png"), path("sky-3.toml")]);
        assert_eq!(std::fs::read(path("sky.png")).unwrap(), panorama);
    }
}

//! Saving what the window shows, as pictures and scenes.

use std::io::Write;
use std::path::{Path, PathBuf};

use gullstrand::{Renderer, Result, Scene, file};

/// Renders each valid pane as `render` would, writes its scene beside it, and gives the files. Nothing is overwritten:
/// names that are taken get a number. If no pane is valid, the first one's refusal is the error.
pub fn save(renderer: &Renderer, panes: &[Scene], name: &Path) -> Result<Vec<PathBuf>> {
    let valid: Vec<_> = panes.iter().filter(|scene| scene.validate().is_ok()).collect();
    if valid.is_empty() {
        panes.iter().try_for_each(Scene::validate)?;
    }
    file::check_output(name, Renderer::EXTENSIONS)?;
    let names = |number: u32| -> Vec<PathBuf> {
        let files = |scene: &&Scene| {
            let mut file = name.file_stem().unwrap_or_default().to_owned();
            if number > 1 {
                file.push(format!("-{number}"));
            }
            if panes.len() > 1 {
                file.push(format!("-{}", scene.spacetime.kind));
            }
            let stem = name.with_file_name(file);
            [stem.with_added_extension(name.extension().unwrap_or_default()), stem.with_added_extension("toml")]
        };
        valid.iter().flat_map(files).collect()
    };
    let files = (1..u32::MAX).map(names).find(|files| !files.iter().any(|file| file.exists())).unwrap_or_default();
    for (scene, [picture, text]) in valid.iter().zip(files.as_chunks::<2>().0) {
        renderer.save(scene, &[picture])?;
        file::write(text, |output| output.write_all(scene.for_storing_at(text).to_toml().as_bytes()))?;
    }
    Ok(files)
}

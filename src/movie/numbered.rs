//! Frames as numbered PNG files.

use std::path::{Path, PathBuf};

use crate::{Error, Picture, Result, Scene, file};

/// The names `folder/{before}{number}{after}`.
pub(super) struct Numbered {
    folder: PathBuf,
    before: String,
    /// The number is padded with zeros to this many digits.
    digits: usize,
    after: String,
}

impl Numbered {
    /// The series that `path` names, if it is a folder or its name holds `%d` or `%04d`, as for ffmpeg.
    pub fn of(path: &Path, frames: usize) -> Option<Self> {
        if path.is_dir() || path.to_string_lossy().ends_with(std::path::is_separator) {
            let digits = (frames - 1).to_string().len().max(4);
            return Some(Self { folder: path.into(), before: "frame-".into(), digits, after: ".png".into() });
        }
        let name = path.file_name()?.to_str()?;
        name.match_indices('%').find_map(|(place, _)| {
            let (digits, after) = name[place + 1..].split_once('d')?;
            // In `50%done` and `my%20disk` the d starts a word. A width such as `04` is a pattern whatever follows.
            let letters = after.chars().take_while(|letter| letter.is_alphabetic()).count();
            let is_percentage = name[..place].ends_with(|last: char| last.is_ascii_digit());
            let starts_word = letters > 1 || letters == 1 && (is_percentage || !digits.is_empty());
            if starts_word && !digits.starts_with('0') {
                return None;
            }
            let digits: u8 = if digits.is_empty() { 1 } else { digits.parse().ok()? };
            Some(Self {
                folder: path.parent()?.into(),
                before: name[..place].into(),
                digits: digits.into(),
                after: after.into(),
            })
        })
    }

    /// The path of one frame.
    pub fn path(&self, frame: usize) -> PathBuf {
        self.folder.join(format!("{}{frame:0digits$}{}", self.before, self.after, digits = self.digits))
    }

    /// Writes one frame, which carries its `scene`.
    pub fn write(&self, frame: usize, scene: &Scene, picture: &mut Picture) -> Result<()> {
        let path = self.path(frame);
        picture.scene = Some(scene.for_storing_at(&path).to_toml());
        file::write(&path, |output| picture.write_png(output))
    }

    /// Refuses names that are not a PNG's, and makes the folder.
    pub fn prepare(&self, frames: usize) -> Result<()> {
        let last = self.path(frames - 1);
        if !self.after.to_lowercase().ends_with(".png") {
            return Err(Error::input(format!("numbered frames are PNGs, so {} must end in .png", last.display())));
        }
        std::fs::create_dir_all(&self.folder)
            .map_err(|error| Error::input(format!("cannot make the folder {}: {error}", self.folder.display())))?;
        file::check_output(&last, &["png"]).map(drop)
    }
}

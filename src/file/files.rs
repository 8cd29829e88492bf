//! The list of all that one job reads and writes, which refuses a clash before any work is done.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use super::output::check_output;
use super::paths::resolved;
use crate::{Error, Result};

/// The inputs and outputs of one job. It refuses an output that would replace an input or another output, under
/// whatever name and in whichever order they are added.
///
/// ```
/// use gullstrand::file::Files;
///
/// let mut files = Files::new();
/// files.read("--points", "rays.csv")?;
/// assert!(files.write("-o", "./rays.csv", &["csv"]).is_err());
/// # Ok::<(), gullstrand::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Files {
    entries: HashMap<Identity, Entry>,
}

#[derive(Clone, Debug)]
struct Entry {
    /// What the file was given as, for messages: a flag, or words such as "the scene".
    role: String,
    path: PathBuf,
    is_output: bool,
}

/// What two names of one file have in common.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Identity {
    /// The device and the number of a file that exists. Unlike a path, these see through mounts and letter case.
    #[cfg(unix)]
    Node(u64, u64),
    Path(PathBuf),
}

impl Identity {
    fn of(path: &Path) -> Self {
        #[cfg(unix)]
        if let Ok(file) = path.metadata() {
            use std::os::unix::fs::MetadataExt;
            return Self::Node(file.dev(), file.ino());
        }
        let path = resolved(path);
        // The usual file systems of macOS and Windows ignore letter case.
        let ignores_case = cfg!(any(target_os = "macos", windows));
        Self::Path(if ignores_case { path.to_string_lossy().to_lowercase().into() } else { path })
    }
}

impl Files {
    /// A job with no files yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds an input. Messages say that it was given as `role`.
    pub fn read(&mut self, role: &str, path: impl AsRef<Path>) -> Result<()> {
        self.add(Entry { role: role.into(), path: path.as_ref().into(), is_output: false })
    }

    /// Adds an output, and returns the one of `extensions` that it has. A path that cannot be written is refused.
    pub fn write<'a>(&mut self, role: &str, path: impl AsRef<Path>, extensions: &[&'a str]) -> Result<&'a str> {
        self.reserve(role, path.as_ref())?;
        check_output(path.as_ref(), extensions)
    }

    /// Adds several outputs as [`write`](Self::write) does, and returns the extension of each.
    pub fn write_all<'a>(
        &mut self,
        role: &str,
        paths: &[impl AsRef<Path>],
        extensions: &[&'a str],
    ) -> Result<Vec<&'a str>> {
        paths.iter().map(|path| self.write(role, path, extensions)).collect()
    }

    /// Adds an output whose folder may not exist yet.
    pub(crate) fn reserve(&mut self, role: &str, path: &Path) -> Result<()> {
        self.add(Entry { role: role.into(), path: path.into(), is_output: true })
    }

    fn add(&mut self, entry: Entry) -> Result<()> {
        let identity = Identity::of(&entry.path);
        let Some(earlier) = self.entries.get(&identity) else {
            self.entries.insert(identity, entry);
            return Ok(());
        };
        let (output, other) = if entry.is_output { (&entry, earlier) } else { (earlier, &entry) };
        let name = output.path.display();
        let also_as = if other.path == output.path { String::new() } else { format!(" (as {})", other.path.display()) };
        match (output.is_output, other.is_output) {
            (false, _) => Ok(()),
            (true, false) => Err(Error::input(format!(
                "{name} is given as {}{also_as}, and would be replaced; write to another name",
                other.role
            ))),
            (true, true) => Err(Error::input(format!(
                "{name} is named twice as an output{also_as}, by {} and by {}; give each its own name",
                other.role, output.role
            ))),
        }
    }
}

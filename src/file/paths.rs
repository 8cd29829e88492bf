//! Working with the names of files.

use std::path::{Component, Path, PathBuf};

/// The folder that holds `path`. For a bare name it is the current one.
pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// The absolute form of `path` with its symbolic links followed, as far as it exists yet.
pub(crate) fn resolved(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| match path.file_name() {
        Some(name) => resolved(folder_of(path)).join(name),
        None => std::path::absolute(path).unwrap_or_else(|_| path.to_owned()),
    })
}

/// The way from `folder` to `file`, with `/` between its parts so that every system reads it.
/// It is `None` if there is no such way, as between two drives, or if a name is not Unicode.
pub(crate) fn relative(file: &Path, folder: &Path) -> Option<String> {
    // A link keeps its own name, since that is the file which the user would take along.
    let file = resolved(folder_of(file)).join(file.file_name()?);
    let folder = resolved(folder);
    let shared = file.components().zip(folder.components()).take_while(|(ours, theirs)| ours == theirs).count();
    let up = folder.components().skip(shared).map(|_| Component::ParentDir);
    let parts: Option<Vec<&str>> =
        up.chain(file.components().skip(shared)).map(|part| part.as_os_str().to_str()).collect();
    parts.filter(|_| shared > 0).map(|parts| parts.join("/"))
}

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

/// The files that `text` names. A `*` in its last part stands for any letters, and the matches are in the order of their
/// names, with a shorter one first so that `dump_9` comes before `dump_10`.
pub(crate) fn matching(text: &str) -> crate::Result<Vec<String>> {
    let path = Path::new(text);
    let Some(pattern) = path.file_name().and_then(|name| name.to_str()).filter(|name| name.contains('*')) else {
        return Ok(vec![text.to_owned()]);
    };
    let fits = |name: &String| {
        let mut parts = pattern.split('*');
        let rest = name.strip_prefix(parts.next().unwrap_or_default());
        let rest = rest.and_then(|rest| rest.strip_suffix(parts.next_back().unwrap_or_default()));
        rest.and_then(|rest| parts.try_fold(rest, |rest, part| Some(rest.split_once(part)?.1))).is_some()
    };
    let entries = std::fs::read_dir(folder_of(path)).into_iter().flatten().flatten();
    let mut names: Vec<String> =
        entries.filter_map(|entry| entry.file_name().into_string().ok()).filter(fits).collect();
    if names.is_empty() {
        return Err(crate::Error::input(format!("no file matches {text}")));
    }
    names.sort_by(|first, second| (first.len(), first).cmp(&(second.len(), second)));
    Ok(names.into_iter().map(|name| path.with_file_name(name).display().to_string()).collect())
}

/// The path with `suffix` added to its name: `best.toml` as `best-kerr.toml`.
pub fn with_suffix(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.file_stem().unwrap_or_default().to_owned();
    name.push(format!("-{suffix}"));
    path.with_file_name(name).with_added_extension(path.extension().unwrap_or_default())
}

//! The library's one error type.

use std::path::{Path, PathBuf};

/// Why a call failed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input is refused. The message names the file or key, the value given and what would be valid.
    #[error("{0}")]
    Input(String),
    /// Writing failed after the path had been accepted, as on a full disk.
    #[error("cannot write {}: {source}", path.display())]
    #[non_exhaustive]
    Write {
        /// The file being written.
        path: PathBuf,
        /// The system's reason.
        source: std::io::Error,
    },
    /// There is no GPU, or it failed.
    #[error("{0}")]
    Device(String),
    /// Any other failure that is not the input's fault.
    #[error("{0}")]
    Failed(String),
}

/// The result of a call that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    /// A refusal of the input.
    pub fn input(message: impl Into<String>) -> Self {
        Self::Input(message.into())
    }

    /// A failure to write `path`.
    pub fn write(path: &Path, source: std::io::Error) -> Self {
        Self::Write { path: path.to_owned(), source }
    }

    /// Whether the input is at fault. The binary then exits with status 2, and otherwise with 1.
    pub fn is_refusal(&self) -> bool {
        matches!(self, Self::Input(_))
    }

    /// Whether this is a refusal of the scene key called `key`. Such a message starts with the key's name.
    pub(crate) fn is_about(&self, key: &str) -> bool {
        matches!(self, Self::Input(message) if message.strip_prefix(key).is_some_and(|rest| rest.starts_with([' ', ':'])))
    }

    /// The same failure, for another of the calls that it has ended.
    pub(crate) fn again(&self) -> Self {
        match self {
            Self::Input(message) => Self::Input(message.clone()),
            Self::Device(message) => Self::Device(message.clone()),
            Self::Write { .. } | Self::Failed(_) => Self::Failed(self.to_string()),
        }
    }

    /// Puts the name of the file or flag that a refusal came from before its message.
    #[must_use]
    pub fn within(self, origin: impl std::fmt::Display) -> Self {
        match self {
            Self::Input(message) => Self::Input(format!("{origin}: {message}")),
            other => other,
        }
    }
}

/// The end of a refusal of `given`: the nearest of `choices` if one is close, then all of them.
pub(crate) fn choices<'a>(given: &str, choices: impl IntoIterator<Item = &'a str>) -> String {
    let choices: Vec<&str> = choices.into_iter().collect();
    let distance = |choice: &&str| strsim::damerau_levenshtein(&given.to_lowercase(), choice);
    let nearest = choices.iter().copied().min_by_key(distance).filter(|choice| distance(choice) <= choice.len() / 3);
    let hint = nearest.map_or_default(|choice| format!("did you mean `{choice}`? "));
    format!("{hint}choose from {}", choices.join(", "))
}

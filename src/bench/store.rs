//! Reading and writing the benchmark's results.

use std::fmt;
use std::path::Path;

use super::results::Results;
use crate::{Error, Result, file};

/// A device's results take a few kB, so a file larger than this holds something else, and is not read into memory.
const MAX_FILE_BYTES: u64 = 1 << 24;

impl Results {
    /// The extensions that [`save`](Self::save) writes.
    pub const EXTENSIONS: &[&str] = &["json", "png", "svg", "pdf"];

    /// Reads saved results.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let refuse =
            |cause: &dyn fmt::Display| Error::input(format!("{} holds no results of `bench`: {cause}", path.display()));
        let value: serde_json::Value =
            serde_json::from_str(&file::text::read(path, MAX_FILE_BYTES)?).map_err(|error| refuse(&error))?;
        // The version is read first, so that a newer file is refused for that, and not for a field that it has changed.
        match value["version"].as_u64() {
            Some(version) if version > u64::from(Self::FORMAT_VERSION) => Err(Error::input(format!(
                "{} has format version {version}, and this gullstrand reads up to {}",
                path.display(),
                Self::FORMAT_VERSION
            ))),
            _ => serde_json::from_value(value).map_err(|error| refuse(&error)),
        }
    }

    /// Writes the results as JSON, or their chart as PNG, SVG or PDF.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        match file::check_output(path.as_ref(), Self::EXTENSIONS)? {
            "json" => file::write(path.as_ref(), |output| Ok(serde_json::to_writer_pretty(output, self)?)),
            _ => self.chart().save(path),
        }
    }
}

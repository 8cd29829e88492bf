//! Reading a dataset from a file of either format, and saving one.

use std::path::Path;

use super::dataset::Dataset;
use super::{listing, uvfits};
use crate::file::{self, fits};
use crate::{Error, Result};

impl Dataset {
    /// Reads uvfits, or the EHT's `.csv` or `.txt` listing. The content decides which, not the extension.
    ///
    /// Remarks about the file come out of [`Observation::warnings`](super::Observation::warnings).
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        Self::parse(&path.display().to_string(), file::read(path, file::MAX_INPUT_BYTES)?)
    }

    /// As [`read`](Self::read), from a file's content. Messages and tables call the file `name`.
    pub fn parse(name: &str, bytes: Vec<u8>) -> Result<Self> {
        if bytes.is_empty() {
            return Err(Error::input(format!("{name} is empty; it must be uvfits, or a listing of visibilities")));
        }
        // A binary file that is named as uvfits is best refused as a damaged one, and not as a listing.
        let is_damaged_uvfits = || name.to_lowercase().contains(".uvf") && bytes.contains(&0);
        let dataset = if fits::is_fits(&bytes) || is_damaged_uvfits() {
            uvfits::read(name, &bytes).map_err(|error| error.within(name))?
        } else {
            listing::read(name, bytes)?
        };
        if dataset.rows.is_empty() {
            let need = "each needs two stations, finite values, and a weight or sigma above 0";
            let remarks: String = dataset.warnings.iter().map(|warning| format!("; {warning}")).collect();
            return Err(Error::input(format!(
                "{name} has no usable rows among its {}: {need}{remarks}",
                dataset.flagged
            )));
        }
        Ok(dataset)
    }

    /// Writes uvfits in the layout of the EHT's releases, whole or not at all. Each band becomes an IF, and each
    /// subarray has its own table of stations.
    pub fn save_uvfits(&self, path: impl AsRef<Path>) -> Result<()> {
        uvfits::save(self, path.as_ref())
    }
}

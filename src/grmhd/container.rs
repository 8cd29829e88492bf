//! Reading the datasets of an HDF5 file, without trusting their sizes.

use std::path::Path;

use hdf5_pure::{DType, Dataset, Datatype, DatatypeByteOrder, File, Layout};

use crate::{Error, Result};

/// A dataset of the header has no more than this many bytes.
const MOST_SMALL_BYTES: u64 = 1 << 16;
/// Deflate cannot shrink data by more than this factor.
const MOST_COMPRESSION: u64 = 1032;

pub(super) struct Container {
    file: File,
    bytes: u64,
}

/// What `read` gives. The HDF5 reader's error, or its panic at a file that makes no sense, is put down to `what`.
fn guarded<T>(what: &str, read: impl FnOnce() -> Result<T, hdf5_pure::Error>) -> Result<T> {
    match std::panic::catch_unwind(std::panic::AssertUnwindSafe(read)) {
        Ok(outcome) => outcome.map_err(|error| Error::input(format!("{what} cannot be read: {error}"))),
        Err(_) => Err(Error::input(format!("{what} is damaged"))),
    }
}

impl Container {
    pub fn open(path: &Path) -> Result<Self> {
        let about = path
            .metadata()
            .map_err(|error| Error::input(format!("it cannot be read: {error}; if it has moved, give --snapshot")))?;
        if !about.is_file() || !hdf5_pure::is_hdf5(path).unwrap_or(false) {
            return Err(Error::input("it is not an HDF5 file, as the snapshots of iharm3d are"));
        }
        let file = guarded("it is truncated or damaged, and", || File::open_streaming(path))?;
        let (bytes, promised) = (about.len(), file.superblock().eof_address);
        if bytes < promised {
            return Err(Error::input(format!("it is truncated: it has {bytes} of its {promised} bytes")));
        }
        Ok(Self { file, bytes })
    }

    /// Whether there is a dataset or a group of this name.
    pub fn has(&self, name: &str) -> bool {
        guarded(name, || self.file.dataset(name).map(drop).or_else(|_| self.file.group(name).map(drop))).is_ok()
    }

    fn dataset(&self, name: &str) -> Result<(Dataset, Vec<u64>, u64)> {
        let dataset = guarded(name, || self.file.dataset(name));
        let dataset = dataset.map_err(|_| Error::input(format!("the dataset {name} is missing")))?;
        let (shape, element) = guarded(name, || Ok((dataset.shape()?, dataset.element_size()?)))?;
        let bytes = shape.iter().fold(element, |bytes, length| bytes.saturating_mul(*length));
        Ok((dataset, shape, bytes))
    }

    fn small(&self, name: &str) -> Result<Dataset> {
        let (dataset, shape, bytes) = self.dataset(name)?;
        if bytes > MOST_SMALL_BYTES {
            return Err(Error::input(format!("{name} has the shape {shape:?}, and should be a single value")));
        }
        Ok(dataset)
    }

    /// A dataset that is one finite number.
    pub fn number(&self, name: &str) -> Result<f64> {
        let dataset = self.small(name)?;
        let is_float = matches!(guarded(name, || dataset.dtype())?, DType::F32 | DType::F64);
        let whole = || Ok(dataset.read_i64()?.into_iter().map(|number| number as f64).collect());
        match guarded(name, || if is_float { dataset.read_f64() } else { whole() })?[..] {
            [number] if number.is_finite() => Ok(number),
            ref other => {
                Err(Error::input(format!("{name} is {:?}; it must be one finite number", &other[..other.len().min(4)])))
            }
        }
    }

    /// A dataset of words, in capitals.
    pub fn words(&self, name: &str) -> Result<Vec<String>> {
        let dataset = self.small(name)?;
        let word = |text: String| text.split('\0').next().unwrap_or_default().trim().to_uppercase();
        Ok(guarded(name, || dataset.read_string())?.into_iter().map(word).collect())
    }

    /// A dataset of floats, which the file is large enough to hold.
    pub fn array(&self, name: &'static str) -> Result<Array> {
        let (dataset, shape, bytes) = self.dataset(name)?;
        let (kind, datatype, layout) =
            guarded(name, || Ok((dataset.dtype()?, dataset.datatype()?, dataset.layout()?)))?;
        let (DType::F32 | DType::F64, Datatype::FloatingPoint(float)) = (&kind, datatype) else {
            return Err(Error::input(format!("{name} holds {kind}, and must hold floats of 32 or 64 bits")));
        };
        if matches!(layout, Layout::Contiguous { address: None, .. }) {
            return Err(Error::input(format!("{name} was never written")));
        }
        let is_compressed = guarded(name, || Ok(!dataset.filters()?.is_empty()))?;
        if bytes > self.bytes.saturating_mul(if is_compressed { MOST_COMPRESSION } else { 1 }) {
            return Err(Error::input(format!(
                "{name} has the shape {shape:?}, which a file of {} bytes cannot hold",
                self.bytes
            )));
        }
        // A compressed chunk is inflated whole for every read that touches it, so all its rows are read at once.
        let rows_at_once = match layout {
            Layout::Chunked { chunk_shape, .. } => chunk_shape.first().map_or(1, |rows| *rows.max(&1)),
            _ => 1,
        };
        let is_big_endian = float.byte_order() == DatatypeByteOrder::BigEndian;
        Ok(Array { name, dataset, shape, is_double: kind == DType::F64, is_big_endian, rows_at_once })
    }
}

/// A large dataset, which is read a few rows at a time.
pub(super) struct Array {
    name: &'static str,
    dataset: Dataset,
    pub shape: Vec<u64>,
    is_double: bool,
    is_big_endian: bool,
    rows_at_once: u64,
}

impl Array {
    /// Hands `take` the numbers of each row in turn. A row is all that has one first index.
    pub fn each_row(&self, mut take: impl FnMut(&[f32]) -> Result<()>) -> Result<()> {
        let row_bytes = self.shape[1..].iter().product::<u64>() as usize * if self.is_double { 8 } else { 4 };
        let mut numbers = Vec::new();
        for first in (0..self.shape[0]).step_by(self.rows_at_once as usize) {
            let count = self.rows_at_once.min(self.shape[0] - first);
            let bytes = guarded(self.name, || self.dataset.read_raw_rows(first, count))?;
            if bytes.len() != count as usize * row_bytes {
                return Err(Error::input(format!("{} is truncated at its row {first}", self.name)));
            }
            for row in bytes.chunks(row_bytes) {
                numbers.clear();
                match (self.is_double, self.is_big_endian) {
                    (false, false) => numbers.extend(row.as_chunks().0.iter().map(|own| f32::from_le_bytes(*own))),
                    (false, true) => numbers.extend(row.as_chunks().0.iter().map(|own| f32::from_be_bytes(*own))),
                    (true, false) => {
                        numbers.extend(row.as_chunks().0.iter().map(|own| f64::from_le_bytes(*own) as f32))
                    }
                    (true, true) => numbers.extend(row.as_chunks().0.iter().map(|own| f64::from_be_bytes(*own) as f32)),
                }
                take(&numbers)?;
            }
        }
        Ok(())
    }
}

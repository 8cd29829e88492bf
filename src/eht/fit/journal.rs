//! The record of a fit's finished steps, from which one that was stopped goes on.
//!
//! A fit is a fixed series of steps, and each gives some numbers. A resumed fit takes the same steps again, but reads
//! the numbers of those that are done. So it ends exactly as it would have without the break.
//!
//! The file has one line of text, with the format's version and a checksum of what is being fitted. Each step follows
//! as a count and that many numbers, all as little-endian `f64`. A CRC-32 of all that comes last.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, OnceLock};
use std::time::{Duration, Instant};

use flate2::Crc;

use crate::context::lock;
use crate::{Error, Result, file};

const HEADING: &str = "gullstrand checkpoint";
const VERSION: u32 = 3;
/// The file is written again after this long, or after so many times as long as writing it takes if that is more.
const INTERVAL: Duration = Duration::from_secs(2);
const WORK_A_WRITE: u32 = 50;
const NUMBER_BYTES: usize = size_of::<f64>();

/// What a fit has done so far, and what has stopped it, if anything has.
#[derive(Default)]
pub(super) struct Journal {
    /// Once this is set every point is dark, so the step in hand runs quickly to its end.
    failure: OnceLock<Error>,
    stored: Option<Mutex<Stored>>,
}

/// A journal that is kept in a file.
struct Stored {
    path: PathBuf,
    /// The file's content, without its last checksum.
    bytes: Vec<u8>,
    /// Where in those the next step is.
    next: usize,
    due: Instant,
}

pub(super) fn checksum(bytes: &[u8]) -> u32 {
    let mut crc = Crc::new();
    crc.update(bytes);
    crc.sum()
}

impl Journal {
    /// The journal at `path`, or a new one if there is no such file. `subject` is a checksum of what is being fitted.
    pub fn open(path: &Path, subject: u32) -> Result<Self> {
        let first_line = format!("{HEADING} {VERSION} {subject:08x}\n");
        let mut bytes = first_line.clone().into_bytes();
        if path.exists() {
            let found = file::read(path, file::MAX_INPUT_BYTES)?;
            let refusal = |fault| Error::input(format!("{} {fault}; remove it, or name another", path.display()));
            let whole =
                found.split_last_chunk().filter(|(content, sum)| checksum(content) == u32::from_le_bytes(**sum));
            bytes = match whole {
                _ if !found.starts_with(HEADING.as_bytes()) => return Err(refusal("is not the checkpoint of a fit")),
                None => return Err(refusal("is damaged or cut short")),
                Some((content, _)) if content.starts_with(first_line.as_bytes()) => content.to_vec(),
                Some(_) => {
                    return Err(refusal("is the checkpoint of a fit with other data, settings, back end or version"));
                }
            };
        }
        let mut stored = Stored { path: path.to_owned(), bytes, next: first_line.len(), due: Instant::now() };
        // A file that cannot be written is best found out before the work is done.
        stored.save()?;
        Ok(Self { failure: OnceLock::new(), stored: Some(Mutex::new(stored)) })
    }

    /// Whether some steps are still to be read.
    pub fn is_resuming(&self) -> bool {
        self.stored.as_ref().map(lock).is_some_and(|stored| stored.next < stored.bytes.len())
    }

    /// Stops the fit.
    pub fn fail(&self, error: Error) {
        self.failure.get_or_init(|| error);
    }

    /// Fails if the fit has been stopped.
    pub fn check(&self) -> Result<()> {
        self.failure.get().map_or(Ok(()), |error| Err(error.again()))
    }

    /// The numbers of the next step. They come from `work`, unless that was done before.
    pub fn step(&self, work: &mut dyn FnMut() -> Vec<f64>) -> Result<Vec<f64>> {
        if let Some(numbers) = self.stored.as_ref().and_then(|stored| lock(stored).read()) {
            return Ok(numbers);
        }
        let numbers = work();
        self.check()?;
        if let Some(mut stored) = self.stored.as_ref().map(lock) {
            stored.bytes.extend([numbers.len() as f64].iter().chain(&numbers).flat_map(|number| number.to_le_bytes()));
            stored.next = stored.bytes.len();
            if Instant::now() >= stored.due {
                stored.save()?;
            }
        }
        Ok(numbers)
    }

    /// Writes every step that is finished.
    pub fn save(&self) -> Result<()> {
        self.stored.as_ref().map_or(Ok(()), |stored| lock(stored).save())
    }
}

impl Stored {
    fn read(&mut self) -> Option<Vec<f64>> {
        let (count, rest) = self.bytes[self.next..].as_chunks::<NUMBER_BYTES>().0.split_first()?;
        let numbers = rest.get(..f64::from_le_bytes(*count) as usize)?;
        self.next += NUMBER_BYTES * (1 + numbers.len());
        Some(numbers.iter().copied().map(f64::from_le_bytes).collect())
    }

    fn save(&mut self) -> Result<()> {
        let start = Instant::now();
        file::write(&self.path, |out| {
            out.write_all(&self.bytes)?;
            out.write_all(&checksum(&self.bytes).to_le_bytes())
        })?;
        self.due = Instant::now() + INTERVAL.max(WORK_A_WRITE * start.elapsed());
        Ok(())
    }
}

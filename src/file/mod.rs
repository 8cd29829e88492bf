//! Files in and out: outputs that appear whole or not at all, and inputs as people save them.

pub(crate) mod checksum;
mod files;
pub(crate) mod fits;
mod input;
mod output;
mod paths;
mod remembered;
pub mod table;
pub(crate) mod text;

pub use files::Files;
pub(crate) use input::read_within;
pub use input::{MAX_INPUT_BYTES, read};
pub use output::{Output, abandon_outputs, check_output, write, write_json};
pub(crate) use output::{is_scratch, write_new};
pub use paths::with_suffix;
pub(crate) use paths::{folder_of, matching, relative, resolved};
pub(crate) use remembered::{Remembered, Version, version};

/// Whether a word that may name either a file or something built in, such as a sky or an array, is meant as a file.
pub(crate) fn looks_like_path(word: &str) -> bool {
    word.contains(['.', '/', '\\'])
}

//! Files in and out: outputs that appear whole or not at all, and inputs as people save them.

pub(crate) mod fits;
mod input;
mod output;
pub mod table;
pub(crate) mod text;

pub use input::MAX_INPUT_BYTES;
pub(crate) use input::read;
pub use output::{Output, abandon_outputs, check_output, write};

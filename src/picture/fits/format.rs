//! The cards that are our own, on which the reader and the writer must agree.

use crate::file::fits::Header;
use crate::{Error, Result};

/// The card that holds [`VERSION`].
pub(super) const VERSION_KEY: &str = "GULLSFMT";
/// The version of these cards. It rises only when an older reader would misread a new file.
pub(super) const VERSION: i64 = 1;

/// The axis types of a distant camera's screen in GM/c², whose coordinates the papers call α and β.
///
/// The standard reserves the name BETA for a velocity, and astropy fails on it. Older files have it nonetheless, and
/// all versions of the reader know our axes by the first name alone.
pub(super) const SCREEN_AXES: [&str; 2] = ["ALPHA", "SCREEN_Y"];
/// The axis types of a near camera's view, in degrees.
pub(super) const VIEW_AXES: [&str; 2] = ["VIEW_X", "VIEW_Y"];
/// GM/c² in a header, which holds only ASCII.
pub(super) const GRAVITATIONAL_RADIUS: &str = "GM/c^2";

/// Whether we wrote this header.
pub(super) fn is_ours(header: &Header) -> bool {
    header.text(VERSION_KEY).is_some()
}

/// Refuses a header that a later version wrote.
pub(super) fn check_version(header: &Header) -> Result<()> {
    match header.optional_number(VERSION_KEY)? {
        Some(version) if version > VERSION as f64 => {
            Err(Error::input(format!("{VERSION_KEY} is {version}; this version of gullstrand reads up to {VERSION}")))
        }
        _ => Ok(()),
    }
}

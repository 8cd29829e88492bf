//! Reading an image in whichever format its content shows.

use std::path::Path;

use super::{Image, text};
use crate::file::{self, fits};
use crate::{Error, Result};

/// Whether `bytes` start as a FITS file or one of eht-imaging's text images does.
///
/// eht-imaging's tables of visibilities start with the same five lines as its images, so give 512 bytes or more.
pub(crate) fn is_image(bytes: &[u8]) -> bool {
    fits::is_fits(bytes) || text::is_text_image(bytes)
}

impl Image {
    /// Reads the image in a file, as [`parse`](Self::parse) does.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        Self::parse(&file::read(path, file::MAX_INPUT_BYTES)?).map_err(|error| error.within(path.display()))
    }

    /// Reads the bytes of a [FITS image](Self::from_fits), or of an image in eht-imaging's text format.
    ///
    /// Whatever had to be assumed or changed is in the image's [`warnings`](Self::warnings).
    pub fn parse(bytes: &[u8]) -> Result<Self> {
        if !is_image(bytes) {
            return Err(Error::input(
                "not a FITS file, which starts with `SIMPLE  =`, nor a text image of eht-imaging, which has a line \
                 `# FOVX:`",
            ));
        }
        if fits::is_fits(bytes) { Self::from_fits(bytes) } else { text::parse(bytes) }
    }
}

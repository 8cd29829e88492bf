//! Images as FITS files.

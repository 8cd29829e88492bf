//! The FITS container: cards, headers and data blocks.

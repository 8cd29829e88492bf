//! corner.

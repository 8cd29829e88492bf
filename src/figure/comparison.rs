//! comparison.

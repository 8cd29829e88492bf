//! Visibilities.

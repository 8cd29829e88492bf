//! Gaussian beams.

//! orbit.

//! light_curve.

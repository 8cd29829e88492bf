//! animate.

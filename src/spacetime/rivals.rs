//! The two spacetimes that commands set side by side unless they are told otherwise.

use super::SpacetimeKind;

impl SpacetimeKind {
    /// The mimic and the black hole that it mimics.
    pub const RIVALS: [Self; 2] = [Self::Pglt, Self::Kerr];
}

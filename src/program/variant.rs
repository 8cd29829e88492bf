//! The choices that specialise the kernel.

use super::output::Output;
use crate::scene::{Projection, SkyKind, SourceKind};
use crate::source::SourceTraits;
use crate::spacetime::SpacetimeKind;

/// The choices that a shader is compiled for, in which they are constants. The CPU kernel branches on them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Variant {
    pub spacetime: SpacetimeKind,
    /// Whether a = 0 at every spin, so that the direction of a ray follows a great circle.
    pub spherical: bool,
    /// Whether each step may end by putting the ray back on y′² = U.
    pub stiff: bool,
    /// Whether the tables that a step reads have one piece each, which the shader then finds among the scene's numbers.
    pub sole_pieces: bool,
    /// Whether the camera is at a finite radius.
    pub near: bool,
    pub projection: Projection,
    pub source: SourceKind,
    /// What the source, and the output, ask of the kernel.
    pub traits: SourceTraits,
    /// Whether the source's light is multiplied by the turbulence.
    pub turbulent: bool,
    /// Whether rays carry the plane of their electric vector.
    pub polarised: bool,
    /// Whether the light of gas in the equator is weighted by its pitch angle or its path's length.
    pub weighted: bool,
    pub sky: SkyKind,
    pub output: Output,
}

impl Variant {
    /// Whether a ray on its way to the equator must be followed in more than its radius.
    #[inline(always)]
    pub(crate) fn tracked(&self) -> bool {
        self.traits.tracked() || self.polarised || self.weighted
    }

    /// Whether a tracked ray keeps its Φ and t. One that is tracked only for a magnetic field does not.
    #[inline(always)]
    pub(crate) fn drags(&self) -> bool {
        self.traits.tracked() || self.output == Output::Color
    }
}

//! The choices that specialise the kernel.

use super::output::Output;
use crate::scene::{Projection, SkyKind, SourceKind};
use crate::source::SourceTraits;
use crate::spacetime::SpacetimeKind;

/// The choices that a shader is compiled for, in which they are constants. The CPU kernel branches on them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Variant {
    pub spacetime: SpacetimeKind,
    /// Whether each step ends by putting the ray back on u′² = U.
    pub stiff: bool,
    /// Whether the spacetime has a weak field, in which a ray can be known to escape without being followed.
    pub early_escape: bool,
    /// Whether the speed of plunging gas comes from the polynomial in the uniforms.
    pub polynomial_plunge: bool,
    /// Whether the camera is at a finite radius.
    pub near: bool,
    pub projection: Projection,
    pub source: SourceKind,
    /// What the source, and the output, ask of the kernel.
    pub traits: SourceTraits,
    /// Whether the source's light is multiplied by the turbulence.
    pub turbulent: bool,
    pub sky: SkyKind,
    pub output: Output,
}

//! The choices that specialise the kernel.

use super::source::SourceTraits;
use crate::scene::{Projection, SkyKind, SourceKind};
use crate::spacetime::SpacetimeKind;

/// The crossings that a record describes.
pub(crate) const RECORDED_CROSSINGS: usize = 3;
/// The numbers at the start of a record, which describe the whole ray.
pub(crate) const RAY_COLUMNS: usize = 6;
/// The numbers that describe each crossing.
pub(crate) const CROSSING_COLUMNS: usize = 4;
/// All the numbers in a record.
pub(crate) const RECORD_LENGTH: usize = RAY_COLUMNS + CROSSING_COLUMNS * RECORDED_CROSSINGS;

named_enum! {
    /// What the kernel gives for each ray. Edges are found in the first channel.
    pub(crate) enum Output {
        /// The intensity.
        #[default]
        Intensity = "intensity",
        /// 1 for a ray from the horizon.
        Captured = "captured",
        /// g times a weight, and the weight.
        Redshift = "redshift",
        /// r times a weight, and the weight.
        Radius = "radius",
        /// The intensity less the share of the sky that shows, and then linear red, green and blue.
        Color = "color",
        /// A row of `trace`.
        Record = "record",
    }
}

impl Output {
    /// The numbers that each ray gives.
    pub(crate) fn channels(self) -> usize {
        match self {
            Self::Intensity | Self::Captured => 1,
            Self::Redshift | Self::Radius => 2,
            Self::Color => 4,
            Self::Record => RECORD_LENGTH,
        }
    }

    /// Whether the source plays a part. Otherwise rays pass through it.
    pub(super) fn shows_gas(self) -> bool {
        match self {
            Self::Intensity | Self::Redshift | Self::Radius | Self::Color => true,
            Self::Captured | Self::Record => false,
        }
    }
}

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
    pub sky: SkyKind,
    pub output: Output,
}

//! The sources of light. Each has three files with its name and a line in the list below, and nothing else names it.
//!
//! | file | holds |
//! |---|---|
//! | `src/source/NAME.rs` | Its keys, what it [says of itself](Describe), and its numbers for the kernel. |
//! | `src/kernel/source/NAME.rs` | Its light, as a `Surface`, a `Medium` or a `Plasma`. |
//! | `shaders/source/NAME.wgsl` | The same in WGSL. |

mod declare;
mod describe;
mod outline;
mod page_thorne;
mod plasma;
mod prepare;
mod prepared;

pub(crate) use describe::{Azimuth, Character, Describe, Magnetism, OwnBrightness};
pub(crate) use outline::{Annulus, Outline, SPOT_REACH, Spot};
pub(crate) use prepare::{Prepare, SourceTraits};
pub(crate) use prepared::{AnyPlasma, AnySurface, AnyVolume, Shape, Source};

// Each line has the source's name as a type, its number, its files' name, and the sections of a scene that it declares.
// The numbers are those of the released enum, in which 4 is `None`. A new source takes the next that is free.
declare::sources! {
    surfaces:
        /// An opaque thin disk with Page and Thorne's flux.
        #[default]
        Disk = 0 in disk [disk: Disk],
        /// Transparent gas in the equator, with Johnson's SU profile.
        Rings = 1 in rings [rings: Rings, gas: Gas],
        /// A Gaussian spot on a circular orbit.
        Hotspot = 3 in hotspot [hotspot: Hotspot];
    volumes:
        /// The flow of Gold et al. 2020, which fills the volume and may absorb.
        Flow = 2 in flow [flow: Flow];
    plasmas:
        /// Synchrotron light from a radiatively inefficient accretion flow, whose density and temperature are power laws.
        Riaf = 5 in riaf [riaf: Riaf],
        /// Synchrotron light from a snapshot of a GRMHD simulation.
        Snapshot = 6 in snapshot [snapshot: Snapshot];
}

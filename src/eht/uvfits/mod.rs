//! uvfits, as AIPS Memo 117 defines it.
//!
//! The visibilities are FITS random groups. A group belongs to one baseline at one time. It starts with parameters,
//! such as the time and the stations, and goes on with an array over polarisations, channels and IFs. An IF
//! (intermediate frequency) is a run of evenly spaced channels. Binary tables follow the groups:
//!
//! | table | holds | read by |
//! |---|---|---|
//! | `AIPS AN` | the stations of one subarray | `antennas` |
//! | `AIPS FQ` | the frequency of each IF, in each set-up of the receivers | `frequencies` |
//! | `AIPS SU` | the sources | `sources` |
//! | `AIPS FG` | the data that are marked as bad | `flags` |

mod antennas;
mod axes;
mod extensions;
mod flags;
mod frequencies;
mod parameters;
mod products;
mod read;
mod sources;
mod write;
mod write_tables;

pub(super) use read::read;
pub(super) use write::save;

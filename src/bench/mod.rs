//! A benchmark: fixed workloads, timed on each device and checked against `f64`.
//!
//! A fast wrong picture is worth nothing, so a device gets a rate only for the workloads that it renders rightly.

mod chart;
mod check;
mod measure;
mod results;
mod store;
mod tables;
mod trial;
mod workloads;

pub use measure::{Options, run, run_in_context};
pub use results::{Device, Results, Spread, Timing};
pub use workloads::WORKLOAD_VERSION;

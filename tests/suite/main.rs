//! Tests of the library and the real binary, one module a topic.

mod animate;
mod batches;
mod commands;
mod compare;
mod faults;
mod figures;
mod files;
mod finished;
mod fit;
mod fits;
mod formulas;
mod geodesic;
mod inference;
mod looks;
mod manual;
mod measure;
mod observe;
mod plasma;
mod polarised;
#[path = "../../src/grmhd/sample.rs"]
mod sample;
mod scenes;
mod settings;
mod shadow;
mod slurm;
mod snapshots;
mod spellings;
mod stored;
mod support;
mod sweep;
mod tables;
mod tracer;
mod viewer;

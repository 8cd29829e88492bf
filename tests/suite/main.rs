//! Tests of the library and the real binary, one module a topic.

mod animate;
mod commands;
mod compare;
mod faults;
mod fit;
mod fits;
mod geodesic;
mod manual;
mod measure;
mod observe;
mod scenes;
mod shadow;
mod slurm;
mod stored;
mod support;
mod sweep;
mod tables;
mod tracer;
mod viewer;

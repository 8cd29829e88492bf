//! Tests of the library and the real binary, one module a topic.

mod animate;
mod compare;
mod fit;
mod fits;
mod geodesic;
mod measure;
mod observe;
mod shadow;
mod slurm;
mod support;
mod sweep;
mod tables;
mod viewer;

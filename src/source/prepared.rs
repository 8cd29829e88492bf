//! A source that has been made ready for the kernel, whichever one it is.

use super::prepare::{Prepare, SourceTraits};
use super::{SourceKind, list_sources};
use crate::Result;
use crate::program::Uniforms;
use crate::program::fields::{Field, Fields};
use crate::scene::Scene;
use crate::spacetime::Metric;

/// Where a source's gas lies, which decides how rays gather its light.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    /// There is no gas.
    Empty,
    /// The gas lies in the equator, and a ray meets it at its crossings.
    Surface,
    /// The gas fills space, and a ray marches through it.
    Volume,
    /// The same, and its light is that of hot electrons in a magnetic field.
    Plasma,
}

/// A source that is ready for the kernel.
#[derive(Clone, Debug)]
pub(crate) enum Source {
    Empty,
    Surface(AnySurface),
    Volume(AnyVolume),
    Plasma(AnyPlasma),
}

/// Declares all that the host does differently for each source.
macro_rules! declare_sources {
    (
        surfaces: $($surface:ident in $surface_file:ident),*;
        volumes: $($volume:ident in $volume_file:ident),*;
        plasmas: $($plasma:ident in $plasma_file:ident),*;
    ) => {
        /// One of the sources whose gas lies in the equator.
        #[derive(Clone, Debug)]
        pub(crate) enum AnySurface {
            $($surface(Box<super::$surface_file::Numbers>),)*
        }

        /// One of the sources whose gas fills space.
        #[derive(Clone, Debug)]
        pub(crate) enum AnyVolume {
            $($volume(Box<super::$volume_file::Numbers>),)*
        }

        /// One of the sources of synchrotron light.
        #[derive(Clone, Debug)]
        pub(crate) enum AnyPlasma {
            $($plasma(Box<super::$plasma_file::Numbers>),)*
        }

        declare_sources! {
            $($surface in $surface_file: Surface(AnySurface),)*
            $($volume in $volume_file: Volume(AnyVolume),)*
            $($plasma in $plasma_file: Plasma(AnyPlasma),)*
        }
    };
    ($($kind:ident in $file:ident: $shape:ident($any:ident),)*) => {
        impl SourceKind {
            /// Where its gas lies.
            pub(crate) fn shape(self) -> Shape {
                match self {
                    Self::None => Shape::Empty,
                    $(Self::$kind => Shape::$shape,)*
                }
            }

            /// The text of its own WGSL file.
            pub(crate) fn shader(self) -> &'static str {
                match self {
                    Self::None => "",
                    $(Self::$kind => include_str!(concat!("../../shaders/source/", stringify!($file), ".wgsl")),)*
                }
            }
        }

        impl Source {
            /// Calls [`Prepare::prepare`] of the source of this kind.
            pub(crate) fn prepare(
                kind: SourceKind,
                metric: impl Metric,
                scene: &Scene,
                epoch: f64,
                uniforms: &mut Uniforms,
            ) -> Result<Self> {
                Ok(match kind {
                    SourceKind::None => Self::Empty,
                    $(SourceKind::$kind => {
                        Self::$shape($any::$kind(Box::new(super::$file::Numbers::prepare(metric, scene, epoch, uniforms)?)))
                    })*
                })
            }

            /// The source itself, if there is one.
            fn prepared(&self) -> Option<&dyn Prepare> {
                match self {
                    Self::Empty => None,
                    $(Self::$shape($any::$kind(source)) => Some(&**source),)*
                }
            }
        }
    };
}

list_sources!(declare_sources);

impl Source {
    pub(crate) fn traits(&self) -> SourceTraits {
        self.prepared().map_or(SourceTraits::NO_GAS, Prepare::traits)
    }

    pub(crate) fn cost(&self) -> f64 {
        self.prepared().map_or(1.0, Prepare::cost)
    }

    /// The numbers and switches that the source declares.
    pub(crate) fn fields(&self) -> Vec<Field<'_>> {
        self.prepared().map_or_default(Fields::fields)
    }
}

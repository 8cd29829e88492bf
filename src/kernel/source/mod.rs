//! The light of each source. The modules and the matches here are made from the list in [`crate::source`].

use super::context::Kernel;
use super::electrons::{Electrons, Pace, Place, Plasma};
use super::gathered::Gathered;
#[cfg(test)]
use super::medium::{Gas, Medium, Point};
use super::ray::Ray;
use super::surface::{Emission, Surface};
use super::{empty, march, plasma, surface};
use crate::lanes::Real;
use crate::source::{AnyPlasma, AnySurface, AnyVolume, Prepare, Source, list_sources};
use crate::spacetime::{Metric, Shell};

/// Declares all that the kernel does differently for each source.
macro_rules! dispatch_sources {
    (
        surfaces: $($surface:ident in $surface_file:ident),*;
        volumes: $($volume:ident in $volume_file:ident),*;
        plasmas: $($plasma:ident in $plasma_file:ident),*;
    ) => {
        $(mod $surface_file;)*
        $(mod $volume_file;)*
        $(mod $plasma_file;)*

        // A ray has few crossings, so a match at each costs nothing, and all surfaces share one compiled loop.
        impl Surface for AnySurface {
            #[inline(always)]
            fn covers<M: Metric, F: Real>(&self, kernel: &Kernel<M>, shell: Shell<F>) -> F::Mask {
                match self {
                    $(Self::$surface(source) => source.covers(kernel, shell),)*
                }
            }

            #[inline(always)]
            fn emission<M: Metric, F: Real>(
                &self,
                kernel: &Kernel<M>,
                ray: &Ray<F>,
                shell: Shell<F>,
                hit: F::Mask,
            ) -> Emission<F> {
                match self {
                    $(Self::$surface(source) => source.emission(kernel, ray, shell, hit),)*
                }
            }
        }

        // A sample of plasma is so much work that a match costs nothing there either.
        impl Plasma for AnyPlasma {
            #[inline(always)]
            fn resolving_step<M: Metric, F: Real>(&self, kernel: &Kernel<M>, pace: Pace<F>) -> F {
                match self {
                    $(Self::$plasma(source) => source.resolving_step(kernel, pace),)*
                }
            }

            #[inline(always)]
            fn electrons_at<M: Metric, F: Real>(&self, kernel: &Kernel<M>, place: &Place<F>) -> Electrons<F> {
                match self {
                    $(Self::$plasma(source) => source.electrons_at(kernel, place),)*
                }
            }
        }

        // This lets a test ask the medium of any program.
        #[cfg(test)]
        impl Medium for AnyVolume {
            #[inline(always)]
            fn resolving_step<M: Metric, F: Real>(&self, kernel: &Kernel<M>, ray: &Ray<F>) -> F {
                match self {
                    $(Self::$volume(source) => source.resolving_step(kernel, ray),)*
                }
            }

            #[inline(always)]
            fn gas_at<M: Metric, F: Real>(&self, kernel: &Kernel<M>, start: &Ray<F>, point: Point<F>) -> Gas<F> {
                match self {
                    $(Self::$volume(source) => source.gas_at(kernel, start, point),)*
                }
            }
        }

        /// Follows a new ray as far as the source needs, and sums its light. A medium is sampled many times a ray, so
        /// each has a march compiled for it.
        #[inline(always)]
        pub(super) fn gas_light<M: Metric, F: Real>(kernel: &Kernel<M>, ray: &mut Ray<F>) -> Gathered<F> {
            match &kernel.program.source {
                Source::Empty => empty::gas_light(kernel, ray),
                Source::Surface(source) => surface::gas_light(kernel, source, ray),
                Source::Plasma(source) => plasma::gas_light(kernel, source, ray),
                $(Source::Volume(AnyVolume::$volume(source)) => {
                    march::gas_light(kernel, &**source, Prepare::traits, ray)
                })*
            }
        }
    };
}

list_sources!(dispatch_sources);

//! The results of a function as a list of numbers, in the same order in Rust and in WGSL.

use glam::{DVec2, DVec3};

use super::Lanes;
use crate::kernel::gathered::Gathered;
use crate::kernel::patch::Patch;
use crate::kernel::polarisation::Local;
use crate::kernel::ray::Ray;
use crate::kernel::stepper::{Phase, Quintic};
use crate::lanes::{Mask, Real};

/// The most numbers that one comparison may give.
pub(super) const MOST_NUMBERS: usize = 40;

/// The WGSL side. Each `put` appends to the list that starts at `twin_start` with its length.
pub(super) const WGSL: &str = "
var<private> twin_start: u32;
var<private> twin_count: u32;
fn put(x: f32) {
    twin_count++;
    twin_results[twin_start + twin_count] = x;
    twin_results[twin_start] = f32(twin_count);
}
fn put_flag(x: bool) { put(f32(x)); }
fn put2(x: vec2f) { put(x.x); put(x.y); }
fn put3(x: vec3f) { put2(x.xy); put(x.z); }
fn put4(x: vec4f) { put2(x.xy); put2(x.zw); }
fn put_curve(c: Quintic) { put(value_at(c, 0.3)); put(value_at(c, 0.8)); }
fn put_patch(seen: Patch) { put3(seen.direction); put3(seen.across); put3(seen.up); }
fn put_local(v: Local) { put4(vec4f(v.time, v.outward, v.azimuthal, v.northward)); }
fn put_gathered(g: Gathered) {
    put(g.intensity); put3(g.polarised); put3(g.color); put(g.weighted); put(g.weight); put(g.transmission); put_flag(g.unfinished);
}
fn put_ray(r: Ray) {
    put3(vec3f(r.energy, r.ell, r.carter)); put3(vec3f(r.ae2, r.orbit_rate2, r.weak_rate2)); put3(r.coefficients);
    put_flag(r.passes_throat); put_flag(r.from_far_side); put3(vec3f(r.depth, r.speed, r.steps));
    put(r.turns); put3(r.n); put3(r.dn);
    put4(vec4f(r.tau, r.heading, r.regular_turn, r.regular_lag)); put(r.twist);
}
";

pub(super) trait Numbers {
    fn numbers(self) -> Vec<f32>;
}

/// Implements [`Numbers`] for types, by the list of simpler values that each consists of.
macro_rules! consist_of {
    ($($type:ty: $value:pat => $parts:expr;)*) => {$(
        impl Numbers for $type {
            fn numbers(self) -> Vec<f32> {
                let $value = self;
                $parts.numbers()
            }
        }
    )*};
}

consist_of! {
    Lanes: lanes => lanes.lane(0);
    f32: number => f64::from(number);
    bool: flag => f64::from(flag);
    DVec2: vector => vector.to_array();
    DVec3: vector => vector.to_array();
    Phase<Lanes>: phase => [phase.y, phase.v];
    Quintic<Lanes>: curve => [0.3, 0.8].map(|x| curve.value_at(lanes(x)));
    Local<Lanes>: v => [v.time, v.outward, v.azimuthal, v.northward];
    Patch<Lanes>: seen => [seen.direction, seen.across, seen.up];
    Gathered<Lanes>: g => ((g.intensity, [g.polarised, g.color]), ([g.weighted, g.weight, g.transmission], g.unfinished.any()));
    // `projected` is left out, since it is itself a sum of round-off and small errors.
    Ray<Lanes>: r => [
        [[r.energy, r.ell, r.carter], [r.ae2, r.orbit_rate2, r.weak_rate2], r.coefficients].numbers(),
        [r.passes_throat.any(), r.from_far_side.any()].numbers(),
        ([r.depth, r.speed, r.steps, r.turns], [r.n, r.dn]).numbers(),
        [r.tau, r.heading, r.regular_turn, r.regular_lag, r.twist].numbers(),
    ];
}

impl Numbers for f64 {
    fn numbers(self) -> Vec<f32> {
        vec![self as f32]
    }
}

impl<T: Numbers> Numbers for Vec<T> {
    fn numbers(self) -> Vec<f32> {
        self.into_iter().flat_map(T::numbers).collect()
    }
}

impl<T: Numbers, const N: usize> Numbers for [T; N] {
    fn numbers(self) -> Vec<f32> {
        Vec::from(self).numbers()
    }
}

/// A result that means nothing gives no numbers.
impl<T: Numbers> Numbers for Option<T> {
    fn numbers(self) -> Vec<f32> {
        self.map_or_default(T::numbers)
    }
}

impl<A: Numbers, B: Numbers> Numbers for (A, B) {
    fn numbers(self) -> Vec<f32> {
        [self.0.numbers(), self.1.numbers()].concat()
    }
}

/// `value` in every lane.
pub(super) fn lanes(value: f64) -> Lanes {
    #[cfg(target_arch = "x86_64")]
    let simd = fearless_simd::Level::baseline().as_sse2();
    #[cfg(target_arch = "aarch64")]
    let simd = fearless_simd::Level::baseline().as_neon();
    Lanes::zero(simd.unwrap()).splat(value)
}

//! Choosing, at run time, the widest vector instructions that the processor has.

use std::sync::LazyLock;

use fearless_simd::Level;

/// The environment variable that caps the instructions: `avx2`, or `baseline`.
const CAP: &str = "GULLSTRAND_SIMD";

/// The instructions in use, which are found once.
pub(crate) static LEVEL: LazyLock<Level> = LazyLock::new(|| {
    let best = Level::new();
    match std::env::var(CAP).as_deref() {
        Ok("baseline") => Level::baseline(),
        #[cfg(target_arch = "x86_64")]
        Ok("avx2") => best.as_avx2().map_or(best, Level::Avx2),
        _ => best,
    }
});

/// The name of the instructions that `f32` lanes use.
pub(crate) fn instructions() -> &'static str {
    match *LEVEL {
        #[cfg(target_arch = "x86_64")]
        Level::Avx512(_) => "AVX-512",
        #[cfg(target_arch = "x86_64")]
        Level::Avx2(_) => "AVX2",
        _ if cfg!(target_arch = "aarch64") => "NEON",
        _ => "no vector instructions",
    }
}

/// Evaluates `$body` with `$zero` bound to lanes: four of the widest vectors, or four `f64` if `$double` or if
/// the processor has none worth compiling for.
macro_rules! with_lanes {
    ($double:expr, $zero:ident => $body:expr) => {
        'chosen: {
            if !$double {
                #[cfg(target_arch = "x86_64")]
                with_lanes!(@try 'chosen, [as_avx512, as_avx2], $zero => $body);
                #[cfg(target_arch = "aarch64")]
                with_lanes!(@try 'chosen, [as_neon], $zero => $body);
            }
            let $zero = $crate::lanes::Pair::of($crate::lanes::Pair::of(0.0f64));
            $body
        }
    };
    (@try $label:lifetime, [$($level:ident),*], $zero:ident => $body:expr) => {$(
        if let Some(simd) = $crate::lanes::LEVEL.$level() {
            let $zero = $crate::lanes::Pair::of($crate::lanes::Pair::of($crate::lanes::Vector::zero(simd)));
            break $label ($body);
        }
    )*};
}
pub(crate) use with_lanes;

//! What the passes count for each tile, which is all that the host reads before the pixels are finished.

use super::device::Gpu;
use super::pass::Constants;
use crate::Result;
use crate::render::job::Statistics;

/// The counters of one tile, in the order in which they lie on the device.
#[repr(C)]
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
pub(super) struct Counters {
    /// The invocations that have left a report, whether or not they had a ray to trace.
    reported: u32,
    traced: u32,
    unfinished: u32,
    residual: f32,
    /// The low word of the steps, and the high one.
    steps: [u32; 2],
    /// The pixels at which the picture bends, and those at which it breaks.
    pub bent: u32,
    pub broken: u32,
    findings: u32,
}

/// The flags among the findings: a pixel has light, and a pixel is not finite.
const IS_LIT: u32 = 1;
const HAS_OVERFLOWED: u32 = 2;

/// Gives a shader the place of each counter.
pub(super) fn declare(constants: &mut Constants) {
    macro_rules! places {
        ($($field:ident),*) => {$(
            constants.whole(&stringify!($field).to_uppercase(), std::mem::offset_of!(Counters, $field) / size_of::<u32>());
        )*};
    }
    places!(reported, traced, unfinished, residual, steps, bent, broken, findings);
    constants.whole("IS_LIT", IS_LIT as usize).whole("HAS_OVERFLOWED", HAS_OVERFLOWED as usize);
}

impl Counters {
    pub const WORDS: usize = size_of::<Self>() / size_of::<u32>();

    /// The counters of each tile, from the words that were read.
    pub fn parse(words: &[u32]) -> &[Self] {
        bytemuck::cast_slice(words)
    }

    /// The statistics of a tile for which so many invocations were `ordered`. It is an error if any did not run.
    pub fn statistics(&self, gpu: &Gpu, ordered: usize) -> Result<Statistics> {
        if self.reported as usize != ordered {
            return Err(gpu.failure(format_args!("it returned {} of {ordered} rays", self.reported)));
        }
        let [low, high] = self.steps.map(u64::from);
        Ok(Statistics {
            rays: self.traced.into(),
            steps: high << u32::BITS | low,
            unfinished: self.unfinished.into(),
            residual: self.residual.into(),
        })
    }

    pub fn is_lit(&self) -> bool {
        self.findings & IS_LIT != 0
    }

    pub fn is_finite(&self) -> bool {
        self.findings & HAS_OVERFLOWED == 0
    }
}

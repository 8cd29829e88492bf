//! From linear light, or a place on a colour scale, to the codes of a picture. A GPU does the same in
//! `shaders/passes/paint.wgsl`.

use std::sync::{LazyLock, OnceLock};

use crate::picture::{ColorScale, Colormap, linear_from_srgb, srgb_from_linear};

/// The intervals in the table of sRGB codes. With this many, interpolating in it is right to 16 bits.
const STEPS: usize = 4096;

/// A colour is half bleached when its light is this far above what the picture can show.
pub(super) const BLEACHING: f32 = 5.0;

/// Brings linear red, green and blue within 0 to 1, and keeps their hue.
///
/// The strongest of the three is shown as it is up to half of white, and above that bends smoothly towards 1. The
/// others keep their ratios to it. The light that is so lost bleaches the colour, or a deep red would stay flat however
/// bright it grew. The weakest of the three is bleached last, as on film, for red with an even share of white looks pink.
pub(super) fn compress([red, green, blue]: [&mut [f32]; 3]) {
    // Unlike `f32::max`, this is one instruction.
    let greater = |a: f32, b: f32| if a > b { a } else { b };
    for ((red, green), blue) in red.iter_mut().zip(green).zip(blue) {
        let peak = greater(greater(*red, *green), greater(*blue, 0.5));
        // This meets the straight line at 0.5 with the same slope, and tends to 1.
        let shown = 1.0 - 0.25 / peak;
        let kept = BLEACHING / (BLEACHING + peak - shown);
        let bleached = 1.0 - kept;
        let over_peak = 1.0 / peak;
        for part in [red, green, blue] {
            let ratio = greater(*part * over_peak, 0.0);
            *part = shown * (ratio + (1.0 - ratio) * bleached * (bleached + kept * ratio.sqrt()));
        }
    }
}

/// The entry below `place` in a table that runs from 0 to 1, and how far `place` lies towards the next entry. The table
/// has one spare entry, so that there is a next one at 1 too.
#[inline]
fn bracket(place: f32) -> (usize, f32) {
    let at = place * STEPS as f32;
    let below = (at as i32 as usize).min(STEPS);
    (below, at - below as f32)
}

/// Writes the sRGB code of each light from 0 to 1 into one colour of a row of pixels. `part` is 0 for red, 1 for
/// green and 2 for blue. `lights` is used as scratch space.
pub(super) fn encode(lights: &mut [f32], part: usize, bit_depth: u8, row: &mut [u8]) {
    // The table is indexed by the square root of the light, against which the code is nearly a straight line.
    static CODES: LazyLock<Vec<f32>> = LazyLock::new(|| {
        (0..STEPS + 2).map(|k| srgb_from_linear((k as f64 / STEPS as f64).powi(2)).min(1.0) as f32).collect()
    });
    static BYTES: LazyLock<Vec<u8>> = LazyLock::new(|| CODES.iter().map(|code| (255.0 * code).round() as u8).collect());
    lights.iter_mut().for_each(|light| *light = if *light > 0.0 { *light } else { 0.0 }.sqrt());
    if bit_depth == 16 {
        let codes = &CODES[..STEPS + 2];
        for (pixel, &root) in row.as_chunks_mut::<6>().0.iter_mut().zip(&*lights) {
            let (below, share) = bracket(root);
            let code = codes[below] + share * (codes[below + 1] - codes[below]);
            pixel[2 * part..][..2].copy_from_slice(&((65535.0 * code + 0.5) as u16).to_be_bytes());
        }
    } else {
        // An `f32` above 2²³ has no fraction. So adding that rounds to a whole number and leaves it in the low bits, which
        // is quicker than a conversion.
        let whole = (1 << 23) as f32;
        let bytes = &BYTES[..STEPS + 2];
        for (pixel, &root) in row.as_chunks_mut::<3>().0.iter_mut().zip(&*lights) {
            pixel[part] = bytes[((root * STEPS as f32 + whole).to_bits() as usize & 0xffff).min(STEPS)];
        }
    }
}

/// A colour scale as a table of linear light.
pub(super) struct Palette {
    pub scale: ColorScale,
    pub lights: &'static [[f32; 3]],
}

impl Palette {
    /// The entries, which are far enough apart to be quick to make and close enough to interpolate.
    pub(super) const ENTRIES: usize = 1020;

    pub(super) fn new(scale: ColorScale) -> Self {
        static TABLES: [OnceLock<Vec<[f32; 3]>>; Colormap::ALL.len()] =
            [const { OnceLock::new() }; Colormap::ALL.len()];
        let light =
            |k: usize| scale.colormap.color(k as f64 / Self::ENTRIES as f64).map(|code| linear_from_srgb(code) as f32);
        Self {
            scale,
            lights: TABLES[scale.colormap as usize].get_or_init(|| (0..Self::ENTRIES + 2).map(light).collect()),
        }
    }

    /// The linear red, green and blue of `value`. NaN is black.
    #[inline]
    pub(super) fn light(&self, value: f32) -> [f32; 3] {
        if value.is_nan() {
            return [0.0; 3];
        }
        let at = self.scale.place(f64::from(value)) as f32 * Self::ENTRIES as f32;
        let below = at as i32 as usize;
        let share = at - below as f32;
        let low = self.lights[below];
        let high = self.lights[below + 1];
        [0, 1, 2].map(|part| low[part] + share * (high[part] - low[part]))
    }
}

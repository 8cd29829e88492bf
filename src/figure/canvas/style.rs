//! The colours, lines and lettering that all figures share.

use std::sync::LazyLock;

use ab_glyph::{Font, FontRef, GlyphId};

/// An sRGB colour with an opacity.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Color {
    pub rgb: [u8; 3],
    pub opacity: f64,
}

impl Color {
    pub const fn new(rgb: [u8; 3]) -> Self {
        Self { rgb, opacity: 1.0 }
    }

    pub const fn faded(self, opacity: f64) -> Self {
        Self { opacity, ..self }
    }
}

/// Okabe and Ito's colours, which the colour-blind can tell apart.
pub(crate) const PALETTE: [Color; 7] = [
    Color::new([213, 94, 0]),
    Color::new([0, 114, 178]),
    Color::new([0, 158, 115]),
    Color::new([204, 121, 167]),
    Color::new([230, 159, 0]),
    Color::new([86, 180, 233]),
    Color::new([240, 228, 66]),
];
/// The mimic, in every figure.
pub(crate) const PGLT: Color = PALETTE[0];
/// Kerr, in every figure.
pub(crate) const KERR: Color = PALETTE[1];
pub(crate) const INK: Color = Color::new([26, 26, 26]);
pub(crate) const GREY: Color = Color::new([128, 128, 128]);
pub(crate) const WHITE: Color = Color::new([255, 255, 255]);

/// How a line is drawn.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stroke {
    pub(super) color: Color,
    pub(super) width: f64,
    dashed: bool,
}

impl Stroke {
    pub const fn new(color: Color) -> Self {
        Self { color, width: 1.8, dashed: false }
    }

    pub const fn width(self, width: f64) -> Self {
        Self { width, ..self }
    }

    pub const fn dashed(self) -> Self {
        Self { dashed: true, ..self }
    }

    /// The lengths of a dash and a gap.
    pub(super) fn dashes(self) -> Option<[f64; 2]> {
        self.dashed.then(|| [4.0, 2.5].map(|length| length * self.width.max(1.2)))
    }
}

/// Embedded, so that a machine without fonts draws labels.
pub(super) static FONT: LazyLock<FontRef> =
    LazyLock::new(|| FontRef::try_from_slice(dejavu::sans::regular()).expect("the embedded font is valid"));

/// How a line of text is set.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Text {
    pub(super) color: Color,
    pub(super) size: f64,
    pub(super) align: [f64; 2],
    /// Whether it reads from the bottom up.
    pub(super) upright: bool,
}

impl Text {
    /// The height of DejaVu Sans's capitals and digits, in em.
    const CAPITAL: f64 = 0.729;

    /// Centred, at the size of a legend.
    pub const fn new(color: Color) -> Self {
        Self { color, size: 13.0, align: [0.5, 0.5], upright: false }
    }

    /// Sets the em, in px.
    pub const fn size(self, size: f64) -> Self {
        Self { size, ..self }
    }

    /// Picks the point of the text that is placed: `x` is 0, ½ or 1 from its left, `y` 0 to 1 from its top.
    pub const fn align(self, x: f64, y: f64) -> Self {
        Self { align: [x, y], ..self }
    }

    /// Turns the text to read from the bottom up.
    pub const fn upright(self) -> Self {
        Self { upright: true, ..self }
    }

    /// The length of `text`, in px.
    pub fn width(self, text: &str) -> f64 {
        f64::from(glyphs(text).1) * self.scale()
    }

    /// The px in one of the font's units.
    pub(super) fn scale(self) -> f64 {
        self.size / f64::from(FONT.units_per_em().unwrap_or(2048.0))
    }

    /// How far the baseline lies below the point that is placed.
    pub(super) fn baseline(self) -> f64 {
        (1.0 - self.align[1]) * Self::CAPITAL * self.size
    }
}

/// The glyphs of `text` with their offsets, and its length, in the font's units.
pub(super) fn glyphs(text: &str) -> (Vec<(GlyphId, f32)>, f32) {
    let mut placed: Vec<(GlyphId, f32)> = Vec::new();
    let mut pen = 0.0;
    for glyph in text.chars().map(|letter| FONT.glyph_id(letter)) {
        pen += placed.last().map_or(0.0, |&(before, _)| FONT.kern_unscaled(before, glyph));
        placed.push((glyph, pen));
        pen += FONT.h_advance_unscaled(glyph);
    }
    (placed, pen)
}

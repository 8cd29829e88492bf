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

    /// The colour with this opacity, from 0 (clear) to 1.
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
/// The near black of text and frames.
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

/// The lengths of a dash and of the gap after it, in px.
#[derive(Clone, Copy)]
pub(super) struct Dashes {
    pub dash: f64,
    pub gap: f64,
}

impl Stroke {
    /// A solid line, as wide as a plot's main curves are.
    pub const fn new(color: Color) -> Self {
        Self { color, width: 1.8, dashed: false }
    }

    /// What stands for a set of dots in a legend: a line of no width.
    pub const fn dots(color: Color) -> Self {
        Self::new(color).width(0.0)
    }

    pub(super) fn is_dots(self) -> bool {
        self.width == 0.0
    }

    /// Sets the width, in px.
    pub const fn width(self, width: f64) -> Self {
        Self { width, ..self }
    }

    pub const fn dashed(self) -> Self {
        Self { dashed: true, ..self }
    }

    /// The pattern of a dashed line, which grows with its width.
    pub(super) fn dashes(self) -> Option<Dashes> {
        /// Thinner lines have the dashes of this width, since shorter ones would blur together.
        const LEAST_WIDTH: f64 = 1.2;
        let unit = self.width.max(LEAST_WIDTH);
        self.dashed.then_some(Dashes { dash: 4.0 * unit, gap: 2.5 * unit })
    }
}

/// The font is embedded, so that a machine without fonts still draws labels.
pub(super) static FONT: LazyLock<FontRef> =
    LazyLock::new(|| FontRef::try_from_slice(dejavu::sans::regular()).expect("the embedded font is valid"));

/// How a line of text is set.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Text {
    pub(super) color: Color,
    /// The em, in px.
    pub(super) size: f64,
    /// The share of the text's length that lies before the point that is placed.
    pub(super) align_x: f64,
    /// The share of the capitals' height that lies above that point.
    align_y: f64,
    /// Whether it reads from the bottom up.
    pub(super) is_vertical: bool,
}

impl Text {
    /// The height of DejaVu Sans's capitals and digits, in em.
    pub(super) const CAPITAL_HEIGHT: f64 = 0.729;

    /// Centred, at the size of a legend.
    pub const fn new(color: Color) -> Self {
        Self { color, size: 13.0, align_x: 0.5, align_y: 0.5, is_vertical: false }
    }

    /// Sets the em, in px.
    pub const fn size(self, size: f64) -> Self {
        Self { size, ..self }
    }

    /// Picks the point of the text that is placed: `x` is 0, ½ or 1 from its left, `y` 0 to 1 from its top.
    pub const fn align(self, x: f64, y: f64) -> Self {
        Self { align_x: x, align_y: y, ..self }
    }

    /// Turns the text to read from the bottom up.
    pub const fn vertical(self) -> Self {
        Self { is_vertical: true, ..self }
    }

    /// The length of `text`, in px.
    pub fn width(self, text: &str) -> f64 {
        f64::from(typeset(&legible(text)).length) * self.scale()
    }

    /// The style, with letters made smaller if `text` would be longer than `room`.
    pub fn fitting(self, text: &str, room: f64) -> Self {
        self.size(self.size * (room / self.width(text)).clamp(0.1, 1.0))
    }

    /// The px in one of the font's units.
    pub(super) fn scale(self) -> f64 {
        self.size / f64::from(FONT.units_per_em().expect("the embedded font states its em"))
    }

    /// How far the baseline lies below the point that is placed.
    pub(super) fn baseline(self) -> f64 {
        (1.0 - self.align_y) * Self::CAPITAL_HEIGHT * self.size
    }
}

/// A line of text as glyphs. Its lengths are in the font's units.
pub(super) struct Typeset {
    pub glyphs: Vec<PlacedGlyph>,
    pub length: f32,
}

pub(super) struct PlacedGlyph {
    pub id: GlyphId,
    /// How far it lies from the start of the line.
    pub offset: f32,
}

/// Sets `text` in a line, with the font's kerning between each pair of letters.
pub(super) fn typeset(text: &str) -> Typeset {
    let mut glyphs: Vec<PlacedGlyph> = Vec::new();
    let mut length = 0.0;
    for id in text.chars().map(|letter| FONT.glyph_id(letter)) {
        length += glyphs.last().map_or(0.0, |before| FONT.kern_unscaled(before.id, id));
        glyphs.push(PlacedGlyph { id, offset: length });
        length += FONT.h_advance_unscaled(id);
    }
    Typeset { glyphs, length }
}

/// `text` with each letter that the font lacks written as its number, such as `[U+9ED1]`, and not drawn as a box. Control
/// characters, which would spoil a whole SVG file, become spaces.
pub(super) fn legible(text: &str) -> String {
    let shown = |letter: char| match letter {
        _ if letter.is_control() => " ".into(),
        _ if FONT.glyph_id(letter).0 == 0 => format!("[U+{:04X}]", u32::from(letter)),
        _ => letter.to_string(),
    };
    text.chars().map(shown).collect()
}

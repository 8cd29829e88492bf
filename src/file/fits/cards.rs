//! Writing a header.

use std::io::{self, Write};

use super::{BLOCK, CARD};

/// The characters between the quotes of one card: all but the keyword's eight, `= ` and the two quotes.
const STRING: usize = CARD - 12;

/// A header being built. Keywords are at most eight capitals, digits, `-` or `_`.
#[derive(Debug)]
pub(crate) struct Cards {
    text: String,
    /// Whether a string has run over into a CONTINUE card.
    continued: bool,
}

impl Cards {
    /// The cards that a primary header must start with. Random groups go on with GROUPS, PCOUNT and GCOUNT.
    pub(crate) fn primary(bitpix: i64, axes: &[usize]) -> Self {
        let mut cards = Self { text: String::new(), continued: false };
        cards.logical("SIMPLE", true).shape(bitpix, axes);
        cards
    }

    /// The cards that an image in an extension must start with.
    pub(crate) fn image_extension(bitpix: i64, axes: &[usize]) -> Self {
        let mut cards = Self { text: String::new(), continued: false };
        cards.text("XTENSION", "IMAGE").shape(bitpix, axes).integer("PCOUNT", 0).integer("GCOUNT", 1);
        cards
    }

    /// The cards that a binary table must start with, up to GCOUNT. TFIELDS comes next.
    pub(crate) fn binary_table(row_bytes: usize, rows: usize) -> Self {
        let mut cards = Self { text: String::new(), continued: false };
        cards.text("XTENSION", "BINTABLE").shape(8, &[row_bytes, rows]).integer("PCOUNT", 0).integer("GCOUNT", 1);
        cards
    }

    fn shape(&mut self, bitpix: i64, axes: &[usize]) -> &mut Self {
        self.integer("BITPIX", bitpix).integer("NAXIS", axes.len() as i64);
        for (&length, axis) in axes.iter().zip(1..) {
            self.integer(&format!("NAXIS{axis}"), length as i64);
        }
        self
    }

    fn card(&mut self, card: String) -> &mut Self {
        self.text += &format!("{card:CARD$}");
        self
    }

    /// A truth value. Like a number, it ends in column 30, where the standard fixes those of the required cards.
    pub(crate) fn logical(&mut self, key: &str, value: bool) -> &mut Self {
        self.card(format!("{key:8}= {:>20}", if value { "T" } else { "F" }))
    }

    /// A whole number.
    pub(crate) fn integer(&mut self, key: &str, value: i64) -> &mut Self {
        self.card(format!("{key:8}= {value:>20}"))
    }

    /// A number that reads back exactly. FITS has no NaN or infinity in a header, so those leave the card out.
    pub(crate) fn real(&mut self, key: &str, value: f64) -> &mut Self {
        if !value.is_finite() {
            return self;
        }
        // FITS wants a capital E, and tells a real number from a whole one by its point.
        let digits = format!("{value:?}").replace('e', "E");
        let digits = if digits.contains('.') { digits } else { digits.replace('E', ".0E") };
        self.card(format!("{key:8}= {digits:>20}"))
    }

    /// Any text, of any length. A header holds only printable ASCII, so the rest is escaped as in Python: `\n`,
    /// `\\`, `\uXXXX` and `\UXXXXXXXX`. So is a last space or `&`, which a reader would drop.
    pub(crate) fn text(&mut self, key: &str, value: &str) -> &mut Self {
        let mut pieces = Vec::new();
        let mut piece = String::new();
        for (place, character) in value.char_indices() {
            let escaped = match character {
                '\'' => "''".into(),
                '\\' => r"\\".into(),
                '\n' => r"\n".into(),
                // astropy takes a slash after a doubled quote for the start of a comment.
                '/' if value[..place].trim_end().ends_with('\'') => r"\u002f".into(),
                ' '..='~' if place + 1 < value.len() || !" &".contains(character) => character.to_string(),
                ..='\u{ffff}' => format!(r"\u{:04x}", u32::from(character)),
                _ => format!(r"\U{:08x}", u32::from(character)),
            };
            if piece.len() + escaped.len() >= STRING {
                pieces.push(std::mem::take(&mut piece) + "&");
            }
            piece += &escaped;
        }
        // Old readers expect at least eight characters between the quotes.
        pieces.push(format!("{piece:8}"));
        self.continued |= pieces.len() > 1;
        for (place, piece) in pieces.iter().enumerate() {
            self.card(if place == 0 { format!("{key:8}= '{piece}'") } else { format!("CONTINUE  '{piece}'") });
        }
        self
    }

    /// Writes the cards, END and the padding.
    pub(crate) fn write(&self, out: &mut impl Write) -> io::Result<()> {
        // Readers older than the standard's version 4 learn of CONTINUE from this card.
        let announcement = if self.continued { format!("{:CARD$}", "LONGSTRN= 'OGIP 1.0'") } else { String::new() };
        let mut bytes = format!("{}{announcement}END", self.text).into_bytes();
        bytes.resize(bytes.len().next_multiple_of(BLOCK), b' ');
        out.write_all(&bytes)
    }
}

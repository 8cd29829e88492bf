//! Text in the encodings that people save it in.

use std::path::Path;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};

use crate::{Error, Result};

/// Stands for a byte of a legacy code page. The file does not say which page, so the letter cannot be known.
pub(super) const UNKNOWN: char = char::REPLACEMENT_CHARACTER;

/// The end of a refusal of text that holds [`UNKNOWN`].
pub(super) const NOT_UNICODE: &str = "has a letter in an encoding that the file does not name; save the file as UTF-8";

/// How a spreadsheet's own files start: a zip archive such as `.xlsx`, and the older `.xls`.
const WORKBOOK_STARTS: [&[u8]; 2] = [b"PK\x03\x04", b"\xD0\xCF\x11\xE0"];

/// The [`decode`]d text of the file at `path`. One of more than `limit` bytes is refused.
pub(crate) fn read(path: &Path, limit: u64) -> Result<String> {
    decode(super::read(path, limit)?).map_err(|error| error.within(path.display()))
}

/// UTF-8 or UTF-16, with or without a byte-order mark, as text whose lines end in `\n`.
///
/// A legacy code page is accepted where the reading does not depend on which it is: for µ and °, and in `#` comments.
pub(crate) fn decode(bytes: impl Into<Vec<u8>>) -> Result<String> {
    let text = decode_marking_unknown(bytes.into())?;
    let unreadable = |line: &str| line.split('#').next().is_some_and(|code| code.contains(UNKNOWN));
    match text.lines().position(unreadable) {
        Some(index) => Err(Error::input(format!("line {} {NOT_UNICODE}", index + 1))),
        None => Ok(text),
    }
}

/// As [`decode`], but with [`UNKNOWN`] for each unreadable byte, for a reader that knows which parts matter.
pub(super) fn decode_marking_unknown(bytes: Vec<u8>) -> Result<String> {
    if WORKBOOK_STARTS.iter().any(|start| bytes.starts_with(start)) {
        return Err(Error::input("this is a workbook or an archive, not text; save it as CSV or plain text"));
    }
    let mut text = match utf16(&bytes) {
        Some(encoding) => encoding.decode_without_bom_handling(&bytes).0.into_owned(),
        None => String::from_utf8(bytes).unwrap_or_else(|error| legacy(error.as_bytes())),
    };
    if text.contains('\0') {
        return Err(Error::input("this is not text in UTF-8 or UTF-16"));
    }
    // Byte-order marks go wherever they are, since files that were joined have one at each seam. So does the Ctrl-Z
    // with which DOS ends a file. Then every kind of line end becomes `\n`.
    for (from, to) in [("\u{feff}", ""), ("\u{1a}", ""), ("\r\r\n", "\n"), ("\r\n", "\n"), ("\r", "\n")] {
        if text.contains(from) {
            text = text.replace(from, to);
        }
    }
    Ok(text)
}

/// The byte order, if `bytes` is UTF-16. With no mark, the zero high bytes of digits and Latin letters show it.
fn utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    if let Some((encoding, _)) = Encoding::for_bom(bytes) {
        return [UTF_16LE, UTF_16BE].contains(&encoding).then_some(encoding);
    }
    /// How many bytes are looked at, which is enough for many lines.
    const SAMPLE: usize = 4096;
    let pairs = bytes[..bytes.len().min(SAMPLE)].as_chunks::<2>().0;
    let [zero_first, zero_second] = [0, 1].map(|side| pairs.iter().filter(|pair| pair[side] == 0).count());
    // A binary file has zeros on both sides alike. In UTF-16, one side leads by well over a quarter of the pairs.
    let is_lopsided = zero_first.abs_diff(zero_second) > pairs.len() / 4;
    is_lopsided.then_some(if zero_first > zero_second { UTF_16BE } else { UTF_16LE })
}

/// The text of a file in an unknown code page. It keeps what is valid UTF-8, and also ° and µ, on which the Windows
/// code pages agree. Every other byte becomes [`UNKNOWN`].
fn legacy(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().map(|&byte| match byte {
            0xB0 => '°',
            0xB5 => 'µ',
            _ => UNKNOWN,
        }));
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &str = "fov = \"160 µas\"\n\nspin = 0.5\n";

    #[test]
    fn every_unicode_form_reads_alike() {
        for mark in ["", "\u{feff}"] {
            for end in ["\n", "\r\n", "\r"] {
                let saved = format!("{mark}{}", TEXT.replace('\n', end));
                let utf16 = |order: fn(u16) -> [u8; 2]| saved.encode_utf16().flat_map(order).collect::<Vec<u8>>();
                for bytes in [saved.clone().into_bytes(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)] {
                    assert_eq!(decode(bytes).unwrap(), TEXT);
                }
            }
        }
    }

    #[test]
    fn a_code_page_is_read_only_where_it_is_certain() {
        assert_eq!(decode(b"fov = \"160 \xB5as\" # Gr\xF6\xDFe").unwrap(), "fov = \"160 µas\" # Gr\u{fffd}\u{fffd}e");
        let message = decode(b"# fine\nname = \"Gr\xF6\xDFe\"").unwrap_err().to_string();
        assert!(message.contains("line 2") && message.contains("UTF-8"), "{message}");
    }

    #[test]
    fn binary_files_are_refused() {
        assert!(decode(b"PK\x03\x04sheet").unwrap_err().to_string().contains("workbook"));
        assert!(decode(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR").unwrap_err().to_string().contains("not text"));
    }
}

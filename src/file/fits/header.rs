//! Reading a header. A card is parsed when it is asked for, so a fault in one that nobody needs does no harm.

use std::collections::BTreeMap;

use super::{BLOCK, CARD};
use crate::{Error, Result};

/// The cards of one header. Where a keyword repeats, the first counts.
#[derive(Debug)]
pub(crate) struct Header<'a> {
    cards: &'a [[u8; CARD]],
    index: BTreeMap<&'a [u8], usize>,
}

impl<'a> Header<'a> {
    /// The header at the start of `bytes`, and what follows its last block.
    pub(super) fn parse(bytes: &'a [u8]) -> Result<(Self, &'a [u8])> {
        let (cards, _) = bytes.as_chunks::<CARD>();
        let Some(end) = cards.iter().position(|card| card.starts_with(b"END     ")) else {
            return Err(Error::input("the file is cut short: its header has no END card"));
        };
        let cards = &cards[..end];
        let mut index = BTreeMap::new();
        for (place, card) in cards.iter().enumerate().filter(|(_, card)| card[8] == b'=') {
            index.entry(card[..8].trim_ascii_end()).or_insert(place);
        }
        let rest = bytes.get(((end + 1) * CARD).next_multiple_of(BLOCK)..).unwrap_or_default();
        Ok((Self { cards, index }, rest))
    }

    /// The value of `key` as text, with its CONTINUE cards joined and the escapes of [`Cards::text`](super::Cards::text)
    /// undone. A number or a logical comes as it is written. An undefined value counts as missing.
    pub(crate) fn text(&self, key: &str) -> Option<String> {
        let place = *self.index.get(key.as_bytes())?;
        let field = &self.cards[place][9..];
        let Some(mut text) = quoted(field) else {
            let bare = field.split(|&byte| byte == b'/').next()?.trim_ascii();
            return (!bare.is_empty()).then(|| String::from_utf8_lossy(bare).into_owned());
        };
        for more in self.cards[place + 1..].iter().map_while(|card| quoted(card.strip_prefix(b"CONTINUE")?)) {
            if text.pop_if(|last| *last == b'&').is_none() {
                break;
            }
            text.extend(more);
        }
        Some(unescape(String::from_utf8_lossy(&text).trim_end()))
    }

    /// The finite number under `key`, if the card is there. One in quotes is taken too.
    pub(crate) fn optional_number(&self, key: &str) -> Result<Option<f64>> {
        let Some(text) = self.text(key) else { return Ok(None) };
        match text.trim().replace(['D', 'd'], "E").parse::<f64>() {
            Ok(number) if number.is_finite() => Ok(Some(number)),
            _ => Err(Error::input(format!("{key} is `{}`; it must be a finite number", text.escape_debug()))),
        }
    }

    /// The finite number under `key`, which must be there.
    pub(crate) fn number(&self, key: &str) -> Result<f64> {
        self.optional_number(key)?.ok_or_else(|| Error::input(format!("the header has no {key}")))
    }

    /// The whole number, 0 or more, under `key`, which must be there.
    pub(crate) fn count(&self, key: &str) -> Result<usize> {
        match self.number(key)? {
            number if number >= 0.0 && number.fract() == 0.0 => Ok(number as usize),
            number => Err(Error::input(format!("{key} is {number}; it must be a whole number, 0 or more"))),
        }
    }

    /// Whether `key` is there and true.
    pub(crate) fn is_true(&self, key: &str) -> bool {
        self.text(key).is_some_and(|text| text == "T")
    }
}

/// The string that `field` starts with, if it starts with a quote. Two quotes stand for one.
fn quoted(field: &[u8]) -> Option<Vec<u8>> {
    let mut bytes = field.trim_ascii_start().strip_prefix(b"'")?.iter().copied().peekable();
    let mut text = Vec::new();
    while let Some(byte) = bytes.next().filter(|&byte| byte != b'\'' || bytes.next_if_eq(&b'\'').is_some()) {
        text.push(byte);
    }
    text.truncate(text.trim_ascii_end().len());
    Some(text)
}

/// Undoes our escapes. Any other backslash is kept, since other programs mean nothing by one.
fn unescape(mut rest: &str) -> String {
    let mut text = String::with_capacity(rest.len());
    while let Some((before, after)) = rest.split_once('\\') {
        let code = |digits: usize| {
            let code = u32::from_str_radix(after.get(1..=digits)?, 16).ok()?;
            Some((char::from_u32(code)?, digits + 1))
        };
        let escape = match after.bytes().next() {
            Some(b'\\') => Some(('\\', 1)),
            Some(b'n') => Some(('\n', 1)),
            Some(b'u') => code(4),
            Some(b'U') => code(8),
            _ => None,
        };
        let (character, length) = escape.unwrap_or(('\\', 0));
        text.push_str(before);
        text.push(character);
        rest = &after[length..];
    }
    text + rest
}

//! Reading a header. A card is parsed when it is asked for, so a fault in one that nobody needs does no harm.

use std::borrow::Cow;
use std::collections::BTreeMap;

use super::{BLOCK, CARD};
use crate::{Error, Result};

/// A card starts with a keyword of this many bytes. If `=` follows, the rest holds a value and perhaps `/ a comment`.
const KEYWORD: usize = 8;

type Card = [u8; CARD];

/// The cards of one header. Where a keyword repeats, the first counts.
#[derive(Clone, Debug)]
pub(crate) struct Header<'a> {
    cards: &'a [Card],
    /// For each keyword with a value, its card and all those after it, among which its value may go on.
    index: BTreeMap<&'a [u8], &'a [Card]>,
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
        for (place, card) in cards.iter().enumerate().filter(|(_, card)| card[KEYWORD] == b'=') {
            index.entry(card[..KEYWORD].trim_ascii_end()).or_insert(&cards[place..]);
        }
        let rest = bytes.get(((end + 1) * CARD).next_multiple_of(BLOCK)..).unwrap_or_default();
        Ok((Self { cards, index }, rest))
    }

    /// This header, with the values that it lacks taken from `primary`.
    pub(crate) fn inheriting(&self, primary: &Self) -> Self {
        let mut index = primary.index.clone();
        index.extend(&self.index);
        Self { cards: self.cards, index }
    }

    /// The keywords that have a value, in alphabetical order.
    pub(crate) fn keys(&self) -> impl Iterator<Item = &'a str> {
        self.index.keys().filter_map(|key| str::from_utf8(key).ok())
    }

    /// The text of each HISTORY card, from the oldest.
    pub(crate) fn history(&self) -> impl Iterator<Item = Cow<'a, str>> {
        self.cards.iter().filter_map(|card| card.strip_prefix(b"HISTORY ")).map(String::from_utf8_lossy)
    }

    /// The value of `key` as text, with its CONTINUE cards joined and the escapes of [`Cards::text`](super::Cards::text)
    /// undone. A number or a logical comes as it is written. An undefined value counts as missing.
    pub(crate) fn text(&self, key: &str) -> Option<String> {
        let (card, later_cards) = self.index.get(key.as_bytes())?.split_first()?;
        let field = &card[KEYWORD + 1..];
        let Some(mut text) = quoted(field) else {
            let bare = field.split(|&byte| byte == b'/').next()?.trim_ascii();
            return (!bare.is_empty()).then(|| String::from_utf8_lossy(bare).into_owned());
        };
        // A string that goes on in the next card ends in `&`.
        for more in later_cards.iter().map_while(|card| quoted(card.strip_prefix(b"CONTINUE")?)) {
            if text.pop_if(|last| *last == b'&').is_none() {
                break;
            }
            text.extend(more);
        }
        Some(unescape(String::from_utf8_lossy(&text).trim_end()))
    }

    /// The value of `key` as a name: in capitals, with no space around it, and empty if the card is missing.
    pub(crate) fn name(&self, key: &str) -> String {
        self.text(key).unwrap_or_default().trim().to_uppercase()
    }

    /// The number under the first of `keys` that the header has.
    pub(crate) fn first_number(&self, keys: &[&str]) -> Result<Option<f64>> {
        keys.iter().find_map(|key| self.optional_number(key).transpose()).transpose()
    }

    /// The finite number under `key`, if the card is there. One in quotes is taken too.
    pub(crate) fn optional_number(&self, key: &str) -> Result<Option<f64>> {
        let Some(text) = self.text(key) else { return Ok(None) };
        // Fortran writes the exponent of a double with a D.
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
        // Each escape gives its character, and the number of bytes that it takes up after the backslash.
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

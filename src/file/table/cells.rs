//! Splitting a table's text into rows of cells.
//!
//! A CSV library would not serve: cells may be set apart by runs of spaces, and a quote that is never closed must be
//! refused, where those libraries take the rest of the file for one cell.

/// What stands between cells.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Separator {
    /// One such character. Two in a row have an empty cell between them.
    Mark(char),
    /// Any run of spaces and tabs.
    Spaces,
}

impl Separator {
    /// The separators that the table in `text` may have, in the order to try them. Commas and spaces come last,
    /// because they may also stand inside the cells of the others.
    pub fn candidates(text: &str) -> Vec<Self> {
        match Self::stated(text) {
            Some(separator) => vec![separator],
            None => vec![Self::Mark('\t'), Self::Mark(';'), Self::Mark(','), Self::Spaces],
        }
    }

    /// The separator named by a first line such as `sep=;`, which Excel reads.
    fn stated(text: &str) -> Option<Self> {
        let (key, value) = text.lines().next()?.trim_start_matches('"').split_once('=')?;
        let mark = value.chars().next().filter(|_| key.eq_ignore_ascii_case("sep"))?;
        Some(if mark == ' ' { Self::Spaces } else { Self::Mark(mark) })
    }

    fn matches(self, letter: char) -> bool {
        match self {
            Self::Mark(mark) => letter == mark,
            Self::Spaces => letter == ' ' || letter == '\t',
        }
    }

    /// Whether `letter` is padding round a cell.
    fn pads(self, letter: char) -> bool {
        letter.is_whitespace() && letter != '\n' && self != Self::Mark(letter)
    }

    /// The cells of one line, or `None` if its quotes do not pair up.
    pub fn cells(self, line: &str) -> Option<Vec<&str>> {
        let mut cells = Vec::new();
        self.split(line, &mut cells).map(|_| cells)
    }

    /// Puts the cells of the row that starts `text` into `cells`, without padding or outer quotes, and returns the text
    /// after the row. It is `None` if the row's quotes do not pair up.
    pub fn split<'a>(self, text: &'a str, cells: &mut Vec<&'a str>) -> Option<&'a str> {
        cells.clear();
        let mut rest = text;
        loop {
            rest = rest.trim_start_matches(|letter| self.pads(letter));
            // Between spaces, a comment may end a row.
            if rest.starts_with('#') && self == Self::Spaces {
                return Some(after_line(rest));
            }
            if let Some(quoted) = rest.strip_prefix('"') {
                let (cell, after) = quoted.split_at(closing_quote(quoted)?);
                cells.push(cell.trim());
                rest = after[1..].trim_start_matches(|letter| self.pads(letter) && !self.matches(letter));
            } else {
                let end = rest.find(|letter| letter == '\n' || self.matches(letter)).unwrap_or(rest.len());
                if end > 0 || self != Self::Spaces {
                    cells.push(rest[..end].trim_end());
                }
                rest = &rest[end..];
            }
            match rest.chars().next() {
                None => return Some(rest),
                Some('\n') => return Some(&rest[1..]),
                Some(letter) if self.matches(letter) => rest = &rest[letter.len_utf8()..],
                Some(_) => return None,
            }
        }
    }
}

/// The place of the first quote that is not doubled.
fn closing_quote(text: &str) -> Option<usize> {
    let mut from = 0;
    loop {
        let quote = from + text[from..].find('"')?;
        if !text[quote + 1..].starts_with('"') {
            return Some(quote);
        }
        from = quote + 2;
    }
}

/// What follows the first line of `text`.
pub(super) fn after_line(text: &str) -> &str {
    text.split_once('\n').map_or("", |(_, rest)| rest)
}

/// Whether the line that starts `text` is a comment. A spreadsheet may have put it in quotes. Its error values, such
/// as `#N/A`, are cells: to skip their rows would lose data without a word.
pub(super) fn is_comment(text: &str) -> bool {
    const ERRORS: [&str; 7] = ["N/A", "DIV/0!", "VALUE!", "REF!", "NAME?", "NUM!", "NULL!"];
    let comment = text.trim_start_matches([' ', '\t', '"']).strip_prefix('#');
    comment.is_some_and(|comment| !ERRORS.iter().any(|error| comment.starts_with(error)))
}

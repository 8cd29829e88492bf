//! Finding where a table starts, what stands between its cells, and what its columns are called.

use super::cells::{Separator, is_comment};
use super::heading::open_brackets;
use super::number::is_number;

/// The table must start within this many lines, not counting comments and blank ones.
const MAX_TITLE_LINES: usize = 1000;

/// A line that may start a table.
pub(crate) struct Line<'a> {
    /// The cells in lower case, without a leading `#`.
    pub cells: &'a [String],
    pub is_comment: bool,
}

/// What a reader takes a [`Line`] for.
pub(crate) enum Role {
    /// A title, a comment or a row.
    Other,
    /// The header. The columns go by these names, one for each cell.
    Header(Vec<String>),
    /// A header whose rows need not have all of its columns, or only those.
    LooseHeader(Vec<String>),
    /// The first row of a table with no header, whose first columns have these names.
    FirstRow(Vec<String>),
}

/// Where and how the rows start.
#[derive(Debug)]
pub(super) struct Start {
    pub separator: Separator,
    /// The names that the reader gave to the columns, in lower case.
    pub columns: Vec<String>,
    /// The header's cells as they were typed, or `None` if there is no header.
    pub typed: Option<Vec<String>>,
    /// Whether a row whose length is not the header's is at fault.
    pub fixes_length: bool,
    /// The offset in the text of what lies below the header.
    pub body: usize,
}

impl Start {
    /// Offers each line to `role`, split in each possible way, until the numbers begin. The last header before them
    /// counts, since a title or a comment may mention the columns too.
    pub fn find(text: &str, role: impl Fn(Line) -> Role) -> Option<Self> {
        let separators = Separator::candidates(text);
        let mut header: Option<Self> = None;
        let mut header_is_comment = false;
        let mut titles = 0;
        let mut end = 0;
        'lines: for line in text.split_inclusive('\n') {
            let begin = end;
            end += line.len();
            let is_comment = is_comment(line);
            // A comment never displaces a header that stands on a line of its own.
            if line.trim().is_empty() || is_comment && header.is_some() && !header_is_comment {
                continue;
            }
            let mut has_number = false;
            for &separator in &separators {
                let Some(typed) = header_cells(separator, line) else { continue };
                has_number |= typed.iter().any(|cell| is_number(cell));
                let role = role(Line { cells: &in_lower_case(&typed), is_comment });
                let fixes_length = matches!(role, Role::Header(_));
                match role {
                    Role::Header(columns) | Role::LooseHeader(columns) => {
                        header = Some(Self { separator, columns, typed: Some(typed), fixes_length, body: end });
                        header_is_comment = is_comment;
                        continue 'lines;
                    }
                    Role::FirstRow(columns) if header.is_none() && !is_comment => {
                        return Some(Self { separator, columns, typed: None, fixes_length, body: begin });
                    }
                    Role::FirstRow(_) | Role::Other => {}
                }
            }
            if is_comment {
                continue;
            }
            if let Some(header) = header.as_mut().filter(|_| has_number) {
                if header_is_comment {
                    header.separator = header.separator_of_row(line, &separators);
                }
                break;
            }
            titles += 1;
            if titles > MAX_TITLE_LINES {
                break;
            }
        }
        header
    }

    /// What stands between the cells of `row`, below a header in a comment. It need not be what stands between the
    /// names, because NumPy writes the comment as it was typed.
    fn separator_of_row(&self, row: &str, separators: &[Separator]) -> Separator {
        let choices = || std::iter::once(self.separator).chain(separators.iter().copied());
        let cells = |separator: &Separator| separator.cells(row).unwrap_or_default();
        let numbers = |separator: &Separator| cells(separator).into_iter().filter(|cell| is_number(cell)).count();
        let chosen = if self.fixes_length {
            choices().find(|separator| cells(separator).len() == self.columns.len())
        } else {
            choices().min_by_key(|separator| std::cmp::Reverse(numbers(separator)))
        };
        chosen.unwrap_or(self.separator)
    }
}

pub(super) fn in_lower_case(cells: &[String]) -> Vec<String> {
    cells.iter().map(|cell| cell.to_lowercase()).collect()
}

/// The cells of a line that may be a header. Between spaces, a unit in brackets stays with the name before it.
pub(super) fn header_cells(separator: Separator, line: &str) -> Option<Vec<String>> {
    let mut cells: Vec<String> = Vec::new();
    for cell in words(separator, line)? {
        match cells.last_mut() {
            Some(name) if separator == Separator::Spaces && cell.starts_with(['(', '[']) => {
                *name += &format!(" {cell}")
            }
            _ => cells.push(cell),
        }
    }
    Some(cells)
}

/// The cells of a line without the `#` of a comment. Spaces within brackets, as in `(1e9 Msun)`, do not end a cell.
pub(super) fn words(separator: Separator, line: &str) -> Option<Vec<String>> {
    /// No unit is longer, in bytes. Without a limit, a bracket that is never closed would swallow the line.
    const LONGEST_CELL: usize = 100;
    let is_unfinished = |cell: &str| cell.len() < LONGEST_CELL && open_brackets(cell).is_some_and(|open| open > 0);
    let content = if is_comment(line) { line.trim_start_matches(' ').trim_start_matches('#') } else { line };
    let mut cells: Vec<String> = Vec::new();
    for cell in separator.cells(content)? {
        let cell = cell.trim_start_matches('#').trim();
        match cells.last_mut() {
            Some(last) if separator == Separator::Spaces && is_unfinished(last) => *last += &format!(" {cell}"),
            _ => cells.push(cell.to_owned()),
        }
    }
    Some(cells)
}

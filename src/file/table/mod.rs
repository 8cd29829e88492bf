//! Tables as people save them.
//!
//! Cells are set apart by commas, semicolons, tabs or spaces, or as a first line `sep=…` says, and may be in quotes.
//! Blank rows, `#` comments, titles above the header and extra columns are passed over. The header may itself be a
//! comment, and its letter case does not matter. Numbers may have a decimal comma. A form that could be read in two
//! ways is refused, with its file and line.

mod cells;
mod number;

use std::fmt::Display;
use std::path::Path;
use std::sync::OnceLock;

use self::cells::{Separator, after_line, is_comment};
use self::number::Marks;
pub(crate) use self::number::is_number;
use super::text;
use crate::{Error, Result};

/// The largest table, in bytes: some twenty million points at full precision.
pub const MAX_TABLE_BYTES: u64 = 1_000_000_000;

/// The table must start within this many lines, not counting comments and blank ones.
const MAX_TITLE_LINES: usize = 1000;

/// A table of named columns. It keeps only the file's text, and reads the cells when they are asked for.
#[derive(Debug)]
pub struct Table {
    /// The file's name, for messages.
    origin: String,
    text: String,
    start: Start,
    marks: OnceLock<Marks>,
}

/// Where and how the rows start.
#[derive(Debug)]
struct Start {
    separator: Separator,
    /// In lower case.
    columns: Vec<String>,
    /// Whether the file names its columns, so that a row of another length is at fault.
    has_header: bool,
    /// The offset of the text below the header.
    body: usize,
}

/// A line that may start a table.
pub(crate) struct Line<'a> {
    /// In lower case, without a leading `#`.
    pub cells: &'a [String],
    pub is_comment: bool,
}

/// What a reader takes a [`Line`] for.
pub(crate) enum Role {
    /// A title, a comment or a row.
    Other,
    /// The header. The columns go by these names, one for each cell.
    Header(Vec<String>),
    /// The first row of a table with no header, whose first columns have these names.
    FirstRow(Vec<String>),
}

/// A column's name, and the unit in brackets after it, if any.
pub(crate) fn heading(cell: &str) -> (&str, &str) {
    let bracketed = cell.strip_suffix([')', ']']).and_then(|cell| cell.split_once(['(', '[']));
    bracketed.map_or((cell, ""), |(name, unit)| (name.trim(), unit.trim()))
}

/// A column's name with α and β spelt out, and without the unit GM/c², which bare numbers have anyway.
fn plain_name(cell: &str) -> String {
    let (name, unit) = heading(cell);
    if ["m", "gm/c²", "gm/c^2"].contains(&unit) { name } else { cell }.replace('α', "alpha").replace('β', "beta")
}

impl Table {
    /// Reads the table whose header has all of `columns`, which are given in lower case. It must have a row.
    pub fn read(path: &Path, columns: &[&str]) -> Result<Self> {
        Self::parse(&path.display().to_string(), super::read(path, MAX_TABLE_BYTES)?, columns)
    }

    /// As [`read`](Self::read), from a file's content. Messages call the file `origin`.
    pub fn parse(origin: &str, bytes: Vec<u8>, columns: &[&str]) -> Result<Self> {
        let wanted = format!("a header with the columns {}", columns.join(", "));
        Self::find(origin, bytes, &wanted, |line| {
            let names: Vec<_> = line.cells.iter().map(|cell| plain_name(cell)).collect();
            let complete = columns.iter().all(|column| names.iter().any(|name| name == column));
            if complete { Role::Header(names) } else { Role::Other }
        })
    }

    /// The table that starts at the line which `role` recognises. If none is, the message says that `wanted` is missing.
    pub(crate) fn find(origin: &str, bytes: Vec<u8>, wanted: &str, role: impl Fn(Line) -> Role) -> Result<Self> {
        let text = text::decode_marking_unknown(bytes).map_err(|error| error.within(origin))?;
        let Some(start) = Start::find(&text, role) else {
            return Err(Error::input(match text.lines().find(|line| !line.trim().is_empty()) {
                Some(first) => format!("{origin} lacks {wanted}; it starts with `{}`", shortened(first)),
                None => format!("{origin} is empty; it needs {wanted}"),
            }));
        };
        let table = Self { origin: origin.to_owned(), text, start, marks: OnceLock::new() };
        let mut rest = table.body();
        if table.next_row(&mut rest, &mut Vec::new())?.is_none() {
            return Err(Error::input(format!("{origin} has no rows below its header")));
        }
        Ok(table)
    }

    /// The names of the columns, in lower case.
    pub fn columns(&self) -> &[String] {
        &self.start.columns
    }

    /// The finite number in `column` of every row.
    pub fn numbers(&self, column: &str) -> Result<Vec<f64>> {
        let column = self.column(column)?;
        self.map_rows(|row| row.number(column))
    }

    /// The place of the one column called `name`.
    pub(crate) fn column(&self, name: &str) -> Result<usize> {
        let name = name.to_lowercase();
        let mut places = self.columns().iter().enumerate().filter(|(_, column)| **column == name);
        match (places.next(), places.next()) {
            (Some((place, _)), None) => Ok(place),
            (None, _) => Err(Error::input(format!("{} has no column `{name}`", self.origin))),
            _ => Err(Error::input(format!("{} has two columns called `{name}`; rename one", self.origin))),
        }
    }

    /// The places of the columns called `names`.
    pub(crate) fn places<const N: usize>(&self, names: [&str; N]) -> Result<[usize; N]> {
        let mut places = [0; N];
        for (place, name) in places.iter_mut().zip(names) {
            *place = self.column(name)?;
        }
        Ok(places)
    }

    /// The text above the rows: titles, comments and the header.
    pub(crate) fn preamble(&self) -> &str {
        &self.text[..self.start.body]
    }

    /// What `read` makes of each row.
    pub(crate) fn map_rows<T>(&self, mut read: impl FnMut(&Row) -> Result<T>) -> Result<Vec<T>> {
        let (mut rest, mut cells, mut values) = (self.body(), Vec::new(), Vec::new());
        while let Some(offset) = self.next_row(&mut rest, &mut cells)? {
            let row = Row { table: self, offset, cells: &cells };
            row.check_length()?;
            values.push(read(&row)?);
        }
        Ok(values)
    }

    /// The text of the rows, with any comments among them.
    pub(crate) fn body(&self) -> &str {
        &self.text[self.start.body..]
    }

    /// Takes the next row that is not blank off `rest`, and returns its offset in the text.
    fn next_row<'a>(&self, rest: &mut &'a str, cells: &mut Vec<&'a str>) -> Result<Option<usize>> {
        while !rest.is_empty() {
            if is_comment(rest) {
                *rest = after_line(rest);
                continue;
            }
            let offset = self.text.len() - rest.len();
            let unpaired = || self.refuse(offset, "a quote is not closed at the end of its cell");
            *rest = self.start.separator.split(rest, cells).ok_or_else(unpaired)?;
            if cells.iter().any(|cell| !cell.is_empty()) {
                return Ok(Some(offset));
            }
        }
        Ok(None)
    }

    fn refuse(&self, offset: usize, cause: impl Display) -> Error {
        let line = 1 + self.text[..offset].matches('\n').count();
        Error::input(format!("{}, line {line}: {cause}", self.origin))
    }

    fn marks(&self) -> Marks {
        *self.marks.get_or_init(|| {
            let mut marks = Marks::default();
            // Between commas, only a cell in quotes can hold a decimal comma.
            if self.body().contains(if self.start.separator == Separator::Mark(',') { '"' } else { ',' }) {
                let (mut rest, mut cells) = (self.body(), Vec::new());
                while let Ok(Some(_)) = self.next_row(&mut rest, &mut cells) {
                    cells.iter().for_each(|cell| marks.note(cell));
                }
            }
            marks
        })
    }
}

impl Start {
    /// The last header before the numbers begin, since a title or a comment may mention the columns too.
    fn find(text: &str, role: impl Fn(Line) -> Role) -> Option<Self> {
        let stated = stated_separator(text).map(|separator| [separator]);
        let separators = stated.as_ref().map_or(&Separator::USUAL[..], |stated| stated);
        let (mut found, mut found_comment) = (None::<Self>, true);
        let (mut offset, mut titles, mut cells) = (0, 0, Vec::new());
        'lines: for line in text.split_inclusive('\n') {
            let (begin, is_comment) = (offset, is_comment(line));
            offset += line.len();
            if line.trim().is_empty() || is_comment && !found_comment {
                continue;
            }
            let content = line.trim_start_matches(' ').trim_start_matches(|letter| is_comment && letter == '#');
            let mut has_number = false;
            for &separator in separators {
                if separator.split(content, &mut cells).is_none() {
                    continue;
                }
                has_number |= cells.iter().any(|cell| is_number(cell));
                let names: Vec<_> =
                    cells.iter().map(|cell| cell.trim_start_matches('#').trim().to_lowercase()).collect();
                match role(Line { cells: &names, is_comment }) {
                    Role::Header(columns) => {
                        found = Some(Self { separator, columns, has_header: true, body: offset });
                        found_comment = is_comment;
                        continue 'lines;
                    }
                    Role::FirstRow(columns) if found.is_none() && !is_comment => {
                        return Some(Self { separator, columns, has_header: false, body: begin });
                    }
                    _ => {}
                }
            }
            if is_comment {
                continue;
            }
            if let Some(start) = found.as_mut().filter(|_| has_number) {
                // NumPy writes the header as it was typed, whatever stands between the numbers.
                let mut fits = |separator: &Separator| {
                    separator.split(line, &mut cells).is_some() && cells.len() == start.columns.len()
                };
                if found_comment && !fits(&start.separator) {
                    start.separator = separators.iter().copied().find(fits).unwrap_or(start.separator);
                }
                break;
            }
            titles += 1;
            if titles > MAX_TITLE_LINES {
                break;
            }
        }
        found
    }
}

/// The separator named by a first line such as `sep=;`, which Excel reads.
fn stated_separator(text: &str) -> Option<Separator> {
    let (key, value) = text.lines().next()?.trim_start_matches('"').split_once('=')?;
    let mark = value.chars().next().filter(|_| key.eq_ignore_ascii_case("sep"))?;
    Some(if mark == ' ' { Separator::Spaces } else { Separator::Mark(mark) })
}

/// A user's text as a cell of a table that we write. A spreadsheet would run one that starts like a formula.
pub(crate) fn text_cell(text: &str) -> String {
    let formula = text.starts_with(['=', '+', '-', '@', '\t', '\r']) && !is_number(text);
    if formula { format!("'{text}") } else { text.to_owned() }
}

/// The start of `text`, fit to quote in a message.
pub(crate) fn shortened(text: &str) -> String {
    const LETTERS: usize = 60;
    let start = text.chars().take(LETTERS).map(|letter| if letter.is_control() { ' ' } else { letter });
    start.chain(text.chars().nth(LETTERS).map(|_| '…')).collect()
}

/// One row of a [`Table`]. Columns are given by their [place](Table::column).
pub(crate) struct Row<'a> {
    table: &'a Table,
    offset: usize,
    cells: &'a [&'a str],
}

impl Row<'_> {
    /// A refusal that names the file and this row's line.
    pub fn refuse(&self, cause: impl Display) -> Error {
        self.table.refuse(self.offset, cause)
    }

    /// The cell as it was typed, which may be empty.
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).copied().unwrap_or_default()
    }

    /// The text of a cell, which must not be empty.
    pub fn text(&self, column: usize) -> Result<String> {
        match self.cell(column) {
            "" => Err(self.refuse_cell(column, "is empty")),
            cell if cell.contains(text::UNKNOWN) => Err(self.refuse_cell(column, text::NOT_UNICODE)),
            cell => Ok(cell.replace("\"\"", "\"")),
        }
    }

    /// The finite number in a cell.
    pub fn number(&self, column: usize) -> Result<f64> {
        let cell = self.cell(column);
        let semicolons = self.table.start.separator == Separator::Mark(';');
        let fault = match number::parse(cell) {
            Some(value) if !number::could_be_grouped(cell) || self.table.marks().is_decimal(cell, semicolons) => {
                return Ok(value);
            }
            Some(_) => "and its mark could be decimal or set off thousands; use decimal points and no other marks",
            None if cell.is_empty() => return Err(self.refuse_cell(column, "is empty; it must be a number")),
            None => "but must be a finite number, with no unit or thousands marks",
        };
        Err(self.refuse_cell(column, format_args!("is `{}`, {fault}", shortened(cell))))
    }

    fn refuse_cell(&self, column: usize, fault: impl Display) -> Error {
        self.refuse(format_args!("`{}` {fault}", shortened(&self.table.columns()[column])))
    }

    /// Refuses a row whose cells may have slipped out of their columns.
    fn check_length(&self) -> Result<()> {
        let Start { separator, columns, has_header, .. } = &self.table.start;
        let mut surplus = self.cells.iter().skip(columns.len());
        let advice = match separator {
            _ if !has_header => None,
            // A remark in the last column may run to several words.
            Separator::Spaces => (self.cells.len() < columns.len() || surplus.any(|cell| is_number(cell)))
                .then_some("between spaces, every column needs one name and one value"),
            Separator::Mark(_) => surplus
                .any(|cell| !cell.is_empty())
                .then_some("name every column, and put a cell that holds the separator or a decimal comma in quotes"),
        };
        advice.map_or(Ok(()), |advice| {
            let (cells, columns) = (self.cells.len(), columns.len());
            Err(self.refuse(format_args!("the row has {cells} cells and the header {columns}; {advice}")))
        })
    }
}

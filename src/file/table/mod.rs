//! Tables as people save them.
//!
//! Cells are set apart by commas, semicolons, tabs or spaces, or as a first line `sep=…` says, and may be in quotes.
//! Blank rows, `#` comments, titles above the header and extra columns are passed over. The header may itself be a
//! comment, and its letter case does not matter. A column's unit stands in brackets after its name, in a second
//! row, or in ECSV's comments. Numbers may have a decimal comma. A form that could be read in two ways is refused, with
//! its file and line.

mod cells;
mod ecsv;
mod heading;
mod number;
mod start;
mod unit_row;

use std::fmt::Display;
use std::path::Path;
use std::sync::OnceLock;

use self::cells::{Separator, after_line, is_comment};
pub(crate) use self::heading::{HOURS, METRES, PHASES, WAVELENGTHS, Wanted, heading};
use self::number::Marks;
pub(crate) use self::number::is_number;
pub(crate) use self::start::{Line, Role};
use self::start::{Start, header_cells, in_lower_case};
use self::unit_row::BelowHeader;
use super::text;
use crate::unit::{self, Units};
use crate::{Error, Result};

/// The largest table, in bytes: some twenty million points at full precision.
pub const MAX_TABLE_BYTES: u64 = 1_000_000_000;

/// A table of named columns. It keeps only the file's text, and reads the cells when they are asked for.
#[derive(Debug)]
pub struct Table {
    /// The file's name, for messages.
    origin: String,
    text: String,
    start: Start,
    /// The decimal marks in use, which are worked out only if a number leaves its own in doubt.
    marks: OnceLock<Marks>,
}

/// A column of numbers, and what its unit is worth in the one that its reader wants.
#[derive(Clone, Copy)]
pub(crate) struct Measured {
    pub place: usize,
    worth: f64,
}

/// A column's name with α and β spelt out, and without a unit of length, which [`Table::numbers`] applies.
fn plain_name(cell: &str) -> String {
    let (name, unit) = heading(cell);
    let is_length = unit::worth(unit::RADII, unit).is_some();
    if is_length { name } else { cell }.replace('α', "alpha").replace('β', "beta")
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
            let is_present = |column: &&str| names.iter().any(|name| name == column || heading(name).0 == *column);
            if columns.iter().all(is_present) { Role::Header(names) } else { Role::Other }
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
        let mut table = Self { origin: origin.to_owned(), text, start, marks: OnceLock::new() };
        if table.first_row(table.body())?.is_empty() {
            return Err(Error::input(format!("{origin} has no rows below its header")));
        }
        table.take_ecsv_units()?;
        table.take_row_of_units()?;
        Ok(table)
    }

    /// If the table is astropy's ECSV, gives its columns the units that its comments state.
    fn take_ecsv_units(&mut self) -> Result<()> {
        let stated = ecsv::units(self.preamble());
        let unit_of = |name| stated.iter().find(|(column, _)| column == name).map(|(_, unit)| unit.clone());
        let units = self.start.typed.iter().flatten().map(|name| unit_of(name).unwrap_or_default()).collect();
        self.add_units(units, 0)
    }

    /// If units stand below the header, gives them to its columns and starts the rows below them.
    fn take_row_of_units(&mut self) -> Result<()> {
        if self.start.typed.is_none() {
            return Ok(());
        }
        let mut rest = self.body();
        while !rest.is_empty() && rest.lines().next().is_some_and(|line| line.trim().is_empty()) {
            rest = after_line(rest);
        }
        let offset = self.text.len() - rest.len();
        let line = rest.lines().next().unwrap_or_default();
        let below = after_line(rest);
        // A row that cannot be split is refused later, when the rows are read.
        let row = self.first_row(below).unwrap_or_default();
        let units = match unit_row::read(line, self.start.separator, &row) {
            BelowHeader::NoUnits => return Ok(()),
            BelowHeader::Units(units) => units,
            BelowHeader::UnplacedUnits => {
                return Err(
                    self.refuse(offset, "these units are not one to a column; write `-` for a column with none")
                );
            }
        };
        self.start.body = self.text.len() - below.len();
        self.add_units(units, offset)
    }

    /// Moves each of `units` into its column's name, as if the header had said `name (unit)`. They stand at `offset`.
    fn add_units(&mut self, units: Vec<String>, offset: usize) -> Result<()> {
        let Some(mut typed) = self.start.typed.clone() else { return Ok(()) };
        let mut columns = self.start.columns.clone();
        for ((typed, name), unit) in typed.iter_mut().zip(&mut columns).zip(units) {
            let stated = heading(typed).1;
            if unit.is_empty() || unit == stated {
                continue;
            }
            if !stated.is_empty() {
                return Err(self.refuse(offset, format_args!("`{typed}` has the second unit `{unit}`; keep one")));
            }
            *typed += &format!(" ({unit})");
            *name += &format!(" ({})", unit.to_lowercase());
        }
        self.start.columns = columns;
        self.start.typed = Some(typed);
        Ok(())
    }

    /// The names of the columns, in lower case.
    pub fn columns(&self) -> &[String] {
        &self.start.columns
    }

    /// The header's cells as they were typed, with the units of a second row in brackets after them. Units must be
    /// read from these, since letter case tells mJy from MJy. A table with no header gives its [`columns`](Self::columns).
    pub(crate) fn typed_columns(&self) -> &[String] {
        self.start.typed.as_deref().unwrap_or(self.columns())
    }

    /// The finite number in `column` of every row.
    ///
    /// A unit in the header must be GM/c² or a multiple of it, which is applied. To read a column in any other unit as
    /// it stands, name the unit too, as in `mass (kg)`.
    pub fn numbers(&self, column: &str) -> Result<Vec<f64>> {
        let place = self.column(column)?;
        let names_unit = !heading(column).1.is_empty();
        let unit = if names_unit { "" } else { heading(&self.typed_columns()[place]).1 };
        let column = self.in_unit(place, unit, unit::RADII)?;
        self.map_rows(|row| row.measure(column))
    }

    /// The place of the one column called `name`, or failing that, of the one called `name` with a unit after it.
    pub(crate) fn column(&self, name: &str) -> Result<usize> {
        let name = name.to_lowercase();
        let has_exact = self.columns().contains(&name);
        let is_called = |column: &str| if has_exact { column == name } else { heading(column).0 == name };
        let mut places = self.columns().iter().enumerate().filter(|(_, column)| is_called(column));
        match (places.next(), places.next()) {
            (Some((place, _)), None) => Ok(place),
            (None, _) => Err(Error::input(format!("{} has no column `{name}`", self.origin))),
            _ => Err(Error::input(format!("{} has two columns called `{name}`; rename one", self.origin))),
        }
    }

    /// The column of numbers that is `wanted`, in a table whose header went through [`Wanted::rename`].
    pub(crate) fn measured(&self, wanted: Wanted) -> Result<Measured> {
        let place = self.column(wanted.name())?;
        let typed = &self.typed_columns()[place];
        // Only a name with two units, as `x_km` above `m`, is not understood here. It is refused whole.
        self.in_unit(place, wanted.unit_in(typed).unwrap_or(typed), wanted.units)
    }

    /// The column at `place`, whose `unit` must be one of `units`.
    fn in_unit(&self, place: usize, unit: &str, units: Units) -> Result<Measured> {
        let worth = unit::worth(units, unit).ok_or_else(|| {
            let known: Vec<&str> = units.iter().map(|(name, _)| *name).collect();
            Error::input(format!(
                "{}: the unit of the column `{}` must be one of {}",
                self.origin,
                shortened(&self.typed_columns()[place]),
                known.join(", ")
            ))
        })?;
        Ok(Measured { place, worth })
    }

    /// Refuses a table that is about to be read by position, if a line above its rows is a header that its reader
    /// did not recognise. The columns of such a table may well be other ones, or in another order.
    pub(crate) fn refuse_unknown_header(&self, columns: &[Wanted]) -> Result<()> {
        if self.start.typed.is_some() {
            return Ok(());
        }
        let row_length = self.first_row(self.body())?.len();
        let mut offset = 0;
        for line in self.preamble().split_inclusive('\n') {
            let is_last = self.preamble()[offset + line.len()..].trim().is_empty();
            let is_header = |separator: Separator| {
                let mut cells = in_lower_case(&header_cells(separator, line).unwrap_or_default());
                cells.retain(|cell| cell.contains(char::is_alphanumeric));
                let known = Wanted::count(columns, &cells);
                let fits_rows =
                    cells.len() == row_length || separator != Separator::Spaces && cells.len() >= columns.len();
                // A comment is usually prose, so it takes more to make it a header: known names, or a word for each
                // cell just above rows that have columns to spare.
                let heads_spare_columns = is_last && cells.len() == row_length && row_length > columns.len();
                let is_like_header = if is_comment(line) {
                    known + 1 >= columns.len() || fits_rows && known >= 2 || heads_spare_columns
                } else {
                    2 * known > columns.len() || fits_rows
                };
                is_like_header && !cells.iter().any(|cell| is_number(cell))
            };
            if Separator::candidates(&self.text).into_iter().any(is_header) {
                let names: Vec<&str> = columns.iter().map(Wanted::name).collect();
                let line = shortened(line.trim());
                let names = names.join(", ");
                let advice = format!("name the columns {names}, or remove the line if they come in that order");
                return Err(self.refuse(offset, format_args!("the header `{line}` is not understood; {advice}")));
            }
            offset += line.len();
        }
        Ok(())
    }

    /// The text above the rows: titles, comments and the header.
    pub(crate) fn preamble(&self) -> &str {
        &self.text[..self.start.body]
    }

    /// The text of the rows, with any comments among them.
    pub(crate) fn body(&self) -> &str {
        &self.text[self.start.body..]
    }

    /// What `read` makes of each row.
    pub(crate) fn map_rows<T>(&self, mut read: impl FnMut(&Row) -> Result<T>) -> Result<Vec<T>> {
        let mut rest = self.body();
        let mut cells = Vec::new();
        let mut values = Vec::new();
        while let Some(offset) = self.next_row(&mut rest, &mut cells)? {
            let row = Row { table: self, offset, cells: &cells };
            row.check_length()?;
            values.push(read(&row)?);
        }
        Ok(values)
    }

    /// The cells of the first row in `rest`, which is the end of the text. They are none if there is no row.
    fn first_row<'a>(&self, mut rest: &'a str) -> Result<Vec<&'a str>> {
        let mut cells = Vec::new();
        Ok(self.next_row(&mut rest, &mut cells)?.map_or_default(|_| cells))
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

    /// A refusal that names the file, and the line at `offset` in its text.
    fn refuse(&self, offset: usize, cause: impl Display) -> Error {
        let line = 1 + self.text[..offset].matches('\n').count();
        Error::input(format!("{}, line {line}: {cause}", self.origin))
    }

    /// What all the numbers show about the decimal mark.
    fn marks(&self) -> Marks {
        *self.marks.get_or_init(|| {
            let mut marks = Marks::default();
            // Between commas, only a cell in quotes can hold a decimal comma.
            if self.body().contains(if self.start.separator == Separator::Mark(',') { '"' } else { ',' }) {
                let mut rest = self.body();
                let mut cells = Vec::new();
                while let Ok(Some(_)) = self.next_row(&mut rest, &mut cells) {
                    cells.iter().for_each(|cell| marks.note(cell));
                }
            }
            marks
        })
    }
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
    /// Where the row starts in the table's text.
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

    /// The number in a cell, in the unit that its reader wants.
    pub fn measure(&self, column: Measured) -> Result<f64> {
        let value = self.number(column.place)? * column.worth;
        if value.is_finite() { Ok(value) } else { Err(self.refuse_cell(column.place, "is too large in its unit")) }
    }

    fn refuse_cell(&self, column: usize, fault: impl Display) -> Error {
        self.refuse(format_args!("`{}` {fault}", shortened(&self.table.columns()[column])))
    }

    /// Refuses a row whose cells may have slipped out of their columns.
    fn check_length(&self) -> Result<()> {
        let Start { separator, columns, fixes_length, .. } = &self.table.start;
        let mut surplus = self.cells.iter().skip(columns.len());
        let advice = match separator {
            _ if !fixes_length => None,
            // A remark in the last column may run to several words.
            Separator::Spaces => (self.cells.len() < columns.len() || surplus.any(|cell| is_number(cell)))
                .then_some("between spaces, every column needs one name and one value"),
            Separator::Mark(_) => surplus
                .any(|cell| !cell.is_empty())
                .then_some("name every column, and put a cell that holds the separator or a decimal comma in quotes"),
        };
        advice.map_or(Ok(()), |advice| {
            let cells = self.cells.len();
            let columns = columns.len();
            Err(self.refuse(format_args!("the row has {cells} cells and the header {columns}; {advice}")))
        })
    }
}

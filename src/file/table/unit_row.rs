//! A row of units below the header, as astropy, VizieR and many spreadsheets have.

use super::cells::{Separator, is_comment};
use super::heading::{heading, is_unit};
use super::number::is_number;
use super::start::words;

/// What the first line below a header holds.
pub(super) enum BelowHeader {
    /// Data, or an ordinary comment.
    NoUnits,
    /// Each column's unit, which is empty where it has none.
    Units(Vec<String>),
    /// Units, but too few or too many to tell which column each belongs to.
    UnplacedUnits,
}

/// Looks for units in `line`, given the cells of the `row` of data below it.
///
/// Only a word above a number can be a unit. That keeps a column of words, such as `K` above `Jy`, from losing one.
pub(super) fn read(line: &str, separator: Separator, row: &[&str]) -> BelowHeader {
    let mut cells = words(separator, line).unwrap_or_default();
    if is_comment(line) && cells.len() == 1 {
        // A comment may have spaces between its words, whatever stands between the numbers.
        cells = words(Separator::Spaces, line).unwrap_or_default();
    }
    if cells.iter().any(|cell| starts_with_number(cell)) {
        return BelowHeader::NoUnits;
    }
    let numeric: Vec<usize> = (0..row.len()).filter(|&column| is_number(row[column])).collect();
    let keeps_columns = cells.len() == row.len() || separator != Separator::Spaces && !is_comment(line);
    let above_numbers: Vec<&str> = if keeps_columns {
        numeric.iter().map(|&column| cells.get(column).map_or("", String::as_str)).collect()
    } else {
        cells.iter().map(String::as_str).collect()
    };
    if !are_units(&above_numbers) {
        return BelowHeader::NoUnits;
    }
    if above_numbers.len() != numeric.len() {
        let only_units = above_numbers.iter().all(|cell| is_unit(bare(cell)));
        return if only_units { BelowHeader::UnplacedUnits } else { BelowHeader::NoUnits };
    }
    let mut units = vec![String::new(); row.len()];
    for (column, cell) in numeric.into_iter().zip(above_numbers) {
        bare(cell).clone_into(&mut units[column]);
    }
    BelowHeader::Units(units)
}

/// Whether at least half of the cells that are not blank hold units. The rest then count as units that we do not
/// know, and are refused if their columns are used. A row of dashes says that no column has a unit.
fn are_units(cells: &[&str]) -> bool {
    let filled = cells.iter().filter(|cell| !bare(cell).is_empty()).count();
    let known = cells.iter().filter(|cell| is_unit(bare(cell))).count();
    let has_only_dashes = filled == 0 && cells.len() > 1 && cells.iter().all(|cell| !cell.is_empty());
    has_only_dashes || known > 0 && 2 * known >= filled
}

/// Whether a cell is a value, such as `160` or `160deg`. A unit with a factor must therefore stand in brackets.
fn starts_with_number(cell: &str) -> bool {
    cell.trim_start_matches(['+', '-', '−', '.']).starts_with(|first: char| first.is_ascii_digit())
}

/// A unit without its brackets. Dashes stand for no unit.
fn bare(cell: &str) -> &str {
    let unit = match heading(cell) {
        ("", bracketed) => bracketed,
        _ => cell,
    };
    if unit.chars().all(|letter| letter == '-') { "" } else { unit }
}

//! The names of columns, and the units that go with them.

use crate::unit::{self, Units};

pub(crate) const METRES: Units =
    &[("m", 1.0), ("km", 1e3), ("cm", 0.01), ("metres", 1.0), ("meters", 1.0), ("metre", 1.0), ("meter", 1.0)];

/// The time of day. The EHT's listings write `UTC` where they mean hours of it.
pub(crate) const HOURS: Units = &[
    ("h", 1.0),
    ("hr", 1.0),
    ("hours", 1.0),
    ("UTC", 1.0),
    ("UT", 1.0),
    ("min", 1.0 / 60.0),
    ("s", 1.0 / 3600.0),
    ("sec", 1.0 / 3600.0),
];

pub(crate) const WAVELENGTHS: Units = &[
    ("lambda", 1.0),
    ("klambda", 1e3),
    ("Mlambda", 1e6),
    ("Glambda", 1e9),
    ("λ", 1.0),
    ("kλ", 1e3),
    ("Mλ", 1e6),
    ("Gλ", 1e9),
    ("wavelengths", 1.0),
];

/// The phase of a visibility. The EHT's listings write `d` for degrees.
pub(crate) const PHASES: Units = &[("deg", 1.0), ("d", 1.0), ("rad", 180.0 / std::f64::consts::PI)];

/// Whether `text` is a unit that a column of some table may have.
pub(super) fn is_unit(text: &str) -> bool {
    const ALL: &[Units] = &[
        METRES,
        HOURS,
        WAVELENGTHS,
        PHASES,
        unit::RADII,
        unit::TIMES,
        unit::KELVIN,
        unit::MICROARCSECONDS,
        unit::SOLAR_MASSES,
        unit::PARSECS,
        unit::GIGAHERTZ,
        unit::JANSKY,
    ];
    // Letter case is dropped so that `MJy` counts as a unit, which the table's reader can then refuse.
    !text.is_empty()
        && ALL.iter().any(|units| [text, &text.to_lowercase()].iter().any(|text| unit::worth(units, text).is_some()))
}

/// A column's name, and the unit in brackets after it, which is empty if there is none.
///
/// The bracket must close at the end of the cell and no sooner. So `a (deg),b (uas)`, which is a whole header split
/// at the wrong mark, is not taken for the column `a` with the unit `deg),b (uas`.
pub(crate) fn heading(cell: &str) -> (&str, &str) {
    let bracketed = cell.strip_suffix([')', ']']).and_then(|cell| cell.split_once(['(', '[']));
    match bracketed {
        Some((name, unit)) if open_brackets(unit) == Some(0) => (name.trim(), unit.trim()),
        _ => (cell, ""),
    }
}

/// How many brackets `text` leaves open, or `None` if it closes one that it did not open.
pub(super) fn open_brackets(text: &str) -> Option<usize> {
    text.chars().try_fold(0_usize, |open, letter| match letter {
        '(' | '[' => Some(open + 1),
        ')' | ']' => open.checked_sub(1),
        _ => Some(open),
    })
}

/// A column that a reader looks for.
#[derive(Clone, Copy)]
pub(crate) struct Wanted {
    /// What the column may be called, in lower case. Where a header has several of these, the earliest counts.
    pub names: &'static [&'static str],
    /// The units that its numbers may be in.
    pub units: Units,
}

impl Wanted {
    /// The name that the column goes by once it is found.
    pub fn name(&self) -> &'static str {
        self.names[0]
    }

    /// The unit that a header's `cell` gives this column, or `None` if the cell names another column.
    pub fn unit_in<'a>(&self, cell: &'a str) -> Option<&'a str> {
        self.names.iter().find_map(|name| unit_after(name, cell))
    }

    /// The `cells` of a header, with those that name one of `columns` replaced by its [name](Self::name).
    pub fn rename(columns: &[Self], cells: &[String]) -> Vec<String> {
        let mut renamed = cells.to_vec();
        for column in columns {
            let is_present = |name: &&&str| cells.iter().any(|cell| unit_after(name, cell).is_some());
            let Some(name) = column.names.iter().find(is_present) else { continue };
            for (new, _) in renamed.iter_mut().zip(cells).filter(|(_, cell)| unit_after(name, cell).is_some()) {
                column.name().clone_into(new);
            }
        }
        renamed
    }

    /// How many of `columns` the `cells` of a line name.
    pub fn count(columns: &[Self], cells: &[String]) -> usize {
        columns.iter().filter(|column| cells.iter().any(|cell| column.unit_in(cell).is_some())).count()
    }
}

/// The unit of a `cell` that is `name` alone, or with a unit as in `x (km)`, `x_km`, `x/km` or `x in km`.
fn unit_after<'a>(name: &str, cell: &'a str) -> Option<&'a str> {
    let (stem, bracketed) = heading(cell);
    if stem.eq_ignore_ascii_case(name) {
        return Some(bracketed);
    }
    let (start, rest) = cell.split_at_checked(name.len())?;
    if !start.eq_ignore_ascii_case(name) {
        return None;
    }
    let unit = [" in ", " / ", "/", "_", " "].iter().find_map(|link| rest.strip_prefix(link))?;
    // Only a letter may start the unit, as `x_2` is another column and not x in units of 2.
    (unit.starts_with(char::is_alphabetic) && is_unit(unit)).then_some(unit)
}

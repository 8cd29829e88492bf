//! The `.csv` and `.txt` listings of the EHT's releases.

use std::collections::BTreeMap;

use num_complex::Complex64;

use super::dataset::Row;
use super::{Dataset, Station};
use crate::file::table::{self, Role, Table};
use crate::picture::Target;
use crate::{Error, Result};

/// Each column's name, and the spellings of the one unit that may follow it in brackets.
const COLUMNS: [(&str, &[&str]); 8] = [
    ("time", &["utc", "h", "hr"]),
    ("t1", &[]),
    ("t2", &[]),
    ("u", &["lambda", "λ"]),
    ("v", &["lambda", "λ"]),
    ("iamp", &["jy"]),
    ("iphase", &["d", "deg"]),
    ("isigma", &["jy"]),
];
const HEADER: &str =
    "a uvfits header, or one with the columns time(UTC), T1, T2, U(lambda), V(lambda), Iamp(Jy), Iphase(d), Isigma(Jy)";

pub(super) fn read(name: &str, bytes: Vec<u8>) -> Result<Dataset> {
    let table = Table::find(name, bytes, HEADER, |line| {
        let names: Vec<String> = line.cells.iter().map(|cell| without_unit(cell).to_owned()).collect();
        let complete = COLUMNS.iter().all(|(column, _)| names.iter().any(|name| name == column));
        if complete { Role::Header(names) } else { Role::Other }
    })?;
    let [time, first, second, u, v, amplitude, phase, sigma] = table.places(COLUMNS.map(|column| column.0))?;
    if table.body().lines().any(|line| detail(line, "DATE(MJD)").is_some()) {
        return Err(Error::input(format!(
            "{name} has a second DATE(MJD) line, so it joins several listings; give each as a file of its own"
        )));
    }

    let mut codes = BTreeMap::new();
    let rows = table.map_rows(|row| {
        let stations = [code(row, first)?, code(row, second)?].map(|code| {
            let next = codes.len();
            *codes.entry(code).or_insert(next)
        });
        // NumPy writes a flagged value as nan.
        let measured =
            |column| if row.cell(column).eq_ignore_ascii_case("nan") { Ok(f64::NAN) } else { row.number(column) };
        Ok(Row {
            time: row.number(time)?,
            duration: 0.0,
            stations,
            uv: [row.number(u)?, row.number(v)?],
            value: Complex64::from_polar(measured(amplitude)?, measured(phase)?.to_radians()),
            sigma: measured(sigma)?,
        })
    })?;

    let mut alphabetical = vec![0; codes.len()];
    for (place, &seen) in codes.values().enumerate() {
        alphabetical[seen] = place;
    }
    let listed = rows.len();
    let renumbered = |row: Row| Row { stations: row.stations.map(|seen| alphabetical[seen]), ..row }.ordered();
    let rows: Vec<Row> = rows.into_iter().filter(Row::is_usable).map(renumbered).collect();

    let (preamble, default) = (table.preamble(), Target::default());
    let source = detail(preamble, "SRC").and_then(|text| text.split([',', ';', '\t', ' ', '"', '\n']).next());
    let number = |key| detail(preamble, key).and_then(leading_number);
    Ok(Dataset {
        name: name.to_owned(),
        target: Target {
            name: source.map_or(default.name.clone(), str::to_owned),
            mjd: number("DATE(MJD)").map_or(default.mjd, |(mjd, _)| mjd.floor()),
            ..default
        },
        frequency: number("FREQ")
            .filter(|(_, unit)| unit.starts_with(['G', 'g']))
            .map(|(gigahertz, _)| gigahertz * 1e9),
        bandwidth: None,
        stations: codes.into_keys().map(|name| Station::new(name, [0.0; 3], 0.0)).collect(),
        flagged: listed - rows.len(),
        rows,
    })
}

/// A station's code, in capitals. A stray mark in one would otherwise make a new station without a word.
fn code(row: &table::Row, column: usize) -> Result<String> {
    let code = row.text(column)?;
    if code.len() <= 32 && code.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_-".contains(&byte)) {
        return Ok(code.to_ascii_uppercase());
    }
    Err(row.refuse(format_args!("the station `{}` must be up to 32 ASCII letters and digits", table::shortened(&code))))
}

/// A column's name without its unit. One in another unit keeps it, and so is not recognised.
fn without_unit(cell: &str) -> &str {
    let Some((name, unit)) = cell.split_once(['(', '[']) else { return cell };
    let (name, unit) = (name.trim_end(), unit.trim_end_matches([')', ']']));
    if COLUMNS.iter().any(|(column, units)| *column == name && units.contains(&unit)) { name } else { cell }
}

/// What follows `key:` in a title such as `SRC:M87,DATE(MJD):57854,FREQ:227.0707GHz`.
fn detail<'a>(text: &'a str, key: &str) -> Option<&'a str> {
    text.match_indices(':').find_map(|(colon, _)| {
        let before = text.get(colon.checked_sub(key.len())?..colon)?;
        before.eq_ignore_ascii_case(key).then(|| text[colon + 1..].trim_start_matches(' '))
    })
}

/// The positive number that starts `text`, and what follows it.
fn leading_number(text: &str) -> Option<(f64, &str)> {
    let rest = text.trim_start_matches(|letter: char| letter.is_ascii_digit() || ".,".contains(letter));
    let number: f64 = text[..text.len() - rest.len()].trim_end_matches(',').replace(',', ".").parse().ok()?;
    (number > 0.0 && number < 1e9).then(|| (number, rest.trim_start()))
}

//! The `.csv` and `.txt` listings of the EHT's releases: a title, a header, and a row for each visibility.

use std::collections::BTreeMap;

use num_complex::Complex64;

use super::dataset::{Band, Dataset, Row};
use super::station::Station;
use crate::file::table::{self, HOURS, Measured, PHASES, Role, Table, WAVELENGTHS, Wanted, heading};
use crate::picture::Target;
use crate::unit::{self, GIGAHERTZ, JANSKY, NO_UNIT};
use crate::{Error, Result};

const TIME: Wanted = Wanted { names: &["time"], units: HOURS };
const FIRST_STATION: Wanted = Wanted { names: &["t1"], units: NO_UNIT };
const SECOND_STATION: Wanted = Wanted { names: &["t2"], units: NO_UNIT };
const U: Wanted = Wanted { names: &["u"], units: WAVELENGTHS };
const V: Wanted = Wanted { names: &["v"], units: WAVELENGTHS };
const AMPLITUDE: Wanted = Wanted { names: &["iamp"], units: JANSKY };
const PHASE: Wanted = Wanted { names: &["iphase"], units: PHASES };
const SIGMA: Wanted = Wanted { names: &["isigma"], units: JANSKY };
const COLUMNS: [Wanted; 8] = [TIME, FIRST_STATION, SECOND_STATION, U, V, AMPLITUDE, PHASE, SIGMA];

/// What a file that is neither uvfits nor a listing is said to lack.
const HEADER: &str =
    "a uvfits header, or one with the columns time(UTC), T1, T2, U(lambda), V(lambda), Iamp(Jy), Iphase(d), Isigma(Jy)";

pub(super) fn read(name: &str, bytes: Vec<u8>) -> Result<Dataset> {
    let table = Table::find(name, bytes, HEADER, |line| {
        let is_complete = Wanted::count(&COLUMNS, line.cells) == COLUMNS.len();
        if is_complete { Role::Header(Wanted::rename(&COLUMNS, line.cells)) } else { Role::Other }
    })?;
    if table.body().lines().any(|line| detail(line, "DATE(MJD)").is_some()) {
        return Err(Error::input(format!(
            "{name} has a second DATE(MJD) line, so it joins several listings; give each as a file of its own"
        )));
    }
    let (mut rows, stations) = rows_and_stations(&table)?;
    let listed = rows.len();
    rows.retain(Row::is_usable);

    let title = table.preamble();
    let mut warnings = Vec::from_iter(unused_columns(name, &table));
    // The releases use the first key of each pair, and eht-imaging's own listings the second.
    let mut number = |keys: [&str; 2], read: fn(&str) -> Option<f64>| {
        let number = read(keys.iter().find_map(|key| detail(title, key))?);
        if number.is_none() {
            warnings.push(format!("{name}: the title's {} is not understood, and is not used", keys[0]));
        }
        number
    };
    let mjd =
        number(["DATE(MJD)", "MJD"], |text| leading_number(text).map(|(mjd, _)| mjd.floor()).filter(|&mjd| mjd < 1e6));
    let frequency = number(["FREQ", "RF"], leading_frequency);
    let default = Target::default();
    Ok(Dataset {
        name: name.to_owned(),
        target: Target {
            name: detail(title, "SRC").map_or(default.name.as_str(), first_word).to_owned(),
            mjd: mjd.unwrap_or(default.mjd),
            ..default
        },
        bands: Vec::from_iter(frequency.map(|frequency| Band { frequency, width: None })),
        stations,
        subarrays: vec![0],
        flagged: listed - rows.len(),
        rows,
        cross_hands_fault: Some("a listing holds only Stokes I"),
        warnings,
    })
}

/// Every row, flagged or not, and the stations that they name, in alphabetical order.
fn rows_and_stations(table: &Table) -> Result<(Vec<Row>, Vec<Station>)> {
    let time = table.measured(TIME)?;
    let [first, second] = [table.column(FIRST_STATION.name())?, table.column(SECOND_STATION.name())?];
    let [u, v] = [table.measured(U)?, table.measured(V)?];
    let amplitude = table.measured(AMPLITUDE)?;
    let phase = table.measured(PHASE)?;
    let sigma = table.measured(SIGMA)?;

    // Stations are numbered as they turn up, and renumbered once all are known.
    let mut numbers = BTreeMap::new();
    let mut rows = table.map_rows(|row| {
        let stations = [code(row, first)?, code(row, second)?].map(|code| {
            let next = numbers.len();
            *numbers.entry(code).or_insert(next)
        });
        Ok(Row {
            time: row.measure(time)?,
            duration: 0.0,
            stations,
            band: 0,
            relative_frequency: 1.0,
            uv: [row.measure(u)?, row.measure(v)?],
            value: Complex64::from_polar(or_flagged(row, amplitude)?, or_flagged(row, phase)?.to_radians()),
            sigma: or_flagged(row, sigma)?,
            hands: Default::default(),
        })
    })?;
    let mut alphabetical = vec![0; numbers.len()];
    for (place, &number) in numbers.values().enumerate() {
        alphabetical[number] = place;
    }
    for row in &mut rows {
        *row = Row { stations: row.stations.map(|number| alphabetical[number]), ..*row }.ordered();
    }
    Ok((rows, numbers.into_keys().map(|code| Station::new(code, [0.0; 3], 0.0)).collect()))
}

/// The number in a cell that may also be `nan`, which is how NumPy writes a flagged value.
fn or_flagged(row: &table::Row, column: Measured) -> Result<f64> {
    if row.cell(column.place).eq_ignore_ascii_case("nan") { Ok(f64::NAN) } else { row.measure(column) }
}

/// A station's code, in capitals. Stray marks are refused, as each would otherwise make a new station without a word.
fn code(row: &table::Row, column: usize) -> Result<String> {
    let code = row.text(column)?;
    let longest = Station::LONGEST_NAME;
    if code.len() <= longest && code.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_-".contains(&byte)) {
        return Ok(code.to_ascii_uppercase());
    }
    let code = table::shortened(&code);
    Err(row.refuse(format_args!("the station `{code}` must be up to {longest} ASCII letters and digits")))
}

/// A warning that names the columns which are not read. One of them might tell bands, days or sources apart.
fn unused_columns(name: &str, table: &Table) -> Option<String> {
    let is_used = |cell: &str| COLUMNS.iter().any(|column| column.name() == heading(cell).0);
    let unused: Vec<&str> =
        table.columns().iter().map(String::as_str).filter(|cell| !cell.is_empty() && !is_used(cell)).collect();
    (!unused.is_empty()).then(|| {
        let unused = table::shortened(&unused.join(", "));
        format!("{name} is read as one source in one band, and these columns are not used: {unused}")
    })
}

/// What follows `key:` in a title such as `SRC:M87,DATE(MJD):57854,FREQ:227.0707GHz`.
fn detail<'a>(text: &'a str, key: &str) -> Option<&'a str> {
    text.match_indices(':').find_map(|(colon, _)| {
        let before = text.get(colon.checked_sub(key.len())?..colon)?;
        before.eq_ignore_ascii_case(key).then(|| text[colon + 1..].trim_start_matches(' '))
    })
}

fn first_word(text: &str) -> &str {
    text.split([',', ';', '\t', ' ', '"', '\n']).next().unwrap_or_default()
}

/// The positive number that starts `text`, and what follows it. A comma may be decimal, or may end the number.
fn leading_number(text: &str) -> Option<(f64, &str)> {
    let is_digit_or_mark = |letter: char| letter.is_ascii_digit() || ".,".contains(letter);
    let rest = text.trim_start_matches(is_digit_or_mark);
    let number: f64 = text[..text.len() - rest.len()].trim_end_matches(',').replace(',', ".").parse().ok()?;
    (number > 0.0 && number.is_finite()).then(|| (number, rest.trim_start_matches(' ')))
}

/// The frequency in Hz that starts `text`. It must have its unit.
fn leading_frequency(text: &str) -> Option<f64> {
    let (number, rest) = leading_number(text)?;
    let unit = Some(first_word(rest)).filter(|unit| !unit.is_empty())?;
    Some(number * unit::worth(GIGAHERTZ, unit)? * 1e9)
}

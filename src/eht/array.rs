//! Arrays of telescopes: the built-in ones, and the tables in which users list their own.

use std::ops::RangeInclusive;
use std::path::Path;

use glam::DVec3;

use super::station::Station;
use crate::error::choices;
use crate::file::table::{self, Line, METRES, Role, Table, Wanted};
use crate::unit::{JANSKY, NO_UNIT};
use crate::{Error, Result, file};

/// The distances from the Earth's centre at which there is ground, in metres.
const GROUND: RangeInclusive<f64> = 6.3e6..=6.45e6;
/// The SEFDs that are accepted, in Jy. They reach far beyond any real telescope's, but keep the errors finite.
const SEFDS: RangeInclusive<f64> = 1e-6..=1e12;
/// The largest station table, which leaves ample room for comments.
const MAX_TABLE_BYTES: u64 = 10_000_000;

const NAME: Wanted =
    Wanted { names: &["name", "station", "site", "code", "telescope", "antenna", "station name"], units: NO_UNIT };
const X: Wanted = Wanted { names: &["x"], units: METRES };
const Y: Wanted = Wanted { names: &["y"], units: METRES };
const Z: Wanted = Wanted { names: &["z"], units: METRES };
/// eht-imaging gives an SEFD for each hand of polarisation, and that of the right hand comes first.
const SEFD: Wanted = Wanted { names: &["sefd", "sefdr"], units: JANSKY };
/// The columns of a station table, in the order that they have when there is no header.
const COLUMNS: [Wanted; 5] = [NAME, X, Y, Z, SEFD];

/// The table of each array in [`Array::NAMES`].
const BUILT_IN: [&str; Array::NAMES.len()] = [
    include_str!("../../assets/arrays/eht2017.txt"),
    include_str!("../../assets/arrays/eht2018.txt"),
    include_str!("../../assets/arrays/eht2021.txt"),
    include_str!("../../assets/arrays/eht2022.txt"),
];

/// Telescopes on the ground that observe together.
#[derive(Clone, Debug, PartialEq)]
pub struct Array {
    stations: Vec<Station>,
}

impl Array {
    /// The most stations, which is as many as a uvfits baseline number has room for.
    pub const MAX_STATIONS: usize = 255;

    /// The names of the built-in arrays: the Event Horizon Telescope, by year.
    pub const NAMES: &[&str] = &["eht2017", "eht2018", "eht2021", "eht2022"];

    /// The array of two or more `stations`.
    pub fn new(mut stations: Vec<Station>) -> Result<Self> {
        for (index, station) in stations.iter().enumerate() {
            check(station, &stations[..index]).map_err(Error::input)?;
        }
        if stations.len() < 2 {
            return Err(Error::input(format!("an array needs two stations or more, and this has {}", stations.len())));
        }
        // Closure quantities all use the first station, so it should be the best. eht-imaging sorts in this way too.
        stations.sort_by(|a, b| a.sefd.total_cmp(&b.sefd));
        Ok(Self { stations })
    }

    /// The built-in array with one of the [`NAMES`](Self::NAMES), in any letter case.
    pub fn named(name: &str) -> Result<Self> {
        match Self::NAMES.iter().position(|known| known.eq_ignore_ascii_case(name.trim())) {
            Some(place) => Self::parse(name, BUILT_IN[place].into()),
            None => {
                let advice = choices(name, Self::NAMES.iter().copied());
                Err(Error::input(format!("there is no array called `{name}`; {advice}")))
            }
        }
    }

    /// The eight stations of the Event Horizon Telescope in 2017.
    pub fn eht_2017() -> Self {
        Self::named("eht2017").expect("a test reads every built-in array")
    }

    /// Reads a table with the columns name, x, y, z and sefd, in metres and Jy unless its header gives other units.
    /// Without a header they come in that order, as in eht-imaging's tables.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        Self::parse(&path.display().to_string(), file::read(path, MAX_TABLE_BYTES)?)
    }

    /// As [`read`](Self::read), from a file's content. Messages call the file `name`.
    pub fn parse(name: &str, bytes: Vec<u8>) -> Result<Self> {
        let table = Table::find(name, bytes, "rows of a station's name, x, y, z (metres) and SEFD (Jy)", role)?;
        table.refuse_unknown_header(&COLUMNS)?;
        let code = table.column(NAME.name())?;
        let [x, y, z] = [table.measured(X)?, table.measured(Y)?, table.measured(Z)?];
        let sefd = table.measured(SEFD)?;
        let mut stations = Vec::new();
        table.map_rows(|row| {
            let position = [row.measure(x)?, row.measure(y)?, row.measure(z)?];
            let station = Station::new(row.text(code)?, position, row.measure(sefd)?);
            check(&station, &stations).map_err(|fault| row.refuse(fault))?;
            stations.push(station);
            Ok(())
        })?;
        Self::new(stations).map_err(|error| error.within(name))
    }

    /// The array in the file `name` if there is such a file, or if that looks like a file's name. Otherwise it is the
    /// [`named`](Self::named) one.
    pub fn named_or_read(name: impl AsRef<Path>) -> Result<Self> {
        let path = name.as_ref();
        match path.to_str().filter(|name| !path.exists() && !file::looks_like_path(name)) {
            Some(name) => Self::named(name),
            None => Self::read(path),
        }
    }

    /// The stations, from the most sensitive to the least.
    pub fn stations(&self) -> &[Station] {
        &self.stations
    }
}

/// Says why `station` cannot join the `earlier` ones in an array.
fn check(station: &Station, earlier: &[Station]) -> Result<(), String> {
    let Station { name, position, sefd } = station;
    let radius = DVec3::from(*position).length();
    if earlier.len() >= Array::MAX_STATIONS {
        Err(format!("an array has at most {} stations", Array::MAX_STATIONS))
    } else if !station.has_plain_name() {
        let longest = Station::LONGEST_NAME;
        Err(format!("the name `{}` must be 1 to {longest} ASCII characters, for uvfits", name.escape_debug()))
    } else if earlier.iter().any(|other| other.name.eq_ignore_ascii_case(name)) {
        Err(format!("two stations are called {name}"))
    } else if !GROUND.contains(&radius) {
        Err(format!("{name} is {radius:.4e} m from the Earth's centre; x, y and z must be on the ground, in metres"))
    } else if !SEFDS.contains(sefd) {
        Err(format!("the SEFD of {name} is {sefd}; it must be from {:e} to {:e} Jy", SEFDS.start(), SEFDS.end()))
    } else {
        Ok(())
    }
}

/// Whether a line is the header of a station table, its first row, or neither.
fn role(line: Line) -> Role {
    let usual_names = COLUMNS.map(|column| column.name().to_owned());
    if Wanted::count(&COLUMNS, line.cells) == COLUMNS.len() {
        let names = Wanted::rename(&COLUMNS, line.cells);
        // In eht-imaging's tables the comment names further columns, which users' rows often lack.
        let is_usual_comment = line.is_comment && names.starts_with(&usual_names);
        return if is_usual_comment { Role::LooseHeader(names) } else { Role::Header(names) };
    }
    // Three of the four numbers are enough, so that a first row with a fault is refused and not taken for a title.
    let numbers = line.cells.iter().take(COLUMNS.len()).skip(1).filter(|cell| table::is_number(cell)).count();
    if numbers >= 3 { Role::FirstRow(usual_names.into()) } else { Role::Other }
}

//! Telescopes, and the tables that list them.

use std::ops::RangeInclusive;
use std::path::Path;

use glam::DVec3;

use crate::file::table::{self, Line, Role, Table};
use crate::{Error, Result, file};

/// One telescope.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Station {
    /// Its code, such as `AA` for ALMA.
    pub name: String,
    /// Its place from the Earth's centre in metres, with x towards Greenwich and z north.
    pub position: [f64; 3],
    /// Its system equivalent flux density, in Jy.
    pub sefd: f64,
}

impl Station {
    /// The distances from the Earth's centre at which there is ground, in metres.
    const GROUND: RangeInclusive<f64> = 6.3e6..=6.45e6;
    const SEFDS: RangeInclusive<f64> = 1e-6..=1e12;

    /// A telescope.
    pub fn new(name: impl Into<String>, position: [f64; 3], sefd: f64) -> Self {
        Self { name: name.into(), position, sefd }
    }

    /// Whether a FITS table can hold the name, and eht-imaging keeps it whole.
    pub(super) fn has_plain_name(&self) -> bool {
        (1..=32).contains(&self.name.len()) && self.name.bytes().all(|byte| (b' '..=b'~').contains(&byte))
    }

    fn check(&self, earlier: &[Self]) -> Result<(), String> {
        let (Self { name, sefd, .. }, radius) = (self, DVec3::from(self.position).length());
        if earlier.len() >= Array::MAX_STATIONS {
            Err(format!("an array has at most {} stations", Array::MAX_STATIONS))
        } else if !self.has_plain_name() {
            Err(format!("the name `{}` must be 1 to 32 ASCII characters, for uvfits", name.escape_debug()))
        } else if earlier.iter().any(|other| other.name.eq_ignore_ascii_case(name)) {
            Err(format!("two stations are called {name}"))
        } else if !Self::GROUND.contains(&radius) {
            Err(format!(
                "{name} is {radius:.4e} m from the Earth's centre; x, y and z must be on the ground, in metres"
            ))
        } else if !Self::SEFDS.contains(sefd) {
            Err(format!("the SEFD of {name} is {sefd}; it must be from 1e-6 to 1e12 Jy"))
        } else {
            Ok(())
        }
    }
}

/// Telescopes on the ground that observe together.
#[derive(Clone, Debug, PartialEq)]
pub struct Array {
    stations: Vec<Station>,
}

const COLUMNS: [&str; 5] = ["name", "x", "y", "z", "sefd"];

impl Array {
    /// The most stations, which is as many as a uvfits baseline number has room for.
    pub const MAX_STATIONS: usize = 255;

    /// The array of two or more `stations`.
    pub fn new(mut stations: Vec<Station>) -> Result<Self> {
        for (index, station) in stations.iter().enumerate() {
            station.check(&stations[..index]).map_err(Error::input)?;
        }
        if stations.len() < 2 {
            return Err(Error::input(format!("an array needs two stations or more, and this has {}", stations.len())));
        }
        // Closure quantities all use the first station, so it should be the best. eht-imaging sorts in this way too.
        stations.sort_by(|a, b| a.sefd.total_cmp(&b.sefd));
        Ok(Self { stations })
    }

    /// The eight stations of the Event Horizon Telescope in 2017.
    pub fn eht_2017() -> Self {
        Self::parse("eht2017.txt", include_bytes!("../../assets/arrays/eht2017.txt").into()).expect("a test reads it")
    }

    /// Reads a table with the columns name, x, y, z and sefd. Without a header they come in that order, as in
    /// eht-imaging's tables.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        Self::parse(&path.display().to_string(), file::read(path, 10_000_000)?)
    }

    /// As [`read`](Self::read), from a file's content. Messages call the file `name`.
    pub fn parse(name: &str, bytes: Vec<u8>) -> Result<Self> {
        let table = Table::find(name, bytes, "rows of a station's name, x, y, z (metres) and SEFD (Jy)", role)?;
        let [code, x, y, z, sefd] = table.places(COLUMNS)?;
        let mut stations = Vec::new();
        table.map_rows(|row| {
            let position = [row.number(x)?, row.number(y)?, row.number(z)?];
            let station = Station::new(row.text(code)?, position, row.number(sefd)?);
            station.check(&stations).map_err(|fault| row.refuse(fault))?;
            stations.push(station);
            Ok(())
        })?;
        Self::new(stations).map_err(|error| error.within(name))
    }

    /// The stations, from the most sensitive to the least.
    pub fn stations(&self) -> &[Station] {
        &self.stations
    }
}

fn role(line: Line) -> Role {
    // A unit after a name is dropped: positions in any but metres are not on the ground, and so are refused.
    let names = line.cells.iter().map(|cell| match cell.split(['(', '[']).next().unwrap_or_default().trim() {
        "station" | "site" | "code" => "name",
        "sefdr" => "sefd",
        name => name,
    });
    let names: Vec<String> = names.map(str::to_owned).collect();
    // In eht-imaging's tables the comment names further columns, which users' rows often lack.
    let is_usual_comment = line.is_comment && names.starts_with(&COLUMNS.map(str::to_owned));
    // Three numbers are enough, so that a first row with a fault is refused and not taken for a title.
    let numbers = line.cells.iter().skip(1).take(4).filter(|cell| table::is_number(cell)).count();
    if COLUMNS.iter().all(|column| names.iter().any(|name| name == column)) && !is_usual_comment {
        Role::Header(names)
    } else if numbers >= 3 {
        Role::FirstRow(COLUMNS.map(str::to_owned).into())
    } else {
        Role::Other
    }
}

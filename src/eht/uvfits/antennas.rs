//! The tables of stations, `AIPS AN`. Each subarray has its own.

use std::collections::BTreeMap;

use glam::{DMat3, DVec3};

use super::extensions::{Extensions, version};
use crate::eht::station::Station;
use crate::file::fits::table::{Record, map_records};
use crate::file::fits::{Hdu, Header};
use crate::file::table::METRES;
use crate::unit::JANSKY;
use crate::{Error, Result};

/// The two polarisations that a station receives, from POLTYA and POLTYB.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Feeds {
    /// R and then L.
    Circular,
    /// X and then Y.
    Linear,
    /// Any other pair, such as L and then R.
    Other,
}

impl Feeds {
    /// The feeds of one station, if its row names any.
    fn read(record: &Record) -> Option<Self> {
        let letter = |column| record.text(column).ok()?.to_uppercase().chars().next();
        let kind = |letter| match letter {
            'R' | 'L' => Some(Self::Circular),
            'X' | 'Y' | 'H' | 'V' => Some(Self::Linear),
            _ => None,
        };
        match [letter("POLTYA"), letter("POLTYB")] {
            [Some('L'), Some('R')] | [Some('Y'), Some('X')] => Some(Self::Other),
            letters => match letters.map(|letter| letter.and_then(kind)) {
                [Some(first), Some(second)] if first != second => Some(Self::Other),
                [first, second] => first.or(second),
            },
        }
    }
}

/// One row of a table.
#[derive(Clone, Copy)]
pub(super) struct Antenna {
    /// Its place in [`Antennas::stations`].
    pub place: usize,
    pub feeds: Option<Feeds>,
}

/// One table.
pub(super) struct Subarray {
    /// The stations by their NOSTA.
    antennas: BTreeMap<i64, Antenna>,
    /// The place of its first station in [`Antennas::stations`].
    pub start: usize,
    /// Its reference frequency in Hz, if it gives one.
    pub frequency: Option<f64>,
    /// How many seconds its times are ahead of UTC.
    pub ahead_of_utc: f64,
    /// RDATE, the day from which the times in other tables count.
    pub reference_date: Option<String>,
    /// Whether its stations' feeds are of more than one kind.
    pub has_mixed_feeds: bool,
}

/// All the tables.
pub(super) struct Antennas {
    /// The stations of each table in turn.
    pub stations: Vec<Station>,
    /// The tables by their EXTVER. There is at least one.
    pub subarrays: BTreeMap<i64, Subarray>,
}

impl Antennas {
    pub fn read(extensions: &Extensions) -> Result<Self> {
        let mut tables = BTreeMap::new();
        for table in extensions.all("AIPS AN") {
            let version = version(table)?;
            if tables.insert(version, table).is_some() {
                return Err(Error::input(format!(
                    "two AIPS AN tables have EXTVER = {version}; each subarray needs its own"
                )));
            }
        }
        if tables.is_empty() {
            return Err(Error::input(
                "there is no table of stations with EXTNAME = 'AIPS AN'; the file may be cut short",
            ));
        }
        let mut stations = Vec::new();
        let mut subarrays = BTreeMap::new();
        for (version, table) in tables {
            subarrays.insert(version, Subarray::read(table, &mut stations)?);
        }
        Ok(Self { stations, subarrays })
    }

    /// The subarray with the lowest number, to which the primary header's frequency and date belong.
    pub fn first(&self) -> &Subarray {
        self.subarrays.values().next().expect("a file with no table is refused")
    }

    /// The subarray that a group calls `number`.
    pub fn subarray(&self, number: i64) -> Result<&Subarray> {
        // A file that was split off from a larger one may keep the old number on its only table.
        let only = (number == 1 && self.subarrays.len() == 1).then(|| self.first());
        let missing = || Error::input(format!("it is in subarray {number}, but no AIPS AN has that EXTVER"));
        self.subarrays.get(&number).or(only).ok_or_else(missing)
    }
}

impl Subarray {
    /// Reads `table`, and adds its rows to `stations`.
    fn read(table: &Hdu, stations: &mut Vec<Station>) -> Result<Self> {
        let header = &table.header;
        let frame = Frame::read(header)?;
        let start = stations.len();
        let mut antennas = BTreeMap::new();
        map_records(table, |record| {
            let number = record.integer("NOSTA", 0)?;
            if antennas.insert(number, Antenna { place: stations.len(), feeds: Feeds::read(record) }).is_some() {
                return Err(Error::input(format!("two stations have NOSTA = {number}")));
            }
            let sefd = if record.has("SEFD") { record.measure("SEFD", 0, JANSKY)? } else { 0.0 };
            stations.push(Station::new(record.text("ANNAME")?, frame.position(record)?, sefd));
            Ok(())
        })?;
        let feeds: Vec<Feeds> = antennas.values().filter_map(|antenna| antenna.feeds).collect();
        Ok(Self {
            antennas,
            start,
            frequency: header.optional_number("FREQ")?.filter(|&frequency| frequency > 0.0),
            ahead_of_utc: seconds_ahead_of_utc(header)?,
            reference_date: header.text("RDATE"),
            has_mixed_feeds: feeds.windows(2).any(|pair| pair[0] != pair[1]),
        })
    }

    /// The station that a group calls `number`.
    pub fn antenna(&self, number: i64) -> Result<Antenna> {
        let missing = || Error::input(format!("it names station {number}, which is no NOSTA of its AIPS AN"));
        self.antennas.get(&number).copied().ok_or_else(missing)
    }
}

/// How far the data's clock is ahead of UTC. It is so only where the table says that it keeps atomic time.
fn seconds_ahead_of_utc(header: &Header) -> Result<f64> {
    // Memo 117 spells the keyword TIMESYS, and AIPS itself TIMSYS.
    let system = header.text("TIMESYS").or(header.text("TIMSYS"));
    if !matches!(system.as_deref(), Some("IAT" | "TAI")) {
        return Ok(0.0);
    }
    let stated = header.optional_number("DATUTC")?.filter(|&seconds| seconds != 0.0);
    Ok(stated.or(header.optional_number("IATUTC")?).unwrap_or(0.0))
}

/// The coordinates in which a table gives its stations' positions.
struct Frame {
    /// The array's centre, from the Earth's. It is zero in VLBI.
    centre: DVec3,
    is_left_handed: bool,
}

impl Frame {
    fn read(header: &Header) -> Result<Self> {
        let part = |key| header.optional_number(key).map(Option::unwrap_or_default);
        Ok(Self {
            centre: DVec3::new(part("ARRAYX")?, part("ARRAYY")?, part("ARRAYZ")?),
            is_left_handed: header.text("XYZHAND").as_deref() == Some("LEFT"),
        })
    }

    /// A station's place from the Earth's centre, or zeros if the table has none.
    fn position(&self, record: &Record) -> Result<[f64; 3]> {
        if !record.has("STABXYZ") {
            return Ok([0.0; 3]);
        }
        let part = |axis| record.measure("STABXYZ", axis, METRES);
        let mut position = DVec3::new(part(0)?, part(1)?, part(2)?);
        // An offset from the centre has its x in the centre's meridian. A position that is not much shorter than the
        // centre's is no offset: some writers give a centre and geocentric positions too.
        if position.length() < self.centre.length() / 2.0 {
            position = self.centre + DMat3::from_rotation_z(self.centre.y.atan2(self.centre.x)) * position;
        }
        if self.is_left_handed {
            position.y = -position.y;
        }
        Ok(position.into())
    }
}

//! Writing the tables of stations and of frequencies, with every column and keyword that Memo 117 requires.

use std::io::{self, Write};

use crate::eht::dataset::{Band, Dataset};
use crate::eht::earth::{DEGREES_A_DAY, calendar_date, sidereal_angle};
use crate::file::fits::{self, Cards};

/// A band's width in Hz. uvfits must state one, so a band of unknown width gets 1 Hz, which no one will take for real.
pub(super) fn stated_width(band: &Band) -> f64 {
    band.width.unwrap_or(1.0)
}

/// Writes `AIPS AN` for the subarray at `place`.
pub(super) fn write_antennas(out: &mut impl Write, dataset: &Dataset, place: usize, ifs: &[Band]) -> io::Result<()> {
    /// The width of ANNAME in Memo 117. The column is widened only for a longer name.
    const NAME_WIDTH: usize = 8;
    /// The MNTSTA of a mount that turns in altitude and azimuth.
    const ALT_AZIMUTH: i32 = 0;
    /// Each feed's leakage has a real and an imaginary part in each IF. Ours are all zero.
    const LEAKAGE_PARTS: usize = 2;
    let stations = dataset.stations_of(place);
    let width = stations.iter().map(|station| station.name.len()).fold(NAME_WIDTH, usize::max);
    let leakage = vec![0.0; LEAKAGE_PARTS * ifs.len()];
    // No station is in orbit, but DIFMAP refuses a table without the column ORBPARM.
    let rows = stations.iter().zip(1..).map(|(station, number)| {
        vec![
            Cell::text("ANNAME", &station.name, width),
            Cell::doubles("STABXYZ", &station.position).in_unit("METERS"),
            Cell::doubles("ORBPARM", &[]),
            Cell::integers("NOSTA", &[number]),
            Cell::integers("MNTSTA", &[ALT_AZIMUTH]),
            Cell::singles("STAXOF", &[0.0]).in_unit("METERS"),
            Cell::text("POLTYA", "R", 1),
            Cell::singles("POLAA", &[0.0]).in_unit("DEGREES"),
            Cell::singles("POLCALA", &leakage),
            Cell::text("POLTYB", "L", 1),
            Cell::singles("POLAB", &[90.0]).in_unit("DEGREES"),
            Cell::singles("POLCALB", &leakage),
            Cell::doubles("SEFD", &[station.sefd]).in_unit("JY"),
        ]
    });
    let mjd = dataset.target.mjd;
    write_table(out, &rows.collect::<Vec<_>>(), |cards| {
        cards.text("EXTNAME", "AIPS AN").integer("EXTVER", place as i64 + 1).integer("NO_IF", ifs.len() as i64);
        cards.real("FREQ", ifs[0].frequency).integer("FREQID", 1).text("RDATE", &calendar_date(mjd));
        // Memo 117 spells this keyword in one way and DIFMAP in another. Without it, DIFMAP assumes atomic time.
        cards.text("TIMESYS", "UTC").text("TIMSYS", "UTC");
        cards.real("GSTIA0", sidereal_angle(mjd)).real("DEGPDY", DEGREES_A_DAY);
        cards.text("ARRNAM", "VLBI").text("XYZHAND", "RIGHT").text("FRAME", "ITRF");
        cards.integer("NUMORB", 0).integer("NOPCAL", LEAKAGE_PARTS as i64).text("POLTYPE", "APPROX");
        for key in ["ARRAYX", "ARRAYY", "ARRAYZ", "POLARX", "POLARY", "UT1UTC", "DATUTC"] {
            cards.real(key, 0.0);
        }
    })
}

/// Writes `AIPS FQ` with one set-up, since DIFMAP reads no more. The first IF is at the reference frequency.
pub(super) fn write_frequencies(out: &mut impl Write, ifs: &[Band]) -> io::Result<()> {
    const UPPER_SIDEBAND: i32 = 1;
    let offsets: Vec<f64> = ifs.iter().map(|band| band.frequency - ifs[0].frequency).collect();
    let widths: Vec<f64> = ifs.iter().map(stated_width).collect();
    let row = vec![
        Cell::integers("FRQSEL", &[1]),
        Cell::doubles("IF FREQ", &offsets).in_unit("HZ"),
        Cell::singles("CH WIDTH", &widths).in_unit("HZ"),
        Cell::singles("TOTAL BANDWIDTH", &widths).in_unit("HZ"),
        Cell::integers("SIDEBAND", &vec![UPPER_SIDEBAND; ifs.len()]),
    ];
    write_table(out, &[row], |cards| {
        cards.text("EXTNAME", "AIPS FQ").integer("EXTVER", 1).integer("NO_IF", ifs.len() as i64);
    })
}

/// One cell of a binary table, with what the header must say about its column.
struct Cell {
    column: &'static str,
    /// The column's TFORM.
    format: String,
    unit: Option<&'static str>,
    bytes: Vec<u8>,
}

impl Cell {
    fn new(column: &'static str, count: usize, letter: char, bytes: impl IntoIterator<Item = u8>) -> Self {
        Self { column, format: format!("{count}{letter}"), unit: None, bytes: bytes.into_iter().collect() }
    }

    fn integers(column: &'static str, values: &[i32]) -> Self {
        Self::new(column, values.len(), 'J', values.iter().flat_map(|value| value.to_be_bytes()))
    }

    fn singles(column: &'static str, values: &[f64]) -> Self {
        Self::new(column, values.len(), 'E', values.iter().flat_map(|&value| (value as f32).to_be_bytes()))
    }

    fn doubles(column: &'static str, values: &[f64]) -> Self {
        Self::new(column, values.len(), 'D', values.iter().flat_map(|value| value.to_be_bytes()))
    }

    fn text(column: &'static str, value: &str, width: usize) -> Self {
        Self::new(column, width, 'A', format!("{value:\0<width$}").into_bytes())
    }

    fn in_unit(self, unit: &'static str) -> Self {
        Self { unit: Some(unit), ..self }
    }
}

/// Writes a binary table of `rows`, with the further cards that `describe` adds.
fn write_table(out: &mut impl Write, rows: &[Vec<Cell>], describe: impl Fn(&mut Cards)) -> io::Result<()> {
    let columns = rows.first().map_or(&[][..], Vec::as_slice);
    let mut cards = Cards::binary_table(columns.iter().map(|cell| cell.bytes.len()).sum(), rows.len());
    cards.integer("TFIELDS", columns.len() as i64);
    for (cell, n) in columns.iter().zip(1..) {
        cards.text(&format!("TTYPE{n}"), cell.column).text(&format!("TFORM{n}"), &cell.format);
        if let Some(unit) = cell.unit {
            cards.text(&format!("TUNIT{n}"), unit);
        }
    }
    describe(&mut cards);
    cards.write(out)?;
    let data: Vec<u8> = rows.iter().flatten().flat_map(|cell| cell.bytes.iter().copied()).collect();
    out.write_all(&data)?;
    fits::pad(out, data.len())
}

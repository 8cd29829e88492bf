//! Writing a dataset with the cards and tables that eht-imaging and AIPS look for.

use std::io::{self, Write};
use std::path::Path;

use super::MJD_ZERO;
use crate::eht::earth::{DEGREES_A_DAY, calendar_date, sidereal_angle};
use crate::eht::{Array, Dataset};
use crate::file::fits::{self, Cards};
use crate::{Error, Result, file};

const PARAMETERS: [&str; 7] = ["UU---SIN", "VV---SIN", "WW---SIN", "BASELINE", "DATE", "DATE", "INTTIM"];

pub(in crate::eht) fn save(dataset: &Dataset, path: &Path) -> Result<()> {
    let refuse =
        |fault: &str| Error::input(format!("cannot write {} as uvfits: {} {fault}", path.display(), dataset.name));
    let frequency = dataset.frequency.ok_or_else(|| refuse("gives no frequency"))?;
    if dataset.stations.len() > Array::MAX_STATIONS {
        return Err(refuse(&format!("has more than {} stations", Array::MAX_STATIONS)));
    }
    if !dataset.stations.iter().all(|station| station.has_plain_name()) {
        return Err(refuse("has a station whose name is not 1 to 32 ASCII characters"));
    }
    let bandwidth = dataset.bandwidth.unwrap_or(1.0);
    file::write(path, |out| {
        write_groups(out, dataset, frequency, bandwidth)?;
        write_antennas(out, dataset, frequency)?;
        write_frequencies(out, bandwidth)
    })
}

fn write_groups(out: &mut impl Write, dataset: &Dataset, frequency: f64, bandwidth: f64) -> io::Result<()> {
    let target = &dataset.target;
    let mut cards = Cards::primary(-32, &[0, 3, 4, 1, 1, 1, 1]);
    cards
        .logical("GROUPS", true)
        .integer("PCOUNT", PARAMETERS.len() as i64)
        .integer("GCOUNT", dataset.rows.len() as i64);
    cards.logical("EXTEND", true).text("OBJECT", &target.name).real("OBSRA", target.ra).real("OBSDEC", target.dec);
    cards.real("EQUINOX", 2000.0).text("DATE-OBS", &calendar_date(target.mjd)).real("MJD", target.mjd);
    cards.text("TELESCOP", "VLBI").text("INSTRUME", "VLBI").text("ORIGIN", "gullstrand").text("BUNIT", "JY");
    let axes = [
        ("COMPLEX", 1.0, 1.0),
        ("STOKES", -1.0, -1.0),
        ("FREQ", frequency, bandwidth),
        ("IF", 1.0, 1.0),
        ("RA", target.ra, 1.0),
        ("DEC", target.dec, 1.0),
    ];
    for ((name, value, step), n) in axes.into_iter().zip(2..) {
        cards.text(&format!("CTYPE{n}"), name).real(&format!("CRVAL{n}"), value);
        cards.real(&format!("CDELT{n}"), step).real(&format!("CRPIX{n}"), 1.0);
    }
    for (name, n) in PARAMETERS.into_iter().zip(1..) {
        cards.text(&format!("PTYPE{n}"), name).real(&format!("PSCAL{n}"), 1.0).real(&format!("PZERO{n}"), 0.0);
    }
    cards.write(out)?;

    let mut length = 0;
    for row in &dataset.rows {
        let [u, v] = row.uv.map(|wavelengths| wavelengths / frequency);
        let baseline = (256 * (row.stations[0] + 1) + row.stations[1] + 1) as f64;
        let parameters = [u, v, 0.0, baseline, target.mjd + MJD_ZERO, row.time / 24.0, row.duration];
        // RR and LL both hold Stokes I, with half of its weight each. RL and LR are flagged.
        let hand = [row.value.re, row.value.im, 0.5 / row.sigma.powi(2)];
        for number in parameters.into_iter().chain([hand, hand, [0.0; 3], [0.0; 3]].into_iter().flatten()) {
            out.write_all(&(number as f32).to_be_bytes())?;
            length += size_of::<f32>();
        }
    }
    fits::pad(out, length)
}

/// A column's name, its format, and its cell in one row.
type Cell = (&'static str, String, Vec<u8>);

fn integer(name: &'static str, value: i32) -> Cell {
    (name, "1J".into(), value.to_be_bytes().into())
}

fn single(name: &'static str, value: f64) -> Cell {
    (name, "1E".into(), (value as f32).to_be_bytes().into())
}

fn doubles(name: &'static str, values: &[f64]) -> Cell {
    (name, format!("{}D", values.len()), values.iter().flat_map(|value| value.to_be_bytes()).collect())
}

fn text(name: &'static str, value: &str, width: usize) -> Cell {
    (name, format!("{width}A"), format!("{value:\0<width$}").into_bytes())
}

/// A binary table of at least one row, with the further cards that `describe` adds.
fn write_table(out: &mut impl Write, name: &str, rows: &[Vec<Cell>], describe: impl Fn(&mut Cards)) -> io::Result<()> {
    let data: Vec<u8> = rows.iter().flatten().flat_map(|cell| cell.2.iter().copied()).collect();
    let mut cards = Cards::binary_table(data.len() / rows.len(), rows.len());
    cards.integer("TFIELDS", rows[0].len() as i64);
    for ((name, form, _), n) in rows[0].iter().zip(1..) {
        cards.text(&format!("TTYPE{n}"), name).text(&format!("TFORM{n}"), form);
    }
    describe(cards.text("EXTNAME", name).integer("EXTVER", 1).integer("NO_IF", 1));
    cards.write(out)?;
    out.write_all(&data)?;
    fits::pad(out, data.len())
}

fn write_antennas(out: &mut impl Write, dataset: &Dataset, frequency: f64) -> io::Result<()> {
    let width = dataset.stations.iter().map(|station| station.name.len()).fold(8, usize::max);
    let rows = dataset.stations.iter().zip(1..).map(|(station, number)| {
        vec![
            text("ANNAME", &station.name, width),
            doubles("STABXYZ", &station.position),
            integer("NOSTA", number),
            integer("MNTSTA", 0),
            single("STAXOF", 0.0),
            text("POLTYA", "R", 1),
            single("POLAA", 0.0),
            text("POLTYB", "L", 1),
            single("POLAB", 90.0),
            doubles("SEFD", &[station.sefd]),
        ]
    });
    let mjd = dataset.target.mjd;
    write_table(out, "AIPS AN", &rows.collect::<Vec<_>>(), |cards| {
        cards.real("FREQ", frequency).text("RDATE", &calendar_date(mjd)).text("TIMESYS", "UTC");
        cards.real("GSTIA0", sidereal_angle(mjd)).real("DEGPDY", DEGREES_A_DAY);
        cards.text("ARRNAM", "VLBI").text("XYZHAND", "RIGHT").text("FRAME", "ITRF");
        cards.integer("NUMORB", 0).integer("NOPCAL", 0).integer("FREQID", 1);
        for key in ["ARRAYX", "ARRAYY", "ARRAYZ", "POLARX", "POLARY", "UT1UTC", "DATUTC"] {
            cards.real(key, 0.0);
        }
    })
}

fn write_frequencies(out: &mut impl Write, bandwidth: f64) -> io::Result<()> {
    let row = vec![
        integer("FRQSEL", 1),
        doubles("IF FREQ", &[0.0]),
        single("CH WIDTH", bandwidth),
        single("TOTAL BANDWIDTH", bandwidth),
        integer("SIDEBAND", 1),
    ];
    write_table(out, "AIPS FQ", &[row], |_| {})
}

//! The numbers that lead each group: when, on which baseline, of which source and in which set-up it was measured.

use std::collections::BTreeMap;

use crate::eht::earth::MJD_ZERO;
use crate::file::fits::{Bitpix, Hdu};
use crate::{Error, Result};

/// The most parameters, since a keyword such as PTYPEn has room for three digits.
const MAX_PARAMETERS: usize = 999;
/// Parameters that do not bear on Stokes I of a small source: the baseline's third part, opacities, sidereal time and
/// the correlator's own labels.
const IRRELEVANT: [&str; 7] = ["WW", "TAU1", "TAU2", "LST", "CORR", "GATEID", "FILTER"];

/// BASELINE is this times the first station's number, plus the second's.
pub(super) const BASELINE_RADIX: i64 = 256;
/// Arrays with more stations use this radix instead, and add the square of the usual one to show it.
const LARGE_BASELINE_RADIX: i64 = 2048;
/// BASELINE has this added for each subarray after the first.
pub(super) const SUBARRAY_STEP: f64 = 0.01;

/// What the parameters of one group say.
pub(super) struct Group {
    /// The baseline's parts towards east and north, in light seconds.
    pub uv: [f64; 2],
    /// The modified Julian date, in the time system of the group's subarray.
    pub mjd: f64,
    /// The integration time in seconds, or 0 if it is not known.
    pub duration: f64,
    /// The NOSTA of each station in the subarray's `AIPS AN`.
    pub stations: [i64; 2],
    /// The EXTVER of that table.
    pub subarray: i64,
    /// The FRQSEL of a row of `AIPS FQ`.
    pub setup: i64,
    /// The ID. NO. of a row of `AIPS SU`.
    pub source: Option<i64>,
}

/// One stored number of a parameter, with its PSCAL and PZERO.
struct Part {
    place: usize,
    scale: f64,
    zero: f64,
}

/// A parameter. FITS lets several have one name and adds them up, which gives more digits than one number holds.
#[derive(Default)]
struct Parameter {
    parts: Vec<Part>,
}

impl Parameter {
    fn value(&self, stored: &[f64]) -> f64 {
        self.added_to(0.0, stored)
    }

    /// The sum of `start` and each part in turn.
    fn added_to(&self, start: f64, stored: &[f64]) -> f64 {
        self.parts.iter().fold(start, |sum, part| sum + (stored[part.place] * part.scale + part.zero))
    }

    fn integer(&self, stored: &[f64]) -> i64 {
        self.value(stored).round() as i64
    }
}

/// Where a file's groups keep each thing that a [`Group`] holds.
pub(super) struct Parameters {
    uv: [Parameter; 2],
    date: Parameter,
    /// Whether the date is one 32-bit float, which is too coarse unless PZERO holds most of it.
    date_is_short: bool,
    baseline: Option<Parameter>,
    antennas: Option<[Parameter; 2]>,
    subarray: Option<Parameter>,
    setup: Option<Parameter>,
    source: Option<Parameter>,
    duration: Option<Parameter>,
    /// The names of the parameters that we do not know.
    pub unknown: Vec<String>,
}

impl Parameters {
    pub fn read(groups: &Hdu) -> Result<Self> {
        let mut named = by_name(groups)?;
        let mut required = |name| named.remove(name).ok_or_else(|| Error::input(format!("no PTYPE card says {name}")));
        let date = required("DATE")?;
        let uv = [required("UU")?, required("VV")?];
        let baseline = named.remove("BASELINE");
        let antennas = named.remove("ANTENNA1").zip(named.remove("ANTENNA2")).map(<[Parameter; 2]>::from);
        if baseline.is_none() && antennas.is_none() {
            return Err(Error::input("no PTYPE card says BASELINE, nor do two say ANTENNA1 and ANTENNA2"));
        }
        Ok(Self {
            uv,
            date_is_short: date.parts.len() == 1 && groups.bitpix == Bitpix::F32,
            date,
            baseline,
            antennas,
            subarray: named.remove("SUBARRAY"),
            setup: named.remove("FREQSEL"),
            source: named.remove("SOURCE"),
            duration: named.remove("INTTIM"),
            unknown: named
                .into_keys()
                .filter(|name| !name.is_empty() && !IRRELEVANT.contains(&name.as_str()))
                .collect(),
        })
    }

    /// The meaning of one group's `stored` parameters.
    pub fn group(&self, stored: &[f64]) -> Group {
        let packed = self.baseline.as_ref().map(|baseline| Baseline::unpack(baseline.value(stored)));
        let stations = self.antennas.as_ref().map(|pair| pair.each_ref().map(|antenna| antenna.integer(stored)));
        let integer = |parameter: &Option<Parameter>| parameter.as_ref().map(|parameter| parameter.integer(stored));
        // Subarrays and set-ups count from 1, but writers that have only one may call it 0.
        let from_one = |number: Option<i64>| number.filter(|&number| number != 0).unwrap_or(1);
        Group {
            uv: self.uv.each_ref().map(|part| part.value(stored)),
            mjd: self.date.added_to(-MJD_ZERO, stored),
            duration: self.duration.as_ref().map_or(0.0, |duration| duration.value(stored)),
            stations: stations.or(packed.map(|packed| packed.stations)).unwrap_or_default(),
            subarray: from_one(integer(&self.subarray).or(packed.map(|packed| packed.subarray))),
            setup: from_one(integer(&self.setup)),
            source: integer(&self.source),
        }
    }

    /// Refuses a group whose time or baseline is stored in a way that cannot be right.
    pub fn check(&self, stored: &[f64]) -> Result<()> {
        /// Beyond this many days, a 32-bit float moves in steps of more than the minute that parts two scans.
        const COARSE_DAYS: f64 = 8192.0;
        /// The longest baseline, in light seconds. Those to a satellite have reached 1.2.
        const LONGEST_BASELINE: f64 = 10.0;
        let date = &self.date.parts[0];
        if self.date_is_short && (stored[date.place] * date.scale).abs() > COARSE_DAYS {
            return Err(Error::input(
                "DATE is one 32-bit number, too coarse to tell scans apart; the day must be in PZERO or a second DATE",
            ));
        }
        let length = self.uv[0].value(stored).hypot(self.uv[1].value(stored));
        if length > LONGEST_BASELINE {
            return Err(Error::input(format!(
                "UU and VV make a baseline of {length:.3e} light seconds; if they are in wavelengths, their PSCAL \
                 must be 1/frequency"
            )));
        }
        Ok(())
    }
}

/// The parameters by the names of Memo 117, in capitals and without a projection such as the `---SIN` of `UU---SIN`.
fn by_name(groups: &Hdu) -> Result<BTreeMap<String, Parameter>> {
    if groups.parameters > MAX_PARAMETERS {
        return Err(Error::input(format!("PCOUNT is {}; it must be at most {MAX_PARAMETERS}", groups.parameters)));
    }
    let header = &groups.header;
    let mut named: BTreeMap<String, Parameter> = BTreeMap::new();
    for n in 1..=groups.parameters {
        let full = header.text(&format!("PTYPE{n}")).unwrap_or_default().to_uppercase();
        if full.ends_with("NCP") {
            return Err(Error::input(format!("PTYPE{n} is {full}; u and v must be in the SIN projection")));
        }
        let name = match full.split('-').next().unwrap_or_default().trim() {
            "_DATE" => "DATE",
            "FREQID" | "FRQSEL" => "FREQSEL",
            "SOURCE_ID" => "SOURCE",
            name => name,
        };
        named.entry(name.to_owned()).or_default().parts.push(Part {
            place: n - 1,
            scale: header.optional_number(&format!("PSCAL{n}"))?.unwrap_or(1.0),
            zero: header.optional_number(&format!("PZERO{n}"))?.unwrap_or(0.0),
        });
    }
    Ok(named)
}

/// What the parameter BASELINE packs into one number.
#[derive(Clone, Copy)]
struct Baseline {
    stations: [i64; 2],
    subarray: i64,
}

impl Baseline {
    fn unpack(code: f64) -> Self {
        // Half a step keeps a code that was rounded down from passing for the baseline before it.
        let whole = (code + SUBARRAY_STEP / 2.0).floor();
        let subarray = (1.0 + (code - whole) / SUBARRAY_STEP).round() as i64;
        let large_from = BASELINE_RADIX * BASELINE_RADIX;
        let digits = |number: i64, radix: i64| [number / radix, number % radix];
        let stations = match whole as i64 {
            usual if usual < large_from => digits(usual, BASELINE_RADIX),
            large => digits(large - large_from, LARGE_BASELINE_RADIX),
        };
        Self { stations, subarray }
    }
}

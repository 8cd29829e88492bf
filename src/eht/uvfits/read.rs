//! Reading the random groups.

use num_complex::Complex64;

use super::{MJD_ZERO, antennas};
use crate::eht::Dataset;
use crate::eht::dataset::Row;
use crate::file::fits::{self, Hdu, Header, Kind};
use crate::picture::Target;
use crate::{Error, Result};

pub(in crate::eht) fn read(name: &str, bytes: &[u8]) -> Result<Dataset> {
    let mut units = fits::hdus(bytes);
    let Some(groups) = units.next().transpose()?.filter(|unit| unit.kind == Kind::Groups) else {
        return Err(Error::input("this FITS file holds no visibilities; uvfits has GROUPS = T and NAXIS1 = 0"));
    };
    let is_antennas =
        |unit: &Hdu| unit.kind == Kind::BinaryTable && unit.header.text("EXTNAME").as_deref() == Some("AIPS AN");
    let Some(table) = units.collect::<Result<Vec<_>>>()?.into_iter().find(is_antennas) else {
        return Err(Error::input("there is no table of stations with EXTNAME = 'AIPS AN'; the file may be cut short"));
    };
    let (stations, places) = antennas::read(&table).map_err(|error| error.within("AIPS AN"))?;
    let (parameters, products) = (Parameters::of(&groups)?, Products::of(&groups)?);
    let header = &groups.header;
    let frequency = match table.header.optional_number("FREQ")?.filter(|&frequency| frequency > 0.0) {
        Some(frequency) => frequency,
        None => (axis_number(&groups, "FREQ", "CRVAL")?.filter(|&frequency| frequency > 0.0)).ok_or_else(|| {
            Error::input("neither FREQ of AIPS AN nor the CRVAL of a FREQ axis is a frequency above 0")
        })?,
    };

    let (mut rows, mut numbers, mut first_source) = (Vec::new(), Vec::new(), None);
    let group_bytes = (groups.parameters + products.length) * groups.bitpix.size();
    for (group, index) in groups.data.chunks_exact(group_bytes).zip(1..) {
        numbers.clear();
        numbers.extend(groups.bitpix.decode(group));
        let (raw, array) = numbers.split_at(groups.parameters);
        let Some((value, sigma)) = products.stokes_i(array) else { continue };
        let refuse = |fault: String| Error::input(format!("group {index}: {fault}"));
        let source = parameters.source.map(|source| source.of(raw));
        if *first_source.get_or_insert(source) != source {
            return Err(refuse("SOURCE changes; split the file into one for each source".into()));
        }
        let [first, second] = parameters.station_numbers(raw).map_err(refuse)?.map(|number| {
            let missing = || refuse(format!("BASELINE names station {number}, which is no NOSTA of AIPS AN"));
            places.get(&number).copied().ok_or_else(missing)
        });
        let mjd = parameters.dates.iter().fold(-MJD_ZERO, |sum, date| sum + date.of(raw));
        let row = Row {
            time: mjd,
            duration: parameters.duration.map_or(0.0, |duration| duration.of(raw)),
            stations: [first?, second?],
            uv: parameters.uv.map(|seconds| seconds.of(raw) * frequency),
            value,
            sigma,
        };
        rows.extend(row.is_usable().then(|| row.ordered()));
    }
    let mjd = rows.iter().map(|row| row.time).fold(f64::INFINITY, f64::min).floor();
    rows.iter_mut().for_each(|row| row.time = 24.0 * (row.time - mjd));

    let coordinate = |key, axis| Ok::<_, Error>(header.optional_number(key)?.or(axis_number(&groups, axis, "CRVAL")?));
    Ok(Dataset {
        name: name.to_owned(),
        target: Target {
            name: header.text("OBJECT").unwrap_or(Target::default().name),
            ra: coordinate("OBSRA", "RA")?.unwrap_or(0.0).rem_euclid(360.0),
            dec: coordinate("OBSDEC", "DEC")?.unwrap_or(0.0),
            mjd,
        },
        frequency: Some(frequency),
        bandwidth: axis_number(&groups, "FREQ", "CDELT")?.map(|width| width.abs() * products.channels.len() as f64),
        stations,
        flagged: groups.groups - rows.len(),
        rows,
    })
}

/// The number, from 2, of the axis whose CTYPE is `name`.
fn axis(groups: &Hdu, name: &str) -> Option<usize> {
    (2..=groups.axes.len()).find(|axis| is_called(&groups.header, &format!("CTYPE{axis}"), name))
}

fn axis_number(groups: &Hdu, name: &str, key: &str) -> Result<Option<f64>> {
    axis(groups, name).map_or(Ok(None), |axis| groups.header.optional_number(&format!("{key}{axis}")))
}

/// Whether the card `key` says `name`, with any projection after it, as in `UU---SIN`.
fn is_called(header: &Header, key: &str, name: &str) -> bool {
    header
        .text(key)
        .is_some_and(|text| text.split('-').next().is_some_and(|stem| stem.trim().eq_ignore_ascii_case(name)))
}

/// One of the numbers that lead each group.
#[derive(Clone, Copy)]
struct Parameter {
    place: usize,
    scale: f64,
    zero: f64,
}

impl Parameter {
    fn of(self, raw: &[f64]) -> f64 {
        raw[self.place] * self.scale + self.zero
    }
}

struct Parameters {
    uv: [Parameter; 2],
    /// Their sum is the Julian date.
    dates: Vec<Parameter>,
    stations: Stations,
    duration: Option<Parameter>,
    source: Option<Parameter>,
}

enum Stations {
    Packed(Parameter),
    Apart([Parameter; 2]),
}

impl Parameters {
    /// A keyword has room for three digits.
    const MAX: usize = 999;

    fn of(groups: &Hdu) -> Result<Self> {
        let header = &groups.header;
        if groups.parameters > Self::MAX {
            return Err(Error::input(format!("PCOUNT is {}; it must be at most {}", groups.parameters, Self::MAX)));
        }
        let all = |name: &str| -> Result<Vec<Parameter>> {
            let named = (1..=groups.parameters).filter(|n| is_called(header, &format!("PTYPE{n}"), name));
            let parameter = |n| {
                let scale = header.optional_number(&format!("PSCAL{n}"))?.unwrap_or(1.0);
                let zero = header.optional_number(&format!("PZERO{n}"))?.unwrap_or(0.0);
                Ok(Parameter { place: n - 1, scale, zero })
            };
            named.map(parameter).collect()
        };
        let optional = |name| all(name).map(|found| found.first().copied());
        let required = |name| optional(name)?.ok_or_else(|| Error::input(format!("no PTYPE card says {name}")));
        required("DATE")?;
        Ok(Self {
            uv: [required("UU")?, required("VV")?],
            dates: all("DATE")?,
            stations: match (optional("ANTENNA1")?, optional("ANTENNA2")?) {
                (Some(first), Some(second)) => Stations::Apart([first, second]),
                _ => Stations::Packed(required("BASELINE")?),
            },
            duration: optional("INTTIM")?,
            source: optional("SOURCE")?,
        })
    }

    fn station_numbers(&self, raw: &[f64]) -> Result<[i64; 2], String> {
        let code = match self.stations {
            Stations::Apart(numbers) => return Ok(numbers.map(|number| number.of(raw).round() as i64)),
            Stations::Packed(baseline) => baseline.of(raw),
        };
        // Hundredths count the subarrays after the first.
        if (code - code.round()).abs() > 0.005 {
            return Err(format!("BASELINE is {code}, in a second subarray; split the file into one for each"));
        }
        Ok(match code.round() as i64 {
            code @ ..65_536 => [code / 256, code % 256],
            large => [(large - 65_536) / 2048, (large - 65_536) % 2048],
        })
    }
}

/// Where the products that give Stokes I lie in a group's array.
struct Products {
    /// The numbers in the array.
    length: usize,
    /// From a real part to its imaginary part, and on to its weight.
    stride: usize,
    /// The offset of Stokes I, or of each parallel hand.
    hands: Vec<usize>,
    /// The offset of each channel of each IF.
    channels: Vec<usize>,
    scale: f64,
    zero: f64,
}

impl Products {
    fn of(groups: &Hdu) -> Result<Self> {
        // With a group in the file, its size bounds every product of the axes.
        if groups.groups == 0 || groups.axes[1..].contains(&0) {
            return Err(Error::input("there are no rows: GCOUNT or an NAXIS after the first is 0"));
        }
        let required = |name| axis(groups, name).ok_or_else(|| Error::input(format!("no CTYPE card says {name}")));
        let (complex, stokes) = (required("COMPLEX")?, required("STOKES")?);
        let (size, stride) =
            (|axis: usize| groups.axes[axis - 1], |axis: usize| groups.axes[1..axis - 1].iter().product());
        if size(complex) != 3 {
            let size = size(complex);
            return Err(Error::input(format!("NAXIS{complex} is {size}; it must be 3: real, imaginary and weight")));
        }
        let number = |key, default| axis_number(groups, "STOKES", key).map(|number| number.unwrap_or(default));
        let (first, step, pixel) = (number("CRVAL", -1.0)?, number("CDELT", -1.0)?, number("CRPIX", 1.0)?);
        let place = |code: &f64| (0..size(stokes)).find(|&index| first + (index as f64 + 1.0 - pixel) * step == *code);
        // The codes of I; of RR and LL; and of XX and YY.
        let choices = [&[1.0][..], &[-1.0, -2.0], &[-5.0, -6.0]].into_iter();
        let mut found =
            choices.map(|codes| codes.iter().filter_map(place).map(|index| index * stride(stokes)).collect());
        let Some(hands) = found.find(|hands: &Vec<usize>| !hands.is_empty()) else {
            return Err(Error::input(format!("CRVAL{stokes} is {first}; the STOKES axis needs I, RR, LL, XX or YY")));
        };
        let length: usize = stride(groups.axes.len() + 1);
        let strides = [complex, stokes].map(|axis| (stride(axis), size(axis)));
        Ok(Self {
            length,
            stride: stride(complex),
            hands,
            channels: (0..length)
                .filter(|offset| strides.iter().all(|(step, size)| (offset / step) % size == 0))
                .collect(),
            scale: groups.header.optional_number("BSCALE")?.unwrap_or(1.0),
            zero: groups.header.optional_number("BZERO")?.unwrap_or(0.0),
        })
    }

    /// The plain mean of the hands that are not flagged, and its error.
    fn stokes_i(&self, array: &[f64]) -> Option<(Complex64, f64)> {
        let hands = self.hands.iter().filter_map(|&hand| self.channel_mean(&array[hand..]));
        let (sum, variance, count) = hands.fold((Complex64::ZERO, 0.0, 0.0), |sums, (value, variance)| {
            (sums.0 + value, sums.1 + variance, sums.2 + 1.0)
        });
        (count > 0.0).then(|| (sum / count, variance.sqrt() / count))
    }

    /// The mean over channels by their weights, and its variance.
    fn channel_mean(&self, hand: &[f64]) -> Option<(Complex64, f64)> {
        let (mut sum, mut total) = (Complex64::ZERO, 0.0);
        for channel in &self.channels {
            let [re, im, weight] = [0, 1, 2].map(|part| hand[channel + part * self.stride] * self.scale + self.zero);
            if weight > 0.0 && (re + im + weight).is_finite() {
                sum += Complex64::new(re, im) * weight;
                total += weight;
            }
        }
        (total > 0.0).then(|| (sum / total, 1.0 / total))
    }
}

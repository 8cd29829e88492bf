//! What a header says of the observation: its frequency, source and day.

use super::format;
use super::frame::Place;
use super::grid::Grid;
use super::plane::coordinate;
use super::sky::observed_place;
use crate::constants::SPEED_OF_LIGHT;
use crate::file::fits::Header;
use crate::picture::{PixelUnit, Target};
use crate::unit::{self, Units};
use crate::{Error, Result};

const HERTZ: Units = &[("Hz", 1.0), ("kHz", 1e3), ("MHz", 1e6), ("GHz", 1e9), ("THz", 1e12)];
const METRES: Units = &[("m", 1.0), ("cm", 1e-2), ("mm", 1e-3), ("um", 1e-6), ("nm", 1e-9), ("Angstrom", 1e-10)];
/// No radio image is made below this many Hz, so a smaller number was meant in some other unit.
const LOWEST_FREQUENCY: f64 = 1e6;

/// The observing frequency in Hz, from the first of the usual places that has one. Programs write 0 for none.
pub(super) fn frequency(header: &Header, warnings: &mut Vec<String>) -> Result<Option<f64>> {
    let is_given = |hertz: &f64| *hertz > 0.0 && hertz.is_finite();
    let mut found = frequency_card(header, "FREQ")?.filter(is_given);
    if found.is_none() {
        found = spectral_axis(header)?.filter(is_given);
    }
    // A line's rest frequency is near the observed one, and continuum images repeat the observed one there.
    for key in ["OBSFREQ", "REFFREQ", "RESTFRQ", "RESTFREQ"] {
        if found.is_none() {
            found = frequency_card(header, key)?.filter(is_given);
        }
    }
    match found {
        Some(hertz) if hertz < LOWEST_FREQUENCY && !format::is_ours(header) => {
            warnings.push(format!("its frequency of {hertz} Hz must be meant in another unit, so it is left unknown"));
            Ok(None)
        }
        _ => Ok(found),
    }
}

/// The frequency under `key`, which is a number of Hz or a text such as `230 GHz`.
fn frequency_card(header: &Header, key: &str) -> Result<Option<f64>> {
    match header.text(key).and_then(|text| unit::measure(HERTZ, &text)) {
        Some(hertz) => Ok(Some(hertz)),
        None => header.optional_number(key),
    }
}

/// The frequency at the one pixel of an axis of frequency or wavelength.
fn spectral_axis(header: &Header) -> Result<Option<f64>> {
    // A header may describe axes of length 1 that its array leaves out, and radio images have up to four.
    for axis in 3..=header.count("NAXIS")?.max(4) {
        let kind = header.name(&format!("CTYPE{axis}"));
        let is_wavelength = kind.starts_with("WAVE");
        if !is_wavelength && !kind.starts_with("FREQ") {
            continue;
        }
        let units = if is_wavelength { METRES } else { HERTZ };
        let name = header.text(&format!("CUNIT{axis}")).unwrap_or_default();
        let worth = unit::worth(units, &name).ok_or_else(|| {
            let known: Vec<_> = units.iter().map(|(name, _)| *name).collect();
            Error::input(format!("CUNIT{axis} is `{name}`; it must be one of {}", known.join(", ")))
        })?;
        let value = coordinate(header, axis, 0)?.map(|value| value * worth);
        return Ok(if is_wavelength { value.map(|metres| SPEED_OF_LIGHT / metres) } else { value });
    }
    Ok(None)
}

/// The source's name, the place of the image's middle, and the day.
pub(super) fn target(header: &Header, grid: &Grid, warnings: &mut Vec<String>) -> Result<Target> {
    let mut target = Target::default();
    if let Some(name) = header.text("OBJECT") {
        target.name = name;
    }
    let place = if grid.middle.is_some() { grid.middle } else { observed_place(header)? };
    if let Some(Place { longitude, latitude }) = place {
        target.ra = longitude;
        target.dec = latitude;
    } else if grid.unit == PixelUnit::Microarcsecond {
        warnings.push("it has neither CRVAL nor OBSRA and OBSDEC, so it is placed at RA 0 and Dec 0".into());
    }
    let date = header.name("DATE-OBS");
    match header.first_number(&["MJD", "MJD-OBS"])?.or_else(|| modified_julian_date(&date)) {
        Some(mjd) => target.mjd = mjd,
        None if date.is_empty() => {}
        None => warnings.push(format!("DATE-OBS is `{date}`, which is no date, so MJD {} is taken", target.mjd)),
    }
    Ok(target)
}

/// The MJD of `2017-04-11` or `2017-04-11T06:00:00`, or of `11/04/97`, the form that FITS had in the 1900s.
fn modified_julian_date(text: &str) -> Option<f64> {
    let (date, time) = text.split_once('T').unwrap_or((text, "0:0:0"));
    let three = |text: &str, separator: char| {
        let numbers = text.split(separator).map(|part| part.parse().ok().filter(|number: &f64| number.is_finite()));
        <[f64; 3]>::try_from(numbers.collect::<Option<Vec<_>>>()?).ok()
    };
    let old_form = || three(date, '/').filter(|[.., year]| *year < 100.0).map(|[d, m, year]| [1900.0 + year, m, d]);
    let [year, month, day] = three(date, '-').or_else(old_form)?;
    let [hours, minutes, seconds] = three(time.trim_end_matches('Z'), ':')?;
    if !(1.0..=12.0).contains(&month) || !(1.0..=31.0).contains(&day) {
        return None;
    }
    // Years are counted from March, so that a leap day comes last. Each five months from there have 153 days.
    let years = if month < 3.0 { year - 1.0 } else { year };
    let months = (month + 9.0) % 12.0;
    let leap_days = (years / 4.0).floor() - (years / 100.0).floor() + (years / 400.0).floor();
    let days = 365.0 * years + leap_days + ((153.0 * months + 2.0) / 5.0).floor() + day;
    /// What that count gives for 1858 November 17, where MJD starts.
    const FIRST_DAY: f64 = 678_882.0;
    Some(days - FIRST_DAY + (hours + minutes / 60.0 + seconds / 3600.0) / 24.0)
}

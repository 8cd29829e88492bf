//! The Earth's rotation and calendar.

use glam::DVec3;

use crate::picture::Target;

/// The Julian date at which the modified one (MJD) is 0.
pub(super) const MJD_ZERO: f64 = 2_400_000.5;
pub(super) const HOURS_A_DAY: f64 = 24.0;
pub(super) const SECONDS_A_DAY: f64 = 86_400.0;
/// How far the Earth turns in a mean solar day.
pub(super) const DEGREES_A_DAY: f64 = 360.985_647_366_29;

/// Greenwich mean sidereal time in degrees (Meeus, Astronomical Algorithms, eq. 12.4, to first order).
pub(super) fn sidereal_angle(mjd: f64) -> f64 {
    /// Noon on 2000 January 1.
    const J2000: f64 = 51_544.5;
    const ANGLE_AT_J2000: f64 = 280.460_618_37;
    (ANGLE_AT_J2000 + DEGREES_A_DAY * (mjd - J2000)).rem_euclid(360.0)
}

/// The directions that a source defines, as unit vectors in the frame that turns with the Earth.
pub(super) struct SkyFrame {
    /// East on the sky at the source.
    pub east: DVec3,
    /// North on the sky at the source.
    pub north: DVec3,
    /// Towards the source.
    pub source: DVec3,
}

impl SkyFrame {
    /// The frame of `target` at `mjd`. As in eht-imaging's simulations, there is no precession.
    pub fn new(target: &Target, mjd: f64) -> Self {
        let (sin_longitude, cos_longitude) = (target.ra - sidereal_angle(mjd)).to_radians().sin_cos();
        let (sin_dec, cos_dec) = target.dec.to_radians().sin_cos();
        let source = DVec3::new(cos_dec * cos_longitude, cos_dec * sin_longitude, sin_dec);
        let east = DVec3::new(-sin_longitude, cos_longitude, 0.0);
        Self { east, north: source.cross(east), source }
    }
}

/// The Gregorian date, as `2017-04-11` (Fliegel and Van Flandern 1968).
///
/// It counts days from a 1 March long ago, so that a leap day ends a year. It then takes off whole centuries (146,097
/// days in four), years (1461 days in four) and months (2447 days in eighty).
pub(super) fn calendar_date(mjd: f64) -> String {
    let days = i64::from(mjd.floor() as i32) + 2_400_001 + 68_569;
    let centuries = 4 * days / 146_097;
    let days = days - (146_097 * centuries + 3) / 4;
    let years = 4000 * (days + 1) / 1_461_001;
    let days = days - 1461 * years / 4 + 31;
    let months = 80 * days / 2447;
    let day = days - 2447 * months / 80;
    // January and February belong to the next calendar year.
    let next_year = months / 11;
    let year = 100 * (centuries - 49) + years + next_year;
    let month = months + 2 - 12 * next_year;
    format!("{year:04}-{month:02}-{day:02}")
}

/// The MJD of a day written `2017-04-11` with any time after it, `20170411`, or as old FITS files do, `11/04/97`.
pub(super) fn modified_julian_date(date: &str) -> Option<f64> {
    let number = |from: usize, to: usize| date.get(from..to)?.parse::<i64>().ok();
    let [year, month, day] = match date.as_bytes() {
        [_, _, _, _, b'-', ..] => [number(0, 4)?, number(5, 7)?, number(8, 10)?],
        [_, _, b'/', ..] => [1900 + number(6, 8)?, number(3, 5)?, number(0, 2)?],
        _ => [number(0, 4)?, number(4, 6)?, number(6, 8)?],
    };
    if !(1..=12).contains(&month) || !(1..=31).contains(&day) {
        return None;
    }
    /// The MJD of the day before 1 March of the year 0.
    const ORIGIN: i64 = -678_882;
    // Years start in March here, so that a leap day ends one. Five months then always have 153 days.
    let years = if month < 3 { year - 1 } else { year };
    let months = (month + 9) % 12;
    let leap_days = years / 4 - years / 100 + years / 400;
    Some((ORIGIN + 365 * years + leap_days + (153 * months + 2) / 5 + day) as f64)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn known_days() {
        assert_eq!([0.0, 51_603.0, 57_854.9].map(calendar_date), ["1858-11-17", "2000-02-29", "2017-04-11"]);
        let dates = ["1858-11-17", "20000229", "2017-04-11T03:00:00", "10/04/87", "2017-13-01", ""];
        let days = [Some(0.0), Some(51_603.0), Some(57_854.0), Some(46_895.0), None, None];
        assert_eq!(dates.map(modified_julian_date), days);
        // Meeus's example 12.a: 13 h 10 min 46.3668 s on 1987 April 10.
        assert!((sidereal_angle(46_895.0) - 197.693_195).abs() < 1e-4);
    }
}

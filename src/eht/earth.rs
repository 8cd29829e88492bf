//! The Earth's rotation and calendar.

use glam::DVec3;

use crate::picture::Target;

/// How far the Earth turns in a mean solar day.
pub(super) const DEGREES_A_DAY: f64 = 360.985_647_366_29;

/// Greenwich mean sidereal time in degrees (Meeus, Astronomical Algorithms, eq. 12.4, to first order).
pub(super) fn sidereal_angle(mjd: f64) -> f64 {
    (280.460_618_37 + DEGREES_A_DAY * (mjd - 51_544.5)).rem_euclid(360.0)
}

/// East and north on the sky, and the direction to the source, in the Earth's frame at `mjd`. As in eht-imaging's
/// simulations, there is no precession.
pub(super) fn sky_frame(target: &Target, mjd: f64) -> [DVec3; 3] {
    let (sin_longitude, cos_longitude) = (target.ra - sidereal_angle(mjd)).to_radians().sin_cos();
    let (sin_dec, cos_dec) = target.dec.to_radians().sin_cos();
    let source = DVec3::new(cos_dec * cos_longitude, cos_dec * sin_longitude, sin_dec);
    let east = DVec3::new(-sin_longitude, cos_longitude, 0.0);
    [east, source.cross(east), source]
}

/// The Gregorian date, as `2017-04-11` (Fliegel and Van Flandern 1968).
pub(super) fn calendar_date(mjd: f64) -> String {
    let days = i64::from(mjd.floor() as i32) + 2_400_001 + 68_569;
    let centuries = 4 * days / 146_097;
    let days = days - (146_097 * centuries + 3) / 4;
    let years = 4000 * (days + 1) / 1_461_001;
    let days = days - 1461 * years / 4 + 31;
    let months = 80 * days / 2447;
    let (day, carry) = (days - 2447 * months / 80, months / 11);
    format!("{:04}-{:02}-{day:02}", 100 * (centuries - 49) + years + carry, months + 2 - 12 * carry)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn known_days() {
        assert_eq!([0.0, 51_603.0, 57_854.9].map(calendar_date), ["1858-11-17", "2000-02-29", "2017-04-11"]);
        // Meeus's example 12.a: 13 h 10 min 46.3668 s on 1987 April 10.
        assert!((sidereal_angle(46_895.0) - 197.693_195).abs() < 1e-4);
    }
}

//! Numbers with units, as people type them and as the headers of files name them.
//!
//! Scene keys, flags, the columns of tables and FITS cards all read their units here, so that a spelling which works
//! in one place works in all.

use std::f64::consts::PI;

use crate::constants::{CM_IN_PARSEC, CM_IN_SOLAR_MASS, DEGREES_IN_HOUR, MICROARCSECONDS_IN_DEGREE};
use crate::{Error, Result};

/// The units of one kind of quantity, each with its worth in the first. A bare number is in the first.
pub(crate) type Units = &'static [(&'static str, f64)];

pub(crate) const NO_UNIT: Units = &[];
pub(crate) const DEGREES: Units = &[("deg", 1.0), ("rad", 180.0 / PI)];
pub(crate) const RADII: Units = &[("GM/c²", 1.0), ("M", 1.0)];
pub(crate) const TIMES: Units = &[("GM/c³", 1.0), ("M", 1.0)];
pub(crate) const GRAMS: Units = &[("g", 1.0), ("kg", 1e3)];
pub(crate) const KELVIN: Units = &[("K", 1.0)];
pub(crate) const MICROARCSECONDS: Units =
    &[("uas", 1.0), ("mas", 1e3), ("arcsec", 1e6), ("deg", MICROARCSECONDS_IN_DEGREE)];
pub(crate) const SOLAR_MASSES: Units = &[("Msun", 1.0), ("cm", 1.0 / CM_IN_SOLAR_MASS)];
pub(crate) const PARSECS: Units = &[("pc", 1.0), ("kpc", 1e3), ("Mpc", 1e6), ("Gpc", 1e9), ("cm", 1.0 / CM_IN_PARSEC)];
pub(crate) const GIGAHERTZ: Units = &[("GHz", 1.0), ("Hz", 1e-9), ("kHz", 1e-6), ("MHz", 1e-3), ("THz", 1e3)];
pub(crate) const JANSKY: Units = &[("Jy", 1.0), ("mJy", 1e-3), ("uJy", 1e-6), ("kJy", 1e3)];
const SECONDS: Units = &[("s", 1.0), ("min", 60.0), ("h", 3600.0), ("d", 86_400.0)];
const HOURS: Units = &[("h", 1.0), ("s", 1.0 / 3600.0), ("min", 1.0 / 60.0), ("d", 24.0)];

/// Other spellings of the units above, in lower case.
const SYNONYMS: &[(&str, &[&str])] = &[
    ("deg", &["°", "degree", "degrees"]),
    ("rad", &["radian", "radians"]),
    ("GM/c²", &["gm/c^2", "gm/c2", "rg", "r_g"]),
    ("GM/c³", &["gm/c^3", "gm/c3", "tg", "t_g"]),
    ("K", &["kelvin"]),
    ("uas", &["muas", "microarcsec", "microarcsecond", "microarcseconds"]),
    ("Msun", &["m_sun", "msol", "m_sol", "solmass", "m☉", "m⊙", "solar masses"]),
    ("Jy", &["jansky"]),
    ("s", &["sec", "second", "seconds"]),
    ("min", &["mins", "minute", "minutes"]),
    ("h", &["hr", "hrs", "hour", "hours"]),
    ("d", &["day", "days"]),
];

/// The unit of a setting that is not a scene key, such as the length of an observation.
///
/// ```
/// use gullstrand::Unit;
///
/// assert_eq!(Unit::Seconds.read("10min")?, 600.0);
/// assert_eq!(Unit::RightAscension.read("12h30m")?, 187.5);
/// # Ok::<(), gullstrand::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Unit {
    /// A pure number.
    None,
    /// A share of a whole, which may be written as a percentage.
    Share,
    /// Degrees.
    Degrees,
    /// Degrees, which may be written as hours, minutes and seconds.
    RightAscension,
    /// Degrees, which may be written with minutes and seconds of arc.
    Declination,
    /// GM/c².
    GravitationalRadii,
    /// Seconds.
    Seconds,
    /// Hours, which may be written as a time of day.
    Hours,
    /// GHz.
    Gigahertz,
    /// Jy.
    Jansky,
}

impl Unit {
    /// The number in `text`, converted to this unit. A bare number is taken to be in it already.
    pub fn read(self, text: &str) -> Result<f64> {
        let (number, example) = match self {
            Self::None => (measure(NO_UNIT, text), "0.5"),
            Self::Share => (measure(&[("%", 0.01)], text), "0.01 or 1%"),
            Self::Degrees => (measure(DEGREES, text), "30, 30deg or 0.5rad"),
            Self::RightAscension => {
                (measure(DEGREES, text).or_else(|| sexagesimal_right_ascension(text)), "187.7deg or 12h30m49s")
            }
            Self::Declination => {
                (measure(DEGREES, text).or_else(|| sexagesimal_declination(text)), "-29.01deg or -29d00m28s")
            }
            Self::GravitationalRadii => (measure(RADII, text), "6 or 6M"),
            Self::Seconds => (measure(SECONDS, text), "600, 600s or 10min"),
            Self::Hours => (measure(HOURS, text).or_else(|| sexagesimal(text, &["h"])), "1.5, 90min or 1:30"),
            Self::Gigahertz => (measure(GIGAHERTZ, text), "2, 2GHz or 500MHz"),
            Self::Jansky => (measure(JANSKY, text), "0.6, 0.6Jy or 600mJy"),
        };
        number.ok_or_else(|| Error::input(format!("it must be a number, as in {example}")))
    }
}

/// The number at the start of `text`, and the unit after it, with `u` for either micro sign.
pub(crate) fn split_unit(text: &str) -> Option<(f64, String)> {
    /// No number that a person types is longer, and the search below is quadratic in its length.
    const LONGEST_NUMBER: usize = 64;
    let text = text.trim().replace(['µ', 'μ'], "u").replace('−', "-");
    let mut ends = (1..=text.len().min(LONGEST_NUMBER)).rev().filter(|&end| text.is_char_boundary(end));
    let (number, unit) = ends.find_map(|end| Some((text[..end].parse().ok()?, text[end..].trim())))?;
    // More digits after the number, as in `1,5` or `1 000`, mean that it was cut short.
    let is_cut_short = unit.starts_with(|next: char| next.is_ascii_digit() || ",.".contains(next));
    (!is_cut_short).then(|| (number, unit.to_owned()))
}

/// What one `unit` is worth in the first of `units`, or `None` if it is not among them.
///
/// It may start with a power of ten, as in `1e9 Msun` or `10^9 K`, or be only that. An empty unit is worth 1.
pub(crate) fn worth(units: Units, unit: &str) -> Option<f64> {
    let unit = unit.replace(['µ', 'μ'], "u");
    let (factor, name) = split_factor(&unit)?;
    if name.is_empty() {
        return Some(factor);
    }
    let synonym = SYNONYMS.iter().find(|(_, others)| others.contains(&name.to_lowercase().as_str()));
    let name = synonym.map_or(name, |(usual, _)| usual);
    units.iter().find(|(known, _)| is_spelling_of(known, name)).map(|(_, worth)| factor * worth)
}

/// The number in `text`, with or without one of `units`, in the first of them.
pub(crate) fn measure(units: Units, text: &str) -> Option<f64> {
    let (number, unit) = split_unit(text)?;
    Some(number * worth(units, &unit)?)
}

/// Letter case is free, except that the prefixes milli and mega are told apart where the writer plainly meant one.
fn is_spelling_of(known: &str, given: &str) -> bool {
    let has_prefix = ["mjy", "mhz"].iter().any(|prefixed| prefixed.eq_ignore_ascii_case(known));
    let has_mixed_case = given != given.to_lowercase() && given != given.to_uppercase();
    known.eq_ignore_ascii_case(given) && !(has_prefix && has_mixed_case && known[..1] != given[..1])
}

/// The factor that a unit starts with, or 1, and the rest of the unit. The factor may be written `1e9`, `1000`,
/// `10^9`, `10**9` or `10⁹`, and may follow a multiplication sign. It is `None` if the factor is not above 0.
pub(crate) fn split_factor(unit: &str) -> Option<(f64, &str)> {
    let unit = unit.trim();
    let body = unit.trim_start_matches(['x', '×', '*']).trim_start();
    if !body.starts_with(|first: char| first.is_ascii_digit()) {
        return Some((1.0, unit));
    }
    let (factor, rest) = match body.strip_prefix("10").and_then(split_exponent) {
        Some((exponent, rest)) => (10f64.powi(exponent), rest),
        None => (1..=body.len().min(32)).rev().find_map(|end| Some((body.get(..end)?.parse().ok()?, &body[end..])))?,
    };
    (factor > 0.0 && factor.is_finite()).then(|| (factor, rest.trim_start_matches([' ', '*', '×'])))
}

/// The exponent that `text` starts with, as `^9`, `**(-3)` or `⁹`, and what follows it.
fn split_exponent(text: &str) -> Option<(i32, &str)> {
    const RAISED: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻";
    if let Some(plain) = text.strip_prefix('^').or(text.strip_prefix("**")) {
        let plain = plain.trim_start_matches(['(', '{']);
        let rest = plain.trim_start_matches(|letter: char| letter.is_ascii_digit() || "+-".contains(letter));
        return Some((plain[..plain.len() - rest.len()].parse().ok()?, rest.trim_start_matches([')', '}'])));
    }
    let rest = text.trim_start_matches(|letter| RAISED.contains(letter));
    let lowered = |letter| RAISED.chars().zip("0123456789-".chars()).find(|pair| pair.0 == letter).map(|pair| pair.1);
    let digits: String = text[..text.len() - rest.len()].chars().filter_map(lowered).collect();
    Some((digits.parse().ok()?, rest))
}

/// A right ascension in degrees, from hours, minutes and seconds: `12h30m49.4s`, `12:30:49.4` or `12.5h`.
pub(crate) fn sexagesimal_right_ascension(text: &str) -> Option<f64> {
    sexagesimal(text, &["h"]).map(|hours| hours * DEGREES_IN_HOUR)
}

/// A declination in degrees, from degrees, minutes and seconds: `-29d00m28s`, `+12:23:28` or `12°23′28″`.
pub(crate) fn sexagesimal_declination(text: &str) -> Option<f64> {
    sexagesimal(text, &["deg", "d", "°"])
}

/// Wholes, sixtieths and their sixtieths as one number. The wholes end in one of `marks`, a colon or a space.
fn sexagesimal(text: &str, marks: &[&str]) -> Option<f64> {
    let text = text.trim().to_lowercase().replace('−', "-");
    // The sign belongs to the whole angle, as -0:30 shows.
    let sign = if text.starts_with('-') { -1.0 } else { 1.0 };
    let mut rest = text.trim_prefix(['+', '-']);
    let mut total = 0.0;
    for (place, marks) in [marks, &["m", "'", "′"], &["s", "\"", "″"]].into_iter().enumerate() {
        let after = rest.trim_start_matches(|letter: char| letter.is_ascii_digit() || letter == '.');
        let number: f64 = rest[..rest.len() - after.len()].parse().ok()?;
        let after = after.trim_start();
        let marked = marks.iter().chain(&[":"]).find_map(|mark| after.strip_prefix(mark));
        rest = marked.unwrap_or(after).trim_start();
        let is_bare_number = place == 0 && marked.is_none() && rest.is_empty();
        if is_bare_number || (place > 0 && number >= 60.0) {
            return None;
        }
        total += number / 60f64.powi(place as i32);
        if rest.is_empty() {
            return Some(sign * total);
        }
    }
    None
}

/// A number in the shorter of plain and scientific notation.
pub(crate) fn short(number: f64) -> String {
    let plain = number.to_string();
    let scientific = format!("{number:e}");
    if plain.len() > scientific.len() + 2 { scientific } else { plain }
}

/// The number nearest to `value` that has only so many significant digits, of which there must be one at least.
pub(crate) fn to_digits(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits - 1).parse().unwrap_or(value)
}

/// `value` as text, to so many significant digits.
pub(crate) fn rounded(value: f64, digits: usize) -> String {
    let exponent = if value == 0.0 { 0.0 } else { value.abs().log10().floor() };
    // Outside this range of powers of ten, plain notation is a row of zeros that is hard to count.
    if (-4.0..6.0).contains(&exponent) {
        format!("{value:.*}", (digits as f64 - 1.0 - exponent).max(0.0) as usize)
    } else {
        format!("{value:.*e}", digits - 1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_unit_may_start_with_a_power_of_ten() {
        for unit in ["1e9 Msun", "10^9 M_sun", "10**9 solMass", "×10⁹ M☉", "x 10^{9} msun", "1000000000", "1E9*Msol"]
        {
            assert_eq!(worth(SOLAR_MASSES, unit), Some(1e9), "{unit}");
        }
        assert_eq!(worth(JANSKY, "10^-3 kJy"), Some(1.0));
        assert_eq!(measure(SOLAR_MASSES, "6.5x10^9"), Some(6.5e9));
        for unit in ["0 Msun", "10^ Msun", "1e9 kg", "1e999"] {
            assert_eq!(worth(SOLAR_MASSES, unit), None, "{unit}");
        }
    }

    #[test]
    fn milli_is_not_taken_for_mega() {
        assert_eq!(measure(JANSKY, "600 mjy"), Some(0.6));
        assert_eq!(measure(JANSKY, "600 MJy"), None);
        assert_eq!(measure(GIGAHERTZ, "230 mHz"), None);
    }

    #[test]
    fn sexagesimal_angles_are_read() {
        for text in ["12h30m49.42s", "12:30:49.42", "12 h 30 m 49.42 s", "12 30 49.42"] {
            let degrees = sexagesimal_right_ascension(text).unwrap();
            assert!((degrees - 15.0 * (12.0 + 30.0 / 60.0 + 49.42 / 3600.0)).abs() < 1e-12, "{text}");
        }
        assert_eq!(sexagesimal_right_ascension("12.5h"), Some(187.5));
        for text in ["-0d30m", "−0:30:00", "-0°30′0″", "-0 deg 30 m 0 s"] {
            assert_eq!(sexagesimal_declination(text), Some(-0.5), "{text}");
        }
        for text in ["12", "12h61m", "12d30m", "12:30:49:1", "h", ""] {
            assert_eq!(sexagesimal_right_ascension(text), None, "{text}");
        }
    }
}

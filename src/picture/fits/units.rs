//! BUNIT, the unit of an image's values.
//!
//! It is spelt in many ways, such as `JY/BEAM`, `mJy beam-1`, `10^9 K` and `erg/s/cm2/Hz/sr`. So it is read as a product
//! of powers of known units, and the dimensions of that product say what it measures.

use std::collections::BTreeMap;
use std::f64::consts::{LN_2, PI};

use self::Base::{Angle, Energy, Length, Pixel, Temperature, Time};
use super::format::{self, GRAVITATIONAL_RADIUS};
use super::grid::Grid;
use super::sky::angle_unit;
use crate::constants::MICROARCSECOND;
use crate::file::fits::Header;
use crate::picture::{Beam, PixelUnit, ValueUnit};
use crate::{Error, Result, unit};

/// One Jy in W m⁻² Hz⁻¹, which is J m⁻².
const JANSKY: f64 = 1e-26;
const FLUX_DENSITY: Powers = &[(Energy, 1), (Length, -2)];

/// How stored values become those of an image.
pub(super) struct Conversion {
    pub(super) unit: ValueUnit,
    /// What the stored values are multiplied by.
    pub(super) factor: f64,
}

/// What the values of an image on `grid` with this `beam` are in. One whose unit is unknown gets none, and a warning.
pub(super) fn read(header: &Header, grid: &Grid, beam: Option<Beam>, warnings: &mut Vec<String>) -> Result<Conversion> {
    let as_stored = |unit| Ok(Conversion { unit, factor: 1.0 });
    let on_sky = grid.unit == PixelUnit::Microarcsecond;
    let written = match header.text("BUNIT") {
        Some(written) => written.trim().to_owned(),
        None if on_sky => {
            warnings
                .push("it has no BUNIT, so its values are taken for Jy per pixel, as eht-imaging takes them".into());
            return as_stored(ValueUnit::JyPerPixel);
        }
        None => return as_stored(ValueUnit::None),
    };
    if written == GRAVITATIONAL_RADIUS {
        return as_stored(ValueUnit::GravitationalRadius);
    }
    if written == "deg" && format::is_ours(header) {
        return as_stored(ValueUnit::Degree);
    }
    if written.is_empty() && format::is_ours(header) {
        return as_stored(ValueUnit::None);
    }

    // A unit may stand in brackets after the quantity's name, as in `Tb (10^9 K)`.
    let bracketed = || Product::parse(written.split_once(['(', '['])?.1.strip_suffix([')', ']'])?)?.meaning();
    let janskys_in = |janskys: f64, area: f64| {
        Ok(Conversion { unit: ValueUnit::JyPerPixel, factor: janskys * (grid.pixel_area() / area) })
    };
    match Product::parse(&written).and_then(|product| product.meaning()).or_else(bracketed) {
        Some((Meaning::Temperature, kelvins)) => Ok(Conversion { unit: ValueUnit::Kelvin, factor: kelvins }),
        Some((meaning @ (Meaning::Flux | Meaning::FluxInPixel), janskys)) => {
            if meaning == Meaning::Flux && beam.is_some() {
                warnings.push(format!("BUNIT is `{written}`, which is taken to be per pixel although there is a beam"));
            }
            janskys_in(janskys, grid.pixel_area())
        }
        Some((Meaning::FluxInSolidAngle, janskys)) if on_sky => janskys_in(janskys, 1.0),
        Some((Meaning::FluxInBeam, janskys)) if on_sky => match beam.map(area).filter(|area| area.is_normal()) {
            Some(area) => janskys_in(janskys, area),
            None => Err(Error::input(format!(
                "BUNIT is {written}, but no beam with an area is in BMAJ and BMIN, in AIPS's HISTORY, or in a table \
                 AIPS CG or BEAMS"
            ))),
        },
        _ => {
            warnings.push(format!(
                "BUNIT is `{written}`, which is neither K nor Jy per pixel, beam or solid angle, so its values are \
                 taken to have no unit and its flux is not in Jy"
            ));
            as_stored(ValueUnit::None)
        }
    }
}

/// The integral of a beam whose peak is 1.
fn area(beam: Beam) -> f64 {
    PI / (4.0 * LN_2) * beam.major * beam.minor
}

/// What a unit measures.
#[derive(Clone, Copy, PartialEq)]
enum Meaning {
    Temperature,
    /// A flux density that does not say what it is for.
    Flux,
    FluxInPixel,
    FluxInBeam,
    /// A flux density for each µas².
    FluxInSolidAngle,
}

/// The units that all others are made of: J, m, s, K, µas, the pixel and the beam.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Base {
    Energy,
    Length,
    Time,
    Temperature,
    Angle,
    Pixel,
    Beam,
}

type Powers = &'static [(Base, i32)];

/// A unit as a number times powers of the base units.
struct Product {
    factor: f64,
    powers: BTreeMap<Base, i32>,
}

impl Product {
    /// Reads a factor, and then names with exponents. All that follows a slash divides.
    fn parse(written: &str) -> Option<Self> {
        let (factor, mut rest) = split_power_of_ten(written).or_else(|| unit::split_factor(written))?;
        let mut product = Self { factor, powers: BTreeMap::new() };
        let mut divides = false;
        while !rest.is_empty() {
            let after_marks = rest.trim_start_matches([' ', '.', '*', '/', '(', ')']);
            divides |= rest[..rest.len() - after_marks.len()].contains('/');
            if after_marks.is_empty() {
                break;
            }
            let after_name = after_marks.trim_start_matches(char::is_alphabetic);
            let (worth, powers) = named(&after_marks[..after_marks.len() - after_name.len()], written)?;
            let (exponent, after_exponent) = split_exponent(after_name)?;
            let exponent = if divides { -exponent.abs() } else { exponent };
            product.factor *= worth.powi(exponent);
            powers.iter().for_each(|&(base, power)| *product.powers.entry(base).or_default() += power * exponent);
            rest = after_exponent;
        }
        product.powers.retain(|_, power| *power != 0);
        product.factor.is_normal().then_some(product)
    }

    /// What the unit measures, and its worth in K or in Jy.
    fn meaning(&self) -> Option<(Meaning, f64)> {
        let powers: Vec<_> = self.powers.iter().map(|(&base, &power)| (base, power)).collect();
        if powers == [(Temperature, 1)] {
            return Some((Meaning::Temperature, self.factor));
        }
        let meaning = match powers.strip_prefix(FLUX_DENSITY)? {
            [] => Meaning::Flux,
            [(Pixel, -1 | -2)] => Meaning::FluxInPixel,
            [(Base::Beam, -1)] => Meaning::FluxInBeam,
            [(Angle, -2)] => Meaning::FluxInSolidAngle,
            _ => return None,
        };
        Some((meaning, self.factor / JANSKY))
    }
}

/// The factor that starts `10+9 K` or `10-3 Jy`, which is the standard's tersest way to write a power of ten.
fn split_power_of_ten(written: &str) -> Option<(f64, &str)> {
    let (exponent, rest) = split_exponent(written.strip_prefix("10").filter(|rest| rest.starts_with(['+', '-']))?)?;
    Some((10f64.powi(exponent), rest))
}

/// The exponent that `text` starts with, as `2`, `-1`, `^2` or `**(-2)`, or else 1; and what follows it.
fn split_exponent(text: &str) -> Option<(i32, &str)> {
    let body = text.trim_start_matches(['^', '*', '(', '{']);
    let rest = body.trim_start_matches(|letter: char| letter.is_ascii_digit() || "+-".contains(letter));
    match &body[..body.len() - rest.len()] {
        "" => Some((1, text)),
        digits => Some((digits.parse::<i8>().ok()?.into(), rest.trim_start_matches('}'))),
    }
}

/// The worth in base units of the unit `name`, which is part of the unit `written`, and its dimensions.
fn named(name: &str, written: &str) -> Option<(f64, Powers)> {
    let lower = name.to_lowercase().replace(['µ', 'μ'], "u");
    // Old headers are all in capitals. There MJY/BEAM is in thousandths, but infrared maps are in millions of Jy/sr.
    let is_mega = name == "MJy" || name == "MK" || (name == "MJY" && written.ends_with("SR"));
    let prefixed = |symbol: &str| match lower.strip_suffix(symbol)? {
        "" => Some(1.0),
        "n" => Some(1e-9),
        "u" => Some(1e-6),
        "m" => Some(if is_mega { 1e6 } else { 1e-3 }),
        "k" => Some(1e3),
        "g" => Some(1e9),
        _ => None,
    };
    if let Some(prefix) = prefixed("jy").or(prefixed("jansky")) {
        return Some((prefix * JANSKY, FLUX_DENSITY));
    }
    if let Some(prefix) = prefixed("k").or(prefixed("kelvin")) {
        return Some((prefix, &[(Temperature, 1)]));
    }
    Some(match lower.as_str() {
        "pixel" | "pix" | "px" => (1.0, &[(Pixel, 1)]),
        "beam" | "bm" => (1.0, &[(Base::Beam, 1)]),
        "sr" | "ster" | "steradian" => (MICROARCSECOND.powi(-2), &[(Angle, 2)]),
        "w" => (1.0, &[(Energy, 1), (Time, -1)]),
        "j" => (1.0, &[(Energy, 1)]),
        "erg" => (1e-7, &[(Energy, 1)]),
        "s" => (1.0, &[(Time, 1)]),
        "hz" => (1.0, &[(Time, -1)]),
        "m" => (1.0, &[(Length, 1)]),
        "cm" => (1e-2, &[(Length, 1)]),
        other => (angle_unit(other)?, &[(Angle, 1)]),
    })
}

//! BUNIT, and the units of brightness.

use std::f64::consts::{LN_2, PI};

use super::GRAVITATIONAL_RADIUS;
use super::grid::{Grid, angle_unit};
use crate::constants::MICROARCSECONDS_IN_DEGREE;
use crate::file::fits::Header;
use crate::picture::{MICROARCSECOND, PixelUnit, ValueUnit};
use crate::{Error, Result};

/// The BUNIT of `unit`.
pub(super) fn name(unit: ValueUnit) -> &'static str {
    match unit {
        ValueUnit::None => "",
        ValueUnit::JyPerPixel => "JY/PIXEL",
        ValueUnit::Kelvin => "K",
        ValueUnit::GravitationalRadius => GRAVITATIONAL_RADIUS,
    }
}

/// The unit of an image, and the factor that takes its stored values to it. An unknown unit counts as none.
pub(super) fn read(header: &Header, grid: &Grid) -> Result<(ValueUnit, f64)> {
    let on_sky = grid.unit == PixelUnit::Microarcsecond;
    let Some(written) = header.text("BUNIT") else {
        // As eht-imaging assumes.
        return Ok((if on_sky { ValueUnit::JyPerPixel } else { ValueUnit::None }, 1.0));
    };
    let name = written.to_lowercase().replace([' ', '.', '^', '*'], "");
    let (flux, per) = name.split_once("jy").map_or((None, ""), |(prefix, per)| (Some(prefix), per));
    let per = per.trim_start_matches('/').trim_end_matches("-1").trim_end_matches('2').trim_end_matches('-');
    let janskys = match flux {
        Some("") => 1.0,
        // Old headers are all capitals, so that MJY/BEAM is in thousandths.
        Some("m") if written.contains("MJy") || (written.contains("MJY") && per == "sr") => 1e6,
        Some("m") => 1e-3,
        Some("u") => 1e-6,
        _ if name == "k" || name == "kelvin" => return Ok((ValueUnit::Kelvin, 1.0)),
        _ if name == "mk" => return Ok((ValueUnit::Kelvin, if written.contains('m') { 1e-3 } else { 1e6 })),
        _ if written == GRAVITATIONAL_RADIUS => return Ok((ValueUnit::GravitationalRadius, 1.0)),
        _ => return Ok((ValueUnit::None, 1.0)),
    };
    // The solid angle that the stored flux is for, in µas².
    let area = match (per, angle_unit(per)) {
        ("" | "pixel" | "pix" | "px", _) => grid.pixel_area(),
        ("beam", _) if on_sky => beam_area(header).map_err(|error| error.within(format_args!("BUNIT is {written}")))?,
        ("sr", _) if on_sky => MICROARCSECOND.powi(-2),
        (_, Some(side)) if on_sky => side * side,
        _ => return Ok((ValueUnit::None, 1.0)),
    };
    Ok((ValueUnit::JyPerPixel, janskys * (grid.pixel_area() / area)))
}

fn beam_area(header: &Header) -> Result<f64> {
    let width = |key: &str| match header.number(key)? {
        degrees if degrees > 0.0 => Ok(degrees * MICROARCSECONDS_IN_DEGREE),
        degrees => Err(Error::input(format!("{key} is {degrees}; a beam's width must be above 0"))),
    };
    Ok(PI / (4.0 * LN_2) * width("BMAJ")? * width("BMIN")?)
}

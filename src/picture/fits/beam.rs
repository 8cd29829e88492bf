//! The beam that an image already has. Programs keep it in cards, in a table or in the header's history.

use super::plane::Plane;
use super::sky::angle_unit;
use crate::constants::MICROARCSECONDS_IN_DEGREE;
use crate::file::fits::table::{Column, columns};
use crate::file::fits::{Hdu, Header, Kind};
use crate::picture::{Beam, PixelUnit};
use crate::{Error, Result};

/// The beam of `plane` in `unit`, at its angle from the file's own north, if the file gives one.
pub(super) fn read(
    plane: &Plane,
    hdus: &[Hdu],
    unit: PixelUnit,
    frequency: Option<f64>,
    warnings: &mut Vec<String>,
) -> Result<Option<Beam>> {
    let mut found = from_cards(&plane.header, warnings)?;
    if found.is_none() {
        found = from_table(hdus, plane.index, frequency)?;
    }
    for header in [&plane.header, &hdus[0].header] {
        if found.is_none() {
            found = from_history(header)?;
        }
    }
    // On the sky the widths are in degrees, whatever CUNIT says. Elsewhere they are in the axes' unit.
    let scale = if unit == PixelUnit::Microarcsecond { MICROARCSECONDS_IN_DEGREE } else { 1.0 };
    Ok(found.map(|beam| Beam::elliptical(beam.major * scale, beam.minor * scale, beam.angle)))
}

/// The beam with these values of BMAJ, BMIN and BPA. Programs write widths of 0 for an image that has none.
fn checked(major: f64, minor: f64, angle: f64) -> Result<Option<Beam>> {
    if !(major >= 0.0 && minor >= 0.0 && (major + minor + angle).is_finite()) {
        return Err(Error::input(format!(
            "BMAJ, BMIN and BPA are {major}, {minor} and {angle}; they must be finite, and no width may be below 0"
        )));
    }
    Ok((major + minor > 0.0).then(|| Beam::elliptical(major, minor, angle)))
}

fn from_cards(header: &Header, warnings: &mut Vec<String>) -> Result<Option<Beam>> {
    let Some(major) = header.optional_number("BMAJ")?.filter(|major| *major != 0.0) else { return Ok(None) };
    let minor = header.optional_number("BMIN")?.unwrap_or_else(|| {
        warnings.push("it has BMAJ and no BMIN, so its beam is taken to be round".into());
        major
    });
    let angle = header.optional_number("BPA")?;
    if angle.is_none() && minor != major {
        warnings.push("it has no BPA, so its beam's major axis is taken to run north".into());
    }
    checked(major, minor, angle.unwrap_or(0.0))
}

/// The beam in the last line like `AIPS CLEAN BMAJ= 2.8E-09 BMIN= 2.8E-09 BPA= 0.00`, which is how AIPS exports it.
/// Its tasks log their own BMAJ too, but in arcseconds, and not always that of the final image.
fn from_history(header: &Header) -> Result<Option<Beam>> {
    let is_beam = |line: &str| line.split_whitespace().take(2).eq(["AIPS", "CLEAN"]) && line.contains("BMAJ");
    let Some(line) = header.history().filter(|line| is_beam(line)).last() else { return Ok(None) };
    let number = |key: &str| {
        let after = line.split_once(key).map(|(_, after)| after.trim_start_matches([' ', '=']));
        let number = after.and_then(|after| after.split_whitespace().next()?.replace('D', "E").parse().ok());
        number.ok_or_else(|| Error::input(format!("the HISTORY card `{}` has no number for {key}", line.trim())))
    };
    checked(number("BMAJ")?, number("BMIN")?, number("BPA")?)
}

/// The beam in the last table `AIPS CG`, which has a row for each frequency, or in CASA's `BEAMS`, which has one for
/// each plane.
fn from_table(hdus: &[Hdu], plane: usize, frequency: Option<f64>) -> Result<Option<Beam>> {
    let is_beams = |hdu: &&Hdu| {
        let is_named = ["AIPS CG", "BEAMS"].contains(&hdu.header.name("EXTNAME").as_str());
        is_named && hdu.kind == Kind::BinaryTable && !hdu.axes.contains(&0)
    };
    let Some(table) = hdus.iter().rfind(is_beams) else { return Ok(None) };
    beam_in_table(table, plane, frequency)
        .map_err(|error| error.within(format_args!("the table {}", table.header.name("EXTNAME"))))
}

fn beam_in_table(table: &Hdu, plane: usize, frequency: Option<f64>) -> Result<Option<Beam>> {
    let columns = columns(table)?;
    let cell = |row: &[u8], name: &str| columns.get(name).and_then(|column: &Column| column.number(row, 0));
    let rows = || table.data.chunks(table.axes[0]).take(table.axes[1]);
    let mistuning = |row: &[u8]| cell(row, "FREQUENCY").zip(frequency).map_or(0.0, |(a, b)| (a - b).abs());
    let of_plane = rows().filter(|row| cell(row, "POL").is_none_or(|index| index == plane as f64));
    let Some(row) = of_plane.min_by(|a, b| mistuning(a).total_cmp(&mistuning(b))) else { return Ok(None) };

    let degrees = |name: &str| {
        let value = cell(row, name).ok_or_else(|| Error::input(format!("it has no column of numbers {name}")))?;
        Ok::<_, Error>(value * degrees_in_unit(table, name)?)
    };
    checked(degrees("BMAJ")?, degrees("BMIN")?, degrees("BPA")?)
}

/// The degrees in the unit of the column `name`. AIPS writes degrees, and CASA arcseconds.
fn degrees_in_unit(table: &Hdu, name: &str) -> Result<f64> {
    let header = &table.header;
    let field = (1..=header.count("TFIELDS")?).find(|field| header.name(&format!("TTYPE{field}")) == name);
    let unit = field.map(|field| header.name(&format!("TUNIT{field}"))).filter(|unit| !unit.is_empty());
    let Some(unit) = unit else { return Ok(1.0) };
    let worth = angle_unit(&unit).ok_or_else(|| Error::input(format!("{name} is in `{unit}`, which is no angle")))?;
    Ok(worth / MICROARCSECONDS_IN_DEGREE)
}

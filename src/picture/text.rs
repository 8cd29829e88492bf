//! Images in eht-imaging's text format.
//!
//! Comments of the form `# KEY: value` come first. Then each pixel has a line with its offsets east and north in
//! arcseconds, its flux in Jy, and perhaps Stokes Q, U and V. The lines run from the north-east corner, row by row.

use super::{Image, PixelUnit, Target, ValueUnit};
use crate::constants::DEGREES_IN_HOUR;
use crate::{Error, Result, file, unit};

const MICROARCSECONDS_IN_ARCSECOND: f64 = 1e6;
/// eht-imaging writes the field's size to the nearest µas, so it may be out by half of that.
const FIELD_ROUNDING: f64 = 0.501;
/// The lines before `# FOVX:`, which a table of visibilities has too.
const SHARED_LINES: usize = 5;
/// The header of a text image lies within so many bytes of its start.
const MAX_HEADER_BYTES: usize = 4096;

/// Whether `bytes` start as a text image does.
pub(super) fn is_text_image(bytes: &[u8]) -> bool {
    let start = String::from_utf8_lossy(&bytes[..bytes.len().min(MAX_HEADER_BYTES)]);
    let start = start.trim_start_matches('\u{feff}');
    let is_too_short_to_tell = start.starts_with("# SRC:") && start.lines().count() <= SHARED_LINES;
    is_too_short_to_tell || Header(start).get("FOVX").is_some()
}

/// The image in `bytes`.
pub(super) fn parse(bytes: &[u8]) -> Result<Image> {
    let text = file::text::decode(bytes)?;
    let header = Header(&text);
    header.check_flux_unit()?;
    let across = header.side("FOVX")?;
    let up = header.side("FOVY")?;
    let pixels = pixels(&text)?;
    if across.count.checked_mul(up.count) != Some(pixels.len()) {
        return Err(Error::input(format!(
            "FOVX and FOVY promise {} × {} pixels, but {} lines of pixels follow",
            across.count,
            up.count,
            pixels.len()
        )));
    }

    // Our rows run from the bottom, and the file's from the top.
    let upright = || pixels.chunks(across.count).rev().flatten();
    let mut image = Image::new(across.count, up.count, upright().map(|pixel| pixel.flux).collect())?;
    if pixels[0].polarised.is_some() {
        let plane = |place: usize| upright().map(|pixel| pixel.polarised.unwrap_or_default()[place]).collect();
        image = image.with_polarisation([0, 1, 2].map(plane))?;
    }
    image.pixel = pixel_size(&across, &pixels, &mut image.warnings);
    if !up.fits(image.pixel) && !across.fits(up.pixel()) {
        return Err(Error::input(format!(
            "FOVX and FOVY give pixels of {} × {} µas; they must be square",
            across.pixel() as f32,
            up.pixel() as f32
        )));
    }
    image.pixel_unit = PixelUnit::Microarcsecond;
    image.unit = ValueUnit::JyPerPixel;
    let gigahertz = header.read("RF", "230 GHz", |text| unit::measure(unit::GIGAHERTZ, text))?;
    image.frequency = Some(gigahertz * 1e9).filter(|hertz| *hertz > 0.0 && hertz.is_finite());
    image.target = header.target()?;
    Ok(image)
}

/// A file's text, for the comments at its start.
struct Header<'a>(&'a str);

impl Header<'_> {
    fn comments(&self) -> impl Iterator<Item = &str> {
        self.0.lines().map_while(|line| line.strip_prefix('#')).map(str::trim)
    }

    fn get(&self, key: &str) -> Option<&str> {
        self.comments().find_map(|comment| comment.strip_prefix(key)?.strip_prefix(':')).map(str::trim)
    }

    /// What `parse` makes of the value of `key`. A refusal shows `example`.
    fn read<T>(&self, key: &str, example: &str, parse: impl Fn(&str) -> Option<T>) -> Result<T> {
        let text = self.get(key).ok_or_else(|| Error::input(format!("it has no line like `# {key}: {example}`")))?;
        parse(text).ok_or_else(|| Error::input(format!("{key} is `{text}`; it must be like `{example}`")))
    }

    fn side(&self, key: &str) -> Result<Side> {
        self.read(key, "100 pix 0.000200 as", |text| {
            let [count, "pix", arcseconds, "as"] = text.split_whitespace().collect::<Vec<_>>()[..] else { return None };
            let side = Side { count: count.parse().ok()?, field: finite(arcseconds)? * MICROARCSECONDS_IN_ARCSECOND };
            (side.count > 0 && side.field > 0.0 && side.field.is_finite()).then_some(side)
        })
    }

    fn target(&self) -> Result<Target> {
        Ok(Target {
            name: self.get("SRC").map_or(Target::default().name, str::to_owned),
            ra: DEGREES_IN_HOUR * self.read("RA", "12 h 30 m 49.4 s", |text| sexagesimal(text, "h"))?,
            dec: self.read("DEC", "12 deg 23 m 28.0 s", |text| sexagesimal(text, "deg"))?,
            mjd: self.read("MJD", "57854", finite)?,
        })
    }

    /// Refuses a line of column names whose third is not the one that eht-imaging writes.
    fn check_flux_unit(&self) -> Result<()> {
        let Some(names) = self.comments().find(|comment| comment.starts_with("x (")) else { return Ok(()) };
        match names.split_inclusive(')').nth(2).map(str::trim) {
            Some(third) if third.eq_ignore_ascii_case("I (Jy/pixel)") => Ok(()),
            _ => Err(Error::input(format!("its columns are `{names}`; the third must be `I (Jy/pixel)`"))),
        }
    }
}

/// One side of the field, as the header gives it.
struct Side {
    count: usize,
    /// Its length in µas.
    field: f64,
}

impl Side {
    fn pixel(&self) -> f64 {
        self.field / self.count as f64
    }

    /// Whether pixels of this size in µas make up the side, as nearly as the header can say.
    fn fits(&self, pixel: f64) -> bool {
        (pixel * self.count as f64 - self.field).abs() <= FIELD_ROUNDING
    }
}

/// One line of the table. Offsets are in µas.
struct Pixel {
    east: f64,
    north: f64,
    flux: f32,
    /// Q, U and V, if it has at least the first two.
    polarised: Option<[f32; 3]>,
}

fn pixels(text: &str) -> Result<Vec<Pixel>> {
    let mut pixels = Vec::new();
    let mut first_length = None;
    for (line, number) in text.lines().map(str::trim).zip(1..) {
        if line.is_empty() || line.starts_with('#') {
            continue;
        }
        let refuse = |fault: String| Error::input(format!("line {number} {fault}"));
        let cell = |word: &str| word.parse().map_err(|_| refuse(format!("has `{word}`, which is not a number")));
        let cells: Vec<f64> = line.split_whitespace().map(cell).collect::<Result<_>>()?;
        let expected = *first_length.get_or_insert(cells.len());
        let [east, north, flux, ..] = cells[..] else {
            return Err(refuse(format!("has {} numbers; a pixel needs x, y and I", cells.len())));
        };
        if cells.len() != expected {
            return Err(refuse(format!("has {} numbers, and the first pixel's has {expected}", cells.len())));
        }
        if cells[2..].iter().any(|flux| (*flux as f32).is_infinite()) {
            return Err(refuse(format!("has a flux that is infinite or beyond ±{:e}", f32::MAX)));
        }
        let [east, north] = [east, north].map(|offset| offset * MICROARCSECONDS_IN_ARCSECOND);
        let polarised = match cells[3..] {
            [q, u] => Some([q as f32, u as f32, 0.0]),
            [q, u, v, ..] => Some([q as f32, u as f32, v as f32]),
            _ => None,
        };
        pixels.push(Pixel { east, north, flux: flux as f32, polarised });
    }
    Ok(pixels)
}

/// The side of a pixel in µas. The offsets give it to four more digits than the header does, if the two agree.
fn pixel_size(across: &Side, pixels: &[Pixel], warnings: &mut Vec<String>) -> f64 {
    if across.count == 1 {
        return across.pixel();
    }
    let from_offsets = (pixels[0].east - pixels[across.count - 1].east) / (across.count - 1) as f64;
    let starts_in_the_north = pixels[0].north >= pixels[pixels.len() - 1].north;
    if from_offsets > 0.0 && across.fits(from_offsets) && starts_in_the_north {
        return from_offsets;
    }
    warnings.push(
        "its columns x and y do not run from the north-east corner across the field that FOVX gives; as in \
         eht-imaging they are ignored, and the first line is taken for that corner"
            .into(),
    );
    across.pixel()
}

fn finite(text: &str) -> Option<f64> {
    text.parse().ok().filter(|number: &f64| number.is_finite())
}

/// An angle written as `12 h 30 m 49.4 s`, in the unit `whole`. eht-imaging may round the seconds up to 60, which
/// would be refused in an angle that a person typed.
fn sexagesimal(text: &str, whole: &str) -> Option<f64> {
    let [wholes, mark, minutes, "m", seconds, "s"] = text.split_whitespace().collect::<Vec<_>>()[..] else {
        return None;
    };
    let wholes = finite(wholes).filter(|_| mark == whole)?;
    Some((wholes.abs() + finite(minutes)?.abs() / 60.0 + finite(seconds)?.abs() / 3600.0).copysign(wholes))
}

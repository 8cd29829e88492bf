//! Images as FITS files, in the form that eht-imaging reads and writes.

mod grid;
mod units;

use std::io::{self, Write};
use std::path::Path;

use super::{Image, PixelUnit, Target};
use crate::constants::MICROARCSECONDS_IN_DEGREE;
use crate::file::fits::{self, Cards, Hdu, Header, Kind};
use crate::{Error, Result, file};

/// The version of the cards that are our own: SCENE, and the axis types of images that are not on the sky.
const FORMAT: i64 = 1;
const SCREEN_AXES: [&str; 2] = ["ALPHA", "BETA"];
const VIEW_AXES: [&str; 2] = ["VIEW_X", "VIEW_Y"];
const GRAVITATIONAL_RADIUS: &str = "GM/c^2";

impl Image {
    /// Writes the image as FITS, in 32-bit floats.
    ///
    /// The scene goes in the SCENE card. There, as in OBJECT, whatever is not printable ASCII is escaped as in Python.
    pub fn write_fits(&self, out: &mut impl Write) -> io::Result<()> {
        let Target { name, ra, dec, mjd } = &self.target;
        let degrees = self.pixel / MICROARCSECONDS_IN_DEGREE;
        let (types, unit, steps, centre) = match self.pixel_unit {
            PixelUnit::Microarcsecond => (["RA---SIN", "DEC--SIN"], "deg", [-degrees, degrees], [*ra, *dec]),
            PixelUnit::GravitationalRadius => (SCREEN_AXES, GRAVITATIONAL_RADIUS, [self.pixel; 2], [0.0; 2]),
            PixelUnit::Degree => (VIEW_AXES, "deg", [self.pixel; 2], [0.0; 2]),
        };
        let size = [self.width(), self.height()];
        let mut cards = Cards::primary(-32, &size);
        cards.text("OBJECT", name);
        for (index, axis) in [(0, 1), (1, 2)] {
            cards
                .text(&format!("CTYPE{axis}"), types[index])
                .text(&format!("CUNIT{axis}"), unit)
                .real(&format!("CDELT{axis}"), steps[index])
                .real(&format!("CRPIX{axis}"), (size[index] as f64 + 1.0) / 2.0)
                .real(&format!("CRVAL{axis}"), centre[index]);
        }
        cards.real("OBSRA", *ra).real("OBSDEC", *dec).real("MJD", *mjd);
        if let Some(frequency) = self.frequency {
            cards.real("FREQ", frequency);
        }
        cards
            .text("TELESCOP", "VLBI")
            .text("BUNIT", units::name(self.unit))
            .text("STOKES", "I")
            .text("CREATOR", concat!("gullstrand ", env!("CARGO_PKG_VERSION")))
            .integer("GULLSFMT", FORMAT);
        if let Some(scene) = &self.scene {
            cards.text("SCENE", scene);
        }
        cards.write(out)?;
        for row in self.data().chunks(self.width()) {
            out.write_all(&row.iter().flat_map(|value| value.to_be_bytes()).collect::<Vec<_>>())?;
        }
        fits::pad(out, size_of_val(self.data()))
    }

    /// Reads the first image in a FITS file, as [`from_fits`](Self::from_fits) does.
    pub fn read_fits(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        Self::from_fits(&file::read(path, file::MAX_INPUT_BYTES)?).map_err(|error| error.within(path.display()))
    }

    /// Reads the first image in the bytes of a FITS file, and turns it so that north is up and east is left.
    ///
    /// Pixels that are not square, or not aligned with north, are regridded with their flux conserved. Jy per beam or
    /// per solid angle become Jy per pixel, and blank pixels become NaN. Of a Stokes cube, I is taken.
    pub fn from_fits(bytes: &[u8]) -> Result<Self> {
        for hdu in fits::hdus(bytes) {
            let hdu = hdu?;
            match hdu.kind {
                Kind::Groups => return Err(Error::input("it holds visibilities (GROUPS = T), not an image")),
                Kind::Image if !hdu.data.is_empty() => return Self::from_hdu(&hdu),
                _ if hdu.header.is_true("ZIMAGE") => {
                    return Err(Error::input("its image is tile-compressed (ZIMAGE = T); expand it with funpack"));
                }
                _ => {}
            }
        }
        Err(Error::input("it holds no image, only tables or empty arrays (NAXIS = 0)"))
    }

    fn from_hdu(hdu: &Hdu) -> Result<Self> {
        let header = &hdu.header;
        if let Some(format) = header.optional_number("GULLSFMT")?.filter(|&format| format > FORMAT as f64) {
            return Err(Error::input(format!("GULLSFMT is {format}; this version of gullstrand reads up to {FORMAT}")));
        }
        let [width, height] = plane(hdu)?;
        let grid = grid::Grid::read(header)?;
        let (unit, factor) = units::read(header, &grid)?;

        let (scale, zero) = (header.optional_number("BSCALE")?, header.optional_number("BZERO")?);
        let floats = matches!(hdu.bitpix, fits::Bitpix::F32 | fits::Bitpix::F64);
        let blank = if floats { None } else { header.optional_number("BLANK")? };
        let physical = |stored: f64| (stored * scale.unwrap_or(1.0) + zero.unwrap_or(0.0)) * factor;
        let values = hdu.bitpix.decode(hdu.data).take(width * height);
        let data: Vec<f32> =
            values.map(|stored| if Some(stored) == blank { f32::NAN } else { physical(stored) as f32 }).collect();
        if let Some(index) = data.iter().position(|value| value.is_infinite()) {
            let (column, row) = (index % width + 1, index / width + 1);
            return Err(Error::input(format!("pixel ({column}, {row}) is infinite or beyond ±{:e}", f32::MAX)));
        }

        let mut image = Self::new(width, height, data)?;
        image.unit = unit;
        image.frequency = frequency(hdu)?;
        image.target = target(header, &grid)?;
        image.scene = header.text("SCENE");
        grid.upright(image)
    }
}

fn axis_type(header: &Header, axis: usize) -> String {
    header.text(&format!("CTYPE{axis}")).unwrap_or_default().trim().to_uppercase()
}

/// The width and height of the one plane that is an image of total intensity.
fn plane(hdu: &Hdu) -> Result<[usize; 2]> {
    let [width, height, ref further @ ..] = hdu.axes[..] else {
        return Err(Error::input(format!("NAXIS is {}; an image has two axes", hdu.axes.len())));
    };
    for (&length, axis) in further.iter().zip(3..).filter(|(length, _)| **length > 1) {
        let first = hdu.header.optional_number(&format!("CRVAL{axis}"))?;
        let place = hdu.header.optional_number(&format!("CRPIX{axis}"))?;
        if axis_type(&hdu.header, axis) != "STOKES" || first.unwrap_or(1.0) != 1.0 || place.unwrap_or(1.0) != 1.0 {
            return Err(Error::input(format!(
                "it is a cube, not an image: NAXIS{axis} is {length}, and axes after the second must have length 1"
            )));
        }
    }
    Ok([width, height])
}

/// The number under the first of `keys` that the header has.
fn first_number(header: &Header, keys: &[&str]) -> Result<Option<f64>> {
    keys.iter().find_map(|key| header.optional_number(key).transpose()).transpose()
}

fn frequency(hdu: &Hdu) -> Result<Option<f64>> {
    let header = &hdu.header;
    let hertz = match (3..=hdu.axes.len().max(4)).find(|&axis| axis_type(header, axis).starts_with("FREQ")) {
        Some(axis) if header.text("FREQ").is_none() => {
            let unit = match header.text(&format!("CUNIT{axis}")).unwrap_or_default().to_lowercase().as_str() {
                "khz" => 1e3,
                "mhz" => 1e6,
                "ghz" => 1e9,
                _ => 1.0,
            };
            header.optional_number(&format!("CRVAL{axis}"))?.map(|value| value * unit)
        }
        _ => first_number(header, &["FREQ", "RESTFRQ", "RESTFREQ"])?,
    };
    Ok(hertz.filter(|hertz| *hertz > 0.0 && hertz.is_finite()))
}

fn target(header: &Header, grid: &grid::Grid) -> Result<Target> {
    let unknown = Target::default();
    let [ra, dec] = if grid.declination_first { ["CRVAL2", "CRVAL1"] } else { ["CRVAL1", "CRVAL2"] };
    Ok(Target {
        name: header.text("OBJECT").unwrap_or(unknown.name),
        ra: first_number(header, &["OBSRA", ra])?.unwrap_or(unknown.ra),
        dec: first_number(header, &["OBSDEC", dec])?.unwrap_or(unknown.dec),
        mjd: first_number(header, &["MJD", "MJD-OBS"])?.unwrap_or(unknown.mjd),
    })
}

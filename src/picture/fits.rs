//! Images as FITS files: ours, in the form that eht-imaging reads, and those of other radio astronomers' programs.
//!
//! A header is understood or refused. Where it leaves something open, the reader says what it assumed in a warning.

mod beam;
mod format;
mod frame;
mod grid;
mod observation;
mod plane;
mod sky;
mod stokes;
mod units;
mod write;

pub(crate) use write::FitsRows;

use std::path::Path;

use self::grid::Grid;
use self::plane::Plane;
use super::{Image, Stokes};
use crate::file::fits::{self, Hdu, Kind};
use crate::{Error, Result, file};

impl Image {
    /// Reads the image in a FITS file, as [`from_fits`](Self::from_fits) does.
    pub fn read_fits(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        Self::from_fits(&file::read(path, file::MAX_INPUT_BYTES)?).map_err(|error| error.within(path.display()))
    }

    /// Reads the first image of total intensity in the bytes of a FITS file, and turns it so that the north of J2000
    /// is up and east is left. Stokes Q, U and V come with it, from extensions of those names or from a STOKES axis.
    ///
    /// Pixels that are not square, or not aligned with north, are regridded with their flux conserved. Jy per beam or
    /// per solid angle become Jy per pixel, and blank pixels become NaN. Whatever had to be assumed or changed is in
    /// the image's [`warnings`](Self::warnings).
    pub fn from_fits(bytes: &[u8]) -> Result<Self> {
        let mut warnings = Vec::new();
        let hdus = whole_hdus(bytes, &mut warnings)?;
        let plane = Plane::choose(&hdus, &mut warnings)?;
        let header = &plane.header;
        format::check_version(header)?;

        let grid = Grid::read(header, plane.width, plane.height, &mut warnings)?;
        let frequency = observation::frequency(header, &mut warnings)?;
        let beam = beam::read(&plane, &hdus, grid.unit, frequency, &mut warnings)?;
        let unit = units::read(header, &grid, beam, &mut warnings)?;

        let mut image = Self::new(plane.width, plane.height, plane.values(unit.factor)?)?;
        image.parameter =
            Stokes::ALL.iter().copied().find(|own| Some(own.name()) == plane.polarisation).unwrap_or_default();
        image.polarised =
            stokes::read(&stokes::Intensity { plane: &plane, grid: &grid, beam, unit: &unit }, &hdus, &mut warnings);
        // Angles are measured from the north of the file's own frame, however its pixels lie.
        image.turn_electric_vectors(grid.frame_turn);
        image.unit = unit.unit;
        image.frequency = frequency;
        image.target = observation::target(header, &grid, &mut warnings)?;
        image.scene = header.text("SCENE");
        image.beam = beam.map(|beam| beam.turned(grid.frame_turn));
        image.warnings = warnings;
        let mut image = grid.upright(image)?;
        if let Some(original) = header.optional_number(format::FINGERPRINT_KEY)? {
            image.drop_scene_unless(original as i64);
        }
        if plane.is_polarised() && image.scene.is_none() {
            return Err(Error::input(
                "it is a polarised map that was edited after it was rendered, and Stokes I is needed",
            ));
        }
        image.check_beam_width();
        Ok(image)
    }

    /// Drops the scene if the image no longer has the `original` fingerprint.
    fn drop_scene_unless(&mut self, original: i64) {
        if format::fingerprint(self) != original && self.scene.take().is_some() {
            self.warnings.push("its pixels were edited after it was rendered, so its SCENE card is left out".into());
        }
    }

    /// Warns of a beam that is wider than the image, as one in arcseconds is when it is read in degrees.
    fn check_beam_width(&mut self) {
        let field = self.pixel * self.width().max(self.height()) as f64;
        if let Some(beam) = self.beam.filter(|beam| beam.major > field && self.scene.is_none()) {
            self.warnings.push(format!(
                "its beam is {:.3e} times as wide as its field; FITS gives BMAJ and BMIN in degrees",
                beam.major / field
            ));
        }
    }
}

/// The units of a file that holds an image. Damage after the first image earns only a warning, since the image is whole.
fn whole_hdus<'a>(bytes: &'a [u8], warnings: &mut Vec<String>) -> Result<Vec<Hdu<'a>>> {
    let mut hdus = Vec::new();
    for hdu in fits::hdus(bytes) {
        match hdu {
            Ok(hdu) => hdus.push(hdu),
            Err(error) if hdus.iter().any(plane::holds_image) => warnings.push(format!("left out {error}")),
            Err(error) => return Err(error),
        }
    }
    if hdus.iter().any(plane::holds_image) {
        return Ok(hdus);
    }
    Err(Error::input(if hdus.iter().any(|hdu| hdu.header.name("EXTNAME") == "UV_DATA") {
        "it holds a correlator's visibilities in FITS-IDI (a table UV_DATA), not an image"
    } else if hdus.iter().any(|hdu| hdu.kind == Kind::Groups) {
        "it holds visibilities (GROUPS = T), not an image"
    } else if hdus.iter().any(|hdu| hdu.header.is_true("ZIMAGE")) {
        "its image is tile-compressed (ZIMAGE = T); expand it with funpack"
    } else {
        "it holds no image, only tables or empty arrays (NAXIS = 0)"
    }))
}

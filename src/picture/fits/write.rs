//! Writing an image as FITS.

use std::io::{self, Write};

use super::format::{FINGERPRINT_KEY, GRAVITATIONAL_RADIUS, SCREEN_AXES, VERSION, VERSION_KEY, VIEW_AXES, fingerprint};
use crate::constants::MICROARCSECONDS_IN_DEGREE;
use crate::file::fits::{self, Cards};
use crate::picture::{Image, PixelUnit, ValueUnit};

/// The BITPIX of 32-bit floats.
const FLOATS: i64 = -32;

/// The cards of one axis.
struct Axis {
    kind: &'static str,
    unit: &'static str,
    /// The change of the coordinate from one pixel to the next.
    step: f64,
    /// The coordinate at the middle of the image.
    middle: f64,
}

impl Image {
    /// Writes the image as FITS, in 32-bit floats, with its beam in BMAJ, BMIN and BPA.
    ///
    /// The scene goes in the SCENE card. There, as in OBJECT, whatever is not printable ASCII is escaped as in Python.
    pub fn write_fits(&self, out: &mut impl Write) -> io::Result<()> {
        let size = [self.width(), self.height()];
        let mut cards = Cards::primary(FLOATS, &size);
        cards.text("OBJECT", &self.target.name);
        for ((axis, length), number) in self.axes().into_iter().zip(size).zip(1..) {
            cards
                .text(&format!("CTYPE{number}"), axis.kind)
                .text(&format!("CUNIT{number}"), axis.unit)
                .real(&format!("CDELT{number}"), axis.step)
                .real(&format!("CRPIX{number}"), (length as f64 + 1.0) / 2.0)
                .real(&format!("CRVAL{number}"), axis.middle);
        }
        cards.real("OBSRA", self.target.ra).real("OBSDEC", self.target.dec).real("MJD", self.target.mjd);
        if let Some(frequency) = self.frequency {
            cards.real("FREQ", frequency);
        }
        if let Some(beam) = self.beam.filter(|beam| (beam.major + beam.minor + beam.angle).is_finite()) {
            cards
                .real("BMAJ", self.in_axis_unit(beam.major))
                .real("BMIN", self.in_axis_unit(beam.minor))
                .real("BPA", beam.angle);
        }
        cards
            .text("TELESCOP", "VLBI")
            .text("BUNIT", unit_name(self.unit))
            .text("STOKES", "I")
            .text("CREATOR", concat!("gullstrand ", env!("CARGO_PKG_VERSION")))
            .integer(VERSION_KEY, VERSION);
        if let Some(scene) = &self.scene {
            cards.integer(FINGERPRINT_KEY, fingerprint(self)).text("SCENE", scene);
        }
        cards.write(out)?;
        for row in self.data().chunks(self.width()) {
            out.write_all(&row.iter().flat_map(|value| value.to_be_bytes()).collect::<Vec<_>>())?;
        }
        fits::pad(out, size_of_val(self.data()))
    }

    fn axes(&self) -> [Axis; 2] {
        let step = self.in_axis_unit(self.pixel);
        match self.pixel_unit {
            // Right ascension grows to the east, which is to the left.
            PixelUnit::Microarcsecond => [
                Axis { kind: "RA---SIN", unit: "deg", step: -step, middle: self.target.ra },
                Axis { kind: "DEC--SIN", unit: "deg", step, middle: self.target.dec },
            ],
            PixelUnit::GravitationalRadius => {
                SCREEN_AXES.map(|kind| Axis { kind, unit: GRAVITATIONAL_RADIUS, step, middle: 0.0 })
            }
            PixelUnit::Degree => VIEW_AXES.map(|kind| Axis { kind, unit: "deg", step, middle: 0.0 }),
        }
    }

    /// A length across the image in the unit of its FITS axes, which on the sky is the degree.
    fn in_axis_unit(&self, length: f64) -> f64 {
        if self.pixel_unit == PixelUnit::Microarcsecond { length / MICROARCSECONDS_IN_DEGREE } else { length }
    }
}

/// The BUNIT of `unit`. A blurred image stays in Jy per pixel, so no reader need scale it by its beam.
fn unit_name(unit: ValueUnit) -> &'static str {
    match unit {
        ValueUnit::None => "",
        ValueUnit::JyPerPixel => "JY/PIXEL",
        ValueUnit::Kelvin => "K",
        ValueUnit::GravitationalRadius => GRAVITATIONAL_RADIUS,
    }
}

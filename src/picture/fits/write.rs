//! Writing an image as FITS.

use std::io::{self, Seek, Write};

use super::format::{
    FINGERPRINT_KEY, Fingerprint, GRAVITATIONAL_RADIUS, SCREEN_AXES, VERSION, VERSION_KEY, VIEW_AXES, big_endian,
    fingerprint,
};
use crate::constants::MICROARCSECONDS_IN_DEGREE;
use crate::file::fits::{self, Cards};
use crate::picture::{Image, PixelUnit, Stokes, ValueUnit};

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
    /// Any Q, U and V follow in extensions of those names, as eht-imaging has them.
    ///
    /// The scene goes in the SCENE card. There, as in OBJECT, whatever is not printable ASCII is escaped as in Python.
    pub fn write_fits(&self, out: &mut impl Write) -> io::Result<()> {
        let size = [self.width(), self.height()];
        for (plane, &parameter) in self.planes().zip(Stokes::ALL) {
            if parameter == Stokes::I {
                self.write_header(out, size, fingerprint(self))?;
            } else {
                let mut cards = Cards::image_extension(FLOATS, &size);
                self.describe(cards.text("EXTNAME", parameter.name()), size, parameter);
                cards.write(out)?;
            }
            big_endian(plane, f32::to_bits, |bytes| out.write_all(bytes))?;
            fits::pad(out, size_of_val(plane))?;
        }
        Ok(())
    }

    /// Writes the first header of an image that is described as this one is, and has this size and `fingerprint`.
    fn write_header(&self, out: &mut impl Write, size: [usize; 2], fingerprint: i64) -> io::Result<()> {
        let mut cards = Cards::primary(FLOATS, &size);
        if self.is_polarised() {
            cards.logical("EXTEND", true);
        }
        self.describe(&mut cards, size, self.parameter);
        if let Some(scene) = &self.scene {
            cards.integer(FINGERPRINT_KEY, fingerprint).text("SCENE", scene);
        }
        cards.write(out)
    }

    /// Adds the cards that describe a plane of one Stokes `parameter`.
    fn describe(&self, cards: &mut Cards, size: [usize; 2], parameter: Stokes) {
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
            .text("STOKES", parameter.name())
            .text("CREATOR", concat!("gullstrand ", env!("CARGO_PKG_VERSION")))
            .integer(VERSION_KEY, VERSION);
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

/// A FITS image that is written as its rows arrive.
pub(crate) struct FitsRows<'a, W> {
    out: &'a mut W,
    /// An image of any size that is described as this one is to be.
    like: &'a Image,
    size: [usize; 2],
    fingerprint: Fingerprint,
}

impl<'a, W: Write + Seek> FitsRows<'a, W> {
    pub(crate) fn start(out: &'a mut W, like: &'a Image, size: [usize; 2]) -> io::Result<Self> {
        like.write_header(out, size, 0)?;
        Ok(Self { out, like, size, fingerprint: Fingerprint::new(like.pixel) })
    }

    pub(crate) fn add(&mut self, values: &[f32]) -> io::Result<()> {
        self.fingerprint.add(values);
        big_endian(values, f32::to_bits, |bytes| self.out.write_all(bytes))
    }

    /// Writes the header again, now that the fingerprint is known. It is as long as it was.
    pub(crate) fn finish(self) -> io::Result<()> {
        fits::pad(self.out, size_of::<f32>() * self.size[0] * self.size[1])?;
        self.out.rewind()?;
        self.like.write_header(self.out, self.size, self.fingerprint.value())
    }
}

/// The BUNIT of `unit`. A blurred image stays in Jy per pixel, so no reader need scale it by its beam.
fn unit_name(unit: ValueUnit) -> &'static str {
    match unit {
        ValueUnit::None => "",
        ValueUnit::JyPerPixel => "JY/PIXEL",
        ValueUnit::Kelvin => "K",
        ValueUnit::GravitationalRadius => GRAVITATIONAL_RADIUS,
        ValueUnit::Degree => "deg",
    }
}

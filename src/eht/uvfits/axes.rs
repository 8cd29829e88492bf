//! The axes of a group's array, which may come in any order.

use crate::file::fits::Hdu;
use crate::unit::{self, Units};
use crate::{Error, Result};

pub(super) const HERTZ: Units = &[("Hz", 1.0), ("kHz", 1e3), ("MHz", 1e6), ("GHz", 1e9)];

/// The number that the IF axis has in AIPS's own order. eht-imaging, and so the EHT's releases, leave it unnamed.
const USUAL_IF_AXIS: usize = 5;

/// One axis of the array.
#[derive(Clone, Copy)]
pub(super) struct Axis {
    /// The n of its cards NAXISn, CTYPEn and so on.
    pub number: usize,
    pub length: usize,
    /// How many numbers of the array lie from one of its elements to the next.
    pub stride: usize,
    /// CRVAL, its coordinate at the reference pixel.
    pub value: Option<f64>,
    /// CDELT, the coordinate's step from one element to the next.
    pub step: Option<f64>,
    /// CRPIX, the reference pixel. FITS counts from 1.
    pub pixel: f64,
}

impl Axis {
    fn read(groups: &Hdu, number: usize) -> Result<Self> {
        let card = |key: &str| groups.header.optional_number(&format!("{key}{number}"));
        Ok(Self {
            number,
            length: groups.axes[number - 1],
            stride: groups.axes[1..number - 1].iter().product(),
            value: card("CRVAL")?,
            step: card("CDELT")?,
            pixel: card("CRPIX")?.unwrap_or(1.0),
        })
    }

    /// The same frequency axis in Hz, whatever its CUNIT is.
    fn in_hertz(self, groups: &Hdu) -> Result<Self> {
        let key = format!("CUNIT{}", self.number);
        let unit = groups.header.text(&key).unwrap_or_default();
        let worth =
            unit::worth(HERTZ, &unit).ok_or_else(|| Error::input(format!("{key} is `{unit}`; it must be Hz")))?;
        Ok(Self { value: self.value.map(|value| value * worth), step: self.step.map(|step| step * worth), ..self })
    }

    /// How many steps the element at `index`, counted from 0, lies from the reference pixel.
    pub fn steps_to(&self, index: usize) -> f64 {
        index as f64 + 1.0 - self.pixel
    }
}

/// The axes that uvfits has.
pub(super) struct Axes {
    /// It runs over the real part, the imaginary part and the weight.
    pub complex: Axis,
    /// It runs over the products of polarisation.
    pub stokes: Axis,
    /// It runs over the channels of one IF.
    pub channels: Option<Axis>,
    pub ifs: Option<Axis>,
    pub right_ascension: Option<Axis>,
    pub declination: Option<Axis>,
    /// How many numbers the array holds.
    pub size: usize,
}

impl Axes {
    pub fn read(groups: &Hdu) -> Result<Self> {
        // Once there is a group, the file's size bounds every product of the axes' lengths, so none can overflow.
        if groups.groups == 0 || groups.axes[1..].contains(&0) {
            return Err(Error::input("there are no rows: GCOUNT or an NAXIS after the first is 0"));
        }
        // The first axis is empty, as that is what marks random groups.
        let numbers = 2..=groups.axes.len();
        let name = |number: usize| match groups.header.text(&format!("CTYPE{number}")).filter(|name| !name.is_empty()) {
            Some(name) => name.split('-').next().unwrap_or_default().trim().to_uppercase(),
            None if number == USUAL_IF_AXIS => "IF".to_owned(),
            None => String::new(),
        };
        let optional = |wanted: &str| {
            numbers.clone().find(|&number| name(number) == wanted).map(|number| Axis::read(groups, number)).transpose()
        };
        let required = |wanted| optional(wanted)?.ok_or_else(|| Error::input(format!("no CTYPE card says {wanted}")));
        let axes = Self {
            complex: required("COMPLEX")?,
            stokes: required("STOKES")?,
            channels: optional("FREQ")?.map(|axis| axis.in_hertz(groups)).transpose()?,
            ifs: optional("BAND")?.or(optional("IF")?),
            right_ascension: optional("RA")?,
            declination: optional("DEC")?,
            size: groups.axes[1..].iter().product(),
        };
        if axes.complex.length != 3 {
            let Axis { number, length, .. } = axes.complex;
            return Err(Error::input(format!("NAXIS{number} is {length}; it must be 3: real, imaginary and weight")));
        }
        let understood = [Some(axes.complex), Some(axes.stokes), axes.channels, axes.ifs];
        for number in numbers.clone().filter(|&number| groups.axes[number - 1] > 1) {
            if !understood.iter().flatten().any(|axis| axis.number == number) {
                return Err(Error::input(format!(
                    "NAXIS{number} is {} for the axis `{}`; only COMPLEX, STOKES, FREQ and IF may be longer than 1",
                    groups.axes[number - 1],
                    name(number)
                )));
            }
        }
        Ok(axes)
    }

    pub fn channel_count(&self) -> usize {
        self.channels.map_or(1, |axis| axis.length)
    }

    pub fn if_count(&self) -> usize {
        self.ifs.map_or(1, |axis| axis.length)
    }

    /// Where one channel of one IF starts in the array. Both count from 0.
    pub fn offset(&self, if_index: usize, channel: usize) -> usize {
        let along = |axis: Option<Axis>, index: usize| axis.map_or(0, |axis| axis.stride * index);
        along(self.ifs, if_index) + along(self.channels, channel)
    }
}

//! Scene values that are more than a number: lengths with units, sizes and sample counts.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use crate::named::place_among;
use crate::unit::{DEGREES, MICROARCSECONDS, RADII, split_factor, split_unit, worth};
use crate::{Error, Result};

/// A width across the picture.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Length {
    /// A number without a unit, which means what its key says.
    Bare(f64),
    /// In GM/c², written `M`.
    GravitationalRadii(f64),
    /// In µas.
    Microarcseconds(f64),
    /// In degrees.
    Degrees(f64),
    /// As wide as the source needs. Only `camera.fov` may be this, and [`Scene::field`](super::Scene::field) gives it.
    Auto,
}

impl Length {
    /// The number, in whatever unit it has. [`Auto`](Self::Auto) has none, and gives NaN.
    pub fn value(self) -> f64 {
        match self {
            Self::Bare(value)
            | Self::GravitationalRadii(value)
            | Self::Microarcseconds(value)
            | Self::Degrees(value) => value,
            Self::Auto => f64::NAN,
        }
    }

    /// The unit as it is written after the number.
    pub(crate) fn suffix(self) -> &'static str {
        match self {
            Self::Bare(_) | Self::Auto => "",
            Self::GravitationalRadii(_) => "M",
            Self::Microarcseconds(_) => "uas",
            Self::Degrees(_) => "deg",
        }
    }
}

impl FromStr for Length {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        if text.trim().eq_ignore_ascii_case("auto") {
            return Ok(Self::Auto);
        }
        let length = split_unit(text).and_then(|(number, unit)| {
            let within = |units| worth(units, &unit).map(|worth| number * worth);
            (split_factor(&unit).filter(|(_, name)| name.is_empty()).map(|(factor, _)| Self::Bare(number * factor)))
                .or(within(RADII).map(Self::GravitationalRadii))
                .or(within(DEGREES).map(Self::Degrees))
                .or(within(MICROARCSECONDS).map(Self::Microarcseconds))
        });
        length.ok_or_else(|| {
            Error::input(format!("`{text}` is not a number, alone or with M, uas, mas, arcsec, deg or rad"))
        })
    }
}

impl fmt::Display for Length {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Auto => formatter.write_str("auto"),
            _ => write!(formatter, "{}{}", crate::unit::short(self.value()), self.suffix()),
        }
    }
}

impl Serialize for Length {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match *self {
            Self::Bare(number) => serializer.serialize_f64(number),
            _ => serializer.collect_str(self),
        }
    }
}

/// The pixels across and down.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Size {
    /// The number of columns.
    pub width: usize,
    /// The number of rows.
    pub height: usize,
}

impl Size {
    /// The most pixels on a side.
    pub const MAX_SIDE: usize = 65_536;
    /// The most pixels in all: 32768 × 32768.
    pub const MAX_PIXELS: usize = 1 << 30;

    /// A square of `side` pixels.
    pub fn square(side: usize) -> Self {
        Self { width: side, height: side }
    }
}

/// The sizes of screens and videos that go by a name.
const NAMED_SIZES: &[(&str, Size)] = &[
    ("360p", Size { width: 640, height: 360 }),
    ("480p", Size { width: 854, height: 480 }),
    ("720p", Size { width: 1280, height: 720 }),
    ("1080p", Size { width: 1920, height: 1080 }),
    ("fhd", Size { width: 1920, height: 1080 }),
    ("1440p", Size { width: 2560, height: 1440 }),
    ("2160p", Size { width: 3840, height: 2160 }),
    ("4k", Size { width: 3840, height: 2160 }),
    ("uhd", Size { width: 3840, height: 2160 }),
    ("5k", Size { width: 5120, height: 2880 }),
    ("4320p", Size { width: 7680, height: 4320 }),
    ("8k", Size { width: 7680, height: 4320 }),
];

impl FromStr for Size {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        if let Some(place) = place_among(text, NAMED_SIZES.iter().map(|named| named.0)) {
            return Ok(NAMED_SIZES[place].1);
        }
        let (width, height) = text.split_once(['x', 'X', '×', '*']).unwrap_or((text, text));
        match (width.trim().parse(), height.trim().parse()) {
            (Ok(width), Ok(height)) => Ok(Self { width, height }),
            _ => Err(Error::input(format!("`{text}` is not a size such as 512, 1280x720, 1080p or 4k"))),
        }
    }
}

impl fmt::Display for Size {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}x{}", self.width, self.height)
    }
}

impl Serialize for Size {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

/// How many rays a pixel gets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Samples {
    /// One, and more at edges and in the photon ring.
    Auto,
    /// This many across and as many down. 1 is one ray through the centre.
    Grid(u32),
}

impl Samples {
    /// The most rays across a pixel.
    pub const MAX: u32 = 64;
}

impl FromStr for Samples {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        if text.trim().eq_ignore_ascii_case("auto") {
            return Ok(Self::Auto);
        }
        let refusal = |_| Error::input(format!("`{text}` is neither auto nor a whole number from 1 to {}", Self::MAX));
        text.trim().parse().map(Self::Grid).map_err(refusal)
    }
}

impl Serialize for Samples {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match *self {
            Self::Auto => serializer.serialize_str("auto"),
            Self::Grid(count) => serializer.serialize_u32(count),
        }
    }
}

/// Reads each type from its text, or from a number as if that were text.
macro_rules! deserialize_from_text {
    ($($type:ty),*) => {$(
        impl<'de> Deserialize<'de> for $type {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                let text = match toml::Value::deserialize(deserializer)? {
                    toml::Value::String(text) => text,
                    toml::Value::Float(number) => crate::unit::short(number),
                    other => other.to_string(),
                };
                text.parse().map_err(de::Error::custom)
            }
        }
    )*};
}
deserialize_from_text!(Length, Size, Samples);

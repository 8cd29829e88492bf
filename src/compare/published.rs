//! What the Event Horizon Telescope Collaboration measured in 2017.

use serde::Serialize;

use crate::picture::{Image, PixelUnit};

/// An image that points within this many degrees of a source is taken to be of it.
const SAME_PLACE: f64 = 0.1;

/// The EHT's values for one source.
#[derive(Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Published {
    /// The source's name.
    pub source: &'static str,
    /// The values.
    pub values: &'static [PublishedValue],
    /// Where they were published.
    pub references: &'static str,
    /// The source's right ascension in degrees.
    #[serde(skip)]
    ra: f64,
    /// Its declination in degrees.
    #[serde(skip)]
    dec: f64,
}

/// One published number, as the interval of one standard deviation or as a limit. Lengths are in µas.
#[derive(Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct PublishedValue {
    /// The name of the same measure in our JSON, such as `diameter`.
    pub measure: &'static str,
    /// The best value, if one is given.
    pub value: Option<f64>,
    /// The lower end of the interval.
    pub low: f64,
    /// The upper end.
    pub high: f64,
    /// The value as the table shows it.
    pub text: &'static str,
}

const fn value(measure: &'static str, value: Option<f64>, [low, high]: [f64; 2], text: &'static str) -> PublishedValue {
    PublishedValue { measure, value, low, high, text }
}

static SOURCES: [Published; 2] = [
    Published {
        source: "M87*",
        values: &[
            value("diameter", Some(42.0), [39.0, 45.0], "42 ± 3"),
            value("width", None, [0.0, 21.0], "below 0.5 of the diameter"),
            value("position_angle", Some(168.0), [161.1, 174.9], "168.0 ± 6.9 (April 11)"),
            value("asymmetry", Some(0.20), [0.17, 0.23], "0.20 ± 0.03 (April 11)"),
            value("central_depression", None, [0.0, 0.1], "below 0.1"),
            value("deviation", Some(-0.01), [-0.18, 0.16], "-0.01 ± 0.17 (stellar dynamics)"),
            value("polarisation.net", None, [0.010, 0.037], "0.010 to 0.037"),
            value("polarisation.mean", None, [0.057, 0.107], "0.057 to 0.107"),
            value("polarisation.circular", None, [-0.008, 0.008], "within ±0.008"),
            value("polarisation.beta2", None, [0.04, 0.07], "0.04 to 0.07"),
            value("polarisation.beta2_phase", None, [-163.0, -128.0], "about -163 to -128"),
        ],
        references: "EHT Collaboration 2019, ApJL 875, L4 and L6, and 2021, ApJL 910, L13",
        ra: 187.70593,
        dec: 12.39112,
    },
    Published {
        source: "Sgr A*",
        values: &[
            value("diameter", Some(51.8), [49.5, 54.1], "51.8 ± 2.3"),
            value("width", None, [15.5, 25.9], "0.3 to 0.5 of the diameter"),
            value("asymmetry", None, [0.04, 0.3], "0.04 to 0.3"),
            value("deviation", Some(-0.08), [-0.17, 0.01], "-0.08 ± 0.09 (VLTI)"),
            value("deviation", Some(-0.04), [-0.14, 0.05], "-0.04 +0.09/-0.10 (Keck)"),
        ],
        references: "EHT Collaboration 2022, ApJL 930, L12, L15 and L17",
        ra: 266.41682,
        dec: -29.00784,
    },
];

impl Published {
    /// The values for the source that `image` points at, to a tenth of a degree.
    pub fn of(image: &Image) -> Option<&'static Self> {
        let target = &image.target;
        let near =
            |source: &Self| (target.ra.rem_euclid(360.0) - source.ra).hypot(target.dec - source.dec) < SAME_PLACE;
        SOURCES.iter().find(|source| image.pixel_unit == PixelUnit::Microarcsecond && near(source))
    }
}

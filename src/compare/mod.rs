//! Two images side by side, as the Event Horizon Telescope would tell them apart.
//!
//! ```
//! use gullstrand::compare::{Comparison, Subject};
//! use gullstrand::{Backend, Renderer, Scene};
//!
//! let mut mimic = Scene::preset("m87")?;
//! mimic.set("image.size", "96")?;
//! let mut kerr = mimic.clone();
//! kerr.set("spacetime.kind", "kerr")?;
//! let renderer = Renderer::new(Backend::Cpu)?;
//! let subjects = [Subject::render("mimic", &mimic, &renderer)?, Subject::render("Kerr", &kerr, &renderer)?];
//! println!("{}", Comparison::new(subjects, Comparison::DEFAULT_THRESHOLD)?);
//! # Ok::<(), gullstrand::Error>(())
//! ```

mod measures;
mod published;
mod subject;
mod table;
mod visibility;

use serde::Serialize;

pub use measures::Measures;
pub(crate) use measures::{flux, flux_unit, length_name, length_suffix, pixel_flux};
pub use published::{Published, PublishedValue};
pub use subject::Subject;
pub(crate) use table::rounded;
pub use visibility::{Baseline, Visibilities};

use crate::picture::{Beam, Image, PixelUnit, Ring, ValueUnit};
use crate::{Error, Result};

/// The version of the JSON that [`Comparison`] and [`Measures`] become.
const FORMAT_VERSION: u32 = 1;

/// Two images on one grid, with their measures. It prints as a table and serialises as the same in JSON.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Comparison {
    version: u32,
    /// The unit of lengths across the images.
    #[serde(serialize_with = "measures::name_of_length")]
    pub length_unit: PixelUnit,
    /// The two images.
    pub sides: [Side; 2],
    /// The largest difference between the sharp images, over the brighter one's peak.
    pub sharp_difference: f64,
    /// The same between the blurred images.
    pub blurred_difference: f64,
    /// Where the visibility amplitudes part.
    pub visibilities: Visibilities,
    /// What the EHT measured, if an image lies where M87* or Sgr A* does.
    pub published: Option<&'static Published>,
    /// What was done to make the images comparable, such as regridding.
    pub notes: Vec<String>,
}

/// One of the images of a [`Comparison`].
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Side {
    /// Its name in the table and the figure.
    pub label: String,
    /// The image without a beam or scattering.
    #[serde(skip)]
    pub sharp: Image,
    /// The image with both.
    #[serde(skip)]
    pub blurred: Image,
    /// The telescope's beam.
    pub beam: Beam,
    /// The interstellar scattering.
    pub scattering: Option<Beam>,
    /// The total flux, as in [`Measures`].
    pub flux: f64,
    /// The ring of the sharp image, if it shows one.
    pub sharp_ring: Option<Ring>,
    /// The ring of the blurred image, if it shows one.
    pub blurred_ring: Option<Ring>,
    /// The EHT's δ of the exact shadow, if the image's scene is known.
    pub deviation: Option<f64>,
}

impl Comparison {
    /// Amplitudes that are 0.5% of the total flux apart count as different. For M87* that is 3 mJy, about the thermal
    /// noise of five minutes between two of the EHT's smaller dishes.
    pub const DEFAULT_THRESHOLD: f64 = 0.005;

    /// Refuses a threshold that [`new`](Self::new) would.
    pub fn check_threshold(threshold: f64) -> Result<()> {
        if !(1e-4..=1.0).contains(&threshold) {
            return Err(Error::input(format!("the threshold is {threshold}; it must be from 0.0001 to 1 of the flux")));
        }
        Ok(())
    }

    /// Compares two images. Their amplitudes differ where they are `threshold` times the mean total flux apart.
    ///
    /// Images on different grids are regridded to the coarser pixel and the wider field, and [`notes`](Self::notes)
    /// says so. A subject without a beam takes the other's, or else the EHT's 20 µas.
    pub fn new(mut subjects: [Subject; 2], threshold: f64) -> Result<Self> {
        Self::check_threshold(threshold)?;
        let mut notes = Vec::new();
        for subject in &mut subjects {
            subject.prepare(&mut notes)?;
        }
        align(&mut subjects, &mut notes)?;

        let shared_beam = subjects.iter().find_map(|subject| subject.beam).unwrap_or(usual_beam(&subjects[0].image));
        let axis = subjects.iter().find_map(|subject| subject.scene.as_ref()).map(|scene| scene.camera.position_angle);
        let sides = subjects.map(|mut subject| {
            let beam = *subject.beam.get_or_insert(shared_beam);
            let blurred = subject.blurred();
            let Subject { label, image: sharp, scene, scattering, .. } = subject;
            let (sharp_ring, blurred_ring) = (sharp.ring().ok(), blurred.ring().ok());
            let (flux, deviation) = (measures::flux(&sharp), scene.as_ref().and_then(measures::deviation));
            Side { label, sharp, blurred, beam, scattering, flux, sharp_ring, blurred_ring, deviation }
        });
        let [first, second] = &sides;
        Ok(Self {
            version: FORMAT_VERSION,
            length_unit: first.sharp.pixel_unit,
            sharp_difference: largest_difference(&first.sharp, &second.sharp),
            blurred_difference: largest_difference(&first.blurred, &second.blurred),
            visibilities: Visibilities::new(&sides, axis, threshold),
            published: sides.iter().find_map(|side| Published::of(&side.sharp)),
            sides,
            notes,
        })
    }
}

fn usual_beam(image: &Image) -> Beam {
    Beam::round(match image.pixel_unit {
        PixelUnit::Microarcsecond => 20.0,
        // About the same for M87*.
        PixelUnit::GravitationalRadius => 5.0,
        PixelUnit::Degree => image.pixel * image.width() as f64 / 32.0,
    })
}

fn largest_difference(first: &Image, second: &Image) -> f64 {
    let pairs = first.data().iter().zip(second.data());
    let (gap, peak) = pairs.fold((0.0, 0.0), |(gap, peak), (a, b)| ((a - b).abs().max(gap), a.max(*b).max(peak)));
    f64::from(gap / peak)
}

/// Puts both images on one grid.
fn align(subjects: &mut [Subject; 2], notes: &mut Vec<String>) -> Result<()> {
    let [first, second] = &*subjects;
    let (a, b) = (&first.image, &second.image);
    if (a.pixel_unit, a.unit) != (b.pixel_unit, b.unit) {
        let units = |Subject { label, image, .. }: &Subject| {
            let values = if image.unit == ValueUnit::JyPerPixel { "Jy" } else { "no unit of brightness" };
            format!("{label} is in {} with {values}", measures::length_name(image.pixel_unit))
        };
        return Err(Error::input(format!(
            "the images' units differ: {}, and {}; a scene gets µas and Jy from a mass and a distance, or from θg",
            units(first),
            units(second)
        )));
    }
    // Headers round the size of a pixel.
    const TOLERANCE: f64 = 1e-6;
    let pixel = a.pixel.max(b.pixel);
    let count = |side: fn(&Image) -> usize| {
        let field = (side(a) as f64 * a.pixel).max(side(b) as f64 * b.pixel);
        (field / pixel * (1.0 - TOLERANCE)).ceil() as usize
    };
    let size @ [width, height] = [count(Image::width), count(Image::height)];
    if width * height > 16 * a.data().len().max(b.data().len()) {
        return Err(Error::input(format!(
            "the images' shapes are too unlike to share a grid: {} × {} and {} × {} pixels",
            a.width(),
            a.height(),
            b.width(),
            b.height()
        )));
    }
    for Subject { label, image, .. } in subjects {
        if [image.width(), image.height()] != size || image.pixel < pixel * (1.0 - TOLERANCE) {
            let unit = measures::length_name(image.pixel_unit);
            let [old, new] = [image.pixel, pixel].map(|pixel| table::rounded(pixel, 4));
            notes.push(format!(
                "{label} was regridded about its centre from {} × {} pixels of {old} {unit} to {width} × {height} of \
                 {new} {unit}, with its flux conserved.",
                image.width(),
                image.height(),
            ));
            *image = image.regridded(size, pixel)?;
        }
    }
    Ok(())
}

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

mod align;
mod inputs;
mod measures;
mod published;
mod subject;
mod table;
mod visibility;

use serde::Serialize;

pub use measures::Measures;
pub use published::{Published, PublishedValue};
pub use subject::Subject;
pub use visibility::{Baseline, Visibilities};

use crate::picture::{Beam, Doubt, Image, PixelUnit, Polarisation, Ring};
use crate::{Error, Result};

/// The version of the JSON that [`Comparison`] and [`Measures`] become.
const FORMAT_VERSION: u32 = 1;
/// The EHT's beam at 230 GHz, in µas.
const EHT_BEAM: f64 = 20.0;
/// About the same beam for M87*, in GM/c².
const EHT_BEAM_IN_RADII: f64 = 5.0;
/// No telescope sets the beam of a near camera, so it is one of which this many fit across the field.
const BEAMS_ACROSS_NEAR_FIELD: f64 = 32.0;

/// Two images on one grid, with their measures. It prints as a table and serialises as the same in JSON.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Comparison {
    version: u32,
    /// The unit of lengths across the images.
    #[serde(serialize_with = "measures::serialize_length_unit")]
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
    /// Why some measures are missing or should not be quoted, and what to do about it. Each starts with its image's
    /// label. The [images' own warnings](Image::warnings) are not repeated here.
    pub warnings: Vec<String>,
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
    /// The polarisation of the sharp image, if it is polarised.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sharp_polarisation: Option<Polarisation>,
    /// That of the blurred image.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub blurred_polarisation: Option<Polarisation>,
    /// The EHT's δ of the exact shadow, if the image's scene is known.
    pub deviation: Option<f64>,
    /// The doubts about the sharp ring. The JSON names the measures that they concern.
    #[serde(rename = "sharp_doubtful", serialize_with = "measures::serialize_doubts")]
    sharp_doubts: Vec<Doubt>,
    /// The same for the blurred ring.
    #[serde(rename = "blurred_doubtful", serialize_with = "measures::serialize_doubts")]
    blurred_doubts: Vec<Doubt>,
}

impl Side {
    /// Blurs and measures `subject`, with `usual_beam` if it has none of its own, and adds to `warnings`.
    fn new(mut subject: Subject, usual_beam: Beam, warnings: &mut Vec<String>) -> Self {
        let beam = *subject.beam.get_or_insert(usual_beam);
        let blurred = subject.blurred();
        let Subject { label, image: sharp, scene, scattering, .. } = subject;
        if scene.is_none() {
            warnings.extend(measures::unreadable_scene(&sharp).map(|warning| format!("{label}: {warning}")));
        }
        let mut measure = |image: &Image, state: &str| match image.measured_ring() {
            Ok(measured) => {
                warnings.extend(measured.doubts.iter().map(|doubt| format!("{label}, {state}: {}", doubt.warning)));
                (Some(measured.ring), measured.doubts)
            }
            Err(refusal) => {
                warnings.push(format!("{label}, {state}: {refusal}"));
                (None, Vec::new())
            }
        };
        let (sharp_ring, sharp_doubts) = measure(&sharp, "sharp");
        let (blurred_ring, blurred_doubts) = measure(&blurred, "blurred");
        Self {
            flux: sharp.flux(),
            sharp_polarisation: sharp.polarisation(),
            blurred_polarisation: blurred.polarisation(),
            deviation: scene.as_ref().and_then(measures::deviation),
            label,
            sharp,
            blurred,
            beam,
            scattering,
            sharp_ring,
            blurred_ring,
            sharp_doubts,
            blurred_doubts,
        }
    }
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
        align::align(&mut subjects, &mut notes)?;

        let shared_beam = subjects.iter().find_map(|subject| subject.beam).unwrap_or(usual_beam(&subjects[0].image));
        let axis = subjects.iter().find_map(|subject| subject.scene.as_ref()).map(|scene| scene.camera.position_angle);
        let mut warnings = Vec::new();
        let sides = subjects.map(|subject| Side::new(subject, shared_beam, &mut warnings));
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
            warnings,
        })
    }
}

/// Whether a blur in µas is within a tenth of the EHT's beam, under which it gave its measures of polarisation.
fn is_eht_beam(blur: Option<Beam>) -> bool {
    blur.is_some_and(|beam| [beam.major, beam.minor].iter().all(|width| (width / EHT_BEAM - 1.0).abs() < 0.1))
}

/// The beam for an image that was given none.
fn usual_beam(image: &Image) -> Beam {
    Beam::round(match image.pixel_unit {
        PixelUnit::Microarcsecond => EHT_BEAM,
        PixelUnit::GravitationalRadius => EHT_BEAM_IN_RADII,
        PixelUnit::Degree => image.pixel * image.width() as f64 / BEAMS_ACROSS_NEAR_FIELD,
    })
}

/// The largest difference between two images on one grid, over the brighter one's peak.
fn largest_difference(first: &Image, second: &Image) -> f64 {
    let gap = first.data().iter().zip(second.data()).map(|(a, b)| (a - b).abs()).fold(0.0, f32::max);
    f64::from(gap / first.peak().max(second.peak()))
}

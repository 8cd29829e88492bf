//! The measures of one image.

use std::io::Write;
use std::path::Path;

use serde::{Serialize, Serializer};

use super::{FORMAT_VERSION, Published};
use crate::picture::{Doubt, Image, MeasuredRing, PixelUnit, Polarisation, Ring, RingMeasure, ValueUnit};
use crate::scene::{Quantity, Scene};
use crate::{Error, Result, file};

/// The ring and the flux of one image. It prints as a table and serialises as the same in JSON.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Measures {
    version: u32,
    /// The unit of the ring's lengths.
    #[serde(serialize_with = "serialize_length_unit")]
    pub length_unit: PixelUnit,
    /// The ring.
    #[serde(flatten)]
    pub ring: Ring,
    /// The total flux: in Jy, or else the sum of the values times the area of a pixel.
    pub flux: f64,
    /// `Jy`, if the flux is in that unit.
    pub flux_unit: Option<&'static str>,
    /// The EHT's δ of the exact shadow, if the image carries a scene with a distant camera.
    pub deviation: Option<f64>,
    /// The measures of its polarisation, if it is polarised.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub polarisation: Option<Polarisation>,
    /// Whether its blur is about the EHT's beam.
    #[serde(skip)]
    pub(super) has_eht_beam: bool,
    /// What the EHT measured, if the image lies where M87* or Sgr A* does.
    pub published: Option<&'static Published>,
    /// The doubts about the ring. The JSON names the measures that they concern.
    #[serde(rename = "doubtful", serialize_with = "serialize_doubts")]
    pub(super) doubts: Vec<Doubt>,
    /// Why some of these measures are missing or should not be quoted, and what to do about it. The
    /// [image's own warnings](Image::warnings) are not repeated here.
    pub warnings: Vec<String>,
}

impl Measures {
    /// Measures `image` as it is. One that shows no ring is refused.
    pub fn of(image: &Image) -> Result<Self> {
        let scene = scene_of(image);
        require_intensity(scene.as_ref().map_or(Quantity::Intensity, |scene| scene.image.quantity))?;
        let mut warnings = Vec::from_iter(unreadable_scene(image));
        let in_janskys = (image.unit == ValueUnit::Kelvin).then(|| image.to_unit(ValueUnit::JyPerPixel));
        let image = match &in_janskys {
            Some(Ok(converted)) => converted,
            Some(Err(error)) => {
                warnings.push(format!("the flux is in K times a pixel's area, and not in Jy: {error}"));
                image
            }
            None => image,
        };
        let MeasuredRing { ring, doubts } = image.measured_ring()?;
        warnings.extend(doubts.iter().map(|doubt| doubt.warning.clone()));
        Ok(Self {
            version: FORMAT_VERSION,
            length_unit: image.pixel_unit,
            ring,
            flux: image.flux(),
            flux_unit: image.flux_unit(),
            deviation: scene.as_ref().and_then(deviation),
            polarisation: image.polarisation(),
            has_eht_beam: super::is_eht_beam(image.beam),
            published: Published::of(image),
            doubts,
            warnings,
        })
    }

    /// Writes the JSON's single values, the ring's centre, the doubtful measures' names and any polarisation as
    /// a header and one row.
    pub fn save_csv(&self, path: impl AsRef<Path>) -> Result<()> {
        file::write(path.as_ref(), |output| {
            let json = serde_json::to_value(self)?;
            let fields = json.as_object().into_iter().flatten();
            let (mut names, mut cells): (Vec<_>, Vec<_>) = fields
                .filter(|(name, value)| *name != "published" && !value.is_array() && !value.is_object())
                .map(|(name, value)| match value {
                    serde_json::Value::Null => (name.as_str(), String::new()),
                    other => (name.as_str(), other.as_str().map_or_else(|| other.to_string(), str::to_owned)),
                })
                .unzip();
            let doubtful = json["doubtful"].as_array().into_iter().flatten().filter_map(serde_json::Value::as_str);
            names.extend(["centre_west", "centre_north", "doubtful"]);
            cells.extend(self.ring.centre.map(|coordinate| coordinate.to_string()));
            cells.push(doubtful.collect::<Vec<_>>().join(" "));
            let mut header = names.join(",");
            for (key, value) in
                self.polarisation.iter().flat_map(|own| Polarisation::KEYS.into_iter().zip(own.values()))
            {
                header += &format!(",polarisation_{key}");
                cells.push(value.to_string());
            }
            writeln!(output, "{header}\n{}", cells.join(","))
        })
    }
}

/// What comes of reading the scene that `image` carries, if it carries one.
fn carried_scene(image: &Image) -> Option<Result<Scene>> {
    let scene = Scene::from_toml(image.scene.as_ref()?);
    Some(scene.and_then(|scene| scene.validate().map(|()| scene)))
}

/// The scene that `image` carries, if that can be read. The image is of use without it, and another program may mean
/// something else by a SCENE card, so a fault there earns only the warning of [`unreadable_scene`].
pub(super) fn scene_of(image: &Image) -> Option<Scene> {
    carried_scene(image)?.ok()
}

/// A warning, if `image` carries a scene that cannot be read.
pub(super) fn unreadable_scene(image: &Image) -> Option<String> {
    let error = carried_scene(image)?.err()?.to_string();
    // A fault in TOML comes with several lines that quote the text.
    let cause = error.split_whitespace().collect::<Vec<_>>().join(" ");
    Some(format!(
        "the SCENE card cannot be read, so the image is taken for an intensity and its shadow is unknown: {cause}"
    ))
}

/// Refuses a quantity that is no light, such as a map of redshift.
pub(super) fn require_intensity(quantity: Quantity) -> Result<()> {
    match quantity {
        Quantity::Intensity => Ok(()),
        other => Err(Error::input(format!("image.quantity is {other}; only intensity has a ring and visibilities"))),
    }
}

/// The EHT's δ of the scene's exact shadow, which only a distant camera has.
pub(super) fn deviation(scene: &Scene) -> Option<f64> {
    scene.shadow().filter(|_| !scene.is_near()).map(|edge| edge.measures().deviation)
}

pub(super) fn serialize_length_unit<S: Serializer>(unit: &PixelUnit, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(unit.suffix())
}

/// Writes the names of the measures that `doubts` concern.
pub(super) fn serialize_doubts<S: Serializer>(doubts: &[Doubt], serializer: S) -> Result<S::Ok, S::Error> {
    let is_doubted = |measure: &RingMeasure| doubts.iter().any(|doubt| doubt.measures.contains(measure));
    serializer.collect_seq(RingMeasure::ALL.into_iter().filter(is_doubted).map(RingMeasure::key))
}

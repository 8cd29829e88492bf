//! The magnetic field, and which scenes have polarised light.

use glam::DVec3;

use super::declare::sections;
use super::needs::{Verdict, met_if};
use super::{Product, Quantity, Scene, SourceKind};
use crate::source::{Magnetism, Shape};
use crate::{Error, Result};

sections! {
    KEYS;

    /// The magnetic field, which polarises the light of the gas. Only its direction matters here.
    Magnetic in "magnetic", needs [] {
        /// The field's part that points outwards.
        radial: f64 = 0.0, Number(-1e6, 1e6, NO_UNIT), needs [field_shows];
        /// Its part towards +φ.
        toroidal: f64 = 1.0, Number(-1e6, 1e6, NO_UNIT), needs [field_shows];
        /// Its part along the +z axis.
        vertical: f64 = 0.0, Number(-1e6, 1e6, NO_UNIT), needs [field_shows];
        /// The share of the light of gas in the equator that is polarised.
        fraction: f64 = 0.7, Number(0.0, 1.0, NO_UNIT), needs [in_equator, fraction_shows];
        /// Weights the light of such gas by this power of the sine of the ray's angle to the field. Synchrotron has 1 + s.
        pitch_index: f64 = 0.0, Number(0.0, 10.0, NO_UNIT), needs [intensity, in_equator, distant_camera, some_field];
        /// Whether to weight it by the length of the ray's path through the gas.
        path_length: bool = false, Flag, needs [intensity, in_equator, distant_camera];
    }
}

impl Magnetic {
    /// The field's direction as a unit vector, unless there is no field.
    pub(crate) fn direction(&self) -> Option<[f64; 3]> {
        let field = DVec3::new(self.radial, self.toroidal, self.vertical);
        (field / field.abs().max_element()).try_normalize().map(Into::into)
    }
}

fn light_or_rays(scene: &Scene, product: Product) -> Verdict {
    if product == Product::Rays { Ok(()) } else { super::needs::intensity(scene, product) }
}

fn in_equator(scene: &Scene, _: Product) -> Verdict {
    met_if(
        scene.magnetism() == Magnetism::InEquator,
        format_args!("it is for magnetised gas in the equator, and source.kind is {}", scene.source.kind),
    )
}

fn some_field(scene: &Scene, _: Product) -> Verdict {
    met_if(scene.magnetic.direction().is_some(), "the magnetic field is 0")
}

fn field_shows(scene: &Scene, product: Product) -> Verdict {
    match scene.magnetism() {
        Magnetism::Own => return Err(format!("the source {} has a field of its own", scene.source.kind)),
        Magnetism::InVolume => return super::needs::gas(scene, product),
        Magnetism::None | Magnetism::InEquator => light_or_rays(scene, product)?,
    }
    let weights = product != Product::Rays && scene.is_weighted() && scene.magnetic.pitch_index > 0.0;
    if weights { Ok(()) } else { super::needs::polarisation_shows(scene, product) }
}

fn fraction_shows(scene: &Scene, product: Product) -> Verdict {
    super::needs::polarisation_shows(scene, product)?;
    let only_angles =
        product == Product::Rays || (scene.image.quantity == Quantity::Evpa && !product.is_interferometric());
    met_if(!only_angles, "it does not change the angle of the polarisation")?;
    if scene.image.quantity.needs_polarisation() { super::needs::scale_shows(scene, product) } else { Ok(()) }
}

impl Scene {
    /// Whether the scene's image is made from all of Stokes I, Q, U and V.
    pub fn is_polarised(&self) -> bool {
        self.has_stokes_planes() || self.image.quantity.needs_polarisation()
    }

    /// Whether that image keeps all four.
    pub(crate) fn has_stokes_planes(&self) -> bool {
        self.image.stokes && self.image.quantity == Quantity::Intensity
    }

    pub(crate) fn magnetism(&self) -> Magnetism {
        self.character().map_or(Magnetism::None, |source| source.magnetism)
    }

    /// Whether the intensity is weighted by the pitch angle or the path's length.
    pub(crate) fn is_weighted(&self) -> bool {
        let by_pitch = self.magnetic.pitch_index > 0.0 && self.magnetic.direction().is_some();
        (by_pitch || self.magnetic.path_length) && !self.is_near() && self.magnetism() == Magnetism::InEquator
    }

    /// Refuses a scene that asks for polarisation, or for the depth of a plasma, and cannot have any.
    pub(super) fn validate_polarisation(&self) -> Result<()> {
        let quantity = self.image.quantity;
        if matches!(quantity, Quantity::OpticalDepth | Quantity::FaradayDepth)
            && self.source.kind.shape() != Shape::Plasma
        {
            let plasmas = SourceKind::ALL.iter().filter(|kind| kind.shape() == Shape::Plasma).map(|kind| kind.name());
            return Err(Error::input(format!(
                "image.quantity is {quantity}, which is mapped only for a plasma; source.kind is {}, and must be one of {}",
                self.source.kind,
                Vec::from_iter(plasmas).join(", ")
            )));
        }
        let asked = match quantity {
            quantity if quantity.needs_polarisation() => format!("image.quantity is {quantity}"),
            _ if self.image.stokes => "image.stokes is true".into(),
            _ => return Ok(()),
        };
        if self.is_near() {
            return Err(Error::input(format!(
                "{asked}, but polarisation is carried only to a distant camera, and camera.kind is {}",
                self.camera.kind
            )));
        }
        if self.magnetism() == Magnetism::None {
            let is_magnetised = |kind: &&SourceKind| {
                let mut other = self.clone();
                other.source.kind = **kind;
                other.magnetism() != Magnetism::None
            };
            let others: Vec<_> = SourceKind::ALL.iter().filter(is_magnetised).map(|kind| kind.name()).collect();
            return Err(Error::input(format!(
                "{asked}, but the source {} has no polarisation; source.kind must be one of {}",
                self.source.kind,
                others.join(", ")
            )));
        }
        Ok(())
    }

    /// Why a polarised scene's Q, U or V will be 0 throughout, if that may surprise.
    pub(super) fn why_unpolarised(&self) -> Option<String> {
        match self.magnetism() {
            Magnetism::InEquator if self.image.quantity == Quantity::V => {
                Some(format!("the source {} has no circular polarisation, so V is 0", self.source.kind))
            }
            Magnetism::InEquator if self.is_polarised() && self.magnetic.direction().is_none() => {
                Some("the magnetic field is 0, so the light is not polarised".into())
            }
            _ => None,
        }
    }
}

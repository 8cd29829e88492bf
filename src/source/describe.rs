//! What each source says of itself, so that no other code need know which source it has.

use std::sync::Arc;

use super::outline::Outline;
use crate::Result;
use crate::grmhd::Grid;
use crate::scene::Scene;

/// The side of a source that scenes, sampling and commands ask. The source's main section of keys implements it, and
/// each method is also given the scene that holds those keys.
pub(crate) trait Describe {
    fn character(&self, scene: &Scene) -> Character;

    /// Where the light of a valid scene lies, so that rays can be put there.
    fn outline(&self, scene: &Scene) -> Outline;

    /// Refuses keys that are each in range, but cannot go with the rest of the scene.
    fn validate(&self, _scene: &Scene) -> Result<()> {
        Ok(())
    }

    /// Why a valid scene has no gas at all, if it has none.
    fn why_empty(&self, _scene: &Scene) -> Option<String> {
        None
    }

    /// What else may surprise the user about the gas of a valid scene.
    fn warnings(&self, _scene: &Scene) -> Vec<String> {
        Vec::new()
    }

    /// The key that is searched for `units.flux`, if more light takes more gas and is not just a factor on the intensity.
    fn flux_key(&self) -> Option<&'static str> {
        None
    }

    /// The cells that its kernel reads, if it has any.
    fn grid(&self) -> Result<Option<Arc<Grid>>> {
        Ok(None)
    }
}

/// The facts about a source that decide how it is shown and which settings act on it. It has no default, so that a new
/// source must state every one.
#[derive(Clone, Copy)]
pub(crate) struct Character {
    /// Whether pictures show it in its own colours unless a colour scale is chosen.
    pub has_true_color: bool,
    /// Whether its light is summed only up to the order `source.max_order`.
    pub has_limited_orders: bool,
    /// Whether it covers the equator at every radius, as `rings` does. One that ends at some radius does not.
    pub fills_equator: bool,
    /// Whether its kernel multiplies its light by the scene's turbulence. The two fields below leave that out.
    pub takes_turbulence: bool,
    pub azimuth: Azimuth,
    pub magnetism: Magnetism,
    /// The time after which it looks the same again, or `None` if it never changes.
    pub period: Option<f64>,
    /// How it comes by a flux when the scene states none. A source without this is then given 1 Jy.
    pub own_brightness: Option<OwnBrightness>,
}

/// What about a source changes round its axis.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Azimuth {
    Nothing,
    /// Only how bright the gas is.
    Brightness,
    /// Where there is gas at all, which maps of redshift and radius show too.
    Presence,
}

/// How a source's light comes to be polarised.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Magnetism {
    /// It does not.
    None,
    /// The gas lies in the equator, and a fixed share of its light is polarised across the field of `[magnetic]`.
    InEquator,
    /// The gas is a plasma, whose field has the direction of `[magnetic]`.
    InVolume,
    /// It is a plasma with a field of its own.
    Own,
}

/// A source whose intensity is in cgs units, and so grows with the black hole's size in cm.
#[derive(Clone, Copy)]
pub(crate) struct OwnBrightness {
    /// Whether it absorbs. Then its size changes how it looks, and not only how bright it is.
    pub absorbs: bool,
    /// Whether its light depends on the frequency.
    pub has_spectrum: bool,
}

impl Scene {
    /// The character of the scene's source, or `None` if there is no gas.
    pub(crate) fn character(&self) -> Option<Character> {
        self.described().map(|source| source.character(self))
    }

    /// The outline of a valid scene's source, or `None` if there is no gas.
    pub(crate) fn outline(&self) -> Option<Outline> {
        self.described().map(|source| source.outline(self).with_some_width())
    }

    /// The key whose value is yet to be found from `units.flux`, if there is one.
    pub(crate) fn flux_key(&self) -> Option<&'static str> {
        self.described()?.flux_key().filter(|_| self.units.flux.is_some() && self.units.angular_scale().is_some())
    }

    pub(crate) fn has_gas(&self) -> bool {
        self.described().is_some()
    }

    pub(crate) fn is_turbulent(&self) -> bool {
        self.turbulence.strength > 0.0 && self.character().is_some_and(|source| source.takes_turbulence)
    }

    /// The scene without its turbulence, whose light is the mean of the scene's over time.
    pub(crate) fn calmed(&self) -> Self {
        Self { turbulence: Default::default(), ..self.clone() }
    }

    /// The radii between which the equator is opaque, if the scene's source is a solid surface such as a disk.
    pub fn opaque_radii(&self) -> Option<[f64; 2]> {
        let outline = self.outline().filter(|outline| outline.solid && self.empty_by_design().is_none())?;
        Some([outline.annulus.inner, outline.annulus.outer])
    }
}

//! What the user asks for: the spacetime, the camera, the source and the look of the picture.
//!
//! ```
//! use gullstrand::Scene;
//!
//! let mut scene = Scene::preset("m87")?;
//! scene.spacetime.spin = 2.0;
//! scene.set("camera.fov", "200 µas")?;
//! scene.validate()?;
//! # Ok::<(), gullstrand::Error>(())
//! ```

mod check;
mod edit;
mod keys;
mod needs;
mod presets;
mod product;
mod recipe;
mod retouch;
mod sections;
mod short_names;
mod store;
mod units;
mod values;
mod varied;
mod warnings;

use serde::{Deserialize, Serialize};

pub use keys::Key;
pub use product::Product;
pub use recipe::Recipe;
pub(crate) use retouch::Retouched;
pub use sections::{
    Brightness, Camera, CameraKind, Disk, Flow, Frame, Gas, Hotspot, Motion, Projection, Quantity, Rings, Sky, SkyKind,
    Source, SourceKind, Style, Telescope, Units,
};
pub use values::{Length, Samples, Size};
pub(crate) use varied::{Varied, read_alike};

use crate::picture::{Colormap, Target};
use crate::spacetime::Spacetime;
pub(crate) use crate::unit::short;

/// Everything that decides a picture. Each field is a section of the scene's TOML. The default is the `disk` preset.
///
/// Its serde form is the plain fields. What users write, with a version, a preset and units, is read by
/// [`load`](Self::load) and [`from_toml`](Self::from_toml).
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Scene {
    /// The black hole.
    pub spacetime: Spacetime,
    /// The observer.
    pub camera: Camera,
    /// The pixels and their rays.
    pub image: Frame,
    /// The choice of what shines.
    pub source: Source,
    /// The source `disk`.
    pub disk: Disk,
    /// The source `rings`.
    pub rings: Rings,
    /// The velocity of the gas of `rings`.
    pub gas: Gas,
    /// The source `flow`.
    pub flow: Flow,
    /// The source `hotspot`.
    pub hotspot: Hotspot,
    /// The background of pictures.
    pub sky: Sky,
    /// Physical units.
    pub units: Units,
    /// The beam and scattering.
    pub telescope: Telescope,
    /// Colours and annotations.
    pub picture: Style,
    /// The source's name and place on the sky.
    pub target: Target,
}

impl Scene {
    /// Every key, in the order of a scene file.
    pub fn keys() -> impl Iterator<Item = &'static Key> {
        Key::all()
    }

    /// The key called `name`, in any letter case, or by a short name such as `spin`, which keeps its meaning in every
    /// release. An unknown one is refused with the choices.
    pub fn key(name: &str) -> crate::Result<&'static Key> {
        Key::find(name)
    }

    /// Whether `key` has an effect on anything that could be made of the scene.
    pub fn uses(&self, key: &Key) -> bool {
        self.why_idle(key, Product::ALL).is_none()
    }

    /// Why `key` has no effect on any of the `products` of this scene, or `None` if it has one.
    pub fn why_idle(&self, key: &Key, products: &[Product]) -> Option<String> {
        let reasons: Option<Vec<String>> = products.iter().map(|product| key.acts(self, *product).err()).collect();
        reasons?.into_iter().next()
    }

    /// Whether the picture shows colours that were traced, and no colour scale.
    pub(crate) fn is_true_color(&self) -> bool {
        self.image.quantity == Quantity::Intensity
            && match self.source.kind {
                SourceKind::Disk => self.picture.colormap == Colormap::Auto,
                SourceKind::None => self.sky.kind != SkyKind::None,
                _ => false,
            }
    }

    /// Whether the camera is at a finite radius.
    pub fn is_near(&self) -> bool {
        self.camera.kind != CameraKind::Distant
    }
}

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

mod catalogue;
mod check;
pub(crate) mod declare;
mod edit;
mod files;
mod formulas;
mod framing;
mod geometry;
pub(crate) mod keys;
mod magnetic;
pub(crate) mod needs;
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

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

pub use catalogue::Mimic;
pub use formulas::Formulas;
pub use keys::Key;
pub use magnetic::Magnetic;
pub use product::Product;
pub use recipe::Recipe;
pub(crate) use retouch::Retouched;
pub use sections::{
    Brightness, Camera, CameraKind, Frame, Projection, Quantity, Sky, SkyKind, Source, Strokes, Style, Telescope,
    Turbulence, Units,
};
pub use values::{Length, Samples, Size};
pub(crate) use varied::{Varied, read_alike};

use crate::picture::{Colormap, Target};
pub use crate::source::SourceKind;
use crate::source::list_sections;
pub use crate::source::public::*;
use crate::spacetime::Spacetime;

/// Declares [`Scene`], with a field for each section that a source has.
macro_rules! declare_scene {
    ($($field:ident: $section:ty),*) => {
        /// Everything that decides a picture. Each field is a section of the scene's TOML. The default is the `disk`
        /// preset.
        ///
        /// Its serde form is the plain fields. What users write, with a version, a preset and units, is read by
        /// [`load`](Self::load) and [`from_toml`](Self::from_toml).
        #[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
        #[serde(default, deny_unknown_fields)]
        #[non_exhaustive]
        pub struct Scene {
            /// The black hole.
            pub spacetime: Spacetime,
            /// The formulas of a custom spacetime.
            pub metric: Formulas,
            /// The numbers that those use, by name.
            pub parameters: BTreeMap<String, f64>,
            /// The observer.
            pub camera: Camera,
            /// The pixels and their rays.
            pub image: Frame,
            /// The choice of what shines.
            pub source: Source,
            $(
                #[doc = concat!("The section `[", stringify!($field), "]`, which acts if its source is chosen.")]
                pub $field: $section,
            )*
            /// The magnetic field.
            pub magnetic: Magnetic,
            /// Structure in the gas.
            pub turbulence: Turbulence,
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
    };
}

list_sections!(declare_scene);

impl Scene {
    /// Every key, in the order of a scene file. [`own_keys`](Self::own_keys) adds those of a scene's parameters.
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
        let shows_own_colors = match self.character() {
            Some(source) => source.has_true_color && self.picture.colormap == Colormap::Auto,
            None => self.sky.kind != SkyKind::None,
        };
        self.image.quantity == Quantity::Intensity && shows_own_colors
    }

    /// Whether the picture has ticks or lines along its polarisation.
    pub(crate) fn has_strokes(&self) -> bool {
        self.has_stokes_planes() && self.picture.polarisation != Strokes::None
    }

    /// Whether anything is drawn over the picture.
    pub(crate) fn has_marks(&self) -> bool {
        let Style { edge, scale_bar, beam_circle, compass, colorbar, .. } = self.picture;
        edge || scale_bar || beam_circle || compass || colorbar || self.has_strokes()
    }

    /// Whether the camera is at a finite radius.
    pub fn is_near(&self) -> bool {
        self.camera.kind != CameraKind::Distant
    }
}

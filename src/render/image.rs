//! A scene's image: one number a pixel.

use super::Renderer;
use super::bands::Direction;
use super::gpu::Resident;
use super::job::{Planes, recycle};
use super::sampler::Sampler;
use super::whole::{Beyond, Whole};
use crate::Result;
use crate::context::lock;
use crate::picture::{Image, Stokes};
use crate::program::{Output, Purpose};
use crate::scene::{Quantity, Scene};

/// A scene's image, wherever it is needed. It may be on the host, on a GPU, on both or on neither.
#[derive(Default)]
pub(super) struct Made {
    pub image: Option<Image>,
    /// The share of each of the image's pixels that has a value, if it is a map. Otherwise it is empty.
    pub coverage: Vec<f32>,
    /// The image, and then any coverage.
    pub resident: Option<Resident>,
    /// Whether the scene's rays made it. If not, it is a finished image for which the scene only stands in.
    pub is_traced: bool,
}

/// An image of `data` that is described as the scene's is.
pub(super) fn described(scene: &Scene, [width, height]: [usize; 2], data: Vec<f32>) -> Result<Image> {
    let mut image = Image::new(width, height, data)?;
    image.pixel = scene.pixel()?;
    image.pixel_unit = scene.pixel_unit();
    image.unit = scene.value_unit();
    image.frequency = scene.theta_g().map(|_| scene.units.frequency * 1e9);
    image.target = scene.target.clone();
    image.scene = Some(scene.to_toml());
    scene.blur()?.iter().for_each(|beam| image.note_blur(beam));
    Ok(image)
}

/// What `quantity` is of a polarised image, and how strongly a picture shows each of its pixels if it is a ratio.
///
/// The fraction and the angle have values however faint the light is, so they fade out with it.
pub(super) fn shown_of(image: Image, quantity: Quantity) -> (Image, Vec<f32>) {
    /// Light at this share of the peak is shown in full.
    const BRIGHT: f32 = 0.1;
    let bright = (BRIGHT * image.peak()).max(f32::MIN_POSITIVE);
    // The fading multiplies linear light, of which the eye sees about the root, so it looks gentler than it is.
    let fading = || image.data().iter().map(|light| (light / bright).clamp(0.0, 1.0)).collect();
    let (shown, coverage) = match quantity {
        Quantity::Q => (image.stokes(Stokes::Q), Vec::new()),
        Quantity::U => (image.stokes(Stokes::U), Vec::new()),
        Quantity::V => (image.stokes(Stokes::V), Vec::new()),
        Quantity::Fraction => (image.fraction_map(), fading()),
        Quantity::Evpa => (image.angle_map(), fading()),
        Quantity::Intensity
        | Quantity::Redshift
        | Quantity::Radius
        | Quantity::Captured
        | Quantity::OpticalDepth
        | Quantity::FaradayDepth => (None, Vec::new()),
    };
    (shown.unwrap_or(image), coverage)
}

impl Made {
    /// A finished image, as the scene `look` that stands in for it shows it.
    pub fn finished(look: &Scene, image: Image) -> Self {
        let image = if look.is_polarised() { image } else { image.unpolarised() };
        let (image, coverage) = shown_of(image, look.image.quantity);
        Self { image: Some(image), coverage, ..Self::default() }
    }
}

impl Renderer {
    /// A valid scene's quantity in each pixel, in its units and blurred by its beam and scattering. It is on the host
    /// at least if it `is_read`, and is left on a GPU if it `is_painted` there.
    pub(super) fn whole_image(&self, scene: &Scene, is_read: bool, is_painted: bool) -> Result<Made> {
        if !is_read && !is_painted {
            return Ok(Made::default());
        }
        // Maps of polarisation, and its ticks, are made on the host.
        let is_derived = scene.image.quantity.needs_polarisation();
        let is_read = is_read || is_derived || scene.has_strokes();
        let is_painted = is_painted && !is_derived;
        let sampler = self.image_sampler(scene)?;
        // The sky beyond the field is dark round gas, but a background or a map goes on as it is at the edge.
        let is_gas = scene.image.quantity.is_light() && scene.has_gas();
        let whole =
            self.whole(scene, &sampler, if is_gas { Beyond::Darkness } else { Beyond::MoreOfTheSame }, is_painted)?;
        if !sampler.is_lit() {
            self.warn_empty(scene);
        }
        let resident = match &whole {
            Whole::OnDevice(_) if is_derived => None,
            Whole::OnDevice(resident) if scene.is_polarised() => Some(resident.first_plane()),
            Whole::OnDevice(resident) => Some(resident.clone()),
            Whole::OnHost(_) => None,
        };
        let size = [scene.image.size.width, scene.image.size.height];
        let mut made = Made { resident, is_traced: true, ..Made::default() };
        if is_read || made.resident.is_none() {
            let mut planes = whole.into_planes(self.context())?.into_iter();
            let mut next = || planes.next().unwrap_or_default();
            let image = described(scene, size, next())?;
            (made.image, made.coverage) = if scene.is_polarised() {
                let (image, coverage) =
                    shown_of(image.with_polarisation([next(), next(), next()])?, scene.image.quantity);
                (Some(image), coverage)
            } else {
                (Some(image), next())
            };
        }
        Ok(made)
    }

    fn image_sampler(&self, scene: &Scene) -> Result<Sampler<'_>> {
        let purpose = Purpose { gas_gain: self.unit_factor(scene)?, ..Purpose::plain(Output::of(scene)) };
        Sampler::new(self, scene, self.program(scene, purpose, None)?)
    }

    /// Hands the rows of each plane of a valid scene's image to `sink`, a band at a time from the bottom, before any blur.
    pub(super) fn stream_image(
        &self,
        scene: &Scene,
        mut sink: impl FnMut(&[Vec<f32>]) -> Result<()> + Send,
    ) -> Result<()> {
        let sampler = self.image_sampler(scene)?;
        let take = |band: Planes| sink(&band).map(|()| recycle(band));
        self.stream(scene, sampler.gpu().is_some(), Direction::Upwards, |rows| sampler.band(rows), take)?;
        if !sampler.is_lit() {
            self.warn_empty(scene);
        }
        Ok(())
    }

    /// Says that nothing shows, unless another warning already says why.
    pub(super) fn warn_empty(&self, scene: &Scene) {
        if scene.empty_by_design().is_some() || lock(&self.report).statistics.unfinished > 0 {
            return;
        }
        let sought = match scene.image.order {
            _ if scene.image.quantity == Quantity::Captured => {
                format!("the {}", scene.metric().inner_end().kind.name())
            }
            Some(order) => format!("light of order {order}"),
            None => "any light".into(),
        };
        let hint = if scene.is_near() {
            "turn the camera (camera.yaw), move it, or widen camera.fov".into()
        } else {
            let field = scene.field().unwrap_or_default();
            let shadow = 2.0 * scene.critical_curve().measures().areal_radius;
            format!("camera.fov is {field:.3e} GM/c² and the shadow is {shadow:.1} across")
        };
        self.context().warn(format!("the picture is empty: no ray met {sought}; {hint}"));
    }
}

//! A scene's image: one number a pixel.

use super::Renderer;
use super::bands::Direction;
use super::gpu::Resident;
use super::job::{Planes, recycle};
use super::sampler::Sampler;
use super::whole::{Beyond, Whole};
use crate::Result;
use crate::context::lock;
use crate::picture::Image;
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

impl Renderer {
    /// A valid scene's quantity in each pixel, in its units and blurred by its beam and scattering. It is on the host
    /// at least if it `is_read`, and is left on a GPU if it `is_painted` there.
    pub(super) fn whole_image(&self, scene: &Scene, is_read: bool, is_painted: bool) -> Result<Made> {
        if !is_read && !is_painted {
            return Ok(Made::default());
        }
        let sampler = self.image_sampler(scene)?;
        // The sky beyond the field is dark round gas, but a background or a map goes on as it is at the edge.
        let is_gas = scene.image.quantity == Quantity::Intensity && scene.has_gas();
        let whole =
            self.whole(scene, &sampler, if is_gas { Beyond::Darkness } else { Beyond::MoreOfTheSame }, is_painted)?;
        if !sampler.is_lit() {
            self.warn_empty(scene);
        }
        let resident = match &whole {
            Whole::OnDevice(resident) => Some(resident.clone()),
            Whole::OnHost(_) => None,
        };
        let size = [scene.image.size.width, scene.image.size.height];
        let mut made = Made { resident, is_traced: true, ..Made::default() };
        if is_read || made.resident.is_none() {
            let mut planes = whole.into_planes(self.context())?.into_iter();
            made.image = Some(described(scene, size, planes.next().unwrap_or_default())?);
            made.coverage = planes.next().unwrap_or_default();
        }
        Ok(made)
    }

    fn image_sampler(&self, scene: &Scene) -> Result<Sampler<'_>> {
        let purpose =
            Purpose { gas_gain: self.unit_factor(scene)?, ..Purpose::plain(Output::of(scene.image.quantity)) };
        Sampler::new(self, scene, self.program(scene, purpose, None)?)
    }

    /// Hands the rows of a valid scene's image to `sink`, a band at a time from the bottom, before any blur.
    pub(super) fn stream_image(&self, scene: &Scene, mut sink: impl FnMut(&[f32]) -> Result<()> + Send) -> Result<()> {
        let sampler = self.image_sampler(scene)?;
        let take = |band: Planes| sink(&band[0]).map(|()| recycle(band));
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

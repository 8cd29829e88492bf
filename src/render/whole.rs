//! All the pixels of a scene at once, which a blur and a colour scale need. They stay on a GPU if they fit there.

use super::Renderer;
use super::bands::Direction;
use super::bloom::Bloom;
use super::gpu::Resident;
use super::job::{Planes, recycle};
use super::sampler::Sampler;
use crate::picture::blur::Gaussian;
use crate::{Context, Error, Image, Result, Scene};

/// The results of one output in every pixel.
pub(super) enum Whole {
    OnHost(Planes),
    OnDevice(Resident),
}

impl Whole {
    /// These pixels of a picture of this size, with their light spread.
    pub fn bloomed(self, bloom: &Bloom, size: [usize; 2], context: &Context) -> Result<Self> {
        match self {
            Self::OnHost(mut planes) => {
                planes.iter_mut().for_each(|plane| bloom.apply(plane, size));
                Ok(Self::OnHost(planes))
            }
            Self::OnDevice(resident) => resident.bloomed(bloom, context).map(Self::OnDevice),
        }
    }

    pub fn into_planes(self, context: &Context) -> Result<Planes> {
        match self {
            Self::OnHost(planes) => Ok(planes),
            Self::OnDevice(resident) => resident.read(context),
        }
    }
}

/// What lies beyond a picture's edges, for a blur.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Beyond {
    /// Nothing does, as round gas. Light that is blurred out of the field is lost.
    Darkness,
    /// More of the same does, as in a sky or a map. The blur must not darken the edges.
    MoreOfTheSame,
}

/// An empty vector that can hold `each` values for every pixel of a scene, if memory allows.
pub(super) fn room<T>(scene: &Scene, each: usize) -> Result<Vec<T>> {
    let size = scene.image.size;
    let mut values = Vec::new();
    let reserved = values.try_reserve_exact(size.width * size.height * each);
    reserved.map(|()| values).map_err(|_| Error::Failed(format!("there is not enough memory for {size} pixels")))
}

impl Renderer {
    /// All that `sampler` gives for its scene, blurred by the scene's beam and scattering. Without a blur, it is kept on
    /// a GPU only if it `is_painted` there.
    pub(super) fn whole(&self, scene: &Scene, sampler: &Sampler, beyond: Beyond, is_painted: bool) -> Result<Whole> {
        let size = [scene.image.size.width, scene.image.size.height];
        let count = sampler.program.variant.output.results().count();
        let pixel = scene.pixel()?;
        let beam = scene.blur()?;
        let gaussian = beam.map(|beam| Gaussian::new(&beam, pixel));
        let stays = Resident::fits(size, count) && gaussian.map_or(is_painted, |blur| Resident::can_blur(size, &blur));
        if stays && let Some(sharp) = self.whole_on_device(scene, sampler, count)? {
            let Some(gaussian) = gaussian else { return Ok(Whole::OnDevice(sharp)) };
            return sharp.blurred(&gaussian, beyond == Beyond::MoreOfTheSame, self.context()).map(Whole::OnDevice);
        }

        let planes = self.whole_on_host(scene, sampler, count)?;
        let Some(beam) = beam else { return Ok(Whole::OnHost(planes)) };
        let blurred = planes.into_iter().map(|plane| {
            let mut image = Image::new(size[0], size[1], plane)?;
            image.pixel = pixel;
            Ok(if beyond == Beyond::Darkness { image.blurred(&beam) } else { image.smoothed(&beam) }.into_data())
        });
        blurred.collect::<Result<_>>().map(Whole::OnHost)
    }

    fn whole_on_host(&self, scene: &Scene, sampler: &Sampler, count: usize) -> Result<Planes> {
        let mut planes = (0..count).map(|_| room(scene, 1)).collect::<Result<Planes>>()?;
        let append = |band: Planes| {
            planes.iter_mut().zip(&band).for_each(|(plane, band)| plane.extend_from_slice(band));
            recycle(band);
            Ok(())
        };
        self.stream(scene, sampler.gpu().is_some(), Direction::Upwards, |rows| sampler.band(rows), append)?;
        Ok(planes)
    }

    /// The same on the sampler's GPU, if it has one.
    fn whole_on_device(&self, scene: &Scene, sampler: &Sampler, count: usize) -> Result<Option<Resident>> {
        let Some(gpu) = sampler.gpu() else { return Ok(None) };
        let size = scene.image.size;
        let mut whole = None;
        let gather = |(rows, band): (std::ops::Range<usize>, Resident)| {
            // A lone band is the whole picture already.
            if rows.len() == size.height {
                whole = Some(band);
                return Ok(());
            }
            let room = whole.take().map_or_else(|| Resident::new(gpu, [size.width, size.height], count), Ok)?;
            whole.insert(room).fill(rows.start, &band, self.context())
        };
        self.stream(
            scene,
            true,
            Direction::Upwards,
            |rows| Ok((rows.clone(), sampler.resident_band(gpu, rows)?)),
            gather,
        )?;
        Ok(whole)
    }
}

//! A scene's picture, which has up to two layers: colours that are traced, and an image on a colour scale over them.
//!
//! A disk in true colour and its sky are all traced. Other gas goes on a colour scale, and only its sky is traced.
//! If both layers are on a GPU, the picture is painted there.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use super::bands::Direction;
use super::bloom::Bloom;
use super::gpu::{Gpu, Layers, Layout, Resident};
use super::image::Made;
use super::job::{Planes, recycle};
use super::renderer::Renderer;
use super::sampler::Sampler;
use super::tone::{Palette, compress, encode};
use super::whole::{Beyond, Whole, room};
use crate::picture::{Image, Picture, ValueUnit, Weave};
use crate::scene::{Quantity, Scene, SkyKind, Strokes};
use crate::{Error, Result};

/// The traced layer of a picture.
struct Traced<'a> {
    sampler: Sampler<'a>,
    /// Red, green and blue, if they have been traced whole for a blur or bloom. Otherwise each band is traced when it is asked for.
    blurred: Option<Whole>,
}

/// The layer of a picture that shows an image on a colour scale.
struct Mapped<'a> {
    /// The image on the host. It is empty if the picture is painted on a GPU.
    values: Cow<'a, [f32]>,
    /// The share of each pixel that has a value, if the image is a map. It is empty if `values` is.
    coverage: &'a [f32],
    /// The image, and then any coverage, if the picture is painted on a GPU.
    resident: Option<Resident>,
    palette: Palette,
    unit: ValueUnit,
}

/// Makes the bands of one scene's picture.
pub(super) struct Painter<'a> {
    renderer: &'a Renderer,
    scene: &'a Scene,
    traced: Option<Traced<'a>>,
    mapped: Option<Mapped<'a>>,
    /// The GPU that paints, unless the host does.
    pub gpu: Option<&'a Arc<Gpu>>,
    /// The scene's image, if it is on the host.
    image: Option<&'a Image>,
}

impl<'a> Painter<'a> {
    /// The painter of a valid scene. Unless that is in true colour, its image must have been `made`.
    pub fn new(renderer: &'a Renderer, scene: &'a Scene, made: &'a Made) -> Result<Self> {
        Self::on(renderer.gpu(), renderer, scene, made)
    }

    /// The same, which paints on `gpu` if there is one and the layers are there.
    fn on(gpu: Option<&'a Arc<Gpu>>, renderer: &'a Renderer, scene: &'a Scene, made: &'a Made) -> Result<Self> {
        let has_sky = scene.sky.kind != SkyKind::None && scene.image.quantity == Quantity::Intensity;
        let mut traced = (scene.is_true_color() || has_sky).then(|| Traced::new(renderer, scene)).transpose()?;
        let are_on_device =
            traced.as_ref().is_none_or(Traced::is_on_device) && (scene.is_true_color() || made.resident.is_some());
        let gpu = gpu.filter(|_| are_on_device);
        if let (None, Some(Traced { blurred, .. })) = (gpu, &mut traced) {
            *blurred =
                blurred.take().map(|whole| whole.into_planes(renderer.context())).transpose()?.map(Whole::OnHost);
        }
        let mapped = (!scene.is_true_color()).then(|| Mapped::new(renderer, scene, made, gpu.is_some())).transpose()?;
        Ok(Self { renderer, scene, traced, mapped, gpu, image: made.image.as_ref() })
    }

    /// Linear red, green and blue of some rows, from the bottom, on the host. If `is_toned`, none exceeds 1.
    fn band(&self, rows: &Range<usize>, is_toned: bool) -> Result<Planes> {
        let width = self.scene.image.size.width;
        let pixels = rows.start * width..rows.end * width;
        let mut planes = match &self.traced {
            None => vec![vec![0.0; pixels.len()]; 3],
            Some(Traced { blurred: Some(Whole::OnHost(planes)), .. }) => {
                planes.iter().map(|plane| plane[pixels.clone()].to_vec()).collect()
            }
            Some(traced) => traced.sampler.band(rows)?,
        };
        if let [red, green, blue] = &mut planes[..] {
            if is_toned && self.traced.is_some() {
                compress([red, green, blue]);
            }
            if let Some(mapped) = &self.mapped {
                mapped.lay_over(pixels, [red, green, blue]);
            }
        }
        Ok(planes)
    }

    /// The bytes of some rows, from the top, on the host.
    fn bytes(&self, rows: &Range<usize>) -> Result<Vec<u8>> {
        let width = self.scene.image.size.width;
        let bit_depth = self.scene.picture.bit_depth;
        let row_bytes = 3 * width * usize::from(bit_depth / 8);
        let mut bytes = vec![0; rows.len() * row_bytes];
        let mut planes = self.band(rows, true)?;
        for (part, plane) in planes.iter_mut().enumerate() {
            // Planes run from the bottom and pictures from the top.
            for (lights, row) in plane.chunks_mut(width).zip(bytes.rchunks_mut(row_bytes)) {
                encode(lights, part, bit_depth, row);
            }
        }
        recycle(planes);
        Ok(bytes)
    }

    /// Gives `paint` the layers of some rows, on the painter's `gpu`.
    pub fn with_layers<T>(
        &self,
        gpu: &Arc<Gpu>,
        rows: &Range<usize>,
        paint: impl FnOnce(&Layers) -> Result<T>,
    ) -> Result<T> {
        let traced = match &self.traced {
            None => None,
            Some(Traced { blurred: Some(Whole::OnDevice(whole)), .. }) => Some((whole.clone(), 0)),
            Some(traced) => Some((traced.sampler.resident_band(gpu, rows)?, rows.start)),
        };
        paint(&Layers {
            columns: self.scene.image.size.width,
            rows: rows.clone(),
            traced: traced.as_ref().map(|(colors, first_row)| (colors, *first_row)),
            mapped: self.mapped.as_ref().and_then(|mapped| Some((mapped.resident.as_ref()?, &mapped.palette))),
        })
    }

    /// Hands what `make` gives for each band to `sink`, from the top.
    pub fn each_band<T: Send>(
        &self,
        make: impl Fn(&Range<usize>) -> Result<T> + Sync,
        sink: impl FnMut(T) -> Result<()> + Send,
    ) -> Result<()> {
        let traces_on_gpu =
            self.traced.as_ref().is_some_and(|traced| traced.blurred.is_none() && traced.sampler.gpu().is_some());
        self.renderer.stream(self.scene, self.gpu.is_some() || traces_on_gpu, Direction::Downwards, make, sink)?;
        // An image has had its own warning if it is empty.
        if self.mapped.is_none() && !self.traced.as_ref().is_some_and(|traced| traced.sampler.is_lit()) {
            self.renderer.warn_empty(self.scene);
        }
        Ok(())
    }

    /// Hands the picture's bytes to `sink`, a band at a time from the top.
    pub fn stream(&self, mut sink: impl FnMut(&[u8]) -> Result<()> + Send) -> Result<()> {
        let layout =
            Layout { bytes: 3 * usize::from(self.scene.picture.bit_depth / 8), pitch: self.scene.image.size.width };
        let band = |rows: &Range<usize>| match self.gpu {
            Some(gpu) => self.with_layers(gpu, rows, |layers| gpu.paint(layers, layout, self.renderer.context())),
            None => self.bytes(rows),
        };
        self.each_band(band, |bytes| sink(&bytes))
    }

    /// Linear red, green and blue of a valid scene before the tone curve, each row by row from the top.
    pub fn linear(renderer: &'a Renderer, scene: &'a Scene, made: &'a Made) -> Result<Planes> {
        let painter = Self::on(None, renderer, scene, made)?;
        let width = scene.image.size.width;
        let mut planes = (0..3).map(|_| room(scene, 1)).collect::<Result<Planes>>()?;
        let append = |band: Planes| {
            planes.iter_mut().zip(&band).for_each(|(plane, band)| plane.extend(band.rchunks(width).flatten()));
            Ok(())
        };
        painter.each_band(|rows| painter.band(rows, false), append)?;
        Ok(planes)
    }

    pub fn picture(&self) -> Result<Picture> {
        let size = self.scene.image.size;
        let bit_depth = self.scene.picture.bit_depth;
        let mut bytes = room(self.scene, 3 * usize::from(bit_depth / 8))?;
        self.stream(|band| {
            bytes.extend_from_slice(band);
            Ok(())
        })?;
        let mut picture = Picture::new(size.width, size.height, bit_depth, bytes)?;
        picture.scale = self.mapped.as_ref().map(|mapped| (mapped.palette.scale, mapped.unit));
        let style = &self.scene.picture;
        let weave = |image| Weave::new(image, style.ticks, style.polarisation == Strokes::Lines);
        picture.weave = self.image.filter(|_| self.scene.has_strokes()).map(weave);
        picture.scene = Some(self.scene.to_toml());
        Ok(picture)
    }
}

impl<'a> Traced<'a> {
    fn new(renderer: &'a Renderer, scene: &Scene) -> Result<Self> {
        let sampler = Sampler::new(renderer, scene, renderer.program(scene, renderer.exposed(scene)?, None)?)?;
        let beyond = if scene.sky.kind == SkyKind::None { Beyond::Darkness } else { Beyond::MoreOfTheSame };
        let bloom = Bloom::of(scene);
        let is_whole = scene.blur()?.is_some() || bloom.is_some();
        let mut blurred = is_whole.then(|| renderer.whole(scene, &sampler, beyond, true)).transpose()?;
        if let Some(bloom) = bloom {
            let size = [scene.image.size.width, scene.image.size.height];
            blurred = blurred.map(|whole| whole.bloomed(&bloom, size, renderer.context())).transpose()?;
        }
        Ok(Self { sampler, blurred })
    }

    fn is_on_device(&self) -> bool {
        self.sampler.gpu().is_some() && !matches!(self.blurred, Some(Whole::OnHost(_)))
    }
}

impl<'a> Mapped<'a> {
    fn new(renderer: &Renderer, scene: &Scene, made: &'a Made, is_on_device: bool) -> Result<Self> {
        let context = renderer.context();
        let bloom = Bloom::of(scene).filter(|_| scene.image.quantity == Quantity::Intensity);
        let unit = made.image.as_ref().map_or_else(|| scene.value_unit(), |image| image.unit);
        if let Some(resident) = made.resident.as_ref().filter(|_| is_on_device) {
            let palette = Palette::new(renderer.color_scale(scene, &resident.range(context)?, made.is_traced)?);
            let resident = bloom.map_or_else(|| Ok(resident.clone()), |bloom| resident.bloomed(&bloom, context))?;
            return Ok(Self { values: Cow::default(), coverage: &[], resident: Some(resident), palette, unit });
        }
        let mut values = match (&made.image, &made.resident) {
            (Some(image), _) => Cow::Borrowed(image.data()),
            (None, Some(resident)) => Cow::Owned(resident.read(context)?.swap_remove(0)),
            (None, None) => return Err(Error::Failed("a colour scale needs the whole image".into())),
        };
        let palette = Palette::new(renderer.color_scale(scene, &values, made.is_traced)?);
        if let Some(bloom) = bloom {
            bloom.apply(values.to_mut(), [scene.image.size.width, scene.image.size.height]);
        }
        Ok(Self { values, coverage: &made.coverage, resident: None, palette, unit })
    }

    /// Lays some `pixels` of the image over the light that is behind them.
    fn lay_over(&self, pixels: Range<usize>, [red, green, blue]: [&mut [f32]; 3]) {
        // Screening adds the two where both are faint, and never passes white.
        let screen = |behind: &mut f32, over: f32| *behind = over + *behind * (1.0 - over);
        for (((pixel, red), green), blue) in pixels.zip(red).zip(green).zip(blue) {
            let covered = self.coverage.get(pixel).copied().unwrap_or(1.0);
            let [over_red, over_green, over_blue] = self.palette.light(self.values[pixel]).map(|light| light * covered);
            screen(red, over_red);
            screen(green, over_green);
            screen(blue, over_blue);
        }
    }
}

//! A scene's picture, which has up to two layers: colours that are traced, and an image on a colour scale over them.
//!
//! A disk in true colour and its sky are all traced. Other gas goes on a colour scale, and only its sky is traced.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};

use super::bands::Direction;
use super::image::room;
use super::job::Planes;
use super::refine::Sampler;
use super::renderer::Renderer;
use super::scale::color_scale;
use super::tone::{Palette, compress, encode};
use crate::Result;
use crate::picture::{Image, Picture};
use crate::program::{Backdrop, Output, Purpose};
use crate::scene::{Quantity, Scene, SkyKind};

/// The light, before the tone curve, of gas at `picture.max` in true colour. The curve takes it to 95% of white.
const WHITE: f64 = 5.0;
/// Close up, bright gas fills much of the view and would glare, so a near camera is exposed this many times less.
const NEAR_DIMMING: f64 = 2.5;
/// The least that `picture.max` may be.
const LEAST_LEVEL: f64 = 1e-30;

/// Room for the red, green and blue of a whole picture.
fn three_planes(scene: &Scene) -> Result<Planes> {
    (0..3).map(|_| room(scene, 1)).collect()
}

/// The traced layer of a picture.
enum Traced<'a> {
    Nothing,
    /// Each band is traced when it is asked for.
    ByBand(Box<Sampler<'a>>),
    /// Red, green and blue have been traced whole, and blurred.
    Blurred(Vec<Image>),
}

/// The layer of a picture that shows an image on a colour scale.
struct Mapped<'a> {
    image: Cow<'a, Image>,
    palette: Palette,
}

/// Makes the bands of one scene's picture.
pub(super) struct Painter<'a> {
    renderer: &'a Renderer,
    scene: &'a Scene,
    traced: Traced<'a>,
    mapped: Option<Mapped<'a>>,
    /// Whether any traced pixel so far has light.
    is_lit: AtomicBool,
}

impl<'a> Painter<'a> {
    /// The painter of a valid scene, which renders the scene's image if it needs it and is not given it.
    pub fn new(renderer: &'a Renderer, scene: &'a Scene, image: Option<&'a Image>) -> Result<Self> {
        let has_sky = scene.sky.kind != SkyKind::None && scene.image.quantity == Quantity::Intensity;
        let traced = if scene.is_true_color() || has_sky { Traced::new(renderer, scene)? } else { Traced::Nothing };
        let mapped = (!scene.is_true_color()).then(|| Mapped::new(renderer, scene, image)).transpose()?;
        Ok(Self { renderer, scene, traced, mapped, is_lit: AtomicBool::new(false) })
    }

    /// Linear red, green and blue of some rows, from the bottom. If `is_toned`, none exceeds 1.
    fn band(&self, rows: &Range<usize>, is_toned: bool) -> Result<Planes> {
        let width = self.scene.image.size.width;
        let pixels = rows.start * width..rows.end * width;
        let mut planes = match &self.traced {
            Traced::Nothing => vec![vec![0.0; pixels.len()]; 3],
            Traced::ByBand(sampler) => Output::Color.reduce(sampler.band(rows)?),
            Traced::Blurred(images) => images.iter().map(|image| image.data()[pixels.clone()].to_vec()).collect(),
        };
        let has_traced = !matches!(self.traced, Traced::Nothing);
        if has_traced && !self.is_lit.load(Ordering::Relaxed) && planes.iter().flatten().any(|light| *light > 0.0) {
            self.is_lit.store(true, Ordering::Relaxed);
        }
        if let [red, green, blue] = &mut planes[..] {
            if is_toned && has_traced {
                compress([red, green, blue]);
            }
            if let Some(mapped) = &self.mapped {
                mapped.lay_over(pixels, [red, green, blue]);
            }
        }
        Ok(planes)
    }

    /// Hands the picture's bytes to `sink`, a band at a time from the top.
    pub fn stream(&self, mut sink: impl FnMut(&[u8]) -> Result<()> + Send) -> Result<()> {
        let width = self.scene.image.size.width;
        let bit_depth = self.scene.picture.bit_depth;
        let row_bytes = 3 * width * usize::from(bit_depth / 8);
        let band = |rows: &Range<usize>| {
            let mut bytes = vec![0; rows.len() * row_bytes];
            for (part, plane) in self.band(rows, true)?.iter_mut().enumerate() {
                // Planes run from the bottom and pictures from the top.
                for (lights, row) in plane.chunks_mut(width).zip(bytes.rchunks_mut(row_bytes)) {
                    encode(lights, part, bit_depth, row);
                }
            }
            Ok(bytes)
        };
        self.renderer.stream(self.scene, Direction::Downwards, band, |bytes| sink(&bytes))?;
        // An image has had its own warning if it is empty.
        if self.mapped.is_none() && !self.is_lit.load(Ordering::Relaxed) {
            self.renderer.warn_empty(self.scene);
        }
        Ok(())
    }

    /// Linear red, green and blue before the tone curve, each row by row from the top.
    pub fn linear(&self) -> Result<Planes> {
        let width = self.scene.image.size.width;
        let mut planes = three_planes(self.scene)?;
        let append = |band: Planes| {
            planes.iter_mut().zip(&band).for_each(|(plane, band)| plane.extend(band.rchunks(width).flatten()));
            Ok(())
        };
        self.renderer.stream(self.scene, Direction::Downwards, |rows| self.band(rows, false), append)?;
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
        picture.scale = self.mapped.as_ref().map(|mapped| (mapped.palette.scale, mapped.image.unit));
        picture.scene = Some(self.scene.to_toml());
        Ok(picture)
    }
}

impl<'a> Traced<'a> {
    fn new(renderer: &'a Renderer, scene: &Scene) -> Result<Self> {
        let sampler = Sampler::new(renderer, scene, renderer.program(scene, Self::purpose(renderer, scene)?, None)?)?;
        let Some(beam) = scene.blur()? else { return Ok(Self::ByBand(Box::new(sampler))) };
        let mut planes = three_planes(scene)?;
        let append = |band: Planes| {
            planes.iter_mut().zip(Output::Color.reduce(band)).for_each(|(plane, band)| plane.extend(band));
            Ok(())
        };
        renderer.stream(scene, Direction::Upwards, |rows| sampler.band(rows), append)?;
        let blurred = planes.into_iter().map(|plane| {
            let mut image = Image::new(scene.image.size.width, scene.image.size.height, plane)?;
            image.pixel = scene.pixel()?;
            image.pixel_unit = scene.pixel_unit();
            // A sky goes on beyond the field, so the blur must not darken the picture's edges.
            Ok(if scene.sky.kind == SkyKind::None { image.blurred(&beam) } else { image.smoothed(&beam) })
        });
        Ok(Self::Blurred(blurred.collect::<Result<_>>()?))
    }

    /// Exposes the gas and the sky. `picture.exposure` acts on the gas, or on the sky if there is nothing else.
    fn purpose(renderer: &Renderer, scene: &Scene) -> Result<Purpose> {
        let exposure = scene.picture.exposure.exp2();
        let gas_gain = if !scene.has_gas() {
            1.0
        } else if scene.is_true_color() {
            let white = scene.picture.max.map_or_else(|| renderer.white_level(scene), Ok)?;
            renderer.unit_factor(scene)? * WHITE * exposure / white
        } else {
            // The gas is in the other layer, and here it only hides the sky.
            0.0
        };
        let backdrop =
            Backdrop { panorama: renderer.panorama(scene)?, gain: if scene.has_gas() { 1.0 } else { exposure } };
        Ok(Purpose { gas_gain, backdrop: Some(backdrop), ..Purpose::plain(Output::Color) })
    }
}

impl<'a> Mapped<'a> {
    fn new(renderer: &Renderer, scene: &Scene, image: Option<&'a Image>) -> Result<Self> {
        let image = match image {
            Some(image) => Cow::Borrowed(image),
            None => Cow::Owned(renderer.whole_image(scene)?),
        };
        Ok(Self { palette: Palette::new(color_scale(scene, &image)?), image })
    }

    /// Lays some `pixels` of the image over the light that is behind them.
    fn lay_over(&self, pixels: Range<usize>, [red, green, blue]: [&mut [f32]; 3]) {
        // Screening adds the two where both are faint, and never passes white.
        let screen = |behind: &mut f32, over: f32| *behind = over + *behind * (1.0 - over);
        for (((&value, red), green), blue) in self.image.data()[pixels].iter().zip(red).zip(green).zip(blue) {
            let [over_red, over_green, over_blue] = self.palette.light(value);
            screen(red, over_red);
            screen(green, over_green);
            screen(blue, over_blue);
        }
    }
}

impl Renderer {
    /// The values that the scene's picture would take for `picture.min` and `picture.max` if they were unset, or
    /// `None` if it shows nothing to choose them by. Setting the keys to these holds the exposure from frame to frame.
    pub fn automatic_levels(&self, scene: &Scene) -> Result<Option<[f64; 2]>> {
        self.admit(scene)?;
        if scene.is_true_color() {
            return Ok(Some([0.0, self.white_level(scene)?]));
        }
        let mut plain = scene.clone();
        plain.picture.min = None;
        plain.picture.max = None;
        plain.picture.exposure = 0.0;
        let image = self.image(&plain)?;
        let scale = color_scale(&plain, &image)?;
        Ok(image.data().iter().any(|value| *value > 0.0).then_some([scale.min, scale.max]))
    }

    /// The intensity, in the image's unit, that is nearly white in true colour.
    fn white_level(&self, scene: &Scene) -> Result<f64> {
        let program = self.program(scene, Purpose::plain(Output::Intensity), None)?;
        let level = self.bright_level(scene, &program)? * if scene.is_near() { NEAR_DIMMING } else { 1.0 };
        // With no gas in view, the source's own peak stands in, which is the gain of its program.
        let level = if level > 0.0 { level } else { program.uniforms.gain };
        Ok((level * self.unit_factor(scene)?).max(LEAST_LEVEL))
    }
}

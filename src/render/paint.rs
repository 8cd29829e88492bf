//! A scene's picture: gas in true colour or on a colour scale, in front of the sky.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};

use super::Renderer;
use super::bands::Direction;
use super::image::room;
use super::job::Planes;
use super::refine::Sampler;
use super::tone::{Palette, compress, encode};
use crate::picture::{ColorScale, Colormap, Image, Picture, Stretch};
use crate::program::Output;
use crate::scene::{CameraKind, Quantity, Scene, SkyKind, SourceKind, short};
use crate::spacetime::{Metric, with_metric};
use crate::{Error, Result};

/// The light, before the tone curve, of gas at `picture.max` in true colour.
const WHITE: f64 = 5.0;

/// The colour scale that a scene gives to its image.
fn color_scale(scene: &Scene, image: &Image) -> Result<ColorScale> {
    let (style, quantity) = (&scene.picture, scene.image.quantity);
    let (least, most) = image.data().iter().fold((f32::MAX, 0.0), |(least, most), &value| {
        (if value < least { value } else { least }, if value > most { value } else { most })
    });
    let (least, most) = if most > 0.0 { (f64::from(least), f64::from(most)) } else { (0.0, 1.0) };
    let (colormap, min, max) = match quantity {
        // Centred on no shift.
        Quantity::Redshift => {
            let half = f64::max(1.0 - least, most - 1.0).clamp(1e-3, 1.0);
            (Colormap::RedBlue, 1.0 - half, 1.0 + half)
        }
        Quantity::Radius => (Colormap::Viridis, least, most),
        Quantity::Captured => (Colormap::Grey, 0.0, 1.0),
        Quantity::Intensity => {
            (if scene.source.kind == SourceKind::None { Colormap::Grey } else { Colormap::Eht }, 0.0, most)
        }
    };
    let stops = if quantity == Quantity::Intensity { style.exposure } else { 0.0 };
    let max = style.max.unwrap_or(max) / stops.exp2();
    let min = style.min.unwrap_or(if style.stretch == Stretch::Log && min <= 0.0 { 1e-3 * max } else { min });
    if min >= max && (style.min.is_some() || style.max.is_some()) {
        let [min, max] = [min, max].map(short);
        return Err(Error::input(format!(
            "the colour scale would run from {min} down to {max}; picture.min must be below picture.max after the exposure"
        )));
    }
    let colormap = if style.colormap == Colormap::Auto { colormap } else { style.colormap };
    Ok(ColorScale::new(colormap, style.stretch, min, max))
}

fn three_planes(scene: &Scene) -> Result<Planes> {
    (0..3).map(|_| room(scene, 1)).collect()
}

/// The traced colours of a picture.
enum Light<'a> {
    None,
    /// Traced as each band is asked for.
    Traced(Box<Sampler<'a>>),
    /// Traced whole, to be blurred.
    Blurred(Vec<Image>),
}

/// Makes the bands of one scene's picture.
pub(crate) struct Painter<'a> {
    renderer: &'a Renderer,
    scene: &'a Scene,
    map: Option<(Cow<'a, Image>, Palette)>,
    light: Light<'a>,
    lit: AtomicBool,
}

impl<'a> Painter<'a> {
    /// The painter of a valid scene, which renders the scene's image if it needs it and is not given it.
    pub(crate) fn new(renderer: &'a Renderer, scene: &'a Scene, image: Option<&'a Image>) -> Result<Self> {
        let mut painter = Self { renderer, scene, map: None, light: Light::None, lit: AtomicBool::new(false) };
        if scene.is_true_color() || (scene.sky.kind != SkyKind::None && scene.image.quantity == Quantity::Intensity) {
            painter.light = Self::light(renderer, scene)?;
        }
        if !scene.is_true_color() {
            let image =
                image.map_or_else(|| renderer.image(scene).map(Cow::Owned), |image| Ok(Cow::Borrowed(image)))?;
            let palette = Palette::new(color_scale(scene, &image)?);
            painter.map = Some((image, palette));
        }
        Ok(painter)
    }

    fn light(renderer: &'a Renderer, scene: &Scene) -> Result<Light<'a>> {
        let mut program = renderer.program(scene, Output::Color, None)?;
        program.panorama = renderer.panorama(scene)?;
        (program.variant.sky, program.uniforms.sky_seed) = (scene.sky.kind, f64::from(scene.sky.seed));
        // A hoverer sees the whole sky blueshifted, and adapts to that.
        let lapse_squared = match scene.camera.kind {
            CameraKind::Hover => with_metric!(scene.spacetime, metric => {
                metric.zamo(program.uniforms.start_u, program.uniforms.cos_inclination).lapse_squared
            }),
            _ => 1.0,
        };
        program.uniforms.sky_gain = scene.sky.brightness * lapse_squared.powi(2);
        let stops = scene.picture.exposure.exp2();
        if scene.source.kind == SourceKind::None {
            program.uniforms.sky_gain *= stops;
        } else if scene.is_true_color() {
            let white = scene.picture.max.map_or_else(|| renderer.white_level(scene), Ok)?;
            program.uniforms.gain *= renderer.unit_factor(scene)? * WHITE * stops / white;
        } else {
            program.uniforms.gain = 0.0;
        }

        let sampler = Sampler::new(renderer, scene, program)?;
        let Some(beam) = scene.blur()? else { return Ok(Light::Traced(Box::new(sampler))) };
        let mut planes = three_planes(scene)?;
        renderer.stream(
            scene,
            Direction::Upwards,
            |rows| sampler.band(rows),
            |band| {
                planes.iter_mut().zip(&band[1..]).for_each(|(plane, band)| plane.extend_from_slice(band));
                Ok(())
            },
        )?;
        let blurred = planes.into_iter().map(|plane| {
            let mut image = Image::new(scene.image.size.width, scene.image.size.height, plane)?;
            (image.pixel, image.pixel_unit) = (scene.pixel()?, scene.pixel_unit());
            Ok(if scene.sky.kind == SkyKind::None { image.blurred(&beam) } else { image.smoothed(&beam) })
        });
        Ok(Light::Blurred(blurred.collect::<Result<_>>()?))
    }

    /// Linear red, green and blue of some rows, from the bottom. With `toned`, none exceeds 1.
    fn band(&self, rows: &Range<usize>, toned: bool) -> Result<Planes> {
        let pixels = rows.start * self.scene.image.size.width..rows.end * self.scene.image.size.width;
        let mut planes = match &self.light {
            Light::None => vec![vec![0.0; pixels.len()]; 3],
            Light::Traced(sampler) => sampler.band(rows)?.split_off(1),
            Light::Blurred(images) => images.iter().map(|image| image.data()[pixels.clone()].to_vec()).collect(),
        };
        if !self.lit.load(Ordering::Relaxed) && planes.iter().flatten().any(|light| *light > 0.0) {
            self.lit.store(true, Ordering::Relaxed);
        }
        if let (true, [red, green, blue]) = (toned && !matches!(self.light, Light::None), &mut planes[..]) {
            compress([red, green, blue]);
        }
        if let (Some((image, palette)), [red, green, blue]) = (&self.map, &mut planes[..]) {
            for (((&value, red), green), blue) in image.data()[pixels].iter().zip(red).zip(green).zip(blue) {
                // Screening adds faint light, and never passes white.
                let over = palette.light(value);
                [*red, *green, *blue] =
                    [(*red, 0), (*green, 1), (*blue, 2)].map(|(sky, part)| over[part] + sky * (1.0 - over[part]));
            }
        }
        Ok(planes)
    }

    /// Hands the picture's bytes to `sink`, a band at a time from the top.
    pub(crate) fn stream(&self, mut sink: impl FnMut(&[u8]) -> Result<()> + Send) -> Result<()> {
        let (width, bit_depth) = (self.scene.image.size.width, self.scene.picture.bit_depth);
        let line = 3 * width * usize::from(bit_depth / 8);
        let band = |rows: &Range<usize>| {
            let mut bytes = vec![0; rows.len() * line];
            for (part, plane) in self.band(rows, true)?.iter_mut().enumerate() {
                plane
                    .chunks_mut(width)
                    .zip(bytes.rchunks_mut(line))
                    .for_each(|(lights, row)| encode(lights, part, bit_depth, row));
            }
            Ok(bytes)
        };
        self.renderer.stream(self.scene, Direction::Downwards, band, |bytes| sink(&bytes))?;
        if self.map.is_none() && !self.lit.load(Ordering::Relaxed) {
            self.renderer.warn_empty(self.scene);
        }
        Ok(())
    }

    /// Linear red, green and blue before the tone curve, each row by row from the top.
    pub(crate) fn linear(&self) -> Result<Planes> {
        let (width, mut planes) = (self.scene.image.size.width, three_planes(self.scene)?);
        self.renderer.stream(
            self.scene,
            Direction::Downwards,
            |rows| self.band(rows, false),
            |band| {
                planes.iter_mut().zip(&band).for_each(|(plane, band)| plane.extend(band.rchunks(width).flatten()));
                Ok(())
            },
        )?;
        Ok(planes)
    }

    pub(crate) fn picture(&self) -> Result<Picture> {
        let (size, bit_depth) = (self.scene.image.size, self.scene.picture.bit_depth);
        let mut bytes = room(self.scene, 3 * usize::from(bit_depth / 8))?;
        self.stream(|band| {
            bytes.extend_from_slice(band);
            Ok(())
        })?;
        let mut picture = Picture::new(size.width, size.height, bit_depth, bytes)?;
        picture.scale = self.map.as_ref().map(|(image, palette)| (palette.scale, image.unit));
        picture.scene = Some(self.scene.to_toml());
        Ok(picture)
    }
}

impl Renderer {
    /// The scene's picture, with its sky and exposure. [`annotate`](crate::figure::annotate) draws its marks.
    pub fn picture(&self, scene: &Scene) -> Result<Picture> {
        self.admit(scene)?;
        Painter::new(self, scene, None)?.picture()
    }

    /// The values that the scene's picture would take for `picture.min` and `picture.max` if they were unset, or
    /// `None` if it shows nothing to choose them by. Setting the keys to these holds the exposure from frame to frame.
    pub fn automatic_levels(&self, scene: &Scene) -> Result<Option<[f64; 2]>> {
        self.admit(scene)?;
        if scene.is_true_color() {
            return Ok(Some([0.0, self.white_level(scene)?]));
        }
        let mut plain = scene.clone();
        (plain.picture.min, plain.picture.max, plain.picture.exposure) = (None, None, 0.0);
        let image = self.image(&plain)?;
        let scale = color_scale(&plain, &image)?;
        Ok(image.data().iter().any(|value| *value > 0.0).then_some([scale.min, scale.max]))
    }

    /// The intensity, in the image's unit, that is nearly white in true colour.
    fn white_level(&self, scene: &Scene) -> Result<f64> {
        let program = self.program(scene, Output::Intensity, None)?;
        let level = self.bright_level(scene, &program)?;
        // Close up, the bright gas fills much of the view and would glare.
        let level = if scene.is_near() { 2.5 * level } else { level };
        // With no gas in view, the disk's own peak stands in.
        let level = if level > 0.0 { level } else { program.uniforms.gain };
        Ok((level * self.unit_factor(scene)?).max(1e-30))
    }
}

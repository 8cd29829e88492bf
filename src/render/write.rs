//! Writing a scene, or a finished image, to files.

use std::io::{Seek, SeekFrom, Write};
use std::path::Path;

use super::image::{Made, described};
use super::paint::Painter;
use super::renderer::Renderer;
use crate::file::{Files, Output};
use crate::marks::annotate;
use crate::picture::{self, FitsRows, Image, Picture, PngRows, Stokes};
use crate::scene::{Product, Recipe, Size};
use crate::{Error, Result, Scene};

/// A JPEG stores the length of each side in 16 bits.
const LONGEST_JPEG_SIDE: usize = u16::MAX as usize;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Format {
    Png,
    Jpeg,
    Exr,
    Npy,
    Fits,
}

impl Format {
    /// The format that one of [`Renderer::EXTENSIONS`] names.
    fn named(extension: &str) -> Option<Self> {
        match extension {
            "png" => Some(Self::Png),
            "jpg" | "jpeg" => Some(Self::Jpeg),
            "exr" => Some(Self::Exr),
            "npy" => Some(Self::Npy),
            "fits" => Some(Self::Fits),
            _ => None,
        }
    }

    fn products(self) -> &'static [Product] {
        match self {
            Self::Png => &[Product::Picture, Product::BitDepth],
            Self::Jpeg => &[Product::Picture],
            Self::Exr => &[Product::LinearLight, Product::Array],
            Self::Npy => &[Product::Array],
            Self::Fits => &[Product::Array, Product::Header],
        }
    }
}

/// A path that can be written, and its format.
pub(super) struct Destination<'a> {
    path: &'a Path,
    format: Format,
}

impl<'a> Destination<'a> {
    /// Refuses paths that cannot be written, that clash, or whose format cannot hold the scene.
    pub fn check_all(paths: &'a [impl AsRef<Path>], scene: &Scene) -> Result<Vec<Self>> {
        let mut files = Files::new();
        if !paths.is_empty() {
            scene.add_inputs(&mut files)?;
        }
        let formats = files.write_all("-o", paths, Renderer::EXTENSIONS)?.into_iter().filter_map(Format::named);
        let destinations: Vec<_> =
            paths.iter().zip(formats).map(|(path, format)| Self { path: path.as_ref(), format }).collect();
        let size = scene.image.size;
        let has_jpeg = destinations.iter().any(|destination| destination.format == Format::Jpeg);
        if has_jpeg && size.width.max(size.height) > LONGEST_JPEG_SIDE {
            return Err(Error::input(format!(
                "image.size is {size}; a JPEG has at most {LONGEST_JPEG_SIDE} pixels a side"
            )));
        }
        Ok(destinations)
    }

    pub fn has_colors(&self) -> bool {
        matches!(self.format, Format::Png | Format::Jpeg | Format::Exr)
    }

    /// Whether the scene's image must be whole on the host to write these. It need not be for pictures, nor for a lone
    /// array with no blur, which is written as it is traced. `is_painted` says whether a colour scale needs it too.
    pub fn need_whole_image(all: &[Self], scene: &Scene, is_painted: bool) -> Result<bool> {
        let has_values = |format: &Format| !matches!(format, Format::Png | Format::Jpeg);
        let arrays: Vec<_> = all.iter().map(|one| one.format).filter(has_values).collect();
        Ok(match arrays[..] {
            [] => false,
            [Format::Fits] if scene.is_polarised() => true,
            [Format::Npy | Format::Fits] => {
                is_painted || scene.image.quantity.needs_polarisation() || scene.blur()?.is_some()
            }
            _ => true,
        })
    }
}

impl Renderer {
    /// The extensions that [`save`](Self::save) writes.
    pub const EXTENSIONS: &[&str] = &["png", "npy", "fits", "exr", "jpg", "jpeg"];

    /// What files with these [`EXTENSIONS`](Self::EXTENSIONS) make of a scene.
    pub(crate) fn products_of(extensions: &[impl AsRef<str>]) -> Vec<Product> {
        let formats = extensions.iter().filter_map(|extension| Format::named(extension.as_ref()));
        formats.flat_map(Format::products).copied().collect()
    }

    /// Saves what a user has asked for, warns of the settings that these files make no use of, and gives the size of
    /// what was written. A scene is rendered as by [`save`](Self::save). An image that carries no scene is turned,
    /// scaled, blurred and drawn as it is.
    pub fn save_recipe(&self, recipe: &Recipe, paths: &[impl AsRef<Path>]) -> Result<Size> {
        let products = Self::products_of(&recipe.files_for_update()?.write_all("-o", paths, Self::EXTENSIONS)?);
        if recipe.holds_scene() || !recipe.holds_image() {
            let scene = recipe.scene()?;
            recipe.review([&scene], &products, self.context());
            if let Some(path) = recipe.path().filter(|_| recipe.holds_image()) {
                self.context().note(format_args!("{} carries its scene, which is traced again", path.display()));
            }
            return self.save(&scene, paths).map(|()| scene.image.size);
        }
        let retouched = recipe.retouched(self.context())?;
        let look = &retouched.look;
        look.validate()?;
        Destination::check_all(paths, look)?;
        recipe.review([look], &products, self.context());
        retouched.warn_of_second_blur("the image", self.context())?;
        self.save_finished(look, retouched.blurred(self.context())?, paths).map(|()| look.image.size)
    }

    /// The picture that [`save_recipe`](Self::save_recipe) would write as a PNG, with its marks.
    pub fn picture_of_recipe(&self, recipe: &Recipe) -> Result<Picture> {
        let (scene, mut picture) = if recipe.holds_scene() || !recipe.holds_image() {
            let scene = recipe.scene()?.with_fixed_field()?.into_owned();
            let picture = self.picture(&scene)?;
            (scene, picture)
        } else {
            let look = recipe.retouched(&self.context().unheard())?.look;
            let picture = self.paint(&look, &recipe.image(self.context())?)?;
            (look, picture)
        };
        annotate(&mut picture, &scene).map(|()| picture)
    }

    /// Saves a finished image, for which the valid scene `look` stands in.
    pub(crate) fn save_finished(&self, look: &Scene, image: Image, paths: &[impl AsRef<Path>]) -> Result<()> {
        let made = Made::finished(look, image);
        let writer = Writer { renderer: self, scene: look, made: &made, stores_scene: false };
        writer.write_all(&Destination::check_all(paths, look)?)
    }

    /// The picture of such an image.
    pub(crate) fn paint(&self, look: &Scene, image: &Image) -> Result<Picture> {
        Painter::new(self, look, &Made::finished(look, image.clone()))?.picture()
    }
}

/// Writes one valid scene in any number of formats.
pub(super) struct Writer<'a> {
    renderer: &'a Renderer,
    scene: &'a Scene,
    /// The scene's image, if the destinations [need](Destination::need_whole_image) it.
    made: &'a Made,
    /// Whether the files carry the scene. One that only stands in for a finished image would not make it again.
    stores_scene: bool,
}

impl<'a> Writer<'a> {
    pub fn of_scene(renderer: &'a Renderer, scene: &'a Scene, made: &'a Made) -> Self {
        Self { renderer, scene, made, stores_scene: true }
    }

    pub fn write_all(&self, destinations: &[Destination]) -> Result<()> {
        let mut outputs = Vec::new();
        for Destination { path, format } in destinations {
            let mut output = Output::create(path)?;
            let stored = self.stores_scene.then(|| self.scene.for_storing_at(path).to_toml());
            match format {
                Format::Png => self.write_png(stored, &mut output)?,
                Format::Jpeg => self.write_jpeg(&mut output)?,
                Format::Exr => self.write_exr(stored, &mut output)?,
                Format::Npy => self.write_npy(&mut output)?,
                Format::Fits => self.write_fits(stored, &mut output)?,
            }
            outputs.push(output);
        }
        Output::commit_all(outputs)
    }

    fn whole_image(&self) -> Result<&Image> {
        self.made.image.as_ref().ok_or_else(|| Error::Failed("this format needs the whole image".into()))
    }

    fn marked_picture(&self, bit_depth: u8) -> Result<Picture> {
        let mut scene = self.scene.clone();
        scene.picture.bit_depth = bit_depth;
        let mut picture = Painter::new(self.renderer, &scene, self.made)?.picture()?;
        annotate(&mut picture, &scene).map(|()| picture)
    }

    fn write_jpeg(&self, output: &mut Output) -> Result<()> {
        self.marked_picture(8)?.write_jpeg(output).map_err(|error| Error::write(output.path(), error))
    }

    fn write_png(&self, stored: Option<String>, output: &mut Output) -> Result<()> {
        let path = output.path().to_owned();
        let failed = |error| Error::write(&path, error);
        let style = &self.scene.picture;
        if self.scene.has_marks() {
            let mut picture = self.marked_picture(style.bit_depth)?;
            picture.scene = stored;
            return picture.write_png(output).map_err(failed);
        }
        // With nothing to draw over it, the picture is compressed band by band and is never whole in memory.
        let painter = Painter::new(self.renderer, self.scene, self.made)?;
        let Size { width, height } = self.scene.image.size;
        let mut png = PngRows::start(output, [width, height], style.bit_depth, stored.as_deref()).map_err(failed)?;
        let mut rows = png.rows().map_err(failed)?;
        painter.stream(|bytes| rows.write_all(bytes).map_err(failed))?;
        rows.finish().map_err(|error| failed(error.into()))?;
        png.finish().map_err(failed)
    }

    /// Writes the picture in linear light as R, G and B, and the image's own values in a channel named for the quantity.
    /// Any Stokes Q, U and V are in channels of those names.
    fn write_exr(&self, stored: Option<String>, output: &mut Output) -> Result<()> {
        let image = self.whole_image()?;
        let from_the_top = |plane: &[f32]| plane.rchunks(image.width()).flatten().copied().collect();
        let mut channels: Vec<_> =
            ["R", "G", "B"].into_iter().zip(Painter::linear(self.renderer, self.scene, self.made)?).collect();
        channels.extend(
            [self.scene.image.quantity.name(), "Q", "U", "V"].into_iter().zip(image.planes().map(from_the_top)),
        );
        let written = picture::write_exr(output, [image.width(), image.height()], channels, stored.as_deref());
        written.map_err(|error| Error::write(output.path(), error))
    }

    fn write_fits(&self, stored: Option<String>, output: &mut Output) -> Result<()> {
        let path = output.path().to_owned();
        let failed = |error| Error::write(&path, error);
        let Some(image) = &self.made.image else {
            let mut like = described(self.scene, [1, 1], vec![0.0])?;
            like.scene = stored;
            let Size { width, height } = self.scene.image.size;
            let mut rows = FitsRows::start(output, &like, [width, height]).map_err(failed)?;
            self.renderer.stream_image(self.scene, |planes| rows.add(&planes[0]).map_err(failed))?;
            return rows.finish().map_err(failed);
        };
        // The image is copied only in the rare case that the scene to store is not the one that it carries.
        let changed = (image.scene != stored).then(|| {
            let mut copy = image.clone();
            copy.scene = stored;
            copy
        });
        changed.as_ref().unwrap_or(image).write_fits(output).map_err(failed)
    }

    fn write_npy(&self, output: &mut Output) -> Result<()> {
        let path = output.path().to_owned();
        let failed = |error| Error::write(&path, error);
        if let Some(image) = &self.made.image {
            return image.write_stokes_npy(output).map_err(failed);
        }
        let Size { width, height } = self.scene.image.size;
        let planes = if self.scene.has_stokes_planes() { Stokes::ALL.len() } else { 1 };
        picture::write_npy_header(output, planes, [width, height]).map_err(failed)?;
        // Each plane's rows go to its own part of the file.
        let plane_bytes = (size_of::<f32>() * width * height) as u64;
        let mut place = output.stream_position().map_err(failed)?;
        self.renderer.stream_image(self.scene, |band| {
            for (values, plane) in band.iter().zip(0..planes as u64) {
                output.seek(SeekFrom::Start(place + plane * plane_bytes)).map_err(failed)?;
                picture::write_npy_values(output, values).map_err(failed)?;
            }
            place += size_of_val(&band[0][..]) as u64;
            Ok(())
        })
    }
}

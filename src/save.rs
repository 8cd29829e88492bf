//! Rendering a scene, or drawing a finished image, straight to files.

use std::io::Write;
use std::path::Path;

use crate::file::{Files, Output};
use crate::picture::{self, Image, Picture, PngRows};
use crate::render::Painter;
use crate::scene::{Product, Recipe, Size};
use crate::{Error, Renderer, Result, Scene};

/// A JPEG stores the length of each side in 16 bits.
const LONGEST_JPEG_SIDE: usize = u16::MAX as usize;

impl Renderer {
    /// The extensions that [`save`](Self::save) writes.
    pub const EXTENSIONS: &[&str] = &["png", "npy", "fits", "exr", "jpg", "jpeg"];

    /// Renders a scene to each of `paths`, in the format that its extension names. Every path is checked before a ray
    /// is traced, and no file appears until all are complete. Where it can, it writes rows as they are made.
    pub fn save(&self, scene: &Scene, paths: &[impl AsRef<Path>]) -> Result<()> {
        self.admit(scene)?;
        let mut files = Files::new();
        scene.add_inputs(&mut files)?;
        let formats = files.write_all("-o", paths, Self::EXTENSIONS)?;
        check_size(scene.image.size, &formats)?;
        if formats.iter().any(|format| !["npy", "fits"].contains(format)) {
            self.panorama(scene)?;
        }
        let uses_image = |format: &&&str| !(is_picture(format) && scene.is_true_color());
        let image = match formats.iter().filter(uses_image).collect::<Vec<_>>()[..] {
            [] => None,
            // A lone array with no blur is written as it is traced, and is never whole in memory.
            [&"npy"] if scene.blur()?.is_none() => None,
            _ => Some(self.image(scene)?),
        };
        self.save_with(scene, image, paths.iter().map(AsRef::as_ref).zip(formats))
    }

    /// Saves what a user has asked for, warns of the settings that these files make no use of, and gives the size of
    /// what was written. A scene is rendered as by [`save`](Self::save). An image that carries no scene is turned,
    /// scaled, blurred and drawn as it is.
    pub fn save_recipe(&self, recipe: &Recipe, paths: &[impl AsRef<Path>]) -> Result<Size> {
        let formats = recipe.files_for_update()?.write_all("-o", paths, Self::EXTENSIONS)?;
        let products: Vec<Product> =
            formats.iter().flat_map(|format| Product::in_image_file(format)).copied().collect();
        if recipe.holds_scene() || !recipe.holds_image() {
            let scene = recipe.scene()?;
            recipe.review([&scene], &products, self.context());
            return self.save(&scene, paths).map(|()| scene.image.size);
        }
        let retouched = recipe.retouched(self.context())?;
        let look = &retouched.look;
        look.validate()?;
        check_size(look.image.size, &formats)?;
        recipe.review([look], &products, self.context());
        let writer = Writer { renderer: self, scene: look, image: Some(retouched.blurred()?), stores_scene: false };
        writer.write_all(paths.iter().map(AsRef::as_ref).zip(formats)).map(|()| look.image.size)
    }

    /// Writes a valid scene to each path in its format, from the scene's `image` if that has been rendered.
    pub(crate) fn save_with<'a>(
        &self,
        scene: &Scene,
        image: Option<Image>,
        files: impl Iterator<Item = (&'a Path, &'a str)>,
    ) -> Result<()> {
        Writer { renderer: self, scene, image, stores_scene: true }.write_all(files)
    }
}

fn is_picture(format: &str) -> bool {
    Product::in_image_file(format).contains(&Product::Picture)
}

fn check_size(size: Size, formats: &[&str]) -> Result<()> {
    if formats.iter().any(|format| format.starts_with("jp")) && size.width.max(size.height) > LONGEST_JPEG_SIDE {
        return Err(Error::input(format!(
            "image.size is {size}; a JPEG has at most {LONGEST_JPEG_SIDE} pixels a side"
        )));
    }
    Ok(())
}

/// Writes one scene in any number of formats.
struct Writer<'a> {
    renderer: &'a Renderer,
    scene: &'a Scene,
    /// The scene's image, unless every format can be written as its rays are traced.
    image: Option<Image>,
    /// Whether the files carry the scene. One that only stands in for a finished image would not make it again.
    stores_scene: bool,
}

impl Writer<'_> {
    fn write_all<'a>(mut self, files: impl Iterator<Item = (&'a Path, &'a str)>) -> Result<()> {
        let mut outputs = Vec::new();
        for (path, format) in files {
            let mut output = Output::create(path)?;
            let stored = self.stores_scene.then(|| self.scene.for_storing_at(path).to_toml());
            match format {
                "png" => self.write_png(stored, &mut output)?,
                "exr" => self.write_exr(stored, &mut output)?,
                "fits" => self.write_fits(stored, &mut output)?,
                "npy" => self.write_npy(&mut output)?,
                _ => self.write_jpeg(&mut output)?,
            }
            outputs.push(output);
        }
        Output::commit_all(outputs)
    }

    fn painter(&self) -> Result<Painter<'_>> {
        Painter::new(self.renderer, self.scene, self.image.as_ref())
    }

    /// The image, which is rendered now if it has not been.
    fn image(&mut self) -> Result<&mut Image> {
        let image = self.image.take().map_or_else(|| self.renderer.image(self.scene), Ok)?;
        Ok(self.image.insert(image))
    }

    fn marked_picture(&self, bit_depth: u8) -> Result<Picture> {
        let mut scene = self.scene.clone();
        scene.picture.bit_depth = bit_depth;
        let mut picture = Painter::new(self.renderer, &scene, self.image.as_ref())?.picture()?;
        crate::figure::annotate(&mut picture, &scene).map(|()| picture)
    }

    fn write_jpeg(&self, output: &mut Output) -> Result<()> {
        self.marked_picture(8)?.write_jpeg(output).map_err(|error| Error::write(output.path(), error))
    }

    fn write_png(&self, stored: Option<String>, output: &mut Output) -> Result<()> {
        let path = output.path().to_owned();
        let failed = |error| Error::write(&path, error);
        let style = &self.scene.picture;
        if style.has_marks() {
            let mut picture = self.marked_picture(style.bit_depth)?;
            picture.scene = stored;
            return picture.write_png(output).map_err(failed);
        }
        // With nothing to draw over it, the picture is compressed band by band and is never whole in memory.
        let painter = self.painter()?;
        let Size { width, height } = self.scene.image.size;
        let mut png = PngRows::start(output, [width, height], style.bit_depth, stored.as_deref()).map_err(failed)?;
        let mut rows = png.rows().map_err(failed)?;
        painter.stream(|bytes| rows.write_all(bytes).map_err(failed))?;
        rows.finish().map_err(|error| failed(error.into()))?;
        png.finish().map_err(failed)
    }

    /// Writes the picture in linear light as R, G and B, and the image's own values in a channel named for the quantity.
    fn write_exr(&mut self, stored: Option<String>, output: &mut Output) -> Result<()> {
        let image = self.image()?;
        let size = [image.width(), image.height()];
        let from_the_top = image.data().rchunks(image.width()).flatten().copied().collect();
        let mut channels: Vec<_> = ["R", "G", "B"].into_iter().zip(self.painter()?.linear()?).collect();
        channels.push((self.scene.image.quantity.name(), from_the_top));
        picture::write_exr(output, size, channels, stored.as_deref())
            .map_err(|error| Error::write(output.path(), error))
    }

    fn write_fits(&mut self, stored: Option<String>, output: &mut Output) -> Result<()> {
        let image = self.image()?;
        image.scene = stored;
        image.write_fits(output).map_err(|error| Error::write(output.path(), error))
    }

    fn write_npy(&self, output: &mut Output) -> Result<()> {
        let path = output.path().to_owned();
        let failed = |error| Error::write(&path, error);
        if let Some(image) = &self.image {
            return image.write_npy(output).map_err(failed);
        }
        let Size { width, height } = self.scene.image.size;
        picture::write_npy_header(output, [width, height]).map_err(failed)?;
        self.renderer.stream_image(self.scene, |values| picture::write_npy_values(output, values).map_err(failed))
    }
}

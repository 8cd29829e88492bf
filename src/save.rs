//! Rendering a scene straight to files.

use std::io::Write;
use std::path::Path;

use crate::file::{Output, check_output};
use crate::picture::{self, Image, PngRows};
use crate::render::Painter;
use crate::{Error, Renderer, Result, Scene};

impl Renderer {
    /// The extensions that [`save`](Self::save) writes.
    pub const EXTENSIONS: &[&str] = &["png", "npy", "fits", "exr"];

    /// Renders a scene to each of `paths`, in the format that its extension names. Every path is checked before a ray
    /// is traced, and no file appears until all are complete. Where it can, it writes rows as they are made.
    pub fn save(&self, scene: &Scene, paths: &[impl AsRef<Path>]) -> Result<()> {
        self.admit(scene)?;
        let formats =
            paths.iter().map(|path| check_output(path.as_ref(), Self::EXTENSIONS)).collect::<Result<Vec<_>>>()?;
        if formats.iter().any(|format| ["png", "exr"].contains(format)) {
            self.panorama(scene)?;
        }
        let uses_image = |format: &&&str| **format != "png" || !scene.is_true_color();
        let image = match formats.iter().filter(uses_image).collect::<Vec<_>>()[..] {
            [] => None,
            [&"npy"] if scene.blur()?.is_none() => None,
            _ => Some(self.image(scene)?),
        };
        self.save_with(scene, image.as_ref(), paths.iter().map(AsRef::as_ref).zip(formats))
    }

    /// Writes a valid scene to each path in its format, from the scene's `image` if that has been rendered.
    pub(crate) fn save_with<'a>(
        &self,
        scene: &Scene,
        image: Option<&Image>,
        files: impl Iterator<Item = (&'a Path, &'a str)>,
    ) -> Result<()> {
        let mut outputs = Vec::new();
        for (path, format) in files {
            let (mut output, failed) = (Output::create(path)?, |error| Error::write(path, error));
            match (format, image) {
                ("png", image) => self.save_png(scene, image, &mut output)?,
                ("fits", Some(image)) => image.write_fits(&mut output).map_err(failed)?,
                ("exr", Some(image)) => self.save_exr(scene, image, &mut output)?,
                (_, Some(image)) => image.write_npy(&mut output).map_err(failed)?,
                (_, None) => {
                    picture::write_npy_header(&mut output, [scene.image.size.width, scene.image.size.height])
                        .map_err(failed)?;
                    self.stream_image(scene, |values| picture::write_npy_values(&mut output, values).map_err(failed))?;
                }
            }
            output.flush().map_err(failed)?;
            outputs.push(output);
        }
        outputs.into_iter().try_for_each(Output::commit)
    }

    fn save_png(&self, scene: &Scene, image: Option<&Image>, output: &mut Output) -> Result<()> {
        let (painter, path, style) = (Painter::new(self, scene, image)?, output.path().to_owned(), &scene.picture);
        let failed = |error| Error::write(&path, error);
        if style.edge || style.scale_bar || style.beam_circle || style.compass || style.colorbar {
            let mut picture = painter.picture()?;
            crate::figure::annotate(&mut picture, scene)?;
            return picture.write_png(output).map_err(failed);
        }
        let size = [scene.image.size.width, scene.image.size.height];
        let mut png = PngRows::start(output, size, style.bit_depth, Some(&scene.to_toml())).map_err(failed)?;
        let mut rows = png.rows().map_err(failed)?;
        painter.stream(|bytes| rows.write_all(bytes).map_err(failed))?;
        rows.finish().map_err(|error| failed(error.into()))?;
        png.finish().map_err(failed)
    }

    /// The picture in linear light as R, G and B, and the image's own values in a channel named for the quantity.
    fn save_exr(&self, scene: &Scene, image: &Image, output: &mut Output) -> Result<()> {
        let mut channels: Vec<_> =
            ["R", "G", "B"].into_iter().zip(Painter::new(self, scene, Some(image))?.linear()?).collect();
        channels.push((scene.image.quantity.name(), image.data().rchunks(image.width()).flatten().copied().collect()));
        let written = picture::write_exr(output, [image.width(), image.height()], channels, &scene.to_toml());
        written.map_err(|error| Error::write(output.path(), error))
    }
}

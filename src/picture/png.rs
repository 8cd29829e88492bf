//! Finished pictures, and PNG files that carry their scene.

use std::borrow::Cow;
use std::io::{self, Write};

use super::{ColorScale, ValueUnit, Weave};
use crate::{Error, Result};

/// The keyword of the text chunk that holds a scene's TOML.
const SCENE_KEYWORD: &str = "gullstrand-scene";
pub(crate) const PNG_SIGNATURE: &[u8] = b"\x89PNG";

/// A picture ready to show, in sRGB.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Picture {
    width: usize,
    height: usize,
    bit_depth: u8,
    bytes: Vec<u8>,
    /// What the colours mean, and the unit of its values, unless the picture is in true colour.
    pub scale: Option<(ColorScale, ValueUnit)>,
    /// The TOML of the scene that made the picture, if one did.
    pub scene: Option<String>,
    /// The ticks or lines of its polarisation, which are drawn with its other marks.
    pub(crate) weave: Option<Weave>,
}

impl Picture {
    /// A picture of `bytes`, laid out as [`bytes`](Self::bytes) says.
    pub fn new(width: usize, height: usize, bit_depth: u8, bytes: Vec<u8>) -> Result<Self> {
        let length = width.checked_mul(height).and_then(|pixels| pixels.checked_mul(3 * usize::from(bit_depth / 8)));
        if ![8, 16].contains(&bit_depth) || bytes.is_empty() || length != Some(bytes.len()) {
            let count = bytes.len();
            return Err(Error::input(format!("{count} bytes do not fill {width} × {height} pixels of 8 or 16 bits")));
        }
        Ok(Self { width, height, bit_depth, bytes, scale: None, scene: None, weave: None })
    }

    /// The number of columns.
    pub fn width(&self) -> usize {
        self.width
    }

    /// The number of rows.
    pub fn height(&self) -> usize {
        self.height
    }

    /// The bits in each of red, green and blue: 8 or 16.
    pub fn bit_depth(&self) -> u8 {
        self.bit_depth
    }

    /// Red, green and blue of each pixel, row by row from the top. 16-bit values are big-endian.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The same, to draw on.
    pub fn bytes_mut(&mut self) -> &mut [u8] {
        &mut self.bytes
    }

    /// The bytes in 8 bits a colour, for the formats that have no more.
    pub(crate) fn eight_bit_bytes(&self) -> Cow<'_, [u8]> {
        match self.bit_depth {
            8 => self.bytes().into(),
            // The high byte of each value comes first.
            _ => self.bytes.iter().step_by(2).copied().collect(),
        }
    }

    /// Writes the picture as a JPEG, which carries no scene.
    pub(crate) fn write_jpeg(&self, output: &mut impl Write) -> io::Result<()> {
        /// Out of 100. Below this, blocks show in the smooth glow of the gas.
        const QUALITY: u8 = 95;
        let mut encoder = image::codecs::jpeg::JpegEncoder::new_with_quality(output, QUALITY);
        let [width, height] = [self.width, self.height].map(|side| side as u32);
        encoder.encode(&self.eight_bit_bytes(), width, height, image::ExtendedColorType::Rgb8).map_err(io::Error::other)
    }

    /// Writes the picture as a PNG, with its scene.
    pub fn write_png(&self, output: &mut impl Write) -> io::Result<()> {
        let mut png = PngRows::start(output, [self.width, self.height], self.bit_depth, self.scene.as_deref())?;
        let mut rows = png.rows()?;
        rows.write_all(&self.bytes)?;
        rows.finish()?;
        png.finish()
    }
}

/// A PNG that is written as its rows arrive.
pub(crate) struct PngRows<W: Write>(png::Writer<W>);

impl<W: Write> PngRows<W> {
    pub(crate) fn start(
        output: W,
        [width, height]: [usize; 2],
        bit_depth: u8,
        scene: Option<&str>,
    ) -> io::Result<Self> {
        let mut encoder = png::Encoder::new(output, width as u32, height as u32);
        encoder.set_color(png::ColorType::Rgb);
        encoder.set_depth(if bit_depth == 16 { png::BitDepth::Sixteen } else { png::BitDepth::Eight });
        encoder.set_source_srgb(png::SrgbRenderingIntent::Perceptual);
        // Thorough compression would take several times as long as the rays of a large picture.
        let small = width * height <= 1 << 20;
        encoder.set_compression(if small { png::Compression::Balanced } else { png::Compression::Fast });
        if let Some(scene) = scene {
            encoder.add_itxt_chunk(SCENE_KEYWORD.into(), scene.into())?;
        }
        Ok(Self(encoder.write_header()?))
    }

    /// Takes the picture's bytes, and must then be finished.
    pub(crate) fn rows(&mut self) -> io::Result<png::StreamWriter<'_, W>> {
        Ok(self.0.stream_writer_with_size(1 << 18)?)
    }

    pub(crate) fn finish(self) -> io::Result<()> {
        Ok(self.0.finish()?)
    }
}

/// The TOML of the scene that a PNG carries.
pub(crate) fn png_scene(bytes: &[u8]) -> Result<Option<String>> {
    let damaged = |error: png::DecodingError| Error::input(format!("the PNG is damaged: {error}"));
    let reader = png::Decoder::new(io::Cursor::new(bytes)).read_info().map_err(damaged)?;
    let chunk = reader.info().utf8_text.iter().find(|chunk| chunk.keyword == SCENE_KEYWORD);
    chunk.map(|chunk| chunk.get_text().map_err(damaged)).transpose()
}

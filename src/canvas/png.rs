//! A figure as anti-aliased pixels.

use std::io::{self, Write};

use ab_glyph::{Font, OutlineCurve};
use image::imageops::{self, FilterType};
use tiny_skia::{
    FillRule, IntSize, LineJoin, Mask, Paint, Path, PathBuilder, Pixmap, PixmapPaint, StrokeDash, Transform,
};

use super::marks::{Figure, Layer, Mark, Raster};
use super::style::{Color, Dashes, FONT, PlacedGlyph, Stroke, Text, typeset};

/// A PNG has this many pixels along one px, which is enough for print.
const RESOLUTION: f64 = 2.0;

/// Marks are drawn on a clear sheet, which is then blended over the picture. A sheet as large as a huge picture would
/// double its memory, so the work is done in bands of about this many pixels.
const BAND_PIXELS: usize = 1 << 22;

/// A figure with more bytes than this is compressed quickly. Plots have fewer, and sheets of pictures have more.
const LARGE_BYTES: usize = 1 << 23;

impl Figure {
    pub(super) fn write_png(&self, output: impl Write) -> io::Result<()> {
        let columns = pixels_along(self.width, RESOLUTION);
        let rows = pixels_along(self.height, RESOLUTION);
        let mut rgb = vec![u8::MAX; columns * rows * 3];
        self.paint_over(&mut rgb, 8, RESOLUTION);
        encode(output, columns as u32, rows as u32, &rgb)
    }

    /// Draws the figure over RGB pixels of 8 or 16 bits, top row first, `resolution` of them to a px.
    pub(crate) fn paint_over(&self, rgb: &mut [u8], bit_depth: u8, resolution: f64) {
        let columns = pixels_along(self.width, resolution).max(1);
        let sample_bytes = usize::from(bit_depth / 8);
        let row_bytes = columns * 3 * sample_bytes;
        let band_rows = BAND_PIXELS.div_ceil(columns);
        for (index, band) in rgb.chunks_mut(band_rows * row_bytes).enumerate() {
            let first_row = index * band_rows;
            let to_pixels =
                Transform::from_scale(resolution as f32, resolution as f32).post_translate(0.0, -(first_row as f32));
            if let Some(sheet) = self.rasterise(columns as u32, (band.len() / row_bytes) as u32, to_pixels) {
                blend(&sheet, band, sample_bytes);
            }
        }
    }

    /// Draws the marks on a clear sheet, or gives `None` if it has no extent. `to_pixels` takes px to the sheet's pixels.
    fn rasterise(&self, columns: u32, rows: u32, to_pixels: Transform) -> Option<Pixmap> {
        let mut sheet = Pixmap::new(columns, rows)?;
        for Layer { clip, marks } in &self.layers {
            // A mask is slow, and a layer that covers the whole figure needs none.
            let mut mask = None;
            if *clip != self.area() {
                let mask = mask.insert(Mask::new(columns, rows)?);
                let anti_alias = false;
                mask.fill_path(&polyline(&clip.corners())?, FillRule::Winding, anti_alias, to_pixels);
            }
            let mut painter = Painter { sheet: &mut sheet, to_pixels, mask: mask.as_ref() };
            for mark in marks {
                painter.draw(mark);
            }
        }
        Some(sheet)
    }
}

/// The whole pixels in a `length` in px.
fn pixels_along(length: f64, resolution: f64) -> usize {
    (length * resolution).round() as usize
}

/// Writes 8-bit RGB pixels as a PNG file.
pub(super) fn encode(output: impl Write, width: u32, height: u32, rgb: &[u8]) -> io::Result<()> {
    let mut encoder = png::Encoder::new(output, width, height);
    encoder.set_color(png::ColorType::Rgb);
    // Thorough compression of a large sheet would take longer than its pictures did.
    if rgb.len() > LARGE_BYTES {
        encoder.set_compression(png::Compression::Fast);
    }
    let mut writer = encoder.write_header()?;
    writer.write_image_data(rgb)?;
    Ok(writer.finish()?)
}

/// Lays `sheet` over `rgb`, in which each of a pixel's three samples has `sample_bytes` bytes, the highest first.
fn blend(sheet: &Pixmap, rgb: &mut [u8], sample_bytes: usize) {
    let white: u32 = (1 << (8 * sample_bytes)) - 1;
    let (sheet_pixels, _) = sheet.data().as_chunks::<4>();
    for (under, &[red, green, blue, alpha]) in rgb.chunks_exact_mut(3 * sample_bytes).zip(sheet_pixels) {
        if alpha == 0 {
            continue;
        }
        if let (u8::MAX, Ok(under)) = (alpha, <&mut [u8; 3]>::try_from(&mut *under)) {
            *under = [red, green, blue];
            continue;
        }
        for (sample, over) in under.chunks_exact_mut(sample_bytes).zip([red, green, blue]) {
            let old = sample.iter().fold(0, |code, &byte| code << 8 | u32::from(byte));
            // The sheet's colours are already multiplied by their alpha. Adding 127 rounds the quotient to the nearest.
            let new = (u32::from(over) * white + old * u32::from(255 - alpha) + 127) / 255;
            sample.copy_from_slice(&new.min(white).to_be_bytes()[size_of::<u32>() - sample_bytes..]);
        }
    }
}

/// What draws the marks of one layer. Each method gives `None` if its mark has no extent, and so leaves no trace.
struct Painter<'a> {
    sheet: &'a mut Pixmap,
    to_pixels: Transform,
    mask: Option<&'a Mask>,
}

impl Painter<'_> {
    fn draw(&mut self, mark: &Mark) -> Option<()> {
        match mark {
            Mark::Line { points, stroke } => self.stroke(&polyline(points)?, *stroke),
            Mark::Polygon { points, color } => self.fill(&polyline(points)?, *color, self.to_pixels),
            Mark::Dot { centre: [x, y], radius, color } => {
                self.fill(&PathBuilder::from_circle(*x as f32, *y as f32, *radius as f32)?, *color, self.to_pixels);
            }
            Mark::Text { text, at, style } => self.text(text, *at, *style)?,
            Mark::Raster(raster) => self.raster(raster)?,
        }
        Some(())
    }

    fn fill(&mut self, path: &Path, color: Color, transform: Transform) {
        self.sheet.fill_path(path, &paint(color), FillRule::Winding, transform, self.mask);
    }

    fn stroke(&mut self, path: &Path, stroke: Stroke) {
        let pen = tiny_skia::Stroke {
            width: stroke.width as f32,
            line_join: LineJoin::Round,
            dash: stroke.dashes().and_then(|Dashes { dash, gap }| StrokeDash::new(vec![dash as f32, gap as f32], 0.0)),
            ..Default::default()
        };
        self.sheet.stroke_path(path, &paint(stroke.color), &pen, self.to_pixels, self.mask);
    }

    fn text(&mut self, text: &str, [x, y]: [f64; 2], style: Text) -> Option<()> {
        // The steps act from the last to the first: the outline is scaled to px and flipped, aligned, turned and placed.
        let transform = self
            .to_pixels
            .pre_translate(x as f32, y as f32)
            .pre_rotate(if style.is_vertical { -90.0 } else { 0.0 })
            .pre_translate((-style.align_x * style.width(text)) as f32, style.baseline() as f32)
            .pre_scale(style.scale() as f32, -style.scale() as f32);
        self.fill(&lettering(text)?, style.color, transform);
        Some(())
    }

    fn raster(&mut self, Raster { columns, rows, rgb, area }: &Raster) -> Option<()> {
        // The edges are put on whole pixels, so that they are sharp.
        let [left, top, right, bottom] =
            [area.left, area.top, area.right(), area.bottom()].map(|edge| (edge as f32 * self.to_pixels.sx).round());
        let width = right - left;
        let height = bottom - top;

        // Shrinking must average, or thin rings break up. Enlarging shows the pixels as they are.
        let mut source = image::RgbImage::from_raw(*columns, *rows, rgb.clone())?;
        let size = IntSize::from_wh((*columns).min(width as u32), (*rows).min(height as u32))?;
        if size.dimensions() != source.dimensions() {
            source = imageops::resize(&source, size.width(), size.height(), FilterType::Triangle);
        }

        let rgba = source.pixels().flat_map(|&image::Rgb([red, green, blue])| [red, green, blue, u8::MAX]).collect();
        let stretch = Transform::from_translate(left, top + self.to_pixels.ty)
            .pre_scale(width / size.width() as f32, height / size.height() as f32);
        self.sheet.draw_pixmap(
            0,
            0,
            Pixmap::from_vec(rgba, size)?.as_ref(),
            &PixmapPaint::default(),
            stretch,
            self.mask,
        );
        Some(())
    }
}

fn paint(Color { rgb: [red, green, blue], opacity }: Color) -> Paint<'static> {
    let mut paint = Paint::default();
    paint.set_color_rgba8(red, green, blue, (opacity * 255.0).round() as u8);
    paint
}

fn polyline(points: &[[f64; 2]]) -> Option<Path> {
    let (&[x, y], rest) = points.split_first()?;
    let mut path = PathBuilder::new();
    path.move_to(x as f32, y as f32);
    for &[x, y] in rest {
        path.line_to(x as f32, y as f32);
    }
    path.finish()
}

/// The outline of `text`, in the font's units with y upwards.
fn lettering(text: &str) -> Option<Path> {
    let mut path = PathBuilder::new();
    for PlacedGlyph { id, offset } in typeset(text).glyphs {
        let mut pen = None;
        for curve in FONT.outline(id).map_or_default(|outline| outline.curves) {
            let (OutlineCurve::Line(from, to) | OutlineCurve::Quad(from, _, to) | OutlineCurve::Cubic(from, _, _, to)) =
                curve;
            // A curve that does not start where the last one ended begins a new contour, such as the hole in an o.
            if pen != Some(from) {
                path.move_to(offset + from.x, from.y);
            }
            pen = Some(to);
            match curve {
                OutlineCurve::Line(..) => path.line_to(offset + to.x, to.y),
                OutlineCurve::Quad(_, a, _) => path.quad_to(offset + a.x, a.y, offset + to.x, to.y),
                OutlineCurve::Cubic(_, a, b, _) => {
                    path.cubic_to(offset + a.x, a.y, offset + b.x, b.y, offset + to.x, to.y);
                }
            }
        }
    }
    path.finish()
}

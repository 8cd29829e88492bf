//! A figure as anti-aliased pixels.

use std::io::{self, Write};

use ab_glyph::{Font, OutlineCurve};
use image::imageops::{self, FilterType};
use tiny_skia::{
    FillRule, IntSize, LineJoin, Mask, Paint, Path, PathBuilder, Pixmap, PixmapPaint, StrokeDash, Transform,
};

use super::style::{FONT, glyphs};
use super::{Area, Color, Figure, Mark};

/// A PNG's pixels in one px: enough for print.
const RESOLUTION: f64 = 2.0;

/// The pixels that are drawn at a time over a picture, however large it is.
const BAND: usize = 1 << 22;

impl Figure {
    pub(super) fn write_png(&self, output: impl Write) -> io::Result<()> {
        let [width, height] = self.size(RESOLUTION);
        let mut rgb = vec![255; width * height * 3];
        self.paint_over(&mut rgb, 8, RESOLUTION);
        encode(output, width as u32, height as u32, &rgb)
    }

    /// Draws the figure over RGB pixels of 8 or 16 bits, top row first, `resolution` of them to a px.
    pub(crate) fn paint_over(&self, rgb: &mut [u8], bit_depth: u8, resolution: f64) {
        let (width, bytes) = (self.size(resolution)[0].max(1), usize::from(bit_depth / 8));
        let rows = BAND.div_ceil(width);
        for (index, band) in rgb.chunks_mut(rows * width * 3 * bytes).enumerate() {
            let size = [width, band.len() / (width * 3 * bytes)].map(|side| side as u32);
            if let Some(pixmap) = self.rasterise(resolution, index * rows, size) {
                blend(&pixmap, band, bytes);
            }
        }
    }

    fn size(&self, resolution: f64) -> [usize; 2] {
        [self.width, self.height].map(|length| (length * resolution).round() as usize)
    }

    /// The rows from `top` down.
    fn rasterise(&self, resolution: f64, top: usize, [width, height]: [u32; 2]) -> Option<Pixmap> {
        let mut pixmap = Pixmap::new(width, height)?;
        let scale = Transform::from_scale(resolution as f32, resolution as f32).post_translate(0.0, -(top as f32));
        for group in self.marks.chunk_by(|a, b| a.1 == b.1) {
            let mut mask = None;
            if group[0].1 != self.area() {
                let mask = mask.insert(Mask::new(width, height)?);
                mask.fill_path(&polyline(&group[0].1.corners())?, FillRule::Winding, false, scale);
            }
            for (mark, _) in group {
                draw(&mut pixmap, mark, scale, mask.as_ref());
            }
        }
        Some(pixmap)
    }
}

pub(super) fn encode(output: impl Write, width: u32, height: u32, rgb: &[u8]) -> io::Result<()> {
    let mut encoder = png::Encoder::new(output, width, height);
    encoder.set_color(png::ColorType::Rgb);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(rgb)?;
    Ok(writer.finish()?)
}

/// `rgb` has `bytes` bytes a colour, the highest first.
fn blend(pixmap: &Pixmap, rgb: &mut [u8], bytes: usize) {
    let white: u32 = (1 << (8 * bytes)) - 1;
    let pixels = rgb.chunks_exact_mut(3 * bytes).zip(pixmap.data().as_chunks::<4>().0);
    for (under, over) in pixels.filter(|(_, over)| over[3] > 0) {
        for (under, &premultiplied) in under.chunks_exact_mut(bytes).zip(over) {
            let old = under.iter().fold(0, |code, &byte| code << 8 | u32::from(byte));
            let new = (u32::from(premultiplied) * white + old * u32::from(255 - over[3]) + 127) / 255;
            under.copy_from_slice(&new.min(white).to_be_bytes()[4 - bytes..]);
        }
    }
}

/// Draws one mark, or gives `None` if it has no extent.
fn draw(pixmap: &mut Pixmap, mark: &Mark, scale: Transform, mask: Option<&Mask>) -> Option<()> {
    let (path, color, transform) = match mark {
        Mark::Line(points, stroke) => {
            let pen = tiny_skia::Stroke {
                width: stroke.width as f32,
                line_join: LineJoin::Round,
                dash: stroke.dashes().and_then(|dashes| StrokeDash::new(dashes.map(|dash| dash as f32).into(), 0.0)),
                ..Default::default()
            };
            pixmap.stroke_path(&polyline(points)?, &paint(stroke.color), &pen, scale, mask);
            return Some(());
        }
        Mark::Raster { width, height, rgb, area } => {
            return draw_raster(pixmap, [*width as u32, *height as u32], rgb, *area, scale, mask);
        }
        Mark::Polygon(points, color) => (polyline(points)?, color, scale),
        Mark::Dot([x, y], radius, color) => {
            (PathBuilder::from_circle(*x as f32, *y as f32, *radius as f32)?, color, scale)
        }
        Mark::Text(text, [x, y], style) => {
            let transform = scale
                .pre_translate(*x as f32, *y as f32)
                .pre_rotate(if style.upright { -90.0 } else { 0.0 })
                .pre_translate((-style.align[0] * style.width(text)) as f32, style.baseline() as f32)
                .pre_scale(style.scale() as f32, -style.scale() as f32);
            (lettering(text)?, &style.color, transform)
        }
    };
    pixmap.fill_path(&path, &paint(*color), FillRule::Winding, transform, mask);
    Some(())
}

fn draw_raster(
    pixmap: &mut Pixmap,
    [width, height]: [u32; 2],
    rgb: &[u8],
    area: Area,
    scale: Transform,
    mask: Option<&Mask>,
) -> Option<()> {
    let [left, top, right, bottom] =
        [area.left, area.top, area.right(), area.bottom()].map(|edge| (edge as f32 * scale.sx).round());
    let mut source = image::RgbImage::from_raw(width, height, rgb.to_vec())?;
    // Shrinking must average, or thin rings break up. Enlarging shows the pixels as they are.
    let size = IntSize::from_wh(width.min((right - left) as u32), height.min((bottom - top) as u32))?;
    if (size.width(), size.height()) != (width, height) {
        source = imageops::resize(&source, size.width(), size.height(), FilterType::Triangle);
    }
    let rgba = source.pixels().flat_map(|&image::Rgb([red, green, blue])| [red, green, blue, 255]).collect();
    let stretch = Transform::from_translate(left, top + scale.ty)
        .pre_scale((right - left) / size.width() as f32, (bottom - top) / size.height() as f32);
    pixmap.draw_pixmap(0, 0, Pixmap::from_vec(rgba, size)?.as_ref(), &PixmapPaint::default(), stretch, mask);
    Some(())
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
    for (glyph, offset) in glyphs(text).0 {
        let mut pen = None;
        for curve in FONT.outline(glyph).map(|outline| outline.curves).unwrap_or_default() {
            let (OutlineCurve::Line(from, to) | OutlineCurve::Quad(from, _, to) | OutlineCurve::Cubic(from, _, _, to)) =
                curve;
            if pen.replace(to) != Some(from) {
                path.move_to(offset + from.x, from.y);
            }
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

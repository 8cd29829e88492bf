//! A figure as a PDF of one page. Lines stay vectors, text stays text in an embedded font, and rasters lose nothing.

use std::collections::BTreeMap;
use std::io::{self, Write};

use ab_glyph::{Font, GlyphId};
use flate2::Compression;
use flate2::write::ZlibEncoder;
use pdf_writer::types::{CidFontType, FontFlags, LineJoinStyle, SystemInfo, UnicodeCmap};
use pdf_writer::{Content, Filter, Finish, Name, Pdf, Rect, Ref, Str};
use subsetter::GlyphRemapper;

use super::area::Area;
use super::marks::{Figure, Layer, Mark, Raster};
use super::style::{Color, Dashes, FONT, Stroke, Text, typeset};

/// The points in a px, as CSS has it. So a PDF and an SVG of one figure have one size.
const POINTS_A_PX: f32 = 0.75;
/// The page's name for the font, and the font's own. Six capitals and a plus mark a subset.
const FONT_KEY: Name = Name(b"Sans");
const FONT_NAME: Name = Name(b"GLSTRD+DejaVuSans");
/// Text is written as the numbers of glyphs.
const GLYPH_NUMBERS: SystemInfo = SystemInfo { registry: Str(b"Adobe"), ordering: Str(b"Identity"), supplement: 0 };

/// The page's commands, and what they refer to.
struct Page<'a> {
    content: Content,
    rasters: Vec<&'a Raster>,
    opacities: Vec<f64>,
    /// The glyphs in use, which the embedded font numbers afresh, and the letter of each by its new number.
    glyphs: GlyphRemapper,
    letters: BTreeMap<u16, char>,
}

fn compressed(bytes: &[u8]) -> io::Result<Vec<u8>> {
    let mut encoder = ZlibEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(bytes)?;
    encoder.finish()
}

/// A length in the font's units, in the thousandths of an em that PDF counts in.
fn thousandths(length: f32) -> f32 {
    length * Text::new(super::INK).size(1000.0).scale() as f32
}

impl Figure {
    pub(super) fn to_pdf(&self) -> io::Result<Vec<u8>> {
        let [width, height] = [self.width, self.height].map(|side| side as f32 * POINTS_A_PX);
        let mut page = Page {
            content: Content::new(),
            rasters: Vec::new(),
            opacities: Vec::new(),
            glyphs: GlyphRemapper::new(),
            letters: BTreeMap::new(),
        };
        // A page's y runs upwards, and a figure's downwards.
        page.content.transform([POINTS_A_PX, 0.0, 0.0, -POINTS_A_PX, 0.0, height]);
        page.content.set_line_join(LineJoinStyle::RoundJoin);
        for Layer { clip, marks } in &self.layers {
            let [left, top, width, height] = sides(*clip);
            page.content.save_state().rect(left, top, width, height).clip_nonzero().end_path();
            marks.iter().for_each(|mark| page.draw(mark));
            page.content.restore_state();
        }
        page.into_file(Rect::new(0.0, 0.0, width, height))
    }
}

fn sides(Area { left, top, width, height }: Area) -> [f32; 4] {
    [left, top, width, height].map(|length| length as f32)
}

impl<'a> Page<'a> {
    fn draw(&mut self, mark: &'a Mark) {
        match mark {
            Mark::Line { points, stroke } => self.line(points, *stroke),
            Mark::Polygon { points, .. } if points.is_empty() => {}
            Mark::Polygon { points, color } => {
                self.take_up(*color);
                self.trace(points).fill_nonzero();
            }
            Mark::Dot { centre, radius, color } => self.dot(*centre, *radius as f32, *color),
            Mark::Text { text, at, style } => self.text(text, *at, *style),
            Mark::Raster(raster) => {
                let [left, top, width, height] = sides(raster.area);
                self.take_up(super::INK);
                self.content.save_state().transform([width, 0.0, 0.0, -height, left, top + height]);
                self.content.x_object(Name(format!("Raster{}", self.rasters.len()).as_bytes())).restore_state();
                self.rasters.push(raster);
            }
        }
    }

    /// Sets the colour of both lines and areas.
    fn take_up(&mut self, Color { rgb, opacity }: Color) {
        let number = self.opacities.iter().position(|known| *known == opacity).unwrap_or_else(|| {
            self.opacities.push(opacity);
            self.opacities.len() - 1
        });
        let [red, green, blue] = rgb.map(|code| f32::from(code) / 255.0);
        self.content.set_parameters(Name(format!("Opacity{number}").as_bytes()));
        self.content.set_fill_rgb(red, green, blue).set_stroke_rgb(red, green, blue);
    }

    fn trace(&mut self, points: &[[f64; 2]]) -> &mut Content {
        for (index, point) in points.iter().enumerate() {
            let [x, y] = point.map(|place| place as f32);
            if index == 0 {
                self.content.move_to(x, y)
            } else {
                self.content.line_to(x, y)
            };
        }
        &mut self.content
    }

    fn line(&mut self, points: &[[f64; 2]], stroke: Stroke) {
        self.take_up(stroke.color);
        let dashes = stroke.dashes().into_iter().flat_map(|Dashes { dash, gap }| [dash as f32, gap as f32]);
        self.content.set_line_width(stroke.width as f32).set_dash_pattern(dashes, 0.0);
        self.trace(points).stroke();
    }

    fn dot(&mut self, centre: [f64; 2], radius: f32, color: Color) {
        /// A cubic is closest to a quarter circle when its handles are this many radii long.
        const HANDLE: f32 = 0.5523;
        let [x, y] = centre.map(|place| place as f32);
        self.take_up(color);
        self.content.move_to(x + radius, y);
        for [dx, dy] in [[radius, 0.0], [0.0, radius], [-radius, 0.0], [0.0, -radius]] {
            let [first, second] = [[dx - HANDLE * dy, dy + HANDLE * dx], [HANDLE * dx - dy, HANDLE * dy + dx]];
            self.content.cubic_to(x + first[0], y + first[1], x + second[0], y + second[1], x - dy, y + dx);
        }
        self.content.fill_nonzero();
    }

    fn text(&mut self, text: &str, [x, y]: [f64; 2], style: Text) {
        let along = -style.align_x * style.width(text);
        let below = style.baseline();
        let matrix = match style.is_vertical {
            true => [0.0, -1.0, -1.0, 0.0, x + below, y - along],
            false => [1.0, 0.0, 0.0, -1.0, x + along, y + below],
        };
        self.take_up(style.color);
        self.content.begin_text().set_font(FONT_KEY, style.size as f32);
        let mut showing = self.content.set_text_matrix(matrix.map(|entry| entry as f32)).show_positioned();
        let mut items = showing.items();
        let mut pen = 0.0;
        for (glyph, letter) in typeset(text).glyphs.into_iter().zip(text.chars()) {
            // This is the kerning.
            if glyph.offset != pen {
                items.adjust(thousandths(pen - glyph.offset));
            }
            let number = self.glyphs.remap(glyph.id.0);
            self.letters.entry(number).or_insert(letter);
            items.show(Str(&number.to_be_bytes()));
            pen = glyph.offset + FONT.h_advance_unscaled(glyph.id);
        }
        items.finish();
        showing.finish();
        self.content.end_text();
    }

    /// The whole file, whose page has these `bounds`.
    fn into_file(self, bounds: Rect) -> io::Result<Vec<u8>> {
        let mut pdf = Pdf::new();
        let mut next = Ref::new(1);
        let font = self.embed_font(&mut pdf, &mut next)?;
        let mut images = Vec::new();
        for Raster { columns, rows, rgb, .. } in &self.rasters {
            let id = next.bump();
            let samples = compressed(rgb)?;
            let mut image = pdf.image_xobject(id, &samples);
            image.width(*columns as i32).height(*rows as i32).bits_per_component(8).filter(Filter::FlateDecode);
            image.color_space().device_rgb();
            images.push(id);
        }
        let [catalog, tree, page_id, contents] = [(); 4].map(|()| next.bump());
        pdf.catalog(catalog).pages(tree);
        pdf.pages(tree).kids([page_id]).count(1);
        pdf.stream(contents, &compressed(&self.content.finish())?).filter(Filter::FlateDecode);

        let mut page = pdf.page(page_id);
        page.parent(tree).media_box(bounds).contents(contents);
        let mut resources = page.resources();
        resources.fonts().pair(FONT_KEY, font);
        let mut named = resources.x_objects();
        for (number, id) in images.into_iter().enumerate() {
            named.pair(Name(format!("Raster{number}").as_bytes()), id);
        }
        named.finish();
        let mut states = resources.ext_g_states();
        for (number, &opacity) in self.opacities.iter().enumerate() {
            let mut state = states.insert(Name(format!("Opacity{number}").as_bytes())).dict();
            state.pair(Name(b"CA"), opacity as f32).pair(Name(b"ca"), opacity as f32);
        }
        states.finish();
        resources.finish();
        page.finish();
        Ok(pdf.finish())
    }

    /// Writes the glyphs in use as a TrueType font, which journals ask for, with the letters that they stand for.
    fn embed_font(&self, pdf: &mut Pdf, next: &mut Ref) -> io::Result<Ref> {
        /// The width of the upright strokes, in thousandths of an em. Only a reader that lacks the font would use it.
        const STEM: f32 = 90.0;
        let [font, glyphs, descriptor, file, letters] = [(); 5].map(|()| next.bump());
        let mut whole = pdf.type0_font(font);
        whole.base_font(FONT_NAME).encoding_predefined(Name(b"Identity-H")).descendant_font(glyphs).to_unicode(letters);
        whole.finish();

        let mut part = pdf.cid_font(glyphs);
        part.subtype(CidFontType::Type2).base_font(FONT_NAME).system_info(GLYPH_NUMBERS).font_descriptor(descriptor);
        part.cid_to_gid_map_predefined(Name(b"Identity"));
        let widths = self.glyphs.remapped_gids().map(|id| thousandths(FONT.h_advance_unscaled(GlyphId(id))));
        part.widths().consecutive(0, widths);
        part.finish();

        let [ascent, descent] = [FONT.ascent_unscaled(), FONT.descent_unscaled()].map(thousandths);
        let mut about = pdf.font_descriptor(descriptor);
        about.name(FONT_NAME).flags(FontFlags::SYMBOLIC).bbox(Rect::new(-1000.0, descent, 2000.0, ascent));
        about.italic_angle(0.0).ascent(ascent).descent(descent).cap_height(1000.0 * Text::CAPITAL_HEIGHT as f32);
        about.stem_v(STEM).font_file2(file);
        about.finish();

        let subset = subsetter::subset(dejavu::sans::regular(), 0, &self.glyphs).map_err(io::Error::other)?;
        pdf.stream(file, &compressed(&subset)?).filter(Filter::FlateDecode).pair(Name(b"Length1"), subset.len() as i32);
        let mut map = UnicodeCmap::new(Name(b"Letters"), GLYPH_NUMBERS);
        self.letters.iter().for_each(|(number, letter)| map.pair(*number, *letter));
        pdf.cmap(letters, &map.finish());
        Ok(font)
    }
}

//! Marks over a finished picture: the shadow's exact edge, a scale bar, the beam, a compass, the colour scale, and the
//! ticks or lines of the polarisation.
//!
//! Lengths here are in the canvas's px, with y downwards. The marks are laid out for a picture of one standard size, and
//! are then scaled to the real one.

use std::f64::consts::TAU;

use glam::DVec2;

use crate::Result;
use crate::canvas::{Area, BarUnit, Color, Figure, Panel, Stroke, Text, WHITE, ellipse, round_values};
use crate::picture::{Beam, ColorScale, Colormap, Picture, PixelUnit, Strand, Stretch, ValueUnit, Weave, eight_bit};
use crate::scene::{Projection, Quantity, Scene};
use crate::unit::rounded;

/// The marks are laid out as if the picture's shorter side were this many px.
const STANDARD_SIDE: f64 = 440.0;
/// Lettering shrunk further than this cannot be read.
const MIN_ZOOM: f64 = 0.65;
/// The margin that marks keep from the picture's sides, as a share of the shorter one and at least.
const MARGIN_SHARE: f64 = 0.04;
const MIN_MARGIN: f64 = 6.0;

const BLACK: Color = Color::new([0, 0, 0]);
/// The shadow's edge is cyan, which none of the usual colour scales has.
pub(crate) const EDGE: Color = Color::new([64, 224, 255]);
/// The width of the lines of the beam and the compass.
const THIN: f64 = 1.4;

/// Draws over `picture` what the `[picture]` section of its scene asks for.
///
/// A mark that has no meaning is left out: the edge and the compass of a near camera, the beam of a scene without one,
/// and the colour scale of a picture in true colour.
pub fn annotate(picture: &mut Picture, scene: &Scene) -> Result<()> {
    let style = &scene.picture;
    if !scene.has_marks() {
        return Ok(());
    }
    let field = scene.pixel()? * scene.image.size.width as f64;
    let beam = scene.beam()?;
    let scale = picture.scale;
    let weave = picture.weave.clone().filter(|_| scene.has_strokes());
    draw_over(picture, |marks| {
        let px_a_unit = marks.panel.area.width / field;
        if let Some(weave) = &weave {
            let whole = marks.panel.area;
            let place =
                |[right, up]: [f64; 2]| [whole.centre_x() + right * whole.width, whole.centre_y() - up * whole.width];
            draw_weave(&mut marks.panel, weave, Some(fraction_scale(scene, weave)), place);
        }
        if style.edge && !scene.is_near() {
            marks.edge(scene, px_a_unit);
        }
        if style.scale_bar {
            marks.scale_bar(scene, field);
        }
        if let Some(beam) = beam.filter(|_| style.beam_circle) {
            marks.beam(&beam, px_a_unit);
        }
        if style.compass && !scene.is_near() {
            marks.compass();
        }
        if let Some((scale, unit)) = scale.filter(|_| style.colorbar) {
            marks.color_bar(0, &scale, scene.image.quantity, unit);
        }
        if let Some(weave) = weave.filter(|_| style.colorbar) {
            marks.color_bar(1, &fraction_scale(scene, &weave), Quantity::Fraction, ValueUnit::None);
        }
    });
    Ok(())
}

/// Writes `text` on a dark strip at the foot of `picture`, above any scale bar. If it is long it is broken after commas,
/// and only then shrunk to fit.
pub(crate) fn caption(picture: &mut Picture, scene: &Scene, text: &str) {
    const SIZE: f64 = 19.0;
    const LINE_HEIGHT: f64 = 1.3 * SIZE;
    const STYLE: Text = Text::new(WHITE).size(SIZE).align(0.5, 0.5);
    const SCALE_BAR_HEIGHT: f64 = 28.0;
    draw_over(picture, |marks| {
        let room = marks.room;
        let mut lines: Vec<String> = Vec::new();
        for part in text.split_inclusive(", ") {
            match lines.last_mut().filter(|line| STYLE.width(line) + STYLE.width(part) <= room.width) {
                Some(line) => line.push_str(part),
                None => lines.push(part.into()),
            }
        }
        let mut bottom = room.bottom() - if scene.picture.scale_bar { SCALE_BAR_HEIGHT } else { 0.0 };
        for line in lines.iter().rev().map(|line| line.trim_end_matches([',', ' '])) {
            let style = STYLE.fitting(line, room.width);
            let width = style.width(line) + 10.0;
            bottom -= LINE_HEIGHT;
            let strip = Area { left: room.centre_x() - width / 2.0, top: bottom, width, height: LINE_HEIGHT };
            marks.panel.polygon(strip.corners(), BLACK.faded(0.7));
            marks.panel.text(line, [strip.centre_x(), strip.centre_y()], style);
        }
    });
}

fn draw_over(picture: &mut Picture, draw: impl FnOnce(&mut Marks)) {
    let [width, height] = [picture.width(), picture.height()].map(|side| side as f64);
    let zoom = (width.min(height) / STANDARD_SIDE).max(MIN_ZOOM);
    let mut figure = Figure::overlay(width / zoom, height / zoom);
    let whole = figure.area();
    let margin = (MARGIN_SHARE * whole.width.min(whole.height)).max(MIN_MARGIN);
    draw(&mut Marks { panel: figure.pixels(), room: whole.inset(margin, margin, margin, margin) });
    let bit_depth = picture.bit_depth();
    figure.paint_over(picture.bytes_mut(), bit_depth, zoom);
}

/// `value` to three digits, without the zeros that say nothing.
fn number(value: f64) -> String {
    let text = rounded(value, 3);
    match text.parse::<f64>() {
        Ok(short) if text.contains('e') || (0.0 < short && short < 0.01) => format!("{short:e}").replace('-', "−"),
        Ok(short) => short.to_string(),
        Err(_) => text,
    }
}

/// The exact edge of a distant camera's shadow, right and up from the picture's centre in [`Scene::pixel_unit`].
/// It has no points if there is none.
pub(crate) fn shadow_edge(scene: &Scene) -> impl Iterator<Item = [f64; 2]> + Clone + use<> {
    /// The edge is a polygon with this many sides, which looks smooth on the largest poster.
    const SIDES: u32 = 1440;
    let shadow = scene.critical_curve();
    let turn = DVec2::from_angle(scene.camera.position_angle.to_radians()) * scene.theta_g().unwrap_or(1.0);
    let corners = if shadow.is_closed() { SIDES + 1 } else { 0 };
    (0..corners).map(move |side| turn.rotate(shadow.point(TAU * f64::from(side) / f64::from(SIDES)).into()).to_array())
}

/// The colours of the polarised fraction in the `weave` of a scene's picture.
pub(crate) fn fraction_scale(scene: &Scene, weave: &Weave) -> ColorScale {
    let end = scene.picture.max_fraction.unwrap_or_else(|| weave.greatest_fraction());
    ColorScale::new(Colormap::Cool, Stretch::Linear, 0.0, end)
}

/// Draws the ticks or lines of a picture. `place` takes a strand's point to the panel's coordinates.
/// Without a `scale` for their fractions they are white.
pub(crate) fn draw_weave(
    panel: &mut Panel,
    weave: &Weave,
    scale: Option<ColorScale>,
    place: impl Fn([f64; 2]) -> [f64; 2],
) {
    /// The width of a tick and of a line, in the spacing of ticks. A dark rim makes each this many times as wide.
    const TICK_WIDTH: f64 = 0.15;
    const LINE_WIDTH: f64 = 0.075;
    const RIM: f64 = 1.6;
    let [left, right] = [0.0, weave.spacing].map(|right| panel.place(place([right, 0.0]))[0]);
    for is_rim in [true, false] {
        for Strand { points, fraction } in &weave.strands {
            let width = (right - left).abs() * if weave.is_curved { LINE_WIDTH } else { TICK_WIDTH };
            let stroke = match is_rim {
                true => Stroke::new(BLACK.faded(0.5)).width(RIM * width),
                false => {
                    Stroke::new(scale.map_or(WHITE, |scale| Color::new(eight_bit(scale.color(*fraction))))).width(width)
                }
            };
            panel.line(points.iter().copied().map(&place), stroke);
        }
    }
}

struct Marks<'a> {
    panel: Panel<'a>,
    /// The picture less its margin.
    room: Area,
}

impl Marks<'_> {
    /// Draws a white line with a dark rim, which shows on any colour.
    fn line(&mut self, points: impl IntoIterator<Item = [f64; 2]> + Clone, width: f64) {
        const RIM: f64 = 1.1;
        self.panel.line(points.clone(), Stroke::new(BLACK.faded(0.85)).width(width + 2.0 * RIM));
        self.panel.line(points, Stroke::new(WHITE).width(width));
    }

    /// Writes white text with a dark rim, which is the same text in black, shifted a little each way.
    fn text(&mut self, text: &str, [x, y]: [f64; 2], [across, down]: [f64; 2], size: f64) {
        const RIM: f64 = 1.2;
        const WAYS: u32 = 8;
        let style = |color: Color| Text::new(color).size(size).align(across, down);
        for (sin, cos) in (0..WAYS).map(|way| (f64::from(way) * TAU / f64::from(WAYS)).sin_cos()) {
            self.panel.text(text, [x + RIM * cos, y + RIM * sin], style(BLACK.faded(0.6)));
        }
        self.panel.text(text, [x, y], style(WHITE));
    }

    /// Draws the exact edge of the shadow. `px_a_unit` is the px in one of the scene's [`Scene::pixel_unit`].
    fn edge(&mut self, scene: &Scene, px_a_unit: f64) {
        let whole = self.panel.area;
        let points = shadow_edge(scene).map(|point| {
            let [right, up] = point.map(|length| length * px_a_unit);
            // Dashes far outside a narrow field would take long and show nothing, so a NaN breaks the line there.
            let is_near = right.hypot(up) < 2.0 * (whole.width + whole.height);
            if is_near { [whole.width / 2.0 + right, whole.height / 2.0 - up] } else { [f64::NAN; 2] }
        });
        // The dark line shows between the dashes, and so on a pale sky.
        self.panel.line(points.clone(), Stroke::new(BLACK.faded(0.6)).width(1.6));
        self.panel.line(points, Stroke::new(EDGE).width(1.6).dashed());
    }

    /// Draws a bar at the bottom left of 1, 2 or 5 times a power of ten, and up to a third of the `field`.
    fn scale_bar(&mut self, scene: &Scene, field: f64) {
        const LABEL_SIZE: f64 = 14.0;
        // A pinhole stretches the sides of its picture, so its bar is made true at the centre.
        let is_pinhole = scene.is_near() && scene.camera.projection == Projection::Perspective;
        let half_angle = field.to_radians() / 2.0;
        let field = if is_pinhole { field * half_angle.tan() / half_angle } else { field };
        let most = field / 3.0;
        let decade = 10f64.powf(most.log10().floor());
        let length = decade * [5.0, 2.0].into_iter().find(|step| step * decade <= most).unwrap_or(1.0);

        let y = self.room.bottom();
        let left = self.room.left;
        let right = left + length / field * self.panel.area.width;
        self.line([[left, y], [right, y]], 2.5);
        let label = match scene.pixel_unit() {
            PixelUnit::Degree => format!("{}°{}", number(length), if is_pinhole { " at the centre" } else { "" }),
            unit => format!("{} {}", number(length), unit.name()),
        };
        // The label is centred on the bar, unless it would then stick out into the margin.
        let x = ((left + right) / 2.0).max(left + Text::new(WHITE).size(LABEL_SIZE).width(&label) / 2.0);
        self.text(&label, [x, y - 8.0], [0.5, 1.0], LABEL_SIZE);
    }

    /// Draws the beam's outline at half its peak, so that it just fits into the bottom right corner.
    fn beam(&mut self, beam: &Beam, px_a_unit: f64) {
        let [major, minor] = [beam.major, beam.minor].map(|width| width * px_a_unit / 2.0);
        let (sin, cos) = beam.angle.to_radians().sin_cos();
        let half_width = (major * sin).hypot(minor * cos);
        let half_height = (major * cos).hypot(minor * sin);
        let centre = [self.room.right() - half_width, self.room.bottom() - half_height];
        // With y downwards, north is −y and east is −x.
        self.line(ellipse(centre, [major, minor], (-cos).atan2(-sin)), THIN);
    }

    /// Draws arrows to the north and the east at the top left.
    fn compass(&mut self) {
        const LONGEST_ARM: f64 = 28.0;
        const LETTER_SIZE: f64 = 13.0;
        /// An arrow's head is this long, and spreads this far to each side.
        const HEAD: f64 = 5.0;
        const SPREAD: f64 = 3.5;
        let arm = (self.room.width / 8.0).min(LONGEST_ARM);
        let x = self.room.left + arm + LETTER_SIZE;
        let y = self.room.top + arm + LETTER_SIZE + 1.0;
        self.line([[x - arm, y], [x, y], [x, y - arm]], THIN);
        self.line([[x - arm + HEAD, y - SPREAD], [x - arm, y], [x - arm + HEAD, y + SPREAD]], THIN);
        self.line([[x - SPREAD, y - arm + HEAD], [x, y - arm], [x + SPREAD, y - arm + HEAD]], THIN);
        self.text("E", [self.room.left, y], [0.0, 0.5], LETTER_SIZE);
        self.text("N", [x, self.room.top], [0.5, 0.0], LETTER_SIZE);
    }

    /// Draws the colour scale on a dark plate at the top right, with its name above and round values below. So many
    /// `others` lie above it.
    fn color_bar(&mut self, others: u8, scale: &ColorScale, quantity: Quantity, unit: ValueUnit) {
        const WIDEST: f64 = 170.0;
        /// The px between numbers, and round the bar.
        const SPACING: f64 = 34.0;
        const PADDING: f64 = 12.0;
        const LETTERS: Text = Text::new(WHITE).size(11.0).align(0.5, 0.0);
        let width = (0.55 * self.room.width).min(WIDEST);
        let top = self.room.top + 50.0 * f64::from(others);
        let bar = Area { left: self.room.right() - PADDING - width, top: top + 20.0, width, height: 9.0 };
        self.panel.polygon(bar.inset(-PADDING, -20.0, -PADDING, -21.0).corners(), BLACK.faded(0.7));
        let color = |level: u8| eight_bit(scale.colormap.color(f64::from(level) / 255.0));
        // Going two corners beyond a whole turn closes the outline with a proper joint.
        self.panel.line(bar.corners().into_iter().cycle().take(6), Stroke::new(WHITE).width(1.6));
        let colors: Vec<u8> = (0..=255).flat_map(color).collect();
        self.panel.raster(256, 1, colors, bar.left..bar.right(), bar.bottom()..bar.top);

        let shown = BarUnit::new(unit, scale.max);
        let title = shown.title(BarUnit::name_of(quantity, unit));
        self.panel.text(&title, [bar.centre_x(), top + 5.0], LETTERS.fitting(&title, width + PADDING));
        let mut free_from = f64::MIN;
        for (value, text) in round_values(scale, shown.factor, ((width / SPACING) as usize).max(3)) {
            let x = bar.left + scale.place(value / shown.factor) * width;
            self.panel.line([[x, bar.bottom()], [x, bar.bottom() + 4.0]], Stroke::new(WHITE).width(0.9));
            // A square root crowds the greater values together.
            if x - LETTERS.width(&text) / 2.0 >= free_from {
                self.panel.text(&text, [x, bar.bottom() + 7.0], LETTERS);
                free_from = x + LETTERS.width(&text) / 2.0 + 4.0;
            }
        }
    }
}

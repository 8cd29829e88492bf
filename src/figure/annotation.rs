//! Marks over a finished picture: the shadow's exact edge, a scale bar, the beam, a compass and the colour scale.

use std::f64::consts::TAU;

use super::canvas::{Area, Color, Figure, Panel, Stroke, Text, WHITE, ellipse};
use crate::Result;
use crate::compare::{length_name, rounded};
use crate::picture::{Beam, ColorScale, Picture, PixelUnit, ValueUnit};
use crate::scene::{Projection, Quantity, Scene};

/// The marks are laid out as if the picture's shorter side were this many px.
const SIDE: f64 = 440.0;
/// Lettering shrunk further than this cannot be read.
const MIN_ZOOM: f64 = 0.65;
const BLACK: Color = Color::new([0, 0, 0]);
const EDGE: Color = Color::new([64, 224, 255]);

/// Draws over `picture` what the `[picture]` section of its scene asks for.
///
/// A mark that has no meaning is left out: the edge and the compass of a near camera, the beam of a scene without one,
/// and the colour scale of a picture in true colour.
pub fn annotate(picture: &mut Picture, scene: &Scene) -> Result<()> {
    let style = &scene.picture;
    if !style.has_marks() {
        return Ok(());
    }
    let (field, beam, scale) = (scene.pixel()? * scene.image.size.width as f64, scene.beam()?, picture.scale);
    draw_over(picture, |marks| {
        let unit = marks.panel.area.width / field;
        if style.edge && !scene.is_near() {
            marks.edge(scene, unit);
        }
        if style.scale_bar {
            marks.scale_bar(scene, field);
        }
        if let Some(beam) = beam.filter(|_| style.beam_circle) {
            marks.beam(&beam, unit);
        }
        if style.compass && !scene.is_near() {
            marks.compass();
        }
        if let Some((scale, unit)) = scale.filter(|_| style.colorbar) {
            marks.color_bar(&scale, value_name(scene.image.quantity, unit));
        }
    });
    Ok(())
}

/// Writes a line of text at the foot of `picture`, above any scale bar.
pub(crate) fn caption(picture: &mut Picture, scene: &Scene, text: &str) {
    draw_over(picture, |marks| {
        let Area { left, width, .. } = marks.room;
        let size = 16.0 * (width / Text::new(WHITE).size(16.0).width(text)).clamp(0.1, 1.0);
        let y = marks.room.bottom() - if scene.picture.scale_bar { 28.0 } else { 0.0 };
        let style = Text::new(WHITE).size(size).align(0.0, 1.0);
        let line = Area {
            left: left + (width - style.width(text)) / 2.0,
            top: y - size,
            width: style.width(text),
            height: size,
        };
        marks.panel.polygon(line.inset(-5.0, 0.0, -5.0, -0.3 * size).corners(), BLACK.faded(0.7));
        marks.panel.text(text, [line.left, y], style);
    });
}

fn draw_over(picture: &mut Picture, draw: impl FnOnce(&mut Marks)) {
    let [width, height] = [picture.width(), picture.height()].map(|side| side as f64);
    let zoom = (width.min(height) / SIDE).max(MIN_ZOOM);
    let mut figure = Figure::overlay(width / zoom, height / zoom);
    let whole = figure.area();
    let margin = (0.04 * whole.width.min(whole.height)).max(6.0);
    draw(&mut Marks { panel: figure.pixels(), room: whole.inset(margin, margin, margin, margin) });
    let bit_depth = picture.bit_depth();
    figure.paint_over(picture.bytes_mut(), bit_depth, zoom);
}

fn value_name(quantity: Quantity, unit: ValueUnit) -> &'static str {
    match (quantity, unit) {
        (_, ValueUnit::JyPerPixel) => "Jy/pixel",
        (_, ValueUnit::Kelvin) => "brightness (K)",
        (_, ValueUnit::GravitationalRadius) => "radius (GM/c²)",
        (Quantity::Redshift, _) => "redshift g",
        _ => quantity.name(),
    }
}

/// A colour of a scale, in 8 bits.
pub(super) fn eight_bit(color: [f64; 3]) -> [u8; 3] {
    color.map(|part| (255.0 * part).round() as u8)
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

struct Marks<'a> {
    panel: Panel<'a>,
    /// The picture less its margin.
    room: Area,
}

impl Marks<'_> {
    /// White with a dark rim, which shows on any colour.
    fn line(&mut self, points: impl IntoIterator<Item = [f64; 2]> + Clone, width: f64) {
        self.panel.line(points.clone(), Stroke::new(BLACK.faded(0.6)).width(width + 1.6));
        self.panel.line(points, Stroke::new(WHITE).width(width));
    }

    fn text(&mut self, text: &str, [x, y]: [f64; 2], [across, down]: [f64; 2], size: f64) {
        let style = |color: Color| Text::new(color).size(size).align(across, down);
        for (sin, cos) in (0..8).map(|way| (f64::from(way) * TAU / 8.0).sin_cos()) {
            self.panel.text(text, [x + 0.9 * cos, y + 0.9 * sin], style(BLACK.faded(0.3)));
        }
        self.panel.text(text, [x, y], style(WHITE));
    }

    /// `unit` is the px in one of the scene's pixel unit, here and below.
    fn edge(&mut self, scene: &Scene, unit: f64) {
        const SIDES: u32 = 1440;
        let shadow = scene.spacetime.shadow(scene.camera.inclination);
        let (sin, cos) = scene.camera.position_angle.to_radians().sin_cos();
        let (whole, scale) = (self.panel.area, unit * scene.theta_g().unwrap_or(1.0));
        let points = (0..=SIDES).map(|side| {
            let [alpha, beta] = shadow.point(TAU * f64::from(side) / f64::from(SIDES));
            let [right, up] = [alpha * cos - beta * sin, alpha * sin + beta * cos].map(|length| length * scale);
            // Dashes far outside a narrow field would take long and show nothing.
            let seen = right.hypot(up) < 2.0 * (whole.width + whole.height);
            if seen { [whole.width / 2.0 + right, whole.height / 2.0 - up] } else { [f64::NAN; 2] }
        });
        self.panel.line(points, Stroke::new(EDGE).width(1.6).dashed());
    }

    /// A bar of 1, 2 or 5 times a power of ten, up to a third of the field. A near camera's is true at the centre.
    fn scale_bar(&mut self, scene: &Scene, field: f64) {
        let pinhole = scene.is_near() && scene.camera.projection == Projection::Perspective;
        let half = field.to_radians() / 2.0;
        let field = if pinhole { field * half.tan() / half } else { field };
        let most = field / 3.0;
        let decade = 10f64.powf(most.log10().floor());
        let length = decade * [5.0, 2.0].into_iter().find(|step| step * decade <= most).unwrap_or(1.0);
        let (left, y) = (self.room.left, self.room.bottom());
        let right = left + length / field * self.panel.area.width;
        self.line([[left, y], [right, y]], 2.5);
        let label = match scene.pixel_unit() {
            PixelUnit::Degree => format!("{}°{}", number(length), if pinhole { " at the centre" } else { "" }),
            unit => format!("{} {}", number(length), length_name(unit)),
        };
        let x = ((left + right) / 2.0).max(left + Text::new(WHITE).size(14.0).width(&label) / 2.0);
        self.text(&label, [x, y - 8.0], [0.5, 1.0], 14.0);
    }

    /// The beam's outline at half its peak.
    fn beam(&mut self, beam: &Beam, unit: f64) {
        let [a, b] = [beam.major, beam.minor].map(|width| width * unit / 2.0);
        let (sin, cos) = beam.angle.to_radians().sin_cos();
        let centre = [self.room.right() - (a * sin).hypot(b * cos), self.room.bottom() - (a * cos).hypot(b * sin)];
        // With y downwards, north is −y and east is −x.
        self.line(ellipse(centre, [a, b], (-cos).atan2(-sin)), 1.4);
    }

    fn compass(&mut self) {
        let arm = (self.room.width / 8.0).min(28.0);
        let [x, y] = [self.room.left + arm + 13.0, self.room.top + arm + 14.0];
        self.line([[x - arm, y], [x, y], [x, y - arm]], 1.4);
        self.line([[x - arm + 5.0, y - 3.5], [x - arm, y], [x - arm + 5.0, y + 3.5]], 1.4);
        self.line([[x - 3.5, y - arm + 5.0], [x, y - arm], [x + 3.5, y - arm + 5.0]], 1.4);
        self.text("E", [self.room.left, y], [0.0, 0.5], 13.0);
        self.text("N", [x, self.room.top], [0.5, 0.0], 13.0);
    }

    fn color_bar(&mut self, scale: &ColorScale, name: &str) {
        let width = (0.55 * self.room.width).min(170.0);
        let bar = Area { left: self.room.right() - width, top: self.room.top + 15.0, width, height: 9.0 };
        let rgb: Vec<u8> =
            (0..=255).flat_map(|level| eight_bit(scale.colormap.color(f64::from(level) / 255.0))).collect();
        self.line(bar.corners().into_iter().cycle().take(6), 1.6);
        self.panel.raster(256, 1, rgb, bar.left..bar.right(), bar.bottom()..bar.top);
        self.text(name, [bar.left + width / 2.0, self.room.top], [0.5, 0.0], 12.0);

        // The value in the middle, whatever the stretch.
        let (mut low, mut high) = (scale.min, scale.max);
        for _ in 0..200 {
            let middle = (low + high) / 2.0;
            *(if scale.place(middle) < 0.5 { &mut low } else { &mut high }) = middle;
        }
        let middle = Some((0.5, high)).filter(|_| width >= 160.0);
        for (place, value) in [(0.0, scale.min), (1.0, scale.max)].into_iter().chain(middle) {
            let x = bar.left + place * width;
            self.line([[x, bar.bottom() + 1.0], [x, bar.bottom() + 4.0]], 0.9);
            self.text(&number(value), [x, bar.bottom() + 7.0], [place, 0.0], 11.0);
        }
    }
}

//! Pictures in a grid, with axes, titles and colour bars.

use std::ops::Range;

use crate::canvas::{Area, Axes, BarUnit, Color, Figure, INK, Panel, Stroke, Text, WHITE, ellipse};
use crate::marks::{EDGE, draw_weave, fraction_scale, shadow_edge};
use crate::picture::{ColorScale, PixelUnit, ValueUnit, eight_bit};
use crate::scene::{Projection, Quantity};
use crate::{Picture, Result, Scene};

// The layout, in px.

/// The longer side of a panel that stands alone, and of one in a grid.
const LONE_SIDE: f64 = 480.0;
const GRID_SIDE: f64 = 240.0;
/// The shorter side is at least this, which a colour bar and an axis's name need.
const LEAST_SIDE: f64 = 120.0;
/// The room for the numbers and the name of an axis, to the left of a panel and below it.
const LEFT: f64 = 70.0;
const BELOW: f64 = 50.0;
/// The room for a panel's title, and for the title over a grid.
const TITLE: f64 = 30.0;
const HEADING: f64 = 32.0;
/// The room between panels that share their axes, unless their numbers need more, and at the right.
const GAP: f64 = 18.0;
/// The room for a colour bar with its labels, and the bar's own width.
const BAR: f64 = 88.0;
const BAR_WIDTH: f64 = 13.0;

/// One picture of a plate.
pub(crate) struct Exhibit {
    /// What gives its axes and marks. For a finished image it only stands in.
    pub scene: Scene,
    pub picture: Picture,
    pub title: String,
    /// The image's greatest value, which may lie beyond its colour scale.
    pub peak: f64,
}

/// What a picture's axes are called, and their values at its left and right, and at its bottom and top.
#[derive(PartialEq)]
struct Bounds {
    names: [String; 2],
    x: Range<f64>,
    y: Range<f64>,
}

impl Bounds {
    fn of(scene: &Scene) -> Result<Self> {
        let size = scene.image.size;
        let half = scene.pixel()? * size.width as f64 / 2.0;
        let aspect = size.height as f64 / size.width as f64;
        let unit = scene.pixel_unit();
        let named = |names: [&str; 2]| names.map(|name| format!("{name} ({})", unit.name()));
        let (names, right, top) = match (unit, scene.camera.projection) {
            // East is to the left on the sky.
            (PixelUnit::Microarcsecond, _) => (named(["east", "north"]), -half, half * aspect),
            (PixelUnit::Degree, Projection::Equirectangular) => (named(["longitude", "latitude"]), half, 90.0),
            (PixelUnit::Degree, Projection::Fisheye) => (named(["right", "up"]), half, half * aspect),
            // A pinhole's picture is even in the tangent of the angle, and not in the angle.
            (PixelUnit::Degree, Projection::Perspective) => {
                let tangent = half.to_radians().tan();
                (["right", "up"].map(|way| format!("{way} (tan of angle)")), tangent, tangent * aspect)
            }
            _ if scene.camera.position_angle == 0.0 => (named(["α", "β"]), half, half * aspect),
            _ => (named(["x", "y"]), half, half * aspect),
        };
        Ok(Self { names, x: -right..right, y: -top..top })
    }
}

/// The width and height of `picture` when it is made as large as fits in `room`.
fn fitted(picture: &Picture, room: [f64; 2]) -> [f64; 2] {
    let size = [picture.width() as f64, picture.height() as f64];
    size.map(|side| side * (room[0] / size[0]).min(room[1] / size[1]))
}

/// Lays out some `exhibits`, row by row in so many `columns`, below a `heading`. They have one colour bar if they
/// `share_scale`, and otherwise each has its own.
pub(crate) fn plate(exhibits: &[Exhibit], columns: usize, heading: &str, share_scale: bool) -> Result<Figure> {
    let bounds = exhibits.iter().map(|exhibit| Bounds::of(&exhibit.scene)).collect::<Result<Vec<_>>>()?;
    let share_axes = bounds.iter().all(|other| *other == bounds[0]);
    let has_bars = exhibits.iter().any(|exhibit| exhibit.picture.scale.is_some());
    let has_weaves = exhibits.iter().any(|exhibit| exhibit.picture.weave.is_some());
    let bars = BAR * f64::from(u8::from(has_bars) + u8::from(has_bars && has_weaves));
    let is_alone = exhibits.len() == 1;
    let longest = if is_alone { LONE_SIDE } else { GRID_SIDE };
    let [width, height] = fitted(&exhibits[0].picture, [longest; 2]).map(|side| side.max(LEAST_SIDE).round());

    let own_bar = if share_scale { 0.0 } else { bars };
    let least_gap = Axes::new("", bounds[0].x.clone(), "", bounds[0].y.clone()).least_gap(width);
    let across = width + least_gap.max(own_bar + if share_axes { GAP } else { LEFT });
    let down = height + TITLE + if share_axes { 0.0 } else { BELOW };
    let top = TITLE + if is_alone || heading.is_empty() { 0.0 } else { HEADING };
    let cell = |index: usize| {
        let [column, row] = [index % columns, index / columns].map(|count| count as f64);
        Area { left: LEFT + column * across, top: top + row * down, width, height }
    };
    let (right, bottom) = (cell(columns - 1).right(), cell(exhibits.len() - 1).bottom());
    let mut figure = Figure::new(right + bars.max(GAP), bottom + BELOW);
    if !is_alone {
        let style = Text::new(INK).size(16.0).fitting(heading, right - LEFT);
        figure.pixels().text(heading, [LEFT.midpoint(right), 0.6 * HEADING], style);
    }

    for (index, (exhibit, Bounds { names, x, y })) in exhibits.iter().zip(bounds).enumerate() {
        let axes = Axes::new(&names[0], x.clone(), &names[1], y.clone()).margins(0.0, 0.0, 0.0, 0.0);
        let axes = axes.title(if is_alone && !heading.is_empty() { heading } else { &exhibit.title });
        let axes = if share_axes && index % columns > 0 { axes.hide_y_labels() } else { axes };
        let axes = if share_axes && index + columns < exhibits.len() { axes.hide_x_labels() } else { axes };
        let [spare_x, spare_y] = {
            let [fitting_width, fitting_height] = fitted(&exhibit.picture, [width, height]);
            [(width - fitting_width) / 2.0, (height - fitting_height) / 2.0]
        };
        let mut panel = figure.panel(cell(index).inset(spare_x, spare_y, spare_x, spare_y), &axes);
        let picture = &exhibit.picture;
        panel.raster(picture.width(), picture.height(), picture.eight_bit_bytes(), x.clone(), y.clone());
        if let Some(weave) = &picture.weave {
            let place = |[right, up]: [f64; 2]| [2.0 * right * x.end, 2.0 * up * x.end.abs()];
            draw_weave(&mut panel, weave, Some(fraction_scale(&exhibit.scene, weave)), place);
        }
        draw_marks(&mut panel, &exhibit.scene, [x.end, y.end])?;
        if !share_scale {
            draw_bar(&mut figure, cell(index), exhibit, exhibit.peak);
        }
    }
    if share_scale {
        let peak = exhibits.iter().map(|exhibit| exhibit.peak).fold(0.0, f64::max);
        let fullest = exhibits.iter().find(|exhibit| exhibit.picture.weave.is_some()).unwrap_or(&exhibits[0]);
        draw_bar(&mut figure, Area { height: bottom - top, ..cell(columns - 1) }, fullest, peak);
    }
    Ok(figure)
}

/// Draws the shadow's edge and the beam as lines, in a panel whose top right corner is at (`right`, `top`).
fn draw_marks(panel: &mut Panel, scene: &Scene, [right, top]: [f64; 2]) -> Result<()> {
    let on_axes = move |[x, y]: [f64; 2]| [x * right.signum(), y];
    if scene.picture.edge && !scene.is_near() {
        panel.line(shadow_edge(scene).map(on_axes), Stroke::new(EDGE).width(0.9).dashed());
    }
    if let Some(beam) = scene.beam()?.filter(|_| scene.picture.beam_circle) {
        // At the centre of a pinhole's picture, the axes count in radians.
        let is_pinhole = scene.is_near() && scene.camera.projection == Projection::Perspective;
        let [major, minor] =
            [beam.major, beam.minor].map(|width| if is_pinhole { width.to_radians() } else { width } / 2.0);
        let inset = major + 0.05 * top.min(right.abs());
        let outline = ellipse([right.abs() - inset, inset - top], [major, minor], (90.0 + beam.angle).to_radians());
        panel.line(outline.map(on_axes), Stroke::new(WHITE).width(1.0));
    }
    Ok(())
}

/// Draws an exhibit's colour scale to the right of an area, and then that of any ticks.
/// An arrowhead says that values reach a `peak` beyond it.
fn draw_bar(figure: &mut Figure, beside: Area, exhibit: &Exhibit, peak: f64) {
    /// A peak within this factor of the scale's end is on it but for round-off.
    const ON_THE_END: f64 = 1.001;
    let Some((scale @ ColorScale { max, .. }, unit)) = exhibit.picture.scale else { return };
    let bar = Area { left: beside.right() + 10.0, width: BAR_WIDTH, ..beside }.snapped();
    let shown = BarUnit::new(unit, max);
    let title = shown.title(BarUnit::name_of(exhibit.scene.image.quantity, unit));
    figure.bar_of_colors(bar, &title, &scale, shown.factor);
    if let Some(weave) = &exhibit.picture.weave {
        let title = BarUnit::name_of(Quantity::Fraction, ValueUnit::None);
        figure.bar_of_colors(Area { left: bar.left + BAR, ..bar }, title, &fraction_scale(&exhibit.scene, weave), 1.0);
    }
    if peak > ON_THE_END * max {
        let corners = [[bar.left - 0.5, bar.top], [bar.centre_x(), bar.top - BAR_WIDTH], [bar.right() + 0.5, bar.top]];
        let mut pixels = figure.pixels();
        pixels.polygon(corners, Color::new(eight_bit(scale.color(max))));
        pixels.line(corners, Stroke::new(INK).width(1.0));
    }
}

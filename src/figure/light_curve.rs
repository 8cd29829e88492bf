//! The figure of a movie's light curve and centroid track.

use crate::canvas::{Area, Axes, Corner, Figure, GREY, INK, PGLT, Stroke, span};
use crate::picture::PixelUnit;

const WIDTH: f64 = 980.0;
const HEIGHT: f64 = 400.0;
/// The light curve's part of the width, which leaves the track about a square.
const CURVE_WIDTH: f64 = 560.0;

/// At most this many frames get a dot. More would run together, and hide how fast the centroid moves.
const MAX_DOTS: usize = 64;
const DOT_RADIUS: f64 = 2.2;
const FIRST_DOT_RADIUS: f64 = 3.5;

/// What is measured in one frame of a movie.
pub(crate) struct Frame {
    /// The value of what varies from frame to frame, such as the time.
    pub varied: f64,
    pub flux: f64,
    /// The centroid's offsets east and north.
    pub centroid: [f64; 2],
}

impl Figure {
    /// The flux against what varies, and the track of the centroid.
    pub(crate) fn light_curve(varied_name: &str, flux_name: &str, unit: PixelUnit, frames: &[Frame]) -> Self {
        let mut figure = Self::new(WIDTH, HEIGHT);
        let (left, right) = figure.area().split_left(CURVE_WIDTH);
        draw_fluxes(&mut figure, left, varied_name, flux_name, frames);
        draw_track(&mut figure, right, unit, frames);
        figure
    }
}

/// The frames that get a dot, evenly spread.
fn dotted(frames: &[Frame]) -> impl Iterator<Item = &Frame> {
    frames.iter().step_by(frames.len().div_ceil(MAX_DOTS).max(1))
}

fn draw_fluxes(figure: &mut Figure, area: Area, varied_name: &str, flux_name: &str, frames: &[Frame]) {
    let x_range = span(frames.iter().map(|frame| frame.varied));
    // The axis starts at 0, so that a small change of the flux looks small.
    let y_range = 0.0..span(frames.iter().map(|frame| frame.flux).chain([0.0])).end;
    let mut panel = figure.panel(area, &Axes::new(varied_name, x_range, flux_name, y_range).title("Light curve"));
    let point = |frame: &Frame| [frame.varied, frame.flux];
    panel.line(frames.iter().map(point), Stroke::new(PGLT));
    panel.dots(dotted(frames).map(point), DOT_RADIUS, PGLT);
}

fn draw_track(figure: &mut Figure, area: Area, unit: PixelUnit, frames: &[Frame]) {
    /// The panel reaches this many times as far as the track, which leaves a corner for the legend.
    const ROOM: f64 = 1.25;
    /// A centroid that stays in the middle is given this reach, so that its rounding noise is not enlarged into a track.
    const LEAST_OFFSET: f64 = 1e-6;
    const CROSS_HAIR: Stroke = Stroke::new(GREY.faded(0.4)).width(0.8);

    let reach = ROOM * frames.iter().flat_map(|frame| frame.centroid).map(f64::abs).fold(LEAST_OFFSET, f64::max);
    // A near camera's picture is measured in degrees, and has no compass.
    let directions = if unit == PixelUnit::Degree { ["left", "up"] } else { ["east", "north"] };
    let [x_name, y_name] = directions.map(|direction| format!("{direction} ({})", unit.name()));
    // East is to the left on the sky, so x runs backwards.
    let axes = Axes::new(&x_name, reach..-reach, &y_name, -reach..reach).title("Centroid").equal();

    let mut panel = figure.panel(area, &axes);
    panel.line([[-reach, 0.0], [reach, 0.0]], CROSS_HAIR);
    panel.line([[0.0, -reach], [0.0, reach]], CROSS_HAIR);
    let point = |frame: &Frame| frame.centroid;
    panel.line(frames.iter().map(point), Stroke::new(PGLT).width(1.2));
    panel.dots(dotted(frames).map(point), DOT_RADIUS, PGLT);
    panel.dots(frames.first().map(point), FIRST_DOT_RADIUS, INK);
    panel.legend(&[("first frame", Stroke::dots(INK))], Corner::BottomRight);
}

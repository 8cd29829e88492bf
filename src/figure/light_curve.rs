//! The figure of a movie's light curve, its centroid's track, and any loop in Q and U.

use crate::canvas::{Area, Axes, Corner, Figure, GREY, INK, PGLT, Stroke, span};
use crate::picture::PixelUnit;

const HEIGHT: f64 = 400.0;
/// The width of the light curve, and that of a track, which is then about a square.
const CURVE_WIDTH: f64 = 560.0;
const TRACK_WIDTH: f64 = 420.0;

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
    /// The flux in Stokes Q and U, if the frame is polarised.
    pub linear: Option<[f64; 2]>,
}

impl Figure {
    /// The flux against what varies, the track of the centroid, and that of any Q and U. `flux_unit` follows the name of a
    /// flux.
    pub(crate) fn light_curve(varied_name: &str, flux_unit: &str, unit: PixelUnit, frames: &[Frame]) -> Self {
        let linear: Vec<_> = frames.iter().filter_map(|frame| frame.linear).collect();
        let tracks = if linear.is_empty() { 1 } else { 2 };
        let mut figure = Self::new(CURVE_WIDTH + tracks as f64 * TRACK_WIDTH, HEIGHT);
        let (left, right) = figure.area().split_left(CURVE_WIDTH);
        let cells = right.grid(tracks, 1);
        draw_fluxes(&mut figure, left, varied_name, &format!("flux{flux_unit}"), frames);

        // A near camera's picture is measured in degrees, and has no compass.
        let directions = if unit == PixelUnit::Degree { ["left", "up"] } else { ["east", "north"] };
        let names = directions.map(|direction| format!("{direction} ({})", unit.name()));
        let centroids: Vec<_> = frames.iter().map(|frame| frame.centroid).collect();
        // East is to the left on the sky, so x runs backwards.
        draw_track(&mut figure, cells[0], "Centroid", names, -1.0, &centroids);
        if let Some(&cell) = cells.get(1) {
            draw_track(
                &mut figure,
                cell,
                "Polarisation",
                ["Q", "U"].map(|name| format!("{name}{flux_unit}")),
                1.0,
                &linear,
            );
        }
        figure
    }
}

/// The frames that get a dot, evenly spread.
fn dotted<T>(frames: &[T]) -> impl Iterator<Item = &T> {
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

/// Draws a point for each frame about the origin. x grows to the right if `x_sign` is 1, and to the left if it is −1.
fn draw_track(figure: &mut Figure, area: Area, title: &str, names: [String; 2], x_sign: f64, points: &[[f64; 2]]) {
    /// The panel reaches this many times as far as the track, which leaves a corner for the legend.
    const ROOM: f64 = 1.25;
    /// A point that stays in the middle is given this reach, so that its rounding noise is not enlarged into a track.
    const LEAST_OFFSET: f64 = 1e-6;
    const CROSS_HAIR: Stroke = Stroke::new(GREY.faded(0.4)).width(0.8);

    let reach = ROOM * points.iter().flatten().map(|place| place.abs()).fold(LEAST_OFFSET, f64::max);
    let axes = Axes::new(&names[0], -x_sign * reach..x_sign * reach, &names[1], -reach..reach).title(title).equal();

    let mut panel = figure.panel(area, &axes);
    panel.line([[-reach, 0.0], [reach, 0.0]], CROSS_HAIR);
    panel.line([[0.0, -reach], [0.0, reach]], CROSS_HAIR);
    panel.line(points.iter().copied(), Stroke::new(PGLT).width(1.2));
    panel.dots(dotted(points).copied(), DOT_RADIUS, PGLT);
    panel.dots(points.first().copied(), FIRST_DOT_RADIUS, INK);
    panel.legend(&[("first frame", Stroke::dots(INK))], Corner::BottomRight);
}

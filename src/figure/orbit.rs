//! A geodesic from above and from the side, with its radial potential.

use std::f64::consts::{FRAC_PI_2, TAU};
use std::ops::Range;

use crate::Result;
use crate::canvas::{
    Area, Axes, Color, Corner, Figure, GREY, INK, PALETTE, PGLT, Panel, Stroke, Text, bounds, ellipse, span,
};
use crate::geodesic::{Constants, Geodesic, Geometry, Kind, Root, State};

const WIDTH: f64 = 1260.0;
const HEIGHT: f64 = 450.0;
/// The strip along the top that holds the title.
const TITLE_HEIGHT: f64 = 36.0;

/// The mimic's horizon has this radius at every spin.
const HORIZON_RADIUS: f64 = 2.0;

const HORIZON: Color = GREY.faded(0.45);
const ERGOSURFACE: Stroke = Stroke::new(GREY).width(1.0).dashed();
const START: Color = PALETTE[2];
/// The radius of the dot on the start or on a root, in px.
const DOT_RADIUS: f64 = 3.5;

/// Draws `path` up to `end` from above and from the side, beside X(r) and its roots. Of a path of very many turns it
/// draws the first forty or so, and says so.
pub fn orbit(path: &Geodesic, end: &State) -> Result<Figure> {
    let track = track(path, end)?;
    let constants = path.constants();
    let mut figure = Figure::new(WIDTH, HEIGHT);
    let (head, body) = figure.area().split_top(TITLE_HEIGHT);
    figure.pixels().text(&title(path, &track, end), [head.centre_x(), 20.0], Text::new(INK).size(15.0));
    let cells = body.grid(3, 1);
    draw_view(&mut figure, cells[0], constants.geometry(), &track, View::Above);
    draw_view(&mut figure, cells[1], constants.geometry(), &track, View::Side);
    draw_potential(&mut figure, cells[2], constants, &track);
    Ok(figure)
}

/// The path's course and constants, and how much of it is drawn if the `track` stops short of its `end`.
fn title(path: &Geodesic, track: &[State], end: &State) -> String {
    let constants = path.constants();
    let mut title = format!(
        "{} {}:  J = {},  E = {},  L = {},  C = {}",
        if constants.kind() == Kind::Null { "Light," } else { "Matter," },
        path.course(),
        six_digits(constants.geometry().spin()),
        six_digits(constants.energy()),
        six_digits(constants.angular_momentum()),
        six_digits(constants.carter()),
    );
    if let Some(last) = track.last().filter(|last| last.lambda < end.lambda) {
        title += &format!("  (drawn to λ = {} of {})", six_digits(last.lambda), six_digits(end.lambda));
    }
    title
}

/// `value` to six significant digits, without trailing zeros.
fn six_digits(value: f64) -> String {
    // Adding 0 turns −0 into 0.
    format!("{:?}", crate::unit::to_digits(value, 6) + 0.0).trim_end_matches(".0").replace('-', "−")
}

/// Points of the path from its start on, close enough together to look like a curve.
///
/// Even steps in λ would cut the corners at a periastron, where the path is fastest. So each step covers the same angle,
/// or the same share of the radius.
fn track(path: &Geodesic, end: &State) -> Result<Vec<State>> {
    /// That angle in radians, or that share. A circle gets 250 sides.
    const STEP: f64 = 0.025;
    /// More points than this would paint the panels solid.
    const MAX_POINTS: usize = 16_000;
    /// The drag winds a plunge without limit. So within this share of the horizon's radius, or of the first radius if that
    /// is less, the track goes straight to its end.
    const CORE_SHARE: f64 = 0.1;

    let mut state = path.start();
    let core = CORE_SHARE * state.r.min(HORIZON_RADIUS);
    let mut track = vec![state];
    while state.lambda < end.lambda && track.len() < MAX_POINTS {
        let next = state.lambda + STEP / pace(path.constants(), &state);
        state = if next < end.lambda && state.r > core { path.at(next)? } else { *end };
        track.push(state);
    }
    Ok(track)
}

/// How far a point moves in a unit of λ, as a share of its radius, at most.
fn pace(constants: &Constants, state: &State) -> f64 {
    let State { r, velocity: [t_dot, r_dot, ..], .. } = *state;
    let turning = constants.carter().sqrt() / (r * r) + (constants.geometry().frame_dragging(r) * t_dot).abs();
    // Matter at rest would get an endless step, so the rate r^(−3/2) at which it starts to fall is added. Its ε is −1.
    let falling = r_dot.abs() / r - constants.kind().epsilon() * r.powf(-1.5);
    turning.hypot(falling)
}

/// Where a path is seen from. In both views x is to the right.
#[derive(Clone, Copy)]
enum View {
    Above,
    Side,
}

impl View {
    fn axes(self, reach: f64) -> Axes {
        let axes = |y_name: &str| Axes::new("x (GM/c²)", -reach..reach, y_name, -reach..reach).equal();
        match self {
            Self::Above => axes("y (GM/c²)").title("From above"),
            Self::Side => axes("z (GM/c²)").title("From the side"),
        }
    }

    fn project(self, state: &State) -> [f64; 2] {
        match self {
            Self::Above => [state.x, state.y],
            Self::Side => [state.x, state.z],
        }
    }

    /// θ at this `angle` from the top of the panel, in the plane through the centre that faces the viewer.
    fn theta(self, angle: f64) -> f64 {
        match self {
            Self::Above => FRAC_PI_2,
            Self::Side => angle,
        }
    }
}

fn draw_view(figure: &mut Figure, area: Area, geometry: Geometry, track: &[State], view: View) {
    /// The panel shows at least this far from the centre, so that the horizon is whole.
    const LEAST_REACH: f64 = 2.5;
    /// It reaches this many times as far as the track.
    const ROOM: f64 = 1.08;
    const ERGOSURFACE_SIDES: u32 = 360;
    /// A track of more points than this has many turns, which a thinner line keeps apart.
    const CROWDED: usize = 3000;

    // All three coordinates count, so that the two views have one scale.
    let coordinates = track.iter().flat_map(|state| [state.x, state.y, state.z]);
    let reach = ROOM * coordinates.map(f64::abs).fold(LEAST_REACH, f64::max);
    let mut panel = figure.panel(area, &view.axes(reach));

    panel.polygon(ellipse([0.0; 2], [HORIZON_RADIUS; 2], 0.0), HORIZON);
    let ergosurface = (0..=ERGOSURFACE_SIDES).map(|side| {
        let angle = TAU * f64::from(side) / f64::from(ERGOSURFACE_SIDES);
        let r = geometry.ergosurface(view.theta(angle));
        [r * angle.sin(), r * angle.cos()]
    });
    panel.line(ergosurface, ERGOSURFACE);

    let points = track.iter().map(|state| view.project(state));
    panel.line(points.clone(), Stroke::new(PGLT).width(if track.len() > CROWDED { 0.8 } else { 1.4 }));
    panel.dots(points.take(1), DOT_RADIUS, START);
}

/// Draws X(r) with its roots, and marks the part of it that the `track` covers.
fn draw_potential(figure: &mut Figure, area: Area, constants: &Constants, track: &[State]) {
    /// The room below the curve for the roots' labels, as a share of its height.
    const ROOM_BELOW: f64 = 0.5;
    /// The room above it for the legend.
    const ROOM_ABOVE: f64 = 0.7;

    let roots: Vec<Root> = constants.roots().into_iter().filter(|root| root.radius > 0.0).collect();
    let first_radius = track[0].r;
    let visited = bounds(track.iter().map(|state| state.r));
    let radii = radii_shown(first_radius, visited.end, &roots);

    // X soars inside the horizon, and can dip far between inner roots that the path never meets. So the scale is set only
    // by the radii from the path's least outwards, and by none inside the horizon unless the whole path is.
    let scale_from = visited.start.max(HORIZON_RADIUS.min(visited.end));
    let values = span(potential_curve(constants, scale_from..radii.end).map(|[_, value]| value).chain([0.0]));
    let height = values.end - values.start;
    let y_range = values.start - ROOM_BELOW * height..values.end + ROOM_ABOVE * height;
    let axes = Axes::new("r (GM/c²)", radii.clone(), "X = (dr/dλ)² (c²)", y_range).title("Radial potential").log_x();
    // The left margin is wider than usual, since the values of X have many digits.
    let mut panel = figure.panel(area, &axes.margins(84.0, 34.0, 20.0, 52.0));

    // The horizon's band reaches beyond the panel, which clips it.
    let below = values.start - height;
    let above = values.end + height;
    panel.polygon(
        [[radii.start, below], [HORIZON_RADIUS, below], [HORIZON_RADIUS, above], [radii.start, above]],
        HORIZON,
    );
    panel.line([[radii.start, 0.0], [radii.end, 0.0]], Stroke::new(GREY).width(0.8));
    panel.line(potential_curve(constants, radii.clone()), Stroke::new(INK).width(1.0));
    panel.line(potential_curve(constants, visited.start.max(radii.start)..visited.end), Stroke::new(PGLT).width(2.6));
    label_roots(&mut panel, &roots, &radii, height);
    panel.dots([[first_radius, constants.potential(first_radius)]], DOT_RADIUS, START);

    // This legend serves all three panels.
    let entries = [
        ("path", Stroke::new(PGLT)),
        ("start", Stroke::dots(START)),
        ("horizon", Stroke::new(HORIZON).width(8.0)),
        ("ergosurface", ERGOSURFACE),
    ];
    panel.legend(&entries, Corner::TopRight);
}

/// The radii of the potential's axis. They hold the start, the farthest point of the path, and every root.
fn radii_shown(first_radius: f64, farthest: f64, roots: &[Root]) -> Range<f64> {
    /// These radii are always shown: some of the horizon's inside, and the strong field outside it.
    const ALWAYS: Range<f64> = 1.5..8.0;
    /// The factors by which the logarithmic axis reaches beyond what it must hold.
    const ROOM: Range<f64> = 0.8..1.4;

    let outermost = roots.iter().map(|root| root.radius).fold(farthest.max(ALWAYS.end), f64::max);
    ALWAYS.start.min(ROOM.start * first_radius)..ROOM.end * outermost
}

/// Points (r, X) over `radii`, evenly spaced on a logarithmic axis.
fn potential_curve(constants: &Constants, radii: Range<f64>) -> impl Iterator<Item = [f64; 2]> {
    /// This is more than one step to each pixel of a PNG's panel.
    const STEPS: u32 = 800;
    (0..=STEPS).map(move |step| {
        let r = radii.start * (radii.end / radii.start).powf(f64::from(step) / f64::from(STEPS));
        [r, constants.potential(r)]
    })
}

/// Marks each root with a dot, and hangs its radius below it. `height` is the extent of the curve in X.
fn label_roots(panel: &mut Panel, roots: &[Root], radii: &Range<f64>, height: f64) {
    /// Close roots' labels would overlap, so each hangs lower than the last by this share of the curve's height.
    const STAGGER: f64 = 0.11;

    for (index, &Root { radius, multiplicity, .. }) in roots.iter().enumerate() {
        let times = if multiplicity > 1 { format!(" (×{multiplicity})") } else { String::new() };
        let depth = -height * (STAGGER + STAGGER * index as f64);
        // A label runs towards the middle of the logarithmic axis, so that the frame does not cut it off.
        let is_in_right_half = radius * radius > radii.start * radii.end;
        let style = Text::new(INK).size(11.0).align(if is_in_right_half { 1.0 } else { 0.0 }, -0.3);
        panel.dots([[radius, 0.0]], DOT_RADIUS, INK);
        panel.line([[radius, 0.0], [radius, depth]], Stroke::new(GREY).width(0.6));
        panel.text(&format!("{}{times}", six_digits(radius)), [radius, depth], style);
    }
}

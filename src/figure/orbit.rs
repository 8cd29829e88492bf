//! A geodesic from above and from the side, with its radial potential.

use std::f64::consts::{FRAC_PI_2, TAU};

use super::canvas::{Area, Axes, Color, Corner, Figure, GREY, INK, PALETTE, PGLT, Stroke, Text, ellipse, span};
use crate::Result;
use crate::geodesic::{Geodesic, Kind, State};

const HORIZON: Color = GREY.faded(0.45);
const ERGOSURFACE: Stroke = Stroke::new(GREY).width(1.0).dashed();
const START: Color = PALETTE[2];

/// Draws `path` up to `end` from above and from the side, beside X(r) and its roots. Of a path of very many turns it
/// draws the first forty or so, and says so.
pub fn orbit(path: &Geodesic, end: &State) -> Result<Figure> {
    let track = track(path, end)?;
    let constants = path.constants();
    let mut title = format!(
        "{} {}:  J = {},  E = {},  L = {},  C = {}",
        if constants.kind() == Kind::Null { "Light," } else { "Matter," },
        path.course(),
        rounded(constants.geometry().spin()),
        rounded(constants.energy()),
        rounded(constants.angular_momentum()),
        rounded(constants.carter()),
    );
    if let Some(last) = track.last().filter(|last| last.lambda < end.lambda) {
        title += &format!("  (drawn to λ = {} of {})", rounded(last.lambda), rounded(end.lambda));
    }

    let mut figure = Figure::new(1260.0, 450.0);
    let (head, body) = figure.area().split_top(36.0);
    figure.pixels().text(&title, [head.width / 2.0, 20.0], Text::new(INK).size(15.0));
    let cells = body.grid(3, 1);
    view(&mut figure, cells[0], path, &track, false);
    view(&mut figure, cells[1], path, &track, true);
    potential(&mut figure, cells[2], path, &track);
    Ok(figure)
}

/// Six significant digits.
fn rounded(value: f64) -> String {
    let value: f64 = format!("{value:.5e}").parse().unwrap_or(value);
    format!("{:?}", value + 0.0).trim_end_matches(".0").replace('-', "−")
}

/// Points close enough together to look like a curve.
fn track(path: &Geodesic, end: &State) -> Result<Vec<State>> {
    const STEP: f64 = 0.025;
    const MOST: usize = 16_000;
    let (constants, mut state) = (path.constants(), path.start());
    // The drag winds a plunge without limit, in a spot too small to see.
    let core = 0.1 * state.r.min(2.0);
    let mut track = vec![state];
    while state.lambda < end.lambda && track.len() < MOST {
        let State { r, velocity: [t_dot, r_dot, ..], .. } = state;
        let turning = constants.carter().sqrt() / (r * r) + (constants.geometry().frame_dragging(r) * t_dot).abs();
        let falling = r_dot.abs() / r - constants.kind().epsilon() * r.powf(-1.5);
        let next = state.lambda + STEP / turning.hypot(falling);
        state = if next < end.lambda && r > core { path.at(next)? } else { *end };
        track.push(state);
    }
    Ok(track)
}

fn view(figure: &mut Figure, area: Area, path: &Geodesic, track: &[State], side: bool) {
    let geometry = path.constants().geometry();
    let reach = 1.08 * track.iter().flat_map(|state| [state.x, state.y, state.z]).fold(2.5, |a, b| b.abs().max(a));
    let (title, name) = if side { ("From the side", "z (GM/c²)") } else { ("From above", "y (GM/c²)") };
    let axes = Axes::new("x (GM/c²)", -reach..reach, name, -reach..reach).title(title).equal();
    let mut panel = figure.panel(area, &axes);
    panel.polygon(ellipse([0.0; 2], [2.0; 2], 0.0), HORIZON);
    let ergosurface = (0..=360).map(|step| TAU * f64::from(step) / 360.0).map(|angle| {
        let r = geometry.ergosurface(if side { angle } else { FRAC_PI_2 });
        [r * angle.sin(), r * angle.cos()]
    });
    panel.line(ergosurface, ERGOSURFACE);
    let points = track.iter().map(|state| [state.x, if side { state.z } else { state.y }]);
    panel.line(points.clone(), Stroke::new(PGLT).width(if track.len() > 3000 { 0.8 } else { 1.4 }));
    panel.dots(points.take(1), 3.5, START);
}

fn potential(figure: &mut Figure, area: Area, path: &Geodesic, track: &[State]) {
    const POINTS: u32 = 800;
    let constants = path.constants();
    let roots: Vec<_> = constants.roots().into_iter().filter(|root| root.radius > 0.0).collect();
    let (low, high) = track.iter().fold((f64::MAX, 0.0), |(low, high), state| (state.r.min(low), state.r.max(high)));
    let left = 1.5f64.min(0.8 * track[0].r);
    let right = 1.4 * roots.iter().map(|root| root.radius).fold(high.max(8.0), f64::max);
    let curve = |from: f64, to: f64| {
        let radii = (0..=POINTS).map(move |step| from * (to / from).powf(f64::from(step) / f64::from(POINTS)));
        radii.map(|r| [r, constants.potential(r)])
    };
    // X soars inside the horizon and can dip far between roots. The part that the path feels sets the scale.
    let felt = curve(low.max(2f64.min(high)), right).map(|[_, x]| x);
    let range = span(felt.chain([0.0]));
    let size = range.end - range.start;
    let axes =
        Axes::new("r (GM/c²)", left..right, "X = (dr/dλ)² (c²)", range.start - 0.5 * size..range.end + 0.7 * size);
    let axes = axes.title("Radial potential").margins(84.0, 34.0, 20.0, 52.0).log_x();
    let mut panel = figure.panel(area, &axes);
    let [below, above] = [range.start - size, range.end + size];
    panel.polygon([[left, below], [2.0, below], [2.0, above], [left, above]], HORIZON);
    panel.line([[left, 0.0], [right, 0.0]], Stroke::new(GREY).width(0.8));
    panel.line(curve(left, right), Stroke::new(INK).width(1.0));
    panel.line(curve(low.max(left), high), Stroke::new(PGLT).width(2.6));
    for (index, root) in roots.iter().enumerate() {
        let times = if root.multiplicity > 1 { format!(" (×{})", root.multiplicity) } else { String::new() };
        let label = format!("{}{times}", rounded(root.radius));
        let inwards = if root.radius * root.radius > left * right { 1.0 } else { 0.0 };
        panel.dots([[root.radius, 0.0]], 3.5, INK);
        let depth = -size * (0.11 + 0.11 * index as f64);
        panel.line([[root.radius, 0.0], [root.radius, depth]], Stroke::new(GREY).width(0.6));
        panel.text(&label, [root.radius, depth], Text::new(INK).size(11.0).align(inwards, -0.3));
    }
    panel.dots([[track[0].r, constants.potential(track[0].r)]], 3.5, START);
    let key = [
        ("path", Stroke::new(PGLT)),
        ("start", Stroke::new(START).width(0.0)),
        ("horizon", Stroke::new(HORIZON).width(8.0)),
        ("ergosurface", ERGOSURFACE),
    ];
    panel.legend(&key, Corner::TopRight);
}

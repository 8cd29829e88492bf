//! The edges of several shadows over each other.

use std::f64::consts::TAU;

use crate::canvas::{Area, Axes, Corner, Figure, GREY, KERR, PALETTE, PGLT, Stroke, ellipse, legend_width, span};
use crate::spacetime::{Spacetime, SpacetimeKind};
use crate::{Result, Scene};

/// The sides of the polygon that stands for an edge: one for each half degree.
const SIDES: u32 = 720;

/// The edge of one spacetime's shadow, in the figure's unit of length.
struct Edge {
    label: String,
    stroke: Stroke,
    /// Its points (α, β).
    outline: Vec<[f64; 2]>,
    /// The same as an angle in degrees from +α and a distance, both about the shadow's own centre.
    polar: Vec<[f64; 2]>,
}

impl Edge {
    /// The edge at the scene's spin, or at this spacetime's greatest if that is less.
    fn rival(kind: SpacetimeKind, stroke: Stroke, scene: &Scene) -> Result<Self> {
        let spin = scene.spacetime.spin;
        let nearest = Spacetime::new(kind, spin.clamp(-kind.max_spin(), kind.max_spin()))?;
        let spin_label = if nearest.spin == spin {
            nearest.spin_label()
        } else {
            format!("{} → {}", kind.spin_symbol(), spin.signum())
        };
        let label = format!("{}, {spin_label}", kind.title()).replace('-', "−");
        Ok(Self::new(label, stroke, &Scene { spacetime: nearest, ..scene.clone() }))
    }

    fn new(label: String, stroke: Stroke, scene: &Scene) -> Self {
        let scale = scene.theta_g().unwrap_or(1.0);
        let shadow = scene.critical_curve();
        let point = |side: u32| shadow.point(TAU * f64::from(side) / f64::from(SIDES)).map(|length| length * scale);
        let outline: Vec<_> = (0..=SIDES).map(point).collect();
        let centre = shadow.measures().displacement * scale;
        let polar = outline.iter().zip(0..).map(|([alpha, beta], side)| {
            // The angle is found in the upper half and mirrored, so that it runs from 0 to 360 with no jump.
            let angle = beta.abs().atan2(alpha - centre).to_degrees();
            [if 2 * side > SIDES { 360.0 - angle } else { angle }, beta.hypot(alpha - centre)]
        });
        Self { label, stroke, polar: polar.collect(), outline }
    }
}

/// What both panels show.
struct Edges {
    /// In the order of drawing, so that the last lies on top.
    edges: Vec<Edge>,
    /// The radius of the shadow without spin, and its line.
    round: f64,
    round_stroke: Stroke,
    unit: &'static str,
}

/// Draws the exact shadow edges of the mimic and of Kerr at the scene's spin and inclination, with the spin axis up,
/// and how far each lies from its own centre. Beyond Kerr's greatest spin, Kerr is drawn at that. If the scene's own
/// spacetime is neither, its edge lies over theirs.
pub fn shadow_edges(scene: &Scene) -> Result<Figure> {
    let rivals = SpacetimeKind::RIVALS.into_iter().zip([PGLT, KERR]).rev();
    let mut edges =
        rivals.map(|(kind, color)| Edge::rival(kind, Stroke::new(color), scene)).collect::<Result<Vec<_>>>()?;
    if !SpacetimeKind::RIVALS.contains(&scene.spacetime.kind) {
        scene.required_shadow()?;
        edges.push(Edge::new(scene.spacetime_label().replace('-', "−"), Stroke::new(PALETTE[2]), scene));
    }
    let title = format!("The shadow's edge at i = {}°", scene.camera.inclination);
    Ok(Edges::new(edges, scene.theta_g()).figure(&title))
}

/// Draws the same for any scenes, each with its label. `shared` says what they have in common.
pub(crate) fn overlaid_edges<'a>(scenes: impl Iterator<Item = (String, &'a Scene)>, shared: &str) -> Figure {
    let mut theta_g = None;
    let edge = |(index, (label, scene)): (usize, (String, &Scene))| {
        theta_g = theta_g.or(scene.theta_g());
        let stroke = Stroke::new(PALETTE[index % PALETTE.len()]).width(1.5);
        Edge::new(label, if index < PALETTE.len() { stroke } else { stroke.dashed() }, scene)
    };
    let mut edges: Vec<_> = scenes.enumerate().map(edge).collect();
    edges.reverse();
    Edges::new(edges, theta_g).figure(format!("The shadow's edge: {shared}").trim_end_matches([':', ' ']))
}

impl Edges {
    fn new(edges: Vec<Edge>, theta_g: Option<f64>) -> Self {
        Self {
            edges,
            round: 27f64.sqrt() * theta_g.unwrap_or(1.0),
            round_stroke: Stroke::new(GREY).width(1.0).dashed(),
            unit: if theta_g.is_some() { "µas" } else { "GM/c²" },
        }
    }

    fn figure(&self, title: &str) -> Figure {
        const PANELS: [f64; 2] = [940.0, 462.0];
        let entries = self.edges.iter().rev().map(|edge| (edge.label.as_str(), edge.stroke));
        let entries: Vec<_> = entries.chain([("no spin", self.round_stroke)]).collect();
        // The key stands beside the panels, where it hides no curve however many there are.
        let mut figure = Figure::new(PANELS[0] + legend_width(&entries), PANELS[1]);
        let (panels, beside) = figure.area().split_left(PANELS[0]);
        let cells = panels.grid(2, 1);
        self.draw_outlines(&mut figure, cells[0], title);
        self.draw_distances(&mut figure, cells[1]);
        let mut key = figure.pixels();
        key.area = beside.inset(0.0, 26.0, 0.0, 0.0);
        key.legend(&entries, Corner::TopRight);
        figure
    }

    fn draw_outlines(&self, figure: &mut Figure, area: Area, title: &str) {
        let Self { round, unit, .. } = *self;
        let points = || self.edges.iter().flat_map(|edge| &edge.outline);
        let across = span(points().map(|[alpha, _]| *alpha).chain([-round, round]));
        let height = points().map(|[_, beta]| 1.1 * beta).fold(0.0, f64::max);
        // The panel is square, and holds the edges both ways.
        let middle = across.start.midpoint(across.end);
        let half = height.max(0.5 * (across.end - across.start));
        let axes = Axes::new(&format!("α ({unit})"), middle - half..middle + half, &format!("β ({unit})"), -half..half);
        let mut panel = figure.panel(area, &axes.title(title).equal());
        panel.line(ellipse([0.0; 2], [round; 2], 0.0), self.round_stroke);
        panel.dots([[0.0; 2]], 2.0, GREY);
        for edge in &self.edges {
            panel.line(edge.outline.iter().copied(), edge.stroke);
        }
    }

    fn draw_distances(&self, figure: &mut Figure, area: Area) {
        let Self { round, unit, .. } = *self;
        // Without spin every distance is the same, and the second number keeps the range from being empty.
        let distances = self.edges.iter().flat_map(|edge| &edge.polar).map(|[_, distance]| *distance);
        let range = span(distances.chain([round, 0.999 * round]));
        let axes = Axes::new("Angle from +α (degrees)", 0.0..360.0, &format!("Distance ({unit})"), range);
        let mut panel = figure.panel(area, &axes.title("Its distance from its own centre"));
        panel.line([[0.0, round], [360.0, round]], self.round_stroke);
        for edge in &self.edges {
            panel.line(edge.polar.iter().copied(), edge.stroke);
        }
    }
}

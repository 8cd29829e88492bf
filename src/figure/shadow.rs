//! The edge of the mimic's shadow over Kerr's.

use std::f64::consts::TAU;

use super::canvas::{Axes, Corner, Figure, GREY, KERR, PGLT, Stroke, ellipse, span};
use crate::spacetime::{Spacetime, SpacetimeKind};
use crate::{Result, Scene};

/// Draws the exact shadow edges of the mimic and of Kerr at the scene's spin and inclination, with the spin axis up,
/// and how far each lies from its own centre. Beyond Kerr's greatest spin, Kerr is drawn at that.
pub fn shadow_edges(scene: &Scene) -> Result<Figure> {
    const POINTS: u32 = 720;
    let (spin, inclination) = (scene.spacetime.spin, scene.camera.inclination);
    let (scale, unit) = scene.theta_g().map_or((1.0, "GM/c²"), |theta_g| (theta_g, "µas"));
    let mut edges = Vec::new();
    // The mimic is drawn last, so that it lies on top.
    for (kind, stroke) in SpacetimeKind::RIVALS.into_iter().zip([PGLT, KERR].map(Stroke::new)).rev() {
        let name = format!("{}, {}", kind.title(), kind.spin_symbol());
        let nearest = spin.clamp(-kind.max_spin(), kind.max_spin());
        let shadow = Spacetime::new(kind, nearest)?.shadow(inclination);
        let points = (0..=POINTS).map(|step| shadow.point(TAU * f64::from(step) / f64::from(POINTS)));
        let points: Vec<_> = points.map(|point| point.map(|length| length * scale)).collect();
        let centre = shadow.measures().displacement * scale;
        let polar = points.iter().enumerate().map(|(step, [alpha, beta])| {
            let angle = beta.abs().atan2(alpha - centre).to_degrees();
            [if 2 * step > POINTS as usize { 360.0 - angle } else { angle }, beta.hypot(alpha - centre)]
        });
        let label = if nearest == spin { format!("{name} = {spin}") } else { format!("{name} → {}", spin.signum()) };
        edges.push((label.replace('-', "−"), stroke, polar.collect::<Vec<_>>(), points));
    }
    let (round, still) = (27f64.sqrt() * scale, Stroke::new(GREY).width(1.0).dashed());

    let mut figure = Figure::new(940.0, 462.0);
    let cells = figure.area().grid(2, 1);
    let across = span(edges.iter().flat_map(|edge| &edge.3).map(|point| point[0]).chain([-round, round]));
    let height = edges.iter().flat_map(|edge| &edge.3).map(|point| 1.1 * point[1]).fold(0.0, f64::max);
    let (middle, half) = (across.start.midpoint(across.end), height.max(0.5 * (across.end - across.start)));
    let axes = Axes::new(&format!("α ({unit})"), middle - half..middle + half, &format!("β ({unit})"), -half..half);
    let mut panel = figure.panel(cells[0], &axes.title(&format!("The shadow's edge at i = {inclination}°")).equal());
    panel.line(ellipse([0.0; 2], [round; 2], 0.0), still);
    panel.dots([[0.0; 2]], 2.0, GREY);
    for (_, stroke, _, points) in &edges {
        panel.line(points.iter().copied(), *stroke);
    }

    let radii = span(edges.iter().flat_map(|edge| &edge.2).map(|point| point[1]).chain([round, 0.999 * round]));
    let radii = radii.start..radii.end + 0.3 * (radii.end - radii.start);
    let axes = Axes::new("Angle from +α (degrees)", 0.0..360.0, &format!("Distance ({unit})"), radii);
    let mut panel = figure.panel(cells[1], &axes.title("Its distance from its own centre"));
    panel.line([[0.0, round], [360.0, round]], still);
    for (_, stroke, polar, _) in &edges {
        panel.line(polar.iter().copied(), *stroke);
    }
    let key = edges.iter().rev().map(|edge| (edge.0.as_str(), edge.1)).chain([("no spin", still)]);
    panel.legend(&key.collect::<Vec<_>>(), Corner::TopRight);
    Ok(figure)
}

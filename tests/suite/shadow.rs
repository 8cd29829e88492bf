//! The `shadow` command.

use std::f64::consts::PI;

use glam::DVec2;
use gullstrand::geodesic::Geometry;
use gullstrand::spacetime::{Spacetime, SpacetimeKind};

use crate::support::{Sandbox, assert_near};

fn rows(table: &str) -> Vec<Vec<f64>> {
    table.lines().skip(1).map(|line| line.split(',').map(|cell| cell.parse().unwrap()).collect()).collect()
}

#[test]
fn face_on_the_mimic_has_schwarzschilds_shadow_and_kerr_a_smaller() {
    let sandbox = Sandbox::new();
    let mimic = sandbox.json("shadow --spin -5 --inclination 0 --theta-g 3.8");
    assert_near(mimic["deviation"].as_f64().unwrap(), 0.0, 1e-12, "δ");
    assert_near(mimic["uas"]["diameter"].as_f64().unwrap(), 7.6 * 27f64.sqrt(), 1e-10, "the diameter");
    assert_eq!(mimic["orbits"]["towards_plus_phi"]["isco"], mimic["isco"]);
    // At a = 1 the radius is 2 + 2√2.
    let kerr = sandbox.json("shadow --spacetime kerr --spin 0.999999 --inclination 180");
    assert_near(kerr["areal_radius"].as_f64().unwrap(), 2.0 + 8f64.sqrt(), 1e-5, "Kerr's radius");
    assert!(kerr["uas"].is_null() && kerr["orbits"].is_null());
}

#[test]
fn each_point_of_the_edge_belongs_to_a_spherical_photon_orbit() {
    let sandbox = Sandbox::new();
    sandbox.run("shadow --spin 2.5 --inclination 50 --rows 24 -o edge.csv");
    let edge = rows(&sandbox.text("edge.csv"));
    assert_eq!(edge.len(), 24);
    for row in edge {
        let impact = row[1].hypot(row[2]);
        let tilt = (-row[1] * 50f64.to_radians().sin() / impact).acos();
        let orbit = Geometry::new(2.5).unwrap().photon_orbit(tilt).unwrap();
        let r = orbit.radius;
        assert_near(impact, 3.0 * (r.powi(3) * (r - 2.0)).sqrt() / (2.0 * r - 3.0), 1e-10, row[0]);
        assert_near(impact, orbit.constants.carter().sqrt(), 1e-10, row[0]);
    }
}

#[test]
fn the_position_angle_turns_the_axis_from_north_to_east() {
    let sandbox = Sandbox::new();
    sandbox.run("shadow --spin 0 --theta-g 2 --position-angle 90 --rows 4 -o edge.csv");
    let edge = rows(&sandbox.text("edge.csv"));
    assert_near(edge[1][5], 2.0 * 27f64.sqrt(), 1e-10, "+β, to the east");
    assert_near(edge[0][6], 2.0 * 27f64.sqrt(), 1e-10, "+α, to the north");
}

#[test]
fn the_plot_names_both_spacetimes_even_beyond_kerrs_limit() {
    let sandbox = Sandbox::new();
    sandbox.run("shadow --spin 3 -o edges.svg");
    assert!(["mimic, J = 3", "Kerr, a → 1", "α (GM/c²)"].iter().all(|label| sandbox.text("edges.svg").contains(label)));
    sandbox.refused("shadow --spacetime kerr --spin 3 -o edge.csv", &["spin is 3"]);
    sandbox.refused("shadow -o edge.csv -o edge.fits", &["edge.fits", "csv, png, svg"]);
}

/// The root of `function` between `low`, where it is negative, and `high`, where it is positive.
fn root(function: impl Fn(f64) -> f64, mut low: f64, mut high: f64) -> f64 {
    for _ in 0..60 {
        let middle = 0.5 * (low + high);
        if function(middle) < 0.0 { low = middle } else { high = middle }
    }
    low
}

/// The points along the upper half of an edge.
const EDGE_POINTS: u32 = 4000;

/// The upper half of Kerr's edge from right to left, by Bardeen's (1973) constants of the spherical photon orbits.
fn bardeens_edge(a: f64, inclination: f64) -> Vec<DVec2> {
    let (sin, cos) = inclination.to_radians().sin_cos();
    let ell = |r: f64| -(r.powi(3) - 3.0 * r * r + a * a * (r + 1.0)) / (a * (r - 1.0));
    let eta = |r: f64| r.powi(3) * (4.0 * a * a - r * (r - 3.0).powi(2)) / (a * (r - 1.0)).powi(2);
    let beta2 = |r: f64| eta(r) + (a * cos).powi(2) - (ell(r) * cos / sin).powi(2);
    let polar = root(|r| -ell(r), 2.0, 3.0);
    let inner = root(beta2, 1.0 + (1.0 - a * a).sqrt(), polar);
    let outer = root(|r| -beta2(r), polar, 4.0);
    let point = |step: u32| {
        let r = inner + 0.5 * (outer - inner) * (1.0 + (PI * f64::from(step) / f64::from(EDGE_POINTS)).cos());
        DVec2::new(-ell(r) / sin, beta2(r).max(0.0).sqrt())
    };
    (0..=EDGE_POINTS).map(point).collect()
}

/// The same of the mimic, whose photon orbit at the screen angle χ has r^(3/2) (r − 3) = 6 J sin i cos χ √(r − 2).
fn mimics_edge(j: f64, inclination: f64) -> Vec<DVec2> {
    let point = |step: u32| {
        let direction = DVec2::from_angle(PI * f64::from(step) / f64::from(EDGE_POINTS));
        let drag = 6.0 * j * inclination.to_radians().sin() * direction.x;
        let r = root(|r| r.powf(1.5) * (r - 3.0) - drag * (r - 2.0).sqrt(), 2.0, 50.0);
        direction * 3.0 * (r.powi(3) * (r - 2.0)).sqrt() / (2.0 * r - 3.0)
    };
    (0..=EDGE_POINTS).map(point).collect()
}

#[test]
fn displacement_and_circularity_are_those_of_the_photon_orbits_polygon() {
    for (kind, spin, inclination, edge) in [
        (SpacetimeKind::Kerr, 0.5, 30.0, bardeens_edge(0.5, 30.0)),
        (SpacetimeKind::Kerr, 0.99, 80.0, bardeens_edge(0.99, 80.0)),
        (SpacetimeKind::Pglt, 0.9, 60.0, mimics_edge(0.9, 60.0)),
        (SpacetimeKind::Pglt, -3.0, 110.0, mimics_edge(-3.0, 110.0)),
    ] {
        // Each side makes a triangle with (0, 0), and the lower half of the polygon mirrors the upper.
        let sides = || edge.windows(2).map(|ends| (ends[0], ends[1]));
        let area: f64 = sides().map(|(from, to)| from.perp_dot(to)).sum();
        let centre = DVec2::X * sides().map(|(from, to)| from.perp_dot(to) * (from.x + to.x) / 3.0).sum::<f64>() / area;
        let over_angle = |of: &dyn Fn(f64) -> f64| {
            let part = |from: DVec2, to: DVec2| {
                0.5 * (of(from.length()) + of(to.length())) * from.perp_dot(to).atan2(from.dot(to))
            };
            sides().map(|(from, to)| part(from - centre, to - centre)).sum::<f64>() / PI
        };
        let mean = over_angle(&|distance| distance);
        let circularity = over_angle(&|distance| (distance - mean).powi(2)).sqrt() / mean;

        let measures = Spacetime::new(kind, spin).unwrap().shadow(inclination).measures();
        let name = format!("{kind} at spin {spin}");
        assert_near(measures.areal_radius, (area / PI).sqrt(), 1e-5, &name);
        assert_near(measures.displacement, centre.x, 1e-5, &name);
        assert_near(measures.circularity, circularity, 1e-4 * circularity, &name);
    }
}

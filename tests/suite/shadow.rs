//! The `shadow` command.

use gullstrand::geodesic::Geometry;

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

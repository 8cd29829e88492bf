//! The `geodesic` command.

use crate::support::{Sandbox, assert_near};

#[test]
fn a_bound_orbit_matches_a_thirty_digit_quadrature() {
    // The periods come from 30-digit quadratures, and the end from a DOP853 integration of Hamilton's equations.
    let report = Sandbox::new().json(
        "geodesic --spin 0.46 --kind timelike --energy 0.975 --angular-momentum 2.344 --carter 17.312 --r0 16 \
         --theta0 86.933 --radial out --polar south --affine 3000",
    );
    assert_eq!(report["course"], "bound");
    for (key, want) in [
        ("/periods/r_min", 8.90597598603),
        ("/periods/affine", 577.03371252),
        ("/periods/time", 630.942133872),
        ("/periods/phase", 8.03925766254),
        ("/end/t", 3281.76248079),
        ("/end/x", -13.0630622161),
        ("/end/z", 7.52043920733),
    ] {
        assert_near(report.pointer(key).unwrap().as_f64().unwrap(), want, 2e-8, key);
    }
}

#[test]
fn a_plunge_is_written_and_drawn_to_its_end() {
    let sandbox = Sandbox::new();
    let (text, _) = sandbox.run("geodesic --energy 1 --r0 8 --rows 5 -o path.csv -o path.svg -o path.png --tensors");
    assert!(text.contains("plunge (rain)") && text.contains("λ = 10.6666666667") && text.contains("K^ab"), "{text}");
    let table = sandbox.text("path.csv");
    let rows: Vec<Vec<&str>> = table.lines().map(|line| line.split(',').collect()).collect();
    assert_eq!((rows.len(), rows[0][2], rows[5][2], rows[5][4]), (6, "r", "0.0", ""));
    assert_near(rows[3][2].parse().unwrap(), 8.0 * 0.5f64.powf(2.0 / 3.0), 1e-12, "r halfway");
    assert!(["x (GM/c²)", "z (GM/c²)", "X = (dr/dλ)²"].iter().all(|label| sandbox.text("path.svg").contains(label)));
    assert!(sandbox.read("path.png").starts_with(b"\x89PNG"));
}

#[test]
fn a_path_can_be_given_in_other_ways() {
    let sandbox = Sandbox::new();
    // Kepler's Ω = r^(−3/2) holds in Schwarzschild.
    let circle = sandbox.json("geodesic --spin 0 --r0 16 --velocity 1,0,0,-0.015625");
    assert_eq!(circle["course"], "spherical");
    assert_near(circle["angular_momentum"].as_f64().unwrap(), -16.0 / 13f64.sqrt(), 1e-12, "L");
    let half = sandbox.json("geodesic --spin -2 --periastron 12 --apastron 30 --tilt 40 --stop-radius 30");
    assert_near(half["end"]["t"].as_f64().unwrap(), half["periods"]["time_up"].as_f64().unwrap(), 1e-4, "half a cycle");
    assert_eq!(sandbox.json("geodesic --spin 0 --orbit marginal --r0 100")["course"], "spiral");
}

#[test]
fn impossible_paths_are_refused_with_what_would_work() {
    let sandbox = Sandbox::new();
    for (flags, words) in [
        ("--energy 0.97 --angular-momentum 4 --carter 9 --r0 15", &["carter is 9", "C ≥ L²", "at least 16"][..]),
        ("--energy 1 --angular-momentum 2 --carter 16 --r0 50 --theta0 10", &["theta0 is 10°", "30° to 150°"]),
        ("--energy 0.5 --r0 9", &["r0 is 9", "negative", "from 0 to 2.66666666666666"]),
        ("--energy -1 --r0 9", &["energy is -1", "dt/dλ"]),
        ("--energy 1 --r0 1.5 --radial out", &["horizon"]),
        ("--energy nan --r0 9", &["energy is NaN"]),
        ("--energy 1 --r0 9 --affine -1", &["affine is -1"]),
        ("--energy 1 --r0 9 --spin 1e9", &["spin", "1000"]),
        ("--energy 0 --kind null --r0 1", &["light needs"]),
        ("--spin 0 --periastron 4.5 --apastron 7.5", &["periastron is 4.5", "plunge", "at least "]),
        ("--spin 0 --periastron 2.5", &["outside light's, at 3"]),
        ("--periastron 9 --apastron 8", &["apastron is 8"]),
        ("--periastron 9 --tilt 200", &["tilt is 200°"]),
        ("--periastron 9 --carter 3", &["--carter"]),
        ("--r0 9 --velocity 1,2,0,0", &["speed"]),
        ("--periastron 9 --spacetime kerr", &["only in pglt"]),
        ("--periastron 9 --spacetime hayward", &["only in pglt"]),
        ("--periastron 9 -o path.xyz", &["csv, png, svg"]),
    ] {
        sandbox.refused(&format!("geodesic -o path.csv {flags}"), words);
    }
}

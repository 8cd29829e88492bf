//! The `compare` command.

use std::f64::consts::{LN_2, PI};

use gullstrand::Image;
use gullstrand::picture::{Beam, MICROARCSECOND};

use crate::measure::ring::ring;
use crate::measure::{number, painted, save};
use crate::support::{Sandbox, assert_near};

/// A Gaussian of 1 Jy, whose major axis lies `angle` east of north.
fn gaussian(side: usize, pixel: f64, [major, minor]: [f64; 2], angle: f64) -> Image {
    let (sin, cos) = angle.to_radians().sin_cos();
    painted(side, pixel, |x, y| {
        let squared = ((y * cos - x * sin) / major).powi(2) + ((y * sin + x * cos) / minor).powi(2);
        4.0 * LN_2 * pixel * pixel / (PI * major * minor) * (-4.0 * LN_2 * squared).exp()
    })
}

#[test]
fn the_default_is_the_mimic_beside_kerr() {
    let sandbox = Sandbox::new();
    let scene = "--preset m87 --size 96 --spin 0.9 --inclination 180 --backend cpu";
    let json = sandbox.json(&format!("compare {scene} -o a.png -o a.svg -o a.txt -o a.json"));
    assert_eq!([&json["sides"][0]["label"], &json["sides"][1]["label"]], ["mimic, J = 0.9", "Kerr, a = 0.9"]);
    // Face on, the mimic's shadow is Schwarzschild's. Kerr's polar photon orbit has r³ − 3r² + a²r + a² = 0.
    let r = (0..60).fold(3.0, |r: f64, _| 3.0 - 0.81 * (r + 1.0) / (r * r));
    let radius = (r * r + 0.81) / (r * r - 2.0 * r + 0.81).sqrt();
    assert_near(number(&json, "/sides/0/deviation"), 0.0, 1e-9, "the mimic's δ");
    assert_near(number(&json, "/sides/1/deviation"), radius / 27f64.sqrt() - 1.0, 1e-9, "Kerr's δ");
    assert_eq!(number(&json, "/sides/0/beam/major"), 20.0);
    assert_near(number(&json, "/visibilities/earth"), 12_742e3 / 1.303_45e-3 / 1e9, 1e-3, "the Earth");
    assert_eq!(number(&json, "/visibilities/longest"), 40.0);
    assert!(number(&json, "/blurred_difference") < number(&json, "/sharp_difference") / 5.0);

    assert!(sandbox.read("a.png").starts_with(b"\x89PNG"));
    assert!(sandbox.text("a.svg").contains("mimic − Kerr") && sandbox.text("a.txt").contains("42 ± 3"));
    assert_eq!(serde_json::from_str::<serde_json::Value>(&sandbox.text("a.json")).unwrap(), json);
}

#[test]
fn without_spin_the_two_are_the_same() {
    let json = Sandbox::new().json("compare --preset rings --size 64 --spin 0 --threshold 1e-4 --backend cpu -o a.png");
    assert!(number(&json, "/blurred_difference") < 1e-4, "{json}");
    assert!(json["visibilities"]["first_difference"].is_null() && json["published"].is_null());
}

#[test]
fn two_gaussians_part_where_their_transforms_do() {
    let sandbox = Sandbox::new();
    save(&sandbox, "round.fits", &gaussian(128, 1.0, [10.0, 10.0], 0.0));
    save(&sandbox, "long.fits", &gaussian(128, 1.0, [20.0, 10.0], 30.0));
    let json = sandbox.json("compare round.fits long.fits --threshold 0.1 -o v.csv");
    let amplitude =
        |fwhm: f64, baseline: f64| (-(PI * fwhm * MICROARCSECOND * baseline * 1e9).powi(2) / (4.0 * LN_2)).exp();
    let length = number(&json, "/visibilities/first_difference/length");
    assert_near(amplitude(10.0, length) - amplitude(20.0, length), 0.1, 1e-4, "the difference there");
    assert!(length < 5.0, "it is the first such baseline");
    assert_eq!(number(&json, "/visibilities/first_difference/position_angle"), 30.0);
    assert!(json["sides"][0]["sharp_ring"].is_null());

    let long = Beam::elliptical(20.0, 10.0, 30.0);
    let table = sandbox.text("v.csv");
    assert_eq!(table.lines().count(), 802);
    for line in table.lines().skip(1) {
        let cells: Vec<f64> = line.split(',').map(|cell| cell.parse().unwrap()).collect();
        assert_near(cells[1], amplitude(10.0, cells[0]), 3e-4, line);
        assert_near(cells[2], long.taper(0.0, cells[0] * 1e9), 3e-4, line);
        assert_near(cells[4], long.taper(cells[0] * 1e9, 0.0), 3e-4, line);
    }
}

#[test]
fn other_grids_are_regridded_and_it_is_said() {
    let sandbox = Sandbox::new();
    let light = |pixel: f64| move |x, y| pixel * pixel * ring([4.0, 0.0], 42.0, 12.0, 170.0, 0.0)(x, y);
    save(&sandbox, "fine.fits", &painted(151, 0.7, light(0.7)));
    save(&sandbox, "coarse.fits", &painted(80, 2.0, light(2.0)));
    let json = sandbox.json("compare fine.fits coarse.fits --labels '<a>&' b -o a.svg");
    assert!(json["notes"][0].as_str().unwrap().contains("<a>& was regridded"), "{json}");
    assert_near(number(&json, "/sides/0/flux") / number(&json, "/sides/1/flux"), 1.0, 1e-5, "flux");
    assert_near(number(&json, "/sides/0/sharp_ring/centre/0"), 4.0, 0.1, "centre");
    assert!(number(&json, "/blurred_difference") < 0.003);
    assert!(sandbox.text("a.svg").contains("&lt;a&gt;&amp;"));
}

#[test]
fn scenes_images_and_changes_mix() {
    let sandbox = Sandbox::new();
    sandbox.run("render --preset m87 --size 64 --unit kelvin --backend cpu -o m87.fits");
    let same = sandbox.json("compare m87.fits --preset m87 --size 64 --beam 15uas --backend cpu");
    assert!(number(&same, "/sharp_difference") < 1e-5, "{same}");
    assert_eq!(number(&same, "/sides/0/beam/major"), 15.0);

    let json = sandbox.json("compare --preset sgra --size 64 --against units.flux=4.6 --backend cpu");
    assert_eq!(json["sides"][1]["label"], "units.flux = 4.6");
    assert_eq!(number(&json, "/visibilities/first_difference/length"), 0.0);
    assert_near(number(&json, "/sides/1/scattering/major"), 23.4, 0.1, "scattering");
}

/// A black hole of charge 0.8 has its light ring at r = 1.5 + √0.97, and a shadow of radius r²/√(r² − 2r + 0.64).
#[test]
fn against_takes_a_parameter_by_its_own_name() {
    let sandbox = Sandbox::new();
    let ring = 1.5 + 0.97_f64.sqrt();
    let deviation = ring * ring / (27.0 * (ring * ring - 2.0 * ring + 0.64)).sqrt() - 1.0;
    for spacetime in ["--spacetime reissner-nordstrom", "--against spacetime=reissner-nordstrom"] {
        let json = sandbox.json(&format!("compare --against q=0.8 {spacetime} --size 32 --backend cpu"));
        assert_near(number(&json, "/sides/1/deviation"), deviation, 1e-6, spacetime);
    }
    sandbox.refused("compare --against q=0.8", &["`q`", "parameters.q"]);
}

#[test]
fn compare_refuses_before_it_writes() {
    let sandbox = Sandbox::new();
    save(&sandbox, "a.fits", &gaussian(16, 4.0, [10.0, 10.0], 0.0));
    save(&sandbox, "dark.fits", &painted(16, 4.0, |_, _| 0.0));
    sandbox.refused("compare --threshold -1 -o a.png", &["--threshold", "-1"]);
    sandbox.refused("compare --against mu -o a.png", &["--against", "mu"]);
    sandbox.refused("compare -o a.jpg", &["a.jpg", "svg"]);
    sandbox.refused("compare a.fits -o a.png", &["a.fits", "no scene"]);
    sandbox.refused("compare a.fits dark.fits -o a.png", &["dark.fits is dark"]);
    sandbox.refused("compare a.fits a.fits --spin 2 -o a.png", &["spacetime.spin"]);
    sandbox.refused("compare a.fits --preset rings --size 16 --backend cpu -o a.png", &["µas", "GM/c²", "mass"]);
}

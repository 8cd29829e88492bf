//! Images that have no ring, and measures that must not be quoted.

use gullstrand::Image;
use gullstrand::compare::{Comparison, Measures, Subject};
use gullstrand::picture::Beam;
use rand::{RngExt, SeedableRng};

use super::painted;
use super::ring::ring;
use crate::support::Sandbox;

fn at_m87(mut image: Image) -> Image {
    image.target.ra = 187.70593;
    image.target.dec = 12.39112;
    image
}

/// `image` with noise added, which `shape` makes from numbers spread evenly from −1 to 1.
fn noisy(mut image: Image, seed: u64, shape: impl Fn(f32) -> f32) -> Image {
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(seed);
    image.data_mut().iter_mut().for_each(|value| *value += shape(random.random_range(-1.0..1.0)));
    image
}

fn doubtful(image: &Image) -> Vec<String> {
    let json = serde_json::to_value(Measures::of(image).unwrap()).unwrap();
    assert_eq!(json["warnings"] == serde_json::json!([]), json["doubtful"] == serde_json::json!([]), "{json}");
    serde_json::from_value(json["doubtful"].clone()).unwrap()
}

#[test]
fn jets_blobs_and_noise_never_pass_for_a_ring() {
    let blob = |x: f64, y: f64, size: f64| (-(x * x + y * y) / (size * size)).exp();
    let sources: [&dyn Fn(f64, f64) -> f64; 5] = [
        &|_, _| 0.0,
        &|x, y| blob(x - 9.0, y, 12.0),
        &|x, y| blob(x - 20.0, y, 8.0) + blob(x + 20.0, y, 8.0),
        &|x, y| blob(x + y, (x - y) / 10.0, 7.0),
        &|x, y| (0..5).map(f64::from).map(|k| blob(x + 40.0 - 17.0 * k, y - 30.0 + 11.0 * k, 5.0) / (k + 1.0)).sum(),
    ];
    let noises: [fn(f32) -> f32; 4] =
        [|_| 0.0, |even| 0.01 * even, |even| 0.2 * even, |even| if even > 0.98 { 0.3 } else { 0.0 }];
    for (source, light) in sources.iter().enumerate() {
        for (noise, shape) in noises.iter().enumerate() {
            for (seed, beam) in [(1, 0.0), (2, 6.0), (3, 6.0), (4, 14.0)] {
                let image = noisy(painted(64, 2.0, light), seed, shape).blurred(&Beam::round(beam));
                let said = Measures::of(&image).map_or_else(|error| error.to_string(), |found| found.warnings.concat());
                assert!(said.contains("no ring"), "source {source}, noise {noise}, seed {seed}: {said}");
            }
        }
    }
}

#[test]
fn noisy_and_lopsided_rings_are_still_rings() {
    let light = ring([0.0; 2], 42.0, 12.0, 170.0, 0.0);
    let image = noisy(painted(64, 2.0, &light), 1, |even| 0.3 * even).blurred(&Beam::round(8.0));
    assert_eq!(doubtful(&image), [""; 0]);
    // Gas at 0.7 of the speed of light, seen edge on, is 182 times as bright on one side as on the other.
    let beamed = painted(64, 2.0, |x, y| light(x, y) / (1.0 + 0.7 * x / x.hypot(y)).powi(3));
    assert_eq!(doubtful(&beamed), [""; 0]);
}

#[test]
fn each_doubt_names_its_measures() {
    let all = ["diameter", "width", "position_angle", "asymmetry", "central_depression"];
    let shaped = |width: f64| ring([0.0; 2], 42.0, width, 170.0, 0.0);
    assert_eq!(doubtful(&painted(64, 2.0, shaped(4.0))), all);
    assert_eq!(doubtful(&painted(128, 1.0, shaped(4.0))), [""; 0]);
    assert_eq!(doubtful(&painted(128, 1.0, |x, y| shaped(4.0)(1.25 * x, y / 1.1))), all[2..]);
    assert_eq!(doubtful(&painted(64, 2.0, |x, y| shaped(12.0)(x.hypot(y), 0.0))), ["position_angle"]);
    let arc = painted(64, 2.0, |x, y| if y < 0.5 * x.hypot(y) { shaped(12.0)(x, y) } else { 0.0 });
    assert_eq!(doubtful(&arc), all, "a third of the ring is missing");
}

#[test]
fn a_doubted_measure_does_not_stand_beside_the_eht_s() {
    let thin = at_m87(painted(64, 2.0, ring([0.0; 2], 42.0, 3.0, 170.0, 0.0)));
    let table = Measures::of(&thin).unwrap().to_string();
    assert!(table.contains("(depends on the pixels)") && !table.contains("168.0") && !table.contains("42 ± 3"));
    assert!(Measures::of(&thin.blurred(&Beam::round(8.0))).unwrap().to_string().contains("168.0 ± 6.9"));

    let comparison = Comparison::new(["a", "b"].map(|label| Subject::new(label, thin.clone())), 0.005).unwrap();
    assert!(comparison.warnings[1].starts_with("b, sharp:") && comparison.warnings[1].contains("8 µas"));
    let text = comparison.to_string();
    let (sharp, blurred) = text.split_once("blurred").unwrap();
    assert!(!sharp.contains("42 ± 3") && !sharp.contains("below") && blurred.contains("42 ± 3"), "{text}");
}

#[test]
fn a_photon_ring_is_doubted_at_every_size_until_it_is_blurred() {
    let sandbox = Sandbox::new();
    for size in [48, 128, 256, 512] {
        let json = sandbox.json(&format!("measure --preset m87 --size {size} --backend cpu"));
        assert!(json["doubtful"].as_array().unwrap().contains(&"position_angle".into()), "{size}: {json}");
    }
    let json = sandbox.json("measure --preset m87 --size 48 --beam 20uas --backend cpu");
    assert_eq!(json["warnings"], serde_json::json!([]));
}

#[test]
fn a_scene_that_cannot_be_read_is_reported() {
    let mut image = painted(64, 2.0, ring([0.0; 2], 42.0, 12.0, 170.0, 0.0));
    image.scene = Some("[camera".into());
    assert!(Measures::of(&image).unwrap().warnings[0].contains("SCENE"));
}

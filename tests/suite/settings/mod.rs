//! Every key, flag and swept value either acts or warns that it does not.
//!
//! Each test runs a command with and without a setting and compares all that the two runs make. The lists of keys and
//! flags come from the program itself, so a new one fails here until it is given a value to try.

mod flags;
mod keys;
mod outcome;

use crate::support::{Sandbox, assert_near};

#[track_caller]
fn assert_says(sandbox: &Sandbox, line: &str, words: &str) {
    let (_, said) = sandbox.run(line);
    assert!(said.contains(words), "`{line}` does not say `{words}`: {said}");
}

#[track_caller]
fn assert_quiet(sandbox: &Sandbox, line: &str) {
    let (_, said) = sandbox.run(line);
    assert!(!said.contains("no effect") && !said.contains("taken as"), "`{line}` says: {said}");
}

#[test]
fn a_setting_that_is_overridden_says_so() {
    let sandbox = Sandbox::new();
    assert_says(&sandbox, "shadow --spin 1 --spin=2", "--spin is given 2 times");
    assert_says(&sandbox, "shadow --set spin=1 --spin 2", "spacetime.spin is set twice: 2 is used, and not 1");
    assert_says(&sandbox, "sweep --size 16 --spin 1 --vary spin=0,2 --backend cpu -o a", "spacetime.spin is varied");
    assert_says(&sandbox, "animate --size 8 --spin 1 --vary spin=0,2 --backend cpu", "spacetime.spin is varied");
    assert_says(&sandbox, "compare --size 64 --spacetime kerr --backend cpu", "spacetime.kind has no effect");
    assert_quiet(&sandbox, "animate --preset hotspot --time 5 --size 8 --frames 2 --backend cpu");
}

#[test]
fn a_varied_key_is_judged_over_all_points() {
    let sandbox = Sandbox::new();
    let sweep = "sweep --size 16 --backend cpu --vary";
    assert_says(&sandbox, &format!("{sweep} speed=0.1,0.2 -o a"), "gas.speed has no effect: gas.motion is orbit");
    assert_says(&sandbox, &format!("{sweep} extended_flux=0,1 -o b"), "units.extended_flux has no effect");
    assert_quiet(&sandbox, &format!("{sweep} motion=orbit,fixed --vary speed=0.1,0.2 -o c"));
    assert_quiet(&sandbox, &format!("{sweep} source=rings,disk --set outer_radius=9 -o d"));
    assert_says(&sandbox, "animate --size 8 --vary azimuth=0,90 --backend cpu", "camera.azimuth has no effect");
}

#[test]
fn a_key_in_a_file_is_warned_of_only_if_nothing_could_use_it() {
    let sandbox = Sandbox::new();
    sandbox.write("a.toml", "preset = 'rings'\n[sky]\nkind = 'stars'\n[gas]\nspeed = 0.7\n");
    let (_, said) = sandbox.run("render a.toml --size 8 --backend cpu -o a.npy");
    assert!(said.contains("a.toml, line 5: gas.speed has no effect") && !said.contains("sky"), "{said}");
    assert_quiet(&sandbox, "render a.toml --set motion=fixed --size 8 --backend cpu -o a.npy");
    for (preset, _) in gullstrand::Scene::presets() {
        sandbox.run(&format!("scene --preset {preset} -o preset.toml"));
        assert_quiet(&sandbox, "trace preset.toml --point 0,6 --backend cpu --json");
    }
}

#[test]
fn a_bare_number_that_may_surprise_is_explained() {
    let sandbox = Sandbox::new();
    assert_says(&sandbox, "scene --preset m87 --fov 160", "taken as GM/c² (608 µas); for µas write 160uas");
    assert_says(&sandbox, "scene --mass 4e6 --distance 8.2", "taken as parsecs");
    sandbox.refused("scene --preset m87 --distance 16.8", &["units.theta_g", "taken as parsecs"]);
    assert_says(&sandbox, "scene --beam 20", "taken as GM/c²");
    assert_says(&sandbox, "sweep --size 16 --vary fov=100,200 --backend cpu -o a", "taken as GM/c²");
    assert_quiet(&sandbox, "scene --preset m87 --fov 160uas --beam 20 --distance 16.8Mpc");
    assert_quiet(&sandbox, "scene --fov 30");
}

/// Data of a source with 0.6 Jy of extended flux and no noise must fit, however the model is given that flux.
/// Debiasing moves each amplitude by 1/(2 SNR) of its error, which leaves χ² below 0.01 at a ratio above 5.
#[test]
fn the_extended_flux_is_one_setting() {
    let sandbox = Sandbox::new();
    let data = "--data data.uvfits --backend cpu";
    sandbox.run("observe --size 64 --extended-flux 0.6 --cadence 2h --no-thermal-noise -o data.uvfits");
    sandbox.run("render --preset m87 --size 64 --set extended_flux=0.6 --backend cpu -o a.fits");
    sandbox.run("render --preset m87 --size 64 --backend cpu -o bare.fits");
    sandbox.write("a.toml", "preset = 'm87'\n[image]\nsize = 64\n[units]\nextended_flux = '600 mJy'\n");
    for model in ["a.toml", "a.fits", "bare.fits --extended-flux 0.6", "--size 64 --set extended_flux=0.6"] {
        let answer = sandbox.json(&format!("observe {model} {data}"));
        assert_near(answer["chi2"]["amplitude"].as_f64().unwrap(), 0.0, 0.01, model);
    }

    sandbox.run(&format!("sweep --size 64 --vary extended_flux=0.6,0 --format none {data} -o swept"));
    let mut table = csv::Reader::from_path(sandbox.path("swept/sweep.csv")).unwrap();
    let column = table.headers().unwrap().iter().position(|name| name == "chi2_amplitude").unwrap();
    let chi2: Vec<f64> = table.records().map(|row| row.unwrap()[column].parse().unwrap()).collect();
    assert!(chi2[0] < 0.01 && chi2[1] > 10.0, "{chi2:?}");

    let fit = sandbox.json(&format!("fit a.toml --only position_angle --starts 2 --steps 0 {data}"));
    assert_eq!(fit["extended_flux"], 0.6);
}

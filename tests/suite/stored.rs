//! What users stored with a release opens, whole, in every later one.
//!
//! `tests/stored/1` was written by the release of format version 1, commit 4ac1f50. Its files never change.

use std::path::{Path, PathBuf};

use gullstrand::bench::Results;
use gullstrand::picture::{PixelUnit, ValueUnit};
use gullstrand::sweep::Folder;
use gullstrand::{Image, Scene};

use crate::support::{Sandbox, assert_near};

fn stored(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/stored/1").join(name)
}

fn copy_folder(from: &Path, to: &Path) {
    std::fs::create_dir_all(to).unwrap();
    for entry in std::fs::read_dir(from).unwrap().map(Result::unwrap) {
        let target = to.join(entry.file_name());
        if entry.path().is_dir() {
            copy_folder(&entry.path(), &target);
        } else {
            std::fs::copy(entry.path(), target).unwrap();
        }
    }
}

#[test]
fn a_scene_opens_whole() {
    let scene = Scene::load(stored("scene.toml")).unwrap();
    scene.validate().unwrap();
    let written: toml::Table = std::fs::read_to_string(stored("scene.toml")).unwrap().parse().unwrap();
    let read: toml::Table = scene.to_toml().parse().unwrap();
    for (name, section) in written.iter().filter_map(|(name, section)| Some((name, section.as_table()?))) {
        section.iter().for_each(|(key, value)| assert_eq!(&read[name][key], value, "{name}.{key}"));
    }
}

/// Each file is listed with the preset and the settings of the command that made it.
#[test]
fn images_give_back_the_scenes_that_made_them() {
    for (name, preset, settings) in [
        ("picture.png", "disk", "size=24x16 spin=2 inclination=70 sky=grid temperature=4000 scale_bar=true"),
        ("picture.exr", "hotspot", "size=12 spacetime=kerr spin=0.5 time=30"),
        ("sky.fits", "m87", "size=16 beam=15uas spin=-0.5"),
        ("screen.fits", "rings", "size=16 samples=1"),
    ] {
        let mut want = Scene::preset(preset).unwrap();
        want.set_all(settings.split(' ').map(|setting| setting.split_once('=').unwrap())).unwrap();
        assert_eq!(Scene::load(stored(name)).unwrap(), want, "{name}");
        Sandbox::new().run(&format!("render '{}' --backend cpu -o again.png", stored(name).display()));
    }
}

#[test]
fn fits_images_keep_their_grids_and_units() {
    let sky = Image::read_fits(stored("sky.fits")).unwrap();
    assert_eq!((sky.pixel_unit, sky.unit), (PixelUnit::Microarcsecond, ValueUnit::JyPerPixel));
    assert_near(sky.pixel, 160.0 / 16.0, 1e-9, "a pixel on the sky");
    assert_near(sky.sum(), 0.6, 0.006, "the preset's flux");
    let screen = Image::read_fits(stored("screen.fits")).unwrap();
    assert_eq!((screen.pixel_unit, screen.unit), (PixelUnit::GravitationalRadius, ValueUnit::None));
    assert_near(screen.pixel, 24.0 / 16.0, 1e-12, "a pixel of the screen");
}

#[test]
fn a_half_done_sweep_is_finished_and_keeps_its_work() {
    let sandbox = Sandbox::new();
    copy_folder(&stored("sweep"), &sandbox.path("sweep"));
    let folder = Folder::open(sandbox.path("sweep")).unwrap();
    assert_eq!(folder.missing().collect::<Vec<_>>(), [1, 3]);
    assert_eq!(folder.sweep().scene_at(1).unwrap().units.extended_flux, 0.25);

    assert_eq!(sandbox.json("sweep --resume sweep --backend cpu")["rendered"], 2);
    assert_eq!(sandbox.text("sweep/sweep.csv").lines().count(), 5);
    for name in ["sweep/points/000/000000.json", "sweep/images/000/000002.png"] {
        assert_eq!(sandbox.read(name), std::fs::read(stored(name)).unwrap());
    }
    // The command that started it still names the same sweep.
    let again = "sweep --size 32 --vary spin=0,0.5 --vary inclination=160deg,150deg --data sweep/data/0 \
                 --extended-flux 0.25 --backend cpu -o sweep";
    assert_eq!(sandbox.json(again)["rendered"], 0);
}

#[test]
fn a_benchmark_opens_whole() {
    let written: serde_json::Value = serde_json::from_slice(&std::fs::read(stored("bench.json")).unwrap()).unwrap();
    let read = serde_json::to_value(Results::load(stored("bench.json")).unwrap()).unwrap();
    assert_holds(&read, &written, "");
    Sandbox::new().run(&format!("bench '{}' -o chart.png", stored("bench.json").display()));
}

/// Asserts that `whole` has every field of `part`, with the same value.
fn assert_holds(whole: &serde_json::Value, part: &serde_json::Value, at: &str) {
    if let Some(fields) = part.as_object() {
        fields.iter().for_each(|(name, field)| assert_holds(&whole[name], field, &format!("{at}.{name}")));
    } else if let Some(items) = part.as_array() {
        items.iter().enumerate().for_each(|(index, item)| assert_holds(&whole[index], item, at));
    } else {
        assert_eq!(whole, part, "{at}");
    }
}

#[test]
fn every_short_name_keeps_its_meaning() {
    let listed = std::fs::read_to_string(stored("short-names.txt")).unwrap();
    let pairs: Vec<_> = listed.lines().map(|line| line.split_once(' ').unwrap()).collect();
    assert_eq!(pairs.len(), 71);
    for (short, key) in pairs {
        assert_eq!(Scene::key(short).unwrap().name(), key);
    }
}

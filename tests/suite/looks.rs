//! The look of a picture: its field, its exposure, its tone and its bloom.

use gullstrand::picture::Stretch;
use gullstrand::scene::Recipe;
use gullstrand::{Backend, Picture, Renderer, Scene};

use crate::support::{Sandbox, assert_near};

fn scene(preset: &str, settings: &str) -> Scene {
    let mut scene = Scene::preset(preset).unwrap();
    scene.set_all(settings.split_whitespace().map(|setting| setting.split_once('=').unwrap())).unwrap();
    scene
}

fn cpu() -> Renderer {
    Renderer::new(Backend::Cpu).unwrap()
}

fn pixels(picture: &Picture) -> impl Iterator<Item = [f64; 3]> {
    picture.bytes().as_chunks::<3>().0.iter().map(|pixel| pixel.map(f64::from))
}

/// The share of a picture's pixels whose luma (ITU-R BT.601) is above `level`.
fn share_above(picture: &Picture, level: f64) -> f64 {
    let above = pixels(picture).filter(|[red, green, blue]| 0.299 * red + 0.587 * green + 0.114 * blue > level);
    above.count() as f64 / (picture.width() * picture.height()) as f64
}

#[test]
fn an_automatic_field_holds_the_whole_disk_and_little_else() {
    for settings in [
        "spin=0 inclination=0 size=64",
        "spin=10 inclination=60 size=96x48",
        "spin=-0.9 spacetime=kerr inclination=85 position_angle=70 size=48x96",
        "outer_radius=300 inclination=110 size=64",
        "camera=hover radius=50 size=96x54",
        "camera=rain radius=60 inclination=30 projection=fisheye size=64",
    ] {
        let image = cpu().image(&scene("disk", &format!("{settings} fov=auto"))).unwrap();
        let [width, height] = [image.width(), image.height()];
        let lit = (0..width * height).filter(|pixel| image.data()[*pixel] > 0.0);
        let from_middle = |place: usize, side: usize| ((place as f64 + 0.5) / side as f64 * 2.0 - 1.0).abs();
        let reach = lit.map(|pixel| from_middle(pixel % width, width).max(from_middle(pixel / width, height)));
        let reach = reach.fold(0.0, f64::max);
        assert!((0.7..0.97).contains(&reach), "{settings}: the disk reaches {reach} of the way to the border");
    }
}

#[test]
fn a_picture_carries_the_field_that_was_found_and_a_poor_default_gets_a_hint() {
    let sandbox = Sandbox::new();
    let said = |flags: &str| sandbox.run(&format!("render --size 32x18 --backend cpu {flags} -o a.png")).1;
    assert!(said("--inclination 30").contains("--fov auto"));
    assert!(said("--camera hover").contains("within the disk's rim"));
    for flags in ["", "--inclination 30 --fov 20", "--preset cinema", "--inclination 30 --fov auto"] {
        assert!(!said(flags).contains("note"), "{flags}");
    }
    assert!(Scene::load(sandbox.path("a.png")).unwrap().camera.fov.value() > 60.0);
}

#[test]
fn no_source_is_black_or_washed_out() {
    for preset in ["disk", "cinema", "rings", "m87", "flow"] {
        for (spin, inclination) in [(-1.0, 30), (0.0, 5), (2.0, 75), (3.5, 89)] {
            let settings = format!("spin={spin} inclination={inclination} size=64 fov=auto sky=none");
            let picture = cpu().picture(&scene(preset, &settings)).unwrap();
            let [lit, pale] = [30.0, 220.0].map(|level| share_above(&picture, level));
            assert!(lit > 0.04 && pale < 0.15 * lit, "{preset} {settings}: {lit} is lit and {pale} is pale");
        }
    }
}

#[test]
fn a_scale_is_bent_only_where_it_must_be_and_only_if_that_is_left_open() {
    let stretch = |preset: &str, settings: &str| {
        cpu().picture(&scene(preset, &format!("size=64 {settings}"))).unwrap().scale.unwrap().0.stretch
    };
    assert_eq!(stretch("m87", "beam=20uas"), Stretch::Linear);
    assert_eq!(stretch("rings", "spin=3"), Stretch::Asinh);
    for straight in ["picture.softening=0", "picture.max=1", "colormap=grey"] {
        assert_eq!(stretch("rings", &format!("spin=3 {straight}")), Stretch::Linear);
    }
    let recipe = Recipe::new(Some("rings"), None, "disk").unwrap().with([("stretch", "linear")]).unwrap();
    assert_eq!(recipe.scene().unwrap().picture.softening, Some(0.0));
}

/// The grey scale's light is its place, so each pixel can be worked out from the array.
#[test]
fn an_asinh_scale_follows_its_formula() {
    let scene = scene("rings", "size=24 colormap=grey stretch=asinh picture.softening=0.01");
    let [image, picture] = [cpu().image(&scene).unwrap().data().to_vec(), {
        let picture = cpu().picture(&scene).unwrap();
        picture.bytes().chunks(3 * 24).rev().flatten().step_by(3).map(|code| f32::from(*code)).collect()
    }];
    let peak = image.iter().copied().fold(0.0, f32::max);
    for (value, code) in image.iter().zip(picture) {
        let place = (100.0 * value / peak).asinh() / 100f32.asinh();
        let want = if place > 0.003_130_8 { 1.055 * place.powf(1.0 / 2.4) - 0.055 } else { 12.92 * place };
        assert_near(code.into(), f64::from(255.0 * want), 1.0, value);
    }
}

/// A black body below 4,000 K has more red than green. Yellow is what is left if both are clipped.
#[test]
fn no_exposure_turns_the_disk_yellow() {
    for exposure in 0..8 {
        let picture = cpu().picture(&scene("disk", &format!("size=64 exposure={exposure}"))).unwrap();
        for [red, green, blue] in pixels(&picture).filter(|[red, _, blue]| red - blue > 40.0) {
            let hue = 60.0 * (green - blue) / (red - blue);
            assert!(hue < 45.0, "{exposure} stops: {red}, {green}, {blue}");
        }
    }
}

#[test]
fn a_cameras_look_never_enters_an_array() {
    let [plain, looked] = ["bloom=0 sky=none", "bloom=0.6"].map(|look| look.replace("bloom", "picture.bloom"));
    let [plain, looked] =
        [plain, looked].map(|look| cpu().image(&scene("cinema", &format!("size=48 {look}"))).unwrap());
    assert_eq!(plain.data(), looked.data());
}

/// A picture this tall is traced in several bands. Its glow must be as symmetric as the face-on disk is.
#[test]
fn bloom_has_no_seams() {
    const SIDE: usize = 1280;
    let settings = format!("spin=0 inclination=0 fov=200 samples=1 size={SIDE} picture.bloom=1 exposure=4");
    let picture = cpu().picture(&scene("disk", &settings)).unwrap();
    let red = |column: usize, row: usize| picture.bytes()[3 * (row * SIDE + column)];
    assert!(red(SIDE / 2, SIDE / 4) > 20, "there is no glow");
    assert!((0..SIDE).all(|row| (0..row).all(|column| red(column, row).abs_diff(red(row, column)) <= 1)));
}

#[test]
fn the_rim_of_a_map_is_smooth_and_its_array_is_not_blended() {
    let scene = scene("disk", "inclination=0 size=64 quantity=radius colormap=grey");
    let image = cpu().image(&scene).unwrap();
    let picture = cpu().picture(&scene).unwrap();
    let codes = picture.bytes().chunks(3 * 64).rev().flatten().step_by(3);
    let rim: Vec<_> = image.data().iter().zip(codes).filter(|(r, _)| **r > 19.7).map(|(_, code)| *code).collect();
    assert!(rim.iter().filter(|code| (60..220).contains(*code)).count() > 20, "{rim:?}");
}

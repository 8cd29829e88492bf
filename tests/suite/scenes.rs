//! Scene files, flags, and the scenes that images carry.

use gullstrand::Scene;

use crate::support::Sandbox;

#[test]
fn every_preset_is_valid_and_survives_being_written() {
    for (name, about) in Scene::presets() {
        let scene = Scene::preset(name).unwrap();
        scene.validate().unwrap();
        assert!(scene.warnings().is_empty() && !about.is_empty());
        assert_eq!(Scene::from_toml(&scene.to_toml()).unwrap(), scene);
        assert_eq!(Scene::from_toml(&scene.to_commented_toml()).unwrap(), scene);
    }
}

#[test]
fn flags_override_the_file_which_overrides_its_preset() {
    let sandbox = Sandbox::new();
    sandbox.write("mine.toml", "preset = 'm87'\n[spacetime]\nspin = 2\n[camera]\ninclination = 10\n");
    let scene =
        sandbox.json("scene mine.toml --spin -0.5 --set spacetime.spin=7 --set mu=3 --set 'target.name=\"a b\"'");
    assert_eq!((&scene["spacetime"]["spin"], &scene["camera"]["inclination"]), (&(-0.5).into(), &10.0.into()));
    assert_eq!(
        (&scene["rings"]["mu"], &scene["units"]["flux"], &scene["target"]["name"]),
        (&3.0.into(), &0.6.into(), &"a b".into())
    );
}

#[test]
fn scenes_are_read_as_people_save_them() {
    let plain =
        "# Größe\n[spacetime]\nkind = \"kerr\"\nspin = 0.5\n\n[camera]\nfov = \"160uas\"\n[units]\ntheta_g = 4\n";
    let want = Scene::from_toml(plain).unwrap();
    let utf16 =
        |order: fn(u16) -> [u8; 2]| format!("\u{feff}{plain}").encode_utf16().flat_map(order).collect::<Vec<u8>>();
    for bytes in [
        format!("\u{feff}{plain}").into_bytes(),
        plain.replace('\n', "\r\n").into_bytes(),
        plain.to_uppercase().into_bytes(),
        plain.replace("160uas", "160 µas").into_bytes(),
        plain.replace("160uas", "160μas").replace("= 4", "= '0.004 mas'").into_bytes(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
    ] {
        assert_eq!(Scene::from_bytes(&bytes).unwrap(), want, "{}", String::from_utf8_lossy(&bytes));
    }
}

#[test]
fn an_image_makes_itself_again() {
    let sandbox = Sandbox::new();
    let flags = "--preset m87 --spin 2.5 --size 24x20 --beam 10uas --set 'target.name=Pōwehi \"★\"' --backend cpu";
    sandbox.run(&format!("render {flags} -o a.png -o a.fits -o a.exr -o a.npy"));
    for old in ["a.png", "a.fits", "a.exr"] {
        sandbox.run(&format!("render {old} --backend cpu -o b.png -o b.npy"));
        assert!(
            sandbox.read("b.png") == sandbox.read("a.png") && sandbox.read("b.npy") == sandbox.read("a.npy"),
            "{old}"
        );
    }
    sandbox.run("render a.png --size 40 --backend cpu -o a.png");
    assert_eq!(image::open(sandbox.path("a.png")).unwrap().width(), 40);
    sandbox.refused("render a.npy", &["a.npy", "no scene"]);
}

#[test]
fn a_panorama_is_found_beside_its_scene() {
    let sandbox = Sandbox::new();
    std::fs::create_dir(sandbox.path("work")).unwrap();
    image::RgbImage::from_pixel(8, 4, image::Rgb([0, 150, 0])).save(sandbox.path("work/sky.png")).unwrap();
    sandbox.write("work/scene.toml", "[sky]\nfile = 'sky.png'\n");
    sandbox.run("render work/scene.toml --size 16 --backend cpu -o out.png");
    assert_eq!(image::open(sandbox.path("out.png")).unwrap().to_rgb8().get_pixel(0, 0).0, [0, 150, 0]);
    sandbox.refused("render --sky work/scene.toml", &["scene.toml", "PNG"]);
    sandbox.refused("render --sky absent.jpg", &["absent.jpg"]);
}

#[test]
fn bad_settings_are_refused_with_their_cause_and_the_choices() {
    let sandbox = Sandbox::new();
    sandbox.write("typo.toml", "[spacetme]\nspin = 0.9\n");
    sandbox.write("key.toml", "[camera]\ninclinaton = 3\n");
    sandbox.write("loose.toml", "spin = 3\n");
    sandbox.write("broken.toml", "\n[camera]\nfov = 1,5\n");
    sandbox.write("range.toml", "[camera]\ninclination = -1\n");
    sandbox.write("preset.toml", "preset = 'rings'\n");
    sandbox.write("title.toml", "My scene\n[camera]\n");
    sandbox.write("future.toml", "version = 2\n");
    for (flags, words) in [
        ("typo.toml", &["typo.toml", "spacetme", "`spacetime`"][..]),
        ("key.toml", &["key.toml", "inclinaton", "`inclination`"]),
        ("loose.toml", &["spacetime.spin"]),
        ("broken.toml", &["broken.toml", "line 3", "decimal point"]),
        ("title.toml", &["line 1", "starts with #"]),
        ("m87", &["--preset m87"]),
        ("--set inclinaton=3", &["camera.inclination"]),
        ("range.toml", &["range.toml", "-1", "from 0 to 180"]),
        ("future.toml", &["version is 2"]),
        ("absent.toml", &["absent.toml"]),
        ("--preset dsik", &["dsik", "`disk`", "gold-5"]),
        ("--spacetime kerr --spin 1", &["spin is 1", "kerr"]),
        ("--spin nan", &["spin", "NaN"]),
        ("--spin 0,9", &["spin", "0,9"]),
        ("--spin 1e9", &["spin", "1000"]),
        ("--spacetime ker", &["spacetime.kind", "`kerr`"]),
        ("--fov 0", &["fov is 0"]),
        ("--fov 3furlongs", &["fov", "uas"]),
        ("--fov 160uas", &["fov", "mass"]),
        ("--beam 20uas", &["beam", "mass"]),
        ("--flux 1", &["flux", "mass"]),
        ("--size 0", &["size", "65536"]),
        ("--size 65536", &["size", "in all"]),
        ("--size 3.5", &["size", "1280x720"]),
        ("--samples 65", &["samples", "64"]),
        ("--preset rings --order 3", &["order", "max_order"]),
        ("--order -1", &["order", "from 0"]),
        ("--camera hover --radius 2", &["radius", "horizon"]),
        ("--camera rain --radius 1 --spacetime kerr", &["kerr", "outside the horizon"]),
        ("--camera rain --fov 200", &["perspective", "179"]),
        ("--preset hotspot --spin -3", &["hotspot.radius", "stable"]),
        ("--set rings.sigma", &["section.key=value"]),
        ("--set rings.sigma=none", &["rings.sigma"]),
        ("--preset m87 --flux 1MJy", &["MJy", "unknown unit"]),
        ("--preset m87 preset.toml", &["preset.toml", "rings"]),
        ("--preset rings --size 16 --set picture.min=0.05 --exposure 5", &["picture.min", "0.05"]),
        ("--bit-depth 12", &["8 or 16"]),
        ("--backend cuda", &["--backend", "f64"]),
        ("-o picture.xyz", &["xyz", "png", "fits"]),
        ("-o fine.png -o absent/picture.png", &["absent", "does not exist"]),
    ] {
        sandbox.refused(&format!("render {flags}"), words);
    }
}

#[test]
fn an_empty_picture_comes_with_its_reason() {
    let sandbox = Sandbox::new();
    for (flags, reason) in [
        ("--spin -8", "ISCO"),
        ("--fov 1 --inclination 0", "shadow is"),
        ("--preset rings --fov 2 --order 2", "order 2"),
    ] {
        let (_, said) = sandbox.run(&format!("render {flags} --size 16 --backend cpu -o empty.png"));
        assert!(said.contains("warning") && said.contains(reason), "{said}");
    }
}

#[test]
fn a_setting_that_does_nothing_is_pointed_out() {
    let sandbox = Sandbox::new();
    let (_, said) = sandbox.run("scene --radius 6 --set rings.mu=5 --spin 2");
    assert!(
        said.contains("camera.radius has no effect") && said.contains("rings.mu") && !said.contains("spin"),
        "{said}"
    );
}

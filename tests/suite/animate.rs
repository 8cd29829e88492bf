//! Movies and the `animate` command.

use std::f64::consts::TAU;
use std::io::Cursor;

use gullstrand::Scene;
use gullstrand::movie::{Movie, Variation};

use crate::support::{Sandbox, assert_near, streams};

const SMALL: &str = "--size 33x21 --samples 1 --backend cpu";

/// The RGB bytes of each frame of a PNG.
fn frames(bytes: Vec<u8>) -> Vec<Vec<u8>> {
    let mut reader = png::Decoder::new(Cursor::new(bytes)).read_info().unwrap();
    let count = reader.info().animation_control.map_or(1, |control| control.num_frames);
    let frame = |_| {
        let mut frame = vec![0; reader.output_buffer_size().unwrap()];
        reader.next_frame(&mut frame).unwrap();
        frame
    };
    (0..count).map(frame).collect()
}

fn mean_error(a: &[u8], b: &[u8]) -> f64 {
    assert_eq!(a.len(), b.len());
    a.iter().zip(b).map(|(a, b)| f64::from(a.abs_diff(*b))).sum::<f64>() / a.len() as f64
}

fn column(table: &str, name: &str) -> Vec<f64> {
    let place = table.lines().next().unwrap().split(',').position(|heading| heading == name).unwrap();
    table.lines().skip(1).map(|line| line.split(',').nth(place).unwrap().parse().unwrap()).collect()
}

#[test]
fn every_format_holds_the_same_frames() {
    let sandbox = Sandbox::new();
    sandbox
        .run(&format!("animate --vary spin=-1:2 --frames 4 --fps 30 {SMALL} -o a.apng -o a.gif -o 'f %02d.png' -o d/"));
    let movie = frames(sandbox.read("a.apng"));
    assert!(movie.len() == 4 && movie[0] != movie[1]);
    let mut options = gif::DecodeOptions::new();
    options.set_color_output(gif::ColorOutput::RGBA);
    let gif: Vec<_> = options.read_info(&sandbox.read("a.gif")[..]).unwrap().into_iter().map(Result::unwrap).collect();
    assert_eq!(gif.iter().map(|frame| frame.delay).collect::<Vec<_>>(), [3, 4, 3, 3]);
    for (index, frame) in movie.iter().enumerate() {
        let name = format!("f 0{index}.png");
        assert_eq!(&frames(sandbox.read(&name))[0], frame);
        assert_eq!(sandbox.read(&name), sandbox.read(&format!("d/frame-000{index}.png")));
        assert_eq!(Scene::load(sandbox.path(&name)).unwrap().spacetime.spin, index as f64 - 1.0);
        let rgb: Vec<u8> = gif[index].buffer.chunks(4).flat_map(|pixel| &pixel[..3]).copied().collect();
        assert!(mean_error(&rgb, frame) < 2.0);
    }
    sandbox.run("render 'f 02.png' --backend cpu -o again.png");
    assert_eq!(frames(sandbox.read("again.png"))[0], movie[2], "a frame carries its scene and its exposure");
}

#[test]
fn the_exposure_is_steady() {
    let sandbox = Sandbox::new();
    let grey = "animate --preset m87 --size 65 --beam 20uas --colormap grey --frames 2 --backend cpu -o a.png";
    let peaks = |vary: &str| {
        sandbox.run(&format!("{grey} --vary {vary}"));
        frames(sandbox.read("a.png")).iter().map(|frame| *frame.iter().max().unwrap()).collect::<Vec<_>>()
    };
    // A quarter of the light is sRGB's 137.
    assert_eq!(peaks("units.flux=0.25:1"), [137, 255]);
    // Pixels of a quarter the area hold a quarter of the Jy, and must look no darker.
    assert!(peaks("camera.fov=200uas:100uas").iter().all(|&peak| peak >= 252));
}

#[test]
fn ranges_take_units_ratios_and_whole_numbers() {
    let mut movie = Movie::new(Scene::preset("m87").unwrap());
    movie.frames = 3;
    movie.variations = ["fov=1mas:10 µas:log", "units.frequency=0.1THz:300"].map(|text| text.parse().unwrap()).into();
    movie.variations.push(Variation::new("image.order", 0, 2));
    let middle = movie.scenes().unwrap().nth(1).unwrap().unwrap();
    assert_near(middle.field().unwrap() * 3.8, 100.0, 1e-9, "field");
    assert_eq!((middle.units.frequency, middle.image.order), (200.0, Some(1)));
}

#[test]
fn a_fall_follows_the_rain() {
    let mut scene = Scene::default();
    scene.set_all([("camera.kind", "rain"), ("camera.radius", "8"), ("spacetime.spin", "1.5")]).unwrap();
    let mut movie = Movie::new(scene);
    (movie.fall_to, movie.frames) = (Some(0.7), 12);
    // The paper's equations at E = 1 and L = C = 0, by the midpoint rule: ṙ = −√(2/r), ṫ = 1, φ̇ = 2J/r³.
    let (mut time, mut r, mut phi) = (0.0, 8.0f64, 0.0f64);
    for scene in movie.scenes().unwrap().map(Result::unwrap) {
        let step = (scene.camera.time - time) / 20_000.0;
        for _ in 0..20_000 {
            let middle = r - 0.5 * step * (2.0 / r).sqrt();
            (r, phi) = (r - step * (2.0 / middle).sqrt(), phi + step * 3.0 / middle.powi(3));
        }
        time = scene.camera.time;
        assert_near(scene.camera.radius, r, 1e-6, "radius");
        assert_near(scene.camera.azimuth, phi.to_degrees(), 1e-4, "azimuth");
    }
    assert_near(r, 0.7, 1e-6, "the end");

    let sandbox = Sandbox::new();
    sandbox.run(&format!("animate --fall --radius 4 --sky grid --frames 5 --caption {SMALL} -o a.png -o a.csv"));
    let times = column(&sandbox.text("a.csv"), "proper_time");
    assert_near(times[3], 3.0 * times[1], 1e-12, "equal steps");
    assert!(frames(sandbox.read("a.png")).iter().all(|frame| frame.iter().any(|&code| code > 100)));
}

#[test]
fn a_face_on_spot_is_steady_and_circles_anticlockwise() {
    let sandbox = Sandbox::new();
    let spot = "--preset hotspot --spin 0 --inclination 0 --order 0 --mass 4e6 --distance 8kpc --size 64 --backend cpu";
    sandbox.run(&format!("animate {spot} --frames 8 -o a.csv -o a.svg --plot a.png"));
    let table = sandbox.text("a.csv");
    let [time, minutes, flux, east, north] =
        ["camera.time", "minutes", "flux_jy", "centroid_east_uas", "centroid_north_uas"]
            .map(|name| column(&table, name));
    // Kepler's law at r = 8, and GM☉/c³ = 4.9255 µs.
    assert_near(time[4], TAU * 8f64.powf(1.5) / 2.0, 1e-9, "half a period");
    assert_near(minutes[4], time[4] * 4e6 * 4.925_49e-6 / 60.0, 1e-3, "minutes");
    for frame in 1..8 {
        assert_near(flux[frame] / flux[0], 1.0, 0.01, "flux");
        let turn = east[frame].atan2(north[frame]) - east[0].atan2(north[0]);
        assert_near(turn.rem_euclid(TAU), TAU * frame as f64 / 8.0, 0.01, "angle east of north");
        // Face on, b is close to r + 1, and θg is 4.935 µas.
        assert_near(east[frame].hypot(north[frame]) / 4.935, 9.0, 0.2, "distance");
    }
    assert!(sandbox.text("a.svg").contains("flux (Jy)") && sandbox.read("a.png").starts_with(b"\x89PNG"));
}

#[test]
fn marks_and_captions_are_drawn_on_frames() {
    let sandbox = Sandbox::new();
    let [plain, marked, captioned] = ["", "--compass", "--caption"].map(|flag| {
        sandbox.run(&format!("animate --vary spin=0:1 --frames 2 --size 90 --samples 1 --backend cpu {flag} -o a.png"));
        frames(sandbox.read("a.png")).remove(1)
    });
    let half = plain.len() / 2;
    assert!(marked[..half] != plain[..half] && marked[half..] == plain[half..]);
    assert!(captioned[..half] == plain[..half] && captioned[half..] != plain[half..]);
}

#[test]
fn a_key_without_effect_is_pointed_out() {
    let (_, said) = Sandbox::new().run(&format!("animate --vary time=0:10 --frames 2 {SMALL}"));
    assert!(said.contains("every frame is the same") && said.contains("gullstrand.gif"), "{said}");
}

#[test]
fn refusals_come_before_any_work() {
    let sandbox = Sandbox::new();
    // At this size, a single frame would outlast the test's patience.
    for (flags, words) in [
        ("", &["--vary"][..]),
        ("--vary spin=1:1", &["spacetime.spin", "empty"]),
        ("--vary spin=0", &["KEY=FROM:TO"]),
        ("--vary spin=0:nan", &["spacetime.spin"]),
        ("--vary spin=0:1:log", &["log"]),
        ("--vary spn=0:1", &["spn"]),
        ("--vary camera.kind=hover:rain", &["camera.kind", "number"]),
        ("--vary spin=0:1 --vary spacetime.spin=1:2", &["twice"]),
        ("--vary spin=0:2 --spacetime kerr", &["frame 59", "spin"]),
        ("--camera hover --vary radius=10:1", &["hover", "horizon"]),
        ("--fall --camera hover", &["rain"]),
        ("--fall --spacetime kerr", &["kerr", "horizon"]),
        ("--fall-to 20", &["20", "camera.radius"]),
        ("--fall --vary spin=0:1", &["spacetime.spin", "fall"]),
        ("--fall --frames 1", &["frames is 1"]),
        ("--fall --frames 100001", &["100000"]),
        ("--fall --fps -3", &["fps is -3"]),
        ("--fall --fps 60", &["a.gif", "50"]),
        ("--fall -o a.avi", &["a.avi", "mp4"]),
        ("--fall -o a.gif", &["twice"]),
        ("--fall -o nowhere/a.gif", &["nowhere"]),
        ("--fall --sky missing.png", &["missing.png"]),
        ("--fall --quantity radius -o a.csv", &["light curve"]),
    ] {
        sandbox.refused(&format!("animate --size 16000 --samples 64 --backend cpu -o frames/ -o a.gif {flags}"), words);
    }
    let line = "animate --fall --size 16000 --samples 64 --backend cpu -o frames/ -o a.mp4";
    let (_, said) = streams(line, sandbox.command(line).env("PATH", "").output().unwrap(), 2);
    assert!(said.contains("a.mp4") && said.contains("ffmpeg") && sandbox.files().is_empty(), "{said}");
}

#[cfg(unix)]
#[test]
fn a_failing_ffmpeg_harms_no_older_file() {
    use std::os::unix::fs::PermissionsExt;

    let sandbox = Sandbox::new();
    sandbox.write("a.mp4", "older");
    sandbox.write("ffmpeg", "#!/bin/sh\n[ \"$2\" = -encoders ] && exit\necho no space left >&2\nexit 1\n");
    std::fs::set_permissions(sandbox.path("ffmpeg"), PermissionsExt::from_mode(0o755)).unwrap();
    let line = format!("animate --fall --frames 3 {SMALL} -o a.gif -o a.mp4");
    let (_, said) = streams(&line, sandbox.command(&line).env("PATH", sandbox.path("")).output().unwrap(), 1);
    assert!(said.contains("no space left"), "{said}");
    assert_eq!((sandbox.files(), sandbox.text("a.mp4")), (vec!["a.mp4".into(), "ffmpeg".into()], "older".into()));
}

mod needs_ffmpeg {
    use super::*;

    #[test]
    #[ignore = "needs ffmpeg"]
    fn an_mp4_of_any_name_and_size_shows_the_frames() {
        let sandbox = Sandbox::new();
        let name = "-a 'b' \"c\" $HOME:%d/-i $(x).mp4";
        std::fs::create_dir(sandbox.path(name).parent().unwrap()).unwrap();
        let line = "animate --preset m87 --beam 20uas --vary position_angle=0:180 --frames 3 --size 129x97 -o a.png";
        streams(line, sandbox.command(line).arg(format!("--output={name}")).output().unwrap(), 0);
        let mut ffmpeg = std::process::Command::new("ffmpeg");
        ffmpeg.arg("-i").arg(sandbox.path(name)).args("-vf format=rgb24,crop=129:97:0:0 -f rawvideo -".split(' '));
        assert!(mean_error(&ffmpeg.output().unwrap().stdout, &frames(sandbox.read("a.png")).concat()) < 3.0);
    }
}

/// The disk gives out some hundred times as much light at spin 3 as at spin −1.
#[test]
fn every_frame_shows_when_the_light_changes_greatly() {
    let sandbox = Sandbox::new();
    for preset in ["disk", "rings"] {
        let movie = format!("animate --preset {preset} --vary spin=-1:3 --frames 4 --size 48 --backend cpu -o a.png");
        let (_, said) = sandbox.run(&movie);
        assert_eq!(said.contains("the exposure follows"), preset == "disk");
        for frame in frames(sandbox.read("a.png")) {
            assert!(frame.iter().step_by(3).filter(|red| **red > 70).count() > 48 * 48 / 25, "{preset}");
        }
    }
}

#[test]
fn turbulent_gas_turns_and_flickers() {
    let sandbox = Sandbox::new();
    sandbox.run("animate --preset cinema --frames 3 --size 160x90 --backend cpu -o a.png");
    let movie = frames(sandbox.read("a.png"));
    assert!(movie[0] != movie[1] && movie[1] != movie[2]);
    sandbox.run("animate --preset m87 --turbulence 1 --size 48 --frames 8 --backend cpu -o a.csv");
    let fluxes = column(&sandbox.text("a.csv"), "flux_jy");
    assert!(fluxes.iter().all(|flux| (0.3..1.2).contains(flux)) && (fluxes[0] - fluxes[7]).abs() > 1e-3, "{fluxes:?}");
}

#[test]
fn a_fall_that_is_paced_by_the_view_lingers_inside_and_keeps_to_its_path() {
    let sandbox = Sandbox::new();
    sandbox.run(&format!("animate --fall --pace view --frames 24 {SMALL} -o a.csv"));
    let [radii, times] = ["camera.radius", "proper_time"].map(|name| column(&sandbox.text("a.csv"), name));
    assert!(radii.iter().filter(|r| **r < 2.0).count() >= 8);
    for (r, time) in radii.iter().zip(times) {
        assert_near(r.powf(1.5), 15f64.powf(1.5) - 3.0 * time / 2f64.sqrt(), 1e-4, r);
    }
}

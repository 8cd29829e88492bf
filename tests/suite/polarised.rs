//! Polarised images as a user meets them: files, measures, pictures and refusals.

use gullstrand::picture::{Beam, Stokes};
use gullstrand::{Backend, Image, Renderer, Scene};

use crate::fits::unit;
use crate::support::{Sandbox, assert_near, shared};

/// A round ring whose electric vectors make the angle `turn` with the outward direction, with a fraction of 0.2 in Q and
/// U and of 0.01 in V.
fn ring(turn: f64) -> Image {
    const SIDE: usize = 41;
    let blank = Image::new(SIDE, SIDE, vec![0.0; SIDE * SIDE]).unwrap();
    let plane = |share: &dyn Fn(f64) -> f64| {
        let value = |index: usize| {
            let [right, up] = blank.position(index % SIDE, index / SIDE);
            let angle = (-right).atan2(up) + turn.to_radians();
            ((-(right.hypot(up) - 12.0).powi(2) / 8.0).exp() * share(2.0 * angle)) as f32
        };
        (0..SIDE * SIDE).map(value).collect::<Vec<_>>()
    };
    let others = [plane(&|angle| 0.2 * angle.cos()), plane(&|angle| 0.2 * angle.sin()), plane(&|_| 0.01)];
    Image::new(SIDE, SIDE, plane(&|_| 1.0)).unwrap().with_polarisation(others).unwrap()
}

fn uniform(q: f32, u: f32) -> Image {
    let total = ring(0.0).unpolarised();
    let planes = [q, u, 0.0].map(|share| total.data().iter().map(|light| light * share).collect());
    total.with_polarisation(planes).unwrap()
}

#[test]
fn a_round_pattern_has_the_measures_of_its_closed_form() {
    let measured = ring(-70.0).polarisation().unwrap();
    let wanted = [(measured.net, 0.0), (measured.mean, 0.2), (measured.circular, 0.01), (measured.beta2, 0.2)];
    wanted.into_iter().for_each(|(got, want)| assert_near(got, want, 1e-6, "fraction"));
    assert_near(measured.beta2_phase, -140.0, 1e-4, "phase");
    let even = uniform(0.0, -0.3).polarisation().unwrap();
    assert_near(even.evpa, -45.0, 1e-4, "angle");
    assert_near(even.net, 0.3, 1e-6, "net");
}

#[test]
fn turning_and_blurring_act_on_every_plane() {
    let turned = uniform(0.3, 0.0).resampled(150, 150, 0.4, 25.0).unwrap().blurred(&Beam::round(3.0));
    let measured = turned.polarisation().unwrap();
    assert_near(measured.evpa, 25.0, 1e-3, "angle");
    assert_near(measured.mean, 0.3, 1e-5, "fraction");
    // A round pattern looks the same however it is turned.
    assert_near(
        ring(30.0).resampled(41, 41, 1.0, 70.0).unwrap().polarisation().unwrap().beta2_phase,
        60.0,
        0.1,
        "phase",
    );

    let mut scene = Scene::preset("m87").unwrap();
    scene.set_all([("size", "40"), ("stokes", "true"), ("radial", "1")]).unwrap();
    let renderer = Renderer::new(Backend::Cpu).unwrap();
    let blurred = renderer.image(&scene).unwrap().stokes(Stokes::U).unwrap().blurred(&Beam::round(20.0));
    scene.set_all([("beam", "20uas"), ("quantity", "u")]).unwrap();
    assert_eq!(renderer.image(&scene).unwrap().data(), blurred.data());
}

#[test]
fn cubes_and_extensions_are_read_with_their_conventions() {
    let header = "BITPIX=8; NAXIS1=2; NAXIS2=1; CTYPE1='RA---SIN'; CTYPE2='DEC--SIN'; CDELT1=-1E-9; CDELT2=1E-9; BUNIT='JY/PIXEL'";
    let cube = |cards: &str, planes: usize| {
        let cards = format!("SIMPLE=T; {cards}; NAXIS=4; NAXIS3=1; NAXIS4={planes}; CTYPE4='STOKES'; {header}");
        Image::parse(&unit(&cards, &[9, 8, 1, 2, 3, 4, 5, 6][..2 * planes])).unwrap()
    };
    let planes =
        |image: &Image| Vec::from_iter(Stokes::ALL.iter().flat_map(|own| image.plane(*own)).flatten().copied());
    assert_eq!(planes(&cube("CRVAL4=1", 4)), [9.0, 8.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0]);
    assert_eq!(planes(&cube("CRVAL4=4; CDELT4=-1", 4)), [5.0, 6.0, 3.0, 4.0, 1.0, 2.0, 9.0, 8.0]);
    // Pixels that are stored with east to the right are turned over, but their angles are still east of north.
    assert_eq!(planes(&cube("CDELT1=1E-9", 4)), [8.0, 9.0, 2.0, 1.0, 4.0, 3.0, 6.0, 5.0]);
    assert_eq!(planes(&cube("POLCCONV='COSMO'", 3)), [9.0, 8.0, 1.0, 2.0, -3.0, -4.0, 0.0, 0.0]);
    for (image, word) in
        [(cube("CRVAL4=1", 2), "both Stokes Q and U"), (cube("CRVAL4=-1; CDELT4=-1", 4), "cross hands")]
    {
        assert!(!image.is_polarised() && image.warnings.concat().contains(word), "{:?}", image.warnings);
    }
    let text = "# SRC: a\n# RA: 1 h 0 m 0 s\n# DEC: 1 deg 0 m 0 s\n# MJD: 1\n# RF: 230 GHz\n# FOVX: 1 pix 0.000002 as\n\
                # FOVY: 1 pix 0.000002 as\n0 0 4 3 2 1\n";
    assert_eq!(planes(&Image::parse(text.as_bytes()).unwrap()), [4.0, 3.0, 2.0, 1.0]);
}

#[test]
fn every_file_holds_the_same_four_planes() {
    let sandbox = Sandbox::new();
    let scene = "--preset m87 --size 24x300 --stokes --set radial=1 --backend cpu";
    sandbox.run(&format!("render {scene} -o streamed.npy"));
    sandbox.run(&format!("render {scene} -o a.npy -o a.fits -o a.exr -o a.png"));
    assert_eq!(sandbox.read("streamed.npy"), sandbox.read("a.npy"));
    assert!(String::from_utf8_lossy(&sandbox.read("a.npy")[..128]).contains("(4, 300, 24)"));
    let read = Image::read(sandbox.path("a.fits")).unwrap();
    let mut array = Vec::new();
    read.write_stokes_npy(&mut array).unwrap();
    assert!(array == sandbox.read("a.npy") && read.scene.is_some() && read.warnings.is_empty());
    let exr = exr::prelude::read_first_flat_layer_from_file(sandbox.path("a.exr")).unwrap();
    let u = exr.layer_data.channel_data.list.iter().find(|channel| channel.name == *"U").unwrap();
    let from_the_top = read.plane(Stokes::U).unwrap().rchunks(24).flatten().copied();
    assert!(u.sample_data.values_as_f32().eq(from_the_top));
    // Each file, a map's too, gives its scene again.
    sandbox.run(&format!("render {scene} --quantity q -o q.fits"));
    for name in ["a.png", "q.fits"] {
        sandbox.run(&format!("render {name} --quantity intensity --backend cpu -o again.npy"));
        assert_eq!(sandbox.read("again.npy"), sandbox.read("a.npy"), "{name}");
    }
    sandbox.refused("measure q.fits", &["only intensity"]);
    // An edit loses the scene, and the map must not then pass for an intensity. Its pixels end with the file.
    let mut edited = sandbox.read("q.fits");
    *edited.last_chunk_mut().unwrap() = 1.0_f32.to_be_bytes();
    sandbox.write("edited.fits", edited);
    sandbox.refused("measure edited.fits", &["polarised map", "Stokes I"]);
}

#[test]
fn ticks_lie_along_the_electric_vector() {
    let sandbox = Sandbox::new();
    // U > 0 runs from the top left to the bottom right, and an SVG's y grows downwards.
    gullstrand::file::write(&sandbox.path("a.fits"), |output| uniform(0.0, 0.3).write_fits(output)).unwrap();
    sandbox.run("render a.fits --stokes -o a.svg");
    let is_slanted = |line: &str| {
        let points = line.split_once("points=\"")?.1.split_once('"')?.0;
        let numbers: Vec<f64> = points.split([' ', ',']).filter_map(|number| number.parse().ok()).collect();
        let [x0, y0, x1, y1] = numbers[..] else { return None };
        (x0 != x1 && y0 != y1).then(|| (y1 - y0) / (x1 - x0))
    };
    let slopes: Vec<f64> = sandbox.text("a.svg").lines().filter_map(is_slanted).collect();
    assert!(slopes.len() > 100 && slopes.iter().all(|slope| (slope - 1.0).abs() < 0.02), "{slopes:?}");
}

#[test]
fn measures_agree_in_every_command() {
    let sandbox = Sandbox::new();
    let scene = "--preset m87 --size 48 --beam 20uas --stokes --set radial=1 --backend cpu";
    let measured = sandbox.json(&format!("measure {scene} -o a.csv"))["polarisation"]["beta2_phase"].as_f64().unwrap();
    let compared = &sandbox.json(&format!("compare {scene}"))["sides"][0]["blurred_polarisation"]["beta2_phase"];
    assert_near(compared.as_f64().unwrap(), measured, 1e-3, "compare");
    sandbox.run(&format!("sweep {scene} --vary vertical=0,1 -o sweep"));
    for name in ["a.csv", "sweep/sweep.csv"] {
        let text = sandbox.text(name);
        let [header, row] = [0, 1].map(|line| text.lines().nth(line).unwrap().split(','));
        let cell = header.zip(row).find(|(name, _)| *name == "polarisation_beta2_phase").unwrap().1;
        assert_near(cell.parse().unwrap(), measured, 1e-3, name);
    }
    assert!(sandbox.run(&format!("measure {scene}")).0.contains("0.057 to 0.107"));
    assert!(sandbox.run(&format!("measure {scene} --beam 8uas")).0.contains("needs a 20 µas beam"));
}

/// Seen face-on, a spot's light is the same at every moment but for a turn. So (Q, U) goes twice round a circle.
#[test]
fn a_spot_seen_face_on_makes_two_loops() {
    let sandbox = Sandbox::new();
    sandbox
        .run("animate --preset hotspot --inclination 0 --stokes --size 48 --frames 16 --backend cpu -o a.csv -o a.svg");
    let text = sandbox.text("a.csv");
    assert!(text.lines().next().unwrap().ends_with(",q,u,v") && sandbox.text("a.svg").contains("Polarisation"));
    let linear = |row: &str| {
        let cells: Vec<f64> = row.split(',').map(|cell| cell.parse().unwrap()).collect();
        num_complex::Complex64::new(cells[5], cells[6])
    };
    let track: Vec<_> = text.lines().skip(1).map(linear).collect();
    for pair in track.windows(2) {
        assert_near((pair[1] / pair[0]).arg().to_degrees(), 45.0, 0.5, "turn");
    }
}

#[test]
fn what_cannot_be_polarised_is_refused_with_the_reason() {
    let sandbox = Sandbox::new();
    sandbox.refused("render --stokes", &["disk has no polarisation", "rings"]);
    sandbox.refused("render --preset flow --quantity evpa", &["flow has no polarisation"]);
    sandbox.refused("render --preset rings --stokes --camera rain", &["distant camera"]);
    sandbox.refused("trace --stokes --point 1,1 --camera hover", &["distant camera"]);
    gullstrand::file::write(&sandbox.path("a.fits"), |output| ring(0.0).unpolarised().write_fits(output)).unwrap();
    sandbox.refused("render a.fits --stokes", &["no Stokes Q and U"]);
    assert!(sandbox.run("render --preset rings --size 8 --stokes --set toroidal=0").1.contains("field is 0"));
    assert!(sandbox.run("trace --stokes --point 1,6").0.starts_with("alpha,beta,fate"));
}

mod needs_shared {
    use super::*;

    #[test]
    #[ignore = "needs ../shared"]
    fn an_image_of_eht_imaging_has_its_measures() {
        let text = std::fs::read_to_string(shared("reference/ehtim-stokes.json")).unwrap();
        let got =
            serde_json::to_value(Image::read(shared("reference/ehtim-stokes.fits")).unwrap().polarisation()).unwrap();
        for (key, want) in serde_json::from_str::<serde_json::Map<_, _>>(&text).unwrap() {
            assert_near(got[&key].as_f64().unwrap(), want.as_f64().unwrap(), 1e-5, key);
        }
    }
}

mod needs_python {
    use super::*;

    #[test]
    #[ignore = "needs Python with ehtim and astropy"]
    fn eht_imaging_finds_the_same_angles() {
        let sandbox = Sandbox::new();
        let scene = "--preset m87 --size 48 --beam 10uas --stokes --set radial=-1 --inclination 140 --backend cpu";
        sandbox.run(&format!("render {scene} -o a.fits"));
        let ours = &sandbox.json("measure a.fits")["polarisation"];
        let theirs = crate::fits::needs_python::python(
            &sandbox,
            "import json, ehtim, numpy as np
image = ehtim.image.load_fits('a.fits')
beta = image.betamodes(ms=[2], r_max=1)[0]
print(json.dumps({'evpa': np.degrees(float(image.evpa())), 'net': float(image.lin_polfrac()),
                  'beta2': abs(complex(beta)), 'beta2_phase': np.degrees(np.angle(complex(beta)))}))",
        );
        for (key, allowed) in [("evpa", 0.01), ("net", 1e-5), ("beta2", 0.01), ("beta2_phase", 1.0)] {
            assert_near(ours[key].as_f64().unwrap(), theirs[key].as_f64().unwrap(), allowed, key);
        }
    }
}

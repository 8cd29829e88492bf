//! What people type: other spellings, units and formats, and the advice for a flag that does not exist.

use gullstrand::Scene;

use crate::support::{Sandbox, assert_near};

#[test]
fn other_spellings_mean_the_same() {
    let sandbox = Sandbox::new();
    let observe = "observe --size 32 --json --duration 6";
    for (command, typed, usual) in [
        ("scene", "--spacetime mimic --colormap gray", "--spacetime pglt --colormap grey"),
        ("scene", "--azimuth 30deg --size 4k", "--set azimuth=30 --size 3840x2160"),
        ("scene", "--size 1080p --preset 'Sgr A*'", "--size 1920x1080 --preset sgra"),
        ("scene", "--mass '6.5x10^9 M_sun' --set edge=yes", "--mass 6.5e9 --edge"),
        (observe, "--noise 2% --cadence 10min", "--noise 0.02 --cadence 600"),
        (observe, "--ra 12h30m --dec -29d30m --start 1:30", "--ra 187.5 --dec -29.5 --start 1.5"),
        (observe, "--array EHT2017 --bandwidth 500MHz", "--bandwidth 0.5"),
        ("geodesic --json", "--impact-parameter 6", "--kind null --energy 1 --angular-momentum 6 --r0 60"),
    ] {
        assert_eq!(
            sandbox.run(&format!("{command} {typed}")).0,
            sandbox.run(&format!("{command} {usual}")).0,
            "{typed}"
        );
    }
    assert_eq!(Scene::from_toml("version = \"1\"").unwrap(), Scene::default());
    assert_eq!(sandbox.json("scene --preset flow")["source"]["kind"], "flow");
    assert!(sandbox.run("render --size 8 --threads 3 --backend cpu").1.contains("3 threads"));
    sandbox.refused("observe --array eht2016", &["eht2017", "eht2022"]);
}

#[test]
fn what_json_prints_can_be_written_to_a_file() {
    let sandbox = Sandbox::new();
    for command in
        ["shadow", "measure --size 64 --beam 15uas", "observe --size 32", "geodesic --orbit isco", "trace --point 0,6"]
    {
        let printed = sandbox.json(&format!("{command} -o a.json"));
        assert_eq!(serde_json::from_slice::<serde_json::Value>(&sandbox.read("a.json")).unwrap(), printed, "{command}");
    }
    let printed = sandbox.json("measure --size 64 --beam 15uas -o a.csv");
    let mut table = csv::Reader::from_path(sandbox.path("a.csv")).unwrap();
    let column = table.headers().unwrap().iter().position(|name| name == "diameter").unwrap();
    assert_eq!(table.records().next().unwrap().unwrap()[column], printed["diameter"].to_string());
}

#[test]
fn a_jpeg_shows_what_the_png_does() {
    let sandbox = Sandbox::new();
    sandbox.run("render --size 128x72 --backend cpu -o a.png -o a.jpg");
    let [png, jpeg] = ["a.png", "a.jpg"].map(|name| image::open(sandbox.path(name)).unwrap().into_rgb8().into_raw());
    let error: usize = png.iter().zip(&jpeg).map(|(ours, theirs)| usize::from(ours.abs_diff(*theirs))).sum();
    assert!(png.len() == jpeg.len() && error < 2 * png.len());
}

#[test]
fn a_mimic_that_outspins_kerr_meets_kerrs_fastest() {
    let (table, said) = Sandbox::new().run("compare --spin -3 --size 48 --backend cpu");
    assert!(table.contains("a = -0.999") && said.contains("note: Kerr cannot have a spin of -3"), "{table}{said}");
}

#[test]
fn movies_and_sweeps_vary_keys_alike() {
    let sandbox = Sandbox::new();
    let column = |name: &str| -> Vec<f64> {
        sandbox.text(name).lines().skip(1).map(|row| row.split(',').nth(1).unwrap().parse().unwrap()).collect()
    };
    for (index, (values, want)) in [
        ("spin=0,0.5,2", [0.0, 0.5, 2.0]),
        ("spin=0:1:3", [0.0, 0.5, 1.0]),
        ("spin=0.1:10:3:log", [0.1, 1.0, 10.0]),
        ("inclination=10:30deg:3", [10.0, 20.0, 30.0]),
        ("distance=1000kpc:3Mpc:3", [1e6, 2e6, 3e6]),
    ]
    .into_iter()
    .enumerate()
    {
        let flags = format!("--preset m87 --size 8 --samples 1 --backend cpu --vary {values}");
        sandbox.run(&format!("animate {flags} -o movie.csv"));
        sandbox.run(&format!("sweep {flags} --format none -o sweep{index}"));
        for got in [column("movie.csv"), column(&format!("sweep{index}/sweep.csv"))] {
            assert_eq!(got.len(), 3);
            got.iter().zip(want).for_each(|(got, want)| assert_near(*got, want, 1e-12 * want, values));
        }
    }
    assert_eq!(sandbox.json("sweep --size 8 --vary spin=0:1 --format none --backend cpu -o bare")["points"], 11);
    sandbox.refused("animate --vary spin=0:1:3 --vary time=0:1:4", &["3 values", "4"]);
}

#[test]
fn a_movie_has_the_duration_that_is_asked() {
    let sandbox = Sandbox::new();
    let movie = "animate --size 4 --samples 1 --vary spin=0:1 --backend cpu --duration";
    assert_eq!(sandbox.json(&format!("{movie} 0.4s"))["frames"], 10);
    assert_eq!(sandbox.json(&format!("{movie} 2 --fps 3"))["frames"], 6);
    assert_eq!(sandbox.json(&format!("{movie} 2 --frames 5"))["fps"], 2.5);
    sandbox.refused(&format!("{movie} 2 --frames 5 --fps 3"), &["leave one out"]);
    sandbox.refused(&format!("{movie} 0.01"), &["duration is 0.01"]);
}

#[test]
fn a_sweeps_table_may_have_units_and_its_output_has_none() {
    let sandbox = Sandbox::new();
    sandbox.write("a.csv", "inclination (deg),mass (1e9 Msun),fov [uas],flux (mJy)\n160,6.5,152,600\n");
    sandbox.run("sweep --size 8 --table a.csv --backend cpu -o a");
    let text = sandbox.text("a/sweep.csv");
    let rows: Vec<Vec<&str>> = text.lines().map(|row| row.split(',').collect()).collect();
    let cell = |name: &str| rows[1][rows[0].iter().position(|title| *title == name).unwrap()].parse::<f64>().unwrap();
    assert_eq!(
        ["camera.inclination", "units.mass", "units.flux", "camera.fov_uas"].map(cell),
        [160.0, 6.5e9, 0.6, 152.0]
    );
    assert_near(cell("camera.fov") * cell("theta_g"), 152.0, 1e-6, "the field");

    for (table, words) in [
        ("mass (kg)\n6\n", "mass (kg)"),
        ("flux (MJy)\n6\n", "MJy"),
        ("spin,inclination_deg\n0,60\n", "inclination_deg"),
        ("spin,sigma\n0,1\n", "rings.sigma"),
        ("mass (1e9 Msun)\n6 Msun\n", "line 2"),
    ] {
        sandbox.write("b.csv", table);
        sandbox.refused("sweep --size 8 --table b.csv -o b", &["b.csv", words]);
    }
}

#[test]
fn an_unknown_flag_gets_advice_that_fits() {
    let sandbox = Sandbox::new();
    for (line, advice) in [
        ("render --width 100", "use --size"),
        ("render --jobs=4", "use --threads"),
        ("render --inclinaton 3", "did you mean --inclination?"),
        ("render --position_angle 3", "use --position-angle"),
        ("render --mu 3", "--set rings.mu=VALUE"),
        ("render --frames 3", "a flag of animate"),
    ] {
        sandbox.refused(line, &[advice]);
    }
    let said = sandbox.command("render --pinch-off").output().unwrap().stderr;
    assert!(!String::from_utf8(said).unwrap().contains("tip"));
}

#[test]
fn a_fault_in_a_scene_has_its_line() {
    let sandbox = Sandbox::new();
    for fault in ["spn = 0.9", "spin = 'fast'", "spin = 1e9", "kind = 'ker'", "[camra]\nfov = 3"] {
        sandbox.write("a.toml", format!("version = 1\n[spacetime]\n{fault}\n"));
        sandbox.refused("shadow a.toml", &["a.toml: line 3: "]);
    }
    sandbox.run("observe --size 32 -o a.uvfits");
    sandbox.refused("observe a.uvfits", &["a.uvfits", "--data"]);
}

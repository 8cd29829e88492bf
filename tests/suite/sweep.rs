//! The `sweep` command on one machine.

use std::collections::HashMap;
use std::process::Stdio;

use crate::support::{Sandbox, assert_near, streams};

const SMALL: &str = "sweep --preset m87 --size 32 --backend cpu";

fn table(sandbox: &Sandbox, folder: &str) -> Vec<HashMap<String, String>> {
    let mut reader = csv::Reader::from_path(sandbox.path(folder).join("sweep.csv")).unwrap();
    reader.deserialize().map(Result::unwrap).collect()
}

fn column<'a>(rows: &'a [HashMap<String, String>], name: &str) -> Vec<&'a str> {
    rows.iter().map(|row| row[name].as_str()).collect()
}

#[test]
fn a_grid_gives_the_images_and_measures_of_single_commands() {
    let sandbox = Sandbox::new();
    sandbox.run(&format!("{SMALL} --vary spacetime=pglt,kerr --vary spin=-0.3:0.6:4 --format png,fits -o grid"));
    let rows = table(&sandbox, "grid");
    assert_eq!(column(&rows, "spacetime.spin"), ["-0.3", "0", "0.3", "0.6"].repeat(2));
    let number = |row: usize, name: &str| rows[row][name].parse::<f64>().unwrap();
    assert_near(number(1, "shadow_diameter"), 2.0 * 27f64.sqrt(), 1e-9, "Schwarzschild's shadow");
    assert_near(number(7, "horizon"), 1.8, 1e-12, "Kerr's horizon");
    assert_near(number(7, "flux"), 0.6, 0.05, "M87*'s flux");
    assert_near(number(7, "ring_diameter"), 42.0, 6.0, "M87*'s ring");

    sandbox.run("render --preset m87 --size 32 --backend cpu --spacetime kerr --spin 0.6 -o one.fits -o one.png");
    for format in ["fits", "png"] {
        assert!(
            sandbox.read(&format!("grid/{}", rows[7][format])) == sandbox.read(&format!("one.{format}")),
            "{format}"
        );
    }
    assert!(["grid/sheet.png", "grid/map.png"].iter().all(|name| sandbox.read(name).starts_with(b"\x89PNG")));
}

#[test]
fn a_table_is_read_as_people_save_it_and_its_text_stays_text() {
    let sandbox = Sandbox::new();
    let text =
        "\u{feff}My points\r\nSpin;camera.fov;target.name;note\r\n0,5;100 uas;=1+1;a\r\n\r\n-2;30;\"b, $c\";d\r\n";
    sandbox.write("points.csv", text);
    let (_, messages) = sandbox.run(&format!("{SMALL} --table points.csv --vary flux=1:100:3:log --format none -o t"));
    assert!(messages.contains("ignored: note"), "{messages}");
    let rows = table(&sandbox, "t");
    assert_eq!(column(&rows, "units.flux"), ["1", "10", "100"].repeat(2));
    assert_eq!(column(&rows, "spacetime.spin")[2..4], ["0.5", "-2"]);
    assert_eq!(column(&rows, "target.name")[2..4], ["'=1+1", "b, $c"]);
    assert!(!sandbox.path("t/images").exists());
}

#[test]
fn a_killed_sweep_does_only_what_is_missing() {
    let sandbox = Sandbox::new();
    let line = |folder: &str| format!("{SMALL} --vary spin=0:2:60 -o {folder}");
    sandbox.run(&line("whole"));
    let mut child = sandbox.command(&line("cut")).stderr(Stdio::null()).spawn().unwrap();
    while !sandbox.path("cut/points/000/000005.json").exists() {
        assert!(child.try_wait().unwrap().is_none() || sandbox.path("cut/sweep.csv").exists(), "the sweep failed");
        std::thread::yield_now();
    }
    child.kill().unwrap();
    child.wait().unwrap();
    let done = (0..60).filter(|point| sandbox.path(&format!("cut/points/000/{point:06}.json")).exists()).count();
    assert_eq!(sandbox.json(&line("cut"))["rendered"], 60 - done);
    assert_eq!(sandbox.text("cut/sweep.csv"), sandbox.text("whole/sweep.csv"));
    assert_eq!(std::fs::read_dir(sandbox.path("cut/images/000")).unwrap().count(), 60);

    // What a power cut or a user can do.
    sandbox.write("cut/points/000/000007.json", "");
    std::fs::remove_file(sandbox.path("cut/images/000/000009.png")).unwrap();
    assert_eq!(sandbox.json("sweep --resume cut --backend cpu")["rendered"], 2);
    assert_eq!(sandbox.text("cut/sweep.csv"), sandbox.text("whole/sweep.csv"));
}

#[test]
fn parts_share_the_points_and_gathering_waits_for_all() {
    let sandbox = Sandbox::new();
    assert_eq!(sandbox.json(&format!("{SMALL} --vary spin=0:1:5 --part 1/2 -o parts"))["rendered"], 2);
    let (_, message) = streams("gather", sandbox.command("sweep --resume parts --gather").output().unwrap(), 1);
    assert!(message.contains("lacks 3 of its 5 points") && !sandbox.path("parts/sweep.csv").exists(), "{message}");
    assert_eq!(sandbox.json("sweep --resume parts --part 0/2 --backend cpu")["rendered"], 3);
    sandbox.run("sweep --resume parts --gather --map isco");
    assert_eq!(table(&sandbox, "parts").len(), 5);
}

#[test]
fn a_folder_with_anything_else_is_refused() {
    let sandbox = Sandbox::new();
    sandbox.run(&format!("{SMALL} --vary spin=0,0.5 -o held"));
    assert_eq!(sandbox.json(&format!("{SMALL} --vary spacetime.spin=0:.50:2 -o held"))["rendered"], 0);
    for (flags, word) in [
        ("--vary spin=0,0.6", "spacetime.spin = 0.6"),
        ("--vary spin=0,0.5,1", "number of points"),
        ("--vary inclination=10,20", "what varies"),
        ("--vary spin=0,0.5 --inclination 20", "camera.inclination"),
        ("--vary spin=0,0.5 --format fits", "formats"),
    ] {
        sandbox.refused(&format!("{SMALL} {flags} -o held"), &["held holds a different sweep", word]);
    }
    sandbox.refused(&format!("{SMALL} --vary spin=0,1 -o ."), &["new or empty folder"]);
    sandbox.refused("sweep --resume held --spin 2", &["--resume"]);
    sandbox.write("held/sweep.json", r#"{"version": 2}"#);
    sandbox.refused("sweep --resume held", &["sweep.json", "version is 2"]);
}

#[test]
fn bad_sweeps_are_refused_before_any_work() {
    let sandbox = Sandbox::new();
    sandbox.write("words.csv", "spin\n1\nmuch\n");
    for (flags, words) in [
        ("--vary spin=1:1:5", &["--vary", "empty"][..]),
        ("--vary spin=0:1:0", &["empty"]),
        ("--vary spin=", &["empty"]),
        ("--vary spin=0:1:many", &["FROM:TO", ":COUNT"]),
        ("--vary spin=-1:1:3:log", &["one sign"]),
        ("--vary spacetime.spn=0,1", &["spin"]),
        ("--vary spin=0,1 --vary spin=2,3", &["twice"]),
        ("--vary spin=0:1:99999999999", &["1000000"]),
        ("--vary spin=0:1:2000 --vary inclination=0:90:2000", &["2000 × 2000", "1000000"]),
        ("--vary spacetime=pglt,kerr,pglt --vary spin=0,2,0.5", &["point 4", "spin is 2"]),
        ("--camera hover --vary radius=3,1.5", &["horizon"]),
        ("--table words.csv", &["much"]),
        ("--vary spin=0,1 --format gif", &["gif", "fits"]),
        ("--vary spin=0,1 --map chi2_closure", &["ring_diameter"]),
        ("--vary spin=0,1 --data words.csv", &["words.csv"]),
        ("--vary spin=0,1 --part 2/2", &["from 0"]),
    ] {
        sandbox.refused(&format!("{SMALL} {flags} -o out"), words);
    }
}

mod needs_shared {
    use super::*;
    use crate::support::shared;

    #[test]
    #[ignore = "needs ../shared"]
    fn chi_squared_is_that_of_observe_on_the_unblurred_image() {
        let sandbox = Sandbox::new();
        let data = |day: &str| {
            let path = shared(&format!("eht/data/SR1_M87_2017_{day}_lo_hops_netcal_StokesI.uvfits"));
            format!("--data {} --noise 0.02 --extended-flux 0.5", shlex::try_quote(path.to_str().unwrap()).unwrap())
        };
        let line = format!("{SMALL} --beam 20uas --vary spin=0,1 -o fit");
        sandbox.run(&format!("{line} {}", data("101")));
        sandbox.run("render --preset m87 --size 32 --backend cpu --spin 1 --beam none -o one.fits");
        let (want, rows) = (sandbox.json(&format!("observe one.fits {}", data("101"))), table(&sandbox, "fit"));
        for name in ["amplitude", "closure_phase", "log_closure_amplitude"] {
            let got: f64 = rows[1][&format!("chi2_{name}")].parse().unwrap();
            assert_near(got / want["chi2"][name].as_f64().unwrap(), 1.0, 1e-6, name);
        }
        sandbox.refused(&format!("{line} {}", data("100")), &["different sweep", "its data"]);
        sandbox.refused(&format!("sweep --preset rings --vary spin=0,1 -o bare {}", data("101")), &["physical units"]);
    }
}

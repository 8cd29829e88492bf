//! Every flag of every command that does not simply set a scene key.

use std::collections::BTreeSet;

use rayon::prelude::*;

use super::outcome::Outcome;
use crate::support::Sandbox;

/// Commands, each with flags that must change what it makes. Semicolons set the flags apart.
const ACTING: &[(&str, &str)] = &[
    ("render --size 8 --backend cpu", "--output a.npy; --json; --preset rings; --set spin=2; --figure"),
    ("render --size 8 --vary spin=0,2 --backend cpu -o a.svg", "--vary inclination=20,70; --title Spins; --own-scales"),
    ("render in/image.fits -o a.fits", "--magnify 2"),
    ("scene", "--list; --json; --output a.toml"),
    ("trace --point 0,6 --backend cpu", "--point 1,6; --points in/points.csv; --output a.csv; --json"),
    ("shadow -o a.csv", "--rows 9; --vary spin=0,1; --output a.svg; --json"),
    ("limit --spacetime hayward", "--vary l=0:0.5; --output a.svg; --json"),
    ("measure in/image.fits", "--magnify 1.1; --output a.csv; --json"),
    ("compare --size 32 --backend cpu", "--against mu=3; --threshold 50%; --labels A B; --output a.csv; --json"),
    ("compare in/image.fits in/image.fits", "--magnify 1.1"),
    (
        "animate --size 16 --vary spin=0:1 --camera rain --backend cpu -o a.gif --frames 2",
        "--vary pitch=0:9; --frames 3; --fps 5; --duration 2; --loop; --caption; --output a.csv; --plot a.svg; --json",
    ),
    ("animate --size 8 --vary pitch=0:9 --camera rain --frames 2 --backend cpu", "--fall; --fall-to 3"),
    ("animate --size 8 --fall --frames 3 --backend cpu", "--pace view"),
    (
        "observe in/image.fits --cadence 2h -o a.csv",
        "--noise 5%; --seed 1; --gain-error 0.1; --no-thermal-noise; --array eht2022; --start 1; --duration 4h; --cadence 3h; \
         --integration 10; --bandwidth 500MHz; --min-elevation 40; --magnify 2; --output a.svg; --json",
    ),
    ("observe in/image.fits", "--data in/data.uvfits"),
    (
        "fit --data in/data.uvfits --size 32 --only mu,sigma --starts 1 --steps 2000 --json",
        "--data in/data.uvfits; --noise 9%; --free gamma; --only gamma; --fix gamma=0.5; --modes 1; --both; --seed 1; \
         --starts 3; --steps 0; --output a.toml; --corner a.svg",
    ),
    ("fit --data in/data.uvfits --only mu --starts 1 --steps 0", "--json; --correlated; --gain-error 0.1; --misfit"),
    (
        "sweep --size 16 --vary spin=0,1 --backend cpu -o a",
        "--vary mu=3,4; --table in/table.csv; --format npy; --map isco; --json; --data in/data.uvfits; --part 0/2",
    ),
    ("sweep --size 16 --vary spin=0,1 --data in/data.uvfits --backend cpu -o a", "--noise 9%"),
    (
        "geodesic --energy 1 --angular-momentum 3 --r0 9 --json -o a.csv",
        "--spin 2; --kind null; --energy 1.1; --angular-momentum 2; --carter 12; --r0 8; --radial out; --affine 1; \
         --stop-radius 5; --rows 5; --tensors; --output a.svg",
    ),
    ("geodesic --periastron 8 --tilt 30 --json", "--periastron 9; --apastron 12; --tilt 9; --theta0 80; --polar south"),
    ("geodesic --orbit isco", "--orbit photon; --json"),
    ("geodesic --impact-parameter 6", "--impact-parameter 7"),
    ("geodesic --velocity 1,0,0,0.03 --r0 10", "--velocity 1,0,0,0.02"),
    ("spectrum --frequencies 230 --flux none --backend cpu", "--frequencies 86; --output a.csv; --json"),
    ("devices", "--json"),
    ("bench in/bench.json", "--output a.svg; --json"),
];

/// Commands, each with flags that do nothing there and must say so.
const IDLE: &[(&str, &str)] = &[
    ("render in/image.fits -o a.png", "--backend f64; --adapter 0"),
    ("render --size 8 --backend cpu -o a.png", "--own-scales"),
    ("render --size 8 --backend cpu -o a.svg", "--own-scales"),
    ("measure in/image.fits", "--backend f64"),
    ("compare in/image.fits in/image.fits", "--backend f64; --colormap grey; --stretch log"),
    ("observe in/image.fits --data in/data.uvfits", "--backend f64; --seed 1; --no-thermal-noise; --gain-error 0.1"),
    ("scene --list", "--spin 2"),
    ("shadow", "--rows 9"),
    ("geodesic --orbit isco", "--rows 9"),
    ("animate --preset hotspot --size 8 --frames 2 --backend cpu -o a.csv", "--fps 5; --caption; --pace view"),
    ("sweep --size 16 --vary spin=0,1 --part 0/2 --backend cpu -o a", "--map isco"),
    ("fit --data in/data.uvfits --only mu --starts 1 --steps 0", "--frequency 86; --beam 20uas; --samples 2"),
];

/// Flags whose effect is not in what is made, or that need a cluster or a window, with the tests that hold them.
const TESTED_ELSEWHERE: &[&str] = &[
    // `commands` and `spellings`: the device, and how long the benchmark takes.
    "--backend",
    "--adapter",
    "--threads",
    "bench --seconds",
    "bench --quick",
    // `inference`.
    "fit --rank",
    "fit --evidence",
    "fit --per-day",
    "fit --checkpoint",
    // `sweep` and `slurm`.
    "sweep --output",
    "sweep --resume",
    "sweep --gather",
    "sweep --slurm",
    "sweep --tasks",
    "sweep --max-running",
    // `viewer`.
    "view --split",
    "view --output",
];

/// Flags that set a scene key, but that `scene` does not have. `keys` covers their keys.
const OTHER_KEY_FLAGS: [&str; 3] = ["--ra", "--dec", "--extended-flux"];

fn inputs() -> Sandbox {
    let inputs = Sandbox::new();
    let mut scene = gullstrand::Scene::preset("m87").unwrap();
    scene.set_all([("size", "48"), ("beam", "15uas")]).unwrap();
    let mut image = gullstrand::Renderer::new(gullstrand::Backend::Cpu).unwrap().image(&scene).unwrap();
    image.scene = None;
    gullstrand::file::write(&inputs.path("image.fits"), |output| image.write_fits(output)).unwrap();
    inputs.run("observe --size 64 --cadence 4h -o data.uvfits");
    inputs.write("points.csv", "alpha,beta\n2,7\n");
    inputs.write("table.csv", "mu\n3\n");
    inputs.write("bench.json", include_bytes!("../../stored/1/bench.json"));
    inputs
}

/// Asserts that `is_right` holds of each command without and with each of its flags.
fn assert_each(cases: &[(&str, &str)], is_right: impl Fn(&Outcome, &Outcome) -> bool + Sync) {
    let inputs = inputs();
    cases.par_iter().for_each(|(command, flags)| {
        let plain = Outcome::of(command, &inputs);
        for flag in flags.split(';') {
            let changed = Outcome::of(&format!("{command} {flag}"), &inputs);
            assert!(!changed.is_refused && is_right(&plain, &changed), "`{command}` with{flag}: {}", changed.said);
        }
    });
}

#[test]
fn flags_act() {
    assert_each(ACTING, |plain, changed| !changed.is_identical_to(plain) && !changed.said.contains("no effect"));
}

#[test]
fn idle_flags_say_so() {
    assert_each(IDLE, |plain, changed| changed.is_identical_to(plain) && changed.said.contains("no effect"));
}

#[test]
fn no_flag_goes_untried() {
    let sandbox = Sandbox::new();
    let flags_of = |command: &str| -> BTreeSet<String> {
        let (help, _) = sandbox.run(&format!("{command} -h"));
        let starts = help.lines().map(str::trim_start).filter(|line| line.starts_with('-'));
        starts.filter_map(|line| Some(line.split(' ').find(|word| word.starts_with("--"))?.to_owned())).collect()
    };
    let own_flags = ["--list", "--json", "--output"].map(String::from).into();
    let shared = &flags_of("scene") - &own_flags;
    let (help, _) = sandbox.run("-h");
    let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1).take_while(|line| !line.is_empty());
    let commands = listed.filter(|line| !line.starts_with("   ")).map(|line| line.split_whitespace().next().unwrap());
    for command in commands.filter(|command| *command != "help") {
        let cases = ACTING.iter().filter(|(line, _)| line.split(' ').next() == Some(command));
        let tried: Vec<_> = cases.flat_map(|(_, flags)| flags.split([' ', ';'])).collect();
        for flag in flags_of(command) {
            let is_covered = tried.contains(&&*flag)
                || (shared.contains(&flag) && (command != "geodesic" || flag == "--help"))
                || OTHER_KEY_FLAGS.contains(&&*flag)
                || TESTED_ELSEWHERE.iter().any(|listed| *listed == flag || *listed == format!("{command} {flag}"));
            assert!(is_covered, "add {command} {flag} to ACTING");
        }
    }
}

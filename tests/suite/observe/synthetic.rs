//! The data that an array would take.

use gullstrand::eht::{Array, Dataset, Model, Schedule, Station};

use super::{double_star, residuals};
use crate::support::{Sandbox, assert_near};

fn observe(array: &Array, change: impl FnOnce(&mut Schedule)) -> Dataset {
    let mut schedule = Schedule::default();
    change(&mut schedule);
    array.observe(&Model::from_image(double_star()).unwrap(), &schedule).unwrap()
}

#[test]
fn a_baseline_turns_with_the_earth() {
    // Both stations lie at 45° north, so the pole stands 45° high, and sees the whole of their baseline.
    let x = 4.5e6;
    let array = Array::new(vec![Station::new("A", [x, 0.0, x], 100.0), Station::new("B", [0.0, x, x], 400.0)]).unwrap();
    let data = observe(&array, |schedule| (schedule.target.dec, schedule.cadence) = (90.0, 86_164.090_5 / 4.0));
    // Its right ascension grows, and at the pole north lies 6 h on from east.
    let terms = residuals([data], 0.0).amplitudes;
    for pair in terms.windows(2) {
        let ([u, v], next) = (pair[0].legs[0], pair[1].legs[0]);
        assert_near(u.hypot(v), 2_f64.sqrt() * x * 230e9 / 299_792_458.0, 1.0, "length");
        assert_near((next[0] + v).hypot(next[1] - u), 0.0, 1e3, "a quarter turn from east to north");
        assert_near(pair[0].sigma, 200.0 / (2.0 * 2e9 * 60.0_f64).sqrt() / 0.88, 1e-12, "thermal noise");
    }
    assert_eq!(terms.len(), 5);

    let model = Model::from_image(double_star()).unwrap();
    let mut schedule = Schedule::default();
    for (limit, sees) in [(44.9, true), (45.1, false)] {
        (schedule.target.dec, schedule.min_elevation) = (90.0, limit);
        assert_eq!(array.observe(&model, &schedule).is_ok(), sees);
    }
}

#[test]
fn noise_is_seeded_and_as_large_as_its_errors_say() {
    let run = |seed| {
        residuals([observe(&Array::eht_2017(), |schedule| (schedule.seed, schedule.cadence) = (seed, 300.0))], 0.0)
    };
    assert_eq!(run(Some(1)).amplitudes, run(Some(1)).amplitudes);
    assert_ne!(run(Some(1)).amplitudes, run(Some(2)).amplitudes);
    assert!(run(None).chi_squared().closure.unwrap() < 1e-3);
    // The mean of n squares has the error √(2/n), about 0.035 here.
    let chi2 = run(Some(1)).chi_squared();
    for value in [chi2.amplitude, chi2.closure_phase, chi2.log_closure_amplitude] {
        assert_near(value.unwrap(), 1.0, 0.15, "χ² of the true model");
    }
}

#[test]
fn uvfits_comes_back_as_it_was_written() {
    let sandbox = Sandbox::new();
    let written =
        observe(&Array::eht_2017(), |schedule| (schedule.start, schedule.target.name) = (20.0, "M87 'µ'".into()));
    written.save_uvfits(sandbox.path("a.uvfits")).unwrap();
    let read = Dataset::read(sandbox.path("a.uvfits")).unwrap();
    assert_eq!((read.target(), read.stations(), read.rows()), (written.target(), written.stations(), written.rows()));
    let [read, written] = [read, written].map(|dataset| residuals([dataset], 0.0).closure_phases);
    assert_eq!(read.len(), written.len());
    for (read, written) in read.iter().zip(&written) {
        assert_near(read.time, written.time, 1e-5, "time");
        assert_near(read.residual, written.residual, 1e-2, "residual");
    }
}

#[test]
fn data_lend_their_rows_to_synthetic_data() {
    let sandbox = Sandbox::new();
    sandbox.write("real.csv", super::listing());
    let real = sandbox.json("observe --size 32 --data real.csv --seed 3 -o same.uvfits");
    let same = sandbox.json("observe --size 32 --data same.uvfits --noise 0");
    assert_eq!(real["counts"], same["counts"]);
    assert!(real["chi2"]["closure"].as_f64().unwrap() > 100.0 && same["chi2"]["closure"].as_f64().unwrap() < 3.0);
}

mod needs_fitsverify {
    use super::*;

    #[test]
    #[ignore = "needs fitsverify"]
    fn our_uvfits_has_no_error() {
        let sandbox = Sandbox::new();
        sandbox.run("observe --size 32 -o a.uvfits");
        crate::observe::conventions::bands_and_subarrays()
            .read()
            .unwrap()
            .save_uvfits(sandbox.path("b.uvfits"))
            .unwrap();
        for name in ["a.uvfits", "b.uvfits"] {
            let output =
                std::process::Command::new("fitsverify").args(["-q", "-e"]).arg(sandbox.path(name)).output().unwrap();
            assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stdout));
        }
    }
}

mod needs_python {
    use super::*;

    /// Prints eht-imaging's minimal set of closure phases, and the baselines that it works out for the same rows.
    const SCRIPT: &str = "
import sys, ehtim
from ehtim.observing.obs_helpers import compute_uv_coordinates
obs = ehtim.obsdata.load_uvfits(sys.argv[1])
for row in obs.c_phases(count='min'):
    print('phase', row['time'], row['t1'], row['t2'], row['t3'], row['cphase'], row['sigmacp'])
array = ehtim.array.Array(obs.tarr)
for row in obs.data[::20]:
    _, u, v = compute_uv_coordinates(array, row['t1'], row['t2'], row['time'], obs.mjd, obs.ra, obs.dec, obs.rf, elevmin=9, elevmax=90)
    print('miss', abs(complex(u[0] - row['u'], v[0] - row['v']) / complex(u[0], v[0])))
";

    #[test]
    #[ignore = "needs Python with eht-imaging"]
    fn eht_imaging_gets_our_closure_phases_and_baselines() {
        let sandbox = Sandbox::new();
        sandbox.run("observe --preset sgra --size 64 -o a.uvfits");
        let python = std::env::var("GULLSTRAND_PYTHON").unwrap_or("python3".into());
        let output =
            std::process::Command::new(python).args(["-c", SCRIPT]).arg(sandbox.path("a.uvfits")).output().unwrap();
        let (text, _) = crate::support::streams("eht-imaging", output, 0);
        let lines = |tag| {
            text.lines().filter_map(move |line| line.strip_prefix(tag)).map(|line| line.split(' ').collect::<Vec<_>>())
        };
        let number = |word: &str| word.parse::<f64>().unwrap();

        let ours = residuals([Dataset::read(sandbox.path("a.uvfits")).unwrap()], 0.0).closure_phases;
        assert_eq!(lines("phase ").count(), ours.len());
        for words in lines("phase ") {
            let same =
                ours.iter().find(|term| (term.time - number(words[0])).abs() < 1e-4 && term.stations == words[1..4]);
            let term = same.unwrap_or_else(|| panic!("we have no {words:?}"));
            assert_near(term.value, number(words[4]), 1e-3, "closure phase");
            assert_near(term.sigma, number(words[5]), 1e-4 * term.sigma, "its error");
        }
        assert!(lines("miss ").count() > 10);
        // It counts from UT1, which is within 0.9 s of UTC.
        lines("miss ").for_each(|words| assert_near(number(words[0]), 0.0, 2e-4, "baseline"));
    }
}

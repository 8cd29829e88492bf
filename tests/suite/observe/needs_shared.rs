//! The EHT's releases, against what eht-imaging computes from them.

use gullstrand::Image;
use gullstrand::eht::{Array, Dataset, Model, Observation, Residuals, Schedule};
use gullstrand::file::table::Table;

use crate::support::{assert_near, shared};

const APRIL_11: &str = "SR1_M87_2017_101_lo_hops_netcal_StokesI";

fn read(name: &str) -> Dataset {
    Dataset::read(shared("eht/data").join(name)).unwrap()
}

fn crescent() -> Model {
    Model::from_image(Image::read_fits(shared("eht/golden/crescent.fits")).unwrap()).unwrap()
}

fn residuals(dataset: Dataset) -> Residuals {
    Observation::new([dataset], 0.01).unwrap().residuals(&crescent())
}

#[test]
#[ignore = "needs ../shared"]
fn every_release_loads() {
    let files: Vec<_> = std::fs::read_dir(shared("eht/data")).unwrap().map(|entry| entry.unwrap().path()).collect();
    assert!(files.len() >= 14);
    for path in files {
        let dataset = Dataset::read(&path).unwrap();
        assert_near(dataset.frequency().unwrap(), 228.07e9, 1.01e9, path.display());
        let residuals = residuals(dataset);
        assert!(residuals.counts.log_closure_amplitudes > 50 && residuals.chi_squared().closure.unwrap().is_finite());
        // No baseline is longer than the Earth is wide.
        let longest =
            residuals.amplitudes.iter().map(|term| term.legs[0][0].hypot(term.legs[0][1])).fold(0.0, f64::max);
        assert!((7e9..9.8e9).contains(&longest), "{}: {longest}", path.display());
    }
}

#[test]
#[ignore = "needs ../shared"]
fn counts_and_chi_squared_are_those_of_eht_imaging() {
    let expected: Vec<serde_json::Value> =
        serde_json::from_slice(&std::fs::read(shared("eht/golden/expected.json")).unwrap()).unwrap();
    for want in expected {
        let name = want["data"].as_str().unwrap();
        // The listings round their numbers.
        let listings = [".csv", ".txt"].map(|form| (format!("{APRIL_11}{form}"), 1e-5));
        for (name, tolerance) in
            listings.into_iter().filter(|_| name.starts_with(APRIL_11)).chain([(name.into(), 1e-6)])
        {
            let got = residuals(read(&name));
            assert_eq!(serde_json::json!(got.counts), want["counts"], "{name}");
            for (key, value) in want["chi2"].as_object().unwrap() {
                let (got, value) =
                    (serde_json::json!(got.chi_squared())[key].as_f64().unwrap(), value.as_f64().unwrap());
                assert_near(got, value, tolerance * value, format!("{name}: {key}"));
            }
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn every_term_is_that_of_eht_imaging() {
    let got = residuals(read(&format!("{APRIL_11}.uvfits")));
    for (file, terms, [value, sigma, model, u]) in [
        ("visibilities", got.amplitudes, ["amplitude", "sigma", "model_amplitude", "u"]),
        ("closure-phases", got.closure_phases, ["phase_deg", "sigma_deg", "model_deg", "u3"]),
        ("log-closure-amplitudes", got.log_closure_amplitudes, ["value", "sigma", "model", "u4"]),
    ] {
        let table = Table::read(&shared(&format!("eht/golden/{file}.csv")), &["time_h"]).unwrap();
        let [time, value, sigma, model, u] =
            ["time_h", value, sigma, model, u].map(|name| table.numbers(name).unwrap());
        assert_eq!(terms.len(), time.len());
        for row in 0..time.len() {
            let near = |got: f64, want: f64| (got - want).abs() <= 1e-5 * (want.abs() + sigma[row]);
            let found = terms.iter().any(|term| {
                let pairs = [
                    (term.time, time[row]),
                    (term.value, value[row]),
                    (term.sigma, sigma[row]),
                    (term.model, model[row]),
                ];
                pairs.into_iter().all(|(got, want)| near(got, want)) && near(term.legs.last().unwrap()[0], u[row])
            });
            assert!(found, "{file}, row {row}");
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_built_in_array_has_the_real_baselines() {
    let real = read(&format!("{APRIL_11}.uvfits"));
    let mut schedule = Schedule::default();
    (schedule.target, schedule.frequency) = (real.target().clone(), real.frequency().unwrap());
    (schedule.duration, schedule.min_elevation) = (0.01, 0.0);
    for term in residuals(real).amplitudes.iter().filter(|term| term.legs[0][0].hypot(term.legs[0][1]) > 1e9) {
        // The middle of a scan is some three minutes after its start.
        schedule.start = term.time + 0.05;
        let ours = residuals(Array::eht_2017().observe(&crescent(), &schedule).unwrap()).amplitudes;
        let same = ours.iter().find(|ours| ours.stations.iter().all(|name| term.stations.contains(name))).unwrap();
        let ([u, v], sign) = (term.legs[0], if same.stations == term.stations { 1.0 } else { -1.0 });
        assert_near((sign * same.legs[0][0] - u).hypot(sign * same.legs[0][1] - v), 0.0, 1.5e8, format!("{term:?}"));
    }
}

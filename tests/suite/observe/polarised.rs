//! The four products of polarisation, and the χ² of the polarised fraction.

use gullstrand::eht::{Dataset, Model, Observation};
use num_complex::Complex64;

use super::builder::{Cell, antennas, table, unit};
use super::{double_star, double_star_visibility};
use crate::support::{Sandbox, assert_near};

/// Q, U and V of the double star's companion, in Jy. Its centre is not polarised.
const COMPANION: [f64; 3] = [0.2, -0.1, 0.05];
const WEIGHT: f64 = 1e4;
/// Each baseline's stations and its (u, v) in light seconds. The second is stored with its later station first.
const BASELINES: [([f64; 2], [f64; 2]); 3] =
    [([1.0, 2.0], [0.011, 0.004]), ([3.0, 1.0], [-0.006, 0.017]), ([2.0, 3.0], [0.02, -0.013])];

fn model() -> Model {
    let image = double_star();
    let plane = |flux: f64| image.data().iter().map(|&own| if own == 0.5 { flux as f32 } else { 0.0 }).collect();
    let planes = COMPANION.map(plane);
    Model::from_image(image.with_polarisation(planes).unwrap()).unwrap()
}

/// A file of the double star whose STOKES axis starts at `first`, and holds what `products` makes of I, Q, U and V.
fn file(first: f64, feeds: &str, products: fn([Complex64; 4]) -> [Complex64; 4]) -> Vec<u8> {
    let mut numbers = Vec::new();
    for ([a, b], seconds) in BASELINES {
        let [re, im] = double_star_visibility(seconds.map(|seconds| seconds * 2e11));
        let intensity = Complex64::new(re, im);
        let [q, u, v] = COMPANION.map(|flux| (intensity - 1.0) * 2.0 * flux);
        numbers.extend([seconds[0], seconds[1], 0.25, 256.0 * a + b]);
        numbers.extend(products([intensity, q, u, v]).iter().flat_map(|product| [product.re, product.im, WEIGHT]));
    }
    let cards = format!(
        "SIMPLE=T; BITPIX=-64; NAXIS=4; NAXIS1=0; NAXIS2=3; NAXIS3=4; NAXIS4=1; GROUPS=T; PCOUNT=4; GCOUNT=3;
        CTYPE2='COMPLEX'; CTYPE3='STOKES'; CRVAL3={first}; CDELT3={}; CTYPE4='FREQ'; CRVAL4=2E11; PTYPE1='UU'; PTYPE2='VV';
        PTYPE3='DATE'; PZERO3=2457854.5; PTYPE4='BASELINE'",
        first.signum()
    );
    let data: Vec<u8> = numbers.iter().flat_map(|number| number.to_be_bytes()).collect();
    [unit(&cards, &data), antennas("RDATE='2017-04-11'", "ABCD", feeds)].concat()
}

fn circular([i, q, u, v]: [Complex64; 4]) -> [Complex64; 4] {
    [i + v, i - v, q + Complex64::I * u, q - Complex64::I * u]
}

/// The stations of each fraction, once its value is found to be the closed form's. `variance` is that of Q plus that of U.
fn checked_fractions(dataset: Dataset, variance: f64) -> Vec<String> {
    let residuals = Observation::new([dataset], 0.0).unwrap().residuals(&model());
    for [real, imaginary] in &residuals.polarised_fractions {
        let [re, im] = double_star_visibility(real.legs[0]);
        let intensity = Complex64::new(re, im);
        let want = (intensity - 1.0) * 2.0 * Complex64::new(COMPANION[0], COMPANION[1]) / intensity;
        for (term, want) in [(real, want.re), (imaginary, want.im)] {
            assert_near(term.value, want, 1e-6, format!("{term:?}"));
            assert_near(term.model, want, 1e-6, format!("the model of {term:?}"));
        }
        let sigma = (variance + (residuals.amplitudes[0].sigma * want.norm()).powi(2)).sqrt() / intensity.norm();
        assert_near(real.sigma, sigma, 1e-8, "σ");
    }
    residuals.polarised_fractions.iter().map(|[real, _]| real.stations.concat()).collect()
}

#[test]
fn hands_and_stokes_parameters_are_read_either_way_round_and_written_again() {
    let sandbox = Sandbox::new();
    for (bytes, variance) in
        [(file(-1.0, "RL RL RL RL", circular), 1.0 / WEIGHT), (file(1.0, "XY XY XY XY", |stokes| stokes), 2.0 / WEIGHT)]
    {
        let dataset = Dataset::parse("a.uvfits", bytes).unwrap();
        dataset.save_uvfits(sandbox.path("b.uvfits")).unwrap();
        for dataset in [dataset, Dataset::read(sandbox.path("b.uvfits")).unwrap()] {
            assert_eq!(checked_fractions(dataset, variance), ["AB", "BA", "AC", "CA", "BC", "CB"]);
        }
    }
}

/// With LL flagged on every baseline of C, Stokes I is RR there. With LR flagged on AB, that has no fraction.
#[test]
fn each_product_has_its_own_flags_which_synthetic_data_keep() {
    let flag = |stations: &'static [f64], bits| {
        let [all, none] = [&[0.0][..], &[0.0; 2]];
        let [source, subarray, stations, times, ifs, channels] =
            [all, all, stations, none, none, none].map(Cell::Numbers);
        [source, subarray, stations, times, ifs, channels, Cell::Bits(bits)]
    };
    let columns = ["SOURCE", "SUBARRAY", "ANTS", "TIME RANGE", "IFS", "CHANS", "PFLAGS"];
    let flags = table("EXTNAME='AIPS FG'", columns, &[flag(&[3.0, 0.0], 0x40), flag(&[1.0, 2.0], 0x10)]);
    let read = Dataset::parse("a.uvfits", [file(-1.0, "RL RL RL RL", circular), flags].concat()).unwrap();
    let sandbox = Sandbox::new();
    read.clone().simulated(&model(), None).save_uvfits(sandbox.path("b.uvfits")).unwrap();
    for dataset in [read, Dataset::read(sandbox.path("b.uvfits")).unwrap()] {
        let residuals = Observation::new([dataset], 0.0).unwrap().residuals(&model());
        let stations: Vec<_> = residuals.polarised_fractions.iter().map(|[real, _]| real.stations.concat()).collect();
        assert_eq!(stations, ["AC", "CA", "BC", "CB"]);
        let term = &residuals.amplitudes[1];
        let [re, im] = double_star_visibility(term.legs[0]);
        let right = Complex64::new(re, im) + Complex64::new(re - 1.0, im) * 2.0 * COMPANION[2];
        assert_near(term.value, (right.norm_sqr() - 1.0 / WEIGHT).sqrt(), 1e-6, "|RR|");
    }
}

#[test]
fn synthetic_cross_hands_fit_their_model_through_any_gains() {
    let sandbox = Sandbox::new();
    let scene = "--size 48 --set magnetic.radial=1 --noise 0";
    let made = sandbox.json(&format!("observe {scene} --stokes --bandwidth 32 -o a.uvfits -o a.csv -o a.svg"));
    assert_eq!(made["counts"]["polarised_fractions"], 2 * made["counts"]["visibilities"].as_u64().unwrap());
    assert_near(made["chi2"]["polarised_fraction"].as_f64().unwrap(), 1.0, 0.15, "χ² of the truth");
    assert!(sandbox.text("a.csv").contains("\npolarised_fraction_imaginary,"));
    assert!(sandbox.text("a.svg").contains("Polarised fractions"));

    let plain = sandbox.json("observe --size 48 --noise 0 --bandwidth 32");
    assert!(plain["chi2"].get("polarised_fraction").is_none());
    let closure = |answer: &serde_json::Value| answer["chi2"]["closure"].as_f64().unwrap();
    assert_near(closure(&plain), closure(&made), 0.01, "the noise of Stokes I");

    sandbox.run(&format!("observe {scene} --stokes --data a.uvfits --gain-error 0.2,LM=0 -o gains.uvfits"));
    sandbox.run("render --preset m87 --size 48 --set magnetic.radial=1 --stokes -o a.fits");
    let chi2 = &sandbox.json("observe a.fits --stokes --noise 0 --data gains.uvfits")["chi2"];
    assert_near(chi2["polarised_fraction"].as_f64().unwrap(), 1.0, 0.15, "χ² through gains");
    assert!(chi2["amplitude"].as_f64().unwrap() > 100.0);

    sandbox.run("sweep --preset m87 --size 48 --stokes --vary magnetic.radial=1,0 --noise 0 --data a.uvfits -o sweep");
    let table = sandbox.text("sweep/sweep.csv");
    let rows: Vec<Vec<_>> =
        table.lines().filter(|line| !line.starts_with('#')).map(|line| line.split(',').collect()).collect();
    let column = rows[0].iter().position(|name| *name == "chi2_polarised_fraction").unwrap();
    let [right, wrong] = [1, 2].map(|row| rows[row][column].parse::<f64>().unwrap());
    assert_near(right, made["chi2"]["polarised_fraction"].as_f64().unwrap(), 1e-3, "the sweep's χ²");
    assert!(wrong > 100.0);
}

#[test]
fn what_has_no_polarisation_is_refused() {
    let sandbox = Sandbox::new();
    sandbox.write("linear.uvfits", file(-5.0, "XY XY XY XY", |[i, q, u, _]| [i + q, i - q, u, u]));
    sandbox.write("listing.csv", super::listing());
    sandbox.run("observe --size 16 --cadence 4h -o plain.uvfits");
    sandbox.run("render --preset m87 --size 16 -o plain.fits");
    sandbox.run("render --preset m87 --size 16 --stokes -o stokes.fits");
    sandbox.run("observe stokes.fits --data plain.uvfits");
    for (line, words) in [
        ("observe --size 16 --stokes --data linear.uvfits", &["linear.uvfits", "feeds are linear"][..]),
        ("observe --size 16 --stokes --data listing.csv", &["listing.csv", "only Stokes I"]),
        ("observe stokes.fits --stokes --data plain.uvfits", &["plain.uvfits", "no cross hands"]),
        ("fit --stokes --data plain.uvfits", &["plain.uvfits", "no cross hands"]),
        ("sweep --preset m87 --stokes --vary spin=0,1 --data plain.uvfits -o a", &["plain.uvfits", "no cross hands"]),
        ("observe plain.fits --stokes", &["no Stokes Q and U"]),
        ("observe --source disk --stokes", &["disk", "no polarisation"]),
        ("observe --size 16 --gain-error 0.1,XX=0.2", &["`XX`", "AA"]),
        ("observe --gain-error 10", &["--gain-error", "10%"]),
    ] {
        sandbox.refused(line, words);
    }
}

mod needs_shared {
    mod needs_python {
        use crate::support::{Sandbox, assert_near, shared, streams};

        /// Prints the number of terms and the χ² of eht-imaging's data type `m`. Its `Obsdata.polchisq` fails before it
        /// calls the two functions that do the work, so they are called here.
        const SCRIPT: &str = "
import sys, numpy, ehtim
from ehtim.imaging import pol_imager_utils as pol
image = ehtim.image.load_fits(sys.argv[1], pulse=ehtim.observing.pulses.deltaPulse2D)
for path in sys.argv[2:]:
    obs = ehtim.obsdata.load_uvfits(path)
    obs.add_scans()
    obs = obs.avg_coherent(0, scan_avg=True).add_fractional_noise(0.01)
    obs.data = obs.data[numpy.isfinite(obs.data['qvis'])]
    m, sigma, matrix = pol.chisqdata_m(obs, image, [])
    p = image.qvec + 1j * image.uvec
    i = numpy.maximum(image.imvec, 1e-30)
    print('result', len(m), pol.chisq_m(numpy.array([i, abs(p) / i, numpy.angle(p), 0 * i]), matrix, m, sigma))
";

        #[test]
        #[ignore = "needs ../shared and Python with eht-imaging"]
        fn the_chi_squared_of_the_polarised_fraction_is_that_of_eht_imaging() {
            let sandbox = Sandbox::new();
            sandbox.run("render --preset m87 --size 48 --stokes --set magnetic.radial=0.7 --set magnetic.fraction=0.2 -o a.fits");
            sandbox.run("observe a.fits --cadence 1h --gain-error 0.1 -o a.uvfits");
            let real = std::fs::read_dir(shared("eht/polarised")).unwrap().next().unwrap().unwrap().path();
            let files = [real, sandbox.path("a.uvfits")];
            let python = std::env::var("GULLSTRAND_PYTHON").unwrap_or("python3".into());
            let mut command = std::process::Command::new(python);
            let output = command.args(["-c", SCRIPT]).arg(sandbox.path("a.fits")).args(&files).output().unwrap();
            let (text, _) = streams("eht-imaging", output, 0);
            let results: Vec<_> =
                text.lines().filter_map(|line| line.strip_prefix("result ")?.split_once(' ')).collect();
            assert_eq!(results.len(), files.len());
            for (path, (count, chi_squared)) in files.iter().zip(results) {
                let got = sandbox.json(&format!("observe a.fits --stokes --data {}", path.display()));
                let want: f64 = chi_squared.parse().unwrap();
                assert_eq!(got["counts"]["polarised_fractions"].to_string(), count);
                assert_near(got["chi2"]["polarised_fraction"].as_f64().unwrap(), want, 1e-6 * want, path.display());
            }
        }
    }
}

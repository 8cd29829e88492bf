//! Visibilities, closure quantities, synthetic data and the `observe` command.

mod builder;
mod conventions;
mod needs_shared;
mod polarised;
mod stations;
mod synthetic;
mod uvfits;

use std::f64::consts::TAU;

use gullstrand::Image;
use gullstrand::eht::{Dataset, Model, Observation, Residuals};
use gullstrand::picture::{MICROARCSECOND, PixelUnit, ValueUnit};

use crate::support::{Sandbox, assert_near};

/// 1 Jy at the centre, and 0.5 Jy at 30 µas east and 20 µas north of it.
fn double_star() -> Image {
    let (width, height) = (9, 5);
    let mut data = vec![0.0; width * height];
    (data[2 * width + 4], data[4 * width + 1]) = (1.0, 0.5);
    let mut image = Image::new(width, height, data).unwrap();
    (image.pixel, image.pixel_unit, image.unit) = (10.0, PixelUnit::Microarcsecond, ValueUnit::JyPerPixel);
    image
}

fn double_star_visibility([u, v]: [f64; 2]) -> [f64; 2] {
    let phase = TAU * (30.0 * u + 20.0 * v) * MICROARCSECOND;
    [1.0 + 0.5 * phase.cos(), 0.5 * phase.sin()]
}

fn residuals(datasets: impl IntoIterator<Item = Dataset>, noise: f64) -> Residuals {
    Observation::new(datasets, noise).unwrap().residuals(&Model::from_image(double_star()).unwrap())
}

const HEADER: &str =
    "#SRC:M87,DATE(MJD):57854,FREQ:227.0707GHz\n#time(UTC),T1,T2,U(lambda),V(lambda),Iamp(Jy),Iphase(d),Isigma(Jy)\n";

/// Two scans of the double star by five stations, each with its own error of gain and phase. Half of the baselines
/// are listed reversed.
fn listing() -> String {
    let stations = [
        ("AA", [0.0, 0.0], 1.0, 0.0),
        ("BB", [2e9, 1e9], 1.3, 40.0),
        ("CC", [-1e9, 3e9], 0.6, -170.0),
        ("DD", [4e9, -2e9], 0.9, 95.0),
        ("EE", [-3e9, -3e9], 1.1, 12.0),
    ];
    let mut text = HEADER.to_owned();
    for time in [1.0, 1.01, 1.03] {
        for (i, j) in (0..5).flat_map(|i| (0..i).map(move |j| if (i + j) % 2 == 0 { (i, j) } else { (j, i) })) {
            let (a, b) = (stations[i], stations[j]);
            let [u, v] = [0, 1].map(|axis| a.1[axis] - b.1[axis]);
            let [re, im] = double_star_visibility([u, v]);
            let (amplitude, phase) = (re.hypot(im) * a.2 * b.2, im.atan2(re).to_degrees() + a.3 - b.3);
            text += &format!("{time},{},{},{u},{v},{amplitude},{phase},0.0001\n", a.0, b.0);
        }
    }
    text
}

fn parse(text: &str) -> Dataset {
    Dataset::parse("data.csv", text.into()).unwrap()
}

#[test]
fn an_image_transforms_as_its_closed_form() {
    let baselines: Vec<_> = (0..300).map(f64::from).map(|k| [3e7 * k, 5e9 - 4e7 * k]).collect();
    let got = Model::from_image(double_star()).unwrap().visibilities(&baselines);
    for (got, &uv) in got.iter().zip(&baselines) {
        (0..2).for_each(|part| assert_near(got[part], double_star_visibility(uv)[part], 1e-12, format!("{uv:?}")));
    }
}

#[test]
fn extended_flux_reaches_only_short_baselines() {
    let model = Model::from_image(double_star()).unwrap().with_extended_flux(0.7).unwrap();
    for (uv, extra) in [([0.0, 0.0], 0.7), ([7e7, -7e7], 0.7), ([7.1e7, 7.1e7], 0.0)] {
        assert_near(model.visibilities(&[uv])[0][0], double_star_visibility(uv)[0] + extra, 1e-12, "real part");
    }
}

#[test]
fn closure_quantities_ignore_the_gains_of_stations() {
    let residuals = residuals([parse(&listing())], 0.0);
    // N stations give (N − 1)(N − 2)/2 independent phases and N(N − 3)/2 amplitudes.
    let counts = residuals.counts;
    assert_eq!(
        [counts.rows, counts.visibilities, counts.closure_phases, counts.log_closure_amplitudes],
        [30, 20, 12, 10]
    );
    let chi2 = residuals.chi_squared();
    assert!(chi2.closure.unwrap() < 1e-6 && chi2.amplitude.unwrap() > 1e5, "{chi2:?}");
    assert!(residuals.closure_phases.iter().any(|term| term.value.abs() > 100.0 * term.sigma));
    assert_near(residuals.amplitudes[0].sigma, 1e-4 / 2_f64.sqrt(), 1e-12, "the error of a mean of two");
}

#[test]
fn files_are_closed_apart_and_counted_together() {
    let [one, two] = [1, 2].map(|copies| residuals(vec![parse(&listing()); copies], 0.01));
    assert_eq!(two.counts.closure_phases, 2 * one.counts.closure_phases);
    assert_near(two.chi_squared().amplitude.unwrap(), one.chi_squared().amplitude.unwrap(), 1e-9, "χ²");
}

#[test]
fn listings_read_alike_however_they_were_saved() {
    let (plain, want) = (listing(), residuals([parse(&listing())], 0.01));
    for form in [
        plain.replace(',', "   ").replace('#', "# "),
        plain.replace(',', ";").replace('.', ","),
        format!("\u{feff}A title\r\n\r\n{}", plain.to_lowercase().replace('\n', ",remark\r\n")),
        format!("{plain}1.0,AA,AA,0,0,1,0,0.1\n1.0,AA,BB,1,1,nan,nan,nan\n1.0,AA,BB,1,1,9,0,0\n"),
    ] {
        let dataset = parse(&form);
        assert_near(dataset.frequency().unwrap(), 227.0707e9, 1.0, &form);
        let got = residuals([dataset], 0.01);
        assert_eq!(
            (got.amplitudes, got.closure_phases),
            (want.amplitudes.clone(), want.closure_phases.clone()),
            "{form}"
        );
    }
}

#[test]
fn the_units_of_a_listing_apply() {
    let row = "0.5,AA,BB,3,90,-4000,500,1e-2\n";
    for header in [
        "Iphase (rad),T1,T2,U (Glambda),time (min),V [Mλ],Iamp (mJy),Isigma (10^-3 Jy)\n",
        "Iphase,T1,T2,U,time,V,Iamp,Isigma\nrad,,,Glambda,min,Mlambda,mJy,mJy\n",
    ] {
        let dataset = parse(&format!("# FREQ:227070.7MHz\n{header}{row}"));
        assert_near(dataset.frequency().unwrap(), 227.0707e9, 1.0, header);
        let term = residuals([dataset], 0.0).amplitudes.remove(0);
        assert_eq!(term.legs, [[3e9, -4e9]]);
        assert_near(term.time, 1.5, 1e-12, "time");
        assert_near(term.value, 0.5, 1e-9, "amplitude");
        assert_near(term.sigma, 1e-5, 1e-15, "its error");
    }
    let triangle = "1,AA,BB,1,0,1,0.5,0.1\n1,BB,CC,1,0,1,0.25,0.1\n1,AA,CC,2,0,1,0,0.1\n";
    let in_radians = parse(&(HEADER.replace("(d)", "(rad)") + triangle));
    assert_near(residuals([in_radians], 0.0).closure_phases[0].value, 0.75_f64.to_degrees(), 1e-9, "closure phase");

    let unclear = parse(&listing().replace("GHz", "").replace("Isigma(Jy)", "Isigma(Jy),band"));
    let warnings = Observation::new([unclear], 0.0).unwrap().warnings().join("\n");
    assert!(warnings.contains("not used: band") && warnings.contains("FREQ"), "{warnings}");
}

#[test]
fn a_scene_is_scattered_and_a_fits_image_is_not_scattered_again() {
    let sandbox = Sandbox::new();
    let scene = "--preset sgra --size 128 --fov 400uas";
    sandbox.run(&format!("observe {scene} --no-thermal-noise -o data.uvfits"));
    sandbox.run(&format!("render {scene} --backend cpu -o blurred.fits"));
    let chi2 =
        |model: &str| sandbox.json(&format!("observe {model} --data data.uvfits"))["chi2"]["closure"].as_f64().unwrap();
    let own = chi2(scene);
    assert!(own < 0.05, "{own}");
    assert_near(chi2("blurred.fits"), own, 0.01, "the image that render scattered");
    assert_near(chi2(&format!("{scene} --beam 20uas")), own, 0.0, "a scene with a beam");
    assert!(chi2(&format!("{scene} --set telescope.scattering=false")) > 3.0);
}

#[test]
fn every_term_is_written_and_text_stays_text() {
    let sandbox = Sandbox::new();
    sandbox.write("=a,b.csv", listing());
    let answer = sandbox.json("observe --size 32 --data ./=a,b.csv -o terms.csv -o figure.svg -o figure.png");
    sandbox.run("observe --size 32 --data==a,b.csv -o terms.csv");
    let text = sandbox.text("terms.csv");
    let phases: Vec<_> = text.lines().filter_map(|line| line.strip_prefix("closure_phase,\"'=a,b.csv\",")).collect();
    let sum: f64 = phases.iter().map(|line| line.rsplit(',').next().unwrap().parse::<f64>().unwrap().powi(2)).sum();
    assert_eq!((text.lines().count(), phases.len()), (1 + 20 + 12 + 10, 12));
    assert_near(sum / 12.0, answer["chi2"]["closure_phase"].as_f64().unwrap(), 1e-6, "χ² from the rows");
    assert!(sandbox.text("figure.svg").contains("uv coverage") && sandbox.read("figure.png").starts_with(b"\x89PNG"));
}

#[test]
fn two_stations_give_amplitudes_alone() {
    let sandbox = Sandbox::new();
    sandbox.write("pair.csv", format!("{HEADER}1,AA,BB,1e9,0,0.5,0,0.01\n"));
    let answer = sandbox.json("observe --size 32 --data pair.csv -o figure.svg");
    assert!(answer["chi2"]["amplitude"].is_f64() && answer["chi2"]["closure"].is_null(), "{answer}");
}

#[test]
fn bad_input_is_refused() {
    let sandbox = Sandbox::new();
    sandbox.run("render --preset m87 --size 16 --backend cpu -o image.fits");
    sandbox.run("render --preset rings --size 16 --backend cpu -o bare.fits");
    sandbox.write("data.csv", listing());
    sandbox.write("empty.uvfits", "");
    sandbox.write("flagged.csv", listing().replace("0.0001\n", "0\n"));
    sandbox.write("metres.csv", listing().replace("U(lambda)", "U(m)"));
    sandbox.write("stray.csv", listing().replacen("BB", "BB.", 1));
    sandbox.write("joined.csv", listing().repeat(2));
    for (line, words) in [
        ("image.fits --data empty.uvfits", &["empty.uvfits", "empty"][..]),
        ("image.fits --data missing.uvfits", &["missing.uvfits"]),
        ("image.fits --data image.fits", &["image.fits", "GROUPS"]),
        ("image.fits --data flagged.csv", &["flagged.csv", "no usable rows"]),
        ("image.fits --data metres.csv", &["metres.csv", "U(m)", "Glambda"]),
        ("image.fits --data stray.csv", &["stray.csv", "line 3", "`BB.`"]),
        ("image.fits --data joined.csv", &["joined.csv", "DATE(MJD)"]),
        ("image.fits --data data.csv --spin 1", &["image.fits", "spacetime.spin"]),
        ("image.fits --data data.csv --noise -1", &["--noise", "-1"]),
        ("image.fits --data data.csv --extended-flux nan", &["units.extended_flux", "NaN"]),
        ("image.fits --data data.csv -o data.csv", &["data.csv", "--data"]),
        ("image.fits --data data.csv --cadence 100", &["--cadence", "--data"]),
        ("image.fits --data data.csv data.csv -o out.uvfits", &["one --data file"]),
        ("image.fits --cadence 10", &["cadence", "10", "60"]),
        ("image.fits --min-elevation 89", &["elevation limit", "89"]),
        ("image.fits -o out.npy", &["out.npy", "uvfits"]),
        ("bare.fits", &["bare.fits", "θg"]),
        ("--preset rings", &["units.theta_g"]),
    ] {
        sandbox.refused(&format!("observe {line} -o terms.csv"), words);
    }
}

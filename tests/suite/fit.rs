//! Recovering known scenes from synthetic data. Full fits to real data are in `scripts/fit-m87`.

use gullstrand::eht::fit::{Constraint, Fit, Options, Posterior};
use gullstrand::eht::{Array, Model, Observation, Schedule};
use gullstrand::{Backend, Renderer, Scene};

use crate::support::{Sandbox, assert_near};

fn scene(preset: &str, settings: &[(&str, &str)]) -> Scene {
    let mut scene = Scene::preset(preset).unwrap();
    scene.set_all(settings.iter().copied()).unwrap();
    scene
}

/// Hourly scans of `truth` with 0.4 Jy of extended flux.
fn observe(truth: &Scene, seed: Option<u64>, noise: f64) -> Observation {
    let model =
        Model::from_scene(truth, &Renderer::new(Backend::Cpu).unwrap()).unwrap().with_extended_flux(0.4).unwrap();
    let mut schedule = Schedule::for_image(model.image());
    (schedule.cadence, schedule.seed) = (3600.0, seed);
    Observation::new([Array::eht_2017().observe(&model, &schedule).unwrap()], noise).unwrap()
}

fn fit(start: &Scene, observation: &Observation, free: &str, [starts, steps]: [usize; 2]) -> Fit {
    let mut options = Options::default();
    options.free = free.split(',').map(|text| text.parse().unwrap()).collect();
    (options.starts, options.steps, options.extended_flux) = (starts, steps, 0.4);
    Fit::new(start, observation, &options, &Renderer::new(Backend::Cpu).unwrap(), |_, _| {}).unwrap()
}

#[test]
fn known_parameters_are_recovered_within_their_errors() {
    let gas = [("gas.motion", "fixed"), ("gas.direction", "120")];
    let changed = [
        ("units.theta_g", "4.4"),
        ("camera.inclination", "145"),
        ("camera.position_angle", "359.9"),
        ("gas.speed", "0.6"),
    ];
    let observation = observe(&scene("m87", &[&gas[..], &changed].concat()), Some(1), 0.0);
    let fit =
        fit(&scene("m87", &gas), &observation, "theta_g,inclination,position_angle,speed,extended_flux", [12, 12_000]);
    assert_near(fit.chi_squared(), 1.0, 0.4, "χ²");
    let posterior = fit.posterior.unwrap();
    for (marginal, truth) in posterior.marginals.iter().zip([4.4, 145.0, 359.9, 0.6, 0.4]) {
        let (error, miss) = (
            (marginal.interval[1] - marginal.interval[0]) / 2.0,
            (marginal.median - truth + 180.0).rem_euclid(360.0) - 180.0,
        );
        assert!(miss.abs() < 4.0 * error && error < 0.05 * truth, "{}: {}", marginal.name, marginal.summary());
    }
    assert!(posterior.r_hat() < Posterior::R_HAT_LIMIT && fit.warnings.is_empty(), "{:?}", fit.warnings);
}

/// The fit's spokes and the renderer's pixels share no quadrature, so each checks the other.
#[test]
fn the_search_sees_what_a_fine_image_shows() {
    let kerr = [
        ("spacetime.kind", "kerr"),
        ("spacetime.spin", "0.95"),
        ("camera.inclination", "60"),
        ("camera.position_angle", "-40"),
    ];
    let modes = [("rings.mode1_amplitude", "0.7"), ("rings.mode2_amplitude", "0.4"), ("rings.mode2_phase", "50")];
    let wide = [("rings.gamma", "-1"), ("rings.sigma", "2"), ("image.size", "600x400"), ("camera.fov", "40")];
    for (preset, settings) in
        [("sgra", &kerr[..]), ("m87", &modes), ("m87", &wide), ("m87", &[("spacetime.spin", "-4")])]
    {
        let truth = scene(preset, settings);
        let fit = fit(&truth, &observe(&truth, None, 0.01), "theta_g,extended_flux", [1, 0]);
        assert_near(fit.search_chi_squared, fit.chi_squared(), 0.01, format!("χ² of {settings:?}"));
        assert_near(fit.scene.theta_g().unwrap() / truth.theta_g().unwrap(), 1.0, 2e-3, format!("θg of {settings:?}"));
        assert_near(fit.model.extended_flux(), 0.4, 0.02, format!("extended flux of {settings:?}"));
    }
}

/// A mode of no amplitude leaves its phase with the flat prior. For θg, χ² is a parabola that rises by 1 at 1σ.
#[test]
fn the_posterior_has_the_width_that_the_likelihood_implies() {
    let truth = scene("m87", &[]);
    let observation = observe(&truth, None, 0.01);
    let fit = fit(&truth, &observation, "theta_g,mode2_phase", [2, 16_000]);
    let [theta_g, phase] = &fit.posterior.as_ref().unwrap().marginals[..] else { panic!("two parameters are free") };
    assert_eq!((theta_g.constraint, phase.constraint), (Constraint::Constrained, Constraint::Unconstrained));
    assert_near(phase.interval[1] - phase.interval[0], 0.68 * 180.0, 12.0, "a flat interval");
    assert!(fit.warnings.iter().any(|warning| warning.contains("unconstrained by the data: mode2_phase")));

    let sum = |theta_g: f64| {
        let mut scene = truth.clone();
        scene.units.theta_g = Some(theta_g);
        let model = Model::from_scene(&scene, &Renderer::new(Backend::Cpu).unwrap()).unwrap();
        let residuals = observation.residuals(&model.with_extended_flux(0.4).unwrap());
        residuals
            .closure_phases
            .iter()
            .chain(&residuals.log_closure_amplitudes)
            .map(|term| term.residual.powi(2))
            .sum::<f64>()
    };
    let step = 0.01;
    let sigma = step / ((sum(3.8 + step) + sum(3.8 - step)) / 2.0 - sum(3.8)).sqrt();
    assert_near((theta_g.interval[1] - theta_g.interval[0]) / 2.0, sigma, 0.15 * sigma, "σ of θg");
}

#[test]
fn a_poor_fit_and_a_bound_are_called_out() {
    let truth = scene("m87", &[]);
    let fit = fit(&truth, &observe(&truth, Some(0), 0.01), "theta_g=4.2:4.5", [2, 2000]);
    let warnings = fit.warnings.join("\n");
    assert!(warnings.contains("does not describe the data") && warnings.contains("the error: theta_g"), "{warnings}");
    assert_near(fit.estimates[0].best, 4.2, 1e-3, "θg");
}

#[test]
fn both_spacetimes_are_fitted_and_the_written_scene_is_the_reported_one() {
    let sandbox = Sandbox::new();
    sandbox.run("observe --spacetime kerr --position-angle 40 --extended-flux 0.3 --cadence 3600 -o data.uvfits");
    let line = "fit --data data.uvfits --beam 20uas --only position_angle,extended_flux --starts 4 --steps 2000 --both";
    let answer = sandbox.json(&format!("{line} -o best.toml -o posterior.csv -o fit.svg --corner corner.svg"));
    let kinds = [&answer["spacetime"], &answer["fits"][0]["spacetime"], &answer["fits"][1]["spacetime"]];
    assert_eq!(kinds, ["kerr", "pglt", "kerr"]);
    assert_eq!((sandbox.files().len(), sandbox.text("best.toml")), (13, sandbox.text("best-kerr.toml")));
    assert!(sandbox.text("posterior.csv").starts_with("chain,position_angle,extended_flux,chi2\n0,"));
    assert!(sandbox.text("corner-pglt.svg").contains("position angle"));

    sandbox.run("render best.toml --size 401 --backend cpu -o best.fits");
    let again =
        sandbox.json(&format!("observe best.fits --data data.uvfits --extended-flux {}", answer["extended_flux"]));
    let [again, reported] = [&again, &answer].map(|answer| answer["chi2"]["closure"].as_f64().unwrap());
    assert_near(again, reported, 0.05 * reported, "χ² of the scene rendered again");

    let output = sandbox.command(&format!("{line} --json")).env("RAYON_NUM_THREADS", "1").output().unwrap();
    assert_eq!(serde_json::from_slice::<serde_json::Value>(&output.stdout).unwrap()["posterior"], answer["posterior"]);
}

#[test]
fn flags_choose_what_is_free() {
    let sandbox = Sandbox::new();
    sandbox.run("observe --size 64 --cadence 7200 -o data.uvfits");
    let held = "--spin 0.2 --inclination 160 --set gas.motion=orbit --fix mu=4,sigma,rings.gamma --extended-flux 0";
    let answer = sandbox.json(&format!(
        "fit --data data.uvfits --starts 1 --steps 0 {held} --free theta_g=3µas:4uas --modes 1 -o a.toml"
    ));
    let parameters = answer["parameters"].as_array().unwrap();
    let names: Vec<_> = parameters.iter().map(|parameter| parameter["name"].as_str().unwrap()).collect();
    assert_eq!(names, ["theta_g", "position_angle", "mode1_amplitude", "mode1_phase"]);
    assert_eq!(parameters[0]["bounds"], serde_json::json!([3.0, 4.0]));
    let best = Scene::load(sandbox.path("a.toml")).unwrap();
    assert_eq!((best.spacetime.spin, best.rings.mu, best.gas.motion.name()), (0.2, 4.0, "orbit"));
}

#[test]
fn long_bounds_keep_clear_of_the_best_value() {
    let sandbox = Sandbox::new();
    sandbox.run("observe --size 64 --cadence 7200 -o data.uvfits");
    let (table, _) =
        sandbox.run("fit --data data.uvfits --starts 1 --steps 0 --only extended_flux=0.000578112:0.289056");
    let row = table.lines().find(|line| line.starts_with("extended_flux")).unwrap();
    assert_eq!(row.split_whitespace().skip(2).collect::<Vec<_>>(), ["0.00057811:0.28906", "flat"], "{row}");
}

#[test]
fn bad_input_is_refused() {
    let sandbox = Sandbox::new();
    sandbox.run("observe --size 32 -o data.uvfits");
    sandbox.run("observe --size 32 --duration 0.1 -o brief.uvfits");
    sandbox.refused("fit", &["--data"]);
    sandbox.refused("fit --data brief.uvfits", &["closure quantities", "10 free"]);
    for (line, words) in [
        ("--free spinn", &["--free", "did you mean `spin`"][..]),
        ("--free spin=1", &["--free", "MIN:MAX"]),
        ("--free spin=1:0", &["1:0", "lower first"]),
        ("--free spin=-2:2 --both", &["spin", "kerr", "-2"]),
        ("--free speed=0:1", &["gas.speed", "0.999"]),
        ("--free extended_flux=-1:1", &["extended_flux", "-1"]),
        ("--free spin --fix spin", &["--free", "--fix"]),
        ("--free theta_g=1:1000", &["camera.fov", "theta_g"]),
        ("--fov 1arcsec", &["camera.fov"]),
        ("--source disk", &["source.kind", "rings"]),
        ("--preset rings", &["units.theta_g"]),
        ("--order 1", &["image.order"]),
        ("--starts 0", &["starts", "0"]),
        ("--steps 5", &["steps", "5"]),
        ("--steps 0 -o posterior.csv", &["posterior.csv", "--steps"]),
        ("--corner corner.csv", &["corner.csv", "png"]),
    ] {
        sandbox.refused(&format!("fit --data data.uvfits -o best.toml {line}"), words);
    }
}

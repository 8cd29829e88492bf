//! Fits with gains, a misfit, priors, polarisation and several days, and their evidence.

mod likelihood;

use gullstrand::eht::fit::{Density, Fit, Options, Stage};
use gullstrand::eht::{Dataset, Observation};
use gullstrand::{Backend, Context, Renderer, Scene};
use serde_json::Value;

use crate::support::{Sandbox, assert_near};

/// The median and half the 68% interval of each parameter with this `name`.
fn marginals(answer: &Value, name: &str) -> Vec<[f64; 2]> {
    let all = answer["posterior"]["marginals"].as_array().unwrap().iter().filter(|marginal| marginal["name"] == name);
    let numbers = all
        .map(|own| [&own["median"], &own["interval"][0], &own["interval"][1]].map(|number| number.as_f64().unwrap()));
    numbers.map(|[median, low, high]| [median, (high - low) / 2.0]).collect()
}

/// Checks that the truth is within 4σ of each parameter with this `name`, whose σ must be below `widest`.
fn assert_recovered(answer: &Value, name: &str, truths: &[f64], widest: f64) {
    let marginals = marginals(answer, name);
    assert_eq!(marginals.len(), truths.len(), "{name}");
    for ([median, error], &truth) in marginals.into_iter().zip(truths) {
        assert!(error < widest, "{name} is known only to {error}");
        assert_near(median, truth, 4.0 * error, name);
    }
}

fn best(answer: &Value, name: &str) -> f64 {
    let mut parameters = answer["parameters"].as_array().unwrap().iter();
    parameters.find(|parameter| parameter["name"] == name).unwrap()["best"].as_f64().unwrap()
}

fn observation(sandbox: &Sandbox) -> Observation {
    Observation::new([Dataset::read(sandbox.path("data.uvfits")).unwrap()], 0.0).unwrap()
}

#[test]
fn the_flux_comes_back_through_gains_and_the_evidence_is_the_integral() {
    let sandbox = Sandbox::new();
    sandbox.run("observe --theta-g 4.1 --flux 0.75 --cadence 2h --gain-error 0.1,LM=0.3 --size 256 -o data.uvfits");
    let free = ["theta_g=4.1+-0.01", "flux=log:0.6:0.95"];
    let answer = sandbox.json(&format!(
        "fit --data data.uvfits --noise 0 --gain-error 0.1,LM=0.3 --only {} --evidence --starts 2 --steps 4000 -o a.svg -o a.csv",
        free.join(",")
    ));
    assert_recovered(&answer, "theta_g", &[4.1], 0.01);
    assert_recovered(&answer, "flux", &[0.75], 0.04);
    assert_near(answer["fitted_chi2"].as_f64().unwrap(), 1.0, 0.4, "χ²");
    assert!(answer["chi2"]["amplitude"].as_f64().unwrap() < 1.0 && sandbox.text("a.svg").contains("Calibrated"));
    assert!(sandbox.text("a.csv").starts_with("chain,theta_g,flux,chi2,log_likelihood\n"));

    let mut options = Options::default();
    options.free = free.map(|text| text.parse().unwrap()).into();
    options.gain_errors = Some("0.1,LM=0.3".parse().unwrap());
    let density = Density::new(&Scene::preset("m87").unwrap(), &observation(&sandbox), &options).unwrap();
    const SIDE: u32 = 30;
    let cells =
        (0..SIDE * SIDE).map(|cell| [cell % SIDE, cell / SIDE].map(|k| (f64::from(k) + 0.5) / f64::from(SIDE)).into());
    let logs = density.logs(&Vec::from_iter(cells), &Renderer::new(Backend::Cpu).unwrap()).unwrap();
    let got = answer["log_evidence"].as_f64().unwrap();
    let ratio = logs.iter().map(|log| (log - got).exp()).sum::<f64>() / logs.len() as f64;
    assert_near(ratio.ln(), 0.0, 0.15, "ln Z less that of a sum over a grid");
}

/// The data hardly depend on a faint sub-ring's weight, so its posterior is its prior, and the evidence that of any value.
#[test]
fn each_prior_has_its_shape_and_adds_up_to_one() {
    let sandbox = Sandbox::new();
    sandbox.run("observe --size 64 --cadence 8h -o data.uvfits");
    let fit = "fit --data data.uvfits --noise 100% --starts 1 --steps 4000 --size 8 --only";
    let spin = format!("{fit} spin=0.01+-0.002,extended_flux=log:1e-8:1e-4");
    let answer = sandbox.json(&format!("{spin} --evidence"));
    let [median, error] = marginals(&answer, "spin")[0];
    assert_near(median, 0.01, 5e-4, "a Gaussian's median");
    assert_near(error, 0.002, 4e-4, "its width");
    assert_near(marginals(&answer, "extended_flux")[0][0].log10(), -6.0, 0.5, "a logarithmic prior's median");
    assert_near(answer["log_evidence"].as_f64().unwrap(), answer["log_likelihood"].as_f64().unwrap(), 0.15, "ln Z");
    assert_near(marginals(&sandbox.json(&spin), "spin")[0][1], 0.002, 7e-4, "the width in a plain fit");
}

#[test]
fn a_misfit_widens_the_errors_until_they_hold_the_truth() {
    let sandbox = Sandbox::new();
    sandbox.run("observe --set turbulence.strength=1 --size 128 --cadence 2h --gain-error 0.1 -o data.uvfits");
    let fit = "fit --data data.uvfits --noise 0 --gain-error 0.1 --only theta_g,position_angle --starts 2";
    let bare = sandbox.json(&format!("{fit} --steps 2000"));
    assert!(bare["warnings"].to_string().contains("--misfit"), "{}", bare["warnings"]);
    let answer = sandbox.json(&format!("{fit} --steps 4000 --misfit --fix misfit_knee=2,misfit_slope"));
    assert_near(answer["fitted_chi2"].as_f64().unwrap(), 1.0, 0.4, "χ²");
    assert_recovered(&answer, "theta_g", &[3.8], 0.3);
    assert!(marginals(&answer, "theta_g")[0][1] > 3.0 * marginals(&bare, "theta_g")[0][1]);
    assert!(marginals(&answer, "static_misfit")[0][0] > 3.0 * marginals(&answer, "misfit")[0][0]);
    // The turbulence lies on the ring, whose light has a spread of about 4 θg, and there is nothing further out.
    assert_near(marginals(&answer, "misfit_radius")[0][0], 4.0, 1.5, "the misfit's radius");
    assert!(marginals(&answer, "outer_misfit_share")[0][0] < 0.1, "{:?}", marginals(&answer, "outer_misfit_share"));

    // With no static part, there is nothing to spread.
    let held = sandbox.json(&format!("{fit} --steps 0 --misfit --fix static_misfit=0")).to_string();
    assert!(held.contains("misfit_knee") && !held.contains("misfit_radius"), "{held}");
}

#[test]
fn a_static_misfit_with_too_much_detail_to_follow_is_reported() {
    let sandbox = Sandbox::new();
    sandbox.run("observe --size 64 --cadence 20min -o data.uvfits");
    let fit = "fit --data data.uvfits --size 64 --misfit --only mu --starts 1 --steps 0 \
               --fix misfit,static_misfit,misfit_knee,misfit_slope,misfit_radius,outer_misfit_share";
    for (theta_g, is_warned) in [(3.8, false), (16.0, true)] {
        let warnings = sandbox.json(&format!("{fit} --theta-g {theta_g}"))["warnings"].to_string();
        assert_eq!(warnings.contains("(u, v) plane"), is_warned, "{warnings}");
    }
}

#[test]
fn days_share_a_size_and_keep_their_own_gas() {
    let sandbox = Sandbox::new();
    for (mjd, mu) in [(57848, 4.0), (57854, 5.0)] {
        sandbox.run(&format!(
            "observe --size 256 --set mjd={mjd} --set mu={mu} --seed {mjd} --cadence 3h -o {mjd}.uvfits"
        ));
    }
    let answer =
        sandbox.json("fit --data 57854.uvfits 57848.uvfits --per-day --only theta_g,mu --starts 2 --steps 2000 -o best.toml -o a.csv");
    assert_recovered(&answer, "theta_g", &[3.8], 0.1);
    assert_recovered(&answer, "mu", &[4.0, 5.0], 0.2);
    assert!(sandbox.text("a.csv").starts_with("chain,theta_g,mu@57848,mu@57854,"));
    assert_near(Scene::load(sandbox.path("best-57854.toml")).unwrap().rings.mu, 5.0, 0.3, "the second day's μ");

    let apart = sandbox.json("fit --data 57854.uvfits 57848.uvfits --per-day --only mu --starts 1 --steps 2000");
    assert_recovered(&apart, "mu", &[4.0, 5.0], 0.05);
}

#[test]
fn the_true_spacetime_ranks_first() {
    let sandbox = Sandbox::new();
    sandbox.run("observe --spacetime reissner-nordstrom --param q=0.8 --size 256 --cadence 1h -o data.uvfits");
    sandbox.write("mine.toml", "[spacetime]\nspin = 0\n[metric]\nf = \"1 - 2/r + q^2/r^2\"\n[parameters]\nq = 0.8");
    let answer = sandbox
        .json("fit --data data.uvfits --rank kerr,mine.toml --only position_angle --starts 1 --steps 2000 -o a.toml");
    assert_eq!([&answer["name"], &answer["fits"][0]["name"]], ["mine", "kerr"]);
    assert!(answer["log_evidence"].as_f64().unwrap() > answer["fits"][0]["log_evidence"].as_f64().unwrap() + 10.0);
    assert_eq!(sandbox.text("a.toml"), sandbox.text("a-mine.toml"));
}

/// This gas has a brightness of its own, which the fit's rays must give in Jy as an image does.
#[test]
fn chains_that_have_not_converged_give_no_verdict() {
    let sandbox = Sandbox::new();
    sandbox.run("observe --preset m87 --cadence 4h --backend cpu -o data.uvfits");
    let mut options = Options::default();
    options.free = vec!["position_angle".parse().unwrap()];
    (options.evidence, options.starts, options.steps) = (true, 1, 2000);
    let scene = Scene::preset("m87").unwrap();
    let renderer = Renderer::new(Backend::Cpu).unwrap();
    let fit = Fit::new(&scene, &observation(&sandbox), &options, &renderer, |_, _| ()).unwrap();
    let mut better = fit.clone();
    better.evidence.as_mut().unwrap().log += 10.0;
    assert!(fit.verdict(&better).contains("the data prefer"));
    better.posterior.as_mut().unwrap().marginals[0].r_hat = 1.5;
    assert!(fit.verdict(&better).contains("have not converged"));
}

#[test]
fn any_key_of_a_volume_can_be_free() {
    let sandbox = Sandbox::new();
    let scene = "--source flow --set units.flux=none --set flow.flatness=3 --size 96";
    let mut faint = Scene::preset("m87").unwrap();
    faint
        .set_all([
            ("source.kind", "flow"),
            ("units.flux", "none"),
            ("flow.flatness", "3"),
            ("flow.emissivity", "1e-18"),
        ])
        .unwrap();
    // This emissivity gives 1 Jy.
    let truth = 1e-18 / Renderer::new(Backend::Cpu).unwrap().image(&faint).unwrap().sum();
    sandbox
        .run(&format!("observe {scene} --set flow.emissivity={truth} --cadence 4h --no-thermal-noise -o data.uvfits"));
    let answer = sandbox.json(&format!(
        "fit --data data.uvfits {scene} --gain-error 0.1 --only flow.emissivity=log:{}:{} --starts 1 --steps 0",
        truth / 5.0,
        truth * 10.0
    ));
    assert_near(best(&answer, "flow.emissivity") / truth, 1.0, 0.01, "the emissivity");
}

/// The scene's flux gives only the density that the fit starts from, which here is too low.
#[test]
fn a_plasmas_density_comes_back() {
    let sandbox = Sandbox::new();
    let scene = "--preset m87-riaf --size 64";
    let found = Renderer::new(Backend::Cpu).unwrap().with_flux_found(&Scene::preset("m87-riaf").unwrap()).unwrap();
    let truth = found.number("riaf.density").unwrap();
    sandbox.run(&format!("observe {scene} --cadence 4h --no-thermal-noise -o data.uvfits"));
    let fit = format!("fit {scene} --data data.uvfits --gain-error 0.1 --starts 1 --steps 0");
    let answer = sandbox.json(&format!("{fit} --flux 0.1 --only riaf.density"));
    assert_near(best(&answer, "riaf.density"), truth, 0.01 * truth, "the density");
    sandbox.refused(&format!("{fit} --free flux"), &["riaf.density"]);
}

fn assert_a_known_field_comes_back(backend: &str, flags: &str) {
    let sandbox = Sandbox::new();
    let field =
        "--set magnetic.radial=-1 --set magnetic.toroidal=1 --set magnetic.vertical=1 --set magnetic.fraction=0.3";
    sandbox.run(&format!("observe --stokes {field} --size 256 --cadence 4h --gain-error 0.1 -o data.uvfits"));
    let answer = sandbox.json(&format!(
        "fit --data data.uvfits --stokes --only fraction,field_elevation,field_azimuth {flags} --steps 0 --backend {backend}"
    ));
    assert_near(best(&answer, "fraction"), 0.3, 0.01, "the fraction");
    assert_near(best(&answer, "field_elevation"), 0.5_f64.sqrt().atan().to_degrees(), 3.0, "the elevation");
    assert_near(best(&answer, "field_azimuth"), 135.0, 2.0, "the azimuth");
    assert!(
        answer["chi2"]["polarised_fraction"].as_f64().unwrap() < 1.3 && answer["warnings"][0].is_null(),
        "{answer}"
    );
}

#[test]
fn a_known_field_comes_back() {
    assert_a_known_field_comes_back("cpu", "--starts 4");
    assert_a_known_field_comes_back("f64", "--starts 1 --gain-error 0.1");
}

mod needs_gpu {
    #[test]
    #[ignore = "needs a GPU adapter"]
    fn a_known_field_comes_back() {
        super::assert_a_known_field_comes_back("gpu", "--starts 1 --correlated");
    }
}

#[test]
fn a_stopped_fit_goes_on_to_the_same_result() {
    let sandbox = Sandbox::new();
    sandbox.run("observe --size 64 --cadence 6h -o data.uvfits");
    let observation = observation(&sandbox);
    let scene = Scene::preset("m87").unwrap();
    for is_plain in [true, false] {
        let mut options = Options::default();
        options.free = vec!["theta_g".parse().unwrap(), "position_angle".parse().unwrap()];
        options.starts = 2;
        options.steps = 2000;
        options.evidence = !is_plain;
        let fit = |options: &Options, stops: bool| {
            let renderer = Renderer::new(Backend::Cpu).unwrap().in_context(&Context::new());
            let fit = Fit::new(&scene, &observation, options, &renderer, |stage, share| {
                if stops && stage == Stage::Sample && share > 0.7 {
                    renderer.context().cancel();
                }
            });
            fit.map(|fit| {
                (
                    (fit.posterior.unwrap().chi_squared, fit.evidence, fit.estimates),
                    renderer.take_report().statistics.rays,
                )
            })
        };
        let (want, all_rays) = fit(&options, false).unwrap();
        options.checkpoint = Some(sandbox.path(&format!("{is_plain}.checkpoint")));
        assert!(fit(&options, true).is_err());
        let (got, rays) = fit(&options, false).unwrap();
        assert!(got == want && rays < all_rays * 4 / 5, "{rays} of {all_rays} rays");
        options.seed = 1;
        assert!(fit(&options, false).unwrap_err().to_string().contains("other data, settings"));
    }
}

#[test]
fn bad_input_is_refused() {
    let sandbox = Sandbox::new();
    sandbox.run("observe --size 32 --cadence 2h -o data.uvfits");
    sandbox.write("other.checkpoint", "notes");
    sandbox.write("short.checkpoint", "gullstrand checkpoint 1");
    for (line, words) in [
        ("--gain-error -0.1", &["--gain-error", "-0.1"][..]),
        ("--gain-error LM=0.3", &["--gain-error", "all stations"]),
        ("--gain-error 0.1,ZZ=0.3", &["`ZZ`", "LM"]),
        ("--free flux", &["flux", "no effect", "--gain-error"]),
        ("--free misfit_slope", &["misfit_slope", "--misfit"]),
        ("--fix misfit_slope=2", &["misfit_slope", "--misfit"]),
        ("--misfit --fix misfit=-1", &["misfit", "-1"]),
        ("--misfit --free misfit_radius=2:20", &["misfit_radius", "20", "12"]),
        ("--misfit --fix outer_misfit_share=2", &["outer_misfit_share", "2"]),
        ("--misfit --fix static_misfit=0 --free misfit_radius", &["misfit_radius", "no effect", "static_misfit"]),
        ("--misfit --fix outer_misfit_share=1,misfit_radius=3", &["misfit_radius", "no effect", "outer_misfit_share"]),
        ("--misfit --fix static_misfit=0,misfit=0 --free misfit_knee", &["misfit_knee", "no effect"]),
        ("--misfit --fix misfit_radius=12 --free outer_misfit_share", &["outer_misfit_share", "no effect"]),
        ("--free field_azimuth", &["field_azimuth", "--stokes"]),
        ("--only mode2_phase", &["mode2_phase", "no effect", "amplitude is 0"]),
        ("--free picture.exposure=0:1", &["picture.exposure", "no effect"]),
        ("--free target.ra=0:1", &["target.ra", "no effect"]),
        ("--free distance=1Mpc:20Mpc", &["units.distance", "no effect"]),
        ("--free source.max_order=0:2", &["source.max_order", "smoothly"]),
        ("--free turbulence.strength=0:1", &["turbulence", "--misfit"]),
        ("--free magnetic.pitch_index", &["no usual bounds"]),
        ("--free magnetic.pitch_index=0:20", &["magnetic.pitch_index", "10"]),
        ("--free inclination=200+-2", &["inclination", "200", "180"]),
        ("--free inclination=160+-0", &["inclination", "above 0"]),
        ("--free spin=0.9+-0.1 --spacetime kerr", &["spin", "kerr", "MEAN+-SIGMA:MIN:MAX"]),
        ("--free spin=log:-1:1", &["spin", "logarithmic"]),
        ("--free spin=isotropic:0:1", &["spin", "inclination"]),
        ("--source hotspot", &["hotspot", "smooth gas"]),
        ("--per-day", &["--per-day", "57854"]),
        ("--evidence --steps 0", &["evidence", "steps"]),
        ("--rank kerr,kerr", &["--rank", "kerr"]),
        ("--rank kerr,heyward", &["--rank", "hayward"]),
        ("--rank kerr,pglt --free parameters.q=0:1", &["q", "no effect"]),
        ("--checkpoint other.checkpoint", &["other.checkpoint", "not the checkpoint"]),
        ("--checkpoint short.checkpoint", &["short.checkpoint", "damaged"]),
        ("--checkpoint data.uvfits", &["data.uvfits"]),
    ] {
        sandbox.refused(&format!("fit --data data.uvfits -o best.toml {line}"), words);
    }
}

mod needs_shared {
    use gullstrand::eht::fit::{Choices, Misfit};
    use gullstrand::scene::Recipe;

    use super::*;
    use crate::support::shared;

    /// Real data have structure far beyond the ring. A static misfit that could not hold it grew as bright as the ring, and
    /// its solver then left spikes and steps of ten to thousands in ln L. A smooth function lies near its chords.
    #[test]
    #[ignore = "needs ../shared"]
    fn the_likelihood_of_both_bands_is_smooth_around_its_best_point() {
        let file = |band| shared("eht/data").join(format!("SR1_M87_2017_096_{band}_hops_netcal_StokesI.uvfits"));
        let observation = Observation::new(["lo", "hi"].map(|band| Dataset::read(file(band)).unwrap()), 0.01).unwrap();
        let mut options = Options::default();
        options.gain_errors = Some("0.1,LM=0.3".parse().unwrap());
        options.misfit = Some(Misfit::default());
        (options.starts, options.steps) = (4, 0);
        let recipe = Recipe::new(None, None, "m87").unwrap();
        let asked = Choices::default().candidates(&recipe, &options, &Context::new()).unwrap().remove(0);
        let renderer = Renderer::new(Backend::Cpu).unwrap();
        let fit = Fit::new(&asked.scene, &observation, &asked.options, &renderer, |_, _| ()).unwrap();
        let density = Density::new(&asked.scene, &observation, &asked.options).unwrap();

        let best: Vec<f64> = fit.estimates.iter().map(|estimate| estimate.best).collect();
        // The quick solver of the chains must agree with the full one on a fine image.
        let quick = density.log_likelihoods(std::slice::from_ref(&best), &renderer).unwrap()[0];
        assert_near(quick, fit.log_likelihood.unwrap(), 1.0, "ln L");
        for (axis, [min, max]) in density.bounds().into_iter().enumerate().take(9) {
            let along = |step: i32| {
                let mut values = best.clone();
                values[axis] =
                    best[axis] + (min.midpoint(max) - best[axis]).signum() * f64::from(step) * (max - min) / 2000.0;
                values
            };
            let logs = density.log_likelihoods(&Vec::from_iter((0..60).map(along)), &renderer).unwrap();
            for three in logs.windows(3) {
                assert_near(three[1], three[0].midpoint(three[2]), 0.5, density.names()[axis]);
            }
        }
    }
}

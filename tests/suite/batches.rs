//! One call renders a batch of scenes, in a context that gathers its remarks and can cancel it.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

use gullstrand::eht::fit::{Fit, Options, Parameter};
use gullstrand::eht::{Array, Model, Observation, Schedule};
use gullstrand::movie::{Movie, Variation};
use gullstrand::render::Request;
use gullstrand::sweep::{Axis, Folder, Part, Sweep};
use gullstrand::{Backend, Context, Remark, Renderer, Scene};

use crate::support::Sandbox;

fn small(preset: &str) -> Scene {
    let mut scene = Scene::preset(preset).unwrap();
    scene.set("size", "24").unwrap();
    scene
}

fn cpu() -> Renderer {
    Renderer::new(Backend::Cpu).unwrap()
}

/// A renderer that is cancelled once it has been asked `patience` times whether to stop.
fn cancelled_after(patience: usize) -> Renderer {
    let asked = AtomicUsize::new(0);
    cpu().in_context(&Context::new().cancel_when(move || asked.fetch_add(1, Ordering::Relaxed) >= patience))
}

#[track_caller]
fn assert_cancelled<T>(outcome: gullstrand::Result<T>) {
    assert!(outcome.is_err_and(|error| error.to_string().contains("interrupted") && !error.is_refusal()));
}

#[test]
fn a_scene_is_the_same_in_a_batch_as_alone_and_a_bad_one_spoils_no_other() {
    let mut scenes = ["disk", "m87", "rings", "hotspot", "gold-1"].map(small);
    scenes[2].camera.inclination = 200.0;
    let points = [[0.0, 6.0], [5.0, 1.0]];
    let requests: Vec<_> = scenes.iter().map(|scene| Request::new(scene).image().picture().points(&points)).collect();
    let shares = Arc::new(Mutex::new(Vec::new()));
    let log = shares.clone();
    let renderings = cpu().render(&requests, &Context::new().on_progress(move |share| log.lock().unwrap().push(share)));
    assert_eq!(*shares.lock().unwrap(), [0.2, 0.4, 0.6, 0.8, 1.0]);
    for (scene, rendering) in scenes.iter().zip(renderings) {
        let Ok(rendering) = rendering else {
            assert!(scene.validate().is_err());
            continue;
        };
        assert_eq!(rendering.image, Some(cpu().image(scene).unwrap()));
        assert_eq!(rendering.picture, Some(cpu().picture(scene).unwrap()));
        assert_eq!(rendering.samples, Some(cpu().sample(scene, &points).unwrap()));
    }
}

#[test]
fn each_call_has_its_own_remarks() {
    let renderer = cpu();
    let mut empty = small("disk");
    empty.disk.outer_radius = 2.0;
    let [first, second] = [Context::new(), Context::new()];
    renderer.render(&[Request::new(&empty).image()], &first);
    renderer.render(&[Request::new(&small("disk")).image()], &second);
    std::assert_matches!(&first.take_remarks()[..], [Remark::Warning(text)] if text.contains("there is no disk"));
    assert_eq!(second.take_remarks(), []);
    assert!(renderer.take_report().statistics.rays >= 2 * 24 * 24);
}

/// Left to run, each of these would take from minutes to days.
#[test]
fn every_long_call_can_be_cancelled_and_leaves_no_partial_file() {
    let sandbox = Sandbox::new();
    let mut poster = Scene::default();
    poster.set_all([("size", "16000"), ("samples", "4")]).unwrap();
    assert_cancelled(cancelled_after(3).save(&poster, &[sandbox.path("poster.png")]));
    assert_cancelled(cancelled_after(3).trace(&poster, &vec![[0.0, 6.0]; 100_000]));

    let mut movie = Movie::new(small("disk"));
    movie.variations.push(Variation::new("spin", 0, 1));
    movie.frames = Movie::MAX_FRAMES;
    assert_cancelled(movie.save(&cancelled_after(100), &[sandbox.path("movie.gif")], &[], |_| ()));

    let axes = ["spin", "mu"].map(|key| Axis::range(key, 0.0, 1.0, 1000).unwrap()).into();
    let survey = Sweep::new(small("m87"), axes);
    assert_cancelled(Folder::create_in_context(sandbox.path("survey"), survey, cancelled_after(100).context()));
    assert_eq!(sandbox.files(), [""; 0]);

    let mut benchmark = gullstrand::bench::Options::default();
    benchmark.seconds = 3600.0;
    assert_cancelled(gullstrand::bench::run_in_context(&benchmark, cancelled_after(3).context(), |_| ()));

    let mut options = Options::default();
    options.starts = 10_000;
    assert_cancelled(Fit::new(&small("m87"), &observation(), &options, &cancelled_after(100), |_, _| ()));
}

#[test]
fn a_cancelled_sweep_keeps_the_points_that_it_finished() {
    let sandbox = Sandbox::new();
    let sweep = Sweep::new(small("m87"), vec![Axis::range("spin", 0.0, 1.0, 5000).unwrap()]);
    let folder = Folder::create(sandbox.path("survey"), sweep).unwrap();
    let context = Context::new();
    assert_cancelled(folder.run(&cpu().in_context(&context), Part::WHOLE, |_| context.cancel()));
    assert!((1..5000).contains(&folder.missing().count()));
}

fn observation() -> Observation {
    let model = Model::from_scene(&small("m87"), &cpu()).unwrap();
    let mut schedule = Schedule::for_image(model.image());
    schedule.cadence = 14_400.0;
    Observation::new([Array::eht_2017().observe(&model, &schedule).unwrap()], 0.01).unwrap()
}

#[test]
fn a_fit_beyond_f32_searches_in_f64_or_says_that_it_does_not() {
    let mut options = Options::default();
    options.free = vec![Parameter::new("spin").unwrap().between(21.0, 22.0).unwrap()];
    options.starts = 1;
    options.steps = 0;
    // The search is cancelled as its second stage begins, so every ray that is counted is its own.
    let search = |backend: Backend| {
        let renderer = Renderer::new(backend).unwrap();
        let stop = |stage, _| (stage == gullstrand::eht::fit::Stage::Polish).then(|| renderer.context().cancel());
        assert_cancelled(Fit::new(&small("m87"), &observation(), &options, &renderer, |stage, share| {
            stop(stage, share);
        }));
        renderer.take_report()
    };
    let exact = search(Backend::F64);
    assert!(exact.backend == Backend::F64 && exact.statistics.rays > 0 && exact.warnings.is_empty(), "{exact:?}");
    assert!(search(Backend::Cpu).warnings.iter().any(|warning| warning.contains("spins up to 20")));
}

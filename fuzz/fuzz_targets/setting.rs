//! The values of flags: numbers with units, sizes, and the ranges of sweeps and movies.
#![no_main]

use gullstrand::Scene;
use gullstrand::movie::{Movie, Variation};
use gullstrand::sweep::Axis;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let mut scene = Scene::default();
    let _ = text.parse::<Axis>();
    if let Ok(variation) = text.parse::<Variation>() {
        let mut movie = Movie::new(scene.clone());
        movie.variations.push(variation);
        let _ = movie.scenes().map(|mut scenes| scenes.next());
    }
    let key = Scene::keys().nth(text.len() % Scene::keys().count()).unwrap().name();
    let (key, value) = text.split_once('=').unwrap_or((key, text));
    let _ = scene.set(key, value).and_then(|()| scene.validate());
});

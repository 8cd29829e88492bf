//! The values of the flags of `fit` and `observe`: priors, gain errors, times and places on the sky.
#![no_main]

use gullstrand::eht::GainErrors;
use gullstrand::eht::fit::Parameter;
use gullstrand::{Scene, Unit};

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Ok(parameter) = text.parse::<Parameter>() {
        // A key with no usual bounds has NaN for both.
        let [min, max] = parameter.bounds(&Scene::default());
        assert!(min < max || (min.is_nan() && max.is_nan()));
    }
    if let Ok(errors) = text.parse::<GainErrors>() {
        assert!((0.0..=1.0).contains(&errors.at("LM")));
    }
    for unit in [Unit::Share, Unit::RightAscension, Unit::Declination, Unit::Hours, Unit::Gigahertz] {
        let _ = unit.read(text);
    }
});

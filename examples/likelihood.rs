//! Serves a fit's likelihood times its prior to another program's sampler.
//!
//! Usage: `likelihood DATA.uvfits GAIN_ERROR [PARAMETER...]`. The scene is the preset m87, and the likelihood has gains
//! and a misfit. Without any parameters, the usual ones are free. The first line of output names the axes. Then each
//! line of input is a point of the unit cube, and is answered with the density's logarithm and the parameters' values.

use gullstrand::eht::fit::{Choices, Density, Misfit, Options};
use gullstrand::eht::{Dataset, Observation};
use gullstrand::scene::Recipe;
use gullstrand::{Backend, Context, Renderer};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let words: Vec<String> = std::env::args().skip(1).collect();
    let [data, gain_error, parameters @ ..] = &words[..] else {
        return Err("usage: likelihood DATA.uvfits GAIN_ERROR [PARAMETER...]".into());
    };
    let mut options = Options::default();
    options.gain_errors = Some(gain_error.parse()?);
    options.misfit = Some(Misfit::default());
    let mut choices = Choices::default();
    choices.only = parameters.to_vec();
    let fit = choices.candidates(&Recipe::new(None, None, "m87")?, &options, &Context::new())?.remove(0);
    let observation = Observation::new([Dataset::read(data)?], Observation::DEFAULT_NOISE)?;
    let density = Density::new(&fit.scene, &observation, &fit.options)?;
    let renderer = Renderer::new(Backend::Cpu)?;

    println!("{}", density.names().join(" "));
    for line in std::io::stdin().lines() {
        let points = [line?.split_whitespace().map(str::parse).collect::<Result<Vec<f64>, _>>()?];
        let numbers = density.logs(&points, &renderer)?.into_iter().chain(density.values(&points[0]));
        println!("{}", numbers.map(|number| number.to_string()).collect::<Vec<_>>().join(" "));
    }
    Ok(())
}

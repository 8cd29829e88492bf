//! Plasma as a user meets it: a flux to reach, spectra, presets and refusals.

use gullstrand::spectrum::Spectrum;
use gullstrand::{Backend, Renderer, Scene};

use crate::support::{Sandbox, assert_near, shared};

fn scene(preset: &str, words: &str) -> Scene {
    let mut scene = Scene::preset(preset).unwrap();
    scene.set_all(words.split_whitespace().map(|word| word.split_once('=').unwrap())).unwrap();
    scene
}

/// The numbers in one column of a CSV file.
pub fn column(text: &str, name: &str) -> Vec<f64> {
    let place = text.lines().next().unwrap().split(',').position(|title| title == name).unwrap();
    text.lines().skip(1).map(|row| row.split(',').nth(place).unwrap().parse().unwrap()).collect()
}

#[test]
fn the_presets_have_the_flux_and_the_ring_that_the_eht_saw() {
    let sandbox = Sandbox::new();
    for (preset, flux, diameter, error) in [("m87-riaf", 0.6, 42.0, 3.0), ("sgra-riaf", 2.3, 51.8, 2.3)] {
        let measured = sandbox
            .json(&format!("measure --preset {preset} --size 64 --beam 20uas --set scattering=false --backend cpu"));
        assert_near(measured["flux"].as_f64().unwrap(), flux, 0.02 * flux, preset);
        assert_near(measured["diameter"].as_f64().unwrap(), diameter, error, preset);
    }
}

/// The pixels are those of a plain grid that holds the whole source, and share nothing with the sums along spokes.
#[test]
fn a_flux_is_reached_and_a_spectrum_keeps_its_amount() {
    let renderer = Renderer::new(Backend::Cpu).unwrap();
    let asked = scene(
        "sgra-riaf",
        "flux=1.5 scattering=false stokes=true position_angle=40 inclination=50 fov=84 size=250 samples=1",
    );
    let found = renderer.with_flux_found(&asked).unwrap();
    assert!(found.units.flux.is_none() && found.riaf.density != asked.riaf.density);
    let spectrum = Spectrum::new(&asked, &[43.0, 230.0], &renderer).unwrap();
    assert_near(spectrum.points[1].flux, 1.5, 1e-3, "flux");
    for point in spectrum.points {
        let mut there = found.clone();
        there.units.frequency = point.frequency;
        let image = renderer.image(&there).unwrap();
        let (got, want) = (point.polarised.unwrap(), image.polarisation().unwrap());
        assert_near(point.flux, image.sum(), 0.005 * image.sum(), point.frequency);
        assert_near(got.net, want.net, 2e-3, point.frequency);
        assert_near(got.circular, want.circular, 5e-4, point.frequency);
        assert_near(got.evpa, want.evpa, 0.1 / want.net, point.frequency);
    }
}

#[test]
fn a_movie_through_frequencies_is_the_spectrum() {
    let sandbox = Sandbox::new();
    let scene = "--preset sgra-riaf --stokes --backend cpu";
    let said = sandbox.run(&format!("spectrum {scene} --frequencies 150,400 -o a.csv -o a.svg")).1;
    assert!(said.contains("riaf.density = ") && !said.contains("warning"), "{said}");
    sandbox
        .run(&format!("animate {scene} --vary frequency=150,400 --fov 60 --size 48 --set scattering=false -o b.csv"));
    for (got, want) in
        column(&sandbox.text("b.csv"), "flux_jy").into_iter().zip(column(&sandbox.text("a.csv"), "flux_jy"))
    {
        assert_near(got, want, 0.02 * want, "flux");
    }
}

/// The scenes that are expected have no flux, and so need no rule to choose between that and the density.
#[test]
fn a_density_in_a_file_or_on_an_axis_takes_the_place_of_a_presets_flux() {
    let sandbox = Sandbox::new();
    sandbox.write("a.toml", "preset = \"sgra-riaf\"\n[riaf]\ndensity = 1e5\n");
    assert_eq!(Scene::load(sandbox.path("a.toml")).unwrap(), scene("sgra-riaf", "flux=none density=1e5"));
    sandbox.write("b.toml", "preset = \"sgra-riaf\"\n[riaf]\ndensity = 1e5\n[units]\nflux = 2\n");
    assert_eq!(Scene::load(sandbox.path("b.toml")).unwrap().units.flux, Some(2.0));

    sandbox.run("sweep --preset sgra-riaf --size 16 --vary density=1e5,1e6 --format none --backend cpu -o sweep");
    let renderer = Renderer::new(Backend::Cpu).unwrap();
    for (got, density) in column(&sandbox.text("sweep/sweep.csv"), "flux").into_iter().zip(["1e5", "1e6"]) {
        let want = renderer.image(&scene("sgra-riaf", &format!("flux=none density={density} size=16"))).unwrap().sum();
        assert_near(got, want, 1e-3 * want, density);
    }
}

#[test]
fn thin_plasma_has_the_same_intensity_without_its_polarisation() {
    let renderer = Renderer::new(Backend::Cpu).unwrap();
    let [plain, polarised] = ["false", "true"].map(|stokes| {
        let words = format!("flux=none density=1e5 size=12 samples=1 stokes={stokes}");
        renderer.image(&scene("sgra-riaf", &words)).unwrap().sum()
    });
    assert_near(plain, polarised, 1e-3 * plain, "flux");
}

#[test]
fn what_a_plasma_cannot_be_is_refused_or_warned_of() {
    let sandbox = Sandbox::new();
    let riaf = "render --preset sgra-riaf --size 8 --backend cpu";
    sandbox.refused(&format!("{riaf} --flux 1e6"), &["units.flux", "riaf.density", "brightest"]);
    sandbox.refused(&format!("{riaf} --set toroidal=0"), &["needs a field"]);
    sandbox.refused(&format!("{riaf} --spacetime ellis"), &["riaf.kepler", "no stable circular orbits"]);
    sandbox.refused(&format!("{riaf} --set riaf.outer_radius=2"), &["riaf.outer_radius"]);
    sandbox.refused("render --preset rings --quantity faraday-depth", &["only for a plasma"]);
    sandbox.refused("spectrum --preset m87", &["no spectrum"]);
    sandbox.refused("spectrum --preset flow", &["a mass and a distance"]);
    sandbox.refused("spectrum --frequencies 0,230", &["units.frequency"]);
    assert!(sandbox.run(&format!("{riaf} --set density=1e6 --flux 2")).1.contains("riaf.density has no effect"));
    assert!(!sandbox.run(&format!("{riaf} --set density=1e6")).1.contains("riaf.density"));
    let too_fast = format!("{riaf} --spacetime hayward --param l=0.9 --set riaf.gap=0.1 --flux none");
    assert!(sandbox.run(&too_fast).1.contains("no timelike velocity"));
    assert!(sandbox.run("render --source riaf --size 8 --backend cpu").1.contains("units.mass"));
}

mod needs_shared {
    use super::*;

    /// The limits are those within which a second program agreed with ipole, and a step's error.
    #[test]
    #[ignore = "needs ../shared"]
    fn the_images_are_those_of_ipole() {
        let renderer = Renderer::new(Backend::Cpu).unwrap();
        for (name, limits) in [
            ("riaf-thin", [0.01; 4]),
            ("riaf-sgra", [0.01; 4]),
            ("riaf-thick", [0.01, 0.02, 0.02, 0.02]),
            ("torus-thin", [0.03, 0.03, 0.03, 0.06]),
            ("torus-m87", [0.02, 0.3, 0.3, 0.4]),
        ] {
            let mut scene = Scene::load(shared(&format!("reference/plasma/{name}.toml"))).unwrap();
            scene.image.stokes = true;
            let got = renderer.image(&scene).unwrap();
            let bytes = std::fs::read(shared(&format!("reference/plasma/{name}.npy"))).unwrap();
            let mut planes = bytes[bytes.len() - 16 * got.data().len()..].chunks(4 * got.data().len());
            let mut next = || planes.next().unwrap().as_chunks().0.iter().map(|own| f32::from_le_bytes(*own)).collect();
            let want = gullstrand::Image::new(got.width(), got.height(), next()).unwrap();
            let differences =
                crate::tracer::plasma::differences(&got, &want.with_polarisation([next(), next(), next()]).unwrap());
            assert!(differences.iter().zip(limits).all(|(got, limit)| *got < limit), "{name}: {differences:?}");
        }
    }
}

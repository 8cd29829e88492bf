//! Whole images of custom spacetimes, against the closed forms, other coordinates and brute force.

use std::f64::consts::PI;

use gullstrand::Backend;

use super::{flux, image, renderer, scene, worst_pixel};
use crate::support::{Sandbox, assert_near};

on_every_backend!(
    the_default_formulas_give_the_closed_forms_pictures,
    a_picture_does_not_depend_on_the_coordinate,
    a_table_gives_its_formulas_picture,
    the_disk_has_page_and_thornes_flux,
    every_mimic_gives_every_source_without_fault,
);

const VIEWS: [&str; 8] = [
    "disk",
    "disk quantity=redshift camera=rain radius=9",
    "rings",
    "rings gas.motion=fixed mode2_amplitude=0.5 camera=hover radius=3",
    "rings turbulence.strength=0.8 time=30",
    "hotspot hotspot.sigma=2 time=50",
    "flow",
    "shadow quantity=captured",
];

fn the_default_formulas_give_the_closed_forms_pictures(backend: Backend) {
    let [exact, tried] = [Backend::F64, backend].map(renderer);
    for (closed, rotation, spin) in [("pglt", "lense-thirring", 2.5), ("kerr", "kerr", -0.7), ("kerr", "kerr", 0.98)] {
        // The paper's chart turns and delays what a near camera sees, so there only steady, round gas is compared.
        for view in VIEWS.iter().filter(|view| closed == "kerr" || !view.contains("hover")) {
            let words = format!("{view} spin={spin} i=70 size=24 samples=1 hotspot.radius=10");
            let want = image(&exact, &format!("{words} metric={closed}"));
            let got = image(&tried, &format!("{words} metric=custom metric.rotation={rotation}"));
            // The two march through a flow in different steps, each good to about a thousandth.
            let allowed = if backend == Backend::F64 && *view != "flow" { 1e-4 } else { 3e-3 };
            assert_near(worst_pixel(got.data(), want.data()), 0.0, allowed, &words);
        }
    }
}

fn a_picture_does_not_depend_on_the_coordinate(backend: Backend) {
    let renderer = renderer(backend);
    for view in VIEWS {
        let words = format!("{view} spin=0.6 i=50 size=16 samples=1 metric=custom");
        let want = image(&renderer, &words);
        for coordinate in [
            "metric.f=((2*r-1)/(2*r+1))^2 metric.g=(1+1/(2*r))^-4 metric.areal_radius=r*(1+1/(2*r))^2",
            "metric.f=1-2/R metric.g=f/R^2 metric.areal_radius=exp(r)",
            "metric.f=(r-5)/(r-3) metric.areal_radius=r-3",
        ] {
            let got = image(&renderer, &format!("{words} {coordinate}"));
            assert_near(worst_pixel(got.data(), want.data()), 0.0, 3e-3, format_args!("{words} {coordinate}"));
        }
    }
}

/// The rows have only eight digits, as a published table might.
fn a_table_gives_its_formulas_picture(backend: Backend) {
    let renderer = renderer(backend);
    for (core, first) in [(1.0, 0.0), (0.5, 1.7)] {
        let sandbox = Sandbox::new();
        let row = |r: f64| format!("{r:.4},{:.8}\n", 1.0 - 2.0 * r * r / (r.powi(3) + 2.0 * core * core));
        let rows: String = (0..1200).map(|step| row(first + 0.05 * f64::from(step))).collect();
        sandbox.write("metric.csv", format!("r,f\n{rows}"));
        let table = format!("metric.table={}", sandbox.path("metric.csv").display());
        for view in ["disk", "rings rings.mu=5"] {
            let words = format!("{view} spin=0.1 i=60 size=16 samples=1");
            let [got, want] =
                [&table, &format!("metric=hayward param.l={core}")].map(|own| scene(&format!("{words} {own}")));
            assert_near(got.isco().unwrap(), want.isco().unwrap(), 1e-3, &words);
            let [got, want] = [got, want].map(|scene| renderer.image(&scene).unwrap());
            assert_near(worst_pixel(got.data(), want.data()), 0.0, 3e-3, &words);
        }
    }
}

/// With f = e^(−2/r) and g = 1 − b/r, an orbit has Ω² = f/r³, E − ΩL = √(f (1 − 1/r)) and L = √(r/(1 − 1/r)). L is least at
/// r = 2, so a narrower throat has an ISCO there and a wider one has none.
fn the_disk_has_page_and_thornes_flux(backend: Backend) {
    let f = |r: f64| (-2.0 / r).exp();
    let omega = |r: f64| (f(r) / r.powi(3)).sqrt();
    let clock = |r: f64| (f(r) * (1.0 - 1.0 / r)).sqrt();
    let ell = |r: f64| (r / (1.0 - 1.0 / r)).sqrt();
    let tried = renderer(backend);
    for throat in [1.5, 3.0_f64] {
        let words = format!("disk spin=0 i=0 fov=40 size=20x1 samples=1 metric.f=exp(-2/r) metric.g=1-{throat}/r");
        let radii = image(&renderer(Backend::F64), &format!("{words} quantity=radius"));
        let got = image(&tried, &words);
        assert!(radii.data().iter().filter(|r| r.is_finite()).count() > 14);
        for (r, got) in radii.data().iter().map(|r| f64::from(*r)).zip(got.data()).filter(|(r, _)| r.is_finite()) {
            let place = |step: f64| throat.max(2.0) + (r - throat.max(2.0)) * step / 2000.0;
            let steps = (0..2000).map(f64::from);
            let integral: f64 = steps.map(|k| clock(place(k + 0.5)) * (ell(place(k + 1.0)) - ell(place(k)))).sum();
            let shear = (omega(r - 1e-5) - omega(r + 1e-5)) / 2e-5;
            let flux = shear * integral * ((1.0 - throat / r) / f(r)).sqrt() / (4.0 * PI * r * clock(r).powi(2));
            let want = clock(r).powi(4) * flux / PI;
            assert_near(f64::from(*got), want, 1e-3 * want, format_args!("throat {throat}, r = {r}"));
        }
    }
}

fn every_mimic_gives_every_source_without_fault(backend: Backend) {
    let [exact, tried] = [Backend::F64, backend].map(renderer);
    let catalogue = gullstrand::scene::Mimic::ALL.iter().map(|mimic| format!("metric={}", mimic.name));
    // The last has forces that grow by many decades inwards.
    let others = [
        "hayward param.l=1",
        "reissner-nordstrom param.q=1",
        "reissner-nordstrom param.q=1.2 spin=0.2",
        "custom metric.f=1-2/r+54/r^5 spin=-0.9",
    ];
    for spacetime in catalogue.chain(others.map(|words| format!("metric={words}"))) {
        for view in ["disk", "rings gas.motion=fixed", "hotspot", "flow", "shadow"] {
            // The middle pixel's ray is aimed right at the centre.
            let words = format!("{view} {spacetime} size=15 samples=1 fov=26 i=55 source.far_side=true");
            let Ok(want) = exact.image(&scene(&words)) else {
                assert!(spacetime.ends_with("ellis") && ["disk", "hotspot"].contains(&view), "{words}");
                continue;
            };
            assert!(want.sum() > 0.0, "{words}");
            assert_near(worst_pixel(image(&tried, &words).data(), want.data()), 0.0, 5e-3, &words);
        }
    }
}

/// Face on and without spin an image is round, so a fine line of rays from its centre gives its flux.
#[test]
fn each_sub_ring_has_its_flux() {
    let renderer = renderer(Backend::Cpu);
    for spacetime in [
        "hayward",
        "hayward param.l=0.8",
        "hayward param.l=1",
        "simpson-visser source.far_side=true",
        "simpson-visser param.l=4 source.far_side=true",
        "janis-newman-winicour",
    ] {
        for order in 0..3 {
            let words = format!("rings metric={spacetime} spin=0 i=0 fov=16 order={order} rings.mu=4 gas.motion=fixed");
            let line = image(&renderer, &format!("{words} size=60000x1 samples=1"));
            let ring = |(index, value): (usize, &f32)| f64::from(*value) * (index as f64 - 29_999.5).abs();
            let want = PI * line.pixel.powi(2) * line.data().iter().enumerate().map(ring).sum::<f64>();
            let mut got = image(&renderer, &format!("{words} size=64"));
            if order == 0 {
                // The direct image fills the corners too, which the line does not reach.
                let corners = got.data_mut().iter_mut().enumerate();
                let is_corner = |index: usize| ((index % 64) as f64 - 31.5).hypot((index / 64) as f64 - 31.5) > 32.0;
                corners.filter(|(index, _)| is_corner(*index)).for_each(|(_, value)| *value = 0.0);
            }
            assert_near(flux(&got), want, 0.01 * want, &words);
        }
    }
}

mod large_needs_gpu {
    use super::*;

    #[test]
    #[ignore = "needs a GPU adapter"]
    fn a_large_picture_has_the_processors_pixels() {
        let words = "rings metric=kerr-sen size=2000x1000 samples=1 fov=30 i=60";
        let [got, want] = [Backend::Gpu, Backend::Cpu].map(|backend| image(&renderer(backend), words));
        assert_near(flux(&got), flux(&want), 1e-5 * flux(&want), words);
    }
}

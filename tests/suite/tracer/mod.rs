//! The ray tracer: single rays, whole images, cameras and skies.

/// Runs each `fn(Backend)` as a test on every back end.
macro_rules! on_every_backend {
    ($($check:ident),* $(,)?) => {
        mod cpu {
            $(#[test] fn $check() { super::$check(gullstrand::Backend::Cpu) })*
        }
        mod exact {
            $(#[test] fn $check() { super::$check(gullstrand::Backend::F64) })*
        }
        mod needs_gpu {
            $(#[test] #[ignore = "needs a GPU adapter"] fn $check() { super::$check(gullstrand::Backend::Gpu) })*
        }
    };
}

mod cameras;
mod device;
mod emission;
mod flows;
mod hamilton;
mod images;
mod inlining;
mod members;
mod metric;
mod mimics;
pub mod plasma;
mod polarisation;
mod properties;
mod rays;
mod sampling;
mod skies;
mod turbulence;

use gullstrand::{Backend, Image, Renderer, Scene};

/// A preset's name, then `key=value` settings.
fn scene(words: &str) -> Scene {
    let mut words = words.split_whitespace();
    let mut scene = Scene::preset(words.next().unwrap()).unwrap();
    let settings = words.map(|word| word.split_once('=').unwrap()).map(|(key, value)| match key {
        "metric" => ("spacetime.kind".into(), value),
        "spin" => ("spacetime.spin".into(), value),
        "camera" => ("camera.kind".into(), value),
        "i" => ("camera.inclination".into(), value),
        "fov" | "radius" | "projection" | "time" => (format!("camera.{key}"), value),
        "size" | "samples" | "quantity" | "order" => (format!("image.{key}"), value),
        _ => (key.into(), value),
    });
    scene.set_all(settings).unwrap();
    scene
}

fn renderer(backend: Backend) -> Renderer {
    Renderer::new(backend).unwrap()
}

fn image(renderer: &Renderer, words: &str) -> Image {
    renderer.image(&scene(words)).unwrap()
}

/// ∫ I dα dβ.
fn flux(image: &Image) -> f64 {
    image.sum() * image.pixel * image.pixel
}

/// The worst difference of two images' pixels, as a share of the second's value plus a twentieth of its brightest.
fn worst_pixel(got: &[f32], want: &[f32]) -> f64 {
    assert_eq!(got.len(), want.len());
    let floor = 0.05 * want.iter().copied().fold(f32::MIN_POSITIVE, f32::max);
    let error = |(got, want): (&f32, &f32)| match (got.is_nan(), want.is_nan()) {
        (true, true) => 0.0,
        (false, false) => f64::from((got - want).abs() / (want + floor)),
        _ => f64::INFINITY,
    };
    got.iter().zip(want).map(error).fold(0.0, f64::max)
}

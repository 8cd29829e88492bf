//! Follows one ray just outside the shadow, and prints where and when it crosses the equator.

use gullstrand::{Backend, Renderer, Scene};

fn main() -> gullstrand::Result<()> {
    let scene = Scene::from_toml("[spacetime]\nspin = 2\n[camera]\ninclination = 60")?;
    let edge = scene.spacetime.shadow(scene.camera.inclination).point(1.0);
    for ray in Renderer::new(Backend::F64)?.trace(&scene, &[edge.map(|place| 1.001 * place)])? {
        println!("the ray at ({:.4}, {:.4}) is {}", ray.alpha, ray.beta, ray.fate);
        for (order, crossing) in ray.crossings.iter().enumerate() {
            println!("order {order}: r = {:.6}, t = {:.6}, g = {:.6}", crossing.r, crossing.t, crossing.g);
        }
    }
    Ok(())
}

//! Renders the disk of a fast mimic in front of the stars: `cargo run --release --example first_picture`.

use gullstrand::scene::SkyKind;
use gullstrand::{Backend, Renderer, Scene};

fn main() -> gullstrand::Result<()> {
    let mut scene = Scene::preset("disk")?;
    scene.spacetime.spin = 3.0;
    scene.sky.kind = SkyKind::Stars;

    let renderer = Renderer::new(Backend::Auto)?;
    renderer.save(&scene, &["first_picture.png"])?;
    println!("wrote first_picture.png on {}", renderer.take_report().device);
    Ok(())
}

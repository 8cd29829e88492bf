//! Prints the flux of each order of M87*'s image in both spacetimes.

use gullstrand::spacetime::SpacetimeKind;
use gullstrand::{Backend, Renderer, Scene};

fn main() -> gullstrand::Result<()> {
    let renderer = Renderer::new(Backend::Cpu)?;
    let mut scene = Scene::preset("m87")?;
    for kind in [SpacetimeKind::Pglt, SpacetimeKind::Kerr] {
        scene.spacetime.kind = kind;
        for order in 0..=2 {
            scene.image.order = Some(order);
            println!("{kind}, order {order}: {:.5} Jy", renderer.image(&scene)?.sum());
        }
    }
    Ok(())
}

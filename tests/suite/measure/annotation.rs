//! Marks on pictures: where they lie and how large they are.

use gullstrand::figure::annotate;
use gullstrand::picture::Picture;
use gullstrand::{Backend, Renderer, Scene};

use crate::support::assert_near;

fn scene(preset: &str, settings: &[(&str, &str)]) -> Scene {
    let mut scene = Scene::preset(preset).unwrap();
    scene.set_all(settings.iter().copied()).unwrap();
    scene
}

/// The column and row, from the top, of each pixel that the marks light up on black.
fn lit(scene: &Scene) -> Vec<[usize; 2]> {
    let (size, depth) = (scene.image.size, scene.picture.bit_depth);
    let bytes = usize::from(depth / 8);
    let mut picture =
        Picture::new(size.width, size.height, depth, vec![0; size.width * size.height * 3 * bytes]).unwrap();
    annotate(&mut picture, scene).unwrap();
    let pixels = picture.bytes().chunks(3 * bytes).enumerate().filter(|(_, pixel)| pixel[2 * bytes] > 127);
    pixels.map(|(index, _)| [index % size.width, index / size.width]).collect()
}

#[test]
fn the_edge_lies_on_the_rendered_shadow() {
    for (kind, spin, depth) in [("pglt", "3", "8"), ("kerr", "-0.95", "16")] {
        let view = [("camera.inclination", "70"), ("camera.position_angle", "40"), ("image.size", "240x200")];
        let marks = [("picture.edge", "true"), ("picture.bit_depth", depth), ("image.quantity", "captured")];
        let scene = scene("m87", &[&view[..], &marks, &[("spacetime.kind", kind), ("spacetime.spin", spin)]].concat());
        let captured = Renderer::new(Backend::Cpu).unwrap().image(&scene).unwrap();
        let pixels = lit(&scene);
        assert!(pixels.len() > 50, "{kind}: {} pixels", pixels.len());
        for [column, row] in pixels {
            let around: f32 = (0..9).map(|k| captured.at(column + k % 3 - 1, 199 - row + k / 3 - 1)).sum();
            assert!(0.5 < around && around < 8.5, "{kind}: {around} of 9 are dark at {column}, {row}");
        }
    }
}

#[test]
fn the_scale_bar_and_the_beam_are_true_to_size_across_bands() {
    // 20 pixels a µas, and more pixels than are drawn at a time.
    let size = ("image.size", "3200x1500");
    let bar = lit(&scene("m87", &[size, ("picture.scale_bar", "true")]));
    let lowest = bar.iter().map(|pixel| pixel[1]).max().unwrap();
    assert_near(bar.iter().filter(|pixel| pixel[1] == lowest - 2).count() as f64, 50.0 * 20.0, 1.5, "a 50 µas bar");

    let beam = [("telescope.beam", "30"), ("telescope.beam_minor", "10"), ("telescope.beam_angle", "30")];
    let outline = lit(&scene("m87", &[&beam[..], &[size, ("picture.beam_circle", "true")]].concat()));
    let [top, bottom] = [outline[0], outline[outline.len() - 1]];
    assert_near((bottom[1] - top[1]) as f64, 20.0 * 700f64.sqrt(), 6.0, "the beam's height");
    assert!(top[0] < bottom[0], "its northern end leans east, to the left");
}

#[test]
fn every_mark_fits_any_picture() {
    let marks = ["edge", "scale_bar", "beam_circle", "compass", "colorbar"].map(|mark| format!("picture.{mark}"));
    let renderer = Renderer::new(Backend::Cpu).unwrap();
    for (size, fov) in [("1", "40"), ("3x200", "1e-5"), ("200x2", "1e6"), ("64", "40")] {
        let mut scene = scene("rings", &[("image.size", size), ("camera.fov", fov), ("telescope.beam", "5")]);
        scene.set_all(marks.iter().map(|mark| (mark, "true"))).unwrap();
        let plain = renderer.picture(&scene).unwrap();
        let mut marked = plain.clone();
        annotate(&mut marked, &scene).unwrap();
        assert!(size != "64" || marked != plain);
    }
}

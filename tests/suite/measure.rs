//! The beam, the ring measures and the `measure` command.

mod annotation;
mod beam;
mod doubts;
mod resample;
pub mod ring;

use gullstrand::Image;
use gullstrand::picture::{PixelUnit, ValueUnit};

use crate::support::{Sandbox, assert_near};

/// A square image in µas and Jy of `light`, a function of the offsets to the right and up.
pub fn painted(side: usize, pixel: f64, light: impl Fn(f64, f64) -> f64) -> Image {
    let mut image = Image::new(side, side, vec![0.0; side * side]).unwrap();
    image.pixel = pixel;
    image.pixel_unit = PixelUnit::Microarcsecond;
    image.unit = ValueUnit::JyPerPixel;
    for index in 0..side * side {
        let [right, up] = image.position(index % side, index / side);
        image.data_mut()[index] = light(right, up) as f32;
    }
    image
}

pub fn save(sandbox: &Sandbox, name: &str, image: &Image) {
    gullstrand::file::write(&sandbox.path(name), |out| image.write_fits(out)).unwrap();
}

#[track_caller]
pub fn number(json: &serde_json::Value, pointer: &str) -> f64 {
    json.pointer(pointer).and_then(serde_json::Value::as_f64).unwrap_or_else(|| panic!("no {pointer} in {json}"))
}

#[test]
fn the_presets_have_the_published_rings() {
    let sandbox = Sandbox::new();
    let m87 = sandbox.json("measure --preset m87 --size 160 --beam 20uas --backend cpu");
    assert_near(number(&m87, "/diameter"), 42.0, 0.5, "M87*");
    assert_near(number(&m87, "/position_angle"), 180.0, 25.0, "the south is bright");
    assert_near(number(&m87, "/flux"), 0.6, 0.01, "flux");
    assert_eq!([&m87["length_unit"], &m87["flux_unit"], &m87["published"]["source"]], ["uas", "Jy", "M87*"]);
    for beam in ["", "--beam 20uas", "--beam 20uas --set telescope.scattering=false"] {
        let sgra = sandbox.json(&format!("measure --preset sgra --size 160 --backend cpu {beam}"));
        assert_near(number(&sgra, "/diameter"), 51.8, 2.3, format_args!("Sgr A* {beam}"));
    }
}

#[test]
fn a_beam_widens_an_image_s_ring_in_quadrature() {
    let sandbox = Sandbox::new();
    save(&sandbox, "ring.dat", &painted(200, 1.0, ring::ring([0.0; 2], 70.0, 6.0, 90.0, 0.0)));
    assert_near(number(&sandbox.json("measure ring.dat --beam '8 µas'"), "/width"), 10.0, 0.05, "width");
    let (text, _) = sandbox.run("measure ring.dat");
    assert!(text.lines().any(|line| line.starts_with("diameter (µas)") && line.ends_with("70.00")), "{text}");
}

#[test]
fn a_scene_and_its_fits_file_in_kelvin_measure_alike() {
    let sandbox = Sandbox::new();
    let scene = "--preset m87 --size 96x80 --backend cpu";
    sandbox.run(&format!("render {scene} --unit kelvin -o m87.fits"));
    let [rendered, read] = [scene, "m87.fits"].map(|input| sandbox.json(&format!("measure {input} --beam 5M")));
    for key in ["/diameter", "/width", "/flux", "/deviation"] {
        assert_near(number(&read, key), number(&rendered, key), 1e-3, key);
    }
}

#[test]
fn measure_refuses_what_it_cannot_do() {
    let sandbox = Sandbox::new();
    save(&sandbox, "blob.fits", &painted(32, 4.0, |x, y| (-(x * x + y * y) / 300.0).exp()));
    sandbox.write("text.fits", "no image");
    sandbox.refused("measure blob.fits", &["blob.fits", "no ring"]);
    sandbox.refused("measure text.fits", &["text.fits", "not a FITS file"]);
    sandbox.refused("measure missing.fits", &["missing.fits"]);
    sandbox.refused("measure blob.fits --spin 2", &["spacetime.spin", "finished image"]);
    sandbox.refused("measure blob.fits --preset m87", &["--preset"]);
    sandbox.refused("measure blob.fits --beam 5M", &["needs a mass"]);
    sandbox.refused("measure blob.fits --beam -3", &["telescope.beam", "-3"]);
    sandbox.refused("measure blob.fits --set telescope.scattering=true", &["FREQ"]);
    sandbox.refused("measure --preset rings --beam 20uas", &["mass"]);
    sandbox.refused("measure --quantity redshift --backend cpu", &["redshift", "intensity"]);
}

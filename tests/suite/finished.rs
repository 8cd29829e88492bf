//! Another program's image, blurred, turned, rescaled and drawn.

use gullstrand::Image;
use gullstrand::picture::{PixelUnit, ValueUnit};

use crate::support::{Sandbox, assert_near};

/// The standard deviation of the blob, in µas.
const SIGMA: f64 = 4.0;

/// A folder with `blob.fits`: 0.5 Jy in a Gaussian 20 µas north of the centre, and no scene.
fn with_blob() -> Sandbox {
    let mut image = Image::new(120, 120, vec![0.0; 120 * 120]).unwrap();
    image.pixel_unit = PixelUnit::Microarcsecond;
    image.unit = ValueUnit::JyPerPixel;
    image.frequency = Some(230e9);
    for index in 0..120 * 120 {
        let [right, up] = image.position(index % 120, index / 120);
        let exponent = -0.5 * (right * right + (up - 20.0).powi(2)) / (SIGMA * SIGMA);
        image.data_mut()[index] = (0.5 * exponent.exp() / (std::f64::consts::TAU * SIGMA * SIGMA)) as f32;
    }
    let sandbox = Sandbox::new();
    gullstrand::file::write(&sandbox.path("blob.fits"), |output| image.write_fits(output)).unwrap();
    sandbox
}

/// Asserts the flux, the place (east, north) and the standard deviation of the blob after `flags`.
#[track_caller]
fn assert_blob(flags: &str, flux: f64, place: [f64; 2], sigma: f64) -> Image {
    let sandbox = with_blob();
    sandbox.run(&format!("render blob.fits {flags} -o out.fits"));
    let written = Image::read_fits(sandbox.path("out.fits")).unwrap();
    let image = written.to_unit(ValueUnit::JyPerPixel).unwrap();
    let mean = |of: &dyn Fn([f64; 2]) -> f64| {
        let pixels = image.data().iter().enumerate();
        let at = |index: usize| image.position(index % image.width(), index / image.width());
        pixels.map(|(index, value)| f64::from(*value) * of(at(index))).sum::<f64>() / image.sum()
    };
    assert_near(image.sum(), flux, 1e-3 * flux, flags);
    assert_near(mean(&|[right, _]| -right), place[0], 0.02, flags);
    assert_near(mean(&|[_, up]| up), place[1], 0.02, flags);
    assert_near(mean(&|[_, up]| (up - place[1]).powi(2)).sqrt(), sigma, 0.02 * sigma, flags);
    assert_eq!(written.scene, None);
    written
}

#[test]
fn it_is_blurred_turned_and_rescaled() {
    let beam_sigma = 10.0 / (8.0 * std::f64::consts::LN_2).sqrt();
    assert_blob("--beam 10uas", 0.5, [0.0, 20.0], SIGMA.hypot(beam_sigma));
    assert_blob("--position-angle 90", 0.5, [20.0, 0.0], SIGMA);
    assert_blob("--position-angle -30 --flux 2", 2.0, [-10.0, 20.0 * 0.75f64.sqrt()], SIGMA);
    assert_near(assert_blob("--magnify 1.5", 0.5, [0.0, 30.0], 1.5 * SIGMA).pixel, 1.5, 1e-9, "a pixel");
    assert_eq!(assert_blob("--fov 200uas", 0.5, [0.0, 20.0], SIGMA).width(), 200);
    assert_near(assert_blob("--size 240", 0.5, [0.0, 20.0], SIGMA).pixel, 0.5, 1e-9, "a pixel");
    assert_eq!(
        assert_blob("--unit kelvin --magnify 2 --flux 1", 1.0, [0.0, 40.0], 2.0 * SIGMA).unit,
        ValueUnit::Kelvin
    );
}

#[test]
fn it_is_drawn_with_north_up_and_carries_no_scene() {
    let sandbox = with_blob();
    sandbox.run("render blob.fits --colormap gray -o a.png -o a.exr -o a.npy -o a.jpg");
    let picture = image::open(sandbox.path("a.png")).unwrap().into_luma8();
    assert!(picture[(60, 40)].0[0] > 250 && picture[(60, 80)].0[0] == 0);
    sandbox.refused("scene a.png", &["carries no scene"]);
    sandbox.refused("scene a.exr", &["carries no scene"]);
}

#[test]
fn what_only_a_scene_can_do_is_refused() {
    let sandbox = with_blob();
    sandbox.refused("render blob.fits --spin 2 -o a.png", &["blob.fits", "spacetime.spin", "finished image"]);
    sandbox.refused("render blob.fits --fov 30 -o a.png", &["camera.fov", "uas"]);
    sandbox.refused("render blob.fits --edge -o a.png", &["picture.edge", "no scene"]);
    sandbox.refused("render blob.fits --theta-g 4 -o a.png", &["--magnify"]);
    sandbox.refused("render blob.fits --size 100000 -o a.png", &["image.size"]);
    sandbox.refused("render blob.fits --beam 5uas -o blob.fits", &["blob.fits", "replaced"]);
    sandbox.refused("render --magnify 2 -o a.png", &["units.theta_g"]);
}

#[test]
fn an_image_that_was_edited_is_used_as_it_is_and_not_traced_again() {
    let sandbox = Sandbox::new();
    sandbox.run("render --preset m87 --size 32 --backend cpu -o own.fits");
    assert!(sandbox.run("render own.fits --backend cpu -o again.fits").1.contains("traced again"));
    let own = Image::read_fits(sandbox.path("own.fits")).unwrap();
    assert!(own.scene.is_some() && own.warnings.is_empty());

    // The pixels fill the last two blocks of 2880 bytes. The first gets 1 Jy, and the header stays as it is.
    let mut bytes = sandbox.read("own.fits");
    let first_pixel = bytes.len() - 2 * 2880;
    bytes[first_pixel..][..4].copy_from_slice(&1f32.to_be_bytes());
    sandbox.write("edited.fits", bytes);
    assert!(sandbox.run("render edited.fits -o copy.fits").1.contains("edited"));
    assert_eq!(Image::read_fits(sandbox.path("copy.fits")).unwrap().data()[0], 1.0);
    sandbox.refused("render edited.fits -o edited.fits", &["edited.fits"]);

    sandbox.run("render own.fits --magnify 2 -o large.fits");
    let large = Image::read_fits(sandbox.path("large.fits")).unwrap();
    assert_near(large.pixel, 2.0 * own.pixel, 1e-9, "the pixel");
    assert_eq!(large.data(), own.data());
}

#[test]
fn a_blur_that_would_mislead_is_warned_of() {
    let sandbox = with_blob();
    assert!(!sandbox.run("render blob.fits --beam 10 -o once.fits").1.contains("warning"));
    assert!(sandbox.run("render once.fits --beam 10 -o twice.fits").1.contains("blurred again"));
    assert!(sandbox.run("observe once.fits --cadence 7200").1.contains("blurred by a beam"));
    let (_, said) = sandbox.run("render blob.fits --beam 150 -o wide.fits");
    assert!(said.contains("out of the field"), "{said}");
    assert!(sandbox.run("render wide.fits -o wide.png").1.contains("times as wide as its field"));
}

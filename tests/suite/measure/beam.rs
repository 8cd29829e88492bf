//! The beam, against Gaussians in closed form.

use std::f64::consts::{LN_2, PI, TAU};

use gullstrand::Image;
use gullstrand::picture::{Beam, MICROARCSECOND, ValueUnit};

use super::painted;
use crate::support::assert_near;

/// The beam's light in a unit of area, to the right of and above its centre.
fn profile(beam: &Beam, right: f64, up: f64) -> f64 {
    let (sin, cos) = beam.angle.to_radians().sin_cos();
    let (along, across) = ((up * cos - right * sin) / beam.major, (up * sin + right * cos) / beam.minor);
    4.0 * LN_2 / (PI * beam.major * beam.minor) * (-4.0 * LN_2 * (along * along + across * across)).exp()
}

fn point(width: usize, height: usize, column: usize, row: usize) -> Image {
    let mut image = Image::new(width, height, vec![0.0; width * height]).unwrap();
    image.data_mut()[row * width + column] = 1.0;
    image
}

#[test]
fn a_point_becomes_the_beam_even_at_the_edge_of_a_smaller_field() {
    for (major, minor) in [(4.0, 4.0), (5.0, 3.0), (14.0, 6.0), (30.0, 4.0), (70.0, 40.0), (3000.0, 900.0)] {
        for angle in [0.0, 20.0, 45.0, 81.9, 90.0, 120.0, -10.0] {
            for (width, height, column, row) in [(90, 70, 40, 30), (150, 12, 0, 11), (9, 140, 8, 3), (1, 1, 0, 0)] {
                let beam = Beam::elliptical(major, minor, angle);
                let blurred = point(width, height, column, row).blurred(&beam);
                for (index, &value) in blurred.data().iter().enumerate() {
                    let (right, up) = ((index % width) as f64 - column as f64, (index / width) as f64 - row as f64);
                    let error = (f64::from(value) - profile(&beam, right, up)).abs() / profile(&beam, 0.0, 0.0);
                    assert!(value >= 0.0 && error < 1e-4, "{beam:?} on {width} × {height}: {error} at {right}, {up}");
                }
            }
        }
    }
}

#[test]
fn a_beam_smaller_than_a_pixel_keeps_the_flux_and_adds_its_variance() {
    for fwhm in [0.0, 1e-9, 0.3, 1.0, 1.9, 2.0] {
        let blurred = point(15, 15, 7, 7).blurred(&Beam::round(fwhm));
        let moment = |(index, &value): (usize, &f32)| f64::from(value) * ((index % 15) as f64 - 7.0).powi(2);
        let variance: f64 = blurred.data().iter().enumerate().map(moment).sum();
        assert_near(variance, fwhm * fwhm / (8.0 * LN_2), 1e-4, format_args!("variance at {fwhm}"));
        for beam in [Beam::round(fwhm), Beam::elliptical(fwhm, fwhm / 3.0, 30.0), Beam::elliptical(12.0, 0.0, 70.0)] {
            let blurred = point(81, 81, 40, 40).blurred(&beam);
            assert_near(blurred.sum(), 1.0, 1e-6, format_args!("flux of {beam:?}"));
            assert!(blurred.data().iter().all(|&value| value >= 0.0));
        }
    }
}

#[test]
fn absurd_beams_give_finite_images() {
    for beam in [Beam::round(1e300), Beam::elliptical(1e12, 1e-12, 33.0), Beam::elliptical(1e-200, 1e-300, 5.0)] {
        assert!(point(20, 9, 3, 3).blurred(&beam).data().iter().all(|value| (0.0..=1.0).contains(value)), "{beam:?}");
    }
}

#[test]
fn beams_convolve_and_taper_as_their_images_do() {
    let (first, second) = (Beam::elliptical(20.0, 9.0, 30.0), Beam::sgra_scattering(230e9));
    // Johnson et al. 2018: 1.380 mas at 1 cm.
    assert_near(second.major, 1380.0 * 0.130_345f64.powi(2), 1e-3, "scattering");
    let both = first.convolved(second);
    let twice = painted(96, 2.0, |x, y| 4.0 * profile(&first, x, y)).blurred(&second);
    let pixels = || (0..96 * 96).map(|index| (twice.position(index % 96, index / 96), f64::from(twice.data()[index])));
    for ([x, y], value) in pixels() {
        assert_near(value / 4.0, profile(&both, x, y), 1e-4 * profile(&both, 0.0, 0.0), "brightness");
    }
    for (u, v) in [(3e9, 0.0), (2e9, 4e9), (2e9, -4e9)] {
        let visibility = pixels().map(|([x, y], value)| value * (TAU * MICROARCSECOND * (v * y - u * x)).cos()).sum();
        assert_near(both.taper(u, v), visibility, 1e-5, "taper");
    }
}

#[test]
fn a_map_is_averaged_where_it_is_defined() {
    let mut map = painted(40, 1.0, |x, y| if x.hypot(y) < 8.0 { f64::NAN } else { 0.7 });
    map.unit = ValueUnit::None;
    for (before, after) in map.data().iter().zip(map.blurred(&Beam::elliptical(12.0, 7.0, 20.0)).data()) {
        assert!(if before.is_nan() { after.is_nan() } else { (after - 0.7).abs() < 1e-5 }, "{before} became {after}");
    }
    map.unit = ValueUnit::JyPerPixel;
    assert!(map.blurred(&Beam::round(12.0)).at(28, 20) < 0.5, "a blank pixel of an image in Jy is dark");
}

#[test]
fn an_image_remembers_all_its_blur() {
    let sharp = point(9, 9, 4, 4);
    assert_eq!(sharp.blurred(&Beam::round(0.0)).beam, None);
    let beam = sharp.blurred(&Beam::elliptical(12.0, 0.0, 40.0)).smoothed(&Beam::round(5.0)).beam.unwrap();
    assert_near(beam.major, 13.0, 1e-12, "major");
    assert_near(beam.minor, 5.0, 1e-12, "minor");
    assert_near(beam.angle, 40.0, 1e-12, "angle");
}

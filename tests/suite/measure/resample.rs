//! Images turned and moved to other grids.

use gullstrand::picture::{Beam, ValueUnit};

use super::painted;
use super::ring::ring;
use crate::support::assert_near;

#[test]
fn a_ring_turns_from_north_through_east_and_keeps_its_flux() {
    let mut image = painted(64, 2.0, ring([0.0; 2], 42.0, 16.0, 120.0, 0.0));
    image.beam = Some(Beam::elliptical(9.0, 5.0, 170.0));
    for (side, pixel, turn) in [(64, 2.0, 30.0), (300, 0.4, -75.0), (50, 2.5, 180.0)] {
        let turned = image.resampled(side, side + 3, pixel, turn).unwrap();
        let found = turned.ring().unwrap();
        assert_near(found.position_angle, 120.0 + turn, 0.5, "position angle");
        assert_near(found.diameter, 42.0, 0.3, "diameter");
        assert_near(turned.sum() / image.sum(), 1.0, 1e-6, "flux");
        assert_near(turned.beam.unwrap().angle, (170.0 + turn) % 180.0, 1e-9, "the beam's angle");
        assert!(turned.warnings.is_empty() && turned.data().iter().all(|&value| value >= 0.0));
    }
}

#[test]
fn a_slope_of_brightness_comes_out_with_no_blocks_or_ripples() {
    let mut image = painted(40, 1.0, |right, _| 100.0 + right);
    image.unit = ValueUnit::Kelvin;
    // After the turn the slope rises towards 30° above the right.
    let fine = image.resampled(100, 100, 0.1, 30.0).unwrap();
    for (index, &value) in fine.data().iter().enumerate() {
        let [right, up] = fine.position(index % 100, index / 100);
        assert_near(value.into(), 100.0 + right * 0.75f64.sqrt() + up / 2.0, 0.03, "brightness");
    }
}

#[test]
fn light_that_falls_off_the_grid_is_reported() {
    // A square turned by 45° shares an octagon of 2(√2 − 1) of its area with itself.
    let turned = painted(20, 1.0, |_, _| 1.0).resampled(20, 20, 1.0, 45.0).unwrap();
    assert_near(turned.sum() / 400.0, 2.0 * (2f64.sqrt() - 1.0), 1e-6, "flux");
    assert!(turned.warnings[0].starts_with("17.2%"), "{:?}", turned.warnings);
}

#[test]
fn a_map_stays_blank_where_it_is_undefined() {
    let mut map = painted(20, 1.0, |x, y| if x.hypot(y) < 4.0 { f64::NAN } else { 0.7 });
    map.unit = ValueUnit::None;
    let turned = map.resampled(61, 61, 0.5, 20.0).unwrap();
    assert!(turned.at(30, 30).is_nan() && turned.at(0, 0).is_nan() && !turned.at(45, 30).is_nan());
    assert!(turned.data().iter().all(|value| value.is_nan() || (value - 0.7).abs() < 1e-6));
}

#[test]
fn an_impossible_grid_is_refused() {
    let image = painted(4, 1.0, |_, _| 1.0);
    for (side, pixel, turn) in [(0, 1.0, 0.0), (1 << 40, 1.0, 0.0), (4, 0.0, 0.0), (4, -1.0, 0.0), (4, 1.0, f64::NAN)] {
        assert!(image.resampled(side, side, pixel, turn).unwrap_err().is_refusal());
    }
}

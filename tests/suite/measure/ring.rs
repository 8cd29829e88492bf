//! Ring measures, against closed forms and eht-imaging.

use std::f64::consts::LN_2;

use gullstrand::Image;
use gullstrand::picture::PixelUnit;

use super::painted;
use crate::support::assert_near;

/// A ring with a Gaussian profile and asymmetry 0.2, on a floor.
pub fn ring(centre: [f64; 2], diameter: f64, width: f64, bright: f64, floor: f64) -> impl Fn(f64, f64) -> f64 {
    move |right, up| {
        let (east, north) = (centre[0] - right, up - centre[1]);
        let radial = (-4.0 * LN_2 * ((east.hypot(north) - diameter / 2.0) / width).powi(2)).exp();
        floor + radial * (1.0 + 0.4 * (east.atan2(north) - bright.to_radians()).cos())
    }
}

#[test]
fn a_ring_of_any_size_and_place_is_measured() {
    for (scale, unit) in [
        (1.0, PixelUnit::Microarcsecond),
        (100.0, PixelUnit::Microarcsecond),
        (0.01, PixelUnit::Microarcsecond),
        (0.25, PixelUnit::GravitationalRadius),
        (1.0, PixelUnit::Degree),
    ] {
        for (centre, width, bright) in [([0.0, 0.0], 12.0, 170.0), ([31.3, -17.7], 5.0, 300.0)] {
            let mut image = painted(160, 1.0, ring(centre, 42.0, width, bright, 0.0));
            image.pixel = scale;
            image.pixel_unit = unit;
            let found = image.ring().unwrap();
            assert_near(found.centre[0] / scale, centre[0], 0.1, "right");
            assert_near(found.centre[1] / scale, centre[1], 0.1, "up");
            assert_near(found.diameter / scale, 42.0, 0.05, "diameter");
            assert_near(found.width / scale, width, 0.05, "width");
            assert_near(found.position_angle, bright, 0.5, "position angle");
            assert_near(found.asymmetry, 0.2, 0.002, "asymmetry");
            assert!(found.central_depression < 0.005);
        }
    }
}

#[test]
fn the_central_depression_is_the_floor_over_the_ring() {
    let found = painted(128, 1.0, ring([0.0; 2], 42.0, 8.0, 90.0, 0.25)).ring().unwrap();
    assert_near(found.central_depression, 0.25 / 1.25, 1e-3, "depression");
}

#[test]
fn blank_pixels_count_as_dark() {
    let light = ring([0.0; 2], 42.0, 8.0, 90.0, 0.0);
    let masked =
        |blank: f64| painted(60, 1.0, |x, y| if x.hypot(y) > 27.0 { blank } else { light(x, y) }).ring().unwrap();
    assert_eq!(masked(f64::NAN), masked(0.0));
}

#[test]
fn what_has_no_ring_is_refused() {
    let blob = |x: f64, y: f64| (-(x * x + y * y / 3.0) / 200.0).exp();
    let images = [
        painted(64, 2.0, blob),
        painted(64, 2.0, |_, _| 0.0),
        painted(64, 2.0, |_, _| f64::NAN),
        painted(64, 2.0, |_, _| 1.0),
        Image::new(1, 1, vec![1.0]).unwrap(),
    ];
    for (index, image) in images.iter().enumerate() {
        assert!(image.ring().is_err_and(|error| error.to_string().contains("no ring")), "{index}: {:?}", image.ring());
    }
}

mod needs_python {
    use gullstrand::picture::Beam;

    use super::*;
    use crate::fits::needs_python::python;
    use crate::support::Sandbox;

    #[test]
    #[ignore = "needs Python with ehtim and astropy"]
    fn rex_finds_the_same_ring() {
        // An oval with a knot, so that no measure is the simple one.
        let oval = ring([3.0, -2.0], 44.0, 6.0, 160.0, 0.0);
        let knot = |x: f64, y: f64| (-((x - 22.0).powi(2) + (y - 8.0).powi(2)) / 30.0).exp();
        let mut image = painted(128, 1.25, |x, y| oval(1.06 * x, y) + knot(x, y)).blurred(&Beam::round(14.0));
        image.frequency = Some(230e9);
        let sandbox = Sandbox::new();
        crate::measure::save(&sandbox, "ring.fits", &image);
        let rex = python(
            &sandbox,
            r#"
import json, ehtim, numpy, scipy.interpolate
from ehtim.features import rex
def interp2d(x, y, z, kind):  # rex calls this, and SciPy 1.14 dropped it
    order = 3 if kind == "cubic" else 1
    spline = scipy.interpolate.RectBivariateSpline(x, y, z.T, kx=order, ky=order)
    return lambda a, b: spline(a, b)[0]
scipy.interpolate.interp2d = interp2d
found = rex.FindProfile(ehtim.image.load_fits("ring.fits"))
found.calc_meanprof_and_stats()
print(json.dumps([found.RingSize1[0], found.RingWidth[0], numpy.degrees(found.RingAngle1[0]), found.RingAsym1[0]]))"#,
        );
        let ours = image.ring().unwrap();
        let measures = [(ours.diameter, 0.2), (ours.width, 0.3), (ours.position_angle, 2.0), (ours.asymmetry, 0.005)];
        for (index, (value, tolerance)) in measures.into_iter().enumerate() {
            assert_near(value, rex[index].as_f64().unwrap(), tolerance, format_args!("measure {index}"));
        }
    }
}

mod needs_shared {
    use super::*;

    #[test]
    #[ignore = "needs ../shared"]
    fn the_crescent_that_ehtim_wrote_is_42_microarcseconds_across() {
        let image = Image::read_fits(crate::support::shared("eht/golden/crescent.fits")).unwrap();
        let found = image.ring().unwrap();
        assert_near(image.sum(), 0.6, 1e-6, "flux");
        // The blob in the north-west draws a few spokes' peaks outwards, and the bright side towards itself.
        assert_near(found.diameter, 42.0, 2.0, "diameter");
        assert_near(found.position_angle, 170.0, 5.0, "position angle");
    }
}

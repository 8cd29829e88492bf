//! The closed forms for C = 0, against the general method.

use gullstrand::geodesic::{FallKind, Kind, Radial};

use super::{constants, from};
use crate::support::assert_near;

#[test]
fn closed_forms_match_the_quadratures() {
    // Each pair is the first and the last radius. Only a path with E > 0 can be outside the horizon.
    let outside = [(18.0, 11.0), (18.0, 2.0), (18.0, 0.3), (18.0, 0.0), (2.0 + 1e-9, 19.0), (2.0, 1.0)];
    let inside = [(1.9, 0.2), (1.5, 0.0)];
    for (kind, energy, family) in [
        (Kind::Null, 1.0, FallKind::Light),
        (Kind::Null, 2.5, FallKind::Light),
        (Kind::Null, -1.0, FallKind::Light),
        (Kind::Timelike, 1.0, FallKind::Rain),
        (Kind::Timelike, 1.0 + 1e-11, FallKind::Hail),
        (Kind::Timelike, 1.004, FallKind::Hail),
        (Kind::Timelike, 30.0, FallKind::Hail),
        (Kind::Timelike, 1.0 - 1e-11, FallKind::Drip),
        (Kind::Timelike, 0.95, FallKind::Drip),
        (Kind::Timelike, 0.0, FallKind::Drip),
        (Kind::Timelike, -0.5, FallKind::Drip),
    ] {
        let constants = constants(-1.7, kind, energy, 0.0, 0.0);
        let fall = constants.fall().unwrap();
        assert_eq!(fall.kind(), family);
        assert_eq!(fall.between(1.0, 1.5), None);
        for &(start, stop) in inside.iter().chain(outside.iter().filter(|_| energy > 0.0)) {
            let radial = if stop > start { Radial::Out } else { Radial::In };
            let closed = fall.between(start, stop).unwrap();
            let general = from(constants, start, radial).at_radius(stop).unwrap();
            let what = format!("{family} of E = {energy} from {start} to {stop}");
            assert_near(general.lambda, closed.lambda, 1e-11, &what);
            assert_near(general.t, closed.t, 1e-10, &what);
            if stop > 0.0 {
                assert_near(general.phi, closed.phi, 1e-11, &what);
                assert_near(fall.radius_after(start, radial, general.lambda).unwrap_or(stop), stop, 1e-11, &what);
            } else {
                assert_eq!([general.phi, closed.phi], [f64::NEG_INFINITY; 2], "{what}");
            }
        }
    }
}

#[test]
fn crash_times_are_the_known_ones() {
    let fall = |energy: f64| constants(0.6, Kind::Timelike, energy, 0.0, 0.0).fall().unwrap();
    // Rain (5.28, 5.29): t = λ = √2 r^(3/2)/3, and φ goes as 2√2 J/(3 r^(3/2)).
    let rain = fall(1.0).between(8.0, 0.0).unwrap();
    assert_near(rain.t, 32.0 / 3.0, 1e-13, "t");
    assert_near(rain.lambda, 32.0 / 3.0, 1e-13, "λ");
    assert_near(fall(1.0).between(8.0, 2.0).unwrap().phi, 0.6 * (1.0 / 3.0 - 1.0 / 24.0), 1e-14, "φ");
    assert_near(fall(1.0).radius_after(8.0, Radial::In, 28.0 / 3.0).unwrap(), 2.0, 1e-13, "r(λ)");
    // A drip from rest follows Newton's cycloid. The second value comes from a direct integration.
    let apex = fall(0.95).apex().unwrap();
    let cycloid = std::f64::consts::PI * (apex / 2.0).powf(1.5);
    assert_near(fall(0.95).between(apex, 0.0).unwrap().lambda, cycloid, 1e-6, "λ from rest");
    assert_near(fall(0.95).between(18.0, 0.0).unwrap().t, 58.911749, 1e-6, "t from beyond the arcsine's branch");
}

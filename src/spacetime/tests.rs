//! Holds every spacetime to what it says of itself.

use super::shadow::critical_radius;
use super::*;

/// Each family at spins over all its range.
fn spacetimes() -> impl Iterator<Item = Spacetime> {
    let shares = [-1.0, -0.02, 0.0, 0.001, 0.005, 0.5, 0.9, 1.0];
    SpacetimeKind::ALL
        .iter()
        .flat_map(move |&kind| shares.map(|share| Spacetime { kind, spin: share * kind.max_spin() }))
}

#[test]
fn a_claimed_weak_field_has_no_dip() {
    fn check<M: Metric>(metric: M, limit: f64) {
        for impact in [0.1, 1.0, 4.0, 10.0, 100.0] {
            for ell in [-1.0, -0.5, 0.0, 0.3, 1.0].map(|share| share * impact) {
                let carter = impact * impact - ell * ell + (ell - metric.kerr_a()).powi(2);
                let coefficients = metric.radial_coefficients(1.0, ell, carter);
                let mut least = -coefficients[0];
                for u in (1..=100).map(|k| limit * f64::from(k) / 100.0) {
                    let pull = -M::radial_acceleration(&coefficients, u) / u;
                    least = least.min(pull);
                    // A ray that is not pulled outwards at u = 0 is never taken to escape.
                    assert!(coefficients[0] >= 0.0 || least == pull.min(-coefficients[0]), "L = {ell}, u = {u}");
                }
            }
        }
    }
    for spacetime in spacetimes() {
        if let Some(limit) = spacetime.kind.traits().shortcuts.weak_field_u {
            with_metric!(spacetime, metric => check(metric, limit));
        }
    }
}

#[test]
fn a_claimed_single_photon_orbit_is_the_one_that_a_scan_finds() {
    for spacetime in spacetimes().filter(|spacetime| spacetime.kind.traits().shortcuts.single_photon_orbit) {
        for (sin_i, cos_chi) in [(0.0, 1.0), (0.5, -0.7), (0.9, 0.2), (1.0, 1.0), (1.0, -1.0)] {
            let [direct, scanned] = [true, false]
                .map(|single| with_metric!(spacetime, metric => critical_radius(metric, sin_i, cos_chi, single)));
            assert!((direct / scanned - 1.0).abs() < 1e-6, "{spacetime:?}: {direct} and {scanned}");
        }
    }
}

#[test]
fn a_spacetime_names_itself_and_its_spin() {
    let legend = |kind: SpacetimeKind| format!("{}, {}", kind.title(), Spacetime { kind, spin: 0.9 }.spin_label());
    assert_eq!(legend(SpacetimeKind::Pglt), "mimic, J = 0.9");
    assert_eq!(legend(SpacetimeKind::Kerr), "Kerr, a = 0.9");
}

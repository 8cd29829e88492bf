//! Holds every closed form to the properties that the kernel relies on.

use super::*;

/// Each closed form at spins over all its range.
fn closed_forms() -> impl Iterator<Item = AnyMetric> {
    let shares = [-1.0, -0.02, 0.0, 0.001, 0.005, 0.5, 0.9, 1.0];
    let spacetimes = SpacetimeKind::ALL
        .iter()
        .flat_map(move |&kind| shares.map(|share| Spacetime { kind, spin: share * kind.max_spin() }));
    spacetimes.filter_map(|spacetime| spacetime.closed_form())
}

#[test]
fn the_least_pull_is_a_lower_bound_in_the_weak_field() {
    fn check<M: Metric>(metric: M) {
        for impact in [0.1, 1.0, 4.0, 10.0, 100.0] {
            for ell in [-1.0, -0.5, 0.0, 0.3, 1.0].map(|share| share * impact) {
                let carter = impact * impact - ell * ell + (ell - metric.kerr_a()).powi(2);
                let coefficients = metric.radial_coefficients(1.0, ell, carter);
                let mut least = -coefficients[0];
                for u in (1..=100).map(|k| metric.weak_field_depth() * f64::from(k) / 100.0) {
                    least = least.min(-M::pull(&metric.force_at(&coefficients, u), u) / u);
                    // A ray that is not pulled outwards at u = 0 is never taken to escape.
                    assert!(
                        coefficients[0] >= 0.0 || least == metric.least_pull(&coefficients, u),
                        "L = {ell}, u = {u}"
                    );
                }
            }
        }
    }
    closed_forms().for_each(|any| with_metric!(any, metric => check(metric)));
}

#[test]
fn no_ray_turns_within_the_edge() {
    fn check(metric: impl Metric, sin_i: f64, cos_chi: f64) {
        let impact = light_rings::light_ring(metric, sin_i, cos_chi).unwrap().impact * (1.0 - 1e-6);
        let ell = (metric.kerr_a() * sin_i - impact * cos_chi) * sin_i;
        for shell in (0..512).map(|k| metric.shell_at(metric.inner_end().depth * f64::from(k) / 512.0)) {
            assert!(metric.local_energy(shell, 1.0, ell) > impact * shell.u * shell.f.sqrt(), "{sin_i}, {cos_chi}");
        }
    }
    for any in closed_forms() {
        for (sin_i, cos_chi) in [(0.0, 1.0), (0.5, -0.7), (0.9, 0.2), (1.0, 1.0), (1.0, -1.0)] {
            with_metric!(any, metric => check(metric, sin_i, cos_chi));
        }
    }
}

#[test]
fn a_spacetime_names_itself_and_its_spin() {
    let legend = |kind: SpacetimeKind| format!("{}, {}", kind.title(), Spacetime { kind, spin: 0.9 }.spin_label());
    assert_eq!(legend(SpacetimeKind::Pglt), "mimic, J = 0.9");
    assert_eq!(legend(SpacetimeKind::Kerr), "Kerr, a = 0.9");
}

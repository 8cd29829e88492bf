//! The metric and the Killing tensor.

use std::array::from_fn;

use gullstrand::geodesic::{Geodesic, Geometry, Kind, Polar, Radial, Start, Tensor};

use crate::support::assert_near;

/// Each is a spin, a radius and θ: outside, on and inside the horizon, and far away.
const POINTS: [(f64, f64, f64); 4] = [(0.9, 7.0, 1.0), (-5.0, 2.0, 2.5), (3.0, 1.1, 0.3), (0.0, 30.0, 1.6)];

/// The matrix product.
fn times(a: Tensor, b: Tensor) -> Tensor {
    from_fn(|i| from_fn(|j| (0..4).map(|k| a[i][k] * b[k][j]).sum()))
}

/// Every pair of indices of a tensor.
fn pairs() -> impl Iterator<Item = (usize, usize)> {
    (0..16).map(|n| (n / 4, n % 4))
}

#[test]
fn the_raised_tensors_match_the_lowered() {
    for (spin, r, theta) in POINTS {
        let geometry = Geometry::new(spin).unwrap();
        let g = geometry.metric(r, theta);
        let unit = times(g, geometry.inverse_metric(r, theta));
        let lowered = times(times(g, geometry.raised_killing_tensor(theta)), g);
        for (a, b) in pairs() {
            assert_near(unit[a][b], f64::from(a == b), 1e-13, "g g⁻¹");
            assert_near(lowered[a][b], geometry.killing_tensor(r, theta)[a][b], 1e-14 * r.powi(4).max(100.0), "K");
        }
        assert_near(geometry.metric(geometry.ergosurface(theta), theta)[0][0], 0.0, 1e-14, "g_tt on the ergosurface");
    }
}

#[test]
fn the_killing_equation_holds() {
    for (spin, r, theta) in POINTS {
        let geometry = Geometry::new(spin).unwrap();
        // The derivative by each coordinate, as a central difference. Only r and θ change anything.
        let gradient = |field: fn(Geometry, f64, f64) -> Tensor| -> [Tensor; 4] {
            const H: f64 = 1e-5;
            from_fn(|c| {
                let [up, down] =
                    [H, -H].map(|h| field(geometry, r + h * f64::from(c == 1), theta + h * f64::from(c == 2)));
                from_fn(|a| from_fn(|b| (up[a][b] - down[a][b]) / (2.0 * H)))
            })
        };
        let dg = gradient(Geometry::metric);
        let dk = gradient(Geometry::killing_tensor);
        let mixed = times(geometry.killing_tensor(r, theta), geometry.inverse_metric(r, theta));
        // This is K_ad Γ^d_bc.
        let turn = |a: usize, b: usize, c: usize| -> f64 {
            (0..4).map(|d| 0.5 * mixed[a][d] * (dg[b][d][c] + dg[c][d][b] - dg[d][b][c])).sum()
        };
        // This is the covariant derivative ∇_c K_ab.
        let nabla = |c: usize, a: usize, b: usize| dk[c][a][b] - turn(a, b, c) - turn(b, a, c);
        assert!(nabla(1, 2, 2).abs() > 1.0, "K is not covariantly constant");
        for ((a, b), c) in pairs().flat_map(|pair| (0..4).map(move |c| (pair, c))) {
            let symmetrised = nabla(c, a, b) + nabla(a, b, c) + nabla(b, c, a);
            assert_near(symmetrised, 0.0, 1e-8 * r.powi(3).max(100.0), format_args!("∇({c} K {a} {b})"));
        }
    }
}

/// In the static chart the difference from Kerr's Boyer–Lindquist metric is of second order in a/r.
#[test]
fn the_metric_tends_to_kerrs() {
    let gap = |a: f64, r: f64| {
        let theta = 1.0f64;
        let v = (2.0 / r).sqrt();
        let f = 1.0 - 2.0 / r;
        // The paper's t and φ differ from the static chart's by functions of r, whose slopes are v/f and ωv/f.
        let mut jacobian: Tensor = from_fn(|i| from_fn(|j| f64::from(i == j)));
        jacobian[0][1] = v / f;
        jacobian[3][1] = 2.0 * a / r.powi(3) * v / f;
        let transposed = from_fn(|i| from_fn(|j| jacobian[j][i]));
        let ours = times(times(transposed, Geometry::new(a).unwrap().metric(r, theta)), jacobian);
        let sin2 = theta.sin().powi(2);
        let sigma = r * r + (a * theta.cos()).powi(2);
        let cross = -2.0 * a * r * sin2 / sigma;
        let kerr = [
            [2.0 * r / sigma - 1.0, 0.0, 0.0, cross],
            [0.0, sigma / (r * r - 2.0 * r + a * a), 0.0, 0.0],
            [0.0, 0.0, sigma, 0.0],
            [cross, 0.0, 0.0, (r * r + a * a - a * cross) * sin2],
        ];
        // Angles are turned into lengths, so that all components compare.
        let unit = [1.0, 1.0, r, r];
        pairs().map(|(i, j)| (ours[i][j] - kerr[i][j]).abs() / (unit[i] * unit[j])).fold(0.0, f64::max)
    };
    for (a, r) in [(0.01, 5.0), (1e-4, 5.0), (0.9, 100.0), (0.9, 1e4)] {
        assert!(gap(a, r) < 3.0 * (a / r).powi(2), "{a} at {r}: {}", gap(a, r));
    }
}

#[test]
fn constants_give_a_velocity_that_gives_them_back() {
    for (kind, r, energy) in [(Kind::Timelike, 9.0, 1.1), (Kind::Null, 9.0, 1.0), (Kind::Timelike, 1.0, -3.0)] {
        let given = super::constants(1.5, kind, energy, -2.0, 11.0);
        let mut start = Start::new(r, 1.2);
        start.radial = if r > 2.0 { Radial::Out } else { Radial::In };
        start.polar = Polar::South;
        let u = Geodesic::new(given, start).unwrap().start().velocity;
        assert_eq!(Start::along(r, 1.2, u), start);

        let g = given.geometry().metric(r, 1.2);
        let k = given.geometry().killing_tensor(r, 1.2);
        let lowered = |a: usize| (0..4).map(|b| g[a][b] * u[b]).sum::<f64>();
        let square = |tensor: Tensor| pairs().map(|(a, b)| tensor[a][b] * u[a] * u[b]).sum::<f64>();
        let back = given.geometry().constants(r, 1.2, u).unwrap();
        assert_eq!(back.kind(), kind);
        assert_near(square(g), kind.epsilon(), 1e-11, "ε");
        for (name, want, contracted, found) in [
            ("E", energy, -lowered(0), back.energy()),
            ("L", -2.0, lowered(3), back.angular_momentum()),
            ("C", 11.0, square(k), back.carter()),
        ] {
            assert_near(contracted, want, 1e-11, name);
            assert_near(found, want, 1e-11, name);
        }
    }
}

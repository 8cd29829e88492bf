//! The functions that carry and make polarised light.

use super::{Case, FORMULA, Group, MAGNIFIED};
use crate::kernel::polarisation::{self, Local, Photon};
use crate::kernel::twins::inputs::Input;
use crate::kernel::twins::numbers::Numbers;
use crate::kernel::{magnetic, polar};
use crate::lanes::{Mask, Real};
use crate::spacetime::Metric;

pub(super) fn all<M: Metric>() -> Vec<Case<M>> {
    cases! { |k, input: Input { a, b, c, u, h, ray, .. }|
        Polarised {
            turning_slope, MAGNIFIED: "put(turning_slope(u));" => k.metric.turning_slope(u);
            climb, FORMULA: "put(climb(&ray, h));" => polar::climb(k.metric, &ray, h);
            handedness, FORMULA: "put(handedness(&ray));" => polarisation::handedness(k, &ray);
            twist_rate, MAGNIFIED: "put(twist_rate(u, a, b, c - 0.5));" => polarisation::twist_rate(k, u, a, b, c - 0.5);
            photon_at, MAGNIFIED: "let p = photon_at(&ray, shell_at(0.7 * u), a, b, c - 0.5);
                                   put3(vec3f(p.energy, p.outward, p.sideways)); put2(p.bearing);" => {
                let photon = polarisation::photon_at(k, &ray, k.metric.shell_at(u * 0.7), a, b, c - 0.5);
                ([photon.energy, photon.outward, photon.sideways], photon.bearing)
            };
            from_hoverer, FORMULA: "put_local(from_hoverer(shell_at(0.7 * u), a, Local(2.0 + a, b, c, h)));" => {
                let vector = Local { time: a + 2.0, outward: b, azimuthal: c, northward: h };
                polarisation::from_hoverer(k, k.metric.shell_at(u * 0.7), a, vector)
            };
            seen_field, FORMULA: "let met = seen_field(Photon(2.0 + a, b, c, vec2f(a, -b)), Local(2.0 + c, a, u, b), Local(h, c, b, a));
                                  put2(met.across); put(met.along); put(met.frequency);" => {
                let met = polarisation::seen_field(
                    Photon { energy: a + 2.0, outward: b, sideways: c, bearing: [a, -b] },
                    Local { time: c + 2.0, outward: a, azimuthal: u, northward: b },
                    Local { time: h, outward: c, azimuthal: b, northward: a },
                );
                (met.across, [met.along, met.frequency])
            };
            electric_direction, FORMULA: "put2(electric_direction(vec2f(a - 0.5, b), 9.0 * c, sign(u - 0.2)));"
                => polarisation::electric_direction([a - 0.5, b], c * 9.0, u.flag(u.greater(0.2)).fma(2.0, -1.0));
            gas_velocity, MAGNIFIED: "put_local(gas_velocity(shell_at(0.9 * a * scene.inner_depth + 0.01)));"
                => magnetic::gas_velocity(k, k.metric.shell_at(a * (0.9 * k.scene.inner_depth) + 0.01));
            magnetised, MAGNIFIED: "if is_open(&ray) { let light = magnetised(&ray, shell_at(ray.depth));
                                                       put(light.weight); put2(light.direction); }" => {
                let light = magnetic::magnetised(k, &ray, k.metric.shell_at(ray.depth));
                ray.is_open(k).any().then_some((light.weight, light.direction))
            };
        }
    }
}

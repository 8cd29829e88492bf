//! The functions that march through a plasma, and those of its light.

use super::{Case, FORMULA, Group, MAGNIFIED, yes};
use crate::kernel::context::Kernel;
use crate::kernel::electrons::{Electrons, Pace, Place, Plasma};
use crate::kernel::gathered::nothing_gathered;
use crate::kernel::polarisation::{Local, Photon};
use crate::kernel::polarised_transfer::{self as transfer, Jones, Slab};
use crate::kernel::stepper::{Phase, quintic};
use crate::kernel::twins::Lanes;
use crate::kernel::twins::inputs::Input;
use crate::kernel::twins::numbers::{Numbers, lanes};
use crate::kernel::{plasma, synchrotron};
use crate::lanes::{Mask, Real};
use crate::source::Source;
use crate::spacetime::Metric;

fn plasma_of<'a, M>(kernel: &Kernel<'a, M>) -> &'a impl Plasma {
    let Source::Plasma(plasma) = &kernel.program.source else { panic!("the source is no plasma") };
    plasma
}

/// The WGSL has this as `Jones(vec4f(a, b, c, u), vec4f(-b, c, a, h))`.
fn some_jones(Input { a, b, c, u, h, .. }: Input) -> Jones<Lanes> {
    [[[a, b], [c, u]], [[-b, c], [a, h]]]
}

/// The WGSL has this as `Slab(3.0 * a, a * vec3f(b, -c, u), 9.0 * vec3f(c - 0.5, h, b) * b)`.
fn some_slab(Input { a, b, c, u, h, .. }: Input) -> Slab<Lanes> {
    Slab {
        depth: a * 3.0,
        absorption: [b, -c, u].map(|part| a * part),
        faraday: [c - 0.5, h, b].map(|part| part * b * 9.0),
    }
}

/// The WGSL has these as `Electrons(true, 9.0 + a, 4.0 * b, 3.0 * c - 8.0, Local(1.0, 0.0, 0.0, 0.0), Local(0.0, a, b, c))`.
fn some_electrons(Input { a, b, c, .. }: Input) -> Electrons<Lanes> {
    let zero = lanes(0.0);
    Electrons {
        present: yes(),
        log_density: a + 9.0,
        log_temperature: b * 4.0,
        log_field: c * 3.0 - 8.0,
        velocity: Local { time: lanes(1.0), outward: zero, azimuthal: zero, northward: zero },
        field: Local { time: zero, outward: a, azimuthal: b, northward: c },
    }
}

pub(super) fn all<M: Metric>() -> Vec<Case<M>> {
    cases! { |k, input: Input { a, b, c, u, h, ray, .. }|
        Plasma {
            resolving_step, FORMULA: "put(resolving_step(Pace(a, b, c, u)));"
                => plasma_of(k).resolving_step(k, Pace { radial_time: a, turning_time: b, height: c, climbing_time: u });
            electrons_at, MAGNIFIED: "let e = electrons_at(Place(shell_at(0.05 + 0.4 * a), 1.6 * b - 0.8, 20.0 * c - 10.0));
                                      if e.present { put3(vec3f(e.log_density, e.log_temperature, e.log_field));
                                                     put_local(e.velocity); put(e.field.azimuthal); }" => {
                let shell = k.metric.shell_at(a * 0.4 + 0.05);
                let e = plasma_of(k).electrons_at(k, &Place { is_real: yes(), shell, z: b * 1.6 - 0.8, azimuth: c * 20.0 - 10.0 });
                e.present.any().then_some(([e.log_density, e.log_temperature, e.log_field], (e.velocity, e.field.azimuthal)))
            };
            station, FORMULA: "let at = station(&ray); put(at.depth.y); put(at.depth.v); put3(at.n); put(at.climb);" => {
                let at = plasma::station(k, &ray);
                (at.depth, (at.n, at.climb))
            };
            plasma_step, FORMULA: "put(plasma_step(&ray, station(&ray)));"
                => plasma::plasma_step(k, plasma_of(k), &ray, &plasma::station(k, &ray));
            reaching, FORMULA: "put(reaching(quintic(Phase(a, 0.5), Phase(0.6, 0.2), c, u, 1.0), vec2f(a, a + 0.6), a + 0.6 * b));" => {
                let curve = quintic(Phase { y: a, v: lanes(0.5) }, Phase { y: lanes(0.6), v: lanes(0.2) }, c, u, lanes(1.0));
                plasma::reaching(&curve, [a, a + 0.6], a + b * 0.6)
            };
            bessel_ratio, FORMULA: "put(bessel_ratio(30.0 * a * b + 0.1));" => synchrotron::bessel_ratio(a * b * 30.0 + 0.1);
            conversion_factor, MAGNIFIED: "put(conversion_factor(200.0 * a, ln(200.0 * a)));"
                => synchrotron::conversion_factor(a * 200.0, (a * 200.0).ln());
            synchrotron, MAGNIFIED: "let e = Electrons(true, 9.0 + a, 4.0 * b, 3.0 * c - 8.0, Local(), Local());
                                     let f = synchrotron(e, Meeting(0.5 + u, 0.6, -0.8), 1e-9, true);
                                     put3(vec3f(f.source, f.absorption, f.linear)); put3(vec3f(f.circular, f.conversion, f.rotation));" => {
                let meeting = synchrotron::Meeting { redshift: u + 0.5, sin: lanes(0.6), cos: lanes(-0.8) };
                let f = synchrotron::synchrotron(&some_electrons(input), meeting, 1e-9, true);
                [f.source, f.absorption, f.linear, f.circular, f.conversion, f.rotation]
            };
            times, FORMULA: "put2(times(vec2f(a, b), vec2f(c, u)));" => transfer::times([a, b], [c, u]);
            row_times, FORMULA: "put2(row_times(vec4f(a, b, c, u), vec2f(c, h), vec2f(b, a)));" => transfer::row_times([[a, b], [c, u]], [c, h], [b, a]);
            conjugate, FORMULA: "put2(conjugate(vec2f(a, b)));" => transfer::conjugate([a, b]);
            passage, MAGNIFIED: "let p = passage(Slab(3.0 * a, a * vec3f(b, -c, u), 9.0 * vec3f(c - 0.5, h, b) * b));
                                 put4(p.jones.top); put4(p.jones.bottom); put4(p.emitted);" => {
                let passed = transfer::passage(&some_slab(input));
                (passed.jones, passed.emitted)
            };
            seen_through, FORMULA: "put4(seen_through(Jones(vec4f(a, b, c, u), vec4f(-b, c, a, h)), vec4f(2.0, c, a, b)));"
                => transfer::seen_through(&some_jones(input), [lanes(2.0), c, a, b]);
            pass_slab, MAGNIFIED: "var ahead = Jones(vec4f(a, b, c, u), vec4f(-b, c, a, h));
                                   let p = pass_slab(&ahead, Slab(3.0 * a, a * vec3f(b, -c, u), 9.0 * vec3f(c - 0.5, h, b) * b));
                                   put4(p.light); put(p.through); put4(ahead.top); put4(ahead.bottom);" => {
                let mut ahead = some_jones(input);
                (transfer::pass_slab(&mut ahead, &some_slab(input)), ahead)
            };
            add_sample, MAGNIFIED: "var sums = nothing_gathered(); var ahead = Jones(vec4f(a, b, c, u), vec4f(-b, c, a, h));
                                    let e = Electrons(true, 9.0 + a, 4.0 * b, 3.0 * c - 8.0, Local(1.0, 0.0, 0.0, 0.0), Local(0.0, a, b, c));
                                    add_sample(&sums, &ahead, Sample(e, Photon(1.0, 0.6, 0.8, vec2f(0.0, 1.0)), 1.1, 3.0, 0.01, u, 1.0, c < 0.9));
                                    put_gathered(sums);" => {
                let mut sums = nothing_gathered(a);
                let photon = Photon { energy: lanes(1.0), outward: lanes(0.6), sideways: lanes(0.8), bearing: [0.0, 1.0].map(lanes) };
                let [root_sigma, radius, width, handedness] = [1.1, 3.0, 0.01, 1.0].map(lanes);
                let sample = plasma::Sample { electrons: some_electrons(input), photon, root_sigma, radius, width, twist: u, handedness, kept: c.less(0.9) };
                plasma::add_sample(k.variant.output, k.scene.quantum, &mut sums, &mut some_jones(input), &sample);
                sums
            };
        }
    }
}

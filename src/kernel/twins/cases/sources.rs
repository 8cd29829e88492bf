//! The functions of sources, and those that gather their light.

use super::{Case, FORMULA, Group, MAGNIFIED, yes};
use crate::kernel::context::Kernel;
use crate::kernel::gathered::Gathered;
use crate::kernel::medium::{Gas, Medium, Point};
use crate::kernel::stepper::Phase;
use crate::kernel::surface::{Emission, Surface};
use crate::kernel::tally::Tally;
use crate::kernel::turbulence::{Blend, Parcel};
use crate::kernel::twins::Lanes;
use crate::kernel::twins::inputs::Input;
use crate::kernel::twins::numbers::{Numbers, lanes};
use crate::kernel::{
    gas, gathered, march, medium, shade, source, stepper, surface, track, transfer, turbulence, window,
};
use crate::lanes::{Mask, Real};
use crate::source::{AnySurface, Source};
use crate::spacetime::Metric;

/// The WGSL has this as `Gathered(a, vec3f(), vec3f(b), c, f32(a < 0.5), b, false)`.
fn some_sums(Input { a, b, c, .. }: Input) -> Gathered<Lanes> {
    Gathered {
        intensity: a,
        polarised: [lanes(0.0); 3],
        color: [b; 3],
        weighted: c,
        weight: a.flag(a.less(0.5)),
        transmission: b,
        unfinished: !yes(),
    }
}

fn sums(blend: Blend<Lanes>) -> [Lanes; 3] {
    [blend.value, blend.squares, blend.fourths]
}

fn surface_of<'a, M>(kernel: &Kernel<'a, M>) -> &'a AnySurface {
    let Source::Surface(surface) = &kernel.program.source else { panic!("the source is no surface") };
    surface
}

fn medium_of<'a, M>(kernel: &Kernel<'a, M>) -> &'a impl Medium {
    let Source::Volume(volume) = &kernel.program.source else { panic!("the source is no volume") };
    volume
}

pub(super) fn all<M: Metric>() -> Vec<Case<M>> {
    cases! { |k, input: Input { a, b, c, u, h, point, mut fresh, mut ray, .. }|
        Light {
            gas_light, MAGNIFIED: "put_gathered(gas_light(&fresh));" => source::gas_light(k, &mut fresh);
            shade, MAGNIFIED: "var all = shade(point); for (var at = 0u; at < CHANNELS; at++) { put(all[at]); }
                               put(tally.unfinished);" => {
                let mut tally = Tally::new(lanes(0.0));
                let channels = shade(k, point[0], point[1], &mut tally);
                (channels[..k.variant.output.width()].to_vec(), tally.unfinished)
            };
        }
        Surface {
            covers, FORMULA: "put_flag(covers(shell_at(u)));" => surface_of(k).covers(k, k.metric.shell_at(u)).any();
            emission, MAGNIFIED: "if covers(shell_at(ray.depth)) & (ray.depth > 0.0) {
                                      let e = emission(&ray, shell_at(ray.depth));
                                      if e.present { put3(vec3f(e.intensity, e.redshift, e.temperature)); }
                                  }" => {
                let shell = k.metric.shell_at(ray.depth);
                let hit = surface_of(k).covers(k, shell) & ray.depth.greater(0.0);
                let emitted = surface_of(k).emission(k, &ray, shell, hit);
                emitted.present.any().then_some([emitted.intensity, emitted.redshift, emitted.temperature])
            };
            gather, FORMULA: "var sums = Gathered(a, vec3f(), vec3f(b), c, f32(a < 0.5), b, false);
                              gather(&sums, Emission(b < 0.8, c, a, 9e3 * b), u, floor(3.0 * c));
                              put_gathered(sums);" => {
                let mut sums = some_sums(input);
                let emitted = Emission { present: b.less(0.8), intensity: c, redshift: a, temperature: b * 9e3 };
                surface::gather(k, &mut sums, &emitted, u, (c * 3.0).floor().lane(0));
                sums
            };
        }
        Stirred {
            opacity, FORMULA: "put(opacity(0.02 + 0.2 * a));" => surface::opacity(k, a * 0.2 + 0.02);
            fixed_angular_velocity, FORMULA: "put(fixed_angular_velocity(shell_at(0.4 * a), 0.7));"
                => gas::fixed_angular_velocity(k, k.metric.shell_at(a * 0.4), 0.7);
            blend, FORMULA: "put3(blend(vec3f(a, b, u), vec3f(u, a, b), c));" => {
                let from = Blend { value: a, squares: b, fourths: u };
                sums(turbulence::blend(from, Blend { value: u, squares: a, fourths: b }, c))
            };
            eddy_ring, MAGNIFIED: "put3(eddy_ring(floor(1e6 * a), 7u, 5.0 * b - 2.0, 12.0));"
                => sums(turbulence::eddy_ring((a * 1e6).floor(), 7, b * 5.0 - 2.0, 12.0));
            eddy_row, MAGNIFIED: "put3(eddy_row(floor(60.0 * a), 2.0, 7u, Parcel(b, -40.0 * c, 0.1 * u)));" => {
                let parcel = Parcel { turns: b, beats: c * -40.0, speed: u * 0.1 };
                sums(turbulence::eddy_row(k, (a * 60.0).floor(), 2.0, 7, parcel))
            };
            footprint, MAGNIFIED: "put(footprint(&ray, u + 0.01));" => turbulence::footprint(k, &ray, u + 0.01);
            turbulence, MAGNIFIED: "put(turbulence(&ray, 0.3 * a + 0.02, 0.05 * b));"
                => turbulence::turbulence(k, &ray, a * 0.3 + 0.02, b * 0.05, yes());
        }
        Volume {
            resolving_step, FORMULA: "put(resolving_step(&ray)); put(resolving_step(&fresh));"
                => [medium_of(k).resolving_step(k, &ray), medium_of(k).resolving_step(k, &fresh)];
            gas_at, MAGNIFIED: "let gas = gas_at(&ray, Point(shell_at(u), min(2.1 * a - 1.0, 1.0), h));
                                let values = vec3f(gas.emission, gas.depth_per_intensity, gas.redshift_squared);
                                if gas.present { put3(values); }" => {
                let gas = medium_of(k).gas_at(k, &ray, Point { shell: k.metric.shell_at(u), z: (a * 2.1 - 1.0).min(1.0), elapsed: h });
                gas.present.any().then_some([gas.emission, gas.depth_per_intensity, gas.redshift_squared])
            };
            locate, MAGNIFIED: "update_heading(&ray);
                                let at = locate(&ray, Point(shell_at(u), a, h)); put3(at.direction); put(at.time);" => {
                track::update_heading(k, &mut ray, yes());
                let at = medium::locate(k, &ray, Point { shell: k.metric.shell_at(u), z: a, elapsed: h });
                (at.direction, at.time)
            };
            escaping_share, FORMULA: "put(escaping_share(a * a, bounded_exp(-a * a)));
                                      put(escaping_share(1e20 * b, 0.0));" => [
                gathered::escaping_share(a * a, (-a * a).exp()),
                gathered::escaping_share(b * 1e20, lanes(0.0)),
            ];
            add_slab, FORMULA: "var sums = Gathered(a, vec3f(), vec3f(b), c, f32(a < 0.5), b, false);
                                add_slab(&sums, Gas(b < 0.8, c, 5.0 * a, b), u, a - 0.1, c < 0.8);
                                put_gathered(sums);" => {
                let mut sums = some_sums(input);
                let gas = Gas { present: b.less(0.8), emission: c, depth_per_intensity: a * 5.0, redshift_squared: b };
                transfer::add_slab(k, &mut sums, &gas, u, a - 0.1, c.less(0.8));
                sums
            };
            kept_window, FORMULA: "let window = kept_window(&fresh); put(window.opens); put(window.closes);" => {
                let window = window::kept_window(k, &fresh);
                [window.opens, window.closes]
            };
            next_stretch, FORMULA: "let next = next_stretch(Window(0.5 * a, 0.5 + b), 1.5 * c); put(next.length); put_flag(next.kept);" => {
                let (length, kept) = window::next_stretch(&window::Window { opens: a * 0.5, closes: b + 0.5 }, c * 1.5);
                (length, kept.any())
            };
            next_step, FORMULA: "let next = next_step(&ray, a); put(next.h); put_flag(next.last);" => {
                let next = march::next_step(k, &ray, a);
                (next.h, next.last.any())
            };
            meets_end, FORMULA: "let radial = quintic(Phase(0.3 * a, 0.5), Phase(0.6 + 0.1 * b, 0.2), c, u, 1.0);
                                 put(meets_end(radial));" => {
                let start = Phase { y: a * 0.3, v: lanes(0.5) };
                let moved = Phase { y: b * 0.1 + 0.6, v: lanes(0.2) };
                march::meets_end(k, &stepper::quintic(start, moved, c, u, lanes(1.0)), a)
            };
            catch_up, MAGNIFIED: "update_heading(&ray); var ahead = ray; radial_step(&ahead, acting, h);
                                  ahead.tau += h; catch_up(&ray, &ahead); put_ray(ray);" => {
                track::update_heading(k, &mut ray, yes());
                let mut ahead = ray;
                ahead.radial_step::<M>(&ray.force(k), h);
                ahead.tau = ahead.tau + h;
                march::catch_up(k, &mut ray, &ahead);
                ray
            };
        }
    }
}

//! The functions of spacetimes, and those that follow a ray.

use super::{Case, FORMULA, Group, MAGNIFIED, yes};
use crate::kernel::stepper::Phase;
use crate::kernel::tally::Tally;
use crate::kernel::twins::inputs::Input;
use crate::kernel::twins::numbers::{Numbers, lanes};
use crate::kernel::{camera, gas, polar, ray, record, sky, stepper, track};
use crate::lanes::{Mask, Real};
use crate::spacetime::{Metric, OrbitConstants};

pub(super) fn all<M: Metric>() -> Vec<Case<M>> {
    cases! { |k, input: Input { a, b, c, u, h, point, mut fresh, mut ray, .. }|
        Rays {
            kerr_a, FORMULA: "put(kerr_a());" => k.metric.kerr_a();
            shell_at, FORMULA: "let s = shell_at(u); put(s.depth); put4(vec4f(s.u, s.f, s.weight, s.drag));" => {
                let shell = k.metric.shell_at(u);
                [shell.depth, shell.u, shell.f, shell.weight, shell.drag]
            };
            tortoise_radius, FORMULA: "put(tortoise_radius(u));" => k.metric.tortoise_radius(u);
            drag_integral, FORMULA: "put(drag_integral(u));" => k.metric.drag_integral(u);
            orbit, FORMULA: "let o = orbit(shell_at(a * scene.orbit_depth)); put(o.angular_velocity); put(o.slip);" => {
                let orbit = k.metric.orbit(k.metric.shell_at(a * k.scene.orbit_depth));
                [orbit.angular_velocity, orbit.slip]
            };
            radial_coefficients, FORMULA: "put3(radial_coefficients(a, b - 0.5, c));"
                => k.metric.radial_coefficients(a, b - 0.5, c);
            force_at, FORMULA: "put(pull(force_at(ray.coefficients, u), u));"
                => M::pull(&k.metric.force_at(&ray.coefficients, u), u);
            force, FORMULA: "put(pull(force(&ray), ray.depth));" => M::pull(&ray.force(k), ray.depth);
            pull, FORMULA: "put(pull(acting, 0.99 * ray.depth));" => M::pull(&ray.force(k), ray.depth * 0.99);
            renew_force, FORMULA: "renew_force(&acting, ray.coefficients, u); put(pull(acting, u));" => {
                let mut force = ray.force(k);
                k.metric.renew_force(&mut force, &ray.coefficients, u);
                M::pull(&force, u)
            };
            longest_step, FORMULA: "put(longest_step(acting, ray.depth, b - 0.5, 9.0 * c, 0.3));"
                => M::longest_step(&ray.force(k), ray.depth, b - 0.5, c * 9.0, 0.3);
            least_pull, FORMULA: "put(least_pull(ray.coefficients, 0.2 * a));"
                => k.metric.least_pull(&ray.coefficients, a * 0.2);
            local_energy, FORMULA: "put(local_energy(shell_at(u), ray.energy, ray.ell));"
                => k.metric.local_energy(k.metric.shell_at(u), ray.energy, ray.ell);
            clock_rate, FORMULA: "let s = shell_at(a * scene.orbit_depth); put(clock_rate(s, orbit(s)));" => {
                let shell = k.metric.shell_at(a * k.scene.orbit_depth);
                k.metric.clock_rate(shell, k.metric.orbit(shell))
            };
            zamo, FORMULA: "let z = zamo(shell_at(u), a); put4(vec4f(z.lapse_squared, z.omega, z.sigma, z.bulge));" => {
                let zamo = k.metric.zamo(k.metric.shell_at(u), a);
                [zamo.lapse_squared, zamo.omega, zamo.sigma, zamo.bulge]
            };
            radial_speed_squared, FORMULA: "put(radial_speed_squared(shell_at(u), a, b));" => {
                let gas = OrbitConstants { energy: a.lane(0), ell: b.lane(0) };
                k.metric.radial_speed_squared(k.metric.shell_at(u), gas)
            };

            acceleration, FORMULA: "put4(acceleration(&ray, acting, vec4f(a, b, c, ray.depth)));"
                => (
                    polar::direction_acceleration(k.metric, &ray, [a, b, c]),
                    M::pull(&ray.force(k), ray.depth),
                );
            nystrom, FORMULA: "let moved = nystrom(&ray, acting, h); put3(moved.y.xyz); put3(moved.v.xyz);" => {
                let start = Phase { y: ray.n, v: ray.dn };
                let moved = stepper::nystrom(start, h, |n| polar::direction_acceleration(k.metric, &ray, n));
                [moved.y, moved.v]
            };
            escaped, FORMULA: "ray.depth = u - 0.1; put_flag(escaped(&ray));" => { ray.depth = u - 0.1; ray.escaped().any() };
            captured, FORMULA: "ray.depth = 2.0 * u; put_flag(captured(&ray));"
                => { ray.depth = u * 2.0; ray.captured(k).any() };
            is_open, FORMULA: "ray.depth = 2.0 * u - 0.2; put_flag(is_open(&ray));"
                => { ray.depth = u * 2.0 - 0.2; ray.is_open(k).any() };
            flying, FORMULA: "ray.steps = 2.0 * a * scene.max_steps; put_flag(flying(&ray));"
                => { ray.steps = a * 2.0 * k.scene.max_steps; ray.flying(k).any() };
            capture, FORMULA: "capture(&ray); put_ray(ray);" => { ray.capture(k, yes()); ray };
            stride, FORMULA: "put(stride(&ray, acting));" => ray.stride(k, &ray.force(k));
            escapes_within, FORMULA: "put_flag(escapes_within(&ray, a));" => ray.escapes_within(k, a).any();
            radial_step, FORMULA: "let moved = radial_step(&ray, acting, h); put(moved.y); put(moved.v); put_ray(ray);"
                => (ray.radial_step::<M>(&ray.force(k), h), ray);
            radial_curve, FORMULA: "put_curve(radial_curve(&ray, acting, h)); put_ray(ray);"
                => (ray.radial_curve::<M>(&ray.force(k), h), ray);
            potential, FORMULA: "put(potential(&ray).w2); put(potential(&ray).barrier);"
                => [ray.potential(k).w2, ray.potential(k).barrier];
            // These three put the ray off its equation, so that there is an error well above round-off.
            end_step, MAGNIFIED: "ray.speed *= 1.1; end_step(&ray, &acting); put_ray(ray); put(ray.projected);"
                => { ray.speed = ray.speed * 1.1; ray.end_step(k, &mut ray.force(k), yes()); (ray, ray.projected) };
            residual, MAGNIFIED: "ray.projected = a; put(residual(&ray));" => { ray.projected = a; ray.residual(k) };
            count_ray, MAGNIFIED: "ray.projected = a; count_ray(&ray); put(tally.steps); put(tally.residual);" => {
                let mut tally = Tally::new(lanes(0.0));
                ray.projected = a;
                tally.count_ray(k, &ray);
                [tally.steps, tally.residual]
            };
            fold, FORMULA: "ray.passes_throat = true; ray.depth = 1.5 * u; fold(&ray); put_ray(ray);" => {
                ray.passes_throat = yes();
                ray.depth = u * 1.5;
                ray.fold(k);
                ray
            };
            end_if_trapped, FORMULA: "ray.turns = select(floor(9.0 * a), 1e16, b < 0.2);
                                      end_if_trapped(&ray); put_ray(ray);" => {
                ray.turns = (a * 9.0).floor().when(!b.less(0.2), 1e16);
                ray.end_if_trapped(k);
                ray
            };
            sky_redshift, FORMULA: "put(sky_redshift(&ray));" => ray.sky_redshift();
            fly, MAGNIFIED: "put(fly(&ray, a)); put_ray(ray);" => (ray::fly(k, &mut ray, a), ray);

            crossing_times, FORMULA: "let times = crossing_times(&fresh); put(times.first); put(times.period);" => {
                let times = polar::crossing_times(k.metric, &fresh);
                [times.first, times.period]
            };
            polar_acceleration, FORMULA: "put(polar_acceleration(&ray, a));"
                => polar::polar_acceleration(k.metric, &ray, a);
            direction_acceleration, FORMULA: "put3(direction_acceleration(&ray, ray.n));"
                => polar::direction_acceleration(k.metric, &ray, ray.n);
            polar_curve, FORMULA: "put_curve(polar_curve(&ray, h)); put_ray(ray);"
                => (polar::polar_curve(k.metric, &mut ray, h), ray);
            direction_curve, FORMULA: "put_curve(direction_curve(&ray, h)); put_ray(ray);"
                => (polar::direction_curve(k.metric, &mut ray, h), ray);
            direction, FORMULA: "put3(direction(&ray, 9.0 * a));" => polar::direction(k.metric, &ray, a * 9.0);

            regular_rate, MAGNIFIED: "update_heading(&ray); put(regular_rate(&ray, shell_at(ray.depth), ray.speed));" => {
                track::update_heading(k, &mut ray, yes());
                track::regular_rate(k, &ray, k.metric.shell_at(ray.depth), ray.speed)
            };
            tracked_step, MAGNIFIED: "update_heading(&ray);
                                      tracked_step(&ray, acting, select(h, 0.0, a < 0.1)); put_ray(ray);" => {
                track::update_heading(k, &mut ray, yes());
                let force = ray.force(k);
                track::tracked_step(k, &mut ray, &force, h.when(!a.less(0.1), 0.0));
                ray
            };
            // A new ray of a distant camera has u = 0, which the tortoise radius must be guarded from.
            update_heading, FORMULA: "ray.heading = -ray.heading; update_heading(&ray); put_ray(ray);
                                      fresh.heading = -fresh.heading;
                                      update_heading(&fresh); put(fresh.regular_lag);" => {
                for ray in [&mut ray, &mut fresh] {
                    ray.heading = -ray.heading;
                    track::update_heading(k, ray, yes());
                }
                (ray, fresh.regular_lag)
            };
            track, MAGNIFIED: "put(track(&fresh, ray.tau)); put_ray(fresh);"
                => (track::track(k, &mut fresh, ray.tau), fresh);
            dragged, FORMULA: "put(dragged(&ray));" => track::dragged(k, &ray);
            time, FORMULA: "put(time(&ray)); put(time(&fresh));" => [track::time(k, &ray), track::time(k, &fresh)];
            final_direction, MAGNIFIED: "let sky = final_direction(&ray); if escaped(&ray) { put3(sky); }" => {
                let sky = track::final_direction(k, &mut ray, yes());
                ray.escaped().any().then_some(sky)
            };
            launch, FORMULA: "put_ray(launch(point));" => camera::launch(k, point[0], point[1]);
            launch_at_sky, FORMULA: "put_ray(launch_at_sky(point));" => sky::launch_at_sky(k, point[0], point[1]);
            place_on_sky, MAGNIFIED: "ray.passes_throat = true;
                                      let place = place_on_sky(&ray); if escaped(&ray) { put3(place); }" => {
                ray.passes_throat = yes();
                let place = sky::place_on_sky(k, &mut ray, yes());
                ray.escaped().any().then_some(place)
            };
            aperture, FORMULA: "put(aperture(point));" => camera::aperture(k, point[0], point[1]);

            circular_redshift, FORMULA: "put(circular_redshift(&ray, shell_at(0.1 * a)));"
                => gas::circular_redshift(k, &ray, k.metric.shell_at(a * 0.1));
            infall, MAGNIFIED: "put(infall(shell_at(scene.orbit_depth * (1.0 + 0.5 * a))));"
                => gas::infall(k, k.metric.shell_at(a.fma(0.5, 1.0) * k.scene.orbit_depth));
            plunging_redshift, MAGNIFIED: "let last = min(scene.inner_depth, scene.last_gas_depth);
                                           let within = shell_at(mix(scene.orbit_depth, last, 0.1 + 0.8 * a));
                                           put(plunging_redshift(&ray, within));" => {
                let last = k.scene.inner_depth.min(k.scene.last_gas_depth);
                let within = k.metric.shell_at(a.fma(0.8, 0.1).fma(last - k.scene.orbit_depth, k.scene.orbit_depth));
                gas::plunging_redshift(k, &ray, within)
            };
            orbiting_redshift, MAGNIFIED: "put(orbiting_redshift(&ray, shell_at(ray.depth)));"
                => gas::orbiting_redshift(k, &ray, k.metric.shell_at(ray.depth), yes());
            fixed_redshift, FORMULA: "put(fixed_redshift(&ray, shell_at(ray.depth), Velocity(0.3, -0.4, 0.866)));" => {
                let velocity = gas::Velocity { outward: 0.3, azimuthal: -0.4, clock_rate: 0.866 };
                gas::fixed_redshift(k, &ray, k.metric.shell_at(ray.depth), velocity)
            };
        }
        Camera {
            view, FORMULA: "put3(view(point));" => camera::view(k, point[0], point[1]);
            launch, FORMULA: "put_ray(launch(point));" => camera::launch(k, point[0], point[1]);
        }
        Record {
            // The columns of crossings that did not happen, and the sky of a ray that did not escape, mean nothing.
            record, MAGNIFIED: "let found = record(point);
                                put3(vec3f(found.escaped, found.captured, found.crossing_count));
                                put(tally.steps); put(tally.unfinished); put3(found.sky * found.escaped);
                                if found.crossing_count > 0.0 {
                                    let at = found.crossings[0]; put4(vec4f(at.depth, at.azimuth, at.time, at.redshift));
                                }" => {
                let mut tally = Tally::new(lanes(0.0));
                let found = record(k, point[0], point[1], &mut tally);
                let [escaped, captured, count, ..] = found.to_columns();
                let at = found.crossings[0];
                let sky = found.sky.map(|part| part.when(escaped.greater(0.0), 0.0));
                let first = count.greater(0.0).any().then_some([at.depth, at.azimuth, at.time, at.redshift]);
                (([escaped, captured, count, tally.steps, tally.unfinished], sky), first)
            };
            to_columns, FORMULA: "var found = Record(a, b, c, seen.up, array<RecordedCrossing, RECORDED_CROSSINGS>());
                                  found.crossings[1] = RecordedCrossing(u, h, a, b, vec2f(c, u));
                                  var row = to_columns(found);
                                  for (var column = 0u; column < RECORD_LENGTH; column++) { put(row[column]); }" => {
                let zero = lanes(0.0);
                let blank = record::RecordedCrossing { depth: zero, azimuth: zero, time: zero, redshift: zero, electric: [zero; 2] };
                let mut crossings = [blank; _];
                crossings[1] = record::RecordedCrossing { depth: u, azimuth: h, time: a, redshift: b, electric: [c, u] };
                let sky = input.seen().up;
                record::Record { escaped: a, captured: b, crossing_count: c, sky, crossings }.to_columns()
            };
        }
    }
}

//! The functions of spacetimes, and those that follow a ray.

use super::{Case, FORMULA, Group, MAGNIFIED, yes};
use crate::kernel::stepper::Phase;
use crate::kernel::tally::Tally;
use crate::kernel::twins::inputs::Input;
use crate::kernel::twins::numbers::{Numbers, lanes};
use crate::kernel::{camera, gas, polar, ray, record, stepper, track};
use crate::lanes::{Mask, Real};
use crate::spacetime::{Metric, OrbitConstants};

pub(super) fn all<M: Metric>() -> Vec<Case<M>> {
    cases! { |k, input: Input { a, b, c, u, h, point, mut fresh, mut ray, .. }|
        Rays {
            kerr_a, FORMULA: "put(kerr_a());" => k.metric.kerr_a();
            metric_f, FORMULA: "put(metric_f(u));" => k.metric.metric_f(u);
            energy_weight, FORMULA: "put(energy_weight(u));" => k.metric.energy_weight(u);
            drag, FORMULA: "put(drag(u));" => k.metric.drag(u);
            tortoise_radius, FORMULA: "put(tortoise_radius(u));" => k.metric.tortoise_radius(u);
            drag_integral, FORMULA: "put(drag_integral(u));" => k.metric.drag_integral(u);
            orbit, FORMULA: "put(orbit(u).angular_velocity); put(orbit(u).slip);"
                => [k.metric.orbit(u).angular_velocity, k.metric.orbit(u).slip];
            radial_coefficients, FORMULA: "put3(radial_coefficients(a, b - 0.5, c));"
                => k.metric.radial_coefficients(a, b - 0.5, c);
            radial_acceleration, FORMULA: "put(radial_acceleration(ray.coefficients, u));"
                => M::radial_acceleration(&ray.coefficients, u);
            radial_stiffness, FORMULA: "put(radial_stiffness(ray.coefficients, u));"
                => M::radial_stiffness(&ray.coefficients, u);
            local_energy, FORMULA: "put(local_energy(u, ray.energy, ray.ell));"
                => k.metric.local_energy(u, ray.energy, ray.ell);
            clock_rate, FORMULA: "put(clock_rate(u, orbit(u)));" => k.metric.clock_rate(u, k.metric.orbit(u));
            zamo, FORMULA: "let z = zamo(u, a); put4(vec4f(z.lapse_squared, z.omega, z.sigma, z.bulge));" => {
                let zamo = k.metric.zamo(u, a);
                [zamo.lapse_squared, zamo.omega, zamo.sigma, zamo.bulge]
            };
            radial_speed_squared, FORMULA: "put(radial_speed_squared(u, a, b));"
                => k.metric.radial_speed_squared(u, OrbitConstants { energy: a.lane(0), ell: b.lane(0) });

            acceleration, FORMULA: "put4(acceleration(&ray, vec4f(a, b, c, u)));"
                => (
                    polar::direction_acceleration::<M, _>(&ray, [a, b, c]),
                    M::radial_acceleration(&ray.coefficients, u),
                );
            nystrom, FORMULA: "let moved = nystrom(&ray, h); put3(moved.y.xyz); put3(moved.v.xyz);" => {
                let start = Phase { y: ray.n, v: ray.dn };
                let moved = stepper::nystrom(start, h, |n| polar::direction_acceleration::<M, _>(&ray, n));
                [moved.y, moved.v]
            };
            escaped, FORMULA: "ray.u = u - 0.1; put_flag(escaped(&ray));" => { ray.u = u - 0.1; ray.escaped().any() };
            captured, FORMULA: "ray.u = 2.0 * u; put_flag(captured(&ray));"
                => { ray.u = u * 2.0; ray.captured(k).any() };
            is_open, FORMULA: "ray.u = 2.0 * u - 0.2; put_flag(is_open(&ray));"
                => { ray.u = u * 2.0 - 0.2; ray.is_open(k).any() };
            flying, FORMULA: "ray.steps = 2.0 * a * scene.max_steps; put_flag(flying(&ray));"
                => { ray.steps = a * 2.0 * k.scene.max_steps; ray.flying(k).any() };
            capture, FORMULA: "capture(&ray); put_ray(ray);" => { ray.capture(k, yes()); ray };
            stride, FORMULA: "put(stride(&ray));" => ray.stride(k);
            escapes_within, FORMULA: "put_flag(escapes_within(&ray, a));" => ray.escapes_within(k, a).any();
            radial_step, FORMULA: "let moved = radial_step(&ray, h); put(moved.y); put(moved.v); put_ray(ray);"
                => (ray.radial_step::<M>(h), ray);
            radial_curve, FORMULA: "put_curve(radial_curve(&ray, h)); put_ray(ray);" => (ray.radial_curve::<M>(h), ray);
            potential, FORMULA: "put(potential(&ray).w2); put(potential(&ray).barrier);"
                => [ray.potential(k).w2, ray.potential(k).barrier];
            // These three put the ray off its equation, so that there is an error well above round-off.
            end_step, MAGNIFIED: "ray.du *= 1.1; end_step(&ray); put_ray(ray); put(ray.projected);"
                => { ray.du = ray.du * 1.1; ray.end_step(k, yes()); (ray, ray.projected) };
            residual, MAGNIFIED: "ray.projected = a; put(residual(&ray));" => { ray.projected = a; ray.residual(k) };
            count_ray, MAGNIFIED: "ray.projected = a; count_ray(&ray); put(tally.steps); put(tally.residual);" => {
                let mut tally = Tally::new(lanes(0.0));
                ray.projected = a;
                tally.count_ray(k, &ray);
                [tally.steps, tally.residual]
            };
            sky_redshift, FORMULA: "put(sky_redshift(&ray));" => ray.sky_redshift();
            fly, MAGNIFIED: "put(fly(&ray, a)); put_ray(ray);" => (ray::fly(k, &mut ray, a), ray);

            crossing_times, FORMULA: "let times = crossing_times(&fresh); put(times.first); put(times.period);" => {
                let times = polar::crossing_times::<M, _>(&fresh);
                [times.first, times.period]
            };
            polar_acceleration, FORMULA: "put(polar_acceleration(&ray, a));"
                => polar::polar_acceleration::<M, _>(&ray, a);
            direction_acceleration, FORMULA: "put3(direction_acceleration(&ray, ray.n));"
                => polar::direction_acceleration::<M, _>(&ray, ray.n);
            polar_curve, FORMULA: "put_curve(polar_curve(&ray, h)); put_ray(ray);"
                => (polar::polar_curve::<M, _>(&mut ray, h), ray);
            direction_curve, FORMULA: "put_curve(direction_curve(&ray, h)); put_ray(ray);"
                => (polar::direction_curve::<M, _>(&mut ray, h), ray);
            direction, FORMULA: "put3(direction(&ray, 9.0 * a));" => polar::direction::<M, _>(&ray, a * 9.0);

            regular_rate, MAGNIFIED: "update_heading(&ray); put(regular_rate(&ray, radial_curve(&ray, h), a));" => {
                track::update_heading(k, &mut ray, yes());
                let radial = ray.radial_curve::<M>(h);
                track::regular_rate(k, &ray, &radial, a)
            };
            tracked_step, MAGNIFIED: "update_heading(&ray);
                                      tracked_step(&ray, select(h, 0.0, a < 0.1)); put_ray(ray);" => {
                track::update_heading(k, &mut ray, yes());
                track::tracked_step(k, &mut ray, h.when(!a.less(0.1), 0.0));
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
            aperture, FORMULA: "put(aperture(point));" => camera::aperture(k, point[0], point[1]);

            circular_redshift, FORMULA: "put(circular_redshift(&ray, 0.1 * a));"
                => gas::circular_redshift(k, &ray, a * 0.1);
            infall, MAGNIFIED: "put(infall(scene.isco_u + 0.1 + u));" => gas::infall(k, u + (k.scene.isco_u + 0.1));
            plunging_redshift, MAGNIFIED: "let within = mix(scene.isco_u, scene.inner_u, 0.1 + 0.8 * a);
                                           put(plunging_redshift(&ray, within));" => {
                let within = a.fma(0.8, 0.1).fma(k.scene.inner_u - k.scene.isco_u, k.scene.isco_u);
                gas::plunging_redshift(k, &ray, within)
            };
            orbiting_redshift, MAGNIFIED: "put(orbiting_redshift(&ray, ray.u));"
                => gas::orbiting_redshift(k, &ray, ray.u, yes());
            fixed_redshift, FORMULA: "put(fixed_redshift(&ray, ray.u, Velocity(0.3, -0.4, 0.866)));" => {
                let velocity = gas::Velocity { outward: 0.3, azimuthal: -0.4, clock_rate: 0.866 };
                gas::fixed_redshift(k, &ray, ray.u, velocity)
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
                                    let at = found.crossings[0]; put4(vec4f(at.u, at.azimuth, at.time, at.redshift));
                                }" => {
                let mut tally = Tally::new(lanes(0.0));
                let found = record(k, point[0], point[1], &mut tally);
                let [escaped, captured, count, ..] = found.to_columns();
                let at = found.crossings[0];
                let sky = found.sky.map(|part| part.when(escaped.greater(0.0), 0.0));
                let first = count.greater(0.0).any().then_some([at.u, at.azimuth, at.time, at.redshift]);
                (([escaped, captured, count, tally.steps, tally.unfinished], sky), first)
            };
            to_columns, FORMULA: "var found = Record(a, b, c, seen.up, array<RecordedCrossing, RECORDED_CROSSINGS>());
                                  found.crossings[1] = RecordedCrossing(u, h, a, b);
                                  var row = to_columns(found);
                                  for (var column = 0u; column < RECORD_LENGTH; column++) { put(row[column]); }" => {
                let zero = lanes(0.0);
                let blank = record::RecordedCrossing { u: zero, azimuth: zero, time: zero, redshift: zero };
                let mut crossings = [blank; _];
                crossings[1] = record::RecordedCrossing { u, azimuth: h, time: a, redshift: b };
                let sky = input.seen().up;
                record::Record { escaped: a, captured: b, crossing_count: c, sky, crossings }.to_columns()
            };
        }
    }
}

//! The functions of the sky.

use super::{Case, FORMULA, Group, MAGNIFIED, pair, yes};
use crate::kernel::context::Kernel;
use crate::kernel::tally::Tally;
use crate::kernel::twins::inputs::Input;
use crate::kernel::twins::numbers::{Numbers, lanes};
use crate::kernel::{galaxy, grid, panorama, patch, shade, sky, stars};
use crate::lanes::{Mask, Real};
use crate::program::Panorama;
use crate::spacetime::Metric;

/// The error of a star, which moves by a share of a pixel when its ray's direction changes by round-off.
const STARLIGHT: f32 = 2e-2;

fn pyramid_of<'a, M>(kernel: &Kernel<'a, M>) -> &'a Panorama {
    kernel.program.panorama.as_ref().unwrap()
}

/// The WGSL has this as `i32(c * 6.0)`.
fn some_level(input: Input) -> usize {
    (input.c * 6.0).lane(0) as usize
}

pub(super) fn all<M: Metric>() -> Vec<Case<M>> {
    cases! { |k, input: Input { a, b, c, u, h, point, mut fresh, mut ray, .. }|
        Sky {
            sky_light, STARLIGHT: "let color = sky_light(point, &ray); if escaped(&ray) { put3(color); }" => {
                let color = sky::sky_light(k, point, &mut ray, yes(), &mut Tally::new(lanes(0.0)));
                ray.escaped().any().then_some(color)
            };
            shade, STARLIGHT: "let all = shade(point); put4(vec4f(all[0], all[1], all[2], all[3]));" => {
                shade(k, point[0], point[1], &mut Tally::new(lanes(0.0)))[..4].to_vec()
            };
        }
        Textures {
            patch_behind, MAGNIFIED: "let behind = patch_behind(point, &ray);
                                      if escaped(&ray) { put_patch(behind); }" => {
                let behind = sky::patch_behind(k, point, &mut fresh, yes(), &mut Tally::new(lanes(0.0)));
                fresh.escaped().any().then_some(behind)
            };
            chart_of, FORMULA: "let chart = chart_of(seen); put2(chart.place); put2(chart.across); put2(chart.up);" => {
                let chart = patch::chart_of(&input.seen());
                [chart.place, chart.across, chart.up]
            };
            stripes, FORMULA: "put(stripes(9.0 * a - 4.0, 3.0 * b, c));"
                => grid::stripes(a * 9.0 - 4.0, b * 3.0, c.lane(0));
            grid, MAGNIFIED: "put3(grid(chart_of(seen)));" => grid::grid(&patch::chart_of(&input.seen()));
            facing, FORMULA: "put3(facing(seen.up, (a < 0.3), (a > 0.7)));"
                => stars::facing(input.seen().up, a.less(0.3), a.greater(0.7));
            starlight, MAGNIFIED: "let field = starlight(seen); put3(vec3f(field.light, field.blue, field.spread));" => {
                let field = stars::starlight(k, &input.seen());
                [field.light, field.blue, field.spread]
            };
            stars, FORMULA: "put3(stars(seen, Starlight(a, a * b, c * c)));"
                => stars::stars(&input.seen(), stars::Starlight { light: a, blue: a * b, spread: c * c });
            lattice, MAGNIFIED: "put2(lattice(vec2f(a, b) * 90.0 - 40.0, 28.0, 5u));"
                => galaxy::lattice([a * 90.0 - 40.0, b * 90.0 - 40.0], 28.0, 5);
            clouds, MAGNIFIED: "put2(clouds(a - 0.5, b - 0.5, 0.01 * c));" => galaxy::clouds(k, a - 0.5, b - 0.5, c * 0.01);
            blurred_band, FORMULA: "put(blurred_band(a, 0.2, b));" => galaxy::blurred_band(a, 0.2, b);
            galaxy, MAGNIFIED: "put3(galaxy(seen, Starlight(a, a * b, 1e-4 * c)));"
                => galaxy::galaxy(k, &input.seen(), stars::Starlight { light: a, blue: a * b, spread: c * 1e-4 });
            level_size, FORMULA: "put2(level_size(i32(c * 6.0)));"
                => panorama::level_size(pyramid_of(k), some_level(input));
            texel, FORMULA: "put3(texel(i32(c * 6.0), floor(vec2f(a, b) * 80.0 - 20.0)));"
                => panorama::texel(pyramid_of(k), some_level(input), (pair(a, b) * 80.0 - 20.0).floor());
            bilinear, FORMULA: "put3(bilinear(i32(c * 6.0), vec2f(a, b)));"
                => panorama::bilinear(pyramid_of(k), some_level(input), pair(a, b));
            panorama, MAGNIFIED: "put3(panorama(chart_of(seen)));"
                => panorama::panorama(k, &patch::chart_of(&input.seen()), yes());
        }
    }
}

//! The kernel's entry points: what one ray gives to a pixel, or to a row of `trace`.

use super::Kernel;
use super::camera::{aperture, launch};
use super::flow::flow_light;
use super::gas::orbiting_redshift;
use super::polar::{crossing_times, direction};
use super::ray::{FOREVER, Ray, fly};
use super::sky::{sky_boost, sky_light};
use super::surface::surface_light;
use super::track::{dragged, final_direction, time, track};
use crate::lanes::{Mask, Real};
use crate::program::{Output, RECORD_LENGTH, RECORDED_CROSSINGS};
use crate::scene::{SkyKind, SourceKind};
use crate::spacetime::Metric;

named_enum! {
    /// How a ray ends, followed backwards from the camera.
    pub enum Fate {
        /// It ran out of steps.
        #[default]
        Unfinished = "unfinished",
        /// It comes from the sky.
        Escaped = "escaped",
        /// It comes from the horizon.
        Captured = "captured",
    }
}

/// What a ray has gathered from the gas.
pub(super) struct Light<F: Real> {
    pub intensity: F,
    /// The disk's light in linear sRGB.
    pub color: [F; 3],
    /// The redshift or radius times `weight`.
    pub weighted: F,
    pub weight: F,
    /// The share of the light from further back that gets through.
    pub transmission: F,
    /// Whether the ray ran out of steps while it could still meet gas.
    pub unfinished: F::Mask,
}

impl<F: Real> Light<F> {
    #[inline(always)]
    pub(super) fn none(like: F) -> Self {
        let zero = like.splat(0.0);
        let (transmission, unfinished) = (like.splat(1.0), zero.less(0.0));
        Self { intensity: zero, color: [zero; 3], weighted: zero, weight: zero, transmission, unfinished }
    }
}

/// The work and the error of the rays of each lane.
pub(crate) struct Tally<F> {
    pub steps: F,
    pub unfinished: F,
    pub residual: F,
}

impl<F: Real> Tally<F> {
    #[inline(always)]
    pub(crate) fn new(zero: F) -> Self {
        Self { steps: zero, unfinished: zero, residual: zero }
    }

    #[inline(always)]
    fn count<M: Metric>(&mut self, kernel: &Kernel<M>, ray: &Ray<F>) {
        self.steps = self.steps + ray.steps;
        self.residual = self.residual.max(ray.residual(kernel));
    }
}

/// The channels of the variant's [`Output`] at the point (x, y).
#[inline(always)]
pub(crate) fn shade<M: Metric, F: Real>(kernel: &Kernel<M>, x: F, y: F, tally: &mut Tally<F>) -> [F; 4] {
    let Kernel { scene, variant, .. } = *kernel;
    let mut ray = launch(kernel, x, y);
    let mut light = match variant.source {
        SourceKind::Flow => flow_light(kernel, &mut ray),
        SourceKind::None => Light::none(x),
        _ => surface_light(kernel, &mut ray),
    };
    if variant.source == SourceKind::None && variant.output != Output::Color {
        fly(kernel, &mut ray, x.splat(FOREVER));
        light.unfinished = ray.open(kernel);
        light.intensity = sky_boost(&ray).when(!ray.captured(kernel), 0.0);
    }
    tally.count(kernel, &ray);

    let mut channels = [light.intensity * scene.gain; 4];
    match variant.output {
        Output::Captured => channels[0] = x.flag(ray.captured(kernel)),
        Output::Redshift | Output::Radius => (channels[0], channels[1]) = (light.weighted, light.weight),
        Output::Color => {
            let (mut sky, mut seen) = (light.color, x.splat(0.0));
            let clear = light.transmission.greater(1e-4);
            if variant.sky != SkyKind::None && clear.any() {
                let behind;
                (sky, behind) = sky_light(kernel, [x, y], clear, tally);
                tally.count(kernel, &behind);
                light.unfinished = light.unfinished | (clear & behind.open(kernel));
                seen = light.transmission.when(behind.escaped(), 0.0);
            }
            channels[0] = channels[0] - seen;
            for (part, magenta) in [1.2, 0.0, 1.2].into_iter().enumerate() {
                let background = (sky[part] * seen * scene.sky_gain).when(seen.greater(0.0), 0.0);
                channels[part + 1] = light.color[part].fma(scene.gain, background).when(!light.unfinished, magenta);
            }
        }
        Output::Intensity | Output::Record => {}
    }
    tally.unfinished = tally.unfinished + x.flag(light.unfinished);
    let open = aperture(kernel, x, y);
    [channels[0] * open, channels[1] * open, channels[2] * open, channels[3] * open]
}

/// The ray through (x, y), followed to its end: its [`Fate`], its number of crossings, its final direction, and then
/// u, φ, t and g of each of its first crossings, in the static chart.
#[inline(always)]
pub(crate) fn record<M: Metric, F: Real>(kernel: &Kernel<M>, x: F, y: F, tally: &mut Tally<F>) -> [F; RECORD_LENGTH] {
    let (mut ray, mut row) = (launch(kernel, x, y), [x.splat(0.0); RECORD_LENGTH]);
    let (mut interval, period) = crossing_times::<M, F>(&ray);
    for order in 0.. {
        let left = track(kernel, &mut ray, std::mem::replace(&mut interval, period));
        let hit = ray.open(kernel) & !left.greater(0.0);
        if !hit.any() {
            break;
        }
        row[1] = row[1] + x.flag(hit);
        if order < RECORDED_CROSSINGS {
            let [right, ahead, _] = direction::<M, F>(&ray, dragged(kernel, &ray));
            let g = orbiting_redshift(kernel, &ray, ray.u, hit);
            row[5 + 4 * order..][..4].copy_from_slice(&[ray.u, ahead.atan2(right), time(kernel, &ray), g]);
        }
    }
    let (escaped, captured) = (ray.escaped(), ray.captured(kernel));
    row[2..5].copy_from_slice(&final_direction(kernel, &mut ray, escaped));
    row[0] = x.flag(escaped) * f64::from(Fate::Escaped as u8) + x.flag(captured) * f64::from(Fate::Captured as u8);
    tally.count(kernel, &ray);
    tally.unfinished = tally.unfinished + x.flag(ray.open(kernel));
    row
}

/// Points (x, y, z) along the ray through a point of the picture, from the camera backwards, and its fate. This has
/// no twin in the shader.
pub(crate) fn path<M: Metric>(kernel: &Kernel<M>, x: f64, y: f64) -> (Vec<[f64; 3]>, Fate) {
    let (mut ray, mut points) = (launch(kernel, x, y), Vec::new());
    while ray.flying(kernel) {
        if ray.u > 0.0 {
            let own_chart = dragged(kernel, &ray) + kernel.metric.twist(ray.u) - kernel.metric.chart_shift(ray.u)[1];
            points.push(direction::<M, f64>(&ray, own_chart).map(|part| part / ray.u));
        }
        // Short enough to look smooth, and to come close to the horizon and to infinity before passing them.
        let gap = f64::min(ray.u, (kernel.scene.horizon_u - ray.u).abs()).max(2e-3);
        let interval = f64::min(0.03 / ray.pace.sqrt(), 0.2 * gap / ray.du.abs());
        track(kernel, &mut ray, interval);
    }
    let ends = [(ray.escaped(), Fate::Escaped), (ray.captured(kernel), Fate::Captured)];
    (points, ends.into_iter().find(|end| end.0).map_or(Fate::Unfinished, |end| end.1))
}

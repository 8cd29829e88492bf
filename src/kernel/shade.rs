//! What one ray gives to a pixel.

use super::camera::{aperture, launch};
use super::context::Kernel;
use super::sky::sky_light;
use super::source::gas_light;
use super::tally::Tally;
use crate::lanes::{Mask, Real};
use crate::program::{MOST_CHANNELS, Output};
use crate::scene::SkyKind;
use crate::spacetime::Metric;

/// Behind gas that lets less than this through, the sky would not show, so its rays are saved.
const HIDDEN: f64 = 1e-4;
/// The magenta that marks a ray which ran out of steps, so that it cannot pass for shadow.
const UNFINISHED_COLOR: [f64; 3] = [0.7, 0.0, 0.7];

/// The variant's [channels](Output::channels) at the point (x, y), in their order. Any beyond its own mean nothing.
#[inline(always)]
pub(crate) fn shade<M: Metric, F: Real>(kernel: &Kernel<M>, x: F, y: F, tally: &mut Tally<F>) -> [F; MOST_CHANNELS] {
    let Kernel { scene, variant, .. } = *kernel;
    let mut ray = launch(kernel, x, y);
    let mut gathered = gas_light(kernel, &mut ray);
    tally.count_ray(kernel, &ray);

    let mut channels = [gathered.intensity * scene.gain; MOST_CHANNELS];
    match variant.output {
        Output::Captured => channels[0] = x.flag(ray.captured(kernel)),
        Output::Redshift | Output::Radius => {
            channels[0] = gathered.weighted;
            channels[1] = gathered.weight;
            channels[2] = x.flag(gathered.weight.greater(0.0));
        }
        Output::Color => {
            let mut sky = [x.splat(0.0); 3];
            let mut sky_share = x.splat(0.0);
            let clear = gathered.transmission.greater(HIDDEN);
            if variant.sky != SkyKind::None && clear.any() {
                sky = sky_light(kernel, [x, y], &mut ray, clear, tally);
                tally.count_ray(kernel, &ray);
                gathered.unfinished = gathered.unfinished | (clear & ray.is_open(kernel));
                sky_share = gathered.transmission.when(ray.escaped(), 0.0);
            }
            // Pixels get more rays where the first channel has an edge. The shadow's edge against the sky needs them
            // too, so the sky is marked in that channel.
            channels[0] = channels[0] - sky_share;
            for (part, mark) in UNFINISHED_COLOR.into_iter().enumerate() {
                let background = (sky[part] * sky_share * scene.sky_gain).when(sky_share.greater(0.0), 0.0);
                channels[part + 1] = gathered.color[part].fma(scene.gain, background).when(!gathered.unfinished, mark);
            }
        }
        Output::OpticalDepth | Output::FaradayDepth => channels[0] = gathered.weighted,
        Output::Stokes => {
            for (channel, part) in channels[1..].iter_mut().zip(gathered.polarised) {
                *channel = part * scene.gain;
            }
        }
        Output::Intensity | Output::Record => {}
    }
    tally.unfinished = tally.unfinished + x.flag(gathered.unfinished);
    let open = aperture(kernel, x, y);
    for channel in &mut channels {
        *channel = *channel * open;
    }
    channels
}

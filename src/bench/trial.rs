//! Timing one workload on one device: first its rays alone, and then the whole job of making its picture.

use std::time::{Duration, Instant};

use super::check::{Reference, TOLERANCE};
use super::results::{Spread, Timing};
use super::workloads::Workload;
use crate::render::{Rendering, Request};
use crate::scene::Samples;
use crate::{Renderer, Result};

/// The rays are timed at least this often, however slow they are, so that their times have quartiles.
const MIN_REPEATS: usize = 5;
/// The whole job takes longer, and is timed at least this often.
const MIN_JOB_REPEATS: usize = 3;
/// Either is timed at most this often, by when its median has settled.
const MAX_REPEATS: usize = 400;
/// A repeat traces its picture over and over until it lasts this long. A fast card takes under a millisecond for one,
/// which is less than its clocks need to rise and the host needs to notice.
const SHORTEST_REPEAT: Duration = Duration::from_millis(50);
/// The share of a workload's time that goes to its rays.
const RAYS_SHARE: f64 = 0.6;
/// A job's flux may differ by this share from that of one ray a pixel, which catches the photon ring by chance.
const FLUX_TOLERANCE: f64 = 0.05;

/// A workload, with the exact values that its pictures are checked against.
pub(super) struct Trial {
    workload: Workload,
    reference: Reference,
}

/// What one timing of the rays took for each picture, and how right the last picture was.
struct Repeat {
    /// The rays' time by the host's clock, and by the device's if that can be believed.
    waited: f64,
    stamped: Option<f64>,
    /// The rest of the call's time, which went to one picture's way to the host.
    transfer: f64,
    error: f64,
    /// The sum of the picture.
    flux: f64,
    rays: u64,
    steps: u64,
    /// Whether every ray came to its end within the allowed steps.
    is_finished: bool,
}

/// One timing of the whole job.
struct JobRepeat {
    seconds: f64,
    rays: u64,
    flux: f64,
}

/// What `once` gives when it is called over and over for about so many `seconds`, and at least `least` times.
fn repeated<T>(least: usize, seconds: f64, mut once: impl FnMut() -> Result<T>) -> Result<Vec<T>> {
    let start = Instant::now();
    let mut repeats = Vec::new();
    while repeats.len() < least || (repeats.len() < MAX_REPEATS && start.elapsed().as_secs_f64() < seconds) {
        repeats.push(once()?);
    }
    Ok(repeats)
}

impl Trial {
    pub fn new(workload: Workload, exact: &Renderer) -> Result<Self> {
        let reference = Reference::new(&workload.scene, exact)?;
        Ok(Self { workload, reference })
    }

    /// Times the rays of so many `pictures`. `values` is room for one.
    fn trace(&self, renderer: &Renderer, pictures: usize, values: &mut [f32]) -> Result<Repeat> {
        // A picture that was not made must not pass for the last one.
        values.fill(f32::NAN);
        let start = Instant::now();
        let time = renderer.time_rays(&self.workload.scene, pictures, values)?;
        let transfer = start.elapsed().saturating_sub(time.waited).as_secs_f64();
        let each = |time: Duration| time.as_secs_f64() / pictures as f64;
        Ok(Repeat {
            waited: each(time.waited),
            stamped: time.stamped.map(each),
            transfer,
            error: self.reference.error(&self.reference.pick(values)),
            flux: values.iter().map(|&value| f64::from(value)).sum(),
            rays: time.statistics.rays,
            steps: time.statistics.steps,
            is_finished: time.statistics.unfinished == 0,
        })
    }

    /// Times what a user's call does: the image with automatic sampling and its picture, both in the host's memory.
    fn do_job(&self, renderer: &Renderer) -> Result<JobRepeat> {
        let mut scene = self.workload.scene.clone();
        scene.image.samples = Samples::Auto;
        renderer.take_report();
        let start = Instant::now();
        let rendering = renderer.render_one(Request::new(&scene).image().picture())?;
        let seconds = start.elapsed().as_secs_f64();
        let flux = Rendering::asked_for(rendering.image)?.sum();
        Ok(JobRepeat { seconds, rays: renderer.take_report().statistics.rays, flux })
    }

    /// Times the workload for about so many `seconds`. With none, it is only tried.
    pub fn time(&self, renderer: &Renderer, seconds: f64) -> Result<Timing> {
        let size = self.workload.scene.image.size;
        let mut values = vec![0.0; size.width * size.height];
        // The first picture also compiles the shader, so it is kept out of the rates.
        let start = Instant::now();
        let first = self.trace(renderer, 1, &mut values)?;
        let first_seconds = start.elapsed().as_secs_f64();
        let mut pictures = 1;
        let mut each = first.waited;
        let is_short =
            |pictures: usize, each: f64| seconds > 0.0 && pictures as f64 * each < SHORTEST_REPEAT.as_secs_f64();
        while is_short(pictures, each) {
            pictures *= 2;
            each = self.trace(renderer, pictures, &mut values)?.waited;
        }
        let repeats = repeated(MIN_REPEATS, RAYS_SHARE * seconds, || self.trace(renderer, pictures, &mut values))?;
        // The job's first run compiles its other passes. The median leaves that out.
        let jobs = repeated(MIN_JOB_REPEATS, (1.0 - RAYS_SHARE) * seconds, || self.do_job(renderer))?;
        Ok(self.summarise(first_seconds, pictures, &repeats, &jobs))
    }

    fn summarise(&self, first_seconds: f64, pictures: usize, repeats: &[Repeat], jobs: &[JobRepeat]) -> Timing {
        // One clock serves for all the repeats, so a single doubt about the device's leaves the host's.
        let timestamps = repeats.iter().all(|repeat| repeat.stamped.is_some());
        let spread = |measure: &dyn Fn(&Repeat, f64) -> f64| {
            let seconds = |repeat: &Repeat| repeat.stamped.filter(|_| timestamps).unwrap_or(repeat.waited);
            Spread::of(repeats.iter().map(|repeat| measure(repeat, seconds(repeat))).collect())
        };
        let job_spread = |measure: fn(&JobRepeat) -> f64| Spread::of(jobs.iter().map(measure).collect());
        let error = repeats.iter().map(|repeat| repeat.error).fold(0.0, f64::max);
        let is_right = error <= TOLERANCE && repeats.iter().all(|repeat| repeat.is_finished);
        let Repeat { rays, steps, flux, .. } = repeats[0];
        let are_jobs_right = is_right && jobs.iter().all(|job| (job.flux - flux).abs() <= FLUX_TOLERANCE * flux);
        Timing {
            workload: self.workload.name.clone(),
            rays,
            steps,
            repeats: repeats.len(),
            pictures_a_repeat: Some(pictures),
            error,
            rays_per_second: is_right.then(|| spread(&|repeat, seconds| repeat.rays as f64 / seconds)),
            nanoseconds_per_step: is_right.then(|| spread(&|repeat, seconds| 1e9 * seconds / repeat.steps as f64)),
            kernel_seconds: spread(&|_, seconds| seconds).median,
            transfer_seconds: spread(&|repeat, _| repeat.transfer).median,
            warm_up_seconds: (first_seconds - spread(&|repeat, _| repeat.waited + repeat.transfer).median).max(0.0),
            timestamps,
            job_rays_per_second: are_jobs_right.then(|| job_spread(|job| job.rays as f64 / job.seconds)),
            job_seconds: Some(job_spread(|job| job.seconds).median),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Backend;
    use crate::bench::Device;
    use crate::bench::workloads::workloads;

    #[test]
    fn a_wrong_picture_gets_no_score() {
        let rings = workloads(16).unwrap().into_iter().find(|workload| workload.name == "rings pglt").unwrap();
        let mut trial = Trial::new(rings, &Renderer::new(Backend::F64).unwrap()).unwrap();
        let cpu = Renderer::new(Backend::Cpu).unwrap();
        assert!(trial.time(&cpu, 0.0).unwrap().rays_per_second.is_some());

        trial.workload.scene.spacetime.spin = 0.89;
        let timing = trial.time(&cpu, 0.0).unwrap();
        assert!(timing.error > TOLERANCE && timing.rays_per_second.is_none() && timing.job_rays_per_second.is_none());
        assert_eq!(
            Device { timings: vec![timing], ..Device::default() }.geometric_mean(|timing| timing.rays_per_second),
            None
        );
    }

    #[test]
    fn a_repeat_grows_until_it_is_long_enough_to_time() {
        let tiny = workloads(32).unwrap().swap_remove(0);
        let trial = Trial::new(tiny, &Renderer::new(Backend::F64).unwrap()).unwrap();
        let timing = trial.time(&Renderer::new(Backend::Cpu).unwrap(), 1e-9).unwrap();
        assert!(timing.pictures_a_repeat.unwrap() > 1 && timing.rays == 64 * 64, "{timing:?}");
    }
}

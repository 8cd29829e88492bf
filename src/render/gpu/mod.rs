//! The `gpu` back end: the WGSL shader on a wgpu device, within the default limits.

mod adapter;
mod tile;

use std::collections::HashMap;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

pub use adapter::{Adapter, adapters};
use wgpu::util::DeviceExt;

use super::job::{Job, Pixels, Planes, Statistics};
use super::lock;
use crate::program::{Panorama, Program, Variant};
use crate::{Error, Result};

/// The time that one submission aims at. Systems reset a GPU that is busy for about two seconds, and the rays of a
/// tile on the photon ring can cost ten times those that were timed.
const SUBMISSION: Duration = Duration::from_millis(40);
/// The rays in a submission before any has been timed, and the fewest and the most after.
const FIRST_RAYS: f64 = 32_768.0;
const RAYS: [f64; 2] = [1024.0, 6.4e7];
/// The most pixels in a tile. A list of them is 8 wide, and a dispatch at most 65535 workgroups tall.
const TILE_PIXELS: usize = 1 << 20;

struct Pipeline {
    trace_rays: wgpu::ComputePipeline,
    sum_reports: wgpu::ComputePipeline,
    /// The rays of unit [`cost`] that fit in one submission, from the time that the last ones took.
    budget: Mutex<f64>,
}

/// How many times as many steps a program's rays may take as those of the plainest scene of its variant.
fn cost(program: &Program) -> f64 {
    let uniforms = &program.uniforms;
    (1.0 + uniforms.flow_flatness / 30.0) / uniforms.flow_fineness.min(uniforms.step / 0.4)
}

impl Pipeline {
    /// The rays to submit at once.
    fn rays(&self, program: &Program) -> usize {
        (*lock(&self.budget) / cost(program)).clamp(RAYS[0], RAYS[1]) as usize
    }

    /// Learns from the time that `rays` took how many to submit next.
    fn pace(&self, program: &Program, rays: usize, took: Duration) {
        let (mut budget, work) = (lock(&self.budget), rays as f64 * cost(program));
        let fitting = work * SUBMISSION.as_secs_f64() / took.as_secs_f64().max(1e-6);
        // A small submission is mostly overhead, so being slow for its size says little unless it ran over.
        if took > SUBMISSION || fitting > *budget {
            *budget = fitting.min(budget.max(4.0 * work));
        }
    }
}

pub(super) struct Gpu {
    pub adapter: Adapter,
    device: wgpu::Device,
    queue: wgpu::Queue,
    layout: wgpu::BindGroupLayout,
    pipelines: Mutex<HashMap<Variant, Arc<Pipeline>>>,
    /// The last panorama, or none, on the device.
    pyramid: Mutex<Option<(Option<Arc<Panorama>>, wgpu::TextureView)>>,
    /// Buffers that no tile is using.
    idle: Mutex<Vec<tile::Buffers>>,
    /// The first error that the device reported. Nothing from it is trusted afterwards.
    fault: Arc<Mutex<Option<String>>>,
    /// The time from each submission to its end, as the host sees it.
    busy: Mutex<Duration>,
    /// The nanoseconds that the shader has run by the device's timestamps, which some lack or leave at zero.
    stamped: AtomicU64,
}

impl Gpu {
    /// Opens the adapter that `choice` names or numbers, or else the best one. With `hardware_only`, and no choice,
    /// there is none unless it is a real GPU.
    pub(super) fn open(choice: Option<&str>, hardware_only: bool) -> Result<Self> {
        let (adapter, found) = adapter::choose(choice, hardware_only)?;
        let descriptor = wgpu::DeviceDescriptor {
            required_features: found.features() & wgpu::Features::TIMESTAMP_QUERY,
            required_limits: wgpu::Limits::default().or_worse_values_from(&found.limits()),
            ..Default::default()
        };
        let (device, queue) = pollster::block_on(found.request_device(&descriptor))
            .map_err(|error| Error::Device(format!("cannot open {}: {error}", adapter.name)))?;
        Ok(Self::on(adapter, device, queue))
    }

    pub(super) fn on(adapter: Adapter, device: wgpu::Device, queue: wgpu::Queue) -> Self {
        let fault = Arc::new(Mutex::new(None));
        let (on_error, on_loss) = (fault.clone(), fault.clone());
        device.on_uncaptured_error(Arc::new(move |error: wgpu::Error| {
            lock(&on_error).get_or_insert(error.to_string().split_whitespace().collect::<Vec<_>>().join(" "));
        }));
        device.set_device_lost_callback(move |_, cause| {
            lock(&on_loss).get_or_insert(format!("the device was lost {cause}").trim().to_owned());
        });
        let layout = tile::layout(&device);
        let (pipelines, pyramid, idle, busy, stamped) = Default::default();
        Self { adapter, device, queue, layout, pipelines, pyramid, idle, fault, busy, stamped }
    }

    /// The shader's time since the last call, and whether the device's timestamps gave it.
    pub(super) fn take_time(&self) -> (Duration, bool) {
        let (busy, stamped) = (std::mem::take(&mut *lock(&self.busy)), self.stamped.swap(0, Ordering::Relaxed));
        let stamped = Duration::from_nanos(stamped);
        if stamped.is_zero() || stamped > 2 * busy { (busy, false) } else { (stamped, true) }
    }

    pub(super) fn failure(&self, cause: impl std::fmt::Display) -> Error {
        let cause = lock(&self.fault).clone().unwrap_or_else(|| cause.to_string());
        Error::Device(format!("the GPU {} failed: {cause}", self.adapter.name))
    }

    fn healthy(&self) -> Result<()> {
        let faulty = lock(&self.fault).is_some();
        if faulty { Err(self.failure("")) } else { Ok(()) }
    }

    fn pipeline(&self, variant: Variant) -> Result<Arc<Pipeline>> {
        let compile = || {
            let source = wgpu::ShaderSource::Wgsl(variant.wgsl().into());
            let module = self.device.create_shader_module(wgpu::ShaderModuleDescriptor { label: None, source });
            let layout = self.device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
                bind_group_layouts: &[Some(&self.layout)],
                ..Default::default()
            });
            let [trace_rays, sum_reports] = ["trace_rays", "sum_reports"].map(|entry| {
                self.device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
                    label: Some(entry),
                    layout: Some(&layout),
                    module: &module,
                    entry_point: Some(entry),
                    compilation_options: Default::default(),
                    cache: None,
                })
            });
            Arc::new(Pipeline { trace_rays, sum_reports, budget: Mutex::new(FIRST_RAYS) })
        };
        let pipeline = lock(&self.pipelines).entry(variant).or_insert_with(compile).clone();
        self.healthy().map(|()| pipeline)
    }

    fn pyramid(&self, panorama: Option<&Arc<Panorama>>) -> wgpu::TextureView {
        let mut held = lock(&self.pyramid);
        match (&*held, panorama) {
            (Some((_, view)), None) => return view.clone(),
            (Some((Some(old), view)), Some(new)) if Arc::ptr_eq(old, new) => return view.clone(),
            _ => {}
        }
        let ([width, height], levels, texels) =
            panorama.map_or(([1, 1], 1, vec![0]), |sky| (sky.size(0), sky.levels(), sky.texels()));
        let descriptor = wgpu::TextureDescriptor {
            label: Some("panorama"),
            size: wgpu::Extent3d { width: width as u32, height: height as u32, depth_or_array_layers: 1 },
            mip_level_count: levels as u32,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format: wgpu::TextureFormat::Rgb9e5Ufloat,
            usage: wgpu::TextureUsages::TEXTURE_BINDING,
            view_formats: &[],
        };
        let texture = self.device.create_texture_with_data(
            &self.queue,
            &descriptor,
            Default::default(),
            bytemuck::cast_slice(&texels),
        );
        held.insert((panorama.cloned(), texture.create_view(&Default::default()))).1.clone()
    }

    /// Does a job, a tile at a time. Several threads may call this at once, so one's read-back overlaps another's rays.
    pub(super) fn run(&self, program: &Program, job: &Job) -> Result<(Planes, Statistics)> {
        self.healthy()?;
        let pipeline = self.pipeline(program.variant)?;
        let mut planes: Planes =
            (0..program.variant.output.channels()).map(|_| Vec::with_capacity(job.count())).collect();
        let (mut statistics, mut done) = (Statistics::default(), 0);
        while done < job.count() {
            let most = pipeline.rays(program).min(TILE_PIXELS);
            let pixels = match job.pixels {
                Pixels::List(points) => Pixels::List(&points[done..points.len().min(done + most / 2)]),
                Pixels::Grid { corner, columns, rows } => {
                    let (first, fit) = (done / columns, (most / columns).max(1));
                    let rows = (rows - first).min(if fit < 8 { fit } else { fit / 8 * 8 });
                    Pixels::Grid { corner: [corner[0], corner[1] + first as f64], columns, rows }
                }
            };
            let tile = Job { pixels, ..*job };
            statistics += tile::run(self, &pipeline, program, &tile, &mut planes)?;
            done += tile.count();
        }
        Ok((planes, statistics))
    }
}

#[cfg(test)]
mod needs_gpu {
    use super::*;
    use crate::{Backend, Renderer, Scene};

    fn scene() -> Scene {
        Scene::from_toml("[image]\nsize = 64").unwrap()
    }

    /// `gpu` must give an error with `words`, and `auto` the CPU's picture with a note.
    fn check(break_gpu: impl Fn() -> Gpu, words: &str) {
        let error = Renderer::assemble(Backend::Gpu, Some(break_gpu())).image(&scene()).unwrap_err();
        assert!(matches!(&error, Error::Device(message) if message.contains(words)), "{error}");
        let auto = Renderer::assemble(Backend::Auto, Some(break_gpu()));
        assert_eq!(auto.image(&scene()).unwrap(), Renderer::new(Backend::Cpu).unwrap().image(&scene()).unwrap());
        let report = auto.take_report();
        assert_eq!(report.backend, Backend::Cpu);
        assert!(report.notes.iter().any(|note| note.contains(words) && note.contains("CPU")), "{:?}", report.notes);
    }

    #[test]
    #[ignore = "needs a GPU adapter"]
    fn a_lost_device_is_an_error_or_a_stated_fall_back() {
        let lost = || {
            let gpu = Gpu::open(None, false).unwrap();
            gpu.device.destroy();
            gpu
        };
        check(lost, "failed");
    }

    #[test]
    #[ignore = "needs a GPU adapter"]
    fn a_failed_allocation_is_an_error_or_a_stated_fall_back() {
        let cramped = || {
            let (adapter, found) = adapter::choose(None, false).unwrap();
            let required_limits = wgpu::Limits { max_buffer_size: 8192, ..Default::default() };
            let descriptor = wgpu::DeviceDescriptor { required_limits, ..Default::default() };
            let (device, queue) = pollster::block_on(found.request_device(&descriptor)).unwrap();
            Gpu::on(adapter, device, queue)
        };
        check(cramped, "size");
    }
}

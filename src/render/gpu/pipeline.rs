//! A compiled shader, and how many of its rays fit in one submission.

use std::sync::Mutex;
use std::time::Duration;

use crate::context::lock;
use crate::program::{Program, Shader};

/// The time that one submission aims at. Systems reset a GPU that is busy for about two seconds, and the rays of a
/// tile on the photon ring can cost ten times those that were timed.
const SUBMISSION: Duration = Duration::from_millis(40);
/// The rays in a submission before any has been timed.
const FIRST_RAYS: f64 = 32_768.0;
/// The fewest rays in a submission, below which its overhead would rule.
const FEWEST_RAYS: f64 = 1024.0;
/// The most rays in a submission, however fast the last ones were.
const MOST_RAYS: f64 = 6.4e7;
/// The budget grows to at most this many times the work that was timed, since a short time is a rough measure.
const GROWTH: f64 = 4.0;

pub(super) struct Pipeline {
    pub trace_rays: wgpu::ComputePipeline,
    pub sum_reports: wgpu::ComputePipeline,
    /// The rays of unit [`Program::cost`] that fit in one submission, from the time that the last ones took.
    budget: Mutex<f64>,
}

impl Pipeline {
    pub(super) fn compile(device: &wgpu::Device, bindings: &wgpu::BindGroupLayout, shader: &Shader) -> Self {
        let source = wgpu::ShaderSource::Wgsl(shader.text().into());
        let module = device.create_shader_module(wgpu::ShaderModuleDescriptor { label: None, source });
        let layout = device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            bind_group_layouts: &[Some(bindings)],
            ..Default::default()
        });
        let entry = |name: &str| {
            device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
                label: Some(name),
                layout: Some(&layout),
                module: &module,
                entry_point: Some(name),
                compilation_options: Default::default(),
                cache: None,
            })
        };
        Self { trace_rays: entry("trace_rays"), sum_reports: entry("sum_reports"), budget: Mutex::new(FIRST_RAYS) }
    }

    /// The rays to submit at once.
    pub(super) fn rays(&self, program: &Program) -> usize {
        (*lock(&self.budget) / program.cost()).clamp(FEWEST_RAYS, MOST_RAYS) as usize
    }

    /// Learns from the time that `rays` took how many to submit next.
    pub(super) fn learn(&self, program: &Program, rays: usize, took: Duration) {
        let mut budget = lock(&self.budget);
        let work = rays as f64 * program.cost();
        let fitting = work * SUBMISSION.div_duration_f64(took.max(Duration::from_micros(1)));
        // A small submission is mostly overhead, so being slow for its size says little unless it ran over.
        if took > SUBMISSION || fitting > *budget {
            *budget = fitting.min(budget.max(GROWTH * work));
        }
    }
}

//! An open device, with what it keeps between jobs and whether it can still be trusted.

use std::collections::HashMap;
use std::sync::{Arc, Condvar, Mutex, OnceLock, PoisonError, Weak};
use std::time::{Duration, Instant};

use super::adapter::{Adapter, Found};
use super::memory::{Memory, Pool, Role, bytes};
use super::pass::{Code, Pipeline};
use crate::context::lock;
use crate::grmhd::Grid;
use crate::program::textures::{self, GRID_TEXTURES};
use crate::program::{Panorama, pyramid};
use crate::{Error, Result};

/// The time that one submission aims at. Systems reset a GPU that is busy for about two seconds, and rays on the photon
/// ring can cost ten times those that were timed.
const SUBMISSION: Duration = Duration::from_millis(40);
/// Nothing resets a software adapter, so unless a window waits for it, its submissions may be this long.
const SOFTWARE_SUBMISSION: Duration = Duration::from_millis(200);
/// A window that is hidden while it holds the device may never let go, so a hold lapses after this long.
const LONGEST_HOLD: Duration = Duration::from_millis(500);
/// The storage buffers that a pass may have.
pub(super) const STORAGE_BINDINGS: usize = 4;

/// A pipeline that one thread compiles while any others that need it wait.
type Compiling = Arc<OnceLock<Arc<Pipeline>>>;

pub(in crate::render) struct Gpu {
    pub adapter: Adapter,
    pub(super) device: wgpu::Device,
    pub(super) queue: wgpu::Queue,
    pub(super) bindings: wgpu::BindGroupLayout,
    /// What stands in the bindings that a pass does not use.
    pub(super) unused: [Memory; STORAGE_BINDINGS],
    pub(super) submission_time: Duration,
    layout: wgpu::PipelineLayout,
    pool: Pool,
    /// Each pass for one task or, with `true`, for several.
    pipelines: Mutex<HashMap<(Code, bool), Compiling>>,
    /// The last panorama, or none, on the device.
    pyramid: Mutex<Option<(Option<Arc<Panorama>>, wgpu::TextureView)>>,
    /// The same for the last snapshot. It is not kept in the host's memory for that.
    grid: Mutex<Option<(Weak<Grid>, [wgpu::TextureView; GRID_TEXTURES])>>,
    /// The first error that the device reported. Nothing from it is trusted afterwards.
    fault: Arc<Mutex<Option<String>>>,
    /// Whether a window needs the device idle, and the signal that it no longer does.
    is_held: Mutex<bool>,
    released: Condvar,
    /// When a submission was last seen to end.
    last_end: Mutex<Instant>,
}

impl Gpu {
    pub(in crate::render) fn open(found: &Found) -> Result<Self> {
        let descriptor = wgpu::DeviceDescriptor {
            required_features: found.handle.features() & wgpu::Features::TIMESTAMP_QUERY,
            required_limits: wgpu::Limits::default().or_worse_values_from(&found.handle.limits()),
            ..Default::default()
        };
        let (device, queue) = pollster::block_on(found.handle.request_device(&descriptor))
            .map_err(|error| Error::Device(format!("cannot open {}: {error}", found.adapter.name)))?;
        let gpu = Self::on(found.adapter.clone(), device, queue, |_| false);
        Ok(Self { submission_time: if gpu.adapter.hardware { SUBMISSION } else { SOFTWARE_SUBMISSION }, ..gpu })
    }

    /// Uses a device that is already open, and starts to listen for its errors. Those that `is_others` takes for the
    /// concern of another user of the device are no fault.
    pub(in crate::render) fn on(
        adapter: Adapter,
        device: wgpu::Device,
        queue: wgpu::Queue,
        is_others: impl Fn(&str) -> bool + Send + Sync + 'static,
    ) -> Self {
        let fault = Arc::new(Mutex::new(None));
        let on_error = fault.clone();
        device.on_uncaptured_error(Arc::new(move |error: wgpu::Error| {
            let message = error.to_string().split_whitespace().collect::<Vec<_>>().join(" ");
            if !is_others(&message) {
                lock(&on_error).get_or_insert(message);
            }
        }));
        let on_loss = fault.clone();
        device.set_device_lost_callback(move |_, cause| {
            lock(&on_loss).get_or_insert(format!("the device was lost {cause}").trim().to_owned());
        });
        let bindings = binding_layout(&device);
        let descriptor =
            wgpu::PipelineLayoutDescriptor { bind_group_layouts: &[Some(&bindings)], ..Default::default() };
        let pool = Pool::default();
        Self {
            adapter,
            is_held: Mutex::new(false),
            released: Condvar::new(),
            layout: device.create_pipeline_layout(&descriptor),
            unused: std::array::from_fn(|_| pool.take(&device, Role::Storage, 1)),
            submission_time: SUBMISSION,
            bindings,
            device,
            queue,
            pool,
            pipelines: Mutex::default(),
            pyramid: Mutex::default(),
            grid: Mutex::default(),
            fault,
            last_end: Mutex::new(Instant::now()),
        }
    }

    /// The error for a failure. If the device has reported a fault, that is the truer cause.
    pub(in crate::render) fn failure(&self, cause: impl std::fmt::Display) -> Error {
        let cause = lock(&self.fault).clone().unwrap_or_else(|| cause.to_string());
        Error::Device(format!("the GPU {} failed: {cause}", self.adapter.name))
    }

    /// Fails once the device has reported a fault.
    pub(super) fn healthy(&self) -> Result<()> {
        let faulty = lock(&self.fault).is_some();
        if faulty { Err(self.failure("")) } else { Ok(()) }
    }

    /// The pipeline of a pass over so many `tasks`, which is compiled the first time that it is asked for.
    pub(super) fn pipeline(&self, code: Code, tasks: usize) -> Result<Arc<Pipeline>> {
        let is_batched = code.is_batched(tasks);
        let compiling = lock(&self.pipelines).entry((code.clone(), is_batched)).or_default().clone();
        let compile = || Arc::new(Pipeline::compile(&self.device, &self.layout, &code, is_batched));
        let pipeline = compiling.get_or_init(compile).clone();
        self.healthy().map(|()| pipeline)
    }

    /// A buffer of at least so many words.
    pub(super) fn memory(&self, role: Role, words: usize) -> Result<Memory> {
        let memory = self.pool.take(&self.device, role, words);
        self.healthy().map(|()| memory)
    }

    /// Puts `words` at a place in `memory`, before the next submission runs.
    pub(super) fn write(&self, memory: &Memory, place: usize, words: &[u32]) {
        if !words.is_empty() {
            self.queue.write_buffer(&memory.buffer, bytes(place), bytemuck::cast_slice(words));
        }
    }

    /// Runs some commands, and gives the time that they took. Other threads submit theirs meanwhile, so the device
    /// need never be idle. The time that was spent behind those is left out.
    pub(super) fn run(&self, commands: wgpu::CommandBuffer) -> Result<Duration> {
        self.healthy()?;
        // The lock is kept only while the commands are handed over, and not while they run.
        let gate = self.released.wait_timeout_while(lock(&self.is_held), LONGEST_HOLD, |is_held| *is_held);
        let gate = gate.unwrap_or_else(PoisonError::into_inner);
        let submitted = Instant::now();
        let submission_index = Some(self.queue.submit([commands]));
        drop(gate);
        self.healthy()?;
        self.device
            .poll(wgpu::PollType::Wait { submission_index, timeout: None })
            .map_err(|error| self.failure(error))?;
        let mut last_end = lock(&self.last_end);
        let started = std::mem::replace(&mut *last_end, Instant::now()).max(submitted);
        self.healthy().map(|()| started.elapsed())
    }

    /// Keeps further submissions back, or lets them go.
    #[cfg(feature = "viewer")]
    pub(in crate::render) fn hold(&self, is_held: bool) {
        *lock(&self.is_held) = is_held;
        self.released.notify_all();
    }

    /// A panorama as a texture. A scene that has none gets the last one, which its shader does not read.
    pub(super) fn pyramid(&self, panorama: Option<&Arc<Panorama>>) -> wgpu::TextureView {
        let mut held = lock(&self.pyramid);
        match (&*held, panorama) {
            (Some((_, view)), None) => return view.clone(),
            (Some((Some(old), view)), Some(new)) if Arc::ptr_eq(old, new) => return view.clone(),
            _ => {}
        }
        let view = pyramid::upload(&self.device, &self.queue, panorama.map(Arc::as_ref));
        *held = Some((panorama.cloned(), view.clone()));
        view
    }

    /// A snapshot's grid as textures. A scene that has none gets the last one, which its shader does not read.
    pub(super) fn grid(&self, grid: Option<&Arc<Grid>>) -> Result<[wgpu::TextureView; GRID_TEXTURES]> {
        let mut held = lock(&self.grid);
        let wanted = grid.map(Arc::downgrade);
        if let Some((_, views)) = held.as_ref().filter(|(old, _)| wanted.as_ref().is_none_or(|new| old.ptr_eq(new))) {
            return Ok(views.clone());
        }
        // The old one goes first, so that the device need not hold both.
        *held = None;
        let views = textures::upload(&self.device, &self.queue, grid.map(Arc::as_ref))?;
        *held = Some((wanted.unwrap_or_default(), views.clone()));
        self.healthy().map(|()| views)
    }
}

/// The types of the bindings that all passes share, in the order of their numbers in `shaders/passes/common.wgsl`.
fn binding_layout(device: &wgpu::Device) -> wgpu::BindGroupLayout {
    let buffer = |ty, has_dynamic_offset| wgpu::BindingType::Buffer { ty, has_dynamic_offset, min_binding_size: None };
    let uniform = buffer(wgpu::BufferBindingType::Uniform, true);
    let storage = buffer(wgpu::BufferBindingType::Storage { read_only: false }, false);
    let texture = |view_dimension| wgpu::BindingType::Texture {
        sample_type: wgpu::TextureSampleType::Float { filterable: false },
        view_dimension,
        multisampled: false,
    };
    let entry = |(ty, binding)| wgpu::BindGroupLayoutEntry {
        binding,
        visibility: wgpu::ShaderStages::COMPUTE,
        ty,
        count: None,
    };
    let types = [uniform; 2]
        .into_iter()
        .chain([storage; STORAGE_BINDINGS])
        .chain([texture(wgpu::TextureViewDimension::D2)])
        .chain([texture(wgpu::TextureViewDimension::D3); GRID_TEXTURES]);
    let entries: Vec<_> = types.zip(0..).map(entry).collect();
    device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: None, entries: &entries })
}

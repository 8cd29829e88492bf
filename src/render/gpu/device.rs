//! An open device, with what it keeps between jobs and whether it can still be trusted.

use std::collections::HashMap;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use super::adapter::{self, Adapter};
use super::buffers::{self, Buffers};
use super::pipeline::Pipeline;
use crate::context::lock;
use crate::program::{Panorama, Shader, pyramid};
use crate::{Error, Result};

pub(crate) struct Gpu {
    pub adapter: Adapter,
    pub(super) device: wgpu::Device,
    pub(super) queue: wgpu::Queue,
    pub(super) layout: wgpu::BindGroupLayout,
    pipelines: Mutex<HashMap<Shader, Arc<Pipeline>>>,
    /// The last panorama, or none, on the device.
    pyramid: Mutex<Option<(Option<Arc<Panorama>>, wgpu::TextureView)>>,
    /// Buffers that no tile is using.
    pub(super) idle: Mutex<Vec<Buffers>>,
    /// The first error that the device reported. Nothing from it is trusted afterwards.
    fault: Arc<Mutex<Option<String>>>,
    /// The time from each submission to its end, as the host sees it.
    pub(super) busy: Mutex<Duration>,
    /// The nanoseconds that the shader has run by the device's timestamps, which some lack or leave at zero.
    pub(super) stamped: AtomicU64,
}

impl Gpu {
    /// Opens the adapter that `choice` names or numbers, or else the best one. With `hardware_only`, and no choice,
    /// there is none unless it is a real GPU.
    pub(crate) fn open(choice: Option<&str>, hardware_only: bool) -> Result<Self> {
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

    /// Uses a device that is already open, and starts to listen for its errors.
    pub(crate) fn on(adapter: Adapter, device: wgpu::Device, queue: wgpu::Queue) -> Self {
        let fault = Arc::new(Mutex::new(None));
        let on_error = fault.clone();
        device.on_uncaptured_error(Arc::new(move |error: wgpu::Error| {
            lock(&on_error).get_or_insert(error.to_string().split_whitespace().collect::<Vec<_>>().join(" "));
        }));
        let on_loss = fault.clone();
        device.set_device_lost_callback(move |_, cause| {
            lock(&on_loss).get_or_insert(format!("the device was lost {cause}").trim().to_owned());
        });
        Self {
            adapter,
            layout: buffers::layout(&device),
            device,
            queue,
            pipelines: Mutex::default(),
            pyramid: Mutex::default(),
            idle: Mutex::default(),
            fault,
            busy: Mutex::default(),
            stamped: AtomicU64::default(),
        }
    }

    /// The shader's time since the last call, and whether the device's timestamps gave it.
    pub(crate) fn take_time(&self) -> (Duration, bool) {
        let busy = std::mem::take(&mut *lock(&self.busy));
        let stamped = Duration::from_nanos(self.stamped.swap(0, Ordering::Relaxed));
        // The shader cannot have run much longer than the host waited, so such timestamps are wrong.
        if stamped.is_zero() || stamped > 2 * busy { (busy, false) } else { (stamped, true) }
    }

    /// The error for a failure. If the device has reported a fault, that is the truer cause.
    pub(crate) fn failure(&self, cause: impl std::fmt::Display) -> Error {
        let cause = lock(&self.fault).clone().unwrap_or_else(|| cause.to_string());
        Error::Device(format!("the GPU {} failed: {cause}", self.adapter.name))
    }

    /// Fails once the device has reported a fault.
    pub(super) fn healthy(&self) -> Result<()> {
        let faulty = lock(&self.fault).is_some();
        if faulty { Err(self.failure("")) } else { Ok(()) }
    }

    /// The pipeline of a shader, which is compiled the first time that it is asked for.
    pub(super) fn pipeline(&self, shader: Shader) -> Result<Arc<Pipeline>> {
        let compile = |shader: &Shader| Arc::new(Pipeline::compile(&self.device, &self.layout, shader));
        let pipeline = lock(&self.pipelines).entry(shader).or_insert_with_key(compile).clone();
        self.healthy().map(|()| pipeline)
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
}

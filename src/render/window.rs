//! Rendering for a window, on the device that draws it. Only the viewer uses this.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::device::Device;
use super::gpu::{Adapter, Gpu};
use super::paint::Painter;
use super::{Backend, Renderer};
use crate::marks::annotate;
use crate::{Context, Picture, Result, Scene};

/// What wgpu says when a window is resized while another thread submits work.
const BUSY_SURFACE: &str = "Failed to wait for GPU to come idle before reconfiguring the Surface";

/// A picture for a window.
pub enum Shown {
    /// It was painted on the window's device, and has stayed there. It holds sRGB codes.
    Texture(wgpu::Texture),
    /// It is on the host, since the processor made it or it has marks.
    Picture(Picture),
}

#[doc(hidden)]
impl Renderer {
    /// Sets up a back end on a window's device. `auto` uses it if it is hardware.
    pub fn on_device(backend: Backend, adapter: &wgpu::Adapter, device: &wgpu::Device, queue: &wgpu::Queue) -> Self {
        Self::on_window(backend, adapter, device, queue, Arc::default())
    }

    /// The same. If the window fails to take a new size because rays were submitted meanwhile, that is no fault of the
    /// device, and `is_stale` is raised. The window should then try again while it [holds](Self::hold_device) the device.
    pub fn on_window(
        backend: Backend,
        adapter: &wgpu::Adapter,
        device: &wgpu::Device,
        queue: &wgpu::Queue,
        is_stale: Arc<AtomicBool>,
    ) -> Self {
        let adapter = Adapter::describe(&adapter.get_info());
        let is_used = backend == Backend::Gpu || (backend == Backend::Auto && adapter.hardware);
        let is_windows = move |message: &str| {
            let is_busy = message.contains(BUSY_SURFACE);
            is_stale.fetch_or(is_busy, Ordering::SeqCst);
            is_busy
        };
        let gpu = is_used.then(|| Ok(Gpu::on(adapter, device.clone(), queue.clone(), is_windows)));
        Self::assemble(Device::on_open(backend, Vec::from_iter(gpu)), Context::new())
    }

    /// Stops every thread from submitting to the device, or lets them go on.
    pub fn hold_device(&self, is_held: bool) {
        self.device.open_gpu().into_iter().for_each(|gpu| gpu.hold(is_held));
    }

    /// The pictures of a batch of scenes, with their marks if `is_marked`. Those that need none stay on the GPU.
    pub fn show(&self, scenes: &[Scene], is_marked: bool) -> Vec<Result<Shown>> {
        let pixels = scenes.iter().map(|scene| scene.image.size.width.saturating_mul(scene.image.size.height)).max();
        self.each_scene(&Vec::from_iter(scenes), pixels.unwrap_or(0), |renderer, place| {
            let scene = &scenes[place];
            renderer.admit(scene)?;
            renderer.attempt(0.0, |renderer| renderer.show_one(scene, is_marked && scene.has_marks()))
        })
    }

    fn show_one(&self, scene: &Scene, has_marks: bool) -> Result<Shown> {
        let made = self.whole_image(scene, false, !scene.is_true_color())?;
        let painter = Painter::new(self, scene, &made)?;
        let Some(gpu) = painter.gpu.filter(|_| !has_marks) else {
            let mut picture = painter.picture()?;
            if has_marks {
                annotate(&mut picture, scene)?;
            }
            return Ok(Shown::Picture(picture));
        };
        let texture = gpu.texture([scene.image.size.width, scene.image.size.height]);
        painter.each_band(
            |rows| painter.with_layers(gpu, rows, |layers| gpu.paint_into(layers, &texture, self.context())),
            Ok,
        )?;
        Ok(Shown::Texture(texture))
    }
}

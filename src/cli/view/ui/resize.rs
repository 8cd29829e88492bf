//! Making sure that the window takes a new size although another thread uses its device.
//!
//! wgpu gives a window its new size only if the device is idle, and the tracer may have submitted rays just then. eframe
//! does not try again, so this does, while it keeps the tracer's submissions back.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::Renderer;
use eframe::egui::Context;

pub struct Resizer {
    renderer: Renderer,
    /// Raised by the renderer when the window has failed to take a size.
    is_stale: Arc<AtomicBool>,
    /// Whether the last frame tried again.
    is_holding: bool,
}

impl Resizer {
    pub fn new(renderer: &Renderer, is_stale: Arc<AtomicBool>) -> Self {
        Self { renderer: renderer.in_context(renderer.context()), is_stale, is_holding: false }
    }

    /// Call this at the start of each frame.
    pub fn mend(&mut self, context: &Context, frame: &mut eframe::Frame) {
        let is_stale = self.is_stale.swap(false, Ordering::SeqCst);
        if !is_stale && !self.is_holding {
            return;
        }
        self.is_holding = is_stale;
        self.renderer.hold_device(is_stale);
        if let Some(mut settings) = frame.wgpu_surface_config().filter(|_| is_stale) {
            // eframe sets the window up again only when a setting changes. One more frame of latency is not seen.
            let latency = &mut settings.desired_maximum_frame_latency;
            *latency = Some(if *latency == Some(1) { 2 } else { 1 });
            frame.set_wgpu_surface_config(settings);
            context.request_repaint();
        }
    }
}

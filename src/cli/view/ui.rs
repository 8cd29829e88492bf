//! Opening the window, on a device that the tracer shares.

mod app;
mod blit;
mod controls;
mod diagram;
mod pane;
mod resize;
mod theme;
mod widgets;

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use crate::render::Adapter;
use crate::{Backend, Error, Renderer, Result};
use eframe::egui::ViewportBuilder;
use eframe::egui_wgpu::{NativeAdapterSelectorMethod, WgpuSetup};

use super::model::Session;
use crate::cli::backend::BackendFlags;

/// The window's size at the start, in points.
const FIRST_SIZE: [f32; 2] = [1280.0, 720.0];
/// The smallest window that has room for a picture beside the controls, in points.
const LEAST_SIZE: [f32; 2] = [720.0, 420.0];

/// Shows the session until the user closes the window.
pub fn open(session: Session, device: &BackendFlags, output: PathBuf) -> Result<()> {
    let backend = device.backend(Backend::Auto)?;
    let mut options = eframe::NativeOptions {
        viewport: ViewportBuilder::default()
            .with_app_id("gullstrand")
            .with_inner_size(FIRST_SIZE)
            .with_min_inner_size(LEAST_SIZE),
        // Dithering adds noise to every pixel, which is slow where the processor draws the window.
        dithering: false,
        ..Default::default()
    };
    if let Some(choice) = &device.adapter
        && let WgpuSetup::CreateNew(setup) = &mut options.wgpu_options.wgpu_setup
    {
        setup.native_adapter_selector = Renderer::with_adapter(choice)?.adapter().cloned().map(selector);
    }
    let create: eframe::AppCreator = Box::new(move |context| {
        let shared = context.wgpu_render_state.as_ref().ok_or("the window has no wgpu device")?;
        let is_stale = Arc::<AtomicBool>::default();
        let renderer = Renderer::on_window(backend, &shared.adapter, &shared.device, &shared.queue, is_stale.clone());
        let resizer = resize::Resizer::new(&renderer, is_stale);
        Ok(Box::new(app::App::new(&context.egui_ctx, shared, renderer, resizer, session, output)))
    });
    eframe::run_native("gullstrand", options, create).map_err(explain)
}

/// Finds the adapter that the user chose among the window's.
fn selector(wanted: Adapter) -> NativeAdapterSelectorMethod {
    Arc::new(move |adapters, surface| {
        let fits = |adapter: &&wgpu::Adapter| {
            let info = adapter.get_info();
            (info.name == wanted.name && info.backend.to_string() == wanted.api)
                && surface.is_none_or(|surface| adapter.is_surface_supported(surface))
        };
        adapters.iter().find(fits).cloned().ok_or_else(|| format!("{} cannot draw on this display", wanted.name))
    })
}

/// Says why the window could not be opened, and what the user can do without one.
fn explain(error: eframe::Error) -> Error {
    let display = ["WAYLAND_DISPLAY", "DISPLAY"]
        .into_iter()
        .find_map(|name| Some(format!("{name}={}", std::env::var(name).ok().filter(|value| !value.is_empty())?)));
    let needs_display_server = cfg!(all(unix, not(target_os = "macos")));
    let cause = match (error, display) {
        (eframe::Error::WinitEventLoop(_), None) if needs_display_server => {
            "there is no display: neither DISPLAY nor WAYLAND_DISPLAY is set".into()
        }
        (eframe::Error::WinitEventLoop(_), Some(display)) if needs_display_server => {
            format!("no display can be reached at {display}")
        }
        (eframe::Error::Wgpu(error), _) => {
            format!("the window needs a Vulkan, Metal or DirectX 12 driver, and a software one will do ({error})")
        }
        (error, _) => format!("cannot open a window: {error}"),
    };
    Error::Failed(format!(
        "{cause}; `gullstrand render` takes the same scene and flags, and writes the picture to a file"
    ))
}

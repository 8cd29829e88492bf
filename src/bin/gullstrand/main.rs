//! The `gullstrand` binary. It prepares the process, and the library's `cli` module does the rest.

mod signals;

use std::process::ExitCode;

/// Without a desktop session, Mesa's layer that orders Vulkan adapters prints errors about Wayland. We order them
/// ourselves, so it is turned off there unless the user has asked it for an adapter.
fn quiet_mesa() {
    if cfg!(target_os = "linux")
        && ["XDG_RUNTIME_DIR", "MESA_VK_DEVICE_SELECT"].iter().all(|name| std::env::var_os(name).is_none())
    {
        // SAFETY: `main` calls this first, before any other thread exists.
        unsafe { std::env::set_var("NODEVICE_SELECT", "1") };
    }
}

fn main() -> ExitCode {
    quiet_mesa();
    signals::handle();
    ExitCode::from(gullstrand::cli::run(&Vec::from_iter(std::env::args_os()), None))
}

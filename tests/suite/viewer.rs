//! The `view` command. Its model is tested beside its code.

#[cfg(all(feature = "viewer", target_os = "linux"))]
mod needs_xvfb;
#[cfg(all(feature = "viewer", target_os = "linux"))]
mod window;

use crate::support::Sandbox;

/// What `view` says as it fails, with no display but the Wayland socket that may be named.
#[cfg(any(target_os = "linux", not(feature = "viewer")))]
fn failure(socket: Option<&str>) -> String {
    let sandbox = Sandbox::new();
    let mut command = sandbox.command("view --spin 2");
    command.env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY").env_remove("WAYLAND_SOCKET");
    command.envs(socket.map(|name| ("WAYLAND_DISPLAY", sandbox.path(name))));
    crate::support::streams("view", command.output().unwrap(), 1).1
}

#[test]
#[cfg(not(feature = "viewer"))]
fn a_build_without_the_viewer_says_how_to_get_it() {
    let message = failure(None);
    assert!(message.contains("--features viewer"), "{message}");
}

#[test]
#[cfg(all(feature = "viewer", target_os = "linux"))]
fn with_no_display_it_says_so_and_points_to_render() {
    for message in [failure(None), failure(Some("absent"))] {
        assert!(message.contains("no display") && message.contains("gullstrand render"), "{message}");
    }
}

#[test]
#[cfg(feature = "viewer")]
fn bad_flags_are_refused_before_a_window_opens() {
    let sandbox = Sandbox::new();
    sandbox.refused("view --camera hover --radius 1", &["camera.radius", "horizon"]);
    sandbox.refused("view --backend abacus", &["--backend", "abacus"]);
    sandbox.refused("view -o shot.bmp", &["shot.bmp", "png"]);
}

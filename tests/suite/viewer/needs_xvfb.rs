//! The viewer in a real window. These need Xvfb, xdotool and a Vulkan driver.

use std::ops::Range;

use gullstrand::Scene;
use image::{GenericImageView, RgbImage};

use super::window::Window;

/// The columns of the left and the right half of the room for pictures.
const HALVES: [Range<u32>; 2] = [320..799, 799..1280];
/// The colours of a photon's path and of a refusal, as the viewer's theme has them.
const PHOTON: [u8; 3] = [96, 255, 176];
const ERROR: [u8; 3] = [255, 112, 112];
/// A picture may have a few pixels of any colour by chance, so a colour counts as shown only with more than this.
const STRAY_PIXELS: usize = 20;

/// Where the pixels of one colour lie in some columns.
fn find(screen: &RgbImage, columns: Range<u32>, color: [u8; 3]) -> Vec<[u32; 2]> {
    let found = screen.enumerate_pixels().filter(|(x, _, pixel)| columns.contains(x) && pixel.0 == color);
    found.map(|(x, y, _)| [x, y]).collect()
}

fn shows(window: &Window, half: usize, color: [u8; 3]) -> bool {
    find(&window.screen(), HALVES[half].clone(), color).len() > STRAY_PIXELS
}

/// The picture on the screen, which is told by its black corners.
fn picture(window: &Window) -> Option<RgbImage> {
    let screen = window.screen();
    let black = find(&screen, HALVES[0].start..HALVES[1].end, [0; 3]);
    let [left, top] = *black.first()?;
    let [right, bottom] = *black.last()?;
    Some(screen.view(left, top, right.checked_sub(left)? + 1, bottom - top + 1).to_image())
}

/// Waits until the picture on the screen is the one that `render` makes with `flags` at that size.
fn until_it_shows(window: &mut Window, flags: &str) {
    let mut expected = RgbImage::default();
    window.until("the picture that render makes", |window| {
        let Some(shown) = picture(window).filter(|shown| shown.width() > 800) else { return false };
        if shown.dimensions() != expected.dimensions() {
            window.sandbox.run(&format!("render {flags} --size {}x{} -o expected.png", shown.width(), shown.height()));
            expected = image::open(window.sandbox.path("expected.png")).unwrap().into_rgb8();
        }
        shown.iter().zip(expected.iter()).all(|(got, want)| got.abs_diff(*want) <= 2)
    });
}

/// Repeats some input until the picture changes. Input that falls within one slow frame may be no gesture.
fn work(window: &mut Window, input: &str) {
    let before = picture(window);
    window.until(input, |window| {
        picture(window) != before || {
            window.xdotool(input);
            false
        }
    });
}

#[test]
#[ignore = "needs Xvfb"]
fn it_orbits_zooms_sharpens_and_saves_what_render_reproduces() {
    let mut window = Window::open("--size 320x180 --fov 60");
    until_it_shows(&mut window, "--fov 60");
    work(
        &mut window,
        "mousemove 700 300 sleep 0.2 mousedown 1 sleep 0.2 mousemove 740 340 sleep 0.2 mousemove 760 360 sleep 0.2 mouseup 1",
    );
    window.xdotool("click 4 sleep 1");
    assert_eq!(window.save(), "Saved view.png, view.toml");
    let scene = Scene::load(window.sandbox.path("view.toml")).unwrap();
    let camera = &scene.camera;
    assert!(camera.inclination < 80.0 && camera.azimuth < 0.0 && camera.fov.value() < 60.0, "{camera:?}");

    window.sandbox.run("render view.toml -o again.png");
    assert!(window.sandbox.read("again.png") == window.sandbox.read("view.png"));
    assert_eq!(window.save(), "Saved view-2.png, view-2.toml");
    window.quit();
}

#[test]
#[ignore = "needs Xvfb"]
fn the_tracer_runs_on_the_windows_device() {
    let mut window = Window::open("--adapter 0 --samples 1");
    until_it_shows(&mut window, "--adapter 0 --samples 1");
    window.quit();
}

#[test]
#[ignore = "needs Xvfb"]
fn a_click_draws_the_photon_in_both_spacetimes() {
    let mut window = Window::open("--split --size 320x180");
    window.until("the pictures", |window| shows(window, 1, [0; 3]));
    assert!(!shows(&window, 0, PHOTON));
    window.xdotool("mousemove 570 200 click 1");
    window.until("two paths", |window| shows(window, 0, PHOTON) && shows(window, 1, PHOTON));
    window.xdotool("key Escape");
    window.until("the paths' removal", |window| !shows(window, 0, PHOTON));
    assert_eq!(window.save(), "Saved view-pglt.png, view-pglt.toml, view-kerr.png, view-kerr.toml");
    assert_eq!(Scene::load(window.sandbox.path("view-kerr.png")).unwrap().spacetime.kind.name(), "kerr");
    window.quit();
}

#[test]
#[ignore = "needs Xvfb"]
fn an_invalid_setting_is_explained_and_can_be_put_right() {
    let type_spin = |window: &Window, spin: &str| {
        window.xdotool(&format!("mousemove 270 91 click 1 sleep 1 type -- {spin}"));
        window.xdotool("key Return");
    };
    let mut window = Window::open("--split --size 320x180");
    type_spin(&window, "3");
    window.until("Kerr's refusal", |window| shows(window, 1, ERROR));
    assert!(shows(&window, 0, [0; 3]) && !shows(&window, 0, ERROR));
    assert_eq!(window.save(), "Saved view-pglt.png, view-pglt.toml");

    type_spin(&window, "1e99");
    window.until("the mimic's refusal", |window| shows(window, 0, ERROR));
    assert!(window.save().starts_with("Not saved: spacetime.spin is"));

    type_spin(&window, "-0.5");
    window.until("both pictures", |window| (0..2).all(|half| shows(window, half, [0; 3])));
    window.quit();
}

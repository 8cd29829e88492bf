//! The real viewer on an X server of its own, worked with xdotool.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use image::RgbImage;

use crate::support::Sandbox;

/// A process that is asked to end when it is dropped. Xvfb tidies up only if it is asked.
struct Process(Child);

impl Drop for Process {
    fn drop(&mut self) {
        if let Ok(None) = self.0.try_wait() {
            let _ = Command::new("sh").args(["-c", "kill $0", &self.0.id().to_string()]).status();
            let _ = self.0.wait();
        }
    }
}

pub struct Window {
    viewer: Process,
    _server: Process,
    display: String,
    pub sandbox: Sandbox,
}

impl Window {
    /// Runs `view` with `flags`, and waits until it has drawn itself.
    pub fn open(flags: &str) -> Self {
        let sandbox = Sandbox::new();
        let mut xvfb = Command::new("Xvfb");
        xvfb.args([
            "-displayfd",
            "1",
            "-nolisten",
            "tcp",
            "-noreset",
            "-nocursor",
            "-screen",
            "0",
            "1280x720x24",
            "-fbdir",
        ]);
        let mut server = Process(xvfb.arg(sandbox.path("")).stdout(Stdio::piped()).spawn().expect("Xvfb"));
        let number = BufReader::new(server.0.stdout.as_mut().unwrap()).lines().next().expect("Xvfb ended").unwrap();
        let display = format!(":{number}");

        let mut command = sandbox.command(&format!("view {flags}"));
        command.env("DISPLAY", &display).env("WINIT_X11_SCALE_FACTOR", "1");
        command.env_remove("WAYLAND_DISPLAY").env_remove("WAYLAND_SOCKET");
        let viewer = Process(command.stderr(File::create(sandbox.path("log")).unwrap()).spawn().unwrap());
        let mut window = Self { viewer, _server: server, display, sandbox };
        window.until("the window", |window| window.screen().pixels().any(|pixel| pixel[0] > 200));
        window.xdotool("search --name gullstrand windowfocus --sync");
        window
    }

    pub fn xdotool(&self, line: &str) {
        let status = Command::new("xdotool").args(line.split(' ')).env("DISPLAY", &self.display).status();
        assert!(status.expect("xdotool").success(), "xdotool {line}");
    }

    /// The screen, from the XWD file that Xvfb draws in.
    pub fn screen(&self) -> RgbImage {
        let bytes = self.sandbox.read("Xvfb_screen0");
        let field = |index: usize| u32::from_be_bytes(bytes.as_chunks().0[index]);
        let header_bytes = field(0);
        let width = field(4);
        let height = field(5);
        let line_bytes = field(12);
        // A table of colours, with 12 bytes for each, lies between the header and the pixels.
        let first_pixel = header_bytes + 12 * field(19);
        RgbImage::from_fn(width, height, |x, y| {
            let at = (first_pixel + y * line_bytes + 4 * x) as usize;
            [bytes[at + 2], bytes[at + 1], bytes[at]].into()
        })
    }

    /// Waits for something to happen. The limit only keeps a failure from hanging.
    pub fn until(&mut self, what: &str, mut happened: impl FnMut(&Self) -> bool) {
        let start = Instant::now();
        while !happened(self) {
            let alive = self.viewer.0.try_wait().unwrap().is_none();
            assert!(alive && start.elapsed().as_secs() < 120, "no sign of {what}: {}", self.sandbox.text("log"));
            std::thread::sleep(Duration::from_millis(200));
        }
    }

    /// Presses Ctrl+S, and gives the viewer's answer.
    pub fn save(&mut self) -> String {
        let answers = |window: &Self| -> Vec<String> {
            let log = window.sandbox.text("log");
            log.split_inclusive('\n')
                .filter(|line| line.contains("aved") && line.ends_with('\n'))
                .map(Into::into)
                .collect()
        };
        let before = answers(self).len();
        self.xdotool("key ctrl+s");
        self.until("an answer to Ctrl+S", |window| answers(window).len() > before);
        answers(self)[before].trim().to_owned()
    }

    /// Presses Ctrl+Q, which must end the viewer well.
    pub fn quit(mut self) {
        self.xdotool("key ctrl+q");
        assert!(self.viewer.0.wait().unwrap().success(), "{}", self.sandbox.text("log"));
    }
}

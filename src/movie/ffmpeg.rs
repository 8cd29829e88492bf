//! Video files through `ffmpeg`, which is given raw frames on its standard input.

use std::ffi::OsString;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::thread::JoinHandle;

use super::container::Container;
use crate::{Error, Result};

/// H.264 and VP9 take no more pixels on a side.
pub(super) const MAX_SIDE: usize = 16_384;
/// The most of what `ffmpeg` says that is quoted in an error.
const MOST_QUOTED_BYTES: u64 = 2000;

/// The encoders for a container, the best first, each with options at which its losses cannot be seen.
fn encoders(container: Container) -> &'static [(&'static str, &'static str)] {
    match container {
        Container::Mp4 => &[("libx264", "-crf 17"), ("mpeg4", "-q:v 2")],
        Container::WebM => &[("libvpx-vp9", "-crf 20 -b:v 0 -row-mt 1"), ("libvpx", "-crf 6 -b:v 20M")],
    }
}

pub(super) struct Ffmpeg {
    command: Command,
    container: Container,
    scratch: PathBuf,
    /// It starts with the first frame, so that an interrupted run has no encoder left to create its file anew.
    running: Option<Running>,
}

struct Running {
    child: Child,
    /// The thread that takes in its standard error, which would block it if the pipe filled.
    listener: JoinHandle<Vec<u8>>,
}

impl Ffmpeg {
    /// Prepares to write `scratch`. A missing `ffmpeg`, or one with no encoder for the container, is refused.
    pub fn new(scratch: &Path, container: Container, [width, height]: [usize; 2], fps: f64) -> Result<Self> {
        let (title, format) = match container {
            // With its index first, an MP4 can play before it has all arrived.
            Container::Mp4 => ("MP4", "-movflags +faststart -f mp4"),
            Container::WebM => ("WebM", "-f webm"),
        };
        let refuse = |cause: &dyn std::fmt::Display| {
            Error::input(format!(
                "{title} needs ffmpeg on the PATH ({cause}); install it, or write .gif, .apng or numbered PNGs"
            ))
        };
        let listing = Command::new("ffmpeg").args(["-hide_banner", "-encoders"]).stdin(Stdio::null()).output();
        let listing = listing.map_err(|error| refuse(&error))?;
        if !listing.status.success() {
            return Err(refuse(&format_args!("`ffmpeg -encoders` ended with {}", listing.status)));
        }
        let listing = String::from_utf8_lossy(&listing.stdout);
        let choices = encoders(container);
        // If it lists none of them, it is left to say itself what is wrong with the last.
        let listed = choices.iter().find(|(name, _)| listing.contains(&format!(" {name} ")));
        let (encoder, quality) = listed.unwrap_or(&choices[choices.len() - 1]);
        // Players need 4:2:0 colour, and that needs even sides.
        let options = format!(
            "-v error -y -f rawvideo -pixel_format rgb24 -video_size {width}x{height} -framerate {fps} -i pipe:0 \
             -vf pad=ceil(iw/2)*2:ceil(ih/2)*2,scale=out_color_matrix=bt709 -pix_fmt yuv420p -colorspace bt709 \
             -color_primaries bt709 -color_trc iec61966-2-1 -c:v {encoder} {quality} {format}"
        );
        // The prefix keeps any name from being read as an option or a protocol.
        let mut target = OsString::from("file:");
        target.push(scratch);
        let mut command = Command::new("ffmpeg");
        command.args(options.split(' ')).arg(target).stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::piped());
        Ok(Self { command, container, scratch: scratch.into(), running: None })
    }

    pub fn add(&mut self, rgb: &[u8]) -> io::Result<()> {
        let running = match &mut self.running {
            Some(running) => running,
            None => self.running.insert(Running::start(&mut self.command)?),
        };
        match running.child.stdin.as_mut().map_or(Ok(()), |input| input.write_all(rgb)) {
            // Its own words say more than a broken pipe does.
            Err(error) => self.finish().and(Err(error)),
            Ok(()) => Ok(()),
        }
    }

    /// Waits for the last frames to be encoded, and fails unless the file is whole.
    pub fn finish(&mut self) -> io::Result<()> {
        let Some(Running { mut child, listener }) = self.running.take() else { return Ok(()) };
        let status = child.wait()?;
        let said = listener.join().unwrap_or_default();
        let fault = if !status.success() {
            format!("ffmpeg failed ({status})")
        } else if !self.container.is_whole(&self.scratch)? {
            "ffmpeg left the file incomplete, as it does on a full disk".into()
        } else {
            return Ok(());
        };
        let said = String::from_utf8_lossy(&said);
        Err(io::Error::other(if said.trim().is_empty() { fault } else { format!("{fault}: {}", said.trim()) }))
    }
}

impl Running {
    fn start(command: &mut Command) -> io::Result<Self> {
        let mut child = command.spawn()?;
        let pipe = child.stderr.take();
        let listener = std::thread::spawn(move || {
            let mut said = Vec::new();
            if let Some(mut pipe) = pipe {
                // Its words only serve to explain a failure, so it is none to miss them.
                let _ = pipe.by_ref().take(MOST_QUOTED_BYTES).read_to_end(&mut said);
                let _ = io::copy(&mut pipe, &mut io::sink());
            }
            said
        });
        Ok(Self { child, listener })
    }
}

impl Drop for Ffmpeg {
    fn drop(&mut self) {
        if let Some(Running { child, .. }) = &mut self.running {
            // It may have ended already, and the failure that brought us here is the one to report.
            let _ = child.kill();
            let _ = child.wait();
        }
    }
}

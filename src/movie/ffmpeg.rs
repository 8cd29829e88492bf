//! MP4 through `ffmpeg`, which is given raw frames on its standard input.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};

use super::encode::Format;
use crate::{Error, Result};

/// H.264 takes no more pixels on a side.
pub(super) const MAX_SIDE: usize = 16_384;

pub(super) struct Ffmpeg {
    command: Command,
    /// Started with the first frame, so that an interrupted run has no encoder left to create its file anew.
    child: Option<Child>,
    /// Its standard error. A pipe could fill and block it.
    log: File,
}

impl Ffmpeg {
    /// Prepares to write `scratch`. A missing `ffmpeg` is refused.
    pub fn new(scratch: &Path, Format { width, height, fps, .. }: Format) -> Result<Self> {
        let encoders = Command::new("ffmpeg").args(["-hide_banner", "-encoders"]).stdin(Stdio::null()).output();
        let refuse = |cause: &dyn std::fmt::Display| {
            Error::input(format!(
                "MP4 needs ffmpeg on the PATH ({cause}); install it, or write .gif, .apng or numbered PNGs"
            ))
        };
        let encoders = encoders.map_err(|error| refuse(&error))?;
        if !encoders.status.success() {
            return Err(refuse(&format_args!("`ffmpeg -encoders` ended with {}", encoders.status)));
        }
        let has_x264 = String::from_utf8_lossy(&encoders.stdout).contains(" libx264 ");
        let codec = if has_x264 { "-c:v libx264 -crf 17" } else { "-c:v mpeg4 -q:v 2" };
        // Players need 4:2:0 colour, and that needs even sides.
        let options = format!(
            "-v error -y -f rawvideo -pixel_format rgb24 -video_size {width}x{height} -framerate {fps} -i pipe:0 \
             -vf pad=ceil(iw/2)*2:ceil(ih/2)*2,scale=out_color_matrix=bt709 -pix_fmt yuv420p -colorspace bt709 \
             -color_primaries bt709 -color_trc iec61966-2-1 {codec} -movflags +faststart -f mp4"
        );
        // The prefix keeps any name from being read as an option or a protocol.
        let mut target = OsString::from("file:");
        target.push(scratch);
        let mut command = Command::new("ffmpeg");
        command.args(options.split(' ')).arg(target).stdin(Stdio::piped()).stdout(Stdio::null());
        let log = tempfile::tempfile_in(scratch.parent().unwrap_or(Path::new(".")));
        Ok(Self { command, child: None, log: log.map_err(|error| Error::write(scratch, error))? })
    }

    pub fn add(&mut self, rgb: &[u8]) -> io::Result<()> {
        let child = match &mut self.child {
            Some(child) => child,
            None => self.child.insert(self.command.stderr(self.log.try_clone()?).spawn()?),
        };
        match child.stdin.as_mut().map_or(Ok(()), |input| input.write_all(rgb)) {
            // Its own words say more than a broken pipe does.
            Err(error) => self.finish().and(Err(error)),
            Ok(()) => Ok(()),
        }
    }

    pub fn finish(&mut self) -> io::Result<()> {
        let Some(mut child) = self.child.take() else { return Ok(()) };
        let status = child.wait()?;
        let mut said = Vec::new();
        self.log.rewind()?;
        (&self.log).take(2000).read_to_end(&mut said)?;
        // Some versions report a full disk and still end with 0.
        if status.success() && said.is_empty() {
            return Ok(());
        }
        Err(io::Error::other(format!("ffmpeg failed ({status}): {}", String::from_utf8_lossy(&said).trim())))
    }
}

impl Drop for Ffmpeg {
    fn drop(&mut self) {
        if let Some(child) = &mut self.child {
            // It may have ended already, and the failure that brought us here is the one to report.
            let _ = child.kill();
            let _ = child.wait();
        }
    }
}

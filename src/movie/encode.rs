//! Movie files, written a frame at a time.

use std::io;

use super::container::Container;
use super::ffmpeg::{self, Ffmpeg};
use crate::file::Output;
use crate::picture::Picture;
use crate::{Error, Result};

/// Browsers slow down a GIF whose frames last less than 2/100 s.
const MAX_GIF_FPS: f64 = 50.0;

/// A GIF's palette is learnt from at most about this many of a frame's bytes, which is quick and loses no colour.
const PALETTE_BYTES: usize = 150_000;
/// The encoder looks at no fewer than one pixel in this many.
const WIDEST_STRIDE: usize = 30;

/// What all frames of a movie have in common.
#[derive(Clone, Copy)]
pub(super) struct Format {
    pub width: usize,
    pub height: usize,
    pub frames: usize,
    pub fps: f64,
}

/// A movie file that is being written.
pub(super) enum Encoder<'a> {
    Apng(png::Writer<&'a mut Output>),
    Gif(gif::Encoder<&'a mut Output>),
    Video(Box<Ffmpeg>),
}

impl<'a> Encoder<'a> {
    /// Starts the movie in the format of `extension`, or refuses one that it cannot hold.
    pub fn new(extension: &str, output: &'a mut Output, format: Format) -> Result<Self> {
        let path = output.path().to_owned();
        let refuse = |cause: String| Err(Error::input(cause).within(path.display()));
        let Format { width, height, fps, .. } = format;
        let longest = match extension {
            "gif" => u16::MAX.into(),
            "mp4" | "webm" => ffmpeg::MAX_SIDE,
            _ => usize::MAX,
        };
        if width.max(height) > longest {
            return refuse(format!(
                "image.size is {width}x{height}; this format takes at most {longest} pixels a side"
            ));
        }
        match (extension, output.scratch()) {
            ("mp4" | "webm", Some(scratch)) => {
                let container = if extension == "mp4" { Container::Mp4 } else { Container::WebM };
                let ffmpeg = Ffmpeg::new(scratch, container, [width, height], fps);
                Ok(Self::Video(ffmpeg.map_err(|error| error.within(path.display()))?.into()))
            }
            ("gif", _) if fps > MAX_GIF_FPS => {
                refuse(format!("fps is {fps}; a GIF shows at most {MAX_GIF_FPS} frames a second"))
            }
            ("gif", _) => Self::gif(output, format).map_err(|error| Error::write(&path, gif_error(error))),
            _ => Self::apng(output, format).map_err(|error| Error::write(&path, error)),
        }
    }

    fn gif(output: &'a mut Output, format: Format) -> Result<Self, gif::EncodingError> {
        let mut encoder = gif::Encoder::new(output, format.width as u16, format.height as u16, &[])?;
        encoder.set_repeat(gif::Repeat::Infinite)?;
        Ok(Self::Gif(encoder))
    }

    fn apng(output: &'a mut Output, format: Format) -> io::Result<Self> {
        let mut encoder = png::Encoder::new(output, format.width as u32, format.height as u32);
        encoder.set_color(png::ColorType::Rgb);
        encoder.set_source_srgb(png::SrgbRenderingIntent::Perceptual);
        encoder.set_animated(format.frames as u32, 0)?;
        // A frame's delay is a fraction of a second, whose two parts are whole numbers.
        encoder.set_frame_delay(100, (100.0 * format.fps).round() as u16)?;
        Ok(Self::Apng(encoder.write_header()?))
    }

    /// Adds frame number `index`, in 8 bits a colour.
    pub fn add(&mut self, picture: &Picture, index: usize, fps: f64) -> io::Result<()> {
        let rgb = picture.eight_bit_bytes();
        match self {
            Self::Apng(writer) => Ok(writer.write_image_data(&rgb)?),
            Self::Video(ffmpeg) => ffmpeg.add(&rgb),
            Self::Gif(encoder) => {
                let stride = (rgb.len() / PALETTE_BYTES).clamp(1, WIDEST_STRIDE) as i32;
                let mut frame =
                    gif::Frame::from_rgb_speed(picture.width() as u16, picture.height() as u16, &rgb, stride);
                // Delays are in hundredths of a second, so rounding each alone would make the movie drift. The time
                // at which each frame starts is rounded instead.
                let start = |index: usize| (100.0 * index as f64 / fps).round();
                frame.delay = (start(index + 1) - start(index)) as u16;
                encoder.write_frame(&frame).map_err(gif_error)
            }
        }
    }

    pub fn finish(self) -> io::Result<()> {
        match self {
            Self::Apng(writer) => Ok(writer.finish()?),
            Self::Gif(encoder) => encoder.into_inner().map(drop).map_err(gif_error),
            Self::Video(mut ffmpeg) => ffmpeg.finish(),
        }
    }
}

fn gif_error(error: gif::EncodingError) -> io::Error {
    match error {
        gif::EncodingError::Io(error) => error,
        other => io::Error::other(other),
    }
}

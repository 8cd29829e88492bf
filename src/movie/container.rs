//! Telling whether a video file is whole.
//!
//! Some versions of `ffmpeg` end with status 0 when the disk is full, and others print harmless lines when all is
//! well. So neither tells whether the file is good, and it is looked into instead. Both formats state the length of
//! their parts, and those lengths are filled in last.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;

/// The format of a video file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Container {
    Mp4,
    WebM,
}

impl Container {
    /// Whether the parts of the file at `path` are all there and fill it exactly.
    pub fn is_whole(self, path: &Path) -> io::Result<bool> {
        let mut file = File::open(path)?;
        let length = file.metadata()?.len();
        let mut offset = 0;
        let mut names = Vec::new();
        while offset < length {
            file.seek(SeekFrom::Start(offset))?;
            let part = match self {
                Self::Mp4 => mp4_box(&mut file),
                Self::WebM => ebml_element(&mut file),
            };
            match part {
                Ok(Part { name, length }) if length > 0 => {
                    names.push(name);
                    offset = offset.saturating_add(length);
                }
                Err(error) if error.kind() != io::ErrorKind::UnexpectedEof => return Err(error),
                _ => return Ok(false),
            }
        }
        let required: &[[u8; 4]] = match self {
            // The file's type, its index and its frames.
            Self::Mp4 => &[*b"ftyp", *b"moov", *b"mdat"],
            // The header, and the segment that holds all else.
            Self::WebM => &[[0x1a, 0x45, 0xdf, 0xa3], [0x18, 0x53, 0x80, 0x67]],
        };
        Ok(offset == length && required.iter().all(|name| names.contains(name)))
    }
}

/// One of the outermost parts of a file.
struct Part {
    name: [u8; 4],
    /// Its length in bytes, with its name and the length itself.
    length: u64,
}

fn bytes<const N: usize>(file: &mut File) -> io::Result<[u8; N]> {
    let mut bytes = [0; N];
    file.read_exact(&mut bytes).map(|()| bytes)
}

/// A box starts with its length and its name. A length of 1 means that one of 64 bits follows.
fn mp4_box(file: &mut File) -> io::Result<Part> {
    let short_length = u32::from_be_bytes(bytes(file)?);
    let name = bytes(file)?;
    let length = if short_length == 1 { u64::from_be_bytes(bytes(file)?) } else { short_length.into() };
    Ok(Part { name, length })
}

/// An element starts with its name and the length of its content. The leading zeros of that length's first byte count
/// the bytes that follow, and the 1 after them is only a mark.
fn ebml_element(file: &mut File) -> io::Result<Part> {
    let name: [u8; 4] = bytes(file)?;
    let [first] = bytes(file)?;
    let more = first.leading_zeros().min(7);
    let mut content = u64::from(first & (0x7f >> more));
    for _ in 0..more {
        content = content << 8 | u64::from(bytes::<1>(file)?[0]);
    }
    Ok(Part { name, length: name.len() as u64 + 1 + u64::from(more) + content })
}

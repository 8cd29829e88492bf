//! The cards that are our own, on which the reader and the writer must agree.

use crate::file::fits::Header;
use crate::lanes::{Real, with_lanes};
use crate::{Error, Image, Result};

/// The card that holds [`VERSION`].
pub(super) const VERSION_KEY: &str = "GULLSFMT";
/// The version of these cards. It rises only when an older reader would misread a new file.
pub(super) const VERSION: i64 = 1;

/// The card that holds the [`fingerprint`] of the image that the SCENE card describes.
pub(super) const FINGERPRINT_KEY: &str = "SCENESUM";

/// The axis types of a distant camera's screen in GM/c², whose coordinates the papers call α and β.
///
/// The standard reserves the name BETA for a velocity, and astropy fails on it. Older files have it nonetheless, and
/// all versions of the reader know our axes by the first name alone.
pub(super) const SCREEN_AXES: [&str; 2] = ["ALPHA", "SCREEN_Y"];
/// The axis types of a near camera's view, in degrees.
pub(super) const VIEW_AXES: [&str; 2] = ["VIEW_X", "VIEW_Y"];
/// GM/c² in a header, which holds only ASCII.
pub(super) const GRAVITATIONAL_RADIUS: &str = "GM/c^2";

/// A checksum of an image's pixels and their size. Programs that edit an image keep its header, and this tells that
/// the scene there no longer describes it.
pub(super) struct Fingerprint(flate2::Crc);

impl Fingerprint {
    /// The fingerprint of no pixels yet, whose side is `pixel`.
    pub fn new(pixel: f64) -> Self {
        let mut checksum = flate2::Crc::new();
        checksum.update(&(pixel as f32).to_be_bytes());
        Self(checksum)
    }

    pub fn add(&mut self, values: &[f32]) {
        // A NaN has many spellings, and so has 0.
        let bits = |value: f32| if value.is_nan() { u32::MAX } else { (value + 0.0).to_bits() };
        let Ok(()) = big_endian(values, bits, |bytes| {
            self.0.update(bytes);
            Ok::<(), !>(())
        });
    }

    pub fn value(&self) -> i64 {
        self.0.sum().into()
    }
}

pub(super) fn fingerprint(image: &Image) -> i64 {
    let mut fingerprint = Fingerprint::new(image.pixel);
    image.planes().for_each(|plane| fingerprint.add(plane));
    fingerprint.value()
}

/// Hands `take` the `bits` of some values with their high bytes first, in pieces that fit in the processor's cache.
pub(super) fn big_endian<E>(
    values: &[f32],
    bits: impl Fn(f32) -> u32,
    mut take: impl FnMut(&[u8]) -> Result<(), E>,
) -> Result<(), E> {
    const PIECE: usize = 1 << 16;
    let mut words = vec![0; values.len().min(PIECE)];
    for piece in values.chunks(PIECE) {
        with_lanes!(false, lanes => vectorized!(lanes, {
            for (word, &value) in words.iter_mut().zip(piece) {
                *word = bits(value).to_be();
            }
        }));
        take(bytemuck::cast_slice(&words[..piece.len()]))?;
    }
    Ok(())
}

/// Whether we wrote this header.
pub(super) fn is_ours(header: &Header) -> bool {
    header.text(VERSION_KEY).is_some()
}

/// Refuses a header that a later version wrote.
pub(super) fn check_version(header: &Header) -> Result<()> {
    match header.optional_number(VERSION_KEY)? {
        Some(version) if version > VERSION as f64 => {
            Err(Error::input(format!("{VERSION_KEY} is {version}; this version of gullstrand reads up to {VERSION}")))
        }
        _ => Ok(()),
    }
}

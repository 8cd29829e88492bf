//! OpenEXR files that carry their scene.

use std::io::{self, Seek, Write};

use exr::prelude::*;

use crate::Error;

/// The attribute that holds a scene's TOML.
const SCENE_ATTRIBUTE: &str = "gullstrandScene";
pub(crate) const EXR_SIGNATURE: &[u8] = &[0x76, 0x2f, 0x31, 0x01];

/// Writes named `f32` channels, each row by row from the top.
pub(crate) fn write_exr(
    output: &mut (impl Write + Seek),
    [width, height]: [usize; 2],
    channels: Vec<(&str, Vec<f32>)>,
    scene: Option<&str>,
) -> io::Result<()> {
    let channels = channels.into_iter().map(|(name, values)| AnyChannel::new(name, FlatSamples::F32(values)));
    let mut attributes = LayerAttributes::default();
    if let Some(scene) = scene {
        let text = Text::from_slice_unchecked(scene.as_bytes());
        attributes.other.insert(SCENE_ATTRIBUTE.into(), AttributeValue::Text(text));
    }
    let layer =
        Layer::new((width, height), attributes, Encoding::SMALL_LOSSLESS, AnyChannels::sort(channels.collect()));
    Image::from_layer(layer).write().to_buffered(output).map_err(|error| match error {
        exr::error::Error::Io(error) => error,
        other => io::Error::other(other),
    })
}

/// The TOML of the scene that an EXR file carries.
pub(crate) fn exr_scene(bytes: &[u8]) -> crate::Result<Option<String>> {
    let meta = MetaData::read_from_buffered(bytes, false)
        .map_err(|error| Error::input(format!("the EXR is damaged: {error}")))?;
    Ok(meta.headers.iter().find_map(|header| match header.own_attributes.other.get(&Text::from(SCENE_ATTRIBUTE)) {
        Some(AttributeValue::Text(text)) => Some(String::from_utf8_lossy(text.as_slice()).into_owned()),
        _ => None,
    }))
}

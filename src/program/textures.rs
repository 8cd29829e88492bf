//! A snapshot's grid as the three textures that the shader reads.

use crate::grmhd::{Grid, LATITUDE_STEPS};
use crate::{Error, Result};

/// The textures of a grid: its cells, their heats and its table of latitudes.
pub(crate) const GRID_TEXTURES: usize = 3;
/// About this many bytes are sent at a time, so that the driver's copy of them stays small.
const BYTES_AT_ONCE: usize = 1 << 23;

/// Sends a grid to a device. The shader always binds the textures, so none gives one texel each.
pub(crate) fn upload(
    device: &wgpu::Device,
    queue: &wgpu::Queue,
    grid: Option<&Grid>,
) -> Result<[wgpu::TextureView; GRID_TEXTURES]> {
    use wgpu::TextureFormat::{R32Float, Rgba32Float};
    let Some(Grid { header, cells, heats, latitudes }) = grid else {
        return Ok(std::array::from_fn(|_| texture(device, queue, R32Float, [1; 3], &[0; 4])));
    };
    let [n1, n2, n3] = header.counts;
    let longest = device.limits().max_texture_dimension_3d as usize;
    if (n1 + 1).max(n2).max(2 * n3).max(LATITUDE_STEPS + 1) > longest {
        return Err(Error::Device(format!(
            "a snapshot of {n1} × {n2} × {n3} cells is too large for the GPU's textures of {longest} texels a side; use \
             --backend cpu"
        )));
    }
    Ok([
        texture(device, queue, Rgba32Float, [2 * n3, n2, n1], bytemuck::cast_slice(cells)),
        texture(device, queue, R32Float, [n3, n2, n1], bytemuck::cast_slice(heats)),
        texture(device, queue, Rgba32Float, [LATITUDE_STEPS + 1, 1, n1 + 1], bytemuck::cast_slice(latitudes)),
    ])
}

fn texture(
    device: &wgpu::Device,
    queue: &wgpu::Queue,
    format: wgpu::TextureFormat,
    size: [usize; 3],
    bytes: &[u8],
) -> wgpu::TextureView {
    let [width, height, depth] = size.map(|side| side as u32);
    let texture = device.create_texture(&wgpu::TextureDescriptor {
        label: Some("snapshot"),
        size: wgpu::Extent3d { width, height, depth_or_array_layers: depth },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D3,
        format,
        usage: wgpu::TextureUsages::TEXTURE_BINDING | wgpu::TextureUsages::COPY_DST,
        view_formats: &[],
    });
    let layer_bytes = bytes.len() / size[2];
    let layers_at_once = (BYTES_AT_ONCE / layer_bytes).max(1);
    for (part, first) in bytes.chunks(layers_at_once * layer_bytes).zip((0..depth).step_by(layers_at_once)) {
        let target =
            wgpu::TexelCopyTextureInfo { origin: wgpu::Origin3d { x: 0, y: 0, z: first }, ..texture.as_image_copy() };
        let layout = wgpu::TexelCopyBufferLayout {
            offset: 0,
            bytes_per_row: Some(layer_bytes as u32 / height),
            rows_per_image: Some(height),
        };
        let layers = (part.len() / layer_bytes) as u32;
        queue.write_texture(target, part, layout, wgpu::Extent3d { width, height, depth_or_array_layers: layers });
        if part.len() < bytes.len() {
            // A device that has failed says so at its next use.
            let submission_index = Some(queue.submit([]));
            drop(device.poll(wgpu::PollType::Wait { submission_index, timeout: None }));
        }
    }
    texture.create_view(&Default::default())
}

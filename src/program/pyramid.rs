//! A panorama as the texture that the shader reads.

use wgpu::util::DeviceExt;

use super::panorama::Panorama;

/// Sends every level of a panorama to a device. The shader always binds a texture, so none gives one black texel.
pub(crate) fn upload(device: &wgpu::Device, queue: &wgpu::Queue, panorama: Option<&Panorama>) -> wgpu::TextureView {
    let [width, height] = panorama.map_or([1, 1], |sky| sky.size(0));
    let levels = panorama.map_or(1, Panorama::levels);
    let texels = panorama.map_or(vec![0], Panorama::texels);
    let descriptor = wgpu::TextureDescriptor {
        label: Some("panorama"),
        size: wgpu::Extent3d { width: width as u32, height: height as u32, depth_or_array_layers: 1 },
        mip_level_count: levels as u32,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format: wgpu::TextureFormat::Rgb9e5Ufloat,
        usage: wgpu::TextureUsages::TEXTURE_BINDING,
        view_formats: &[],
    };
    let texture =
        device.create_texture_with_data(queue, &descriptor, Default::default(), bytemuck::cast_slice(&texels));
    texture.create_view(&Default::default())
}

//! Putting pictures on the screen. A software adapter runs every branch of egui's own shader and blends each pixel,
//! which costs it more than tracing the rays does.

use crate::Picture;
use crate::render::Shown;
use eframe::egui::{PaintCallback, PaintCallbackInfo, Rect};
use eframe::egui_wgpu::{Callback, CallbackResources, CallbackTrait, RenderState};
use wgpu::util::DeviceExt;

/// Makes pictures ready to be drawn by a shader that only copies them.
pub struct Blitter {
    device: wgpu::Device,
    queue: wgpu::Queue,
    pipeline: wgpu::RenderPipeline,
    sampler: wgpu::Sampler,
}

/// A picture on the device.
#[derive(Clone)]
pub struct Texture {
    pipeline: wgpu::RenderPipeline,
    bindings: wgpu::BindGroup,
}

impl Blitter {
    pub fn new(window: &RenderState) -> Self {
        let device = window.device.clone();
        let queue = window.queue.clone();
        let module = &device.create_shader_module(wgpu::include_wgsl!("blit.wgsl"));
        let pipeline = device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: Some("blit"),
            layout: None,
            vertex: wgpu::VertexState {
                module,
                entry_point: None,
                compilation_options: Default::default(),
                buffers: &[],
            },
            fragment: Some(wgpu::FragmentState {
                module,
                // A picture holds sRGB codes. If the window encodes what is drawn in it, they must be decoded first.
                entry_point: Some(if window.target_format.is_srgb() { "decoded" } else { "copied" }),
                compilation_options: Default::default(),
                targets: &[Some(window.target_format.into())],
            }),
            primitive: Default::default(),
            depth_stencil: None,
            multisample: Default::default(),
            multiview_mask: None,
            cache: None,
        });
        let sampler = device.create_sampler(&wgpu::SamplerDescriptor {
            mag_filter: wgpu::FilterMode::Linear,
            min_filter: wgpu::FilterMode::Linear,
            ..Default::default()
        });
        Self { device, queue, pipeline, sampler }
    }

    /// Uploads an 8-bit picture.
    fn upload(&self, picture: &Picture) -> wgpu::Texture {
        let texels: Vec<_> = picture.bytes().as_chunks().0.iter().map(|&[r, g, b]| [r, g, b, u8::MAX]).collect();
        let descriptor = wgpu::TextureDescriptor {
            label: Some("pane"),
            size: wgpu::Extent3d {
                width: picture.width() as u32,
                height: picture.height() as u32,
                depth_or_array_layers: 1,
            },
            mip_level_count: 1,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format: wgpu::TextureFormat::Rgba8Unorm,
            usage: wgpu::TextureUsages::TEXTURE_BINDING,
            view_formats: &[],
        };
        self.device.create_texture_with_data(&self.queue, &descriptor, Default::default(), texels.as_flattened())
    }

    pub fn prepare(&self, shown: Shown) -> Texture {
        let texture = match shown {
            Shown::Texture(texture) => texture,
            Shown::Picture(picture) => self.upload(&picture),
        };
        let view = texture.create_view(&Default::default());
        let bindings = self.device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout: &self.pipeline.get_bind_group_layout(0),
            entries: &[
                wgpu::BindGroupEntry { binding: 0, resource: wgpu::BindingResource::TextureView(&view) },
                wgpu::BindGroupEntry { binding: 1, resource: wgpu::BindingResource::Sampler(&self.sampler) },
            ],
        });
        Texture { pipeline: self.pipeline.clone(), bindings }
    }
}

impl Texture {
    /// The shape that draws the picture over `frame`.
    pub fn over(&self, frame: Rect) -> PaintCallback {
        Callback::new_paint_callback(frame, self.clone())
    }
}

impl CallbackTrait for Texture {
    fn paint(&self, _: PaintCallbackInfo, pass: &mut wgpu::RenderPass<'static>, _: &CallbackResources) {
        pass.set_pipeline(&self.pipeline);
        pass.set_bind_group(0, &self.bindings, &[]);
        // One triangle covers the whole frame.
        pass.draw(0..3, 0..1);
    }
}

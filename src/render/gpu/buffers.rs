//! The buffers of a tile, and how they are bound to the variables of `shaders/main.wgsl`.

use wgpu::BufferUsages as Usage;

/// Declares the buffers with their uses, as the fields of three structs.
macro_rules! buffers {
    ($($(#[$meta:meta])* $name:ident: $usage:expr,)*) => {
        /// The bytes that a tile needs in each buffer.
        #[derive(Clone, Copy)]
        pub(super) struct Sizes {
            $(pub $name: u64,)*
        }

        /// Buffers that are kept from one tile to the next, and replaced only when they are too small.
        #[derive(Default)]
        pub(super) struct Buffers {
            $($name: Option<wgpu::Buffer>,)*
            queries: Option<wgpu::QuerySet>,
        }

        /// The buffers of one tile. Each has at least the bytes that `sizes` gives.
        pub(super) struct TileBuffers {
            $($(#[$meta])* pub $name: wgpu::Buffer,)*
            /// The two timestamps, if the device has any.
            pub queries: Option<wgpu::QuerySet>,
            pub sizes: Sizes,
        }

        impl Buffers {
            pub(super) fn reserve(&mut self, device: &wgpu::Device, sizes: Sizes) -> TileBuffers {
                if self.queries.is_none() && device.features().contains(wgpu::Features::TIMESTAMP_QUERY) {
                    let descriptor = wgpu::QuerySetDescriptor { label: None, ty: wgpu::QueryType::Timestamp, count: 2 };
                    self.queries = Some(device.create_query_set(&descriptor));
                }
                TileBuffers {
                    $($name: at_least(device, &mut self.$name, sizes.$name, $usage),)*
                    queries: self.queries.clone(),
                    sizes,
                }
            }
        }
    };
}

buffers! {
    /// The shader's `scene`.
    uniforms: Usage::UNIFORM | Usage::COPY_DST,
    /// The shader's `dispatch` for each sample, of which a dynamic offset picks one.
    dispatches: Usage::UNIFORM | Usage::COPY_DST,
    /// The pixel centres of a list.
    points: Usage::STORAGE | Usage::COPY_DST,
    /// Each channel's pixels in turn.
    values: Usage::STORAGE | Usage::COPY_SRC,
    /// Each pixel's work and error.
    reports: Usage::STORAGE | Usage::COPY_DST,
    /// The sums of those.
    sums: Usage::STORAGE | Usage::COPY_SRC,
    /// The timestamps as numbers.
    stamps: Usage::QUERY_RESOLVE | Usage::COPY_SRC,
    /// All that the host reads.
    readback: Usage::MAP_READ | Usage::COPY_DST,
}

/// The buffer in `slot`, which is first replaced if it has fewer than `size` bytes.
fn at_least(device: &wgpu::Device, slot: &mut Option<wgpu::Buffer>, size: u64, usage: Usage) -> wgpu::Buffer {
    slot.take_if(|buffer| buffer.size() < size);
    let descriptor = wgpu::BufferDescriptor { label: None, size, usage, mapped_at_creation: false };
    slot.get_or_insert_with(|| device.create_buffer(&descriptor)).clone()
}

/// The types of the shader's bindings, in the order of their numbers.
pub(super) fn layout(device: &wgpu::Device) -> wgpu::BindGroupLayout {
    let buffer = |ty, has_dynamic_offset| wgpu::BindingType::Buffer { ty, has_dynamic_offset, min_binding_size: None };
    let uniforms = buffer(wgpu::BufferBindingType::Uniform, false);
    let dispatch = buffer(wgpu::BufferBindingType::Uniform, true);
    let points = buffer(wgpu::BufferBindingType::Storage { read_only: true }, false);
    let [values, reports, sums] = [buffer(wgpu::BufferBindingType::Storage { read_only: false }, false); 3];
    let pyramid = wgpu::BindingType::Texture {
        sample_type: wgpu::TextureSampleType::Float { filterable: false },
        view_dimension: wgpu::TextureViewDimension::D2,
        multisampled: false,
    };
    let entry = |(ty, binding)| wgpu::BindGroupLayoutEntry {
        binding,
        visibility: wgpu::ShaderStages::COMPUTE,
        ty,
        count: None,
    };
    let types = [uniforms, dispatch, points, values, reports, sums, pyramid];
    let entries: Vec<_> = types.into_iter().zip(0..).map(entry).collect();
    device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: None, entries: &entries })
}

impl TileBuffers {
    /// The bindings of [`layout`]. The shader sees `dispatch_bytes` of the dispatches at a time.
    pub(super) fn bind(
        &self,
        device: &wgpu::Device,
        layout: &wgpu::BindGroupLayout,
        dispatch_bytes: u64,
        pyramid: &wgpu::TextureView,
    ) -> wgpu::BindGroup {
        let size = wgpu::BufferSize::new(dispatch_bytes);
        let resources = [
            self.uniforms.as_entire_binding(),
            wgpu::BindingResource::Buffer(wgpu::BufferBinding { buffer: &self.dispatches, offset: 0, size }),
            self.points.as_entire_binding(),
            self.values.as_entire_binding(),
            self.reports.as_entire_binding(),
            self.sums.as_entire_binding(),
            wgpu::BindingResource::TextureView(pyramid),
        ];
        let entries: Vec<_> = resources
            .into_iter()
            .zip(0..)
            .map(|(resource, binding)| wgpu::BindGroupEntry { binding, resource })
            .collect();
        device.create_bind_group(&wgpu::BindGroupDescriptor { label: None, layout, entries: &entries })
    }
}

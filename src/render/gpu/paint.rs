//! Exposing and painting pixels on the device.

use std::ops::Range;

use super::commands::{Bound, Commands, Order};
use super::device::Gpu;
use super::memory::{Memory, Role};
use super::pass::{Code, Constants, Pass};
use super::resident::Resident;
use super::sample::in_shares;
use super::task::task;
use crate::picture::Stretch;
use crate::render::tone::{BLEACHING, Palette};
use crate::{Context, Result};

task! {
    /// The task of the passes that paint.
    struct Painting {
        columns: usize,
        rows: usize,
        /// Where the traced red starts, and how far apart the colours are. That is 0 if nothing was traced.
        traced: usize,
        plane_stride: usize,
        /// Where the image starts.
        mapped: usize,
        /// How far beyond each value its pixel's coverage lies. That is 0 if the image has none.
        coverage_stride: usize,
        /// The value at the start of its colour scale, and how far the scale runs, which is 0 if there is no image.
        /// In a logarithmic scale that is the logarithm of the ratio of the ends.
        least: f64,
        span: f64,
        stretch: usize,
        /// An asinh scale's softening, and the asinh of one over that.
        softening: f64,
        asinh_of_end: f64,
        /// Where the bytes go, how many a pixel has, and the pixels from the start of one row to the next.
        destination: usize,
        layout_bytes: usize,
        pitch: usize,
    }
}

pub(super) fn declare(constants: &mut Constants) {
    constants
        .whole("PALETTE_ENTRIES", Palette::ENTRIES)
        .whole("SQRT", Stretch::Sqrt as usize)
        .whole("ASINH", Stretch::Asinh as usize)
        .whole("LOG", Stretch::Log as usize);
    constants.real("BLEACHING", BLEACHING);
}

/// How a picture's pixels lie in bytes.
#[derive(Clone, Copy)]
pub(in crate::render) struct Layout {
    /// 3 or 6 as in a [`Picture`](crate::Picture), or 4 as in a texture.
    pub bytes: usize,
    /// The pixels from the start of one row to the next.
    pub pitch: usize,
}

/// What a band of a picture is painted from.
pub(in crate::render) struct Layers<'a> {
    pub columns: usize,
    /// The band's rows, counted from the bottom.
    pub rows: Range<usize>,
    /// Red, green and blue, and the row of the picture at which they start.
    pub traced: Option<(&'a Resident, usize)>,
    /// The whole image, and its colours.
    pub mapped: Option<(&'a Resident, &'a Palette)>,
}

impl Resident {
    /// The least and the greatest value of an image. Both are NaN if every pixel is blank.
    pub(in crate::render) fn range(&self, context: &Context) -> Result<[f32; 2]> {
        let counters = self.gpu.memory(Role::Storage, 2)?;
        let mut commands = Commands::new(&self.gpu, context);
        commands.clear(&counters, 2);
        let task = Painting { columns: self.size[0], rows: self.size[1], mapped: self.start, ..Painting::default() };
        let bound = Bound { other: Some(&self.memory), counters: Some(&counters), ..Bound::default() };
        commands.pass(Pass::FindRange, bound, &[Order::light(task, in_shares(self.pixels()))])?;
        // This undoes the shader's `ordered`.
        let value =
            |ordered: u32| f32::from_bits(if ordered >> 31 == 1 { ordered & (u32::MAX >> 1) } else { !ordered });
        commands.read(&[(&counters, 0..2)], |ends| [!ends[1], ends[0]].map(value))
    }
}

impl Layers<'_> {
    /// The words that the band's bytes take.
    fn words(&self, layout: Layout) -> usize {
        (layout.pitch * self.rows.len()).div_ceil(4) * layout.bytes
    }

    /// Has `commands` paint the band into `bytes`, with its top row first.
    fn paint<'a>(&'a self, commands: &mut Commands<'a>, layout: Layout, bytes: &'a Memory) -> Result<()> {
        /// A scale with no length shows whether a value is above its start, as one of this length does.
        const LEAST_SPAN: f64 = 1e-37;
        let Self { columns, ref rows, traced, mapped } = *self;
        let mut task = Painting {
            columns,
            rows: rows.len(),
            layout_bytes: layout.bytes,
            pitch: layout.pitch,
            ..Painting::default()
        };
        if let Some((colors, first_row)) = traced {
            task.traced = colors.place(0, rows.start - first_row);
            task.plane_stride = colors.pixels();
        }
        let mut lights = Vec::new();
        if let Some((image, palette)) = mapped {
            let scale = palette.scale;
            let span = if scale.stretch == Stretch::Log { (scale.max / scale.min).ln() } else { scale.max - scale.min };
            task.mapped = image.place(0, rows.start);
            task.coverage_stride = if image.planes > 1 { image.pixels() } else { 0 };
            task.least = scale.min.min(f32::MAX.into());
            task.span = span.clamp(LEAST_SPAN, f32::MAX.into());
            task.stretch = scale.stretch as usize;
            task.softening = scale.softening;
            task.asinh_of_end = scale.softening.recip().asinh();
            lights.extend(
                palette.lights.iter().flat_map(|&[red, green, blue]| [red, green, blue, 0.0].map(f32::to_bits)),
            );
        }
        let bound = Bound {
            memory: traced.map(|(colors, _)| &*colors.memory),
            other: mapped.map(|(image, _)| &*image.memory),
            results: Some(bytes),
            ..Bound::default()
        };
        commands.dispatch(
            Code::Fixed(Pass::Paint),
            bound,
            &lights,
            &[Order::light(task, (layout.pitch * rows.len()).div_ceil(4))],
        )
    }
}

impl Gpu {
    /// The bytes of a band of a picture, with its top row first.
    pub(in crate::render) fn paint(&self, layers: &Layers, layout: Layout, context: &Context) -> Result<Vec<u8>> {
        let words = layers.words(layout);
        let bytes = self.memory(Role::Storage, words)?;
        let mut commands = Commands::new(self, context);
        layers.paint(&mut commands, layout, &bytes)?;
        let length = layout.pitch * layers.rows.len() * layout.bytes;
        commands.read(&[(&bytes, 0..words)], |words| bytemuck::cast_slice(words)[..length].to_vec())
    }
}

#[cfg(feature = "viewer")]
impl Gpu {
    /// A texture for a picture's sRGB codes.
    pub(in crate::render) fn texture(&self, [width, height]: [usize; 2]) -> wgpu::Texture {
        self.device.create_texture(&wgpu::TextureDescriptor {
            label: Some("picture"),
            size: wgpu::Extent3d { width: width as u32, height: height as u32, depth_or_array_layers: 1 },
            mip_level_count: 1,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format: wgpu::TextureFormat::Rgba8Unorm,
            usage: wgpu::TextureUsages::TEXTURE_BINDING | wgpu::TextureUsages::COPY_DST | wgpu::TextureUsages::COPY_SRC,
            view_formats: &[],
        })
    }

    /// Paints a band into its rows of a texture. Nothing comes back to the host.
    pub(in crate::render) fn paint_into(
        &self,
        layers: &Layers,
        texture: &wgpu::Texture,
        context: &Context,
    ) -> Result<()> {
        let aligned = wgpu::COPY_BYTES_PER_ROW_ALIGNMENT as usize / 4;
        let layout = Layout { bytes: 4, pitch: layers.columns.next_multiple_of(aligned) };
        let bytes = self.memory(Role::Storage, layers.words(layout))?;
        let mut commands = Commands::new(self, context);
        layers.paint(&mut commands, layout, &bytes)?;
        let rows = wgpu::TexelCopyBufferLayout {
            offset: 0,
            bytes_per_row: Some(4 * layout.pitch as u32),
            rows_per_image: None,
        };
        let origin = wgpu::Origin3d { x: 0, y: texture.height() - layers.rows.end as u32, z: 0 };
        let size = wgpu::Extent3d { height: layers.rows.len() as u32, ..texture.size() };
        commands.submit_then(|encoder| {
            let from = wgpu::TexelCopyBufferInfo { buffer: &bytes.buffer, layout: rows };
            encoder.copy_buffer_to_texture(
                from,
                wgpu::TexelCopyTextureInfo { origin, ..texture.as_image_copy() },
                size,
            );
        })
    }
}

//! One tile on the device: its buffers, its dispatches, and reading it back. The host's side of `shaders/main.wgsl`.

use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::mpsc;
use std::time::{Duration, Instant};

use wgpu::BufferUsages as Usage;

use super::{Gpu, Pipeline, lock};
use crate::Result;
use crate::program::Program;
use crate::render::job::{Job, Pixels, Planes, Statistics};

/// The side of a workgroup of `trace_rays`.
const GROUP_SIDE: usize = 8;
/// The invocations of `sum_reports`, in workgroups of 64.
const SUMMERS: usize = 1024;
const SUMS_BYTES: u64 = 16 * (SUMMERS as u64 + 1);
/// The bytes of two timestamps.
const STAMPS_BYTES: u64 = 16;

/// The shader's `Dispatch`, padded to the alignment of a dynamic offset.
#[repr(C)]
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
struct Dispatch {
    corner: [f32; 2],
    offset: [f32; 2],
    columns: u32,
    count: u32,
    listed: u32,
    adding: u32,
    weight: f32,
    serial: f32,
    padding: [[u32; 6]; 9],
}

pub(super) fn layout(device: &wgpu::Device) -> wgpu::BindGroupLayout {
    let buffer = |ty, has_dynamic_offset| wgpu::BindingType::Buffer { ty, has_dynamic_offset, min_binding_size: None };
    let storage = |read_only| buffer(wgpu::BufferBindingType::Storage { read_only }, false);
    let texture = wgpu::BindingType::Texture {
        sample_type: wgpu::TextureSampleType::Float { filterable: false },
        view_dimension: wgpu::TextureViewDimension::D2,
        multisampled: false,
    };
    let uniform = |dynamic| buffer(wgpu::BufferBindingType::Uniform, dynamic);
    let types = [uniform(false), uniform(true), storage(true), storage(false), storage(false), storage(false), texture];
    let entry = |(ty, binding)| wgpu::BindGroupLayoutEntry {
        binding,
        visibility: wgpu::ShaderStages::COMPUTE,
        ty,
        count: None,
    };
    let entries: Vec<_> = types.into_iter().zip(0..).map(entry).collect();
    device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: None, entries: &entries })
}

/// The buffers of one tile, which later tiles reuse: the shader's six, then those for timestamps and read-back.
#[derive(Default)]
pub(super) struct Buffers {
    slots: [Option<wgpu::Buffer>; 8],
    queries: Option<wgpu::QuerySet>,
}

impl Buffers {
    fn reserve(&mut self, device: &wgpu::Device, needs: [(u64, Usage); 8]) -> [wgpu::Buffer; 8] {
        if self.queries.is_none() && device.features().contains(wgpu::Features::TIMESTAMP_QUERY) {
            let descriptor = wgpu::QuerySetDescriptor { label: None, ty: wgpu::QueryType::Timestamp, count: 2 };
            self.queries = Some(device.create_query_set(&descriptor));
        }
        std::array::from_fn(|slot| {
            let (size, usage) = needs[slot];
            self.slots[slot].take_if(|buffer| buffer.size() < size);
            let descriptor = wgpu::BufferDescriptor { label: None, size, usage, mapped_at_creation: false };
            self.slots[slot].get_or_insert_with(|| device.create_buffer(&descriptor)).clone()
        })
    }
}

fn dispatches(tile: &Job) -> Vec<Dispatch> {
    static SERIAL: AtomicU32 = AtomicU32::new(0);
    let serial = (SERIAL.fetch_add(1, Ordering::Relaxed) % (1 << 23) + 1) as f32;
    let (corner, columns, listed) = match tile.pixels {
        Pixels::Grid { corner, columns, .. } => (corner, columns, 0),
        Pixels::List(_) => ([0.0; 2], GROUP_SIDE, 1),
    };
    let dispatch = |sample: usize| Dispatch {
        corner: corner.map(|place| place as f32),
        offset: tile.offset(sample).map(|place| place as f32),
        columns: columns as u32,
        count: tile.count() as u32,
        listed,
        adding: u32::from(sample > 0),
        weight: if sample + 1 == tile.depth() { 1.0 / tile.depth() as f32 } else { 1.0 },
        serial,
        padding: Default::default(),
    };
    (0..tile.depth()).map(dispatch).collect()
}

/// Traces a tile and appends its pixels to `planes`.
pub(super) fn run(
    gpu: &Gpu,
    pipeline: &Pipeline,
    program: &Program,
    tile: &Job,
    planes: &mut Planes,
) -> Result<Statistics> {
    let (count, dispatches, uniforms) = (tile.count(), dispatches(tile), program.uniforms.pack());
    let points: Vec<[f32; 2]> = match tile.pixels {
        Pixels::List(points) => points.iter().map(|point| point.map(|place| place as f32)).collect(),
        Pixels::Grid { .. } => vec![[0.0; 2]],
    };
    let uploads: [&[u8]; 3] =
        [bytemuck::cast_slice(&uniforms), bytemuck::cast_slice(&dispatches), bytemuck::cast_slice(&points)];
    let (values_bytes, reports_bytes) = ((4 * count * planes.len()) as u64, 16 * count as u64);
    let read_bytes = STAMPS_BYTES + SUMS_BYTES + values_bytes;
    let mut buffers = lock(&gpu.idle).pop().unwrap_or_default();
    let all = buffers.reserve(
        &gpu.device,
        [
            (uploads[0].len() as u64, Usage::UNIFORM | Usage::COPY_DST),
            (uploads[1].len() as u64, Usage::UNIFORM | Usage::COPY_DST),
            (uploads[2].len() as u64, Usage::STORAGE | Usage::COPY_DST),
            (values_bytes, Usage::STORAGE | Usage::COPY_SRC),
            (reports_bytes, Usage::STORAGE | Usage::COPY_DST),
            (SUMS_BYTES, Usage::STORAGE | Usage::COPY_SRC),
            (STAMPS_BYTES, Usage::QUERY_RESOLVE | Usage::COPY_SRC),
            (read_bytes, Usage::MAP_READ | Usage::COPY_DST),
        ],
    );
    gpu.healthy()?;
    all.iter().zip(uploads).for_each(|(buffer, bytes)| gpu.queue.write_buffer(buffer, 0, bytes));
    let bindings = bind(gpu, &all[..6], &gpu.pyramid(program.panorama.as_ref()));
    let [.., values, reports, sums, stamps, readback] = &all;

    let (columns, mut next) = (dispatches[0].columns as usize, 0);
    let groups = [columns, count.div_ceil(columns)].map(|side| side.div_ceil(GROUP_SIDE) as u32);
    while next < dispatches.len() {
        let samples = next..dispatches.len().min(next + (pipeline.rays(program) / count).max(1));
        let (first, last) = (samples.start == 0, samples.end == dispatches.len());
        let mut encoder = gpu.device.create_command_encoder(&Default::default());
        if first {
            encoder.clear_buffer(reports, 0, Some(reports_bytes));
        }
        let timestamp_writes = buffers.queries.as_ref().map(|query_set| wgpu::ComputePassTimestampWrites {
            query_set,
            beginning_of_pass_write_index: first.then_some(0),
            end_of_pass_write_index: last.then_some(1),
        });
        let timestamp_writes = timestamp_writes.filter(|_| first || last);
        let mut pass = encoder.begin_compute_pass(&wgpu::ComputePassDescriptor { label: None, timestamp_writes });
        pass.set_pipeline(&pipeline.trace_rays);
        for sample in samples.clone() {
            pass.set_bind_group(0, &bindings, &[(sample * size_of::<Dispatch>()) as u32]);
            pass.dispatch_workgroups(groups[0], groups[1], 1);
        }
        if last {
            pass.set_pipeline(&pipeline.sum_reports);
            pass.dispatch_workgroups(SUMMERS as u32 / 64, 1, 1);
        }
        drop(pass);
        if last {
            if let Some(queries) = &buffers.queries {
                encoder.resolve_query_set(queries, 0..2, stamps, 0);
            }
            encoder.copy_buffer_to_buffer(stamps, 0, readback, 0, STAMPS_BYTES);
            encoder.copy_buffer_to_buffer(sums, 0, readback, STAMPS_BYTES, SUMS_BYTES);
            encoder.copy_buffer_to_buffer(values, 0, readback, STAMPS_BYTES + SUMS_BYTES, values_bytes);
        }
        pipeline.pace(program, count * samples.len(), submit(gpu, encoder)?);
        next = samples.end;
    }

    let statistics = read(gpu, readback, read_bytes, &dispatches[0], planes)?;
    if statistics.rays != (count * tile.depth()) as u64 {
        return Err(gpu.failure(format_args!("it returned {} of {} rays", statistics.rays, count * tile.depth())));
    }
    lock(&gpu.idle).push(buffers);
    Ok(statistics)
}

fn bind(gpu: &Gpu, buffers: &[wgpu::Buffer], pyramid: &wgpu::TextureView) -> wgpu::BindGroup {
    let resources = buffers.iter().enumerate().map(|(slot, buffer)| {
        let size = if slot == 1 { wgpu::BufferSize::new(size_of::<Dispatch>() as u64) } else { None };
        wgpu::BindingResource::Buffer(wgpu::BufferBinding { buffer, offset: 0, size })
    });
    let resources = resources.chain([wgpu::BindingResource::TextureView(pyramid)]);
    let entries: Vec<_> =
        resources.zip(0..).map(|(resource, binding)| wgpu::BindGroupEntry { binding, resource }).collect();
    gpu.device.create_bind_group(&wgpu::BindGroupDescriptor { label: None, layout: &gpu.layout, entries: &entries })
}

/// Runs some commands and gives the time that they took. The lock lets one submission run at a time, so each is timed alone.
fn submit(gpu: &Gpu, encoder: wgpu::CommandEncoder) -> Result<Duration> {
    let commands = encoder.finish();
    gpu.healthy()?;
    let (mut busy, start) = (lock(&gpu.busy), Instant::now());
    let submission_index = Some(gpu.queue.submit([commands]));
    gpu.healthy()?;
    gpu.device.poll(wgpu::PollType::Wait { submission_index, timeout: None }).map_err(|error| gpu.failure(error))?;
    *busy += start.elapsed();
    gpu.healthy().map(|()| start.elapsed())
}

fn read(
    gpu: &Gpu,
    readback: &wgpu::Buffer,
    bytes: u64,
    dispatch: &Dispatch,
    planes: &mut Planes,
) -> Result<Statistics> {
    let (sender, mapped) = mpsc::channel();
    readback.map_async(wgpu::MapMode::Read, ..bytes, move |outcome| drop(sender.send(outcome)));
    // The copy has finished, so any thread's poll completes the mapping, and none need wait for other tiles.
    let outcome = loop {
        gpu.device.poll(wgpu::PollType::Poll).map_err(|error| gpu.failure(error))?;
        gpu.healthy()?;
        match mapped.recv_timeout(Duration::from_millis(1)) {
            Err(mpsc::RecvTimeoutError::Timeout) => {}
            outcome => break outcome,
        }
    };
    outcome.map_err(|error| gpu.failure(error))?.map_err(|error| gpu.failure(error))?;

    let view = readback.get_mapped_range(..bytes).map_err(|error| gpu.failure(error))?;
    let (stamps, rest) = view.split_at(STAMPS_BYTES as usize);
    let (sums, values) = rest.split_at(SUMS_BYTES as usize);
    let [start, end]: [u64; 2] = bytemuck::pod_read_unaligned(stamps);
    let sums: &[[f32; 4]] = bytemuck::cast_slice(sums);
    let mut statistics = Statistics::default();
    if sums[0][0] == dispatch.serial {
        for &[rays, steps, unfinished, residual] in &sums[1..] {
            statistics += Statistics {
                rays: rays as u64,
                steps: steps as u64,
                unfinished: unfinished as u64,
                residual: residual.into(),
            };
        }
    }
    let values: &[f32] = bytemuck::cast_slice(values);
    planes
        .iter_mut()
        .zip(values.chunks(dispatch.count as usize))
        .for_each(|(plane, values)| plane.extend_from_slice(values));
    drop(view);
    readback.unmap();
    let nanoseconds = end.saturating_sub(start) as f64 * f64::from(gpu.queue.get_timestamp_period());
    gpu.stamped.fetch_add(nanoseconds as u64, Ordering::Relaxed);
    Ok(statistics)
}

#[cfg(test)]
mod tests {
    use std::mem::offset_of;

    use super::*;

    #[test]
    fn a_dispatch_has_the_shaders_layout() {
        let module = naga::front::wgsl::parse_str(&crate::program::Variant::default().wgsl()).unwrap();
        let (_, dispatch) = module.types.iter().find(|(_, item)| item.name.as_deref() == Some("Dispatch")).unwrap();
        let naga::TypeInner::Struct { members, .. } = &dispatch.inner else { panic!("not a struct") };
        macro_rules! offsets {
            ($($field:ident),*) => { [$((stringify!($field), offset_of!(Dispatch, $field) as u32)),*] };
        }
        let shader: Vec<_> = members.iter().map(|member| (member.name.as_deref().unwrap(), member.offset)).collect();
        assert_eq!(shader, offsets!(corner, offset, columns, count, listed, adding, weight, serial));
        assert_eq!(size_of::<Dispatch>() as u32, wgpu::Limits::default().min_uniform_buffer_offset_alignment);
    }
}

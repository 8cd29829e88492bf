//! One tile on the device: its buffers, its dispatches, and reading it back. The host's side of `shaders/main.wgsl`.

use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::mpsc;
use std::time::{Duration, Instant};

use super::buffers::{Buffers, Sizes, TileBuffers};
use super::device::Gpu;
use super::pipeline::Pipeline;
use crate::Result;
use crate::context::lock;
use crate::program::Program;
use crate::render::job::{Job, Pixels, Planes, Statistics};

/// The side of a workgroup of `trace_rays`.
pub(super) const GROUP_SIDE: usize = 8;
/// The invocations of `sum_reports`, and those in each of its workgroups.
const SUMMERS: u32 = 1024;
const SUMMERS_IN_GROUP: u32 = 64;
/// The bytes of one report: its rays, steps, unfinished rays and worst residual.
const REPORT_BYTES: u64 = 16;
/// The bytes of the serial number and of each summer's report.
const SUMS_BYTES: u64 = REPORT_BYTES * (SUMMERS as u64 + 1);
/// The bytes of two timestamps.
const STAMPS_BYTES: u64 = 16;
/// Serial numbers start again after this many, so that each is exact in `f32`.
const SERIALS: u32 = 1 << 23;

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

/// One dispatch for each sample of a tile's pixels.
fn dispatches(tile: &Job) -> Vec<Dispatch> {
    static SERIAL: AtomicU32 = AtomicU32::new(0);
    let serial = (SERIAL.fetch_add(1, Ordering::Relaxed) % SERIALS + 1) as f32;
    let (corner, columns) = match tile.pixels {
        Pixels::Grid { corner, columns, .. } => (corner, columns),
        Pixels::List(_) => ([0.0; 2], GROUP_SIDE),
    };
    let dispatch = |sample: usize| Dispatch {
        corner: corner.map(|place| place as f32),
        offset: tile.offset(sample).map(|place| place as f32),
        columns: columns as u32,
        count: tile.count() as u32,
        listed: u32::from(matches!(tile.pixels, Pixels::List(_))),
        adding: u32::from(sample > 0),
        weight: if sample + 1 == tile.depth() { 1.0 / tile.depth() as f32 } else { 1.0 },
        serial,
        padding: Default::default(),
    };
    (0..tile.depth()).map(dispatch).collect()
}

/// Makes room for a tile in `pool`, and sends the device what the shader reads.
fn upload(
    gpu: &Gpu,
    pool: &mut Buffers,
    program: &Program,
    tile: &Job,
    dispatches: &[Dispatch],
) -> Result<TileBuffers> {
    let uniforms = program.packed_uniforms();
    let points: Vec<[f32; 2]> = match tile.pixels {
        Pixels::List(points) => points.iter().map(|point| point.map(|place| place as f32)).collect(),
        // A binding cannot be empty.
        Pixels::Grid { .. } => vec![[0.0; 2]],
    };
    let values = (size_of::<f32>() * tile.count() * program.variant.output.width()) as u64;
    let sizes = Sizes {
        uniforms: size_of_val(&uniforms[..]) as u64,
        dispatches: size_of_val(dispatches) as u64,
        points: size_of_val(&points[..]) as u64,
        values,
        reports: REPORT_BYTES * tile.count() as u64,
        sums: SUMS_BYTES,
        stamps: STAMPS_BYTES,
        readback: STAMPS_BYTES + SUMS_BYTES + values,
    };
    let buffers = pool.reserve(&gpu.device, sizes);
    gpu.healthy()?;
    gpu.queue.write_buffer(&buffers.uniforms, 0, bytemuck::cast_slice(&uniforms));
    gpu.queue.write_buffer(&buffers.dispatches, 0, bytemuck::cast_slice(dispatches));
    gpu.queue.write_buffer(&buffers.points, 0, bytemuck::cast_slice(&points));
    Ok(buffers)
}

/// Traces a tile and appends its pixels to `planes`. Its samples are spread over enough submissions to keep each
/// short.
pub(super) fn run(
    gpu: &Gpu,
    pipeline: &Pipeline,
    program: &Program,
    tile: &Job,
    planes: &mut Planes,
) -> Result<Statistics> {
    let count = tile.count();
    let dispatches = dispatches(tile);
    let mut pool = lock(&gpu.idle).pop().unwrap_or_default();
    let buffers = upload(gpu, &mut pool, program, tile, &dispatches)?;
    let pyramid = gpu.pyramid(program.panorama.as_ref());
    let bindings = buffers.bind(&gpu.device, &gpu.layout, size_of::<Dispatch>() as u64, &pyramid);

    let columns = dispatches[0].columns as usize;
    let [groups_across, groups_up] = [columns, count.div_ceil(columns)].map(|side| side.div_ceil(GROUP_SIDE) as u32);
    let mut next = 0;
    while next < dispatches.len() {
        let samples = next..dispatches.len().min(next + (pipeline.rays(program) / count).max(1));
        let first = samples.start == 0;
        let last = samples.end == dispatches.len();
        let mut encoder = gpu.device.create_command_encoder(&Default::default());
        if first {
            encoder.clear_buffer(&buffers.reports, 0, Some(buffers.sizes.reports));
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
            pass.dispatch_workgroups(groups_across, groups_up, 1);
        }
        if last {
            pass.set_pipeline(&pipeline.sum_reports);
            pass.dispatch_workgroups(SUMMERS / SUMMERS_IN_GROUP, 1, 1);
        }
        drop(pass);
        if last {
            copy_results(&mut encoder, &buffers);
        }
        pipeline.learn(program, count * samples.len(), submit(gpu, encoder)?);
        next = samples.end;
    }

    let statistics = read(gpu, &buffers.readback, buffers.sizes.readback, &dispatches[0], planes)?;
    if statistics.rays != (count * tile.depth()) as u64 {
        return Err(gpu.failure(format_args!("it returned {} of {} rays", statistics.rays, count * tile.depth())));
    }
    lock(&gpu.idle).push(pool);
    Ok(statistics)
}

/// Copies the timestamps, the sums and the pixels, in that order, to where the host can read them.
fn copy_results(encoder: &mut wgpu::CommandEncoder, buffers: &TileBuffers) {
    let TileBuffers { values, sums, stamps, readback, queries, sizes, .. } = buffers;
    if let Some(queries) = queries {
        encoder.resolve_query_set(queries, 0..2, stamps, 0);
    }
    encoder.copy_buffer_to_buffer(stamps, 0, readback, 0, STAMPS_BYTES);
    encoder.copy_buffer_to_buffer(sums, 0, readback, STAMPS_BYTES, SUMS_BYTES);
    encoder.copy_buffer_to_buffer(values, 0, readback, STAMPS_BYTES + SUMS_BYTES, sizes.values);
}

/// Runs some commands and gives the time that they took. The lock lets one submission run at a time, so each is
/// timed alone.
fn submit(gpu: &Gpu, encoder: wgpu::CommandEncoder) -> Result<Duration> {
    let commands = encoder.finish();
    gpu.healthy()?;
    let mut busy = lock(&gpu.busy);
    let start = Instant::now();
    let submission_index = Some(gpu.queue.submit([commands]));
    gpu.healthy()?;
    gpu.device.poll(wgpu::PollType::Wait { submission_index, timeout: None }).map_err(|error| gpu.failure(error))?;
    *busy += start.elapsed();
    gpu.healthy().map(|()| start.elapsed())
}

/// Reads what [`copy_results`] left, and appends the pixels to `planes`.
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
    // Sums that an earlier tile left count as no rays.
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
        let program = Program::new(&crate::Scene::default(), Default::default(), false).unwrap();
        let module = naga::front::wgsl::parse_str(&program.shader().text()).unwrap();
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

//! Runs the WGSL of comparisons, with the real shader of a program.

use wgpu::BufferUsages as Usage;
use wgpu::util::DeviceExt;

use super::inputs::{self, COUNT, Input};
use super::numbers::{self, MOST_NUMBERS, Numbers};
use crate::program::Program;

/// The words that each result takes: its length, and room for its numbers.
const SLOT: usize = 1 + MOST_NUMBERS;

/// The program's shader, with an entry point that runs each of `bodies` on one input.
fn shader(program: &Program, bodies: &[&str], input_words: usize) -> String {
    let block = |(index, body): (usize, &&str)| {
        format!(
            "{{ twin_start = ({index}u * {COUNT}u + id.x) * {SLOT}u; twin_count = 0u; tally = Tally();
                var ray = given_ray; var fresh = given_fresh; var acting = force(&ray);
                {body} }}\n"
        )
    };
    let levels =
        " + f32(textureNumLevels(grid_cells) + textureNumLevels(grid_heats) + textureNumLevels(grid_latitudes))";
    let grid = if program.grid.is_some() { levels } else { "" };
    format!(
        "{}
        @group(0) @binding(0) var<uniform> scene: Uniforms;
        @group(0) @binding(10) var<storage, read> twin_inputs: array<f32>;
        @group(0) @binding(11) var<storage, read_write> twin_results: array<f32>;
        {}{}
        @compute @workgroup_size({COUNT})
        fn compare(@builtin(global_invocation_id) id: vec3u) {{
            // These keep all the bindings in the layout, whichever functions are compared.
            twin_results[arrayLength(&twin_results) - 1u] = scene.step + drag_integral(0.1) + f32(textureNumLevels(pyramid)){grid};
            twin_next = id.x * {input_words}u;
            {}{}
        }}",
        program.shader().text(),
        numbers::WGSL,
        inputs::READERS,
        inputs::VARIABLES,
        bodies.iter().enumerate().map(block).collect::<String>(),
    )
}

pub(super) struct Device {
    device: wgpu::Device,
    queue: wgpu::Queue,
}

impl Device {
    pub(super) fn open() -> Self {
        let instance = wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env());
        let adapter = pollster::block_on(instance.request_adapter(&Default::default())).unwrap();
        let (device, queue) = pollster::block_on(adapter.request_device(&Default::default())).unwrap();
        Self { device, queue }
    }

    fn buffer(&self, words: &[f32], usage: Usage) -> wgpu::Buffer {
        let contents = bytemuck::cast_slice(words);
        self.device.create_buffer_init(&wgpu::util::BufferInitDescriptor { label: None, contents, usage })
    }

    /// The numbers that each body gives for each input.
    pub(super) fn run(&self, program: &Program, bodies: &[&str], inputs: &[Input]) -> Vec<Vec<Vec<f32>>> {
        let words = inputs.to_vec().numbers();
        let source = wgpu::ShaderSource::Wgsl(shader(program, bodies, words.len() / COUNT).into());
        let pipeline = self.device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
            label: None,
            layout: None,
            module: &self.device.create_shader_module(wgpu::ShaderModuleDescriptor { label: None, source }),
            entry_point: Some("compare"),
            compilation_options: Default::default(),
            cache: None,
        });

        let blank = vec![0.0; bodies.len() * COUNT * SLOT + 1];
        let packed = Program::pack(&[program]);
        let uniforms = self.buffer(&packed.scenes, Usage::UNIFORM);
        let tables = (!packed.tables.is_empty()).then(|| self.buffer(&packed.tables, Usage::STORAGE));
        let pyramid = crate::program::pyramid::upload(&self.device, &self.queue, program.panorama.as_deref());
        let given = self.buffer(&words, Usage::STORAGE);
        let results = self.buffer(&blank, Usage::STORAGE | Usage::COPY_SRC);
        let readback = self.buffer(&blank, Usage::MAP_READ | Usage::COPY_DST);
        let mut entries = vec![
            wgpu::BindGroupEntry { binding: 0, resource: uniforms.as_entire_binding() },
            wgpu::BindGroupEntry { binding: 6, resource: wgpu::BindingResource::TextureView(&pyramid) },
            wgpu::BindGroupEntry { binding: 10, resource: given.as_entire_binding() },
            wgpu::BindGroupEntry { binding: 11, resource: results.as_entire_binding() },
        ];
        entries.extend(
            tables.iter().map(|tables| wgpu::BindGroupEntry { binding: 3, resource: tables.as_entire_binding() }),
        );
        let grid = crate::program::textures::upload(&self.device, &self.queue, program.grid.as_deref()).unwrap();
        let views = grid.iter().map(wgpu::BindingResource::TextureView).filter(|_| program.grid.is_some());
        entries.extend(views.zip(7..).map(|(resource, binding)| wgpu::BindGroupEntry { binding, resource }));
        let layout = pipeline.get_bind_group_layout(0);
        let bindings = self.device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout: &layout,
            entries: &entries,
        });

        let mut encoder = self.device.create_command_encoder(&Default::default());
        let mut pass = encoder.begin_compute_pass(&Default::default());
        pass.set_pipeline(&pipeline);
        pass.set_bind_group(0, &bindings, &[]);
        pass.dispatch_workgroups(1, 1, 1);
        drop(pass);
        encoder.copy_buffer_to_buffer(&results, 0, &readback, 0, results.size());
        self.queue.submit([encoder.finish()]);
        readback.map_async(wgpu::MapMode::Read, .., Result::unwrap);
        self.device.poll(wgpu::PollType::Wait { submission_index: None, timeout: None }).unwrap();

        let words: Vec<f32> = bytemuck::pod_collect_to_vec(&readback.get_mapped_range(..).unwrap());
        let numbers = |slot: &[f32]| slot[1..][..slot[0] as usize].to_vec();
        words.as_chunks::<{ COUNT * SLOT }>().0.iter().map(|body| body.chunks(SLOT).map(numbers).collect()).collect()
    }
}

//! The passes' shaders, and the GPU's pixels against the processor's.

use naga::back::{hlsl, msl, spv};
use naga::valid::{Capabilities, ValidationFlags, Validator};
use rayon::prelude::*;

use super::commands::UNIFORM_WORDS;
use super::pass::{Code, Pass};
use super::task::MOST_TASKS;
use crate::program::wgsl::tests::{parse, programs, shaders};

/// The folder, if any, in which the SPIR-V of every shader is left for `scripts/amd_statistics.py`.
const SPIRV_FOLDER: &str = "GULLSTRAND_SPIRV";

fn translate(name: &str, code: &Code, is_batched: bool) {
    let module = parse(&code.text(is_batched));
    let info = Validator::new(ValidationFlags::all(), Capabilities::empty()).validate(&module).unwrap();
    let entry =
        spv::PipelineOptions { shader_stage: naga::ShaderStage::Compute, entry_point: code.entry_point().into() };
    let spirv = spv::write_vec(&module, &info, &spv::Options::default(), Some(&entry)).unwrap();
    if let Some(folder) = std::env::var_os(SPIRV_FOLDER) {
        let file = format!("{name}{}.{}.spv", if is_batched { " batched" } else { "" }, code.entry_point());
        std::fs::write(std::path::Path::new(&folder).join(file), bytemuck::cast_slice(&spirv)).unwrap();
    }
    let options = msl::Options { lang_version: (2, 1), ..Default::default() };
    let (metal, translation) = msl::write_string(&module, &info, &options, &Default::default()).unwrap();
    assert!(metal.contains("kernel void") && translation.entry_point_names.iter().all(Result::is_ok));
    let mut direct3d = String::new();
    let written =
        hlsl::Writer::new(&mut direct3d, &Default::default(), &Default::default()).write(&module, &info, None);
    assert!(written.unwrap().entry_point_names.iter().all(Result::is_ok) && direct3d.contains("numthreads"));
}

#[test]
fn every_variant_translates_to_spirv_msl_and_hlsl() {
    let kernels =
        programs().iter().flat_map(shaders).map(|(name, shader)| (name, Code::Trace(shader))).collect::<Vec<_>>();
    let passes = Pass::ALL.iter().map(|&pass| ("pass".to_owned(), Code::Fixed(pass)));
    let all: Vec<_> = passes.chain(kernels).collect();
    all.par_iter().for_each(|(name, code)| {
        translate(name, code, code.is_batched(1));
        // Batching changes one constant, so the translators need not see it with every kernel. AMD's compiler must.
        if !code.is_batched(1) && std::env::var_os(SPIRV_FOLDER).is_some() {
            translate(name, code, true);
        }
    });
}

#[test]
fn a_batch_of_any_scenes_fits_in_one_binding() {
    assert!(
        programs()
            .iter()
            .all(|program| MOST_TASKS * crate::program::Program::pack(&[program]).scenes.len() <= UNIFORM_WORDS)
    );
}

mod needs_gpu {
    use crate::render::device::Device;
    use crate::render::gpu::{Gpu, candidates};
    use crate::{Backend, Context, Error, Renderer, Result, Scene};

    #[cfg(feature = "viewer")]
    #[test]
    #[ignore = "needs a GPU adapter"]
    fn a_window_gets_the_picture_as_a_texture() {
        use crate::render::Shown;
        use crate::render::gpu::commands::Commands;
        use crate::render::gpu::memory::Role;

        let renderer = on(Backend::Gpu, vec![sound()]);
        let gpu = renderer.device.open_gpu().unwrap();
        let scenes = ["disk", "m87"].map(|preset| {
            let mut scene = Scene::preset(preset).unwrap();
            scene.set("size", "64x40").map(|()| scene).unwrap()
        });
        for (scene, shown) in scenes.iter().zip(renderer.show(&scenes, true)) {
            let Ok(Shown::Texture(texture)) = shown else { panic!("the picture came back to the host") };
            let copy = gpu.memory(Role::Storage, 64 * 40).unwrap();
            let layout = wgpu::TexelCopyBufferLayout { bytes_per_row: Some(4 * 64), ..Default::default() };
            let to = wgpu::TexelCopyBufferInfo { buffer: &copy.buffer, layout };
            let mut commands = Commands::new(gpu, renderer.context());
            commands
                .submit_then(|encoder| encoder.copy_texture_to_buffer(texture.as_image_copy(), to, texture.size()))
                .unwrap();
            let texels = commands.read(&[(&copy, 0..64 * 40)], <[u32]>::to_vec).unwrap();
            let colors = texels.iter().flat_map(|texel| texel.to_le_bytes().into_iter().take(3));
            assert!(
                colors.zip(renderer.picture(scene).unwrap().bytes()).all(|(shown, saved)| shown.abs_diff(*saved) <= 1)
            );
        }
    }

    fn scene() -> Scene {
        Scene::from_toml("[image]\nsize = 64").unwrap()
    }

    fn sound() -> Result<Gpu> {
        Gpu::open(&candidates(None, false)?[0])
    }

    fn on(backend: Backend, gpus: Vec<Result<Gpu>>) -> Renderer {
        Renderer::assemble(Device::on_open(backend, gpus), Context::new())
    }

    /// `auto` must give, with a note that has `words`, the next adapter's picture or else the CPU's.
    fn check_fall_backs(break_gpu: impl Fn() -> Result<Gpu>, words: &str) {
        for (gpus, backend) in [(vec![break_gpu()], Backend::Cpu), (vec![break_gpu(), sound()], Backend::Gpu)] {
            let auto = on(Backend::Auto, gpus);
            assert_eq!(auto.image(&scene()).unwrap(), Renderer::new(backend).unwrap().image(&scene()).unwrap());
            let report = auto.take_report();
            assert_eq!(report.backend, backend);
            assert!(report.notes.iter().any(|note| note.contains(words)), "{:?}", report.notes);
        }
    }

    /// `gpu` must give an error with `words`, and `auto` must fall back.
    fn check(break_gpu: impl Fn() -> Result<Gpu>, words: &str) {
        let error = on(Backend::Gpu, vec![break_gpu()]).image(&scene()).unwrap_err();
        std::assert_matches!(&error, Error::Device(message) if message.contains(words));
        check_fall_backs(break_gpu, words);
    }

    #[test]
    #[ignore = "needs a GPU adapter"]
    fn an_adapter_that_does_not_open_is_passed_over() {
        check_fall_backs(|| Err(Error::Device("cannot open it".into())), "cannot open it");
    }

    #[test]
    #[ignore = "needs a GPU adapter"]
    fn a_lost_device_is_an_error_or_a_stated_fall_back() {
        check(|| sound().inspect(|gpu| gpu.device.destroy()), "failed");
    }

    #[test]
    #[ignore = "needs a GPU adapter"]
    fn a_failed_allocation_is_an_error_or_a_stated_fall_back() {
        let cramped = || {
            let found = candidates(None, false)?.swap_remove(0);
            let required_limits = wgpu::Limits { max_buffer_size: 8192, ..Default::default() };
            let descriptor = wgpu::DeviceDescriptor { required_limits, ..Default::default() };
            let (device, queue) = pollster::block_on(found.handle.request_device(&descriptor)).unwrap();
            Ok(Gpu::on(found.adapter, device, queue, |_| false))
        };
        check(cramped, "size");
    }
}

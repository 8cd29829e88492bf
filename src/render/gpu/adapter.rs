//! Finding and choosing a graphics adapter.

use super::allotment::{Allotment, Card};
use crate::{Error, Result};

/// A graphics adapter that can run the shader.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct Adapter {
    /// Its name.
    pub name: String,
    /// The graphics API: `vulkan`, `metal` or `dx12`.
    pub api: String,
    /// The driver and its version.
    pub driver: String,
    /// `discrete`, `integrated`, `virtual`, `other` or `software`.
    pub kind: String,
    /// Whether it is a real GPU, and not a program that imitates one on the processor.
    pub hardware: bool,
}

/// The kinds of adapter, the best first.
const KINDS: [(wgpu::DeviceType, &str); 5] = [
    (wgpu::DeviceType::DiscreteGpu, "discrete"),
    (wgpu::DeviceType::IntegratedGpu, "integrated"),
    (wgpu::DeviceType::VirtualGpu, "virtual"),
    (wgpu::DeviceType::Other, "other"),
    (wgpu::DeviceType::Cpu, "software"),
];

/// An adapter's place in [`KINDS`], which lists every type of device.
fn rank(info: &wgpu::AdapterInfo) -> usize {
    KINDS.iter().position(|(kind, _)| *kind == info.device_type).unwrap_or(KINDS.len() - 1)
}

impl Adapter {
    pub(crate) fn describe(info: &wgpu::AdapterInfo) -> Self {
        Self {
            name: info.name.clone(),
            api: info.backend.to_string(),
            driver: format!("{} {}", info.driver, info.driver_info).trim().to_owned(),
            kind: KINDS[rank(info)].1.into(),
            hardware: info.device_type != wgpu::DeviceType::Cpu,
        }
    }
}

/// An adapter that could be opened.
pub(in crate::render) struct Found {
    pub adapter: Adapter,
    pub(super) handle: wgpu::Adapter,
}

impl Found {
    /// What a user should know before this adapter starts, if anything.
    pub(in crate::render) fn caveat(&self) -> Option<&'static str> {
        // wgpu looks for DXC as Windows does for any library: beside the program, and then along the PATH.
        let beside = std::env::current_exe().ok().and_then(|program| Some(program.parent()?.to_owned()));
        let path = std::env::var_os("PATH").unwrap_or_default();
        let has_dxc = || {
            beside.into_iter().chain(std::env::split_paths(&path)).any(|folder| folder.join("dxcompiler.dll").exists())
        };
        (self.handle.get_info().backend == wgpu::Backend::Dx12 && !has_dxc()).then_some(
            "DirectX 12 compiles the shader with its old compiler FXC, which can take half a minute; put Microsoft's \
             dxcompiler.dll beside this program or on the PATH, or install a Vulkan driver",
        )
    }
}

/// The adapters that can run a compute shader and that this process may use, the best first.
fn found() -> Vec<Found> {
    let descriptor = wgpu::InstanceDescriptor::new_without_display_handle_from_env();
    let apis = descriptor.backends;
    let mut all = pollster::block_on(wgpu::Instance::new(descriptor).enumerate_adapters(apis));
    all.retain(|adapter| adapter.get_downlevel_capabilities().flags.contains(wgpu::DownlevelFlags::COMPUTE_SHADERS));
    // On Windows a card is there twice, and Vulkan comes first since it needs no compiler of its own.
    all.sort_by_key(|adapter| (rank(&adapter.get_info()), adapter.get_info().backend == wgpu::Backend::Dx12));
    let cards: Vec<_> = all.iter().map(|adapter| Card::of(&adapter.get_info())).collect();
    let allotment = Allotment::of_this_process();
    let allowed = all.into_iter().zip(&cards).filter(|(_, card)| allotment.allows(card, &cards));
    allowed.map(|(handle, _)| Found { adapter: Adapter::describe(&handle.get_info()), handle }).collect()
}

/// Every adapter that this process may use, the best first. An adapter's number is its place in this list, from 0.
///
/// `CUDA_VISIBLE_DEVICES` and its like for other makers hide the cards that they do not name. A Slurm job has only those
/// that it was allotted.
pub fn adapters() -> Vec<Adapter> {
    found().into_iter().map(|found| found.adapter).collect()
}

/// The adapter that `choice` names or numbers. With no choice it is all of them, the best first, or with
/// `hardware_only` all real GPUs. There is at least one.
pub(in crate::render) fn candidates(choice: Option<&str>, hardware_only: bool) -> Result<Vec<Found>> {
    let mut all = found();
    let Some(choice) = choice.filter(|_| !all.is_empty()) else {
        all.retain(|found| found.adapter.hardware || !hardware_only);
        let cause = match (Allotment::of_this_process().is_empty_job(), hardware_only) {
            (true, _) => "this Slurm job was allotted no GPU (ask for one with --gpus=1)",
            (false, true) => "no hardware GPU was found",
            (false, false) => {
                "no GPU adapter was found; install a Vulkan, Metal or DirectX 12 driver, or use the cpu back end"
            }
        };
        return if all.is_empty() { Err(Error::Device(cause.into())) } else { Ok(all) };
    };
    let index = match choice.parse::<usize>() {
        Ok(number) if number < all.len() => Some(number),
        // A single digit is meant as a number, and 4090 as part of a name.
        Ok(..10) => None,
        _ => all.iter().position(|found| found.adapter.name.to_lowercase().contains(&choice.to_lowercase())),
    };
    let Some(index) = index else {
        let list: Vec<_> =
            all.iter().enumerate().map(|(number, found)| format!("{number} ({})", found.adapter.name)).collect();
        return Err(Error::input(format!("the adapter `{choice}` is unknown; choose from {}", list.join(", "))));
    };
    Ok(vec![all.swap_remove(index)])
}

//! Finding and choosing a graphics adapter.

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

/// The adapters that can run a compute shader, the best first.
fn found() -> Vec<(Adapter, wgpu::Adapter)> {
    let descriptor = wgpu::InstanceDescriptor::new_without_display_handle_from_env();
    let apis = descriptor.backends;
    let mut all = pollster::block_on(wgpu::Instance::new(descriptor).enumerate_adapters(apis));
    all.retain(|adapter| adapter.get_downlevel_capabilities().flags.contains(wgpu::DownlevelFlags::COMPUTE_SHADERS));
    all.sort_by_key(|adapter| rank(&adapter.get_info()));
    all.into_iter().map(|adapter| (Adapter::describe(&adapter.get_info()), adapter)).collect()
}

/// Every adapter of this machine, the best first. An adapter's number is its place in this list, from 0.
pub fn adapters() -> Vec<Adapter> {
    found().into_iter().map(|(adapter, _)| adapter).collect()
}

/// The adapter that `choice` names or numbers, or else the best one, which with `hardware_only` must be a real GPU.
pub(super) fn choose(choice: Option<&str>, hardware_only: bool) -> Result<(Adapter, wgpu::Adapter)> {
    let mut all = found();
    let index = match choice {
        None => all.iter().position(|(adapter, _)| adapter.hardware || !hardware_only),
        Some(choice) => match choice.parse::<usize>() {
            Ok(number) if number < all.len() => Some(number),
            // A single digit is meant as a number, and 4090 as part of a name.
            Ok(..10) => None,
            _ => all.iter().position(|(adapter, _)| adapter.name.to_lowercase().contains(&choice.to_lowercase())),
        },
    };
    match (index, choice) {
        (Some(index), _) => Ok(all.swap_remove(index)),
        (None, Some(choice)) if !all.is_empty() => {
            let list: Vec<_> =
                all.iter().enumerate().map(|(number, (adapter, _))| format!("{number} ({})", adapter.name)).collect();
            Err(Error::input(format!("the adapter `{choice}` is unknown; choose from {}", list.join(", "))))
        }
        (None, None) if hardware_only => Err(Error::Device("no hardware GPU was found".into())),
        _ => Err(Error::Device(
            "no GPU adapter was found; install a Vulkan, Metal or DirectX 12 driver, or use the cpu back end".into(),
        )),
    }
}

//! Which cards this process may use.
//!
//! A cluster gives a job its GPUs by setting a variable such as `CUDA_VISIBLE_DEVICES`. Vulkan does not read those, so
//! without this every job on a node would take its first card.

/// The PCI vendor of each maker, and the variables that list its visible cards. The first that is set counts.
const MAKERS: [(u32, &[&str]); 3] = [
    (0x10de, &["CUDA_VISIBLE_DEVICES"]),
    (0x1002, &["ROCR_VISIBLE_DEVICES", "HIP_VISIBLE_DEVICES", "GPU_DEVICE_ORDINAL"]),
    (0x8086, &["ZE_AFFINITY_MASK"]),
];

/// What tells one card from another.
pub(super) struct Card {
    /// Its maker's PCI vendor, or `None` for a software adapter.
    vendor: Option<u32>,
    /// Its PCI address, in whose order the variables count a maker's cards. It is empty if the driver does not say.
    address: String,
    /// The name that NVIDIA's driver gives it, which the variable may have in place of a number.
    uuid: Option<String>,
}

impl Card {
    pub fn of(info: &wgpu::AdapterInfo) -> Self {
        let address = info.device_pci_bus_id.to_lowercase();
        let listing =
            std::fs::read_to_string(format!("/proc/driver/nvidia/gpus/{address}/information")).unwrap_or_default();
        let uuid = listing.lines().find_map(|line| Some(line.strip_prefix("GPU UUID:")?.trim().to_owned()));
        Self { vendor: (info.device_type != wgpu::DeviceType::Cpu).then_some(info.vendor), address, uuid }
    }
}

/// The cards that the environment allows.
pub(super) struct Allotment {
    is_job: bool,
    /// The list of each of the [`MAKERS`], if it has one.
    lists: [Option<String>; MAKERS.len()],
}

impl Allotment {
    pub fn of_this_process() -> Self {
        Self::new(|name| std::env::var(name).ok())
    }

    fn new(variable: impl Fn(&str) -> Option<String>) -> Self {
        let lists = MAKERS.map(|(_, names)| names.iter().find_map(|name| variable(name)));
        Self { is_job: variable("SLURM_JOB_ID").is_some(), lists }
    }

    /// Whether this is a Slurm job without a GPU.
    pub fn is_empty_job(&self) -> bool {
        self.is_job && self.lists.iter().flatten().all(|list| ["", "NoDevFiles"].contains(&list.trim()))
    }

    /// Whether `card`, which is one of `all`, may be used.
    pub fn allows(&self, card: &Card, all: &[Card]) -> bool {
        let Some(vendor) = card.vendor else { return true };
        let list =
            MAKERS.iter().zip(&self.lists).find_map(|((maker, _), list)| list.as_ref().filter(|_| *maker == vendor));
        let Some(list) = list else { return !self.is_job };
        // A card that two APIs offer is there twice, with one address.
        let mut before: Vec<_> = all
            .iter()
            .filter(|other| other.vendor == card.vendor && other.address < card.address)
            .map(|other| &other.address)
            .collect();
        before.sort_unstable();
        before.dedup();
        list.split(',').map(str::trim).any(|entry| match entry.split('.').next().unwrap_or(entry).parse::<usize>() {
            Ok(number) => number == before.len(),
            Err(_) => entry.starts_with("GPU-") && card.uuid.as_ref().is_some_and(|uuid| uuid.starts_with(entry)),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_job_gets_only_the_cards_that_it_was_allotted() {
        let card =
            |vendor, address: &str, uuid: &str| Card { vendor, address: address.into(), uuid: Some(uuid.into()) };
        // Vulkan lists the cards in an order of its own. The last is a software adapter.
        let node = [
            card(Some(0x10de), "0000:c1:00.0", "GPU-bbbb"),
            card(Some(0x10de), "0000:41:00.0", "GPU-aaaa"),
            card(Some(0x1002), "0000:03:00.0", ""),
            card(None, "", ""),
        ];
        for (environment, allowed, is_empty_job) in [
            ("", [true, true, true, true], false),
            ("CUDA_VISIBLE_DEVICES=0", [false, true, true, true], false),
            ("SLURM_JOB_ID=7", [false, false, false, true], true),
            ("SLURM_JOB_ID=7 CUDA_VISIBLE_DEVICES=NoDevFiles", [false, false, false, true], true),
            ("SLURM_JOB_ID=7 CUDA_VISIBLE_DEVICES=1", [true, false, false, true], false),
            ("SLURM_JOB_ID=7 CUDA_VISIBLE_DEVICES=0,1", [true, true, false, true], false),
            ("SLURM_JOB_ID=7 CUDA_VISIBLE_DEVICES=GPU-aa", [false, true, false, true], false),
            ("SLURM_JOB_ID=7 ROCR_VISIBLE_DEVICES=0", [false, false, true, true], false),
        ] {
            let value = |name: &str| {
                environment.split(' ').find_map(|set| Some(set.strip_prefix(name)?.strip_prefix('=')?.into()))
            };
            let allotment = Allotment::new(value);
            assert_eq!(node.each_ref().map(|card| allotment.allows(card, &node)), allowed, "{environment}");
            assert_eq!(allotment.is_empty_job(), is_empty_job, "{environment}");
        }
    }
}

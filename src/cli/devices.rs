//! The `devices` command.

use crate::render::{adapters, vector_instructions};
use crate::{Backend, Renderer, Result};

use crate::cli::console;

/// List the graphics adapters and the processor's vector instructions
#[derive(clap::Args)]
#[command(after_help = "Example:\n  gullstrand devices")]
pub struct Args {
    /// Print the list as JSON
    #[arg(long, help_heading = "Output")]
    json: bool,
}

pub fn run(args: Args) -> Result<()> {
    let adapters = adapters();
    let processor = Renderer::new(Backend::Cpu)?;
    let auto = if adapters.iter().any(|adapter| adapter.hardware) { Backend::Gpu } else { Backend::Cpu };
    if args.json {
        let cpu = serde_json::json!({ "instructions": vector_instructions(), "threads": rayon::current_num_threads() });
        return console::print_json(&serde_json::json!({ "adapters": adapters, "cpu": cpu, "auto": auto }));
    }
    for (number, adapter) in adapters.iter().enumerate() {
        console::print(format_args!(
            "gpu {number}  {} ({}, {}, {})",
            adapter.name, adapter.kind, adapter.api, adapter.driver
        ))?;
    }
    if adapters.is_empty() {
        console::print("gpu    none: no Vulkan, Metal or DirectX 12 driver offers an adapter")?;
    }
    console::print(format_args!("cpu    {}", processor.take_report().device))?;
    console::print(format_args!(
        "auto uses {auto}{}",
        if auto == Backend::Gpu { " for large jobs, and cpu for small ones" } else { "" }
    ))
}

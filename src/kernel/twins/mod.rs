//! Holds each WGSL function against its Rust twin.
//!
//! A comparison is a few lines of WGSL and a Rust closure, which call the twins with the same inputs and list the same
//! numbers. The WGSL is appended to the real shader of a scene and run on a GPU, and the closure runs on `f32` lanes.

mod cases;
mod device;
mod inputs;
mod numbers;

use std::collections::HashSet;
use std::path::Path;
use std::sync::Arc;

use cases::{Case, Group};
use inputs::Input;

use super::context::Kernel;
use super::tests::program;
use crate::lanes::Vector;
use crate::program::{Output, Panorama, Program};
use crate::scene::{SkyKind, SourceKind};
use crate::source::Shape;
use crate::spacetime::{AnyMetric, Metric, SpacetimeKind, with_metric};

/// Lanes that every processor has, and that take the same steps as the shader.
#[cfg(target_arch = "x86_64")]
type Lanes = Vector<fearless_simd::Sse2>;
#[cfg(target_arch = "aarch64")]
type Lanes = Vector<fearless_simd::Neon>;

/// The folder of the passes, which place rays and make pixels of them. Whole pictures test those.
const WITHOUT_TWINS: &str = "passes/";

/// The WGSL functions whose Rust twins have other names or lie in other files, with the text that defines the twin.
const OTHER_NAMES: [(&str, &str); 6] = [
    ("add_cell", "for corner in 0..8"),
    ("piece_holding", "fn for_each_holding<"),
    ("bounded_exp", "fn exp("),
    ("angle_of", "fn atan2("),
    ("perp_dot", "use glam::"),
    ("acceleration", "acceleration: impl Fn"),
];

/// The functions that only some spacetimes or sources have. They are compared as a part of those that all have.
const COMPARED_WITHIN: [&str; 16] = [
    "drift",
    "straddle",
    "add_cell",
    "blend_at",
    "from_ingoing",
    "metric_f",
    "energy_weight",
    "drag",
    "circular_orbit",
    "radial_acceleration",
    "radial_stiffness",
    "piece_holding",
    "within_piece",
    "power_sum",
    "values_at",
    "integrals_at",
];

/// The path of each shader below `shaders/`, without its extension, and the names of its functions.
fn shader_functions() -> Vec<(String, Vec<String>)> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("shaders");
    let mut folders = vec![root.clone()];
    let mut files = Vec::new();
    while let Some(folder) = folders.pop() {
        for path in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
            if path.is_dir() {
                folders.push(path);
                continue;
            }
            let text = std::fs::read_to_string(&path).unwrap();
            let names = text.lines().filter_map(|line| Some(line.strip_prefix("fn ")?.split('(').next()?.to_owned()));
            let file = path.strip_prefix(&root).unwrap().with_extension("").to_str().unwrap().replace('\\', "/");
            files.push((file, names.collect()));
        }
    }
    files.retain(|(file, _)| !file.starts_with(WITHOUT_TWINS));
    files
}

#[test]
fn every_shader_function_has_a_twin_and_a_comparison() {
    let any = AnyMetric::default();
    let compared: HashSet<_> =
        with_metric!(any, metric => cases::all(metric).iter().map(|case| case.function).collect());
    let files = shader_functions();
    for (file, functions) in &files {
        let twins = match file.as_str() {
            "math" => ["lanes/mod", "kernel/panorama"].map(String::from).to_vec(),
            "metric" => vec!["spacetime/metric".to_owned()],
            "spacetime/custom" => vec![file.clone(), "spacetime/custom/pieces".to_owned()],
            "source/riaf" => vec![file.clone(), format!("kernel/{file}")],
            _ if file.starts_with("spacetime/") => vec![file.clone()],
            _ => vec![format!("kernel/{file}")],
        };
        let read = |twin: &String| std::fs::read_to_string(format!("{}/src/{twin}.rs", env!("CARGO_MANIFEST_DIR")));
        let rust: String = twins.iter().map(|twin| read(twin).unwrap_or_else(|_| panic!("no src/{twin}.rs"))).collect();
        for function in functions {
            let defined = match OTHER_NAMES.iter().find(|(name, _)| name == function) {
                Some((_, definition)) => rust.contains(definition),
                None => rust.contains(&format!("fn {function}(")) || rust.contains(&format!("fn {function}<")),
            };
            assert!(defined, "{function} in shaders/{file}.wgsl has no twin in {twins:?}");
            let is_compared = compared.contains(function.as_str()) || COMPARED_WITHIN.contains(&function.as_str());
            assert!(is_compared, "{function} in shaders/{file}.wgsl has no comparison");
        }
    }
    for function in compared {
        assert!(files.iter().any(|(_, names)| names.iter().any(|name| name == function)), "no shader has {function}");
    }
}

/// A scene in which some groups of functions are compared.
struct Trial {
    name: String,
    program: Program,
    groups: Vec<Group>,
}

fn trial(words: &str, output: Output, groups: &[Group]) -> Trial {
    Trial { name: format!("{output} of {words}"), program: program(words, output, false), groups: groups.to_vec() }
}

/// Each spacetime at a low and a stiff spin, with each kind of camera and each projection.
fn ray_trials() -> Vec<Trial> {
    let groups = [Group::Rays, Group::Record];
    let mut trials = vec![trial("source.kind=none", Output::Intensity, &[Group::Plain])];
    for &kind in SpacetimeKind::ALL.iter().filter(|kind| !kind.traits().tabulated) {
        let traits = kind.traits();
        let stiff = traits.max_single_spin.min(3.0);
        let distant = format!("spacetime.kind={kind} spacetime.spin={stiff} camera.fov=24");
        trials.push(trial(&distant, Output::Record, &groups));
        let camera = if traits.interior { "rain camera.radius=1.5" } else { "hover camera.radius=4" };
        let retrograde = -traits.max_single_spin.min(0.6);
        let near = format!("spacetime.kind={kind} spacetime.spin={retrograde} camera.kind={camera}");
        trials.push(trial(&format!("{near} camera.projection=fisheye camera.fov=340"), Output::Record, &groups));
    }
    // The first has a throat and Kerr's rotation. The second has a centre and many pieces, and its camera is near.
    for words in [
        "simpson-visser metric.rotation=kerr spacetime.spin=0.9 camera.fov=24",
        "hayward parameters.l=0.9 spacetime.spin=0.1 camera.kind=hover camera.radius=4 camera.projection=fisheye",
    ] {
        trials.push(trial(&format!("spacetime.kind={words}"), Output::Record, &groups));
    }
    for projection in ["perspective", "equirectangular"] {
        let words = format!("camera.kind=rain camera.yaw=20 camera.projection={projection} image.size=64x48");
        trials.push(trial(&words, Output::Record, &[Group::Camera]));
    }
    trials
}

/// Each source as it is by default in each spacetime, and then with the settings that choose its other branches.
fn source_trials() -> Vec<Trial> {
    let mut scenes = Vec::new();
    for source in SourceKind::ALL.iter().filter(|source| source.shape() != Shape::Plasma) {
        let closed_forms = SpacetimeKind::ALL.iter().filter(|kind| !kind.traits().tabulated);
        for (kind, output) in closed_forms.zip([Output::Color, Output::Redshift].into_iter().cycle()) {
            scenes.push((format!("source.kind={source} spacetime.kind={kind} hotspot.sigma=3"), output));
        }
    }
    let rings = "source.kind=rings gas.motion=fixed gas.direction=130 rings.spectral_index=1.5 rings.gamma=-1 \
                 rings.mode1_amplitude=0.3 rings.mode4_amplitude=0.5 rings.mode4_phase=20 rings.higher_order_weight=2";
    scenes.push((rings.to_owned(), Output::Radius));
    scenes.push(("source.kind=disk image.order=1".to_owned(), Output::Intensity));
    scenes.push(("source.kind=flow flow.absorption=1e5 flow.flatness=10 image.order=1".to_owned(), Output::Radius));
    scenes.push(("source.kind=none".to_owned(), Output::Captured));
    for source in ["disk", "flow"] {
        let wormhole = "spacetime.kind=simpson-visser parameters.l=7 source.far_side=true";
        scenes.push((format!("source.kind={source} {wormhole}"), Output::Intensity));
    }
    // This picture is large enough for a lean shader.
    scenes.push(("source.kind=rings spacetime.kind=hayward image.size=2048".to_owned(), Output::Intensity));
    let stirred = "turbulence.strength=0.8 turbulence.detail=3 camera.time=123456789";
    scenes.push((format!("source.kind=disk disk.fade=0.7 {stirred}"), Output::Color));
    scenes.push((format!("source.kind=rings spacetime.kind=kerr {stirred}"), Output::Intensity));
    scenes.push((format!("source.kind=rings gas.motion=fixed {stirred}"), Output::Intensity));
    let field = "source.kind=rings magnetic.radial=0.6 magnetic.vertical=-0.4 camera.position_angle=30";
    for more in [
        "magnetic.pitch_index=2 magnetic.path_length=true",
        "spacetime.kind=kerr rings.mode1_amplitude=0.5",
        "spacetime.kind=simpson-visser parameters.l=4 spacetime.spin=0.5 source.far_side=true gas.motion=fixed",
    ] {
        scenes.push((format!("{field} {more}"), Output::Stokes));
    }
    let snapshot = format!("snapshot.file={} snapshot.mass_unit=1e19", crate::grmhd::sample::coarse_file());
    scenes.push((snapshot, Output::Stokes));
    scenes.push(("source.kind=riaf riaf.infall=0.3 magnetic.vertical=0.5 image.order=0".to_owned(), Output::Stokes));
    let with_groups = |(words, output): (String, Output)| {
        let mut trial = trial(&format!("{words} camera.fov=24 camera.inclination=65"), output, &[Group::Light]);
        match trial.program.variant.source.shape() {
            Shape::Empty => {}
            Shape::Plasma => trial.groups.push(Group::Plasma),
            Shape::Surface if output == Output::Stokes => trial.groups.push(Group::Polarised),
            Shape::Surface if trial.program.variant.traits.thins_out => {
                trial.groups.extend([Group::Surface, Group::Stirred]);
            }
            Shape::Surface => trial.groups.push(Group::Surface),
            Shape::Volume => {
                trial.groups.push(Group::Volume);
                // No medium so far asks for the time, so here it is asked for on their behalf.
                trial.program.variant.traits.needs_time |= output == Output::Redshift;
            }
        }
        trial
    };
    scenes.into_iter().map(with_groups).collect()
}

/// Each sky, for a near camera.
fn sky_trials() -> Vec<Trial> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("sky.png");
    let color = |x: u32, y: u32| image::Rgb([4 * x, 7 * y, 60 + 20 * (x * y % 7)].map(|code| code as u8));
    image::RgbImage::from_fn(64, 32, color).save(&path).unwrap();
    let panorama = Arc::new(Panorama::load(&path).unwrap());
    let with_sky = |&sky: &SkyKind| {
        let spacetime = if sky == SkyKind::Grid { "ellis" } else { "pglt" };
        let words =
            format!("spacetime.kind={spacetime} source.kind=none camera.kind=rain camera.fov=120 image.size=200");
        let mut trial = trial(&words, Output::Color, &[Group::Sky]);
        trial.name = format!("the sky {sky}");
        trial.program.variant.sky = sky;
        trial.program.uniforms.sky_gain = 0.7;
        trial.program.uniforms.sky_seed = 5.0;
        if sky == SkyKind::Panorama {
            trial.program.panorama = Some(panorama.clone());
            trial.groups.push(Group::Textures);
        }
        trial
    };
    SkyKind::ALL.iter().filter(|sky| **sky != SkyKind::None).map(with_sky).collect()
}

/// The worst disagreement of one comparison, if it is beyond the tolerance. A number's error is measured against its
/// own size and the median size of that number over all inputs, since any may pass through 0.
fn disagreement(rust: &[Vec<f32>], wgsl: &[Vec<f32>], tolerance: f32) -> Option<String> {
    if let Some(index) = (0..rust.len()).find(|&index| rust[index].len() != wgsl[index].len()) {
        return Some(format!("input {index} gives {:?} in Rust and {:?} in WGSL", rust[index], wgsl[index]));
    }
    let mut errors = Vec::new();
    for column in 0..rust.iter().map(Vec::len).max().unwrap() {
        let rows = || (0..rust.len()).filter(|&index| column < rust[index].len());
        let mut sizes: Vec<_> = rows().map(|index| rust[index][column].abs()).collect();
        sizes.sort_by(f32::total_cmp);
        let typical = sizes[sizes.len() / 2].max(1e-3 * sizes[sizes.len() * 9 / 10]).max(f32::MIN_POSITIVE);
        for index in rows() {
            let error = (wgsl[index][column] - rust[index][column]).abs() / (rust[index][column].abs() + typical);
            errors.push((if error.is_finite() { error } else { f32::INFINITY }, index, column));
        }
    }
    let Some((error, index, column)) = errors.into_iter().max_by(|a, b| a.0.total_cmp(&b.0)) else {
        return Some("it gives no numbers".to_owned());
    };
    let [ours, theirs] = [rust, wgsl].map(|rows| rows[index][column]);
    (error > tolerance).then(|| format!("number {column} of input {index} is {ours} in Rust and {theirs} in WGSL"))
}

/// The failures of a trial.
fn run<M: Metric>(metric: M, device: &device::Device, trial: &Trial) -> Vec<String> {
    let kernel = Kernel::new(metric, &trial.program);
    let cases: Vec<Case<M>> =
        cases::all(metric).into_iter().filter(|case| trial.groups.contains(&case.group)).collect();
    let inputs = inputs::spread(&kernel);
    let bodies: Vec<_> = cases.iter().map(|case| case.wgsl).collect();
    // A driver's time to compile a shader grows much faster than its length, and every look-up in a table is long.
    let at_once = if M::TRAITS.tabulated { 4 } else { bodies.len() };
    let results = bodies.chunks(at_once).flat_map(|bodies| device.run(&trial.program, bodies, &inputs));
    let judge = |(case, wgsl): (&Case<M>, Vec<Vec<f32>>)| {
        let rust: Vec<_> = inputs.iter().map(|input: &Input| (case.rust)(&kernel, *input)).collect();
        let problem = disagreement(&rust, &wgsl, case.tolerance)?;
        Some(format!("{} in {}: {problem}", case.function, trial.name))
    };
    cases.iter().zip(results).filter_map(judge).collect()
}

#[test]
fn a_disagreement_is_noticed() {
    let rows = |last: f32| vec![vec![1.0], vec![2.0], vec![last]];
    assert!(disagreement(&rows(3.0), &rows(3.0001), 1e-4).is_none());
    assert!(disagreement(&rows(3.0), &rows(3.001), 1e-4).is_some());
    assert!(disagreement(&rows(f32::NAN), &rows(3.0), 1e-4).is_some());
    assert!(disagreement(&[vec![]], &[vec![]], 1e-4).is_some());
}

mod needs_gpu {
    use super::*;

    fn check(trials: Vec<Trial>) {
        let device = device::Device::open();
        let run_trial = |trial: &Trial| with_metric!(trial.program.metric, metric => run(metric, &device, trial));
        let failures: Vec<_> = trials.iter().flat_map(run_trial).collect();
        assert!(failures.is_empty(), "{}", failures.join("\n"));
    }

    #[test]
    #[ignore = "needs a GPU adapter"]
    fn the_functions_of_rays_match_their_twins() {
        check(ray_trials());
    }

    #[test]
    #[ignore = "needs a GPU adapter"]
    fn the_functions_of_sources_match_their_twins() {
        check(source_trials());
    }

    #[test]
    #[ignore = "needs a GPU adapter"]
    fn the_functions_of_skies_match_their_twins() {
        check(sky_trials());
    }
}

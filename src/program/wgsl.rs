//! Assembling a shader from the common files, the spacetime's file and the source's.

use std::fmt::Display;
use std::hash::{Hash, Hasher};

use super::fields::{self, Fields, Value};
use super::output::{CROSSING_COLUMNS, MOST_CHANNELS, Output, RAY_COLUMNS, RECORD_LENGTH, RECORDED_CROSSINGS};
use super::uniforms::{UNLIMITED_ORDER, Uniforms};
use super::variant::Variant;
use crate::lanes::{HASH_MULTIPLIERS, TINY};
use crate::scene::{Projection, SkyKind};
use crate::source::{Shape, Source};
use crate::spacetime::FIRST_PIECE_VECTORS;

macro_rules! files {
    ($($name:literal),*) => {
        concat!($(include_str!(concat!("../../shaders/", $name, ".wgsl"))),*)
    };
}

const COMMON: &str = files![
    "context",
    "metric",
    "stepper",
    "ray",
    "polar",
    "polarisation",
    "track",
    "camera",
    "gas",
    "magnetic",
    "color",
    "gathered",
    "tally",
    "patch",
    "grid",
    "stars",
    "galaxy",
    "panorama",
    "sky",
    "shade",
    "record"
];

/// The files that define `gas_light` for a source of this shape.
fn gathering(shape: Shape) -> &'static str {
    match shape {
        Shape::Empty => files!["empty"],
        Shape::Surface => files!["turbulence", "surface"],
        Shape::Volume => files!["medium", "window", "transfer", "march"],
        Shape::Plasma => files!["electrons", "window", "synchrotron", "polarised_transfer", "plasma"],
    }
}

/// The kernel of a program, in WGSL. Programs with equal ones share a compiled pipeline.
#[derive(Clone, Debug)]
pub(crate) struct Shader {
    variant: Variant,
    /// The name and the value of each of the source's switches.
    switches: Vec<(&'static str, bool)>,
    /// Only the names and types of its numbers matter here, and the variant fixes those.
    source: Source,
}

impl PartialEq for Shader {
    fn eq(&self, other: &Self) -> bool {
        self.variant == other.variant && self.switches == other.switches
    }
}

impl Eq for Shader {}

impl Hash for Shader {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.variant.hash(hasher);
    }
}

impl Shader {
    pub(super) fn new(variant: Variant, source: &Source) -> Self {
        let switches = source.fields().into_iter().filter_map(|field| match field.value {
            Value::Switch(on) => Some((field.name, on)),
            Value::Number(_) | Value::Vector(_) | Value::Vectors(_) => None,
        });
        Self { variant, switches: switches.collect(), source: source.clone() }
    }

    /// The functions of `shaders/math.wgsl`, which passes without a kernel use too.
    pub(crate) fn mathematics() -> String {
        let [first, second] = HASH_MULTIPLIERS;
        format!("const TINY = {TINY:e}f;\nconst HASH_MULTIPLIERS = vec2u({first}u, {second}u);\n{}", files!["math"])
    }

    /// The whole kernel, with no entry point. Its choices are constants in it, so the driver drops the code of all others.
    pub(crate) fn text(&self) -> String {
        let Variant { spacetime, source, .. } = self.variant;
        self.structs()
            + &self.constants()
            + &Self::mathematics()
            + spacetime.traits().shader
            + if spacetime.traits().tabulated { "" } else { files!["spacetime/closed_form"] }
            + COMMON
            + gathering(source.shape())
            + source.shader()
    }

    fn structs(&self) -> String {
        let common = fields::members(&Uniforms::default().fields());
        let own = fields::members(&self.source.fields());
        let pieces = format!("    first_pieces: array<vec4f, {FIRST_PIECE_VECTORS}>,\n");
        let pieces = if self.variant.spacetime.traits().tabulated { &*pieces } else { "" };
        // WGSL allows no struct without members.
        if own.is_empty() {
            return format!("struct Uniforms {{\n{common}{pieces}}}\n");
        }
        format!("struct Source {{\n{own}}}\nstruct Uniforms {{\n{common}    @align(16) source: Source,\n{pieces}}}\n")
    }

    fn constants(&self) -> String {
        let variant = self.variant;
        let spacetime = variant.spacetime.traits();
        let mut text = String::new();
        let mut constant =
            |name: &str, value: &dyn Display| text += &format!("const {} = {value};\n", name.to_uppercase());
        // An enum becomes one `bool` for each of its variants, such as OUTPUT_COLOR.
        for (family, names, chosen) in [
            ("output", Output::NAMES, variant.output.name()),
            ("projection", Projection::NAMES, variant.projection.name()),
            ("sky", SkyKind::NAMES, variant.sky.name()),
        ] {
            for &name in names {
                constant(&format!("{family}_{name}"), &(name == chosen));
            }
        }
        let flags = [
            ("spherical", variant.spherical),
            ("tabulated", spacetime.tabulated),
            ("interior", spacetime.interior),
            ("stiff", variant.stiff),
            ("sole_pieces", variant.sole_pieces),
            ("near", variant.near),
            ("opaque", variant.traits.opaque),
            ("thins_out", variant.traits.thins_out),
            ("turbulent", variant.turbulent),
            ("polarised", variant.polarised),
            ("weighted", variant.weighted),
            ("thermal", variant.traits.thermal),
            ("tracked", variant.tracked()),
            ("drags", variant.drags()),
            ("needs_azimuth", variant.traits.needs_azimuth),
            ("needs_time", variant.traits.needs_time),
        ];
        for (name, flag) in flags.iter().chain(&self.switches) {
            constant(name, flag);
        }
        for (name, count) in [
            ("channels", variant.output.width()),
            ("most_channels", MOST_CHANNELS),
            ("latitude_steps", crate::grmhd::LATITUDE_STEPS),
            ("ray_columns", RAY_COLUMNS),
            ("crossing_columns", CROSSING_COLUMNS),
            ("recorded_crossings", RECORDED_CROSSINGS),
            ("record_length", RECORD_LENGTH),
        ] {
            constant(name, &format_args!("{count}u"));
        }
        constant("unlimited_order", &format_args!("{UNLIMITED_ORDER:e}f"));
        text
    }
}

#[cfg(test)]
pub(crate) mod tests {
    use super::*;
    use crate::program::Program;
    use crate::scene::{Scene, SourceKind};
    use crate::spacetime::SpacetimeKind;

    /// The default scene with each source in each spacetime.
    pub(crate) fn programs() -> Vec<Program> {
        let mut programs = Vec::new();
        for &spacetime in SpacetimeKind::ALL {
            for &source in SourceKind::ALL {
                let mut scene = Scene::default();
                scene.spacetime.kind = spacetime;
                scene.source.kind = source;
                if source == SourceKind::Snapshot {
                    scene.set("snapshot.file", crate::grmhd::sample::coarse_file()).unwrap();
                }
                programs.push(Program::new(&scene, Output::Intensity, false).unwrap());
            }
        }
        programs
    }

    /// A program's shader with each output, sky and camera, and with each of those with every flag as it is and turned
    /// over. The flags only choose between branches, all of which are translated whatever their values.
    /// Each has a name.
    pub(crate) fn shaders(program: &Program) -> Vec<(String, Shader)> {
        let outputs = Output::ALL.iter().map(|&output| (output, SkyKind::None));
        let skies = SkyKind::ALL.iter().map(|&sky| (Output::Color, sky));
        let mut shaders = Vec::new();
        for (output, sky) in outputs.chain(skies) {
            for lens in Projection::ALL.iter().copied().map(Some).chain([None]) {
                let mut shader = program.shader();
                let projection = lens.unwrap_or_default();
                let polarised = matches!(output, Output::Stokes | Output::Record) && lens.is_none();
                shader.variant = Variant { output, sky, polarised, near: lens.is_some(), projection, ..shader.variant };
                let Variant { spacetime, source, .. } = shader.variant;
                let name = format!("{source} {spacetime} {output} {sky} {}", lens.map_or("distant", Projection::name));
                shaders.push((name.clone(), shader.clone()));
                if spacetime.traits().tabulated
                    && sky == SkyKind::None
                    && !shader.variant.tracked()
                    && output != Output::Record
                {
                    let variant = Variant { sole_pieces: true, ..shader.variant };
                    shaders.push((format!("{name} lean"), Shader { variant, ..shader.clone() }));
                }
                let Variant { spherical, stiff, traits, turbulent, weighted, .. } = &mut shader.variant;
                let crate::source::SourceTraits { opaque, thins_out, needs_time, .. } = traits;
                let flags = [spherical, stiff, turbulent, weighted, opaque, thins_out, needs_time];
                flags.into_iter().chain(shader.switches.iter_mut().map(|(_, on)| on)).for_each(|flag| *flag = !*flag);
                shaders.push((name + " flipped", shader));
            }
        }
        shaders
    }

    pub(crate) fn parse(text: &str) -> naga::Module {
        naga::front::wgsl::parse_str(text).unwrap_or_else(|error| panic!("{}", error.emit_to_string(text)))
    }

    #[test]
    fn every_number_is_packed_where_the_shader_reads_it() {
        for program in programs() {
            let module = parse(&(program.shader().text() + "var<private> scene: Uniforms;"));
            let packed = Program::pack(&[&program]).scenes;
            let layout = |name: &str| {
                let (_, found) = module.types.iter().find(|(_, item)| item.name.as_deref() == Some(name))?;
                let naga::TypeInner::Struct { members, span } = &found.inner else { return None };
                Some((members, *span as usize))
            };
            let word = |of: &str, member: &str| {
                Some(layout(of)?.0.iter().find(|found| found.name.as_deref() == Some(member))?.offset as usize / 4)
            };
            assert_eq!(4 * packed.len(), layout("Uniforms").unwrap().1);
            let source_start = word("Uniforms", "source").unwrap_or_default();
            let structs =
                [("Uniforms", 0, program.uniforms.fields()), ("Source", source_start, program.source.fields())];
            for (name, start, fields) in structs {
                for field in fields {
                    let numbers = match &field.value {
                        _ if field.name == "table_starts" => continue,
                        Value::Switch(_) => continue,
                        Value::Number(number) => std::slice::from_ref(number),
                        Value::Vector(vector) => &vector[..],
                        Value::Vectors(vectors) => vectors.as_flattened(),
                    };
                    let stored = &packed[start + word(name, field.name).unwrap()..];
                    assert!(
                        numbers.iter().zip(stored).all(|(number, stored)| *number as f32 == *stored),
                        "{}",
                        field.name
                    );
                }
            }
        }
    }

    /// Drivers may compute these too coarsely to steer a ray.
    #[test]
    fn no_shader_calls_a_built_in_circular_function() {
        for program in programs() {
            let text = program.shader().text();
            let calls = text.lines().flat_map(|line| line.split("//").next().unwrap().split_inclusive('('));
            for name in
                calls.map(|call| call.rsplit(|c: char| !c.is_alphanumeric() && !"_(".contains(c)).next().unwrap())
            {
                assert!(!["sin(", "cos(", "tan(", "atan(", "atan2(", "asin(", "acos("].contains(&name), "{name}");
            }
        }
    }
}

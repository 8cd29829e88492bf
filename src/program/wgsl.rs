//! Assembling the shader of a variant.

use std::fmt::Write;

use super::{Output, RECORD_LENGTH, RECORDED_CROSSINGS, Uniforms, Variant};
use crate::lanes::{HASH_MULTIPLIERS, TINY};
use crate::scene::{Motion, Projection, SkyKind, SourceKind};

macro_rules! shaders {
    ($($name:literal),*) => {
        concat!($(include_str!(concat!("../../shaders/", $name, ".wgsl"))),*)
    };
}

const COMMON: &str = shaders![
    "math", "metric", "camera", "stepper", "ray", "polar", "track", "gas", "color", "surface", "flow", "stars",
    "panorama", "sky", "shade", "main"
];

impl Variant {
    /// The whole shader. The variant is a set of constants in it, so the driver drops the code of all others.
    pub(crate) fn wgsl(self) -> String {
        let (traits, mut text) = (self.spacetime.traits(), Uniforms::wgsl());
        let mut constant = |name: &str, value: &dyn std::fmt::Display| {
            let _ = writeln!(text, "const {} = {value};", name.to_uppercase());
        };
        for (family, names, chosen) in [
            ("output", Output::NAMES, self.output as usize),
            ("projection", Projection::NAMES, self.projection as usize),
            ("source", SourceKind::NAMES, self.source as usize),
            ("motion", Motion::NAMES, self.motion as usize),
            ("sky", SkyKind::NAMES, self.sky as usize),
        ] {
            names
                .iter()
                .enumerate()
                .for_each(|(index, name)| constant(&format!("{family}_{name}"), &(index == chosen)));
        }
        for (name, flag) in [
            ("spherical", traits.spherical),
            ("interior", traits.interior),
            ("stiff", self.stiff),
            ("near", self.near),
            ("tracked", self.tracked),
            ("timed", self.timed),
            ("tilted", self.tilted),
            ("absorbing", self.absorbing),
        ] {
            constant(name, &flag);
        }
        constant("channels", &format_args!("{}u", self.output.channels()));
        constant("record_length", &format_args!("{RECORD_LENGTH}u"));
        constant("recorded_crossings", &format_args!("{RECORDED_CROSSINGS}u"));
        constant("tiny", &format_args!("{TINY:e}f"));
        constant("hash_multipliers", &format_args!("vec2u({}u, {}u)", HASH_MULTIPLIERS[0], HASH_MULTIPLIERS[1]));
        text + traits.shader + COMMON
    }
}

#[cfg(test)]
mod tests {
    use naga::back::{hlsl, msl, spv};
    use naga::valid::{Capabilities, ValidationFlags, Validator};

    use super::*;
    use crate::spacetime::SpacetimeKind;

    /// Every variant that a scene can ask for.
    fn variants() -> Vec<Variant> {
        let mut gases = vec![Variant { source: SourceKind::Hotspot, tracked: true, timed: true, ..Variant::default() }];
        gases.extend([SourceKind::Disk, SourceKind::None].map(|source| Variant { source, ..Variant::default() }));
        for flag in [false, true] {
            gases.push(Variant { source: SourceKind::Flow, absorbing: flag, ..Variant::default() });
            for (&motion, tilted) in Motion::ALL.iter().flat_map(|motion| [(motion, false), (motion, true)]) {
                gases.push(Variant { source: SourceKind::Rings, motion, tilted, tracked: flag, ..Variant::default() });
            }
        }
        let mut outputs = Vec::new();
        for gas in gases {
            outputs
                .extend([Output::Intensity, Output::Redshift, Output::Radius].map(|output| Variant { output, ..gas }));
            outputs.extend(SkyKind::ALL.iter().map(|&sky| Variant { output: Output::Color, sky, ..gas }));
        }
        let empty = Variant { source: SourceKind::None, ..Variant::default() };
        outputs.extend([
            Variant { output: Output::Captured, ..empty },
            Variant { output: Output::Record, timed: true, ..empty },
        ]);
        let lenses =
            Projection::ALL.iter().map(|&projection| (true, projection)).chain([(false, Projection::default())]);
        let cameras: Vec<_> =
            lenses.flat_map(|lens| SpacetimeKind::ALL.iter().map(move |&kind| (lens, kind))).collect();
        let with_cameras = |variant: Variant| {
            cameras.iter().map(move |&((near, projection), spacetime)| Variant {
                near,
                projection,
                spacetime,
                ..variant
            })
        };
        outputs
            .into_iter()
            .flat_map(with_cameras)
            .flat_map(|variant| [variant, Variant { stiff: true, ..variant }])
            .collect()
    }

    fn translate(variant: Variant) {
        let text = variant.wgsl();
        let module =
            naga::front::wgsl::parse_str(&text).unwrap_or_else(|error| panic!("{}", error.emit_to_string(&text)));
        let info = Validator::new(ValidationFlags::all(), Capabilities::empty()).validate(&module).unwrap();
        assert!(!spv::write_vec(&module, &info, &spv::Options::default(), None).unwrap().is_empty());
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
        use rayon::prelude::*;
        variants().into_par_iter().for_each(translate);
    }

    #[test]
    fn the_uniforms_have_the_shaders_layout() {
        let module = naga::front::wgsl::parse_str(&Uniforms::wgsl()).unwrap();
        let (_, uniforms) = module.types.iter().find(|(_, item)| item.name.as_deref() == Some("Uniforms")).unwrap();
        let naga::TypeInner::Struct { members, span } = &uniforms.inner else { panic!("not a struct") };
        let packed = Uniforms { sky_seed: 7.0, ..Default::default() }.pack();
        assert_eq!(4 * packed.len(), *span as usize);
        assert_eq!(packed[members.last().unwrap().offset as usize / 4], 7.0);
    }

    /// Drivers may compute these too coarsely to steer a ray.
    #[test]
    fn no_shader_calls_a_built_in_circular_function() {
        for kind in SpacetimeKind::ALL {
            let text = Variant { spacetime: *kind, ..Variant::default() }.wgsl();
            let calls = text.lines().flat_map(|line| line.split("//").next().unwrap().split_inclusive('('));
            let names =
                calls.map(|call| call.rsplit(|c: char| !c.is_alphanumeric() && !"_(".contains(c)).next().unwrap());
            assert!(
                !names
                    .into_iter()
                    .any(|name| ["sin(", "cos(", "tan(", "atan(", "atan2(", "asin(", "acos("].contains(&name))
            );
        }
    }
}

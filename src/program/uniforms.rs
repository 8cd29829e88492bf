//! The numbers that the kernel reads. One declaration gives the Rust struct, the WGSL struct and the bytes.

/// A field's form in the shader.
trait Uniform {
    fn wgsl() -> String;
    /// Appends the field as `f32`, aligned as WGSL's uniform address space has it.
    fn pack(&self, words: &mut Vec<f32>);
}

impl Uniform for f64 {
    fn wgsl() -> String {
        "f32".into()
    }

    fn pack(&self, words: &mut Vec<f32>) {
        words.push(*self as f32);
    }
}

impl Uniform for [f64; 4] {
    fn wgsl() -> String {
        "vec4f".into()
    }

    fn pack(&self, words: &mut Vec<f32>) {
        words.resize(words.len().next_multiple_of(4), 0.0);
        self.iter().for_each(|number| number.pack(words));
    }
}

impl<const N: usize> Uniform for [[f64; 4]; N] {
    fn wgsl() -> String {
        format!("array<vec4f, {N}>")
    }

    fn pack(&self, words: &mut Vec<f32>) {
        self.iter().for_each(|vector| vector.pack(words));
    }
}

macro_rules! uniforms {
    ($($(#[$meta:meta])* $field:ident: $type:ty,)*) => {
        #[derive(Clone, Debug, Default)]
        pub(crate) struct Uniforms {
            $($(#[$meta])* pub $field: $type,)*
        }

        impl Uniforms {
            pub(crate) fn wgsl() -> String {
                let fields = [$(format!("    {}: {},\n", stringify!($field), <$type>::wgsl())),*];
                format!("struct Uniforms {{\n{}}}\n", fields.concat())
            }

            pub(crate) fn pack(&self) -> Vec<f32> {
                let mut words = Vec::new();
                $(self.$field.pack(&mut words);)*
                words.resize(words.len().next_multiple_of(4), 0.0);
                words
            }
        }
    };
}

uniforms! {
    /// The spacetime's own numbers.
    metric: [f64; 4],
    horizon_u: f64,
    /// The angle of the fastest oscillation that one step covers.
    step: f64,
    max_steps: f64,
    /// The least scale of u′² against which a residual is measured.
    residual_floor: f64,

    /// The rows that give a photon's E, α, β and u′ from the view (x, y, z, 1).
    to_photon: [[f64; 4]; 4],
    sin_inclination: f64,
    cos_inclination: f64,
    start_u: f64,
    start_turn: f64,
    /// The side of a pixel, in the coordinates that the kernel is given.
    pixel: f64,
    /// Latitude over y in an equirectangular picture.
    latitude_scale: f64,

    /// The one order to keep, or −1 for all.
    order: f64,
    /// The last crossing to follow.
    last_order: f64,
    higher_order_weight: f64,
    /// Turns the kernel's intensity into the output's.
    gain: f64,
    spectral_index: f64,

    isco_u: f64,
    isco_energy: f64,
    isco_ell: f64,
    /// (uʳ)²/(u − isco_u)³ of plunging gas, as a cubic in u − isco_u.
    plunge: [f64; 4],
    /// The outward and the azimuthal speed of gas of fixed velocity, and √(1 − s²).
    velocity: [f64; 4],

    /// The Chebyshev series of the disk's flux over its peak, in x = disk_scale ln(r − r₊) + disk_shift.
    disk_series: [[f64; 4]; 8],
    disk_scale: f64,
    disk_shift: f64,
    disk_rim_u: f64,
    disk_temperature: f64,

    rings_mu: f64,
    rings_sigma: f64,
    rings_gamma: f64,
    /// aₘ cos mφₘ and aₘ sin mφₘ.
    mode_cos: [f64; 4],
    mode_sin: [f64; 4],

    spot_radius: f64,
    spot_sigma: f64,
    spot_omega: f64,
    /// The spot's φ at the camera's epoch.
    spot_phase: f64,

    flow_radius: f64,
    flow_flatness: f64,
    flow_ell: f64,
    /// The optical depth of 1 GM/c² at density 1 and g = 1.
    flow_opacity: f64,
    /// Beyond this u, and this many thicknesses from the equator, the gas no longer matters.
    flow_rim_u: f64,
    flow_face: f64,
    /// Less light than this has no redshift or radius, since it comes from where the gas is cut off.
    flow_faint: f64,
    /// A factor on the steps that resolve the flow.
    flow_fineness: f64,

    sky_gain: f64,
    sky_seed: f64,
}

//! The sections of a scene. [`Scene::keys`](super::Scene::keys) gives each field's meaning and range.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::{Length, Samples, Size};
use crate::picture::{Colormap, Stretch};

/// Declares sections with their defaults, and a list of their keys with the doc comments as help.
///
/// Each key has a type, a default, the [`Rule`](super::keys::Rule) for its values, and what it [needs](super::needs) in
/// order to have an effect. The needs of a section hold for all of its keys.
macro_rules! sections {
    ($($(#[$meta:meta])* $name:ident in $section:literal, needs $shared:tt {
        $($(#[doc = $help:literal])* $field:ident: $type:ty = $default:expr, $rule:expr, needs $own:tt;)*
    })*) => {
        $(
            $(#[$meta])*
            #[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
            #[serde(default, deny_unknown_fields)]
            #[non_exhaustive]
            pub struct $name {
                $($(#[doc = $help])* pub $field: $type,)*
            }

            impl Default for $name {
                fn default() -> Self {
                    Self { $($field: $default,)* }
                }
            }
        )*

        pub(super) const KEYS: &[super::Key] = {
            use super::keys::{*, Rule::*};
            use super::needs::*;
            use crate::unit::*;
            &[$($(Key::new(concat!($section, ".", stringify!($field)), concat!($($help),*), $rule, [&$shared, &$own]),)*)*]
        };
    };
}

named_enum! {
    /// Where the observer is and how they move.
    pub enum CameraKind {
        /// At rest at infinity. Its screen is measured in GM/c² or µas.
        #[default]
        Distant = "distant",
        /// At a fixed radius and latitude, with no angular momentum.
        Hover = "hover",
        /// Falling from rest at infinity.
        Rain = "rain",
    }
}

named_enum! {
    /// How a near camera maps directions to its picture.
    pub enum Projection {
        /// A pinhole camera, in which straight lines stay straight.
        #[default]
        Perspective = "perspective",
        /// Distance from the centre is proportional to the angle from the look direction.
        Fisheye = "fisheye",
        /// The whole sphere, as longitude and latitude.
        Equirectangular = "equirectangular",
    }
}

named_enum! {
    /// What a pixel holds.
    pub enum Quantity {
        /// The light received.
        #[default]
        Intensity = "intensity",
        /// The observed frequency over the emitted one, g.
        Redshift = "redshift",
        /// The radius at which the light was emitted.
        Radius = "radius",
        /// The share of the pixel's rays that come from the horizon.
        Captured = "captured",
    }
}

named_enum! {
    /// The unit of intensity in a scene with physical units.
    pub enum Brightness {
        /// Jy in each pixel.
        #[default]
        Jansky = "jansky",
        /// Rayleigh–Jeans brightness temperature.
        Kelvin = "kelvin",
    }
}

named_enum! {
    /// What shines.
    pub enum SourceKind {
        /// An opaque thin disk with Page and Thorne's flux.
        #[default]
        Disk = "disk",
        /// Transparent gas in the equator, with Johnson's SU profile.
        Rings = "rings",
        /// The flow of Gold et al. 2020, which fills the volume and may absorb.
        Flow = "flow",
        /// A Gaussian spot on a circular orbit.
        Hotspot = "hotspot",
        /// No gas. The intensity is that of a uniform background of 1.
        None = "none",
    }
}

named_enum! {
    /// How the gas of `rings` moves.
    pub enum Motion {
        /// On circular orbits, and plunging inside the innermost stable one.
        #[default]
        Orbit = "orbit",
        /// At one speed and direction everywhere.
        Fixed = "fixed",
    }
}

named_enum! {
    /// What lies behind the black hole in pictures.
    pub enum SkyKind {
        /// Black.
        #[default]
        None = "none",
        /// The same in every direction.
        Uniform = "uniform",
        /// A random star field.
        Stars = "stars",
        /// Four coloured quarters, ruled every 10°.
        Grid = "grid",
        /// An equirectangular picture from a file.
        Panorama = "panorama",
    }
}

sections! {
    /// The observer.
    Camera in "camera", needs [] {
        /// Where the observer is and how they move.
        kind: CameraKind = CameraKind::Distant, Name(CameraKind::NAMES), needs [geometry];
        /// The camera's angle from the +z axis.
        inclination: f64 = 80.0, Number(0.0, 180.0, DEGREES), needs [geometry];
        /// The direction of the +z axis in the picture, anticlockwise from up (east of north).
        position_angle: f64 = 0.0, ANY_ANGLE, needs [orientation];
        /// The full width: in GM/c² or with a unit, as "160uas". For a near camera, in degrees.
        fov: Length = Length::Bare(48.0), Extent, needs [pixels, limited_field];
        /// The radius of a near camera.
        radius: f64 = 15.0, Number(1e-3, 1e6, RADII), needs [near_camera, rays];
        /// The camera's φ.
        azimuth: f64 = 0.0, ANY_ANGLE, needs [rays, something_depends_on_azimuth];
        /// How far a near camera turns right from looking at the black hole.
        yaw: f64 = 0.0, ANY_ANGLE, needs [near_camera, rays];
        /// How far a near camera then turns up.
        pitch: f64 = 0.0, ANY_ANGLE, needs [near_camera, rays];
        /// How a near camera maps directions to its picture.
        projection: Projection = Projection::Perspective, Name(Projection::NAMES), needs [near_camera, pixels];
        /// The moment of the picture: t at a near camera, and the retarded time t − r* at a distant one.
        time: f64 = 0.0, Number(-1e9, 1e9, TIMES), needs [rays, something_moves];
    }

    /// The pixels, and the rays that fill them.
    Frame in "image", needs [] {
        /// The pixels across and down, as "1280x720", or one number for a square.
        size: Size = Size { width: 1280, height: 720 }, Text, needs [pixels];
        /// N for N × N rays a pixel, or "auto" to add rays at edges and in the photon ring.
        samples: Samples = Samples::Auto, Text, needs [pixels, no_fit];
        /// What a pixel holds.
        quantity: Quantity = Quantity::Intensity, Name(Quantity::NAMES), needs [pixels, no_interferometer];
        /// Keeps one order of image: 0 is the direct one, 1 and up are the sub-rings.
        order: Option<u32> = None, Whole(0, MAX_ORDER), needs [gas];
        /// The unit of intensity in a scene with physical units.
        unit: Brightness = Brightness::Jansky, Name(Brightness::NAMES),
            needs [plain_values, physical_units, some_source, level];
        /// A factor on the length of a ray's steps. Errors go as its sixth power.
        step_scale: f64 = 1.0, Number(0.05, 2.0, NO_UNIT), needs [rays];
        /// The steps after which a ray is given up and reported, at the default step length of f32.
        max_steps: u32 = 2000, Whole(1, 1_000_000), needs [rays];
    }

    /// The choice of what shines.
    Source in "source", needs [] {
        /// What shines. Each kind has a section of its own.
        kind: SourceKind = SourceKind::Disk, Name(SourceKind::NAMES), needs [gas];
        /// The highest order of image of `rings` and `hotspot`.
        max_order: u32 = 2, Whole(0, MAX_ORDER), needs [gas, limited_orders];
    }

    /// The opaque thin disk, which starts at the innermost stable orbit.
    Disk in "disk", needs [|scene, _| source_is(scene, SourceKind::Disk), gas] {
        /// The radius of the rim.
        outer_radius: f64 = 20.0, Number(1.0, 1e5, RADII), needs [];
        /// The temperature of the hottest ring, which sets the colour only.
        temperature: f64 = 2900.0, Number(1000.0, 1e9, KELVIN), needs [colors, true_color];
    }

    /// Transparent gas in the equator. It emits exp(−½[γ + asinh((r − μ)/σ)]²)/√((r − μ)² + σ²), times
    /// exp(Σ aₘ cos m(φ − φₘ)).
    Rings in "rings", needs [|scene, _| source_is(scene, SourceKind::Rings), gas] {
        /// μ, the profile's place.
        mu: f64 = 2.0, Number(-100.0, 1000.0, RADII), needs [intensity];
        /// σ, the profile's width.
        sigma: f64 = 1.0, Number(0.01, 100.0, RADII), needs [intensity];
        /// γ, the profile's skew. A negative one moves light outwards.
        gamma: f64 = 0.0, Number(-5.0, 5.0, NO_UNIT), needs [intensity];
        /// s in an emitted spectrum ν^−s, so that the intensity goes as g^(3 + s).
        spectral_index: f64 = 0.0, Number(-3.0, 6.0, NO_UNIT), needs [intensity];
        /// A factor on every order but the direct image.
        higher_order_weight: f64 = 1.0, Number(0.0, 100.0, NO_UNIT), needs [intensity, higher_orders];
        /// a₁, the strength of the one-fold azimuthal mode.
        mode1_amplitude: f64 = 0.0, MODE_AMPLITUDE, needs [intensity];
        /// φ₁, where that mode peaks.
        mode1_phase: f64 = 0.0, ANY_ANGLE, needs [intensity, |scene, _| mode_is_on(scene.rings.mode1_amplitude)];
        /// a₂.
        mode2_amplitude: f64 = 0.0, MODE_AMPLITUDE, needs [intensity];
        /// φ₂.
        mode2_phase: f64 = 0.0, ANY_ANGLE, needs [intensity, |scene, _| mode_is_on(scene.rings.mode2_amplitude)];
        /// a₃.
        mode3_amplitude: f64 = 0.0, MODE_AMPLITUDE, needs [intensity];
        /// φ₃.
        mode3_phase: f64 = 0.0, ANY_ANGLE, needs [intensity, |scene, _| mode_is_on(scene.rings.mode3_amplitude)];
        /// a₄.
        mode4_amplitude: f64 = 0.0, MODE_AMPLITUDE, needs [intensity];
        /// φ₄.
        mode4_phase: f64 = 0.0, ANY_ANGLE, needs [intensity, |scene, _| mode_is_on(scene.rings.mode4_amplitude)];
    }

    /// The velocity of the gas of `rings`.
    Gas in "gas", needs [|scene, _| source_is(scene, SourceKind::Rings), gas] {
        /// Orbiting and plunging, or at a fixed speed and direction.
        motion: Motion = Motion::Orbit, Name(Motion::NAMES), needs [intensity_or_redshift];
        /// The fixed speed over c, as a hovering observer with no angular momentum measures it.
        speed: f64 = 0.4, Number(0.0, 0.999, NO_UNIT), needs [fixed_motion, intensity_or_redshift];
        /// The fixed direction, from outwards towards +φ.
        direction: f64 = 90.0, ANY_ANGLE, needs [fixed_motion, moving_gas, intensity_or_redshift];
    }

    /// The flow of Gold et al. 2020, of density exp(−½[(r/R)² + h² cos²θ]).
    Flow in "flow", needs [|scene, _| source_is(scene, SourceKind::Flow), gas] {
        /// R, the flow's radial scale.
        radius: f64 = 10.0, Number(1.0, 1000.0, RADII), needs [];
        /// h, the flow's flatness. 0 is a sphere.
        flatness: f64 = 10.0 / 3.0, Number(0.0, 300.0, NO_UNIT), needs [];
        /// ℓ₀, the scale of the gas's angular momentum.
        angular_momentum: f64 = 1.0, Number(0.0, 10.0, NO_UNIT), needs [];
        /// s in an emissivity ν^−s and an absorptivity ν^−(2.5 + s), with ν over 230 GHz.
        spectral_index: f64 = 0.0, Number(-3.0, 6.0, NO_UNIT), needs [];
        /// The emissivity at density 1 and 230 GHz, in erg/(s cm³ Hz sr).
        emissivity: f64 = 3e-18, Number(1e-30, 1e-6, NO_UNIT), needs [flow_strength];
        /// A, the absorptivity over the emissivity at 230 GHz, in cgs.
        absorption: f64 = 0.0, Number(0.0, 1e18, NO_UNIT), needs [];
    }

    /// A Gaussian spot on a circular orbit in the equator.
    Hotspot in "hotspot", needs [|scene, _| source_is(scene, SourceKind::Hotspot), gas] {
        /// The radius of the orbit, which must be stable.
        radius: f64 = 8.0, Number(1.0, 1000.0, RADII), needs [];
        /// The Gaussian's standard deviation.
        sigma: f64 = 0.8, Number(0.05, 100.0, RADII), needs [];
        /// The spot's φ at t = 0.
        phase: f64 = 0.0, ANY_ANGLE, needs [];
    }

    /// What lies behind the black hole in pictures. It never enters arrays.
    Sky in "sky", needs [colors, intensity] {
        /// What lies behind the black hole in pictures.
        kind: SkyKind = SkyKind::None, Name(SkyKind::NAMES), needs [];
        /// The panorama: an equirectangular PNG, JPEG, HDR or EXR. Its centre lies behind an edge-on black hole.
        file: Option<PathBuf> = None, File, needs [|scene, _| sky_is(scene, SkyKind::Panorama)];
        /// A factor on the sky's light.
        brightness: f64 = 1.0, Number(0.0, 1e6, NO_UNIT), needs [some_sky];
        /// Chooses the star field.
        seed: u32 = 1, Whole(0, 65_535), needs [|scene, _| sky_is(scene, SkyKind::Stars)];
    }

    /// Physical units. `theta_g`, or `mass` with `distance`, puts a distant camera's image in µas and Jy.
    Units in "units", needs [] {
        /// GM/(Dc²).
        theta_g: Option<f64> = None, Number(1e-12, 1e6, MICROARCSECONDS), needs [size];
        /// The black hole's mass.
        mass: Option<f64> = None, Number(1e-3, 1e13, SOLAR_MASSES), needs [size];
        /// Its distance.
        distance: Option<f64> = None, Number(1e-6, 1e11, PARSECS), needs [size];
        /// The observing frequency.
        frequency: f64 = 230.0, Number(0.1, 1e5, GIGAHERTZ), needs [no_fit, something_depends_on_frequency];
        /// The flux density of the whole source, over all orders. Unset, a flow has its own and any other gas 1 Jy.
        flux: Option<f64> = None, Number(1e-12, 1e12, JANSKY), needs [pixels, physical_units, some_source, level];
        /// Flux too extended to image, which an interferometer sees on baselines shorter than 0.1 Gλ.
        extended_flux: f64 = 0.0, Number(0.0, 1e12, JANSKY), needs [interferometer];
    }

    /// The blur of a telescope and of the gas between the stars.
    Telescope in "telescope", needs [pixels] {
        /// The Gaussian beam's full width at half maximum: in µas if the scene has units, else in GM/c².
        beam: Option<Length> = None, Extent, needs [no_interferometer];
        /// The same along the minor axis of an elliptical beam.
        beam_minor: Option<Length> = None, Extent, needs [no_interferometer];
        /// The direction of the beam's major axis, east of north.
        beam_angle: f64 = 0.0, ANY_ANGLE, needs [no_interferometer, elliptical_beam];
        /// Whether to add the interstellar scattering of Sgr A*.
        scattering: bool = false, Flag, needs [];
    }

    /// How numbers become colours, and what is drawn over them.
    Style in "picture", needs [] {
        /// The colour scale. "auto" shows a disk in true colour.
        colormap: Colormap = Colormap::Auto, Name(Colormap::NAMES), needs [colors_or_figure, more_than_sky];
        /// How values are spread along the colour scale.
        stretch: Stretch = Stretch::Linear, Name(Stretch::NAMES), needs [colors_or_figure, color_scale];
        /// Brightens the gas by this many stops.
        exposure: f64 = 0.0, Number(-30.0, 30.0, NO_UNIT), needs [colors, intensity];
        /// The value at the start of the colour scale, in the image's unit. Unset, it is automatic.
        min: Option<f64> = None, Number(0.0, 1e30, NO_UNIT), needs [colors, color_scale];
        /// The value at the end of the colour scale, or that is nearly white in true colour. Unset, it is automatic.
        max: Option<f64> = None, Number(1e-30, 1e30, NO_UNIT), needs [colors, more_than_sky];
        /// The bits in each colour of a PNG: 8 or 16.
        bit_depth: u8 = 8, Whole(8, 16), needs [still_png];
        /// Whether to draw the exact edge of the shadow.
        edge: bool = false, Flag, needs [marks, distant_camera];
        /// Whether to draw a scale bar.
        scale_bar: bool = false, Flag, needs [marks];
        /// Whether to draw the beam.
        beam_circle: bool = false, Flag, needs [marks, beam];
        /// Whether to draw north and east.
        compass: bool = false, Flag, needs [marks, distant_camera];
        /// Whether to draw the colour scale.
        colorbar: bool = false, Flag, needs [marks, color_scale];
    }
}

impl Style {
    /// Whether anything is drawn over the picture.
    pub(crate) fn has_marks(&self) -> bool {
        self.edge || self.scale_bar || self.beam_circle || self.compass || self.colorbar
    }
}

//! The sections of a scene. [`Scene::keys`](super::Scene::keys) gives each field's meaning and range.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::{Length, Samples, Size};
use crate::picture::{Colormap, Stretch};

/// Declares sections with their defaults, and a list of their keys with the doc comments as help.
macro_rules! sections {
    ($($(#[$meta:meta])* $name:ident in $section:literal {
        $($(#[doc = $help:literal])* $field:ident: $type:ty = $default:expr, $rule:expr;)*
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
            use crate::unit::*;
            &[$($(Key::new(concat!($section, ".", stringify!($field)), concat!($($help),*), $rule),)*)*]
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
    Camera in "camera" {
        /// Where the observer is and how they move.
        kind: CameraKind = CameraKind::Distant, Name(CameraKind::NAMES);
        /// The camera's angle from the +z axis.
        inclination: f64 = 80.0, Number(0.0, 180.0, DEGREES);
        /// The direction of the +z axis in the picture, anticlockwise from up (east of north).
        position_angle: f64 = 0.0, ANY_ANGLE;
        /// The full width: in GM/c² or with a unit, as "160uas". For a near camera, in degrees.
        fov: Length = Length::Bare(48.0), Extent;
        /// The radius of a near camera.
        radius: f64 = 15.0, Number(1e-3, 1e6, RADII);
        /// The camera's φ.
        azimuth: f64 = 0.0, ANY_ANGLE;
        /// How far a near camera turns right from looking at the black hole.
        yaw: f64 = 0.0, ANY_ANGLE;
        /// How far a near camera then turns up.
        pitch: f64 = 0.0, ANY_ANGLE;
        /// How a near camera maps directions to its picture.
        projection: Projection = Projection::Perspective, Name(Projection::NAMES);
        /// The moment of the picture: t at a near camera, and the retarded time t − r* at a distant one.
        time: f64 = 0.0, Number(-1e9, 1e9, TIMES);
    }

    /// The pixels, and the rays that fill them.
    Frame in "image" {
        /// The pixels across and down, as "1280x720", or one number for a square.
        size: Size = Size { width: 1280, height: 720 }, Text;
        /// N for N × N rays a pixel, or "auto" to add rays at edges and in the photon ring.
        samples: Samples = Samples::Auto, Text;
        /// What a pixel holds.
        quantity: Quantity = Quantity::Intensity, Name(Quantity::NAMES);
        /// Keeps one order of image: 0 is the direct one, 1 and up are the sub-rings.
        order: Option<u32> = None, Whole(0, MAX_ORDER);
        /// The unit of intensity in a scene with physical units.
        unit: Brightness = Brightness::Jansky, Name(Brightness::NAMES);
        /// A factor on the length of a ray's steps. Errors go as its sixth power.
        step_scale: f64 = 1.0, Number(0.05, 2.0, NO_UNIT);
        /// The steps after which a ray is given up and reported, at the default step length of f32.
        max_steps: u32 = 2000, Whole(1, 1_000_000);
    }

    /// The choice of what shines.
    Source in "source" {
        /// What shines. Each kind has a section of its own.
        kind: SourceKind = SourceKind::Disk, Name(SourceKind::NAMES);
        /// The highest order of image of `rings` and `hotspot`.
        max_order: u32 = 2, Whole(0, MAX_ORDER);
    }

    /// The opaque thin disk, which starts at the innermost stable orbit.
    Disk in "disk" {
        /// The radius of the rim.
        outer_radius: f64 = 20.0, Number(1.0, 1e5, RADII);
        /// The temperature of the hottest ring, which sets the colour only.
        temperature: f64 = 2900.0, Number(1000.0, 1e9, KELVIN);
    }

    /// Transparent gas in the equator. It emits exp(−½[γ + asinh((r − μ)/σ)]²)/√((r − μ)² + σ²), times
    /// exp(Σ aₘ cos m(φ − φₘ)).
    Rings in "rings" {
        /// μ, the profile's place.
        mu: f64 = 2.0, Number(-100.0, 1000.0, RADII);
        /// σ, the profile's width.
        sigma: f64 = 1.0, Number(0.01, 100.0, RADII);
        /// γ, the profile's skew. A negative one moves light outwards.
        gamma: f64 = 0.0, Number(-5.0, 5.0, NO_UNIT);
        /// s in an emitted spectrum ν^−s, so that the intensity goes as g^(3 + s).
        spectral_index: f64 = 0.0, Number(-3.0, 6.0, NO_UNIT);
        /// A factor on every order but the direct image.
        higher_order_weight: f64 = 1.0, Number(0.0, 100.0, NO_UNIT);
        /// a₁, the strength of the one-fold azimuthal mode.
        mode1_amplitude: f64 = 0.0, MODE_AMPLITUDE;
        /// φ₁, where that mode peaks.
        mode1_phase: f64 = 0.0, ANY_ANGLE;
        /// a₂.
        mode2_amplitude: f64 = 0.0, MODE_AMPLITUDE;
        /// φ₂.
        mode2_phase: f64 = 0.0, ANY_ANGLE;
        /// a₃.
        mode3_amplitude: f64 = 0.0, MODE_AMPLITUDE;
        /// φ₃.
        mode3_phase: f64 = 0.0, ANY_ANGLE;
        /// a₄.
        mode4_amplitude: f64 = 0.0, MODE_AMPLITUDE;
        /// φ₄.
        mode4_phase: f64 = 0.0, ANY_ANGLE;
    }

    /// The velocity of the gas of `rings`.
    Gas in "gas" {
        /// Orbiting and plunging, or at a fixed speed and direction.
        motion: Motion = Motion::Orbit, Name(Motion::NAMES);
        /// The fixed speed over c, as a hovering observer with no angular momentum measures it.
        speed: f64 = 0.4, Number(0.0, 0.999, NO_UNIT);
        /// The fixed direction, from outwards towards +φ.
        direction: f64 = 90.0, ANY_ANGLE;
    }

    /// The flow of Gold et al. 2020, of density exp(−½[(r/R)² + h² cos²θ]).
    Flow in "flow" {
        /// R, the flow's radial scale.
        radius: f64 = 10.0, Number(1.0, 1000.0, RADII);
        /// h, the flow's flatness. 0 is a sphere.
        flatness: f64 = 10.0 / 3.0, Number(0.0, 300.0, NO_UNIT);
        /// ℓ₀, the scale of the gas's angular momentum.
        angular_momentum: f64 = 1.0, Number(0.0, 10.0, NO_UNIT);
        /// s in an emissivity ν^−s and an absorptivity ν^−(2.5 + s), with ν over 230 GHz.
        spectral_index: f64 = 0.0, Number(-3.0, 6.0, NO_UNIT);
        /// The emissivity at density 1 and 230 GHz, in erg/(s cm³ Hz sr).
        emissivity: f64 = 3e-18, Number(1e-30, 1e-6, NO_UNIT);
        /// A, the absorptivity over the emissivity at 230 GHz, in cgs.
        absorption: f64 = 0.0, Number(0.0, 1e18, NO_UNIT);
    }

    /// A Gaussian spot on a circular orbit in the equator.
    Hotspot in "hotspot" {
        /// The radius of the orbit, which must be stable.
        radius: f64 = 8.0, Number(1.0, 1000.0, RADII);
        /// The Gaussian's standard deviation.
        sigma: f64 = 0.8, Number(0.05, 100.0, RADII);
        /// The spot's φ at t = 0.
        phase: f64 = 0.0, ANY_ANGLE;
    }

    /// What lies behind the black hole in pictures. It never enters arrays.
    Sky in "sky" {
        /// What lies behind the black hole in pictures.
        kind: SkyKind = SkyKind::None, Name(SkyKind::NAMES);
        /// The panorama: an equirectangular PNG, JPEG, HDR or EXR. Its centre lies behind an edge-on black hole.
        file: Option<PathBuf> = None, File;
        /// A factor on the sky's light.
        brightness: f64 = 1.0, Number(0.0, 1e6, NO_UNIT);
        /// Chooses the star field.
        seed: u32 = 1, Whole(0, 65_535);
    }

    /// Physical units. `theta_g`, or `mass` with `distance`, puts a distant camera's image in µas and Jy.
    Units in "units" {
        /// GM/(Dc²).
        theta_g: Option<f64> = None, Number(1e-12, 1e6, MICROARCSECONDS);
        /// The black hole's mass.
        mass: Option<f64> = None, Number(1e-3, 1e13, SOLAR_MASSES);
        /// Its distance.
        distance: Option<f64> = None, Number(1e-6, 1e11, PARSECS);
        /// The observing frequency.
        frequency: f64 = 230.0, Number(0.1, 1e5, GIGAHERTZ);
        /// The flux density of the whole source, over all orders. Unset, a flow has its own and any other gas 1 Jy.
        flux: Option<f64> = None, Number(1e-12, 1e12, JANSKY);
        /// Flux too extended to image, which an interferometer sees on baselines shorter than 0.1 Gλ.
        extended_flux: f64 = 0.0, Number(0.0, 1e12, JANSKY);
    }

    /// The blur of a telescope and of the gas between the stars.
    Telescope in "telescope" {
        /// The Gaussian beam's full width at half maximum: in µas if the scene has units, else in GM/c².
        beam: Option<Length> = None, Extent;
        /// The same along the minor axis of an elliptical beam.
        beam_minor: Option<Length> = None, Extent;
        /// The direction of the beam's major axis, east of north.
        beam_angle: f64 = 0.0, ANY_ANGLE;
        /// Whether to add the interstellar scattering of Sgr A*.
        scattering: bool = false, Flag;
    }

    /// How numbers become colours, and what is drawn over them.
    Style in "picture" {
        /// The colour scale. "auto" shows a disk in true colour.
        colormap: Colormap = Colormap::Auto, Name(Colormap::NAMES);
        /// How values are spread along the colour scale.
        stretch: Stretch = Stretch::Linear, Name(Stretch::NAMES);
        /// Brightens the gas by this many stops.
        exposure: f64 = 0.0, Number(-30.0, 30.0, NO_UNIT);
        /// The value at the start of the colour scale, in the image's unit. Unset, it is automatic.
        min: Option<f64> = None, Number(0.0, 1e30, NO_UNIT);
        /// The value at the end of the colour scale, or that is nearly white in true colour. Unset, it is automatic.
        max: Option<f64> = None, Number(1e-30, 1e30, NO_UNIT);
        /// The bits in each colour of a PNG: 8 or 16.
        bit_depth: u8 = 8, Whole(8, 16);
        /// Whether to draw the exact edge of the shadow.
        edge: bool = false, Flag;
        /// Whether to draw a scale bar.
        scale_bar: bool = false, Flag;
        /// Whether to draw the beam.
        beam_circle: bool = false, Flag;
        /// Whether to draw north and east.
        compass: bool = false, Flag;
        /// Whether to draw the colour scale.
        colorbar: bool = false, Flag;
    }
}

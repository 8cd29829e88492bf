//! The sections that every scene has, whatever its source. A source's own are in its file in `src/source`.

use std::path::PathBuf;

use super::declare::sections;
use super::{Length, Samples, Size};
use crate::picture::{Colormap, Stretch};
use crate::source::SourceKind;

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
        /// The share of the pixel's rays that come from the horizon, or from any other inner end.
        Captured = "captured",
        /// Stokes Q, which is positive where the electric vector runs from north to south.
        Q = "q",
        /// Stokes U, which is positive where it runs from north-east to south-west.
        U = "u",
        /// Stokes V, which is positive where it turns anticlockwise on the sky.
        V = "v",
        /// The share of the light that is linearly polarised, √(Q² + U²)/I.
        Fraction = "fraction",
        /// The electric vector's position angle, in degrees east of north.
        Evpa = "evpa",
        /// The optical depth of a plasma along the whole ray.
        OpticalDepth = "optical-depth",
        /// Its Faraday depth ∫ |ρ_V| ds, which is twice the angle by which it could turn the electric vector.
        FaradayDepth = "faraday-depth",
    }
}

impl Quantity {
    /// Whether it is made from Stokes Q, U or V.
    pub(crate) fn needs_polarisation(self) -> bool {
        matches!(self, Self::Q | Self::U | Self::V | Self::Fraction | Self::Evpa)
    }

    /// Whether it is an amount of light, and so has the unit of the intensity.
    pub(crate) fn is_brightness(self) -> bool {
        matches!(self, Self::Intensity | Self::Q | Self::U | Self::V)
    }

    /// Whether it is made from the light that is received.
    pub(crate) fn is_light(self) -> bool {
        self == Self::Intensity || self.needs_polarisation()
    }
}

named_enum! {
    /// How a picture shows the polarisation over its intensity.
    pub enum Strokes {
        /// Short ticks along the electric vector, on a grid.
        #[default]
        Ticks = "ticks",
        /// Curves that follow the electric vector.
        Lines = "lines",
        /// Not at all.
        None = "none",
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
        /// A Milky Way, with dust lanes and stars of many colours.
        Galaxy = "galaxy",
    }
}

sections! {
    KEYS_BEFORE_SOURCES;

    /// The observer.
    Camera in "camera", needs [] {
        /// Where the observer is and how they move.
        kind: CameraKind = CameraKind::Distant, Name(CameraKind::NAMES), needs [geometry];
        /// The camera's angle from the +z axis.
        inclination: f64 = 80.0, Number(0.0, 180.0, DEGREES), needs [geometry];
        /// The direction of the +z axis in the picture, anticlockwise from up (east of north).
        position_angle: f64 = 0.0, ANY_ANGLE, needs [orientation];
        /// The full width: in GM/c² or with a unit, as "160uas". For a near camera, in degrees. "auto" fits the source.
        fov: Length = Length::Bare(48.0), Extent, needs [grid, limited_field];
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
        size: Size = Size { width: 1280, height: 720 }, Text, needs [grid];
        /// N for N × N rays a pixel, or "auto" to add rays at edges and in the photon ring.
        samples: Samples = Samples::Auto, Text, needs [grid, no_fit];
        /// What a pixel holds.
        quantity: Quantity = Quantity::Intensity, Name(Quantity::NAMES), needs [grid, no_interferometer];
        /// Whether the intensity comes with its polarisation, as Stokes I, Q, U and V.
        stokes: bool = false, Flag, needs [stokes_planes];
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
        /// The highest order of image of transparent gas in the equator.
        max_order: u32 = 2, Whole(0, MAX_ORDER), needs [gas, limited_orders];
        /// Whether the far side of a wormhole has the same gas as ours.
        far_side: bool = false, Flag, needs [gas, some_source, throat];
    }
}

sections! {
    KEYS_AFTER_SOURCES;

    /// A random field on the light of `disk` and `rings`, which the flow shears into spirals. It keeps the mean flux.
    Turbulence in "turbulence", needs [intensity, stirrable_gas] {
        /// The standard deviation of the logarithm of the light. At 0 the gas is smooth.
        strength: f64 = 0.0, Number(0.0, 1.5, NO_UNIT), needs [];
        /// The width of the largest eddies, over their radius.
        size: f64 = 0.3, Number(0.05, 1.0, NO_UNIT), needs [turbulence];
        /// How many times as long as they are wide eddies are born, along the orbit.
        stretch: f64 = 2.0, Number(0.5, 20.0, NO_UNIT), needs [turbulence];
        /// How many sizes of eddy there are, each half the last.
        detail: u32 = 5, Whole(1, 8), needs [turbulence];
        /// How long an eddy lasts, in orbits.
        lifetime: f64 = 1.0, Number(0.05, 10.0, NO_UNIT), needs [turbulence];
        /// Chooses the field.
        seed: u32 = 1, Whole(0, 65_535), needs [turbulence];
    }

    /// What lies behind the black hole in pictures. It never enters arrays.
    Sky in "sky", needs [colors, total_intensity] {
        /// What lies behind the black hole in pictures.
        kind: SkyKind = SkyKind::None, Name(SkyKind::NAMES), needs [];
        /// The panorama: an equirectangular PNG, JPEG, HDR or EXR. Its centre lies behind an edge-on black hole.
        file: Option<PathBuf> = None, File, needs [|scene, _| sky_is(scene, SkyKind::Panorama)];
        /// A factor on the sky's light.
        brightness: f64 = 1.0, Number(0.0, 1e6, NO_UNIT), needs [some_sky];
        /// Chooses the star field.
        seed: u32 = 1, Whole(0, 65_535), needs [starry_sky];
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
        /// The flux density of the whole source, over all orders. Unset, a flow or a plasma has its own, and any other gas 1 Jy.
        flux: Option<f64> = None, Number(1e-12, 1e12, JANSKY), needs [flux_shows];
        /// Flux too extended to image, which an interferometer sees on baselines shorter than 0.1 Gλ.
        extended_flux: f64 = 0.0, Number(0.0, 1e12, JANSKY), needs [interferometer];
    }

    /// The blur of a telescope and of the gas between the stars.
    Telescope in "telescope", needs [grid] {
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
        stretch: Stretch = Stretch::Linear, Name(Stretch::NAMES), needs [colors_or_figure, color_scale, no_circle];
        /// The share of its range above which a linear or asinh scale bends. 0 keeps it straight. Unset, it is automatic.
        softening: Option<f64> = None, Number(0.0, 10.0, NO_UNIT), needs [colors, color_scale, no_circle, bendable_scale];
        /// Brightens the gas by this many stops.
        exposure: f64 = 0.0, Number(-30.0, 30.0, NO_UNIT), needs [colors, brightness];
        /// The share of the light that the camera's lens scatters into a glow.
        bloom: f64 = 0.0, Number(0.0, 1.0, NO_UNIT), needs [colors, total_intensity];
        /// The value at the start of the colour scale, in the image's unit. Unset, it is automatic.
        min: Option<f64> = None, Number(0.0, 1e30, NO_UNIT), needs [colors, color_scale, no_circle, no_sign];
        /// The value at the end of the colour scale, or that is nearly white in true colour. Unset, it is automatic.
        max: Option<f64> = None, Number(1e-30, 1e30, NO_UNIT), needs [colors, more_than_sky, no_circle];
        /// The bits in each colour of a PNG: 8 or 16.
        bit_depth: u8 = 8, Whole(8, 16), needs [still_png];
        /// Whether to draw the exact edge of the shadow.
        edge: bool = false, Flag, needs [marks, distant_camera, shadow];
        /// Whether to draw a scale bar.
        scale_bar: bool = false, Flag, needs [marks];
        /// Whether to draw the beam.
        beam_circle: bool = false, Flag, needs [marks, beam];
        /// Whether to draw north and east.
        compass: bool = false, Flag, needs [marks, distant_camera];
        /// Whether to draw the colour scale.
        colorbar: bool = false, Flag, needs [marks, color_scale];
        /// How to draw the polarisation over the intensity.
        polarisation: Strokes = Strokes::Ticks, Name(Strokes::NAMES), needs [marks, polarised_intensity];
        /// The ticks that would fit across the picture's shorter side. Lines are spaced to match.
        ticks: u32 = 32, Whole(4, 200), needs [marks, strokes];
        /// The polarised fraction at the end of their colour scale. Unset, it is automatic.
        max_fraction: Option<f64> = None, Number(1e-3, 1.0, NO_UNIT), needs [marks, strokes];
    }
}

impl Sky {
    /// The key that a user's word for the sky is a value of: `sky.file` if it looks like a path, and else `sky.kind`.
    pub fn key_for(word: &str) -> &'static str {
        if crate::file::looks_like_path(word) { "sky.file" } else { "sky.kind" }
    }
}

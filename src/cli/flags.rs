//! The flags that commands share, so that each means the same everywhere.

use std::path::{Path, PathBuf};
use std::str::FromStr;

use crate::scene::{Mimic, Quantity, Recipe, Sky, SourceKind};
use crate::{Error, Result, Unit};

/// Reads a flag's number, with or without a unit, as a number of `unit`.
pub fn number_in(unit: Unit) -> impl Fn(&str) -> Result<f64> + Clone {
    move |text| unit.read(text)
}

/// The key and the value of `text`, which `flag` was given as `KEY=VALUE`.
pub fn key_and_value<'a>(flag: &str, text: &'a str) -> Result<(&'a str, &'a str)> {
    let refusal = || Error::input(format!("{flag} is `{text}`; it must be section.key=value, as in rings.mu=4"));
    let (key, value) = text.split_once('=').ok_or_else(refusal)?;
    // A value that was copied from a scene file may still be in its quotes.
    Ok((key, value.strip_circumfix('"', '"').unwrap_or(value)))
}

/// Reads each text that `--vary` was given. It may name a parameter of the recipe's formulas.
pub fn varied<T: FromStr<Err = Error>>(texts: &[String], recipe: &Recipe) -> Result<Vec<T>> {
    texts.iter().map(|text| recipe.qualified(text).parse().map_err(|error: Error| error.within("--vary"))).collect()
}

fn catalogue() -> String {
    Mimic::ALL.iter().map(|mimic| mimic.name).collect::<Vec<_>>().join(", ")
}

/// Declares flags that each set one scene key.
macro_rules! key_flags {
    ($(#[$meta:meta])* $name:ident {
        $($heading:literal { $($(#[$flag_meta:meta])* $flag:ident $value:literal => $key:literal,)* })*
    }) => {
        $(#[$meta])*
        #[derive(clap::Args, Clone, Default)]
        #[command(about = None, long_about = None)]
        pub struct $name {$($(
            $(#[$flag_meta])*
            #[arg(long, value_name = $value, allow_hyphen_values = true, help_heading = $heading)]
            $flag: Option<String>,
        )*)*}

        impl $name {
            /// The keys that the given flags set, with their values.
            pub fn settings(&self) -> Vec<(&str, &str)> {
                [$($(($key, &self.$flag),)*)*].into_iter().filter_map(|(key, value)| Some((key, value.as_deref()?))).collect()
            }
        }
    };
}

key_flags! {
    /// The flags for what the black hole is and where it is seen from.
    ViewFlags {
        "Black hole" {
            #[arg(help = format!("pglt (the mimic, and the default), kerr, custom, or one of {}", catalogue()))]
            spacetime "NAME" => "spacetime.kind",
            /// f(r) of a custom spacetime, such as "1 - 2/r + q^2/r^2". The keys of [metric] set the rest
            metric "FORMULA" => "metric.f",
            /// J/m² in pglt and custom, any size; a/m in kerr, between -1 and 1. Negative makes the gas retrograde
            spin "X" => "spacetime.spin",
            /// GM/(Dc²) in µas, which puts results in physical units
            theta_g "UAS" => "units.theta_g",
            /// The mass in solar masses
            mass "MSUN" => "units.mass",
            /// The distance in pc, or with a unit: 16.8Mpc
            distance "PC" => "units.distance",
        }
        "Camera" {
            /// The camera's angle from the spin axis, from 0 to 180
            inclination "DEG" => "camera.inclination",
            /// The direction of the +z axis, east of north
            position_angle "DEG" => "camera.position_angle",
        }
    }
}

key_flags! {
    /// The flags for the rest of the camera.
    CameraFlags {
        "Camera" {
            /// The full width: in GM/c², or with a unit (160uas). For a near camera, in degrees. auto fits the source
            fov "X" => "camera.fov",
            /// distant (the default), hover or rain
            camera "KIND" => "camera.kind",
            /// The radius of a near camera, in GM/c²
            radius "R" => "camera.radius",
            /// perspective, fisheye or equirectangular, for a near camera
            projection "NAME" => "camera.projection",
            /// The camera's φ, round the spin axis
            azimuth "DEG" => "camera.azimuth",
            /// How far a near camera turns right from the black hole
            yaw "DEG" => "camera.yaw",
            /// How far a near camera turns up
            pitch "DEG" => "camera.pitch",
            /// The moment of the picture, in GM/c³
            time "T" => "camera.time",
        }
    }
}

key_flags! {
    /// Those flags for the source and the pixels that take a value.
    ImageValues {
        "Source" {
            #[arg(help = format!("One of {}", SourceKind::NAMES.join(", ")))]
            source "KIND" => "source.kind",
            /// Show a GRMHD snapshot: an HDF5 file in iharm3d's layout. It sets Kerr and its own spin
            snapshot "FILE" => "snapshot.file",
            /// Stir a disk or rings, with a strength from 0 to 1.5
            turbulence "X" => "turbulence.strength",
            /// The flux density of the whole source, in Jy
            flux "JY" => "units.flux",
            /// The observing frequency, in GHz
            frequency "GHZ" => "units.frequency",
        }
        "Image" {
            /// The pixels across and down: 512, 1280x720, 1080p or 4k
            size "N|WxH" => "image.size",
            /// N × N rays a pixel, or auto to add rays at edges and in the photon ring
            samples "N|auto" => "image.samples",
            #[arg(help = format!("One of {}", Quantity::NAMES.join(", ")))]
            quantity "NAME" => "image.quantity",
            /// Keep one order of image: 0 is direct, 1 and 2 are the sub-rings
            order "N" => "image.order",
            /// jansky (in each pixel) or kelvin, in a scene with physical units
            unit "NAME" => "image.unit",
            /// Blur with a Gaussian of this FWHM: 20uas
            beam "FWHM" => "telescope.beam",
        }
    }
}

/// The flags for the source and the pixels.
#[derive(clap::Args, Clone, Default)]
#[command(about = None, long_about = None)]
pub struct ImageFlags {
    #[command(flatten)]
    values: ImageValues,
    /// Add the polarisation: Stokes Q, U and V in arrays and measures, and ticks in pictures
    #[arg(long, help_heading = "Image")]
    stokes: bool,
}

impl ImageFlags {
    /// The keys that the given flags set, with their values.
    pub fn settings(&self) -> Vec<(&str, &str)> {
        self.values.settings().into_iter().chain(self.stokes.then_some(("image.stokes", "true"))).collect()
    }
}

key_flags! {
    /// The flags for a source's place on the sky.
    TargetFlags {
        "Source" {
            /// The right ascension: 187.7deg or 12h30m49s [default: the scene's or the image's]
            ra "ANGLE" => "target.ra",
            /// The declination: 12.39deg or 12d23m28s
            dec "ANGLE" => "target.dec",
        }
    }
}

/// The flag for the size of a finished image.
#[derive(clap::Args, Clone, Default)]
#[command(about = None, long_about = None)]
pub struct MagnifyFlag {
    /// Make a finished image this many times as large on the sky, at the same flux
    #[arg(long, value_name = "X", value_parser = number_in(Unit::Share), allow_hyphen_values = true, help_heading = "Image")]
    magnify: Option<f64>,
}

impl MagnifyFlag {
    pub fn apply(&self, recipe: Recipe) -> Result<Recipe> {
        match self.magnify {
            Some(factor) => recipe.magnified(factor),
            None => Ok(recipe),
        }
    }
}

key_flags! {
    /// The flags for the colours of a picture.
    ColorFlags {
        "Picture" {
            /// auto, eht, afmhot, inferno, magma, viridis, red-blue, grey, cool or cyclic
            colormap "NAME" => "picture.colormap",
            /// linear, sqrt, asinh or log
            stretch "NAME" => "picture.stretch",
            /// Brighten by this many stops
            exposure "STOPS" => "picture.exposure",
            /// The share of the light that the lens scatters into a glow, such as 0.15
            bloom "SHARE" => "picture.bloom",
            /// ticks, lines or none: how --stokes is drawn
            #[arg(visible_alias = "polarization")]
            polarisation "HOW" => "picture.polarisation",
            /// 8 or 16
            bit_depth "BITS" => "picture.bit_depth",
        }
    }
}

/// The flags for how a picture looks.
#[derive(clap::Args, Clone, Default)]
#[command(about = None, long_about = None)]
pub struct PictureFlags {
    #[command(flatten)]
    color: ColorFlags,
    /// none, uniform, stars, galaxy, grid, or the file of an equirectangular panorama
    #[arg(long, value_name = "KIND|FILE", help_heading = "Picture")]
    sky: Option<String>,
    /// Draw the exact edge of the shadow
    #[arg(long, help_heading = "Picture")]
    edge: bool,
    /// Draw a scale bar
    #[arg(long, help_heading = "Picture")]
    scale_bar: bool,
    /// Draw the beam
    #[arg(long, help_heading = "Picture")]
    beam_circle: bool,
    /// Draw north and east
    #[arg(long, help_heading = "Picture")]
    compass: bool,
    /// Draw the colour scale
    #[arg(long, help_heading = "Picture")]
    colorbar: bool,
}

impl PictureFlags {
    /// The keys that the given flags set, with their values.
    pub fn settings(&self) -> Vec<(&str, &str)> {
        let sky = self.sky.as_deref().map(|sky| (Sky::key_for(sky), sky));
        let marks = [
            ("picture.edge", self.edge),
            ("picture.scale_bar", self.scale_bar),
            ("picture.beam_circle", self.beam_circle),
            ("picture.compass", self.compass),
            ("picture.colorbar", self.colorbar),
        ];
        let marks = marks.into_iter().filter(|mark| mark.1).map(|(key, _)| (key, "true"));
        self.color.settings().into_iter().chain(sky).chain(marks).collect()
    }
}

/// Where a scene starts from, and the flags that every command with a scene has.
#[derive(clap::Args, Clone, Default)]
#[command(about = None, long_about = None)]
pub struct BaseFlags {
    /// Start from disk, cinema, shadow, lensing, rings, m87, sgra, hotspot, flow, m87-riaf, sgra-riaf or gold-1 … gold-5
    #[arg(long, value_name = "NAME", help_heading = "Scene")]
    pub preset: Option<String>,
    /// Set any scene key, as in rings.mu=4; `gullstrand scene` lists them. May be repeated
    #[arg(long, value_name = "KEY=VALUE", help_heading = "Scene")]
    set: Vec<String>,
    #[command(flatten)]
    view: ViewFlags,
    /// Give a parameter of the formulas its value, as in q=0.5. May be repeated
    #[arg(long, visible_alias = "parameter", value_name = "NAME=X", help_heading = "Black hole")]
    param: Vec<String>,
}

impl BaseFlags {
    /// The recipe of the preset (`fallback` if neither it nor a file is given), then `file`, then these flags and the
    /// settings of `more`.
    pub fn recipe(&self, file: Option<&Path>, fallback: &str, more: &[(&str, &str)]) -> Result<Recipe> {
        let by_name = self.set.iter().map(|text| key_and_value("--set", text)).collect::<Result<Vec<_>>>()?;
        let parameter = |text: &String| match text.split_once('=') {
            Some((name, value)) => Ok((format!("parameters.{}", name.trim()), value.to_owned())),
            None => Err(Error::input(format!("--param is `{text}`; it must be NAME=VALUE, as in q=0.5"))),
        };
        // Of two settings of a key the later wins, so named flags win over --set.
        Recipe::new(self.preset.as_deref(), file, fallback)?
            .with([&by_name, &self.view.settings(), more].concat())?
            .with(self.param.iter().map(parameter).collect::<Result<Vec<_>>>()?)
    }
}

/// A scene file and every flag that changes a scene.
#[derive(clap::Args, Clone, Default)]
#[command(about = None, long_about = None)]
pub struct SceneFlags {
    /// A scene's TOML file, or a PNG, EXR or FITS image that carries one
    #[arg(value_name = "SCENE")]
    pub file: Option<PathBuf>,
    #[command(flatten)]
    pub base: BaseFlags,
    #[command(flatten)]
    pub camera: CameraFlags,
    #[command(flatten)]
    pub image: ImageFlags,
    #[command(flatten)]
    pub picture: PictureFlags,
}

impl SceneFlags {
    /// The recipe of the file and the flags, which starts from the preset `fallback` if they name none.
    pub fn recipe(&self, fallback: &str) -> Result<Recipe> {
        self.recipe_with(fallback, &[])
    }

    /// The same with `more` settings, from flags of the command's own.
    pub fn recipe_with(&self, fallback: &str, more: &[(&str, &str)]) -> Result<Recipe> {
        let settings = [&self.camera.settings(), &self.image.settings(), &self.picture.settings(), more].concat();
        self.base.recipe(self.file.as_deref(), fallback, &settings)
    }
}

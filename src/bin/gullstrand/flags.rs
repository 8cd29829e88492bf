//! The flags that commands share, so that each means the same everywhere.

use std::path::{Path, PathBuf};

use gullstrand::{Error, Result, Scene};

use crate::console;

/// Reads a flag's number as scene keys are read: with either minus sign, and with or without its `unit`.
pub fn number_in(unit: &'static str) -> impl Fn(&str) -> Result<f64, String> + Clone {
    move |text| {
        let plain = text.trim().replace('−', "-").replace('°', "deg").to_lowercase();
        let number = plain.strip_suffix(&unit.to_lowercase()).unwrap_or(&plain).trim().parse();
        number.map_err(|_| format!("it must be a number{}{unit}", if unit.is_empty() { "" } else { ", in " }))
    }
}

/// Refuses an output that would replace one of the inputs that `flag` names.
pub fn spare<'a>(flag: &str, inputs: impl IntoIterator<Item = &'a PathBuf>, output: &Path) -> Result<()> {
    let target = output.canonicalize().ok();
    if target.is_some() && inputs.into_iter().any(|input| input.canonicalize().ok() == target) {
        return Err(Error::input(format!("{} is given as {flag}; write to another name", output.display())));
    }
    Ok(())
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
            /// pglt (the mimic, and the default) or kerr
            spacetime "NAME" => "spacetime.kind",
            /// J/m² in pglt, any size; a/m in kerr, between -1 and 1. Negative makes the gas retrograde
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
            /// The full width: in GM/c², or with a unit (160uas). For a near camera, in degrees
            fov "X" => "camera.fov",
            /// distant (the default), hover or rain
            camera "KIND" => "camera.kind",
            /// The radius of a near camera, in GM/c²
            radius "R" => "camera.radius",
            /// perspective, fisheye or equirectangular, for a near camera
            projection "NAME" => "camera.projection",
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
    /// The flags for the source and the pixels.
    ImageFlags {
        "Source" {
            /// disk, rings, flow, hotspot or none
            source "KIND" => "source.kind",
            /// The flux density of the whole source, in Jy
            flux "JY" => "units.flux",
            /// The observing frequency, in GHz
            frequency "GHZ" => "units.frequency",
        }
        "Image" {
            /// The pixels across and down: 512 or 1280x720
            size "N|WxH" => "image.size",
            /// N × N rays a pixel, or auto to add rays at edges and in the photon ring
            samples "N|auto" => "image.samples",
            /// intensity, redshift, radius or captured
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

key_flags! {
    /// The flags for the colours of a picture.
    ColorFlags {
        "Picture" {
            /// auto, eht, afmhot, inferno, magma, viridis, red-blue or grey
            colormap "NAME" => "picture.colormap",
            /// linear, sqrt or log
            stretch "NAME" => "picture.stretch",
            /// Brighten by this many stops
            exposure "STOPS" => "picture.exposure",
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
    /// none, uniform, stars, grid, or the file of an equirectangular panorama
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
        let sky =
            self.sky.as_deref().map(|sky| (if sky.contains(['.', '/', '\\']) { "sky.file" } else { "sky.kind" }, sky));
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
    /// Start from disk, shadow, lensing, rings, m87, sgra, hotspot or gold-1 … gold-5
    #[arg(long, value_name = "NAME", help_heading = "Scene")]
    pub preset: Option<String>,
    /// Set any scene key, as in rings.mu=4; `gullstrand scene` lists them. May be repeated
    #[arg(long, value_name = "KEY=VALUE", help_heading = "Scene")]
    set: Vec<String>,
    #[command(flatten)]
    view: ViewFlags,
}

impl BaseFlags {
    /// The valid scene of the preset (`fallback` if neither it nor a file is given), then `file`, then these flags
    /// and the settings of `more`.
    pub fn scene(&self, file: Option<&Path>, fallback: &str, more: &[(&str, &str)]) -> Result<Scene> {
        let mut scene = match (&self.preset, file) {
            (Some(preset), _) => Scene::preset(preset)?,
            (None, Some(_)) => Scene::default(),
            (None, None) => Scene::preset(fallback)?,
        };
        file.map_or(Ok(()), |file| scene.merge_file(file))?;
        let from_file = scene.validate().err();
        scene.set_all(self.settings()?.iter().chain(more).copied())?;
        scene.validate().map_err(|error| match file {
            Some(file) if from_file.is_some_and(|first| first.to_string() == error.to_string()) => {
                error.within(file.display())
            }
            _ => error,
        })?;
        for (name, _) in self.settings()?.iter().chain(more) {
            if let Some(key) = Scene::key(name).ok().filter(|key| !scene.uses(key)) {
                let (source, camera) = (scene.source.kind, scene.camera.kind);
                console::warn(format_args!(
                    "{} has no effect with the source {source} and a {camera} camera",
                    key.name()
                ));
            }
        }
        Ok(scene)
    }

    /// The keys that the given flags set, with their values.
    pub fn settings(&self) -> Result<Vec<(&str, &str)>> {
        let mut settings = Vec::new();
        for setting in &self.set {
            let refusal =
                || Error::input(format!("--set is `{setting}`; it must be section.key=value, as in rings.mu=4"));
            let (key, value) = setting.split_once('=').ok_or_else(refusal)?;
            settings.push((key, value.strip_prefix('"').and_then(|value| value.strip_suffix('"')).unwrap_or(value)));
        }
        // Of two settings of a key the later wins, so named flags win over --set.
        Ok([settings, self.view.settings()].concat())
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
    /// The valid scene that the file and the flags describe, starting from the preset `fallback` if they name none.
    pub fn scene(&self, fallback: &str) -> Result<Scene> {
        self.base.scene(self.file.as_deref(), fallback, &self.settings())
    }

    /// The keys that the flags other than the base's set, with their values.
    pub fn settings(&self) -> Vec<(&str, &str)> {
        [self.camera.settings(), self.image.settings(), self.picture.settings()].concat()
    }
}

//! Scenes as TOML, in files of their own and inside images.

use std::fmt::Write;
use std::path::Path;

use toml::{Table, Value};

use super::edit::lookup;
use super::{Key, Scene};
use crate::picture::{self, Image};
use crate::{Error, Result, file};

/// The most text that a scene may have.
const MAX_SCENE_BYTES: usize = 1 << 20;

impl Scene {
    /// The version of the scene format that this library writes. It reads this one and every earlier one.
    pub const FORMAT_VERSION: i64 = 1;

    /// The scene in a TOML file, or the one that a PNG, EXR or FITS image carries.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let mut scene = Self::default();
        scene.merge_file(path).map(|()| scene)
    }

    /// Lays the keys of a file, as [`load`](Self::load) reads it, over this scene.
    pub fn merge_file(&mut self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        if let Some(name) = path.to_str().filter(|name| !path.exists() && Self::preset(name).is_ok()) {
            return Err(Error::input(format!("there is no file {name}; for the preset, give --preset {name}")));
        }
        let bytes = file::read(path, file::MAX_INPUT_BYTES)?;
        let folder = path.parent().unwrap_or(Path::new(""));
        toml_of(&bytes).and_then(|text| self.merge(&text, folder)).map_err(|error| error.within(path.display()))
    }

    /// The scene in the bytes of a file that [`load`](Self::load) would read.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        Self::from_toml(&toml_of(bytes)?)
    }

    /// The scene that `text` describes. Keys that it leaves out come from its `preset`, or else are the defaults.
    pub fn from_toml(text: &str) -> Result<Self> {
        let mut scene = Self::default();
        scene.merge(text, Path::new("")).map(|()| scene)
    }

    fn merge(&mut self, text: &str, folder: &Path) -> Result<()> {
        let table: Table = text.parse().map_err(|error| not_toml(text, &error))?;
        let top = |name: &str| table.iter().find(|(key, _)| key.eq_ignore_ascii_case(name)).map(|(_, value)| value);
        let newest = Self::FORMAT_VERSION;
        if let Some(version) = top("version").filter(|v| !v.as_integer().is_some_and(|v| (1..=newest).contains(&v))) {
            return Err(Error::input(format!(
                "the scene's format version is {version}, and this gullstrand reads up to {newest}; a newer one may read it"
            )));
        }
        let mut scene = match top("preset") {
            Some(name) => match Self::preset(name.as_str().unwrap_or(&name.to_string()))? {
                preset if *self == preset || *self == Self::default() => preset,
                _ => {
                    return Err(Error::input(format!(
                        "it starts from the preset {name}, so it cannot be laid over another"
                    )));
                }
            },
            None => self.clone(),
        };
        let mut settings: Vec<(&Key, Value)> = Vec::new();
        for (name, value) in table.iter().filter(|(name, _)| !["version", "preset"].contains(&&*name.to_lowercase())) {
            let known = Key::all().any(|key| key.parts().0.eq_ignore_ascii_case(name));
            let Value::Table(section) = value else {
                let misplaced = Error::input(format!("`{name}` is a section: write [{name}], with its keys below"));
                return Err(match Key::find(name) {
                    _ if known => misplaced,
                    Ok(key) => Error::input(format!("`{name}` needs its section, as in {}", key.name())),
                    Err(unknown) => unknown,
                });
            };
            if !known {
                return Err(Key::unknown_section(name));
            }
            for (field, value) in section {
                let key = Key::find(&format!("{name}.{field}"))?;
                if settings.iter().any(|(other, _)| other.name() == key.name()) {
                    return Err(Error::input(format!("{} is given twice", key.name())));
                }
                settings.push((key, value.clone()));
            }
        }
        scene.apply(&settings, folder)?;
        *self = scene;
        Ok(())
    }

    /// The scene as TOML, with the format version and every key that is set.
    pub fn to_toml(&self) -> String {
        self.written(false)
    }

    /// The same, with a comment on every key, as a file to edit.
    pub fn to_commented_toml(&self) -> String {
        self.written(true)
    }

    fn written(&self, commented: bool) -> String {
        let (table, mut current) = (self.table(), "");
        let mut text = String::from(if commented { "# A gullstrand scene. Every key is optional.\n" } else { "" });
        let _ = writeln!(text, "version = {}", Self::FORMAT_VERSION);
        for key in Key::all() {
            let (section, field) = key.parts();
            if std::mem::replace(&mut current, section) != section {
                let _ = writeln!(text, "\n[{section}]");
            }
            if commented {
                let values = Some(key.valid_values()).filter(|values| !values.is_empty());
                let _ = writeln!(text, "# {}{}", key.help(), values.map(|v| format!(" ({v})")).unwrap_or_default());
            }
            let _ = match lookup(&table, key) {
                Some(Value::Float(number)) if number.is_finite() => writeln!(text, "{field} = {number:?}"),
                Some(value) => writeln!(text, "{field} = {value}"),
                None if commented => writeln!(text, "{field} = \"none\""),
                None => Ok(()),
            };
        }
        text
    }
}

/// The parser's complaint, with the likely cause where people often go wrong.
fn not_toml(text: &str, error: &toml::de::Error) -> Error {
    let before = error.span().and_then(|span| text.get(..span.start)).unwrap_or("");
    let line = text[before.rfind('\n').map_or(0, |end| end + 1)..].lines().next().unwrap_or("").trim();
    let hint = match line.split_once('=').map(|(_, value)| value.trim()) {
        None if !line.starts_with('[') => "\na setting is `key = value`, and a title or a comment starts with #",
        Some(value) if value.contains(',') && value.replace(',', ".").parse::<f64>().is_ok() => {
            "\nwrite a decimal point, and no commas"
        }
        Some(value) if !value.contains(['"', '\'']) => "\na name, or a number with a unit, goes in quotes",
        _ => "",
    };
    Error::input(format!("{}{hint}", error.to_string().trim_end()))
}

/// The TOML in a scene file or an image.
fn toml_of(bytes: &[u8]) -> Result<String> {
    let carried = if bytes.starts_with(picture::PNG_SIGNATURE) {
        picture::png_scene(bytes)?
    } else if bytes.starts_with(picture::EXR_SIGNATURE) {
        picture::exr_scene(bytes)?
    } else if file::fits::is_fits(bytes) {
        Image::from_fits(bytes)?.scene
    } else if bytes.starts_with(b"\x93NUMPY") {
        None
    } else if bytes.len() > MAX_SCENE_BYTES {
        return Err(Error::input(format!(
            "it is no PNG, EXR or FITS image, and a scene has at most {MAX_SCENE_BYTES} bytes"
        )));
    } else {
        Some(file::text::decode(bytes)?)
    };
    carried
        .ok_or_else(|| Error::input("the image carries no scene; PNG, EXR and FITS files from `gullstrand render` do"))
}

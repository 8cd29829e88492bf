//! Scenes as TOML, in files of their own and inside images.

use std::fmt::Write;
use std::path::Path;

use toml::de::DeTable;
use toml::{Table, Value};

use super::edit::lookup;
use super::formulas::PARAMETERS;
use super::{Formulas, Key, Scene, Snapshot};
use crate::picture::{self, Image};
use crate::{Error, Result, file};

/// The most text that a scene may have.
const MAX_SCENE_BYTES: u64 = 1 << 20;

/// What a file holds that a scene or an image can be read from.
#[derive(Clone, Debug, Default)]
pub(super) struct Content {
    /// The TOML of its scene, if it has one.
    pub toml: Option<String>,
    /// Whether that is the file's own text, which a person may have written.
    pub is_text: bool,
    /// Its pixels, if it is an image that can be measured.
    pub image: Option<Image>,
}

impl Content {
    pub(super) fn read(path: &Path) -> Result<Self> {
        if let Some(name) = path.to_str().filter(|name| !path.exists() && Scene::preset(name).is_ok()) {
            return Err(Error::input(format!("there is no file {name}; for the preset, give --preset {name}")));
        }
        let limit = |start: &[u8]| if is_binary(start) { file::MAX_INPUT_BYTES } else { MAX_SCENE_BYTES };
        let bytes = file::read_within(path, limit)?;
        // A broken image should be refused as an image, and not as a scene.
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        if ["fits", "fit", "fts", "fz"].contains(&extension.as_str()) && !is_binary(&bytes) {
            Image::parse(&bytes).map_err(|error| error.within(path.display()))?;
        }
        Self::parse(&bytes).map_err(|error| error.within(path.display()))
    }

    fn parse(bytes: &[u8]) -> Result<Self> {
        let mut content = Self::default();
        if bytes.starts_with(picture::PNG_SIGNATURE) {
            content.toml = picture::png_scene(bytes)?;
        } else if bytes.starts_with(picture::EXR_SIGNATURE) {
            content.toml = picture::exr_scene(bytes)?;
        } else if picture::is_image(bytes) {
            let image = Image::parse(bytes)?;
            // Another program may have a card of the same name for its own ends.
            content.toml = image.scene.clone().filter(|text| text.starts_with("version"));
            content.image = Some(image);
        } else if !is_binary(bytes) {
            if bytes.len() as u64 > MAX_SCENE_BYTES {
                return Err(Error::input(format!("it is no image, and a scene has at most {MAX_SCENE_BYTES} bytes")));
            }
            content.toml = Some(file::text::decode(bytes)?);
            content.is_text = true;
        }
        Ok(content)
    }

    /// The TOML of the scene. A file that has none is refused.
    pub(super) fn scene_text(&self) -> Result<&str> {
        let refusal =
            || Error::input("the image carries no scene; PNG, EXR and unedited FITS files from `gullstrand render` do");
        self.toml.as_deref().ok_or_else(refusal)
    }
}

/// Whether a file that starts with these bytes is an image or an array, and so may be large.
fn is_binary(start: &[u8]) -> bool {
    const NPY_SIGNATURE: &[u8] = b"\x93NUMPY";
    const JPEG_SIGNATURE: &[u8] = b"\xff\xd8\xff";
    let signatures = [picture::PNG_SIGNATURE, picture::EXR_SIGNATURE, NPY_SIGNATURE, JPEG_SIGNATURE];
    picture::is_image(start) || signatures.iter().any(|signature| start.starts_with(signature))
}

/// A key that a scene's text sets.
#[derive(Clone, Copy, Debug)]
pub(super) struct Written {
    pub key: &'static Key,
    /// Its line, counted from 1.
    pub line: usize,
    /// Whether its value differs from the one that the scene would have had without it.
    pub is_change: bool,
}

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
        let content = Content::read(path)?;
        let merged = content.scene_text().and_then(|text| self.merge(text, file::folder_of(path)));
        merged.map(drop).map_err(|error| error.within(path.display()))
    }

    /// The scene in the bytes of a file that [`load`](Self::load) would read.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        Self::from_toml(Content::parse(bytes)?.scene_text()?)
    }

    /// The scene that `image` carries, if it has one that can be read. It may still be invalid.
    pub(crate) fn carried_by(image: &Image) -> Option<Self> {
        Self::from_toml(image.scene.as_deref()?).ok()
    }

    /// The scene that `text` describes. Keys that it leaves out come from its `preset`, or else are the defaults.
    pub fn from_toml(text: &str) -> Result<Self> {
        Self::from_toml_in(text, Path::new(""))
    }

    /// The same for text that is stored in `folder`, from which its files are looked for.
    pub(crate) fn from_toml_in(text: &str, folder: &Path) -> Result<Self> {
        let mut scene = Self::default();
        scene.merge(text, folder).map(|_| scene)
    }

    /// Lays the keys of `text` over this scene, and tells which they were. On an error the scene is as it was.
    pub(super) fn merge(&mut self, text: &str, folder: &Path) -> Result<Vec<Written>> {
        let table: Table = text.parse().map_err(|error| not_toml(text, &error))?;
        let at = |names: &[&str], error: Error| error.within(format_args!("line {}", line_of(text, names)));
        let mut start = self.clone();
        let mut settings: Vec<(&Key, Value)> = Vec::new();
        let mut places = Vec::new();
        for (name, value) in &table {
            match name.to_lowercase().as_str() {
                "version" => check_version(value),
                "preset" => self.beneath_preset(value).map(|preset| start = preset),
                _ => Ok(()),
            }
            .map_err(|error| at(&[name], error))?;
        }
        for (name, value) in table.iter().filter(|(name, _)| !["version", "preset"].contains(&&*name.to_lowercase())) {
            for (field, value) in section(name, value).map_err(|error| at(&[name], error))? {
                let key = Key::find(&format!("{name}.{field}")).map_err(|error| at(&[name, field], error))?;
                if settings.iter().any(|(other, _)| other.name() == key.name()) {
                    return Err(at(&[name, field], Error::input(format!("{} is given twice", key.name()))));
                }
                settings.push((key, value.clone()));
                places.push([name.as_str(), field.as_str()]);
            }
        }

        let mut scene = start.clone();
        scene.apply(&settings, folder).map_err(|error| {
            let is_named = |(key, _): &(&Key, Value)| error.is_about(key.name());
            match settings.iter().position(is_named) {
                Some(culprit) => at(&places[culprit], error),
                None => error,
            }
        })?;
        scene.prefer_given_amount(|name| settings.iter().any(|(key, _)| key.name() == name));
        let [before, after] = [&start, &scene].map(Self::table);
        let document = DeTable::parse(text).map_err(|error| not_toml(text, &error))?;
        let written = settings.iter().zip(&places).map(|((key, _), names)| Written {
            key,
            line: line_in(document.get_ref(), text, names),
            is_change: lookup(&before, key) != lookup(&after, key),
        });
        let written = written.collect();
        *self = scene;
        Ok(written)
    }

    /// The preset that a scene's text names, if it can be laid over this scene without losing anything.
    fn beneath_preset(&self, name: &Value) -> Result<Self> {
        let preset = Self::preset(name.as_str().unwrap_or(&name.to_string()))?;
        if *self != preset && *self != Self::default() {
            return Err(Error::input(format!("it starts from the preset {name}, so it cannot be laid over another")));
        }
        Ok(preset)
    }

    /// The scene as TOML, with the format version and every key that is set.
    pub fn to_toml(&self) -> String {
        self.written(false)
    }

    /// The same, with a comment on every key, as a file to edit.
    pub fn to_commented_toml(&self) -> String {
        self.written(true)
    }

    /// The scene as TOML. Floats are written so that they read back exactly.
    fn written(&self, commented: bool) -> String {
        let table = self.table();
        let mut current = "";
        let mut text = String::from(if commented { "# A gullstrand scene. Every key is optional.\n" } else { "" });
        let _ = writeln!(text, "version = {}", Self::FORMAT_VERSION);
        // Formulas that nobody has touched and nothing uses would only mislead.
        let has_formulas = commented || self.metric != Formulas::default() || self.spacetime.is_custom();
        // A fit's checkpoint is known by its scene's text, so an empty checksum there would make older ones unusable.
        let has_checksum = commented || !self.snapshot.checksum.is_empty();
        let is_written = |key: &&Key| {
            (has_formulas || key.section() != "metric") && (has_checksum || key.name() != Snapshot::CHECKSUM_KEY)
        };
        for key in self.own_keys().filter(is_written) {
            let section = key.section();
            let field = key.field();
            if std::mem::replace(&mut current, section) != section {
                let _ = writeln!(text, "\n[{section}]");
            }
            if commented {
                let values = Some(key.valid_values()).filter(|values| !values.is_empty());
                let _ = writeln!(text, "# {}{}", key.help(), values.map_or_default(|v| format!(" ({v})")));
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

fn check_version(version: &Value) -> Result<()> {
    let newest = Scene::FORMAT_VERSION;
    let text = version.as_str().map_or_else(|| version.to_string(), str::to_owned);
    match text.trim().parse::<f64>() {
        Ok(number) if number.fract() == 0.0 && (1.0..=newest as f64).contains(&number) => Ok(()),
        _ => Err(Error::input(format!(
            "the scene's format version is {version}, and this gullstrand reads up to {newest}; a newer one may read it"
        ))),
    }
}

/// The keys of the section called `name`. Anything else at the top of a scene is refused.
fn section<'a>(name: &str, value: &'a Value) -> Result<&'a Table> {
    let is_known = Key::all().map(Key::section).chain([PARAMETERS]).any(|known| known.eq_ignore_ascii_case(name));
    match value {
        Value::Table(section) if is_known => Ok(section),
        Value::Table(_) => Err(Key::unknown_section(name)),
        _ if is_known => Err(Error::input(format!("`{name}` is a section: write [{name}], with its keys below"))),
        _ => Err(Error::input(format!("`{name}` needs its section, as in {}", Key::find(name)?.name()))),
    }
}

/// The line of valid TOML on which the section or key that `names` lead to stands.
fn line_of(text: &str, names: &[&str]) -> usize {
    DeTable::parse(text).map_or(1, |document| line_in(document.get_ref(), text, names))
}

fn line_in(document: &DeTable, text: &str, names: &[&str]) -> usize {
    let mut table = Some(document);
    let mut offset = 0;
    for name in names {
        if let Some((key, value)) = table.and_then(|table| table.iter().find(|(key, _)| key.get_ref() == name)) {
            offset = key.span().start;
            table = value.get_ref().as_table();
        }
    }
    1 + text[..offset].matches('\n').count()
}

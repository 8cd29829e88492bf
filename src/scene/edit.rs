//! Reading and changing a scene's settings by name.

use std::path::Path;

use toml::{Table, Value};

use super::keys::Rule;
use super::{Key, Length, Projection, Scene, SkyKind};
use crate::{Error, Result};

impl Scene {
    /// Sets `key`, such as `camera.fov`, from text such as `160uas`. `none` unsets a key that may be unset.
    /// Ranges are checked later, by [`validate`](Self::validate).
    pub fn set(&mut self, key: &str, value: &str) -> Result<()> {
        self.set_all([(key, value)])
    }

    /// Sets several keys at once. A key that follows from them is changed too, unless it is among them: the field of
    /// view when the camera moves between near and distant, the third of θg, mass and distance, and the kind of sky
    /// when a file is named. On an error the scene is as it was.
    pub fn set_all<K: AsRef<str>, V: AsRef<str>>(&mut self, settings: impl IntoIterator<Item = (K, V)>) -> Result<()> {
        let settings = settings.into_iter().map(|(key, text)| Ok((Key::find(key.as_ref())?, text.as_ref().into())));
        self.apply(&settings.collect::<Result<Vec<_>>>()?, Path::new(""))
    }

    /// Sets a numeric key, in the unit that a bare number has.
    pub fn set_number(&mut self, key: &str, value: f64) -> Result<()> {
        self.apply(&[(Key::find(key)?, Value::Float(value))], Path::new(""))
    }

    /// The value of `key` as text that [`set`](Self::set) reads, or `None` if it is unset.
    pub fn get(&self, key: &str) -> Result<Option<String>> {
        let text = |value: &Value| value.as_str().map_or_else(|| value.to_string(), str::to_owned);
        Ok(lookup(&self.table(), Key::find(key)?).map(text))
    }

    /// The value of a key that is a bare number.
    pub fn number(&self, key: &str) -> Result<f64> {
        let text = self.get(key)?.unwrap_or_else(|| "unset".into());
        text.parse().map_err(|_| Error::input(format!("{key} is {text}, which is not a bare number")))
    }

    pub(super) fn table(&self) -> Table {
        // Only a file name that is not Unicode cannot be TOML, and `validate` refuses that.
        Table::try_from(self).unwrap_or_default()
    }

    /// Applies one layer of settings, whose files are looked for from `folder`.
    pub(super) fn apply(&mut self, settings: &[(&'static Key, Value)], folder: &Path) -> Result<()> {
        let mut changed = self.with(settings, folder).map_err(|error| {
            // Each key stands alone, so trying them one by one finds the culprit.
            let mut alone = settings.iter().map(|setting| self.with(std::slice::from_ref(setting), folder));
            alone.find_map(Result::err).unwrap_or(error)
        })?;
        let given = |name: &str| settings.iter().any(|(key, _)| key.name() == name);

        let (camera, fisheye) = (&changed.camera, changed.camera.projection == Projection::Fisheye);
        let new_lens = changed.is_near() && camera.projection != self.camera.projection;
        if !given("camera.fov") && (changed.is_near() != self.is_near() || new_lens) {
            changed.camera.fov = match changed.is_near() {
                true => Length::Degrees(if fisheye { 180.0 } else { 100.0 }),
                false => Self::default().camera.fov,
            };
        }
        let units = &mut changed.units;
        if let (Some(theta_g), Some(from), Some(to)) = (&mut units.theta_g, self.units.distance, units.distance)
            && !given("units.theta_g")
        {
            // Moving a black hole keeps its mass.
            *theta_g *= from / to;
        }
        if units.theta_g.is_some() && units.mass.is_some() && units.distance.is_some() {
            let scales =
                [("theta_g", &mut units.theta_g), ("distance", &mut units.distance), ("mass", &mut units.mass)];
            if let Some((_, implied)) = scales.into_iter().find(|(name, _)| !given(&format!("units.{name}"))) {
                *implied = None;
            }
        }
        if given("sky.file") && !given("sky.kind") && changed.sky.file.is_some() {
            changed.sky.kind = SkyKind::Panorama;
        }
        *self = changed;
        Ok(())
    }

    fn with(&self, settings: &[(&'static Key, Value)], folder: &Path) -> Result<Self> {
        let mut table = self.table();
        for (key, value) in settings {
            let (section, field) = key.parts();
            let Some(Value::Table(section)) = table.get_mut(section) else { continue };
            match key.normalize(value, folder)? {
                Some(value) => section.insert(field.into(), value),
                None if lookup(&Self::default().table(), key).is_none() => section.remove(field),
                None if matches!(key.rule, Rule::Extent) => section.insert(field.into(), value.clone()),
                None => return Err(key.refuse(value)),
            };
        }
        let origin = settings.first().map_or("", |(key, _)| key.name());
        table.try_into().map_err(|error: toml::de::Error| Error::input(error.message()).within(origin))
    }
}

pub(super) fn lookup<'a>(table: &'a Table, key: &Key) -> Option<&'a Value> {
    let (section, field) = key.parts();
    table.get(section)?.get(field)
}

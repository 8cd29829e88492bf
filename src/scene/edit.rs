//! Reading and changing a scene's settings by name.

use std::path::Path;

use toml::{Table, Value};

use super::keys::Rule;
use super::{Formulas, Key, Length, Mimic, Projection, Scene, SkyKind, Units};
use crate::spacetime::SpacetimeKind;
use crate::{Error, Result};

impl Scene {
    /// Sets `key`, such as `camera.fov`, from text such as `160uas`. `none` unsets a key that may be unset.
    /// Ranges are checked later, by [`validate`](Self::validate).
    pub fn set(&mut self, key: &str, value: &str) -> Result<()> {
        self.set_all([(key, value)])
    }

    /// Sets several keys at once. A key that follows from them is changed too, unless it is among them: the field of
    /// view when the camera moves between near and distant, the third of θg, mass and distance, the kind of sky
    /// when a file is named, the source and its spacetime when a snapshot is, and the kind of spacetime when a formula
    /// is changed. A name from the [catalogue](Mimic) sets the formulas, the parameters and the spin. On an error the
    /// scene is as it was.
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

    /// The scene as TOML, with a table for each section.
    pub(super) fn table(&self) -> Table {
        // Only a file name that is not Unicode cannot be TOML, and `validate` refuses that.
        Table::try_from(self).unwrap_or_default()
    }

    /// Applies one layer of settings, whose files are looked for from `folder`.
    pub(super) fn apply(&mut self, settings: &[(&'static Key, Value)], folder: &Path) -> Result<()> {
        let mut start = self.clone();
        let mimic = Mimic::chosen_by(settings)?;
        mimic.map_or(Ok(()), |mimic| mimic.install(&mut start))?;
        let as_kind = |(key, value): &(&'static Key, Value)| match value.as_str().and_then(Mimic::named) {
            Some(_) if key.name() == "spacetime.kind" => (*key, SpacetimeKind::Custom.name().into()),
            _ => (*key, value.clone()),
        };
        let settings: &[_] = &settings.iter().map(as_kind).collect::<Vec<_>>();
        let mut changed = start.with(settings, folder).map_err(|error| {
            // Each key stands alone, so trying them one by one finds the culprit.
            let mut alone = settings.iter().map(|setting| self.with(std::slice::from_ref(setting), folder));
            alone.find_map(Result::err).unwrap_or(error)
        })?;
        let given = |name: &str| settings.iter().any(|(key, _)| key.name() == name);

        if !given("camera.fov") {
            changed.reset_field_if_camera_changed(self);
        }
        changed.units.follow_changes(&self.units, given);
        if given("sky.file") && !given("sky.kind") && changed.sky.file.is_some() {
            changed.sky.kind = SkyKind::Panorama;
        }
        changed.follow_formulas(&start, given);
        changed.follow_snapshot(given)?;
        *self = changed;
        Ok(())
    }

    /// Sets what follows from formulas that have changed since `before`, unless the user has `given` that key too.
    fn follow_formulas(&mut self, before: &Self, given: impl Fn(&str) -> bool) {
        // A new checksum alone is no reason to make the spacetime custom.
        let but_for_checksum = Formulas { checksum: before.metric.checksum.clone(), ..self.metric.clone() };
        if but_for_checksum != before.metric && !given("spacetime.kind") {
            self.spacetime.kind = SpacetimeKind::Custom;
        }
        // An entry of the catalogue whose formulas are changed is another metric, and must not go by its name.
        let [old, new] = [&before.metric, &self.metric].map(|own| (&own.f, &own.g, &own.areal_radius, &own.table));
        if old != new && !given("metric.name") && before.mimic().is_some() {
            self.metric.name.clear();
            self.parameters.retain(|name, _| self.metric.uses(name) || given(&format!("parameters.{name}")));
        }
        if given("metric.table") && !given("metric.checksum") {
            self.metric.checksum.clear();
        }
    }

    /// Unsets `units.flux` if the user has `given` the amount of plasma and no flux. Otherwise a flux that came from a
    /// preset would have that amount searched for, and theirs would be ignored.
    ///
    /// It is no part of [`apply`](Self::apply), since a sweep or a movie applies each point's values as a layer of their
    /// own, which would drop a flux that the user has asked for.
    pub(crate) fn prefer_given_amount(&mut self, given: impl Fn(&str) -> bool) {
        if self.flux_key().is_some_and(&given) && !given("units.flux") {
            self.units.flux = None;
        }
    }

    /// A field that suited the camera `before` makes no sense for another kind, so that gets its own usual one.
    fn reset_field_if_camera_changed(&mut self, before: &Self) {
        /// In degrees: a wide-angle lens, and a fisheye that sees half the sky.
        const USUAL_ANGLE: f64 = 100.0;
        const FISHEYE_ANGLE: f64 = 180.0;
        let has_new_lens = self.is_near() && self.camera.projection != before.camera.projection;
        if self.is_near() != before.is_near() || has_new_lens {
            self.camera.fov = match self.camera.projection {
                _ if !self.is_near() => Self::default().camera.fov,
                Projection::Fisheye => Length::Degrees(FISHEYE_ANGLE),
                Projection::Perspective | Projection::Equirectangular => Length::Degrees(USUAL_ANGLE),
            };
        }
    }

    /// The scene with `settings` and nothing else changed. It goes by way of TOML, so that each field's own type reads it.
    pub(super) fn with(&self, settings: &[(&'static Key, Value)], folder: &Path) -> Result<Self> {
        let mut table = self.table();
        for (key, value) in settings {
            let section = key.section();
            let field = key.field();
            let Some(Value::Table(section)) = table.get_mut(section) else { continue };
            match key.normalize(value, folder)? {
                Some(value) => section.insert(field.into(), value),
                // Only a key that is unset by default may be unset.
                None if lookup(&Self::default().table(), key).is_none() => section.remove(field),
                // A length's own type then refuses the word, and says what it would take.
                None if matches!(key.rule, Rule::Extent) => section.insert(field.into(), value.clone()),
                None => return Err(key.refuse(value)),
            };
        }
        let origin = settings.first().map_or("", |(key, _)| key.name());
        table.try_into().map_err(|error: toml::de::Error| Error::input(error.message()).within(origin))
    }
}

impl Units {
    /// Keeps θg, the mass and the distance consistent after some were changed from `before`. Any two fix the third.
    /// `given` tells whether the user has just set a key.
    fn follow_changes(&mut self, before: &Self, given: impl Fn(&str) -> bool) {
        if let (Some(theta_g), Some(from), Some(to)) = (&mut self.theta_g, before.distance, self.distance)
            && !given("units.theta_g")
        {
            // Moving a black hole keeps its mass.
            *theta_g *= from / to;
        }
        if self.theta_g.is_some() && self.mass.is_some() && self.distance.is_some() {
            // The first of these that the user has not just set is dropped.
            let scales = [
                ("units.theta_g", &mut self.theta_g),
                ("units.distance", &mut self.distance),
                ("units.mass", &mut self.mass),
            ];
            if let Some((_, implied)) = scales.into_iter().find(|(name, _)| !given(name)) {
                *implied = None;
            }
        }
    }
}

/// The value of `key` in a scene's [table](Scene::table), unless it is unset.
pub(super) fn lookup<'a>(table: &'a Table, key: &Key) -> Option<&'a Value> {
    let section = key.section();
    let field = key.field();
    table.get(section)?.get(field)
}

//! The sections `[metric]` and `[parameters]`, which give a custom spacetime.

use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use super::declare::sections;
use super::keys::Rule;
use super::needs::{Verdict, geometry, met_if};
use super::{Key, Product, Scene};
use crate::context::lock;
use crate::formula::{is_name, mentions};
use crate::spacetime::{Columns, OWN_NAMES, Rotation};
use crate::unit::NO_UNIT;
use crate::{Error, Result};

sections! {
    KEYS;

    /// The metric −f dt² + dr²/g + R² dΩ² of a custom spacetime, in any radial coordinate r, and how it spins.
    ///
    /// A formula may use `r`, `R`, `f`, the spin `J`, `pi` and the scene's parameters.
    Formulas in "metric", needs [geometry, custom] {
        /// Its name in legends.
        name: String = String::new(), Text, needs [];
        /// −g_tt without spin, as a formula. It must tend to 1 far away.
        f: String = "1 - 2/r".into(), Text, needs [|scene, _| not_in_table(scene, "f")];
        /// g^rr without spin, as a formula.
        g: String = "f".into(), Text, needs [|scene, _| not_in_table(scene, "g")];
        /// The areal radius R, as a formula. It must grow with r.
        areal_radius: String = "r".into(), Text, needs [|scene, _| not_in_table(scene, "areal_radius")];
        /// How the static metric is made to spin.
        rotation: Rotation = Rotation::LenseThirring, Name(Rotation::NAMES), needs [];
        /// The rate at which frames are dragged in Lense and Thirring's rotation, as a formula.
        omega: String = "J*(1 - f)/R^2".into(), Text, needs [rigid_rotation, |scene, _| not_in_table(scene, "omega")];
        /// The R of a dark surface.
        surface: Option<f64> = None, Number(1e-2, 1e4, RADII), needs [surface_shows];
        /// A table with the columns r and f, and any of g, areal_radius and omega, in place of those formulas.
        table: Option<PathBuf> = None, File, needs [];
        /// The table's checksum, which a stored scene is given. A table that has changed since is refused.
        checksum: String = String::new(), Text, needs [|scene, _| met_if(scene.metric.table.is_some(), "there is no table")];
    }
}

// What some of the keys above need in order to have an effect.

fn custom(scene: &Scene, _: Product) -> Verdict {
    met_if(scene.spacetime.is_custom(), format_args!("spacetime.kind is {}, and not custom", scene.spacetime.kind))
}

fn rigid_rotation(scene: &Scene, _: Product) -> Verdict {
    met_if(scene.metric.rotation == Rotation::LenseThirring, "metric.rotation is kerr, which has its own dragging")
}

fn not_in_table(scene: &Scene, name: &str) -> Verdict {
    met_if(!scene.metric.is_in_table(name), format_args!("metric.table has the column {name}"))
}

fn surface_shows(scene: &Scene, _: Product) -> Verdict {
    let end = scene.metric().inner_end();
    let is_hidden = scene.metric.surface.is_some_and(|surface| surface < (1.0 - 1e-9) * end.radius);
    met_if(!is_hidden, format_args!("it lies within the {}, at R = {:.4}", end.kind.name(), end.radius))
}

/// The need of the spin itself.
pub(super) fn spin_enters(scene: &Scene, _: Product) -> Verdict {
    let metric = &scene.metric;
    let is_used = metric.rotation == Rotation::Kerr || metric.is_in_table("omega") || metric.uses("J");
    met_if(is_used || !scene.spacetime.is_custom(), "no formula uses J")
}

impl Formulas {
    fn is_in_table(&self, name: &str) -> bool {
        self.table.as_ref().is_some_and(|path| Columns::load(path).is_ok_and(|columns| columns.has(name)))
    }

    /// The table, if there is one. It is refused if it is not the one that the scene was stored with.
    pub(super) fn columns(&self) -> Result<Option<Arc<Columns>>> {
        let Some(path) = &self.table else { return Ok(None) };
        let columns = Columns::load(path)?;
        if !self.checksum.is_empty() && self.checksum != columns.checksum {
            return Err(Error::input(format!(
                "metric.table {} has changed since this scene was stored; to use it as it now is, give \
                 --set metric.checksum=",
                path.display()
            )));
        }
        Ok(Some(columns))
    }

    /// Notes the table's checksum, unless it is known.
    pub(super) fn seal(&mut self) {
        if let Ok(Some(columns)) = self.columns() {
            self.checksum.clone_from(&columns.checksum);
        }
    }

    /// Whether a formula that counts uses `name`.
    pub(super) fn uses(&self, name: &str) -> bool {
        let omega = (self.rotation == Rotation::LenseThirring).then_some(("omega", &self.omega));
        let mut formulas =
            [("f", &self.f), ("g", &self.g), ("areal_radius", &self.areal_radius)].into_iter().chain(omega);
        formulas.any(|(key, text)| mentions(text, name) && !self.is_in_table(key))
    }
}

/// The section of the parameters, whose keys are whatever users call them.
pub(super) const PARAMETERS: &str = "parameters";

impl Key {
    /// The key of the parameter that `name` stands for, if it has the form `parameters.NAME` or `param.NAME`. Letter case
    /// counts in NAME, as it does in a formula.
    pub(super) fn of_parameter(name: &str) -> Option<Result<&'static Self>> {
        let (section, name) = name.trim().split_once('.')?;
        [PARAMETERS, "parameter", "param"]
            .iter()
            .any(|word| word.eq_ignore_ascii_case(section))
            .then(|| parameter(name))
    }

    /// The name of the formulas' parameter that it sets, if it sets one.
    pub fn parameter(&self) -> Option<&'static str> {
        (self.section() == PARAMETERS).then(|| self.field())
    }
}

/// The key of a parameter. Keys are `&'static`, so this one's memory is never freed. To bound that, each name's key is
/// made once, and the number of names is limited.
fn parameter(name: &str) -> Result<&'static Key> {
    const LONGEST_NAME: usize = 32;
    const MOST_NAMES: usize = 10_000;
    static KNOWN: Mutex<Vec<&'static Key>> = Mutex::new(Vec::new());
    if !is_name(name) || name.len() > LONGEST_NAME {
        return Err(Error::input(format!(
            "`{name}` cannot name a parameter; use up to {LONGEST_NAME} Latin letters, digits and _, and start with a letter"
        )));
    }
    if OWN_NAMES.contains(&name) || name == "pi" {
        let advice = if name == "J" { "set the spin with --spin" } else { "choose another name" };
        return Err(Error::input(format!("`{name}` cannot name a parameter, since formulas have their own; {advice}")));
    }
    let mut known = lock(&KNOWN);
    if let Some(key) = known.iter().find(|key| key.field() == name) {
        return Ok(key);
    }
    if known.len() >= MOST_NAMES {
        return Err(Error::input(format!("there may be at most {MOST_NAMES} names of parameters")));
    }
    let rule = Rule::Number(f64::MIN, f64::MAX, NO_UNIT);
    let help = "A number that the metric's formulas use.";
    let key =
        Box::leak(Box::new(Key::new(format!("{PARAMETERS}.{name}").leak(), help, rule, [&[geometry, custom], &[]])));
    known.push(key);
    Ok(key)
}

impl Scene {
    /// Every key, with those of this scene's parameters, in the order of a scene file.
    pub fn own_keys(&self) -> impl Iterator<Item = &'static Key> + use<> {
        let mut keys: Vec<_> = Key::all().collect();
        let place = keys.iter().rposition(|key| key.section() == "metric").map_or(0, |last| last + 1);
        keys.splice(place..place, self.parameters.keys().filter_map(|name| parameter(name).ok()));
        keys.into_iter()
    }

    /// Refuses a parameter whose name a formula could not use.
    pub(super) fn validate_parameters(&self) -> Result<()> {
        self.parameters.keys().try_for_each(|name| parameter(name).map(drop))
    }
}

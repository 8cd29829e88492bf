//! The list of scene keys, with the values that each takes.

use std::fmt::Write;
use std::path::{Component, Path, PathBuf};

use toml::Value;

use super::catalogue::KIND_NAMES;
use super::formulas::{self, PARAMETERS, spin_enters};
use super::needs::{Need, Verdict, geometry, header, met_if, place_matters};
use super::sections::{KEYS_AFTER_SOURCES, KEYS_BEFORE_SOURCES};
use super::{Product, Scene};
use crate::error::choices;
use crate::unit::{DEGREES, NO_UNIT, Unit, Units, short, split_unit, worth};
use crate::{Error, Result};

/// The highest order of image. Each is about 23 times thinner than the last.
pub(crate) const MAX_ORDER: i64 = 6;

/// An angle that may be given with any number of whole turns.
pub(crate) const ANY_ANGLE: Rule = Rule::Number(f64::MIN, f64::MAX, DEGREES);

/// The values that a key takes.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Rule {
    /// A number from the first to the second, both included, which may be followed by one of the units.
    Number(f64, f64, Units),
    /// A whole number in the same kind of range.
    Whole(i64, i64),
    /// True or false.
    Flag,
    /// One of these names.
    Name(&'static [&'static str]),
    /// The path of a file, which is looked for from the scene's folder.
    File,
    /// A [`Length`](super::Length).
    Extent,
    /// Text that the field's own type reads.
    Text,
}

/// One setting of a scene.
#[derive(Clone, Copy, Debug)]
pub struct Key {
    name: &'static str,
    help: &'static str,
    pub(super) rule: Rule,
    /// What the key needs in order to have an effect: first the needs of its section, and then its own.
    needs: [&'static [Need]; 2],
}

/// The keys of the sections whose types belong to earlier modules.
const SPACETIME: &[Key] = &[
    Key::new(
        "spacetime.kind",
        "The family of spacetimes. The mimic is pglt. A name from the catalogue sets a custom one's formulas and spin.",
        Rule::Name(&KIND_NAMES),
        [&[geometry], &[]],
    ),
    Key::new(
        "spacetime.spin",
        "J/m² in pglt and custom, and a/m between −1 and 1 in kerr. A negative spin makes the gas retrograde.",
        Rule::Number(f64::MIN, f64::MAX, NO_UNIT),
        [&[geometry], &[spin_enters]],
    ),
];
const TARGET: &[Key] = &[
    Key::new("target.name", "The source's name in FITS headers.", Rule::Text, [&[], &[header]]),
    Key::new(
        "target.ra",
        "Its right ascension, which may be written as 12h30m49s.",
        Rule::Number(0.0, 360.0, DEGREES),
        [&[], &[place_matters]],
    ),
    Key::new(
        "target.dec",
        "Its declination, which may be written as -29d00m28s.",
        Rule::Number(-90.0, 90.0, DEGREES),
        [&[], &[place_matters]],
    ),
    Key::new(
        "target.mjd",
        "The modified Julian date of the observation.",
        Rule::Number(0.0, 1e6, NO_UNIT),
        [&[], &[header]],
    ),
];

impl Key {
    pub(crate) const fn new(name: &'static str, help: &'static str, rule: Rule, needs: [&'static [Need]; 2]) -> Self {
        Self { name, help, rule, needs }
    }

    /// Whether the key has an effect on `product` of `scene`, or else why not.
    pub(super) fn acts(&self, scene: &Scene, product: Product) -> Verdict {
        self.needs.into_iter().flatten().try_for_each(|need| need(scene, product))?;
        met_if(self.parameter().is_none_or(|name| scene.metric.uses(name)), "no formula uses it")
    }

    /// Every key, in the order of a scene file.
    pub(super) fn all() -> impl Iterator<Item = &'static Self> {
        let sources = crate::source::KEYS.iter().copied().flatten();
        SPACETIME
            .iter()
            .chain(formulas::KEYS)
            .chain(KEYS_BEFORE_SOURCES)
            .chain(sources)
            .chain(super::magnetic::KEYS)
            .chain(KEYS_AFTER_SOURCES)
            .chain(TARGET)
    }

    /// The key called `name`, in any letter case and with `-` for `_`, or by its short name.
    pub(super) fn find(name: &str) -> Result<&'static Self> {
        if let Some(parameter) = Self::of_parameter(name) {
            return parameter;
        }
        let wanted = name.trim().to_lowercase().replace(['-', ' '], "_");
        let full_name = super::short_names::expand(&wanted).unwrap_or(&wanted);
        if let Some(key) = Self::all().find(|key| key.name == full_name) {
            return Ok(key);
        }
        Err(Self::unknown(name, &wanted))
    }

    /// The refusal of a key that the user called `name`, and whose plain spelling is `wanted`, with the best advice.
    fn unknown(name: &str, wanted: &str) -> Error {
        let (section, field) = wanted.split_once('.').unwrap_or(("", wanted));
        let fields: Vec<_> = Self::all().filter(|key| key.section() == section).map(Self::field).collect();
        let namesakes: Vec<_> = Self::all().filter(|key| key.field() == field).map(|key| key.name).collect();
        Error::input(if !fields.is_empty() {
            let elsewhere = namesakes.first().map_or_default(|key| format!(" (there is a `{key}`)"));
            format!("the key `{name}` is unknown{elsewhere}; in [{section}], {}", choices(field, fields))
        } else if section.is_empty() && !namesakes.is_empty() {
            format!("the key `{name}` needs its section, as in {}", namesakes.join(" or "))
        } else if let Some(key) = Self::misspelt(field).filter(|_| section.is_empty()) {
            format!("the key `{name}` is unknown; did you mean `{}`?", key.name)
        } else if section.is_empty() && crate::formula::is_name(name) {
            format!("{}. A formula's parameter is parameters.{name}", Self::unknown_section(field))
        } else {
            return Self::unknown_section(if section.is_empty() { field } else { section });
        })
    }

    /// The key whose last word is one slip away from `word`, if it is long enough for that to be telling.
    fn misspelt(word: &str) -> Option<&'static Self> {
        /// Many short words are one slip apart by chance.
        const SHORTEST: usize = 6;
        Self::all().find(|key| key.field().len() >= SHORTEST && strsim::damerau_levenshtein(word, key.field()) == 1)
    }

    /// Whether `name`, which is no key, was surely meant as one: it is misspelt, lacks its section, is in a section that
    /// has no such key, or has a unit glued on, as `inclination_deg` has.
    pub(crate) fn is_nearly_one(name: &str) -> bool {
        const UNITS: [&str; 14] =
            ["deg", "rad", "uas", "mas", "m", "msun", "pc", "kpc", "mpc", "ghz", "hz", "jy", "mjy", "k"];
        let has_unit = name.rsplit_once(['_', ' ', '/']).is_some_and(|(start, end)| {
            UNITS.contains(&end.trim()) && !start.contains('.') && Self::find(start).is_ok()
        });
        let section = name.split_once('.').map(|(section, _)| section);
        // A column called f or g is far more likely a result of the user's than a formula.
        let is_known =
            |key: &Self| (key.field() == name && key.section() != "metric") || Some(key.section()) == section;
        has_unit || Self::misspelt(name).is_some() || (Self::all().any(is_known) && name != "camera.fov_uas")
    }

    /// The refusal of a section that no key is in.
    pub(super) fn unknown_section(section: &str) -> Error {
        let mut sections: Vec<_> = Self::all().map(|key| key.section()).collect();
        sections.dedup();
        sections.push(PARAMETERS);
        Error::input(format!("the section `{section}` is unknown; {}", choices(section, sections)))
    }

    /// The name, as `section.field`.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// The part of the name before the dot.
    pub(super) fn section(&self) -> &'static str {
        self.name.split('.').next().unwrap_or_default()
    }

    /// The part of the name after the dot.
    pub(super) fn field(&self) -> &'static str {
        self.name.rsplit('.').next().unwrap_or_default()
    }

    /// What the key means.
    pub fn help(&self) -> &'static str {
        self.help.trim()
    }

    /// Whether the key takes any number in a range, so that it can be varied smoothly.
    pub fn is_continuous(&self) -> bool {
        matches!(self.rule, Rule::Number(..) | Rule::Extent)
    }

    /// The least and the greatest value, if the key takes any plain number between two.
    pub(crate) fn range(&self) -> Option<[f64; 2]> {
        let Rule::Number(min, max, _) = self.rule else { return None };
        Some([min, max])
    }

    /// Whether the key names a file.
    pub fn is_file(&self) -> bool {
        matches!(self.rule, Rule::File)
    }

    /// The unit of a bare number, if that is the same in every scene.
    pub fn unit(&self) -> Option<String> {
        let Rule::Number(.., units) = self.rule else { return None };
        units.first().map(|(unit, _)| unit.replace("uas", "µas").replace("deg", "degrees"))
    }

    /// The values that the key takes, in words. It is empty where the help says it all.
    pub fn valid_values(&self) -> String {
        match self.rule {
            Rule::Number(min, max, _) => {
                let mut words = match max {
                    f64::MAX => "a finite number".to_owned(),
                    _ => format!("from {} to {}", short(min), short(max)),
                };
                if let Some(unit) = self.unit() {
                    let _ = write!(words, ", in {unit}");
                }
                words
            }
            Rule::Whole(min, max) => format!("a whole number from {min} to {max}"),
            Rule::Flag => "true or false".into(),
            Rule::Name(names) => format!("one of {}", names.join(", ")),
            Rule::File | Rule::Extent | Rule::Text => String::new(),
        }
    }

    /// The refusal of `value` for this key.
    pub(super) fn refuse(&self, value: &dyn std::fmt::Display) -> Error {
        Error::input(format!("{} is {value}; it must be {}", self.name, self.valid_values()))
    }

    /// `value` in the form that the scene's field is read from, or `None` to unset it. Text is parsed, and a file
    /// is looked for from `folder`.
    pub(super) fn normalize(&self, value: &Value, folder: &Path) -> Result<Option<Value>> {
        let text = value.as_str().map(str::trim);
        let unset = text.is_some_and(|text| ["none", "auto", ""].iter().any(|word| word.eq_ignore_ascii_case(text)));
        let number = value.as_float().or(value.as_integer().map(|whole| whole as f64));
        let normal = match (self.rule, text) {
            (Rule::Number(..) | Rule::Whole(..) | Rule::File | Rule::Extent, _) if unset => return Ok(None),
            (Rule::Number(.., units), Some(text)) => Some(Value::Float(self.measure(text, units)?)),
            (Rule::Number(..), None) => number.map(Value::Float),
            (Rule::Whole(min, max), _) => (number.or(text.and_then(|text| text.parse().ok())))
                .filter(|number| number.fract() == 0.0 && (min as f64..=max as f64).contains(number))
                .map(|number| Value::Integer(number as i64)),
            (Rule::Flag, Some(text)) => match text.to_lowercase().as_str() {
                "true" | "yes" | "on" | "1" => Some(Value::Boolean(true)),
                "false" | "no" | "off" | "0" => Some(Value::Boolean(false)),
                _ => None,
            },
            (Rule::Flag, None) => value.as_bool().map(Value::Boolean),
            (Rule::File, Some(text)) => Some(find_file(text, folder).to_string_lossy().into_owned().into()),
            (Rule::Name(_), None) => None,
            (Rule::Text, None) if number.is_some() => number.map(|number| number.to_string().into()),
            _ => Some(value.clone()),
        };
        normal.map(Some).ok_or_else(|| self.refuse(value))
    }

    /// A number, with or without one of `units`, in the first of them.
    fn measure(&self, text: &str, units: Units) -> Result<f64> {
        let within_key = |error: Error| Error::input(format!("{} is `{text}`; {error}", self.name));
        match self.name {
            "target.ra" => return Unit::RightAscension.read(text).map_err(within_key),
            "target.dec" => return Unit::Declination.read(text).map_err(within_key),
            _ => {}
        }
        let (number, unit) = split_unit(text).ok_or_else(|| self.refuse(&format_args!("`{text}`")))?;
        if unit.is_empty() {
            return Ok(number);
        }
        worth(units, &unit).map(|worth| number * worth).ok_or_else(|| match units {
            [] => self.refuse(&format_args!("`{text}`")),
            _ => Error::input(format!(
                "{} is `{text}`, with an unknown unit; {}",
                self.name,
                choices(&unit, units.iter().map(|unit| unit.0))
            )),
        })
    }

    /// Refuses a number that is out of range.
    pub(super) fn check(&self, value: &Value) -> Result<()> {
        match (self.rule, value) {
            (Rule::Number(min, max, _), &Value::Float(number)) if !(min..=max).contains(&number) => {
                Err(self.refuse(&short(number)))
            }
            (Rule::Whole(min, max), Value::Integer(whole)) if !(min..=max).contains(whole) => Err(self.refuse(whole)),
            _ => Ok(()),
        }
    }
}

/// The absolute path of the file that a scene in `folder` calls `name`.
///
/// A scene that has been moved, perhaps to another machine, no longer finds the file where it was. Then a file of the
/// same name beside the scene stands in for it.
fn find_file(name: &str, folder: &Path) -> PathBuf {
    let stated = folder.join(name);
    let beside = folder.join(name.rsplit(['/', '\\']).next().unwrap_or(name));
    let is_from_file = !folder.as_os_str().is_empty();
    let path = if is_from_file && !stated.exists() && beside.is_file() { beside } else { stated };
    if path.components().any(|part| part == Component::ParentDir) {
        return crate::file::resolved(&path);
    }
    std::path::absolute(&path).unwrap_or(path)
}

//! Well-known mimics by name. Each is only a set of formulas, which a user could have typed.

use std::path::Path;

use toml::Value;

use super::{Formulas, Key, Scene};
use crate::error::choices;
use crate::named::place_among;
use crate::spacetime::SpacetimeKind;
use crate::{Error, Result};

/// An entry of the catalogue. Setting `spacetime.kind` to its name gives a scene its formulas, parameter and spin.
#[derive(Debug)]
#[non_exhaustive]
pub struct Mimic {
    /// The name that users write.
    pub name: &'static str,
    /// The name for legends, which becomes the scene's `metric.name`.
    pub title: &'static str,
    /// Where it was published.
    pub citation: &'static str,
    /// Its spin, unless the user gives one.
    pub spin: f64,
    parameter: Option<Parameter>,
    /// The keys of `[metric]` in which it differs from the default.
    settings: &'static [(&'static str, &'static str)],
}

#[derive(Debug)]
struct Parameter {
    name: &'static str,
    value: f64,
    /// The values that are of interest, for a slider, a fit or a limit.
    range: [f64; 2],
}

const PLAIN: Mimic = Mimic { name: "", title: "", citation: "", spin: 0.0, parameter: None, settings: &[] };

const CATALOGUE: &[Mimic] = &[
    Mimic {
        name: "schwarzschild",
        title: "Schwarzschild",
        citation: "Schwarzschild 1916, Sitzungsber. Preuss. Akad. Wiss., 189",
        ..PLAIN
    },
    Mimic {
        name: "reissner-nordstrom",
        title: "Reissner–Nordström",
        citation: "Reissner 1916, Ann. Phys. 355, 106; Nordström 1918, Proc. KNAW 20, 1238",
        parameter: Some(Parameter { name: "q", value: 0.6, range: [0.0, 1.1] }),
        settings: &[("metric.f", "1 - 2/r + q^2/r^2")],
        ..PLAIN
    },
    Mimic {
        name: "kerr-newman",
        title: "Kerr–Newman",
        citation: "Newman et al. 1965, J. Math. Phys. 6, 918",
        spin: 0.7,
        parameter: Some(Parameter { name: "q", value: 0.6, range: [0.0, 0.7] }),
        settings: &[("metric.rotation", "kerr"), ("metric.f", "1 - 2/r + q^2/r^2")],
    },
    Mimic {
        name: "kerr-sen",
        title: "Kerr–Sen",
        citation: "Sen 1992, Phys. Rev. Lett. 69, 1006",
        spin: 0.6,
        parameter: Some(Parameter { name: "b", value: 0.2, range: [0.0, 0.39] }),
        settings: &[
            ("metric.rotation", "kerr"),
            ("metric.f", "1 - 2*r/R^2"),
            ("metric.areal_radius", "sqrt(r*(r + 2*b))"),
        ],
    },
    Mimic {
        name: "hayward",
        title: "Hayward",
        citation: "Hayward 2006, Phys. Rev. Lett. 96, 031103",
        parameter: Some(Parameter { name: "l", value: 0.6, range: [0.0, 1.2] }),
        settings: &[("metric.f", "1 - 2*r^2/(r^3 + 2*l^2)")],
        ..PLAIN
    },
    Mimic {
        name: "bardeen",
        title: "Bardeen",
        citation: "Bardeen 1968, Proc. GR5, Tbilisi, 174",
        parameter: Some(Parameter { name: "q", value: 0.6, range: [0.0, 1.0] }),
        settings: &[("metric.f", "1 - 2*r^2/(r^2 + q^2)^1.5")],
        ..PLAIN
    },
    Mimic {
        name: "simpson-visser",
        title: "Simpson–Visser",
        citation: "Simpson and Visser 2019, JCAP 02, 042",
        parameter: Some(Parameter { name: "l", value: 2.5, range: [0.0, 5.0] }),
        settings: &[("metric.f", "1 - 2/R"), ("metric.areal_radius", "sqrt(r^2 + l^2)")],
        ..PLAIN
    },
    Mimic {
        name: "ellis",
        title: "Ellis",
        citation: "Ellis 1973, J. Math. Phys. 14, 104; dragged as in Teo 1998, Phys. Rev. D 58, 024014",
        parameter: Some(Parameter { name: "l", value: 3.0, range: [0.5, 6.0] }),
        settings: &[("metric.f", "1"), ("metric.areal_radius", "sqrt(r^2 + l^2)"), ("metric.omega", "2*J/R^3")],
        ..PLAIN
    },
    Mimic {
        name: "damour-solodukhin",
        title: "Damour–Solodukhin",
        citation: "Damour and Solodukhin 2007, Phys. Rev. D 76, 024016; as in Bueno et al. 2018, Phys. Rev. D 97, 024040",
        parameter: Some(Parameter { name: "lambda", value: 0.3, range: [0.0, 1.2] }),
        settings: &[("metric.g", "1 - 2*(1 + lambda^2)/r")],
        ..PLAIN
    },
    Mimic {
        name: "janis-newman-winicour",
        title: "Janis–Newman–Winicour",
        citation: "Janis, Newman and Winicour 1968, Phys. Rev. Lett. 20, 878",
        parameter: Some(Parameter { name: "n", value: 0.8, range: [0.4, 1.0] }),
        settings: &[("metric.f", "(1 - 2/(n*r))^n"), ("metric.areal_radius", "r*(1 - 2/(n*r))^((1 - n)/2)")],
        ..PLAIN
    },
    Mimic {
        name: "gravastar",
        title: "gravastar",
        citation: "Mazur and Mottola 2004, PNAS 101, 9545, with a dark shell",
        settings: &[("metric.surface", "2.5")],
        ..PLAIN
    },
];

/// Every value of `spacetime.kind`.
pub(super) const KIND_NAMES: [&str; SpacetimeKind::NAMES.len() + CATALOGUE.len()] = {
    let mut names = [""; _];
    let mut place = 0;
    while place < names.len() {
        let kinds = SpacetimeKind::NAMES.len();
        names[place] = if place < kinds { SpacetimeKind::NAMES[place] } else { CATALOGUE[place - kinds].name };
        place += 1;
    }
    names
};

impl Mimic {
    /// The catalogue.
    pub const ALL: &[Self] = CATALOGUE;

    /// The entry with this name or title, in any letter case.
    pub fn named(name: &str) -> Option<&'static Self> {
        let plain = name.replace('–', "-").replace(['ö', 'Ö'], "o");
        place_among(&plain, CATALOGUE.iter().map(|entry| entry.name)).map(|place| &CATALOGUE[place])
    }

    /// The entry that the last `spacetime.kind` among some settings names. A name that is no spacetime's is refused.
    pub(super) fn chosen_by(settings: &[(&'static Key, Value)]) -> Result<Option<&'static Self>> {
        let mut kinds = settings.iter().filter(|(key, _)| key.name() == "spacetime.kind");
        kinds.try_fold(None, |_, (key, value)| match value.as_str().map(|name| (name, Self::named(name))) {
            Some((name, None)) if name.parse::<SpacetimeKind>().is_err() => {
                Err(Error::input(format!("{}: `{name}` is unknown; {}", key.name(), choices(name, KIND_NAMES))))
            }
            named => Ok(named.and_then(|(_, entry)| entry)),
        })
    }

    /// Makes it the scene's spacetime, in place of any other formulas.
    pub(super) fn install(&self, scene: &mut Scene) -> Result<()> {
        scene.spacetime.kind = SpacetimeKind::Custom;
        scene.spacetime.spin = self.spin;
        scene.metric = Formulas { name: self.title.into(), ..Formulas::default() };
        scene.parameters = self.parameter.iter().map(|parameter| (parameter.name.into(), parameter.value)).collect();
        let settings = self.settings.iter().map(|(key, text)| Ok((Key::find(key)?, Value::from(*text))));
        *scene = scene.with(&settings.collect::<Result<Vec<_>>>()?, Path::new(""))?;
        Ok(())
    }
}

impl Scene {
    /// The entry of the catalogue that the scene's spacetime is, if it is one.
    pub fn mimic(&self) -> Option<&'static Mimic> {
        Mimic::named(&self.metric.name).filter(|_| self.spacetime.is_custom())
    }

    /// The values of a parameter that are of interest, if the catalogue knows them.
    pub fn usual_range(&self, parameter: &str) -> Option<[f64; 2]> {
        self.mimic()?.parameter.as_ref().filter(|own| own.name == parameter).map(|own| own.range)
    }
}

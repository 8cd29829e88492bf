//! What was found out about a custom spacetime.

use std::collections::BTreeMap;

use serde::Serialize;

use crate::Scene;
use crate::spacetime::{End, EquatorialRing, Metric};

/// The part of a report that only a custom spacetime has. Radii are areal.
#[derive(Clone, Debug, Serialize)]
pub(super) struct Findings {
    #[serde(skip)]
    label: String,
    name: String,
    citation: Option<&'static str>,
    parameters: BTreeMap<String, f64>,
    /// The m in f → 1 − 2m/R.
    mass: f64,
    inner_end: End,
    /// The radius of a horizon, a surface or a throat.
    inner_radius: Option<f64>,
    /// Whether no light comes from within the critical curve, if there is one.
    is_dark_within: Option<bool>,
    light_rings: LightRings,
    /// The innermost stable orbit, whether or not unstable ones lie inside it.
    innermost_orbit: Option<f64>,
    #[serde(skip)]
    has_isco: bool,
    /// Where plunging gas turns back, if it does.
    plunge_turns: Option<f64>,
}

/// The circular orbits of light in the equator, from the outermost.
#[derive(Clone, Debug, Serialize)]
struct LightRings {
    towards_plus_phi: Vec<EquatorialRing>,
    towards_minus_phi: Vec<EquatorialRing>,
}

impl Findings {
    /// Those of a valid scene, if its spacetime is custom.
    pub fn of(scene: &Scene) -> Option<Self> {
        let any = scene.metric();
        let made = &**any.tabulation()?;
        let end = made.end;
        let gas = any.gas_range();
        let reaches_centre = |depth: f64| end.kind == End::Centre && depth >= end.depth;
        let [towards_plus_phi, towards_minus_phi] = any.equatorial_rings();
        Some(Self {
            label: scene.spacetime_label(),
            name: scene.spacetime_title().into(),
            citation: scene.mimic().map(|mimic| mimic.citation),
            parameters: scene.parameters.clone(),
            mass: scene.odd_mass().unwrap_or(1.0),
            inner_end: end.kind,
            inner_radius: (!matches!(end.kind, End::Centre | End::Singularity)).then_some(end.radius),
            is_dark_within: scene.shadow().map(|_| any.is_dark_within_edge()),
            light_rings: LightRings { towards_plus_phi, towards_minus_phi },
            innermost_orbit: gas.map(|gas| if reaches_centre(gas.depth) { 0.0 } else { gas.radius }),
            has_isco: any.isco().is_some(),
            plunge_turns: gas
                .filter(|gas| gas.is_isco && gas.last_depth < end.depth)
                .map(|gas| 1.0 / made.shell_at(gas.last_depth).u),
        })
    }

    pub fn heading(&self) -> String {
        self.label.clone()
    }

    /// Its lines of the table. `row` gives the line of a named radius.
    pub fn lines(&self, row: &dyn Fn(&str, f64) -> String) -> Vec<String> {
        let words = |name: &str, text: &str| format!("{name:<24}{text}");
        let mut lines = Vec::from_iter(match (self.inner_end, self.inner_radius) {
            (End::Horizon, _) => None,
            (end, Some(radius)) => Some(row(end.name(), radius)),
            (End::Centre, None) => Some(words("inner end", "a regular centre, which light passes")),
            (_, None) => Some(words("inner end", "a naked singularity")),
        });
        let LightRings { towards_plus_phi: plus, towards_minus_phi: minus } = &self.light_rings;
        let is_alike =
            plus.len() == minus.len() && plus.iter().zip(minus).all(|(one, other)| one.radius == other.radius);
        let senses = if is_alike { vec![("", plus)] } else { vec![(" towards +φ", plus), (" towards −φ", minus)] };
        for (sense, rings) in senses {
            let name = |ring: &EquatorialRing| if ring.stable { "stable light ring" } else { "light ring" };
            lines.extend(rings.iter().map(|ring| row(name(ring), ring.radius) + sense));
        }
        lines.push(match self.innermost_orbit {
            Some(radius) if self.has_isco => row("ISCO", radius),
            Some(radius) => row("innermost orbit", radius) + ", and none is unstable",
            None => words("ISCO", "none, and gas cannot orbit"),
        });
        lines.extend(self.plunge_turns.map(|radius| row("plunging gas turns back", radius)));
        if self.is_dark_within == Some(false) {
            let seen = if self.inner_end == End::Throat { "The far side shows" } else { "Light comes back out" };
            lines.push(format!("{seen} within the critical curve, so that is not the edge of a dark shadow."));
        }
        lines.extend(self.citation.map(|citation| format!("The metric is from {citation}.")));
        lines
    }
}

//! The values of a parameter that the measured shadows of Sgr A* and M87* allow.
//!
//! ```
//! use gullstrand::limit::Limits;
//! use gullstrand::scene::Recipe;
//!
//! let recipe = Recipe::new(None, None, "shadow")?.with([("spacetime", "reissner-nordstrom")])?;
//! let limits = Limits::of(&recipe, None, &gullstrand::Context::new())?;
//! let [_, greatest_charge] = limits.sources[0].one_sigma.allowed[0];
//! assert!((greatest_charge - 0.8).abs() < 0.01);
//! # Ok::<(), gullstrand::Error>(())
//! ```

use std::fmt;

use rayon::prelude::*;
use serde::Serialize;

use crate::figure::Figure;
use crate::scene::{Key, Product, Recipe, Varied, read_alike};
use crate::unit::{rounded, short};
use crate::{Context, Error, Result, Scene};

/// The values at which the shadow is found, unless the user gives their number.
const USUAL_COUNT: usize = 161;
const MOST_COUNT: usize = 10_000;
/// The end of an allowed range is found to 2⁻²⁴ of the distance between two of those values.
const BISECTIONS: u32 = 24;

/// The radius of Schwarzschild's shadow, √27.
const SCHWARZSCHILD: f64 = 5.196_152_422_706_632;

/// Each source, its reference, and the least and greatest radius of its shadow in GM/c², at 1σ and at 2σ.
const MEASURED: [(&str, &str, [[f64; 2]; 2]); 2] = [
    ("Sgr A*", "Vagnozzi et al. 2023, CQG 40, 165007, from EHT 2022, ApJL 930, L17", [[4.55, 5.22], [4.21, 5.56]]),
    ("M87*", "EHT 2019, ApJL 875, L6: δ = −0.01 ± 0.17", [m87(1.0), m87(2.0)]),
];

const fn m87(sigmas: f64) -> [f64; 2] {
    [SCHWARZSCHILD * (0.99 - 0.17 * sigmas), SCHWARZSCHILD * (0.99 + 0.17 * sigmas)]
}

/// The limits on one key. They print as a table.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Limits {
    /// The spacetime's name.
    pub spacetime: String,
    /// The key that varies.
    pub key: &'static str,
    /// The values between which it was tried.
    pub range: [f64; 2],
    /// The spin, unless that varies.
    pub spin: Option<f64>,
    /// The inclination in degrees, unless that varies.
    pub inclination: Option<f64>,
    /// What each source allows: Sgr A* and then M87*.
    pub sources: Vec<SourceLimits>,
    /// The ranges in which the spacetime has no critical curve. They count as not allowed.
    pub without_shadow: Vec<[f64; 2]>,
    /// The ranges in which it has one, but light comes from within it. They are judged by its size all the same.
    pub not_dark: Vec<[f64; 2]>,
    /// The ranges in which the spacetime is refused, of which nothing is known.
    pub refused: Vec<[f64; 2]>,
    /// Each value that was tried, with the areal radius of its shadow in GM/c². That is NaN where there is none.
    pub curve: Vec<[f64; 2]>,
}

/// What one source allows.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct SourceLimits {
    /// Its name.
    pub source: &'static str,
    /// Where its shadow's size was published.
    pub reference: &'static str,
    /// The limits at one standard deviation.
    pub one_sigma: Band,
    /// The limits at two.
    pub two_sigma: Band,
}

/// A range of sizes for the shadow, and the values that give them.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Band {
    /// The least and the greatest radius, in GM/c².
    pub radius: [f64; 2],
    /// The ranges of the key in which the shadow has such a radius.
    pub allowed: Vec<[f64; 2]>,
}

/// The critical curve at one value. Its radius is NaN if there is none.
#[derive(Clone, Copy)]
struct Found {
    radius: f64,
    is_dark_within: bool,
}

impl Found {
    fn of(scene: &Scene) -> Self {
        Self {
            radius: scene.shadow().map_or(f64::NAN, |edge| edge.measures().areal_radius),
            is_dark_within: scene.horizon().is_some() || scene.metric().is_dark_within_edge(),
        }
    }
}

/// A scene in which one key varies.
struct Family {
    scene: Scene,
    key: &'static Key,
    values: Vec<f64>,
}

impl Family {
    fn new(recipe: &Recipe, vary: Option<&str>) -> Result<Self> {
        let scene = recipe.unchecked(&[])?;
        let usual = scene.parameters.keys().find_map(|name| Some((name, scene.usual_range(name)?)));
        let usual = usual.map(|(name, [from, to])| format!("parameters.{name}={from}:{to}"));
        let Some(text) = vary.map(|text| recipe.qualified(text)).or(usual) else {
            let name = scene.parameters.keys().next().map_or("spin", String::as_str);
            return Err(Error::input(format!("say what to limit, and over which range, as in --vary {name}=0:1")));
        };
        let (key, Varied::Range { from, to, count, log }) = Varied::parse(&text)? else {
            return Err(Error::input(format!("--vary is `{text}`; a limit needs a range, as in q=0:1")));
        };
        let (ends, _) = read_alike(key, &[&from, &to])?;
        let [from, to] = [ends[0].min(ends[1]), ends[0].max(ends[1])];
        let count = count.unwrap_or(USUAL_COUNT);
        if from == to || !(2..=MOST_COUNT).contains(&count) || (log && from * to <= 0.0) || !key.is_continuous() {
            return Err(Error::input(format!(
                "--vary is `{text}`; it needs a continuous key, two different ends, of one sign for log, and from 2 to \
                 {MOST_COUNT} values"
            )));
        }
        let value = |step: usize| match step as f64 / (count - 1) as f64 {
            1.0 => to,
            share if log => from * (to / from).powf(share),
            share => from + (to - from) * share,
        };
        Ok(Self { scene, key, values: (0..count).map(value).collect() })
    }

    /// The scene at a value, which is refused if its spacetime is.
    fn scene_at(&self, value: f64) -> Result<Scene> {
        let mut scene = self.scene.clone();
        scene.set_number(self.key.name(), value)?;
        scene.validate_geometry().map(|()| scene)
    }

    /// The critical curve at a value, unless the scene is refused.
    fn radius(&self, value: f64) -> Option<Found> {
        self.scene_at(value).ok().as_ref().map(Found::of)
    }

    /// The ranges in which the curve has a property, given the `radii` at the family's own values.
    fn ranges(&self, radii: &[Option<Found>], holds: impl Fn(Option<Found>) -> bool) -> Vec<[f64; 2]> {
        let mut ends = Vec::from_iter(holds(radii[0]).then_some(self.values[0]));
        for place in (1..radii.len()).filter(|&place| holds(radii[place - 1]) != holds(radii[place])) {
            let mut sides = [self.values[place - 1], self.values[place]];
            for _ in 0..BISECTIONS {
                let middle = sides[0].midpoint(sides[1]);
                sides[usize::from(holds(self.radius(middle)) == holds(radii[place]))] = middle;
            }
            ends.push(sides[0].midpoint(sides[1]));
        }
        // A range that is still open ends with the values. Otherwise this last end has no partner, and is dropped.
        ends.extend(self.values.last());
        ends.as_chunks().0.to_vec()
    }
}

impl Limits {
    /// The limits on the key that `vary` names, as in `parameters.q=0:1.1`, in the recipe's scene. Without that they are
    /// on the parameter of its entry in the catalogue. `context` is told of all that may surprise.
    ///
    /// A metric whose mass is not 1 is refused, since the measured sizes are in units of the mass.
    pub fn of(recipe: &Recipe, vary: Option<&str>, context: &Context) -> Result<Self> {
        let family = Family::new(recipe, vary)?;
        let Family { key, values, .. } = &family;
        let at = |value: f64| format!("{} = {}", key.name(), rounded(value, 4));
        let try_value = |&value: &f64| {
            let scene = family.scene_at(value);
            let found = scene.as_ref().ok().map(Found::of);
            (scene, found)
        };
        let tried: Vec<_> = values.par_iter().map(try_value).collect();
        let (scenes, radii): (Vec<_>, Vec<_>) = tried.into_iter().unzip();
        let first_refusal = scenes.iter().zip(values).find_map(|(scene, value)| Some((scene.as_ref().err()?, *value)));
        let valid: Vec<Scene> = scenes.iter().flatten().cloned().collect();
        if let Some((refusal, value)) = first_refusal {
            if valid.is_empty() {
                return Err(refusal.again());
            }
            context
                .warn(format_args!("some values are refused, and count as not allowed; at {}: {refusal}", at(value)));
        }
        let odd_mass = |(scene, value): (&Result<Scene>, &f64)| Some((scene.as_ref().ok()?.odd_mass()?, *value));
        if let Some((mass, value)) = scenes.iter().zip(values).find_map(odd_mass) {
            return Err(Error::input(format!(
                "at {} the metric's f tends to 1 − 2m/R with m = {mass}. The EHT's limits are on a shadow's size over the \
                 mass, so write the formulas with m = 1",
                at(value)
            )));
        }
        recipe.review(&valid, &[Product::Shadow], context);
        recipe.review_varied(key, &short(values[0]), &valid, &[Product::Shadow], context);

        let band = |radius: [f64; 2]| Band {
            radius,
            allowed: family
                .ranges(&radii, |found| found.is_some_and(|found| (radius[0]..=radius[1]).contains(&found.radius))),
        };
        let unless_varied = |name: &str, value: f64| (key.name() != name).then_some(value);
        let sources = MEASURED.map(|(source, reference, [one, two])| SourceLimits {
            source,
            reference,
            one_sigma: band(one),
            two_sigma: band(two),
        });
        Ok(Self {
            spacetime: valid[0].spacetime_title().into(),
            key: key.name(),
            range: [values[0], values[values.len() - 1]],
            spin: unless_varied("spacetime.spin", valid[0].spacetime.spin),
            inclination: unless_varied("camera.inclination", valid[0].camera.inclination),
            sources: sources.into(),
            without_shadow: family.ranges(&radii, |found| found.is_some_and(|found| found.radius.is_nan())),
            not_dark: family
                .ranges(&radii, |found| found.is_some_and(|found| found.radius > 0.0 && !found.is_dark_within)),
            refused: family.ranges(&radii, |found| found.is_none()),
            curve: values
                .iter()
                .zip(&radii)
                .map(|(value, radius)| [*value, radius.map_or(f64::NAN, |found| found.radius)])
                .collect(),
        })
    }

    /// The shadow's radius against the key, over each source's measured bands.
    pub fn figure(&self) -> Figure {
        let panels = self.sources.iter().map(|own| {
            let [one, two] = [&own.one_sigma, &own.two_sigma];
            crate::figure::Measured {
                source: own.source,
                radii: [one.radius, two.radius],
                allowed: [&one.allowed, &two.allowed],
            }
        });
        Figure::limits(&self.heading(), self.name(), self.range, &self.curve, &panels.collect::<Vec<_>>())
    }

    /// The last word of the key.
    fn name(&self) -> &'static str {
        self.key.rsplit('.').next().unwrap_or(self.key)
    }

    /// The spacetime and what is held fixed. Without spin the inclination plays no part.
    fn heading(&self) -> String {
        let spin = self.spin.map_or_default(|spin| format!(", spin {spin}"));
        let inclination =
            self.inclination.filter(|_| self.spin != Some(0.0)).map(|angle| format!(", inclination {angle}°"));
        format!("{}{spin}{}", self.spacetime, inclination.unwrap_or_default())
    }

    /// Some ranges in words. An end that is only where the search stopped is not given as a limit.
    fn in_words(&self, ranges: &[[f64; 2]]) -> String {
        let name = self.name();
        let words = |&[from, to]: &[f64; 2]| match (from > self.range[0], to < self.range[1]) {
            (true, true) => format!("{} ≤ {name} ≤ {}", rounded(from, 3), rounded(to, 3)),
            (true, false) => format!("{name} ≥ {}", rounded(from, 3)),
            (false, true) => format!("{name} ≤ {}", rounded(to, 3)),
            (false, false) => "the whole range".into(),
        };
        if ranges.is_empty() { "nothing".into() } else { ranges.iter().map(words).collect::<Vec<_>>().join(", or ") }
    }
}

impl fmt::Display for Limits {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [from, to] = self.range.map(short);
        writeln!(formatter, "{}, with {} from {from} to {to}", self.heading(), self.name())?;
        write!(formatter, "{:<12}{:<24}allows", "", "shadow's radius (GM/c²)")?;
        for own in &self.sources {
            for (sigmas, Band { radius: [least, most], allowed }) in [(1, &own.one_sigma), (2, &own.two_sigma)] {
                let [row, radii] = [format!("{}, {sigmas}σ", own.source), format!("{least:.2} to {most:.2}")];
                write!(formatter, "\n{row:<12}{radii:<24}{}", self.in_words(allowed))?;
            }
        }
        for (what, ranges) in [
            ("The critical curve is not dark inside, but its size is taken as the shadow's, for", &self.not_dark),
            ("There is no critical curve for", &self.without_shadow),
            ("The metric is refused for", &self.refused),
        ] {
            if !ranges.is_empty() {
                write!(formatter, "\n{what} {}.", self.in_words(ranges))?;
            }
        }
        self.sources.iter().try_for_each(|own| write!(formatter, "\n{}: {}", own.source, own.reference))
    }
}

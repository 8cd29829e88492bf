//! A spacetime as a paper gives it: ds² = −f dt² + dr²/g + R² dΩ², and a way to make it spin.
//!
//! In this folder r is the paper's own coordinate, and R the areal radius. Everywhere else r is the areal radius.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::columns::{Columns, Row};
use super::tail::Tail;
use crate::formula::{Formula, Jet};
use crate::spacetime::metric::Shell;
use crate::unit::rounded;
use crate::{Error, Result};

named_enum! {
    /// How a static metric is made to spin. Geodesics separate in both ways, which agree to first order in the spin.
    pub enum Rotation {
        /// Each sphere turns rigidly, at the rate ω.
        #[default]
        LenseThirring = "lense-thirring",
        /// Kerr's metric, with R² in place of r² and Δ = R²f + a².
        Kerr = "kerr",
    }
}

/// The names that every formula may use. The parameters follow them.
pub(crate) const OWN_NAMES: [&str; 4] = ["r", "R", "f", "J"];
const RADIUS: usize = 1;
const F: usize = 2;

/// All that decides a custom spacetime.
#[derive(Clone, PartialEq)]
pub(crate) struct Definition {
    pub spin: f64,
    pub parameters: BTreeMap<String, f64>,
    pub rotation: Rotation,
    pub f: String,
    pub g: String,
    pub areal_radius: String,
    pub omega: String,
    /// The R of a dark surface.
    pub surface: Option<f64>,
    /// A table, whose columns take the place of their formulas.
    pub table: Option<Arc<Columns>>,
}

/// A definition whose formulas have been read.
pub(super) struct Functions<'a> {
    pub definition: &'a Definition,
    /// The constant a: the spin in Kerr's rotation, and else 0.
    pub a: f64,
    f: Formula,
    g: Formula,
    areal_radius: Formula,
    omega: Formula,
    f_tail: Option<Tail>,
    g_tail: Option<Tail>,
    /// The value of each name that is a constant.
    values: Vec<Jet>,
}

/// The metric at one r, with derivatives in r.
#[derive(Clone, Copy)]
pub(super) struct Sample {
    pub r: f64,
    /// R.
    pub radius: Jet,
    /// 1/R.
    pub u: Jet,
    /// The paper's f.
    pub f: Jet,
    /// f + a²u², which is the f of a [`Shell`] and is 0 on a horizon.
    pub lapse: Jet,
    /// g/f.
    pub ratio: Jet,
    /// The function q by which the spin acts on a ray, in W = E + wq. It is ω, or u² in Kerr's rotation.
    pub turning: Jet,
}

impl<'a> Functions<'a> {
    pub fn new(definition: &'a Definition) -> Result<Self> {
        let Definition { parameters, spin, .. } = definition;
        let names: Vec<&str> = OWN_NAMES.into_iter().chain(parameters.keys().map(String::as_str)).collect();
        let read = |key: &str, text: &str| Formula::parse(text, &names).map_err(|error| error.within(key));
        let constants = [f64::NAN, f64::NAN, f64::NAN, *spin].into_iter().chain(parameters.values().copied());
        let mut functions = Self {
            definition,
            a: if definition.rotation == Rotation::Kerr { *spin } else { 0.0 },
            f: read("metric.f", &definition.f)?,
            g: read("metric.g", &definition.g)?,
            areal_radius: read("metric.areal_radius", &definition.areal_radius)?,
            omega: read("metric.omega", &definition.omega)?,
            f_tail: None,
            g_tail: None,
            values: constants.map(Jet::constant).collect(),
        };
        let Self { f, areal_radius, .. } = &functions;
        if f.uses(F) {
            return Err(Error::input("metric.f uses f, and so defines it by itself"));
        }
        if areal_radius.uses(RADIUS) || (areal_radius.uses(F) && f.uses(RADIUS)) {
            return Err(Error::input("metric.areal_radius depends on R, and so defines it by itself"));
        }
        if definition.table.is_none() {
            functions.f_tail = functions.tail_of(&functions.f);
            functions.g_tail = functions.tail_of(&functions.g);
        }
        Ok(functions)
    }

    fn tail_of(&self, formula: &Formula) -> Option<Tail> {
        Tail::of(|r| {
            let values = self.names_at(r, &Row::default());
            [formula.at(&values).value, formula.round_off(&values)]
        })
    }

    /// The value of each name at r, where a table has this `row`.
    fn names_at(&self, r: f64, row: &Row) -> Vec<Jet> {
        let mut values = self.values.clone();
        values[0] = Jet::variable(r);
        let f = row.f.or_else(|| self.f_tail.as_ref()?.at(values[0]));
        for name in if self.areal_radius.uses(F) { [F, RADIUS] } else { [RADIUS, F] } {
            let (given, formula) = if name == F { (f, &self.f) } else { (row.radius, &self.areal_radius) };
            values[name] = given.unwrap_or_else(|| formula.at(&values));
        }
        values
    }

    /// The metric at r. It may hold any NaN.
    pub fn at(&self, r: f64) -> Sample {
        /// Where f is smaller than this, g/f has lost too many digits.
        const SMALL_F: f64 = 1e-6;
        /// It is then taken from places this share of r to either side.
        const ASIDE: f64 = 1e-5;
        let mut sample = self.plainly_at(r);
        // In Kerr's rotation rays pass the ergosurface, on which g/f is 0/0.
        if sample.f.value.abs() < SMALL_F && sample.lapse.value > SMALL_F {
            let [inner, outer] = [-ASIDE, ASIDE].map(|share| self.plainly_at(r + share * r));
            if inner.f.value * outer.f.value < 0.0 && inner.ratio.value > 0.0 && outer.ratio.value > 0.0 {
                sample.ratio = (inner.ratio + outer.ratio) * 0.5;
            }
        }
        sample
    }

    fn plainly_at(&self, r: f64) -> Sample {
        let row = self.definition.table.as_ref().map_or_default(|table| table.at(r));
        let values = self.names_at(r, &row);
        let [radius, f] = [values[RADIUS], values[F]];
        let g = row.g.or_else(|| self.g_tail.as_ref()?.at(values[0])).unwrap_or_else(|| self.g.at(&values));
        let u = radius.recip();
        let turning = match self.definition.rotation {
            Rotation::Kerr => u.square(),
            Rotation::LenseThirring => {
                row.omega.map_or_else(|| self.omega.at(&values), |omega| omega * self.definition.spin)
            }
        };
        let ratio = if g == f { Jet::constant(1.0) } else { g / f };
        Sample { r, radius, u, f, lapse: f + (u * self.a).square(), ratio, turning }
    }

    /// The shell of a sample that lies at `depth`.
    pub fn shell(&self, sample: &Sample, depth: f64) -> Shell<f64> {
        let u = sample.u.value;
        let drag = match self.definition.rotation {
            Rotation::Kerr => self.a,
            Rotation::LenseThirring => sample.turning.value / (u * u),
        };
        Shell { depth, u, f: sample.lapse.value, weight: 1.0 + (self.a * u).powi(2), drag }
    }
}

impl Sample {
    /// −dy/dr, the depth in each unit of r.
    pub fn deepening(&self) -> f64 {
        self.u.value.powi(2) / self.ratio.value.sqrt()
    }

    /// (du/dy)² = (g/f)(dR/dr)², which is 1 far away and 0 at a throat.
    pub fn flaring(&self) -> f64 {
        self.ratio.value * self.radius.slope.powi(2)
    }

    /// −½ df/du, the mass that a circular orbit feels.
    pub fn mass(&self) -> f64 {
        -0.5 * self.f.slope / self.u.slope
    }

    /// (dq/du)/u², which is 6J in the mimic.
    pub fn shear(&self) -> f64 {
        self.turning.slope / (self.u.slope * self.u.value.powi(2))
    }

    /// Where it is, for a message: its R, and its r too if that differs.
    pub fn place(&self) -> String {
        let [radius, r] = [self.radius.value, self.r].map(|length| rounded(length, 5));
        match self.radius.value {
            _ if radius == r => format!("R = {radius}"),
            value if value.is_finite() => format!("R = {radius} (r = {r})"),
            _ => format!("r = {r}"),
        }
    }
}

//! All that is reported of a path, as text and as JSON.

use std::fmt;

use serde::Serialize;

use super::{Course, FallKind, Geodesic, Kind, Lapse, Periods, Root, State, Stop, Tensor};

/// The moments go up to this power of 1/r, which is the highest in X.
const HIGHEST_MOMENT: u8 = 6;
/// The columns that a line's label takes.
const LABEL_WIDTH: usize = 20;
/// The columns that a tensor's component takes: twelve digits with a sign, a point, an exponent and a space.
const COMPONENT_WIDTH: usize = 19;

/// A path's constants, roots, periods and ends. It prints as a table, with angles in degrees, and serialises as the
/// JSON of the `geodesic` command.
#[derive(Serialize)]
pub struct Report {
    spin: f64,
    kind: Kind,
    epsilon: f64,
    energy: f64,
    angular_momentum: f64,
    carter: f64,
    theta_star: f64,
    course: Course,
    /// The coefficients of r⁶X, from r⁰ up.
    polynomial: [f64; 7],
    roots: Vec<Root>,
    turning_points: Vec<f64>,
    periods: Option<Periods>,
    /// ∫ dr/(rⁿ√X) between the turning points, from n = 0.
    moments: Option<Vec<f64>>,
    closed_form: Option<ClosedForm>,
    crash: Option<Crash>,
    start: State,
    end: State,
    stop: Stop,
    #[serde(skip_serializing_if = "Option::is_none")]
    tensors: Option<Tensors>,
}

/// The results for C = 0.
#[derive(Serialize)]
struct ClosedForm {
    kind: FallKind,
    apex: Option<f64>,
    /// The direct fall from the first radius to r = 0.
    fall: Option<Lapse>,
}

/// When a plunge reaches r = 0.
#[derive(Serialize)]
struct Crash {
    lambda: f64,
    t: f64,
}

/// The tensors at the path's start.
#[derive(Serialize)]
struct Tensors {
    metric: Tensor,
    inverse_metric: Tensor,
    killing_tensor: Tensor,
    raised_killing_tensor: Tensor,
}

impl Report {
    /// The report of `path` as far as `end`, where `stop` ended it.
    pub fn new(path: &Geodesic, end: State, stop: Stop, with_tensors: bool) -> Self {
        let constants = path.constants();
        let start = path.start();
        let geometry = constants.geometry();
        let simple_roots = path.turning_points().into_iter().flatten().filter(|root| root.multiplicity == 1);
        Self {
            spin: geometry.spin(),
            kind: constants.kind(),
            epsilon: constants.kind().epsilon(),
            energy: constants.energy(),
            angular_momentum: constants.angular_momentum(),
            carter: constants.carter(),
            theta_star: constants.critical_angle(),
            course: path.course(),
            polynomial: constants.polynomial().map(without_negative_zero),
            roots: constants.roots(),
            turning_points: simple_roots.map(|root| root.radius).collect(),
            periods: path.periods(),
            moments: (0..=HIGHEST_MOMENT).map(|n| path.moment(n)).collect(),
            closed_form: constants.fall().map(|fall| ClosedForm {
                kind: fall.kind(),
                apex: fall.apex(),
                fall: fall.between(start.r, 0.0),
            }),
            crash: path.crash().map(|crash| Crash { lambda: crash.lambda, t: crash.t }),
            start,
            end,
            stop,
            tensors: with_tensors.then(|| Tensors {
                metric: geometry.metric(start.r, start.theta),
                inverse_metric: geometry.inverse_metric(start.r, start.theta),
                killing_tensor: geometry.killing_tensor(start.r, start.theta),
                raised_killing_tensor: geometry.raised_killing_tensor(start.theta),
            }),
        }
    }

    fn lines(&self) -> Vec<String> {
        let mut lines = self.overview_lines();
        lines.extend(self.periods.iter().flat_map(period_lines));
        if let Some(crash) = &self.crash {
            lines.push(line("crash at r = 0", equations(&[("λ", crash.lambda), ("t", crash.t)])));
        }
        lines.extend(self.start_and_end_lines());
        lines.extend(self.tensors.iter().flat_map(tensor_lines));
        lines
    }

    /// What kind of path it is, and where it can go.
    fn overview_lines(&self) -> Vec<String> {
        let Self { spin, kind, course, epsilon, energy, angular_momentum, carter, .. } = self;
        let family = self.closed_form.as_ref().map_or_default(|closed| format!(" ({})", closed.kind));
        vec![
            line("path", format!("{kind}, {course}{family}, at spin {spin}")),
            // The constants are printed in full, since an orbit near a multiple root needs every digit.
            line("constants", format!("ε = {epsilon}, E = {energy}, L = {angular_momentum}, C = {carter}")),
            line("θ", self.theta_range()),
            line("roots of X", list(self.roots.iter().map(root_text))),
            line("turning points", list(self.turning_points.iter().copied().map(number))),
        ]
    }

    fn theta_range(&self) -> String {
        let least = self.theta_star.to_degrees();
        if self.carter == 0.0 {
            "constant".into()
        } else if least == 90.0 {
            "90°, in the equator".into()
        } else {
            format!("{}° to {}°", number(least), number(180.0 - least))
        }
    }

    fn start_and_end_lines(&self) -> Vec<String> {
        let Self { start, end, .. } = self;
        let [t_dot, r_dot, theta_dot, phi_dot] = start.velocity;
        vec![
            line("start", position(start)),
            line("  per unit of λ", equations(&[("dt", t_dot), ("dr", r_dot), ("dθ", theta_dot), ("dφ", phi_dot)])),
            line("end", equations(&[("λ", end.lambda), ("t", end.t)])),
            line("", position(end)),
            line("", equations(&[("x", end.x), ("y", end.y), ("z", end.z)])),
        ]
    }
}

impl fmt::Display for Report {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.lines().join("\n"))
    }
}

fn period_lines(periods: &Periods) -> Vec<String> {
    let per_cycle = |angle: f64| format!("{}° a cycle", number(angle.to_degrees()));
    vec![
        line("radial period", equations(&[("λ", periods.affine), ("t", periods.time), ("phase", periods.phase)])),
        line("  of which", equations(&[("t rising", periods.time_up), ("t falling", periods.time_down)])),
        line("periastron advance", per_cycle(periods.periastron_advance)),
        line("nodal precession", per_cycle(periods.nodal_precession)),
    ]
}

/// Each tensor as four rows, with its name beside the first.
fn tensor_lines(tensors: &Tensors) -> Vec<String> {
    let mut lines = Vec::new();
    for (name, tensor) in [
        ("g_ab", tensors.metric),
        ("g^ab", tensors.inverse_metric),
        ("K_ab", tensors.killing_tensor),
        ("K^ab", tensors.raised_killing_tensor),
    ] {
        for (label, row) in [name, "", "", ""].into_iter().zip(tensor) {
            lines.push(line(label, row.map(|value| format!("{:>COMPONENT_WIDTH$}", number(value))).concat()));
        }
    }
    lines
}

fn line(label: &str, text: String) -> String {
    format!("{label:<LABEL_WIDTH$}{text}")
}

/// `value` to twelve significant digits, without trailing zeros. That is enough for a printed radius to be typed back.
fn number(value: f64) -> String {
    let rounded = crate::unit::to_digits(value, 12);
    format!("{:?}", without_negative_zero(rounded)).trim_end_matches(".0").replace("inf", "∞")
}

/// Turns −0, which would be printed with its sign, into 0.
fn without_negative_zero(value: f64) -> f64 {
    value + 0.0
}

fn root_text(root: &Root) -> String {
    match root.multiplicity {
        1 => number(root.radius),
        times => format!("{} (×{times})", number(root.radius)),
    }
}

/// The `items` with commas between them, or `none`.
fn list(items: impl Iterator<Item = String>) -> String {
    items.reduce(|list, item| list + ", " + &item).unwrap_or_else(|| "none".into())
}

/// Named values, as `λ = 1, t = 2`.
fn equations(values: &[(&str, f64)]) -> String {
    list(values.iter().map(|(name, value)| format!("{name} = {}", number(*value))))
}

fn position(state: &State) -> String {
    format!(
        "r = {}, θ = {}°, φ = {}°",
        number(state.r),
        number(state.theta.to_degrees()),
        number(state.phi.to_degrees())
    )
}

//! What `geodesic` prints.

use gullstrand::geodesic::{Course, FallKind, Geodesic, Kind, Lapse, Periods, Root, State, Stop, Tensor};
use serde::Serialize;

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

#[derive(Serialize)]
struct Crash {
    lambda: f64,
    t: f64,
}

#[derive(Serialize)]
struct Tensors {
    metric: Tensor,
    inverse_metric: Tensor,
    killing_tensor: Tensor,
    raised_killing_tensor: Tensor,
}

impl Report {
    pub fn new(path: &Geodesic, end: State, stop: Stop, tensors: bool) -> Self {
        let (constants, start) = (path.constants(), path.start());
        let geometry = constants.geometry();
        let simple = path.turning_points().into_iter().flatten().filter(|root| root.multiplicity == 1);
        Self {
            spin: geometry.spin(),
            kind: constants.kind(),
            epsilon: constants.kind().epsilon(),
            energy: constants.energy(),
            angular_momentum: constants.angular_momentum(),
            carter: constants.carter(),
            theta_star: constants.critical_angle(),
            course: path.course(),
            polynomial: constants.polynomial().map(|term| term + 0.0),
            roots: constants.roots(),
            turning_points: simple.map(|root| root.radius).collect(),
            periods: path.periods(),
            moments: (0..=6).map(|n| path.moment(n)).collect(),
            closed_form: (constants.fall()).map(|fall| ClosedForm {
                kind: fall.kind(),
                apex: fall.apex(),
                fall: fall.between(start.r, 0.0),
            }),
            crash: path.crash().map(|crash| Crash { lambda: crash.lambda, t: crash.t }),
            start,
            end,
            stop,
            tensors: tensors.then(|| Tensors {
                metric: geometry.metric(start.r, start.theta),
                inverse_metric: geometry.inverse_metric(start.r, start.theta),
                killing_tensor: geometry.killing_tensor(start.r, start.theta),
                raised_killing_tensor: geometry.raised_killing_tensor(start.theta),
            }),
        }
    }

    pub fn lines(&self) -> Vec<String> {
        let mut lines = Vec::new();
        let mut line = |name: &str, text: String| lines.push(format!("{name:<20}{text}"));
        let family = self.closed_form.as_ref().map(|closed| format!(" ({})", closed.kind)).unwrap_or_default();
        line("path", format!("{}, {}{family}, at spin {}", self.kind, self.course, self.spin));
        // In full, since an orbit near a multiple root needs every digit.
        let Self { epsilon, energy, angular_momentum: ell, carter, .. } = self;
        line("constants", format!("ε = {epsilon}, E = {energy}, L = {ell}, C = {carter}"));
        let least = self.theta_star.to_degrees();
        let band = match (*carter == 0.0, least == 90.0) {
            (true, _) => "constant".into(),
            (_, true) => "90°, in the equator".into(),
            _ => format!("{}° to {}°", number(least), number(180.0 - least)),
        };
        line("θ", band);
        let root = |root: &Root| match root.multiplicity {
            1 => number(root.radius),
            times => format!("{} (×{times})", number(root.radius)),
        };
        line("roots of X", list(self.roots.iter().map(root)));
        line("turning points", list(self.turning_points.iter().copied().map(number)));
        if let Some(periods) = &self.periods {
            let angle = |angle: f64| format!("{}° a cycle", number(angle.to_degrees()));
            line("radial period", named(&[("λ", periods.affine), ("t", periods.time), ("phase", periods.phase)]));
            line("  of which", named(&[("t rising", periods.time_up), ("t falling", periods.time_down)]));
            line("periastron advance", angle(periods.periastron_advance));
            line("nodal precession", angle(periods.nodal_precession));
        }
        if let Some(crash) = &self.crash {
            line("crash at r = 0", named(&[("λ", crash.lambda), ("t", crash.t)]));
        }
        let [t_dot, r_dot, theta_dot, phi_dot] = self.start.velocity;
        line("start", place(&self.start));
        line("  per unit of λ", named(&[("dt", t_dot), ("dr", r_dot), ("dθ", theta_dot), ("dφ", phi_dot)]));
        line("end", named(&[("λ", self.end.lambda), ("t", self.end.t)]));
        line("", place(&self.end));
        line("", named(&[("x", self.end.x), ("y", self.end.y), ("z", self.end.z)]));
        if let Some(tensors) = &self.tensors {
            let Tensors { metric, inverse_metric, killing_tensor, raised_killing_tensor } = tensors;
            let all = [metric, inverse_metric, killing_tensor, raised_killing_tensor];
            for (name, tensor) in ["g_ab", "g^ab", "K_ab", "K^ab"].into_iter().zip(all) {
                for (name, row) in [name, "", "", ""].into_iter().zip(tensor) {
                    line(name, row.map(|value| format!("{:>19}", number(value))).concat());
                }
            }
        }
        lines
    }
}

/// Twelve significant digits.
fn number(value: f64) -> String {
    let value: f64 = format!("{value:.11e}").parse().unwrap_or(value);
    format!("{:?}", value + 0.0).trim_end_matches(".0").replace("inf", "∞")
}

fn list(items: impl Iterator<Item = String>) -> String {
    items.reduce(|list, item| list + ", " + &item).unwrap_or_else(|| "none".into())
}

fn named(values: &[(&str, f64)]) -> String {
    list(values.iter().map(|(name, value)| format!("{name} = {}", number(*value))))
}

fn place(state: &State) -> String {
    format!(
        "r = {}, θ = {}°, φ = {}°",
        number(state.r),
        number(state.theta.to_degrees()),
        number(state.phi.to_degrees())
    )
}

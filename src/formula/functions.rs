//! The functions that a formula may call, each with its first two derivatives.

use std::f64::consts::{FRAC_2_SQRT_PI, LN_10};

use super::Jet;

/// What a function does with its arguments.
#[derive(Clone, Copy, Debug)]
pub(super) enum Function {
    /// It gives its value and its two derivatives at a number.
    OfOne(fn(f64) -> [f64; 3]),
    OfTwo(fn(Jet, Jet) -> Jet),
}

use Function::{OfOne, OfTwo};

pub(super) const FUNCTIONS: &[(&str, Function)] = &[
    ("sqrt", OfOne(|x| power_law(x, x.sqrt(), 0.5))),
    ("cbrt", OfOne(|x| power_law(x, x.cbrt(), 1.0 / 3.0))),
    ("exp", OfOne(|x| [x.exp(); 3])),
    ("log", OfOne(logarithm)),
    ("ln", OfOne(logarithm)),
    ("log10", OfOne(|x| logarithm(x).map(|part| part / LN_10))),
    ("sin", OfOne(|x| [x.sin(), x.cos(), -x.sin()])),
    ("cos", OfOne(|x| [x.cos(), -x.sin(), -x.cos()])),
    ("tan", OfOne(|x| [x.tan(), x.cos().powi(-2), 2.0 * x.tan() * x.cos().powi(-2)])),
    ("asin", OfOne(|x| inverse_of_root(x.asin(), 1.0 - x * x, -x))),
    ("acos", OfOne(|x| inverse_of_root(-x.acos(), 1.0 - x * x, -x).map(|part| -part))),
    ("atan", OfOne(|x| [x.atan(), (1.0 + x * x).recip(), -2.0 * x * (1.0 + x * x).powi(-2)])),
    ("sinh", OfOne(|x| [x.sinh(), x.cosh(), x.sinh()])),
    ("cosh", OfOne(|x| [x.cosh(), x.sinh(), x.cosh()])),
    ("tanh", OfOne(|x| [x.tanh(), x.cosh().powi(-2), -2.0 * x.tanh() * x.cosh().powi(-2)])),
    ("sech", OfOne(|x| [1.0, -x.tanh(), 2.0 * x.tanh().powi(2) - 1.0].map(|part| part / x.cosh()))),
    ("asinh", OfOne(|x| inverse_of_root(x.asinh(), x * x + 1.0, x))),
    ("acosh", OfOne(|x| inverse_of_root(x.acosh(), x * x - 1.0, x))),
    ("atanh", OfOne(|x| [x.atanh(), (1.0 - x * x).recip(), 2.0 * x * (1.0 - x * x).powi(-2)])),
    ("erf", OfOne(error_function)),
    ("abs", OfOne(|x| [x.abs(), x.signum(), 0.0])),
    ("pow", OfTwo(Jet::pow)),
    // A NaN in either argument must come through.
    ("min", OfTwo(|a, b| if a.value < b.value || a.value.is_nan() { a } else { b })),
    ("max", OfTwo(|a, b| if a.value > b.value || a.value.is_nan() { a } else { b })),
];

/// The function called `name`, in any letter case. `arcsin` and its like are also known.
pub(super) fn find(name: &str) -> Option<Function> {
    let name = name.to_lowercase();
    let name = name.strip_prefix("arc").map_or_else(|| name.clone(), |rest| format!("a{rest}"));
    FUNCTIONS.iter().find(|(known, _)| *known == name).map(|(_, function)| *function)
}

/// xⁿ, which is `value`.
fn power_law(x: f64, value: f64, n: f64) -> [f64; 3] {
    [value, n * value / x, n * (n - 1.0) * value / (x * x)]
}

fn logarithm(x: f64) -> [f64; 3] {
    [x.ln(), x.recip(), -x.powi(-2)]
}

/// A function with this `value` whose derivative is 1/√`square`. `half_slope` is half the derivative of that square.
fn inverse_of_root(value: f64, square: f64, half_slope: f64) -> [f64; 3] {
    [value, square.sqrt().recip(), -half_slope * square.powf(-1.5)]
}

fn error_function(x: f64) -> [f64; 3] {
    let slope = FRAC_2_SQRT_PI * (-x * x).exp();
    [libm::erf(x), slope, -2.0 * x * slope]
}

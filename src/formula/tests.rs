//! Holds formulas to arithmetic, and their derivatives to differences.

use super::functions::{FUNCTIONS, Function};
use super::*;

fn at(text: &str, x: f64) -> Jet {
    Formula::parse(text, &["x", "q"]).unwrap().at(&[Jet::variable(x), Jet::constant(0.0)])
}

#[test]
fn operators_bind_as_in_a_paper() {
    for (text, want) in [
        ("1 + 2*3 - 4/8", 6.5),
        ("-x^2", -9.0),
        ("2^x^2", 512.0),
        ("2**-x*4", 0.5),
        ("24/x/2", 4.0),
        ("1 − x·2", -5.0),
        ("1.5e+1 - .5 - 2E-1*5", 13.5),
        ("(-2)^3 - (1 - x)^2", -12.0),
        ("max(x, 4) + arccos(-1)/pi + sqrt(q)", 5.0),
    ] {
        assert!((at(text, 3.0).value - want).abs() < 1e-14 * want.abs(), "{text}");
    }
}

#[test]
fn derivatives_match_differences() {
    let call = |(name, function): &(&str, Function)| match function {
        Function::OfOne(_) if *name == "acosh" => "acosh(1 + x^2)".to_owned(),
        Function::OfOne(_) => format!("{name}(x^2)/(1 + x)"),
        Function::OfTwo(_) => format!("{name}(x^2, 1/x)"),
    };
    for text in FUNCTIONS.iter().map(call) {
        let h = 1e-4;
        let [before, here, after] = [0.7 - h, 0.7, 0.7 + h].map(|x| at(&text, x));
        assert!((here.slope - (after.value - before.value) / (2.0 * h)).abs() < 1e-6, "{text}");
        assert!((here.curvature - (after.value - 2.0 * here.value + before.value) / (h * h)).abs() < 1e-5, "{text}");
    }
}

#[test]
fn a_refusal_points_at_its_column() {
    for (text, start) in [
        ("1 - 2x", "column 6: `x` stands where the formula needs an operator; a product needs its *"),
        ("1 - (2/x", "column 9: the formula ends where it needs `)`"),
        ("1 - M/x", "column 5: the name `M` is unknown"),
        ("sqr(x)", "column 1: the function `sqr` is unknown; did you mean `sqrt`?"),
        ("x + 1.2.3", "column 5: `1.2.3` is not a finite number"),
        ("x; rm", "column 2: `;`"),
        ("", "column 1: the formula ends"),
        (&"(".repeat(500), "column 41: the formula is nested more than 40 deep"),
        (&"x+".repeat(1500), "a formula has at most 2000 letters"),
    ] {
        let message = Formula::parse(text, &["x"]).unwrap_err().to_string();
        assert!(message.starts_with(start), "{message}");
    }
}

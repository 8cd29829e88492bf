//! Arithmetic on polynomials of at most the sixth degree, such as r⁶X.

use std::array::from_fn;

pub(super) const DEGREE: usize = 6;

/// The coefficients of a polynomial p: the one at index n multiplies the nth power.
pub(super) type Sextic = [f64; DEGREE + 1];

/// p(x), by Horner's rule.
pub(super) fn evaluate(p: Sextic, x: f64) -> f64 {
    p.iter().rev().fold(0.0, |sum, coefficient| sum * x + coefficient)
}

/// The Taylor series of p about `centre`: the coefficients of p(centre + d) as a polynomial in d.
pub(super) fn shift(mut p: Sextic, centre: f64) -> Sextic {
    // Each pass is Horner's rule, and finishes one more coefficient.
    for finished in 0..DEGREE {
        for n in (finished..DEGREE).rev() {
            p[n] += centre * p[n + 1];
        }
    }
    p
}

/// The coefficient of the nth power in the product of `a` and `b`.
pub(super) fn product_term(a: Sextic, b: Sextic, n: usize) -> f64 {
    (0..=n).map(|k| a[k] * b[n - k]).sum()
}

/// p(x)/(x − root). The remainder is dropped.
pub(super) fn divide_out(mut p: Sextic, root: f64) -> Sextic {
    for n in (1..DEGREE).rev() {
        p[n] += root * p[n + 1];
    }
    from_fn(|n| if n < DEGREE { p[n + 1] } else { 0.0 })
}

/// p(x) (x − root), for a p of less than the sixth degree.
pub(super) fn multiply_in(p: Sextic, root: f64) -> Sextic {
    from_fn(|n| if n == 0 { 0.0 } else { p[n - 1] } - root * p[n])
}

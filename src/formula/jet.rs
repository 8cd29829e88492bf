//! Numbers that carry their first two derivatives, so that no derivative is typed or taken by differences.

use std::ops::{Add, Div, Mul, Neg, Sub};

/// A function's value at one point, with its first and second derivatives there.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Jet {
    pub value: f64,
    pub slope: f64,
    pub curvature: f64,
}

impl Jet {
    pub const fn constant(value: f64) -> Self {
        Self { value, slope: 0.0, curvature: 0.0 }
    }

    /// The variable that derivatives are taken in.
    pub const fn variable(value: f64) -> Self {
        Self { value, slope: 1.0, curvature: 0.0 }
    }

    fn is_constant(self) -> bool {
        self.slope == 0.0 && self.curvature == 0.0
    }

    /// A function of this, by the chain rule, from its value and its own two derivatives at `self.value`.
    pub fn chain(self, [value, first, second]: [f64; 3]) -> Self {
        // A constant has no slope even where the function's own is infinite, as in sqrt(q) at q = 0. The chain rule would
        // give ∞ × 0 there.
        if self.is_constant() {
            return Self::constant(value);
        }
        Self { value, slope: first * self.slope, curvature: second * self.slope * self.slope + first * self.curvature }
    }

    pub fn recip(self) -> Self {
        let inverse = self.value.recip();
        self.chain([inverse, -inverse * inverse, 2.0 * inverse.powi(3)])
    }

    pub fn square(self) -> Self {
        self * self
    }

    pub fn exp(self) -> Self {
        self.chain([self.value.exp(); 3])
    }

    pub fn ln(self) -> Self {
        self.chain([self.value.ln(), self.value.recip(), -self.value.powi(-2)])
    }

    pub fn pow(self, exponent: Self) -> Self {
        /// Whole powers up to this are taken by multiplying, which is quicker.
        const MOST_WHOLE: f64 = 64.0;
        if !exponent.is_constant() {
            return (exponent * self.ln()).exp();
        }
        let n = exponent.value;
        let is_whole = n.fract() == 0.0 && n.abs() <= MOST_WHOLE;
        let power = |n: f64| if is_whole { self.value.powi(n as i32) } else { self.value.powf(n) };
        // A factor of 0 must win over an infinite power, as in the second derivative of x¹ at x = 0.
        let term = |factor: f64, n: f64| if factor == 0.0 { 0.0 } else { factor * power(n) };
        self.chain([power(n), term(n, n - 1.0), term(n * (n - 1.0), n - 2.0)])
    }
}

impl From<f64> for Jet {
    fn from(value: f64) -> Self {
        Self::constant(value)
    }
}

impl Neg for Jet {
    type Output = Self;
    fn neg(self) -> Self {
        Self { value: -self.value, slope: -self.slope, curvature: -self.curvature }
    }
}

impl<T: Into<Self>> Add<T> for Jet {
    type Output = Self;
    fn add(self, other: T) -> Self {
        let other = other.into();
        Self {
            value: self.value + other.value,
            slope: self.slope + other.slope,
            curvature: self.curvature + other.curvature,
        }
    }
}

impl<T: Into<Self>> Sub<T> for Jet {
    type Output = Self;
    fn sub(self, other: T) -> Self {
        self + -other.into()
    }
}

impl<T: Into<Self>> Mul<T> for Jet {
    type Output = Self;
    fn mul(self, other: T) -> Self {
        let other = other.into();
        Self {
            value: self.value * other.value,
            slope: self.slope * other.value + self.value * other.slope,
            curvature: self.curvature * other.value + 2.0 * self.slope * other.slope + self.value * other.curvature,
        }
    }
}

impl<T: Into<Self>> Div<T> for Jet {
    type Output = Self;
    fn div(self, other: T) -> Self {
        let other = other.into();
        // Far away an exponential overflows, and what is divided by it is then simply 0.
        if other.value.is_infinite() && self.value.is_finite() {
            return Self::constant(0.0);
        }
        let value = self.value / other.value;
        let slope = (self.slope - value * other.slope) / other.value;
        let curvature = (self.curvature - 2.0 * slope * other.slope - value * other.curvature) / other.value;
        Self { value, slope, curvature }
    }
}

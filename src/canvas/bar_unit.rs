//! The unit of the numbers on a colour bar.

use crate::picture::ValueUnit;
use crate::scene::Quantity;

/// A unit times a power of ten, chosen so that a bar's numbers are short.
pub(crate) struct BarUnit {
    /// What values are multiplied by.
    pub factor: f64,
    /// The unit as it is written, which is empty if there is none.
    name: String,
}

impl BarUnit {
    /// `unit` times the power of a thousand that puts `peak` between 1 and 1000. A peak from 0.1 up needs none.
    pub fn new(unit: ValueUnit, peak: f64) -> Self {
        let unit = match unit {
            ValueUnit::JyPerPixel => "Jy/pixel",
            ValueUnit::Kelvin => "K",
            ValueUnit::GravitationalRadius => "GM/c²",
            ValueUnit::Degree => "deg",
            ValueUnit::None => "",
        };
        // An image that is all zeros has no power of its own.
        let is_plain = peak <= 0.0 || (0.1..1.0).contains(&peak);
        let power = if is_plain { 0 } else { 3 * (peak.log10() / 3.0).floor() as i32 };
        let raise = |letter: char| letter.to_digit(10).and_then(|digit| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(digit as usize));
        let exponent: String = power.to_string().chars().map(|letter| raise(letter).unwrap_or('⁻')).collect();
        let name = if power == 0 { unit.to_owned() } else { format!("10{exponent} {unit}").trim_end().to_owned() };
        Self { factor: 10f64.powi(-power), name }
    }

    /// The title of a bar that shows `what`.
    pub fn title(&self, what: &str) -> String {
        if self.name.is_empty() { what.into() } else { format!("{what} ({})", self.name) }
    }

    /// What a bar calls a quantity in some unit.
    pub fn name_of(quantity: Quantity, unit: ValueUnit) -> &'static str {
        match (quantity, unit) {
            (Quantity::Q, _) => "Stokes Q",
            (Quantity::U, _) => "Stokes U",
            (Quantity::V, _) => "Stokes V",
            (Quantity::Fraction, _) => "polarised fraction",
            (Quantity::OpticalDepth, _) => "optical depth",
            (Quantity::FaradayDepth, _) => "Faraday depth",
            (Quantity::Evpa, _) => "EVPA",
            (_, ValueUnit::JyPerPixel | ValueUnit::Kelvin) => "brightness",
            (Quantity::Redshift, _) => "redshift g",
            _ => quantity.name(),
        }
    }
}

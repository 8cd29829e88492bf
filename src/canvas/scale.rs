//! How values are spread along an axis, and which of them get a number.

use std::ops::Range;

use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};
use plotters::coord::types::RangedCoordf64;

use crate::picture::{ColorScale, Stretch};

/// The room that is left at each end of the data, as a share of their range.
const PADDING: f64 = 0.05;

/// The range from the least of the finite `values` to the greatest. With none it runs from +∞ to −∞.
pub(crate) fn bounds(values: impl IntoIterator<Item = f64>) -> Range<f64> {
    let finite = values.into_iter().filter(|value| value.is_finite());
    finite.fold(f64::INFINITY..f64::NEG_INFINITY, |range, value| range.start.min(value)..range.end.max(value))
}

/// A range that holds the finite `values` with a little room.
pub(crate) fn span(values: impl IntoIterator<Item = f64>) -> Range<f64> {
    let Scale { start, end, .. } = Scale::linear(bounds(values));
    let room = PADDING * (end - start);
    start - room..end + room
}

/// At `most` so many round values of a colour scale once they are multiplied by `factor`, each with its text.
pub(crate) fn round_values(colors: &ColorScale, factor: f64, most: usize) -> Vec<(f64, String)> {
    let scale = Scale::of_colors(colors, factor);
    scale.key_points(most).into_iter().map(|value| (value, scale.format_ext(&value))).collect()
}

/// The values along one axis, from its left or bottom end. They may rise or fall.
#[derive(Clone, Copy, Debug)]
pub(super) struct Scale {
    start: f64,
    end: f64,
    pub is_logarithmic: bool,
    /// If it is above 0, a logarithmic scale goes as asinh, and is linear up to this distance from its start.
    linear_within: f64,
}

impl Scale {
    /// A linear scale over `range`. One that is not finite becomes 0 to 1, and one without extent is widened, so that a
    /// single point or none can be plotted.
    pub fn linear(range: Range<f64>) -> Self {
        /// A range narrower than this share of its values has too few floats in it to place ticks on.
        const LEAST_RELATIVE_EXTENT: f64 = 1e-12;
        /// Dividing by an extent below this could overflow.
        const LEAST_EXTENT: f64 = 1e-300;
        /// A value below this counts as 0, since a share of it would still be too small an extent.
        const NEARLY_ZERO: f64 = 1e-290;

        let Range { start, end } = if (range.end - range.start).is_finite() { range } else { 0.0..1.0 };
        let room = if (end - start).abs() > LEAST_RELATIVE_EXTENT * start.abs() + LEAST_EXTENT {
            0.0
        } else if start.abs() < NEARLY_ZERO {
            1.0
        } else {
            PADDING * start.abs()
        };
        Self { start: start - room, end: end + room, is_logarithmic: false, linear_within: 0.0 }
    }

    /// The scale of a colour bar, with its values multiplied by `factor`. A gentle stretch is left to the bar's colours.
    pub fn of_colors(colors: &ColorScale, factor: f64) -> Self {
        /// An asinh with a softening above this spans too few decades to be numbered by them.
        const GENTLE: f64 = 0.05;
        let even = Self::linear(colors.min * factor..colors.max * factor);
        match colors.stretch {
            _ if colors.is_signed() => even,
            Stretch::Log => Self { is_logarithmic: true, ..even },
            Stretch::Asinh if colors.softening < GENTLE => {
                Self { is_logarithmic: true, linear_within: colors.softening * even.extent(), ..even }
            }
            Stretch::Linear | Stretch::Sqrt | Stretch::Asinh => even,
        }
    }

    /// The distance between the values at the two ends.
    pub fn extent(&self) -> f64 {
        (self.end - self.start).abs()
    }

    /// How far along the axis `value` lies: 0 at its start and 1 at its end.
    pub fn share(&self, value: f64) -> f64 {
        let stretched = |value: f64| match self.is_logarithmic {
            true if self.linear_within > 0.0 => ((value - self.start) / self.linear_within).asinh(),
            true => value.ln(),
            false => value,
        };
        (stretched(value) - stretched(self.start)) / (stretched(self.end) - stretched(self.start))
    }
}

/// This tells plotters where a value lies, and which values get ticks.
impl Ranged for Scale {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (from, to): (i32, i32)) -> i32 {
        from + (f64::from(to - from) * self.share(*value)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        let low = self.start.min(self.end);
        let high = self.start.max(self.end);
        let most = hint.max_num_points().max(1);
        if low == 0.0 && self.linear_within > 0.0 {
            return [0.0].into_iter().chain(decade_ticks(self.linear_within, high, most.max(2) - 1)).collect();
        }
        // Less than a decade may hold no power of ten, so it gets even ticks on any scale.
        let spans_a_decade = low > 0.0 && high >= 10.0 * low;
        if self.is_logarithmic && spans_a_decade { decade_ticks(low, high, most) } else { even_ticks(low, high, most) }
    }

    fn range(&self) -> Range<f64> {
        self.start..self.end
    }
}

/// At `most` so many round values from `low` to `high`, evenly spaced.
fn even_ticks(low: f64, high: f64, most: usize) -> Vec<f64> {
    // plotters' tolerances are absolute, and fail on a tiny range. So it is given one whose extent is from 1 to 10.
    let unit = 10f64.powf((high - low).log10().floor());
    let ticks = RangedCoordf64::from(low / unit..high / unit).key_points(most);
    ticks.into_iter().map(|tick| tick * unit).collect()
}

/// At `most` so many powers of ten from `low` to `high`, with their doubles and fivefolds if there is room.
fn decade_ticks(low: f64, high: f64, most: usize) -> Vec<f64> {
    const FINE: &[f64] = &[1.0, 2.0, 5.0];
    let has_room = FINE.len() as f64 * (high / low).log10() <= most as f64;
    let multiples = if has_room { FINE } else { &[1.0] };
    let exponents = low.log10().floor() as i32..=high.log10().ceil() as i32;
    let ticks = exponents.flat_map(|exponent| multiples.iter().map(move |multiple| multiple * 10f64.powi(exponent)));
    let ticks: Vec<f64> = ticks.filter(|tick| (low..=high).contains(tick)).collect();
    let stride = ticks.len().div_ceil(most).max(1);
    ticks.into_iter().step_by(stride).collect()
}

/// This tells plotters how to write the number at a tick.
impl ValueFormatter<f64> for Scale {
    fn format_ext(&self, &value: &f64) -> String {
        /// A tick is meant to be a round number, but comes from sums, as 0.30000000000000004 does. So the digits below this
        /// share of the axis are dropped.
        const RESOLUTION: f64 = 1e-4;
        /// Numbers of other sizes are shorter with an exponent.
        const PLAIN: Range<f64> = 1e-3..1e5;

        let resolution = RESOLUTION * if self.is_logarithmic { value.abs() } else { self.extent() };
        // These are the digits after the first. There are fewer than none if the whole value is noise about 0.
        let digits = (value.abs() / resolution).log10().floor();
        let rounded = (digits >= 0.0).then(|| crate::unit::to_digits(value, (digits as usize).saturating_add(1)));
        let text = match rounded {
            Some(rounded) if PLAIN.contains(&rounded.abs()) => rounded.to_string(),
            Some(rounded) => format!("{rounded:e}"),
            None => "0".into(),
        };
        text.replace('-', "−")
    }
}

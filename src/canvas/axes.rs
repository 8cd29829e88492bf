//! A plot's axes, with their names and its title, and colour bars.

use std::ops::Range;

use super::area::Area;
use super::marks::Figure;
use super::panel::Panel;
use super::scale::Scale;
use super::style::{INK, Text};
use super::ticks::{NumberedSides, overhangs, widest_number};
use crate::picture::{ColorScale, eight_bit};

const NAMES: Text = Text::new(INK).size(14.0);

/// The px from the top of the frame up to the middle of the title.
const TITLE_RISE: f64 = 15.0;
/// A title may be this many px wider than the frame, which keeps it clear of the next in a grid.
/// A longer one gets smaller letters.
const TITLE_OVERHANG: f64 = 4.0;
/// The px from the bottom of the frame down to the middle of the x axis's name, which clear the numbers.
const X_NAME_DROP: f64 = 35.0;
/// The px that the ticks and half of the y axis's name add to the width of its numbers.
const Y_NAME_GAP: f64 = 24.0;
/// The same for a colour bar's name.
const BAR_NAME_GAP: f64 = 22.0;
/// The middle of the y axis's name stays this many px from the figure's edge, so that it is never cut off.
const Y_NAME_LEAST_X: f64 = 9.0;

/// The room round a plot's frame, in px.
#[derive(Clone, Copy, Debug)]
struct Margins {
    left: f64,
    top: f64,
    right: f64,
    bottom: f64,
}

impl Margins {
    /// These hold the numbers and the names of both axes.
    const UNTITLED: Self = Self { left: 74.0, top: 14.0, right: 20.0, bottom: 52.0 };
    const TITLED: Self = Self { top: 34.0, ..Self::UNTITLED };
}

#[derive(Clone, Debug)]
struct Axis {
    name: String,
    scale: Scale,
    /// Whether the name and the numbers are shown.
    is_labelled: bool,
}

impl Axis {
    fn new(name: &str, range: Range<f64>) -> Self {
        Self { name: name.into(), scale: Scale::linear(range), is_labelled: true }
    }
}

/// What a plot's axes show.
#[derive(Clone, Debug)]
pub(crate) struct Axes {
    title: String,
    x: Axis,
    y: Axis,
    has_equal_units: bool,
    /// The margins, if they are not the usual ones.
    margins: Option<Margins>,
}

impl Axes {
    /// Linear axes over the ranges `x` and `y`, which may run backwards. Each name should end with its unit in brackets.
    pub fn new(x_name: &str, x: Range<f64>, y_name: &str, y: Range<f64>) -> Self {
        Self {
            title: String::new(),
            x: Axis::new(x_name, x),
            y: Axis::new(y_name, y),
            has_equal_units: false,
            margins: None,
        }
    }

    pub fn title(self, title: &str) -> Self {
        Self { title: title.into(), ..self }
    }

    /// Shrinks the plot until a unit is as long on both axes.
    pub fn equal(self) -> Self {
        Self { has_equal_units: true, ..self }
    }

    /// Sets the room around the plot's frame, in px, as panels that share axes need.
    pub fn margins(self, left: f64, top: f64, right: f64, bottom: f64) -> Self {
        Self { margins: Some(Margins { left, top, right, bottom }), ..self }
    }

    pub fn log_x(mut self) -> Self {
        self.x.scale.is_logarithmic = true;
        self
    }

    pub fn log_y(mut self) -> Self {
        self.y.scale.is_logarithmic = true;
        self
    }

    pub fn hide_x_labels(mut self) -> Self {
        self.x.is_labelled = false;
        self
    }

    pub fn hide_y_labels(mut self) -> Self {
        self.y.is_labelled = false;
        self
    }

    /// The px that must lie between two frames of this `width` side by side, to keep the last number below one clear of
    /// the first below the other.
    pub fn least_gap(&self, width: f64) -> f64 {
        /// Two numbers that are any closer read as one.
        const CLEARANCE: f64 = 8.0;
        let [left, right] = overhangs(self.x.scale, width);
        (left + right + CLEARANCE).ceil()
    }

    /// The inside of the frame, for a plot that takes up `area` with its labels.
    fn inside(&self, area: Area) -> Area {
        let usual = if self.title.is_empty() { Margins::UNTITLED } else { Margins::TITLED };
        let Margins { left, top, right, bottom } = self.margins.unwrap_or(usual);
        let inside = area.inset(left, top, right, bottom);
        if !self.has_equal_units {
            return inside.snapped();
        }
        let x_extent = self.x.scale.extent();
        let y_extent = self.y.scale.extent();
        let px_per_unit = (inside.width / x_extent).min(inside.height / y_extent);
        let spare_x = (inside.width - px_per_unit * x_extent) / 2.0;
        let spare_y = (inside.height - px_per_unit * y_extent) / 2.0;
        inside.inset(spare_x, spare_y, spare_x, spare_y).snapped()
    }
}

impl Figure {
    /// Draws axes, with their labels, within `area`, and gives the panel inside them.
    pub(crate) fn panel(&mut self, area: Area, axes: &Axes) -> Panel<'_> {
        let Axes { title, x, y, .. } = axes;
        let inside = axes.inside(area);
        self.frame(
            inside,
            x.scale,
            y.scale,
            NumberedSides { bottom: x.is_labelled, left: y.is_labelled, right: false },
        );

        let mut pixels = self.pixels();
        pixels.text(
            title,
            [inside.centre_x(), inside.top - TITLE_RISE],
            NAMES.fitting(title, inside.width + TITLE_OVERHANG),
        );
        if x.is_labelled {
            pixels.text(&x.name, [inside.centre_x(), inside.bottom() + X_NAME_DROP], NAMES);
        }
        if y.is_labelled {
            let name_x = (inside.left - widest_number(y.scale, inside.height) - Y_NAME_GAP).max(Y_NAME_LEAST_X);
            pixels.text(&y.name, [name_x, inside.centre_y()], NAMES.vertical());
        }
        Panel { figure: self, area: inside, x: x.scale, y: y.scale }
    }

    /// Fills `bar` with the colours of 0 to 1 from the bottom up, and numbers it with `range`. Its labels take about 70 px
    /// to the right.
    pub(crate) fn color_bar(&mut self, bar: Area, name: &str, range: Range<f64>, color: impl Fn(f64) -> [u8; 3]) {
        self.bar_on(Scale::linear(range), bar, name, color);
    }

    /// The same for a colour scale, whose values are multiplied by `factor`.
    pub(crate) fn bar_of_colors(&mut self, bar: Area, name: &str, colors: &ColorScale, factor: f64) {
        let scale = Scale::of_colors(colors, factor);
        self.bar_on(scale, bar, name, |place| match scale.is_logarithmic {
            true => eight_bit(colors.colormap.color(place)),
            // The bar is even in value, so its colours carry the stretch.
            false => eight_bit(colors.color(colors.min + place * (colors.max - colors.min))),
        });
    }

    fn bar_on(&mut self, scale: Scale, bar: Area, name: &str, color: impl Fn(f64) -> [u8; 3]) {
        /// More steps than this could not be told apart in 8 bits.
        const LEVELS: usize = 256;

        let bar = bar.snapped();
        let rgb: Vec<u8> = (0..LEVELS).rev().flat_map(|level| color(level as f64 / (LEVELS - 1) as f64)).collect();
        self.pixels().raster(1, LEVELS, rgb, bar.left..bar.right(), bar.bottom()..bar.top);

        self.frame(bar, Scale::linear(0.0..1.0), scale, NumberedSides { bottom: false, left: false, right: true });
        let name_x = bar.right() + widest_number(scale, bar.height) + BAR_NAME_GAP;
        self.pixels().text(name, [name_x, bar.centre_y()], NAMES.fitting(name, bar.height + 20.0).vertical());
    }
}

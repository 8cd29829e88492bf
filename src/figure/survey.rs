//! The contact sheet and the map of a sweep. All lengths are in px.

use std::ops::Range;

use crate::Picture;
use crate::canvas::{
    Area, Axes, Corner, Figure, GREY, INK, KERR, PALETTE, PGLT, Panel, Stroke, Text, WHITE, bounds, span,
};
use crate::picture::{Colormap, eight_bit};
use crate::spacetime::SpacetimeKind;

/// The longer side of a picture on a contact sheet.
const TILE_SIDE: f64 = 112.0;
/// The gap between two columns of pictures.
const TILE_GAP: f64 = 8.0;
/// The gap between a row's captions and the next row.
const ROW_GAP: f64 = 12.0;
/// The size of a caption's lettering, where it fits.
const CAPTION_SIZE: f64 = 10.0;
const CAPTION_LINE_HEIGHT: f64 = 13.0;
/// The strip along the top of a contact sheet that holds its title.
const TITLE_HEIGHT: f64 = 28.0;

const MAP_WIDTH: f64 = 720.0;
const MAP_HEIGHT: f64 = 520.0;
/// More curves than this are hard to tell apart, so the measure is then shown in colour.
const MAX_CURVES: usize = 5;
/// A χ² can span many decades, and its least values matter most. So a positive measure is shown by its logarithm if its
/// greatest value is more than this many times its least.
const LOGARITHMIC_RATIO: f64 = 30.0;

/// One picture of a contact sheet, of 8 bits a colour.
pub(crate) struct Tile {
    pub picture: Picture,
    /// The number of its point in the sweep.
    pub point: usize,
    /// One line for each key that varies.
    pub caption: Vec<String>,
}

/// The values of one axis of a sweep, as the user gave them.
pub(crate) struct Series {
    pub name: String,
    pub values: Vec<String>,
}

impl Tile {
    /// The width and the height at which the picture is shown.
    fn size(&self) -> [f64; 2] {
        let longer = self.picture.width().max(self.picture.height()) as f64;
        [self.picture.width(), self.picture.height()].map(|side| (TILE_SIDE * side as f64 / longer).ceil())
    }

    /// Draws the picture in the top left corner of `cell`, and its caption from `caption_drop` below that corner.
    fn draw(&self, sheet: &mut Panel, Area { left, top, .. }: Area, caption_drop: f64) {
        let [width, height] = self.size();
        let picture = &self.picture;
        sheet.raster(picture.width(), picture.height(), picture.bytes(), left..left + width, top + height..top);
        sheet.text(&self.point.to_string(), [left + 3.0, top + 3.0], Text::new(GREY).size(9.0).align(0.0, 0.0));
        for (line, text) in self.caption.iter().enumerate() {
            // A long line is set smaller, so that it does not run into the next picture's.
            let style = Text::new(INK).size(CAPTION_SIZE).align(0.0, 1.0);
            let shrink = (TILE_SIDE / style.width(text)).min(1.0);
            let baseline = top + caption_drop + CAPTION_LINE_HEIGHT * (line as f64 + 1.0);
            sheet.text(text, [left, baseline], style.size(CAPTION_SIZE * shrink));
        }
    }
}

/// A sheet of `tiles` in rows of `columns`, out of a sweep of so many `points`.
pub(crate) fn contact_sheet(tiles: &[Tile], columns: usize, points: usize) -> Figure {
    let tallest = tiles.iter().map(Tile::size).map(|[_, height]| height).fold(0.0, f64::max);
    let caption_lines = tiles.iter().map(|tile| tile.caption.len()).max().unwrap_or(0);
    let row_height = tallest + CAPTION_LINE_HEIGHT * caption_lines as f64 + ROW_GAP;
    let rows = tiles.len().div_ceil(columns);
    let mut figure =
        Figure::new(TILE_GAP + columns as f64 * (TILE_SIDE + TILE_GAP), TITLE_HEIGHT + rows as f64 * row_height);
    let cells = figure.area().inset(TILE_GAP, TITLE_HEIGHT, 0.0, 0.0).grid(columns, rows);

    let mut sheet = figure.pixels();
    let title = if tiles.len() < points { format!("{} of {points} points", tiles.len()) } else { "Every point".into() };
    sheet.text(&title, [TILE_GAP, TITLE_HEIGHT / 2.0], Text::new(INK).align(0.0, 0.5));
    for (tile, cell) in tiles.iter().zip(cells) {
        tile.draw(&mut sheet, cell, tallest);
    }
    figure
}

/// A [`Series`] laid along a plot's axis.
struct Placed {
    axis_name: String,
    /// Where each value lies on the axis.
    places: Vec<f64>,
}

impl Series {
    fn place(&self) -> Placed {
        self.place_by_number().unwrap_or_else(|| self.place_by_order())
    }

    /// Places each value at its number, if all are numbers in one unit.
    fn place_by_number(&self) -> Option<Placed> {
        // The unit is what follows the last digit. It is not interpreted, but only shown as the user wrote it.
        let after_digits = |value: &str| value.trim_end_matches(|letter: char| !letter.is_ascii_digit()).len();
        let first = self.values.first()?;
        let unit = first[after_digits(first)..].trim();
        let number = |value: &String| {
            let (number, rest) = value.split_at(after_digits(value));
            number.parse().ok().filter(|_| rest.trim() == unit)
        };
        let places = self.values.iter().map(number).collect::<Option<_>>()?;

        // The name may end with the key's usual unit in brackets, which the values' own unit replaces.
        let key = self.name.split(" (").next().unwrap_or_default();
        let axis_name = if unit.is_empty() { self.name.clone() } else { format!("{key} ({unit})") };
        Some(Placed { axis_name, places })
    }

    /// Places the values at 0, 1, 2 and so on, and lists them in the axis's name.
    fn place_by_order(&self) -> Placed {
        /// A list of this many bytes or more would not fit along the axis.
        const TOO_LONG: usize = 60;

        let entries: Vec<_> =
            self.values.iter().enumerate().map(|(place, value)| format!("{place}: {value}")).collect();
        let list = entries.join(", ");
        let axis_name = format!("{} ({})", self.name, if list.len() < TOO_LONG { &list } else { "in the order given" });
        Placed { axis_name, places: (0..self.values.len()).map(|place| place as f64).collect() }
    }
}

/// What a map shows over its axes.
struct Measure {
    name: String,
    /// One row for each value of y, and NaN where a point has no value.
    values: Vec<f64>,
}

impl Measure {
    /// The measure, or its logarithm if it spans a wide range.
    fn new(name: &str, values: &[f64]) -> Self {
        let Range { start: least, end: greatest } = bounds(values.iter().copied());
        if least > 0.0 && greatest > LOGARITHMIC_RATIO * least {
            Self { name: format!("log₁₀ {name}"), values: values.iter().map(|value| value.log10()).collect() }
        } else {
            Self { name: name.into(), values: values.to_vec() }
        }
    }
}

/// A measure along `x`: as one curve for each of a few values of `y`, or in colour for many. `values` has one row for
/// each value of `y`, and NaN where there is none. `x` has at least as many values as `y`.
pub(crate) fn survey_map(title: &str, x: &Series, y: Option<&Series>, measure: &str, values: &[f64]) -> Figure {
    let mut figure = Figure::new(MAP_WIDTH, MAP_HEIGHT);
    let measure = Measure::new(measure, values);
    match y {
        Some(y) if y.values.len() > MAX_CURVES => draw_colors(&mut figure, title, &x.place(), &y.place(), &measure),
        _ => draw_curves(&mut figure, title, &x.place(), y, &measure),
    }
    figure
}

/// Draws one curve along `x` for each value of `y`, or a single curve if there is no `y`.
fn draw_curves(figure: &mut Figure, title: &str, x: &Placed, y: Option<&Series>, measure: &Measure) {
    /// The room above the curves for each row of the legend, as a share of their height.
    const LEGEND_ROW: f64 = 0.07;
    /// A curve of more points than this gets small dots, which do not run together.
    const CROWDED: usize = 60;

    let mut y_range = span(measure.values.iter().copied());
    let legend_rows = y.map_or(0, |y| y.values.len());
    y_range.end += LEGEND_ROW * legend_rows as f64 * (y_range.end - y_range.start);
    let axes = Axes::new(&x.axis_name, span(x.places.iter().copied()), &measure.name, y_range).title(title);
    let mut panel = figure.panel(figure.area(), &axes);

    // The palette starts with the mimic's colour and then Kerr's. They are swapped if Kerr comes first.
    let [_, kerr] = SpacetimeKind::RIVALS;
    let mut colors = PALETTE;
    if y.is_some_and(|y| y.values[0].eq_ignore_ascii_case(kerr.name())) {
        colors[..2].copy_from_slice(&[KERR, PGLT]);
    }
    for (row, color) in measure.values.chunks(x.places.len()).zip(colors) {
        let mut points: Vec<_> = x.places.iter().zip(row).map(|(place, value)| [*place, *value]).collect();
        points.sort_by(|[a, _], [b, _]| a.total_cmp(b));
        panel.line(points.iter().copied(), Stroke::new(color).width(1.2));
        panel.dots(points, if x.places.len() > CROWDED { 1.2 } else { 3.0 }, color);
    }
    if let Some(y) = y {
        let labels: Vec<_> = y.values.iter().map(|value| format!("{} = {value}", y.name)).collect();
        let entries: Vec<_> = labels.iter().map(String::as_str).zip(colors.map(Stroke::new)).collect();
        panel.legend(&entries, Corner::TopRight);
    }
}

/// Draws the measure in colour over `x` and `y`, with a colour bar. A point without a finite value is left white.
fn draw_colors(figure: &mut Figure, title: &str, x: &Placed, y: &Placed, measure: &Measure) {
    /// The room on the right for the bar and its labels.
    const BAR_ROOM: f64 = 96.0;
    const BAR_GAP: f64 = 14.0;
    const BAR_WIDTH: f64 = 14.0;

    let Range { start: low, end: high } = bounds(measure.values.iter().copied());
    let color_of_share = |share: f64| eight_bit(Colormap::Viridis.color(share));
    let color_of_value = |value: f64| {
        // A measure that is the same everywhere gets the middle colour.
        let share = if high > low { (value - low) / (high - low) } else { 0.5 };
        if value.is_finite() { color_of_share(share) } else { WHITE.rgb }
    };

    let columns = Strips::new(&x.places);
    let rows = Strips::new(&y.places);
    let mut rgb = Vec::new();
    for y_index in rows.nearest.iter().rev() {
        for x_index in &columns.nearest {
            rgb.extend(color_of_value(measure.values[y_index * x.places.len() + x_index]));
        }
    }

    let axes = Axes::new(&x.axis_name, columns.range.clone(), &y.axis_name, rows.range.clone()).title(title);
    let mut panel = figure.panel(figure.area().inset(0.0, 0.0, BAR_ROOM, 0.0), &axes);
    panel.raster(Strips::COUNT, Strips::COUNT, rgb, columns.range, rows.range);
    let bar = Area { left: panel.area.right() + BAR_GAP, width: BAR_WIDTH, ..panel.area };
    figure.color_bar(bar, &measure.name, low..high, color_of_share);
}

/// A sweep's values may be uneven and in any order, but a raster's pixels are even. So an axis is cut into many thin
/// strips, and each shows the value that is nearest to it.
struct Strips {
    /// What the strips cover: all the places, and beyond each end half the way to its neighbour.
    range: Range<f64>,
    /// For each strip, the index of the nearest place.
    nearest: Vec<usize>,
}

impl Strips {
    /// With this many, a strip is narrower than a px.
    const COUNT: usize = 800;

    /// The strips for two or more `places`.
    fn new(places: &[f64]) -> Self {
        let mut sorted = places.to_vec();
        sorted.sort_by(f64::total_cmp);
        let last = sorted.len() - 1;
        let beyond = |end: f64, neighbour: f64| 1.5 * end - 0.5 * neighbour;
        let range = beyond(sorted[0], sorted[1])..beyond(sorted[last], sorted[last - 1]);

        let nearest_to = |strip: usize| {
            let middle = range.start + (range.end - range.start) * (strip as f64 + 0.5) / Self::COUNT as f64;
            let distance = |index: &usize| (places[*index] - middle).abs();
            (0..=last).min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(0)
        };
        let nearest = (0..Self::COUNT).map(nearest_to).collect();
        Self { range, nearest }
    }
}

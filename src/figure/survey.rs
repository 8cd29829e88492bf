//! The contact sheet and the map of a sweep.

use super::canvas::{Area, Axes, Corner, Figure, GREY, INK, KERR, PALETTE, PGLT, Stroke, Text, WHITE, span};
use crate::Picture;
use crate::picture::Colormap;

/// One picture of a contact sheet, of 8 bits a colour.
pub(crate) struct Tile {
    pub picture: Picture,
    pub point: usize,
    /// One line for each key that varies.
    pub caption: Vec<String>,
}

/// The values of one axis of a sweep, as the user gave them.
pub(crate) struct Series {
    pub name: String,
    pub values: Vec<String>,
}

/// `tiles` in rows of `columns`, out of a sweep of `points`.
pub(crate) fn contact_sheet(tiles: &[Tile], columns: usize, points: usize) -> Figure {
    const SIDE: f64 = 112.0;
    const GAP: f64 = 8.0;
    const LINE: f64 = 13.0;
    const HEAD: f64 = 28.0;
    let shape = |tile: &Tile| {
        let [width, height] = [tile.picture.width(), tile.picture.height()].map(|side| side as f64);
        [width, height].map(|side| (SIDE * side / width.max(height)).ceil())
    };
    let tallest = tiles.iter().map(|tile| shape(tile)[1]).fold(0.0, f64::max);
    let lines = tiles.iter().map(|tile| tile.caption.len()).max().unwrap_or(0) as f64;
    let rows = tiles.len().div_ceil(columns);
    let height = HEAD + rows as f64 * (tallest + LINE * lines + 1.5 * GAP);
    let mut figure = Figure::new(GAP + columns as f64 * (SIDE + GAP), height);
    let cells = figure.area().inset(GAP, HEAD, 0.0, 0.0).grid(columns, rows);
    let mut sheet = figure.pixels();
    let title = if tiles.len() < points { format!("{} of {points} points", tiles.len()) } else { "Every point".into() };
    sheet.text(&title, [GAP, HEAD / 2.0], Text::new(INK).align(0.0, 0.5));
    for (tile, Area { left, top, .. }) in tiles.iter().zip(cells) {
        let ([width, height], picture) = (shape(tile), &tile.picture);
        sheet.raster(picture.width(), picture.height(), picture.bytes(), left..left + width, top + height..top);
        sheet.text(&tile.point.to_string(), [left + 3.0, top + 3.0], Text::new(GREY).size(9.0).align(0.0, 0.0));
        for (line, text) in tile.caption.iter().enumerate() {
            let style = Text::new(INK).size(10.0).align(0.0, 1.0);
            let style = style.size(10.0 * (SIDE / style.width(text)).min(1.0));
            sheet.text(text, [left, top + tallest + LINE * (line as f64 + 1.0)], style);
        }
    }
    figure
}

impl Series {
    /// The places of the values along a plot's axis, and the axis's name. Values that are not all numbers in one unit
    /// are placed by their order.
    fn places(&self) -> (Vec<f64>, String) {
        let split = |value: &'_ str| {
            let number = value.trim_end_matches(|letter: char| !letter.is_ascii_digit());
            Some((number.parse::<f64>().ok()?, value[number.len()..].trim().to_owned()))
        };
        match self.values.iter().map(|value| split(value)).collect::<Option<Vec<_>>>() {
            Some(pairs) if pairs.iter().all(|pair| pair.1 == pairs[0].1) => {
                let (key, unit) = (self.name.split(" (").next().unwrap_or_default(), &pairs[0].1);
                let name = if unit.is_empty() { self.name.clone() } else { format!("{key} ({unit})") };
                (pairs.iter().map(|pair| pair.0).collect(), name)
            }
            _ => {
                let listed: Vec<_> =
                    self.values.iter().enumerate().map(|(place, value)| format!("{place}: {value}")).collect();
                let listed = Some(listed.join(", ")).filter(|listed| listed.len() < 60);
                let name = format!("{} ({})", self.name, listed.as_deref().unwrap_or("in the order given"));
                ((0..self.values.len()).map(|place| place as f64).collect(), name)
            }
        }
    }
}

/// A measure along `x`: as one curve for each of a few values of `y`, or in colour for many. `values` has one row for
/// each value of `y`, and NaN where there is none.
pub(crate) fn survey_map(title: &str, x: &Series, y: Option<&Series>, measure: &str, values: &[f64]) -> Figure {
    const CURVES: usize = 5;
    let mut figure = Figure::new(720.0, 520.0);
    let (across, x_name) = x.places();
    // A χ² can span many decades, and its least values matter most.
    let finite = || values.iter().copied().filter(|value| value.is_finite());
    let log =
        finite().all(|value| value > 0.0) && finite().fold(0.0, f64::max) > 30.0 * finite().fold(f64::MAX, f64::min);
    let measure = if log { format!("log₁₀ {measure}") } else { measure.into() };
    let values: Vec<f64> = values.iter().map(|&value| if log { value.log10() } else { value }).collect();

    let Some(y) = y.filter(|y| y.values.len() > CURVES) else {
        let mut range = span(values.iter().copied());
        range.end += y.map_or(0.0, |y| 0.07 * y.values.len() as f64 * (range.end - range.start));
        let mut panel = figure
            .panel(figure.area(), &Axes::new(&x_name, span(across.iter().copied()), &measure, range).title(title));
        let mut colors = PALETTE;
        if y.is_some_and(|y| y.values[0].eq_ignore_ascii_case("kerr")) {
            colors[..2].copy_from_slice(&[KERR, PGLT]);
        }
        for (row, color) in values.chunks(across.len()).zip(colors) {
            let mut points: Vec<_> = across.iter().zip(row).map(|(x, value)| [*x, *value]).collect();
            points.sort_by(|a, b| a[0].total_cmp(&b[0]));
            panel.line(points.iter().copied(), Stroke::new(color).width(1.2));
            panel.dots(points, if across.len() > 60 { 1.2 } else { 3.0 }, color);
        }
        if let Some(y) = y {
            let names: Vec<_> = y.values.iter().map(|value| format!("{} = {value}", y.name)).collect();
            let key: Vec<_> =
                names.iter().zip(colors).map(|(name, color)| (name.as_str(), Stroke::new(color))).collect();
            panel.legend(&key, Corner::TopRight);
        }
        return figure;
    };

    let (down, y_name) = y.places();
    let (low, high) =
        values.iter().fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), &value| (low.min(value), high.max(value)));
    let color = |share: f64| Colormap::Viridis.color(share).map(|code| (255.0 * code).round() as u8);
    let paint = |value: f64| {
        if value.is_nan() { WHITE.rgb } else { color(if high > low { (value - low) / (high - low) } else { 0.5 }) }
    };
    let ((x_range, columns), (y_range, rows)) = (nearest_cells(&across), nearest_cells(&down));
    let cells = rows.iter().rev().flat_map(|row| columns.iter().map(move |column| (row, column)));
    let rgb: Vec<u8> = cells.flat_map(|(row, column)| paint(values[row * across.len() + column])).collect();
    let axes = Axes::new(&x_name, x_range.clone(), &y_name, y_range.clone()).title(title);
    let mut panel = figure.panel(figure.area().inset(0.0, 0.0, 96.0, 0.0), &axes);
    panel.raster(columns.len(), rows.len(), rgb, x_range, y_range);
    let bar = Area { left: panel.area.right() + 14.0, width: 14.0, ..panel.area };
    figure.color_bar(bar, &measure, low..high, color);
    figure
}

/// The range that the cells about `places` cover, and which place is nearest to each of many even steps across it.
fn nearest_cells(places: &[f64]) -> (std::ops::Range<f64>, Vec<usize>) {
    const STEPS: usize = 800;
    let mut sorted = places.to_vec();
    sorted.sort_by(f64::total_cmp);
    let last = sorted.len() - 1;
    let range = 1.5 * sorted[0] - 0.5 * sorted[1]..1.5 * sorted[last] - 0.5 * sorted[last - 1];
    let nearest = |step: usize| {
        let at = range.start + (range.end - range.start) * (step as f64 + 0.5) / STEPS as f64;
        (0..=last).min_by(|a, b| (places[*a] - at).abs().total_cmp(&(places[*b] - at).abs())).unwrap_or(0)
    };
    let cells = (0..STEPS).map(nearest).collect();
    (range, cells)
}

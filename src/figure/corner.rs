//! The corner plot of a posterior: its parameters, alone and in pairs.
//!
//! The panels fill the lower left half of a square grid, in which each parameter has one row and one column. All lengths
//! are in px.

use std::ops::Range;

use crate::canvas::{Area, Axes, Color, Figure, GREY, INK, PALETTE, Panel, Stroke, Text, bounds};
use crate::eht::fit::{Constraint, Marginal, Posterior};

/// The side of a panel, in a plot of many parameters.
const PANEL_SIDE: f64 = 128.0;
/// The gap between two panels.
const GAP: f64 = 10.0;
/// The panels of a few parameters grow until the grid has this side.
const LEAST_GRID_SIDE: f64 = 480.0;

/// The room beside the grid for the numbers and names of the rows.
const LEFT_MARGIN: f64 = 76.0;
/// The room above the grid for the first parameter's heading.
const TOP_MARGIN: f64 = 46.0;
/// The room beside the grid for the last parameter's heading, which is longer than its panel.
const RIGHT_MARGIN: f64 = 84.0;
/// The room below the grid for the numbers and names of the columns.
const BOTTOM_MARGIN: f64 = 54.0;

/// The bins along each parameter. With more, the cells of a pair would hold too few draws to look smooth.
const BINS: usize = 20;
/// The top of a histogram's panel, in units of its tallest bar.
const HISTOGRAM_TOP: f64 = 1.1;
const DENSITY: Color = PALETTE[0];

/// One parameter, with its draws sorted into bins.
struct Binned<'a> {
    marginal: &'a Marginal,
    /// From the least draw to the greatest. With room beyond them, a pile against a bound would seem to fall off.
    range: Range<f64>,
    /// The bin of each draw.
    bins: Vec<usize>,
}

impl<'a> Binned<'a> {
    fn new(marginal: &'a Marginal) -> Self {
        let range = bounds(marginal.draws.iter().copied());
        let share = |draw: &f64| (draw - range.start) / (range.end - range.start);
        let bins = marginal.draws.iter().map(|draw| ((share(draw) * BINS as f64) as usize).min(BINS - 1)).collect();
        Self { marginal, range, bins }
    }

    /// The value at which a bin starts.
    fn edge(&self, bin: usize) -> f64 {
        self.range.start + (self.range.end - self.range.start) * bin as f64 / BINS as f64
    }
}

impl Figure {
    /// The corner plot: each parameter's histogram with its 68% interval, and below those the density of each pair.
    /// Where each day has its own gas, it shows what the days share, or else the first day.
    pub fn corner(posterior: &Posterior) -> Self {
        let day = posterior.marginals.first().and_then(|marginal| marginal.day);
        let parameters: Vec<Binned> =
            posterior.marginals.iter().filter(|marginal| marginal.day == day).map(Binned::new).collect();
        let count = parameters.len();
        let grid_side = (PANEL_SIDE + GAP).max(LEAST_GRID_SIDE / count as f64) * count as f64;
        let mut figure = Self::new(grid_side + (LEFT_MARGIN + RIGHT_MARGIN), grid_side + (TOP_MARGIN + BOTTOM_MARGIN));
        let cells = figure.area().inset(LEFT_MARGIN, TOP_MARGIN, RIGHT_MARGIN, BOTTOM_MARGIN).grid(count, count);

        for (row, y) in parameters.iter().enumerate() {
            for (column, x) in parameters[..=row].iter().enumerate() {
                let is_diagonal = row == column;
                let y_range = if is_diagonal { 0.0..HISTOGRAM_TOP } else { y.range.clone() };
                let mut axes = Axes::new(x.marginal.label, x.range.clone(), y.marginal.label, y_range).margins(
                    GAP / 2.0,
                    GAP / 2.0,
                    GAP / 2.0,
                    GAP / 2.0,
                );
                // Only the bottom row and the left column have room for labels, and a histogram's height needs none.
                if row + 1 < count {
                    axes = axes.hide_x_labels();
                }
                if column > 0 || is_diagonal {
                    axes = axes.hide_y_labels();
                }
                let mut panel = figure.panel(cells[row * count + column], &axes);
                if is_diagonal {
                    draw_histogram(&mut panel, x);
                    let inside = panel.area;
                    draw_heading(&mut figure, inside, x.marginal);
                } else {
                    draw_density(&mut panel, x, y);
                }
            }
        }

        let mut verdict = format!("R-hat ≤ {:.2}", posterior.r_hat());
        if posterior.log_likelihood.is_empty() {
            verdict += &format!("; the data's errors × {:.2}", posterior.error_scale);
        }
        let top_right = [figure.area().right() - 20.0, 18.0];
        figure.pixels().text(&verdict, top_right, Text::new(INK).align(1.0, 0.5));
        figure
    }
}

/// Draws a parameter's histogram, with a dashed line at each end of its interval.
fn draw_histogram(panel: &mut Panel, parameter: &Binned) {
    let mut outline = vec![[parameter.range.start, 0.0]];
    for (bin, height) in relative_counts(parameter.bins.iter().copied(), BINS).into_iter().enumerate() {
        outline.extend([[parameter.edge(bin), height], [parameter.edge(bin + 1), height]]);
    }
    outline.push([parameter.range.end, 0.0]);
    panel.polygon(outline, DENSITY.faded(0.6));
    for end in parameter.marginal.interval {
        panel.line([[end, 0.0], [end, HISTOGRAM_TOP]], Stroke::new(INK).width(1.0).dashed());
    }
}

/// Writes a parameter's value over its histogram, and over that a warning if the data do not constrain it.
fn draw_heading(figure: &mut Figure, histogram: Area, marginal: &Marginal) {
    const VALUE_RISE: f64 = 11.0;
    const WARNING_RISE: f64 = 26.0;

    let mut write = |text: &str, rise: f64, color: Color| {
        let style = Text::new(color).size(12.0).align(0.0, 0.5);
        figure.pixels().text(text, [histogram.left + 2.0, histogram.top - rise], style);
    };
    write(&format!("{}: {}", marginal.label, marginal.summary().replace('-', "−")), VALUE_RISE, INK);
    if marginal.constraint != Constraint::Constrained {
        write(marginal.constraint.name(), WARNING_RISE, GREY);
    }
}

/// Shades the joint density of two parameters, from white to the full colour.
fn draw_density(panel: &mut Panel, x: &Binned, y: &Binned) {
    // A raster's rows run from the top down, and the bins of y from the bottom up.
    let cells = x.bins.iter().zip(&y.bins).map(|(x_bin, y_bin)| (BINS - 1 - y_bin) * BINS + x_bin);
    // The square root keeps the thin tails visible.
    let shade = |density: f64| DENSITY.rgb.map(|full| (255.0 - density.sqrt() * f64::from(255 - full)) as u8);
    let rgb: Vec<u8> = relative_counts(cells, BINS * BINS).into_iter().flat_map(shade).collect();
    panel.raster(BINS, BINS, rgb, x.range.clone(), y.range.clone());

    // The raster fills the panel to its very edge, so the edge is drawn again over it.
    let Range { start: left, end: right } = x.range;
    let Range { start: bottom, end: top } = y.range;
    panel.outline([[left, bottom], [right, bottom], [right, top], [left, top]], Stroke::new(INK).width(1.5));
}

/// How often each number below `length` occurs in `bins`, as a share of the commonest's count.
fn relative_counts(bins: impl Iterator<Item = usize>, length: usize) -> Vec<f64> {
    let mut counts = vec![0.0; length];
    for bin in bins {
        counts[bin] += 1.0;
    }
    let most = counts.iter().copied().fold(1.0, f64::max);
    counts.into_iter().map(|count| count / most).collect()
}

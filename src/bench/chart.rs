//! The benchmark's chart: a row for each workload, with a bar in it for each device. Lengths are in px.

use std::ops::Range;

use super::results::{Device, MILLION, Results, Spread};
use crate::canvas::{Axes, Color, INK, PALETTE, Panel, Stroke, Text};
use crate::figure::Figure;

const WIDTH: f64 = 760.0;
/// The room on the left for the workloads' names.
const NAME_WIDTH: f64 = 110.0;
/// The height of the title and of the rate's axis together.
const AXES_HEIGHT: f64 = 90.0;
/// The height of a row without its bars.
const ROW_PADDING: f64 = 14.0;
/// The height that each bar adds to a row.
const BAR_HEIGHT: f64 = 15.0;
/// The height of the legend without its rows.
const LEGEND_PADDING: f64 = 12.0;
const LEGEND_ROW_HEIGHT: f64 = 20.0;

impl Results {
    /// Bars of each device's rate on each workload, on a logarithmic scale.
    pub fn chart(&self) -> Figure {
        let workloads = self.workloads();
        let rows = workloads.len().max(1) as f64;
        let row_height = ROW_PADDING + BAR_HEIGHT * self.devices.len() as f64;
        let legend_height = LEGEND_ROW_HEIGHT * self.devices.len() as f64 + LEGEND_PADDING;
        let mut figure = Figure::new(WIDTH, legend_height + AXES_HEIGHT + rows * row_height);
        let plot = figure.area().inset(0.0, 0.0, 0.0, legend_height);

        // y counts the rows from the top down.
        let rates = self.rate_range(&workloads);
        let axes = Axes::new("kernel rate (million rays per second)", rates.clone(), "", rows..0.0)
            .title(&format!("{}, workloads version {}", self.program, self.workload_version))
            .margins(NAME_WIDTH, 34.0, 20.0, 52.0)
            .log_x()
            .hide_y_labels();
        let mut panel = figure.panel(plot, &axes);
        for (row, workload) in workloads.iter().enumerate() {
            self.draw_bars(&mut panel, row, workload, rates.start);
        }

        // The names lie outside the panel, which would clip them, so they are written on the whole page.
        let row_starts: Vec<_> = (0..workloads.len()).map(|row| panel.place([rates.start, row as f64 + 0.5])).collect();
        let mut page = figure.pixels();
        for (workload, [x, y]) in workloads.iter().zip(row_starts) {
            page.text(workload, [x - 8.0, y], Text::new(INK).align(1.0, 0.5));
        }
        self.draw_legend(&mut page, plot.bottom());
        figure
    }

    /// The range of the rate's axis, in millions of rays a second. It starts at a power of ten.
    fn rate_range(&self, workloads: &[&str]) -> Range<f64> {
        /// The axis starts at least this factor below the slowest rate, so that its bar can be seen.
        const ROOM_BELOW: f64 = 1.5;
        /// It ends this factor above the fastest, which leaves room for that bar's label.
        const ROOM_ABOVE: f64 = 2.5;
        /// The slowest rate is taken as at most this, so that a chart without any rate still has an axis.
        const SLOWEST_AT_MOST: f64 = 1e3;
        /// The fastest is taken as at least this many times the axis's start, so that the axis spans a decade.
        const LEAST_RATIO: f64 = 4.0;

        let rates =
            self.devices.iter().flat_map(|device| workloads.iter().filter_map(|workload| shown_rate(device, workload)));
        let medians: Vec<f64> = rates.map(|rate| rate.median).collect();
        let slowest = medians.iter().copied().fold(SLOWEST_AT_MOST, f64::min);
        let start = 10f64.powf((slowest / ROOM_BELOW).log10().floor());
        start..ROOM_ABOVE * medians.into_iter().fold(LEAST_RATIO * start, f64::max)
    }

    /// Draws each device's bar for one workload, from the rate `start` at which the axis begins.
    fn draw_bars(&self, panel: &mut Panel, row: usize, workload: &str, start: f64) {
        /// The share of a row that is left clear above its bars, and again below them.
        const ROW_MARGIN: f64 = 0.12;
        /// The share of a bar's slot that is left clear above it, and again below it.
        const BAR_MARGIN: f64 = 0.05;

        let y_of_slot =
            |slot: f64| row as f64 + ROW_MARGIN + (1.0 - 2.0 * ROW_MARGIN) * slot / self.devices.len() as f64;
        for (index, device) in self.devices.iter().enumerate() {
            let top = y_of_slot(index as f64 + BAR_MARGIN);
            let bottom = y_of_slot(index as f64 + (1.0 - BAR_MARGIN));
            let rate = shown_rate(device, workload);
            let end = rate.map_or(start, |rate| rate.median);
            let label = rate.map_or(" no score".into(), |rate| format!(" {:.1} ± {:.1}", rate.median, rate.spread));
            panel.polygon([[start, top], [end, top], [end, bottom], [start, bottom]], device_color(index));
            panel.text(&label, [end, 0.5 * (top + bottom)], Text::new(INK).size(11.0).align(0.0, 0.5));
        }
    }

    /// Lists the devices with their colours from `top` down. Their names are too long for a legend within the panel.
    fn draw_legend(&self, page: &mut Panel, top: f64) {
        const SAMPLE_LENGTH: f64 = 18.0;
        const LABEL_INDENT: f64 = 30.0;
        const LABEL_SIZE: f64 = 12.0;

        for (index, device) in self.devices.iter().enumerate() {
            let y = top + LEGEND_ROW_HEIGHT * (index as f64 + 0.5);
            page.line([[NAME_WIDTH, y], [NAME_WIDTH + SAMPLE_LENGTH, y]], Stroke::new(device_color(index)).width(9.0));
            let score = |name: &str, score: Option<f64>| score.map(|score| format!(", {name} {:.1}", score / MILLION));
            let scores: String =
                [score("score", device.score), score("whole jobs", device.job_score)].into_iter().flatten().collect();
            let label = device.label() + &scores;
            // A long label is set smaller, so that it stays on the page.
            let style = Text::new(INK).size(LABEL_SIZE).align(0.0, 0.5);
            let shrink = ((WIDTH - NAME_WIDTH - 2.0 * LABEL_INDENT) / style.width(&label)).min(1.0);
            page.text(&label, [NAME_WIDTH + LABEL_INDENT, y], style.size(LABEL_SIZE * shrink));
        }
    }
}

/// A device's rate in millions of rays a second, if it has one that a logarithmic axis can show.
fn shown_rate(device: &Device, workload: &str) -> Option<Spread> {
    let rate = device.rate(workload).filter(|rate| rate.median > 0.0)?;
    Some(Spread { median: rate.median / MILLION, spread: rate.spread / MILLION })
}

fn device_color(index: usize) -> Color {
    PALETTE[index % PALETTE.len()]
}

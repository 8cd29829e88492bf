//! The benchmark's chart.

use super::Results;
use crate::figure::Figure;
use crate::figure::canvas::{Axes, INK, PALETTE, Stroke, Text};

impl Results {
    /// Bars of each device's rate on each workload, on a logarithmic scale.
    pub fn chart(&self) -> Figure {
        let (workloads, devices) = (self.workloads(), self.devices.len());
        let rate = |device: usize, workload: &str| self.devices[device].rate(workload).filter(|rate| rate.median > 0.0);
        let rates = || workloads.iter().flat_map(|workload| (0..devices).filter_map(|device| rate(device, workload)));
        let least = 10f64.powf((rates().map(|rate| rate.median).fold(1e9, f64::min) / 1.5e6).log10().floor());
        let most = 2.5 * rates().map(|rate| rate.median / 1e6).fold(4.0 * least, f64::max);

        let (rows, key) = (workloads.len().max(1) as f64, 20.0 * devices as f64 + 12.0);
        let mut figure = Figure::new(760.0, key + 90.0 + rows * (14.0 + 15.0 * devices as f64));
        let axes =
            Axes::new("kernel rate (million rays per second)", least..most, "", rows..0.0).log_x().hide_y_labels();
        let title = format!("{}, workloads version {}", self.program, self.workload_version);
        let mut panel =
            figure.panel(figure.area().inset(0.0, 0.0, 0.0, key), &axes.title(&title).margins(110.0, 34.0, 20.0, 52.0));
        let mut names = Vec::new();
        for (row, workload) in workloads.iter().enumerate() {
            names.push((*workload, panel.place([least, row as f64 + 0.5])));
            for device in 0..devices {
                let [top, bottom] =
                    [0.05, 0.95].map(|side| row as f64 + 0.12 + 0.76 * (device as f64 + side) / devices as f64);
                let (label, end) = match rate(device, workload) {
                    Some(rate) => (format!(" {:.1} ± {:.1}", rate.median / 1e6, rate.spread / 1e6), rate.median / 1e6),
                    None => (" no score".into(), least),
                };
                panel.polygon(
                    [[least, top], [end, top], [end, bottom], [least, bottom]],
                    PALETTE[device % PALETTE.len()],
                );
                panel.text(&label, [end, 0.5 * (top + bottom)], Text::new(INK).size(11.0).align(0.0, 0.5));
            }
        }
        let (left, top) = (110.0, figure.area().bottom() - key + 10.0);
        let mut page = figure.pixels();
        for (name, [x, y]) in names {
            page.text(name, [x - 8.0, y], Text::new(INK).align(1.0, 0.5));
        }
        for (index, device) in self.devices.iter().enumerate() {
            let y = top + 20.0 * index as f64;
            page.line([[left, y], [left + 18.0, y]], Stroke::new(PALETTE[index % PALETTE.len()]).width(9.0));
            page.text(&device.label(), [left + 30.0, y], Text::new(INK).align(0.0, 0.5));
        }
        figure
    }
}

//! A posterior's parameters, alone and in pairs.

use std::ops::Range;

use super::canvas::{Axes, Figure, GREY, INK, PALETTE, Stroke, Text};
use crate::eht::fit::{Constraint, Marginal, Posterior};

/// The side of a panel, and the gap between two, in px.
const SIDE: f64 = 128.0;
const GAP: f64 = 10.0;
const BINS: usize = 20;

impl Figure {
    /// The corner plot: each parameter's histogram with its 68% interval, and below those the density of each pair.
    pub fn corner(posterior: &Posterior) -> Self {
        let (marginals, count) = (&posterior.marginals, posterior.marginals.len());
        let side = (SIDE + GAP).max(480.0 / count as f64) * count as f64;
        let mut figure = Self::new(side + 160.0, side + 100.0);
        let cells = figure.area().inset(76.0, 46.0, 84.0, 54.0).grid(count, count);
        let ranges: Vec<_> = marginals.iter().map(extent).collect();
        let bins: Vec<Vec<usize>> =
            marginals.iter().zip(&ranges).map(|(marginal, range)| binned(marginal, range)).collect();

        for (row, column) in (0..count).flat_map(|row| (0..=row).map(move |column| (row, column))) {
            let (across, diagonal) = (ranges[column].clone(), row == column);
            let up = if diagonal { 0.0..1.1 } else { ranges[row].clone() };
            let mut axes = Axes::new(marginals[column].label, across.clone(), marginals[row].label, up.clone());
            axes = axes.margins(GAP / 2.0, GAP / 2.0, GAP / 2.0, GAP / 2.0);
            axes = if row + 1 < count { axes.hide_x_labels() } else { axes };
            axes = if column > 0 || diagonal { axes.hide_y_labels() } else { axes };
            let mut panel = figure.panel(cells[row * count + column], &axes);
            if !diagonal {
                let pairs = bins[column].iter().zip(&bins[row]).map(|(x, y)| (BINS - 1 - y) * BINS + x);
                let shade =
                    |share: f64| PALETTE[0].rgb.map(|full| (255.0 - share.sqrt() * f64::from(255 - full)) as u8);
                let rgb: Vec<u8> = shares(pairs, BINS * BINS).into_iter().flat_map(shade).collect();
                panel.raster(BINS, BINS, rgb, across.clone(), up.clone());
                let frame =
                    [[across.start, up.start], [across.end, up.start], [across.end, up.end], [across.start, up.end]];
                panel.line(frame.into_iter().cycle().take(5), Stroke::new(INK).width(1.5));
                continue;
            }
            let edge = |bin: usize| across.start + (across.end - across.start) * bin as f64 / BINS as f64;
            let heights = shares(bins[row].iter().copied(), BINS).into_iter().enumerate();
            let steps = heights.flat_map(|(bin, height)| [[edge(bin), height], [edge(bin + 1), height]]);
            panel.polygon(
                [[across.start, 0.0]].into_iter().chain(steps).chain([[across.end, 0.0]]),
                PALETTE[0].faded(0.6),
            );
            for end in marginals[row].interval {
                panel.line([[end, 0.0], [end, 1.1]], Stroke::new(INK).width(1.0).dashed());
            }
            let inside = panel.area;
            let marginal = &marginals[row];
            let mut write = |text: &str, rise: f64, color| {
                let style = Text::new(color).size(12.0).align(0.0, 0.5);
                figure.pixels().text(text, [inside.left + 2.0, inside.top - rise], style);
            };
            write(&format!("{}: {}", marginal.label, marginal.summary()), 11.0, INK);
            if marginal.constraint != Constraint::Constrained {
                write(marginal.constraint.name(), 26.0, GREY);
            }
        }
        let verdict = format!("R̂ ≤ {:.2}; the data's errors × {:.2}", posterior.r_hat(), posterior.error_scale);
        figure.pixels().text(&verdict, [side + 140.0, 18.0], Text::new(INK).align(1.0, 0.5));
        figure
    }
}

/// From the least draw to the greatest. With room beyond them, a pile against a bound would seem to fall off.
fn extent(marginal: &Marginal) -> Range<f64> {
    let draws = || marginal.draws.iter().copied();
    draws().fold(f64::INFINITY, f64::min)..draws().fold(f64::NEG_INFINITY, f64::max)
}

/// The bin of each draw.
fn binned(marginal: &Marginal, range: &Range<f64>) -> Vec<usize> {
    let bin = |draw: &f64| (((draw - range.start) / (range.end - range.start) * BINS as f64) as usize).min(BINS - 1);
    marginal.draws.iter().map(bin).collect()
}

/// The count in each of `length` bins, over the largest.
fn shares(bins: impl Iterator<Item = usize>, length: usize) -> Vec<f64> {
    let mut counts = vec![0.0; length];
    bins.for_each(|bin| counts[bin] += 1.0);
    let most = counts.iter().copied().fold(1.0, f64::max);
    counts.into_iter().map(|count| count / most).collect()
}

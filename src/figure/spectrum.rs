//! The figure of a spectrum.

use crate::canvas::{Axes, Corner, Figure, GREY, KERR, PGLT, Stroke, bounds, span};

/// The size of each panel with its margins.
const WIDTH: f64 = 430.0;
const HEIGHT: f64 = 380.0;
const DOT_RADIUS: f64 = 2.4;
/// A logarithmic axis reaches this factor beyond its values.
const ROOM: f64 = 1.2;
/// The flux's axis spans at most this ratio. Beyond its peak a thermal spectrum falls without end.
const FLUX_RANGE: f64 = 1e5;
const FREQUENCY: &str = "frequency (GHz)";

impl Figure {
    /// `fluxes` are frequencies with their fluxes. Each of `polarised` is a frequency with the net fraction, the circular
    /// fraction and the electric vector's angle. Both are in the order of their frequencies.
    pub(crate) fn spectrum(fluxes: &[[f64; 2]], polarised: &[[f64; 4]]) -> Self {
        let panels = if polarised.is_empty() { 1 } else { 3 };
        let mut figure = Self::new(panels as f64 * WIDTH, HEIGHT);
        let cells = figure.area().grid(panels, 1);
        let frequencies = bounds(fluxes.iter().map(|[frequency, _]| *frequency));
        let frequencies = frequencies.start / ROOM..frequencies.end * ROOM;
        let axes = |name: &str, range| Axes::new(FREQUENCY, frequencies.clone(), name, range).log_x();

        let lit: Vec<_> = fluxes.iter().copied().filter(|[_, flux]| *flux > 0.0).collect();
        let levels = if lit.is_empty() { 1.0..1.0 } else { bounds(lit.iter().map(|[_, flux]| *flux)) };
        let levels = levels.start.max(levels.end / FLUX_RANGE) / ROOM..levels.end * ROOM;
        let mut panel = figure.panel(cells[0], &axes("flux (Jy)", levels).log_y().title("Spectrum"));
        panel.line(lit.iter().copied(), Stroke::new(PGLT));
        panel.dots(lit, DOT_RADIUS, PGLT);
        let [_, fractions, angles] = cells[..] else { return figure };

        let column = |place: usize| polarised.iter().map(move |row| [row[0], row[place]]);
        let range = span(column(1).chain(column(2)).map(|[_, fraction]| fraction).chain([0.0]));
        // The room above the curves is the legend's.
        let range = range.start..range.end + 0.25 * (range.end - range.start);
        let mut panel = figure.panel(fractions, &axes("polarised fraction", range).title("Polarisation"));
        panel.line([[frequencies.start, 0.0], [frequencies.end, 0.0]], Stroke::new(GREY.faded(0.4)).width(0.8));
        for (place, color) in [(1, PGLT), (2, KERR)] {
            panel.line(column(place), Stroke::new(color));
            panel.dots(column(place), DOT_RADIUS, color);
        }
        panel.legend(&[("linear", Stroke::new(PGLT)), ("circular", Stroke::new(KERR))], Corner::TopRight);

        // Faraday rotation may turn the angle many times between two frequencies, so no line joins them.
        figure.panel(angles, &axes("EVPA (deg)", -95.0..95.0).title("Electric vector")).dots(
            column(3),
            DOT_RADIUS,
            PGLT,
        );
        figure
    }
}

//! A shadow's radius against a parameter, over the sizes that the EHT has measured.

use crate::canvas::{Axes, Corner, Figure, INK, KERR, PGLT, Stroke, Text, legend_width, span};

/// What one source's panel shows. Each pair is for 1σ and 2σ.
pub(crate) struct Measured<'a> {
    pub source: &'a str,
    /// The least and the greatest radius of its shadow.
    pub radii: [[f64; 2]; 2],
    /// The ranges of the parameter that give those.
    pub allowed: [&'a [[f64; 2]]; 2],
}

impl Figure {
    /// A panel for each source, in which `curve` gives the radius over the `range` of the parameter with this `name`.
    pub(crate) fn limits(title: &str, name: &str, range: [f64; 2], curve: &[[f64; 2]], sources: &[Measured]) -> Self {
        const PANEL: [f64; 2] = [440.0, 380.0];
        const TITLE_HEIGHT: f64 = 30.0;
        const BAND_OPACITY: f64 = 0.18;
        let [from, to] = range;
        let line = Stroke::new(PGLT).width(2.2);
        // The inner band lies over the outer, and so looks darker.
        let swatch = |layers: f64| Stroke::new(KERR.faded(layers * BAND_OPACITY)).width(10.0);
        let limit = Stroke::new(INK).width(1.0);
        let entries = [
            ("this metric", line),
            ("measured, 1σ", swatch(1.8)),
            ("measured, 2σ", swatch(1.0)),
            ("limit, 1σ", limit),
            ("limit, 2σ", limit.dashed()),
        ];
        let width = PANEL[0] * sources.len() as f64;
        let mut figure = Self::new(width + legend_width(&entries), PANEL[1] + TITLE_HEIGHT);
        let (above, below) = figure.area().split_top(TITLE_HEIGHT);
        figure.pixels().text(
            title,
            [0.5 * width, above.centre_y() + 4.0],
            Text::new(INK).size(15.0).fitting(title, width),
        );
        let (panels, beside) = below.split_left(width);

        let found = curve.iter().map(|[_, radius]| *radius).filter(|radius| radius.is_finite());
        let radii = span(sources.iter().flat_map(|own| own.radii[1]).chain(found));
        for (area, own) in panels.grid(sources.len(), 1).into_iter().zip(sources) {
            let axes = Axes::new(name, from..to, "Radius of the shadow (GM/c²)", radii.clone()).title(own.source);
            let mut panel = figure.panel(area, &axes);
            for [least, most] in own.radii {
                panel.polygon([[from, least], [to, least], [to, most], [from, most]], KERR.faded(BAND_OPACITY));
            }
            for (allowed, stroke) in own.allowed.iter().zip([limit, limit.dashed()]) {
                for &end in allowed.as_flattened().iter().filter(|end| from < **end && **end < to) {
                    panel.line([[end, radii.start], [end, radii.end]], stroke);
                }
            }
            for stretch in curve.split(|[_, radius]| radius.is_nan()) {
                panel.line(stretch.iter().copied(), line);
            }
        }
        let mut key = figure.pixels();
        key.area = beside.inset(0.0, 26.0, 0.0, 0.0);
        key.legend(&entries, Corner::TopRight);
        figure
    }
}

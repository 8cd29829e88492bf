//! The base of every figure: a list of marks that is written as PNG, SVG or PDF.
//!
//! A figure's code asks for a [`Panel`] with [`Axes`], and draws in it in the units of its data. The panel turns that into
//! marks, whose lengths are in px from the figure's top left corner. A px is SVG's unit, and a PNG has several pixels to
//! one. All formats are made from the same marks, so they look alike.

mod area;
mod axes;
mod bar_unit;
mod marks;
mod panel;
mod pdf;
mod png;
mod scale;
mod style;
mod svg;
mod ticks;

use std::io::Write;
use std::path::Path;

pub(crate) use area::Area;
pub(crate) use axes::Axes;
pub(crate) use bar_unit::BarUnit;
pub use marks::Figure;
pub(crate) use panel::{Corner, Panel, ellipse, legend_width};
pub(crate) use scale::{bounds, round_values, span};
pub(crate) use style::{Color, GREY, INK, KERR, PALETTE, PGLT, Stroke, Text, WHITE};

use crate::file::Output;
use crate::{Error, Result, file};

impl Figure {
    /// The formats that [`save`](Self::save) writes.
    pub const EXTENSIONS: &[&str] = &["png", "svg", "pdf"];

    /// Writes the figure, whole or not at all, in the format that the extension of `path` names.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        self.written(path.as_ref())?.commit()
    }

    /// The same, as an output that has yet to be committed.
    pub(crate) fn written(&self, path: &Path) -> Result<Output> {
        let extension = file::check_output(path, Self::EXTENSIONS)?;
        let mut output = Output::create(path)?;
        let written = match extension {
            "svg" => self.to_svg().and_then(|svg| output.write_all(svg.as_bytes())),
            "pdf" => self.to_pdf().and_then(|pdf| output.write_all(&pdf)),
            _ => self.write_png(&mut output),
        };
        written.map(|()| output).map_err(|error| Error::write(path, error))
    }
}

#[cfg(test)]
mod tests {
    use super::marks::Mark;
    use super::*;

    #[test]
    fn text_stays_text_in_svg() {
        let mut figure = Figure::new(100.0, 100.0);
        figure.pixels().text("<b>&\u{1}", [50.0, 50.0], Text::new(INK));
        assert!(figure.to_svg().unwrap().contains(">&lt;b&gt;&amp; </text>"));
    }

    #[test]
    fn a_panel_clips_and_keeps_a_raster_upright() {
        let mut figure = Figure::overlay(40.0, 40.0);
        let axes = Axes::new("", 0.0..1.0, "", 0.0..1.0).margins(10.0, 10.0, 10.0, 10.0);
        let mut panel = figure.panel(figure.area(), &axes.hide_x_labels().hide_y_labels());
        panel.raster(1, 2, [255, 0, 0, 0, 0, 255], -1.0..2.0, 0.0..1.0);
        let mut rgb = vec![7; 40 * 40 * 3];
        figure.paint_over(&mut rgb, 8, 1.0);
        let at = |x: usize, y: usize| &rgb[3 * (40 * y + x)..][..3];
        assert_eq!([at(20, 14), at(20, 26), at(4, 14)], [[255, 0, 0], [0, 0, 255], [7, 7, 7]]);
    }

    #[test]
    fn any_range_can_be_plotted() {
        for range in [0.0..0.0, 3.0..3.0, 1.0..1.0 + 1e-15, f64::NAN..1.0, 1e-200..2e-200, 1e300..-1e300, span([])] {
            let mut figure = Figure::new(300.0, 300.0);
            figure.panel(figure.area(), &Axes::new("x", range.clone(), "y", range.clone()));
            let texts =
                figure.layers.iter().flat_map(|layer| &layer.marks).filter(|mark| matches!(mark, Mark::Text { .. }));
            // Two of the texts are the axes' names.
            let numbers = texts.count() - 2;
            assert!(numbers >= 2, "{range:?} has {numbers} numbers");
        }
    }
}

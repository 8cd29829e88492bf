//! The base of every figure: a list of marks that is written as PNG or as SVG.
//!
//! Lengths are in px from the top left corner. plotters lays out the axes; see [`axes`].

mod axes;
mod panel;
mod png;
mod style;
mod svg;

use std::io::Write;
use std::path::Path;

pub(crate) use axes::{Axes, span};
pub(crate) use panel::{Corner, Panel, ellipse};
pub(crate) use style::{Color, GREY, INK, KERR, PALETTE, PGLT, Stroke, Text, WHITE};

use crate::{Result, file};

/// A finished plot.
#[derive(Clone, Debug)]
pub struct Figure {
    width: f64,
    height: f64,
    /// Each mark, from the back to the front, with the area that it is clipped to.
    marks: Vec<(Mark, Area)>,
}

#[derive(Clone, Debug)]
enum Mark {
    Line(Vec<[f64; 2]>, Stroke),
    Polygon(Vec<[f64; 2]>, Color),
    Dot([f64; 2], f64, Color),
    /// Text, and the point that it is aligned on.
    Text(String, [f64; 2], Text),
    /// RGB pixels from the top row down, stretched over an area.
    Raster {
        width: usize,
        height: usize,
        rgb: Vec<u8>,
        area: Area,
    },
}

impl Figure {
    /// The formats that [`save`](Self::save) writes.
    pub const EXTENSIONS: &[&str] = &["png", "svg"];

    /// Writes the figure, whole or not at all, in the format that the extension of `path` names.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        match file::check_output(path, Self::EXTENSIONS)? {
            "svg" => file::write(path, |output| output.write_all(self.to_svg()?.as_bytes())),
            _ => file::write(path, |output| self.write_png(output)),
        }
    }

    /// An empty white figure.
    pub(crate) fn new(width: f64, height: f64) -> Self {
        let mut figure = Self::overlay(width, height);
        let corners = figure.area().corners();
        figure.pixels().polygon(corners, WHITE);
        figure
    }

    /// An empty clear figure, for [`paint_over`](Self::paint_over).
    pub(crate) fn overlay(width: f64, height: f64) -> Self {
        Self { width, height, marks: Vec::new() }
    }

    /// The whole figure.
    pub(crate) fn area(&self) -> Area {
        Area { left: 0.0, top: 0.0, width: self.width, height: self.height }
    }
}

/// A rectangle of a figure.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Area {
    pub left: f64,
    pub top: f64,
    pub width: f64,
    pub height: f64,
}

impl Area {
    pub fn right(self) -> f64 {
        self.left + self.width
    }

    pub fn bottom(self) -> f64 {
        self.top + self.height
    }

    /// Equal cells, row by row from the top left.
    pub fn grid(self, columns: usize, rows: usize) -> Vec<Self> {
        let (width, height) = (self.width / columns as f64, self.height / rows as f64);
        let cell = |index: usize| Self {
            left: self.left + (index % columns) as f64 * width,
            top: self.top + (index / columns) as f64 * height,
            width,
            height,
        };
        (0..columns * rows).map(cell).collect()
    }

    /// What is left inside these margins.
    pub fn inset(self, left: f64, top: f64, right: f64, bottom: f64) -> Self {
        let (width, height) = (self.width - left - right, self.height - top - bottom);
        Self { left: self.left + left, top: self.top + top, width, height }
    }

    /// The leftmost `width`, and the rest.
    pub fn split_left(self, width: f64) -> (Self, Self) {
        (Self { width, ..self }, self.inset(width, 0.0, 0.0, 0.0))
    }

    /// The topmost `height`, and the rest.
    pub fn split_top(self, height: f64) -> (Self, Self) {
        (Self { height, ..self }, self.inset(0.0, height, 0.0, 0.0))
    }

    /// The corners, clockwise from the top left.
    pub fn corners(self) -> [[f64; 2]; 4] {
        [[self.left, self.top], [self.right(), self.top], [self.right(), self.bottom()], [self.left, self.bottom()]]
    }
}

#[cfg(test)]
mod tests {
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
            let numbers = figure.marks.iter().filter(|(mark, _)| matches!(mark, Mark::Text(..))).count() - 2;
            assert!(numbers >= 2, "{range:?} has {numbers} numbers");
        }
    }
}

//! A figure, and the marks that it is made of.

use super::area::Area;
use super::style::{Color, Stroke, Text, WHITE};

/// A finished plot.
#[derive(Clone, Debug)]
pub struct Figure {
    pub(super) width: f64,
    pub(super) height: f64,
    /// The layers, from the back to the front.
    pub(super) layers: Vec<Layer>,
}

/// A run of marks, from the back to the front, of which only what lies within `clip` is shown.
#[derive(Clone, Debug)]
pub(super) struct Layer {
    pub clip: Area,
    pub marks: Vec<Mark>,
}

/// One thing that is drawn. A point is `[x, y]`, in px from the figure's top left corner.
#[derive(Clone, Debug)]
pub(super) enum Mark {
    Line { points: Vec<[f64; 2]>, stroke: Stroke },
    Polygon { points: Vec<[f64; 2]>, color: Color },
    Dot { centre: [f64; 2], radius: f64, color: Color },
    Text { text: String, at: [f64; 2], style: Text },
    Raster(Raster),
}

/// A picture that is stretched over an `area`.
#[derive(Clone, Debug)]
pub(super) struct Raster {
    pub columns: u32,
    pub rows: u32,
    /// The red, green and blue of each pixel, from the top row down.
    pub rgb: Vec<u8>,
    pub area: Area,
}

impl Figure {
    /// An empty white figure.
    pub(crate) fn new(width: f64, height: f64) -> Self {
        let mut figure = Self::overlay(width, height);
        let whole = figure.area();
        figure.add(Mark::Polygon { points: whole.corners().into(), color: WHITE }, whole);
        figure
    }

    /// An empty clear figure, for [`paint_over`](Self::paint_over).
    pub(crate) fn overlay(width: f64, height: f64) -> Self {
        Self { width, height, layers: Vec::new() }
    }

    /// The whole figure.
    pub(crate) fn area(&self) -> Area {
        Area { left: 0.0, top: 0.0, width: self.width, height: self.height }
    }

    /// Puts `mark` in front of all the others, clipped to `clip`.
    pub(super) fn add(&mut self, mark: Mark, clip: Area) {
        match self.layers.last_mut() {
            Some(layer) if layer.clip == clip => layer.marks.push(mark),
            _ => self.layers.push(Layer { clip, marks: vec![mark] }),
        }
    }
}

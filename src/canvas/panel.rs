//! Drawing in a plot's own coordinates.

use std::f64::consts::TAU;
use std::ops::Range;

use super::area::Area;
use super::marks::{Figure, Mark, Raster};
use super::scale::Scale;
use super::style::{Color, GREY, INK, Stroke, Text, WHITE, legible};

/// The rasteriser drops a whole line if one of its points is absurdly far away. So a point is drawn at most this many
/// panels' lengths away, from where a line to it looks the same.
const FARTHEST: f64 = 1e3;

/// The px between a panel's edge, its legend's edge, a sample and its label.
const GAP: f64 = 8.0;
const SAMPLE_LENGTH: f64 = 24.0;
const LABEL: Text = Text::new(INK).align(0.0, 0.5);

/// The inside of a plot. What falls outside is clipped, and points that are not finite are left out.
pub(crate) struct Panel<'a> {
    pub(super) figure: &'a mut Figure,
    /// Where the inside lies in the figure.
    pub area: Area,
    pub(super) x: Scale,
    pub(super) y: Scale,
}

/// Where a legend goes.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Corner {
    TopRight,
    BottomRight,
}

impl Figure {
    /// The whole figure as a panel whose coordinates are px, with y downwards.
    pub(crate) fn pixels(&mut self) -> Panel<'_> {
        let area = self.area();
        Panel { figure: self, area, x: Scale::linear(0.0..area.width), y: Scale::linear(area.height..0.0) }
    }
}

impl Panel<'_> {
    /// Where a point lies in the figure.
    pub fn place(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        let bounded = |share: f64| if share.is_finite() { share.clamp(-FARTHEST, FARTHEST) } else { f64::NAN };
        let Area { left, width, height, .. } = self.area;
        [left + width * bounded(self.x.share(x)), self.area.bottom() - height * bounded(self.y.share(y))]
    }

    fn add(&mut self, mark: Mark) {
        self.figure.add(mark, self.area);
    }

    fn place_all(&self, points: impl IntoIterator<Item = [f64; 2]>) -> Vec<[f64; 2]> {
        points.into_iter().map(|point| self.place(point)).collect()
    }

    /// A line through `points`, broken where one is not finite.
    pub fn line(&mut self, points: impl IntoIterator<Item = [f64; 2]>, stroke: Stroke) {
        for piece in self.place_all(points).split(|point| !is_finite(point)).filter(|piece| piece.len() > 1) {
            self.add(Mark::Line { points: piece.to_vec(), stroke });
        }
    }

    /// A closed line through four corners.
    pub fn outline(&mut self, corners: [[f64; 2]; 4], stroke: Stroke) {
        self.line(corners.into_iter().chain([corners[0]]), stroke);
    }

    /// A filled shape.
    pub fn polygon(&mut self, points: impl IntoIterator<Item = [f64; 2]>, color: Color) {
        let points = self.place_all(points).into_iter().filter(is_finite).collect();
        self.add(Mark::Polygon { points, color });
    }

    /// Discs of `radius` px.
    pub fn dots(&mut self, points: impl IntoIterator<Item = [f64; 2]>, radius: f64, color: Color) {
        for centre in self.place_all(points).into_iter().filter(is_finite) {
            self.add(Mark::Dot { centre, radius, color });
        }
    }

    /// A triangle with its tip at a point, and its base `drop` px below that.
    pub fn arrowhead(&mut self, tip: [f64; 2], drop: f64, color: Color) {
        let [x, y] = self.place(tip);
        let points = vec![[x, y], [x - 0.6 * drop, y + drop], [x + 0.6 * drop, y + drop]];
        self.add(Mark::Polygon { points, color });
    }

    /// A bar from y − σ to y + σ.
    pub fn error_bar(&mut self, [x, y]: [f64; 2], sigma: f64, color: Color) {
        // A logarithmic axis has no place for a negative end, so such a bar runs off the bottom.
        let low = if self.y.is_logarithmic { (y - sigma).max(f64::MIN_POSITIVE) } else { y - sigma };
        self.line([[x, low], [x, y + sigma]], Stroke::new(color).width(0.8));
    }

    /// One line of text.
    pub fn text(&mut self, text: &str, at: [f64; 2], style: Text) {
        let at = self.place(at);
        if is_finite(&at) && !text.is_empty() {
            self.add(Mark::Text { text: legible(text), at, style });
        }
    }

    /// RGB pixels, top row first, from the left to the right edge in `x` and from the bottom to the top edge in `y`.
    pub fn raster(&mut self, columns: usize, rows: usize, rgb: impl Into<Vec<u8>>, x: Range<f64>, y: Range<f64>) {
        let [left, top] = self.place([x.start, y.end]);
        let [right, bottom] = self.place([x.end, y.start]);
        let area = Area { left, top, width: right - left, height: bottom - top };
        self.add(Mark::Raster(Raster { columns: columns as u32, rows: rows as u32, rgb: rgb.into(), area }));
    }

    /// A key to the lines, with a label and a sample of each. [`Stroke::dots`] gives the sample for a set of dots.
    pub fn legend(&mut self, entries: &[(&str, Stroke)], corner: Corner) {
        const ROW_HEIGHT: f64 = 18.0;
        const DOT_RADIUS: f64 = 3.5;
        /// Data behind the legend show faintly through it.
        const BACKGROUND: Color = WHITE.faded(0.88);
        const BORDER: Stroke = Stroke::new(GREY.faded(0.5)).width(0.8);

        let width = legend_width(entries) - GAP;
        let height = ROW_HEIGHT * entries.len() as f64 + GAP;
        // The legend's top left corner may lie anywhere in this area.
        let room = self.area.inset(GAP, GAP, GAP + width, GAP + height);
        let left = room.right();
        let top = match corner {
            Corner::TopRight => room.top,
            Corner::BottomRight => room.bottom(),
        };

        let corners = Area { left, top, width, height }.corners();
        let mut pixels = self.figure.pixels();
        pixels.polygon(corners, BACKGROUND);
        pixels.outline(corners, BORDER);
        for (row, (label, stroke)) in entries.iter().enumerate() {
            let x = left + GAP;
            let y = top + GAP / 2.0 + ROW_HEIGHT * (row as f64 + 0.5);
            if stroke.is_dots() {
                pixels.dots([[x + SAMPLE_LENGTH / 2.0, y]], DOT_RADIUS, stroke.color);
            } else {
                pixels.line([[x, y], [x + SAMPLE_LENGTH, y]], *stroke);
            }
            pixels.text(label, [x + SAMPLE_LENGTH + GAP, y], LABEL);
        }
    }
}

/// The width of a [legend](Panel::legend), with the gap that it keeps to its right.
pub(crate) fn legend_width(entries: &[(&str, Stroke)]) -> f64 {
    (entries.iter().map(|(label, _)| LABEL.width(label)).fold(0.0, f64::max) + SAMPLE_LENGTH + 4.0 * GAP).ceil()
}

fn is_finite(point: &[f64; 2]) -> bool {
    point.iter().all(|coordinate| coordinate.is_finite())
}

/// A closed ellipse about (x, y) with the semi-axes a and b, of which a lies `angle` radians from +x towards +y.
pub(crate) fn ellipse([x, y]: [f64; 2], [a, b]: [f64; 2], angle: f64) -> impl Iterator<Item = [f64; 2]> + Clone {
    /// With this many sides, an ellipse that fills a panel is true to a thirtieth of a px.
    const SIDES: u32 = 180;
    let (sin, cos) = angle.sin_cos();
    (0..=SIDES).map(move |side| {
        let (sin_turn, cos_turn) = (TAU * f64::from(side) / f64::from(SIDES)).sin_cos();
        let along = a * cos_turn;
        let across = b * sin_turn;
        [x + along * cos - across * sin, y + along * sin + across * cos]
    })
}

//! Drawing in a plot's own coordinates.

use std::f64::consts::TAU;
use std::ops::Range;

use super::axes::Scale;
use super::{Area, Color, Figure, GREY, INK, Mark, Stroke, Text, WHITE};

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
        // The rasteriser drops a whole line if one of its points is absurdly far away.
        let bounded = |share: f64| if share.is_finite() { share.clamp(-1e3, 1e3) } else { f64::NAN };
        let Area { left, width, height, .. } = self.area;
        [left + width * bounded(self.x.share(x)), self.area.bottom() - height * bounded(self.y.share(y))]
    }

    fn add(&mut self, mark: Mark) {
        self.figure.marks.push((mark, self.area));
    }

    fn place_all(&self, points: impl IntoIterator<Item = [f64; 2]>) -> Vec<[f64; 2]> {
        points.into_iter().map(|point| self.place(point)).collect()
    }

    /// A line through `points`, broken where one is not finite.
    pub fn line(&mut self, points: impl IntoIterator<Item = [f64; 2]>, stroke: Stroke) {
        for piece in self.place_all(points).split(|point| !is_finite(point)).filter(|piece| piece.len() > 1) {
            self.add(Mark::Line(piece.to_vec(), stroke));
        }
    }

    /// A filled shape.
    pub fn polygon(&mut self, points: impl IntoIterator<Item = [f64; 2]>, color: Color) {
        self.add(Mark::Polygon(self.place_all(points).into_iter().filter(is_finite).collect(), color));
    }

    /// Discs of `radius` px.
    pub fn dots(&mut self, points: impl IntoIterator<Item = [f64; 2]>, radius: f64, color: Color) {
        for point in self.place_all(points).into_iter().filter(is_finite) {
            self.add(Mark::Dot(point, radius, color));
        }
    }

    /// A bar from y − σ to y + σ for each `[x, y, σ]`.
    pub fn error_bars(&mut self, points: impl IntoIterator<Item = [f64; 3]>, color: Color) {
        for [x, y, sigma] in points {
            let low = if self.y.log { (y - sigma).max(f64::MIN_POSITIVE) } else { y - sigma };
            self.line([[x, low], [x, y + sigma]], Stroke::new(color).width(0.8));
        }
    }

    /// One line of text.
    pub fn text(&mut self, text: &str, at: [f64; 2], style: Text) {
        let at = self.place(at);
        if is_finite(&at) && !text.is_empty() {
            // XML has no way to write these.
            let text =
                text.replace(|letter: char| letter.is_control() || matches!(letter, '\u{fffe}' | '\u{ffff}'), " ");
            self.add(Mark::Text(text, at, style));
        }
    }

    /// RGB pixels, top row first, from the left to the right edge in `x` and from the bottom to the top edge in `y`.
    pub fn raster(&mut self, width: usize, height: usize, rgb: impl Into<Vec<u8>>, x: Range<f64>, y: Range<f64>) {
        let ([left, top], [right, bottom]) = (self.place([x.start, y.end]), self.place([x.end, y.start]));
        let area = Area { left, top, width: right - left, height: bottom - top };
        self.add(Mark::Raster { width, height, rgb: rgb.into(), area });
    }

    /// A key to the lines. A stroke of no width stands for dots.
    pub fn legend(&mut self, entries: &[(&str, Stroke)], corner: Corner) {
        const ROW: f64 = 18.0;
        const GAP: f64 = 8.0;
        const SAMPLE: f64 = 24.0;
        let style = Text::new(INK).align(0.0, 0.5);
        let width = entries.iter().map(|(label, _)| style.width(label)).fold(0.0, f64::max) + SAMPLE + 3.0 * GAP;
        let height = ROW * entries.len() as f64 + GAP;
        let room = self.area.inset(GAP, GAP, GAP + width, GAP + height);
        let [left, top] = match corner {
            Corner::TopRight => [room.right(), room.top],
            Corner::BottomRight => [room.right(), room.bottom()],
        };
        let frame = Area { left, top, width, height }.corners();
        let mut pixels = self.figure.pixels();
        pixels.polygon(frame, WHITE.faded(0.88));
        pixels.line(frame.into_iter().cycle().take(5), Stroke::new(GREY.faded(0.5)).width(0.8));
        for (row, (label, stroke)) in entries.iter().enumerate() {
            let [x, y] = [left + GAP, top + GAP / 2.0 + ROW * (row as f64 + 0.5)];
            if stroke.width > 0.0 {
                pixels.line([[x, y], [x + SAMPLE, y]], *stroke);
            } else {
                pixels.dots([[x + SAMPLE / 2.0, y]], 3.5, stroke.color);
            }
            pixels.text(label, [x + SAMPLE + GAP, y], style);
        }
    }
}

fn is_finite(point: &[f64; 2]) -> bool {
    point.iter().all(|coordinate| coordinate.is_finite())
}

/// A closed ellipse with these semi-axes, the first of them `angle` radians from +x towards +y.
pub(crate) fn ellipse([x, y]: [f64; 2], [a, b]: [f64; 2], angle: f64) -> impl Iterator<Item = [f64; 2]> + Clone {
    const SIDES: u32 = 180;
    let (sin, cos) = angle.sin_cos();
    (0..=SIDES).map(move |side| {
        let (v, u) = (TAU * f64::from(side) / f64::from(SIDES)).sin_cos();
        [x + a * u * cos - b * v * sin, y + a * u * sin + b * v * cos]
    })
}

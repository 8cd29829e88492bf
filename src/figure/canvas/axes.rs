//! Axes, laid out by plotters on a back end that records what it draws as marks.

use std::convert::Infallible;
use std::ops::Range;

use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::{ChartBuilder, IntoDrawingArea, IntoFont, RGBColor};
use plotters_backend::text_anchor::{HPos, VPos};
use plotters_backend::{BackendColor, BackendCoord, BackendStyle, BackendTextStyle, DrawingBackend, DrawingErrorKind};

use super::{Area, Color, Figure, INK, Panel, Stroke, Text};

const NUMBERS: Text = Text::new(INK).size(12.0);
const NAMES: Text = Text::new(INK).size(14.0);

/// What a plot's axes show. A range may run backwards.
#[derive(Clone, Debug)]
pub(crate) struct Axes {
    title: String,
    names: [String; 2],
    scales: [Scale; 2],
    labelled: [bool; 2],
    equal: bool,
    margins: Option<[f64; 4]>,
}

impl Axes {
    /// Each name should end with its unit in brackets.
    pub fn new(x_name: &str, x: Range<f64>, y_name: &str, y: Range<f64>) -> Self {
        let (names, scales) = ([x_name.into(), y_name.into()], [x, y].map(Scale::linear));
        Self { title: String::new(), names, scales, labelled: [true; 2], equal: false, margins: None }
    }

    pub fn title(self, title: &str) -> Self {
        Self { title: title.into(), ..self }
    }

    /// Shrinks the plot until a unit is as long on both axes.
    pub fn equal(self) -> Self {
        Self { equal: true, ..self }
    }

    /// Sets the room around the plot's inside, for panels that share axes.
    pub fn margins(self, left: f64, top: f64, right: f64, bottom: f64) -> Self {
        Self { margins: Some([left, top, right, bottom]), ..self }
    }

    pub fn log_x(mut self) -> Self {
        self.scales[0].log = true;
        self
    }

    pub fn log_y(mut self) -> Self {
        self.scales[1].log = true;
        self
    }

    pub fn hide_x_labels(mut self) -> Self {
        self.labelled[0] = false;
        self
    }

    pub fn hide_y_labels(mut self) -> Self {
        self.labelled[1] = false;
        self
    }

    /// The plot's inside, on whole px.
    fn inside(&self, area: Area) -> Area {
        let top = if self.title.is_empty() { 14.0 } else { 34.0 };
        let [left, top, right, bottom] = self.margins.unwrap_or([74.0, top, 20.0, 52.0]);
        let mut inside = area.inset(left, top, right, bottom);
        if self.equal {
            let [x, y] = self.scales.map(|scale| (scale.end - scale.start).abs());
            let unit = (inside.width / x).min(inside.height / y);
            let [x, y] = [(inside.width - unit * x) / 2.0, (inside.height - unit * y) / 2.0];
            inside = inside.inset(x, y, x, y);
        }
        let [left, top, width, height] = [inside.left, inside.top, inside.width, inside.height].map(f64::round);
        Area { left, top, width: width.max(1.0), height: height.max(1.0) }
    }
}

/// A range that holds the finite `values` with a little room.
pub(crate) fn span(values: impl IntoIterator<Item = f64>) -> Range<f64> {
    let finite = values.into_iter().filter(|value| value.is_finite());
    let (low, high) = finite.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), x| (low.min(x), high.max(x)));
    let Scale { start, end, .. } = Scale::linear(low..high);
    start - 0.05 * (end - start)..end + 0.05 * (end - start)
}

impl Figure {
    /// Draws axes, with their labels, within `area`.
    pub(crate) fn panel(&mut self, area: Area, axes: &Axes) -> Panel<'_> {
        let inside = axes.inside(area);
        let [x, y] = axes.scales;
        let [x_numbers, y_numbers] = axes.labelled;
        let widest = self.ticks(inside, axes.scales, [x_numbers, y_numbers, false]);
        let [middle, centre] = [inside.top + inside.height / 2.0, inside.left + inside.width / 2.0];
        let mut pixels = self.pixels();
        pixels.text(&axes.title, [centre, inside.top - 15.0], NAMES);
        if x_numbers {
            pixels.text(&axes.names[0], [centre, inside.bottom() + 35.0], NAMES);
        }
        if y_numbers {
            pixels.text(&axes.names[1], [(inside.left - widest - 24.0).max(9.0), middle], NAMES.upright());
        }
        Panel { figure: self, area: inside, x, y }
    }

    /// Fills `bar` with the colours of 0 to 1 from the bottom up. Its labels take about 70 px to the right.
    pub(crate) fn color_bar(&mut self, bar: Area, name: &str, range: Range<f64>, color: impl Fn(f64) -> [u8; 3]) {
        let bar = Axes::new("", 0.0..1.0, "", 0.0..1.0).margins(0.0, 0.0, 0.0, 0.0).inside(bar);
        let rgb: Vec<u8> = (0..=255).rev().flat_map(|level| color(f64::from(level) / 255.0)).collect();
        self.pixels().raster(1, 256, rgb, bar.left..bar.right(), bar.bottom()..bar.top);
        let widest = self.ticks(bar, [0.0..1.0, range].map(Scale::linear), [false, false, true]);
        self.pixels().text(name, [bar.right() + widest + 22.0, bar.top + bar.height / 2.0], NAMES.upright());
    }

    /// Frames `inside` and numbers its bottom, left or right side. Returns the width of the widest number at a side.
    fn ticks(&mut self, inside: Area, [x, y]: [Scale; 2], sides: [bool; 3]) -> f64 {
        /// The room that plotters is told of on each side.
        const ROOM: u32 = 100;
        let counts = [inside.width / 60.0, inside.height / 40.0].map(|count| (count as usize).clamp(3, 10));
        let size = (inside.width as u32 + 2 * ROOM, inside.height as u32 + 2 * ROOM);
        let origin = [inside.left, inside.top].map(|edge| edge - f64::from(ROOM));
        let [bottom, left, right] = sides.map(|numbered| if numbered { ROOM } else { 0 });
        let ink = RGBColor(INK.rgb[0], INK.rgb[1], INK.rgb[2]);
        let root = Recorder { figure: self, origin, size }.into_drawing_area();
        let inner = root.margin(ROOM, ROOM - bottom, ROOM - left, ROOM - right);
        let mut builder = ChartBuilder::on(&inner);
        builder.x_label_area_size(bottom).y_label_area_size(left).right_y_label_area_size(right);
        let drawn = builder.build_cartesian_2d(x, y).and_then(|mut chart| {
            let mut mesh = chart.configure_mesh();
            mesh.disable_mesh().x_labels(counts[0]).y_labels(counts[1]).set_all_tick_mark_size(4);
            mesh.axis_style(ink).label_style(("sans-serif", NUMBERS.size).into_font().color(&ink)).draw()
        });
        drawn.expect("recording marks cannot fail");
        drop((inner, root));
        let frame = inside.inset(-0.5, -0.5, -0.5, -0.5).corners();
        self.pixels().line(frame.into_iter().cycle().take(6), Stroke::new(INK).width(1.0));
        y.key_points(counts[1]).iter().map(|value| NUMBERS.width(&y.format_ext(value))).fold(0.0, f64::max)
    }
}

/// How values are spread along an axis.
#[derive(Clone, Copy, Debug)]
pub(super) struct Scale {
    start: f64,
    end: f64,
    pub log: bool,
}

impl Scale {
    /// A range without extent is widened, so that one point or none can be plotted.
    pub fn linear(Range { start, end }: Range<f64>) -> Self {
        let (start, end) = if (end - start).is_finite() { (start, end) } else { (0.0, 1.0) };
        let flat = (end - start).abs() <= 1e-12 * start.abs() + 1e-300;
        let room = if !flat {
            0.0
        } else if start.abs() < 1e-290 {
            1.0
        } else {
            0.05 * start.abs()
        };
        Self { start: start - room, end: end + room, log: false }
    }

    /// 0 at the start of the axis and 1 at its end.
    pub fn share(&self, value: f64) -> f64 {
        let [value, start, end] = [value, self.start, self.end].map(|x| if self.log { x.ln() } else { x });
        (value - start) / (end - start)
    }
}

impl Ranged for Scale {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (from, to): (i32, i32)) -> i32 {
        from + (f64::from(to - from) * self.share(*value)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        let (low, high, most) = (self.start.min(self.end), self.start.max(self.end), hint.max_num_points().max(1));
        if !self.log || low <= 0.0 || high < 10.0 * low {
            // plotters' tolerances are absolute, so it is given a range of about ten.
            let unit = 10f64.powf((high - low).log10().floor());
            let points = RangedCoordf64::from(low / unit..high / unit).key_points(most);
            return points.into_iter().map(|point| point * unit).collect();
        }
        let decades = low.log10().floor() as i32..high.log10().ceil() as i32 + 1;
        let steps: &[f64] = if 3.0 * (high / low).log10() <= most as f64 { &[1.0, 2.0, 5.0] } else { &[1.0] };
        let all = decades.flat_map(|decade| steps.iter().map(move |step| step * 10f64.powi(decade)));
        let all: Vec<f64> = all.filter(|value| (low..=high).contains(value)).collect();
        all.iter().copied().step_by(all.len().div_ceil(most).max(1)).collect()
    }

    fn range(&self) -> Range<f64> {
        self.start..self.end
    }
}

impl ValueFormatter<f64> for Scale {
    fn format_ext(&self, &value: &f64) -> String {
        // Ticks are round numbers but for the error of their sums.
        let noise = if self.log { value } else { self.end - self.start }.abs() * 1e-4;
        let digits = (value.abs() / noise).log10().floor();
        let text = match format!("{value:.*e}", digits as usize).parse::<f64>() {
            Ok(round) if digits >= 0.0 && (1e-3..1e5).contains(&round.abs()) => round.to_string(),
            Ok(round) if digits >= 0.0 => format!("{round:e}"),
            _ => "0".into(),
        };
        text.replace('-', "−")
    }
}

/// The plotters back end.
struct Recorder<'a> {
    figure: &'a mut Figure,
    origin: [f64; 2],
    size: (u32, u32),
}

type Recorded<T = ()> = Result<T, DrawingErrorKind<Infallible>>;

impl Recorder<'_> {
    /// The centre of one of plotters' pixels.
    fn place(&self, (x, y): BackendCoord) -> [f64; 2] {
        [self.origin[0] + f64::from(x) + 0.5, self.origin[1] + f64::from(y) + 0.5]
    }
}

fn color(BackendColor { rgb, alpha }: BackendColor) -> Color {
    Color::new(rgb.into()).faded(alpha)
}

impl DrawingBackend for Recorder<'_> {
    type ErrorType = Infallible;

    fn get_size(&self) -> (u32, u32) {
        self.size
    }

    fn ensure_prepared(&mut self) -> Recorded {
        Ok(())
    }

    fn present(&mut self) -> Recorded {
        Ok(())
    }

    fn draw_pixel(&mut self, point: BackendCoord, ink: BackendColor) -> Recorded {
        let point = self.place(point);
        self.figure.pixels().dots([point], 0.5, color(ink));
        Ok(())
    }

    fn draw_line<S: BackendStyle>(&mut self, from: BackendCoord, to: BackendCoord, style: &S) -> Recorded {
        let ends = [self.place(from), self.place(to)];
        self.figure.pixels().line(ends, Stroke::new(color(style.color())).width(style.stroke_width().into()));
        Ok(())
    }

    fn draw_text<S: BackendTextStyle>(&mut self, text: &str, style: &S, at: BackendCoord) -> Recorded {
        let x = match style.anchor().h_pos {
            HPos::Left => 0.0,
            HPos::Center => 0.5,
            HPos::Right => 1.0,
        };
        let y = match style.anchor().v_pos {
            VPos::Top => 0.0,
            VPos::Center => 0.5,
            VPos::Bottom => 1.0,
        };
        let at = self.place(at);
        self.figure.pixels().text(text, at, Text::new(color(style.color())).size(style.size()).align(x, y));
        Ok(())
    }

    fn estimate_text_size<S: BackendTextStyle>(&self, text: &str, style: &S) -> Recorded<(u32, u32)> {
        Ok((NUMBERS.size(style.size()).width(text).ceil() as u32, style.size() as u32))
    }
}

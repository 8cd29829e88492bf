//! The frame, ticks and numbers of a plot.
//!
//! plotters lays them out. Its own back ends would draw them at once, in one format, so it is given one that records them
//! as marks.

use plotters::coord::ranged1d::{Ranged, ValueFormatter};
use plotters::prelude::{ChartBuilder, IntoDrawingArea, IntoFont, RGBColor};
use plotters_backend::text_anchor::{HPos, VPos};
use plotters_backend::{BackendColor, BackendCoord, BackendStyle, BackendTextStyle, DrawingBackend, DrawingErrorKind};

use super::area::Area;
use super::marks::Figure;
use super::scale::Scale;
use super::style::{Color, INK, Stroke, Text};

const NUMBERS: Text = Text::new(INK).size(12.0);
/// The length of a tick, in px.
const TICK_LENGTH: u32 = 4;
/// The px that a number needs along a level axis, so that it keeps clear of its neighbours.
const X_SPACING: f64 = 60.0;
/// The px that a number needs along a vertical axis.
const Y_SPACING: f64 = 40.0;
/// The px that plotters is given on each side of the frame, which is more than any number needs.
const ROOM: u32 = 100;

/// Which sides of a frame get ticks and numbers.
#[derive(Clone, Copy)]
pub(super) struct NumberedSides {
    pub bottom: bool,
    pub left: bool,
    pub right: bool,
}

/// The most ticks on an axis of this `length`. Room for three is always given, since plotters may use fewer, and it takes
/// two to show a scale. More than ten would only clutter it.
fn most_ticks(length: f64, spacing: f64) -> usize {
    ((length / spacing) as usize).clamp(3, 10)
}

/// The width of the widest number on a vertical axis of this `height`, which the axis's name must keep clear of.
pub(super) fn widest_number(y: Scale, height: f64) -> f64 {
    let ticks = y.key_points(most_ticks(height, Y_SPACING));
    ticks.iter().map(|tick| NUMBERS.width(&y.format_ext(tick))).fold(0.0, f64::max)
}

/// The px by which the numbers of a level axis of this `width` reach beyond its left end and its right.
pub(super) fn overhangs(x: Scale, width: f64) -> [f64; 2] {
    x.key_points(most_ticks(width, X_SPACING)).iter().fold([0.0_f64; 2], |[left, right], tick| {
        let middle = width * x.share(*tick);
        let half = NUMBERS.width(&x.format_ext(tick)) / 2.0;
        [left.max(half - middle), right.max(middle + half - width)]
    })
}

impl Figure {
    /// Draws a frame round `inside`, with ticks and numbers on some of its `sides`.
    pub(super) fn frame(&mut self, inside: Area, x: Scale, y: Scale, sides: NumberedSides) {
        self.ticks(inside, x, y, sides);
        // The line is 1 px wide, and lies just outside. It goes on along its first side, so that every corner is joined.
        let corners = inside.inset(-0.5, -0.5, -0.5, -0.5).corners();
        self.pixels().line(corners.into_iter().cycle().take(6), Stroke::new(INK).width(1.0));
    }

    fn ticks(&mut self, inside: Area, x: Scale, y: Scale, sides: NumberedSides) {
        let outwards = -f64::from(ROOM);
        let page =
            Recorder { figure: self, page: inside.inset(outwards, outwards, outwards, outwards) }.into_drawing_area();

        // On each side the room is either for numbers or a blank margin, so the plot always falls exactly on `inside`.
        let for_numbers = |is_numbered: bool| if is_numbered { ROOM } else { 0 };
        let bottom = for_numbers(sides.bottom);
        let left = for_numbers(sides.left);
        let right = for_numbers(sides.right);
        let within_margins = page.margin(ROOM, ROOM - bottom, ROOM - left, ROOM - right);
        let mut builder = ChartBuilder::on(&within_margins);
        builder.x_label_area_size(bottom).y_label_area_size(left).right_y_label_area_size(right);

        let [red, green, blue] = INK.rgb;
        let ink = RGBColor(red, green, blue);
        let drawn = builder.build_cartesian_2d(x, y).and_then(|mut chart| {
            chart
                .configure_mesh()
                .disable_mesh()
                .x_labels(most_ticks(inside.width, X_SPACING))
                .y_labels(most_ticks(inside.height, Y_SPACING))
                .set_all_tick_mark_size(TICK_LENGTH)
                .axis_style(ink)
                .label_style(("sans-serif", NUMBERS.size).into_font().color(&ink))
                .draw()
        });
        drawn.expect("recording marks cannot fail");
    }
}

/// A back end for plotters that adds what it draws to a figure as marks.
struct Recorder<'a> {
    figure: &'a mut Figure,
    /// The part of the figure that plotters takes for its whole page.
    page: Area,
}

type Recorded<T = ()> = Result<T, DrawingErrorKind<!>>;

impl Recorder<'_> {
    /// The centre of one of plotters' pixels.
    fn place(&self, (x, y): BackendCoord) -> [f64; 2] {
        [self.page.left + f64::from(x) + 0.5, self.page.top + f64::from(y) + 0.5]
    }
}

fn color(BackendColor { rgb, alpha }: BackendColor) -> Color {
    Color::new(rgb.into()).faded(alpha)
}

impl DrawingBackend for Recorder<'_> {
    type ErrorType = !;

    fn get_size(&self) -> (u32, u32) {
        (self.page.width as u32, self.page.height as u32)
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

//! The figure of a comparison: both images sharp and blurred, their differences, and their visibility amplitudes.

use std::ops::Range;

use crate::canvas::{Area, Axes, BarUnit, Corner, Figure, GREY, INK, KERR, PGLT, Panel, Stroke, Text, WHITE, ellipse};
use crate::compare::{Comparison, Side, Visibilities};
use crate::marks::draw_weave;
use crate::picture::eight_bit;
use crate::picture::{Beam, ColorScale, Colormap, Image, PixelUnit, Stretch, ValueUnit, Weave};
use crate::unit::rounded;

// The layout, in px. The images stand in two rows of three panels, with two plots below them.

const WIDTH: f64 = 1136.0;
/// The side of an image's panel.
const PANEL: f64 = 270.0;
/// A row of wide images is less high than that, but keeps this much for its colour bar.
const LOWEST_ROW: f64 = 130.0;
/// The room for the numbers and the name of the leftmost axis.
const LEFT: f64 = 72.0;
/// The room for the titles.
const TOP: f64 = 36.0;
/// The room between two columns, which keeps their numbers apart.
const GAP: f64 = 28.0;
const ROW_GAP: f64 = 14.0;
/// The room for a colour bar and its labels.
const BAR: f64 = 108.0;
/// The room between the images and the plots, for the axis of the one and the note above the other.
const PLOT_GAP: f64 = 80.0;
const PLOT_HEIGHT: f64 = 230.0;
/// The room below the plots, for their axis.
const BOTTOM: f64 = 52.0;

/// The most letters that fit over a panel, once they have been made smaller.
const MAX_LABEL: usize = 44;
/// The panels are cropped to the light above this share of the peak.
const LIT: f64 = 0.02;
/// A logarithmic colour scale starts at this share of the peak.
const LOG_FLOOR: f64 = 1e-3;
/// A smaller difference than this share of the peak is round-off, and is not stretched to fill its colour scale.
const ROUND_OFF: f64 = 1e-6;
/// The amplitudes' axis starts at this share of the flux, a little above their own error.
const FAINTEST_AMPLITUDE: f64 = 5e-4;

/// One of the two rows of images.
#[derive(Clone, Copy, PartialEq)]
enum Row {
    Sharp,
    Blurred,
}

impl Figure {
    /// Both images sharp and blurred, their differences, and their visibility amplitudes against baseline.
    ///
    /// The images share a colour scale, and are cropped to where there is light.
    pub fn comparison(comparison: &Comparison, colormap: Colormap, stretch: Stretch) -> Self {
        let sides = comparison.sides.each_ref();
        let reach = lit_reach(sides);
        let height = (PANEL * reach[1] / reach[0]).clamp(LOWEST_ROW, PANEL).round();
        let plots_top = TOP + 2.0 * height + ROW_GAP + PLOT_GAP;
        let mut figure = Self::new(WIDTH, plots_top + PLOT_HEIGHT + BOTTOM);
        let rows = Rows { sides, reach, height, colormap, stretch };
        rows.draw(&mut figure, Row::Sharp);
        rows.draw(&mut figure, Row::Blurred);

        let wide = Area { left: LEFT, top: plots_top, width: 2.0 * PANEL + GAP, height: PLOT_HEIGHT };
        amplitudes(&mut figure, wide, comparison);
        differences(&mut figure, Area { left: wide.right() + BAR, width: PANEL + 60.0, ..wide }, comparison);
        figure
    }
}

/// A label that fits over a panel. A long one loses its middle, since a scene's starts with its spacetime and a path
/// ends with its file's name.
fn label(side: &Side) -> String {
    let letters: Vec<char> = side.label.chars().collect();
    if letters.len() <= MAX_LABEL {
        return side.label.clone();
    }
    let kept = (MAX_LABEL - 1) / 2;
    letters[..kept].iter().chain(&['…']).chain(&letters[letters.len() - kept..]).collect()
}

/// Half the width and the height of what the panels show. It is the square about the centre that holds all the blurred
/// light above [`LIT`] of the peak, as far as the images reach.
fn lit_reach(sides: [&Side; 2]) -> [f64; 2] {
    let reach = |image: &Image| {
        let floor = LIT * f64::from(image.peak());
        let lit = image.data().iter().enumerate().filter(|(_, value)| f64::from(**value) > floor);
        let places = lit.flat_map(|(index, _)| image.position(index % image.width(), index / image.width()));
        places.map(f64::abs).fold(0.0, f64::max) + image.pixel / 2.0
    };
    let square = reach(&sides[0].blurred).max(reach(&sides[1].blurred));
    let grid = &sides[0].sharp;
    [grid.width(), grid.height()].map(|count| square.min(count as f64 * grid.pixel / 2.0))
}

/// The two rows of images.
struct Rows<'a> {
    sides: [&'a Side; 2],
    /// Half the width and the height that each panel shows, in the images' unit of length.
    reach: [f64; 2],
    /// The height of a row, in px.
    height: f64,
    colormap: Colormap,
    stretch: Stretch,
}

impl Rows<'_> {
    fn draw(&self, figure: &mut Figure, row: Row) {
        let blurred = row == Row::Blurred;
        let images @ [first, second] = self.sides.map(|side| if blurred { &side.blurred } else { &side.sharp });
        let top = if blurred { TOP + self.height + ROW_GAP } else { TOP };
        let cell = |left: f64| Area { left, top, width: PANEL, height: self.height };
        let cells = [LEFT, LEFT + PANEL + GAP, LEFT + 2.0 * PANEL + GAP + BAR].map(cell);
        let bar = |cell: Area| Area { left: cell.right() + 8.0, width: 12.0, ..cell };
        let brightest = f64::from(first.peak().max(second.peak()));
        let unit = bar_unit(first, brightest);

        let min = if self.stretch == Stretch::Log { LOG_FLOOR * brightest } else { 0.0 };
        let scale = ColorScale::new(self.colormap, self.stretch, min, brightest);
        for (column, (side, image)) in self.sides.into_iter().zip(images).enumerate() {
            let mut panel = self.panel(figure, cells[column], &label(side), row, column == 0);
            self.paint(&mut panel, |index| scale.color(image.data()[index].into()));
            self.ticks(&mut panel, image);
            self.caption(&mut panel, &if blurred { side.blur_text() } else { "sharp".into() });
            if blurred {
                self.beam(&mut panel, &side.beam);
            }
        }
        // The bar is even in value, so its colours carry the stretch.
        let color = |place: f64| eight_bit(scale.color(place * brightest));
        figure.color_bar(bar(cells[1]), &unit.title("brightness"), 0.0..brightest * unit.factor, color);

        let difference = |index: usize| f64::from(first.data()[index] - second.data()[index]);
        let largest =
            (0..first.data().len()).map(|index| difference(index).abs()).fold(ROUND_OFF * brightest, f64::max);
        let diverging = |place: f64| Colormap::RedBlue.color(1.0 - place);
        let mut panel = self.panel(figure, cells[2], &self.difference_title(), row, false);
        self.paint(&mut panel, |index| diverging(0.5 + 0.5 * difference(index) / largest));
        let range = -largest * unit.factor..largest * unit.factor;
        figure.color_bar(bar(cells[2]), &unit.title("difference"), range, |place| eight_bit(diverging(place)));
    }

    /// As `mimic − Kerr`, where the labels' first words are short and tell them apart.
    fn difference_title(&self) -> String {
        let [first, second] = self.sides.map(|side| side.label.split(',').next().unwrap_or_default());
        let title = format!("{first} − {second}");
        let clear = first != second && !title.contains('=') && title.chars().count() <= MAX_LABEL;
        if clear { title } else { "left − middle".into() }
    }

    /// A panel whose x grows to the left, as east does. Only the panels on the outside have titles and numbers.
    fn panel<'f>(&self, figure: &'f mut Figure, cell: Area, title: &str, row: Row, leftmost: bool) -> Panel<'f> {
        let unit = self.sides[0].sharp.pixel_unit;
        let names = if unit == PixelUnit::Degree { ["left", "up"] } else { ["east", "north"] };
        let [x, y] = names.map(|name| format!("{name} ({})", unit.name()));
        let [east, north] = self.reach;
        let axes = Axes::new(&x, east..-east, &y, -north..north).margins(0.0, 0.0, 0.0, 0.0).equal();
        let axes = if row == Row::Blurred { axes } else { axes.title(title).hide_x_labels() };
        figure.panel(cell, &if leftmost { axes } else { axes.hide_y_labels() })
    }

    /// Fills the panel with the colour of each pixel that lies in it, given its index.
    fn paint(&self, panel: &mut Panel, color: impl Fn(usize) -> [f64; 3]) {
        let grid = &self.sides[0].sharp;
        let [columns, rows] = [(grid.width(), self.reach[0]), (grid.height(), self.reach[1])].map(|(count, reach)| {
            let cut = (count as f64 / 2.0 - reach / grid.pixel) as usize;
            cut..count - cut
        });
        let indices = rows.clone().rev().flat_map(|row| columns.clone().map(move |column| row * grid.width() + column));
        let rgb: Vec<u8> = indices.flat_map(|index| eight_bit(color(index))).collect();
        let [x, y] = [columns.len(), rows.len()].map(|count| count as f64 * grid.pixel / 2.0);
        panel.raster(columns.len(), rows.len(), rgb, x..-x, -y..y);
    }

    /// Draws ticks along any polarisation of an image.
    fn ticks(&self, panel: &mut Panel, image: &Image) {
        const TICKS_A_PANEL: f64 = 20.0;
        let [width, height] = [image.width(), image.height()].map(|count| count as f64 * image.pixel);
        let count = (TICKS_A_PANEL * width.min(height) / (2.0 * self.reach[0])).clamp(1.0, 500.0);
        draw_weave(panel, &Weave::new(image, count as u32, false), None, |[right, up]| [-right * width, up * width]);
    }

    /// Writes in the top left corner, in smaller letters if the text would not fit.
    fn caption(&self, panel: &mut Panel, caption: &str) {
        const SIZE: f64 = 13.0;
        const MARGIN: f64 = 10.0;
        let style = Text::new(WHITE).size(SIZE).align(0.0, 0.0);
        let corner = self.reach.map(|reach| reach - MARGIN * 2.0 * self.reach[0] / panel.area.width);
        panel.text(caption, corner, style.fitting(caption, panel.area.width - 2.0 * MARGIN));
    }

    /// Outlines the beam at half its peak, in the bottom right corner.
    fn beam(&self, panel: &mut Panel, beam: &Beam) {
        let centre = self.reach.map(|reach| beam.major / 2.0 - 0.95 * reach);
        let outline = ellipse(centre, [beam.major / 2.0, beam.minor / 2.0], (90.0 - beam.angle).to_radians());
        panel.line(outline, Stroke::new(WHITE).width(1.0));
    }
}

/// The unit of an image's colour bar, which is K if that is possible.
fn bar_unit(image: &Image, peak: f64) -> BarUnit {
    let Some(kelvins) = image.kelvins_per_jansky().filter(|_| image.unit == ValueUnit::JyPerPixel) else {
        return BarUnit::new(image.unit, peak);
    };
    let mut unit = BarUnit::new(ValueUnit::Kelvin, peak * kelvins);
    unit.factor *= kelvins;
    unit
}

/// A panel against baseline, in which those that fit on the Earth are shaded.
fn baseline_panel<'f>(
    figure: &'f mut Figure,
    inside: Area,
    comparison: &Comparison,
    name: &str,
    y: Range<f64>,
) -> Panel<'f> {
    let Visibilities { baseline_unit, longest, earth, .. } = comparison.visibilities;
    let earth = earth.map(|earth| earth.min(longest));
    if let Some(earth) = earth {
        let shaded = Area { width: inside.width * earth / longest, ..inside };
        let mut pixels = figure.pixels();
        pixels.polygon(shaded.corners(), GREY.faded(0.13));
        if earth < longest {
            pixels.line(
                [[shaded.right(), inside.top - 4.0], [shaded.right(), inside.bottom()]],
                Stroke::new(GREY).width(1.0),
            );
            pixels.text("Earth's diameter", [shaded.right(), inside.top - 12.0], Text::new(INK).size(12.0));
        }
    }
    let axes = Axes::new(&format!("baseline ({baseline_unit})"), 0.0..longest, name, y).log_y();
    figure.panel(inside, &axes.margins(0.0, 0.0, 0.0, 0.0))
}

/// Plots both images' amplitudes along the spin axis and across it.
fn amplitudes(figure: &mut Figure, area: Area, comparison: &Comparison) {
    let Comparison { visibilities, sides, .. } = comparison;
    let most = sides[0].flux.max(sides[1].flux);
    let low = FAINTEST_AMPLITUDE * most;
    let high = 2.0 * most;
    let name = sides[0].sharp.flux_unit().map_or("amplitude".into(), |unit| format!("amplitude ({unit})"));
    let mut panel = baseline_panel(figure, area, comparison, &format!("visibility {name}"), low..high);

    let along = |color| Stroke::new(color).width(1.6);
    let across = |color| Stroke::new(color).width(1.2).dashed();
    let mut draw = |cut: &[f64], stroke: Stroke| {
        // A null is drawn as a dip to just below the axis, since the logarithm of 0 has no place.
        panel.line(visibilities.baselines().zip(cut).map(|(x, &y)| [x, y.max(low / 2.0)]), stroke);
    };
    // The first image's solid line comes last, so that it lies on top.
    draw(&visibilities.across[1], across(KERR));
    draw(&visibilities.across[0], across(PGLT));
    draw(&visibilities.along[1], along(KERR));
    draw(&visibilities.along[0], along(PGLT));

    let [along_name, across_name] = match visibilities.axis {
        Some(_) => ["along the spin axis", "across it"],
        None => ["north–south", "east–west"],
    };
    let [first, second] = sides.each_ref().map(label);
    let entries =
        [(&*first, along(PGLT)), (&second, along(KERR)), (along_name, along(INK)), (across_name, across(INK))];
    panel.legend(&entries, Corner::TopRight);
}

/// Plots the amplitudes' largest difference in any direction, and where it first reaches the threshold.
fn differences(figure: &mut Figure, area: Area, comparison: &Comparison) {
    let visibilities = &comparison.visibilities;
    let threshold = 100.0 * visibilities.threshold;
    let largest = 100.0 * visibilities.differences.iter().copied().fold(0.0, f64::max);
    // The axis holds both the curve's top and the threshold, with room below for the curve's rise and for the key.
    let low = threshold.min(largest).max(1e-3) / 30.0;
    let high = 4.0 * threshold.max(largest);
    let mut panel = baseline_panel(figure, area, comparison, "largest difference (% of flux)", low..high);

    let limit = Stroke::new(GREY).width(1.2).dashed();
    let curve = Stroke::new(INK).width(1.4);
    panel.line([[0.0, threshold], [visibilities.longest, threshold]], limit);
    let points = visibilities.baselines().zip(&visibilities.differences);
    panel.line(points.map(|(x, share)| [x, (100.0 * share).max(low / 2.0)]), curve);
    let mut entries =
        vec![("over all directions".to_owned(), curve), (format!("{}% threshold", threshold as f32), limit)];
    if let Some(first) = visibilities.first_difference {
        panel.dots([[first.length, threshold]], 3.5, PGLT);
        let text = format!("reached at {} {}", rounded(first.length, 3), visibilities.baseline_unit);
        entries.push((text, Stroke::new(PGLT).width(0.0)));
    }
    let entries: Vec<_> = entries.iter().map(|(text, stroke)| (text.as_str(), *stroke)).collect();
    panel.legend(&entries, Corner::BottomRight);
}

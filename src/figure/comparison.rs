//! The figure of a comparison: both images sharp and blurred, their differences, and their visibility amplitudes.

use std::ops::Range;

use super::annotation::eight_bit;
use super::canvas::{Area, Axes, Corner, Figure, GREY, INK, KERR, PGLT, Panel, Stroke, Text, WHITE, ellipse};
use crate::compare::{Comparison, Side, Visibilities, rounded};
use crate::picture::{Beam, ColorScale, Colormap, Image, PixelUnit, Stretch, ValueUnit};

const WIDTH: f64 = 1136.0;
/// The side of an image's panel.
const PANEL: f64 = 270.0;
const LEFT: f64 = 72.0;
const TOP: f64 = 36.0;
/// The room between two columns, which keeps their numbers apart.
const GAP: f64 = 28.0;
const ROW_GAP: f64 = 14.0;
/// The room for a colour bar and its labels.
const BAR: f64 = 108.0;
const MAX_LABEL: usize = 30;

impl Figure {
    /// Both images sharp and blurred, their differences, and their visibility amplitudes against baseline.
    ///
    /// The images share a colour scale, and are cropped to where there is light.
    pub fn comparison(comparison: &Comparison, colormap: Colormap, stretch: Stretch) -> Self {
        let plots = TOP + 2.0 * PANEL + ROW_GAP + 80.0;
        let mut figure = Self::new(WIDTH, plots + 282.0);
        let sides = comparison.sides.each_ref();
        let rows = Rows { sides, reach: lit_reach(sides), colormap, stretch };
        rows.draw(&mut figure, false);
        rows.draw(&mut figure, true);

        let wide = Area { left: LEFT, top: plots, width: 2.0 * PANEL + GAP, height: 230.0 };
        amplitudes(&mut figure, wide, comparison);
        differences(&mut figure, Area { left: wide.right() + BAR, width: PANEL + 60.0, ..wide }, comparison);
        figure
    }
}

/// A label that fits over a panel.
fn label(side: &Side) -> String {
    match side.label.char_indices().nth_back(MAX_LABEL - 2).filter(|_| side.label.chars().count() > MAX_LABEL) {
        Some((start, _)) => format!("…{}", &side.label[start..]),
        None => side.label.clone(),
    }
}

fn peak(image: &Image) -> f64 {
    image.data().iter().copied().fold(0.0, f32::max).into()
}

/// Half the side of the square about the centre that holds all the blurred light above a fiftieth of the peak.
fn lit_reach(sides: [&Side; 2]) -> f64 {
    let reach = |image: &Image| {
        let floor = peak(image) / 50.0;
        let lit = image.data().iter().enumerate().filter(|(_, value)| f64::from(**value) > floor);
        let places = lit.flat_map(|(index, _)| image.position(index % image.width(), index / image.width()));
        places.map(f64::abs).fold(0.0, f64::max) + image.pixel / 2.0
    };
    reach(&sides[0].blurred).max(reach(&sides[1].blurred))
}

/// The two rows of images.
struct Rows<'a> {
    sides: [&'a Side; 2],
    reach: f64,
    colormap: Colormap,
    stretch: Stretch,
}

impl Rows<'_> {
    fn draw(&self, figure: &mut Figure, blurred: bool) {
        let images @ [first, second] = self.sides.map(|side| if blurred { &side.blurred } else { &side.sharp });
        let top = if blurred { TOP + PANEL + ROW_GAP } else { TOP };
        let cell = |left: f64| Area { left, top, width: PANEL, height: PANEL };
        let cells = [LEFT, LEFT + PANEL + GAP, LEFT + 2.0 * PANEL + GAP + BAR].map(cell);
        let bar = |cell: Area| Area { left: cell.right() + 8.0, width: 12.0, ..cell };
        let brightest = peak(first).max(peak(second));
        let (factor, name) = brightness(first, brightest);

        let min = if self.stretch == Stretch::Log { 1e-3 * brightest } else { 0.0 };
        let scale = ColorScale::new(self.colormap, self.stretch, min, brightest);
        for (column, (side, image)) in self.sides.into_iter().zip(images).enumerate() {
            let mut panel = self.panel(figure, cells[column], &label(side), blurred, column == 0);
            self.paint(&mut panel, |index| scale.color(image.data()[index].into()));
            let caption = if blurred { side.blur_text() } else { "sharp".into() };
            let style = Text::new(WHITE).align(0.0, 0.0);
            let size = 13.0 * ((PANEL - 20.0) / style.width(&caption)).min(1.0);
            panel.text(&caption, [0.93 * self.reach, 0.93 * self.reach], style.size(size));
            if blurred {
                self.beam(&mut panel, &side.beam);
            }
        }
        // The bar is even in value, so its colours carry the stretch.
        let color = |place: f64| eight_bit(scale.color(place * brightest));
        figure.color_bar(bar(cells[1]), &name("brightness"), 0.0..brightest * factor, color);

        let difference = |index: usize| f64::from(first.data()[index] - second.data()[index]);
        let largest = (0..first.data().len()).map(|index| difference(index).abs()).fold(1e-6 * brightest, f64::max);
        let diverging = |place: f64| Colormap::RedBlue.color(1.0 - place);
        let mut panel = self.panel(figure, cells[2], &self.difference_title(), blurred, false);
        self.paint(&mut panel, |index| diverging(0.5 + 0.5 * difference(index) / largest));
        let range = -largest * factor..largest * factor;
        figure.color_bar(bar(cells[2]), &name("difference"), range, |place| eight_bit(diverging(place)));
    }

    /// As `mimic − Kerr`, where the labels' first words are short and tell them apart.
    fn difference_title(&self) -> String {
        let [first, second] = self.sides.map(|side| side.label.split(',').next().unwrap_or_default());
        let title = format!("{first} − {second}");
        let clear = first != second && !title.contains('=') && title.chars().count() <= MAX_LABEL;
        if clear { title } else { "left − middle".into() }
    }

    /// A panel whose x is to the left, as east is.
    fn panel<'f>(&self, figure: &'f mut Figure, cell: Area, title: &str, lower: bool, leftmost: bool) -> Panel<'f> {
        let unit = self.sides[0].sharp.pixel_unit;
        let names = if unit == PixelUnit::Degree { ["left", "up"] } else { ["east", "north"] };
        let [x, y] = names.map(|name| format!("{name} ({})", unit.name()));
        let axes = Axes::new(&x, self.reach..-self.reach, &y, -self.reach..self.reach).margins(0.0, 0.0, 0.0, 0.0);
        let axes = if lower { axes } else { axes.title(title).hide_x_labels() };
        figure.panel(cell, &if leftmost { axes } else { axes.hide_y_labels() })
    }

    /// Fills the panel with the colour of each pixel that lies in it, given its index.
    fn paint(&self, panel: &mut Panel, color: impl Fn(usize) -> [f64; 3]) {
        let grid = &self.sides[0].sharp;
        let [columns, rows] = [grid.width(), grid.height()].map(|count| {
            let cut = (count as f64 / 2.0 - self.reach / grid.pixel) as usize;
            cut..count - cut
        });
        let indices = rows.clone().rev().flat_map(|row| columns.clone().map(move |column| row * grid.width() + column));
        let rgb: Vec<u8> = indices.flat_map(|index| eight_bit(color(index))).collect();
        let [x, y] = [columns.len(), rows.len()].map(|count| count as f64 * grid.pixel / 2.0);
        // What a field that is not square leaves bare.
        let corners =
            [[1.0, 1.0], [1.0, -1.0], [-1.0, -1.0], [-1.0, 1.0]].map(|corner| corner.map(|end| end * self.reach));
        panel.polygon(corners, GREY);
        panel.raster(columns.len(), rows.len(), rgb, x..-x, -y..y);
    }

    fn beam(&self, panel: &mut Panel, beam: &Beam) {
        let inset = 0.95 * self.reach - beam.major / 2.0;
        let outline = ellipse([-inset; 2], [beam.major / 2.0, beam.minor / 2.0], (90.0 - beam.angle).to_radians());
        panel.line(outline, Stroke::new(WHITE).width(1.0));
    }
}

/// The factor from an image's values to those on its colour bars, and the name of such a bar.
fn brightness(image: &Image, peak: f64) -> (f64, impl Fn(&str) -> String) {
    let (factor, unit) = match (image.unit, image.kelvins_per_jansky()) {
        (ValueUnit::JyPerPixel, Some(kelvins)) => (kelvins, " K"),
        (ValueUnit::JyPerPixel, None) => (1.0, " Jy/pixel"),
        _ => (1.0, ""),
    };
    let power = 3 * ((peak * factor).log10() / 3.0).floor() as i32;
    let raise = |digit: char| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(digit.to_digit(10).map_or(10, |digit| digit as usize));
    let exponent: String = power.to_string().chars().map(|digit| raise(digit).unwrap_or('⁻')).collect();
    let unit = if power == 0 { unit.trim().to_owned() } else { format!("10{exponent}{unit}") };
    (
        factor / 10f64.powi(power),
        move |name: &str| if unit.is_empty() { name.into() } else { format!("{name} ({unit})") },
    )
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

fn amplitudes(figure: &mut Figure, area: Area, comparison: &Comparison) {
    let (visibilities, sides) = (&comparison.visibilities, &comparison.sides);
    let most = sides[0].flux.max(sides[1].flux);
    let (low, high) = (5e-4 * most, 2.0 * most);
    let name = sides[0].sharp.flux_unit().map_or("amplitude".into(), |unit| format!("amplitude ({unit})"));
    let mut panel = baseline_panel(figure, area, comparison, &format!("visibility {name}"), low..high);

    let strokes = |color| [Stroke::new(color).width(1.6), Stroke::new(color).width(1.2).dashed()];
    for (direction, cuts) in visibilities.cuts.iter().enumerate().rev() {
        for (cut, color) in cuts.iter().zip([PGLT, KERR]).rev() {
            panel.line(
                visibilities.baselines().zip(cut).map(|(x, &y)| [x, y.max(low / 2.0)]),
                strokes(color)[direction],
            );
        }
    }
    let directions = match visibilities.axis {
        Some(_) => ["along the spin axis", "across it"],
        None => ["north–south", "east–west"],
    };
    let labels = sides.each_ref().map(label);
    let [along, across] = strokes(INK);
    let entries = [
        (&*labels[0], strokes(PGLT)[0]),
        (&labels[1], strokes(KERR)[0]),
        (directions[0], along),
        (directions[1], across),
    ];
    panel.legend(&entries, Corner::TopRight);
}

fn differences(figure: &mut Figure, area: Area, comparison: &Comparison) {
    let visibilities = &comparison.visibilities;
    let threshold = 100.0 * visibilities.threshold;
    let largest = 100.0 * visibilities.differences.iter().copied().fold(0.0, f64::max);
    let (low, high) = (threshold.min(largest).max(1e-3) / 30.0, 4.0 * threshold.max(largest));
    let mut panel = baseline_panel(figure, area, comparison, "largest difference (% of flux)", low..high);

    let (limit, curve) = (Stroke::new(GREY).width(1.2).dashed(), Stroke::new(INK).width(1.4));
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

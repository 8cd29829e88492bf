//! A model against interferometric data.

use std::ops::Range;

use crate::canvas::{Area, Axes, Color, Corner, Figure, GREY, INK, PALETTE, Panel, Stroke, span};
use crate::eht::{Model, Residuals, Term};
use crate::picture::eight_bit;
use crate::picture::{Colormap, Image};

const WIDTH: f64 = 1140.0;
const ROW_HEIGHT: f64 = 350.0;
const DATA: Color = PALETTE[0];
const MODEL: Color = PALETTE[1];
/// The most terms of a kind that are drawn. More would only hide each other.
const MAX_TERMS: usize = 4000;
/// The wavelengths in a Gλ.
const GIGA: f64 = 1e9;
/// The name of the axis along which closure quantities are spread.
const PERIMETER: &str = "perimeter (Gλ)";
/// The name of that for the terms of one baseline.
const BASELINE: &str = "baseline (Gλ)";

impl Figure {
    /// The model's image, the uv coverage, the data and the model for each kind of term, and the closure residuals.
    /// A third row has any polarised fractions.
    pub fn observation(model: &Model, residuals: &Residuals) -> Self {
        let rows = if residuals.polarised_fractions.is_empty() { 2 } else { 3 };
        let mut figure = Self::new(WIDTH, ROW_HEIGHT * rows as f64);
        let cells = figure.area().grid(3, rows);
        let chi_squared = residuals.chi_squared();
        draw_model(&mut figure, cells[0], model.image());
        draw_coverage(&mut figure, cells[1], &residuals.amplitudes);
        draw_amplitudes(&mut figure, cells[2], residuals, chi_squared.amplitude);
        draw_closure_phases(&mut figure, cells[3], &residuals.closure_phases, chi_squared.closure_phase);
        let heading = title("Log closure amplitudes", chi_squared.log_closure_amplitude);
        draw_unbounded(
            &mut figure,
            cells[4],
            &heading,
            [PERIMETER, "log closure amplitude"],
            &residuals.log_closure_amplitudes,
        );
        let closures = [("phase", &residuals.closure_phases[..]), ("log amplitude", &residuals.log_closure_amplitudes)];
        draw_residuals(&mut figure, cells[5], &title("Closure residuals", chi_squared.closure), PERIMETER, closures);
        if let [real, imaginary, both] = cells[6..] {
            let parts = [0, 1]
                .map(|part| Vec::from_iter(residuals.polarised_fractions.iter().map(|parts| parts[part].clone())));
            for (area, name, terms) in [(real, "real", &parts[0]), (imaginary, "imaginary", &parts[1])] {
                let title = format!("Polarised fractions, {name} part");
                draw_unbounded(&mut figure, area, &title, [BASELINE, "(Q + iU)/I"], terms);
            }
            let title = title("Their residuals", chi_squared.polarised_fraction);
            draw_residuals(&mut figure, both, &title, BASELINE, [("real", &parts[0]), ("imaginary", &parts[1])]);
        }
        figure
    }
}

/// A panel's title, with the χ² of its terms if it has any.
fn title(name: &str, chi_squared: Option<f64>) -> String {
    match chi_squared {
        Some(chi_squared) => format!("{name}, χ² = {chi_squared:.2}"),
        None => format!("{name}: none"),
    }
}

fn draw_model(figure: &mut Figure, area: Area, image: &Image) {
    /// A PNG's panel is about this many pixels across. A larger image is summed in square blocks, to keep an SVG small.
    const MAX_SIDE: usize = 600;

    let block = image.width().max(image.height()).div_ceil(MAX_SIDE);
    let columns = image.width().div_ceil(block);
    let rows = image.height().div_ceil(block);
    let mut sums = vec![0.0; columns * rows];
    for (image_row, values) in image.data().chunks(image.width()).enumerate() {
        // An image's rows run from the bottom up, and a raster's from the top down.
        let row = rows - 1 - image_row / block;
        for (column, values) in values.chunks(block).enumerate() {
            sums[row * columns + column] += f64::from(values.iter().sum::<f32>());
        }
    }
    let peak = sums.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
    // The square root shows the direct image beside a sub-ring that is far brighter.
    let color = |sum: &f64| eight_bit(Colormap::Eht.color((sum.max(0.0) / peak).sqrt()));
    let rgb: Vec<u8> = sums.iter().flat_map(color).collect();

    // East is to the left on the sky, so x runs backwards.
    let east_edge = image.width() as f64 * image.pixel / 2.0;
    let south_edge = -(image.height() as f64) * image.pixel / 2.0;
    let axes = Axes::new("east (µas)", east_edge..-east_edge, "north (µas)", south_edge..-south_edge);
    let mut panel = figure.panel(area, &axes.equal().title("Model, square-root scale"));
    // The last blocks may reach beyond the image, and the panel clips them.
    let width = (columns * block) as f64 * image.pixel;
    let height = (rows * block) as f64 * image.pixel;
    panel.raster(columns, rows, rgb, east_edge..east_edge - width, south_edge..south_edge + height);
}

fn draw_coverage(figure: &mut Figure, area: Area, amplitudes: &[Term]) {
    let reach = length_range(amplitudes).end;
    let axes = Axes::new("u (Gλ)", reach..-reach, "v (Gλ)", -reach..reach).equal().title("uv coverage");
    let mut panel = figure.panel(area, &axes);
    // The sky is real, so a baseline measures the visibility at −(u, v) as well as at (u, v).
    for sign in [1.0, -1.0] {
        let baselines = thinned(amplitudes).flat_map(|term| &term.legs);
        panel.dots(baselines.map(|baseline| baseline.map(|part| sign * part / GIGA)), 1.6, DATA);
    }
}

fn draw_amplitudes(figure: &mut Figure, area: Area, residuals: &Residuals, chi_squared: Option<f64>) {
    /// The points of the curve of any misfit.
    const CURVE_POINTS: u32 = 100;
    /// The model can pass through a null, so the axis goes no lower than this share of the greatest amplitude.
    const DEPTH: f64 = 1e-4;
    /// The factors by which the logarithmic axis reaches beyond the amplitudes.
    const ROOM: Range<f64> = 0.7..1.6;

    let terms = &residuals.amplitudes;
    let most = terms.iter().map(|term| term.value.max(term.model)).fold(0.0, f64::max);
    // An amplitude below its own error is noise, and does not stretch the axis.
    let least = terms.iter().map(|term| term.value.max(term.sigma).min(term.model)).fold(most, f64::min);
    let y_range = ROOM.start * least.max(DEPTH * most)..ROOM.end * most;
    let axes = Axes::new(BASELINE, length_range(terms), "amplitude (Jy)", y_range).log_y();
    let name = if residuals.gains.is_empty() { "Amplitudes" } else { "Calibrated amplitudes" };
    let mut panel = figure.panel(area, &axes.title(&title(name, chi_squared)));
    let mut legend = vec![("data", Stroke::dots(DATA)), ("model", Stroke::dots(MODEL))];
    if let Some(misfit) = residuals.misfit {
        let stroke = Stroke::new(GREY).dashed();
        let lengths =
            (1..=CURVE_POINTS).map(|point| length_range(terms).end * f64::from(point) / f64::from(CURVE_POINTS));
        panel.line(lengths.map(|length| [length, misfit.sigma(GIGA * length)]), stroke);
        legend.push(("misfit", stroke));
    }
    draw_terms(&mut panel, terms);
    panel.legend(&legend, Corner::TopRight);
}

fn draw_closure_phases(figure: &mut Figure, area: Area, terms: &[Term], chi_squared: Option<f64>) {
    /// The axis reaches a little beyond ±180°, so that a dot there is whole.
    const REACH: f64 = 190.0;
    let axes = Axes::new(PERIMETER, length_range(terms), "closure phase (°)", -REACH..REACH);
    draw_terms(&mut figure.panel(area, &axes.title(&title("Closure phases", chi_squared))), terms);
}

/// Draws terms that grow without bound near a null, between axes with these names.
fn draw_unbounded(figure: &mut Figure, area: Area, title: &str, [x_name, y_name]: [&str; 2], terms: &[Term]) {
    let y_range = span(without_outliers(terms.iter().flat_map(|term| [term.value, term.model])));
    let axes = Axes::new(x_name, length_range(terms), y_name, y_range.clone());
    let mut panel = figure.panel(area, &axes.title(title));
    draw_terms(&mut panel, terms);
    point_to_outliers(&mut panel, &y_range, terms.iter().map(|term| [length(term), term.value]), DATA);
    point_to_outliers(&mut panel, &y_range, terms.iter().map(|term| [length(term), term.model]), MODEL);
}

/// The values, but for the few that lie so far from the rest that they would flatten a plot.
fn without_outliers(values: impl IntoIterator<Item = f64>) -> Vec<f64> {
    /// The bulk is all but this share at each end. An outlier lies further from it than `REACH` times its width.
    const TAIL: f64 = 0.03;
    const REACH: f64 = 0.5;
    let mut values: Vec<f64> = values.into_iter().filter(|value| value.is_finite()).collect();
    values.sort_by(f64::total_cmp);
    let tail = (TAIL * values.len() as f64) as usize;
    if let [low, .., high] = values[tail..values.len() - tail] {
        let room = REACH * (high - low);
        values.retain(|value| (low - room..=high + room).contains(value));
    }
    values
}

/// Draws an arrowhead on the panel's edge for each point that lies beyond the range `y`.
fn point_to_outliers(panel: &mut Panel, y: &Range<f64>, points: impl Iterator<Item = [f64; 2]>, color: Color) {
    for [x, value] in points.filter(|[_, value]| value.is_finite() && !y.contains(value)) {
        let (edge, inwards) = if value < y.start { (y.start, -1.0) } else { (y.end, 1.0) };
        panel.arrowhead([x, edge], inwards * 7.0, color);
    }
}

/// Draws the data with their errors, and over them the model in smaller dots, so that both show where they agree.
fn draw_terms(panel: &mut Panel, terms: &[Term]) {
    for term in thinned(terms) {
        panel.error_bar([length(term), term.value], term.sigma, DATA.faded(0.35));
    }
    panel.dots(thinned(terms).map(|term| [length(term), term.value]), 2.2, DATA);
    panel.dots(thinned(terms).map(|term| [length(term), term.model]), 1.4, MODEL);
}

/// Draws the residuals of two kinds of term, each with its name.
fn draw_residuals(figure: &mut Figure, area: Area, title: &str, x_name: &str, kinds: [(&str, &[Term]); 2]) {
    const COLORS: [Color; 2] = [INK, PALETTE[2]];
    /// The axis always shows this many σ, so that a good fit looks good.
    const LEAST_REACH: f64 = 3.0;
    /// The ends of the axis, in units of the largest residual. The room above is for the legend.
    const ROOM: Range<f64> = -1.1..1.6;

    let all = || kinds.into_iter().flat_map(|(_, terms)| terms);
    let x_range = length_range(all());
    let usual = without_outliers(all().map(|term| term.residual));
    let largest = usual.into_iter().map(f64::abs).fold(LEAST_REACH, f64::max);
    let y_range = ROOM.start * largest..ROOM.end * largest;
    let axes = Axes::new(x_name, x_range.clone(), "(data − model)/σ", y_range.clone());

    let mut panel = figure.panel(area, &axes.title(title));
    panel.line([[x_range.start, 0.0], [x_range.end, 0.0]], Stroke::new(GREY).width(1.0));
    for ((_, terms), color) in kinds.into_iter().zip(COLORS) {
        panel.dots(thinned(terms).map(|term| [length(term), term.residual]), 1.8, color);
        point_to_outliers(&mut panel, &y_range, terms.iter().map(|term| [length(term), term.residual]), color);
    }
    panel.legend(&[0, 1].map(|kind| (kinds[kind].0, Stroke::dots(COLORS[kind]))), Corner::TopRight);
}

/// The terms that are drawn: all of them, or at most [`MAX_TERMS`] evenly spread.
fn thinned(terms: &[Term]) -> impl Iterator<Item = &Term> {
    terms.iter().step_by(terms.len() / MAX_TERMS + 1)
}

/// The sum of a term's legs, in Gλ: an amplitude's baseline, or a closure quantity's perimeter.
fn length(term: &Term) -> f64 {
    term.legs.iter().map(|[u, v]| u.hypot(*v) / GIGA).sum()
}

/// The range of an axis that holds 0 and the length of every term.
fn length_range<'a>(terms: impl IntoIterator<Item = &'a Term>) -> Range<f64> {
    span(terms.into_iter().map(length).chain([0.0]))
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_far_and_few_values_are_outliers() {
        let even = || (0..200).map(f64::from);
        assert_eq!(super::without_outliers(even()).len(), 200);
        assert_eq!(super::without_outliers(even().chain([-900.0, 5e3])), Vec::from_iter(even()));
        assert!(super::without_outliers([]).is_empty());
    }
}

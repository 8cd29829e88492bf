//! A model against interferometric data.

use super::annotation::eight_bit;
use super::canvas::{Area, Axes, Color, Corner, Figure, GREY, INK, PALETTE, Stroke, span};
use crate::eht::{Model, Residuals, Term};
use crate::picture::{Colormap, Image};

const DATA: Color = PALETTE[0];
const MODEL: Color = PALETTE[1];
/// The most terms of a kind that are drawn. More would only hide each other.
const MAX_TERMS: usize = 4000;

impl Figure {
    /// The model's image, the uv coverage, the data and the model for each kind of term, and the closure residuals.
    pub fn observation(model: &Model, residuals: &Residuals) -> Self {
        let mut figure = Self::new(1140.0, 700.0);
        let (cells, chi_squared) = (figure.area().grid(3, 2), residuals.chi_squared());
        let titled = |name: &str, chi_squared: Option<f64>| match chi_squared {
            Some(chi_squared) => format!("{name}, χ² = {chi_squared:.2}"),
            None => format!("{name}: none"),
        };
        figure.model_image(cells[0], model.image());
        figure.coverage(cells[1], &residuals.amplitudes);

        let terms = &residuals.amplitudes;
        let most = terms.iter().map(|term| term.value.max(term.model)).fold(0.0, f64::max);
        let least = terms.iter().map(|term| term.value.max(term.sigma).min(term.model)).fold(most, f64::min);
        let range = 0.7 * least.max(1e-4 * most)..1.6 * most;
        let axes = Axes::new("baseline (Gλ)", lengths(terms), "amplitude (Jy)", range).log_y();
        figure.terms(cells[2], &axes.title(&titled("Amplitudes", chi_squared.amplitude)), terms, true);

        let terms = &residuals.closure_phases;
        let axes = Axes::new("perimeter (Gλ)", lengths(terms), "closure phase (°)", -190.0..190.0);
        figure.terms(cells[3], &axes.title(&titled("Closure phases", chi_squared.closure_phase)), terms, false);

        let terms = &residuals.log_closure_amplitudes;
        let values = span(terms.iter().flat_map(|term| [term.value, term.model]));
        let axes = Axes::new("perimeter (Gλ)", lengths(terms), "log closure amplitude", values);
        let title = titled("Log closure amplitudes", chi_squared.log_closure_amplitude);
        figure.terms(cells[4], &axes.title(&title), terms, false);

        figure.closure_residuals(cells[5], &titled("Closure residuals", chi_squared.closure), residuals);
        figure
    }

    fn model_image(&mut self, area: Area, image: &Image) {
        /// The most pixels across the panel.
        const SIDE: usize = 600;
        let block = image.width().max(image.height()).div_ceil(SIDE);
        let [columns, rows] = [image.width(), image.height()].map(|side| side.div_ceil(block));
        let mut binned = vec![0.0; columns * rows];
        for (row, values) in image.data().chunks(image.width()).enumerate() {
            for (bin, values) in binned[(rows - 1 - row / block) * columns..].iter_mut().zip(values.chunks(block)) {
                *bin += f64::from(values.iter().sum::<f32>());
            }
        }
        let peak = binned.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        // The square root shows the direct image beside a sub-ring that is far brighter.
        let color = |value: &f64| eight_bit(Colormap::Eht.color((value.max(0.0) / peak).sqrt()));
        let [x, y] = [image.width(), image.height()].map(|side| side as f64 * image.pixel / 2.0);
        let [wide, tall] = [columns, rows].map(|side| (side * block) as f64 * image.pixel);
        let axes = Axes::new("east (µas)", x..-x, "north (µas)", -y..y).equal().title("Model, square-root scale");
        let rgb: Vec<u8> = binned.iter().flat_map(color).collect();
        self.panel(area, &axes).raster(columns, rows, rgb, x..x - wide, -y..tall - y);
    }

    fn coverage(&mut self, area: Area, amplitudes: &[Term]) {
        let reach = lengths(amplitudes).end;
        let axes = Axes::new("u (Gλ)", reach..-reach, "v (Gλ)", -reach..reach).equal().title("uv coverage");
        let mut panel = self.panel(area, &axes);
        for sign in [1e-9, -1e-9] {
            panel.dots(drawn(amplitudes).map(|term| term.legs[0].map(|part| sign * part)), 1.6, DATA);
        }
    }

    fn terms(&mut self, area: Area, axes: &Axes, terms: &[Term], legend: bool) {
        let mut panel = self.panel(area, axes);
        panel.error_bars(drawn(terms).map(|term| [length(term), term.value, term.sigma]), DATA.faded(0.35));
        panel.dots(drawn(terms).map(|term| [length(term), term.value]), 2.2, DATA);
        panel.dots(drawn(terms).map(|term| [length(term), term.model]), 1.4, MODEL);
        if legend {
            panel.legend(&[("data", dot(DATA)), ("model", dot(MODEL))], Corner::TopRight);
        }
    }

    fn closure_residuals(&mut self, area: Area, title: &str, residuals: &Residuals) {
        let kinds = [
            ("phase", &residuals.closure_phases, INK),
            ("log amplitude", &residuals.log_closure_amplitudes, PALETTE[2]),
        ];
        let all = || kinds.iter().flat_map(|kind| kind.1);
        let (across, most) = (lengths(all()), all().map(|term| term.residual.abs()).fold(3.0, f64::max));
        // The room above is for the legend.
        let axes = Axes::new("perimeter (Gλ)", across.clone(), "(data − model)/σ", -1.1 * most..1.6 * most);
        let mut panel = self.panel(area, &axes.title(title));
        panel.line([[across.start, 0.0], [across.end, 0.0]], Stroke::new(GREY).width(1.0));
        for (_, terms, color) in kinds {
            panel.dots(drawn(terms).map(|term| [length(term), term.residual]), 1.8, color);
        }
        panel.legend(&kinds.map(|(name, _, color)| (name, dot(color))), Corner::TopRight);
    }
}

fn dot(color: Color) -> Stroke {
    Stroke::new(color).width(0.0)
}

fn drawn(terms: &[Term]) -> impl Iterator<Item = &Term> {
    terms.iter().step_by(terms.len() / MAX_TERMS + 1)
}

/// The sum of a term's legs, in Gλ.
fn length(term: &Term) -> f64 {
    term.legs.iter().map(|[u, v]| u.hypot(*v) / 1e9).sum()
}

fn lengths<'a>(terms: impl IntoIterator<Item = &'a Term>) -> std::ops::Range<f64> {
    span(terms.into_iter().map(length).chain([0.0]))
}

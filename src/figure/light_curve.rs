//! The figure of a movie's light curve and centroid track.

use super::canvas::{Axes, Corner, Figure, GREY, INK, PGLT, Stroke, span};
use crate::compare::length_name;
use crate::picture::PixelUnit;

/// The frames that get a dot on the track, at most.
const MAX_DOTS: usize = 64;

impl Figure {
    /// The flux against what varies, and the track of the centroid. Each point is `[varied, flux, east, north]`.
    pub(crate) fn light_curve(varied: &str, flux: &str, unit: PixelUnit, points: &[[f64; 4]]) -> Self {
        let mut figure = Self::new(980.0, 400.0);
        let (left, right) = figure.area().split_left(560.0);

        let fluxes = 0.0..span(points.iter().map(|point| point[1]).chain([0.0])).end;
        let axes = Axes::new(varied, span(points.iter().map(|point| point[0])), flux, fluxes).title("Light curve");
        let mut panel = figure.panel(left, &axes);
        let dots = || points.iter().step_by(points.len().div_ceil(MAX_DOTS).max(1));
        panel.line(points.iter().map(|point| [point[0], point[1]]), Stroke::new(PGLT));
        panel.dots(dots().map(|point| [point[0], point[1]]), 2.2, PGLT);

        let offsets = points.iter().flat_map(|point| [point[2].abs(), point[3].abs()]);
        let reach = 1.25 * offsets.fold(1e-6, f64::max);
        let names = if unit == PixelUnit::Degree { ["left", "up"] } else { ["east", "north"] };
        let [x, y] = names.map(|name| format!("{name} ({})", length_name(unit)));
        let mut panel = figure.panel(right, &Axes::new(&x, reach..-reach, &y, -reach..reach).title("Centroid").equal());
        let faint = Stroke::new(GREY.faded(0.4)).width(0.8);
        panel.line([[-reach, 0.0], [reach, 0.0]], faint);
        panel.line([[0.0, -reach], [0.0, reach]], faint);
        panel.line(points.iter().map(|point| [point[2], point[3]]), Stroke::new(PGLT).width(1.2));
        panel.dots(dots().map(|point| [point[2], point[3]]), 2.2, PGLT);
        panel.dots(points.first().map(|point| [point[2], point[3]]), 3.5, INK);
        panel.legend(&[("first frame", Stroke::new(INK).width(0.0))], Corner::BottomRight);
        figure
    }
}

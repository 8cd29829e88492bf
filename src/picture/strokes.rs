//! The ticks and the lines that show an image's polarisation.

use glam::{DVec2, DVec3};

use super::Image;

/// The image is first averaged over cells, of which this many fit between two ticks.
const CELLS_A_TICK: usize = 4;
/// Polarisation is drawn only where the intensity is above this share of its bright parts.
const FAINTEST: f64 = 0.05;
/// An image's peak may be a thin photon ring, which says little of the rest. So its bright parts are taken to be those
/// that give this share of its light, both here and for a distant camera's exposure.
pub(crate) const BRIGHT_LIGHT: f64 = 0.15;
/// The longest tick and the longest line, in the spacing of ticks.
const LONGEST_TICK: f64 = 0.9;
const LONGEST_LINE: f64 = 4.0;
/// A stroke that would be shorter than this share of the longest is a mere dot, and is left out.
const SHORTEST: f64 = 0.12;
/// The steps along each half of a line.
const LINE_STEPS: usize = 12;
/// A line ends where the electric vector turns by more than the angle of this cosine in a step.
const SHARPEST_TURN: f64 = 0.8;

/// One tick or line.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Strand {
    /// Its points, right and up from the picture's centre, in widths of the picture.
    pub points: Vec<[f64; 2]>,
    /// The polarised fraction at its middle.
    pub fraction: f64,
}

/// All the strands of one picture.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Weave {
    pub strands: Vec<Strand>,
    /// The distance between ticks, in widths of the picture.
    pub spacing: f64,
    /// Whether the strands are lines, and not ticks.
    pub is_curved: bool,
}

/// The mean I, Q and U in square cells that cover an image. Places are measured from its centre, in cells.
struct Cells {
    size: [usize; 2],
    means: Vec<DVec3>,
}

impl Cells {
    /// `None` if the image is not polarised. A cell's `side` is in pixels, and is 1 or more.
    fn new(image: &Image, side: f64) -> Option<Self> {
        let [q, u, _] = image.polarised.as_ref()?;
        let size = [image.width(), image.height()].map(|pixels| (pixels as f64 / side).ceil() as usize);
        let cell_of = |pixel: usize, pixels: usize, cells: usize| {
            (((pixel as f64 + 0.5 - 0.5 * pixels as f64) / side + 0.5 * cells as f64) as usize).min(cells - 1)
        };
        let columns: Vec<_> = (0..image.width()).map(|column| cell_of(column, image.width(), size[0])).collect();
        let mut sums = vec![(DVec3::ZERO, 0.0_f64); size[0] * size[1]];
        for row in 0..image.height() {
            let cells = &mut sums[cell_of(row, image.height(), size[1]) * size[0]..];
            for (index, &column) in (row * image.width()..).zip(&columns) {
                let light = DVec3::new(image.data()[index].into(), q[index].into(), u[index].into());
                cells[column].0 += if light.is_finite() { light } else { DVec3::ZERO };
                cells[column].1 += 1.0;
            }
        }
        Some(Self { size, means: sums.into_iter().map(|(sum, count)| sum / count.max(1.0)).collect() })
    }

    /// I, Q and U at a place, between the nearest four cells. It is dark outside.
    fn at(&self, place: DVec2) -> DVec3 {
        let last = DVec2::new(self.size[0] as f64, self.size[1] as f64) - 1.0;
        if place.abs().cmpgt(0.5 * last + 0.5).any() {
            return DVec3::ZERO;
        }
        let place = (place + 0.5 * last).clamp(DVec2::ZERO, last);
        let cell = |x: f64, y: f64| self.means[y as usize * self.size[0] + x as usize];
        let along_row = |y: f64| cell(place.x.floor(), y).lerp(cell(place.x.ceil(), y), place.x.fract());
        along_row(place.y.floor()).lerp(along_row(place.y.ceil()), place.y.fract())
    }

    /// The mean over a square of this `side` about a place.
    fn mean_about(&self, place: DVec2, side: f64) -> DVec3 {
        let offset = |step: usize| ((step as f64 + 0.5) / CELLS_A_TICK as f64 - 0.5) * side;
        let samples = 0..CELLS_A_TICK * CELLS_A_TICK;
        let at =
            |sample: usize| self.at(place + DVec2::new(offset(sample % CELLS_A_TICK), offset(sample / CELLS_A_TICK)));
        samples.clone().map(at).sum::<DVec3>() / samples.len() as f64
    }

    /// The points that follow the electric vector from `start` for a `length`, first along `heading`, while the intensity
    /// stays above `floor`.
    fn follow(&self, start: DVec2, mut heading: DVec2, length: f64, floor: f64) -> Vec<DVec2> {
        let step = length / LINE_STEPS as f64;
        let mut points = vec![start];
        for _ in 0..LINE_STEPS {
            let here = points[points.len() - 1];
            let light = self.at(here + 0.5 * step * heading);
            let along = electric_vector(light);
            if light.x < floor || along.dot(heading).abs() < SHARPEST_TURN {
                break;
            }
            heading = along * along.dot(heading).signum();
            points.push(here + step * heading);
        }
        points
    }
}

/// The direction of the electric vector of light with this I, Q and U, to the right and upwards.
fn electric_vector(light: DVec3) -> DVec2 {
    DVec2::from_angle(0.5 * light.z.atan2(light.y)).perp()
}

/// Of some values, the one that [`BRIGHT_LIGHT`] of their sum lies above.
fn bright_level(mut values: Vec<f64>) -> f64 {
    values.sort_by(|a, b| b.total_cmp(a));
    let mut left = BRIGHT_LIGHT * values.iter().filter(|value| **value > 0.0).sum::<f64>();
    let is_reached = |value: &f64| {
        left -= value;
        left <= 0.0
    };
    values.into_iter().find(is_reached).unwrap_or(0.0)
}

impl Weave {
    /// Ticks along the electric vector, of which `count` would fit across the image's shorter side, or curved lines with
    /// the same spacing. Their length goes as the root of the polarised intensity. There are none if it is not polarised.
    pub fn new(image: &Image, count: u32, is_curved: bool) -> Self {
        let spacing = image.width().min(image.height()) as f64 / f64::from(count);
        let side = (spacing / CELLS_A_TICK as f64).max(1.0);
        let Some(cells) = Cells::new(image, side) else { return Self::default() };
        let apart = spacing / side;
        let [columns, rows] = [image.width(), image.height()].map(|pixels| (pixels as f64 / spacing + 1e-9) as usize);
        let seed = |index: usize| {
            let on_grid = DVec2::new((index % columns) as f64, (index / columns) as f64) + 0.5;
            // Lines that start on a grid would run into each other. These steps shift them evenly and never repeat.
            const SHIFTS: DVec2 = DVec2::new(0.754_877_666_246_692_7, 0.569_840_290_998_053_2);
            let shift = if is_curved { (SHIFTS * index as f64).fract() - 0.5 } else { DVec2::ZERO };
            let place = (on_grid + shift - 0.5 * DVec2::new(columns as f64, rows as f64)) * apart;
            (place, if is_curved { cells.at(place) } else { cells.mean_about(place, apart) })
        };
        let seeds: Vec<_> = (0..columns * rows).map(seed).collect();
        let floor = FAINTEST * bright_level(seeds.iter().map(|(_, light)| light.x).collect());
        let strongest = bright_level(seeds.iter().map(|(_, light)| light.y.hypot(light.z)).collect());

        let strand = |(place, light): (DVec2, DVec3)| {
            let polarised = light.y.hypot(light.z);
            let strength = (polarised / strongest).sqrt().min(1.0);
            if !(light.x > floor && polarised > 0.0 && strength > SHORTEST) {
                return None;
            }
            let along = electric_vector(light);
            let points: Vec<_> = if is_curved {
                let half = |way: DVec2| cells.follow(place, way, 0.5 * LONGEST_LINE * apart * strength, floor);
                half(-along).into_iter().skip(1).rev().chain(half(along)).collect()
            } else {
                [-0.5, 0.5].map(|end| place + along * (end * LONGEST_TICK * apart * strength)).into()
            };
            let points = points.into_iter().map(|point| (point * side / image.width() as f64).into()).collect();
            Some(Strand { points, fraction: polarised / light.x })
        };
        Self {
            strands: seeds.into_iter().filter_map(strand).collect(),
            spacing: spacing / image.width() as f64,
            is_curved,
        }
    }

    /// A round fraction that no strand exceeds by much, for the end of their colour scale.
    pub fn greatest_fraction(&self) -> f64 {
        /// Round-off must not raise the end by a step.
        const SLACK: f64 = 1e-3;
        let greatest = self.strands.iter().map(|strand| strand.fraction).fold(0.0, f64::max);
        let steps = if greatest < 0.1 { 100.0 } else { 10.0 };
        ((greatest * steps - SLACK).ceil() / steps).clamp(0.01, 1.0)
    }
}

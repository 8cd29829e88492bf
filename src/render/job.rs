//! The unit of work that the processor takes, and what every back end gives back.

use std::cell::RefCell;
use std::ops::Range;

use crate::scene::Size;

/// Where the pixels of a job lie.
#[derive(Clone, Copy)]
pub(crate) enum Pixels<'a> {
    /// A rectangle of the picture, row by row. `corner` is its first centre, in pixels from the picture's centre.
    Grid { corner: [f64; 2], columns: usize, rows: usize },
    /// Centres anywhere, in the kernel's coordinates.
    List(&'a [[f64; 2]]),
}

/// The mean of `samples` × `samples` rays over each of some pixels.
#[derive(Clone, Copy)]
pub(crate) struct Job<'a> {
    pub pixels: Pixels<'a>,
    pub samples: u32,
}

impl<'a> Job<'a> {
    /// Whole rows of a picture, with a `margin` of pixels all round.
    pub(crate) fn rows(size: Size, rows: &Range<usize>, margin: usize, samples: u32) -> Self {
        let corner = centre(size, 0, rows.start).map(|place| place - margin as f64);
        Self {
            pixels: Pixels::Grid { corner, columns: size.width + 2 * margin, rows: rows.len() + 2 * margin },
            samples,
        }
    }

    /// One ray through each point.
    pub(crate) fn points(points: &'a [[f64; 2]]) -> Self {
        Self { pixels: Pixels::List(points), samples: 1 }
    }

    /// The number of pixels.
    pub(crate) fn count(&self) -> usize {
        match self.pixels {
            Pixels::Grid { columns, rows, .. } => columns * rows,
            Pixels::List(points) => points.len(),
        }
    }

    /// The rays of one pixel.
    pub(crate) fn depth(&self) -> usize {
        (self.samples as usize).pow(2)
    }

    /// Where a sample lies in its pixel, in pixels from the centre.
    pub(crate) fn offset(&self, sample: usize) -> [f64; 2] {
        let side = self.samples as usize;
        [sample % side, sample / side].map(|index| (index as f64 + 0.5 - 0.5 * side as f64) / side as f64)
    }
}

/// A pixel's centre, in pixels from the picture's.
pub(crate) fn centre(size: Size, column: usize, row: usize) -> [f64; 2] {
    [column as f64 + 0.5 - 0.5 * size.width as f64, row as f64 + 0.5 - 0.5 * size.height as f64]
}

/// For each [channel](crate::program::Output::channels) in turn, its value in each pixel.
pub(crate) type Planes = Vec<Vec<f32>>;

thread_local! {
    /// Planes that this thread has finished with. Fresh memory costs a fault on each page, which is as slow as a ray.
    static SPARES: RefCell<Planes> = const { RefCell::new(Vec::new()) };
}

/// A plane of this length, which holds any numbers.
pub(super) fn spare_plane(length: usize) -> Vec<f32> {
    let is_fitting = |plane: &Vec<f32>| (length..=4 * length).contains(&plane.capacity());
    let spare = SPARES.with_borrow_mut(|spares| spares.iter().position(is_fitting).map(|place| spares.remove(place)));
    let Some(mut plane) = spare else { return vec![0.0; length] };
    plane.resize(length, 0.0);
    plane
}

/// Keeps some planes for this thread's next jobs.
pub(super) fn recycle(planes: impl IntoIterator<Item = Vec<f32>>) {
    /// A thread keeps the last so many planes that are no longer than this.
    const MOST_SPARES: usize = 12;
    const LONGEST: usize = 1 << 18;
    SPARES.with_borrow_mut(|spares| {
        spares.extend(planes.into_iter().filter(|plane| (1..=LONGEST).contains(&plane.capacity())));
        spares.drain(..spares.len().saturating_sub(MOST_SPARES));
    });
}

/// The work that rays took, and their error.
#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Statistics {
    /// The rays traced.
    pub rays: u64,
    /// Their steps.
    pub steps: u64,
    /// The rays that ran out of steps before they had a fate.
    pub unfinished: u64,
    /// The worst |u′² − U| at the end of a ray, over the largest of its terms.
    pub residual: f64,
}

impl std::ops::AddAssign for Statistics {
    fn add_assign(&mut self, other: Self) {
        self.rays += other.rays;
        self.steps += other.steps;
        self.unfinished += other.unfinished;
        self.residual = self.residual.max(other.residual);
    }
}

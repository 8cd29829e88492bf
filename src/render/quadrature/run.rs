//! A rule: rays and their weights, in the short form of runs of cells along spokes.
//!
//! A run is a few numbers that stand for up to hundreds of rays. The processor spells them out here, and a GPU does so
//! by itself, in `shaders/passes/aim.wgsl`.

use std::ops::Range;

use glam::DVec2;

use super::crowding::{Crowding, Focus};
use super::screen::{Screen, Tile};

/// A stretch of one spoke that is cut into cells at the rungs of one focus. Each cell gets one ray.
#[derive(Clone)]
pub(in crate::render) struct Run {
    /// The cosine and sine of the spoke's angle.
    pub heading: DVec2,
    /// The angle that the spoke stands for.
    pub width: f64,
    /// How far along the spoke the focus lies.
    pub centre: f64,
    pub crowding: Crowding,
    /// The ends of the stretch, measured from the focus.
    pub offsets: Range<f64>,
    /// The last rung before the stretch.
    pub first_rung: f64,
    pub cells: usize,
}

/// The rays that are summed for one pixel.
#[derive(Clone)]
pub(in crate::render) struct Patch {
    /// The pixel's place among those of its band.
    pub pixel: usize,
    pub rays: Range<usize>,
    /// The pixel's own area if a part of it shows nothing and so has no rays, and otherwise 0.
    pub least_area: f64,
}

/// Runs, whose rays are numbered in order, and the pixels that they are summed for.
#[derive(Default)]
pub(in crate::render) struct Rule {
    pub runs: Vec<Run>,
    pub patches: Vec<Patch>,
    /// The cells of all the runs.
    pub rays: usize,
    /// Working space, kept so that no pixel allocates.
    pub(super) cuts: Vec<f64>,
    pub(super) tiles: Vec<Tile>,
    pub(super) foci: Vec<Focus>,
}

/// The rays of a rule: points of the picture, and the area that each stands for.
#[derive(Default)]
pub(in crate::render) struct Nodes {
    pub points: Vec<[f64; 2]>,
    pub areas: Vec<f64>,
}

impl Run {
    /// The run over a `stretch` of a spoke, whose rungs lie `shift` above whole numbers.
    pub(super) fn new(heading: DVec2, width: f64, focus: &Focus, shift: f64, stretch: Range<f64>) -> Self {
        /// Rungs are made positive by adding this, so that a cast rounds them down. `floor` is a slow call.
        const LIFT: f64 = 1e6;
        let Focus { centre, crowding, .. } = *focus;
        let offsets = stretch.start - centre..stretch.end - centre;
        let rung_below = |offset: f64| (crowding.rung(offset) - shift + LIFT) as i64;
        let [first, last] = [rung_below(offsets.start), rung_below(offsets.end)];
        let cells = (last - first).max(0) as usize + 1;
        Self { heading, width, centre, crowding, offsets, first_rung: first as f64 - LIFT + shift, cells }
    }

    /// Appends the ray of each cell.
    ///
    /// Where cells grow along the spoke, a ray at the middle of each would get a ring's flux wrong by step²/12.
    /// Moving each ray a little towards the focus cancels that error.
    fn spell_out(&self, screen: &Screen, nodes: &mut Nodes) {
        let Crowding { core, step } = self.crowding;
        // From rung to rung, the exponential in sinh grows by one factor. A lone cell has no rung within it.
        let [mut growth, factor] = if self.cells > 1 { [(step * self.first_rung).exp(), step.exp()] } else { [1.0; 2] };
        let mut start = self.offsets.start;
        for cell in 1..=self.cells {
            growth *= factor;
            let end = if cell < self.cells { 0.5 * core * (growth - growth.recip()) } else { self.offsets.end };
            let middle = 0.5 * (start + end);
            let length = (end - start).max(0.0);
            let pull = length * length * middle / (12.0 * (middle * middle + core * core));
            let projected = screen.project(screen.vector(self.heading, self.centre + (middle - pull)));
            nodes.points.push(projected.point.to_array());
            nodes.areas.push(self.width * length * screen.area(self.centre + middle) * projected.magnification);
            start = end;
        }
    }
}

impl Rule {
    pub(in crate::render) fn clear(&mut self) {
        self.runs.clear();
        self.patches.clear();
        self.rays = 0;
    }

    /// The rays of this rule, which was made for `screen`.
    pub(in crate::render) fn nodes(&self, screen: &Screen) -> Nodes {
        let mut nodes = Nodes::default();
        self.spell_out(screen, &mut nodes);
        nodes
    }

    /// Replaces `nodes` by the same.
    pub(in crate::render) fn spell_out(&self, screen: &Screen, nodes: &mut Nodes) {
        nodes.points.clear();
        nodes.areas.clear();
        nodes.points.reserve(self.rays);
        nodes.areas.reserve(self.rays);
        self.runs.iter().for_each(|run| run.spell_out(screen, nodes));
    }
}

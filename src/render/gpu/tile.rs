//! A tile: one scene's share of a batch. This lays it out on the device, and makes the tasks that trace its rays.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::counters::Counters;
use super::memory::MOST_WORDS;
use super::pass::Constants;
use super::task::{Allocator, GROUP, task, words_of};
use crate::program::{Program, Reduction};
use crate::render::quadrature::{Rule, Run, Screen};
use crate::render::refine::{BEND_SIDE, BENDS, BREAKS, EDGE_SIDE};

/// The side of the square of pixels that one workgroup covers.
const BLOCK_SIDE: usize = GROUP.isqrt();
/// Rays beyond one a pixel are traced in rounds, so that memory is bounded. A round has room for at least the first
/// number of rays, and for up to the second if so many are known to be needed.
const ROUND_RAYS: Range<usize> = 1 << 16..1 << 20;
/// The words of a run and of a patch, as [`Tile::given`] packs them, and those of a fan's spoke and cell.
const RUN_WORDS: usize = 10;
const PATCH_WORDS: usize = 4;
pub(super) const SPOKE_WORDS: usize = 6;
pub(super) const CELL_WORDS: usize = 4;
/// The words of a ray's report.
pub(super) const REPORT_WORDS: usize = 2;
/// Serial numbers start again after this many.
const SERIALS: usize = 1 << 12;

/// The ways in which `shaders/passes/aim.wgsl` places rays. The last two also give each ray an area.
const AT_CENTRES: usize = 0;
const AT_POINTS: usize = 1;
const WITHIN_PIXELS: usize = 2;
const ALONG_RUNS: usize = 3;
pub(super) const ALONG_FAN: usize = 4;

task! {
    /// The task of the passes that trace rays and turn them into pixels.
    struct Rays {
        /// How the rays are placed, and how many there are.
        aim: usize,
        rays: usize,
        /// Marks the rays' reports, so that those of an earlier task cannot pass for them.
        serial: usize,
        /// The number of the first grid or the first cell of this round.
        first: usize,
        /// The points, the pixels, the runs or the spokes that place the rays, and how many there are.
        entries: usize,
        entry_count: usize,
        /// The rays along a pixel's side.
        side: usize,
        /// The matrix from the screen to the view.
        screen: usize,
        /// Where the rays leave each channel, how far apart those are, and where they leave their areas and reports.
        values: usize,
        value_stride: usize,
        areas: usize,
        reports: usize,
        counters: usize,

        /// Where each channel's pixels are, how far apart those are, and how many channels there are.
        planes: usize,
        plane_stride: usize,
        channels: usize,
        /// The size of a plane, whether that includes a margin of one pixel, and the pixels within the margin.
        columns: usize,
        rows: usize,
        margin: bool,
        pixels: usize,
        blocks_across: usize,
        /// The centre of a plane's first pixel, in pixels from the picture's.
        left: f64,
        bottom: f64,

        /// A bit for each channel that shows edges, and the brightness below which none counts.
        guides: usize,
        floor: f64,
        /// A factor on the bends that are let pass.
        tolerance: f64,
        /// The room for the lists of pixels that need more rays.
        lists: usize,
        patches: usize,
        patch_count: usize,
        /// Whether a patch gives the mean of its rays, and not their sum.
        takes_means: bool,

        /// A bit for each channel that is a result, and for each that is divided by the channel `weight`.
        kept: usize,
        weighted: usize,
        weight: usize,
        results: usize,

        /// A fan's cells, its rays that lie in the field, and where they leave their distances along their spokes.
        cells: usize,
        rays_in_field: usize,
        distances: usize,
        /// The points of the even grid along a fan's spoke in each GM/c².
        steps_a_length: f64,
    }
}

pub(super) fn declare(constants: &mut Constants) {
    macro_rules! wholes {
        ($($name:ident),*) => { $(constants.whole(stringify!($name), $name);)* };
    }
    wholes!(AT_CENTRES, AT_POINTS, WITHIN_PIXELS, ALONG_RUNS);
    wholes!(BLOCK_SIDE, RUN_WORDS, PATCH_WORDS, SPOKE_WORDS, CELL_WORDS, SERIALS);
    constants.real("BENDS", BENDS).real("BREAKS", BREAKS);
}

/// A serial number that the last few thousand tasks have not had. It is never 0, which new memory holds.
pub(super) fn next_serial() -> usize {
    static COUNT: AtomicUsize = AtomicUsize::new(0);
    COUNT.fetch_add(1, Ordering::Relaxed) % (SERIALS - 1) + 1
}

/// The pixels of a tile, and their first rays.
pub(in crate::render) enum Cover {
    /// A rectangle with `side` × `side` rays in each pixel. `corner` is its first centre, in pixels from the picture's.
    Even { corner: [f64; 2], columns: usize, rows: usize, side: usize },
    /// A rectangle whose pixels get more rays where the picture bends by more than `floor`.
    Refined { corner: [f64; 2], columns: usize, rows: usize, floor: f32, tolerance: f32 },
    /// One ray through each point. These give all their channels, and not only the output's results.
    Points(Vec<[f32; 2]>),
    /// One pixel, which is the sum along the tile's spokes.
    Sum,
}

/// The pixels of a tile that are summed along spokes.
pub(in crate::render) struct Spokes {
    pub rule: Rule,
    pub screen: Screen,
}

/// Some pixels of one scene, to be made on the device.
pub(in crate::render) struct Tile {
    pub program: Program,
    pub cover: Cover,
    pub spokes: Option<Spokes>,
    /// Whether the host wants the pixels. Otherwise they stay on the device.
    pub is_read: bool,
}

impl Tile {
    /// The columns and rows of the finished pixels.
    pub(super) fn size(&self) -> [usize; 2] {
        match &self.cover {
            Cover::Even { columns, rows, .. } | Cover::Refined { columns, rows, .. } => [*columns, *rows],
            Cover::Points(points) => [points.len(), 1],
            Cover::Sum => [1, 1],
        }
    }

    /// The planes of the finished pixels.
    pub(super) fn result_count(&self) -> usize {
        let output = self.program.variant.output;
        if matches!(self.cover, Cover::Points(_)) { output.width() } else { output.results().count() }
    }

    /// Whether the tile fits in one buffer. One with millions of rays in a pixel may not.
    pub(in crate::render) fn fits(&self) -> bool {
        self.words() <= MOST_WORDS
    }

    /// The words that it works in.
    pub(super) fn words(&self) -> usize {
        let mut memory = Allocator::default();
        self.lay_out(&mut memory, &mut Allocator::default(), 0);
        memory.used
    }

    /// Gives the tile, which has this `number` in its batch, its room in the working `memory` and in the `results`.
    pub(super) fn lay_out(&self, memory: &mut Allocator, results: &mut Allocator, number: usize) -> Laid<'_> {
        let [width, height] = self.size();
        let pixels = width * height;
        let (corner, margin) = match self.cover {
            Cover::Even { corner, .. } => (corner, 0),
            Cover::Refined { corner, .. } => (corner, 1),
            Cover::Points(_) | Cover::Sum => ([0.0; 2], 0),
        };
        let columns = width + 2 * margin;
        let rows = height + 2 * margin;
        let rule = self.spokes.as_ref().map(|spokes| &spokes.rule);
        let patches = rule.map_or(&[][..], |rule| &rule.patches);
        let round_rays = match self.cover {
            Cover::Even { side: 1, .. } | Cover::Points(_) => 0,
            Cover::Even { side, .. } => (pixels * side * side).min(ROUND_RAYS.end),
            Cover::Refined { .. } => (pixels / 2).max(ROUND_RAYS.start),
            Cover::Sum => 0,
        };
        let largest_patch = patches.iter().map(|patch| patch.rays.len()).max().unwrap_or(0);
        let round_rays = round_rays.max(rule.map_or(0, |rule| rule.rays.min(ROUND_RAYS.end))).max(largest_patch);
        let first_rays = match self.cover {
            Cover::Even { side: 1, .. } | Cover::Refined { .. } => {
                columns.div_ceil(BLOCK_SIDE) * rows.div_ceil(BLOCK_SIDE) * GROUP
            }
            Cover::Points(_) => pixels,
            Cover::Even { .. } | Cover::Sum => 0,
        };

        // The words that the host gives come first, in the order of `given`.
        let start = memory.used;
        let entry_count = rule.map_or(0, |rule| rule.runs.len());
        let point_words = if matches!(self.cover, Cover::Points(_)) { 2 * pixels } else { 0 };
        let channels = self.program.variant.output.width();
        let mut base = Rays {
            entries: memory.take(point_words + RUN_WORDS * entry_count),
            entry_count,
            patches: memory.take(PATCH_WORDS * patches.len()),
            patch_count: patches.len(),
            screen: memory.take(if rule.is_some() { 9 } else { 0 }),
            planes: memory.take(channels * columns * rows),
            plane_stride: columns * rows,
            lists: memory.take(margin * pixels),
            values: memory.take(channels * round_rays),
            value_stride: round_rays,
            areas: memory.take(if rule.is_some() { round_rays } else { 0 }),
            reports: memory.take(REPORT_WORDS * round_rays.max(first_rays)),
            counters: number * Counters::WORDS,
            results: results.take(self.result_count() * pixels),
            channels,
            columns,
            rows,
            margin: margin > 0,
            pixels,
            blocks_across: columns.div_ceil(BLOCK_SIDE),
            left: corner[0] - margin as f64,
            bottom: corner[1] - margin as f64,
            takes_means: !matches!(self.cover, Cover::Sum),
            ..Rays::default()
        };
        self.describe_channels(&mut base);
        Laid { tile: self, base, start, first_rays }
    }

    /// Tells the passes what each channel is for.
    fn describe_channels(&self, task: &mut Rays) {
        match self.cover {
            Cover::Points(_) => return task.kept = (1 << task.channels) - 1,
            Cover::Refined { floor, tolerance, .. } => (task.floor, task.tolerance) = (floor.into(), tolerance.into()),
            Cover::Even { .. } | Cover::Sum => {}
        }
        let channels = self.program.variant.output.channels();
        for (place, channel) in channels.iter().enumerate() {
            task.guides |= usize::from(channel.shows_edges) << place;
            task.kept |= usize::from(channel.reduction != Reduction::Discard) << place;
            if let Reduction::WeightedBy(name) = channel.reduction {
                task.weighted |= 1 << place;
                task.weight = channels.iter().position(|other| other.name == name).unwrap_or(place);
            }
        }
    }

    /// The words that the host gives: any points, and then any runs, their patches and the screen.
    pub(super) fn given(&self) -> Vec<u32> {
        if let Cover::Points(points) = &self.cover {
            return bytemuck::cast_slice(points).to_vec();
        }
        let Some(Spokes { rule, screen }) = &self.spokes else { return Vec::new() };
        // Areas within a pixel are taken in units of its own, so that they neither overflow nor vanish.
        let unit = if matches!(self.cover, Cover::Sum) { 1.0 } else { self.program.uniforms.pixel.powi(-2) };
        let mut words = Vec::with_capacity(RUN_WORDS * rule.runs.len() + PATCH_WORDS * rule.patches.len() + 9);
        let mut first_ray = 0;
        for run in &rule.runs {
            let Run { heading, width, centre, crowding, ref offsets, first_rung, .. } = *run;
            let numbers = [
                heading.x,
                heading.y,
                width * unit,
                centre,
                crowding.core,
                crowding.step,
                offsets.start,
                offsets.end,
                first_rung,
            ];
            words.push(first_ray);
            words.extend(numbers.iter().map(|&number| (number as f32).to_bits()));
            first_ray += run.cells as u32;
        }
        for patch in &rule.patches {
            words.extend([patch.pixel, patch.rays.start, patch.rays.len()].map(|number| number as u32));
            words.extend(words_of([patch.least_area * unit]));
        }
        words.extend(words_of(screen.view_from_screen.to_cols_array()));
        words
    }
}

/// A tile that has its room on the device.
pub(super) struct Laid<'a> {
    pub tile: &'a Tile,
    /// What all its tasks share. It has no rays.
    pub base: Rays,
    /// Where its memory starts.
    pub start: usize,
    first_rays: usize,
}

impl Laid<'_> {
    /// The task that gives each pixel its one ray, which goes straight to the planes.
    pub fn first_rays(&self) -> Rays {
        let aim = if matches!(self.tile.cover, Cover::Points(_)) { AT_POINTS } else { AT_CENTRES };
        Rays { aim, rays: self.first_rays, values: self.base.planes, value_stride: self.base.plane_stride, ..self.base }
    }

    /// The rounds that trace the runs. Each has whole patches, so no sum depends on how they are divided.
    pub fn spoke_rounds(&self) -> Vec<Rays> {
        let mut rounds: Vec<Rays> = Vec::new();
        for (number, patch) in self.tile.spokes.iter().flat_map(|spokes| &spokes.rule.patches).enumerate() {
            match rounds.last_mut().filter(|round| round.rays + patch.rays.len() <= round.value_stride) {
                Some(round) => {
                    round.rays += patch.rays.len();
                    round.patch_count += 1;
                }
                None => rounds.push(Rays {
                    aim: ALONG_RUNS,
                    first: patch.rays.start,
                    rays: patch.rays.len(),
                    patches: self.base.patches + PATCH_WORDS * number,
                    patch_count: 1,
                    ..self.base
                }),
            }
        }
        rounds
    }

    /// The rounds that give pixels their grids of rays, given what has been counted so far.
    pub fn grid_rounds(&self, counters: Option<&Counters>) -> Vec<Rays> {
        let Rays { pixels, lists, value_stride, .. } = self.base;
        // A task with no entries samples every pixel.
        let rounds = |side: usize, count: usize, entries: Option<usize>| {
            let each = value_stride / (side * side);
            (0..count).step_by(each).map(move |first| Rays {
                aim: WITHIN_PIXELS,
                side,
                first,
                rays: each.min(count - first) * side * side,
                entries: entries.unwrap_or(0),
                entry_count: entries.map_or(0, |_| count),
                ..self.base
            })
        };
        match (&self.tile.cover, counters) {
            (&Cover::Even { side: side @ 2.., .. }, _) => rounds(side, pixels, None).collect(),
            (Cover::Refined { .. }, Some(counters)) => {
                // A device that has gone wrong must not make the host order work without end.
                let [bent, broken] = [counters.bent, counters.broken].map(|count| (count as usize).min(pixels));
                let edges = rounds(EDGE_SIDE.into(), broken, Some(lists + pixels - broken));
                rounds(BEND_SIDE.into(), bent, Some(lists)).chain(edges).collect()
            }
            _ => Vec::new(),
        }
    }
}

//! The choice of resolution: as much as fits in a frame while the scene moves, and all of it at rest.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use crate::Scene;
use crate::picture::ValueUnit;
use crate::scene::{Samples, Size};

/// The shortest time between frames when the processor draws the window too.
pub const FRAME: Duration = Duration::from_millis(30);
/// The time that a draft aims at, which leaves some of a frame to spare.
const DRAFT: Duration = Duration::from_millis(24);
/// The stillness after which refinement starts. It is longer than the gaps between the events of a drag.
pub const REST: Duration = Duration::from_millis(120);

/// A draft has at least this many pixels, however slow the scene. With fewer it could not be recognised.
const LEAST_PIXELS: f64 = 64.0 * 64.0;
/// The pixels of the first draft, before any has been timed. A processor traces them in about a frame.
const FIRST_PIXELS: f64 = 8.0 * LEAST_PIXELS;
/// The growth in pixels from one pass to the next, so that a slow scene sharpens by stages.
const GROWTH_A_PASS: f64 = 8.0;
/// Every change of size makes the picture shimmer. So drafts shrink only if the aim is less than this share of their
/// time.
const SHRINK_BELOW: f64 = 0.85;
/// Likewise they grow only if the aim is more than this multiple of their time.
const GROW_ABOVE: f64 = 1.25;
/// Drafts grow by no more than this at once, so that one quick frame does not make the next one stall.
const MOST_GROWTH: f64 = 1.5;

/// A rate is given once a motion has this many frames. Fewer would make it jump about.
const LEAST_FRAMES: usize = 6;
/// The rate is the mean over no more frames than this, which take about two seconds.
const MOST_FRAMES: usize = 60;
/// A pause of this length ends a motion.
const PAUSE: Duration = Duration::from_millis(500);

/// One rendering of the panes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pass {
    pub size: Size,
    /// Whether it is the last, which has the scene's own sampling and marks. The others have one ray a pixel.
    pub is_last: bool,
}

impl Pass {
    /// The scene that shows `scene` in this pass.
    pub fn of(self, scene: &Scene) -> Scene {
        let mut shown = scene.clone();
        shown.image.size = self.size;
        shown.picture.bit_depth = 8;
        if !self.is_last {
            shown.image.samples = Samples::Grid(1);
        }
        // A larger pixel holds more flux, so the ends of a colour scale in Jy per pixel must grow with its area.
        if scene.value_unit() == ValueUnit::JyPerPixel {
            let area = (scene.image.size.width as f64 / self.size.width as f64).powi(2);
            shown.picture.min = scene.picture.min.map(|level| level * area);
            shown.picture.max = scene.picture.max.map(|level| level * area);
        }
        shown
    }
}

/// Learns how many pixels a draft can have. A draft is the first pass over a scene that has changed.
pub struct Pace {
    draft_pixels: f64,
}

impl Pace {
    pub fn new() -> Self {
        Self { draft_pixels: FIRST_PIXELS }
    }

    /// The passes for a picture that covers `full` pixels of the screen. The first is the draft.
    pub fn passes(&self, full: Size) -> VecDeque<Pass> {
        let full_pixels = (full.width * full.height) as f64;
        let mut pixels = self.draft_pixels;
        let mut passes = VecDeque::new();
        while passes.is_empty() || pixels < full_pixels {
            let scale = (pixels / full_pixels).sqrt().min(1.0);
            let [width, height] = [full.width, full.height].map(|side| ((side as f64 * scale).round() as usize).max(1));
            passes.push_back(Pass { size: Size { width, height }, is_last: false });
            pixels *= GROWTH_A_PASS;
        }
        passes.push_back(Pass { size: full, is_last: true });
        passes
    }

    /// Sizes later drafts from the time that one of this `size` took. They shrink at once, and grow by degrees.
    pub fn learn(&mut self, size: Size, took: Duration) {
        let drawn = (size.width * size.height) as f64;
        let affordable = DRAFT.div_duration_f64(took);
        if affordable < SHRINK_BELOW {
            self.draft_pixels = (drawn * affordable).max(LEAST_PIXELS);
        } else if affordable > GROW_ABOVE {
            self.draft_pixels = self.draft_pixels.max(drawn * affordable.sqrt().min(MOST_GROWTH));
        }
    }
}

/// The rate at which new pictures reached the screen in the latest motion.
#[derive(Default)]
pub struct Rate {
    /// When each of the motion's latest frames was shown.
    shown: VecDeque<Instant>,
    latest: Option<f64>,
}

impl Rate {
    /// Counts a frame that is shown `now`.
    pub fn count(&mut self, now: Instant) {
        if self.shown.back().is_some_and(|last| now - *last > PAUSE) {
            self.shown.clear();
        } else if self.shown.len() == MOST_FRAMES {
            self.shown.pop_front();
        }
        self.shown.push_back(now);
        if self.shown.len() >= LEAST_FRAMES {
            self.latest = Some((self.shown.len() - 1) as f64 / (now - self.shown[0]).as_secs_f64());
        }
    }

    pub fn frames_a_second(&self) -> Option<f64> {
        self.latest
    }
}

#[cfg(test)]
mod tests {
    use crate::{Backend, Renderer};

    use super::*;

    const FULL: Size = Size { width: 1600, height: 900 };

    /// The draft that a device settles on, and its time, if a pixel takes `cost` seconds.
    fn settled(pace: &mut Pace, cost: f64, frames: usize) -> (Size, Duration) {
        let draft = |_| {
            let size = pace.passes(FULL)[0].size;
            let took = Duration::from_secs_f64(0.002 + cost * (size.width * size.height) as f64);
            pace.learn(size, took);
            (size, took)
        };
        (0..frames).map(draft).collect::<Vec<_>>()[frames - 1]
    }

    #[test]
    fn drafts_fill_a_frame_and_follow_a_slower_scene_at_once() {
        let mut pace = Pace::new();
        assert_eq!(settled(&mut pace, 1e-9, 20).0, FULL);
        for (cost, frames) in [(1e-6, 2), (1e-7, 20)] {
            let (_, took) = settled(&mut pace, cost, frames);
            assert!(took > FRAME / 2 && took < FRAME, "{took:?}");
        }
    }

    #[test]
    fn passes_grow_to_the_whole_picture() {
        for full in [FULL, Size::square(1), Size { width: 5000, height: 1 }] {
            let passes = Vec::from(Pace::new().passes(full));
            assert!(passes.is_sorted_by_key(|pass| pass.size.width) && passes[0].size.height > 0);
            assert_eq!(passes.iter().position(|pass| pass.is_last), Some(passes.len() - 1));
            assert_eq!(passes[passes.len() - 1].size, full);
        }
    }

    #[test]
    fn a_level_in_jansky_gives_the_same_brightness_at_any_size() {
        let mut scene = Scene::preset("m87").unwrap();
        scene.picture.max = Some(1e-4);
        let renderer = Renderer::new(Backend::Cpu).unwrap();
        let [small, large] = [64, 128].map(|side| {
            let picture = renderer.picture(&Pass { size: Size::square(side), is_last: true }.of(&scene)).unwrap();
            picture.bytes().iter().map(|&code| f64::from(code)).sum::<f64>() / (side * side) as f64
        });
        assert!((small / large - 1.0).abs() < 0.05, "{small} and {large}");
    }

    #[test]
    fn the_rate_leaves_out_pauses() {
        let mut rate = Rate::default();
        let start = Instant::now();
        (0..10).chain(100..110).for_each(|frame| rate.count(start + Duration::from_millis(40) * frame));
        assert!((rate.frames_a_second().unwrap() - 25.0).abs() < 1e-9);
    }
}

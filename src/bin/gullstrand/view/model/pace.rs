//! The choice of resolution: as much as fits in a frame while the scene moves, and all of it at rest.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use gullstrand::Scene;
use gullstrand::picture::ValueUnit;
use gullstrand::scene::{Samples, Size};

/// The shortest time between frames when the processor draws the window too.
pub const FRAME: Duration = Duration::from_millis(30);
/// The time that a draft aims at, which leaves some of a frame to spare.
const DRAFT: Duration = Duration::from_millis(24);
/// The stillness after which refinement starts.
pub const REST: Duration = Duration::from_millis(120);

/// One rendering of the panes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pass {
    pub size: Size,
    /// Whether it has the scene's own sampling and marks. The others have one ray a pixel.
    pub last: bool,
}

impl Pass {
    /// The scene that shows `scene` in this pass.
    pub fn of(self, scene: &Scene) -> Scene {
        let mut shown = scene.clone();
        (shown.image.size, shown.picture.bit_depth) = (self.size, 8);
        if !self.last {
            shown.image.samples = Samples::Grid(1);
        }
        if scene.value_unit() == ValueUnit::JyPerPixel {
            let area = (scene.image.size.width as f64 / self.size.width as f64).powi(2);
            let style = &mut shown.picture;
            [style.min, style.max] = [style.min, style.max].map(|level| level.map(|level| level * area));
        }
        shown
    }
}

/// Learns how many pixels a draft can have.
pub struct Pace {
    pixels: f64,
}

impl Pace {
    const LEAST_PIXELS: f64 = 4096.0;
    /// The growth in pixels from one pass to the next, so that a slow scene sharpens by stages.
    const STAGE: f64 = 8.0;

    pub fn new() -> Self {
        Self { pixels: 8.0 * Self::LEAST_PIXELS }
    }

    /// The passes for a picture that covers `full` pixels of the screen. The first is the draft.
    pub fn passes(&self, full: Size) -> VecDeque<Pass> {
        let (all, mut pixels, mut passes) = ((full.width * full.height) as f64, self.pixels, VecDeque::new());
        while passes.is_empty() || pixels < all {
            let scale = (pixels / all).sqrt().min(1.0);
            let [width, height] = [full.width, full.height].map(|side| ((side as f64 * scale).round() as usize).max(1));
            passes.push_back(Pass { size: Size { width, height }, last: false });
            pixels *= Self::STAGE;
        }
        passes.push_back(Pass { size: full, last: true });
        passes
    }

    /// Takes the time of a draft. A time near the aim changes nothing, since every change of size makes the picture
    /// shimmer.
    pub fn learn(&mut self, size: Size, took: Duration) {
        let (drawn, room) = ((size.width * size.height) as f64, DRAFT.div_duration_f64(took));
        if room < 0.85 {
            self.pixels = (drawn * room).max(Self::LEAST_PIXELS);
        } else if room > 1.25 {
            self.pixels = self.pixels.max(drawn * room.sqrt().min(1.5));
        }
    }
}

/// The rate at which new pictures reached the screen in the latest motion.
#[derive(Default)]
pub struct Rate {
    shown: VecDeque<Instant>,
    latest: Option<f64>,
}

impl Rate {
    /// The frames that are averaged, at least and at most.
    const FRAMES: [usize; 2] = [6, 60];
    /// A pause that ends a motion.
    const PAUSE: Duration = Duration::from_millis(500);

    pub fn count(&mut self, now: Instant) {
        if self.shown.back().is_some_and(|last| now - *last > Self::PAUSE) {
            self.shown.clear();
        } else if self.shown.len() == Self::FRAMES[1] {
            self.shown.pop_front();
        }
        self.shown.push_back(now);
        if self.shown.len() >= Self::FRAMES[0] {
            self.latest = Some((self.shown.len() - 1) as f64 / (now - self.shown[0]).as_secs_f64());
        }
    }

    pub fn frames_a_second(&self) -> Option<f64> {
        self.latest
    }
}

#[cfg(test)]
mod tests {
    use gullstrand::{Backend, Renderer};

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
            assert_eq!(passes.iter().position(|pass| pass.last), Some(passes.len() - 1));
            assert_eq!(passes[passes.len() - 1].size, full);
        }
    }

    #[test]
    fn a_level_in_jansky_gives_the_same_brightness_at_any_size() {
        let mut scene = Scene::preset("m87").unwrap();
        scene.picture.max = Some(1e-4);
        let renderer = Renderer::new(Backend::Cpu).unwrap();
        let [small, large] = [64, 128].map(|side| {
            let picture = renderer.picture(&Pass { size: Size::square(side), last: true }.of(&scene)).unwrap();
            picture.bytes().iter().map(|&code| f64::from(code)).sum::<f64>() / (side * side) as f64
        });
        assert!((small / large - 1.0).abs() < 0.05, "{small} and {large}");
    }

    #[test]
    fn the_rate_leaves_out_pauses() {
        let (mut rate, start) = (Rate::default(), Instant::now());
        (0..10).chain(100..110).for_each(|frame| rate.count(start + Duration::from_millis(40) * frame));
        assert!((rate.frames_a_second().unwrap() - 25.0).abs() < 1e-9);
    }
}

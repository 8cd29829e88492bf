//! The thread that renders, so that the window never waits for rays.

use std::collections::VecDeque;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use gullstrand::render::Report;
use gullstrand::scene::Size;
use gullstrand::{Picture, Renderer, Result, Scene};

use super::pace::{Pace, Pass, REST};
use super::save::save;

pub enum Order {
    /// Show these panes, each on this many pixels of the screen, in place of any earlier ones.
    Show(Vec<Scene>, Size),
    /// Save these panes under this name.
    Save(Vec<Scene>, PathBuf),
}

pub enum Event {
    Rendered(Frame),
    Saved(Result<Vec<PathBuf>>),
}

/// The result of one pass.
pub struct Frame {
    /// Each pane's scene, and its picture or the reason why there is none.
    pub panes: Vec<(Scene, Result<Picture>)>,
    pub pass: Pass,
    /// Whether it is the first pass over its scenes.
    pub draft: bool,
    pub report: Report,
}

/// A refinement gives way to a new order. A draft does not, or steady motion would show nothing.
#[derive(Default)]
struct Signals {
    refining: AtomicBool,
    called: AtomicBool,
}

impl Signals {
    fn interrupted(&self) -> bool {
        self.refining.load(Ordering::SeqCst) && self.called.load(Ordering::SeqCst)
    }
}

/// The window's end of the thread. Dropping it waits for the files that are still to be saved.
pub struct Worker {
    running: Option<(Sender<Order>, JoinHandle<()>)>,
    signals: Arc<Signals>,
}

impl Worker {
    /// Starts the thread, which calls `tell` with each result.
    pub fn start(renderer: Renderer, tell: impl Fn(Event) + Send + 'static) -> Self {
        let (signals, (orders, inbox)) = (Arc::new(Signals::default()), mpsc::channel());
        let (asked, shared) = (signals.clone(), signals.clone());
        let renderer = renderer.with_interrupt(move || asked.interrupted());
        let thread = std::thread::spawn(move || serve(&renderer, &inbox, &shared, &tell));
        Self { running: Some((orders, thread)), signals }
    }

    pub fn order(&self, order: Order) {
        if self.running.as_ref().is_some_and(|(orders, _)| orders.send(order).is_ok()) {
            self.signals.called.store(true, Ordering::SeqCst);
        }
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        if let Some((orders, thread)) = self.running.take() {
            drop(orders);
            self.signals.called.store(true, Ordering::SeqCst);
            // A panic on that thread has already been printed.
            let _ = thread.join();
        }
    }
}

fn serve(renderer: &Renderer, inbox: &Receiver<Order>, signals: &Signals, tell: &dyn Fn(Event)) {
    let (mut pace, mut scenes, mut passes, mut wait) = (Pace::new(), Vec::new(), VecDeque::new(), Duration::ZERO);
    loop {
        signals.refining.store(false, Ordering::SeqCst);
        signals.called.store(false, Ordering::SeqCst);
        let first = match inbox.recv_timeout(if passes.is_empty() { Duration::MAX } else { wait }) {
            Err(RecvTimeoutError::Disconnected) => return,
            first => first.ok(),
        };
        let (mut draft, ordered) = (false, first.is_some());
        for order in first.into_iter().chain(inbox.try_iter()) {
            match order {
                Order::Show(panes, full) => (scenes, passes, draft) = (panes, pace.passes(full), true),
                Order::Save(panes, name) => tell(Event::Saved(save(renderer, &panes, &name))),
            }
        }
        let Some(&pass) = passes.front().filter(|_| draft || !ordered) else { continue };

        signals.refining.store(!draft, Ordering::SeqCst);
        let start = Instant::now();
        let panes: Vec<_> = scenes.iter().map(|scene| (scene.clone(), picture(renderer, scene, pass))).collect();
        let (took, report) = (start.elapsed(), renderer.take_report());
        if signals.interrupted() {
            continue;
        }
        if draft && panes.iter().any(|(_, picture)| picture.is_ok()) {
            pace.learn(pass.size, took);
        }
        passes.pop_front();
        wait = if draft { REST } else { Duration::ZERO };
        tell(Event::Rendered(Frame { panes, pass, draft, report }));
    }
}

fn picture(renderer: &Renderer, scene: &Scene, pass: Pass) -> Result<Picture> {
    // A pass replaces the size and the sampling, and must not hide a fault in them.
    scene.validate()?;
    let shown = pass.of(scene);
    let mut picture = renderer.picture(&shown)?;
    if pass.last {
        gullstrand::figure::annotate(&mut picture, &shown)?;
    }
    Ok(picture)
}

#[cfg(test)]
mod tests {
    use gullstrand::Backend;

    use super::*;

    #[test]
    fn the_last_order_is_refined_to_the_librarys_own_picture() {
        let (cpu, (events, inbox)) = (|| Renderer::new(Backend::Cpu).unwrap(), mpsc::channel());
        let worker = Worker::start(cpu(), move |event| events.send(event).unwrap());
        let mut scene = Scene::default();
        scene.image.size = Size { width: 96, height: 54 };
        for spin in [f64::NAN, 0.0, 1.0, 2.0] {
            scene.spacetime.spin = spin;
            worker.order(Order::Show(vec![scene.clone()], scene.image.size));
        }
        let refined = inbox.iter().find_map(|event| match event {
            Event::Rendered(mut frame) if frame.pass.last && frame.panes[0].0 == scene => frame.panes.pop(),
            _ => None,
        });
        assert!(refined.unwrap().1.unwrap() == cpu().picture(&scene).unwrap());
    }
}

//! The thread that renders, so that the window never waits for rays.

use std::collections::VecDeque;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use crate::render::{Report, Shown};
use crate::scene::Size;
use crate::{Context, Renderer, Result, Scene};

use super::pace::{Pace, Pass, REST};
use super::save::save;

/// What the window asks of the thread.
pub enum Order {
    /// Show these panes, each on `size` pixels of the screen, in place of any earlier ones.
    Show { panes: Vec<Scene>, size: Size },
    /// Save these panes under this name.
    Save { panes: Vec<Scene>, name: PathBuf },
}

/// What the thread tells the window.
pub enum Event {
    Rendered(Frame),
    /// A save has ended, with these files.
    Saved(Result<Vec<PathBuf>>),
}

/// The result of one pass.
pub struct Frame {
    pub panes: Vec<RenderedPane>,
    pub pass: Pass,
    /// Whether it is the first pass over its scenes.
    pub is_draft: bool,
    /// The device that was used, and the library's remarks.
    pub report: Report,
}

/// A pane's scene, and its picture or the reason why there is none.
pub struct RenderedPane {
    pub scene: Scene,
    pub picture: Result<Shown>,
}

/// The window's end of the thread. Dropping it waits for the files that are still to be saved.
pub struct Worker {
    /// This is `None` only while the worker is being dropped.
    running: Option<Running>,
    /// This is raised when the thread has something new to attend to, and cancels the refinement that is under way.
    is_called: Arc<AtomicBool>,
}

struct Running {
    orders: Sender<Order>,
    thread: JoinHandle<()>,
}

impl Worker {
    /// Starts the thread, which calls `tell` with each result.
    pub fn start(renderer: Renderer, tell: impl Fn(Event) + Send + 'static) -> Self {
        let (orders, inbox) = mpsc::channel();
        let is_called = Arc::new(AtomicBool::new(false));
        let server = Server {
            renderer,
            is_called: is_called.clone(),
            tell: Box::new(tell),
            pace: Pace::new(),
            scenes: Vec::new(),
            passes: VecDeque::new(),
        };
        let thread = std::thread::spawn(move || server.serve(&inbox));
        Self { running: Some(Running { orders, thread }), is_called }
    }

    pub fn order(&self, order: Order) {
        if self.running.as_ref().is_some_and(|running| running.orders.send(order).is_ok()) {
            self.is_called.store(true, Ordering::SeqCst);
        }
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        if let Some(Running { orders, thread }) = self.running.take() {
            // The thread ends when it finds its inbox closed and empty.
            drop(orders);
            self.is_called.store(true, Ordering::SeqCst);
            // A panic on that thread has already been printed.
            let _ = thread.join();
        }
    }
}

/// The thread's own state.
struct Server {
    renderer: Renderer,
    is_called: Arc<AtomicBool>,
    tell: Box<dyn Fn(Event) + Send>,
    pace: Pace,
    /// The scenes on show.
    scenes: Vec<Scene>,
    /// The passes over them that are still to be made.
    passes: VecDeque<Pass>,
}

impl Server {
    /// Carries out orders, and refines the pictures while there are none, until the window closes.
    fn serve(mut self, inbox: &Receiver<Order>) {
        let mut pause = Duration::ZERO;
        loop {
            self.is_called.store(false, Ordering::SeqCst);
            let patience = if self.passes.is_empty() { Duration::MAX } else { pause };
            match inbox.recv_timeout(patience) {
                Ok(order) => {
                    self.obey(std::iter::once(order).chain(inbox.try_iter()));
                    // More orders tend to follow, so the refinement waits until the user has come to rest.
                    pause = REST;
                }
                Err(RecvTimeoutError::Timeout) => {
                    self.refine();
                    pause = Duration::ZERO;
                }
                Err(RecvTimeoutError::Disconnected) => return,
            }
        }
    }

    /// Makes every save among `orders`, and drafts only the last panes that they ask to show.
    fn obey(&mut self, orders: impl Iterator<Item = Order>) {
        let mut has_new_scenes = false;
        for order in orders {
            match order {
                Order::Show { panes, size } => {
                    self.scenes = panes;
                    self.passes = self.pace.passes(size);
                    has_new_scenes = true;
                }
                Order::Save { panes, name } => (self.tell)(Event::Saved(save(&self.renderer, &panes, &name))),
            }
        }
        if has_new_scenes {
            self.draft();
        }
    }

    /// Makes the first pass. A new order does not cancel it, or steady motion would show nothing.
    fn draft(&mut self) {
        let Some(pass) = self.passes.pop_front() else { return };
        let start = Instant::now();
        let frame = Frame { is_draft: true, ..self.render(pass, &Context::new()) };
        // A refusal takes no time, and says nothing of how fast the rays are.
        if frame.panes.iter().any(|pane| pane.picture.is_ok()) {
            self.pace.learn(pass.size, start.elapsed());
        }
        (self.tell)(Event::Rendered(frame));
    }

    /// Makes the next pass, unless a new order cancels it. It is then still the next.
    fn refine(&mut self) {
        let Some(&pass) = self.passes.front() else { return };
        let is_called = self.is_called.clone();
        let context = Context::new().cancel_when(move || is_called.load(Ordering::SeqCst));
        let frame = self.render(pass, &context);
        if !context.is_cancelled() {
            self.passes.pop_front();
            (self.tell)(Event::Rendered(frame));
        }
    }

    /// Renders every pane in one batch.
    fn render(&self, pass: Pass, context: &Context) -> Frame {
        // A pass replaces the size and the sampling, and must not hide a fault in them. So an invalid scene is sent as it
        // is, to be refused.
        let in_pass = |scene: &Scene| if scene.validate().is_ok() { pass.of(scene) } else { scene.clone() };
        let shown: Vec<Scene> = self.scenes.iter().map(in_pass).collect();
        let renderer = self.renderer.in_context(context);
        let pictures = renderer.show(&shown, pass.is_last);
        let panes =
            self.scenes.iter().zip(pictures).map(|(scene, picture)| RenderedPane { scene: scene.clone(), picture });
        Frame { panes: panes.collect(), pass, is_draft: false, report: renderer.take_report() }
    }
}

#[cfg(test)]
mod tests {
    use crate::Backend;

    use super::*;

    #[test]
    fn the_last_order_is_refined_to_the_librarys_own_picture() {
        let cpu = || Renderer::new(Backend::Cpu).unwrap();
        let (events, inbox) = mpsc::channel();
        let worker = Worker::start(cpu(), move |event| events.send(event).unwrap());
        let mut scene = Scene::default();
        scene.image.size = Size { width: 96, height: 54 };
        for spin in [f64::NAN, 0.0, 1.0, 2.0] {
            scene.spacetime.spin = spin;
            worker.order(Order::Show { panes: vec![scene.clone()], size: scene.image.size });
        }
        let refined = inbox.iter().find_map(|event| match event {
            Event::Rendered(mut frame) if frame.pass.is_last && frame.panes[0].scene == scene => frame.panes.pop(),
            _ => None,
        });
        assert!(
            matches!(refined.unwrap().picture, Ok(Shown::Picture(picture)) if picture == cpu().picture(&scene).unwrap())
        );
    }
}

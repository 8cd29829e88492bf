//! The window's layout, and the traffic between it and the thread that renders.

use std::path::PathBuf;
use std::sync::mpsc::{self, Receiver};
use std::time::Instant;

use eframe::egui::{
    self, Align, Button, CentralPanel, Color32, Context, Key, Label, Layout, Modifiers, Panel, Rect, ScrollArea, Ui,
    ViewportCommand, Visuals, vec2,
};
use eframe::egui_wgpu::RenderState;
use gullstrand::scene::Size;
use gullstrand::{Renderer, Result};

use super::blit::Blitter;
use super::pane::{self, Pane};
use super::{controls, theme, widgets};
use crate::console;
use crate::view::model::Session;
use crate::view::model::pace::{FRAME, Rate};
use crate::view::model::worker::{Event, Frame, Order, Worker};

const PANEL_WIDTH: f32 = 318.0;
const GAP: f32 = 6.0;

pub struct App {
    session: Session,
    /// The name that Save uses.
    output: String,
    worker: Worker,
    events: Receiver<Event>,
    /// The scenes last ordered, as text because a NaN is unequal to itself, and their size on the screen.
    ordered: Option<(String, bool, Size)>,
    blitter: Blitter,
    panes: Vec<Pane>,
    /// The device and the resolution of the pictures on show, and the library's remarks on them.
    status: String,
    remarks: String,
    /// The answer to the user's last action, until the scene changes.
    answer: Option<(Color32, String)>,
    rate: Rate,
    /// Whether the processor draws the window, so that every spare frame is taken from the rays.
    software: bool,
    drawn: Instant,
}

impl App {
    pub fn new(context: &Context, window: &RenderState, renderer: Renderer, session: Session, output: PathBuf) -> Self {
        theme::apply(context);
        let ((sender, events), context) = (mpsc::channel(), context.clone());
        let worker = Worker::start(renderer, move |event| {
            // From this thread, since the window may have closed while it saved.
            if let Event::Saved(outcome) = &event {
                console::say(saved(outcome).1);
            }
            if sender.send(event).is_ok() {
                context.request_repaint();
            }
        });
        let (ordered, panes, status, remarks, answer, rate) = Default::default();
        let (blitter, software) =
            (Blitter::new(window), window.adapter.get_info().device_type == wgpu::DeviceType::Cpu);
        let (output, drawn) = (output.display().to_string(), Instant::now());
        Self {
            session,
            output,
            worker,
            events,
            ordered,
            blitter,
            panes,
            status,
            remarks,
            answer,
            rate,
            software,
            drawn,
        }
    }

    fn receive(&mut self) {
        let mut latest = None;
        for event in self.events.try_iter() {
            match event {
                Event::Rendered(frame) => latest = Some(frame),
                Event::Saved(outcome) => self.answer = Some(saved(&outcome)),
            }
        }
        let Some(Frame { panes, pass, draft, report }) = latest else { return };
        if draft {
            self.rate.count(Instant::now());
        }
        let (Size { width, height }, stage) = (pass.size, if pass.last { "sharp" } else { "refining" });
        self.status = format!("{}  ·  {width} × {height}, {stage}", report.device);
        // A draft can miss a thin ring and call the picture empty.
        if pass.last || !self.remarks.is_empty() {
            self.remarks = [report.warnings, report.notes].concat().join("\n");
        }
        self.panes = panes.into_iter().map(|(scene, picture)| Pane::new(&self.blitter, scene, picture)).collect();
    }

    fn save(&mut self) {
        self.worker.order(Order::Save(self.session.panes(), self.output.trim().into()));
        self.answer = Some((theme::TEXT, "Saving…".into()));
    }

    fn side_panel(&mut self, ui: &mut Ui) {
        Panel::bottom("save").frame(bare(10, 8)).show(ui, |ui| {
            let tooltip = "The picture to save: .png, .npy, .fits or .exr. A name that is taken gets a number.";
            widgets::row(ui, "File", tooltip, |ui| widgets::line(ui, &mut self.output, "view.png"));
            let button = Button::new("Save the picture and the scene").fill(ui.visuals().selection.bg_fill);
            if ui.add_sized(vec2(ui.available_width(), 24.0), button).on_hover_text("Ctrl+S").clicked() {
                self.save();
            }
        });
        CentralPanel::no_frame().frame(bare(10, 8)).show(ui, |ui| {
            let controls =
                ScrollArea::vertical().auto_shrink(false).show(ui, |ui| controls::show(ui, &mut self.session));
            if let Some(refusal) = controls.inner {
                self.answer = Some((theme::ERROR, refusal.to_string()));
            }
        });
    }

    fn status_line(&self, ui: &mut Ui) {
        let rate = self.rate.frames_a_second().map(|rate| format!("  ·  {rate:.0} frames/s")).unwrap_or_default();
        let hint = match self.session.scene.is_near() {
            true => {
                "Drag to orbit, scroll to zoom, click for a photon's path. With Shift, drag to look and scroll to move."
            }
            false => "Drag to orbit, scroll to zoom, click for a photon's path.",
        };
        ui.horizontal(|ui| {
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                ui.colored_label(theme::FAINT, format!("{}{rate}", self.status));
                ui.with_layout(Layout::left_to_right(Align::Center), |ui| ui.add(Label::new(hint).truncate()));
            });
        });
    }

    /// The answer and the remarks lie over the top of the pictures, which would jump if they made room.
    fn messages(&self, ui: &Ui, room: Rect) {
        let remarks = (!self.remarks.is_empty()).then_some((theme::WARNING, &self.remarks));
        let (painter, mut top) = (ui.painter_at(room), room.center_top() + vec2(0.0, 40.0));
        for (color, text) in self.answer.iter().map(|(color, text)| (*color, text)).chain(remarks) {
            let text = painter.layout(text.clone(), egui::FontId::proportional(14.0), color, 0.8 * room.width());
            let place = Rect::from_min_size(top - vec2(0.5 * text.size().x, 0.0), text.size());
            painter.rect_filled(place.expand2(vec2(10.0, 6.0)), 4.0, theme::CARD);
            painter.galley(place.min, text, color);
            top.y = place.bottom() + 18.0;
        }
    }

    fn pictures(&mut self, ui: &mut Ui) {
        let (whole, count) = (ui.max_rect(), if self.session.split { 2 } else { 1 });
        let size = vec2((whole.width() + GAP) / count as f32 - GAP, whole.height());
        for index in 0..count {
            let room = Rect::from_min_size(whole.min + vec2(index as f32 * (size.x + GAP), 0.0), size);
            let frame = pane::frame(ui, room, self.session.aspect() as f32);
            pane::interact(ui, room, frame, &mut self.session);
            if let Some(pane) = self.panes.get_mut(index) {
                pane.show(ui, room, frame, self.session.mark);
            }
            if index + 1 == count {
                let most = ui.input(|input| input.max_texture_side);
                let [width, height] = [frame.width(), frame.height()]
                    .map(|side| ((side * ui.pixels_per_point()).round() as usize).clamp(1, most));
                self.order(Size { width, height });
            }
        }
        self.messages(ui, whole);
    }

    /// Asks for new pictures if anything has changed.
    fn order(&mut self, size: Size) {
        let wanted = Some((format!("{:?}", self.session.scene), self.session.split, size));
        if self.ordered != wanted {
            self.ordered = wanted;
            // Running time is no action of the user's.
            self.answer.take_if(|_| !self.session.playing);
            self.worker.order(Order::Show(self.session.panes(), size));
        }
    }
}

impl eframe::App for App {
    fn ui(&mut self, ui: &mut Ui, _: &mut eframe::Frame) {
        if self.software {
            std::thread::sleep(FRAME.saturating_sub(self.drawn.elapsed()));
        }
        self.session.advance(self.drawn.elapsed().as_secs_f64());
        self.drawn = Instant::now();
        self.receive();

        let pressed = |ui: &Ui, modifiers, key| ui.input_mut(|input| input.consume_key(modifiers, key));
        if !ui.ctx().egui_wants_keyboard_input() && ui.input(|input| input.key_pressed(Key::Escape)) {
            self.session.mark = None;
        }
        Panel::bottom("status").frame(bare(10, 4)).show(ui, |ui| self.status_line(ui));
        Panel::left("controls")
            .frame(bare(0, 0))
            .resizable(false)
            .exact_size(PANEL_WIDTH)
            .show(ui, |ui| self.side_panel(ui));
        CentralPanel::no_frame().frame(bare(6, 6)).show(ui, |ui| self.pictures(ui));
        if pressed(ui, Modifiers::COMMAND, Key::S) {
            self.save();
        }
        if pressed(ui, Modifiers::COMMAND, Key::Q) {
            ui.ctx().send_viewport_cmd(ViewportCommand::Close);
        }
        if self.session.playing {
            ui.ctx().request_repaint();
        }
    }

    fn clear_color(&self, _: &Visuals) -> [f32; 4] {
        theme::BACKGROUND.to_normalized_gamma_f32()
    }
}

/// A panel's frame with margins and no fill.
fn bare(across: i8, down: i8) -> egui::Frame {
    egui::Frame::NONE.inner_margin(egui::Margin::symmetric(across, down))
}

fn saved(outcome: &Result<Vec<PathBuf>>) -> (Color32, String) {
    match outcome {
        Ok(files) => {
            let names: Vec<_> = files.iter().map(|file| file.display().to_string()).collect();
            (theme::TEXT, format!("Saved {}", names.join(", ")))
        }
        Err(error) => (theme::ERROR, format!("Not saved: {error}")),
    }
}

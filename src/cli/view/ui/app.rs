//! The window's layout, and the traffic between it and the thread that renders.

use std::path::PathBuf;
use std::sync::mpsc::{self, Receiver};
use std::time::Instant;

use crate::scene::Size;
use crate::{Renderer, Result};
use eframe::egui::{
    self, Align, Button, CentralPanel, Color32, Context, Key, Label, Layout, Margin, Modifiers, Panel, Rect,
    ScrollArea, Ui, Vec2, ViewportCommand, Visuals, vec2,
};
use eframe::egui_wgpu::RenderState;

use super::blit::Blitter;
use super::pane::{self, Pane};
use super::resize::Resizer;
use super::{controls, theme, widgets};
use crate::cli::console;
use crate::cli::view::model::Session;
use crate::cli::view::model::pace::{FRAME, Rate};
use crate::cli::view::model::worker::{Event, Frame, Order, Worker};

// Lengths are in points.

/// The width of the panel of controls, which holds a row of them within its margins.
const PANEL_WIDTH: f32 = 318.0;
const PANEL_MARGIN: Margin = Margin::symmetric(10, 8);
const STATUS_MARGIN: Margin = Margin::symmetric(10, 4);
const PICTURES_MARGIN: Margin = Margin::same(6);
/// The room between two panes.
const PANE_GAP: f32 = 6.0;
const SAVE_BUTTON_HEIGHT: f32 = 24.0;
/// Messages start this far down, below the panes' titles.
const MESSAGES_TOP: f32 = 40.0;
/// A message takes at most this share of the pictures' width.
const MESSAGE_SHARE: f32 = 0.8;
/// The room round a message's text, within its card.
const MESSAGE_PADDING: Vec2 = vec2(10.0, 6.0);
/// The room between the texts of two messages.
const MESSAGE_GAP: f32 = 18.0;

pub struct App {
    session: Session,
    /// The name that Save uses.
    output: String,
    worker: Worker,
    events: Receiver<Event>,
    /// What the worker was last asked to show.
    ordered: Option<Wanted>,
    blitter: Blitter,
    resizer: Resizer,
    panes: Vec<Pane>,
    /// The device and the resolution of the pictures on show.
    status: String,
    /// The library's remarks on them, one a line.
    remarks: String,
    /// The answer to the user's last action, until the scene changes.
    answer: Option<Message>,
    rate: Rate,
    /// Whether the processor draws the window, so that every spare frame is taken from the rays.
    is_software: bool,
    /// When the window was last drawn.
    drawn: Instant,
}

/// All that decides the pictures. When it changes, new ones are ordered.
#[derive(PartialEq)]
struct Wanted {
    /// The scene is compared as text, because one with a NaN would be unequal to itself.
    scene: String,
    is_split: bool,
    /// The pixels that each picture covers on the screen.
    size: Size,
}

/// Words for the user, in a colour that says whether all is well.
#[derive(Clone)]
struct Message {
    text: String,
    color: Color32,
}

impl App {
    pub fn new(
        context: &Context,
        window: &RenderState,
        renderer: Renderer,
        resizer: Resizer,
        session: Session,
        output: PathBuf,
    ) -> Self {
        theme::apply(context);
        let (sender, events) = mpsc::channel();
        let context = context.clone();
        let worker = Worker::start(renderer, move |event| {
            // A save is reported on the console from the worker's thread, since the window may have closed meanwhile.
            if let Event::Saved(outcome) = &event {
                console::say(Message::about_save(outcome).text);
            }
            if sender.send(event).is_ok() {
                context.request_repaint();
            }
        });
        Self {
            session,
            output: output.display().to_string(),
            worker,
            events,
            ordered: None,
            blitter: Blitter::new(window),
            resizer,
            panes: Vec::new(),
            status: String::new(),
            remarks: String::new(),
            answer: None,
            rate: Rate::default(),
            is_software: window.adapter.get_info().device_type == wgpu::DeviceType::Cpu,
            drawn: Instant::now(),
        }
    }

    /// Takes what the worker has sent. Of several frames, only the latest is worth uploading.
    fn receive(&mut self) {
        let mut latest = None;
        for event in self.events.try_iter() {
            match event {
                Event::Rendered(frame) => latest = Some(frame),
                Event::Saved(outcome) => self.answer = Some(Message::about_save(&outcome)),
            }
        }
        let Some(Frame { panes, pass, is_draft, report }) = latest else { return };
        if is_draft {
            self.rate.count(Instant::now());
        }
        let Size { width, height } = pass.size;
        let stage = if pass.is_last { "sharp" } else { "refining" };
        self.status = format!("{}  ·  {width} × {height}, {stage}", report.device);
        // A draft can miss a thin ring and call the picture empty. So only the last pass brings up remarks, though any
        // pass may change or clear those that are on show.
        if pass.is_last || !self.remarks.is_empty() {
            self.remarks = [report.warnings, report.notes].concat().join("\n");
        }
        self.panes = panes.into_iter().map(|pane| Pane::new(&self.blitter, pane)).collect();
    }

    fn save(&mut self) {
        self.worker.order(Order::Save { panes: self.session.panes(), name: self.output.trim().into() });
        self.answer = Some(Message { text: "Saving…".into(), color: theme::TEXT });
    }

    fn side_panel(&mut self, ui: &mut Ui) {
        Panel::bottom("save").frame(unfilled(PANEL_MARGIN)).show(ui, |ui| {
            let tooltip = "The picture to save: .png, .npy, .fits or .exr. A name that is taken gets a number.";
            widgets::row(ui, "File", tooltip, |ui| widgets::line(ui, &mut self.output, "view.png"));
            let button = Button::new("Save the picture and the scene").fill(ui.visuals().selection.bg_fill);
            if ui.add_sized(vec2(ui.available_width(), SAVE_BUTTON_HEIGHT), button).on_hover_text("Ctrl+S").clicked() {
                self.save();
            }
        });
        CentralPanel::no_frame().frame(unfilled(PANEL_MARGIN)).show(ui, |ui| {
            let controls =
                ScrollArea::vertical().auto_shrink(false).show(ui, |ui| controls::show(ui, &mut self.session));
            if let Some(refusal) = controls.inner {
                self.answer = Some(Message { text: refusal.to_string(), color: theme::ERROR });
            }
        });
    }

    fn status_line(&self, ui: &mut Ui) {
        let rate = self.rate.frames_a_second().map_or_default(|rate| format!("  ·  {rate:.0} frames/s"));
        let mut hint = String::from("Drag to orbit, scroll to zoom, click for a photon's path.");
        if self.session.scene.is_near() {
            hint += " With Shift, drag to look and scroll to move.";
        }
        ui.horizontal(|ui| {
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                ui.colored_label(theme::FAINT, format!("{}{rate}", self.status));
                ui.with_layout(Layout::left_to_right(Align::Center), |ui| ui.add(Label::new(hint).truncate()));
            });
        });
    }

    /// The answer and the remarks lie over the top of the pictures, which would jump if they made room.
    fn messages(&self, ui: &Ui, room: Rect) {
        let remarks = Message { text: self.remarks.clone(), color: theme::WARNING };
        let messages = self.answer.clone().into_iter().chain([remarks]).filter(|message| !message.text.is_empty());
        let painter = ui.painter_at(room);
        let mut top = room.center_top() + vec2(0.0, MESSAGES_TOP);
        for Message { text, color } in messages {
            let text = painter.layout(text, theme::MESSAGE_FONT, color, MESSAGE_SHARE * room.width());
            let place = Rect::from_min_size(top - vec2(0.5 * text.size().x, 0.0), text.size());
            painter.rect_filled(place.expand2(MESSAGE_PADDING), theme::ROUNDING, theme::CARD);
            painter.galley(place.min, text, color);
            top.y = place.bottom() + MESSAGE_GAP;
        }
    }

    /// Draws the panes side by side, lets the pointer work on them, and orders the pictures that they now need.
    fn pictures(&mut self, ui: &mut Ui) {
        let whole = ui.max_rect();
        let count = self.session.spacetimes().len();
        let pitch = (whole.width() + PANE_GAP) / count as f32;
        let mut frame = Rect::ZERO;
        for index in 0..count {
            let corner = whole.min + vec2(index as f32 * pitch, 0.0);
            let room = Rect::from_min_size(corner, vec2(pitch - PANE_GAP, whole.height()));
            frame = pane::frame(ui, room, self.session.aspect() as f32);
            pane::interact(ui, room, frame, &mut self.session);
            if let Some(pane) = self.panes.get_mut(index) {
                pane.show(ui, room, frame, self.session.mark);
            }
        }
        self.messages(ui, whole);

        // Every pane's frame has the same size.
        let longest = ui.input(|input| input.max_texture_side);
        let pixels = |points: f32| ((points * ui.pixels_per_point()).round() as usize).clamp(1, longest);
        self.order(Size { width: pixels(frame.width()), height: pixels(frame.height()) });
    }

    /// Asks for new pictures if anything has changed.
    fn order(&mut self, size: Size) {
        let wanted = Wanted { scene: format!("{:?}", self.session.scene), is_split: self.session.is_split(), size };
        if self.ordered.as_ref() == Some(&wanted) {
            return;
        }
        self.ordered = Some(wanted);
        // Running time changes the scene in every frame, and would wipe the answer before it could be read.
        if !self.session.is_playing {
            self.answer = None;
        }
        self.worker.order(Order::Show { panes: self.session.panes(), size });
    }
}

impl eframe::App for App {
    fn ui(&mut self, ui: &mut Ui, frame: &mut eframe::Frame) {
        self.resizer.mend(ui.ctx(), frame);
        if self.is_software {
            std::thread::sleep(FRAME.saturating_sub(self.drawn.elapsed()));
        }
        self.session.advance(self.drawn.elapsed().as_secs_f64());
        self.drawn = Instant::now();
        self.receive();

        let pressed = |ui: &Ui, modifiers, key| ui.input_mut(|input| input.consume_key(modifiers, key));
        if !ui.ctx().egui_wants_keyboard_input() && ui.input(|input| input.key_pressed(Key::Escape)) {
            self.session.mark = None;
        }
        Panel::bottom("status").frame(unfilled(STATUS_MARGIN)).show(ui, |ui| self.status_line(ui));
        Panel::left("controls")
            .frame(unfilled(Margin::ZERO))
            .resizable(false)
            .exact_size(PANEL_WIDTH)
            .show(ui, |ui| self.side_panel(ui));
        CentralPanel::no_frame().frame(unfilled(PICTURES_MARGIN)).show(ui, |ui| self.pictures(ui));
        if pressed(ui, Modifiers::COMMAND, Key::S) {
            self.save();
        }
        if pressed(ui, Modifiers::COMMAND, Key::Q) {
            ui.ctx().send_viewport_cmd(ViewportCommand::Close);
        }
        if self.session.is_playing {
            ui.ctx().request_repaint();
        }
    }

    fn clear_color(&self, _: &Visuals) -> [f32; 4] {
        theme::BACKGROUND.to_normalized_gamma_f32()
    }
}

/// A panel's frame with a margin and no fill.
fn unfilled(margin: Margin) -> egui::Frame {
    egui::Frame::NONE.inner_margin(margin)
}

impl Message {
    fn about_save(outcome: &Result<Vec<PathBuf>>) -> Self {
        match outcome {
            Ok(files) => {
                let names: Vec<_> = files.iter().map(|file| file.display().to_string()).collect();
                Self { text: format!("Saved {}", names.join(", ")), color: theme::TEXT }
            }
            Err(error) => Self { text: format!("Not saved: {error}"), color: theme::ERROR },
        }
    }
}

//! One picture in the window, and the pointer over it.

use eframe::egui::emath::GuiRounding;
use eframe::egui::{
    Align2, Color32, CursorIcon, FontId, Painter, PointerButton, Pos2, Rect, Sense, Stroke, Ui, Vec2, vec2,
};
use gullstrand::spacetime::SpacetimeKind;
use gullstrand::{Picture, Result, Scene};

use super::blit::{Blitter, Texture};
use super::{diagram, theme};
use crate::view::model::{Photon, Session, gesture, refusal_heading};

/// The degrees that a drag of one point orbits, and the points of scrolling that magnify by e.
const ORBIT_RATE: f64 = 0.25;
const SCROLL_SCALE: f32 = 400.0;
/// The room for a pane's title, in points.
const TITLE: f32 = 30.0;

/// The latest picture of a pane, or the reason why there is none.
pub struct Pane {
    scene: Scene,
    content: Result<Texture, (&'static str, String)>,
    /// The mark that was last drawn, and its photon in this scene.
    photon: Option<([f64; 2], Option<Photon>)>,
}

/// Where a picture of this height over width lies in `room`, on whole pixels.
pub fn frame(ui: &Ui, room: Rect, aspect: f32) -> Rect {
    let room = Rect::from_min_max(room.min + vec2(0.0, TITLE), room.max);
    let width = room.width().min(room.height() / aspect);
    let size = vec2(width, width * aspect).max(Vec2::splat(1.0)).round_to_pixels(ui.pixels_per_point());
    // Where a photon's diagram fits below the picture, the two are centred together.
    let lift = Some(diagram::height(room.width())).filter(|height| size.y + height <= room.height()).unwrap_or(0.0);
    Rect::from_min_size((room.center() - 0.5 * (size + vec2(0.0, lift))).round_to_pixels(ui.pixels_per_point()), size)
}

/// Lets the pointer in `room` change the session.
pub fn interact(ui: &mut Ui, room: Rect, frame: Rect, session: &mut Session) {
    let response = ui.allocate_rect(room, Sense::click_and_drag());
    let (near, scene) = (session.scene.is_near(), &mut session.scene);
    let (shift, scroll, pinch) =
        ui.input(|input| (input.modifiers.shift, input.smooth_scroll_delta(), input.zoom_delta()));
    let right_and_up = |offset: Vec2, unit: f64| [offset.x, -offset.y].map(|points| f64::from(points) * unit);
    let per_point = 1.0 / f64::from(frame.width());

    if response.drag_delta() != Vec2::ZERO {
        if near && (shift || response.dragged_by(PointerButton::Secondary)) {
            gesture::look(scene, right_and_up(response.drag_delta(), per_point));
        } else {
            gesture::orbit(scene, right_and_up(response.drag_delta(), ORBIT_RATE));
        }
    }
    // With Shift, egui reports the wheel as horizontal.
    let factor = f64::from(pinch * ((scroll.x + scroll.y) / SCROLL_SCALE).exp());
    if response.hovered() && factor != 1.0 {
        if near && scroll.x.abs() > scroll.y.abs() {
            gesture::approach(scene, factor);
        } else {
            gesture::zoom(scene, factor);
        }
    }
    if let Some(place) = response.interact_pointer_pos().filter(|_| response.clicked()) {
        session.mark = frame.contains(place).then(|| right_and_up(place - frame.center(), per_point));
    }
    let cursor = if response.dragged() { CursorIcon::Grabbing } else { CursorIcon::Crosshair };
    response.on_hover_and_drag_cursor(cursor);
}

impl Pane {
    pub fn new(blitter: &Blitter, scene: Scene, picture: Result<Picture>) -> Self {
        let content = match picture {
            Ok(picture) => Ok(blitter.upload(&picture)),
            Err(error) => Err((refusal_heading(&scene), error.to_string())),
        };
        Self { scene, content, photon: None }
    }

    pub fn show(&mut self, ui: &Ui, room: Rect, frame: Rect, mark: Option<[f64; 2]>) {
        let painter = ui.painter_at(room);
        let (name, spin) = match self.scene.spacetime.kind {
            SpacetimeKind::Pglt => ("The mimic", "J/m²"),
            _ => ("Kerr", "a/m"),
        };
        let title = format!("{name},  {spin} = {}", super::widgets::brief(self.scene.spacetime.spin));
        let above = frame.center_top() - vec2(0.0, 0.5 * TITLE);
        painter.text(above, Align2::CENTER_CENTER, title, FontId::proportional(15.0), theme::TEXT);

        let texture = match &self.content {
            Ok(texture) => texture,
            Err((heading, message)) => return refusal(&painter, frame.center(), room.width(), heading, message),
        };
        painter.add(texture.over(frame));

        let Some(mark) = mark else { return };
        if self.photon.as_ref().is_none_or(|(drawn, _)| *drawn != mark) {
            self.photon = Some((mark, Photon::at(&self.scene, mark)));
        }
        if let Some((_, Some(photon))) = &self.photon {
            let place = frame.center() + frame.width() * vec2(mark[0] as f32, -mark[1] as f32);
            painter.circle_stroke(place, 5.0, Stroke::new(4.0, Color32::BLACK));
            painter.circle_stroke(place, 6.0, Stroke::new(2.0, theme::PHOTON));
            // The diagram keeps out of the quarter that was clicked.
            diagram::show(&painter, room, frame, mark[0] < 0.0 && mark[1] < 0.0, photon);
        }
    }
}

fn refusal(painter: &Painter, centre: Pos2, width: f32, heading: &str, message: &str) {
    painter.text(centre - vec2(0.0, 16.0), Align2::CENTER_BOTTOM, heading, FontId::proportional(20.0), theme::ERROR);
    let text = painter.layout(message.into(), FontId::proportional(14.0), theme::TEXT, (0.85 * width).min(520.0));
    painter.galley(centre - vec2(0.5 * text.size().x, 4.0), text, theme::TEXT);
}

//! One picture in the window, and the pointer over it.

use crate::Scene;
use eframe::egui::emath::GuiRounding;
use eframe::egui::{Align2, Color32, CursorIcon, Painter, PointerButton, Pos2, Rect, Sense, Stroke, Ui, Vec2, vec2};
use glam::DVec2;

use super::blit::{Blitter, Texture};
use super::{diagram, theme, widgets};
use crate::cli::view::model::worker::RenderedPane;
use crate::cli::view::model::{Photon, Session, capitalised_title, gesture, refusal_heading};

/// The degrees that a drag of one point orbits. A drag down the window then goes from pole to pole.
const ORBIT_RATE: f64 = 0.25;
/// The points of scrolling that magnify by e. One notch of a wheel then magnifies by about a tenth.
const SCROLL_SCALE: f32 = 400.0;
/// The room for a pane's title, in points.
const TITLE: f32 = 30.0;
/// The ring round the marked pixel, in points. It is drawn over a wider black one, so that it shows on any picture.
const MARK_RADIUS: f32 = 6.0;
const MARK_LINE: f32 = 2.0;
/// A refusal's text takes this share of the pane's width, and at most this many points, so that its lines are short.
const REFUSAL_SHARE: f32 = 0.85;
const WIDEST_REFUSAL: f32 = 520.0;
/// The room between a refusal's heading and its text, in points.
const REFUSAL_GAP: f32 = 12.0;

/// The latest picture of a pane, or the reason why there is none.
pub struct Pane {
    scene: Scene,
    content: Result<Texture, Refusal>,
    /// The last mark's photon is kept, since the window is drawn far more often than the mark moves.
    traced: Option<Traced>,
}

/// Why a pane has no picture.
struct Refusal {
    heading: String,
    reason: String,
}

/// A mark, and its photon if it has one.
struct Traced {
    mark: DVec2,
    photon: Option<Photon>,
}

/// Where a picture of this height over width lies in `room`, on whole pixels.
pub fn frame(ui: &Ui, room: Rect, aspect: f32) -> Rect {
    let room = Rect::from_min_max(room.min + vec2(0.0, TITLE), room.max);
    let width = room.width().min(room.height() / aspect);
    let size = vec2(width, width * aspect).max(Vec2::splat(1.0)).round_to_pixels(ui.pixels_per_point());
    // Where a photon's diagram fits below the picture, the two are centred together.
    let diagram_height = diagram::height(room.width());
    let lift = if size.y + diagram_height <= room.height() { diagram_height } else { 0.0 };
    Rect::from_min_size((room.center() - 0.5 * (size + vec2(0.0, lift))).round_to_pixels(ui.pixels_per_point()), size)
}

/// Lets the pointer in `room` change the session.
pub fn interact(ui: &mut Ui, room: Rect, frame: Rect, session: &mut Session) {
    let response = ui.allocate_rect(room, Sense::click_and_drag());
    let scene = &mut session.scene;
    let right_and_up = |offset: Vec2| DVec2::new(offset.x.into(), (-offset.y).into());
    let in_widths = |offset: Vec2| right_and_up(offset) / f64::from(frame.width());

    let drag = response.drag_delta();
    if drag != Vec2::ZERO {
        let wants_to_look = ui.input(|input| input.modifiers.shift) || response.dragged_by(PointerButton::Secondary);
        if scene.is_near() && wants_to_look {
            gesture::look(scene, in_widths(drag));
        } else {
            gesture::orbit(scene, ORBIT_RATE * right_and_up(drag));
        }
    }

    let scroll = ui.input(|input| input.smooth_scroll_delta());
    let pinch = ui.input(|input| input.zoom_delta());
    let factor = f64::from(pinch * ((scroll.x + scroll.y) / SCROLL_SCALE).exp());
    if response.hovered() && factor != 1.0 {
        // With Shift, egui reports the wheel as horizontal.
        if scene.is_near() && scroll.x.abs() > scroll.y.abs() {
            gesture::approach(scene, factor);
        } else {
            gesture::zoom(scene, factor);
        }
    }

    if let Some(place) = response.interact_pointer_pos().filter(|_| response.clicked()) {
        session.mark = frame.contains(place).then(|| in_widths(place - frame.center()));
    }
    let cursor = if response.dragged() { CursorIcon::Grabbing } else { CursorIcon::Crosshair };
    response.on_hover_and_drag_cursor(cursor);
}

impl Pane {
    pub fn new(blitter: &Blitter, RenderedPane { scene, picture }: RenderedPane) -> Self {
        let content = match picture {
            Ok(picture) => Ok(blitter.prepare(picture)),
            Err(error) => Err(Refusal { heading: refusal_heading(&scene), reason: error.to_string() }),
        };
        Self { scene, content, traced: None }
    }

    /// Draws the title, the picture in its `frame`, and the photon at any `mark`, all within `room`.
    pub fn show(&mut self, ui: &Ui, room: Rect, frame: Rect, mark: Option<DVec2>) {
        let painter = ui.painter_at(room);
        let spin = widgets::brief(self.scene.spacetime.spin);
        let title = format!("{},  {} = {spin}", capitalised_title(&self.scene), self.scene.spin_symbol());
        let above = frame.center_top() - vec2(0.0, 0.5 * TITLE);
        painter.text(above, Align2::CENTER_CENTER, title, theme::TITLE_FONT, theme::TEXT);

        match &self.content {
            Ok(texture) => painter.add(texture.over(frame)),
            Err(refusal) => return refusal.show(&painter, frame.center(), room.width()),
        };

        let Some(mark) = mark else { return };
        let Some(photon) = self.photon_at(mark) else { return };
        let place = frame.center() + frame.width() * vec2(mark.x as f32, -mark.y as f32);
        painter.circle_stroke(place, MARK_RADIUS - 0.5 * MARK_LINE, Stroke::new(2.0 * MARK_LINE, Color32::BLACK));
        painter.circle_stroke(place, MARK_RADIUS, Stroke::new(MARK_LINE, theme::PHOTON));
        // The diagram keeps out of the quarter that was clicked.
        let corner = if mark.x < 0.0 && mark.y < 0.0 { Align2::RIGHT_BOTTOM } else { Align2::LEFT_BOTTOM };
        diagram::show(&painter, room, frame, corner, photon);
    }

    fn photon_at(&mut self, mark: DVec2) -> Option<&Photon> {
        self.traced.take_if(|traced| traced.mark != mark);
        self.traced.get_or_insert_with(|| Traced { mark, photon: Photon::at(&self.scene, mark) }).photon.as_ref()
    }
}

impl Refusal {
    /// Draws the heading above the `centre` of a pane of this `width`, and the reason below it.
    fn show(&self, painter: &Painter, centre: Pos2, width: f32) {
        let above = centre - vec2(0.0, REFUSAL_GAP);
        painter.text(above, Align2::CENTER_BOTTOM, &self.heading, theme::HEADING_FONT, theme::ERROR);
        let width = (REFUSAL_SHARE * width).min(WIDEST_REFUSAL);
        let text = painter.layout(self.reason.clone(), theme::MESSAGE_FONT, theme::TEXT, width);
        painter.galley(centre - vec2(0.5 * text.size().x, 0.0), text, theme::TEXT);
    }
}

//! The drawing of a photon's path, from above and from the side.

use eframe::egui::{Align2, Color32, Painter, Pos2, Rect, Stroke, StrokeKind, Vec2, pos2, vec2};
use glam::DVec3;

use super::theme;
use crate::cli::view::model::Photon;

// Lengths are in points.

/// The room between the diagram and its surroundings.
const MARGIN: f32 = 8.0;
/// The height of the strip that holds the photon's story.
const CAPTION: f32 = 22.0;
/// The side of each view in a diagram that covers some of the picture.
const OVERLAID_SIDE: f32 = 160.0;
/// The room between a view's labels and its corners.
const LABEL_INSET: Vec2 = vec2(6.0, 4.0);
const THIN_LINE: f32 = 1.0;
const THICK_LINE: f32 = 2.0;
/// The radius of the dot where the light began.
const DOT: f32 = 3.5;
/// The length of the arrow's head, which is also its width.
const ARROW: f32 = 8.0;
/// Points of the path that are closer than this are merged, since a shorter piece has no direction to be drawn with.
const SHORTEST_PIECE: f32 = 0.5;
/// The colour of an opaque surface. Seen from above it is faint, so that the path stands out from it.
const SURFACE: Color32 = Color32::from_rgb(150, 92, 40);
const SURFACE_OPACITY: f32 = 0.4;

/// The two views of a path. In both the camera is to the right.
#[derive(Clone, Copy, PartialEq)]
enum Viewpoint {
    /// It shows the x–y plane.
    Above,
    /// It shows the x–z plane.
    Side,
}

/// The height that a diagram takes below a picture of this width.
pub fn height(width: f32) -> f32 {
    MARGIN + CAPTION + 0.5 * width
}

/// Draws the photon below the picture's `frame` if there is room, and else over it, in that `corner` of the `room`.
pub fn show(painter: &Painter, room: Rect, frame: Rect, corner: Align2, photon: &Photon) {
    let size = |side: f32| vec2(2.0 * side, CAPTION + side);
    // The frame was rounded to whole pixels, so it may be up to a point lower than it was laid out.
    let fits_below = frame.bottom() + height(room.width()) <= room.bottom() + 1.0;
    let card = if fits_below {
        Rect::from_min_size(pos2(room.left(), frame.bottom() + MARGIN), size(0.5 * room.width()))
    } else {
        corner.align_size_within_rect(size((0.5 * room.width() - MARGIN).min(OVERLAID_SIDE)), room.shrink(MARGIN))
    };
    let rule = Stroke::new(THIN_LINE, theme::RULE);
    painter.rect(card, theme::ROUNDING, theme::BACKGROUND, rule, StrokeKind::Inside);
    let caption = card.left_top() + vec2(MARGIN, 0.5 * CAPTION + THIN_LINE);
    painter.text(caption, Align2::LEFT_CENTER, &photon.story, theme::CAPTION_FONT, theme::PHOTON);

    let side = 0.5 * card.width();
    let left = Rect::from_min_size(card.left_top() + vec2(0.0, CAPTION), Vec2::splat(side));
    let right = left.translate(vec2(side, 0.0));
    painter.hline(card.x_range(), left.top(), rule);
    painter.vline(left.right(), left.y_range(), rule);
    for (square, viewpoint) in [(left, Viewpoint::Above), (right, Viewpoint::Side)] {
        let square = square.shrink(THIN_LINE);
        let view = View { painter: painter.with_clip_rect(square), square, viewpoint, photon };
        view.surroundings();
        view.path();
        view.labels();
    }
}

/// One square of the diagram, with the black hole at its centre.
struct View<'a> {
    painter: Painter,
    square: Rect,
    viewpoint: Viewpoint,
    photon: &'a Photon,
}

impl View<'_> {
    /// A length in GM/c² as points.
    fn scaled(&self, length: f64) -> f32 {
        0.5 * self.square.width() * (length / self.photon.reach) as f32
    }

    fn place(&self, point: &DVec3) -> Pos2 {
        let up = match self.viewpoint {
            Viewpoint::Above => point.y,
            Viewpoint::Side => point.z,
        };
        self.square.center() + vec2(self.scaled(point.x), -self.scaled(up))
    }

    /// Draws any opaque surface and any horizon.
    fn surroundings(&self) {
        let centre = self.square.center();
        if let Some(radii) = self.photon.opaque_radii {
            // A circle far larger than the square would look the same, and be slow to draw.
            let [inner, outer] = radii.map(|radius| self.scaled(radius).min(self.square.width()));
            match self.viewpoint {
                Viewpoint::Above => {
                    self.painter.circle_filled(centre, outer, SURFACE.gamma_multiply(SURFACE_OPACITY));
                    self.painter.circle_filled(centre, inner, theme::BACKGROUND);
                }
                Viewpoint::Side => {
                    for direction in [Vec2::LEFT, Vec2::RIGHT] {
                        let ends = [inner, outer].map(|radius| centre + radius * direction);
                        self.painter.line_segment(ends, Stroke::new(THICK_LINE, SURFACE));
                    }
                }
            }
        }
        if let Some(horizon) = self.photon.horizon {
            self.painter.circle(centre, self.scaled(horizon), Color32::BLACK, Stroke::new(THIN_LINE, theme::FAINT));
        }
    }

    /// Draws the path with a dot where the light began, and an arrow where it leaves the square.
    fn path(&self) {
        // The path is reversed, to run as the light did.
        let mut line: Vec<Pos2> = self.photon.points.iter().rev().map(|point| self.place(point)).collect();
        line.dedup_by(|next, kept| next.distance(*kept) < SHORTEST_PIECE);
        let stroke = Stroke::new(THICK_LINE, theme::PHOTON);
        if let Some(start) = line.first() {
            self.painter.circle_filled(*start, DOT, theme::PHOTON);
        }
        let well_inside = self.square.shrink(2.0 * ARROW);
        if let Some(&[before, tip]) = line.array_windows().rfind(|[_, end]| well_inside.contains(*end)) {
            let back = ARROW * (before - tip).normalized();
            let aside = 0.5 * back.rot90();
            self.painter.line(vec![tip + back + aside, tip, tip + back - aside], stroke);
        }
        self.painter.line(line, stroke);
    }

    fn labels(&self) {
        let title = match self.viewpoint {
            Viewpoint::Above => "from above",
            Viewpoint::Side => "from the side",
        };
        self.painter.text(
            self.square.left_top() + LABEL_INSET,
            Align2::LEFT_TOP,
            title,
            theme::LABEL_FONT,
            theme::TEXT,
        );
        // The views share one scale, so it is given once.
        if self.viewpoint == Viewpoint::Side {
            let corner = self.square.right_bottom() - LABEL_INSET;
            let scale = format!("{:.0} M across", 2.0 * self.photon.reach);
            self.painter.text(corner, Align2::RIGHT_BOTTOM, scale, theme::LABEL_FONT, theme::FAINT);
        }
    }
}

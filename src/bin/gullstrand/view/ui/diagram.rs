//! The drawing of a photon's path, from above and from the side.

use eframe::egui::{Align2, Color32, FontId, Painter, Pos2, Rect, Stroke, StrokeKind, Vec2, pos2, vec2};

use super::theme;
use crate::view::model::Photon;

const MARGIN: f32 = 8.0;
const CAPTION: f32 = 22.0;
/// The side of each view in a diagram that covers some of the picture.
const SIDE: f32 = 160.0;
const DISK: Color32 = Color32::from_rgb(150, 92, 40);

/// The height that a diagram takes below a picture of this width.
pub fn height(width: f32) -> f32 {
    MARGIN + CAPTION + 0.5 * width
}

/// Draws the photon below the picture's `frame` if there is room, and else over its lower left or `right` corner.
pub fn show(painter: &Painter, room: Rect, frame: Rect, right: bool, photon: &Photon) {
    let size = |side: f32| vec2(2.0 * side, CAPTION + side);
    let card = if frame.bottom() + height(room.width()) <= room.bottom() + 1.0 {
        Rect::from_min_size(pos2(room.left(), frame.bottom() + MARGIN), size(0.5 * room.width()))
    } else {
        let corner = if right { Align2::RIGHT_BOTTOM } else { Align2::LEFT_BOTTOM };
        corner.align_size_within_rect(size((0.5 * room.width() - MARGIN).min(SIDE)), room.shrink(MARGIN))
    };
    let side = 0.5 * card.width();
    painter.rect(card, 4.0, theme::BACKGROUND, Stroke::new(1.0, theme::RULE), StrokeKind::Inside);
    let caption = card.left_top() + vec2(MARGIN, 0.5 * CAPTION + 1.0);
    painter.text(caption, Align2::LEFT_CENTER, &photon.story, FontId::proportional(13.0), theme::PHOTON);

    let square = Rect::from_min_size(card.left_top() + vec2(0.0, CAPTION), Vec2::splat(side));
    painter.hline(card.x_range(), square.top(), Stroke::new(1.0, theme::RULE));
    painter.vline(square.right(), square.y_range(), Stroke::new(1.0, theme::RULE));
    projection(painter, square.shrink(1.0), photon, true);
    projection(painter, square.translate(vec2(side, 0.0)).shrink(1.0), photon, false);
}

/// The x–y plane if `above`, and else the x–z plane. In both the camera is to the right.
fn projection(painter: &Painter, square: Rect, photon: &Photon, above: bool) {
    let (painter, centre) = (painter.with_clip_rect(square), square.center());
    let scale = 0.5 * square.width() / photon.reach as f32;
    if let Some([inner, outer]) = photon.disk.map(|rims| rims.map(|r| (r as f32 * scale).min(square.width()))) {
        if above {
            painter.circle_filled(centre, outer, DISK.gamma_multiply(0.4));
            painter.circle_filled(centre, inner, theme::BACKGROUND);
        } else {
            for sign in [-1.0, 1.0] {
                painter.line_segment([inner, outer].map(|r| centre + vec2(sign * r, 0.0)), Stroke::new(2.0, DISK));
            }
        }
    }
    painter.circle(centre, photon.horizon as f32 * scale, Color32::BLACK, Stroke::new(1.0, theme::FAINT));

    // The path is reversed, to run as the light did.
    let place = |&[x, y, z]: &[f64; 3]| centre + scale * vec2(x as f32, -(if above { y } else { z }) as f32);
    let mut line: Vec<Pos2> = photon.points.iter().rev().map(place).collect();
    line.dedup_by(|next, kept| next.distance(*kept) < 0.5);
    let stroke = Stroke::new(2.0, theme::PHOTON);
    if let Some(start) = line.first() {
        painter.circle_filled(*start, 3.5, theme::PHOTON);
    }
    let inside = square.shrink(16.0);
    if let Some(step) = line.windows(2).rfind(|step| inside.contains(step[1])) {
        let back = 8.0 * (step[0] - step[1]).normalized();
        painter.line(vec![step[1] + back + 0.5 * back.rot90(), step[1], step[1] + back - 0.5 * back.rot90()], stroke);
    }
    painter.line(line, stroke);

    let (font, title) = (FontId::proportional(12.0), if above { "from above" } else { "from the side" });
    painter.text(square.left_top() + vec2(6.0, 4.0), Align2::LEFT_TOP, title, font.clone(), theme::TEXT);
    if !above {
        let corner = pos2(square.right() - 6.0, square.bottom() - 4.0);
        painter.text(corner, Align2::RIGHT_BOTTOM, format!("{:.0} M across", 2.0 * photon.reach), font, theme::FAINT);
    }
}

//! The window's colours, fonts and spacing.

use eframe::egui::{Color32, Context, FontData, FontFamily, FontId, Stroke, Theme, Vec2, vec2};
use eframe::epaint::text::{FontInsert, FontPriority, InsertFontFamily};

/// The window is cleared to this and its panels have no fill, which saves a software adapter most of its work.
pub const BACKGROUND: Color32 = Color32::from_rgb(22, 23, 28);
pub const CARD: Color32 = Color32::from_rgb(40, 42, 50);
pub const TEXT: Color32 = Color32::from_rgb(214, 216, 222);
pub const FAINT: Color32 = Color32::from_rgb(140, 144, 156);
pub const RULE: Color32 = Color32::from_rgb(56, 58, 68);
pub const ACCENT: Color32 = Color32::from_rgb(255, 176, 84);
pub const WARNING: Color32 = Color32::from_rgb(255, 216, 102);
pub const ERROR: Color32 = Color32::from_rgb(255, 112, 112);
pub const PHOTON: Color32 = Color32::from_rgb(96, 255, 176);

/// The fill of a button that is down. It is a darker [`ACCENT`], on which white text can be read.
const SELECTED: Color32 = Color32::from_rgb(132, 80, 24);

pub const HEADING_FONT: FontId = FontId::proportional(20.0);
pub const TITLE_FONT: FontId = FontId::proportional(15.0);
pub const MESSAGE_FONT: FontId = FontId::proportional(14.0);
pub const CAPTION_FONT: FontId = FontId::proportional(13.0);
pub const LABEL_FONT: FontId = FontId::proportional(12.0);

/// The radius of a card's corners, in points.
pub const ROUNDING: f32 = 4.0;
/// The room between neighbouring controls, across and down, in points.
const SPACING: Vec2 = vec2(6.0, 4.0);
/// A slider of this width, in points, leaves room in its row for a number with its unit.
const SLIDER_WIDTH: f32 = 122.0;

/// Gives the window these colours, fonts and spacings.
pub fn apply(context: &Context) {
    // egui's own font lacks some of the symbols in the library's messages.
    let fallback = InsertFontFamily { family: FontFamily::Proportional, priority: FontPriority::Lowest };
    context.add_font(FontInsert::new("DejaVu Sans", FontData::from_static(dejavu::sans::regular()), vec![fallback]));
    context.set_theme(Theme::Dark);
    context.all_styles_mut(|style| {
        style.spacing.item_spacing = SPACING;
        style.spacing.slider_width = SLIDER_WIDTH;
        style.interaction.selectable_labels = false;
        let visuals = &mut style.visuals;
        visuals.selection.bg_fill = SELECTED;
        visuals.selection.stroke = Stroke::new(1.0, Color32::WHITE);
        visuals.widgets.noninteractive.fg_stroke.color = TEXT;
        visuals.widgets.noninteractive.bg_stroke.color = RULE;
        visuals.widgets.inactive.fg_stroke.color = TEXT;
    });
}

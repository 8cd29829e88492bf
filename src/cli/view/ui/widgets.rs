//! The kinds of row in the panel of controls. Each has a label, whose tooltip is the help of its scene key.

use std::ops::{Range, RangeInclusive};

use crate::Scene;
use eframe::egui::{
    Align, Button, ComboBox, DragValue, Key, Layout, Response, RichText, Slider, SliderClamping, TextEdit, Ui, vec2,
};

use super::theme;
use crate::cli::view::model::gesture::significant;

/// The room for a label, in points.
const LABEL_WIDTH: f32 = 88.0;
/// The room for what follows a label, in points.
pub const FIELD_WIDTH: f32 = 204.0;
/// The room above a heading, in points.
const HEADING_GAP: f32 = 6.0;
/// A menu may be this tall, in points, so that the presets seldom need scrolling.
const MENU_HEIGHT: f32 = 400.0;
/// Dragging a number by this many points moves it across its slider's range, or by its own size if that is logarithmic.
const DRAG_LENGTH: f64 = 500.0;
/// A logarithmic number is dragged as if it were at least this large, or it could never leave 0.
const LEAST_DRAG_SCALE: f64 = 1e-3;
/// Numbers of these sizes fit in their box without an exponent.
const PLAIN_SIZES: Range<f64> = 1e-3..1e6;

/// The title of a group of rows.
pub fn heading(ui: &mut Ui, text: &str) {
    ui.add_space(HEADING_GAP);
    ui.label(RichText::new(text).color(theme::ACCENT));
}

/// A label and then `field`. `key` is a scene key, or else the tooltip itself.
pub fn row<T>(ui: &mut Ui, label: &str, key: &str, field: impl FnOnce(&mut Ui) -> T) -> T {
    let line = |ui: &mut Ui| {
        let size = vec2(LABEL_WIDTH, ui.spacing().interact_size.y);
        ui.allocate_ui_with_layout(size, Layout::left_to_right(Align::Center), |ui| {
            ui.set_min_size(size);
            ui.label(label).on_hover_ui(|ui| {
                ui.label(Scene::key(key).map_or(key.into(), |key| format!("{}\n{}", key.name(), key.help())));
            });
        });
        field(ui)
    };
    // Rows come and go with the camera, and the focus must not pass to a neighbour.
    ui.push_id(label, |ui| ui.horizontal(line).inner).inner
}

/// A slider over the usual values of a number, and a box that takes any.
pub struct Number<'a> {
    range: RangeInclusive<f64>,
    unit: &'a str,
    is_logarithmic: bool,
}

impl<'a> Number<'a> {
    pub fn linear(range: RangeInclusive<f64>, unit: &'a str) -> Self {
        Self { range, unit, is_logarithmic: false }
    }

    pub fn logarithmic([least, most]: [f64; 2], unit: &'a str) -> Self {
        Self { range: least..=most, unit, is_logarithmic: true }
    }

    /// Shows the row, and gives whether the value changed.
    pub fn show(self, ui: &mut Ui, label: &str, key: &str, value: &mut f64) -> bool {
        // The bits are compared because a NaN is unequal to itself, and would seem to change in every frame.
        let before = value.to_bits();
        let scale =
            if self.is_logarithmic { value.abs().max(LEAST_DRAG_SCALE) } else { self.range.end() - self.range.start() };
        let speed = scale / DRAG_LENGTH;
        row(ui, label, key, |ui| {
            let slider = Slider::new(&mut *value, self.range).clamping(SliderClamping::Never);
            ui.add(slider.logarithmic(self.is_logarithmic).show_value(false));
            let number = DragValue::new(&mut *value).speed(speed).suffix(self.unit).update_while_editing(false);
            let size = vec2(ui.available_width(), ui.spacing().interact_size.y);
            ui.add_sized(size, number.custom_formatter(|value, _| brief(value)));
        });
        value.to_bits() != before
    }
}

/// Four significant figures, without trailing zeros.
pub fn brief(value: f64) -> String {
    // Adding 0 turns −0 into 0.
    let rounded = significant(value) + 0.0;
    if rounded == 0.0 || PLAIN_SIZES.contains(&rounded.abs()) { rounded.to_string() } else { format!("{rounded:e}") }
}

/// Buttons side by side, of which one is down. Gives the index of the one that was clicked.
pub fn switch(ui: &mut Ui, names: &[&str], current: usize) -> Option<usize> {
    let count = names.len() as f32;
    // The buttons get their width below, and padding would only push a long name beyond it.
    ui.spacing_mut().button_padding.x = 0.0;
    let spacing = ui.spacing();
    let size = vec2((FIELD_WIDTH - spacing.item_spacing.x * (count - 1.0)) / count, spacing.interact_size.y);
    let mut clicked = None;
    for (index, name) in names.iter().enumerate() {
        if ui.add_sized(size, Button::new(*name).selected(index == current)).clicked() {
            clicked = Some(index);
        }
    }
    clicked
}

/// A list that drops down, of names with tooltips that may be empty. Gives the name that was clicked.
pub fn menu<'a>(ui: &mut Ui, current: &str, entries: impl Iterator<Item = (&'a str, &'a str)>) -> Option<&'a str> {
    let mut clicked = None;
    ComboBox::from_id_salt("menu").width(FIELD_WIDTH).height(MENU_HEIGHT).selected_text(current).show_ui(ui, |ui| {
        for (name, tooltip) in entries {
            let entry = ui.selectable_label(name == current, name);
            let entry = if tooltip.is_empty() { entry } else { entry.on_hover_text(tooltip) };
            if entry.clicked() {
                clicked = Some(name);
            }
        }
    });
    clicked
}

/// A line of text that shows `current` until it is edited. Gives what was typed, once the user leaves it other than
/// by Escape.
pub fn entry(ui: &mut Ui, current: &str, hint: &str) -> Option<String> {
    let id = ui.scope_id().with("typed");
    let mut text = ui.data_mut(|data| data.remove_temp::<String>(id)).unwrap_or_else(|| current.to_owned());
    let response = line(ui, &mut text, hint);
    if response.has_focus() {
        ui.data_mut(|data| data.insert_temp(id, text.clone()));
    }
    (response.lost_focus() && text != current && !ui.input(|input| input.key_pressed(Key::Escape))).then_some(text)
}

/// A box that edits `text`, and shows `hint` while that is empty.
pub fn line(ui: &mut Ui, text: &mut String, hint: &str) -> Response {
    ui.add_sized(vec2(FIELD_WIDTH, ui.spacing().interact_size.y), TextEdit::singleline(text).hint_text(hint))
}

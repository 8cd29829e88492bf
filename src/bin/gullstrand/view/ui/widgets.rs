//! The kinds of row in the panel of controls. Each has a label, whose tooltip is the help of its scene key.

use std::ops::RangeInclusive;

use eframe::egui::{
    Align, Button, ComboBox, DragValue, Key, Layout, Response, RichText, Slider, SliderClamping, TextEdit, Ui, vec2,
};
use gullstrand::Scene;

use super::theme;
use crate::view::model::gesture::significant;

const LABEL_WIDTH: f32 = 88.0;
/// The room for what follows a label.
pub const FIELD_WIDTH: f32 = 204.0;

pub fn heading(ui: &mut Ui, text: &str) {
    ui.add_space(6.0);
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
    pub range: RangeInclusive<f64>,
    pub unit: &'a str,
    pub logarithmic: bool,
}

impl<'a> Number<'a> {
    pub fn linear(range: RangeInclusive<f64>, unit: &'a str) -> Self {
        Self { range, unit, logarithmic: false }
    }

    pub fn logarithmic([least, most]: [f64; 2], unit: &'a str) -> Self {
        Self { range: least..=most, unit, logarithmic: true }
    }

    /// Shows the row, and gives whether the value changed.
    pub fn show(self, ui: &mut Ui, label: &str, key: &str, value: &mut f64) -> bool {
        let before = value.to_bits();
        let speed =
            if self.logarithmic { value.abs().max(1e-3) } else { self.range.end() - self.range.start() } / 500.0;
        row(ui, label, key, |ui| {
            let slider = Slider::new(&mut *value, self.range).clamping(SliderClamping::Never);
            ui.add(slider.logarithmic(self.logarithmic).show_value(false));
            let number = DragValue::new(&mut *value).speed(speed).suffix(self.unit).update_while_editing(false);
            let size = vec2(ui.available_width(), ui.spacing().interact_size.y);
            ui.add_sized(size, number.custom_formatter(|value, _| brief(value)));
        });
        value.to_bits() != before
    }
}

/// Four significant figures, without trailing zeros.
pub fn brief(value: f64) -> String {
    let rounded = significant(value) + 0.0;
    if rounded == 0.0 || (1e-3..1e6).contains(&rounded.abs()) { rounded.to_string() } else { format!("{rounded:e}") }
}

/// Buttons side by side, of which one is down. Gives the place of the one that was clicked.
pub fn switch(ui: &mut Ui, names: &[&str], current: usize) -> Option<usize> {
    let (count, spacing) = (names.len() as f32, ui.spacing());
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
    ComboBox::from_id_salt("menu").width(FIELD_WIDTH).height(400.0).selected_text(current).show_ui(ui, |ui| {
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

pub fn line(ui: &mut Ui, text: &mut String, hint: &str) -> Response {
    ui.add_sized(vec2(FIELD_WIDTH, ui.spacing().interact_size.y), TextEdit::singleline(text).hint_text(hint))
}

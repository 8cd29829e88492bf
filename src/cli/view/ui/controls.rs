//! The panel of controls.

use std::ops::RangeInclusive;

use crate::picture::{Colormap, PixelUnit};
use crate::scene::{CameraKind, Length, Mimic, Projection, Quantity, SkyKind, SourceKind};
use crate::spacetime::SpacetimeKind;
use crate::{Error, Result, Scene};
use eframe::egui::{Button, Ui, vec2};

use super::widgets::{self, FIELD_WIDTH, Number, heading, row};
use crate::cli::view::model::{Session, gesture};

// A slider covers the usual values, and any other can be typed beside it.

/// The spin's slider goes this far, or to its spacetime's limit if that is less. It is well beyond a black hole's.
const MOST_SPIN: f64 = 3.0;
/// A parameter that the catalogue does not know gets this range, since one of the order of the mass matters most.
const PARAMETERS: [f64; 2] = [-1.0, 3.0];
/// These times, in GM/c³, hold a few orbits of the inner gas.
const TIMES: RangeInclusive<f64> = 0.0..=300.0;
/// These exposures, in stops, run from nearly black to nearly white.
const EXPOSURES: RangeInclusive<f64> = -6.0..=6.0;
/// A beam of this width, in GM/c², blurs a shadow away. It counts in degrees for a near camera.
const WIDEST_BEAM: f64 = 10.0;

/// Shows the controls, and gives the refusal of a setting that could not be made.
pub fn show(ui: &mut Ui, session: &mut Session) -> Option<Error> {
    let mut controls = Controls { session, refusal: None };
    controls.preset(ui);
    controls.black_hole(ui);
    controls.source(ui);
    controls.camera(ui);
    controls.picture(ui);
    controls.refusal
}

struct Controls<'a> {
    session: &'a mut Session,
    /// The latest setting of this frame that could not be made.
    refusal: Option<Error>,
}

impl Controls<'_> {
    fn keep_refusal(&mut self, outcome: Result<()>) {
        if let Err(refusal) = outcome {
            self.refusal = Some(refusal);
        }
    }

    /// Sets `key`, if the user has chosen a `value` in this frame.
    fn set(&mut self, key: &str, value: Option<&str>) {
        let outcome = value.map_or(Ok(()), |value| self.session.set(key, value));
        self.keep_refusal(outcome);
    }

    /// A row that sets `key` to one of `names`.
    fn menu(&mut self, ui: &mut Ui, label: &str, key: &str, current: &str, names: &[&str]) {
        let chosen = row(ui, label, key, |ui| widgets::menu(ui, current, names.iter().map(|name| (*name, ""))));
        self.set(key, chosen);
    }

    fn preset(&mut self, ui: &mut Ui) {
        let tooltip = "Replaces every setting with those of a built-in scene.";
        if let Some(name) = row(ui, "Preset", tooltip, |ui| widgets::menu(ui, "Choose…", Scene::presets())) {
            let outcome = Scene::preset(name).map(|scene| *self.session = Session::new(scene, self.session.is_split()));
            self.keep_refusal(outcome);
        }
    }

    fn black_hole(&mut self, ui: &mut Ui) {
        heading(ui, "Black hole");
        // Each spacetime has a button, and one more after them shows the rivals side by side.
        let kinds = SpacetimeKind::ALL;
        let names: Vec<_> = kinds.iter().map(|kind| kind.title()).chain(["both"]).collect();
        let alone = kinds.iter().position(|&kind| self.session.spacetimes() == [kind]);
        let current = alone.unwrap_or(kinds.len());
        if let Some(index) = row(ui, "Spacetime", "spacetime.kind", |ui| widgets::switch(ui, &names, current)) {
            match kinds.get(index) {
                Some(&kind) => self.session.show_only(kind),
                None => self.session.show_rivals(),
            }
        }
        let spacetime = &mut self.session.scene.spacetime;
        let most = spacetime.kind.max_spin().min(MOST_SPIN);
        Number::linear(-most..=most, "").show(ui, "Spin", "spacetime.spin", &mut spacetime.spin);
        if spacetime.kind == SpacetimeKind::Custom {
            self.formulas(ui);
        }
    }

    /// The catalogue, the formula for f, and a slider for each parameter.
    fn formulas(&mut self, ui: &mut Ui) {
        let current = self.session.scene.mimic().map_or("Choose…", |mimic| mimic.name);
        let entries = Mimic::ALL.iter().map(|mimic| (mimic.name, mimic.citation));
        let tooltip = "Replaces the formulas, their parameters and the spin with those of a well-known mimic.";
        let chosen = row(ui, "Catalogue", tooltip, |ui| widgets::menu(ui, current, entries));
        self.set("spacetime.kind", chosen);
        let typed = row(ui, "f(r)", "metric.f", |ui| widgets::entry(ui, &self.session.scene.metric.f, "1 - 2/r"));
        self.set("metric.f", typed.as_deref());

        let scene = &mut self.session.scene;
        let ranges: Vec<_> =
            scene.parameters.keys().map(|name| scene.usual_range(name).unwrap_or(PARAMETERS)).collect();
        for ((name, value), [least, most]) in scene.parameters.iter_mut().zip(ranges) {
            Number::linear(least..=most, "").show(ui, name, &format!("parameters.{name}"), value);
        }
    }

    fn source(&mut self, ui: &mut Ui) {
        heading(ui, "Light");
        self.menu(ui, "Source", "source.kind", self.session.scene.source.kind.name(), SourceKind::NAMES);
        if self.session.scene.source.kind == SourceKind::Snapshot {
            let file = self.session.scene.snapshot.file.as_ref().map_or_default(|file| file.display().to_string());
            let typed = row(ui, "Snapshot", "snapshot.file", |ui| widgets::entry(ui, &file, "an HDF5 file of iharm3d"));
            self.set("snapshot.file", typed.as_deref());
        }
        self.menu(ui, "Sky", "sky.kind", self.session.scene.sky.kind.name(), SkyKind::NAMES);
        let sky = &self.session.scene.sky;
        if sky.kind == SkyKind::Panorama {
            let file = sky.file.as_ref().map_or_default(|file| file.display().to_string());
            let typed = row(ui, "Panorama", "sky.file", |ui| widgets::entry(ui, &file, "a PNG, JPEG, HDR or EXR file"));
            self.set("sky.file", typed.as_deref());
        }
        self.time(ui);
    }

    fn time(&mut self, ui: &mut Ui) {
        let session = &mut *self.session;
        if !session.depends_on_time() {
            session.is_playing = false;
            return;
        }
        Number::linear(TIMES, " M").show(ui, "Time", "camera.time", &mut session.scene.camera.time);
        let button = Button::new(if session.is_playing { "Pause" } else { "Play" }).selected(session.is_playing);
        let size = vec2(FIELD_WIDTH, ui.spacing().interact_size.y);
        if row(ui, "", "", |ui| ui.add_sized(size, button)).clicked() {
            session.is_playing = !session.is_playing;
        }
    }

    fn camera(&mut self, ui: &mut Ui) {
        heading(ui, "Camera");
        let current = self.session.scene.camera.kind as usize;
        let chosen = row(ui, "Observer", "camera.kind", |ui| widgets::switch(ui, CameraKind::NAMES, current));
        self.set("camera.kind", chosen.map(|index| CameraKind::NAMES[index]));

        let camera = &mut self.session.scene.camera;
        let turn = || Number::linear(-180.0..=180.0, "°");
        Number::linear(0.0..=180.0, "°").show(ui, "Inclination", "camera.inclination", &mut camera.inclination);
        turn().show(ui, "Azimuth", "camera.azimuth", &mut camera.azimuth);
        turn().show(ui, "Position angle", "camera.position_angle", &mut camera.position_angle);
        if camera.kind != CameraKind::Distant {
            Number::logarithmic(gesture::RADII, " M").show(ui, "Radius", "camera.radius", &mut camera.radius);
            turn().show(ui, "Look right", "camera.yaw", &mut camera.yaw);
            Number::linear(-90.0..=90.0, "°").show(ui, "Look up", "camera.pitch", &mut camera.pitch);
            let current = camera.projection.name();
            self.menu(ui, "Projection", "camera.projection", current, Projection::NAMES);
        }

        let scene = &mut self.session.scene;
        if gesture::has_field(scene) {
            let scale = field_unit(scene);
            let mut width = width(scene);
            let field = Number::logarithmic(gesture::fields(scene).map(|field| field * scale), unit(scene));
            if field.show(ui, "Field", "camera.fov", &mut width) {
                scene.camera.fov = scene.theta_g().map_or(Length::Bare(width), |_| Length::Microarcseconds(width));
            }
        }
    }

    fn picture(&mut self, ui: &mut Ui) {
        heading(ui, "Picture");
        self.menu(ui, "Quantity", "image.quantity", self.session.scene.image.quantity.name(), Quantity::NAMES);
        let stokes = &mut self.session.scene.image.stokes;
        row(ui, "Polarisation", "image.stokes", |ui| ui.checkbox(stokes, "as ticks"));
        self.menu(ui, "Colours", "picture.colormap", self.session.scene.picture.colormap.name(), Colormap::NAMES);
        let scene = &mut self.session.scene;
        Number::linear(EXPOSURES, " stops").show(ui, "Exposure", "picture.exposure", &mut scene.picture.exposure);

        // A beam that the scene refuses is still shown as it was given, so that it can be put right.
        let given = scene.telescope.beam.map_or(0.0, Length::value);
        let mut beam = scene.beam().ok().flatten().map_or(given, |beam| beam.major);
        let widest = WIDEST_BEAM * field_unit(scene);
        if Number::linear(0.0..=widest, unit(scene)).show(ui, "Beam", "telescope.beam", &mut beam) {
            self.session.set_beam(beam);
        }
        let scene = &mut self.session.scene;
        if scene.theta_g().is_some() || scene.telescope.scattering {
            let scattering = &mut scene.telescope.scattering;
            row(ui, "Scattering", "telescope.scattering", |ui| ui.checkbox(scattering, "as towards Sgr A*"));
        }

        let size = scene.image.size.to_string();
        let typed = row(ui, "Size", "image.size", |ui| widgets::entry(ui, &size, "1280x720"));
        self.set("image.size", typed.as_deref());
        let tooltip = "Sets any scene key, as --set does. `gullstrand scene` lists them.";
        if let Some(line) = row(ui, "Any key", tooltip, |ui| widgets::entry(ui, "", "image.samples=2")) {
            let outcome = self.session.assign(&line);
            self.keep_refusal(outcome);
        }
    }
}

/// The picture's width in the unit of its pixels, or the number as given if that has no meaning.
fn width(scene: &Scene) -> f64 {
    scene.field().map_or(scene.camera.fov.value(), |field| field * field_unit(scene))
}

/// The unit of [`Scene::field`] in the unit of the pixels. They differ only where the pixels are in µas.
fn field_unit(scene: &Scene) -> f64 {
    scene.theta_g().unwrap_or(1.0)
}

/// The unit of the scene's pixels, as it is written after a number.
fn unit(scene: &Scene) -> &'static str {
    match scene.pixel_unit() {
        PixelUnit::Microarcsecond => " µas",
        PixelUnit::Degree => "°",
        _ => " M",
    }
}

//! The panel of controls.

use eframe::egui::{Button, Ui, vec2};
use gullstrand::picture::{Colormap, PixelUnit};
use gullstrand::scene::{CameraKind, Length, Projection, Quantity, SkyKind, SourceKind};
use gullstrand::spacetime::SpacetimeKind;
use gullstrand::{Error, Result, Scene};

use super::widgets::{self, FIELD_WIDTH, Number, heading, row};
use crate::view::model::{Session, gesture};

/// Shows the controls, and gives the refusal of a setting that could not be made.
pub fn show(ui: &mut Ui, session: &mut Session) -> Option<Error> {
    let mut controls = Controls { session, refusal: None };
    controls.black_hole(ui);
    controls.source(ui);
    controls.camera(ui);
    controls.picture(ui);
    controls.refusal
}

struct Controls<'a> {
    session: &'a mut Session,
    refusal: Option<Error>,
}

impl Controls<'_> {
    fn note(&mut self, outcome: Result<()>) {
        self.refusal = outcome.err().or(self.refusal.take());
    }

    fn set(&mut self, key: &str, value: Option<&str>) {
        let outcome = value.map_or(Ok(()), |value| self.session.set(key, value));
        self.note(outcome);
    }

    fn menu(&mut self, ui: &mut Ui, label: &str, key: &str, current: &str, names: &[&str]) {
        let chosen = row(ui, label, key, |ui| widgets::menu(ui, current, names.iter().map(|name| (*name, ""))));
        self.set(key, chosen);
    }

    fn black_hole(&mut self, ui: &mut Ui) {
        let tooltip = "Replaces every setting with those of a built-in scene.";
        if let Some(name) = row(ui, "Preset", tooltip, |ui| widgets::menu(ui, "Choose…", Scene::presets())) {
            let outcome = Scene::preset(name).map(|scene| *self.session = Session::new(scene, self.session.split));
            self.note(outcome);
        }

        heading(ui, "Black hole");
        let Session { scene, split, .. } = &mut *self.session;
        let (spacetime, kinds) = (&mut scene.spacetime, [SpacetimeKind::Pglt, SpacetimeKind::Kerr]);
        let current = kinds.iter().position(|kind| *kind == spacetime.kind && !*split).unwrap_or(kinds.len());
        let names = ["mimic", "Kerr", "both"];
        if let Some(index) = row(ui, "Spacetime", "spacetime.kind", |ui| widgets::switch(ui, &names, current)) {
            (spacetime.kind, *split) = (*kinds.get(index).unwrap_or(&kinds[0]), index == kinds.len());
        }
        let most = spacetime.kind.max_spin().min(3.0);
        Number::linear(-most..=most, "").show(ui, "Spin", "spacetime.spin", &mut spacetime.spin);
    }

    fn source(&mut self, ui: &mut Ui) {
        heading(ui, "Light");
        self.menu(ui, "Source", "source.kind", self.session.scene.source.kind.name(), SourceKind::NAMES);
        self.menu(ui, "Sky", "sky.kind", self.session.scene.sky.kind.name(), SkyKind::NAMES);
        let sky = &self.session.scene.sky;
        if sky.kind == SkyKind::Panorama {
            let file = sky.file.as_ref().map(|file| file.display().to_string()).unwrap_or_default();
            let typed = row(ui, "Panorama", "sky.file", |ui| widgets::entry(ui, &file, "a PNG, JPEG, HDR or EXR file"));
            self.set("sky.file", typed.as_deref());
        }

        let Session { scene, playing, .. } = &mut *self.session;
        Number::linear(0.0..=300.0, " M").show(ui, "Time", "camera.time", &mut scene.camera.time);
        // Every other source is steady.
        if scene.source.kind == SourceKind::Hotspot {
            let button = Button::new(if *playing { "Pause" } else { "Play" }).selected(*playing);
            let size = vec2(FIELD_WIDTH, ui.spacing().interact_size.y);
            *playing ^= row(ui, "", "", |ui| ui.add_sized(size, button)).clicked();
        } else {
            *playing = false;
        }
    }

    fn camera(&mut self, ui: &mut Ui) {
        heading(ui, "Camera");
        let current = self.session.scene.camera.kind as usize;
        let chosen = row(ui, "Observer", "camera.kind", |ui| widgets::switch(ui, CameraKind::NAMES, current));
        self.set("camera.kind", chosen.map(|index| CameraKind::NAMES[index]));

        let (camera, turn) = (&mut self.session.scene.camera, || Number::linear(-180.0..=180.0, "°"));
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
            let (scale, mut width) = (scene.theta_g().unwrap_or(1.0), width(scene));
            let field = Number::logarithmic(gesture::fields(scene).map(|field| field * scale), unit(scene));
            if field.show(ui, "Field", "camera.fov", &mut width) {
                scene.camera.fov = scene.theta_g().map_or(Length::Bare(width), |_| Length::Microarcseconds(width));
            }
        }
    }

    fn picture(&mut self, ui: &mut Ui) {
        heading(ui, "Picture");
        self.menu(ui, "Quantity", "image.quantity", self.session.scene.image.quantity.name(), Quantity::NAMES);
        self.menu(ui, "Colours", "picture.colormap", self.session.scene.picture.colormap.name(), Colormap::NAMES);
        let scene = &mut self.session.scene;
        Number::linear(-6.0..=6.0, " stops").show(ui, "Exposure", "picture.exposure", &mut scene.picture.exposure);

        let given = scene.telescope.beam.map_or(0.0, Length::value);
        let mut beam = scene.beam().ok().flatten().map_or(given, |beam| beam.major);
        let widest = 10.0 * scene.theta_g().unwrap_or(1.0);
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
        if let Some(line) = row(ui, "Any key", tooltip, |ui| widgets::entry(ui, "", "disk.outer_radius=12")) {
            let outcome = self.session.assign(&line);
            self.note(outcome);
        }
    }
}

/// The picture's width in the unit of its pixels, or the number as given if that has no meaning.
fn width(scene: &Scene) -> f64 {
    scene.field().map_or(scene.camera.fov.value(), |field| field * scene.theta_g().unwrap_or(1.0))
}

fn unit(scene: &Scene) -> &'static str {
    match scene.pixel_unit() {
        PixelUnit::Microarcsecond => " µas",
        PixelUnit::Degree => "°",
        _ => " M",
    }
}

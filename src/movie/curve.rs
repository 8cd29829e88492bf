//! The flux and the centroid of each frame.

use std::io::{self, Write};

use super::Plan;
use crate::compare::{flux, length_suffix};
use crate::figure::Figure;
use crate::picture::{Image, PixelUnit, ValueUnit};
use crate::scene::{Quantity, Scene};
use crate::{Error, Result};

/// c in cm a minute.
const LIGHT_MINUTE: f64 = 60.0 * 29_979_245_800.0;

pub(super) struct LightCurve {
    /// The names of the columns that say where in the movie a frame is.
    names: Vec<String>,
    /// The name of the first of them on a plot.
    axis: String,
    in_janskys: bool,
    unit: PixelUnit,
    /// Those columns, then the flux, and the centroid's offsets east and north.
    rows: Vec<Vec<f64>>,
}

impl LightCurve {
    pub fn new(plan: &Plan) -> Result<Self> {
        let scene = plan.scene(0)?;
        if scene.image.quantity != Quantity::Intensity {
            let quantity = scene.image.quantity;
            return Err(Error::input(format!("image.quantity is {quantity}; a light curve needs intensity")));
        }
        let names: Vec<String> = places(plan, &scene, 0).into_iter().map(|(name, _)| name).collect();
        let axis = match names[0].as_str() {
            "camera.time" => "time (GM/c³)".into(),
            "proper_time" => "proper time (GM/c³)".into(),
            name => name.into(),
        };
        let in_janskys = scene.value_unit().is_brightness();
        Ok(Self { names, axis, in_janskys, unit: scene.pixel_unit(), rows: Vec::new() })
    }

    pub fn add(&mut self, plan: &Plan, scene: &Scene, image: &Image) -> Result<()> {
        let mut moment = [0.0; 2];
        for (index, &value) in image.data().iter().enumerate() {
            let [right, up] = image.position(index % image.width(), index / image.width());
            moment = [moment[0] - right * f64::from(value), moment[1] + up * f64::from(value)];
        }
        let flux =
            if image.unit == ValueUnit::Kelvin { flux(&image.to_unit(ValueUnit::JyPerPixel)?) } else { flux(image) };
        let (places, sum) = (places(plan, scene, self.rows.len()), image.sum());
        self.rows.push(places.iter().map(|place| place.1).chain([flux]).chain(moment.map(|part| part / sum)).collect());
        Ok(())
    }

    /// A dark frame has no centroid, and empty cells for it.
    pub fn write_csv(&self, out: &mut impl Write) -> io::Result<()> {
        let (flux, unit) = (if self.in_janskys { "flux_jy" } else { "flux" }, length_suffix(self.unit));
        writeln!(out, "frame,{},{flux},centroid_east_{unit},centroid_north_{unit}", self.names.join(","))?;
        for (frame, row) in self.rows.iter().enumerate() {
            let cells = row.iter().map(|value| if value.is_finite() { format!("{value:?}") } else { String::new() });
            writeln!(out, "{frame},{}", cells.collect::<Vec<_>>().join(","))?;
        }
        Ok(())
    }

    pub fn figure(&self) -> Figure {
        let light = self.names.len();
        let points: Vec<_> =
            self.rows.iter().map(|row| [0, light, light + 1, light + 2].map(|cell| row[cell])).collect();
        Figure::light_curve(&self.axis, if self.in_janskys { "flux (Jy)" } else { "flux" }, self.unit, &points)
    }
}

/// The named values that say where in the movie a frame is.
fn places(plan: &Plan, scene: &Scene, frame: usize) -> Vec<(String, f64)> {
    let share = plan.share(frame);
    let mut places = Vec::new();
    if let Some(fall) = plan.fall {
        places.extend([("proper_time".into(), fall.time(share)), ("camera.radius".into(), scene.camera.radius)]);
    }
    for track in &plan.tracks {
        let joint = if track.suffix.is_empty() { "" } else { "_" };
        places.push((format!("{}{joint}{}", track.key.name(), track.suffix), track.value(share)));
    }
    let timed = places.iter().find(|(name, _)| ["proper_time", "camera.time"].contains(&name.as_str()));
    let minutes = timed.zip(scene.units.length_scale()).map(|((_, time), length)| time * length / LIGHT_MINUTE);
    places.extend(minutes.map(|minutes| ("minutes".into(), minutes)));
    places
}

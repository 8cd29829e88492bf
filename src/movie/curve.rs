//! The flux, the centroid and any polarised flux of each frame.

use std::io::{self, Write};

use super::plan::Plan;
use super::variation::SNAPSHOT_TIME;
use crate::constants::SPEED_OF_LIGHT;
use crate::figure::{CurvePoint, Figure};
use crate::picture::{Image, PixelUnit, Stokes, ValueUnit};
use crate::scene::{Quantity, Scene};
use crate::{Error, Result};

/// The distance that light covers in a minute, in cm.
const LIGHT_MINUTE: f64 = 60.0 * 100.0 * SPEED_OF_LIGHT;
/// Two of the columns that may hold a time in GM/c³.
const TIME: &str = "camera.time";
const PROPER_TIME: &str = "proper_time";

/// One of the values that say where in the movie a frame is.
struct Place {
    /// The name of its column.
    name: String,
    value: f64,
}

/// What is measured of one frame.
struct Row {
    places: Vec<f64>,
    flux: f64,
    /// The centre of the light, east and north of the picture's centre. It is NaN in a dark frame.
    centroid: [f64; 2],
    /// The flux in Stokes Q, U and V, if the frame has them.
    polarised: Option<[f64; 3]>,
}

pub(super) struct LightCurve {
    /// The names of each row's places. A plot runs along the first.
    place_names: Vec<String>,
    is_in_janskys: bool,
    /// The unit of the centroid.
    unit: PixelUnit,
    rows: Vec<Row>,
}

impl LightCurve {
    /// A curve with no frames yet. A movie of anything but intensity is refused.
    pub fn new(plan: &Plan) -> Result<Self> {
        let scene = plan.scene(0)?;
        if scene.image.quantity != Quantity::Intensity {
            let quantity = scene.image.quantity;
            return Err(Error::input(format!("image.quantity is {quantity}; a light curve needs intensity")));
        }
        Ok(Self {
            place_names: places(plan, &scene, 0).into_iter().map(|place| place.name).collect(),
            is_in_janskys: scene.value_unit().is_brightness(),
            unit: scene.pixel_unit(),
            rows: Vec::new(),
        })
    }

    /// Measures the next frame.
    pub fn add(&mut self, plan: &Plan, scene: &Scene, image: &Image) -> Result<()> {
        let mut eastward = 0.0;
        let mut northward = 0.0;
        let mut total = 0.0;
        // The sums are taken down each column and along each row, so that no pixel needs its own place.
        let mut columns = vec![0.0; image.width()];
        for (row, values) in image.data().chunks(image.width()).enumerate() {
            columns.iter_mut().zip(values).for_each(|(sum, &value)| *sum += f64::from(value));
            let light: f64 = values.iter().map(|&value| f64::from(value)).sum();
            northward += image.position(0, row)[1] * light;
            total += light;
        }
        for (column, light) in columns.iter().enumerate() {
            eastward -= image.position(column, 0)[0] * light;
        }
        let per_value = match image.unit {
            ValueUnit::Kelvin => image.kelvins_per_jansky().map_or(f64::NAN, f64::recip),
            unit => unit.pixel_flux(image.pixel),
        };
        let flux_in =
            |parameter| image.plane(parameter).into_iter().flatten().map(|&value| f64::from(value)).sum::<f64>();
        self.rows.push(Row {
            places: places(plan, scene, self.rows.len()).iter().map(|place| place.value).collect(),
            flux: total * per_value,
            centroid: [eastward / total, northward / total],
            polarised: image
                .is_polarised()
                .then(|| [Stokes::Q, Stokes::U, Stokes::V].map(|own| flux_in(own) * per_value)),
        });
        Ok(())
    }

    /// Writes a row for each frame. A dark frame has no centroid, and empty cells for it.
    pub fn write_csv(&self, out: &mut impl Write) -> io::Result<()> {
        let jy = if self.is_in_janskys { "_jy" } else { "" };
        let unit = self.unit.suffix();
        let is_polarised = self.rows.iter().any(|row| row.polarised.is_some());
        let stokes = if is_polarised { format!(",q{jy},u{jy},v{jy}") } else { String::new() };
        writeln!(
            out,
            "frame,{},flux{jy},centroid_east_{unit},centroid_north_{unit}{stokes}",
            self.place_names.join(",")
        )?;
        for (frame, row) in self.rows.iter().enumerate() {
            let values =
                row.places.iter().chain([&row.flux]).chain(&row.centroid).chain(row.polarised.iter().flatten());
            let cells = values.map(|value| if value.is_finite() { format!("{value:?}") } else { String::new() });
            writeln!(out, "{frame},{}", cells.collect::<Vec<_>>().join(","))?;
        }
        Ok(())
    }

    pub fn figure(&self) -> Figure {
        let axis = match self.place_names[0].as_str() {
            TIME | SNAPSHOT_TIME => "time (GM/c³)",
            PROPER_TIME => "proper time (GM/c³)",
            name => name,
        };
        let point = |row: &Row| CurvePoint {
            varied: row.places[0],
            flux: row.flux,
            centroid: row.centroid,
            linear: row.polarised.map(|[q, u, _]| [q, u]),
        };
        let points: Vec<_> = self.rows.iter().map(point).collect();
        Figure::light_curve(axis, if self.is_in_janskys { " (Jy)" } else { "" }, self.unit, &points)
    }
}

/// Where in the movie a frame is: how far any fall has come, each varied key, and the time in minutes if that is known.
fn places(plan: &Plan, scene: &Scene, frame: usize) -> Vec<Place> {
    let share = plan.share(frame);
    let mut places = Vec::new();
    if let Some(fall) = plan.fall {
        places.push(Place { name: PROPER_TIME.into(), value: fall.time(share) });
        places.push(Place { name: "camera.radius".into(), value: scene.camera.radius });
    }
    for track in &plan.tracks {
        let joint = if track.suffix.is_empty() { "" } else { "_" };
        places.push(Place { name: format!("{}{joint}{}", track.name(), track.suffix), value: track.value(share) });
    }
    let time = places.iter().find(|place| [PROPER_TIME, TIME, SNAPSHOT_TIME].contains(&place.name.as_str()));
    if let (Some(time), Some(length)) = (time, scene.units.length_scale()) {
        places.push(Place { name: "minutes".into(), value: time.value * length / LIGHT_MINUTE });
    }
    places
}

//! `sweep.csv`: one row for each point, with its values, its measures and the names of its images.

use std::path::Path;

use super::Folder;
use super::axis::without_noise;
use crate::file::Output;
use crate::file::table::text_cell;
use crate::scene::Length;
use crate::unit::short;
use crate::{Context, Error, Result, Scene};

/// The field of view in µas. It has a column of its own, since a bare `camera.fov` is in GM/c².
const FIELD_ON_SKY: &str = "camera.fov_uas";

impl Folder {
    pub(super) fn write_table(&self, path: &Path, context: &Context) -> Result<()> {
        let sweep = self.sweep();
        let failed = |error: csv::Error| Error::write(path, error.into());
        let has_field_on_sky = sweep.keys().any(|key| key == "camera.fov") && sweep.scene_at(0)?.theta_g().is_some();
        let mut output = Output::create(path)?;
        let mut table = csv::Writer::from_writer(&mut output);

        let mut header = vec!["point"];
        header.extend(sweep.keys());
        header.extend(sweep.measures().map(|name| -> &str { name }));
        header.extend(sweep.formats.iter().map(String::as_str));
        header.extend(has_field_on_sky.then_some(FIELD_ON_SKY));
        table.write_record(header).map_err(failed)?;

        for point in 0..sweep.points() {
            context.check()?;
            let measures = self.finished(point)?;
            let mut cells = vec![point.to_string()];
            for (key, value) in sweep.keys().zip(sweep.values(point)) {
                // Most values are bare numbers or names, which need no scene to read them.
                let has_unit = Scene::key(key)?.is_continuous() && value.parse::<f64>().is_err();
                cells.push(if has_unit { bare_number(&sweep.scene_at(point)?, key)? } else { text_cell(value) });
            }
            cells.extend(sweep.measures().map(|name| measures.get(name).copied().map_or_default(short)));
            cells.extend(self.image_names(point));
            if has_field_on_sky {
                let scene = sweep.scene_at(point)?;
                let width = scene.pixel()? * scene.image.size.width as f64;
                cells.push(scene.theta_g().map_or_default(|_| without_noise(width)));
            }
            table.write_record(cells).map_err(failed)?;
        }
        table.flush().map_err(|error| Error::write(path, error))?;
        drop(table);
        output.commit()
    }
}

/// The value of a numeric key in the unit of its bare numbers. Any program can read that, and so can another sweep.
fn bare_number(scene: &Scene, key: &str) -> Result<String> {
    let Some(stored) = scene.get(key)? else { return Ok("none".into()) };
    Ok(without_noise(match stored.parse()? {
        Length::Bare(number) => number,
        _ if key == "camera.fov" => scene.field()?,
        width => scene.in_pixel_unit(key, width)?,
    }))
}

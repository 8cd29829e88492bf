//! The table, the contact sheet and the map of a finished sweep.

use std::path::PathBuf;

use super::axis::split_number;
use super::folder::GATHERED;
use super::{Axis, Folder, measures};
use crate::context::lock;
use crate::figure::{Figure, Series, Tile, contact_sheet, survey_map};
use crate::render::{Rendering, Request};
use crate::scene::Size;
use crate::unit::short;
use crate::{Error, Renderer, Result, Scene};

impl Folder {
    /// Writes `sweep.csv`, the contact sheet `sheet.png`, and `map.png` of one of the sweep's
    /// [`measures`](super::Sweep::measures), and returns their paths. Without a `measure` the map shows the closure χ²,
    /// or else the ring's diameter, or else the shadow's. It fails while any point is missing.
    pub fn gather(&self, renderer: &Renderer, measure: Option<&str>) -> Result<Vec<PathBuf>> {
        measure.map_or(Ok(()), |name| self.sweep().check_measure(name))?;
        let [table, sheet, map] = GATHERED.map(|name| self.path().join(name));
        let first = self.finished(0)?;
        let usual =
            ["chi2_closure", "ring_diameter", "shadow_diameter"].into_iter().find(|name| first.contains_key(*name));
        let writing = self.announce_writing();
        self.write_table(&table, renderer.context())?;
        if !sheet.exists() {
            self.sheet(renderer)?.save(&sheet)?;
        }
        self.map(measure.or(usual).unwrap_or("isco"))?.save(&map)?;
        drop(writing);
        self.tidy();
        Ok(vec![table, sheet, map])
    }

    /// The measures of a point that must be done.
    pub(super) fn finished(&self, point: usize) -> Result<measures::Measures> {
        self.measures(point).ok_or_else(|| {
            let missing = self.missing().count();
            let all = self.sweep().points();
            let path = self.path().display();
            Error::Failed(format!(
                "{path} lacks {missing} of its {all} points, the first being {point}; start it again to do them"
            ))
        })
    }

    /// The contact sheet: small pictures of evenly spread points.
    fn sheet(&self, renderer: &Renderer) -> Result<Figure> {
        let sweep = self.sweep();
        let (points, columns) = self.sheet_layout();
        let mut pictures = std::mem::take(&mut *lock(&self.tiles));
        let lacking: Vec<_> = points.iter().copied().filter(|point| !pictures.contains_key(point)).collect();
        let scenes = lacking.iter().map(|point| Ok(for_sheet(&sweep.scene_at(*point)?))).collect::<Result<Vec<_>>>()?;
        let requests: Vec<_> = scenes.iter().map(|scene| Request::new(scene).picture()).collect();
        // Each point has made its own remarks, and those about a smaller copy need not hold for it.
        for (point, rendering) in lacking.into_iter().zip(renderer.render(&requests, &renderer.context().unheard())) {
            pictures.insert(point, Rendering::asked_for(rendering?.picture)?);
        }
        let tile = |point: usize| {
            let caption = sweep.keys().zip(sweep.values(point)).map(|(key, value)| setting(key, value)).collect();
            Some(Tile { picture: pictures.remove(&point)?, point, caption })
        };
        let tiles: Vec<_> = points.into_iter().filter_map(tile).collect();
        Ok(contact_sheet(&tiles, columns, sweep.points()))
    }

    /// The points on the contact sheet, row by row, and its number of columns. The last axis that varies runs across and
    /// all others run down. A lone axis is wrapped into rows.
    pub(super) fn sheet_layout(&self) -> (Vec<usize>, usize) {
        /// The most pictures across and down.
        const MOST_A_SIDE: usize = 8;
        /// A lone axis is not wrapped before this many.
        const SHORTEST_ROW: usize = 4;
        let sweep = self.sweep();
        let across = sweep.axes.iter().map(Axis::len).rfind(|count| *count > 1).unwrap_or(1);
        let down = sweep.points() / across;
        if down == 1 {
            // These columns make the sheet about twice as wide as it is tall.
            let columns = (2 * across).isqrt().clamp(across.min(SHORTEST_ROW), MOST_A_SIDE);
            return (spread(across, MOST_A_SIDE * MOST_A_SIDE).collect(), columns);
        }
        let row = |row: usize| spread(across, MOST_A_SIDE).map(move |column| row * across + column);
        (spread(down, MOST_A_SIDE).flat_map(row).collect(), across.min(MOST_A_SIDE))
    }

    /// The measure over the two longest axes, with any others at their first values.
    fn map(&self, measure: &str) -> Result<Figure> {
        /// More cells than this along a side could not be seen.
        const CELLS: usize = 400;
        let sweep = self.sweep();
        let mut axes: Vec<(&Axis, usize)> = sweep.axes.iter().zip(sweep.strides()).collect();
        axes.sort_by_key(|(axis, _)| std::cmp::Reverse(axis.len()));
        let (shown, held) = axes.split_at(axes.len().min(2));
        // A point's number is the sum of one offset along each axis. An axis that is not there has only the offset 0.
        let offsets = |index: usize| match shown.get(index) {
            Some((axis, stride)) => spread(axis.len(), CELLS).map(|row| row * stride).collect(),
            None => vec![0],
        };
        let mut values = Vec::new();
        for down in offsets(1) {
            for across in offsets(0) {
                values.push(self.finished(down + across)?.get(measure).copied().unwrap_or(f64::NAN));
            }
        }
        let series = |(axis, _): &(&Axis, usize)| match &axis.keys[..] {
            [key] => Series {
                name: titled(key),
                values: spread(axis.len(), CELLS).map(|row| axis.values[row].clone()).collect(),
            },
            _ => Series {
                name: "row of the table".into(),
                values: spread(axis.len(), CELLS).map(|row| row.to_string()).collect(),
            },
        };
        let held = held.iter().flat_map(|(axis, _)| axis.keys.iter().zip(axis.row(0)));
        let title = held.map(|(key, value)| setting(key, value)).collect::<Vec<_>>().join(", ");
        let label = measures::label(measure, &sweep.scene_at(0)?);
        Ok(survey_map(&title, &series(&shown[0]), shown.get(1).map(series).as_ref(), &label, &values))
    }
}

/// The scene of a point's picture on the contact sheet.
pub(super) fn for_sheet(scene: &Scene) -> Scene {
    /// The longer side of a picture, in pixels. A smaller one is left as it is.
    const TILE_SIDE: usize = 224;
    let mut small = scene.clone();
    let Size { width, height } = scene.image.size;
    let longer = width.max(height).max(TILE_SIDE);
    let [width, height] = [width, height].map(|side| (side * TILE_SIDE).div_ceil(longer));
    small.image.size = Size { width, height };
    small.picture.bit_depth = 8;
    small
}

/// At most `most` of the numbers below `count`, evenly spread from the first to the last.
fn spread(count: usize, most: usize) -> impl Iterator<Item = usize> {
    let steps = (count.min(most) - 1).max(1);
    (0..count.min(most)).map(move |step| (step * (count - 1) + steps / 2) / steps)
}

/// A key and its value, short enough for a caption.
fn setting(key: &str, value: &str) -> String {
    format!("{} = {}", brief(key), rounded(value))
}

/// A key's last word, or for a kind its section: `spin` for `spacetime.spin`, and `source` for `source.kind`.
/// A word that stands for another key, or for none, would mislead, so such a key keeps its full name.
fn brief(key: &str) -> &str {
    let last_word = key.rsplit('.').next().filter(|word| Scene::key(word).is_ok_and(|known| known.name() == key));
    key.strip_suffix(".kind").or(last_word).unwrap_or(key)
}

/// A key with the unit of its bare numbers.
fn titled(key: &str) -> String {
    Scene::key(key).ok().and_then(|key| key.unit()).map_or_else(|| key.into(), |unit| format!("{key} ({unit})"))
}

/// A value with its number cut to four digits.
fn rounded(value: &str) -> String {
    let cut = |(number, unit): (f64, &str)| short(crate::unit::to_digits(number, 4)) + unit;
    split_number(value).filter(|(number, _)| number.is_finite()).map_or_else(|| value.into(), cut)
}

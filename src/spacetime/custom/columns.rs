//! A metric that is given as a table of numbers, as a boson star's is.
//!
//! Each column becomes a smooth function of z, which is 0 at infinity and 1 at the first row. What is fitted is the part
//! that has a limit far away, such as (f − 1)/z, so the metric goes on beyond the last row and is flat at infinity.

use std::path::Path;
use std::sync::Arc;

use super::spline::{Datum, Spline};
use crate::file::table::{Table, heading};
use crate::formula::Jet;
use crate::unit::rounded;
use crate::{Error, Result, file};

const MOST_BYTES: u64 = 20_000_000;
/// Fewer rows than this cannot fix a metric's second derivatives.
const FEWEST_ROWS: usize = 20;
/// z is ½ at this distance from the first row, which is about where the field grows weak.
const LENGTH: f64 = 4.0;
/// The names that a column may have.
const NAMES: [&str; 5] = ["r", "f", "g", "areal_radius", "omega"];

#[derive(PartialEq)]
pub(crate) struct Columns {
    /// The CRC-32 of its file.
    pub checksum: String,
    first_r: f64,
    /// The least r at which the table counts as known.
    least_r: f64,
    /// (f − 1)/z, (g − 1)/z, R − r and ω/z³, for those columns that it has.
    f: Option<Spline>,
    g: Option<Spline>,
    radius: Option<Spline>,
    omega: Option<Spline>,
}

/// The table's functions at one r.
#[derive(Default)]
pub(super) struct Row {
    pub f: Option<Jet>,
    pub g: Option<Jet>,
    pub radius: Option<Jet>,
    /// ω at a spin of 1.
    pub omega: Option<Jet>,
}

impl Columns {
    /// The table in a file. It is read again only if the file has changed.
    pub fn load(path: &Path) -> Result<Arc<Self>> {
        static LATEST: file::Remembered<Arc<Columns>> = file::Remembered::new(16);
        LATEST.get_or_read(path, || Self::read(path).map(Arc::new)).map_err(|error| error.within("metric.table"))
    }

    fn read(path: &Path) -> Result<Self> {
        let origin = path.display().to_string();
        let refuse = |cause: String| Error::input(format!("{origin} {cause}"));
        let bytes = file::read(path, MOST_BYTES)?;
        let checksum = file::checksum::of_bytes(&bytes);
        let table = Table::parse(&origin, bytes, &["r", "f"])?;
        let titles: Vec<&str> = table.columns().iter().map(|title| heading(title).0).collect();
        if let Some(title) = titles.iter().find(|title| !title.is_empty() && !NAMES.contains(title)) {
            return Err(refuse(format!("has a column `{title}`; its columns may be {}", NAMES.join(", "))));
        }
        let r = table.numbers("r")?;
        if r.len() < FEWEST_ROWS {
            return Err(refuse(format!("has {} rows; a metric needs at least {FEWEST_ROWS}", r.len())));
        }
        // z falls as r rises, so this puts the rows in the order of z.
        let mut order: Vec<usize> = (0..r.len()).collect();
        order.sort_by(|a, b| r[*b].total_cmp(&r[*a]));
        if let Some(pair) = order.windows(2).find(|pair| r[pair[0]] == r[pair[1]]) {
            return Err(refuse(format!("has two rows at r = {}", r[pair[0]])));
        }
        let [last, .., second, first] = order[..] else { return Err(refuse("has too few rows".into())) };
        let first_r = r[first];
        let z = |row: usize| LENGTH / (r[row] - first_r + LENGTH);

        let fit = |name: &str, power: i32, far: &dyn Fn(usize) -> f64| -> Result<Option<Spline>> {
            if !titles.contains(&name) {
                return Ok(None);
            }
            let values = table.numbers(name)?;
            let datum =
                |&row: &usize| Datum { place: z(row), factor: z(row).powi(power), value: values[row] - far(row) };
            let spline = Spline::fit(&order.iter().map(datum).collect::<Vec<_>>());
            let spline =
                spline.ok_or_else(|| refuse(format!("has rows too close together to fit its column {name}")))?;
            // Beyond the last row the spline only extrapolates. If it still changes much there, the table ends too soon.
            let [at_infinity, at_last] = [0.0, z(last)].map(|place| spline.at(place.into()).value);
            if (at_infinity - at_last).abs() > 0.25 * at_last.abs().min(at_infinity.abs()).max(0.1) {
                return Err(refuse(format!(
                    "is not yet flat at its last row, where r = {} and {name} = {}; it must go on to where f and g are \
                     nearly 1 − 2m/R, with time scaled so that f tends to 1",
                    r[last],
                    rounded(values[last], 5)
                )));
            }
            Ok(Some(spline))
        };
        // A table may stop a row short of its horizon or its throat, so it counts as known for two rows' spacing further.
        // One that starts just off r = 0 is taken on through that centre.
        let least_r = if (0.0..0.05).contains(&first_r) { -first_r } else { first_r } - 2.0 * (r[second] - first_r);
        Ok(Self {
            checksum,
            first_r,
            least_r,
            f: fit("f", 1, &|_| 1.0)?,
            g: fit("g", 1, &|_| 1.0)?,
            radius: fit("areal_radius", 0, &|row| r[row])?,
            omega: fit("omega", 3, &|_| 0.0)?,
        })
    }

    /// Whether it has the column that takes the place of the formula with this name.
    pub fn has(&self, name: &str) -> bool {
        let columns = [&self.f, &self.g, &self.radius, &self.omega];
        NAMES[1..].iter().zip(columns).any(|(own, column)| *own == name && column.is_some())
    }

    /// The most by which a row's f or g lies off the smooth curve that stands for it.
    pub fn error(&self) -> f64 {
        [&self.f, &self.g].into_iter().flatten().map(|spline| spline.error).fold(0.0, f64::max)
    }

    pub(super) fn reaches(&self, r: f64) -> bool {
        r >= self.least_r
    }

    pub(super) fn at(&self, r: f64) -> Row {
        let r = Jet::variable(if self.reaches(r) { r } else { f64::NAN });
        let z = (r - self.first_r + LENGTH).recip() * LENGTH;
        let fitted = |column: &Option<Spline>| column.as_ref().map(|spline| spline.at(z));
        Row {
            f: fitted(&self.f).map(|part| part * z + 1.0),
            g: fitted(&self.g).map(|part| part * z + 1.0),
            radius: fitted(&self.radius).map(|part| part + r),
            omega: fitted(&self.omega).map(|part| part * z * z.square()),
        }
    }
}

//! What a snapshot says of its grid and its gas.

use std::f64::consts::TAU;
use std::path::Path;

use super::container::{Array, Container};
use super::coordinates::{Funnel, Latitudes};
use crate::file::Remembered;
use crate::{Error, Result};

/// The first variables of each cell: density, internal energy, velocity and magnetic field.
pub(super) const VARIABLES: [&str; 8] = ["RHO", "UU", "U1", "U2", "U3", "B1", "B2", "B3"];

/// The grid is even in x¹ = ln r, in x² from the north pole at 0 to the south pole at 1, and in x³, which is φ of Kerr
/// and Schild's ingoing chart.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Header {
    /// The time, in GM/c³.
    pub time: f64,
    pub spin: f64,
    /// The cells along each coordinate, the coordinates at which they start, and their widths.
    pub counts: [usize; 3],
    pub starts: [f64; 3],
    pub widths: [f64; 3],
    pub latitudes: Latitudes,
    /// The adiabatic indices of the whole gas, of its electrons and of its ions.
    pub gas_index: f64,
    pub electron_index: f64,
    pub ion_index: f64,
}

impl Header {
    /// The header of the snapshot in a file. It is read again only if the file has changed.
    pub fn of(path: &Path) -> Result<Self> {
        static KNOWN: Remembered<Header> = Remembered::new(4096);
        KNOWN
            .get_or_read(path, || Ok(Self::read(&Container::open(path)?)?.0))
            .map_err(|error| error.within(path.display()))
    }

    /// The header, and the array of variables that it describes.
    pub(super) fn read(file: &Container) -> Result<(Self, Array)> {
        if !file.has("header") {
            return Err(Error::input(match ["Blocks", "LogicalLocations"].map(|name| file.has(name)) {
                [true, _] => "it is one of KHARMA's own files; write it in iharm3d's layout with `pyharm convert`",
                [_, true] => "it is a file of Athena++, and only iharm3d's layout is read",
                _ => "the group header is missing, so it is no snapshot of iharm3d",
            }));
        }
        let within = |name: &str, range: std::ops::RangeInclusive<f64>| {
            let number = file.number(name)?;
            let refusal =
                || Error::input(format!("{name} is {number}; it must be from {} to {}", range.start(), range.end()));
            range.contains(&number).then_some(number).ok_or_else(refusal)
        };
        let index = |name: &str, usual: f64| if file.has(name) { within(name, 1.01..=3.0) } else { Ok(usual) };

        let metric = file.words("header/metric")?.concat();
        let group = match metric.as_str() {
            "MKS" => "header/geom/mks",
            // iharm3d calls its FMKS by the older name.
            "MMKS" | "FMKS" if file.has("header/geom/fmks") => "header/geom/fmks",
            "MMKS" | "FMKS" => "header/geom/mmks",
            _ => {
                return Err(Error::input(format!(
                    "header/metric is `{metric}`; the coordinates must be MKS, MMKS or FMKS"
                )));
            }
        };
        let mut counts = [0; 3];
        let mut starts = [0.0; 3];
        let mut widths = [0.0; 3];
        for (axis, number) in (0..3).zip(1..) {
            counts[axis] = within(&format!("header/n{number}"), 1.0..=1e5)? as usize;
            starts[axis] = within(&format!("header/geom/startx{number}"), -10.0..=10.0)?;
            widths[axis] = within(&format!("header/geom/dx{number}"), 1e-6..=10.0)?;
        }
        let funnel = || {
            Ok::<_, Error>(Funnel {
                smoothness: within(&format!("{group}/mks_smooth"), 0.0..=100.0)?,
                knee: within(&format!("{group}/poly_xt"), 0.01..=100.0)?,
                power: within(&format!("{group}/poly_alpha"), 1.0..=100.0)?,
            })
        };
        let header = Self {
            time: file.number("t")?,
            spin: within(&format!("{group}/a"), -0.999_999..=0.999_999)?,
            counts,
            starts,
            widths,
            latitudes: Latitudes {
                slope: within(&format!("{group}/hslope"), 0.001..=1.999)?,
                funnel: (metric != "MKS").then(funnel).transpose()?,
            },
            gas_index: within("header/gam", 1.01..=3.0)?,
            electron_index: index("header/gam_e", 4.0 / 3.0)?,
            ion_index: index("header/gam_p", 5.0 / 3.0)?,
        };
        header.check_extent()?;
        Ok((header, header.variables(file)?))
    }

    fn check_extent(&self) -> Result<()> {
        /// Widths may have been stored in 32 bits.
        const SLACK: f64 = 1e-5;
        let [_, polar, around] = [0, 1, 2].map(|axis| self.counts[axis] as f64 * self.widths[axis]);
        if self.starts[1].abs() > SLACK || (polar - 1.0).abs() > SLACK {
            return Err(Error::input(format!(
                "header/geom/startx2 and dx2 make x² run from {} to {}; it must run from pole to pole, which is 0 to 1",
                self.starts[1],
                self.starts[1] + polar
            )));
        }
        let repeats = TAU / around;
        if self.counts[2] > 1 && (repeats / repeats.round() - 1.0).abs() > SLACK {
            return Err(Error::input(format!(
                "header/geom/dx3 makes x³ span {around}; that must be a whole turn, or go into one evenly"
            )));
        }
        if self.radii()[1] <= self.horizon() {
            return Err(Error::input("header/geom/startx1 and dx1 put the whole grid inside the horizon"));
        }
        Ok(())
    }

    fn variables(&self, file: &Container) -> Result<Array> {
        let array = file.array("prims")?;
        let wanted = self.counts.map(|count| count as u64);
        if !matches!(array.shape[..], [n1, n2, n3, stored] if [n1, n2, n3] == wanted && stored >= VARIABLES.len() as u64)
        {
            return Err(Error::input(format!(
                "prims has the shape {:?}, but header/n1, n2 and n3 are {wanted:?}, and a cell needs 8 variables",
                array.shape
            )));
        }
        if file.has("header/prim_names") {
            let names = file.words("header/prim_names")?;
            if !names.iter().take(VARIABLES.len()).eq(VARIABLES) {
                let [found, wanted] = [names.join(", "), VARIABLES.join(", ")];
                return Err(Error::input(format!("header/prim_names is {found}; it must start with {wanted}")));
            }
        }
        Ok(array)
    }

    pub fn horizon(&self) -> f64 {
        1.0 + (1.0 - self.spin * self.spin).sqrt()
    }

    /// The radii of the grid's inner and outer face.
    pub fn radii(&self) -> [f64; 2] {
        [self.starts[0], self.starts[0] + self.counts[0] as f64 * self.widths[0]].map(f64::exp)
    }
}

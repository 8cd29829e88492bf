//! Reading the Q, U and V that go with a file's intensity.

use super::grid::Grid;
use super::plane::Plane;
use super::units::{self, Conversion};
use crate::file::fits::Hdu;
use crate::picture::{Beam, Stokes};
use crate::{Error, Result};

/// The plane of intensity, as it has been understood.
pub(super) struct Intensity<'a> {
    pub plane: &'a Plane<'a>,
    pub grid: &'a Grid,
    pub beam: Option<Beam>,
    pub unit: &'a Conversion,
}

/// Q, U and V as they are stored, but in the intensity's unit and the IAU's convention. Planes that cannot be used are
/// left out with a warning, since the intensity is of use without them.
pub(super) fn read<'a>(
    intensity: &Intensity<'a>,
    hdus: &'a [Hdu<'a>],
    warnings: &mut Vec<String>,
) -> Option<[Vec<f32>; 3]> {
    let planes = try_read(intensity, hdus, warnings);
    planes.unwrap_or_else(|error| {
        warnings.push(format!("its polarisation is left out, because {error}"));
        None
    })
}

fn try_read<'a>(
    intensity: &Intensity<'a>,
    hdus: &'a [Hdu<'a>],
    warnings: &mut Vec<String>,
) -> Result<Option<[Vec<f32>; 3]>> {
    let own = intensity.plane;
    if own.polarisation != Some("I") {
        let has_cross_hands = own.companion("RL", hdus)?.is_some() || own.companion("XY", hdus)?.is_some();
        return if has_cross_hands {
            Err(Error::input("it has cross hands, and not Stokes Q and U"))
        } else {
            Ok(None)
        };
    }
    // Cosmologists measure the angle from north through west.
    let u_sign = match own.header.name("POLCCONV").as_str() {
        "" | "IAU" => 1.0,
        "COSMO" => -1.0,
        other => return Err(Error::input(format!("POLCCONV is {other}, and neither IAU nor COSMO"))),
    };
    let values = |parameter: Stokes, sign: f64| {
        let plane = own.companion(parameter.name(), hdus)?;
        plane.map(|plane| values_of(&plane, intensity, sign).map_err(|error| error.within(parameter))).transpose()
    };
    match (values(Stokes::Q, 1.0)?, values(Stokes::U, u_sign)?, values(Stokes::V, 1.0)?) {
        (None, None, None) => Ok(None),
        (Some(q), Some(u), Some(v)) => Ok(Some([q, u, v])),
        (Some(q), Some(u), None) => {
            warnings.push("it has Stokes Q and U but no V, which is taken to be 0".into());
            let v = vec![0.0; q.len()];
            Ok(Some([q, u, v]))
        }
        _ => Err(Error::input("it does not have both Stokes Q and U")),
    }
}

/// The values of a `plane` times `sign`. Its header may leave out what the intensity's says, but must not differ.
fn values_of(plane: &Plane, intensity: &Intensity, sign: f64) -> Result<Vec<f32>> {
    let Intensity { plane: own, grid, beam, unit } = *intensity;
    let header = plane.header.inheriting(&own.header);
    // The intensity's header has had any warnings that this one would earn.
    let other_grid = Grid::read(&header, plane.width, plane.height, &mut Vec::new())?;
    if [plane.width, plane.height] != [own.width, own.height] || other_grid != *grid {
        return Err(Error::input("its pixels are not those of the intensity"));
    }
    let other_unit = units::read(&header, grid, beam, &mut Vec::new())?;
    if other_unit.unit != unit.unit {
        return Err(Error::input("its BUNIT does not measure what that of the intensity does"));
    }
    plane.values(sign * other_unit.factor)
}

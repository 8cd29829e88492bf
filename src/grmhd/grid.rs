//! A snapshot's cells, as the kernel reads them. Nothing here depends on a scene, so all scenes share one copy.

use std::path::Path;
use std::sync::Arc;

use glam::{DMat3, DVec3};

use super::container::Container;
use super::header::{Header, VARIABLES};
use crate::file::Remembered;
use crate::{Error, Result};

/// A cell with less density than this, in the simulation's units, is empty. The kernel divides by it.
const LEAST_DENSITY: f32 = 1e-30;
/// A cell's energy over its density, and its field, are held below this, so that their powers stay within `f32`.
const GREATEST: f32 = 1e9;

pub(crate) struct Grid {
    pub header: Header,
    /// Each cell's U¹, U², U³ and ρ, and then its B¹, B², B³ and the field's strength √(b·b) in the gas's frame.
    /// x³ runs fastest, and x¹ slowest.
    pub cells: Vec<[f32; 8]>,
    /// Each cell's internal energy over its density.
    pub heats: Vec<f32>,
    /// A [row](super::coordinates::Latitudes::table_row) for each face between cells in x¹.
    pub latitudes: Vec<[f32; 4]>,
}

impl Grid {
    /// The snapshot in a file. The last one is kept until another is asked for, or the file changes.
    pub fn load(path: &Path) -> Result<Arc<Self>> {
        static LAST: Remembered<Arc<Grid>> = Remembered::new(1);
        LAST.get_or_read(path, || Self::read(path).map(Arc::new)).map_err(|error| error.within(path.display()))
    }

    fn read(path: &Path) -> Result<Self> {
        let (header, variables) = Header::read(&Container::open(path)?)?;
        let [n1, n2, n3] = header.counts;
        let mut grid = Self { header, cells: Vec::new(), heats: Vec::new(), latitudes: Vec::new() };
        let count = n1 * n2 * n3;
        let room = grid.cells.try_reserve_exact(count).and_then(|()| grid.heats.try_reserve_exact(count));
        room.map_err(|_| Error::Failed(format!("there is not enough memory for {n1} × {n2} × {n3} cells")))?;

        let stored = variables.shape[3] as usize;
        variables.each_row(|row| {
            let i = grid.cells.len() / (n2 * n3);
            for (j, ring) in row.chunks(n3 * stored).enumerate() {
                let frame = Frame::at(&header, i, j);
                for (k, cell) in ring.chunks(stored).enumerate() {
                    grid.push(&frame, cell)
                        .map_err(|fault| Error::input(format!("in the cell [{i}, {j}, {k}] of prims, {fault}")))?;
                }
            }
            Ok(())
        })?;
        grid.latitudes = (0..=n1).flat_map(|face| header.latitudes.table_row(face as f64 * header.widths[0])).collect();
        Ok(grid)
    }

    /// Adds a cell with these variables, or says what is wrong with them.
    fn push(&mut self, frame: &Frame, variables: &[f32]) -> Result<(), String> {
        let is_sound = |place: usize| variables[place].abs() <= GREATEST && (place >= 2 || variables[place] >= 0.0);
        if let Some(place) = (0..VARIABLES.len()).find(|place| !is_sound(*place)) {
            let need = if place < 2 { "from 0 to" } else { "a number within ±" };
            return Err(format!("{} is {:?}; it must be {need} {GREATEST:e}", VARIABLES[place], variables[place]));
        }
        let [density, energy, u1, u2, u3, b1, b2, b3] = std::array::from_fn(|place| variables[place]);
        let [velocity, field] = [[u1, u2, u3], [b1, b2, b3]].map(|vector| DVec3::from(vector.map(f64::from)));
        let density = density.max(LEAST_DENSITY);
        self.cells.push([u1, u2, u3, density, b1, b2, b3, (frame.strength(velocity, field) as f32).min(GREATEST)]);
        self.heats.push((energy / density).min(GREATEST));
        Ok(())
    }
}

/// The metric of Kerr and Schild at the centre of a ring of cells.
struct Frame {
    /// Its part in space, in the grid's own coordinates.
    space: DMat3,
    /// α² = −1/g^tt.
    lapse_squared: f64,
}

impl Frame {
    fn at(header: &Header, i: usize, j: usize) -> Self {
        let outwards = (i as f64 + 0.5) * header.widths[0];
        let r = (header.starts[0] + outwards).exp();
        let latitude = header.latitudes.at(outwards, (j as f64 + 0.5) * header.widths[1]);
        let a = header.spin;
        let sin2 = latitude.theta.sin().powi(2);
        let sigma = r * r + a * a * (1.0 - sin2);
        let g_rr = 1.0 + 2.0 * r / sigma;
        let g_r_phi = -a * g_rr * sin2;
        let g_phi_phi = sin2 * (sigma + a * a * g_rr * sin2);
        let spherical =
            DMat3::from_cols_array_2d(&[[g_rr, 0.0, g_r_phi], [0.0, sigma, 0.0], [g_r_phi, 0.0, g_phi_phi]]);
        let jacobian = DMat3::from_cols(DVec3::new(r, latitude.by_x1, 0.0), DVec3::Y * latitude.by_x2, DVec3::Z);
        Self { space: jacobian.transpose() * spherical * jacobian, lapse_squared: 1.0 / g_rr }
    }

    /// √(b·b), from b·b = α² (B·B + (B·U)²)/(1 + U·U).
    fn strength(&self, velocity: DVec3, field: DVec3) -> f64 {
        let lowered = self.space * field;
        let lorentz_squared = 1.0 + velocity.dot(self.space * velocity);
        (self.lapse_squared * (lowered.dot(field) + lowered.dot(velocity).powi(2)) / lorentz_squared).sqrt()
    }
}

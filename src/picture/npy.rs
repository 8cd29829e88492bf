//! Images as NumPy arrays.

use std::io::{self, Write};

use super::Image;

/// Starts a version 1.0 `.npy` file of little-endian `f32`: `[row, column]` for one plane, and else `[plane, row, column]`.
pub(crate) fn write_npy_header(output: &mut impl Write, planes: usize, [width, height]: [usize; 2]) -> io::Result<()> {
    const LENGTH: usize = 118;
    let first = if planes == 1 { String::new() } else { format!("{planes}, ") };
    let description = format!("{{'descr': '<f4', 'fortran_order': False, 'shape': ({first}{height}, {width}), }}");
    output.write_all(b"\x93NUMPY\x01\x00")?;
    output.write_all(&(LENGTH as u16).to_le_bytes())?;
    // The padding puts the data at a multiple of 64 bytes.
    writeln!(output, "{description:<0$}", LENGTH - 1)
}

pub(crate) fn write_npy_values(output: &mut impl Write, values: &[f32]) -> io::Result<()> {
    if cfg!(target_endian = "little") {
        output.write_all(bytemuck::cast_slice(values))
    } else {
        values.iter().try_for_each(|value| output.write_all(&value.to_le_bytes()))
    }
}

impl Image {
    /// Writes the values as a NumPy array `[row, column]` of `float32`, with row 0 at the bottom.
    pub fn write_npy(&self, output: &mut impl Write) -> io::Result<()> {
        write_npy_header(output, 1, [self.width(), self.height()])?;
        write_npy_values(output, self.data())
    }

    /// The same, but a polarised image becomes an array `[4, row, column]` of I, Q, U and V.
    pub fn write_stokes_npy(&self, output: &mut impl Write) -> io::Result<()> {
        write_npy_header(output, self.planes().count(), [self.width(), self.height()])?;
        self.planes().try_for_each(|plane| write_npy_values(output, plane))
    }
}

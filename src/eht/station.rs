//! One telescope of an array.

/// One telescope.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Station {
    /// Its code, such as `AA` for ALMA.
    pub name: String,
    /// Its place from the Earth's centre in metres, with x towards Greenwich and z north.
    pub position: [f64; 3],
    /// Its system equivalent flux density (SEFD), in Jy: the flux of a source that would double its noise.
    pub sefd: f64,
}

impl Station {
    /// The most characters of a name that eht-imaging keeps.
    pub(super) const LONGEST_NAME: usize = 32;

    /// A telescope.
    pub fn new(name: impl Into<String>, position: [f64; 3], sefd: f64) -> Self {
        Self { name: name.into(), position, sefd }
    }

    /// Whether a FITS table can hold the name, and eht-imaging keeps it whole.
    pub(super) fn has_plain_name(&self) -> bool {
        let is_printable = |byte| (b' '..=b'~').contains(&byte);
        (1..=Self::LONGEST_NAME).contains(&self.name.len()) && self.name.bytes().all(is_printable)
    }
}

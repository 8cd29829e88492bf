//! Choosing the plane of total intensity among a file's arrays, finding any others, and reading their values.

use super::format;
use crate::file::fits::{Bitpix, Hdu, Header, Kind};
use crate::{Error, Result};

/// The codes on a STOKES axis (FITS Standard 4.0, table 29), in the order in which they are wanted.
const POLARISATIONS: [(f64, &str); 12] = [
    (1.0, "I"),
    (-1.0, "RR"),
    (-2.0, "LL"),
    (-5.0, "XX"),
    (-6.0, "YY"),
    (2.0, "Q"),
    (3.0, "U"),
    (4.0, "V"),
    (-3.0, "RL"),
    (-4.0, "LR"),
    (-7.0, "XY"),
    (-8.0, "YX"),
];
/// The products of one feed with itself, each of which is the total intensity if the source is not polarised.
const PARALLEL_HANDS: [&str; 4] = ["RR", "LL", "XX", "YY"];

/// Whether `hdu` is an array with something in it.
pub(super) fn holds_image(hdu: &Hdu) -> bool {
    hdu.kind == Kind::Image && !hdu.data.is_empty()
}

/// The coordinate of the pixel `index`, counted from 0, on an axis after the second, if the header gives one.
pub(super) fn coordinate(header: &Header, axis: usize, index: usize) -> Result<Option<f64>> {
    let Some(reference) = header.optional_number(&format!("CRVAL{axis}"))? else { return Ok(None) };
    let place = header.optional_number(&format!("CRPIX{axis}"))?.unwrap_or(1.0);
    let step = header.first_number(&[&format!("CD{axis}_{axis}"), &format!("CDELT{axis}")])?.unwrap_or(1.0);
    Ok(Some(reference + (index as f64 + 1.0 - place) * step))
}

/// One two-dimensional slice of an array.
pub(super) struct Plane<'a> {
    pub(super) hdu: &'a Hdu<'a>,
    /// The array's header, with what it inherits from the file's first.
    pub(super) header: Header<'a>,
    pub(super) width: usize,
    pub(super) height: usize,
    /// Its place along the array's STOKES axis, from 0.
    pub(super) index: usize,
    /// Its name among [`POLARISATIONS`], if the header gives a known one.
    pub(super) polarisation: Option<&'static str>,
    /// The number of that axis, if there is one.
    stokes_axis: Option<usize>,
}

impl<'a> Plane<'a> {
    /// The plane of total intensity in the first of `hdus` that has one. At least one of them must hold an image.
    pub(super) fn choose(hdus: &'a [Hdu<'a>], warnings: &mut Vec<String>) -> Result<Self> {
        let mut planes = hdus.iter().filter(|hdu| holds_image(hdu)).map(|hdu| Self::best_of(hdu, &hdus[0]));
        // An array that cannot be read may be the one that the user means, so the search stops there too.
        let is_candidate =
            |plane: &Result<Self>| !plane.as_ref().is_ok_and(|plane| plane.is_polarised() && !plane.is_our_map());
        let Some(chosen) = planes.find(is_candidate) else {
            return Err(Error::input("its STOKES card or axis names only polarised light, and Stokes I is needed"));
        };
        let chosen = chosen?;
        let others = planes.filter(is_candidate).count();
        if others > 0 {
            warnings.push(format!("it holds {} images, of which only the first is read", others + 1));
        }
        match chosen.polarisation {
            Some("I") => {}
            _ if chosen.is_our_map() => {}
            Some(hand) => warnings.push(format!("it holds {hand} and no Stokes I, so {hand} is taken for I")),
            None => warnings.push("its STOKES axis has no standard code, so its first plane is taken for I".into()),
        }
        Ok(chosen)
    }

    /// The plane of `hdu` that comes nearest to total intensity.
    fn best_of(hdu: &'a Hdu<'a>, primary: &Hdu<'a>) -> Result<Self> {
        let [width, height, ref further @ ..] = hdu.axes[..] else {
            return Err(Error::input(format!("NAXIS is {}; an image has two axes", hdu.axes.len())));
        };
        // A first header with no array of its own describes the whole file, unless an extension declines it.
        let inherits = primary.data.is_empty() && hdu.header.name("INHERIT") != "F";
        let header = if inherits { hdu.header.inheriting(&primary.header) } else { hdu.header.clone() };

        // A header may describe axes of length 1 that its array leaves out, and radio images have up to four.
        let stokes_axis = (3..=hdu.axes.len().max(4)).find(|axis| header.name(&format!("CTYPE{axis}")) == "STOKES");
        if let Some((length, axis)) = further.iter().zip(3..).find(|&(&n, axis)| n > 1 && Some(axis) != stokes_axis) {
            return Err(Error::input(format!(
                "it is a cube, not an image: NAXIS{axis} is {length}, and only a STOKES axis may be longer than 1"
            )));
        }
        let (index, polarisation) = match stokes_axis {
            Some(axis) => {
                let names = names_on_axis(hdu, &header, axis)?;
                let find = |&(_, name): &(f64, &str)| names.iter().position(|own| *own == Some(name));
                POLARISATIONS.iter().find_map(find).map_or((0, None), |index| (index, names[index]))
            }
            None => (0, Some(named_in_cards(&header))),
        };
        Ok(Self { hdu, header, width, height, index, polarisation, stokes_axis })
    }

    /// The plane with this `name` that goes with this one: on the same STOKES axis, or else in one of `hdus`.
    pub(super) fn companion(&self, name: &'static str, hdus: &'a [Hdu<'a>]) -> Result<Option<Self>> {
        if let Some(axis) = self.stokes_axis
            && let Some(index) = names_on_axis(self.hdu, &self.header, axis)?.iter().position(|own| *own == Some(name))
        {
            return Ok(Some(Self { header: self.header.clone(), index, polarisation: Some(name), ..*self }));
        }
        let mut planes = hdus.iter().filter(|hdu| holds_image(hdu)).filter_map(|hdu| Self::best_of(hdu, &hdus[0]).ok());
        Ok(planes.find(|plane| plane.polarisation == Some(name)))
    }

    /// Whether the plane is known to be no measure of total intensity.
    pub(super) fn is_polarised(&self) -> bool {
        self.polarisation.is_some_and(|name| name != "I" && !PARALLEL_HANDS.contains(&name))
    }

    /// Whether it is a map of our own that stands alone, as one of Q does. Its scene says what it is.
    fn is_our_map(&self) -> bool {
        format::is_ours(&self.header) && self.header.text("SCENE").is_some()
    }

    /// The physical values times `factor`, with NaN for the blank ones.
    pub(super) fn values(&self, factor: f64) -> Result<Vec<f32>> {
        // These cards say how this one array is stored, and so are never inherited.
        let Hdu { header, bitpix, data, .. } = self.hdu;
        let scale = header.optional_number("BSCALE")?.unwrap_or(1.0);
        let zero = header.optional_number("BZERO")?.unwrap_or(0.0);
        let blank = if matches!(bitpix, Bitpix::F32 | Bitpix::F64) { None } else { header.optional_number("BLANK")? };
        let physical =
            |stored| if Some(stored) == blank { f32::NAN } else { ((stored * scale + zero) * factor) as f32 };

        let length = self.width * self.height * bitpix.size();
        let values: Vec<f32> = bitpix.decode(&data[self.index * length..][..length]).map(physical).collect();
        if let Some(index) = values.iter().position(|value| value.is_infinite()) {
            let column = index % self.width + 1;
            let row = index / self.width + 1;
            return Err(Error::input(format!("pixel ({column}, {row}) is infinite or beyond ±{:e}", f32::MAX)));
        }
        Ok(values)
    }
}

/// The name of each plane on an array's STOKES axis, where its code is known. An axis with no values starts at I.
fn names_on_axis(hdu: &Hdu, header: &Header, axis: usize) -> Result<Vec<Option<&'static str>>> {
    let name = |index: usize| {
        let code = coordinate(header, axis, index)?.unwrap_or(index as f64 + 1.0);
        Ok(POLARISATIONS.iter().find(|(known, _)| *known == code).map(|(_, name)| *name))
    };
    (0..hdu.axes.get(axis - 1).copied().unwrap_or(1).min(POLARISATIONS.len())).map(name).collect()
}

/// The polarisation of an array with no STOKES axis. eht-imaging and Comrade give each an extension, and name it there.
fn named_in_cards(header: &Header) -> &'static str {
    let known = |key: &str| POLARISATIONS.iter().map(|&(_, name)| name).find(|name| *name == header.name(key));
    known("STOKES").or_else(|| known("EXTNAME")).unwrap_or("I")
}

//! The FITS container (FITS Standard 4.0): headers of 80-character cards, each followed by big-endian data.
//!
//! Reading borrows from the file's bytes, and every size is checked against them. Errors name the card; the caller
//! adds the file's name with [`Error::within`].

mod cards;
mod header;
pub(crate) mod table;

use std::io::{self, Write};

pub(crate) use cards::Cards;
pub(crate) use header::Header;

use super::input::GZIP_SIGNATURE;
use crate::{Error, Result};

/// Each header, and the data after it, fills a whole number of blocks of this many bytes.
const BLOCK: usize = 2880;
/// The bytes of one card, which is a line of a header.
const CARD: usize = 80;
/// The standard's limit, since a keyword has room for three digits after NAXIS.
const MAX_AXES: usize = 999;

/// The type of a stored number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Bitpix {
    U8,
    I16,
    I32,
    I64,
    F32,
    F64,
}

impl Bitpix {
    fn of(header: &Header) -> Result<Self> {
        match header.number("BITPIX")? {
            8.0 => Ok(Self::U8),
            16.0 => Ok(Self::I16),
            32.0 => Ok(Self::I32),
            64.0 => Ok(Self::I64),
            -32.0 => Ok(Self::F32),
            -64.0 => Ok(Self::F64),
            other => Err(Error::input(format!("BITPIX is {other}; it must be 8, 16, 32, 64, -32 or -64"))),
        }
    }

    /// The bytes of one number.
    pub(crate) fn size(self) -> usize {
        match self {
            Self::U8 => 1,
            Self::I16 => 2,
            Self::I32 | Self::F32 => 4,
            Self::I64 | Self::F64 => 8,
        }
    }

    /// The numbers in `bytes`, as stored: no BSCALE or BZERO is applied.
    pub(crate) fn decode(self, bytes: &[u8]) -> impl ExactSizeIterator<Item = f64> {
        fn array<const N: usize>(bytes: &[u8]) -> [u8; N] {
            std::array::from_fn(|index| bytes[index])
        }
        bytes.chunks_exact(self.size()).map(move |bytes| match self {
            Self::U8 => f64::from(bytes[0]),
            Self::I16 => f64::from(i16::from_be_bytes(array(bytes))),
            Self::I32 => f64::from(i32::from_be_bytes(array(bytes))),
            Self::I64 => i64::from_be_bytes(array(bytes)) as f64,
            Self::F32 => f64::from(f32::from_be_bytes(array(bytes))),
            Self::F64 => f64::from_be_bytes(array(bytes)),
        })
    }
}

/// What an [`Hdu`] holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// The primary array or an IMAGE extension. It may have no axes.
    Image,
    /// Random groups: `groups` rows, each of `parameters` numbers and then an array.
    Groups,
    /// A binary table: `axes[1]` rows of `axes[0]` bytes, then a heap of `parameters` bytes.
    BinaryTable,
    /// Any other extension.
    Other,
}

/// A header and its data, which the standard calls a header–data unit. A file is a row of them: the primary unit, and
/// then its extensions.
#[derive(Debug)]
pub(crate) struct Hdu<'a> {
    pub(crate) header: Header<'a>,
    pub(crate) kind: Kind,
    pub(crate) bitpix: Bitpix,
    /// NAXIS1, NAXIS2, …, fastest first. Random groups keep their NAXIS1 of 0.
    pub(crate) axes: Vec<usize>,
    /// PCOUNT.
    pub(crate) parameters: usize,
    /// GCOUNT.
    pub(crate) groups: usize,
    /// Exactly the bytes that the fields above imply, without padding.
    pub(crate) data: &'a [u8],
}

impl<'a> Hdu<'a> {
    /// The unit at the start of `bytes`, and what follows it.
    fn parse(bytes: &'a [u8], primary: bool) -> Result<(Self, &'a [u8])> {
        let (header, rest) = Header::parse(bytes)?;
        let bitpix = Bitpix::of(&header)?;
        let rank = header.count("NAXIS")?;
        if rank > MAX_AXES {
            return Err(Error::input(format!("NAXIS is {rank}; it must be at most {MAX_AXES}")));
        }
        let axes = (1..=rank).map(|axis| header.count(&format!("NAXIS{axis}"))).collect::<Result<Vec<_>>>()?;
        let kind = match (primary, header.text("XTENSION").as_deref()) {
            (true, _) if axes.first() == Some(&0) && header.is_true("GROUPS") => Kind::Groups,
            (true, _) | (_, Some("IMAGE")) => Kind::Image,
            (_, Some("BINTABLE" | "A3DTABLE")) if rank == 2 && bitpix == Bitpix::U8 => Kind::BinaryTable,
            _ => Kind::Other,
        };
        let (parameters, groups) = match kind {
            Kind::Image => (0, 1),
            Kind::BinaryTable => (header.count("PCOUNT")?, 1),
            Kind::Groups | Kind::Other => (header.count("PCOUNT")?, header.count("GCOUNT")?),
        };

        // Random groups mark themselves with a first axis of length 0, which is no part of their array. The products
        // saturate, so that an absurd size is simply more than the file holds.
        let array = &axes[usize::from(kind == Kind::Groups)..];
        let elements = array.iter().copied().reduce(usize::saturating_mul).unwrap_or(0);
        let length = elements.saturating_add(parameters).saturating_mul(groups).saturating_mul(bitpix.size());
        let Some(data) = rest.get(..length) else {
            let mut fields: Vec<_> = axes.iter().zip(1..).map(|(size, axis)| format!("NAXIS{axis} = {size}")).collect();
            if kind != Kind::Image {
                fields.push(format!("PCOUNT = {parameters}, GCOUNT = {groups}"));
            }
            return Err(Error::input(format!(
                "the file is cut short or its header is wrong: {} need more than the {} bytes that are left",
                fields.join(", "),
                rest.len()
            )));
        };
        // Some writers leave out the last block's padding.
        let rest = rest.get(length.next_multiple_of(BLOCK)..).unwrap_or_default();
        Ok((Self { header, kind, bitpix, axes, parameters, groups, data }, rest))
    }
}

/// Whether `bytes` start as a FITS file does.
pub(crate) fn is_fits(bytes: &[u8]) -> bool {
    bytes.starts_with(b"SIMPLE  =")
}

/// The units of a file, in order. The first item always exists, and an error is the last.
pub(crate) fn hdus(bytes: &[u8]) -> impl Iterator<Item = Result<Hdu<'_>>> {
    let mut next = Some(bytes);
    (0..).map_while(move |index| {
        let bytes = next.take()?;
        if index == 0 && !is_fits(bytes) {
            let hint = if bytes.starts_with(GZIP_SIGNATURE) { "; it is compressed, so gunzip it first" } else { "" };
            return Some(Err(Error::input(format!("not a FITS file, which starts with `SIMPLE  =`{hint}"))));
        }
        Some(match Hdu::parse(bytes, index == 0) {
            Ok((hdu, rest)) => {
                next = rest.starts_with(b"XTENSION=").then_some(rest);
                Ok(hdu)
            }
            Err(error) if index == 0 => Err(error),
            Err(error) => Err(error.within(format_args!("extension {index}"))),
        })
    })
}

/// Fills the last block of a data section of `length` bytes.
pub(crate) fn pad(out: &mut impl Write, length: usize) -> io::Result<()> {
    out.write_all(&[0; BLOCK][..length.next_multiple_of(BLOCK) - length])
}

#[cfg(test)]
mod tests {
    use super::*;

    fn file(cards: &mut Cards, data: &[u8]) -> Vec<u8> {
        let mut bytes = Vec::new();
        cards.write(&mut bytes).unwrap();
        bytes.extend(data);
        pad(&mut bytes, data.len()).unwrap();
        bytes
    }

    #[test]
    fn groups_and_tables_are_walked() {
        let mut bytes = file(
            Cards::primary(-32, &[0, 3]).logical("GROUPS", true).integer("PCOUNT", 2).integer("GCOUNT", 200),
            &1.5f32.to_be_bytes().repeat(1000),
        );
        bytes.extend(file(Cards::binary_table(4, 2).text("EXTNAME", "AIPS AN"), b"abcdefgh"));
        let units = hdus(&bytes).collect::<Result<Vec<_>>>().unwrap();
        let [groups, table] = &units[..] else { panic!("{} units", units.len()) };
        assert_eq!((groups.kind, groups.parameters, groups.groups), (Kind::Groups, 2, 200));
        assert_eq!(groups.bitpix.decode(groups.data).sum::<f64>(), 1500.0);
        assert_eq!((table.kind, table.data), (Kind::BinaryTable, &b"abcdefgh"[..]));
        assert_eq!(table.header.text("EXTNAME").unwrap(), "AIPS AN");
    }

    #[test]
    fn any_text_and_number_comes_back() {
        let long = "name = 'µ\\n' / 🕳 & \n\t".repeat(40);
        let mut texts = vec![String::new(), " a ".into(), "a&".into(), "\\x41".into(), long];
        texts.extend((60..140).flat_map(|count| ["'".repeat(count), "&".repeat(count), " ".repeat(count)]));
        for (text, number) in texts.iter().zip([1e300, -1.0 / 3.0, 5e-324, 230e9, 0.0].into_iter().cycle()) {
            let bytes = file(Cards::primary(8, &[]).text("TEXT", text).real("NUMBER", number), &[]);
            assert!(bytes.iter().all(|byte| (32..127).contains(byte)));
            let header = hdus(&bytes).next().unwrap().unwrap().header;
            assert_eq!(&header.text("TEXT").unwrap(), text);
            assert_eq!(header.number("NUMBER").unwrap(), number);
        }
    }

    #[test]
    fn sizes_are_held_to_the_file() {
        let refusal = |bytes: &[u8]| hdus(bytes).next().unwrap().unwrap_err().to_string();
        assert!(refusal(&file(&mut Cards::primary(-64, &[1 << 40, 1 << 40]), &[0; 8])).contains("NAXIS2 = 1099"));
        assert!(refusal(&file(&mut Cards::primary(12, &[1]), &[0; 8])).contains("BITPIX is 12"));
        assert!(refusal(&file(&mut Cards::primary(8, &[]), &[])[..200]).contains("END"));
        assert!(refusal(b"").contains("not a FITS file"));
    }
}

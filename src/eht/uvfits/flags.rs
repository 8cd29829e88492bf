//! The table `AIPS FG`, in which AIPS marks data as bad without changing their weights.

use std::ops::RangeInclusive;

use super::extensions::Extensions;
use super::frequencies::Channel;
use super::parameters::Group;
use crate::eht::earth::modified_julian_date;
use crate::file::fits::table::{Record, map_records};
use crate::{Error, Result};

/// One row of the table. It marks the data that meet all of its conditions, and `None` sets no condition.
pub(super) struct Flag {
    source: Option<i64>,
    subarray: Option<i64>,
    setup: Option<i64>,
    /// A baseline must have each of these stations.
    stations: [Option<i64>; 2],
    /// Modified Julian dates.
    times: Option<RangeInclusive<f64>>,
    /// IFs, counted from 1.
    ifs: RangeInclusive<i64>,
    /// Channels of an IF, counted from 1.
    channels: RangeInclusive<i64>,
    /// One bit for each element of the STOKES axis, starting from the highest bit.
    products: u8,
}

/// The flags of the latest table, whose times count from the day `reference_date`.
pub(super) fn read(extensions: &Extensions, reference_date: Option<&str>) -> Result<Vec<Flag>> {
    let Some(table) = extensions.latest("AIPS FG")? else { return Ok(Vec::new()) };
    let day = reference_date.and_then(modified_julian_date);
    map_records(table, |record| Flag::read(record, day))
}

impl Flag {
    fn read(record: &Record, day: Option<f64>) -> Result<Self> {
        // The table has 0 or −1 for "all".
        let condition = |column, index| record.integer(column, index).map(|number| (number > 0).then_some(number));
        let range =
            |column| Ok::<_, Error>(condition(column, 0)?.unwrap_or(1)..=condition(column, 1)?.unwrap_or(i64::MAX));
        let &[products] = record.bytes("PFLAGS")? else {
            return Err(Error::input("the column PFLAGS must hold four bits, with the format 4X"));
        };
        Ok(Self {
            source: condition("SOURCE", 0)?,
            subarray: condition("SUBARRAY", 0)?,
            setup: if record.has("FREQ ID") { condition("FREQ ID", 0)? } else { None },
            stations: [condition("ANTS", 0)?, condition("ANTS", 1)?],
            times: Self::times(record, day)?,
            ifs: range("IFS")?,
            channels: range("CHANS")?,
            products,
        })
    }

    fn times(record: &Record, day: Option<f64>) -> Result<Option<RangeInclusive<f64>>> {
        let [from, to] = [record.number("TIME RANGE", 0)?, record.number("TIME RANGE", 1)?];
        if from == 0.0 && to == 0.0 {
            return Ok(None);
        }
        let day =
            day.ok_or_else(|| Error::input("neither RDATE nor DATE-OBS gives the day that its times count from"))?;
        // The ends are 32-bit floats, so a group at the very end of a range may lie a rounding outside it.
        let rounding = |days: f64| days.abs() * f64::from(f32::EPSILON);
        Ok(Some(day + from - rounding(from)..=day + to + rounding(to)))
    }

    /// Whether this flag marks any part of `group`.
    pub fn touches(&self, group: &Group) -> bool {
        self.times.as_ref().is_none_or(|times| times.contains(&group.mjd))
            && self.source.zip(group.source).is_none_or(|(flagged, own)| flagged == own)
            && self.subarray.is_none_or(|subarray| subarray == group.subarray)
            && self.setup.is_none_or(|setup| setup == group.setup)
            && match self.stations {
                // A station that is named twice stands for its autocorrelation, and not for its baselines.
                [Some(a), Some(b)] => group.stations == [a, b] || group.stations == [b, a],
                stations => stations.iter().flatten().all(|station| group.stations.contains(station)),
            }
    }

    /// Whether, in a group that it [touches](Self::touches), it marks `channel` at the place `product` on the STOKES axis.
    pub fn covers(&self, channel: &Channel, product: usize) -> bool {
        self.ifs.contains(&(channel.if_index as i64 + 1))
            && self.channels.contains(&(channel.index as i64 + 1))
            && product < u8::BITS as usize
            && self.products & (0x80 >> product) != 0
    }
}

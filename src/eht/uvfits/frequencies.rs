//! The frequency of every channel, and the bands within which channels are averaged.
//!
//! A channel's frequency is the sum of its subarray's reference frequency, its IF's offset in `AIPS FQ`, its source's
//! offset in `AIPS SU`, and its distance from the reference pixel in channel widths.

use std::collections::BTreeMap;

use super::antennas::{Antennas, Subarray};
use super::axes::{Axes, HERTZ};
use super::extensions::Extensions;
use crate::eht::dataset::Band;
use crate::file::fits::table::{Record, map_records};
use crate::{Error, Result};

/// The widest range of channels that is averaged, from edge to edge, as a share of its frequency.
///
/// A baseline's length in wavelengths grows with frequency, so the phase of a point n fringes from the centre turns
/// by Δφ = 2πn × this share across the band. The average is placed at its own mean frequency, so it is wrong only by
/// Δφ²/24 in amplitude. That is 0.1% for n = 2.5, or 60 µas on the EHT's longest baseline. One band of the EHT spans
/// 0.9% at most, so it is averaged whole, and two are never joined.
const WIDEST_BAND: f64 = 0.01;

/// Two reference frequencies that differ by less than this share are the same one, rounded differently.
const SAME_FREQUENCY: f64 = 1e-4;

/// One channel of one IF.
#[derive(Clone, Copy)]
pub(super) struct Channel {
    /// Its IF, counted from 0.
    pub if_index: usize,
    /// Its place in that IF, counted from 0.
    pub index: usize,
    /// Its centre, in Hz.
    pub frequency: f64,
    /// Its width in Hz, if the file gives it.
    width: Option<f64>,
}

/// Channels that are close enough to be averaged.
pub(super) struct Window {
    pub band: Band,
    pub channels: Vec<Channel>,
}

/// How one IF is tuned.
#[derive(Clone, Copy)]
struct Tuning {
    /// The frequency of its reference pixel less the subarray's reference frequency, in Hz.
    offset: f64,
    /// The step from each channel to the next in Hz, which is negative in a lower sideband.
    step: Option<f64>,
}

impl Tuning {
    fn read(record: &Record, if_index: usize, axis_step: Option<f64>) -> Result<Self> {
        let width = record.has("CH WIDTH").then(|| record.measure("CH WIDTH", if_index, HERTZ)).transpose()?;
        let is_lower_sideband = record.has("SIDEBAND") && record.integer("SIDEBAND", if_index)? < 0;
        // Writers mark a lower sideband by SIDEBAND, by a negative width, or by both. DIFMAP reads them in this way too.
        let step = width.filter(|&width| width != 0.0).or(axis_step);
        Ok(Self {
            offset: record.measure("IF FREQ", if_index, HERTZ)?,
            step: step.map(|step| if is_lower_sideband { -step.abs() } else { step }),
        })
    }
}

/// All that a file says about its frequencies, but for the sources' offsets.
pub(super) struct Frequencies {
    /// The first subarray's reference frequency, in Hz.
    reference: f64,
    /// What the first subarray's table gives for it.
    first_in_table: Option<f64>,
    /// The tuning of each IF, by the number of the set-up.
    setups: BTreeMap<i64, Vec<Tuning>>,
}

impl Frequencies {
    pub fn read(axes: &Axes, antennas: &Antennas, extensions: &Extensions) -> Result<Self> {
        let first_in_table = antennas.first().frequency;
        let on_axis = axes.channels.and_then(|axis| axis.value).filter(|&frequency| frequency > 0.0);
        let Some(reference) = on_axis.or(first_in_table) else {
            return Err(Error::input("neither FREQ of AIPS AN nor the CRVAL of a FREQ axis is a frequency above 0"));
        };
        let step = axes.channels.and_then(|axis| axis.step).filter(|&step| step != 0.0);
        let ifs = axes.if_count();
        let mut setups = BTreeMap::new();
        if let Some(table) = extensions.latest("AIPS FQ")? {
            map_records(table, |record| {
                let number = if record.has("FRQSEL") { record.integer("FRQSEL", 0)?.max(1) } else { 1 };
                let tunings = (0..ifs).map(|index| Tuning::read(record, index, step)).collect::<Result<_>>()?;
                match setups.insert(number, tunings) {
                    Some(_) => Err(Error::input(format!("two set-ups have FRQSEL = {number}"))),
                    None => Ok(()),
                }
            })?;
        } else if ifs > 1 || !extensions.all("AIPS CH").is_empty() {
            return Err(Error::input(
                "there is no AIPS FQ table to give the IFs' frequencies; the file may be cut short",
            ));
        } else {
            setups.insert(1, vec![Tuning { offset: 0.0, step }]);
        }
        Ok(Self { reference, first_in_table, setups })
    }

    /// A warning if the header and the first table of stations disagree about the reference frequency. The header's
    /// counts, as in DIFMAP, because programs that select channels update it and may leave the table as it was.
    pub fn warning(&self) -> Option<String> {
        let in_table =
            self.first_in_table.filter(|in_table| (in_table / self.reference - 1.0).abs() > SAME_FREQUENCY)?;
        let [on_axis, in_table] = [self.reference, in_table].map(|hertz| hertz / 1e9);
        Some(format!("the FREQ axis is at {on_axis} GHz but FREQ of AIPS AN is {in_table} GHz; the axis is used"))
    }

    /// The channels of `subarray` in one `setup`, gathered into bands. `source_offsets` has a number for each IF, in Hz.
    pub fn windows(&self, axes: &Axes, subarray: &Subarray, setup: i64, source_offsets: &[f64]) -> Result<Vec<Window>> {
        // A file that was split off from a larger one may keep the old number on its only set-up.
        let only = self.setups.values().next().filter(|_| setup == 1 && self.setups.len() == 1);
        let Some(tunings) = self.setups.get(&setup).or(only) else {
            return Err(Error::input(format!("FREQSEL is {setup}, which is no FRQSEL of AIPS FQ")));
        };
        let first = self.first_in_table.unwrap_or(self.reference);
        let reference = self.reference + subarray.frequency.map_or(0.0, |own| own - first);
        let mut channels = Vec::new();
        for (if_index, tuning) in tunings.iter().enumerate() {
            let at_pixel = reference + tuning.offset + source_offsets.get(if_index).unwrap_or(&0.0);
            for index in 0..axes.channel_count() {
                let steps = axes.channels.map_or(0.0, |axis| axis.steps_to(index));
                if steps != 0.0 && tuning.step.is_none() {
                    return Err(Error::input(
                        "neither CDELT of the FREQ axis nor CH WIDTH gives the channels' spacing",
                    ));
                }
                let frequency = at_pixel + steps * tuning.step.unwrap_or(0.0);
                if !(frequency > 0.0 && frequency.is_finite()) {
                    let [channel, in_if] = [index + 1, if_index + 1];
                    return Err(Error::input(format!("channel {channel} of IF {in_if} is at {frequency} Hz")));
                }
                channels.push(Channel { if_index, index, frequency, width: tuning.step.map(f64::abs) });
            }
        }
        Ok(gather(channels))
    }
}

/// Parts channels into bands no wider than [`WIDEST_BAND`], from the lowest up. A wider channel is a band of its own.
fn gather(mut channels: Vec<Channel>) -> Vec<Window> {
    channels.sort_by(|a, b| a.frequency.total_cmp(&b.frequency));
    let half_width = |channel: &Channel| channel.width.unwrap_or(0.0) / 2.0;
    let mut windows = Vec::new();
    let mut rest = &channels[..];
    while let [first, others @ ..] = rest {
        let limit = first.frequency - half_width(first) + WIDEST_BAND * first.frequency;
        let joining = others.iter().take_while(|channel| channel.frequency + half_width(channel) <= limit).count();
        let (taken, left) = rest.split_at(1 + joining);
        let band = Band {
            frequency: taken.iter().map(|channel| channel.frequency).sum::<f64>() / taken.len() as f64,
            width: taken.iter().map(|channel| channel.width).sum(),
        };
        windows.push(Window { band, channels: taken.to_vec() });
        rest = left;
    }
    windows
}

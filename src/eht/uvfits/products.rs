//! Forming Stokes I, the total intensity, and the four circular hands from the products of polarisation in a group's array.
//!
//! A station receives two polarisations, its hands. A baseline multiplies one station's by the other's, and the mean
//! of the two parallel products, RR and LL or XX and YY, is Stokes I.

use std::f64::consts::SQRT_2;

use num_complex::Complex64;

use super::antennas::Feeds;
use super::axes::Axes;
use super::flags::Flag;
use super::frequencies::Channel;
use crate::eht::hands::{Hand, Hands, cross_hands};
use crate::file::fits::{Bitpix, Hdu};
use crate::unit::{self, JANSKY};
use crate::{Error, Result};

/// Products that give Stokes I, by their coordinates on the STOKES axis.
struct Basis {
    codes: &'static [f64],
    /// The coordinates of all four products.
    all: [f64; 4],
    /// The feeds that measure them, or `None` for Stokes I itself.
    feeds: Option<Feeds>,
}

/// The bases in the order that we prefer them: I, then RR and LL, then XX and YY.
const BASES: [Basis; 3] = [
    Basis { codes: &[1.0], all: [1.0, 2.0, 3.0, 4.0], feeds: None },
    Basis { codes: &[-1.0, -2.0], all: [-1.0, -2.0, -3.0, -4.0], feeds: Some(Feeds::Circular) },
    Basis { codes: &[-5.0, -6.0], all: [-5.0, -6.0, -7.0, -8.0], feeds: Some(Feeds::Linear) },
];

/// A mean of visibilities.
pub(super) struct Mean {
    pub value: Complex64,
    /// The variance of each of its real and imaginary parts.
    pub variance: f64,
    /// The mean of their frequencies, with the same weights, in Hz.
    pub frequency: f64,
}

/// Which numbers of a group's array give Stokes I, and how they are scaled.
pub(super) struct Products<'a> {
    axes: &'a Axes,
    /// The places on the STOKES axis of Stokes I, or of each parallel product.
    hands: Vec<usize>,
    /// The place of each of the basis's four products that the file has.
    all: [Option<usize>; 4],
    /// The feeds that the STOKES axis speaks of, or `None` if it has Stokes I itself.
    pub feeds: Option<Feeds>,
    /// BSCALE, which multiplies each stored number.
    scale: f64,
    /// BZERO, which is then added.
    zero: f64,
    /// BLANK, the stored integer that stands for a missing number.
    blank: Option<f64>,
    /// The further factor on the weights that AIPS and DIFMAP keep in the history.
    weight_scale: f64,
    /// What the file's unit is worth in Jy.
    jansky: f64,
    /// BUNIT, if it is no unit of flux density.
    unknown_unit: Option<String>,
}

impl<'a> Products<'a> {
    pub fn read(groups: &Hdu, axes: &'a Axes, file: &[u8]) -> Result<Self> {
        let stokes = axes.stokes;
        let first = stokes.value.unwrap_or(-1.0);
        let code = |place: usize| first + stokes.steps_to(place) * stokes.step.unwrap_or(first.signum());
        let place_of = |wanted: f64| (0..stokes.length).find(|&place| code(place) == wanted);
        let hands = |basis: &Basis| -> Vec<usize> { basis.codes.iter().copied().filter_map(place_of).collect() };
        let Some(basis) = BASES.iter().find(|basis| !hands(basis).is_empty()) else {
            let number = stokes.number;
            return Err(Error::input(format!("CRVAL{number} is {first}; the STOKES axis needs I, RR, LL, XX or YY")));
        };
        let header = &groups.header;
        let unit = header.text("BUNIT").unwrap_or_default();
        let jansky = unit::worth(JANSKY, &unit);
        let holds_floats = matches!(groups.bitpix, Bitpix::F32 | Bitpix::F64);
        Ok(Self {
            axes,
            hands: hands(basis),
            all: basis.all.map(place_of),
            feeds: basis.feeds,
            scale: header.optional_number("BSCALE")?.unwrap_or(1.0),
            zero: header.optional_number("BZERO")?.unwrap_or(0.0),
            blank: if holds_floats { None } else { header.optional_number("BLANK")? },
            weight_scale: weight_scale(file).unwrap_or(1.0),
            jansky: jansky.unwrap_or(1.0),
            unknown_unit: jansky.is_none().then_some(unit),
        })
    }

    /// A warning if the visibilities are not flux densities.
    pub fn warning(&self) -> Option<String> {
        let unit = self.unknown_unit.as_ref()?;
        Some(format!("BUNIT is `{unit}` and not Jy, so only the closure quantities can be trusted"))
    }

    /// Whether any channel of any hand in `array` has a weight above 0.
    pub fn has_weight(&self, array: &[f64]) -> bool {
        let in_if = |if_index| (0..self.axes.channel_count()).map(move |index| self.axes.offset(if_index, index));
        let mut offsets = (0..self.axes.if_count()).flat_map(in_if);
        offsets.any(|offset| self.hands.iter().any(|&hand| self.sample(array, offset, hand).is_some()))
    }

    /// The visibility and weight of one `hand` of the channel at `offset`, unless its own numbers mark it as bad.
    fn sample(&self, array: &[f64], offset: usize, hand: usize) -> Option<(Complex64, f64)> {
        let start = offset + hand * self.axes.stokes.stride;
        let stored = [0, 1, 2].map(|part| array[start + part * self.axes.complex.stride]);
        let is_blank = self.blank.is_some_and(|blank| stored.contains(&blank));
        let [re, im, weight] = stored.map(|number| number * self.scale + self.zero);
        let weight = weight * self.weight_scale;
        (weight > 0.0 && (re + im + weight).is_finite() && !is_blank).then(|| (Complex64::new(re, im), weight))
    }

    /// Stokes I over `channels`, in Jy: the plain mean of the hands that have any data left by their weights and `flags`.
    pub fn stokes_i(&self, array: &[f64], channels: &[Channel], flags: &[&Flag]) -> Option<Mean> {
        let mut sum = Mean { value: Complex64::ZERO, variance: 0.0, frequency: 0.0 };
        let mut count = 0.0;
        for hand in self.hands.iter().filter_map(|&hand| self.mean_of_hand(array, hand, channels, flags)) {
            sum.value += hand.value;
            sum.variance += hand.variance;
            sum.frequency += hand.frequency;
            count += 1.0;
        }
        (count > 0.0).then(|| Mean {
            value: sum.value / count * self.jansky,
            variance: sum.variance * (self.jansky / count).powi(2),
            frequency: sum.frequency / count,
        })
    }

    /// RR, LL, RL and LR over `channels`, in Jy, each by its own weights and `flags`. Linear feeds give none.
    pub fn circular_hands(&self, array: &[f64], channels: &[Channel], flags: &[&Flag]) -> Hands {
        let products = self.all.map(|place| {
            let mean = self.mean_of_hand(array, place?, channels, flags)?;
            Some((mean.value * self.jansky, mean.variance.sqrt() * self.jansky))
        });
        match self.feeds {
            Some(Feeds::Circular) => {
                let [rr, ll, rl, lr] =
                    products.map(|product| product.map_or(Hand::default(), |(value, sigma)| Hand::new(value, sigma)));
                Hands { parallel: [rr, ll], cross: [rl, lr] }
            }
            Some(Feeds::Linear | Feeds::Other) => Hands::default(),
            None => {
                let [i, q, u, v] = products;
                // The mean of the parallel hands must keep the error of Stokes I.
                let parallel =
                    i.zip(v).map(|((i, sigma), (v, _))| [i + v, i - v].map(|hand| Hand::new(hand, SQRT_2 * sigma)));
                let cross = q.zip(u).map(|((q, q_sigma), (u, u_sigma))| {
                    cross_hands(q, u).map(|hand| Hand::new(hand, q_sigma.hypot(u_sigma)))
                });
                Hands { parallel: parallel.unwrap_or_default(), cross: cross.unwrap_or_default() }
            }
        }
    }

    /// The mean of one product over `channels`, by their weights. A weight is the inverse of a variance.
    fn mean_of_hand(&self, array: &[f64], hand: usize, channels: &[Channel], flags: &[&Flag]) -> Option<Mean> {
        let mut values = Complex64::ZERO;
        // Frequencies are summed as offsets from the first, so that a lone channel keeps its own to the last digit.
        let first = channels.first()?.frequency;
        let mut offsets = 0.0;
        let mut weights = 0.0;
        for channel in channels.iter().filter(|channel| !flags.iter().any(|flag| flag.covers(channel, hand))) {
            if let Some((value, weight)) = self.sample(array, self.axes.offset(channel.if_index, channel.index), hand) {
                values += value * weight;
                offsets += (channel.frequency - first) * weight;
                weights += weight;
            }
        }
        (weights > 0.0).then(|| Mean {
            value: values / weights,
            variance: 1.0 / weights,
            frequency: first + offsets / weights,
        })
    }
}

/// The number in the last card of the form `HISTORY AIPS WTSCAL = 1.0` in the primary header of `file`.
fn weight_scale(file: &[u8]) -> Option<f64> {
    let cards = file.as_chunks::<80>().0.iter().take_while(|card| !card.starts_with(b"END     "));
    let scales = cards.filter_map(|card| {
        let text = str::from_utf8(card.strip_prefix(b"HISTORY")?).ok()?;
        let value = text.trim_start().strip_prefix("AIPS ")?.trim_start().strip_prefix("WTSCAL")?;
        value.trim_start_matches([' ', '=']).split([' ', '/']).next()?.replace('D', "E").parse::<f64>().ok()
    });
    scales.last().filter(|&scale| scale != 0.0)
}

//! What the kernel gives for each ray: an output, which is a list of named channels.

use crate::scene::{Quantity, Scene};

/// The crossings that a record describes.
pub(crate) const RECORDED_CROSSINGS: usize = 3;
/// The numbers at the start of a record, which describe the whole ray.
pub(crate) const RAY_COLUMNS: usize = 6;
/// The numbers that describe each crossing.
pub(crate) const CROSSING_COLUMNS: usize = 6;
/// All the numbers in a record.
pub(crate) const RECORD_LENGTH: usize = RAY_COLUMNS + CROSSING_COLUMNS * RECORDED_CROSSINGS;

/// One of the numbers that each ray gives.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Channel {
    pub name: &'static str,
    pub reduction: Reduction,
    /// Whether a pixel gets more rays where this channel bends or breaks.
    pub shows_edges: bool,
}

/// The values that a quantity takes, which decide its colour scale.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Values {
    /// An amount, from 0 upwards.
    Amount,
    /// Of either sign, with 0 in the middle.
    Signed,
    /// A ratio above 0, with 1 in the middle.
    Ratio,
    /// A place, for which 0 is nothing special.
    Place,
    /// A share, from 0 to 1.
    Share,
    /// An amount that spans decades, and for which 1 divides the thin from the thick.
    Depth,
    /// A share that may stay far below 1.
    Fraction,
    /// The direction of a line in degrees, from −90 to 90, at which it is the same again.
    Cyclic,
}

impl Values {
    /// The values in an image of `quantity`.
    pub(crate) fn of(quantity: Quantity) -> Self {
        match quantity {
            Quantity::Intensity => Self::Amount,
            Quantity::Fraction => Self::Fraction,
            Quantity::Q | Quantity::U | Quantity::V => Self::Signed,
            Quantity::Redshift => Self::Ratio,
            Quantity::Radius => Self::Place,
            Quantity::Captured => Self::Share,
            Quantity::Evpa => Self::Cyclic,
            Quantity::OpticalDepth | Quantity::FaradayDepth => Self::Depth,
        }
    }
}

/// How a pixel's value comes from those of its rays.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reduction {
    /// It is their mean.
    Mean,
    /// Each ray gives its value times its weight, which is the channel of this name. The pixel's value is the ratio of
    /// the two means, and is NaN if no ray has any weight.
    WeightedBy(&'static str),
    /// It has none. The channel only serves the others, as their weight or to show their edges.
    Discard,
}

impl Channel {
    const fn new(name: &'static str, reduction: Reduction) -> Self {
        Self { name, reduction, shows_edges: false }
    }

    const fn showing_edges(self) -> Self {
        Self { shows_edges: true, ..self }
    }
}

named_enum! {
    /// What the kernel gives for each ray.
    pub(crate) enum Output {
        /// The light received.
        #[default]
        Intensity = "intensity",
        /// That light as Stokes I, Q, U and V.
        Stokes = "stokes",
        /// 1 for a ray from the horizon.
        Captured = "captured",
        /// The redshift g of the gas.
        Redshift = "redshift",
        /// The radius of the gas.
        Radius = "radius",
        /// The optical depth of a plasma.
        OpticalDepth = "optical_depth",
        /// Its Faraday depth.
        FaradayDepth = "faraday_depth",
        /// The colour of the gas and the sky, in linear light.
        Color = "color",
        /// A row of `trace`.
        Record = "record",
    }
}

impl Output {
    /// The output from which a scene's image is made.
    pub(crate) fn of(scene: &Scene) -> Self {
        match scene.image.quantity {
            Quantity::Intensity if !scene.image.stokes => Self::Intensity,
            Quantity::Intensity | Quantity::Q | Quantity::U | Quantity::V | Quantity::Fraction | Quantity::Evpa => {
                Self::Stokes
            }
            Quantity::Redshift => Self::Redshift,
            Quantity::Radius => Self::Radius,
            Quantity::Captured => Self::Captured,
            Quantity::OpticalDepth => Self::OpticalDepth,
            Quantity::FaradayDepth => Self::FaradayDepth,
        }
    }

    /// Its channels, in the order that the kernel gives them. A record is never summed into pixels, and has none.
    pub(crate) const fn channels(self) -> &'static [Channel] {
        use Reduction::{Discard, Mean, WeightedBy};
        const WEIGHT: Channel = Channel::new("weight", Discard);
        // The share of a pixel that has a value, by which a picture smooths the edges of a map.
        const COVERAGE: Channel = Channel::new("coverage", Mean);
        match self {
            Self::Intensity => const { &[Channel::new("intensity", Mean).showing_edges()] },
            // Only I calls for more rays, so it is the same with and without the others.
            Self::Stokes => {
                const {
                    &[
                        Channel::new("intensity", Mean).showing_edges(),
                        Channel::new("q", Mean),
                        Channel::new("u", Mean),
                        Channel::new("v", Mean),
                    ]
                }
            }
            Self::OpticalDepth | Self::FaradayDepth => const { &[Channel::new("depth", Mean).showing_edges()] },
            Self::Captured => const { &[Channel::new("captured", Mean).showing_edges()] },
            Self::Redshift => {
                const { &[Channel::new("redshift", WeightedBy("weight")).showing_edges(), WEIGHT, COVERAGE] }
            }
            Self::Radius => const { &[Channel::new("radius", WeightedBy("weight")).showing_edges(), WEIGHT, COVERAGE] },
            Self::Color => {
                const {
                    &[
                        // The intensity less the share of the sky that shows. It breaks at the rims of both gas and shadow.
                        Channel::new("contrast", Discard).showing_edges(),
                        Channel::new("red", Mean),
                        Channel::new("green", Mean),
                        Channel::new("blue", Mean),
                    ]
                }
            }
            Self::Record => &[],
        }
    }

    /// The channels that pixels keep, in the order that [`reduce`](Self::reduce) gives them.
    pub(crate) fn results(self) -> impl Iterator<Item = &'static Channel> {
        self.channels().iter().filter(|channel| channel.reduction != Reduction::Discard)
    }

    /// Turns the mean of each channel in each pixel into the pixels' values of each [result](Self::results).
    /// The other channels are left in `planes`.
    pub(crate) fn reduce(self, planes: &mut [Vec<f32>]) -> Vec<Vec<f32>> {
        reduce(self.channels(), planes)
    }

    /// How many numbers each ray gives.
    pub(crate) fn width(self) -> usize {
        if self == Self::Record { RECORD_LENGTH } else { self.channels().len() }
    }

    /// Whether the source plays a part. Otherwise rays pass through it.
    pub(crate) fn shows_gas(self) -> bool {
        match self {
            Self::Intensity | Self::Stokes | Self::Redshift | Self::Radius | Self::Color => true,
            Self::OpticalDepth | Self::FaradayDepth => true,
            Self::Captured | Self::Record => false,
        }
    }

    /// Whether its first channel is the intensity.
    pub(crate) fn is_light(self) -> bool {
        matches!(self, Self::Intensity | Self::Stokes)
    }
}

/// The most channels that any output has, for which the kernel keeps room.
pub(crate) const MOST_CHANNELS: usize = {
    let mut most = 0;
    let mut place = 0;
    while place < Output::ALL.len() {
        let count = Output::ALL[place].channels().len();
        most = if count > most { count } else { most };
        place += 1;
    }
    most
};

fn reduce(channels: &[Channel], planes: &mut [Vec<f32>]) -> Vec<Vec<f32>> {
    let mut results = Vec::new();
    for (place, channel) in channels.iter().enumerate() {
        match channel.reduction {
            Reduction::Discard => {}
            Reduction::Mean => results.push(std::mem::take(&mut planes[place])),
            Reduction::WeightedBy(name) => {
                let mut values = std::mem::take(&mut planes[place]);
                let weights = channels.iter().zip(&*planes).filter(|(other, _)| other.name == name);
                for (value, weight) in values.iter_mut().zip(weights.flat_map(|(_, plane)| plane)) {
                    // The kernel itself never makes a NaN, so one always means that nothing was there.
                    *value = if *weight > 0.0 { *value / weight } else { f32::NAN };
                }
                results.push(values);
            }
        }
    }
    results
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_channel_is_reduced_in_its_own_way() {
        let channels = [
            Channel::new("q", Reduction::Mean),
            Channel::new("light", Reduction::Discard),
            Channel::new("u", Reduction::Mean),
            Channel::new("depth", Reduction::WeightedBy("light")),
        ];
        let results = reduce(&channels, &mut [vec![-1.0, 2.0], vec![4.0, 0.0], vec![3.0, -5.0], vec![6.0, 0.0]]);
        assert_eq!(results[..2], [[-1.0, 2.0], [3.0, -5.0]]);
        assert!(results.len() == 3 && results[2][0] == 1.5 && results[2][1].is_nan());
    }

    #[test]
    fn every_weight_is_a_channel_that_is_not_kept() {
        for channels in Output::ALL.iter().map(|output| output.channels()) {
            for channel in channels {
                if let Reduction::WeightedBy(name) = channel.reduction {
                    assert!(channels.iter().any(|other| other.name == name && other.reduction == Reduction::Discard));
                }
            }
        }
    }
}

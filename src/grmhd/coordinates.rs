//! The map from a grid's x² to θ, and a table of the way back.
//!
//! MKS is from Gammie, McKinney and Tóth 2003 (ApJ 589, 444), and FMKS from Wong et al. 2022 (ApJS 259, 64).

use std::f64::consts::{FRAC_PI_2, PI, TAU};

/// The table has this many even steps from pole to pole. Between them it is right to a hundredth of the finest cell.
pub(crate) const LATITUDE_STEPS: usize = 1024;

/// How a grid's cells are spread in θ.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Latitudes {
    /// `hslope`: the width of a cell at the equator, over the mean width.
    pub slope: f64,
    pub funnel: Option<Funnel>,
}

/// What FMKS adds to MKS: near the black hole, the cells at the poles are wider.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Funnel {
    /// `mks_smooth`: how fast that fades with x¹.
    pub smoothness: f64,
    /// `poly_xt` and `poly_alpha`: where the cells start to widen, and how abruptly.
    pub knee: f64,
    pub power: f64,
}

/// θ at a point of the grid, with its derivatives in x¹ and x².
pub(crate) struct Latitude {
    pub theta: f64,
    pub by_x1: f64,
    pub by_x2: f64,
}

impl Latitudes {
    /// θ at `x2`, and at an x¹ that lies `outwards` of the grid's inner face by this much.
    pub fn at(&self, outwards: f64, x2: f64) -> Latitude {
        let (sin, cos) = (TAU * x2).sin_cos();
        let plain = Latitude {
            theta: PI * x2 + 0.5 * (1.0 - self.slope) * sin,
            by_x1: 0.0,
            by_x2: PI * (1.0 + (1.0 - self.slope) * cos),
        };
        let Some(Funnel { smoothness, knee, power }) = self.funnel else { return plain };
        let y = 2.0 * x2 - 1.0;
        let scale = FRAC_PI_2 / (1.0 + knee.powf(-power) / (power + 1.0));
        let widening = (y.abs() / knee).powf(power);
        let change = FRAC_PI_2 + scale * y * (1.0 + widening / (power + 1.0)) - plain.theta;
        let share = (-smoothness * outwards).exp();
        Latitude {
            theta: plain.theta + share * change,
            by_x1: -smoothness * share * change,
            by_x2: plain.by_x2 + share * (2.0 * scale * (1.0 + widening) - plain.by_x2),
        }
    }

    /// x², ∂θ/∂x¹, ∂θ/∂x² and a 0 at each of the table's values of θ, on one sphere.
    pub(super) fn table_row(&self, outwards: f64) -> impl Iterator<Item = [f32; 4]> {
        /// Newton's method starts from the last entry, and needs two or three steps.
        const MOST_STEPS: usize = 60;
        const CLOSE: f64 = 1e-9;
        let mut x2 = 0.0;
        (0..=LATITUDE_STEPS).map(move |step| {
            let theta = PI * step as f64 / LATITUDE_STEPS as f64;
            let mut bracket = [x2, 1.0];
            let mut here = self.at(outwards, x2);
            for _ in 0..MOST_STEPS {
                if (here.theta - theta).abs() < CLOSE {
                    break;
                }
                bracket[usize::from(here.theta > theta)] = x2;
                let next = x2 - (here.theta - theta) / here.by_x2;
                x2 = if (bracket[0]..=bracket[1]).contains(&next) { next } else { bracket[0].midpoint(bracket[1]) };
                here = self.at(outwards, x2);
            }
            [x2, here.by_x1, here.by_x2, 0.0].map(|number| number as f32)
        })
    }
}

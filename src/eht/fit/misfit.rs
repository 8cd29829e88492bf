//! A further variance for the structure that a smooth model lacks.

use crate::Result;
use crate::eht::range::within;

/// The baseline at which the misfit's size is stated, in Gλ. It is near the first null of M87* and of Sgr A*.
const PIVOT: f64 = 4.0;
/// The variance rises as this power of the baseline below the knee. Structure that leaves the total flux as it is has
/// visibilities that start in proportion to the baseline.
const RISE: i32 = 2;
/// The σ of the static misfit's wide envelope, over the starting scene's θg. That is the spread of light that may be
/// anywhere in a field four shadows wide, as those of the presets are.
///
/// It must not be too narrow. Structure further out could then be imitated only by a misfit as bright as the ring itself,
/// and that has so many solutions for the gains that Laplace's method fails. Data that have such structure
/// therefore keep the outer share well above 0.
pub(super) const OUTER_RADIUS: f64 = 12.0;

/// The error that is added in quadrature to each part of each visibility, as a broken power law in the baseline's length.
/// The form is the one that the EHT used for the variability of Sgr A*.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Misfit {
    /// The error of Stokes I at 4 Gλ that is new on each baseline in each scan, in Jy.
    pub size: f64,
    /// The error there from structure that stays all day, which baselines near each other in (u, v) share.
    pub static_size: f64,
    /// The error of each cross hand there, all of which is taken to be new in each scan.
    pub polarised_size: f64,
    /// The baseline at which the variance stops rising, in Gλ.
    pub knee: f64,
    /// The power of the baseline as which it then falls.
    pub slope: f64,
    /// The σ of the Gaussian on the sky under which the static part lies, over the θg of the scene that the fit starts
    /// from. It is at most 12.
    pub radius: f64,
    /// The share of the static part's variance that lies instead under a Gaussian whose σ is 12 times that θg.
    pub outer_share: f64,
}

impl Default for Misfit {
    /// The middle of each usual prior, for a source of about half a Jy.
    fn default() -> Self {
        Self {
            size: 0.01,
            static_size: 0.01,
            polarised_size: 0.01,
            knee: 3.0,
            slope: 3.0,
            radius: 4.0,
            outer_share: 0.5,
        }
    }
}

impl Misfit {
    /// The whole error of Stokes I, in Jy, on a baseline of this many wavelengths.
    pub fn sigma(&self, wavelengths: f64) -> f64 {
        self.size.hypot(self.static_size) * self.shape()(wavelengths / 1e9).sqrt()
    }

    /// The variance over its value at the pivot, as a function of the baseline in Gλ.
    pub(super) fn shape(&self) -> impl Fn(f64) -> f64 {
        let Self { knee, slope, .. } = *self;
        let bend = move |length: f64| 1.0 + (length / knee).powf(f64::from(RISE) + slope);
        let at_pivot = bend(PIVOT);
        move |length| (length / PIVOT).powi(RISE) * at_pivot / bend(length)
    }

    pub(super) fn validate(&self) -> Result<()> {
        within("misfit", self.size, 0.0..=1e6, "Jy")?;
        within("static_misfit", self.static_size, 0.0..=1e6, "Jy")?;
        within("polarised_misfit", self.polarised_size, 0.0..=1e6, "Jy")?;
        within("misfit_knee", self.knee, 1e-6..=1e6, "Gλ")?;
        within("misfit_radius", self.radius, 0.0..=OUTER_RADIUS, "θg")?;
        within("outer_misfit_share", self.outer_share, 0.0..=1.0, "")?;
        within("misfit_slope", self.slope, -f64::from(RISE)..=12.0, "")
    }
}

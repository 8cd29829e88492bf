//! The four products of a baseline's two circular polarisations, its hands.
//!
//! The parallel hands are RR = I + V and LL = I − V, and the cross hands RL = Q + iU and LR = Q − iU, where each letter
//! stands for the visibility of that Stokes parameter.

use num_complex::{Complex32, Complex64};

/// One product, in the precision of a file, since a dataset may have millions. The default is flagged.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Hand {
    value: Complex32,
    /// The error of each of its real and imaginary parts, or 0 if it is flagged.
    sigma: f32,
}

impl Hand {
    /// A product in Jy. It is flagged if its value or its weight would not be finite in a file.
    pub fn new(value: Complex64, sigma: f64) -> Self {
        let hand = Self { value: Complex32::new(value.re as f32, value.im as f32), sigma: sigma as f32 };
        if hand.value.is_finite() && hand.sigma.powi(-2).is_normal() { hand } else { Self::default() }
    }

    /// Its value and its error, unless it is flagged.
    pub fn measured(self) -> Option<(Complex64, f64)> {
        (self.sigma > 0.0).then(|| (Complex64::new(self.value.re.into(), self.value.im.into()), self.sigma.into()))
    }

    fn conj(self) -> Self {
        Self { value: self.value.conj(), ..self }
    }
}

/// The products of one row. All are flagged in a row that has only Stokes I.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Hands {
    /// RR and LL.
    pub parallel: [Hand; 2],
    /// RL and LR.
    pub cross: [Hand; 2],
}

impl Hands {
    /// The products of the reversed baseline. Its first station's R is the second station's, so RL and LR change places.
    pub fn reversed(self) -> Self {
        let [rl, lr] = self.cross;
        Self { parallel: self.parallel.map(Hand::conj), cross: [lr.conj(), rl.conj()] }
    }

    /// RL and LR with their errors, if neither is flagged. One alone gives neither Q nor U.
    pub fn both_cross(&self) -> Option<[(Complex64, f64); 2]> {
        Some([self.cross[0].measured()?, self.cross[1].measured()?])
    }
}

/// RL and LR, from the visibilities of Q and U.
pub(super) fn cross_hands(q: Complex64, u: Complex64) -> [Complex64; 2] {
    [q + Complex64::I * u, q - Complex64::I * u]
}

/// One baseline's cross hands, averaged over a scan.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cross {
    /// RL and LR.
    pub values: [Complex64; 2],
    /// The error of each part of each, which is that of Q and that of U in quadrature.
    pub sigma: f64,
}

impl Cross {
    /// The plain mean of those `rows` that have both cross hands, with `noise` Jy added to the errors of Q and of U.
    pub fn average(rows: impl Iterator<Item = Hands>, noise: f64) -> Option<Self> {
        let mut values = [Complex64::ZERO; 2];
        let mut variance = 0.0;
        let mut count = 0.0;
        for [(rl, rl_sigma), (lr, lr_sigma)] in rows.filter_map(|hands| hands.both_cross()) {
            values = [values[0] + rl, values[1] + lr];
            variance += (rl_sigma.powi(2) + lr_sigma.powi(2)) / 2.0;
            count += 1.0;
        }
        (count > 0.0).then(|| Self {
            values: values.map(|sum| sum / count),
            sigma: (variance / (count * count) + 2.0 * noise * noise).sqrt(),
        })
    }
}

/// The polarised fraction (Q + iU)/I at one point (u, v). A gain that a station's two hands share cancels in it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Fraction {
    /// The place of its visibility in the observation.
    pub place: usize,
    /// Whether it is that of the reversed baseline, which is the conjugate of LR/I. Otherwise it is RL/I.
    pub is_reversed: bool,
    pub value: Complex64,
    /// The error of each of its real and imaginary parts.
    pub sigma: f64,
}

impl Fraction {
    /// The two fractions of the visibility at `place`, whose Stokes I is `intensity` with the error `sigma`.
    pub fn pair(place: usize, intensity: Complex64, sigma: f64, cross: Cross) -> [Self; 2] {
        [false, true].map(|is_reversed| {
            let value = Self::ratio(intensity, cross.values, is_reversed);
            Self { place, is_reversed, value, sigma: cross.sigma.hypot(sigma * value.norm()) / intensity.norm() }
        })
    }

    /// The same fraction of a model.
    pub fn of(&self, model: &Predicted) -> Complex64 {
        Self::ratio(model.intensity[self.place], model.cross[self.place], self.is_reversed)
    }

    fn ratio(intensity: Complex64, [rl, lr]: [Complex64; 2], is_reversed: bool) -> Complex64 {
        if is_reversed { (lr / intensity).conj() } else { rl / intensity }
    }
}

/// A model's visibilities on some baselines, in Jy.
#[derive(Clone, Debug, Default)]
pub(super) struct Predicted {
    /// Stokes I.
    pub intensity: Vec<Complex64>,
    /// RL and LR. It is empty if the model is not polarised.
    pub cross: Vec<[Complex64; 2]>,
}

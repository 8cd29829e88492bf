//! The EHT's measures of a polarised image (M87 paper VIII, ApJL 910, L13).

use num_complex::Complex64;
use serde::Serialize;

use super::Image;

/// An image's polarisation as a whole. P = Q + iU, and the sums run over the pixels.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Polarisation {
    /// |ΣP|/ΣI, the fraction that a telescope finds if it cannot resolve the image.
    pub net: f64,
    /// ½ arg ΣP, the angle of that light's electric vector in degrees east of north.
    pub evpa: f64,
    /// Σ|P|/ΣI, which depends on the beam.
    pub mean: f64,
    /// ΣV/ΣI.
    pub circular: f64,
    /// |β₂|, where β₂ = ΣP exp(−2iφ)/ΣI and φ is a pixel's angle east of north from the image's centre (Palumbo, Wong and
    /// Prather 2020). It says how much of the pattern is the same all round the ring.
    pub beta2: f64,
    /// arg β₂ in degrees. It is 0 for electric vectors that point outwards, and ±180 for those that go round the ring.
    pub beta2_phase: f64,
}

impl Polarisation {
    /// The names of its measures in JSON, in the order of [`values`](Self::values).
    pub(crate) const KEYS: [&str; 6] = ["net", "evpa", "mean", "circular", "beta2", "beta2_phase"];

    pub(crate) fn values(&self) -> [f64; 6] {
        [self.net, self.evpa, self.mean, self.circular, self.beta2, self.beta2_phase]
    }
}

impl Image {
    /// The measures of the image's polarisation, unless it has none or is dark. Blank pixels count as dark.
    pub fn polarisation(&self) -> Option<Polarisation> {
        let [q, u, v] = self.polarised.as_ref()?;
        let or_dark = |value: f32| if value.is_finite() { f64::from(value) } else { 0.0 };
        let total: f64 = self.data().iter().copied().map(or_dark).sum();
        let circular: f64 = v.iter().copied().map(or_dark).sum();
        let mut net = Complex64::ZERO;
        let mut beta2 = Complex64::ZERO;
        let mut linear = 0.0;
        for (index, (&q, &u)) in q.iter().zip(u).enumerate() {
            let p = Complex64::new(or_dark(q), or_dark(u));
            net += p;
            linear += p.norm_sqr().sqrt();
            // East is to the left, so this is exp(−iφ) times the pixel's distance. The very centre has no φ.
            let [right, up] = self.position(index % self.width(), index / self.width());
            let place = Complex64::new(up, right);
            if place != Complex64::ZERO {
                beta2 += p * place * place / place.norm_sqr();
            }
        }
        (total > 0.0).then(|| Polarisation {
            net: net.norm() / total,
            evpa: 0.5 * net.arg().to_degrees(),
            mean: linear / total,
            circular: circular / total,
            beta2: beta2.norm() / total,
            beta2_phase: beta2.arg().to_degrees(),
        })
    }
}

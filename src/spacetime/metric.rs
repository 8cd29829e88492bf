//! What a spacetime must supply, and what follows from that for all of them.

use crate::lanes::Real;

/// A stationary, axisymmetric black hole whose geodesics separate. With u = 1/r, σ = 1 + a²u²cos²θ and a static chart,
///
/// ```text
/// σ g^μν p_μ p_ν = −W²/f + f p_r² + u² K      W = A E − u² B L      K = p_θ² + (L − aE sin²θ)²/sin²θ
/// ```
///
/// for a constant a and three functions f, A and B of u, scaled so that A − a u² B = 1. Light then obeys
/// u′² = U = W² − f u² K in Mino time. The functions that are generic over [`Real`] have twins in [`Self::SHADER`].
pub(crate) trait Metric: Copy + Send + Sync + 'static {
    const SHADER: &str;
    /// Whether a = 0 at every spin, so that directions follow great circles.
    const SPHERICAL: bool;
    /// Whether a camera may be inside the horizon.
    const INTERIOR: bool;
    /// The largest |spin|.
    const MAX_SPIN: f64;
    /// The largest |spin| at which `f32` rays keep their accuracy.
    const MAX_SINGLE_SPIN: f64;
    /// The |spin| above which rays skim the horizon with so small a W that their errors must be projected away.
    const STIFF_SPIN: f64;

    fn new(spin: f64) -> Self;
    /// What the shader finds in `scene.metric`.
    fn uniforms(self) -> [f64; 4];
    /// The constant a.
    fn oblateness(self) -> f64;
    fn horizon(self) -> f64;
    /// The innermost stable circular orbit that turns towards +φ.
    fn isco(self) -> f64;
    /// t and φ of the spacetime's own chart, less those of the ingoing one: t + r* and φ − G of the static chart.
    fn chart_shift(self, u: f64) -> [f64; 2];

    /// f.
    fn redshift_factor<F: Real>(self, u: F) -> F;
    /// A.
    fn energy_weight<F: Real>(self, u: F) -> F;
    /// B.
    fn drag<F: Real>(self, u: F) -> F;
    /// The tortoise radius r* = ∫ A/f dr.
    fn tortoise<F: Real>(self, u: F) -> F;
    /// G = ∫ B/f du, from u = 0.
    fn twist<F: Real>(self, u: F) -> F;
    /// Ω of the circular orbit that turns towards +φ, and r (AΩ − u²B).
    fn orbit<F: Real>(self, u: F) -> (F, F);

    /// The coefficients of a ray's [`radial_acceleration`](Self::radial_acceleration), from its E, L and K. The first
    /// is that of u.
    fn radial_coefficients<F: Real>(self, energy: F, ell: F, carter: F) -> [F; 3];
    /// u″ = U_u/2. Unlike u′ = ±√U, it is regular at turning points.
    /// For u up to ¼, −u″/u must be least at one end of any range from 0.
    fn radial_acceleration<F: Real>(c: &[F; 3], u: F) -> F;
    /// A bound on the part of |∂u″/∂u| that grows with u. It shortens steps in strong fields.
    fn radial_stiffness<F: Real>(c: &[F; 3], u: F) -> F;

    /// W.
    #[inline(always)]
    fn local_energy<F: Real>(self, u: F, energy: F, ell: F) -> F {
        let weighted = if Self::SPHERICAL { energy } else { self.energy_weight(u) * energy };
        (u.square() * self.drag(u)).fma(-ell, weighted)
    }

    /// Ω and 1/uᵗ of the circular orbit at u.
    #[inline(always)]
    fn circular_motion<F: Real>(self, u: F) -> (F, F) {
        let (omega, slip) = self.orbit(u);
        let mut norm = self.redshift_factor(u);
        if !Self::SPHERICAL {
            norm = norm * omega.fma(-self.oblateness(), 1.0).square();
        }
        (omega, slip.fma(-slip, norm).safe_sqrt())
    }

    /// The frame of the hovering observer with no angular momentum, at u and z = cos θ.
    #[inline(always)]
    fn zamo<F: Real>(self, u: F, z: F) -> Zamo<F> {
        let (f, a, u2) = (self.redshift_factor(u), self.oblateness(), u.square());
        if Self::SPHERICAL {
            let one = u.splat(1.0);
            return Zamo { lapse_squared: f, omega: u2 * self.drag(u), sigma: one, bulge: one };
        }
        let (weight, z2) = (self.energy_weight(u), z.square());
        let sigma = (u2 * z2).fma(a * a, 1.0);
        let d = (f * u2 * z2.complement()).fma(-a * a, weight.square());
        let over_d = d.recip();
        Zamo {
            lapse_squared: f * sigma * over_d,
            omega: u2 * f.fma(-a, weight * self.drag(u)) * over_d,
            sigma,
            bulge: d,
        }
    }

    /// The circular orbit at radius `r` that turns towards +φ.
    fn circular_orbit(self, r: f64) -> CircularOrbit {
        let (u, a) = (1.0 / r, self.oblateness());
        let (omega, dilation) = self.circular_motion(u);
        let (static_part, slip) = (self.redshift_factor(u) * (1.0 - a * omega), self.orbit(u).1);
        CircularOrbit {
            energy: (static_part + u * self.drag(u) * slip) / dilation,
            ell: (a * static_part + r * self.energy_weight(u) * slip) / dilation,
        }
    }
}

/// The metric as the hovering observer with no angular momentum has it.
pub(crate) struct Zamo<F> {
    /// α² = −1/g^tt.
    pub lapse_squared: F,
    /// The observer's dφ/dt.
    pub omega: F,
    /// σ = g_θθ/r².
    pub sigma: F,
    /// D = σ g_φφ/(r sin θ)².
    pub bulge: F,
}

/// The constants of a circular orbit, for each unit of rest mass.
pub(crate) struct CircularOrbit {
    pub energy: f64,
    pub ell: f64,
}

//! What a spacetime must supply, and what follows from that for all of them.

use crate::lanes::Real;

/// What a family of spacetimes says of itself, whatever the spin.
#[derive(Clone, Copy)]
pub(crate) struct Traits {
    /// The name for legends and headings.
    pub title: &'static str,
    /// The letter that stands for the spin.
    pub spin_symbol: &'static str,
    /// The WGSL twins of the functions of [`Metric`] that are generic over [`Real`].
    pub shader: &'static str,
    /// Whether a = 0 at every spin, so that the direction of a ray follows a great circle.
    pub spherical: bool,
    /// Whether a camera may be inside the horizon.
    pub interior: bool,
    /// The largest |spin|.
    pub max_spin: f64,
    /// The largest |spin| at which `f32` rays keep their accuracy. Beyond it, `auto` moves to `f64`.
    pub max_single_spin: f64,
    /// The |spin| above which rays skim the horizon with so small a W that their errors must be projected away,
    /// which costs a little at each step. Set it where the worst residual that `render` prints starts to grow.
    pub stiff_spin: f64,
    pub shortcuts: Shortcuts,
}

/// Properties that let work be saved. They must hold at every spin. A spacetime that claims none is slower, not wrong.
#[derive(Clone, Copy)]
pub(crate) struct Shortcuts {
    /// The u out to which the field is weak: −u″/u, the rate at which a ray is turned back, has no local minimum
    /// between there and infinity. A ray that stays within it can be known to escape without being followed.
    pub weak_field_u: Option<f64>,
    /// Whether (uʳ)² of gas in the equator is a polynomial in u of degree six at most. The triple root that it has at
    /// the innermost stable orbit can then be divided out.
    pub polynomial_plunge: bool,
    /// Whether each direction on the screen has just one spherical photon orbit, so that no scan for others is needed.
    pub single_photon_orbit: bool,
}

/// Where a spacetime ends for a ray that is followed inwards. Such a ray is captured there.
#[derive(Clone, Copy)]
pub(crate) struct InnerEnd {
    pub radius: f64,
    /// Whether f = 0 there. Otherwise the end is a dark surface.
    pub is_horizon: bool,
}

/// A stationary, axisymmetric spacetime whose geodesics separate. With u = 1/r, σ = 1 + a²u²cos²θ and a static chart,
///
/// ```text
/// σ g^μν p_μ p_ν = −W²/f + f p_r² + u² K      W = A E − u² B L      K = p_θ² + (L − aE sin²θ)²/sin²θ
/// ```
///
/// for a constant a and three functions f, A and B of u, scaled so that A − a u² B = 1. E and L are a particle's
/// energy and its angular momentum about the axis, and K is Carter's constant. Light then obeys u′² = U = W² − f u² K,
/// where a prime is a derivative in Mino time.
pub(crate) trait Metric: Copy + Send + Sync + 'static {
    const TRAITS: Traits;

    fn new(spin: f64) -> Self;
    /// The numbers that the spacetime's shader finds in `scene.metric`.
    fn uniforms(self) -> [f64; 4];
    fn inner_end(self) -> InnerEnd;
    /// The radius of the innermost stable circular orbit that turns towards +φ, if inner ones are unstable.
    fn isco(self) -> Option<f64>;
    /// The time and azimuth in which users give and get events, less the ingoing ones in which rays are followed.
    ///
    /// With the static chart's t and φ, the ingoing ones are t + r* and φ − G. So a spacetime whose users think in
    /// the static chart, as Kerr's do, gives −r* and +G.
    fn chart_shift(self, u: f64) -> ChartShift;

    /// The constant a, which flattens the surfaces of constant r. It is 0 in the mimic and the spin in Kerr.
    fn kerr_a(self) -> f64;
    /// The function f, which is 1 far away and 0 on a horizon. Without spin it is −g_tt.
    fn metric_f<F: Real>(self, u: F) -> F;
    /// A in W = AE − u²BL: how much the energy counts. It is 1 + a²u² in both spacetimes.
    fn energy_weight<F: Real>(self, u: F) -> F;
    /// B in W = AE − u²BL: how strongly the spin drags a ray. It is 2Ju in the mimic and a in Kerr.
    fn drag<F: Real>(self, u: F) -> F;
    /// The tortoise radius r* = ∫ A/f dr, which is the time that radial light takes.
    fn tortoise_radius<F: Real>(self, u: F) -> F;
    /// G = ∫ B/f du from u = 0, which is the angle through which the spin drags radial light.
    fn drag_integral<F: Real>(self, u: F) -> F;
    /// How the circular orbit at u that turns towards +φ moves.
    fn orbit<F: Real>(self, u: F) -> Orbit<F>;

    /// The coefficients of a ray's [`radial_acceleration`](Self::radial_acceleration), from its E, L and K. The first
    /// must be that of u itself, which rules far away.
    fn radial_coefficients<F: Real>(self, energy: F, ell: F, carter: F) -> [F; 3];
    /// u″ = U_u/2. Unlike u′ = ±√U, it is regular at turning points.
    fn radial_acceleration<F: Real>(c: &[F; 3], u: F) -> F;
    /// A bound on the part of |∂u″/∂u| that grows with u. It shortens steps in strong fields, so a loose one only
    /// costs time. The sum of the sizes of the terms' derivatives will do.
    fn radial_stiffness<F: Real>(c: &[F; 3], u: F) -> F;

    /// W = AE − u²BL. In the mimic it is the energy that an observer who turns with the dragged frames assigns.
    #[inline(always)]
    fn local_energy<F: Real>(self, u: F, energy: F, ell: F) -> F {
        let weighted = if Self::TRAITS.spherical { energy } else { self.energy_weight(u) * energy };
        (u.square() * self.drag(u)).fma(-ell, weighted)
    }

    /// dτ/dt = 1/uᵗ of the circular `orbit` at u. It is 0 where the orbit would be faster than light.
    #[inline(always)]
    fn clock_rate<F: Real>(self, u: F, orbit: Orbit<F>) -> F {
        let mut unmoved = self.metric_f(u);
        if !Self::TRAITS.spherical {
            unmoved = unmoved * orbit.angular_velocity.fma(-self.kerr_a(), 1.0).square();
        }
        orbit.slip.fma(-orbit.slip, unmoved).safe_sqrt()
    }

    /// The metric as the hovering observer with zero angular momentum has it, at u and z = cos θ.
    #[inline(always)]
    fn zamo<F: Real>(self, u: F, z: F) -> Zamo<F> {
        let f = self.metric_f(u);
        let u2 = u.square();
        if Self::TRAITS.spherical {
            let one = u.splat(1.0);
            return Zamo { lapse_squared: f, omega: u2 * self.drag(u), sigma: one, bulge: one };
        }
        let a = self.kerr_a();
        let weight = self.energy_weight(u);
        let sigma = (u2 * z.square()).fma(a * a, 1.0);
        let bulge = (f * u2 * z.square().complement()).fma(-a * a, weight.square());
        let over_bulge = bulge.recip();
        let omega = u2 * f.fma(-a, weight * self.drag(u)) * over_bulge;
        Zamo { lapse_squared: f * sigma * over_bulge, omega, sigma, bulge }
    }

    /// The constants of the circular orbit at radius `r` that turns towards +φ.
    fn orbit_constants(self, r: f64) -> OrbitConstants {
        let u = 1.0 / r;
        let a = self.kerr_a();
        let orbit = self.orbit(u);
        let clock_rate = self.clock_rate(u, orbit);
        let unmoved = self.metric_f(u) * (1.0 - a * orbit.angular_velocity);
        OrbitConstants {
            energy: (unmoved + u * self.drag(u) * orbit.slip) / clock_rate,
            ell: (a * unmoved + r * self.energy_weight(u) * orbit.slip) / clock_rate,
        }
    }

    /// (uʳ)² = W² − f (1 + (L − aE)²u²) of gas in the equator that has the constants `gas`.
    #[inline(always)]
    fn radial_speed_squared<F: Real>(self, u: F, gas: OrbitConstants) -> F {
        let barrier = self.metric_f(u) * (u * (gas.ell - self.kerr_a() * gas.energy)).square().fma(1.0, 1.0);
        self.local_energy(u, u.splat(gas.energy), u.splat(gas.ell)).square() - barrier
    }
}

/// The difference between two charts' coordinates at one radius.
pub(crate) struct ChartShift {
    pub time: f64,
    pub azimuth: f64,
}

/// The motion of a circular orbit in the equator.
#[derive(Clone, Copy)]
pub(crate) struct Orbit<F> {
    /// Ω = dφ/dt.
    pub angular_velocity: F,
    /// r (AΩ − u²B): how fast the orbit moves past the dragged frames, in length over coordinate time.
    pub slip: F,
}

/// The energy and the angular momentum of an orbit, for each unit of rest mass.
#[derive(Clone, Copy)]
pub(crate) struct OrbitConstants {
    pub energy: f64,
    pub ell: f64,
}

/// The metric as the hovering observer with zero angular momentum has it.
pub(crate) struct Zamo<F> {
    /// α² = −1/g^tt, the square of the rate of the observer's clock.
    pub lapse_squared: F,
    /// ω, the observer's dφ/dt.
    pub omega: F,
    /// σ = g_θθ/r².
    pub sigma: F,
    /// D = σ g_φφ/(r sin θ)², which says how much longer a circle about the axis is than in flat space.
    pub bulge: F,
}

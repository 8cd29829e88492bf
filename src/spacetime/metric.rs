//! What a spacetime must supply, and what follows from that for all of them.

use crate::lanes::Real;

/// A depth that no ray reaches.
pub(crate) const BOTTOMLESS: f64 = 1e15;

/// What a family of spacetimes says of itself, whatever the spin.
#[derive(Clone, Copy)]
pub(crate) struct Traits {
    /// The name for legends and headings.
    pub title: &'static str,
    /// The letter that stands for the spin.
    pub spin_symbol: &'static str,
    /// The WGSL twins of its functions that are generic over [`Real`].
    pub shader: &'static str,
    /// Whether its functions come from tables. Only such a spacetime may have a throat or a centre.
    pub tabulated: bool,
    /// Whether a camera may be inside the horizon.
    pub interior: bool,
    /// The largest |spin|.
    pub max_spin: f64,
    /// The largest |spin| at which `f32` rays keep their accuracy. Beyond it, `auto` moves to `f64`.
    pub max_single_spin: f64,
}

/// What a ray that is followed inwards comes to at last.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum End {
    Horizon,
    /// A dark surface.
    Surface,
    /// The narrowest place of a wormhole, whose far side mirrors ours.
    Throat,
    /// The regular centre of a star, which rays pass.
    Centre,
    Singularity,
}

impl End {
    pub fn name(self) -> &'static str {
        match self {
            Self::Horizon => "horizon",
            Self::Surface => "surface",
            Self::Throat => "throat",
            Self::Centre => "centre",
            Self::Singularity => "singularity",
        }
    }
}

/// Where a spacetime ends for a ray that is followed inwards.
#[derive(Clone, Copy)]
pub(crate) struct InnerEnd {
    pub kind: End,
    /// Its radius. At a centre or a singularity this is the least one to which rays are followed.
    pub radius: f64,
    pub depth: f64,
}

impl InnerEnd {
    /// The depth of the throat, or [`BOTTOMLESS`] if the end is of another kind.
    pub fn throat_depth(self) -> f64 {
        if self.kind == End::Throat { self.depth } else { BOTTOMLESS }
    }
}

/// Where there is gas that orbits towards +φ.
#[derive(Clone, Copy)]
pub(crate) struct GasRange {
    /// The radius and the depth of the innermost orbit. All further out are stable.
    pub radius: f64,
    pub depth: f64,
    /// Whether orbits further in are unstable, which makes it the ISCO. Otherwise there are none further in.
    pub is_isco: bool,
    /// The depth beyond which there is no gas: where the orbits end, or where plunging gas turns back.
    pub last_depth: f64,
}

/// The functions of the metric on one sphere.
#[derive(Clone, Copy)]
pub(crate) struct Shell<F> {
    pub depth: F,
    /// 1/r.
    pub u: F,
    /// The function f, which is 1 far away and 0 on a horizon. Without spin it is −g_tt.
    pub f: F,
    /// A in W = AE − u²BL: how much the energy counts. It is 1 + a²u².
    pub weight: F,
    /// B in W = AE − u²BL: how strongly the spin drags a ray. It is 2Ju in the mimic and a in Kerr.
    pub drag: F,
}

/// A stationary, axisymmetric spacetime whose geodesics separate. r is the areal radius and u = 1/r.
///
/// Rays are followed in the *depth* y, which is 0 at infinity and grows inwards. It is the radial coordinate in which,
/// with σ = 1 + a²u²cos²θ and a static chart,
///
/// ```text
/// σ g^μν p_μ p_ν = −W²/f + f u⁴ p_y² + u² K      W = A E − u² B L      K = p_θ² + (L − aE sin²θ)²/sin²θ
/// ```
///
/// for a constant a and the functions of a [`Shell`], scaled so that A − a u² B = 1. E and L are a particle's energy
/// and its angular momentum about the axis, and K is Carter's constant. Light then obeys y′² = U = W² − f u² K, where a
/// prime is a derivative in Mino time. In the mimic and in Kerr y is u itself. Unlike u, it goes on through a throat.
pub(crate) trait Metric: Copy + Send + Sync {
    const TRAITS: Traits;

    /// All that gives one ray's y″ over the next step.
    type Force<F: Real>;

    /// Whether a = 0 at every spin, so that the direction of a ray follows a great circle.
    fn is_spherical(self) -> bool;
    /// The numbers that the spacetime's shader finds in `scene.metric`.
    fn uniforms(self) -> [f64; 4];
    fn inner_end(self) -> InnerEnd;
    /// Where gas orbits, if it does anywhere.
    fn gas_range(self) -> Option<GasRange>;
    /// The depth of a sphere that lies outside the inner end.
    fn depth_at(self, radius: f64) -> f64;
    /// The time and azimuth in which users give and get events, less the ingoing ones in which rays are followed.
    ///
    /// With the static chart's t and φ, the ingoing ones are t + r* and φ − G. So a spacetime whose users think in
    /// the static chart, as Kerr's do, gives −r* and +G.
    fn chart_shift(self, depth: f64) -> ChartShift;
    /// Above 1, rays skim the inner end with so small a W that their errors must be projected away, which costs a little
    /// at each step. Errors grow about in proportion to it.
    fn stiffness(self) -> f64;
    /// The depth out to which [`least_pull`](Self::least_pull) holds.
    fn weak_field_depth(self) -> f64;
    /// Shells from far away to the inner end, close enough to tell apart its spherical photon orbits. There are none if
    /// each direction on the screen has just one such orbit.
    fn landmarks(&self) -> &[Shell<f64>];

    /// The constant a, which flattens the surfaces of constant r. It is 0 in the mimic and the spin in Kerr.
    fn kerr_a(self) -> f64;
    fn shell_at<F: Real>(self, depth: F) -> Shell<F>;
    /// The tortoise radius r* = −∫ A/(fu²) dy, which is the time that radial light takes.
    fn tortoise_radius<F: Real>(self, depth: F) -> F;
    /// G = ∫ B/f dy from infinity, which is the angle through which the spin drags radial light.
    fn drag_integral<F: Real>(self, depth: F) -> F;
    /// ½ dq/dy, which sets how fast a ray's electric vector turns. q is the angular velocity u²B of the dragged frames
    /// where a = 0 at every spin, and otherwise is u².
    fn turning_slope<F: Real>(self, depth: F) -> F;
    /// How the circular orbit that turns towards +φ moves, within the [`gas_range`](Self::gas_range).
    fn orbit<F: Real>(self, shell: Shell<F>) -> Orbit<F>;

    /// The three numbers by which a ray's y″ depends on its E, L and K. The first must be y″/y far away.
    fn radial_coefficients<F: Real>(self, energy: F, ell: F, carter: F) -> [F; 3];
    /// The force for a step from `depth`.
    fn force_at<F: Real>(self, c: &[F; 3], depth: F) -> Self::Force<F>;
    /// Makes the force of a ray's last step that of its next.
    fn renew_force<F: Real>(self, force: &mut Self::Force<F>, c: &[F; 3], depth: F);
    /// y″ = U_y/2. Unlike y′ = ±√U, it is regular at turning points.
    fn pull<F: Real>(force: &Self::Force<F>, depth: F) -> F;
    /// The longest step of a ray at y with the `speed` y′. It covers the `angle` of the fastest oscillation in the
    /// equations, whose rate is at least √`rate2`.
    fn longest_step<F: Real>(force: &Self::Force<F>, depth: F, speed: F, rate2: F, angle: f64) -> F;
    /// A lower bound on −y″/y, the rate at which a ray is turned back, between infinity and `depth`.
    fn least_pull<F: Real>(self, c: &[F; 3], depth: F) -> F;

    /// The radius of the innermost stable circular orbit that turns towards +φ, if inner ones are unstable.
    fn isco(self) -> Option<f64> {
        self.gas_range().filter(|gas| gas.is_isco).map(|gas| gas.radius)
    }

    fn shell_of_radius(self, radius: f64) -> Shell<f64> {
        self.shell_at(self.depth_at(radius))
    }

    /// W = AE − u²BL. In the mimic it is the energy that an observer who turns with the dragged frames assigns.
    #[inline(always)]
    fn local_energy<F: Real>(self, shell: Shell<F>, energy: F, ell: F) -> F {
        let weighted = if self.is_spherical() { energy } else { shell.weight * energy };
        (shell.u.square() * shell.drag).fma(-ell, weighted)
    }

    /// dτ/dt = 1/uᵗ of the circular `orbit` on a shell. It is 0 where the orbit would be faster than light.
    #[inline(always)]
    fn clock_rate<F: Real>(self, shell: Shell<F>, orbit: Orbit<F>) -> F {
        let mut unmoved = shell.f;
        if !self.is_spherical() {
            unmoved = unmoved * orbit.angular_velocity.fma(-self.kerr_a(), 1.0).square();
        }
        orbit.slip.fma(-orbit.slip, unmoved).safe_sqrt()
    }

    /// The metric as the hovering observer with zero angular momentum has it, on a shell at z = cos θ.
    #[inline(always)]
    fn zamo<F: Real>(self, Shell { u, f, weight, drag, .. }: Shell<F>, z: F) -> Zamo<F> {
        let u2 = u.square();
        if self.is_spherical() {
            let one = u.splat(1.0);
            return Zamo { lapse_squared: f, omega: u2 * drag, sigma: one, bulge: one };
        }
        let a = self.kerr_a();
        let sigma = (u2 * z.square()).fma(a * a, 1.0);
        let bulge = (f * u2 * z.square().complement()).fma(-a * a, weight.square());
        let over_bulge = bulge.recip();
        let omega = u2 * f.fma(-a, weight * drag) * over_bulge;
        Zamo { lapse_squared: f * sigma * over_bulge, omega, sigma, bulge }
    }

    /// The constants of the circular orbit on a shell that turns towards +φ.
    fn orbit_constants(self, shell: Shell<f64>) -> OrbitConstants {
        self.orbit(shell).constants(shell, self.kerr_a())
    }

    /// v² = W² − f (1 + (L − aE)²u²) of gas in the equator that has the constants `gas`. v is its uʳ where y = u.
    #[inline(always)]
    fn radial_speed_squared<F: Real>(self, shell: Shell<F>, gas: OrbitConstants) -> F {
        let u = shell.u;
        let barrier = shell.f * (u * (gas.ell - self.kerr_a() * gas.energy)).square().fma(1.0, 1.0);
        self.local_energy(shell, u.splat(gas.energy), u.splat(gas.ell)).square() - barrier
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

impl Orbit<f64> {
    /// Its constants, which are not finite if it would be faster than light.
    pub fn constants(self, Shell { u, f, weight, drag, .. }: Shell<f64>, a: f64) -> OrbitConstants {
        let lag = 1.0 - a * self.angular_velocity;
        let clock_rate = (f * lag * lag - self.slip * self.slip).sqrt();
        OrbitConstants {
            energy: (f * lag + u * drag * self.slip) / clock_rate,
            ell: (a * f * lag + weight * self.slip / u) / clock_rate,
        }
    }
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

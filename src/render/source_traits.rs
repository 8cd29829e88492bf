//! All that sampling and photometry need to know about each kind of source. No other file of theirs names one.

use std::f64::consts::PI;

use crate::scene::{Scene, SourceKind};

/// A hot spot ends this many σ from its centre.
pub(super) const SPOT_REACH: f64 = 6.0;

/// The shape of a source's light. Lengths are in GM/c².
#[derive(Clone, Copy)]
pub(super) struct SourceTraits {
    /// The radius beyond which there is no light that matters.
    pub outermost: f64,
    /// The highest order of image that makes a ring of its own.
    pub highest_order: u32,
    /// The gas's height over its radius. It is 0 for a surface in the equator and 1 for a sphere.
    pub thickness: f64,
    /// The radii across which the light changes fastest.
    pub annulus: Annulus,
    /// Where the source is, if it fills only a part of its annulus.
    pub spot: Option<Spot>,
    /// Whether it is a solid surface, whose faint parts should show in a picture as well as its bright ones.
    pub solid: bool,
    /// Whether its intensity is in cgs units, so that it has a flux when the scene states none.
    pub has_own_flux: bool,
}

/// A range of radii in the equator, and how finely the light across it must be sampled.
#[derive(Clone, Copy)]
pub(super) struct Annulus {
    pub inner: f64,
    pub outer: f64,
    /// The greatest distance between rays at its middle, in half-widths.
    pub spacing: f64,
    /// How far from its middle the light still needs rays of its own, in half-widths.
    pub reach: f64,
}

/// A Gaussian spot on a circular orbit.
#[derive(Clone, Copy)]
pub(super) struct Spot {
    pub radius: f64,
    pub sigma: f64,
    /// Its φ at t = 0, in radians.
    pub phase: f64,
    pub angular_velocity: f64,
}

impl SourceTraits {
    /// The traits of a valid scene's source, or `None` if it has no gas.
    pub(super) fn of(scene: &Scene) -> Option<Self> {
        match scene.source.kind {
            SourceKind::Disk => Some(Self::disk(scene)),
            SourceKind::Rings => Some(Self::rings(scene)),
            SourceKind::Flow => Some(Self::flow(scene)),
            SourceKind::Hotspot => Some(Self::hotspot(scene)),
            SourceKind::None => None,
        }
    }

    fn disk(scene: &Scene) -> Self {
        let isco = scene.spacetime.isco();
        // A rim inside the innermost stable orbit leaves no disk, and then any annulus will do.
        let outer = if scene.disk.outer_radius > isco { scene.disk.outer_radius } else { 3.0 * isco };
        Self {
            outermost: scene.disk.outer_radius,
            highest_order: 2,
            thickness: 0.0,
            // A thin disk is brightest at its sharp rim, so it needs closer rays than a smooth profile does.
            annulus: Annulus { inner: isco, outer, spacing: 0.1, reach: 2.5 },
            spot: None,
            solid: true,
            has_own_flux: false,
        }
    }

    /// Johnson's profile is a Gaussian of unit width in x = asinh((r − μ)/σ), centred on x = −γ.
    fn rings(scene: &Scene) -> Self {
        /// A skewed profile is steepest on its side towards μ, about this far in x from its centre.
        const STEEP_SIDE: f64 = 1.3;
        /// This far in x from its centre, it has faded by 10⁻⁸.
        const FADED: f64 = 6.0;
        let rings = &scene.rings;
        let radius = |x: f64| rings.mu + rings.sigma * x.sinh();
        let steepest = (rings.gamma.abs() - STEEP_SIDE).max(0.0).copysign(-rings.gamma);
        // If the profile peaks inside the horizon, only its outer tail shines.
        let inner = radius(steepest - 1.0).max(scene.spacetime.horizon());
        let outer = radius(steepest + 1.0).max(inner + rings.sigma.hypot((inner - rings.mu).max(0.0)));
        Self {
            outermost: radius(FADED - rings.gamma).max(outer),
            highest_order: scene.source.max_order,
            thickness: 0.0,
            annulus: Annulus { inner, outer, spacing: 0.3, reach: 300.0 },
            spot: None,
            solid: false,
            has_own_flux: false,
        }
    }

    fn flow(scene: &Scene) -> Self {
        /// In a flow that is less flat than this, the second sub-ring merges with the first.
        const FLAT: f64 = 10.0;
        /// At this many radial scales, even the most opaque flow has become clear and dark.
        const FADED: f64 = 9.0;
        let flow = &scene.flow;
        let inner = (0.5 * flow.radius).max(scene.spacetime.horizon());
        Self {
            outermost: FADED * flow.radius,
            highest_order: if flow.flatness < FLAT { 1 } else { 2 },
            thickness: 1.0 / flow.flatness.max(1.0),
            annulus: Annulus { inner, outer: inner + flow.radius, spacing: 0.15, reach: 30.0 },
            spot: None,
            solid: false,
            has_own_flux: true,
        }
    }

    fn hotspot(scene: &Scene) -> Self {
        let spot = Spot {
            radius: scene.hotspot.radius,
            sigma: scene.hotspot.sigma,
            phase: (scene.hotspot.phase % 360.0).to_radians(),
            angular_velocity: scene.spacetime.orbital_frequency(scene.hotspot.radius),
        };
        let inner = (spot.radius - spot.sigma).max(scene.spacetime.horizon());
        Self {
            outermost: spot.radius + SPOT_REACH * spot.sigma,
            highest_order: scene.source.max_order,
            thickness: 0.0,
            annulus: Annulus { inner, outer: spot.radius + spot.sigma, spacing: 0.3, reach: SPOT_REACH + 2.0 },
            spot: Some(spot),
            solid: false,
            has_own_flux: false,
        }
    }

    /// The distance from the screen's centre beyond which a distant camera sees no light that matters.
    pub(super) fn extent(&self, scene: &Scene) -> f64 {
        // Lensing makes a radius look larger, by less than these two terms. The shadow grows with the ISCO.
        self.outermost + 2.0 * scene.spacetime.isco() + 10.0
    }

    /// The half-width of the source's narrowest image, over its distance from the centre or the critical curve.
    pub(super) fn narrowness(&self) -> f64 {
        self.direct_narrowness().min(self.lensed_narrowness())
    }

    /// The half-width of the direct image, over its radius.
    pub(super) fn direct_narrowness(&self) -> f64 {
        self.annulus.half_width() / self.annulus.middle()
    }

    /// The half-width of a sub-ring, over its distance from the critical curve.
    ///
    /// That distance changes by a factor of e for each radian that a ray turns, and a ray near the curve turns by
    /// about √27 radians for each unit of 1/r. So far gas has narrow sub-rings, however wide it is.
    pub(super) fn lensed_narrowness(&self) -> f64 {
        let turn = 27f64.sqrt() * (1.0 / self.annulus.inner - 1.0 / self.annulus.outer);
        (0.5 * turn).hypot(self.thickness)
    }
}

impl Annulus {
    pub(super) fn middle(&self) -> f64 {
        0.5 * (self.inner + self.outer)
    }

    pub(super) fn half_width(&self) -> f64 {
        0.5 * (self.outer - self.inner)
    }
}

impl Spot {
    /// The mean, over one orbit, of the intensity along a ray that crosses the equator at `radius` with `redshift`.
    pub(super) fn mean_intensity(&self, radius: f64, redshift: f64) -> f64 {
        /// The midpoint rule is exact to round-off for a Gaussian with this many points on each side.
        const POINTS: u32 = 12;
        let across = (radius - self.radius) / self.sigma;
        if across.abs() > SPOT_REACH {
            return 0.0;
        }
        // At the angle δ from the spot, the square of the distance in σ is across² + (diameter × sin ½δ)².
        let diameter = 2.0 * (radius * self.radius).sqrt() / self.sigma;
        let step = (SPOT_REACH / diameter).min(1.0).asin() / f64::from(POINTS);
        let along = |point: u32| diameter * (step * (f64::from(point) + 0.5)).sin();
        let sum: f64 = (0..POINTS).map(|point| (-0.5 * (across.powi(2) + along(point).powi(2))).exp()).sum();
        redshift.powi(3) * sum * 2.0 * step / PI
    }
}

/// The scene with transparent, orbiting gas all over the equator in place of its source. Its maps of radius and
/// redshift show where rays cross the equator, whether or not the real source shines there.
pub(super) fn with_gas_everywhere(scene: &Scene) -> Scene {
    let mut filled = Scene { rings: Default::default(), gas: Default::default(), ..scene.clone() };
    filled.source.kind = SourceKind::Rings;
    filled
}

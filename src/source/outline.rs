//! Where a source's light lies, which is all that sampling and photometry need to know of it.

use std::f64::consts::PI;

use crate::scene::Scene;

/// A Gaussian [`Spot`] ends this many σ from its centre, where it has faded by 10⁻⁸.
pub(crate) const SPOT_REACH: f64 = 6.0;

/// The shape of a source's light. Lengths are in GM/c².
#[derive(Clone, Copy)]
pub(crate) struct Outline {
    /// The radius beyond which there is no light that matters.
    pub outermost: f64,
    /// The radius beyond which a picture shows next to nothing. An automatic field holds it.
    pub visible: f64,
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
}

/// A range of radii in the equator, and how finely the light across it must be sampled.
///
/// For a Gaussian it runs one σ to either side of the peak, so its half-width is σ.
#[derive(Clone, Copy)]
pub(crate) struct Annulus {
    /// Its inner radius, which must not lie inside the spacetime's inner end.
    pub inner: f64,
    pub outer: f64,
    /// The greatest distance between rays at its middle, in half-widths. Further out they thin out by themselves.
    /// Light with no sharp edge needs [`SMOOTH_SPACING`](Self::SMOOTH_SPACING).
    pub spacing: f64,
    /// How far from its middle the light still needs rays of its own, in half-widths: a little past where it has faded.
    pub reach: f64,
}

/// A Gaussian spot on a circular orbit, whose intensity is g³ times the Gaussian. Photometry takes the mean over the
/// orbit from that form, so a source of any other shape must not claim to be one.
#[derive(Clone, Copy)]
pub(crate) struct Spot {
    pub radius: f64,
    pub sigma: f64,
    /// Its φ at t = 0, in radians.
    pub phase: f64,
    pub angular_velocity: f64,
}

impl Outline {
    /// The distance from the screen's centre beyond which a distant camera sees no light that matters.
    pub(crate) fn extent(&self, scene: &Scene) -> f64 {
        /// Gas at a radius r appears about one GM/c² further out, and this margin is well beyond that.
        const LENSING_MARGIN: f64 = 10.0;
        // The sub-rings lie round the shadow however small the source is, and the shadow fits within this.
        let shadow = 2.0 * scene.metric().strong_field_radius();
        self.outermost + shadow + LENSING_MARGIN
    }

    /// The outline with an annulus that is not empty. It is empty if the source peaks within the spacetime's inner
    /// end, and then all of the tail that lies outside stands in for it.
    pub(super) fn with_some_width(mut self) -> Self {
        if self.annulus.outer <= self.annulus.inner {
            self.annulus.outer = self.outermost.max(2.0 * self.annulus.inner);
        }
        self
    }

    /// The half-width of the source's narrowest image, over its distance from the centre or the critical curve.
    pub(crate) fn narrowness(&self) -> f64 {
        self.direct_narrowness().min(self.lensed_narrowness())
    }

    /// The half-width of the direct image, over its radius.
    pub(crate) fn direct_narrowness(&self) -> f64 {
        self.annulus.half_width() / self.annulus.middle()
    }

    /// The half-width of a sub-ring, over its distance from the critical curve.
    ///
    /// That distance changes by a factor of e for each radian that a ray turns, and a ray near the curve turns by
    /// about √27 radians for each unit of 1/r. So far gas has narrow sub-rings, however wide it is.
    pub(crate) fn lensed_narrowness(&self) -> f64 {
        let turn = 27f64.sqrt() * (1.0 / self.annulus.inner - 1.0 / self.annulus.outer);
        (0.5 * turn).hypot(self.thickness)
    }
}

impl Annulus {
    /// The spacing that sums a smooth profile, such as a Gaussian, to well within 1%.
    pub(crate) const SMOOTH_SPACING: f64 = 0.3;

    pub(crate) fn middle(&self) -> f64 {
        0.5 * (self.inner + self.outer)
    }

    pub(crate) fn half_width(&self) -> f64 {
        0.5 * (self.outer - self.inner)
    }
}

impl Spot {
    /// The mean, over one orbit, of the intensity along a ray that crosses the equator at `radius` with `redshift`.
    pub(crate) fn mean_intensity(&self, radius: f64, redshift: f64) -> f64 {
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

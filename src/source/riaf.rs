//! A radiatively inefficient accretion flow, after Broderick et al. 2011 (ApJ 735, 110) and Pu and Broderick 2018 (ApJ 863,
//! 148). Its density and temperature are power laws, and its velocity mixes an orbit with free fall.

use std::f64::consts::PI;

use super::plasma::{self, Scales, flux_is_free};
use super::{Azimuth, Character, Describe, Magnetism, Outline, Prepare, SourceKind, SourceTraits};
use crate::constants::cgs::{BOLTZMANN, ELECTRON_ENERGY, LIGHT_SPEED, PROTON_MASS};
use crate::lanes::{Mask, Real, TINY};
use crate::program::Uniforms;
use crate::program::fields::shared_struct;
use crate::scene::Scene;
use crate::scene::declare::sections;
use crate::spacetime::{BOTTOMLESS, Metric, Shell, with_metric};
use crate::{Error, Result};

sections! {
    KEYS;

    /// Hot plasma with the density n₀ r^−p exp(−cot²θ/2h²) and the temperature T₀ r^−q. `[magnetic]` gives its field's
    /// direction.
    Riaf in "riaf", needs [|scene, _| source_is(scene, SourceKind::Riaf), gas] {
        /// n₀, in electrons a cm³.
        density: f64 = 1e7, Number(1e-6, 1e24, NO_UNIT), needs [flux_is_free];
        /// T₀ of the electrons.
        temperature: f64 = 2.5e11, Number(1e7, 1e14, KELVIN), needs [];
        /// h, the flow's height over its radius.
        thickness: f64 = 0.3, Number(0.01, 100.0, NO_UNIT), needs [];
        /// p, by which the density falls outwards.
        density_index: f64 = 1.1, Number(-1.0, 5.0, NO_UNIT), needs [];
        /// q, by which the temperature does.
        temperature_index: f64 = 0.84, Number(-1.0, 5.0, NO_UNIT), needs [];
        /// β in B²/8π = n mₚc²/(6βr), which is about the ions' pressure over the field's.
        beta: f64 = 10.0, Number(1e-4, 1e6, NO_UNIT), needs [];
        /// The weight of the orbit's angular velocity, against that of free fall.
        kepler: f64 = 1.0, Number(0.0, 1.0, NO_UNIT), needs [];
        /// The weight of free fall's radial velocity, against that of the orbit.
        infall: f64 = 0.0, Number(0.0, 1.0, NO_UNIT), needs [];
        /// How far outside the horizon, or any other inner end, the gas begins.
        gap: f64 = 0.1, Number(1e-3, 1000.0, RADII), needs [];
        /// The radius at which it ends.
        outer_radius: f64 = 40.0, Number(1.0, 1e4, RADII), needs [];
    }
}

impl Riaf {
    fn radii(&self, scene: &Scene) -> [f64; 2] {
        [scene.metric().inner_end().radius + self.gap, self.outer_radius]
    }
}

impl Describe for Riaf {
    fn character(&self, _scene: &Scene) -> Character {
        plasma::character(Azimuth::Nothing, Magnetism::InVolume)
    }

    fn outline(&self, scene: &Scene) -> Outline {
        plasma::outline(scene, self.outer_radius, self.thickness)
    }

    fn validate(&self, scene: &Scene) -> Result<()> {
        let [inner, outer] = self.radii(scene);
        if outer <= inner {
            return Err(Error::input(format!(
                "riaf.outer_radius is {outer}; it must be above {inner:.4}, which is riaf.gap outside the inner end"
            )));
        }
        if scene.magnetic.direction().is_none() {
            return Err(Error::input(
                "magnetic.toroidal is 0, and so are the radial and the vertical part; riaf needs a field in order to shine",
            ));
        }
        if self.kepler > 0.0 && scene.metric().gas_range().is_none() {
            return Err(Error::input(format!(
                "riaf.kepler is {}, but this spacetime has no stable circular orbits; set it to 0, and riaf.infall to 1",
                self.kepler
            )));
        }
        Ok(())
    }

    fn warnings(&self, scene: &Scene) -> Vec<String> {
        let dark = with_metric!(scene.metric(), metric => dark_radius(metric, scene)).map(|r| {
            format!("the flow has no timelike velocity around r = {r:.2}, and the gas there is left dark; lower the spin or riaf.kepler")
        });
        dark.into_iter().chain(plasma::lacks_mass(scene)).collect()
    }

    fn flux_key(&self) -> Option<&'static str> {
        Some("riaf.density")
    }
}

shared_struct! {
    /// What the kernel reads of it.
    struct Numbers {
        /// The kernel's logarithms of the density, the temperature and the field in the equator at r = 1.
        log_density: f64,
        log_temperature: f64,
        log_field: f64,
        density_index: f64,
        temperature_index: f64,
        thickness: f64,
        kepler: f64,
        infall: f64,
        /// The shell of the innermost stable orbit, as its u, f, A and B.
        isco: [f64; 4],
        /// Ω of that orbit.
        isco_turning: f64,
        /// The depth beyond which orbiting gas plunges, and that beyond which it has no orbit at all.
        plunge_depth: f64,
        last_depth: f64,
    }
}

/// The gas's motion as the hovering observer has it.
pub(crate) struct Drift<F: Real> {
    /// Whether it is slower than light. If not, the rest is finite but means nothing.
    pub is_timelike: F::Mask,
    /// The parts of its four-velocity: in time, outwards and towards +φ.
    pub velocity: [F; 3],
}

impl Numbers {
    fn new(metric: impl Metric, scene: &Scene) -> Self {
        let riaf = &scene.riaf;
        let scales = Scales::of(scene);
        let pressure = riaf.density * PROTON_MASS * LIGHT_SPEED.powi(2) / (6.0 * riaf.beta);
        let orbits = metric.gas_range();
        let isco = metric.shell_at(orbits.map_or(0.0, |orbits| orbits.depth));
        Self {
            log_density: scales.log_density(riaf.density),
            log_temperature: (BOLTZMANN * riaf.temperature / ELECTRON_ENERGY).ln(),
            log_field: scales.log_field((8.0 * PI * pressure).sqrt()),
            density_index: riaf.density_index,
            temperature_index: riaf.temperature_index,
            thickness: riaf.thickness,
            kepler: riaf.kepler,
            infall: riaf.infall,
            isco: [isco.u, isco.f, isco.weight, isco.drag],
            isco_turning: metric.orbit(isco).angular_velocity,
            plunge_depth: orbits.filter(|orbits| orbits.is_isco).map_or(BOTTOMLESS, |orbits| orbits.depth),
            last_depth: orbits
                .filter(|orbits| !orbits.is_isco && riaf.kepler > 0.0)
                .map_or(BOTTOMLESS, |orbits| orbits.depth),
        }
    }

    /// The gas's motion on a shell at z = cos θ. An orbit turns as that in the equator does. Inside the innermost stable
    /// one it keeps the energy and the angular momentum that it had there at the same θ.
    #[inline(always)]
    pub(crate) fn drift<M: Metric, F: Real>(&self, metric: M, shell: Shell<F>, z: F) -> Drift<F> {
        let sin = z.square().complement().safe_sqrt();
        let here = metric.zamo(shell, z);
        let lapse = here.lapse_squared.max(TINY).sqrt();
        // The circle about the axis has the radius `arm` times sin θ.
        let arm = (here.bulge / here.sigma).safe_sqrt() / shell.u;
        let mut speed = (metric.orbit(shell).angular_velocity - here.omega) * arm * sin / lapse;
        let mut sinking = z.splat(0.0);
        let mut is_timelike = shell.depth.less(self.last_depth);
        let plunges = shell.depth.greater(self.plunge_depth);
        if plunges.any() {
            let [u, f, weight, drag] = self.isco;
            let edge = Shell {
                depth: z.splat(self.plunge_depth),
                u: z.splat(u),
                f: z.splat(f),
                weight: z.splat(weight),
                drag: z.splat(drag),
            };
            let there = metric.zamo(edge, z);
            let first_lapse = there.lapse_squared.max(TINY).sqrt();
            let first_arm = (there.bulge / there.sigma).safe_sqrt() * (1.0 / u);
            let first_speed = (-there.omega + self.isco_turning) * first_arm * sin / first_lapse;
            let lorentz = first_speed.square().complement().max(SLOWEST_DRIFT).sqrt().recip();
            let ell = lorentz * first_speed * first_arm;
            let energy = (there.omega - here.omega).fma(ell * sin, first_lapse * lorentz) / lapse;
            let momentum = ell / arm;
            speed = (momentum / energy.max(SLOWEST_DRIFT)).when(plunges, speed);
            sinking = (energy.square() - momentum.fma(momentum, 1.0)).safe_sqrt().when(plunges, 0.0);
            if self.kepler > 0.0 || self.infall < 1.0 {
                is_timelike = is_timelike & !(plunges & first_speed.abs().greater(1.0));
            }
        }
        let speed = speed * self.kepler;
        let falling = (lapse.square().recip() - 1.0).safe_sqrt();
        let outward = falling.fma(-self.infall, sinking * (self.infall - 1.0));
        let clock = speed.square().complement();
        let time = (outward.fma(outward, 1.0) / clock.max(SLOWEST_DRIFT)).sqrt();
        Drift {
            is_timelike: is_timelike & clock.greater(SLOWEST_DRIFT),
            velocity: [time, outward, time * speed.max(-1.0).min(1.0)],
        }
    }
}

/// Gas for which 1 − speed² is below this counts as no slower than light. Its beam would be narrower than any ray's step.
const SLOWEST_DRIFT: f64 = 1e-6;

impl Prepare for Numbers {
    fn prepare(metric: impl Metric, scene: &Scene, _epoch: f64, uniforms: &mut Uniforms) -> Result<Self> {
        Scales::of(scene).describe(uniforms, metric, scene, scene.riaf.radii(scene));
        Ok(Self::new(metric, scene))
    }

    fn traits(&self) -> SourceTraits {
        SourceTraits { opaque: true, thins_out: false, thermal: false, needs_azimuth: false, needs_time: false }
    }

    fn cost(&self) -> f64 {
        /// A ray takes about as long as this many through the plainest volume.
        const COST: f64 = 8.0;
        COST
    }
}

/// The greatest radius at which some of a scene's gas has no velocity, if there is one.
fn dark_radius(metric: impl Metric, scene: &Scene) -> Option<f64> {
    const SHELLS: u32 = 200;
    const LATITUDES: u32 = 8;
    /// Gas further from the equator than this many thicknesses is too thin to be missed.
    const REACH: f64 = 3.0;
    let numbers = Numbers::new(metric, scene);
    let [core, rim] = scene.riaf.radii(scene).map(|radius| metric.depth_at(radius));
    let highest = (REACH * scene.riaf.thickness).atan().sin();
    let is_dark = |shell: &Shell<f64>| {
        (0..=LATITUDES)
            .any(|step| !numbers.drift(metric, *shell, highest * f64::from(step) / f64::from(LATITUDES)).is_timelike)
    };
    let mut shells =
        (0..=SHELLS).map(|step| metric.shell_at(rim * (core / rim).powf(f64::from(step) / f64::from(SHELLS))));
    shells.find(is_dark).map(|shell| 1.0 / shell.u)
}

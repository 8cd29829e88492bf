//! The flux and the polarisation of a whole source, against the frequency.
//!
//! ```
//! use gullstrand::spectrum::Spectrum;
//! use gullstrand::{Backend, Renderer, Scene};
//!
//! let spectrum = Spectrum::new(&Scene::preset("sgra-riaf")?, &[230.0, 690.0], &Renderer::new(Backend::Cpu)?)?;
//! assert!((spectrum.points[0].flux - 2.3).abs() < 0.01);
//! # Ok::<(), gullstrand::Error>(())
//! ```

use std::fmt;
use std::io::{self, Write};

use serde::Serialize;

use crate::figure::Figure;
use crate::scene::{Product, Quantity, Recipe};
use crate::source::Magnetism;
use crate::sweep::{Axis, Sweep};
use crate::unit::{rounded, short};
use crate::{Error, Renderer, Result, Scene};

/// A source's light at some frequencies. It prints as a table and serialises as the same in JSON.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Spectrum {
    version: u32,
    /// The light at each frequency, in the order in which they were given.
    pub points: Vec<SpectralPoint>,
}

/// All of a source's light at one frequency, whatever the scene's field of view.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct SpectralPoint {
    /// The frequency in GHz.
    pub frequency: f64,
    /// The flux density in Jy.
    pub flux: f64,
    /// Its polarisation, if the scene has `image.stokes` and any light.
    #[serde(flatten)]
    pub polarised: Option<PolarisedFlux>,
}

/// The polarised part of a flux.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct PolarisedFlux {
    /// Stokes Q in Jy.
    pub q: f64,
    /// Stokes U in Jy.
    pub u: f64,
    /// Stokes V in Jy.
    pub v: f64,
    /// √(Q² + U²)/I.
    pub net: f64,
    /// The electric vector's angle, in degrees east of north.
    pub evpa: f64,
    /// V/I.
    pub circular: f64,
}

impl Spectrum {
    /// The most frequencies.
    pub const MAX_POINTS: usize = 10_000;

    /// The spectrum of a flow or a plasma at `frequencies` in GHz. Any `units.flux` holds at the scene's own frequency.
    pub fn new(scene: &Scene, frequencies: &[f64], renderer: &Renderer) -> Result<Self> {
        let mut scene = scene.clone();
        scene.image.quantity = Quantity::Intensity;
        if scene.character().is_none_or(|source| source.own_brightness.is_none()) {
            return Err(Error::input(format!(
                "source.kind is {}, which has no brightness of its own and so no spectrum; try --preset sgra-riaf",
                scene.source.kind
            )));
        }
        if scene.theta_g().is_none() {
            return Err(Error::input(
                "a spectrum is in Jy, which needs a distant camera, and both a mass and a distance",
            ));
        }
        for &frequency in frequencies {
            let mut there = scene.clone();
            there.units.frequency = frequency;
            there.validate()?;
        }
        let point = |(&frequency, sums): (&f64, Vec<f64>)| {
            let polarised = match sums[..] {
                [i, q, u, v] if i > 0.0 => Some(PolarisedFlux {
                    q,
                    u,
                    v,
                    net: q.hypot(u) / i,
                    evpa: 0.5 * u.atan2(q).to_degrees(),
                    circular: v / i,
                }),
                _ => None,
            };
            SpectralPoint { frequency, flux: sums[0], polarised }
        };
        Ok(Self {
            version: 1,
            points: frequencies.iter().zip(renderer.fluxes(&scene, frequencies)?).map(point).collect(),
        })
    }

    /// The spectrum that a user has asked for, at `frequencies` such as `86,230` or `30:3000:21:log`. A plasma's is
    /// polarised unless the user has set `image.stokes`.
    pub fn of_recipe(recipe: &Recipe, frequencies: &str, renderer: &Renderer) -> Result<Self> {
        let mut scene = recipe.scene()?;
        scene.image.stokes |= !recipe.sets("image.stokes") && scene.magnetism() != Magnetism::None && !scene.is_near();
        let axis: Axis =
            format!("units.frequency={frequencies}").parse().map_err(|error: Error| error.within("--frequencies"))?;
        let scenes = Sweep::new(Scene::default(), vec![axis]).scenes("a spectrum", Self::MAX_POINTS)?;
        let spectrum = Self::new(&scene, &Vec::from_iter(scenes.iter().map(|scene| scene.units.frequency)), renderer)?;
        recipe.review([&scene], &[Product::Spectrum], renderer.context());
        Ok(spectrum)
    }

    fn is_polarised(&self) -> bool {
        self.points.iter().any(|point| point.polarised.is_some())
    }

    /// Writes a row for each frequency. A dark one has empty cells for its polarisation.
    pub fn write_csv(&self, output: &mut impl Write) -> io::Result<()> {
        let is_polarised = self.is_polarised();
        let more = if is_polarised { ",q_jy,u_jy,v_jy,net,evpa_deg,circular" } else { "" };
        writeln!(output, "frequency_ghz,flux_jy{more}")?;
        for SpectralPoint { frequency, flux, polarised } in &self.points {
            let cells = polarised.map(|own| [own.q, own.u, own.v, own.net, own.evpa, own.circular].map(short));
            let more = if is_polarised { format!(",{}", cells.unwrap_or_default().join(",")) } else { String::new() };
            writeln!(output, "{},{}{more}", short(*frequency), short(*flux))?;
        }
        Ok(())
    }

    /// The flux against the frequency, and any polarised fractions and angle beside it.
    pub fn figure(&self) -> Figure {
        let mut points = self.points.clone();
        points.sort_by(|a, b| a.frequency.total_cmp(&b.frequency));
        let fluxes: Vec<_> = points.iter().map(|point| [point.frequency, point.flux]).collect();
        let row = |point: &SpectralPoint| point.polarised.map(|own| [point.frequency, own.net, own.circular, own.evpa]);
        Figure::spectrum(&fluxes, &Vec::from_iter(points.iter().filter_map(row)))
    }
}

impl fmt::Display for Spectrum {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "frequency (GHz)    flux (Jy)")?;
        if self.is_polarised() {
            write!(formatter, "   net fraction   EVPA (deg)   circular fraction")?;
        }
        for SpectralPoint { frequency, flux, polarised } in &self.points {
            write!(formatter, "\n{:>15}{:>13}", rounded(*frequency, 4), rounded(*flux, 4))?;
            if let Some(PolarisedFlux { net, evpa, circular, .. }) = polarised {
                write!(formatter, "{net:>15.4}{evpa:>13.1}{circular:>20.4}")?;
            }
        }
        Ok(())
    }
}

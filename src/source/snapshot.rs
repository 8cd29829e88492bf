//! A snapshot of a GRMHD simulation round Kerr's black hole. [`crate::grmhd`] reads its file.
//!
//! The simulation has one fluid, and no scale of mass. So the scene says how much gas there is, and how the heat is shared
//! between ions and electrons (Mościbrodzka, Falcke and Shiokawa 2016, A&A 586, A38).

use std::f64::consts::PI;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::plasma::{self, Scales, flux_is_free};
use super::{Azimuth, Character, Describe, Magnetism, Outline, Prepare, SourceKind, SourceTraits};
use crate::constants::cgs::{ELECTRON_MASS, LIGHT_SPEED, PROTON_MASS};
use crate::grmhd::{Grid, Header};
use crate::program::Uniforms;
use crate::program::fields::shared_struct;
use crate::scene::Scene;
use crate::scene::declare::sections;
use crate::spacetime::{Metric, SpacetimeKind};
use crate::{Error, Result};

/// The gas ends this far outside the horizon, as in ipole. No light to speak of comes from closer.
const HORIZON_GAP: f64 = 1e-4;
/// A spin that differs from the file's by less than this is the same one, written with fewer digits.
const SAME_SPIN: f64 = 1e-6;
/// A simulated flow is about this high over its radius.
const USUAL_THICKNESS: f64 = 0.3;

sections! {
    KEYS;

    /// A snapshot of a GRMHD simulation. Its ions are R = (R_high β² + R_low)/(1 + β²) times as hot as its electrons,
    /// where β is the gas's pressure over the field's.
    Snapshot in "snapshot", needs [|scene, _| source_is(scene, SourceKind::Snapshot), gas] {
        /// The HDF5 file, in iharm3d's layout. Setting it chooses this source, Kerr and the file's spin.
        file: Option<PathBuf> = None, File, needs [];
        /// The mass of gas in a cube of side GM/c² at the simulation's density of 1.
        mass_unit: f64 = 1e18, Number(1e-6, 1e45, GRAMS), needs [flux_is_free];
        /// R_low, where the field is strong.
        r_low: f64 = 1.0, Number(0.01, 1e4, NO_UNIT), needs [];
        /// R_high, where it is weak.
        r_high: f64 = 20.0, Number(0.01, 1e4, NO_UNIT), needs [];
        /// The least temperature of the electrons, as kT/(mₑc²).
        temperature_floor: f64 = 1e-3, Number(1e-6, 1e3, NO_UNIT), needs [];
        /// The magnetisation b²/ρ above which the simulation is not trusted, and its gas is left out.
        sigma_cut: f64 = 1.0, Number(1e-6, 1e9, NO_UNIT), needs [];
        /// The angle from the axis within which gas is left out.
        axis_cut: f64 = 0.0174_f64.to_degrees(), Number(0.0, 89.0, DEGREES), needs [];
        /// The radius beyond which it is left out.
        outer_radius: f64 = 40.0, Number(2.0, 1e4, RADII), needs [];
        /// The file's checksum, which a stored scene is given. A file that has changed since is not drawn.
        checksum: String = String::new(), Text, needs [];
    }
}

impl Snapshot {
    /// The key that names its file.
    pub(crate) const FILE_KEY: &str = "snapshot.file";
    /// The key that holds that file's checksum.
    pub(crate) const CHECKSUM_KEY: &str = "snapshot.checksum";

    fn path(&self) -> Result<&Path> {
        self.file.as_deref().ok_or_else(|| Error::input("source.kind is snapshot, which needs snapshot.file"))
    }

    pub(crate) fn header(&self) -> Result<Header> {
        Header::of(self.path()?).map_err(|error| error.within(Self::FILE_KEY))
    }

    /// The checksum of the file as it is now. The header is read first, so that nothing but a snapshot is read to its end.
    fn present_checksum(&self) -> Result<String> {
        self.header()?;
        crate::file::checksum::of_file(self.path()?)
    }

    /// Notes the file's checksum, unless it is known or the file cannot be read.
    pub(crate) fn seal(&mut self) {
        if self.checksum.is_empty() {
            self.checksum = self.present_checksum().unwrap_or_default();
        }
    }

    fn radii(&self, header: &Header) -> [f64; 2] {
        let [inner, outer] = header.radii();
        [inner.max(header.horizon() + HORIZON_GAP), outer.min(self.outer_radius)]
    }
}

impl Scene {
    /// Sets what follows from a snapshot's file that has just been named, unless the user has `given` that key too.
    pub(crate) fn follow_snapshot(&mut self, given: impl Fn(&str) -> bool) -> Result<()> {
        if given(Snapshot::FILE_KEY) && !given(Snapshot::CHECKSUM_KEY) {
            self.snapshot.checksum.clear();
        }
        if !given(Snapshot::FILE_KEY) || self.snapshot.file.is_none() {
            return Ok(());
        }
        if !given("source.kind") {
            self.source.kind = SourceKind::Snapshot;
        }
        if self.source.kind == SourceKind::Snapshot && !given("spacetime.kind") {
            self.spacetime.kind = SpacetimeKind::Kerr;
        }
        if self.source.kind == SourceKind::Snapshot && !given("spacetime.spin") {
            self.spacetime.spin = self.snapshot.header()?.spin;
        }
        Ok(())
    }

    /// The file of the snapshot that the scene shows, if it shows one.
    pub(crate) fn shown_snapshot(&self) -> Option<&Path> {
        self.snapshot.file.as_deref().filter(|_| self.source.kind == SourceKind::Snapshot)
    }
}

impl Describe for Snapshot {
    fn character(&self, _scene: &Scene) -> Character {
        plasma::character(Azimuth::Presence, Magnetism::Own)
    }

    fn outline(&self, scene: &Scene) -> Outline {
        plasma::outline(scene, self.outer_radius, USUAL_THICKNESS)
    }

    fn validate(&self, scene: &Scene) -> Result<()> {
        let path = self.path()?;
        let spacetime = scene.spacetime;
        if spacetime.kind != SpacetimeKind::Kerr {
            return Err(Error::input(format!(
                "spacetime.kind is {}, but a snapshot was simulated round Kerr's black hole, and its gas would not move \
                 so in any other spacetime; the source riaf works in all",
                spacetime.kind
            )));
        }
        // An image can be measured without the snapshot that it was made from, so a missing file leaves its scene valid.
        // It is refused only when rays need it.
        if !path.exists() {
            return Ok(());
        }
        let header = self.header()?;
        if (spacetime.spin - header.spin).abs() > SAME_SPIN {
            return Err(Error::input(format!(
                "spacetime.spin is {}, but {} was simulated at a spin of {}, and belongs to that; leave the spin out",
                spacetime.spin,
                path.display(),
                header.spin
            )));
        }
        let [inner, outer] = self.radii(&header);
        if outer <= inner {
            return Err(Error::input(format!(
                "snapshot.outer_radius is {outer}; it must be above {inner:.4}, where the grid starts"
            )));
        }
        Ok(())
    }

    fn warnings(&self, scene: &Scene) -> Vec<String> {
        Vec::from_iter(plasma::lacks_mass(scene))
    }

    fn flux_key(&self) -> Option<&'static str> {
        Some("snapshot.mass_unit")
    }

    /// A file that has changed is refused here and not in `validate`, so that its old image can still be measured.
    fn grid(&self) -> Result<Option<Arc<Grid>>> {
        if !self.checksum.is_empty() && self.checksum != self.present_checksum()? {
            return Err(Error::input(format!(
                "snapshot.file {} has changed since this scene was stored; to use it as it now is, give \
                 --set snapshot.checksum=",
                self.path()?.display()
            )));
        }
        Grid::load(self.path()?).map(Some).map_err(|error| error.within(Self::FILE_KEY))
    }
}

shared_struct! {
    /// What the kernel reads of it, besides its grid.
    struct Numbers {
        /// The cells in x¹, x² and x³, and then those in half a turn.
        counts: [f64; 4],
        /// x¹ and x³ at which the grid starts, and the cells in each unit of them.
        inner_face: f64,
        first_azimuth: f64,
        radial_scale: f64,
        azimuthal_scale: f64,
        /// The angle across the narrowest cell at the equator, and across a mean one.
        equator_cell: f64,
        mean_cell: f64,
        /// The kernel's logarithms of the simulation's unit of density and of field.
        log_density: f64,
        log_field: f64,
        /// Θ = (u/ρ)(p² + σ²)/(w₀p² + w₁σ²), where p = w₂u/ρ makes β = p/σ. These are the w, and then the least Θ.
        heating: [f64; 4],
        sigma_cut: f64,
        /// cos θ beyond which there is no gas.
        highest: f64,
    }
}

impl Prepare for Numbers {
    fn prepare(metric: impl Metric, scene: &Scene, _epoch: f64, uniforms: &mut Uniforms) -> Result<Self> {
        let snapshot = &scene.snapshot;
        let header = snapshot.header()?;
        let scales = Scales::of(scene);
        scales.describe(uniforms, metric, scene, snapshot.radii(&header));
        let density = snapshot.mass_unit / scales.length.powi(3);
        // This is u/(ρΘ) where the ions are `ratio` times as hot as the electrons.
        let weight = |ratio: f64| {
            (1.0 / (header.electron_index - 1.0) + ratio / (header.ion_index - 1.0)) * ELECTRON_MASS / PROTON_MASS
        };
        let [n1, n2, n3] = header.counts.map(|count| count as f64);
        let at_equator = |outwards: f64| header.latitudes.at(outwards, 0.5).by_x2 / n2;
        Ok(Self {
            counts: [n1, n2, n3, (PI / header.widths[2] + 1e-3).floor() % n3],
            inner_face: header.starts[0],
            first_azimuth: header.starts[2],
            radial_scale: 1.0 / header.widths[0],
            azimuthal_scale: 1.0 / header.widths[2],
            equator_cell: at_equator(0.0).min(at_equator(n1 * header.widths[0])),
            mean_cell: PI / n2,
            log_density: scales.log_density(density / (PROTON_MASS + ELECTRON_MASS)),
            log_field: scales.log_field(LIGHT_SPEED * (4.0 * PI * density).sqrt()),
            heating: [
                weight(snapshot.r_high),
                weight(snapshot.r_low),
                2.0 * (header.gas_index - 1.0),
                snapshot.temperature_floor,
            ],
            sigma_cut: snapshot.sigma_cut,
            highest: snapshot.axis_cut.to_radians().cos(),
        })
    }

    fn traits(&self) -> SourceTraits {
        SourceTraits { opaque: true, thins_out: false, thermal: false, needs_azimuth: true, needs_time: false }
    }

    fn cost(&self) -> f64 {
        /// A ray crosses about so many e-folds of radius, and a cell costs about as much as a plain ray does in ten.
        const E_FOLDS: f64 = 6.0;
        0.1 * (E_FOLDS * self.radial_scale + self.counts[1]).max(100.0)
    }
}

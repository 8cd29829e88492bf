//! An image's visibilities.
//!
//! A pair of stations measures one Fourier component of the sky, which is called a visibility. Its spatial frequency is
//! their baseline (u, v): their separation as the source sees it, in wavelengths.

use std::f64::consts::TAU;

use glam::DVec2;
use num_complex::Complex64;

use super::dataset::Dataset;
use super::hands::{Predicted, cross_hands};
use super::observation::Observation;
use super::range::within;
use crate::picture::{Beam, Image, MICROARCSECOND, PixelUnit, Stokes, Target, ValueUnit};
use crate::render::exact_fourier_sums;
use crate::render::fan::Light;
use crate::scene::{Brightness, Product, Quantity, Recipe, Retouched, Size};
use crate::{Error, Renderer, Result, Scene};

/// Baselines shorter than this, in wavelengths, see the extended flux. In the EHT they join stations on one mountain.
const SHORT_BASELINE: f64 = 1e8;
/// Frequencies that differ by less than this share count as one. A source looks nearly the same across it.
const SAME_BAND: f64 = 0.05;
/// The finest fringe should span at least this many pixels. A pixel's light is taken to be at its centre, and at this
/// size that misjudges the amplitude by up to 5%.
const PIXELS_A_FRINGE: f64 = 6.0;
/// The user is warned if an image holds less than this share of its source's flux.
pub(super) const LEAST_IN_FIELD: f64 = 0.9;
/// An extended flux above this, in Jy, is more than any source has, and must be a mistake.
const MOST_EXTENDED_FLUX: f64 = 1e12;

pub(super) const BEAM_LEFT_OUT: &str = "the scene's beam is left out, since visibilities are those of the sky itself";

/// A sky to set against data: an image whose pixels are points, any scattering, and flux too extended to image.
#[derive(Clone, Debug)]
pub struct Model {
    /// Stokes I.
    image: Image,
    /// Q and U, if the model is polarised.
    linear: Option<[Image; 2]>,
    /// V, if the model is polarised and it is not 0 everywhere.
    circular: Option<Image>,
    scattering: Option<Beam>,
    extended_flux: f64,
}

impl Model {
    /// The image as it is, with the extended flux of the scene that it carries, if any. It must be in Jy or K, with
    /// pixels in µas. Blank pixels are dark. The model is polarised if the image is.
    pub fn from_image(mut image: Image) -> Result<Self> {
        if image.pixel_unit != PixelUnit::Microarcsecond || !image.unit.is_brightness() {
            return Err(Error::input(
                "the image must be a brightness on the sky, with BUNIT in Jy or K and CDELT an angle; \
                 render it from a scene with θg",
            ));
        }
        if image.unit != ValueUnit::JyPerPixel {
            image = image.to_unit(ValueUnit::JyPerPixel)?;
        }
        image.planes_mut().flatten().filter(|value| !value.is_finite()).for_each(|value| *value = 0.0);
        if image.data().iter().all(|&value| value == 0.0) {
            return Err(Error::input("every pixel of the image is dark, so it has no closure quantities"));
        }
        let extended_flux = Scene::carried_by(&image).map_or(0.0, |scene| scene.units.extended_flux);
        check_extended_flux(extended_flux)?;
        let linear = image.stokes(Stokes::Q).zip(image.stokes(Stokes::U)).map(Into::into);
        let circular = image.stokes(Stokes::V).filter(|plane| plane.data().iter().any(|&value| value != 0.0));
        Ok(Self { image: image.unpolarised(), linear, circular, scattering: None, extended_flux })
    }

    /// The light within the scene's field, behind its scattering, and its extended flux.
    /// Its beam is left out, as that is not on the sky. The model is polarised if the scene has `image.stokes`.
    pub fn from_scene(scene: &Scene, renderer: &Renderer) -> Result<Self> {
        check_scene(scene)?;
        let mut sharp = as_on_sky(scene);
        // The scattering is applied to the visibilities, where it is exact and can follow each one's frequency.
        sharp.telescope.scattering = false;
        Ok(Self { scattering: scene.scattering()?, ..Self::from_image(renderer.image(&sharp)?)? })
    }

    /// The model that a user has asked for, to set against `datasets`, or to make synthetic data of if there are none.
    /// A recipe's image is used after its settings, and a scene is rendered. Remarks go to the renderer's context.
    ///
    /// A polarised model is refused for data with no cross hands. An image's polarisation goes into synthetic data, but
    /// is set against other data only if the recipe sets `image.stokes`.
    pub fn from_recipe(recipe: &Recipe, datasets: &[Dataset], renderer: &Renderer) -> Result<Self> {
        let context = renderer.context();
        let is_synthetic = datasets.is_empty();
        let products: &[Product] =
            if is_synthetic { &[Product::Visibilities, Product::Header] } else { &[Product::Visibilities] };
        let model = match recipe.path().filter(|_| recipe.holds_image()) {
            Some(path) => {
                let Retouched { image, look } = recipe.retouched(context)?;
                let keeps_polarisation = if recipe.sets("image.stokes") { look.image.stokes } else { is_synthetic };
                let image = if keeps_polarisation { image } else { image.unpolarised() };
                let bare = Self::from_image(image).map_err(|error| error.within(path.display()))?;
                recipe.review([&look], products, context);
                Self { scattering: look.scattering()?, extended_flux: look.units.extended_flux, ..bare }
            }
            None => {
                let scene = recipe.scene()?;
                check_scene(&scene)?;
                recipe.review([&scene], products, context);
                if scene.beam()?.is_some() && !recipe.sets("telescope.beam") {
                    context.note(BEAM_LEFT_OUT);
                }
                Self::from_scene(&scene, renderer)?
            }
        };
        datasets.iter().filter(|_| model.is_polarised()).try_for_each(Dataset::check_cross_hands)?;
        let target = &model.image.target;
        if is_synthetic && target.ra == 0.0 && target.dec == 0.0 && !recipe.sets("target.dec") {
            context.warn("the source has no place on the sky, so it is put on the equator; give --ra and --dec");
        }
        model.warnings(datasets).iter().for_each(|warning| context.warn(warning));
        Ok(model)
    }

    /// The model with `flux` Jy added on baselines shorter than 0.1 Gλ.
    pub fn with_extended_flux(self, flux: f64) -> Result<Self> {
        check_extended_flux(flux)?;
        Ok(Self { extended_flux: flux, ..self })
    }

    /// Whether it has Stokes Q and U.
    pub fn is_polarised(&self) -> bool {
        self.linear.is_some()
    }

    /// The image of Stokes I before scattering, in Jy per pixel.
    pub fn image(&self) -> &Image {
        &self.image
    }

    /// The extended flux, in Jy.
    pub fn extended_flux(&self) -> f64 {
        self.extended_flux
    }

    /// Why this model's χ² against `datasets` may mislead.
    pub fn warnings(&self, datasets: &[Dataset]) -> Vec<String> {
        self.doubts(datasets, datasets.iter().flat_map(|dataset| &dataset.rows).map(|row| row.uv))
    }

    /// The same for the datasets that an `observation` was made of.
    pub fn warnings_on(&self, observation: &Observation) -> Vec<String> {
        self.doubts(&observation.datasets, observation.baselines().into_iter())
    }

    fn doubts(&self, datasets: &[Dataset], baselines: impl Iterator<Item = [f64; 2]>) -> Vec<String> {
        let image = &self.image;
        let mut warnings = mismatches(&image.target, image.frequency, datasets);
        let longest_baseline = baselines.map(|[u, v]| u.hypot(v)).fold(0.0, f64::max);
        let fringe = 1.0 / MICROARCSECOND / longest_baseline;
        if image.pixel > fringe / PIXELS_A_FRINGE {
            warnings.push(format!(
                "pixels of {:.1} µas are too coarse for the finest fringe, of {fringe:.0} µas",
                image.pixel
            ));
        }
        let scene = Scene::carried_by(image);
        if scene.is_none() && image.beam.is_some() {
            warnings.push("the image is blurred by a beam, which the sky itself does not have".into());
        }
        if let Some(scene) = scene {
            if scene.telescope.beam.is_some() {
                warnings.push("the image was rendered with a beam, which the sky itself does not have".into());
            }
            if scene.telescope.scattering && self.scattering.is_some() {
                warnings.push("the image was rendered with scattering, and is now scattered again".into());
            }
            // An image of one order is meant to hold only a part of the flux.
            let flux = scene.units.flux.filter(|_| scene.image.order.is_none());
            warnings.extend(flux.and_then(|flux| cropping(image.sum(), flux)));
        }
        warnings
    }

    /// The real and imaginary parts, in Jy, of Σ I exp(+2πi (ux + vy)) on each baseline (u, v) in wavelengths.
    /// u and x run east, and v and y north. Any scattering is that of the model's own frequency.
    pub fn visibilities(&self, baselines: &[[f64; 2]]) -> Vec<[f64; 2]> {
        let sums = exact_fourier_sums(&self.image, &self.waves(baselines));
        let seen = self.as_seen(sums, baselines, &vec![None; baselines.len()], self.extended_flux);
        seen.into_iter().map(|value| [value.re, value.im]).collect()
    }

    /// The visibilities on each baseline. `frequencies` gives the frequency of each in Hz, where it is known.
    pub(super) fn transform(&self, baselines: &[[f64; 2]], frequencies: &[Option<f64>]) -> Predicted {
        let waves = self.waves(baselines);
        self.predicted(self.planes().map(|plane| exact_fourier_sums(plane, &waves)).collect(), baselines, frequencies)
    }

    /// The same, with the sums over the pixels made on the renderer's device.
    pub(super) fn transform_on(
        &self,
        renderer: &Renderer,
        baselines: &[[f64; 2]],
        frequencies: &[Option<f64>],
    ) -> Result<Predicted> {
        let waves = self.waves(baselines);
        let sums = self.planes().map(|plane| renderer.fourier_sums(plane, &waves)).collect::<Result<_>>()?;
        Ok(self.predicted(sums, baselines, frequencies))
    }

    /// The visibility of Stokes V on each baseline, which only synthetic data need.
    pub(super) fn transform_circular(&self, baselines: &[[f64; 2]], frequencies: &[Option<f64>]) -> Vec<Complex64> {
        match &self.circular {
            Some(plane) => self.as_seen(exact_fourier_sums(plane, &self.waves(baselines)), baselines, frequencies, 0.0),
            None => vec![Complex64::ZERO; baselines.len()],
        }
    }

    /// Stokes I, and then any Q and U.
    fn planes(&self) -> impl Iterator<Item = &Image> {
        std::iter::once(&self.image).chain(self.linear.iter().flatten())
    }

    /// What an array sees, given the Fourier sums of each of the [`planes`](Self::planes).
    fn predicted(&self, sums: Vec<Vec<Complex64>>, baselines: &[[f64; 2]], frequencies: &[Option<f64>]) -> Predicted {
        // The extended flux is not polarised.
        let planes = sums.into_iter().zip([self.extended_flux, 0.0, 0.0]);
        let mut seen = planes.map(|(sums, extended_flux)| self.as_seen(sums, baselines, frequencies, extended_flux));
        let [intensity, q, u] = std::array::from_fn(|_| seen.next().unwrap_or_default());
        Predicted { intensity, cross: q.into_iter().zip(u).map(|(q, u)| cross_hands(q, u)).collect() }
    }

    /// Each baseline's phase over one pixel, to the right and upwards. East, towards which u points, is to the left.
    fn waves(&self, baselines: &[[f64; 2]]) -> Vec<DVec2> {
        baselines.iter().map(|&[u, v]| DVec2::new(-u, v) * TAU * MICROARCSECOND * self.image.pixel).collect()
    }

    /// A plane's own visibilities `bare`, behind the scattering and with its `extended_flux`.
    fn as_seen(
        &self,
        bare: Vec<Complex64>,
        baselines: &[[f64; 2]],
        frequencies: &[Option<f64>],
        extended_flux: f64,
    ) -> Vec<Complex64> {
        bare.into_iter()
            .zip(baselines)
            .zip(frequencies)
            .map(|((value, &uv), &hertz)| as_seen(value, uv, scattering_at(self.scattering, hertz), extended_flux))
            .collect()
    }
}

impl Predicted {
    /// What an array sees of a fan's `light` on its `baselines`, behind the `scattering` on each.
    pub(super) fn of_light(
        light: &Light,
        baselines: &[[f64; 2]],
        scattering: &[Option<Beam>],
        extended_flux: f64,
    ) -> Self {
        let plane = |number: usize, extended_flux: f64| {
            let rows = light.visibilities.iter().skip(number * baselines.len()).zip(baselines).zip(scattering);
            rows.map(move |((bare, &uv), &scattering)| as_seen(bare * light.flux, uv, scattering, extended_flux))
        };
        Self {
            intensity: plane(0, extended_flux).collect(),
            cross: plane(1, 0.0).zip(plane(2, 0.0)).map(|(q, u)| cross_hands(q, u)).collect(),
        }
    }
}

impl Scene {
    /// Half the field's width and height, in µas.
    pub(super) fn half_field_on_sky(&self) -> Result<[f64; 2]> {
        let Size { width, height } = self.image.size;
        let half_width = self.field()? * size_on_sky(self)? / 2.0;
        Ok([half_width, half_width * height as f64 / width as f64])
    }
}

/// The scene as an interferometer sees it: its intensity in Jy, with no beam.
pub(super) fn as_on_sky(scene: &Scene) -> Scene {
    let mut sharp = scene.clone();
    sharp.telescope = Default::default();
    sharp.telescope.scattering = scene.telescope.scattering;
    sharp.image.quantity = Quantity::Intensity;
    sharp.image.unit = Brightness::Jansky;
    sharp
}

/// A warning for each of the `datasets` that is of another `target`, and one if any is far from a model's `frequency` in Hz.
pub(super) fn mismatches(target: &Target, frequency: Option<f64>, datasets: &[Dataset]) -> Vec<String> {
    let mut warnings: Vec<_> = datasets.iter().filter_map(|dataset| dataset.other_source(target)).collect();
    let mut frequencies = datasets.iter().filter_map(Dataset::frequency);
    if let Some(own) = frequency
        && let Some(other) = frequencies.find(|other| (other / own - 1.0).abs() > SAME_BAND)
    {
        let [own, other] = [own, other].map(|hertz| hertz / 1e9);
        warnings.push(format!("the model is at {own:.1} GHz and the data at {other:.1} GHz; set --frequency"));
    }
    warnings
}

/// A warning if the flux that is `in_field` falls well short of the source's whole `flux`. Both are in Jy.
pub(super) fn cropping(in_field: f64, flux: f64) -> Option<String> {
    (in_field < LEAST_IN_FIELD * flux)
        .then(|| format!("the field holds only {in_field:.2} of the source's {} Jy; widen camera.fov", flux as f32))
}

/// The scene's θg: the angle that GM/c² spans on the sky, in µas. A scene without one is refused.
pub(super) fn size_on_sky(scene: &Scene) -> Result<f64> {
    scene.theta_g().ok_or_else(|| {
        Error::input(
            "an interferometer needs a scene with a distant camera and a size on the sky: set units.theta_g, or \
             units.mass and units.distance, or start from the preset m87 or sgra",
        )
    })
}

/// Refuses a scene that has no brightness on the sky.
pub(super) fn check_scene(scene: &Scene) -> Result<()> {
    scene.validate()?;
    size_on_sky(scene)?;
    if !scene.has_gas() {
        return Err(Error::input("source.kind is none, so there is nothing to observe; choose a source"));
    }
    Ok(())
}

pub(super) fn check_extended_flux(flux: f64) -> Result<()> {
    within("the extended flux", flux, 0.0..=MOST_EXTENDED_FLUX, "Jy")
}

/// A scene's `scattering` as it is at the frequency of a measurement. It grows as the square of the wavelength, so it
/// differs by 15% between the EHT's bands. Where the frequency is not known, the scene's own stands in.
pub(super) fn scattering_at(scattering: Option<Beam>, hertz: Option<f64>) -> Option<Beam> {
    scattering.map(|own| hertz.map_or(own, Beam::sgra_scattering))
}

/// The compact source's visibility `bare` behind the scattering, with the extended flux.
pub(super) fn as_seen(bare: Complex64, [u, v]: [f64; 2], scattering: Option<Beam>, extended_flux: f64) -> Complex64 {
    let extended = if u * u + v * v < SHORT_BASELINE * SHORT_BASELINE { extended_flux } else { 0.0 };
    bare * scattering.map_or(1.0, |beam| beam.taper(u, v)) + extended
}

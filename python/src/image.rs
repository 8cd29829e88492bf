//! Finished images and pictures.

use std::path::PathBuf;

use gullstrand::compare::Measures;
use gullstrand::eht::Model;
use gullstrand::picture::{Beam, PixelUnit, Stokes, Target, ValueUnit};
use gullstrand::scene::Recipe;
use gullstrand::{Context, Error, Picture, Result, Scene, file};
use numpy::ndarray::ArrayView2;
use numpy::{IntoPyArray, PyArray1, PyArray2, PyArrayMethods, PyReadonlyArray1, PyReadonlyArray2};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use serde::{Deserialize, Serialize};

use crate::call::{arguments, call, call_on, json};
use crate::scene::{Settings, save_figure};

/// The names that Python knows the units by.
const PIXEL_UNITS: [(PixelUnit, &str); 3] =
    [(PixelUnit::Microarcsecond, "uas"), (PixelUnit::GravitationalRadius, "M"), (PixelUnit::Degree, "deg")];
const VALUE_UNITS: [(ValueUnit, &str); 5] = [
    (ValueUnit::None, ""),
    (ValueUnit::JyPerPixel, "Jy"),
    (ValueUnit::Kelvin, "K"),
    (ValueUnit::GravitationalRadius, "M"),
    (ValueUnit::Degree, "deg"),
];

#[pyclass(frozen, module = "gullstrand._native")]
pub struct Image(pub gullstrand::Image);

/// All that describes an image, besides its values.
#[derive(Serialize, Deserialize)]
struct Header {
    width: usize,
    height: usize,
    pixel: f64,
    pixel_unit: String,
    unit: String,
    /// In Hz.
    frequency: Option<f64>,
    target: Target,
    /// The widths along the major and the minor axis, and the angle.
    beam: Option<[f64; 3]>,
    scene: Option<String>,
}

/// A picture's bytes, with its height, its width and the bits of each colour.
pub type Pixels<'py> = (Bound<'py, PyArray1<u8>>, usize, usize, u8);

pub fn pixels(py: Python<'_>, picture: Picture) -> Pixels<'_> {
    (PyArray1::from_slice(py, picture.bytes()), picture.height(), picture.width(), picture.bit_depth())
}

pub fn png(picture: &Picture) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    picture.write_png(&mut bytes).map_err(|error| Error::Failed(format!("cannot form a PNG: {error}")))?;
    Ok(bytes)
}

fn name_of<T: PartialEq>(unit: T, units: &[(T, &str)]) -> String {
    units.iter().find(|(known, _)| *known == unit).map_or("", |(_, name)| name).into()
}

fn named<T: Copy>(what: &str, name: &str, units: &[(T, &str)]) -> Result<T> {
    units.iter().find(|(_, known)| *known == name).map(|(unit, _)| *unit).ok_or_else(|| {
        let names = Vec::from_iter(units.iter().map(|(_, name)| name));
        Error::input(format!("{what} is {name:?}; it must be one of {names:?}"))
    })
}

impl Image {
    /// The image with some settings to apply to it. Any polarisation is kept unless they say otherwise.
    fn recipe(&self, settings: Settings) -> Result<Recipe> {
        let keeps_stokes = self.0.is_polarised() && settings.iter().all(|(name, _)| name != "image.stokes");
        Recipe::from_image(self.0.clone()).with(keeps_stokes.then_some(("image.stokes", "true")))?.with(settings)
    }

    /// The image with its warnings passed on, so that they are given once.
    fn reported(mut image: gullstrand::Image, context: &Context) -> Self {
        image.warnings.drain(..).for_each(|warning| context.warn(warning));
        Self(image)
    }
}

#[pymethods]
impl Image {
    /// `values` has one plane, or I, Q, U and V in turn.
    #[new]
    fn new(py: Python<'_>, values: PyReadonlyArray1<'_, f32>, header: &str) -> PyResult<Self> {
        let values = values.as_slice()?;
        call(py, |_| {
            let header: Header = arguments(header)?;
            let mut planes = values.chunks((header.width * header.height).max(1)).map(<[f32]>::to_vec);
            let mut image = gullstrand::Image::new(header.width, header.height, planes.next().unwrap_or_default())?;
            if let Ok(polarised) = <[Vec<f32>; 3]>::try_from(planes.collect::<Vec<_>>()) {
                image = image.with_polarisation(polarised)?;
            }
            image.pixel = header.pixel;
            image.pixel_unit = named("pixel_unit", &header.pixel_unit, &PIXEL_UNITS)?;
            image.unit = named("unit", &header.unit, &VALUE_UNITS)?;
            image.frequency = header.frequency;
            image.target = header.target;
            image.beam = header.beam.map(|[major, minor, angle]| Beam::elliptical(major, minor, angle));
            image.scene = header.scene;
            Ok(Self(image))
        })
    }

    #[staticmethod]
    fn read(py: Python<'_>, path: PathBuf) -> PyResult<Self> {
        call(py, |context| Ok(Self::reported(gullstrand::Image::read(&path)?, context)))
    }

    fn header(&self, py: Python<'_>) -> PyResult<String> {
        let image = &self.0;
        call(py, |_| {
            json(&Header {
                width: image.width(),
                height: image.height(),
                pixel: image.pixel,
                pixel_unit: name_of(image.pixel_unit, &PIXEL_UNITS),
                unit: name_of(image.unit, &VALUE_UNITS),
                frequency: image.frequency,
                target: image.target.clone(),
                beam: image.beam.map(|beam| [beam.major, beam.minor, beam.angle]),
                scene: image.scene.clone(),
            })
        })
    }

    /// Read-only views of the image's own memory: its one plane, or I, Q, U and V.
    fn planes(this: Bound<'_, Self>) -> PyResult<Vec<Bound<'_, PyArray2<f32>>>> {
        let image = &this.get().0;
        let others = [Stokes::Q, Stokes::U, Stokes::V].into_iter().filter(|_| image.is_polarised());
        let view = |values| {
            let view = ArrayView2::from_shape([image.height(), image.width()], values);
            let view = view.map_err(|error| PyRuntimeError::new_err(error.to_string()))?;
            // SAFETY: The array keeps `this` alive, and a frozen object's values are never moved or changed.
            let array = unsafe { PyArray2::borrow_from_array(&view, this.clone().into_any()) };
            array.try_readwrite()?.make_nonwriteable();
            Ok(array)
        };
        [image.data()].into_iter().chain(others.filter_map(|parameter| image.plane(parameter))).map(view).collect()
    }

    fn retouched(&self, py: Python<'_>, settings: Settings) -> PyResult<Self> {
        call(py, |context| {
            let mut image = self.recipe(settings)?.image(context)?;
            // The recipe has passed them on already.
            image.warnings.clear();
            Ok(Self(image))
        })
    }

    fn measure(&self, py: Python<'_>) -> PyResult<String> {
        call(py, |context| {
            let measures = Measures::of(&self.0)?;
            measures.warnings.iter().for_each(|warning| context.warn(warning));
            json(&measures)
        })
    }

    /// The real and the imaginary part in turn, for each row of u and v.
    fn visibilities<'py>(
        &self,
        py: Python<'py>,
        baselines: PyReadonlyArray2<'py, f64>,
    ) -> PyResult<Bound<'py, PyArray1<f64>>> {
        let (baselines, _) = baselines.as_slice()?.as_chunks();
        let model = || Model::from_image(self.0.clone())?.with_extended_flux(0.0);
        Ok(call(py, |_| Ok(model()?.visibilities(baselines)))?.into_flattened().into_pyarray(py))
    }

    fn picture<'py>(&self, py: Python<'py>, settings: Settings) -> PyResult<Pixels<'py>> {
        Ok(pixels(py, call_on(py, "cpu", |renderer| renderer.picture_of_recipe(&self.recipe(settings)?))?))
    }

    fn png(&self, py: Python<'_>) -> PyResult<Vec<u8>> {
        call_on(py, "cpu", |renderer| png(&renderer.picture_of_recipe(&self.recipe(Vec::new())?)?))
    }

    /// The bytes of its FITS file, with any polarisation or without.
    fn fits(&self, py: Python<'_>, is_whole: bool) -> PyResult<Vec<u8>> {
        call(py, |_| {
            let mut bytes = Vec::new();
            let intensity = self.0.stokes(Stokes::I).filter(|_| !is_whole && self.0.is_polarised());
            intensity
                .as_ref()
                .unwrap_or(&self.0)
                .write_fits(&mut bytes)
                .map_err(|error| Error::Failed(format!("cannot form FITS: {error}")))?;
            Ok(bytes)
        })
    }

    /// Writes a FITS file that carries the `scene` which these very pixels were rendered from.
    fn save_with_scene(&self, py: Python<'_>, path: PathBuf, scene: &str) -> PyResult<()> {
        call(py, |_| {
            let scene = Scene::from_toml(scene)?;
            Recipe::from_scene(scene.clone()).files()?.write("the output", &path, &["fits"])?;
            let mut image = self.0.clone();
            image.scene = Some(scene.for_storing_at(&path).to_toml());
            file::write(&path, |output| image.write_fits(output))
        })
    }

    fn save(&self, py: Python<'_>, path: PathBuf, settings: Settings) -> PyResult<()> {
        call_on(py, "cpu", |renderer| renderer.save_recipe(&self.recipe(settings)?, &[path]).map(drop))
    }

    fn save_figure(&self, py: Python<'_>, path: PathBuf, title: String, settings: Settings) -> PyResult<()> {
        call_on(py, "cpu", |renderer| save_figure(&self.recipe(settings)?, path, Some(title), renderer))
    }
}

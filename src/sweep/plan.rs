//! What a sweep is: a scene, the values that vary, and what to keep of each point.

use std::collections::BTreeMap;
use std::path::PathBuf;

use rayon::prelude::*;

use super::{Axis, MAX_POINTS, measures};
use crate::eht::Observation;
use crate::error::choices;
use crate::scene::Snapshot;
use crate::scene::{Mimic, Product, Recipe};
use crate::unit::short;
use crate::{Context, Error, Renderer, Result, Scene};

/// A scene at every combination of the values of some axes. Points are numbered from 0, the last axis fastest.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sweep {
    /// What all points share.
    pub scene: Scene,
    /// What varies.
    pub axes: Vec<Axis>,
    /// The files to keep of each point, from [`Renderer::EXTENSIONS`]. With none, only the measures are kept.
    pub formats: Vec<String>,
    /// The visibilities to take each image's χ² against.
    pub data: Option<Data>,
}

/// The visibilities of a [`Sweep`].
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct Data {
    /// uvfits files, or the EHT's listings.
    pub files: Vec<PathBuf>,
    /// The systematic noise, as a share of each amplitude.
    pub noise: f64,
    /// Jy that take the place of the scene's `units.extended_flux`, unless they are 0.
    pub extended_flux: f64,
}

impl Data {
    /// These files, with the EHT's usual noise and no extended flux.
    pub fn new(files: Vec<PathBuf>) -> Self {
        Self { files, noise: Observation::DEFAULT_NOISE, extended_flux: 0.0 }
    }
}

/// A name from the catalogue sets a spin, formulas and parameters of its own. If an axis runs through such names, it
/// gets a column for the spin that each point then has, and one for each of those keys that the user has set.
fn keep_through_catalogue(recipe: &Recipe, axes: &mut [Axis]) {
    const SPIN: &str = "spacetime.spin";
    let varied: Vec<String> = axes.iter().flat_map(|axis| axis.keys.clone()).collect();
    for axis in axes {
        let Some(column) = axis.keys.iter().position(|key| key == "spacetime.kind") else { continue };
        let rows: Vec<Vec<String>> = (0..axis.len()).map(|row| axis.row(row).to_vec()).collect();
        if rows.iter().all(|row| Mimic::named(&row[column]).is_none()) {
            continue;
        }
        let is_overwritten = |key: &str| key.starts_with("metric.") || key.starts_with("parameters.");
        let mut kept: BTreeMap<&str, &str> = recipe.settings().filter(|(key, _)| is_overwritten(key)).collect();
        kept.retain(|key, _| !varied.iter().any(|other| other == key));
        let adds_spin = !varied.iter().any(|key| key == SPIN);
        axis.keys.extend(adds_spin.then_some(SPIN).into_iter().chain(kept.keys().copied()).map(String::from));
        axis.values.clear();
        for row in rows {
            let spin = adds_spin.then(|| short(recipe.spin_in(&row[column])));
            axis.values.extend(row.into_iter().chain(spin).chain(kept.values().map(|value| value.to_string())));
        }
    }
}

impl Sweep {
    /// A sweep that keeps a PNG of each point and has no data.
    pub fn new(scene: Scene, axes: Vec<Axis>) -> Self {
        Self { scene, axes, formats: vec!["png".into()], data: None }
    }

    /// The sweep that a user has asked for: the recipe's scene at every combination of the axes' values.
    pub fn from_recipe(recipe: &Recipe, mut axes: Vec<Axis>) -> Result<Self> {
        keep_through_catalogue(recipe, &mut axes);
        // The scene need only be valid with a point's values in it.
        let first_point: Vec<_> = axes.iter().flat_map(Axis::first).collect();
        let mut scene = recipe.scene().or_else(|_| recipe.scene_with(&first_point))?;
        scene.prefer_given_amount(|name| recipe.sets(name) || first_point.iter().any(|(key, _)| *key == name));
        Ok(Self::new(scene, axes))
    }

    /// Warns `context` of each setting of the recipe, and each key that varies, that has no effect at any point.
    pub fn review(&self, recipe: &Recipe, context: &Context) -> Result<()> {
        /// Whether a key acts hangs on a few choices, such as the source, so this many points meet every case.
        const SAMPLES: usize = 256;
        /// A prime above `MAX_POINTS`. It shares no factor with any axis's length, so steps of this many points, counted
        /// round and round, meet each axis's values in turn.
        const STEP: u64 = 1_618_033;
        self.check_shape()?;
        let points = (0..self.points().min(SAMPLES) as u64).map(|sample| sample * STEP % self.points() as u64);
        // A point that is not valid is refused when the sweep is started.
        let scenes: Vec<Scene> = points.filter_map(|point| self.scene_at(point as usize).ok()).collect();
        let mut products = vec![Product::Survey];
        products.extend(Renderer::products_of(&self.formats));
        products.extend(self.data.as_ref().map(|_| Product::Visibilities));
        // The contact sheet shows every sweep in colour.
        products.push(Product::LinearLight);
        recipe.review(&scenes, &products, context);
        self.review_keys(recipe, &scenes, &products, context)
    }

    /// Warns of each key that varies and has no effect on the `products` of any of the sweep's `scenes`.
    pub(crate) fn review_keys(
        &self,
        recipe: &Recipe,
        scenes: &[Scene],
        products: &[Product],
        context: &Context,
    ) -> Result<()> {
        for (key, value) in self.keys().zip(self.values(self.points() - 1)) {
            recipe.review_varied(Scene::key(key)?, value, scenes, products, context);
            if self.finds_flux() && ["units.frequency", Snapshot::FILE_KEY].contains(&key) {
                context.note(format_args!(
                    "each value of {key} gets the amount of plasma that gives units.flux; `spectrum` and `animate` hold one amount for all"
                ));
            }
        }
        Ok(())
    }

    /// The valid scene of every point, for a `purpose` that can take at `most` so many.
    pub(crate) fn scenes(&self, purpose: &str, most: usize) -> Result<Vec<Scene>> {
        self.check_shape()?;
        if self.points() > most {
            return Err(Error::input(format!(
                "--vary gives {} scenes, and {purpose} holds at most {most}",
                self.points()
            )));
        }
        (0..self.points()).map(|point| self.scene_at(point)).collect()
    }

    /// The scene with the data's extended flux in it, where that belongs.
    pub(super) fn shared_scene(&self) -> Scene {
        let mut scene = self.scene.clone();
        if let Some(data) = self.data.as_ref().filter(|data| data.extended_flux != 0.0) {
            scene.units.extended_flux = data.extended_flux;
        }
        scene
    }

    /// Whether the amount of a plasma is found from its flux.
    pub(super) fn finds_flux(&self) -> bool {
        let varies = |name: &str| self.keys().any(|key| key == name);
        let has_flux = self.scene.units.flux.is_some() || varies("units.flux");
        has_flux
            && (varies(Snapshot::FILE_KEY) || self.scene.described().is_some_and(|source| source.flux_key().is_some()))
    }

    /// The number of points.
    pub fn points(&self) -> usize {
        self.axes.iter().fold(1, |count, axis| axis.len().saturating_mul(count))
    }

    /// The keys that vary.
    pub fn keys(&self) -> impl Iterator<Item = &str> {
        self.axes.iter().flat_map(|axis| &axis.keys).map(String::as_str)
    }

    /// The valid scene of one point.
    pub fn scene_at(&self, point: usize) -> Result<Scene> {
        if point >= self.points() {
            return Err(Error::input(format!("there is no point {point} in a sweep of {}", self.points())));
        }
        let mut scene = self.shared_scene();
        let checked = scene.set_all(self.keys().zip(self.values(point))).and_then(|()| scene.validate());
        let checked = checked.and_then(|()| self.data.as_ref().map_or(Ok(()), |_| measures::check_observable(&scene)));
        checked.map(|()| scene).map_err(|error| error.within(self.describe(point)))
    }

    /// The value of each of the [`keys`](Self::keys) at a point.
    pub(super) fn values(&self, point: usize) -> impl Iterator<Item = &str> {
        let rows =
            self.axes.iter().zip(self.strides()).map(move |(axis, stride)| axis.row(point / stride % axis.len()));
        rows.flatten().map(String::as_str)
    }

    /// How many points apart the neighbours along each axis are.
    pub(super) fn strides(&self) -> Vec<usize> {
        (1..=self.axes.len()).map(|next| self.axes[next..].iter().map(Axis::len).product()).collect()
    }

    pub(super) fn describe(&self, point: usize) -> String {
        let settings: Vec<_> =
            self.keys().zip(self.values(point)).map(|(key, value)| format!("{key} = {value}")).collect();
        format!("point {point} ({})", settings.join(", "))
    }

    /// Refuses what is wrong with the sweep as a whole.
    pub(super) fn check_shape(&self) -> Result<()> {
        let keys: Vec<&str> = self.keys().collect();
        if keys.is_empty() || self.points() == 0 {
            return Err(Error::input("the sweep is empty: nothing varies"));
        }
        if self.points() > MAX_POINTS {
            let sides: Vec<_> = self.axes.iter().map(|axis| axis.len().to_string()).collect();
            return Err(Error::input(format!("the sweep has {} points; the limit is {MAX_POINTS}", sides.join(" × "))));
        }
        if let Some(index) = (1..keys.len()).find(|&index| keys[..index].contains(&keys[index])) {
            return Err(Error::input(format!("{} varies twice; give all its values at once", keys[index])));
        }
        if let Some(format) = self.formats.iter().find(|format| !Renderer::EXTENSIONS.contains(&format.as_str())) {
            let choices = choices(format, Renderer::EXTENSIONS.iter().copied());
            return Err(Error::input(format!("the format `{format}` is unknown; {choices}")));
        }
        match &self.data {
            Some(Data { extended_flux: flux, .. }) if !(flux.is_finite() && *flux >= 0.0) => {
                Err(Error::input(format!("the extended flux is {flux}; it must be 0 Jy or more")))
            }
            _ => Ok(()),
        }
    }

    /// Refuses the sweep if any of its points has no valid scene.
    pub(super) fn check_points(&self, context: &Context) -> Result<()> {
        let has_file = |scene: Scene| scene.shown_snapshot().map_or(Ok(()), |_| scene.snapshot.header().map(drop));
        let fault = |point: usize| context.check().and_then(|()| self.scene_at(point)).and_then(has_file).err();
        // Most faults lie in one value, so the ends and then the edges of the grid show them long before the whole does.
        let edges = self
            .axes
            .iter()
            .zip(self.strides())
            .flat_map(|(axis, stride)| (0..axis.len()).map(move |row| row * stride));
        let first = [0, self.points() - 1].into_iter().find_map(fault);
        let first = first.or_else(|| edges.collect::<Vec<_>>().into_par_iter().find_map_first(fault));
        let whole = || (0..self.points()).into_par_iter().find_map_first(fault);
        first.or_else(|| (self.axes.len() > 1).then(whole).flatten()).map_or(Ok(()), Err)
    }
}

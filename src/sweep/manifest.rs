//! `sweep.json`, the file that says which sweep a folder holds.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::{Axis, Data, Sweep};
use crate::file::{self, MAX_INPUT_BYTES};
use crate::{Error, Result, Scene};

pub(super) const MANIFEST: &str = "sweep.json";
/// The version of the folder's layout, its manifest and its records.
const VERSION: u64 = 1;

#[derive(Serialize, Deserialize)]
struct Manifest {
    version: u64,
    /// The scene's TOML.
    scene: String,
    axes: Vec<Axis>,
    formats: Vec<String>,
    /// Its files are the folder's own copies. Its extended flux is the one that counts, whatever the scene's text says.
    data: Option<Data>,
}

/// Writes the manifest of `sweep` into `folder` unless there is one already, and tells whether it did.
pub(super) fn write_new(folder: &Path, sweep: &Sweep) -> Result<bool> {
    let path = folder.join(MANIFEST);
    let Sweep { scene, axes, formats, mut data } = sweep.clone();
    if let Some(data) = &mut data {
        data.extended_flux = scene.units.extended_flux;
    }
    let manifest = Manifest { version: VERSION, scene: scene.for_storing_at(&path).to_toml(), axes, formats, data };
    let bytes = serde_json::to_vec_pretty(&manifest).map_err(|error| Error::write(&path, error.into()))?;
    file::write_new(&path, &bytes)
}

/// The sweep that `folder` holds.
pub(super) fn read(folder: &Path) -> Result<Sweep> {
    let path = folder.join(MANIFEST);
    parse(&file::read(&path, MAX_INPUT_BYTES)?, folder).map_err(|error| error.within(path.display()))
}

fn parse(bytes: &[u8], folder: &Path) -> Result<Sweep> {
    /// The version is read alone first, since the rest of a newer manifest may have any form.
    #[derive(Deserialize)]
    struct Versioned {
        version: u64,
    }
    let broken = |error: serde_json::Error| Error::input(format!("it does not describe a sweep: {error}"));
    let Versioned { version } = serde_json::from_slice(bytes).map_err(broken)?;
    if version != VERSION {
        return Err(Error::input(format!("its format version is {version}, and this gullstrand reads {VERSION}")));
    }
    let Manifest { scene, axes, formats, mut data, .. } = serde_json::from_slice(bytes).map_err(broken)?;
    let mut scene = Scene::from_toml_in(&scene, folder)?;
    if let Some(data) = &mut data {
        scene.units.extended_flux = std::mem::take(&mut data.extended_flux);
    }
    let sweep = Sweep { scene, axes, formats, data };
    sweep.check_shape().map(|()| sweep)
}

/// The first way in which the sweep that is `held` differs from the one that is `asked` for.
pub(super) fn difference(held: &Sweep, asked: &Sweep) -> Result<Option<String>> {
    let keys = |sweep: &Sweep| sweep.keys().collect::<Vec<_>>().join(", ");
    let formats = |sweep: &Sweep| {
        let mut formats = sweep.formats.clone();
        formats.sort();
        format!("[{}]", formats.join(", "))
    };
    let data = |sweep: &Sweep| match &sweep.data {
        Some(Data { files, noise, .. }) => format!("{} file(s) with noise {noise}", files.len()),
        None => "none".into(),
    };
    let mut aspects = vec![
        ("what varies", [held, asked].map(keys)),
        ("the number of points", [held, asked].map(|sweep| sweep.points().to_string())),
        ("the list of formats", [held, asked].map(formats)),
        ("the data", [held, asked].map(data)),
    ];
    // One file may go by two paths.
    let [held_scene, asked_scene] = [held, asked].map(|sweep| {
        let mut scene = sweep.scene.clone();
        scene.seal();
        scene.files_mut().for_each(|path| *path = file::resolved(path));
        // A straight scale is what `--stretch linear` gave before scales could bend, so it is the same request.
        scene.picture.softening = scene.picture.softening.filter(|softening| *softening > 0.0);
        scene
    });
    for key in held_scene.own_keys().chain(asked_scene.own_keys()) {
        let values = [held_scene.get(key.name())?, asked_scene.get(key.name())?];
        aspects.push((key.name(), values.map(|value| value.unwrap_or_else(|| "unset".into()))));
    }
    if let Some((aspect, [there, here])) = aspects.into_iter().find(|(_, [there, here])| there != here) {
        return Ok(Some(format!("{aspect} is {there} there and {here} here")));
    }
    let point = (0..held.points()).find(|&point| !held.values(point).eq(asked.values(point)));
    Ok(point.map(|point| format!("it has {}, not {}", held.describe(point), asked.describe(point))))
}

"""What an interferometer measures, and how well a scene or an image matches it."""

from __future__ import annotations

import contextlib
import functools
import io
import json
import math
import os
import tempfile
from collections.abc import Callable, Iterable, Mapping
from typing import Any, overload

import numpy as np

from . import _native, _values
from ._values import Floats, Measure, Path
from .image import Image
from .record import Record, columns, from_json
from .scene import Scene, natives

#: The kinds of χ², in the order in which the native module gives them.
KINDS = ("amplitude", "closure_phase", "log_closure_amplitude", "closure", "polarised_fraction")
#: The systematic noise that the EHT's analyses add, as a share of each amplitude.
USUAL_NOISE = 0.01
LARGEST_SEED = 2**63 - 1

GainError = float | str | Mapping[str, float]


class Data:
    """Visibilities from one or more files, averaged over each scan and formed into closure quantities.

    A file is uvfits, or one of the EHT's `.csv` or `.txt` listings. `noise` is the share of each amplitude that is
    added to its error, for faults of calibration. A pickled copy holds the files' content, so it does not need them.

    The methods that take a model take a `Scene` or an `Image`. A scene's polarisation counts if it has `stokes=True`,
    and it has its own `extended_flux`. For an image, those two are arguments of the method.
    """

    _inner: _native.Data
    _noise: float

    def __init__(self, *paths: Path | Iterable[Path], noise: float = USUAL_NOISE) -> None:
        lists = [list(own) if isinstance(own, Iterable) and not isinstance(own, str) else [own] for own in paths]
        flat = [path for own in lists for path in own]
        if not flat or not all(isinstance(path, str | os.PathLike) for path in flat):
            raise ValueError(f"Data needs the names of one or more files, and not {list(paths)!r}")
        self._noise = _share(noise)
        self._inner = _native.Data.read(flat, self._noise)

    @classmethod
    def from_ehtim(cls, observation: Any, *, noise: float = USUAL_NOISE) -> Data:
        """Converts an eht-imaging `Obsdata`, such as one that you have flagged or calibrated there."""
        if not hasattr(observation, "save_uvfits"):
            raise ValueError(f"an eht-imaging Obsdata is needed, and not {observation!r}")
        # eht-imaging prints as it works.
        with contextlib.redirect_stdout(io.StringIO()):
            return _of_written(f"{observation.source}.uvfits", observation.save_uvfits, noise)

    def to_ehtim(self) -> Any:
        """Gives an eht-imaging `Obsdata` of the rows as they were read, before any averaging. It needs one file."""
        ehtim = _values.optional("ehtim", "to_ehtim")
        with tempfile.TemporaryDirectory() as folder, contextlib.redirect_stdout(io.StringIO()):
            path = os.path.join(folder, "data.uvfits")
            self.save(path)
            return ehtim.obsdata.load_uvfits(path)

    def save(self, path: Path) -> None:
        """Writes the rows of one file, or of synthetic data, as `.uvfits`."""
        self._inner.save_uvfits(path)

    @functools.cached_property
    def _about(self) -> Record:
        return from_json(self._inner.about())

    @property
    def noise(self) -> float:
        """The share of each amplitude that has been added to its error."""
        return self._noise

    @property
    def counts(self) -> Record:
        """The numbers of `rows`, `visibilities`, `closure_phases` and `log_closure_amplitudes`."""
        return Record(self._about.counts)

    @property
    def frequency(self) -> float | None:
        """The mean frequency in GHz, if the files give one."""
        return None if self._about.frequency is None else float(self._about.frequency) / 1e9

    @property
    def days(self) -> list[float]:
        """The modified Julian dates on which the files start, each once."""
        return list(self._about.days)

    @property
    def visibilities(self) -> Record:
        """One entry in each array for each baseline in each scan.

        `value` is the complex Stokes I in Jy, and `sigma` the error of each of its parts. `u` and `v` are in
        wavelengths. `stations` has two names, `time` is in hours from the start of `mjd`, and `file` counts from 0.
        """
        table = columns(json.loads(self._inner.averages()))
        return Record(table, value=table.value @ np.array([1, 1j]))

    def chi2(
        self,
        model: Scene | Image | Iterable[Scene] | Iterable[Image],
        *,
        stokes: bool = False,
        extended_flux: float | _values.Quantity | None = None,
        backend: str = "auto",
    ) -> Record:
        """Gives the mean squared residual of each kind of term, as `gullstrand observe` does.

        The keys are `amplitude`, `closure_phase`, `log_closure_amplitude` and `closure`, which is the last two
        together. A polarised model adds `polarised_fraction`. A kind that has no terms is `None`. For a list of models
        each is an array, with NaN in place of `None`.

        A list of scenes is one batch. Smooth gas is summed on the few thousand rays that a fit uses, in well under a
        millisecond a scene, so its `size` plays no part. A disk, a hot spot, turbulence and gas that is too thin for
        those rays are rendered in full.
        """
        is_one = not isinstance(model, Iterable) or isinstance(model, str)
        models: list[Any] = [model] if is_one else list(model)  # type: ignore[arg-type]
        skies = [_sky(own, stokes, extended_flux) for own in models]
        if all(isinstance(own, Scene) for own in models):
            table = self._inner.chi2_of_scenes(natives(models), backend).reshape(-1, len(KINDS))
        elif all(isinstance(own, Image) for own in models):
            table = np.array([self._inner.chi2_of_pixels(sky, stokes, backend) for sky in skies])
        else:
            raise ValueError("a batch holds either scenes or images, and not both")
        kinds = KINDS if np.isfinite(table[:, -1]).any() else KINDS[:-1]
        if is_one:
            return Record(zip(kinds, (None if math.isnan(own) else own for own in table[0].tolist()), strict=False))
        return Record(zip(kinds, table.T, strict=False))

    @overload
    def log_likelihood(self, scene: Scene, *, gain_error: GainError | None = ..., backend: str = ...) -> float: ...

    @overload
    def log_likelihood(
        self, scene: Iterable[Scene], *, gain_error: GainError | None = ..., backend: str = ...
    ) -> Floats: ...

    def log_likelihood(
        self, scene: Scene | Iterable[Scene], *, gain_error: GainError | None = None, backend: str = "auto"
    ) -> float | Floats:
        """Gives ln L of a scene, or an array for a list of them, with the stations' gains integrated out.

        With no `gain_error` only the closure quantities count, with their correlations. With one, such as `0.1` or
        `{"default": 0.1, "LM": 0.3}`, the amplitudes count too. For a misfit, for priors, or for a sampler, use
        `Likelihood`.
        """
        scenes = natives(scene if isinstance(scene, Iterable) else [scene])
        logs = self._inner.log_likelihoods(scenes, _values.gain_text(gain_error), backend)
        return logs if isinstance(scene, Iterable) else float(logs[0])

    def residuals(
        self,
        model: Scene | Image,
        *,
        stokes: bool = False,
        extended_flux: float | _values.Quantity | None = None,
        backend: str = "auto",
    ) -> Record:
        """Gives every term beside the model's value of it. A scene is rendered in full.

        Each kind of term, such as `closure_phase`, has arrays of `value`, `sigma`, `model` and `residual`, and of its
        `stations`, `uv` of each leg, `time`, `mjd` and `file`. Amplitudes are in Jy, and phases in degrees.
        """
        kinds = json.loads(self._inner.residuals(_sky(model, stokes, extended_flux), stokes, backend))
        return Record({kind: columns(rows) for kind, rows in kinds.items() if rows})

    def save_figure(
        self,
        path: Path,
        model: Scene | Image,
        *,
        stokes: bool = False,
        extended_flux: float | _values.Quantity | None = None,
        backend: str = "auto",
    ) -> None:
        """Draws the model beside the data and its residuals, as `.png`, `.svg` or `.pdf`."""
        self._inner.save_figure(path, _sky(model, stokes, extended_flux), stokes, backend)

    def __reduce__(self) -> tuple[Callable[..., Data], tuple[Any, ...]]:
        return _restored, (self._inner.files(), self._noise)

    def __repr__(self) -> str:
        counts = self.counts
        closures = counts.closure_phases + counts.log_closure_amplitudes
        return f"<Data of {counts.visibilities} visibilities and {closures} closure quantities>"


def _share(noise: Any) -> float:
    share = _values.floats("noise", noise)
    if share.ndim:
        raise ValueError(f"noise is {noise}; it must be one number")
    return float(share)


def _restored(files: list[tuple[str, bytes]], noise: float) -> Data:
    data = object.__new__(Data)
    data._inner, data._noise = _native.Data(files, noise), noise
    return data


def _of_written(name: str, write: Callable[[str], object], noise: float) -> Data:
    """The data in the uvfits file that `write` makes."""
    with tempfile.TemporaryDirectory() as folder:
        path = os.path.join(folder, "data.uvfits")
        write(path)
        with open(path, "rb") as file:
            return _restored([(name, file.read())], _share(noise))


def _sky(
    model: object, stokes: bool, extended_flux: float | _values.Quantity | None
) -> _native.Scene | tuple[_native.Image, float | None]:
    """A model as the native module takes it."""
    if isinstance(model, Image):
        model._require_intensity("visibilities")
        flux = None if extended_flux is None else _values.floats("extended_flux", extended_flux, "Jy").item()
        return model._inner, flux
    if not isinstance(model, Scene):
        raise ValueError(f"a model is a Scene or an Image, and not {model!r}")
    if stokes or extended_flux is not None:
        raise ValueError("a scene has its own stokes and extended_flux; set them with scene.replace")
    return model._inner


def observe(
    model: Scene | Image,
    *,
    array: Path | None = None,
    start: Measure | None = None,
    duration: Measure | None = None,
    cadence: Measure | None = None,
    integration: Measure | None = None,
    bandwidth: Measure | None = None,
    min_elevation: Measure | None = None,
    like: Data | None = None,
    gain_error: GainError | None = None,
    seed: int | None = 0,
    noise: float = USUAL_NOISE,
    backend: str = "auto",
) -> Data:
    """Makes synthetic data of a scene or an image.

    | argument | is | default |
    |---|---|---|
    | `array` | `"eht2017"`, `"eht2018"`, `"eht2021"`, `"eht2022"`, or a table of stations | `"eht2017"` |
    | `start`, `duration` | the run, in hours UTC | 0 and 24 |
    | `cadence`, `integration` | the time from scan to scan, and a scan's length, in seconds | 1200 and 60 |
    | `bandwidth` | in GHz | 2 |
    | `min_elevation` | the lowest at which a station observes, in degrees | 10 |
    | `like` | real data, whose baselines and errors take the place of all the above | |
    | `gain_error` | the error of each station's gain in each scan | none |
    | `seed` | the seed of the thermal noise, or `None` for no noise | 0 |
    | `noise` | as in `Data`. It widens the errors, and adds no noise. | 0.01 |
    """
    schedule = {
        "array": (array, ""),
        "start": (start, "h"),
        "duration": (duration, "h"),
        "cadence": (cadence, "s"),
        "integration": (integration, "s"),
        "bandwidth": (bandwidth, "GHz"),
        "min_elevation": (min_elevation, "deg"),
    }
    plan: dict[str, Any] = {name: _values.text(name, *own) for name, own in schedule.items() if own[0] is not None}
    if like is not None and (plan or not isinstance(like, Data)):
        raise ValueError(f"like must be Data, and then gives the whole schedule; leave out {', '.join(plan) or 'like'}")
    plan["gain_error"] = _values.gain_text(gain_error)
    plan["seed"] = None if seed is None else _values.whole("seed", seed, 0, LARGEST_SEED)
    sky, rows = _sky(model, False, None), None if like is None else like._inner
    return _of_written("synthetic", lambda path: _native.observe(sky, rows, json.dumps(plan), path, backend), noise)

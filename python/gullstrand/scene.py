"""Scenes, and all that can be made of one."""

from __future__ import annotations

import functools
import math
import os
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native, _values
from ._values import Floats, Measure, Path
from .image import Image, as_rgb
from .record import Record, columns, from_json

#: The crossings of the equator that `Scene.trace` gives for each ray.
CROSSINGS = 3


class _Base(NamedTuple):
    """What lies beneath a scene's settings. It holds any file's text, so that a pickled scene needs no file."""

    preset: str | None = None
    #: The scene file that the text is of. Without one, any text is that of a whole scene, with every key.
    path: str | None = None
    text: str | None = None

    def under(self, settings: list[tuple[str, str]]) -> _native.Scene:
        if self.text is None:
            return _native.Scene.of_preset(self.preset, settings)
        if self.path is None:
            return _native.Scene.of_toml(self.text, settings)
        return _native.Scene.of_text(self.preset, self.path, self.text, settings)


class Scene:
    """What to show: a spacetime, a camera, a source of light, and how to draw them. It never changes once it is made.

    `base` is the name of a preset, or a scene file, or a PNG, EXR or FITS image that carries its scene. By default it
    is the preset `disk`. `preset` lays a file over a preset. The other arguments set keys, which `gullstrand.keys`
    lists:

    | to set | write |
    |---|---|
    | a key by its short name | `spin=0.5`, `size=256`, `size=(640, 360)`, `stokes=True` |
    | a number with a unit | `fov="160uas"`, or any astropy quantity: `distance=16.8 * u.Mpc` |
    | any key, by its section | `rings={"mu": 3, "sigma": 0.5}`, or `**{"rings.mu": 3}` |
    | a metric and its parameters | `metric="1 - 2/r + q^2/r^2", q=0.6, spin=0` |
    | nothing, where a preset sets something | `flux=None` |

    A key is read back as `scene["rings.mu"]` or `scene.mu`. That is the value that was set, so where a plasma has a
    `flux`, its `density` is not the one that rendering finds.

    Methods that trace rays take a `backend`: `"auto"`, `"cpu"`, `"f64"`, `"gpu"`, or `"gpu:"` and the number or part
    of the name of one of `gullstrand.devices`.

    >>> scene = Scene("m87", spin=0.5)
    >>> scene.replace(spacetime="kerr").spin
    0.5
    """

    _inner: _native.Scene
    _base: _Base

    def __init__(self, base: Path | None = None, /, *, preset: str | None = None, **keys: Any) -> None:
        if not isinstance(base, str | os.PathLike | None):
            raise ValueError(f"a scene starts from a preset's name or a file, and not from {base!r}")
        is_name = (
            isinstance(base, str) and not set(base) & set("./\\") and (base in presets() or not os.path.isfile(base))
        )
        if base is None:
            self._base = _Base(preset)
        elif is_name and preset is None:
            self._base = _Base(str(base))
        elif is_name:
            raise ValueError(f"the scene has two presets, {base} and {preset}; give one")
        else:
            path = os.path.abspath(base)
            is_written, text = _native.Scene.read(path)
            self._base = _Base(preset, path, text) if is_written else _Base(text=text)
        self._inner = self._base.under(list(_values.settings(keys).items()))

    @classmethod
    def from_toml(cls, text: str) -> Scene:
        """Reads the text of a scene file."""
        return _restored(_Base(text=text), [])

    def replace(self, **keys: Any) -> Scene:
        """Gives a copy with some keys changed. `Scene(base, a=1).replace(b=2)` equals `Scene(base, a=1, b=2)`."""
        parameters = self._sections.get("parameters", {})
        for name in keys.keys() & parameters.keys():
            if key := _native.key(name):
                raise ValueError(f"{name} could be {key[0]} or the formula's parameters.{name}; give its section")
        settings = dict(self._inner.settings)
        # Fits call the width of the gas `sigma`, which as a key needs its section.
        keys = {
            f"{self.source}.sigma" if name == "sigma" and name not in parameters else name: keys[name] for name in keys
        }
        for name, value in _values.settings(keys).items():
            settings[f"parameters.{name}" if name in parameters else name] = value
        changed = object.__new__(Scene)
        changed._base = self._base
        changed._inner = self._inner.with_settings(list(settings.items()))
        return changed

    def to_toml(self) -> str:
        """Gives the text of a scene file with every key."""
        return self._toml

    @property
    def theta_g(self) -> float | None:
        """The angle that GM/c² spans on the sky, in µas, if the scene has physical units."""
        return self._inner.scales()[0]

    @property
    def horizon(self) -> float | None:
        """The radius of the horizon in GM/c², if there is one."""
        return self._inner.scales()[1]

    @property
    def isco(self) -> float | None:
        """The radius of the innermost stable circular orbit in GM/c², if there is one."""
        return self._inner.scales()[2]

    def render(self, *, backend: str = "auto") -> Image:
        """Traces the scene's image, with any beam. `gullstrand.render` does this for many scenes at once."""
        return render([self], backend=backend)[0]

    def picture(self, *, backend: str = "auto") -> NDArray[np.uint8] | NDArray[np.uint16]:
        """Traces the picture that a PNG would hold, with its sky and marks, as `[row, column, RGB]` from the top."""
        return as_rgb(*self._inner.picture(backend))

    def save(self, *paths: Path, backend: str = "auto") -> None:
        """Writes each file whole or not at all, in the format that its extension names.

        `.toml` is the scene itself. `.png`, `.jpg`, `.exr`, `.npy` and `.fits` are rendered, all from one set of rays.
        `.pdf` and `.svg` are figures.
        """
        if not paths:
            raise ValueError("there is no file to save; give a name such as scene.png")
        kinds = [os.path.splitext(path)[1].lower() for path in paths]
        rendered = [path for path, kind in zip(paths, kinds, strict=True) if kind not in (".toml", ".pdf", ".svg")]
        if rendered:
            self._inner.save(rendered, backend)
        for path, kind in zip(paths, kinds, strict=True):
            if kind == ".toml":
                self._inner.save_toml(path)
            elif path not in rendered:
                self.save_figure(path, backend=backend)

    def save_figure(self, path: Path, *, title: str | None = None, backend: str = "auto") -> None:
        """Draws the image for a paper, with axes, a colour bar and the shadow's edge, as `.png`, `.svg` or `.pdf`."""
        self._inner.save_figure(path, title, backend)

    def measure(self, *, backend: str = "auto") -> Record:
        """Renders the scene and measures its ring as the EHT does. The keys are those of `Image.measure`."""
        return from_json(self._inner.measure(backend))

    def shadow(self, points: int = 720) -> Record:
        """Finds the exact edge of the shadow, its size and shape, and the special orbits.

        The result has `diameter`, `deviation`, `horizon`, `isco` and the other keys of `gullstrand shadow --json`.
        `alpha` and `beta` hold so many `points` of the edge in GM/c², with the spin axis up. `x` and `y` are the same
        points on the axes of `Image.plot`, turned by the position angle. All are empty if there is no shadow.
        """
        report, edge = self._inner.shadow(_values.whole("points", points, 3, 10_000_000))
        alpha, beta = edge.reshape(-1, 2).T
        turned = (alpha + 1j * beta) * np.exp(1j * math.radians(self.position_angle))
        # With physical units the axes are in µas, and count eastwards, which is to the left.
        x, y = (-self.theta_g * turned.real, self.theta_g * turned.imag) if self.theta_g else (turned.real, turned.imag)
        return Record(from_json(report), alpha=alpha, beta=beta, x=x, y=y)

    def limit(self, key: str | None = None, between: tuple[Measure, Measure] | None = None) -> Record:
        """Finds the values of a key at which the shadow has the size that the EHT measured for Sgr A* and M87*.

        `between` is the range to try. A spacetime from the catalogue needs neither argument. In the result,
        `sources[0].one_sigma.allowed` lists the ranges that Sgr A* allows, and `curve` has a row of the value and the
        shadow's radius for each value that was tried.
        """
        ends = None if between is None else _values.parts(between)
        if ends is not None and (key is None or len(ends) != 2):
            raise ValueError('between needs a key and two ends, as in limit("q", (0, 1.1))')
        vary = f"{key}=" + ":".join(_values.key_text(key, end) for end in ends) if key and ends else key
        limits = from_json(self._inner.limit(vary))
        return Record(limits, curve=np.array(limits.curve, dtype=float))

    def spectrum(self, frequencies: ArrayLike, *, backend: str = "auto") -> Record:
        """Sums all of a plasma's light at each of some frequencies, in GHz.

        The result has arrays of `frequency` and `flux` in Jy. A scene with `stokes=True` adds `q`, `u`, `v` and more.
        """
        gigahertz = _values.floats("frequencies", frequencies, "GHz").ravel().tolist()
        if not gigahertz:
            raise ValueError("frequencies is empty; give at least one")
        return columns(from_json(self._inner.spectrum(gigahertz, backend)).points)

    def trace(self, alpha: ArrayLike, beta: ArrayLike, *, backend: str = "auto") -> Record:
        """Follows the ray through each screen point to its end, through any gas.

        `alpha` and `beta` are in GM/c², or in degrees for a near camera, and are broadcast together. `beta` runs along
        the spin axis, whatever the position angle. Each array of the result has their shape, and some have one more
        axis. What does not apply is NaN.

        | entry | holds |
        |---|---|
        | `fate` | `"escaped"`, `"captured"`, `"through"` or `"unfinished"` |
        | `crossings` | how often the ray crosses the equator |
        | `r`, `phi`, `t`, `g` | the place, time and redshift of the first three crossings, along the last axis |
        | `evpa` | their angles of polarisation, if the scene has `stokes=True`. Like `phi`, they are in radians. |
        | `sky` | x, y and z of the direction that an escaped ray comes from, along the last axis |
        """
        alpha, beta = np.broadcast_arrays(self._on_screen("alpha", alpha), self._on_screen("beta", beta))
        flat = self._inner.trace(np.stack([alpha.ravel(), beta.ravel()], axis=1), backend)
        rays = Record(alpha=alpha, beta=beta, fate=np.array(flat["fates"])[flat["fate"]].reshape(alpha.shape))
        rays["crossings"] = flat["crossings"].reshape(alpha.shape)
        for name in ["r", "phi", "t", "g"] + ["evpa"] * self["image.stokes"]:
            rays[name] = flat[name].reshape(*alpha.shape, CROSSINGS)
        rays["sky"] = flat["sky"].reshape(*alpha.shape, 3)
        return rays

    def ray_path(self, right: float, up: float) -> Floats:
        """Gives the path of the ray through one point of the picture, as rows of x, y and z from the camera backwards.

        The point is measured from the picture's centre, in GM/c², or in degrees for a near camera. Unlike those of
        `trace`, its axes are the picture's own, so the position angle counts.
        """
        point = [self._on_screen("right", right).item(), self._on_screen("up", up).item()]
        return self._inner.ray_path(point).reshape(-1, 3)

    def _on_screen(self, name: str, values: ArrayLike) -> Floats:
        """Lengths across the screen in its own unit. An angle is one on the sky, unless the camera is near."""
        if self["camera.kind"] != "distant":
            return _values.floats(name, values, "deg")
        if _values.is_quantity(values) and getattr(values, "unit", "") != "" and self.theta_g:
            return _values.floats(name, values, "uas") / self.theta_g
        return _values.floats(name, values, "GM/c²")

    @functools.cached_property
    def _toml(self) -> str:
        return self._inner.toml()

    @functools.cached_property
    def _sections(self) -> Record:
        return from_json(self._inner.values())

    def __getitem__(self, name: str) -> Any:
        name = _values.ALIASES.get(name, name)
        if name == "sigma" and name not in self._sections.get("parameters", {}):
            name = f"{self.source}.sigma"
        key = _native.key(name) if isinstance(name, str) else None
        section, _, field = (key[0] if key else f"parameters.{name}").partition(".")
        values = self._sections.get(section, {})
        if section == "parameters" and field not in values:
            raise KeyError(name)
        return values.get(field)

    def __getattr__(self, name: str) -> Any:
        if not name.startswith("_"):
            try:
                return self[name]
            except KeyError:
                pass
        raise AttributeError(f"a scene has no method or key {name!r}")

    def __setattr__(self, name: str, value: Any) -> None:
        if not name.startswith("_"):
            raise AttributeError(f"a scene cannot be changed; use scene = scene.replace({name}=...)")
        super().__setattr__(name, value)

    # With `__getitem__` alone, Python would try to iterate over a scene by asking for the keys 0, 1, 2 and so on.
    __iter__ = None

    def __eq__(self, other: object) -> bool:
        return self._toml == other._toml if isinstance(other, Scene) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._toml)

    def __reduce__(self) -> tuple[Callable[..., Scene], tuple[Any, ...]]:
        return _restored, (self._base, self._inner.settings)

    def __repr__(self) -> str:
        base = f"{self['source.kind']} in {self['spacetime.kind']}" if self._base.text else self._base.preset or "disk"
        return f"<Scene {', '.join([base, *(f'{name}={value}' for name, value in self._inner.settings)])}>"


def _restored(base: _Base, settings: list[tuple[str, str]]) -> Scene:
    scene = object.__new__(Scene)
    scene._base, scene._inner = base, base.under(settings)
    return scene


def natives(scenes: Iterable[Scene]) -> list[_native.Scene]:
    """The native scenes of a batch. Anything else in it is refused."""
    scenes = list(scenes)
    for scene in scenes:
        if not isinstance(scene, Scene):
            raise ValueError(f"a batch holds only scenes, and not {scene!r}")
    return [scene._inner for scene in scenes]


def render(scenes: Iterable[Scene], *, backend: str = "auto") -> list[Image]:
    """Traces the images of many scenes as one batch, which keeps every core or a GPU busy even if each is small.

    If they have one size, `numpy.asarray` of the result stacks them.
    """
    if isinstance(scenes, Scene):
        raise ValueError("render takes a list of scenes; for one, use scene.render()")
    scenes = list(scenes)
    images = _native.render(natives(scenes), backend)
    return [Image._of(image, scene, backend) for image, scene in zip(images, scenes, strict=True)]


def presets() -> dict[str, str]:
    """Gives the name of each preset, with what it shows."""
    return dict(_native.presets())


def keys() -> dict[str, str]:
    """Gives the full name of each scene key, with its meaning and the values that it takes."""
    return {name: f"{meaning} ({values})" if values else meaning for name, meaning, values in _native.keys()}

"""Images: one number a pixel, with a grid and units."""

from __future__ import annotations

import functools
import json
import os
import re
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from . import _bridges, _native, _values
from ._values import Measure, Path
from .record import Record, from_json

if TYPE_CHECKING:
    from .scene import Scene

STOKES = "IQUV"


class Image:
    """A rendered scene, or any other image of the sky. It never changes once it is made.

    `numpy.asarray(image)` gives its values as read-only `float32`, with no copy. They are `[row, column]`, or
    `[4, row, column]` for Stokes I, Q, U and V. Row 0 is at the bottom, north is up and east is left, so draw them
    with `origin="lower"`.

    `Scene.render`, `Image.read` and `Image.from_ehtim` make one, and so does an array of your own, which is copied.
    `pixel` is then the side of a pixel in `pixel_unit`, which is `"uas"`, `"M"` for GM/c², or `"deg"`. `unit` is
    `"Jy"` for Jy in each pixel, `"K"` or `""`, and a quantity is converted to it. Masked pixels are blank.
    `frequency` is in GHz, and `ra` and `dec` are in degrees.
    """

    _inner: _native.Image
    #: The scene and the back end that gave these very pixels, if any did.
    _origin: tuple[Scene, str] | None = None

    def __init__(
        self,
        array: ArrayLike,
        pixel: float | _values.Quantity,
        *,
        pixel_unit: str = "uas",
        unit: str = "Jy",
        frequency: float | _values.Quantity | None = 230.0,
        name: str = "black hole",
        ra: float | _values.Quantity = 0.0,
        dec: float | _values.Quantity = 0.0,
        mjd: float = 57854.0,
    ) -> None:
        if isinstance(array, np.ma.MaskedArray):
            array = np.where(np.ma.getmaskarray(array), np.nan, array.data)
        is_per_pixel = "pix" in str(getattr(array, "unit", ""))
        values = np.asarray(_values.in_unit("array", array, f"{unit} / pix" if is_per_pixel else unit))
        if values.dtype.kind not in "fiub" or values.ndim < 2 or values.shape[:-2] not in ((), (4,)):
            raise ValueError(f"the array is {values.dtype} {values.shape}; it must be real, 2-D or [4, row, column]")
        with np.errstate(over="ignore"):
            values = values.astype(np.float32, copy=False)
        if np.isinf(values).any():
            raise ValueError("the array has a value that is infinite, or too large for float32")

        def number(what: str, value: Any, its_unit: str, least: float, most: float) -> float:
            converted = _values.floats(what, value, its_unit)
            if converted.ndim or not least <= converted <= most:
                raise ValueError(f"{what} is {value}; it must be one number from {least:g} to {most:g} {its_unit}")
            return float(converted)

        header = {
            "height": values.shape[-2],
            "width": values.shape[-1],
            "pixel": number("pixel", pixel, "GM/c²" if pixel_unit == "M" else pixel_unit, 1e-12, 1e12),
            "pixel_unit": pixel_unit,
            "unit": unit,
            "frequency": None if frequency is None else 1e9 * number("frequency", frequency, "GHz", 1e-3, 1e9),
            "target": {
                "name": name,
                "ra": number("ra", ra, "deg", 0, 360),
                "dec": number("dec", dec, "deg", -90, 90),
                "mjd": number("mjd", getattr(mjd, "mjd", mjd), "", 0, 1e6),
            },
        }
        self._inner = _native.Image(values.ravel(), json.dumps(header))

    @classmethod
    def _of(cls, inner: _native.Image, scene: Scene | None = None, backend: str = "auto") -> Image:
        image = object.__new__(cls)
        image._inner = inner
        image._origin = (scene, backend) if scene else None
        return image

    @classmethod
    def read(cls, path: Path) -> Image:
        """Reads a FITS image of any program's, or one in eht-imaging's text format."""
        return cls._of(_native.Image.read(path))

    @classmethod
    def from_ehtim(cls, image: Any) -> Image:
        """Converts an eht-imaging `Image`, with any polarisation."""
        return cls(**_bridges.from_ehtim(image))

    @functools.cached_property
    def _header(self) -> Record:
        return from_json(self._inner.header())

    @functools.cached_property
    def array(self) -> NDArray[np.float32]:
        """The values. The four planes of a polarised image are joined into one array when this is first read."""
        planes = self._inner.planes()
        values = planes[0] if len(planes) == 1 else np.stack(planes)
        values.flags.writeable = False
        return values

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of the array."""
        return (4,) * self.is_polarised + (self._header.height, self._header.width)

    @property
    def is_polarised(self) -> bool:
        """Whether it has Stokes Q, U and V beside its intensity."""
        return len(self._inner.planes()) > 1

    def stokes(self, parameter: str) -> NDArray[np.float32]:
        """Gives the plane of `"I"`, `"Q"`, `"U"` or `"V"`, with no copy."""
        self._require_intensity("Stokes parameters")
        planes = dict(zip(STOKES, self._inner.planes(), strict=False))
        if str(parameter).upper() not in planes:
            raise ValueError(f"the image has no Stokes {parameter}, only {', '.join(planes)}; render with stokes=True")
        return planes[parameter.upper()]

    @functools.cached_property
    def quantity(self) -> str:
        """What the values are: `"intensity"`, or another `quantity` of the scene, such as `"redshift"`."""
        written = re.search(r'^quantity = "(.*)"$', self._header.scene or "", re.MULTILINE)
        return written[1] if written else "intensity"

    def _require_intensity(self, wanted: str) -> None:
        if self.quantity != "intensity":
            raise ValueError(f"the image is a map of {self.quantity}, and only an intensity has {wanted}")

    @property
    def unit(self) -> str:
        """The unit of the values: `"Jy"` in each pixel, `"K"`, `"M"` for GM/c², `"deg"`, or `""`."""
        return str(self._header.unit)

    @property
    def pixel(self) -> float:
        """The side of a pixel, in `pixel_unit`."""
        return float(self._header.pixel)

    @property
    def pixel_unit(self) -> str:
        """`"uas"`, or `"M"` for GM/c² if there are no physical units, or `"deg"` for a near camera."""
        return str(self._header.pixel_unit)

    @property
    def extent(self) -> tuple[float, float, float, float]:
        """The left, right, bottom and top edges, for `imshow`. In µas they count eastwards, from right to left."""
        right, top = self._header.width * self.pixel / 2, self._header.height * self.pixel / 2
        return (right, -right, -top, top) if self.pixel_unit == "uas" else (-right, right, -top, top)

    @property
    def frequency(self) -> float | None:
        """The observing frequency in GHz, if it is known."""
        return None if self._header.frequency is None else float(self._header.frequency) / 1e9

    @property
    def target(self) -> Record:
        """The source's `name`, its `ra` and `dec` in degrees, and the `mjd` of the observation."""
        return Record(self._header.target)

    @property
    def flux(self) -> float:
        """The total flux in Jy. Without physical units, it is the sum of the values times a pixel's area."""
        self._require_intensity("a flux")
        image = self.replace(unit="jansky") if self.unit == "K" else self
        return float(np.nansum(image.stokes("I"), dtype=float)) * (1.0 if image.unit == "Jy" else self.pixel**2)

    @property
    def scene(self) -> Scene | None:
        """The scene that it was rendered from, if that is known."""
        from .scene import Scene

        if self._origin:
            return self._origin[0]
        return Scene.from_toml(self._header.scene) if self._header.scene else None

    def replace(self, **keys: Any) -> Image:
        """Gives a changed copy, without tracing any rays.

        `beam`, `beam_minor`, `beam_angle` and `scattering` add a blur. `fov` and `size` put it on another grid, `flux`
        scales it, and `unit` is `"jansky"` or `"kelvin"`. `position_angle` turns it until its scene has that angle. An
        image with no scene is turned by that angle.
        """
        settings = _values.settings(keys)
        if settings.get("image.stokes") == "false":
            raise ValueError('stokes is false, but a copy keeps its polarisation; for one plane use image.stokes("I")')
        for name, value in settings.items():
            if name.startswith("telescope.") and value in ("none", "false", "0") and self._header.beam:
                raise ValueError(f"{name} is {value}, but a blur cannot be taken off; render the scene without it")
            if name.startswith("picture.") or name in ("image.quantity", "units.extended_flux"):
                raise ValueError(f"{name} does not change an image's values; give it to save or picture")
        return Image._of(self._inner.retouched(list(settings.items())))

    def blur(self, beam: Measure) -> Image:
        """Gives a copy under a round Gaussian beam, whose full width at half maximum is in `pixel_unit` by default."""
        return self.replace(beam=beam)

    def measure(self) -> Record:
        """Measures the ring as the EHT does. An image that shows no ring is refused.

        The result has `diameter`, `width`, `position_angle`, `asymmetry`, `central_depression`, `flux`, any
        `polarisation`, and the other keys of `gullstrand measure --json`.
        """
        return from_json(self._inner.measure())

    def visibilities(self, u: ArrayLike, v: ArrayLike) -> NDArray[np.complex128]:
        """Gives the exact visibility of Stokes I in Jy at each (u, v), in wavelengths towards east and north."""
        self._require_intensity("visibilities")
        u, v = np.broadcast_arrays(_values.floats("u", u), _values.floats("v", v))
        if not (np.isfinite(u).all() and np.isfinite(v).all()):
            raise ValueError("u and v must be finite")
        parts = self._inner.visibilities(np.stack([u.ravel(), v.ravel()], axis=1))
        return parts.view(np.complex128).reshape(u.shape)

    def picture(self, **keys: Any) -> NDArray[np.uint8] | NDArray[np.uint16]:
        """Gives the picture that `save` would write as a PNG, as `[row, column, RGB]` from the top."""
        settings = _looks(keys)
        if self._origin:
            return self._origin[0].replace(**keys).picture(backend=self._origin[1])
        return as_rgb(*self._inner.picture(settings))

    def save(self, path: Path, **keys: Any) -> None:
        """Writes the file whole or not at all: `.fits`, `.npy`, `.exr`, `.png`, `.jpg`, or a figure: `.pdf`, `.svg`.

        `keys` may choose colours and marks, as `colormap="inferno"` and `scale_bar=True` do. True colour and a sky are
        not in the array, so the picture of a rendered image is traced again from its scene.
        """
        kind = os.path.splitext(path)[1].lower()
        settings = _looks(keys)
        if self._origin and kind not in (".fits", ".npy"):
            self._origin[0].replace(**keys).save(path, backend=self._origin[1])
        elif self._origin and kind == ".fits" and not keys:
            self._inner.save_with_scene(path, self._header.scene)
        elif kind in (".pdf", ".svg"):
            self._inner.save_figure(path, self.target.name, settings)
        else:
            self._inner.save(path, settings)

    def plot(self, ax: Any = None, *, stokes: str = "I", colorbar: bool = True, ticks: int = 24, **options: Any) -> Any:
        """Draws the values on matplotlib axes, the right way round and with units, and gives what `imshow` gave.

        `ax` is the current axes by default. `stokes` chooses the plane. Over a polarised intensity, up to so many
        `ticks` across show the electric vector, and 0 leaves them out. The `options` go to `imshow`.
        """
        return _bridges.plot(self, ax, stokes, colorbar, _values.whole("ticks", ticks, 0, 1000), options)

    def to_hdulist(self) -> Any:
        """Gives an astropy `HDUList` of its FITS file. Any Q, U and V are extensions with those names."""
        return _bridges.to_hdulist(self._inner.fits(True))

    def to_hdu(self) -> Any:
        """Gives an astropy `PrimaryHDU` of its values, or of Stokes I, whose header has the grid and the units."""
        return _bridges.to_hdulist(self._inner.fits(False))[0]

    def to_ehtim(self) -> Any:
        """Gives an eht-imaging `Image`, with any polarisation. It needs physical units."""
        if self.pixel_unit != "uas" or self.unit not in ("Jy", "K") or self.frequency is None:
            raise ValueError("eht-imaging needs a brightness on the sky at a frequency; give theta_g, or use a preset")
        return _bridges.to_ehtim(self.replace(unit="jansky") if self.unit == "K" else self)

    def __setattr__(self, name: str, value: Any) -> None:
        if not name.startswith("_"):
            raise AttributeError("an image cannot be changed; use image.replace(...), or make a new Image")
        super().__setattr__(name, value)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        if copy is False and dtype is not None and np.dtype(dtype) != np.float32:
            raise ValueError(f"the values are float32, so {np.dtype(dtype)} needs a copy")
        return np.array(self.array, dtype=dtype) if copy else np.asarray(self.array, dtype=dtype)

    @functools.cached_property
    def _png(self) -> bytes:
        return self._origin[0]._inner.png(self._origin[1]) if self._origin else self._inner.png()

    def _repr_png_(self) -> bytes:
        """The picture, which a notebook shows."""
        return self._png

    def __reduce__(self) -> tuple[Callable[..., Image], tuple[Any, ...]]:
        return _restored, (self.array, self._inner.header(), self._origin)

    def __repr__(self) -> str:
        stokes = ", polarised" * self.is_polarised
        values = f", in {self.unit}" * bool(self.unit)
        width, height = self._header.width, self._header.height
        return f"<Image of {width} × {height} pixels of {self.pixel:.4g} {self.pixel_unit}{values}{stokes}>"


def _looks(keys: dict[str, Any]) -> list[tuple[str, str]]:
    """Settings that choose only how an image is drawn. Any other is refused."""
    settings = _values.settings(keys)
    for name, value in settings.items():
        is_of_polarisation = name == "image.quantity" and value.lower() in ("q", "u", "v", "fraction", "evpa")
        if not (name.startswith("picture.") or is_of_polarisation):
            raise ValueError(f"{name} is no colour or mark; use image.replace, or render another scene")
    return list(settings.items())


def _restored(array: NDArray[np.float32], header: str, origin: tuple[Scene, str] | None) -> Image:
    return Image._of(_native.Image(array.ravel(), header), *origin or ())


def as_rgb(data: NDArray[np.uint8], height: int, width: int, bits: int) -> NDArray[np.uint8] | NDArray[np.uint16]:
    """A picture's bytes as `[row, column, RGB]`. Those of 16 bits come with the high byte first."""
    shape = (height, width, 3)
    return data.reshape(shape) if bits == 8 else data.view(">u2").astype(np.uint16).reshape(shape)

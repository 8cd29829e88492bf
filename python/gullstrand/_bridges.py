"""Handing images to astropy, eht-imaging and matplotlib. Each is imported only when it is needed."""

from __future__ import annotations

import io
import math
from typing import TYPE_CHECKING, Any

import numpy as np

from ._values import optional

if TYPE_CHECKING:
    from .image import Image

MICROARCSECOND = math.radians(1 / 3600e6)
DEGREES_IN_HOUR = 15

AXIS_LABELS = {
    "uas": ("east (µas)", "north (µas)"),
    "M": ("right (GM/c²)", "up (GM/c²)"),
    "deg": ("right (deg)", "up (deg)"),
}
VALUE_LABELS = {"Jy": "Jy / pixel", "K": "K", "M": "GM/c²", "deg": "deg"}
#: No tick is drawn where the polarised intensity is below this share of its greatest.
FAINTEST_TICK = 0.1


def to_hdulist(fits_file: bytes) -> Any:
    fits = optional("astropy.io.fits", "an HDU")
    return fits.open(io.BytesIO(fits_file), lazy_load_hdus=False)


def to_ehtim(image: Image) -> Any:
    """eht-imaging keeps its rows from the top, and its right ascension in hours."""
    ehtim = optional("ehtim", "to_ehtim")

    def plane(parameter: str) -> Any:
        return np.nan_to_num(image.stokes(parameter)[::-1].astype(float))

    target = image.target
    day, fraction = divmod(target.mjd, 1)
    converted = ehtim.image.Image(
        plane("I"),
        image.pixel * MICROARCSECOND,
        target.ra / DEGREES_IN_HOUR,
        target.dec,
        rf=1e9 * (image.frequency or 0),
        source=target.name,
        mjd=int(day),
        time=24 * fraction,
    )
    for parameter in "QUV" * image.is_polarised:
        converted.add_pol_image(plane(parameter), parameter)
    return converted


def from_ehtim(image: Any) -> dict[str, Any]:
    """The arguments of `Image` for an image of eht-imaging's."""
    if not hasattr(image, "switch_polrep") or not hasattr(image, "psize"):
        raise ValueError(f"an eht-imaging Image is needed, and not {image!r}")
    if getattr(image, "pa", 0):
        raise ValueError(f"the image's grid is turned by pa = {image.pa}; north must be up")
    image = image.switch_polrep("stokes")
    vectors = [image.ivec, image.qvec, image.uvec, image.vvec]
    planes = [np.reshape(own if len(own) else 0 * image.ivec, (image.ydim, image.xdim))[::-1] for own in vectors]
    return {
        "array": np.stack(planes) if any(len(own) for own in vectors[1:]) else planes[0],
        "pixel": image.psize / MICROARCSECOND,
        "frequency": image.rf / 1e9,
        "name": str(image.source),
        "ra": image.ra * DEGREES_IN_HOUR % 360,
        "dec": image.dec,
        "mjd": image.mjd + image.time / 24,
    }


def plot(image: Image, ax: Any, stokes: str, colorbar: bool, ticks: int, options: dict[str, Any]) -> Any:
    if options.keys() & {"origin", "extent"}:
        raise ValueError("origin and extent follow from the image; to choose your own, give its array to imshow")
    quantity = image.quantity if stokes == "I" else str(stokes).lower()
    values = image._inner.planes()[0] if stokes == "I" else image.stokes(stokes)
    if ax is None:
        ax = optional("matplotlib.pyplot", "plot").gca()
    style: dict[str, Any] = {"cmap": {"intensity": "afmhot", "evpa": "twilight"}.get(quantity, "viridis")}
    if quantity in ("q", "u", "v"):
        style["cmap"] = "RdBu_r"
        if not options.keys() & {"norm", "vmin", "vmax"}:
            reach = float(np.nanmax(np.abs(values))) or 1.0
            style.update(vmin=-reach, vmax=reach)
    drawn = ax.imshow(values, origin="lower", extent=image.extent, **{**style, **options})
    ax.set_xlabel(AXIS_LABELS[image.pixel_unit][0])
    ax.set_ylabel(AXIS_LABELS[image.pixel_unit][1])
    if colorbar:
        name = f"Stokes {quantity.upper()}" if len(quantity) == 1 else quantity.replace("-", " ")
        ax.figure.colorbar(drawn, ax=ax, label=f"{name} ({VALUE_LABELS[image.unit]})" if image.unit else name)
    if ticks and image.is_polarised and quantity == "intensity":
        _draw_ticks(image, ax, ticks)
    return drawn


def _draw_ticks(image: Image, ax: Any, count: int) -> None:
    """Ticks along the electric vector, each of the mean light in its square and as long as that is polarised."""
    height, width = image.shape[-2:]
    side = max(1, math.ceil(min(height, width) / count))
    rows, columns = height // side, width // side
    # The squares are centred on the image.
    bottom, left = height % side // 2, width % side // 2
    polarised = np.nan_to_num(image.stokes("Q") + 1j * image.stokes("U"))
    squares = polarised[bottom : bottom + rows * side, left : left + columns * side].reshape(rows, side, columns, side)
    mean = squares.mean(axis=(1, 3))
    row, column = np.nonzero(np.abs(mean) > FAINTEST_TICK * np.abs(mean).max())
    if not len(row):
        return
    x_from, x_to, y_from, y_to = image.extent
    # One pixel to the right and one up, on the axes. The first is negative where they count eastwards.
    right, up = (x_to - x_from) / width, (y_to - y_from) / height
    x = x_from + right * (left + side * (column + 0.5))
    y = y_from + up * (bottom + side * (row + 0.5))
    # The angle runs from up towards the left.
    angle = np.angle(mean[row, column]) / 2
    half = 0.5 * side * np.abs(mean[row, column]) / np.abs(mean).max()
    dx, dy = -right * half * np.sin(angle), up * half * np.cos(angle)
    ends = np.stack([np.stack([x - dx, y - dy], axis=1), np.stack([x + dx, y + dy], axis=1)], axis=1)
    lines = optional("matplotlib.collections", "plot").LineCollection(ends, colors="deepskyblue", linewidths=1.2)
    ax.add_collection(lines, autolim=False)

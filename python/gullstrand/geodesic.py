"""Paths of matter and light in the mimic."""

from __future__ import annotations

import json
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _native, _values
from ._values import Path, Quantity
from .record import Record, from_json

#: What `Geodesic.at` gives, in the order in which the native module does.
COLUMNS = "affine t r theta phi x y z phase drag t_dot r_dot theta_dot phi_dot".split()


class Geodesic:
    """One path of matter or light in the mimic, exact to `float64`. Printing it gives the command's table.

    Units have G = c = m = 1. Angles are in degrees in the arguments, and in radians in the results. Give the path in
    one of five ways:

    | by | arguments |
    |---|---|
    | its constants | `energy` and `r0`, with `angular_momentum`, `carter`, and `kind` as `"timelike"` or `"null"` |
    | its shape | `periastron`, with `apastron` and `tilt` |
    | name | `orbit` as `"photon"`, `"marginal"` or `"isco"`, with `tilt` |
    | light from afar | `impact_parameter`, with `tilt` |
    | its velocity | `velocity` as any multiple of (dt, dr, dθ, dφ) with angles in radians, and `r0` |

    It starts at `r0` and `theta0`, moving `radial` (`"in"` or `"out"`) and `polar` (`"north"` or `"south"`). It ends at
    the `affine` length or at `stop_radius`, or by default once it has shown what it does.

    >>> Geodesic(spin=0.9, periastron=6, apastron=20, tilt=30).report.course
    'bound'
    """

    #: All that `gullstrand geodesic --json --tensors` prints, such as `energy`, `course`, `periods` and `end`.
    report: Record

    def __init__(
        self,
        *,
        spin: float = 0.9,
        energy: float | None = None,
        angular_momentum: float | None = None,
        carter: float | None = None,
        kind: str | None = None,
        periastron: float | None = None,
        apastron: float | None = None,
        orbit: str | None = None,
        impact_parameter: float | None = None,
        tilt: float | Quantity | None = None,
        velocity: Sequence[float] | None = None,
        r0: float | None = None,
        theta0: float | Quantity | None = None,
        radial: str | None = None,
        polar: str | None = None,
        affine: float | None = None,
        stop_radius: float | None = None,
    ) -> None:
        plain = dict(energy=energy, angular_momentum=angular_momentum, carter=carter, r0=r0)
        plain.update(periastron=periastron, apastron=apastron, impact_parameter=impact_parameter)
        request: dict[str, Any] = dict(kind=kind, orbit=orbit, radial=radial, polar=polar)
        request.update({name: _number(name, value) for name, value in plain.items() if value is not None})
        for name, angle in ("tilt", tilt), ("theta0", theta0):
            request[name] = None if angle is None else math.radians(_number(name, angle, "deg"))
        request["velocity"] = None if velocity is None else [_number("velocity", part) for part in velocity]
        length = None if affine is None else _number("affine", affine)
        radius = None if stop_radius is None else _number("stop_radius", stop_radius)
        self.__setstate__((_number("spin", spin), json.dumps(request), length, radius))

    def at(self, affine: ArrayLike) -> Record:
        """Gives the points at some affine lengths, which may lie beyond the end. The millionth cycle costs no more.

        The result has arrays of `affine`, `t`, `r`, `theta`, `phi`, `x`, `y`, `z`, `phase` and `drag`, and of the
        velocity's parts `t_dot`, `r_dot`, `theta_dot` and `phi_dot`.
        """
        lengths = _values.floats("affine", affine)
        table = self._inner.at(lengths.ravel()).reshape(*lengths.shape, len(COLUMNS))
        return Record(zip(COLUMNS, np.moveaxis(table, -1, 0), strict=True))

    def path(self, points: int = 1001) -> Record:
        """Gives so many points from the start to the end, evenly spaced in the affine length, as `at` does."""
        return self.at(np.linspace(0, self.report.end["lambda"], _values.whole("points", points, 2, 10_000_000)))

    def save_figure(self, path: Path) -> None:
        """Draws the path from above and from the side, with its radial potential, as `.png`, `.svg` or `.pdf`."""
        self._inner.save_figure(path)

    def __getstate__(self) -> tuple[float, str, float | None, float | None]:
        return self._arguments

    def __setstate__(self, state: tuple[float, str, float | None, float | None]) -> None:
        self._arguments = state
        self._inner = _native.Geodesic(*state)
        report, self._table = self._inner.report()
        self.report = from_json(report)

    def __repr__(self) -> str:
        return self._table


def _number(name: str, value: Any, unit: str = "") -> float:
    number = _values.floats(name, value, unit)
    if number.ndim or not np.isfinite(number):
        raise ValueError(f"{name} is {value}; it must be one finite number")
    return float(number)

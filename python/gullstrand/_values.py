"""Turning Python's values into the text that the library reads, as it would from a flag."""

import importlib
import numbers
import os
from collections.abc import Mapping
from types import ModuleType
from typing import Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

from . import _native

Path: TypeAlias = str | os.PathLike[str]
Floats: TypeAlias = NDArray[np.float64]


class Quantity(Protocol):
    """An astropy quantity."""

    def to_value(self, unit: Any = ..., equivalencies: Any = ...) -> Any: ...


#: A number in the usual unit, text with a unit, or an astropy quantity.
Measure: TypeAlias = float | str | Quantity

#: Names that the command has as flags, with the keys that they set. `lambda` is a word of Python's own.
ALIASES = {
    "metric": "metric.f",
    "turbulence": "turbulence.strength",
    "polarisation": "picture.polarisation",
    "lambda_": "lambda",
}
#: astropy's names for the units of keys, where they are not the library's own.
ASTROPY_UNITS = {"degrees": "deg", "µas": "uas"}
#: The keys that have a physical unit, though the library takes only bare numbers for them.
BARE_UNITS = {"riaf.density": "cm-3", "flow.emissivity": "erg / (s cm3 Hz sr)"}
#: The keys that are an angle on the sky for a distant camera, and one in the view for a near camera.
WIDTHS = {"camera.fov", "telescope.beam", "telescope.beam_minor"}
#: No black hole spans this many degrees from afar, and no near camera is so narrow.
WIDEST_ON_SKY = 1e-3


def optional(module: str, purpose: str) -> ModuleType:
    """A module that only some methods need. If it is missing, the error says how to get it."""
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as error:
        package = module.partition(".")[0]
        raise ModuleNotFoundError(f"{purpose} needs {package}: pip install {package}", name=package) from error


def is_quantity(value: object) -> bool:
    return hasattr(value, "to_value") and hasattr(value, "unit")


def in_unit(name: str, value: Any, unit: str) -> Any:
    """A quantity's number or array in `unit`. Anything else is taken to be in that unit already."""
    if not is_quantity(value):
        return value
    # A wavelength may stand for a frequency.
    spectral = optional("astropy.units", "a quantity").spectral() if unit.endswith("Hz") else []
    try:
        return value.to_value("" if unit.startswith("GM") else ASTROPY_UNITS.get(unit, unit), spectral)
    except ValueError:
        wanted = f"a plain number in {unit}" if unit.startswith("GM") else f"in {unit}" if unit else "a plain number"
        given = f"in {value.unit}" if np.ndim(value) else value
        raise ValueError(f"{name} is {given}; it must be {wanted}") from None


def floats(name: str, values: Any, unit: str = "") -> Floats:
    """Some numbers in `unit` as an array. It is the caller's own array if that is of contiguous float64."""
    if isinstance(values, list | tuple) and any(map(is_quantity, values)):
        values = [in_unit(name, value, unit) for value in values]
    array = np.asarray(in_unit(name, values, unit))
    if array.dtype.kind not in "fiu":
        raise ValueError(f"{name} must be real numbers, and not {array.dtype}")
    return np.asarray(array, dtype=np.float64, order="C")


def whole(name: str, value: Any, least: int, most: int) -> int:
    """A whole number within a range."""
    is_number = isinstance(value, int | float | np.integer | np.floating) and not isinstance(value, bool)
    if not (is_number and least <= value <= most and value % 1 == 0):
        raise ValueError(f"{name} is {value!r}; it must be a whole number from {least} to {most}")
    return int(value)


def parts(value: Any) -> list[Any]:
    """The items of a list, a tuple or an array, or else the one value itself."""
    return list(value) if isinstance(value, list | tuple) or np.ndim(value) == 1 else [value]


def text(name: str, value: Any, unit: str = "") -> str:
    """A value as a flag would spell it. A quantity is converted to `unit`."""
    value = in_unit(name, value, unit)
    if isinstance(value, np.ndarray | np.generic) and value.ndim == 0:
        value = value.item()
    if value is None:
        return "none"
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str | numbers.Integral):
        return str(value)
    if isinstance(value, numbers.Real):
        return repr(float(value)).removesuffix(".0")
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    raise ValueError(f"{name} is {value!r}; it must be one number, a quantity or text")


def key_text(name: str, value: Any) -> str:
    """A value for the scene key called `name`, or for any other parameter of a fit."""
    key, unit, is_file = _native.key(name) or (name, None, False)
    if key == "image.unit" and hasattr(value, "physical_type"):
        return str(value)
    if key == "metric.f" and value is None:
        raise ValueError('metric is None; to go back to a spacetime with no formula, give spacetime="pglt" or "kerr"')
    if key == "image.size" and len(parts(value)) == 2:
        return "x".join(text(key, side) for side in value)
    if key == "target.mjd" and hasattr(value, "mjd"):
        return text(key, value.mjd)
    if key in WIDTHS and is_quantity(value) and value.unit != "":
        unit = "deg" if np.all(abs(in_unit(key, value, "deg")) > WIDEST_ON_SKY) else "uas"
        return text(key, value, unit) + unit
    spelt = text(key, value, unit or BARE_UNITS.get(key, ""))
    # A scene may outlive the working folder, or be sent to a process that has another.
    return os.path.abspath(spelt) if is_file and spelt.lower() not in ("none", "") else spelt


def settings(keys: Mapping[str, Any]) -> dict[str, str]:
    """Keyword arguments as settings, each under its key's full name unless it is a formula's parameter."""
    flat: list[tuple[str, Any]] = []
    for name, value in keys.items():
        if isinstance(value, Mapping):
            flat += [(f"{name}.{field}", own) for field, own in value.items()]
        elif name == "sky" and (isinstance(value, os.PathLike) or set(str(value)) & set("./\\")):
            flat.append(("sky.file", value))
        else:
            flat.append((ALIASES.get(name, name), value))
    result: dict[str, str] = {}
    for name, value in flat:
        key = _native.key(name)
        full_name = key[0] if key else name
        if full_name in result:
            raise ValueError(f"{full_name} is given twice")
        result[full_name] = key_text(name, value)
    return result


def gain_text(error: float | str | Mapping[str, float] | None) -> str | None:
    """Gain errors as `--gain-error` spells them. In a mapping, `"default"` stands for all other stations."""
    if isinstance(error, Mapping):
        if "default" not in error:
            raise ValueError('gain_error needs an error for all other stations, as in {"default": 0.1, "LM": 0.3}')
        named = [("" if name == "default" else f"{name}=") + text("gain_error", own) for name, own in error.items()]
        return ",".join(named)
    return None if error is None else text("gain_error", error)

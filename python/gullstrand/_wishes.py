"""The arguments that `fit`, `rank` and `Likelihood` share, as the native module takes them."""

import json
from collections.abc import Iterable, Mapping
from typing import Any

from . import _native, _values
from .data import Data
from .scene import Scene

#: Some parameters: one name, a list of names, or a mapping from each name to its prior or its value.
Parameters = str | Iterable[str] | Mapping[str, Any]
MOST_MODES = 4


def _spelt(name: str, value: Any) -> str:
    """A parameter with its prior or its value, as a flag spells it. A pair stands for flat bounds."""
    if value is None:
        return name
    return f"{name}=" + ":".join(_values.key_text(name, part) for part in _values.parts(value))


def _listed(argument: str, parameters: Parameters | None) -> list[str]:
    if parameters is None:
        return []
    if isinstance(parameters, Mapping):
        return [_spelt(name, value) for name, value in parameters.items()]
    if isinstance(parameters, str):
        return parameters.split(",")
    names = list(parameters) if isinstance(parameters, Iterable) else [parameters]
    if not all(isinstance(name, str) for name in names):
        raise ValueError(f"{argument} is {parameters!r}; it must be names, or a mapping from names")
    return names


def arguments(data: Data, scene: Scene | _values.Path, **wishes: Any) -> tuple[_native.Data, _native.Scene, str]:
    """The data, the scene to start from, and all else as JSON."""
    if not isinstance(data, Data):
        raise ValueError(f"the data are {data!r}; read them first with gullstrand.Data(path)")
    has_only = wishes["only"] is not None
    for name in "free", "only", "fix":
        wishes[name] = _listed(name, wishes[name])
    if has_only and not wishes["only"]:
        raise ValueError("only is empty; name at least one parameter, or leave it out")
    wishes["gain_error"] = _values.gain_text(wishes["gain_error"])
    wishes["modes"] = _values.whole("modes", wishes["modes"], 0, MOST_MODES)
    for name in wishes.keys() & {"correlated", "misfit", "per_day", "evidence"}:
        if wishes[name] not in (True, False):
            raise ValueError(f"{name} is {wishes[name]!r}; it must be True or False")
        wishes[name] = bool(wishes[name])
    return data._inner, (scene if isinstance(scene, Scene) else Scene(scene))._inner, json.dumps(wishes)

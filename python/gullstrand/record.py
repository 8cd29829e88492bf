"""Results with named parts."""

import json
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np


class Record(dict[str, Any]):
    """A dictionary whose entries can also be read as attributes, so `shadow["diameter"]` is `shadow.diameter`.

    A result that the command can print has the keys of its `--json`.
    """

    def __getattr__(self, name: str) -> Any:
        if name not in self:
            raise AttributeError(f"there is no {name!r}; the entries are {', '.join(self)}")
        return self[name]

    def __setattr__(self, name: str, value: Any) -> None:
        self[name] = value

    def __dir__(self) -> Iterable[str]:
        return [*super().__dir__(), *self]


def from_json(text: str) -> Record:
    """The record of a JSON object. The objects within it are records too."""
    record: Record = json.loads(text, object_pairs_hook=Record)
    return record


def columns(rows: list[Mapping[str, Any]]) -> Record:
    """A list of like rows as one array for each of their keys. What a row lacks is NaN."""
    names = dict.fromkeys(name for row in rows for name in row)
    return Record({name: np.array([np.nan if row.get(name) is None else row[name] for row in rows]) for name in names})

"""The GPUs that rays can be traced on."""

import json

from . import _native
from .record import Record


def devices() -> list[Record]:
    """Lists the adapters that the shader can run on, the best first.

    Each has a `name`, an `api`, a `driver`, and says whether it is `hardware`. `backend="gpu"` uses the first, and
    `backend="gpu:1"` the second.
    """
    return [Record(adapter) for adapter in json.loads(_native.adapters())]

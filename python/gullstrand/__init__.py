"""Ray tracing for black holes and their mimics, and fits to the Event Horizon Telescope's data.

A `Scene` says what to show. Rendering it gives an `Image`, which numpy reads as an array. `Data` holds what an
interferometer measured, and gives the χ² of any scene. `fit` finds the scene that matches best, and `Likelihood` serves
the same likelihood to a sampler of your own.

>>> import numpy, gullstrand
>>> image = gullstrand.Scene("m87", spin=0.5, size=128).render()
>>> numpy.asarray(image).shape
(128, 128)

Input that is refused raises `ValueError`, a failure to write raises `OSError`, and any other failure raises
`RuntimeError`. Every call releases the GIL and stops on Ctrl-C.
"""

from . import _native
from ._remarks import GullstrandWarning
from .data import Data, observe
from .devices import devices
from .fitting import Fit, Ranking, fit, rank
from .geodesic import Geodesic
from .image import Image
from .likelihood import Likelihood
from .record import Record
from .scene import Scene, keys, presets, render

__version__: str = _native.VERSION

__all__ = [
    "Data",
    "Fit",
    "Geodesic",
    "GullstrandWarning",
    "Image",
    "Likelihood",
    "Ranking",
    "Record",
    "Scene",
    "devices",
    "fit",
    "keys",
    "observe",
    "presets",
    "rank",
    "render",
]

"""A fit's likelihood and prior, for a sampler of one's own."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _native, _values, _wishes
from ._values import Floats, Path
from ._wishes import Parameters
from .data import Data, GainError
from .scene import Scene


class Likelihood:
    """The likelihood and the priors that `fit` samples, as functions for emcee, dynesty or any other sampler.

    The arguments are those of `fit`, with `correlated=True`. So the usual priors are the wide ones of a fit that is not
    plain. As in a fit, the scene is put at the data's frequency.

    Each function takes one value for each of `names`, in that order, which may not be the order of `only`. Given a
    table with one such row for each point, it works on all as one batch and gives an array, which is what emcee's
    `vectorize=True` expects.

    | for | use |
    |---|---|
    | emcee | `log_posterior`, with walkers that begin near `start` |
    | dynesty, UltraNest | `log_likelihood` and `prior_transform` |
    """

    #: The free parameters. One that belongs to a day is called `mu@57848`.
    names: list[str]
    #: A row for each parameter, with its least and its greatest value.
    bounds: Floats
    #: The values within those bounds that are nearest to the scene's own.
    start: Floats

    def __init__(
        self,
        data: Data,
        scene: Scene | Path = "m87",
        *,
        free: Parameters | None = None,
        only: Parameters | None = None,
        fix: Parameters | None = None,
        modes: int = 0,
        gain_error: GainError | None = None,
        misfit: bool = False,
        per_day: bool = False,
        backend: str = "auto",
    ) -> None:
        scene = scene if isinstance(scene, Scene) else Scene(scene)
        wishes = dict(free=free, only=only, fix=fix, modes=modes, gain_error=gain_error, misfit=misfit, per_day=per_day)
        self._open(data, scene, _wishes.arguments(data, scene, correlated=True, **wishes)[2], backend)

    def _open(self, data: Data, scene: Scene, wishes: str, backend: str) -> None:
        self._arguments = data, scene, wishes, backend
        self._inner = _native.Density(data._inner, scene._inner, wishes, backend)
        names, bounds, start = zip(*self._inner.parameters(), strict=True)
        self.names, self.bounds, self.start = list(names), np.array(bounds), np.array(start)

    def log_likelihood(self, values: ArrayLike) -> Any:
        """Gives ln L, as a float or an array. It is −∞ outside the bounds, and where the values give no valid scene."""
        return self._each(self._inner.log_likelihoods, values)

    def log_prior(self, values: ArrayLike) -> Any:
        """Gives the logarithm of the prior's density over the values, which is normalised between the bounds."""
        return self._each(self._inner.log_priors, values)

    def log_posterior(self, values: ArrayLike) -> Any:
        """Gives the sum of `log_likelihood` and `log_prior`. Its exponential integrates to the evidence."""
        return self.log_likelihood(values) + self.log_prior(values)

    def prior_transform(self, shares: ArrayLike) -> Floats:
        """Turns numbers that are evenly spread from 0 to 1 into values that are drawn from the priors."""
        table = self._table(shares)
        return self._inner.quantiles(table.reshape(-1, len(self.names))).reshape(table.shape)

    def scenes(self, values: ArrayLike) -> list[Scene]:
        """Gives the scene of each day at one point. There is just one unless `per_day` is set."""
        table = self._table(values)
        if table.ndim != 1:
            raise ValueError(f"the values have the shape {table.shape}; a scene needs those of one point")
        return [Scene.from_toml(text) for text in self._inner.scenes(table.tolist())]

    def scene(self, values: ArrayLike) -> Scene:
        """Gives the scene at one point, or the first day's."""
        return self.scenes(values)[0]

    def _table(self, values: ArrayLike) -> Floats:
        table = _values.floats("the values", values)
        if table.shape[-1:] != (len(self.names),):
            raise ValueError(f"the values have the shape {table.shape}; a point needs {', '.join(self.names)}")
        return table

    def _each(self, function: Callable[[Floats], Floats], values: ArrayLike) -> float | Floats:
        table = self._table(values)
        results = function(table.reshape(-1, len(self.names)))
        return float(results[0]) if table.ndim == 1 else results.reshape(table.shape[:-1])

    def __getstate__(self) -> tuple[Data, Scene, str, str]:
        return self._arguments

    def __setstate__(self, state: tuple[Data, Scene, str, str]) -> None:
        self._open(*state)

    def __repr__(self) -> str:
        return f"<Likelihood of {', '.join(self.names)}>"

"""Finding the scene that best matches some data."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from copy import deepcopy
from typing import Any

from . import _native, _values, _wishes
from ._values import Path
from ._wishes import Parameters
from .data import LARGEST_SEED, Data, GainError
from .record import Record, from_json
from .scene import Scene

#: A function that is told the spacetime, the stage of its fit, and the share of that stage which is done.
Progress = Callable[[str, str, float], object]
#: The library has narrower limits of its own, and names them.
MOST_STEPS = 2**31


class Fit:
    """The outcome of `fit`. Printing it gives the command's tables.

    A pickled copy has every number, scene and draw, but cannot write files, since it leaves the fine images behind.
    """

    #: All that `gullstrand fit --json` prints, such as `chi2`, `fitted_chi2`, `gains` and `warnings`.
    report: Record
    #: The best scene of each day. There is just one unless `per_day` was set.
    scenes: list[Scene]
    #: Each free parameter's value in the best scene. One that belongs to a day is called `mu@57848`.
    best: Record
    #: Each one's `median`, its central 68% `interval`, its `r_hat` and its `effective_draws`.
    posterior: Record
    #: An array of the draws of each, chain after chain, and their `chi2` and any `log_likelihood`.
    draws: Record

    def __init__(self, ranking: _native.Ranking, place: int) -> None:
        self._source: tuple[_native.Ranking, int] | None = ranking, place
        report, self._tables, scenes = ranking.report(place)
        self.report = from_json(report)
        self.scenes = [Scene.from_toml(text) for text in scenes]
        names = [f"{own.name}@{own.day:.15g}" if "day" in own else own.name for own in self.report.parameters]
        self.best = Record(zip(names, (own.best for own in self.report.parameters), strict=True))
        self.posterior = Record(zip(names, (self.report.posterior or {}).get("marginals", []), strict=False))
        columns = zip([*names, "chi2", "log_likelihood"], ranking.draws(place), strict=False)
        self.draws = Record({name: column for name, column in columns if len(column)})

    @property
    def name(self) -> str:
        """The spacetime's name."""
        return str(self.report.name)

    @property
    def scene(self) -> Scene:
        """The best scene, or the first day's."""
        return self.scenes[0]

    @property
    def chi2(self) -> Record:
        """The best scene's χ², as `Data.chi2` gives it, except that the amplitudes are taken after any gains."""
        return Record(self.report.chi2)

    @property
    def log_evidence(self) -> float | None:
        """ln Z, if it was asked for."""
        return self.report.get("log_evidence")

    @property
    def log_evidence_error(self) -> float | None:
        """The standard error of ln Z."""
        return self.report.get("log_evidence_error")

    def save(self, path: Path, *, day: int | None = None) -> None:
        """Writes the best scene (`.toml`), the report (`.json`), the draws (`.csv`) or a figure, such as `.png`.

        If each day has its own gas, `day` counts from 0 and chooses whose scene or figure is written.
        """
        self._write(path, False, None if day is None else _values.whole("day", day, 0, len(self.scenes) - 1))

    def save_corner(self, path: Path) -> None:
        """Draws the posterior of each parameter and each pair, as `.png`, `.svg` or `.pdf`."""
        self._write(path, True, None)

    def _write(self, path: Path, is_corner: bool, day: int | None) -> None:
        if self._source is None:
            raise RuntimeError(
                "a pickled fit cannot write files; save them before pickling, or use its scene and draws"
            )
        ranking, place = self._source
        ranking.save(place, path, is_corner, day)

    def __copy__(self) -> Fit:
        copy = object.__new__(Fit)
        copy.__dict__.update(self.__dict__)
        return copy

    def __deepcopy__(self, memo: dict[int, Any]) -> Fit:
        copy = object.__new__(Fit)
        copy.__dict__.update(deepcopy(self.__getstate__(), memo), _source=self._source)
        return copy

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_source": None}

    def __repr__(self) -> str:
        return self._tables.rstrip()


class Ranking(list[Fit]):
    """The outcome of `rank`: a list of fits, the best first. Printing it gives their evidences and the verdict."""

    _table = ""

    def __repr__(self) -> str:
        return self._table or super().__repr__()


def fit(
    data: Data,
    scene: Scene | Path = "m87",
    *,
    free: Parameters | None = None,
    only: Parameters | None = None,
    fix: Parameters | None = None,
    modes: int = 0,
    correlated: bool = False,
    gain_error: GainError | None = None,
    misfit: bool = False,
    per_day: bool = False,
    evidence: bool = False,
    seed: int = 0,
    starts: int | None = None,
    steps: int | None = None,
    checkpoint: Path | None = None,
    progress: Progress | None = None,
    backend: str = "auto",
) -> Fit:
    """Finds the scene that best matches the data, and samples the posterior, as `gullstrand fit` does.

    `scene` gives the field, the starting values, and all that is not free. Like a scene file, it holds no parameter
    fixed by setting it: name those in `fix`. With `motion="orbit"` its gas keeps to its orbits, and otherwise a free
    `speed` or `direction` gives it one fixed velocity. With `stokes=True`, the polarisation is fitted too.

    | argument | does |
    |---|---|
    | `free` | Frees more than the usual parameters, or gives priors: `{"spin": (-2, 2), "inclination": "163+-3"}`. |
    | `only` | Frees these in place of the usual ones: `["theta_g", "position_angle"]`. It takes priors too. |
    | `fix` | Holds these at the scene's values, or at those given: `["gamma"]` or `{"spin": 0.5}`. |
    | `modes` | Frees so many azimuthal modes of the gas. |
    | `correlated` | Allows for the correlations between closure quantities. Each of the next four implies it. |
    | `gain_error` | Uses the amplitudes too, with this error on each gain: `0.1` or `{"default": 0.1, "LM": 0.3}`. |
    | `misfit` | Fits a further error for what the model lacks. |
    | `per_day` | Gives each day its own gas. |
    | `evidence` | Finds ln Z. |
    | `seed`, `starts`, `steps` | Choose the random numbers, and the effort of the search and of the chains. |
    | `checkpoint` | Keeps the progress in this `.checkpoint` file, and goes on from there if it exists. |
    | `progress` | Is called now and then with the spacetime, the stage, and the share of it that is done. |

    A pair of numbers is a flat prior, `("log", 0.1, 2)` a logarithmic one, and `"163+-3"` a Gaussian.
    """
    wishes = dict(free=free, only=only, fix=fix, modes=modes, correlated=correlated, gain_error=gain_error)
    wishes.update(misfit=misfit, per_day=per_day, evidence=evidence, seed=seed, starts=starts, steps=steps)
    return _run(data, scene, progress, backend, checkpoint, wishes)[0]


def rank(
    data: Data,
    spacetimes: Iterable[Path],
    scene: Scene | Path = "m87",
    *,
    free: Parameters | None = None,
    only: Parameters | None = None,
    fix: Parameters | None = None,
    modes: int = 0,
    gain_error: GainError | None = None,
    misfit: bool = False,
    per_day: bool = False,
    seed: int = 0,
    starts: int | None = None,
    steps: int | None = None,
    checkpoint: Path | None = None,
    progress: Progress | None = None,
    backend: str = "auto",
) -> Ranking:
    """Fits each of some spacetimes in turn, and ranks them by their evidence.

    Each is a name, such as `"pglt"`, `"kerr"` or `"hayward"`, or a scene file that gives a metric. The other arguments
    are those of `fit`.
    """
    names = os.fspath(spacetimes).split(",") if isinstance(spacetimes, str | os.PathLike) else list(spacetimes)
    if not names or not all(isinstance(name, str | os.PathLike) for name in names):
        raise ValueError(f"spacetimes is {names!r}; it must be names or scene files, which scene.save writes")
    wishes = dict(free=free, only=only, fix=fix, modes=modes, gain_error=gain_error)
    wishes["rank"] = [os.fspath(name) for name in names]
    wishes.update(misfit=misfit, per_day=per_day, seed=seed, starts=starts, steps=steps)
    return _run(data, scene, progress, backend, checkpoint, wishes)


def _run(
    data: Data,
    scene: Scene | Path,
    progress: Progress | None,
    backend: str,
    checkpoint: Path | None,
    wishes: dict[str, Any],
) -> Ranking:
    wishes["seed"] = _values.whole("seed", wishes["seed"], 0, LARGEST_SEED)
    for name in "starts", "steps":
        wishes[name] = None if wishes[name] is None else _values.whole(name, wishes[name], 0, MOST_STEPS)
    wishes["checkpoint"] = None if checkpoint is None else os.fspath(checkpoint)
    if progress is not None and not callable(progress):
        raise ValueError(f"progress is {progress!r}; it must be a function, such as print")
    finished = _native.Ranking(*_wishes.arguments(data, scene, **wishes), backend, progress)
    ranking = Ranking(Fit(finished, place) for place in range(len(finished)))
    ranking._table = finished.verdict()
    return ranking

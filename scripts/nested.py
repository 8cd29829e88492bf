#!/usr/bin/env python3
"""Holds a fit's evidence and posterior against those of dynesty's nested sampling, on the same likelihood.

    scripts/nested.py DATA.uvfits [PARAMETER ...]

The likelihood has gains and a misfit, and the usual parameters are free unless some are named. It needs
`cargo build --release --bins --examples` and `pip install dynesty`, and fails if the two ln Z differ by over 3σ.
"""

import argparse
import json
import math
import subprocess
import sys
from pathlib import Path

import dynesty
import numpy as np
from numpy.typing import NDArray

GAIN_ERROR = "0.1"
# These come round, so a walk that leaves the unit cube along one returns on its other side.
ANGLES = "position_angle", "direction"


class Likelihood:
    """The example `likelihood`, which answers each point of the unit cube."""

    def __init__(self, command: list[str]) -> None:
        process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, bufsize=1)
        assert process.stdin and process.stdout
        self.questions, self.answers = process.stdin, process.stdout
        self.names: list[str] = self.answers.readline().split()
        if not self.names:
            sys.exit(process.wait())

    def ask(self, point: NDArray[np.float64]) -> list[float]:
        """The logarithm of the density, and then each parameter's value."""
        print(*point.tolist(), file=self.questions)
        return [float(word) for word in self.answers.readline().split()]

    def __call__(self, point: NDArray[np.float64]) -> float:
        return self.ask(point)[0]


def summary(low: float, median: float, high: float) -> str:
    return f"{median:.4g} +{high - median:.2g} -{median - low:.2g}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data")
    parser.add_argument("parameters", nargs="*")
    parser.add_argument("--live", type=int, default=250, help="dynesty's live points")
    parser.add_argument("--build", type=Path, default=Path(__file__).parent.parent / "target/release")
    options = parser.parse_args()

    only = ["--only", ",".join(options.parameters)] if options.parameters else []
    fit = ["fit", "--data", options.data, "--gain-error", GAIN_ERROR, "--misfit", "--evidence", "--json", *only]
    ours = json.loads(subprocess.run([options.build / "gullstrand", *fit], stdout=subprocess.PIPE, check=True).stdout)

    likelihood = Likelihood([options.build / "examples/likelihood", options.data, GAIN_ERROR, *options.parameters])
    names = likelihood.names
    sampler = dynesty.NestedSampler(
        likelihood,
        lambda point: point % 1.0,
        len(names),
        nlive=options.live,
        sample="rwalk",
        periodic=[axis for axis, name in enumerate(names) if name in ANGLES] or None,
        rstate=np.random.default_rng(0),
    )
    sampler.run_nested(print_progress=sys.stderr.isatty())
    theirs = sampler.results
    draws = np.array([likelihood.ask(point)[1:] for point in theirs.samples_equal()[:2000]])

    print(f"{'':16}{'gullstrand':>30}{f'dynesty, {theirs.ncall.sum()} calls':>30}")
    for marginal, column in zip(ours["posterior"]["marginals"], draws.T, strict=True):
        (low, high), median = marginal["interval"], marginal["median"]
        if marginal["name"] in ANGLES:
            best = next(one["best"] for one in ours["parameters"] if one["name"] == marginal["name"])
            column = best + (column - best + 180) % 360 - 180
        print(
            f"{marginal['name']:16}{summary(low, median, high):>30}{summary(*np.percentile(column, [16, 50, 84])):>30}"
        )
    logs, errors = (ours["log_evidence"], theirs.logz[-1]), (ours["log_evidence_error"], theirs.logzerr[-1])
    print(
        f"{'ln Z':16}" + "".join(f"{f'{log:.2f} ± {error:.2f}':>30}" for log, error in zip(logs, errors, strict=True))
    )
    sys.exit(bool(abs(logs[0] - logs[1]) > 3 * math.hypot(*errors)))


if __name__ == "__main__":
    main()

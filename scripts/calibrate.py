#!/usr/bin/env python3
"""Fits synthetic data sets that are drawn from the prior, and counts how often the intervals hold the truth.

    scripts/calibrate.py                                         200 sets, whose truth is the model itself
    scripts/calibrate.py --sets 30 --truth turbulent --misfit    a truth that the model cannot match

It needs `gullstrand` on PATH. With the model as the truth, it fails unless the 68% intervals hold it in 60 to 76% of
the sets, for every parameter.
"""

import argparse
import csv
import json
import math
import random
import statistics
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

GAIN_ERROR = "0.1"
# The share of the sets in which each 68% interval must hold the truth.
WANTED = 0.60, 0.76


@dataclass(frozen=True)
class Prior:
    """One of the usual priors of a fit with gains, for the preset m87."""

    key: str
    low: float
    high: float
    shape: str = "flat"

    @property
    def name(self) -> str:
        return self.key.partition(".")[2]

    def draw(self, generator: random.Random) -> float:
        if self.shape == "log":
            return math.exp(generator.uniform(math.log(self.low), math.log(self.high)))
        return generator.uniform(self.low, self.high)

    def __str__(self) -> str:
        return f"{self.name}={'log:' * (self.shape == 'log')}{self.low}:{self.high}"


PRIORS = [
    Prior("units.theta_g", 1.9, 7.6, "log"),
    Prior("camera.position_angle", 0, 360),
    Prior("units.flux", 0.15, 2.4, "log"),
    Prior("units.extended_flux", 0, 1.8),
    Prior("rings.mu", 1, 9),
    Prior("rings.sigma", 0.5, 4, "log"),
]
# Each truth's settings, and how many of the priors it has a true value for. The model is always smooth `rings`.
TRUTHS = {
    "rings": ([], len(PRIORS)),
    "turbulent": (["--set", "turbulence.strength=1"], len(PRIORS)),
    "riaf": (["--preset", "m87-riaf", "--size", "128"], 4),
}


@dataclass(frozen=True)
class Outcome:
    """What one fit says of one parameter."""

    # The share of the draws that lie below the truth.
    rank: float
    # The median less the truth, over half the 68% interval.
    miss: float


def run(*words: object) -> str:
    done = subprocess.run(["gullstrand", *map(str, words)], capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"gullstrand {' '.join(map(str, words))}: {done.stderr}")
    return done.stdout


def outcome(prior: Prior, truth: float, draws: list[float]) -> Outcome:
    percentiles = statistics.quantiles(draws, n=100)
    low, median, high = (percentiles[percent - 1] for percent in (16, 50, 84))
    if prior.name == "position_angle":
        truth = median + math.remainder(truth - median, 360)
    return Outcome(statistics.fmean(draw < truth for draw in draws), (median - truth) / max((high - low) / 2, 1e-12))


def fit_one(number: int, options: argparse.Namespace, folder: Path) -> tuple[dict[str, Outcome], float]:
    """The outcome for each parameter that has a true value, and the fit's largest R-hat."""
    settings, count = TRUTHS[options.truth]
    generator = random.Random(number)
    truth = {prior: prior.draw(generator) for prior in PRIORS[:count]}
    values = [word for prior, value in truth.items() for word in ("--set", f"{prior.key}={value}")]
    if options.truth == "turbulent":
        values += ["--set", f"turbulence.seed={number}"]
    data, table = folder / "data.uvfits", folder / "draws.csv"
    shared = "--gain-error", GAIN_ERROR, "--noise", 0, "--seed", number
    run("observe", *settings, *values, *shared, "--cadence", options.cadence, "-o", data)

    effort = "--starts", options.starts, "--steps", options.steps
    misfit = ["--misfit"] * options.misfit + ["--fix", "static_misfit=0"] * options.no_static_misfit
    free = "--only", ",".join(map(str, PRIORS))
    answer = json.loads(run("fit", "--data", data, *shared, *effort, *misfit, *free, "-o", table, "--json"))
    with table.open() as file:
        rows = list(csv.DictReader(file))
    found = {p.name: outcome(p, value, [float(row[p.name]) for row in rows]) for p, value in truth.items()}
    return found, max(marginal["r_hat"] for marginal in answer["posterior"]["marginals"])


def share_within(outcomes: list[Outcome], level: float) -> float:
    return statistics.fmean(abs(one.rank - 0.5) < level / 2 for one in outcomes)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--sets", type=int, default=200)
    parser.add_argument("--truth", choices=TRUTHS, default="rings")
    parser.add_argument("--misfit", action="store_true", help="fit a misfit too")
    parser.add_argument("--no-static-misfit", action="store_true", help="make all of it independent between scans")
    parser.add_argument("--cadence", default="1h")
    parser.add_argument("--starts", type=int, default=24)
    parser.add_argument("--steps", type=int, default=3000)
    options = parser.parse_args()

    fits = []
    with tempfile.TemporaryDirectory() as scratch:
        for number in range(options.sets):
            fits.append(fit_one(number, options, Path(scratch)))
            misses = " ".join(f"{one.miss:+.2f}" for one in fits[-1][0].values())
            print(f"set {number}: R-hat {fits[-1][1]:.2f}, misses in sigmas {misses}", file=sys.stderr)

    print(f"{options.sets} sets, of which {sum(r_hat < 1.1 for _, r_hat in fits)} converged; all are counted")
    print(f"{'parameter':16}{'in 68%':>8}{'in 95%':>8}{'median miss':>13}")
    is_calibrated = True
    for name in fits[0][0]:
        outcomes = [found[name] for found, _ in fits]
        inner, outer = (share_within(outcomes, level) for level in (0.68, 0.95))
        print(f"{name:16}{inner:8.1%}{outer:8.1%}{statistics.median(abs(one.miss) for one in outcomes):12.2f}σ")
        is_calibrated &= WANTED[0] <= inner <= WANTED[1]
    sys.exit(options.truth == "rings" and not is_calibrated)


if __name__ == "__main__":
    main()

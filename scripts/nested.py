#!/usr/bin/env python3
"""Holds a fit's evidence and posterior against those of dynesty's nested sampling, on the same likelihood.

    scripts/nested.py DATA.uvfits [PARAMETER ...]

The likelihood has gains and a misfit, and the usual parameters are free unless some are named. It needs the Python
package and `pip install dynesty`, and fails if the two ln Z differ by over 3σ.
"""

import argparse
import math
import sys

import dynesty
import numpy as np

import gullstrand

GAIN_ERROR = 0.1
# These come round, so a walk that leaves the unit cube along one returns on its other side.
ANGLES = "position_angle", "direction"


def summary(low: float, median: float, high: float) -> str:
    return f"{median:.4g} +{high - median:.2g} -{median - low:.2g}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data")
    parser.add_argument("parameters", nargs="*")
    parser.add_argument("--live", type=int, default=250, help="dynesty's live points")
    options = parser.parse_args()

    data, only = gullstrand.Data(options.data), options.parameters or None
    ours = gullstrand.fit(data, only=only, gain_error=GAIN_ERROR, misfit=True, evidence=True).report
    likelihood = gullstrand.Likelihood(data, only=only, gain_error=GAIN_ERROR, misfit=True)
    names = likelihood.names
    sampler = dynesty.NestedSampler(
        likelihood.log_likelihood,
        lambda point: likelihood.prior_transform(point % 1.0),
        len(names),
        nlive=options.live,
        sample="rwalk",
        periodic=[axis for axis, name in enumerate(names) if name in ANGLES] or None,
        rstate=np.random.default_rng(0),
    )
    sampler.run_nested(print_progress=sys.stderr.isatty())
    theirs = sampler.results
    draws = theirs.samples_equal()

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

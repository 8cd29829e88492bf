#!/usr/bin/env python3
"""Times the Python package's χ² and likelihood beside eht-imaging's χ², in CPU time for each scene.

    scripts/python_speed.py DATA.uvfits

It needs the package and ehtim. The data should be of M87*.
"""

import contextlib
import io
import sys
import time
from collections.abc import Callable

import numpy as np

import gullstrand

SCENES = 500


def report(name: str, count: int, work: Callable[[], object]) -> None:
    """Prints the least time of three, for each of `count` scenes."""
    times = []
    for _ in range(3):
        start = time.process_time()
        with contextlib.redirect_stdout(io.StringIO()):
            work()
        times.append(time.process_time() - start)
    print(f"{name:48}{1e3 * min(times) / count:10.2f} ms")


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    data, m87 = gullstrand.Data(sys.argv[1]), gullstrand.Scene("m87")
    values = np.random.default_rng(0).uniform([-1, 3, 3, 0], [1, 5, 6, 360], (SCENES, 4))
    changes = [dict(zip(["spin", "theta_g", "mu", "position_angle"], row, strict=True)) for row in values]
    scenes = [m87.replace(**change) for change in changes]
    likelihood = gullstrand.Likelihood(data, gain_error=0.1, misfit=True)

    report("Scene.replace", SCENES, lambda: [m87.replace(**change) for change in changes])
    report("Data.chi2, in a batch", SCENES, lambda: data.chi2(scenes, backend="cpu"))
    report("Data.chi2, one at a time", SCENES, lambda: [data.chi2(scene, backend="cpu") for scene in scenes])
    report("Data.log_likelihood with gains", SCENES, lambda: data.log_likelihood(scenes, gain_error=0.1, backend="cpu"))
    report("Likelihood with gains and a misfit", SCENES, lambda: likelihood.log_likelihood([likelihood.start] * SCENES))

    observation = data.to_ehtim()
    with contextlib.redirect_stdout(io.StringIO()):
        observation.add_scans()
        observation = observation.avg_coherent(0, scan_avg=True).add_fractional_noise(data.noise)
    image = m87.replace(size=64).render().to_ehtim()
    kinds = "amp", "cphase", "logcamp"
    report(
        "eht-imaging's three χ², of a finished 64² image",
        1,
        lambda: [observation.chisq(image, dtype=kind, ttype="direct") for kind in kinds],
    )


if __name__ == "__main__":
    main()

#!/usr/bin/env python3
"""Plots the error of `rings` against its cost as the step length varies: scripts/error_cost.py [FIGURE.png]

It needs a release build and `pip install matplotlib`.
"""

import sys
import tempfile
from functools import partial
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

from timing import cpu_seconds, render

SCALES = [2, 1.4, 1, 0.7, 0.5, 0.35]
CURVES = [("cpu", 2048, "o-"), ("f64", 512, "s--")]


def main() -> None:
    figure, axes = plt.subplots(figsize=(7, 4.2), layout="constrained")
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        for spacetime, color in ("pglt", "#d55e00"), ("kerr", "#0072b2"):
            scene = f"--preset rings --spacetime {spacetime} --fov 30 --samples 1"
            for backend, size, style in CURVES:
                costs, residuals = [], []
                for scale in SCALES:
                    flags = f"{scene} --size {size} --backend {backend} --set image.step_scale={scale}"
                    costs.append(1e9 * cpu_seconds(partial(render, flags, folder)) / size**2)
                    residuals.append(render(flags, folder)["residual"])
                axes.loglog(
                    costs, residuals, style, color=color, markerfacecolor="white", label=f"{spacetime}, {backend}"
                )
                default = SCALES.index(1)
                axes.loglog(costs[default], residuals[default], style[0], color=color)
    axes.axhline(float(np.finfo(np.float32).eps), color="grey", linewidth=0.8, label="f32 round-off")
    axes.set(xlabel="CPU time for each ray, whole command (ns)", ylabel="worst residual of u′² = U")
    axes.set_title("Steps from twice to a third of the default (filled)", fontsize=10)
    axes.legend(frameon=False)
    figure.savefig(sys.argv[1] if len(sys.argv) > 1 else "error-cost.png", dpi=110)


if __name__ == "__main__":
    main()

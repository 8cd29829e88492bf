#!/usr/bin/env python3
"""Prints the worst error of f32 rays against f64, as a Markdown table: scripts/ray_errors.py [cpu|gpu]

It needs a release build and nothing else.
"""

import csv
import io
import json
import math
import random
import sys
import tempfile
from pathlib import Path

from timing import BINARY, run

CAMERAS = [("pglt", 0.9), ("pglt", 3), ("pglt", 10), ("pglt", 20), ("kerr", 0.9), ("kerr", 0.999)]
INCLINATION = 75
RAYS = 4000


def main() -> None:
    backend = sys.argv[1] if len(sys.argv) > 1 else "cpu"
    print("| spacetime | spin | 1/r | g | direction on the sky |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        for spacetime, spin in CAMERAS:
            view = ["--spacetime", spacetime, "--spin", spin, "--inclination", INCLINATION]
            shadow = json.loads(run([BINARY, "shadow", *view, "--json", "-o", "edge.csv"], folder))
            edge = [(float(row["alpha"]), float(row["beta"])) for row in csv.DictReader((folder / "edge.csv").open())]
            dice, lines = random.Random(1), ["alpha,beta"]
            for _ in range(RAYS):
                (alpha, beta), scale = dice.choice(edge), dice.choice([dice.uniform(0.1, 0.9), dice.uniform(1.1, 5)])
                lines.append(f"{alpha * scale},{beta * scale}")
            (folder / "points.csv").write_text("\n".join(lines))
            trace = [BINARY, "trace", "--points", "points.csv", *view, "--backend"]
            got, want = (csv.DictReader(io.StringIO(run([*trace, name], folder))) for name in (backend, "f64"))

            radius = redshift = sky = 0.0
            for ours, exact in zip(got, want, strict=True):
                for n in (n for n in "012" if ours["r" + n] and exact["r" + n]):
                    radius = max(radius, abs(1 / float(ours["r" + n]) - 1 / float(exact["r" + n])))
                    if float(exact["r" + n]) > 1.05 * shadow["horizon"]:
                        redshift = max(redshift, abs(float(ours["g" + n]) - float(exact["g" + n])))
                if exact["sky_x"]:
                    sky = max(sky, math.dist(*([float(ray["sky_" + axis]) for axis in "xyz"] for ray in (ours, exact))))
            print(f"| `{spacetime}` | {spin} | {radius:.0e} | {redshift:.0e} | {sky:.0e} |")


if __name__ == "__main__":
    main()

#!/usr/bin/env python3
"""Times Gyoto, AART and gullstrand in one run, in rays per CPU-second, and measures the accuracy of each.

It needs a release build, Debian's gyoto-bin, and these from PyPI (AART lists none of its needs):

    pip install aart astropy h5py imageio matplotlib mpmath scikit-image "numpy<2.3"
"""

import math
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from timing import cpu_seconds, render, run

Array = NDArray[np.float64]

SPIN, INCLINATION, FOV = 0.9, 60, 30
VIEW = f"--spin {SPIN} --inclination {INCLINATION} --fov {FOV} --samples 1"
ISCO = 2.320883

# Gyoto's integrators and tolerances to try. The first is its default, and the last stands for the truth.
GYOTO_SETTINGS = [
    ("runge_kutta_fehlberg78", 1e-6),
    ("runge_kutta_cash_karp54", 1e-6),
    ("runge_kutta_cash_karp54", 1e-4),
    ("runge_kutta_dopri5", 1e-4),
    ("Legacy", 1e-6),
    ("runge_kutta_fehlberg78", 1e-12),
]
GYOTO_SCENE = """<?xml version="1.0"?>
<Scenery>
  <Metric kind="KerrBL"><Spin>{spin}</Spin></Metric>
  <Screen>
    <Distance unit="geometrical">1000</Distance><Time unit="geometrical_time">1000</Time>
    <Inclination unit="degree">{inclination}</Inclination><PALN unit="degree">180</PALN>
    <FieldOfView>{field}</FieldOfView><Resolution>{size}</Resolution>
  </Screen>
  <Astrobj kind="ThinDisk"><InnerRadius>{isco}</InnerRadius><RMax>50</RMax></Astrobj>
  <Quantities>Redshift</Quantities><NThreads>1</NThreads>
  <Integrator>{integrator}</Integrator><AbsTol>{tolerance}</AbsTol><RelTol>{tolerance}</RelTol>
</Scenery>
"""


def errors(got: Array, want: Array) -> str:
    """The median and the 99th percentile of the relative error, where both pictures have a value."""
    both = np.isfinite(got) & np.isfinite(want) & (want > 1e-3 * np.nanmax(want)) & (got > 0)
    return "{:.0e} / {:.0e}".format(*np.percentile(np.abs(got[both] / want[both] - 1), [50, 99]))


def ours(flags: str, folder: Path) -> Array:
    render(flags, folder)
    image: Array = np.load(folder / "image.npy").astype(float)
    return image


def time_gyoto(folder: Path, size: int = 48) -> tuple[float, float]:
    """Prints each setting's rate and error, and gives the rates of the default and of the fastest accurate one."""
    from astropy.io import fits

    rates, images = [], []
    for integrator, tolerance in GYOTO_SETTINGS:
        view = {"spin": SPIN, "inclination": INCLINATION, "field": FOV / 1000, "size": size, "isco": ISCO}
        (folder / "disk.xml").write_text(GYOTO_SCENE.format(integrator=integrator, tolerance=tolerance, **view))
        rates.append(size**2 / cpu_seconds(partial(run, ["gyoto", "disk.xml", "!disk.fits"], folder), 2))
        images.append(
            np.array(fits.getdata(folder / "disk.fits"), float).reshape(size, size)[::-1]
        )  # Its rows run downwards.
    for (integrator, tolerance), rate, image in zip(GYOTO_SETTINGS[:-1], rates, images, strict=False):
        print(f"Gyoto {integrator:24} {tolerance:.0e} {rate:12,.0f}   error in g {errors(image, images[-1])}")
    flags = f"--spacetime kerr {VIEW} --quantity redshift --set disk.outer_radius=50 --size {size} --backend f64"
    print(f"  its camera at r = 1000 against ours at infinity: {errors(images[-1], ours(flags, folder))}")
    lit = images[-1] > 0
    accurate = [np.percentile(np.abs(image[lit] / images[-1][lit] - 1), 99) < 1e-3 for image in images]
    return rates[0], max(rate for rate, good in zip(rates, accurate, strict=True) if good)


def time_aart(folder: Path, size: int = 600) -> float:
    """Prints AART's rate on orders 0 to 2 of `rings`, each traced only within its lensing band, and gives it."""
    import aart
    from aart.parameters import generate_dict

    theta, step = math.radians(INCLINATION), FOV / size
    settings = generate_dict([SPIN], [INCLINATION], 1.0, limits=FOV / 2, dx0=step, dx1=step, dx2=step)
    centres = (np.arange(size) + 0.5) * step - FOV / 2
    grid = np.stack(np.meshgrid(centres, centres), axis=-1).reshape(-1, 2)
    masks = []

    def set_up() -> None:
        curve = aart.lb.spacedmarks(*aart.lb.CritCurve(SPIN, INCLINATION), settings["npointsS"])
        hulls = aart.lb.hulls(*curve, FOV / 2, SPIN, theta, math.pi / 2, settings["D_obs"])
        for inner, outer in zip(hulls[::2], hulls[1::2], strict=True):
            within = [aart.paths.Path(hull).contains_points(grid) for hull in (inner, outer)]
            masks.append(within[1] & ~within[0])

    image = np.zeros(size * size)

    def trace() -> None:
        image[:] = 0
        for order, mask in enumerate(masks):
            radius, sign, *_ = aart.rt.calculate_observables(grid, mask, theta, SPIN, order, distance=1e8)
            light = aart.obsint.bright_radial(grid, mask, sign, SPIN, radius, ISCO, theta, 1, 1, 3, 0, 2, 1, 1)
            image[:] += np.nan_to_num(light)

    set_up_seconds = cpu_seconds(set_up, 1)
    rate = size**2 / cpu_seconds(trace, 2)
    exact = ours(f"--preset rings --spacetime kerr {VIEW} --size {size} --backend f64", folder)
    error = errors(image.reshape(size, size), exact)
    print(f"AART, after {set_up_seconds:.0f} s of set-up {rate:24,.0f}   error in I {error}")
    return rate


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        print("Rays (pixels) per CPU-second, and the median / 99th percentile of the relative error.\n")
        (default, fastest), aart = time_gyoto(folder), time_aart(folder)
        print(f"\n{'gullstrand':20}{'rays':>13} {'× Gyoto':>8} {'× its best':>11} {'× AART':>7}   error against f64")
        for preset, size in ("rings", 4096), ("disk", 4096), ("gold-3", 512):
            for spacetime in "pglt", "kerr":
                scene = f"--preset {preset} --spacetime {spacetime} {VIEW}"
                exact = ours(f"{scene} --size 256 --backend f64", folder)
                for backend in "cpu", "gpu":
                    rate = size**2 / cpu_seconds(partial(render, f"{scene} --size {size} --backend {backend}", folder))
                    error = errors(ours(f"{scene} --size 256 --backend {backend}", folder), exact)
                    ratios = f"{rate / default:8,.0f} {rate / fastest:11,.0f} {rate / aart:7,.0f}"
                    print(f"{preset:7}{spacetime:5}{backend:8}{rate:13,.0f} {ratios}   {error}")
        print("\ngpu is", render("--size 1 --backend gpu", folder)["device"])


if __name__ == "__main__":
    main()

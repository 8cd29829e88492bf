"""The manual's Python, the docstrings and the examples all run, and the stubs match the native module."""

import doctest
import inspect
import pathlib
import re
import runpy
import subprocess
import sys

import pytest

import gullstrand

ROOT = pathlib.Path(__file__).parents[2]
PAGES = [page for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))] if page.name != "python-api.md"]


def blocks(page):
    return re.findall(r"^```python\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=lambda page: page.name)
def test_a_pages_code_runs_in_turn(page):
    for package in "astropy", "ehtim", "emcee", "matplotlib":
        pytest.importorskip(package)
    gullstrand.Scene("m87", size=8).save("m87.fits")
    names = {}
    for block in blocks(page):
        exec(compile(block, page.name, "exec"), names)
    assert names.keys() > {"__builtins__"}


def test_every_public_item_has_a_docstring_whose_examples_hold():
    items = [getattr(gullstrand, name) for name in gullstrand.__all__]
    members = [own for item in items if inspect.isclass(item) for name, own in vars(item).items() if name[0] != "_"]
    assert all(item.__doc__ for item in items + members)
    for module in {gullstrand, *map(inspect.getmodule, items)}:
        assert doctest.testmod(module).failed == 0


def test_the_stubs_are_shipped_and_match_the_native_module():
    pytest.importorskip("mypy")
    assert (pathlib.Path(gullstrand.__file__).parent / "py.typed").exists()
    done = subprocess.run([sys.executable, "-m", "mypy.stubtest", "gullstrand._native"], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout


def test_emcee_recovers_the_scene():
    pytest.importorskip("emcee")
    draws = runpy.run_path(ROOT / "examples/sample_with_emcee.py", run_name="__main__")["draws"]
    assert (abs(draws.mean(axis=0) - [4.2, 0.8]) < 4 * draws.std(axis=0)).all() and draws[:, 0].std() < 0.05


def test_eht_imaging_finds_the_flux_and_our_chi2():
    pytest.importorskip("ehtim")
    names = runpy.run_path(ROOT / "examples/hand_to_ehtim.py", run_name="__main__")
    assert names["theirs"].total_flux() == pytest.approx(0.6, rel=0.02)
    assert names["their_chi2"] == pytest.approx(names["our_chi2"], rel=0.01)

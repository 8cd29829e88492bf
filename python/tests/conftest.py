"""What the tests share. They run against the installed package and its command."""

import json
import os
import pathlib
import subprocess
import sys

import pytest

import gullstrand

os.environ.setdefault("MPLBACKEND", "Agg")
ROOT = pathlib.Path(__file__).parents[2]
EHT = ROOT.parent / "shared" / "eht"
COMMAND = [sys.executable, "-m", "gullstrand"]


def pytest_sessionfinish(session):
    """CI has every tool and all the data, so a skipped test is a fault there."""
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if os.environ.get("CI") and reporter.stats.get("skipped"):
        session.exitstatus = pytest.ExitCode.TESTS_FAILED


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def command():
    """Runs the command, and gives its JSON if it prints any."""

    def run(*words):
        done = subprocess.run([*COMMAND, *map(str, words)], capture_output=True, text=True, timeout=300)
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout) if "--json" in words else done.stdout

    return run


@pytest.fixture(params=["cpu", "f64", "gpu"])
def backend(request):
    if request.param == "gpu" and not gullstrand.devices():
        pytest.skip("there is no adapter")
    return request.param


@pytest.fixture(scope="session")
def eht():
    """The folder with the EHT's files, and with what eht-imaging makes of them."""
    if not EHT.is_dir():
        pytest.skip("the EHT's files are absent")
    return EHT


@pytest.fixture(scope="session")
def truth():
    return gullstrand.Scene("m87", theta_g=4.2, flux=0.8)


@pytest.fixture(scope="session")
def data(truth):
    """Synthetic data of `truth`, through gains of 10%."""
    return gullstrand.observe(truth, cadence="2h", gain_error=0.1)

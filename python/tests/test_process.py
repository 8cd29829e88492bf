"""Threads, signals, forks, and the command. Each test that could hang runs in a process of its own."""

import os
import pathlib
import shutil
import signal
import subprocess
import sys
import sysconfig
import textwrap
import time

import pytest

import gullstrand

on_unix = pytest.mark.skipif(os.name != "posix", reason="it needs signals and fork")
#: The flags of a render that would take hours.
ENDLESS = "--preset gold-3 --size 8000 --samples 8 --backend f64"


def python(program):
    """What a program prints. It must end by itself, and without an error."""
    pathlib.Path("program.py").write_text(textwrap.dedent(program))
    done = subprocess.run([sys.executable, "program.py"], capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


@on_unix
@pytest.mark.parametrize(
    "work",
    [
        'Scene("gold-3", size=8000, samples=8).save("a.png", backend="f64")',
        "gullstrand.fit(data, steps=10**7, starts=10**5)",
        'data.chi2([Scene("m87", spin=0.5)] * 10**5, backend="f64")',
        "gullstrand.Likelihood(data, misfit=True).log_likelihood([likelihood.start] * 10**5)",
    ],
)
def test_another_thread_runs_meanwhile_and_ctrl_c_stops_the_work(work):
    # The timer's thread can send its signal only if the call has released the GIL.
    printed = python(f"""
        import os, signal, threading
        import gullstrand
        from gullstrand import Scene

        signal.signal(signal.SIGINT, signal.default_int_handler)
        data = gullstrand.observe(Scene("m87", size=64))
        likelihood = gullstrand.Likelihood(data, misfit=True)
        threading.Timer(1.5, os.kill, [os.getpid(), signal.SIGINT]).start()
        try:
            {work}
        except KeyboardInterrupt:
            print(os.listdir(), Scene("shadow", size=2).render().shape)
    """)
    assert printed == "['program.py'] (2, 2)"


def test_an_error_in_the_progress_function_stops_a_fit(data):
    with pytest.raises(ZeroDivisionError):
        gullstrand.fit(data, steps=10**7, progress=lambda *_: 1 / 0)


@on_unix
@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_workers_give_what_their_parent_does(method):
    printed = python(f"""
        import multiprocessing
        import gullstrand, numpy

        def work(data, scene):
            images = gullstrand.render([scene] * 4)
            return data.chi2([scene] * 9).closure.tolist(), numpy.asarray(images).sum(), images[0].measure().diameter

        if __name__ == "__main__":
            scene = gullstrand.Scene("m87", size=64, beam="20uas")
            jobs = [(gullstrand.observe(scene), scene.replace(spin=spin)) for spin in (0, 0.5, 1)]
            want = [work(*job) for job in jobs]
            with multiprocessing.get_context("{method}").Pool(2) as pool:
                print(pool.starmap(work, jobs) == want)
    """)
    assert printed == "True"


@on_unix
def test_a_forked_worker_says_why_it_cannot_have_its_parents_gpu():
    if not gullstrand.devices():
        pytest.skip("there is no adapter")
    printed = python("""
        import multiprocessing
        import gullstrand

        def shape(backend):
            try:
                return gullstrand.Scene("rings", size=4).render(backend=backend).shape
            except RuntimeError as error:
                return "spawn" in str(error)

        first = shape("gpu")
        with multiprocessing.get_context("fork").Pool(1) as pool:
            print(first, pool.map(shape, ["gpu", "auto", "cpu"]), shape("gpu:0"))
    """)
    assert printed == "(4, 4) [True, (4, 4), (4, 4)] (4, 4)"


def test_only_numpy_is_needed_and_a_missing_package_is_named():
    printed = python("""
        import sys
        sys.modules.update(astropy=None, ehtim=None, matplotlib=None, scipy=None)
        import gullstrand

        image = gullstrand.Scene("m87", size=8).render()
        for method in image.to_hdu, image.to_ehtim, image.plot:
            try:
                method()
            except ImportError as error:
                print(str(error).partition(": ")[2])
    """)
    assert printed.splitlines() == ["pip install astropy", "pip install ehtim", "pip install matplotlib"]


@pytest.fixture
def script():
    """The `gullstrand` that pip has installed."""
    found = shutil.which("gullstrand", path=sysconfig.get_path("scripts"))
    return found or pytest.skip("the package is not installed")


def test_the_command_has_its_exit_statuses(script):
    assert gullstrand.__version__ in subprocess.check_output([script, "--version"], text=True)
    for words, status in [("render --size 8", 0), ("render --inclination 200", 2), ("render --sise 8", 2)]:
        assert subprocess.run([script, *words.split()], capture_output=True).returncode == status
    assert os.listdir() == ["gullstrand.png"]


@on_unix
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM"])
def test_a_command_that_is_stopped_leaves_nothing(script, name):
    # A shell starts a job in the background with Ctrl-C ignored, and the command would inherit that.
    heed = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)  # noqa: E731
    with subprocess.Popen([script, "render", *ENDLESS.split(), "-o", "a.npy"], preexec_fn=heed) as process:
        deadline = time.monotonic() + 60
        while not os.listdir() and time.monotonic() < deadline:
            time.sleep(0.02)
        assert os.listdir()
        process.send_signal(getattr(signal, name))
        assert process.wait(60) == 130
    assert os.listdir() == []


@on_unix
def test_slurms_jobs_run_the_script_and_not_the_interpreter(script, monkeypatch):
    os.mkdir("bin")
    for name, line in ("sbatch", "echo 7"), ("scontrol", "echo MaxArraySize = 1001"):
        pathlib.Path("bin", name).write_text(f"#!/bin/sh\n{line}\n")
        os.chmod(f"bin/{name}", 0o755)
    monkeypatch.setenv("PATH", os.path.abspath("bin"), prepend=os.pathsep)
    for number, start in enumerate([[script], [sys.executable, "-m", "gullstrand"]]):
        subprocess.run([*start, "sweep", "--vary", "spin=0,1", "-o", f"s{number}", "--slurm"], check=True)
        jobs = [path.read_text() for path in pathlib.Path(f"s{number}/slurm").iterdir()]
        assert jobs and all(f"{script} sweep --resume" in job for job in jobs)

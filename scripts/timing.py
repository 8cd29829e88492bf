"""What the benchmark scripts share: running a command and counting its CPU time."""

import json
import os
import resource
import subprocess
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

BINARY = Path(os.environ.get("GULLSTRAND", Path(__file__).parent.parent / "target/release/gullstrand")).resolve()


def cpu_seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """The least CPU time of some runs of `work`, counting every thread and child process."""

    def used() -> float:
        return sum(sum(resource.getrusage(who)[:2]) for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))

    def once() -> float:
        before = used()
        work()
        return used() - before

    return min(once() for _ in range(repeats))


def run(words: Sequence[object], folder: Path) -> str:
    """The output of a command that must succeed."""
    done = subprocess.run([str(word) for word in words], cwd=folder, capture_output=True, text=True, check=False)
    if done.returncode:
        raise SystemExit(f"{words[0]} failed: {done.stderr.strip()}")
    return done.stdout


def render(flags: str, folder: Path) -> dict[str, Any]:
    """Renders `image.npy` in `folder`, and gives what the command reports."""
    report: dict[str, Any] = json.loads(run([BINARY, "render", *flags.split(), "--json", "-o", "image.npy"], folder))
    return report

"""The `gullstrand` command. It prepares the process as the binary does, and runs the same code."""

import os
import shutil
import signal
import sys
import sysconfig
import threading
from types import FrameType

from . import _native

#: What shells report for a process that Ctrl-C ended.
INTERRUPTED = 130
#: The command's thread gets as much stack as a program's main thread does.
STACK_BYTES = 8 << 20


def _stop(_number: int, _frame: FrameType | None) -> None:
    _native.abandon_outputs()
    os._exit(INTERRUPTED)


def _program() -> str | None:
    """The installed script, which the jobs of a Slurm sweep must run in place of this interpreter."""
    if not sys.argv[0].endswith(".py"):
        return os.path.abspath(sys.argv[0])
    return shutil.which("gullstrand", path=sysconfig.get_path("scripts")) or shutil.which("gullstrand")


def main() -> int:
    """Runs the command in `sys.argv`, and gives its exit status."""
    # Without a desktop session, Mesa's layer that orders Vulkan adapters prints errors about Wayland.
    if not {"XDG_RUNTIME_DIR", "MESA_VK_DEVICE_SELECT"} & os.environ.keys():
        os.environ["NODEVICE_SELECT"] = "1"
    words = ["gullstrand", *sys.argv[1:]]
    if words[1:2] == ["view"]:
        # A window must be opened on the main thread. No Python handler could run meanwhile, so Ctrl-C acts at once.
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        return _native.run_command(words, _program())

    for name in "SIGINT", "SIGTERM", "SIGHUP":
        # `nohup` starts a program with hang-ups ignored, and they must stay so.
        if hasattr(signal, name) and signal.getsignal(getattr(signal, name)) != signal.SIG_IGN:
            signal.signal(getattr(signal, name), _stop)
    # Python runs those handlers only on its main thread, so that one is kept free.
    statuses: list[int] = []
    threading.stack_size(STACK_BYTES)
    worker = threading.Thread(target=lambda: statuses.append(_native.run_command(words, _program())))
    worker.start()
    while worker.is_alive():
        worker.join(0.05)
    return statuses[0] if statuses else 1


if __name__ == "__main__":
    sys.exit(main())

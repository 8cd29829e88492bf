"""Passing the library's remarks on to the user. The native module calls these."""

import collections
import logging
import os
import re
import sys
import warnings
from types import FrameType

#: The most notes to give that differ only in their numbers. A loop could otherwise make one on each turn.
MOST_ALIKE = 3

_given: collections.defaultdict[str, set[str]] = collections.defaultdict(set)


class GullstrandWarning(UserWarning):
    """A reason to doubt a result, or a setting that has no effect."""


def reworded(message: str) -> str:
    """The message with the command's flags spelt as Python's arguments, so that `--spin 0` becomes `spin=0`."""
    message = re.sub(r"(?<![^\s(])--set |^-o:? ", "", message)
    message = re.sub(r"--param (\w+)=VALUE", r'parameters={"\1": VALUE}', message)
    message = re.sub(r"--preset ([\w-]+)(?<!is)", r'Scene("\1")', message)
    message = re.sub(r"(sweep[\w. ]*) with --data", r"use Data.chi2 to \1", message)
    message = message.replace("give --magnify", "make an Image of its array with another pixel")

    def argument(flag: re.Match[str]) -> str:
        name, value = flag[1].replace("-", "_"), flag[2]
        if value is None:
            return name
        return f"{name}={value}" if value[0].isdigit() else f'{name}="{value}"'

    return re.sub(r"(?<![^\s(])--([a-z][a-z0-9-]*)(?: (\d[\d.]*\b|(?:auto|f64|cpu)\b))?", argument, message)


def warn(message: str) -> None:
    """Issues a warning that points at the first line outside this package."""
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame is not None and os.path.dirname(frame.f_code.co_filename) == os.path.dirname(__file__):
        frame = frame.f_back
        level += 1
    warnings.warn(reworded(message), GullstrandWarning, stacklevel=level)


def note(message: str) -> None:
    """Logs a choice that was made for the user, unless it has been logged before."""
    alike = _given[re.sub(r"[-+]?\d[\d.e+-]*", "", message)]
    if message not in alike and len(alike) < MOST_ALIKE:
        alike.add(message)
        # Python prints nothing below this level unless logging has been set up.
        logging.getLogger("gullstrand").warning("note: %s", reworded(message))

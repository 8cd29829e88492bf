#!/usr/bin/env python3
"""Writes the manual's reference pages from what the program prints and from the Python package's docstrings.

With --check it only says if they are out of date.

Each page keeps its own text down to MARKER. The program is target/release/gullstrand, or else $GULLSTRAND.
"""

import argparse
import difflib
import json
import re
import sys
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from python_reference import python_page
from timing import BINARY, run

DOCS = Path(__file__).parent.parent / "docs"
MARKER = "<!-- scripts/reference.py writes the rest of this page. -->\n"

# A flag that this many commands have, in the same words, is explained only once.
SHARED_BY = 4

PAGES_OF_COMMANDS = {
    "animate": "movies.md",
    "bench": "performance.md#benchmark-your-own-machine",
    "compare": "comparing.md",
    "devices": "rendering.md#back-ends",
    "fit": "fitting.md",
    "geodesic": "geodesics.md",
    "limit": "metrics.md#limits-from-the-eht",
    "measure": "telescope.md#ring-measures",
    "observe": "data.md",
    "render": "rendering.md",
    "scene": "scenes.md",
    "shadow": "shadows.md",
    "spectrum": "plasma.md#spectra-and-depths",
    "sweep": "sweeps.md",
    "trace": "rendering.md#single-rays",
    "view": "viewer.md",
}

# What a reader needs before a section's keys make sense.
ABOUT_SECTIONS = {
    "spacetime": "The names after `custom` are those of [the catalogue](presets.md#the-catalogue).",
    "metric": "These give [a custom spacetime](metrics.md). Changing one chooses that kind, unless you set the kind "
    "too. The section `[parameters]` holds any numbers that the formulas use, by name.",
    "camera": "The cameras `hover` and `rain` are [near cameras](cameras.md).",
    "image": "See [quantities](rendering.md#quantities-and-units) and [polarisation](polarisation.md).",
    "source": "These choose [the gas that shines](rendering.md#sources).",
    "rings": "The light's radial profile is Johnson's SU distribution, with the parameters μ, σ and γ. The modes "
    "[brighten it on some sides](rendering.md#sources).",
    "gas": "These say how the gas of `rings` moves.",
    "flow": "The symbols are those of [the flow of Gold et al.](rendering.md#sources)",
    "riaf": "The symbols are those of [the analytic flow](plasma.md#the-analytic-flow).",
    "snapshot": "These read [a simulation](plasma.md#snapshots). R is the ions' temperature over the electrons'. The "
    "default of `axis_cut` is ipole's 0.0174 rad.",
    "magnetic": "These set [the magnetic field](polarisation.md#the-magnetic-field).",
    "turbulence": "These [stir the gas](pictures.md#turbulent-gas) of `disk` and `rings`.",
    "units": "These give a scene [physical units](rendering.md#quantities-and-units).",
    "telescope": "These [blur the image](telescope.md#the-beam-and-scattering).",
    "picture": "These change only [how a picture looks](pictures.md), and never an array.",
}

ABOUT_CATALOGUE = """## The catalogue

Each entry fills in [the formulas](metrics.md#the-form-of-the-metric), their parameter and, unless you give one,
the spin. `--param` changes the parameter. The table shows `f`, and any other keys that differ from
[their defaults](keys.md#metric)."""

REMARKS_ON_CATALOGUE = {
    "hayward": "It is a star above l = 0.77.",
    "bardeen": "It is a star above q = 0.77.",
    "simpson-visser": "It is a wormhole above l = 2.",
    "ellis": "It has no mass and no orbits.",
}


def ask(*words: str) -> str:
    return run([BINARY, *words], DOCS)


def escaped(text: str) -> str:
    """Plain text as Markdown. Code is left alone, and a flag becomes code."""
    parts = re.sub(r"(`[^`]*`)|(?<![\w-])(--[a-z][a-z0-9-]*)", lambda found: found[1] or f"`{found[2]}`", text)
    return re.sub(r"(`[^`]*`)|([*<\[$\\])", lambda found: found[1] or "\\" + found[2], parts)


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    def line(cells: Sequence[str]) -> str:
        return "| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |"

    return "\n".join([line(header), "|" + "---|" * len(header), *map(line, rows)])


def sentence(text: str) -> str:
    """Help text, which has no full stop, on one line and with one."""
    text = " ".join(text.split())
    return escaped(text if text.endswith(".") else text + ".")


@dataclass(frozen=True)
class Flag:
    """A flag or a positional argument, as `help` describes it."""

    group: str
    usage: str
    meaning: str

    def name(self) -> str:
        return next(word for word in self.usage.split() if word.startswith("--"))

    def row(self) -> list[str]:
        notes = r"\s*\[(default|alias|aliases|possible values): ([^\]]*)\]"
        more = [f"{kind.capitalize()}: {value}" for kind, value in re.findall(notes, self.meaning)]
        meaning, *values = re.split(r" Possible values: - | - (?=[a-z-]+: )", re.sub(notes, "", self.meaning))
        return [f"`{self.usage}`", " ".join(map(sentence, [meaning, *values, *more]))]


@dataclass
class Command:
    name: str
    about: list[str]
    usage: str
    flags: list[Flag]
    examples: list[str]


def entries(block: str) -> list[tuple[str, str]]:
    """The names in one block of help with their meanings, which stand beside them or below."""
    found: list[list[str]] = []
    for line in block.splitlines():
        if re.match(r"  \S| {6}--", line):
            found.append(re.split(r" {2,}", line.strip(), maxsplit=1))
        elif found and line.startswith(" "):
            found[-1].append(line.strip())
    return [(name, " ".join(" ".join(lines).split())) for name, *lines in found]


def blocks(text: str) -> dict[str, str]:
    """The text under each heading of some help."""
    parts = re.split(r"^([A-Z][a-z ]*):$", text, flags=re.MULTILINE)
    return dict(zip(parts[1::2], parts[2::2], strict=True))


def read_command(name: str) -> Command:
    about, rest = ask("help", name).split("\nUsage: ")
    # The first word is the program's file, which may have another name.
    usage = " ".join(["gullstrand", *rest.split("\n\n")[0].split()[1:]])
    command = Command(name, about.strip().split("\n\n"), usage, [], [])
    for heading, block in blocks(rest).items():
        if heading.startswith("Example"):
            # `help` wraps a long example, so only the program's name starts a new one.
            command.examples = re.split(r" (?=gullstrand )", " ".join(block.split()))
        else:
            command.flags += [Flag(heading, *entry) for entry in entries(block) if "--help" not in entry[0]]
    return command


def describe_command(command: Command, shared: Sequence[Flag]) -> list[str]:
    parts = [f"## `{command.name}`", *map(sentence, command.about)]
    if page := PAGES_OF_COMMANDS.get(command.name):
        parts[1] += f" See [its page]({page})."
    parts.append(f"```text\nUsage: {command.usage}\n```")
    if own := [flag.row() for flag in command.flags if flag not in shared]:
        parts.append(table(["argument or flag", "meaning"], own))
    if names := [f"`{flag.name()}`" for flag in command.flags if flag in shared]:
        parts.append(f"It also takes these [shared flags](#shared-flags): {', '.join(names)}.")
    if command.examples:
        parts.append("\n".join(["```console", *command.examples, "```"]))
    return parts


def commands_page() -> list[str]:
    summaries = {name: about for name, about in entries(blocks(ask("help"))["Commands"]) if name != "help"}
    commands = [read_command(name) for name in summaries]
    flags = [flag for command in commands for flag in command.flags]
    uses = Counter(flag for flag in flags if flag.usage.startswith("-") and flag.group != "Output")
    # Where a flag has several common wordings, only the most common is shared.
    commonest = {flag.name(): flag for flag, _ in reversed(uses.most_common())}
    shared = [flag for flag, count in uses.items() if count >= SHARED_BY and commonest[flag.name()] == flag]

    parts = [table(["command", "purpose"], ([f"[`{name}`](#{name})", sentence(summaries[name])] for name in summaries))]
    for command in commands:
        parts += describe_command(command, shared)
    parts.append("## Shared flags")
    for group in dict.fromkeys(flag.group for flag in shared):
        parts += [f"### {group} flags", table(["flag", "meaning"], (f.row() for f in shared if f.group == group))]
    return parts


def short_value(text: str) -> str:
    """A default from a scene file, without its quotes and with at most four decimals."""
    try:
        number = float(text)
    except ValueError:
        return text.strip('"')
    if number != 0 and not 1e-6 <= abs(number) < 1e6:
        digits, exponent = f"{number:e}".split("e")
        return f"{float(digits):g}e{int(exponent)}"
    return f"{round(number, 4):.10g}"


def keys_page() -> list[str]:
    defaults = json.loads(ask("scene", "--json"))
    sections = re.split(r"^\[(\w+)\]$", ask("scene"), flags=re.MULTILINE)
    parts = []
    for section, text in zip(sections[1::2], sections[2::2], strict=True):
        rows = []
        for comment, key, value in re.findall(r"^# (.*)\n(\w+) = (.*)$", text, flags=re.MULTILINE):
            # The valid values follow the last sentence, in brackets.
            meaning, _, values = comment.rpartition(". (") if comment.endswith(")") else (comment, "", "")
            values = re.sub(r"^(one of|from) ", "", values.removesuffix(")")).replace("a finite number", "any")
            default = "unset" if defaults[section][key] is None else short_value(value)
            rows.append([f"`{section}.{key}`", default, sentence(meaning), values])
        about = [ABOUT_SECTIONS[section]] if section in ABOUT_SECTIONS else []
        parts += [f"## `[{section}]`", *about, table(["key", "default", "meaning", "values"], rows)]
    return parts


def catalogue_row(name: str, usual: dict[str, object]) -> list[str]:
    scene = json.loads(ask("scene", "--spacetime", name, "--json"))
    citation = json.loads(ask("shadow", "--spacetime", name, "--json"))["citation"]
    changed = {key: value for key, value in scene["metric"].items() if key == "f" or value != usual[key]}
    formulas = "<br>".join(f"`{key} = {value}`" for key, value in changed.items() if key != "name")
    parameters = ", ".join(f"`{key}={value:g}`" for key, value in scene.get("parameters", {}).items())
    source = f"{sentence(citation)} {REMARKS_ON_CATALOGUE.get(name, '')}".strip()
    return [f"`{name}`", formulas, parameters, f"{scene['spacetime']['spin']:g}", source]


def presets_page() -> list[str]:
    presets = json.loads(ask("scene", "--list", "--json"))
    # The JSON is in the order of the alphabet, while the plain list keeps related presets together.
    listing = ask("scene", "--list")
    names = sorted(presets, key=lambda name: listing.index(presets[name]))
    kinds = re.findall(r"\(one of (.*)\)\nkind = ", ask("scene"))[0].split(", ")
    usual = json.loads(ask("scene", "--json"))["metric"]
    catalogue = (catalogue_row(name, usual) for name in kinds[kinds.index("custom") + 1 :])
    return [
        "## Presets",
        table(["preset", "shows"], ([f"`{name}`", sentence(presets[name])] for name in names)),
        ABOUT_CATALOGUE,
        table(["name", "formulas", "parameter", "spin", "from"], catalogue),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true", help="change nothing, and fail if a page is out of date")
    is_check = parser.parse_args().check
    stale = []
    pages = {
        "commands.md": commands_page,
        "keys.md": keys_page,
        "presets.md": presets_page,
        "python-api.md": python_page,
    }
    for name, parts in pages.items():
        old = (DOCS / name).read_text(encoding="utf-8")
        new = old[: old.index(MARKER)] + MARKER + "\n" + "\n\n".join(parts()) + "\n"
        if not is_check:
            (DOCS / name).write_text(new, encoding="utf-8")
        elif new != old:
            stale.append(f"docs/{name}")
            sys.stdout.writelines(difflib.unified_diff(old.splitlines(True), new.splitlines(True), name, name, n=0))
    if stale:
        raise SystemExit(f"out of date: {', '.join(stale)}; run scripts/reference.py")


if __name__ == "__main__":
    main()

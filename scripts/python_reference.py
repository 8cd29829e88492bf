"""The page on the Python API, for reference.py. It is read from the package's source, so that need not be built."""

import ast
import re
from collections.abc import Iterator
from pathlib import Path

PACKAGE = Path(__file__).parent.parent / "python/gullstrand"
# The page has these modules' public items, in this order.
MODULES = ["scene", "image", "geodesic", "data", "fitting", "likelihood", "record", "devices", "_remarks"]
# A longer call is broken into lines.
WIDEST = 100


def public_names() -> set[str]:
    statements = ast.parse((PACKAGE / "__init__.py").read_text(encoding="utf-8")).body
    assigned = (own for own in statements if isinstance(own, ast.Assign))
    return set(ast.literal_eval(next(own.value for own in assigned if ast.unparse(own.targets[0]) == "__all__")))


def call(name: str, function: ast.FunctionDef) -> str:
    """How to call a function, with its defaults. Its types are left to the docstring and the editor."""
    for argument in ast.walk(function.args):
        if isinstance(argument, ast.arg):
            argument.annotation = None
    arguments = re.sub(r"^(self|cls)(, |$)", "", ast.unparse(function.args)).replace("'", '"')
    text = f"{name}({arguments.replace('USUAL_NOISE', '0.01')})"
    lines = re.findall(rf"(.{{1,{WIDEST}}})(?: |$)", text)
    return "```python\n" + "\n    ".join(lines) + "\n```"


def described(node: ast.FunctionDef | ast.ClassDef) -> str:
    """A docstring, with any example at its end fenced off."""
    text, prompt, example = (ast.get_docstring(node) or "").partition(">>> ")
    return text + f"```text\n{prompt}{example}\n```" if prompt else text


def members(owner: ast.ClassDef, lines: list[str]) -> Iterator[str]:
    """A class's call, its docstring, a table of its attributes, and then each of its methods."""
    functions = [own for own in owner.body if isinstance(own, ast.FunctionDef)]
    # A class that only the package itself makes takes a native object.
    makers = [own for own in functions if own.name == "__init__" and "_native" not in ast.unparse(own.args)]
    yield from (call(owner.name, own) for own in makers)
    yield described(owner)

    fields = [own for own in owner.body if isinstance(own, ast.AnnAssign)]
    attributes = {ast.unparse(own.target): lines[own.lineno - 2].strip().removeprefix("#: ") for own in fields}
    methods = []
    for function in functions:
        if any("property" in ast.unparse(own) for own in function.decorator_list):
            attributes[function.name] = described(function)
        elif not function.name.startswith("_") and ast.get_docstring(function):
            methods.append(function)
    if rows := [f"| `{name}` | {meaning} |" for name, meaning in attributes.items() if not name.startswith("_")]:
        yield "\n".join(["| attribute | holds |", "|---|---|", *rows])
    for method in methods:
        name = f"{owner.name}.{method.name}"
        yield from (f"### `{name}`", call(name, method), described(method))


def python_page() -> list[str]:
    left = public_names()
    parts = []
    for module in MODULES:
        source = (PACKAGE / f"{module}.py").read_text(encoding="utf-8")
        for node in ast.parse(source).body:
            if isinstance(node, ast.ClassDef | ast.FunctionDef) and node.name in left:
                left.remove(node.name)
                parts.append(f"## `{node.name}`")
                if isinstance(node, ast.ClassDef):
                    parts += members(node, source.splitlines())
                else:
                    parts += [call(node.name, node), described(node)]
    if left:
        raise SystemExit(f"{', '.join(sorted(left))} is in no module that scripts/python_reference.py lists")
    return parts

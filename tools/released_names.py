"""The names, arguments and flags that programs may rely on.

    python tools/released_names.py    add today's to tests/released_names.json, at a release

The list only grows. tests/test_released.py holds the package to it.
"""

import argparse
import inspect
import json
import pkgutil
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from typing import Any
from unittest import mock

import hmp_nb as hmp
from hmp_nb.cli import main
from hmp_nb.core.files import write_file

STORED = Path(__file__).parents[1] / "tests" / "released_names.json"
STARS = {inspect.Parameter.VAR_POSITIONAL: "*", inspect.Parameter.VAR_KEYWORD: "**"}


def arguments(thing: Any) -> list[str]:
    """As in a signature: `a` is required, `b=` has a default, and after `*` they need names."""
    try:
        parameters = inspect.signature(thing).parameters.values()
    except (TypeError, ValueError):  # a constant, a property or a built-in type
        return []
    written = []
    for p in parameters:
        if p.kind is p.KEYWORD_ONLY and not any(word.startswith("*") for word in written):
            written.append("*")
        written.append(STARS.get(p.kind, "") + p.name + "=" * (p.default is not p.empty))
    return written


def public_names() -> Iterator[tuple[str, Any]]:
    """Each name of an `__all__` as `module:name`, and each public method and property."""
    modules = [found.name for found in pkgutil.walk_packages(hmp.__path__, "hmp_nb.")]
    for module in ["hmp_nb", *(name for name in modules if "._" not in name)]:
        for name in getattr(import_module(module), "__all__", []):
            yield f"{module}:{name}", (thing := getattr(import_module(module), name))
            for member, value in vars(thing).items() if inspect.isclass(thing) else ():
                if member[0] != "_" and (inspect.isfunction(value) or isinstance(value, property)):
                    yield f"{module}:{name}.{member}", value


def flags() -> dict[str, list[str]]:
    """The flags of each command of `hmp`."""

    def below(parser: argparse.ArgumentParser) -> dict[str, list[str]]:
        found = {parser.prog: [f for action in parser._actions for f in action.option_strings]}
        for action in parser._actions:
            for command in action.choices.values() if isinstance(action.choices, dict) else ():
                found |= below(command)
        return found

    with mock.patch.object(argparse.ArgumentParser, "print_help", autospec=True) as shown:
        main([])
    return below(shown.call_args.args[0])


if __name__ == "__main__":
    stored = json.loads(STORED.read_text()) if STORED.exists() else {}
    today = {name: arguments(thing) for name, thing in public_names()} | flags()
    lines = [f"{json.dumps(key)}: {json.dumps(v)}" for key, v in sorted((stored | today).items())]
    write_file(STORED, "{\n" + ",\n".join(lines) + "\n}\n")

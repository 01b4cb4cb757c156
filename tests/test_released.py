"""The first promise: a program written against a release keeps working."""

import json
import pkgutil
from importlib import import_module

import pytest
from conftest import ROOT
from released_names import STORED, arguments, flags

from hmp_nb._released_paths import MOVED

RELEASED = json.loads(STORED.read_text())


def takes_the_calls_of(old, new):
    def by_position(words):
        end = next((n for n, word in enumerate(words) if word.startswith("*")), len(words))
        return [word.rstrip("=") for word in words[:end]]

    def required(words):
        return {word for word in words if word[0] != "*" and word[-1] != "="}

    return (
        by_position(new)[: len(by_position(old))] == by_position(old)
        and {word.rstrip("=") for word in old} - {"*"} <= {word.rstrip("=") for word in new}
        and required(new) <= required(old)
    )


@pytest.mark.parametrize(
    "new, fits",
    [
        ("a b= extra= * c=", True),
        ("a= b= c=", True),
        ("b= a= * c=", False),
        ("a b * c=", False),
        ("a b=", False),
        ("a b= * c= d", False),
    ],
)
def test_the_check_tells_a_break_from_an_addition(new, fits):
    assert takes_the_calls_of(["a", "b=", "*", "c="], new.split()) == fits


def test_every_released_name_is_where_it_was_and_takes_its_arguments():
    names = {name: old for name, old in RELEASED.items() if ":" in name}
    now = {name: arguments(pkgutil.resolve_name(name)) for name in names}
    assert len(names) > 400
    assert [n for n, old in names.items() if old and not takes_the_calls_of(old, now[n])] == []


def test_every_released_command_has_its_flags():
    now = flags()
    commands = {command: old for command, old in RELEASED.items() if ":" not in command}
    assert "--at" in commands["hmp predict"]
    assert [c for c, old in commands.items() if not set(old) <= set(now[c])] == []


@pytest.mark.parametrize("former", MOVED)
def test_a_former_module_can_be_imported(former):
    module = import_module(f"hmp_nb.{former}")
    assert all(hasattr(module, name) for name in module.__all__)
    assert not (ROOT / "hmp_nb" / f"{former.replace('.', '/')}.py").exists()

"""`help()` tells the truth about each public name, and the reference is made from it."""

import doctest
import inspect
import json
import re
from unittest.mock import patch

import pytest
from conftest import ROOT

import hmp_nb as hmp
from hmp_nb.learn.forecaster import ARCHITECTURES


def entries(page):
    """Each entry's subject, the text that is stored for it, and the text that it has now."""
    cells = json.loads((ROOT / f"nbs/reference/{page}.ipynb").read_text())["cells"]
    first, *others = (cell for cell in cells if cell["cell_type"] == "code")
    exec("".join(first["source"]), names := {})
    for cell in others:
        source = "".join(cell["source"])
        subject = eval(re.search(r"reference_entry\(\s*([\w.]+)", source)[1], names)
        stored = "".join(cell["outputs"][0]["data"]["text/markdown"])
        yield pytest.param(subject, stored, eval(source, names).text, id=subject.__name__)


ENTRIES = [*entries("api"), *entries("layers")]


def test_the_reference_has_every_public_name():
    assert set(hmp.__all__) <= {entry.id for entry in ENTRIES}


@pytest.mark.parametrize(("subject", "stored", "now"), ENTRIES)
def test_an_entry_has_every_parameter_with_its_default_and_an_example_that_runs(
    subject, stored, now
):
    assert stored == now
    rows = re.findall(r"^\| `\**(\w+)` \| `.*` \| (.*) \| .+ \|$", now, re.MULTILINE)
    parameters = {} if subject is hmp.InputError else inspect.signature(subject).parameters
    assert [name for name, _ in rows] == [name for name in parameters if name[0] != "_"]
    for name, told in rows:
        default = parameters[name].default
        if default is inspect.Parameter.empty:
            assert told in ("required", "")
        elif repr(default) != "<factory>":
            assert told == f"`{default!r}`"

    example = doctest.DocTestParser().get_doctest(inspect.getdoc(subject), {}, "help", None, 0)
    with patch.dict(ARCHITECTURES):
        failed, tried = doctest.DocTestRunner().run(example)
    assert tried and not failed

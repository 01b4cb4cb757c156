"""The repository's own rules."""

import ast
import json
import re
import shutil
import subprocess
import sys
from itertools import pairwise

import pytest
from conftest import ASSIGNMENTS, GUIDES, LESSONS, NOTEBOOKS, ROOT
from fold_cells import with_folds

import hmp_nb as hmp
from hmp_nb._released_paths import MOVED
from hmp_nb.teaching.reproductions import REPRODUCED
from hmp_nb.teaching.stored_results import read_results

LIBRARY = {"motion", "viz", "io", "data", "layers", "learn", "models", "inference"}
MAY_IMPORT = {  # besides core
    "core": set(),
    "motion": set(),
    "viz": {"motion"},
    "io": {"motion"},
    "data": {"motion", "io"},
    "layers": {"motion"},
    "learn": {"motion", "data"},
    "models": {"motion", "layers", "learn"},
    "inference": {"motion", "data", "learn", "models"},
    "teaching": LIBRARY,
    "cli": LIBRARY | {"teaching"},
}
PACKAGE = ROOT / "hmp_nb"


def syntax(path):
    if path.suffix == ".py":
        return ast.parse(path.read_text())
    cells = json.loads(path.read_text())["cells"]
    return ast.parse("\n".join("".join(c["source"]) for c in cells if c["cell_type"] == "code"))


def imported(path):
    """Everything that a file takes from the package, as in "learn.fit.fit"."""
    for node in ast.walk(syntax(path)):
        if isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            above = path.relative_to(ROOT).parts[: -node.level] if node.level else ()
            module = ".".join([*above, *filter(None, [node.module])])
            names = [f"{module}.{alias.name}" for alias in node.names]
        else:
            continue
        yield from (name.removeprefix("hmp_nb.") for name in names if name.startswith("hmp_nb."))


@pytest.mark.parametrize("package", MAY_IMPORT)
def test_imports_flow_one_way(package):
    paths = (PACKAGE / package).rglob("*.py")
    others = {name.split(".")[0] for path in paths for name in imported(path)} - {package}
    assert others <= MAY_IMPORT[package] | {"core"}
    assert others or package == "core"


def test_every_module_lives_in_a_package():
    loose = {path.stem for path in PACKAGE.glob("*.py")}
    assert loose == {"__init__", "__main__", "_modidx", "_released_paths"}
    assert {path.parent.name for path in PACKAGE.glob("*/*.py")} == set(MAY_IMPORT)


def test_the_project_imports_no_underscore_name_and_no_former_path():
    formers = tuple(f"{former}." for former in MOVED)
    faults = [
        (path.name, name)
        for path in [*NOTEBOOKS, *ROOT.glob("tools/**/*.py"), *ROOT.glob("tests/*.py")]
        for name in imported(path)
        if "._" in name or f"{name}.".startswith(formers)
    ]
    assert faults == []


def test_no_module_reaches_into_the_underscore_members_of_another_class():
    reaches = [
        (path.name, ast.unparse(node))
        for path in PACKAGE.rglob("*.py")
        for node in ast.walk(syntax(path))
        if isinstance(node, ast.Attribute)
        and re.fullmatch("_[a-zA-Z].*[^_]", node.attr)
        and ast.unparse(node.value) not in ("self", "cls", "torch")
    ]
    assert reaches == []


def test_every_public_name_is_there():
    assert all(callable(getattr(hmp, name)) for name in hmp.__all__)
    assert hmp.list_models()[:3] == ["zero-velocity", "constant-velocity", "linear"]


def test_the_readme_has_the_measured_scores():
    rows = re.findall(r"^\| `(\S+)` \| ([\d.]+) ", (ROOT / "README.md").read_text(), re.MULTILINE)
    runs = [run for study in ["small", "capstone"] for run in read_results(study)["runs"]]
    scores = {
        r["variant"]: [s["score"] for s in runs if s["variant"] == r["variant"]] for r in runs
    }
    assert dict(rows) == {name: f"{sum(seeds) / 3:.1f}" for name, seeds in scores.items()}


def test_the_readme_sets_only_the_papers_sampling_beside_published_scores():
    table = (ROOT / "README.md").read_text().split("| Published score |")[1].split("\n\n")[0]
    runs = read_results("papers-sampling")["runs"]
    scores = [read_results(f"reproduction/{name}")["score"] for name in REPRODUCED]
    for name in ["trajgcn", "capstone"]:
        scores.append(sum(run["score"] for run in runs if run["variant"] == name) / 3)
    assert re.findall(r"^\|[^|]+\| ([\d.]+) ", table, re.MULTILINE) == [f"{s:.1f}" for s in scores]


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_stored_outputs_are_fit_to_publish(path):
    assert path.stat().st_size < 1_000_000
    assert f" {path.relative_to(ROOT / 'nbs').as_posix()}\n" in (ROOT / "_quarto.yml").read_text()
    cells = json.loads(path.read_text())["cells"]
    # nbdev drops whatever else is in the title's cell from the site.
    assert re.fullmatch(r"# .+\n\n> .+", "".join(cells[0]["source"]))
    for output in (output for cell in cells for output in cell.get("outputs", [])):
        assert output["output_type"] != "error" and output.get("name") != "stderr"
        text = "".join(output.get("text", "")) + "".join(
            output.get("data", {}).get("text/plain", "")
        )
        assert not re.search(r"(?<![\w.])/\w+/\w+", text), "a local path"
        assert "Profile: smoke" not in text and "no CMU on disk" not in text
        # A player holds the coordinates that it shows, and recordings are not ours to pass on.
        assert not text.startswith(("Animation(", "Explorer(")) or "generated" in text.lower()


@pytest.mark.parametrize("path", LESSONS + ASSIGNMENTS + GUIDES, ids=lambda path: path.stem)
def test_a_reader_sees_every_cell_and_a_caption_for_every_figure(path):
    for cell, below in pairwise(json.loads(path.read_text())["cells"]):
        source = "".join(cell["source"])
        assert not re.search(r"^#\| (hide|export|echo: false)$", source, re.MULTILINE)
        is_figure = bool(re.search("image/png|<iframe", json.dumps(cell.get("outputs", []))))
        assert is_figure == ("#| fig-alt: " in source), source
        assert is_figure == "".join(below["source"]).startswith("**Figure.** "), source


def headings(path):
    cells = json.loads(path.read_text())["cells"]
    text = "\n".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "markdown")
    return [h.replace("`", "").replace(" ", "-") for h in re.findall(r"^#+ (.*)", text, re.M)]


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_is_written_for_jupyterlab(path):
    notebook = json.loads(path.read_text())
    assert with_folds(notebook) == notebook, "run `make export`"
    text = "\n".join(
        "".join(c["source"]) for c in notebook["cells"] if c["cell_type"] == "markdown"
    )
    assert not re.search(r"^:::|\)\{\.|\{#\w+\}$", text, re.MULTILINE)
    for file, section in re.findall(r"\]\(([\w./]+\.ipynb)(?:#([^)]*))?\)", text):
        assert section in ["", *headings(path.parent / file)], f"{file}#{section}"
    if "internals" in path.parts:
        sources = ["".join(c["source"]) for c in notebook["cells"] if c["cell_type"] == "code"]
        assert any(not re.match(r"#\| (export|default)", source) for source in sources), (
            "no example"
        )


@pytest.mark.parametrize("path", LESSONS, ids=lambda path: path.stem)
def test_a_lesson_ends_with_a_summary_exercises_and_listed_references(path):
    text = "\n".join("".join(cell["source"]) for cell in json.loads(path.read_text())["cells"])
    assert re.findall(r"^## (.*)", text, re.MULTILINE)[-3:] == [
        "Summary",
        "Exercises",
        "References",
    ]
    links = re.findall(r"\]\((http[^)]*)\)", text.split("## References")[1])
    bibliography = (ROOT / "nbs/reference/bibliography.ipynb").read_text()
    assert links and [link for link in links if link not in bibliography] == []


def test_no_notebook_holds_a_control_character_where_a_formula_had_a_backslash():
    for path in NOTEBOOKS:
        cells = json.loads(path.read_text())["cells"]
        prose = "".join(
            "".join(cell["source"]) for cell in cells if cell["cell_type"] == "markdown"
        )
        assert not re.search(r"[\x00-\x09\x0b-\x1f]", prose), path


def test_the_links_in_the_readme_and_contributing_lead_to_files():
    for name in ["README.md", "CONTRIBUTING.md"]:
        links = re.findall(r"\]\((?!http)([^)#]+)", (ROOT / name).read_text())
        assert links and [link for link in links if not (ROOT / link).exists()] == []


def test_the_export_check_sees_an_edited_and_an_orphaned_module(tmp_path):
    shutil.copy(ROOT / "pyproject.toml", tmp_path)
    for folder in ["nbs/internals/core", "hmp_nb/core"]:
        shutil.copytree(ROOT / folder, tmp_path / folder)
    (tmp_path / "nbs/internals/core/tables.ipynb").unlink()
    with (tmp_path / "hmp_nb/core/files.py").open("a") as file:
        file.write("edited = True\n")
    command = [sys.executable, ROOT / "tools/check_export.py", tmp_path]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 1
    assert "tables.py" in done.stderr and "files.py" in done.stderr
    assert "errors.py" not in done.stderr

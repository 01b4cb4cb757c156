"""The repository's own rules."""

import ast
import json
import re
import shutil
import subprocess
import sys

import pytest
from conftest import GUIDES, LESSONS, NOTEBOOKS, ROOT

import hmp_nb as hmp
from hmp_nb.measured import read_results

MAY_IMPORT = {
    "core": set(),
    "motion": {"core"},
    "io": {"core", "motion"},
    "data": {"core", "motion"},
    "layers": {"core", "motion"},
    "learn": {"core", "motion", "data"},
    "models": {"core", "motion", "layers", "learn"},
    "teaching": {"core", "motion", "learn"},
}


@pytest.mark.parametrize("package", MAY_IMPORT)
def test_imports_flow_one_way(package):
    # nbdev makes an import relative, unless it runs over several lines.
    imported = {
        node.module.removeprefix("hmp_nb.").split(".")[0]
        for path in (ROOT / "hmp_nb" / package).glob("*.py")
        for node in ast.walk(ast.parse(path.read_text()))
        if isinstance(node, ast.ImportFrom)
        and (node.level == 2 or node.module.startswith("hmp_nb."))
    } - {package}
    assert imported <= MAY_IMPORT[package]
    assert imported or package == "core"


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


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_stored_outputs_are_fit_to_publish(path):
    assert path.stat().st_size < 1_000_000
    assert f" {path.relative_to(ROOT).as_posix()}\n" in (ROOT / "_quarto.yml").read_text()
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


@pytest.mark.parametrize("path", LESSONS + GUIDES, ids=lambda path: path.stem)
def test_a_reader_sees_every_cell_and_a_caption_for_every_figure(path):
    for cell in json.loads(path.read_text())["cells"]:
        source = "".join(cell["source"])
        assert not re.search(r"^#\| (hide|export|echo: false)$", source, re.MULTILINE)
        if re.search("image/png|<iframe", json.dumps(cell.get("outputs", []))):
            assert "#| fig-cap: " in source and "#| fig-alt: " in source, source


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

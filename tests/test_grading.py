"""`hmp grade` and `hmp handout`, as a teacher runs them."""

import json
import re

import pytest
from conftest import ASSIGNMENTS, ROOT, one_sentence

from hmp_nb.teaching.solutions import read_notebook, solutions_of, with_solutions

MOTION = ROOT / "nbs" / "assignments" / "1_motion.ipynb"
START = 'from hmp_nb.teaching.assignments import Assignment\nwork = Assignment("motion")'


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HMP_DATA", str(tmp_path))


def write(path, *sources):
    path.write_text(json.dumps({"cells": [{"cell_type": "code", "source": s} for s in sources]}))
    return path


@pytest.mark.slow
def test_a_solved_notebook_passes(cli, tmp_path):
    (tmp_path / "ada.ipynb").write_text(json.dumps(with_solutions(read_notebook(MOTION))))
    status, out, _ = cli("grade", "ada.ipynb")
    assert status == 0 and "ada.ipynb: 6 of 6 tasks pass" in out and "raised" not in out


@pytest.mark.slow
def test_an_untouched_handout_runs_and_passes_nothing(cli):
    assert cli("handout", MOTION, "--out", "ben.ipynb")[0] == 0
    status, out, _ = cli("grade", "ben.ipynb")
    assert status == 1 and "0 of 6 tasks pass" in out and "raised" not in out
    assert (out.count("not written yet"), out.count("not right yet")) == (5, 1)


@pytest.mark.slow
def test_a_bad_file_or_a_broken_cell_stops_nothing_after_it(cli, tmp_path):
    (tmp_path / "essay.ipynb").write_text("My notebook is in the post.")
    shares = "def action_shares(a):\n    return 1 / (a.bincount()[a] * len(a.unique()))"
    write(tmp_path / "broken.ipynb", START, "def mpjpe(:", "raise SystemExit(0)", shares)
    status, out, _ = cli("grade", "essay.ipynb", "broken.ipynb")
    assert status == 1 and "essay.ipynb: not graded" in out and "1 of 6 tasks pass" in out
    assert "cell 2 raised SyntaxError" in out and "cell 3 raised SystemExit" in out


@pytest.mark.slow
def test_an_endless_notebook_is_stopped(cli, tmp_path):
    write(tmp_path / "endless.ipynb", START, "import time\nwhile True:\n    time.sleep(1)")
    status, out, _ = cli("grade", "endless.ipynb", "--timeout", 5)
    assert status == 1 and "not graded" in out and "stopped after 5 seconds" in out


@pytest.mark.parametrize("content", [b"", b"[1]", b'{"cells": 3}', b"\x89PNG\xff\x00", None])
def test_what_is_no_notebook_is_neither_graded_nor_handed_out(cli, tmp_path, content):
    if content is not None:
        (tmp_path / "x.ipynb").write_bytes(content)
    status, out, _ = cli("grade", "x.ipynb")
    assert status == 1 and "x.ipynb: not graded" in out
    status, _, error = cli("handout", "x.ipynb", "--out", "y.ipynb")
    assert status != 0 and one_sentence(error) and not (tmp_path / "y.ipynb").exists()


@pytest.mark.parametrize("path", ASSIGNMENTS, ids=lambda path: path.stem)
def test_a_handout_keeps_the_tasks_and_hints_and_gives_nothing_away(cli, tmp_path, path):
    assert cli("handout", path, "--out", "copy.ipynb")[0] == 0
    whole, copy = read_notebook(path), read_notebook(tmp_path / "copy.ipynb")
    before, after = ("\n".join(cell["source"] for cell in n["cells"]) for n in (whole, copy))
    assert set(re.findall("<summary>(.*?)</summary>", after)) <= {"Hint"}
    assert after.count("<summary>Hint") == before.count("<summary>Hint")
    answers = [part.split("</details>")[0] for part in before.split("Answer</summary>")[1:]]
    endings = [answer.strip().splitlines()[-1] for answer in answers]
    assert [text for text in solutions_of(whole) + endings if text != "```" and text in after] == []
    code = [[cell for cell in n["cells"] if cell["cell_type"] == "code"] for n in (whole, copy)]
    assert code[0] == code[1]


def test_a_handout_replaces_no_other_file(cli, tmp_path):
    work = write(tmp_path / "work.ipynb", "a = 1")
    source = tmp_path / "source.ipynb"
    source.write_bytes(MOTION.read_bytes())
    for taken in (work, source):
        before = taken.read_bytes()
        status, _, error = cli("handout", source, "--out", taken)
        assert status != 0 and "exists" in one_sentence(error) and taken.read_bytes() == before
    assert [cli("handout", source, "--out", "new/copy.ipynb")[0] for _ in range(2)] == [0, 0]

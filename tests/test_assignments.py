"""Every solution passes, every gap fails, and each named mistake gets its own message.

tests/mistakes/PART.toml edits the solutions. A `[[wrong]]` entry has a `task`, the `old` and `new`
text, and words that the check then `says`. A `[[right]]` entry has a `task` and other right `code`.
"""

import os
import re
import tomllib
from functools import cache

import pretend_device
import pytest
from conftest import ASSIGNMENTS, ROOT, in_a_new_process

from hmp_nb.cli import main
from hmp_nb.data.catalog import data_folder
from hmp_nb.teaching.assignments import PARTS, PASSED, WRONG, Assignment
from hmp_nb.teaching.grading import grade_here, run_cells
from hmp_nb.teaching.solutions import defined_in, read_notebook, solutions_of, with_solutions


@cache
def notebook(part):
    (path,) = (path for path in ASSIGNMENTS if path.stem.endswith(f"_{part}"))
    return read_notebook(path)


def edits(part):
    return tomllib.loads((ROOT / "tests" / "mistakes" / f"{part}.toml").read_text())


def settle(folder, data):
    os.environ.update(HMP_PROFILE="smoke", HMP_DATA=str(data))
    os.chdir(folder)


def solve(part, folder, data, on_gpu):
    settle(folder, data)
    if on_gpu:
        pretend_device.install()
    solved = with_solutions(notebook(part))
    answers = [
        {"cell_type": "code", "source": code}
        for cell in solved["cells"]
        if "<summary>Answer" in cell["source"]
        for code in re.findall(r"```python\n(.*?)```", cell["source"], re.DOTALL)
    ]
    names, faults = run_cells({"cells": solved["cells"] + answers})
    assert faults == []
    assert set(names["work"].verdicts.values()) == {PASSED}, names["work"].verdicts
    assert names["work"].scores is not None, "nothing was trained"


@pytest.mark.slow
@pytest.mark.parametrize("part", PARTS)
def test_the_solutions_pass_and_train_on_a_gpu_without_data(part, tmp_path):
    in_a_new_process(solve, part, tmp_path, tmp_path, True)


@pytest.mark.slow
@pytest.mark.parametrize("part", PARTS)
def test_the_solutions_pass_and_train_on_the_real_recordings(part, cmu_folder, tmp_path):
    in_a_new_process(solve, part, tmp_path, data_folder().resolve(), False)


def leave_untouched(part, folder):
    settle(folder, folder)
    grade = grade_here(notebook(part))
    assert grade.faults == [] and grade.verdicts
    assert [task for task, (state, _) in grade.verdicts.items() if state == PASSED] == []
    assert "It is not defined." not in [reason for _, reason in grade.verdicts.values()]


@pytest.mark.slow
@pytest.mark.parametrize("part", PARTS)
def test_no_untouched_task_passes(part, tmp_path):
    in_a_new_process(leave_untouched, part, tmp_path)


def try_edits(part, folder):
    settle(folder, folder)
    names, _ = run_cells(with_solutions(notebook(part)))
    solutions = {name: code for code in solutions_of(notebook(part)) for name in defined_in(code)}
    work, said = Assignment(part), {}

    def verdict(task, code):
        exec(code, scope := dict(names))
        return work.verdict(task, scope[task])

    for edit in edits(part)["wrong"]:
        task = edit["task"]
        assert edit["old"] in solutions[task], edit
        state, reason = verdict(task, solutions[task].replace(edit["old"], edit["new"]))
        assert state == WRONG and edit["says"] in reason, (edit, reason)
        named = [m.advice for m in work.tasks[task].mistakes if m.advice in reason]
        assert len(named) <= 1, (edit, reason)
        said.setdefault(task, set()).update(named)
    assert said == {name: {m.advice for m in task.mistakes} for name, task in work.tasks.items()}
    for other in edits(part)["right"]:
        assert verdict(other["task"], other["code"]) == (PASSED, ""), other
    assert {other["task"] for other in edits(part)["right"]} == set(work.tasks)


@pytest.mark.slow
@pytest.mark.parametrize("part", PARTS)
def test_each_mistake_gets_its_own_message_and_other_right_ways_pass(part, tmp_path):
    in_a_new_process(try_edits, part, tmp_path)


@pytest.mark.parametrize("part", PARTS)
def test_every_task_has_a_hint_and_a_solution(part):
    tasks, book = Assignment(part).tasks, notebook(part)
    assert {name for code in solutions_of(book) for name in defined_in(code)} >= set(tasks)
    assert sum("<summary>Hint" in cell["source"] for cell in book["cells"]) >= len(tasks)
    assert book["cells"][-1]["source"].endswith("work.summary()")


def study_the_project(folder):
    settle(folder, folder)
    cells = [
        cell["source"] for cell in read_notebook(ROOT / "nbs/assignments/project.ipynb")["cells"]
    ]
    (model,) = (source for source in cells if "@register(" in source)
    (study,) = re.findall(r"```toml\n(.*?)```", "\n".join(cells), re.DOTALL)
    assert tomllib.loads(study)["split"] == "validation"
    offline = study.replace('"cmu-full"', '"generated-2"').strip().rpartition("\n")[0]
    short = offline.replace("steps = 2000", "steps = 2").replace("[0, 1, 2]", "[0]")
    (folder / "mine.py").write_text(model)
    (folder / "study.toml").write_text(short)
    assert main(["study", "study.toml", "--import", "mine.py", "--out", "results"]) == 0
    assert "Mine, no context" in (folder / "results" / "study.tex").read_text("utf-8")


@pytest.mark.slow
def test_the_model_and_the_study_file_of_the_project_work_as_its_page_says(tmp_path):
    in_a_new_process(study_the_project, tmp_path)

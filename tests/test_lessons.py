"""Every notebook runs alone, with and without data, and so do the answers to its exercises."""

import json
import os
import re
import sys

import pretend_device
import pytest
from conftest import ASSIGNMENTS, GUIDES, LESSONS, NOTEBOOKS, in_a_new_process

from hmp_nb.data.catalog import data_folder
from hmp_nb.teaching.standalone import standalone

pytestmark = pytest.mark.slow


def python_of(path):
    """A notebook's code and answers, in order; of a lesson or guide, as the site offers it."""
    alone = path in LESSONS + ASSIGNMENTS + GUIDES
    for cell in (standalone(path, "") if alone else json.loads(path.read_text()))["cells"]:
        text = "".join(cell["source"])
        if cell["cell_type"] == "code":
            yield text
        elif "<summary>Answer" in text and path not in ASSIGNMENTS:  # which need the solutions
            yield from re.findall(r"```python\n(.*?)```", text, re.DOTALL)


def run(path, empty, data, on_gpu=False):
    os.environ.update(HMP_PROFILE="smoke", HMP_DATA=str(data))
    os.chdir(empty)
    if on_gpu:
        pretend_device.install()
    names = vars(sys.modules["__main__"])
    for source in python_of(path):
        try:
            exec(source, names)
        except BaseException:
            print(source, file=sys.stderr)
            raise
    if on_gpu:
        assert any("backward" in op for op in pretend_device.USED), "it trained on the CPU"


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_a_notebook_and_its_answers_run_alone_and_train_on_the_gpu(path, tmp_path):
    trains = path in LESSONS + GUIDES and re.search(
        r"(profile|hmp)\.fit\(", "".join(python_of(path))
    )
    solved = ("07_baselines", "30_more_data", "36_scoring_samples")  # by least squares
    by_gradient = path.stem not in solved
    in_a_new_process(run, path, tmp_path, tmp_path, bool(trains) and by_gradient)


def reads_data(path):
    return re.search(r"start_lesson\(|_dataset\(|find_data\(", "".join(python_of(path)))


@pytest.mark.parametrize(
    "path", list(filter(reads_data, NOTEBOOKS)), ids=lambda path: f"{path.parent.name}/{path.stem}"
)
def test_a_notebook_runs_on_the_real_recordings(path, cmu_folder, tmp_path):
    in_a_new_process(run, path, tmp_path, data_folder().resolve())

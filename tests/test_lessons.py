"""Every notebook runs with no data on disk, and so do the answers to its exercises."""

import json
import os
import re
import sys
from multiprocessing import get_context

import pytest
from conftest import NOTEBOOKS

CONTEXT = get_context("forkserver")  # a process each, without waiting for torch each time
CONTEXT.set_forkserver_preload(["torch._dynamo", "matplotlib.pyplot", "hmp_nb.course"])


def run(path, empty):
    os.environ.update(HMP_PROFILE="smoke", HMP_DATA=str(empty))
    os.chdir(path.parent)
    names = vars(sys.modules["__main__"])
    for cell in json.loads(path.read_text())["cells"]:
        text = "".join(cell["source"])
        answers = re.findall(r"```python\n(.*?)```", text, re.DOTALL) * ('title="Answer"' in text)
        for source in [text] if cell["cell_type"] == "code" else answers:
            try:
                exec(source, names)
            except BaseException:
                print(source, file=sys.stderr)
                raise


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_a_notebook_and_its_answers_run_without_cmu(path, tmp_path):
    (process := CONTEXT.Process(target=run, args=(path, tmp_path))).start()
    process.join()
    assert process.exitcode == 0

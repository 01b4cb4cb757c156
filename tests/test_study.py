"""`hmp study`, `hmp check` and `--import`, as a researcher with a model of their own uses them."""

import csv
import json
import subprocess
import sys

import numpy as np
import pytest
from conftest import one_sentence

import hmp_nb as hmp
from hmp_nb.data.generated import generate_stroll

MODEL = """
from dataclasses import dataclass
from torch import nn
from hmp_nb.learn.forecaster import Forecaster, Size, register
from hmp_nb.learn.recipe import Recipe

@dataclass(frozen=True)
class Config:
    gain: float = 1.0

@register("mine")
class Mine(Forecaster):
    sizes = {"small": Size(Config(), Recipe(steps=10))}

    def __init__(self, skeleton, history, horizon, config):
        super().__init__(skeleton, history, horizon, config)
        self.mix = nn.Linear(history, horizon, bias=False)

    def predict(self, history):
        moves = (history - history[:, -1:]).transpose(1, 3)
        return history[:, -1:] + self.config.gain * self.mix(moves).transpose(1, 3)
"""
STUDY = """
data = "takes"
seeds = [0, 1]
against = "still"
[settings]
steps = 20
[choose]
lr = [1e-7, 0.05]
[trial]
steps = 10
[variants]
still = { model = "zero-velocity" }
"mine & co" = { model = "mine" }
long = { model = "mine", history = 20, lr = 0.01 }
[published]
theirs = { errors = [1, 2, 3, 4, nan, 6], protocol = "made up" }
"""


def hmp_process(folder, *words):
    command = [sys.executable, "-m", "hmp_nb", *words]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen(command, cwd=folder, text=True, **pipes)


def run(folder, *words):
    process = hmp_process(folder, *words)
    out, err = process.communicate()
    return process.returncode, out, err


STUDY_WORDS = ["study", "study.toml", "--out", "out", "--import", "model.py"]


@pytest.fixture(scope="module")
def desk(tmp_path_factory):
    folder = tmp_path_factory.mktemp("desk")
    for n, split in enumerate(["train"] * 3 + ["validation"] * 3 + ["test"]):
        hmp.write_motion(generate_stroll(4, seed=n), folder / "takes" / split / f"{n}.npz")
    (folder / "model.py").write_text(MODEL)
    (folder / "study.toml").write_text(STUDY)
    return folder


@pytest.fixture(scope="module")
def finished(desk):
    """What two processes said, which shared the study."""
    processes = [hmp_process(desk, *STUDY_WORDS) for _ in range(2)]
    said = [process.communicate() for process in processes]
    assert [process.returncode for process in processes] == [0, 0], said
    return "".join(err for _, err in said)


def rows_of(desk):
    return {row["label"]: row for row in json.loads((desk / "out/study.json").read_text())["rows"]}


@pytest.mark.slow
@pytest.mark.xdist_group("study")
class TestAFinishedStudy:
    def test_each_run_is_trained_once_and_a_second_start_trains_none(self, desk, finished):
        lines = [line for line in finished.splitlines() if ", seed " in line]
        assert len(lines) == len(set(lines)) == 2 + 1 + 2 + 2  # trials, baseline, two rows
        status, out, err = run(desk, *STUDY_WORDS, "--format", "latex")
        assert status == 0 and ", seed " not in err
        assert out == (desk / "out/study.tex").read_text() and r"mine \& co" in out

    def test_the_runs_of_each_row_are_listed(self, desk, finished):
        rows = list(csv.DictReader((desk / "out/study-runs.csv").read_text().splitlines()))
        folders = [desk / "out" / row["folder"] for row in rows if row["label"] == "long"]
        assert [json.loads((f / "config.json").read_text())["history"] for f in folders] == [20, 20]

    def test_the_better_rate_is_chosen(self, desk, finished):
        assert "mine & co, lr=0.05" in (desk / "out/study.txt").read_text()

    def test_every_row_is_scored_on_the_futures_of_the_longest_history(self, desk, finished):
        data = hmp.load_dataset(desk / "takes")
        late = hmp.create_model("zero-velocity", data.skeleton, history=20)
        early = hmp.create_model("zero-velocity", data.skeleton)
        scores = [hmp.evaluate(model, data, "validation").score for model in (late, early)]
        assert rows_of(desk)["still"]["score"] == pytest.approx(scores[0])
        assert scores[0] != pytest.approx(scores[1])

    def test_the_files_agree_with_each_other_and_with_hmp_eval(self, desk, finished):
        rows = rows_of(desk)
        with (desk / "out/study.csv").open() as file:
            long = next(row for row in csv.DictReader(file) if row["label"] == "long")
        assert float(long["score"]) == rows["long"]["score"]
        assert rows["theirs"]["frame 14"] is None and rows["theirs"]["published"] == "made up"
        runs = [
            str(config.parent)
            for config in desk.glob("out/runs/*/config.json")
            if json.loads(config.read_text())["history"] == 20
        ]
        words = ["--data", "takes", "--split", "validation", "--import", "model.py", "--json"]
        scores = [report["score"] for report in json.loads(run(desk, "eval", *runs, *words)[1])]
        assert rows["long"]["score"] == pytest.approx(np.mean(scores))
        assert rows["long"]["score sd"] == pytest.approx(np.std(scores, ddof=1))
        assert rows["long"]["low"] < np.mean(scores) - rows["still"]["score"] < rows["long"]["high"]
        for figure in ("errors", "poses"):
            content = (desk / f"out/study-{figure}.pdf").read_bytes()
            assert content.startswith(b"%PDF") and b"/Type3" not in content

    def test_a_model_file_names_the_class_that_it_lacks(self, desk, finished, cli):
        folder = next(desk.glob("out/runs/mine-*-seed1"))
        status, _, err = cli("export", folder, "--out", desk / "mine.onnx")
        assert status == 1 and "class Mine" in one_sentence(err) and "--import" in err
        words = ["takes/test/6.npz", "--model", str(folder), "--out", "next.csv"]
        assert run(desk, "predict", *words, "--import", "model.py")[0] == 0

    def test_changed_code_is_trained_again_and_a_changed_comment_is_not(self, desk, finished):
        for name, edit in [("same", "# A comment.\n"), ("other", "UNUSED = 1\n")]:
            (desk / f"{name}.py").write_text(MODEL + edit)
            status, _, err = run(desk, *STUDY_WORDS[:-1], f"{name}.py", "--variant", "long")
            assert status == 0 and ("long, seed" in err) == (name == "other")

    def test_a_changed_helper_is_trained_again_and_its_docstring_is_not(self, desk, finished):
        (desk / "helped.py").write_text(MODEL + "from helper import GAIN\n")
        trained = []
        for helper in ["GAIN = 1", '"""Words."""\nGAIN = 1', "GAIN = 22"]:
            (desk / "helper.py").write_text(helper)
            _, _, err = run(desk, *STUDY_WORDS[:-1], "helped.py", "--variant", "long")
            trained.append("long, seed" in err)
        assert trained == [True, False, True]

    def test_a_model_that_mixes_its_batch_is_refused(self, desk, finished):
        (desk / "mixing.py").write_text(MODEL.replace("- history[:, -1:])", "- history.mean(0))"))
        status, _, err = run(desk, *STUDY_WORDS[:-1], "mixing.py")
        assert status == 1 and "others in its batch" in one_sentence(err)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("data = ", "is not TOML"),
        ('variants.a = { model = "linear" }', "no `data`"),
        ('data = "generated"\nseed = 1', "Unknown key 'seed'"),
        ('data = "generated"\nvariants.a = "linear"', "give a table"),
        ('data = "generated"\nvariants.a = {}', "no model"),
        ('data = "generated"\nvariants.a = { model = "mien" }', "--import"),
        ('data = "generated"\nvariants.a = { model = "trajgcn", widht = 3 }', "'widht'"),
        ('data = "generated"\nvariants.a = { model = "trajgcn", lr = -1 }', "lr is -1"),
        ('data = "generated"\nsettings.stpes = 1\nvariants.a.model = "linear"', "'stpes'"),
        ('data = "generated"\nagainst = "b"\nvariants.a.model = "linear"', "'b'"),
        ('data = "generated"\nseeds = [1, 1]\nvariants.a.model = "linear"', "twice"),
        ('data = "generated"\nshow = "nothing"\nvariants.a.model = "linear"', "Unknown clip"),
        ('data = "generated"\nvariants.a = { model = "linear", history = 9999 }', "too few"),
        ('data = "generated"\nvariants.a = { model = "trajgcn-cmu", lr = 1 }', "leave out lr"),
        ('data = "generated"\nvariants.a.model = "linear"\npublished.MSR-GCN = {}', "only for"),
    ],
)
def test_a_faulty_study_is_refused_before_anything_is_written(text, cause, cli, tmp_path):
    (tmp_path / "study.toml").write_text(text)
    status, _, err = cli("study", tmp_path / "study.toml", "--out", tmp_path / "out")
    assert status == 1 and cause in one_sentence(err)
    assert not (tmp_path / "out").exists()


def test_a_folder_of_other_files_is_left_alone(cli, tmp_path):
    (tmp_path / "study.toml").write_text('data = "generated"\nvariants.a.model = "linear"')
    (tmp_path / "study.tex").write_text("my paper")
    status, _, err = cli("study", tmp_path / "study.toml", "--out", tmp_path)
    assert status == 1 and "not a study's folder" in err
    assert (tmp_path / "study.tex").read_text() == "my paper"


@pytest.mark.slow
def test_a_run_that_blows_up_does_not_stop_the_others(cli, tmp_path):
    (tmp_path / "study.toml").write_text("""data = "generated"
        seeds = [0]
        variants.wild = { model = "trajgcn", steps = 9, lr = 1e30, width = 8 }
        variants.still.model = "zero-velocity" """)
    status, _, err = cli("study", tmp_path / "study.toml", "--out", tmp_path / "out")
    assert status == 1 and "wild, seed 0: The loss" in err and "still, seed 0: " in err


def test_an_error_in_an_imported_file_names_its_line(cli, tmp_path):
    (tmp_path / "broken.py").write_text("a = 1\nb = a / 0\n")
    status, _, err = cli("models", "--import", tmp_path / "broken.py")
    assert status == 1 and "Line 2 of" in err and "ZeroDivisionError" in one_sentence(err)

"""What was stored in format version 1 opens whole. The files in format_1 are never made again.

They are of generated motion: a tiny model of each architecture with its forecast, a run in world
space that was stopped halfway, and a forecast in each format.
"""

import json
import shutil

import numpy as np
import pytest
from conftest import ROOT

import hmp_nb as hmp

STORED = ROOT / "tests" / "format_1"
MODELS = ["linear", "trajgcn", "msrgcn", "spgsn", "s2m", "stbmp", "stms", "capstone", "run"]


@pytest.mark.parametrize("name", MODELS)
def test_a_model_gives_the_forecast_that_it_gave(name):
    model = hmp.load_model(STORED / (name if name == "run" else f"{name}.safetensors"))
    assert (model.fps, model.unit, model.runs[0]["data"]) == (25, "cm", "takes")
    with np.load(STORED / "forecasts.npz") as known:
        assert np.abs(known[name] - known["history"][:, -1:]).max() > 0.1
        assert np.allclose(model(known["history"]).detach(), known[name], atol=0.01)


def test_a_stopped_run_goes_on(cli, tmp_path):
    run = shutil.copytree(STORED / "run", tmp_path / "run")
    before = (run / "log.jsonl").read_text()
    status, _, err = cli("train", "trajgcn", "--data", STORED / "takes", "--resume", "--out", run)
    assert status == 0, err
    log = (run / "log.jsonl").read_text()
    assert log.startswith(before) and len(before.splitlines()) == 3
    assert [json.loads(line)["step"] for line in log.splitlines()] == [1, 2, 3, 4, 5, 6]


@pytest.mark.parametrize("ending", ["npz", "csv", "trc"])
def test_a_written_forecast_is_read(ending):
    motion = hmp.read_motion(STORED / f"forecast.{ending}")
    assert (motion.skeleton.names, motion.fps, motion.unit) == (("hip", "=knee"), 30, "m")
    assert np.array_equal(motion.positions, np.arange(1, 19).reshape(3, 2, 3))

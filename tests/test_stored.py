"""What was stored in format version 1 opens whole. The files in format_1 are never made again.

They are of generated motion: a tiny model of each architecture with its forecast, a run in world
space that was stopped halfway, and a forecast in each format.
"""

import json
import shutil

import numpy as np
import pytest
import torch
from conftest import ROOT

import hmp_nb as hmp
from hmp_nb.learn.checkpoint import read_tensors, write_tensors
from hmp_nb.learn.forecaster import InputSpec
from hmp_nb.models.registry import WEIGHTS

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


def test_a_model_of_format_1_gets_what_it_takes_and_its_calibration(tmp_path):
    header, tensors = read_tensors(WEIGHTS / "general-2.safetensors")
    header = {k: v for k, v in header.items() if k not in ("standard_body", "shortest")}
    run = {k: v for k, v in header["runs"][0].items() if k != "radius_coverage"}

    def loaded(tensors=tensors, **changes):
        old = header | {"format_version": 1, "runs": [run]} | changes
        return hmp.load_model(write_tensors(tmp_path / "old.safetensors", old, tensors))

    assert loaded().input_spec == InputSpec(24, "standard mm", ((0, 1), (6, 7)), True, 0.28)
    assert loaded(unit="cm").input_spec == InputSpec(24, "cm", ((0, 1), (6, 7)))
    assert loaded().radius_coverage == 0.9
    assert loaded(runs=[run, run]).radius_coverage is None
    assert loaded(tensors | {"widening": torch.ones(24)}).radius_coverage is None
    assert hmp.load_model("general").input_spec.shortest is None

"""Training and scoring on a pretend GPU, which takes over its process."""

import os
import sys
import warnings
from pathlib import Path
from types import SimpleNamespace

import pretend_device
import pytest
import torch
from accelerate import Accelerator
from conftest import in_a_new_process, refusal

import hmp_nb as hmp
from hmp_nb.cli import main
from hmp_nb.course import _shortened
from hmp_nb.learn import devices, processes
from hmp_nb.learn.checkpoint import read_tensors

NETWORKS = ["trajgcn", "msrgcn", "spgsn", "s2m", "stbmp", "stms", "capstone"]


def little_data():
    return _shortened(hmp.load_dataset("generated"), 40)


def tiny(data):
    return hmp.create_model("trajgcn", data.skeleton, width=8, blocks=1)


def train_and_score(name):
    pretend_device.install()
    pretend_device.NO_DOUBLE = True  # as on Apple's GPUs
    data, seen = little_data(), []
    model = hmp.create_model(name, data.skeleton)
    hmp.fit(model, data, steps=2, batch_size=4, progress=False)
    assert bool(pretend_device.COUNTS["ops"]) >= (name in NETWORKS)
    model.register_forward_hook(lambda _, given, result: seen.append(result.device.type))
    there = hmp.evaluate(model, data)
    assert set(seen) == {"pretend"}
    seen.clear()
    here = hmp.evaluate(model, data, device="cpu")
    assert set(seen) == {tensor.device.type for tensor in model.state_dict().values()} == {"cpu"}
    torch.testing.assert_close(there.curve(), here.curve(), rtol=1e-4, atol=0)


@pytest.mark.parametrize("name", hmp.list_models())
def test_a_model_trains_and_scores_on_the_gpu_and_stays_where_it_was(name):
    in_a_new_process(train_and_score, name)


def keep_the_callers_state():
    pretend_device.install()
    data = little_data()
    model = tiny(data)
    before = pretend_device.RANDOM.get_state(), torch.get_rng_state()
    hmp.fit(model, data, steps=2, progress=False, device="cpu")
    assert not any("backward" in op for op in pretend_device.USED)
    hmp.fit(model.to("pretend"), data, steps=2, progress=False)
    hmp.evaluate(model, data, device="cpu")
    assert next(model.parameters()).device.type == "pretend"
    after = pretend_device.RANDOM.get_state(), torch.get_rng_state()
    assert all(map(torch.equal, before, after))


def test_fit_obeys_device_and_leaves_the_random_state_alone():
    in_a_new_process(keep_the_callers_state)


def make_an_accelerator_after_fit():
    data = little_data()
    hmp.fit(tiny(data), data, steps=1, progress=False)
    assert Accelerator(mixed_precision="bf16").mixed_precision == "bf16"
    hmp.fit(tiny(data), data, steps=1, progress=False)


def test_a_program_can_make_its_own_accelerator():
    in_a_new_process(make_an_accelerator_after_fit)


def use_the_commands(folder):
    pretend_device.install()
    os.chdir(folder)
    with Path("said").open("w") as sys.stderr:
        train = "train trajgcn --data generated --steps 1 --set width=8 --out run"
        assert main(train.split()) == 0
        assert main(["eval", "run", "--data", "generated", "--device", "cpu"]) == 0
    sys.stderr = sys.__stderr__


def test_the_commands_name_their_device(tmp_path):
    in_a_new_process(use_the_commands, tmp_path)
    said = (tmp_path / "said").read_text()
    assert "Trained on pretend." in said and "Scored on cpu." in said


@pytest.mark.parametrize("device", ["cuda:99", "gpu"])
def test_a_device_that_is_not_there_is_refused(generated, device):
    assert repr(device) in refusal(hmp.fit, tiny(generated), generated, device=device)
    assert repr(device) in refusal(hmp.evaluate, tiny(generated), generated, device=device)


@pytest.mark.skipif(torch.cuda.is_available() or os.name == "nt", reason="needs sh, and no CUDA")
def test_a_gpu_that_torch_cannot_use_is_pointed_out(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv("CUDA_VISIBLE_DEVICES", raising=False)
    with warnings.catch_warnings(action="error"):
        devices._warn_of_idle_gpu(torch.device("cpu"))
    (tmp_path / "nvidia-smi").write_text("#!/bin/sh\necho Tesla P100\n")
    (tmp_path / "nvidia-smi").chmod(0o755)
    with pytest.warns(UserWarning, match="Tesla P100"):
        devices._warn_of_idle_gpu(torch.device("cpu"))


def test_processes_on_apple_silicon_join_on_the_cpu(monkeypatch):
    asked = {}

    def accelerator(**settings):
        asked.update(settings)
        return SimpleNamespace(process_index=0, num_processes=2)

    monkeypatch.setenv("WORLD_SIZE", "2")
    monkeypatch.setattr(processes, "_choose_device", lambda _: torch.device("mps"))
    monkeypatch.setattr(processes, "Accelerator", accelerator)
    assert processes.Team().device.type == "cpu" and asked["cpu"]


@pytest.mark.skipif(sys.platform != "linux", reason="reads the process's memory map")
def test_a_file_that_was_read_is_not_left_mapped(generated, tmp_path):
    path = hmp.save_model(tiny(generated), tmp_path / "model.safetensors")
    _, tensors = read_tensors(path)
    assert tensors and str(path) not in Path("/proc/self/maps").read_text()

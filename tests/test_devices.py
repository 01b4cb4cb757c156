"""Training and scoring on a pretend GPU, which takes over its process."""

import os
import signal
import sys
import warnings
from pathlib import Path
from types import SimpleNamespace

import pretend_device
import pytest
import torch
from accelerate import Accelerator
from conftest import in_a_new_process, refusal, stirred, workable

import hmp_nb as hmp
from hmp_nb.cli import main
from hmp_nb.data.augment import Sampler
from hmp_nb.data.windows import Windows
from hmp_nb.learn import devices, processes, training
from hmp_nb.learn.checkpoint import read_tensors
from hmp_nb.learn.device_batches import DeviceBatches
from hmp_nb.teaching.profiles import shortened

pytestmark = pytest.mark.slow
NETWORKS = ["trajgcn", "msrgcn", "spgsn", "s2m", "stbmp", "stms", "capstone"]


def little_data(frames=40):
    return shortened(hmp.load_dataset("generated"), frames)


def tiny(data):
    return hmp.create_model("trajgcn", data.skeleton, width=8, blocks=1)


def train_and_score(name):
    pretend_device.install()
    pretend_device.NO_DOUBLE = True  # as on Apple's GPUs
    data, seen = little_data(70), []
    model = workable(name, data.skeleton)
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


def count_waits_and_copies(name):
    pretend_device.install()
    data, counts = little_data(), []
    data = data.only("train", data.clips("train"))
    for steps in (8, 16):
        pretend_device.COUNTS.clear()
        hmp.fit(hmp.create_model(name, data.skeleton, blocks=1), data, steps, 4, progress=False)
        counts.append(pretend_device.COUNTS.copy())
    assert [counts[1][key] - counts[0][key] for key in ("to host", "to device")] == [1, 0]


@pytest.mark.parametrize("name", ["trajgcn", "s2m", "capstone"])
def test_eight_steps_wait_for_the_gpu_once_and_copy_nothing_to_it(name):
    in_a_new_process(count_waits_and_copies, name)


def compare_gradients(name, options):
    pretend_device.install()
    data, found = little_data(), []
    for device in ("cpu", "pretend"):
        model = stirred(hmp.create_model(name, data.skeleton, width=8, blocks=1, **options))
        terms = model.to(device).losses(*data.windows("train").to(device)[::40])
        sum(terms.values()).backward()
        found.append(torch.cat([p.grad.cpu().flatten() for p in model.parameters()]))
    assert (found[0] - found[1]).norm() < 1e-3 * found[0].norm()


@pytest.mark.parametrize(
    ("name", "options"),
    [("s2m", {"frames": None}), ("spgsn", {"raw_channel": True, "leaf_norm": True})],
)
def test_the_forms_for_a_gpu_have_the_gradients_of_the_plain_ones(name, options):
    in_a_new_process(compare_gradients, name, options)


@pytest.mark.parametrize("anchors", [None, ((0, 4),)])
def test_batches_drawn_on_the_device_are_the_samplers(anchors):
    sampler = Sampler(
        Windows(little_data().clips("train"), 10, 25, anchors), 0.5, True, 0.2, 3, 0.3
    )
    planned = DeviceBatches(sampler)
    for step in (0, 63, 64, 5):
        torch.testing.assert_close(planned.batch(step, 32), sampler.batch(step, 32))


def blow_up_and_resume(folder):
    pretend_device.install()
    data, models, fail_at = little_data(), [], {}
    data, gradient = data.only("train", data.clips("train")), training.Stepper.gradient

    def failing(self, step):
        terms = gradient(self, step)
        if step == fail_at.get("stop"):
            os.kill(os.getpid(), signal.SIGINT)
        if step == fail_at.get("nan"):
            self.parameters[0].grad *= torch.nan
        return terms

    def fit(**options):
        models.append(tiny(data))
        hmp.fit(models[-1], data, 20, 4, progress=False, **options)

    training.Stepper.gradient, fail_at["nan"] = failing, 11
    for training._STEPS_A_WAIT in (1, 8):
        assert "at step 12" in refusal(fit)
    fail_at.clear()
    fit()
    fail_at["stop"] = 2
    with pytest.raises(KeyboardInterrupt):
        fit(out=folder, save_every=20)
    fit(out=folder, resume=True)
    singly, by_eight, whole, _, resumed = (model.state_dict() for model in models)
    torch.testing.assert_close((by_eight, resumed), (singly, whole), atol=0, rtol=0)


def test_on_the_gpu_a_blow_up_keeps_the_last_good_weights_and_resuming_is_exact(tmp_path):
    in_a_new_process(blow_up_and_resume, tmp_path)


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
        devices.warn_of_idle_gpu(torch.device("cpu"))
    (tmp_path / "nvidia-smi").write_text("#!/bin/sh\necho Tesla P100\n")
    (tmp_path / "nvidia-smi").chmod(0o755)
    with pytest.warns(UserWarning, match="Tesla P100"):
        devices.warn_of_idle_gpu(torch.device("cpu"))


def test_processes_on_apple_silicon_join_on_the_cpu(monkeypatch):
    asked = {}

    def accelerator(**settings):
        asked.update(settings)
        return SimpleNamespace(process_index=0, num_processes=2)

    monkeypatch.setenv("WORLD_SIZE", "2")
    monkeypatch.setattr(processes, "choose_device", lambda _: torch.device("mps"))
    monkeypatch.setattr("accelerate.Accelerator", accelerator)
    assert processes.Team().device.type == "cpu" and asked["cpu"]


@pytest.mark.skipif(sys.platform != "linux", reason="reads the process's memory map")
def test_a_file_that_was_read_is_not_left_mapped(generated, tmp_path):
    path = hmp.save_model(tiny(generated), tmp_path / "model.safetensors")
    _, tensors = read_tensors(path)
    assert tensors and str(path) not in Path("/proc/self/maps").read_text()

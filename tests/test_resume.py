"""However a run is stopped, it goes on to the weights of an unbroken one."""

import errno
import json
import os
import signal
import subprocess
import sys
import time

import pytest
import torch
from conftest import one_sentence, refusal, write_angles

import hmp_nb as hmp
from hmp_nb.learn.resume import read_state
from hmp_nb.learn.runs import claimed, read_log

SETTINGS = {"steps": 250, "batch_size": 4, "seed": 3, "validate": True, "lr": 0.02}


@pytest.fixture
def data(made_up_cmu):
    return hmp.load_dataset("cmu", made_up_cmu)


def tiny(data, name="trajgcn", **options):
    return hmp.create_model(name, data.skeleton, **{"width": 8, "blocks": 1} | options)


def fit(model, data, **settings):
    return hmp.fit(model, data, progress=False, **settings)


def at_step(model, step, act):
    """Make the model call `act` while it takes that step, counted from 1."""
    honest, calls = model.losses, []

    def losses(*batch):
        calls.append(None)
        if len(calls) == step:
            act()
        return honest(*batch)

    model.losses = losses
    return model


def assert_same_run(folder, other):
    a, b = hmp.load_model(folder), hmp.load_model(other)
    torch.testing.assert_close(a.state_dict(), b.state_dict(), rtol=0, atol=0)
    assert a.runs == b.runs and a.runs[-1]["finished"]
    logs = [
        [row | {"seconds": 0, "cpu_seconds": 0} for row in read_log(run)] for run in (folder, other)
    ]
    assert logs[0] == logs[1]
    names = {path.name for path in folder.iterdir()} - {".lock"}
    assert names == {"config.json", "log.jsonl", "model.safetensors"}


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.name != ".lock"}


@pytest.mark.parametrize(("presses", "saved"), [(1, 31), (2, 30)])
@pytest.mark.slow
def test_ctrl_c_loses_no_step_and_a_second_one_only_the_unsaved(data, tmp_path, presses, saved):
    handler = signal.getsignal(signal.SIGINT)
    fit(tiny(data), data, out=tmp_path / "whole", **SETTINGS)
    model = at_step(tiny(data), 31, lambda: [signal.raise_signal(2) for _ in range(presses)])
    with pytest.raises(KeyboardInterrupt):
        fit(model, data, out=tmp_path / "run", save_every=10, **SETTINGS)
    assert read_state(tmp_path / "run").step == saved
    assert signal.getsignal(signal.SIGINT) is handler
    assert not hmp.load_model(tmp_path / "run").runs[-1]["finished"]
    fit(model, data, out=tmp_path / "run", resume=True)  # the same object, as in a notebook
    assert_same_run(tmp_path / "run", tmp_path / "whole")


def test_best_weights_from_before_the_stop_are_kept(data, tmp_path, monkeypatch):
    scores = iter(2 * [5, 1, 3, 4, 2])
    monkeypatch.setattr("hmp_nb.learn.training.validation_score", lambda *_: next(scores))
    fit(tiny(data), data, steps=5, validate=True, out=tmp_path / "whole")
    model = at_step(tiny(data), 3, lambda: signal.raise_signal(signal.SIGTERM))
    with pytest.raises(KeyboardInterrupt):
        fit(model, data, steps=5, validate=True, out=tmp_path / "run")
    fit(tiny(data, seed=9), data, out=tmp_path / "run", resume=True)
    assert_same_run(tmp_path / "run", tmp_path / "whole")


def test_a_disk_that_fills_at_any_write_loses_nothing(data, tmp_path, monkeypatch):
    settings, room, sync = {"steps": 3, "save_every": 2, "validate": True}, [], os.fsync

    def fsync(descriptor):
        if not room:
            os.ftruncate(descriptor, 5)
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        room.pop()
        sync(descriptor)

    monkeypatch.setattr(os, "fsync", fsync)
    room[:] = range(100)
    fit(tiny(data), data, out=tmp_path / "whole", **settings)
    writes = 100 - len(room)
    assert writes >= 10
    for allowed in range(writes):
        room[:], folder = range(allowed), tmp_path / str(allowed)
        assert "No space left" in refusal(fit, tiny(data), data, out=folder, **settings)
        room[:] = range(100)
        fit(tiny(data), data, out=folder, resume=True, **settings)
        assert_same_run(folder, tmp_path / "whole")


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGINT])
@pytest.mark.slow
def test_a_killed_command_is_resumed(cli, made_up_cmu, tmp_path, number):
    train = ["train", "stbmp", "--data", "cmu", "--root", made_up_cmu]
    flags = "--steps 120 --batch-size 4 --seed 2 --set width=8 --save-every 1".split()  # noqa: SIM905
    run, log = tmp_path / "run", tmp_path / "run/log.jsonl"
    command = [sys.executable, "-m", "hmp_nb", *train, *flags, "--out", run]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        while process.poll() is None and not (log.exists() and log.read_text().count("\n") > 5):
            time.sleep(0.005)
        process.send_signal(number)
        said = process.stderr.read()
    if number == signal.SIGINT:
        assert process.returncode == 130 and "--resume" in one_sentence(said.splitlines()[-1])
    assert 0 < read_state(run).step < 120
    (run / ".0123456789ab.part").write_text("half a file")
    assert "--resume" in cli(*train, *flags, "--out", run)[2]
    assert cli(*train, "--resume", "--out", run)[0] == 0  # with no flag repeated
    cli(*train, *flags[:-2], "--out", tmp_path / "whole")
    assert_same_run(run, tmp_path / "whole")


@pytest.fixture
def stopped(data, tmp_path):
    model = at_step(tiny(data), 2, lambda: signal.raise_signal(signal.SIGINT))
    with pytest.raises(KeyboardInterrupt):
        fit(model, data, steps=4, out=tmp_path / "run")
    return tmp_path / "run"


@pytest.mark.parametrize(
    ("options", "settings", "cause"),
    [
        ({}, {"steps": 5}, "steps 4, not 5"),
        ({}, {"seed": 1}, "seed 0, not 1"),
        ({}, {"validate": True}, "validate False, not True"),
        ({}, {"save_every": 0}, "save_every is 0"),
        ({}, {"resume": False}, "holds a run"),
        ({"width": 4}, {}, "width 8, not 4"),
        ({"name": "stms"}, {}, "model 'trajgcn', not 'stms'"),
    ],
)
def test_another_run_does_not_touch_the_folder(data, stopped, options, settings, cause):
    before, settings = contents(stopped), {"resume": True} | settings
    assert cause in refusal(fit, tiny(data, **options), data, out=stopped, **settings)
    assert contents(stopped) == before


def test_other_data_is_noticed(made_up_cmu, stopped):
    write_angles(made_up_cmu / "cmu_mocap/train/walking/walking_1.txt", 100, seed=7)
    data = hmp.load_dataset("cmu", made_up_cmu)
    assert "other training files" in refusal(fit, tiny(data), data, out=stopped, resume=True)


@pytest.mark.parametrize(
    ("name", "damage", "cause"),
    [
        ("state.safetensors", lambda raw: raw[:-9], "damaged"),
        ("state.safetensors", lambda raw: raw[:-9] + b"123456789", "checksum"),
        ("state.safetensors", None, "lost its state"),
        ("config.json", lambda raw: raw[:20], "not a run's config"),
        ("config.json", lambda raw: json.dumps({"format_version": 99}).encode(), "upgrade"),
        ("config.json", None, "not an empty folder"),
    ],
)
def test_a_damaged_folder_is_named_and_left_alone(data, stopped, name, damage, cause):
    path = stopped / name
    path.write_bytes(damage(path.read_bytes())) if damage else path.unlink()
    before = contents(stopped)
    assert cause in refusal(fit, tiny(data), data, out=stopped, resume=True)
    assert contents(stopped) == before


def test_two_runs_cannot_share_a_folder(data, stopped):
    with claimed(stopped, None):
        assert "Another run" in refusal(fit, tiny(data), data, out=stopped, resume=True)


@pytest.mark.parametrize("name", ["trajgcn", "linear"])
def test_resume_begins_a_new_run_and_leaves_a_finished_one(data, tmp_path, name):
    first, again = (hmp.create_model(name, data.skeleton) for _ in range(2))
    log = fit(first, data, steps=2, out=tmp_path / "run", resume=True).log
    before = contents(tmp_path / "run")
    assert fit(again, data, out=tmp_path / "run", resume=True).log == log
    assert contents(tmp_path / "run") == before
    torch.testing.assert_close(first.state_dict(), again.state_dict(), rtol=0, atol=0)
    assert "need a folder" in refusal(fit, again, data, resume=True)

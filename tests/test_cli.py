import json
import os
import subprocess
import sys

import pytest
from conftest import one_sentence

import hmp_nb as hmp
from hmp_nb.data import catalog
from hmp_nb.learn.forecaster import ARCHITECTURES


def test_help_does_not_import_torch():
    command = [sys.executable, "-X", "importtime", "-m", "hmp_nb", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "train" in done.stdout and "hmp_nb.cli" in done.stderr and "torch" not in done.stderr


def test_train_then_eval(cli, made_up_cmu, tmp_path):
    data, run = ["--data", "cmu", "--root", made_up_cmu], tmp_path / "run"
    options = ["--set", "width=8", "--set", "mirror=false", "--set", "schedule=constant"]
    status, out, err = cli("train", "trajgcn", *data, "--steps", 3, *options, "--out", run)
    assert status == 0 and "3 steps" in out and "3/3" in err
    assert hmp.load_model(run).config.width == 8
    assert json.loads((run / "config.json").read_text())["recipe"]["mirror"] is False

    _, out, _ = cli("eval", run, "linear", "zero-velocity", *data, "--json")
    ours, linear, still = json.loads(out)
    assert ours["model"] == str(run) and linear["actions"] != still["actions"]
    assert f"{ours['actions']['walking'][0]:.2f}" in cli("eval", run, *data)[1]
    assert f"{linear['actions']['walking'][0]:.2f}" in cli("eval", run, "linear", *data)[1]


@pytest.mark.parametrize("real", [False, True])
@pytest.mark.slow
def test_the_demo_says_which_data_it_used(made_up_cmu, tmp_path, real):
    env = {**os.environ, "HMP_DATA": str(made_up_cmu if real else tmp_path / "absent")}
    command = [sys.executable, "-m", "hmp_nb", "demo", "--steps", "2"]
    done = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert all(name in done.stdout for name in ["zero-velocity", "linear", "trajgcn", "demo.html"])
    source = "real CMU recordings" if real else "generated motion"
    assert source in done.stderr and source in (tmp_path / "demo.html").read_text()


def test_an_option_may_be_the_word_none(cli, made_up_cmu, tmp_path):
    data, run = ["--data", "cmu", "--root", made_up_cmu], tmp_path / "run"
    cli("train", "stbmp", *data, "--steps", 1, "--set", "distillation=none", "--out", run)
    assert hmp.load_model(run).config.distillation == "none"


def test_the_lists(cli, made_up_cmu):
    out = cli("models")[1]
    assert all(f"\n{name} " in out for name in hmp.list_models())
    out = cli("data", "list", "--root", made_up_cmu)[1]
    assert f"in {made_up_cmu / 'cmu_mocap'}" in out and "get 3DPW" in out
    assert "45 of its 48 files" in out


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("eval zero-velocity --data cmu --root absent", "absent does not exist"),
        ("eval zero-velocity --data h36m --root .", "has no h3.6m/dataset"),
        ("eval zero-velocity --data cnu", "Unknown data set 'cnu'"),
        ("eval zero-velocity --data generated --split dev", "Unknown split 'dev'"),
        ("eval zero-velocity --data generated --windows 8", "Only h36m"),
        ("eval zero --data generated", "hmp models"),
        ("eval trajgcn --data generated", "hmp train trajgcn"),
        ("eval . --data generated", "no model.safetensors"),
        ("eval junk --data generated", "junk is damaged"),
        ("train tragcn --data generated --out run", "Unknown model 'tragcn'"),
        ("train trajgcn --data generated --size big --out run", "Unknown size 'big'"),
        ("train trajgcn --data generated --steps 0 --out run", "steps is 0"),
        ("train trajgcn --data generated --steps x --out run", "--steps"),
        ("train trajgcn --data generated --horizon 999 --out run", "too few for a window"),
        ("train trajgcn --data generated --set depth=3 --out run", "Unknown option 'depth'"),
        ("train trajgcn --data generated --set width=wide --out run", "width is 'wide'"),
        ("train trajgcn --data generated --set width --out run", "NAME=VALUE"),
        ("train trajgcn --data generated --out junk/run", "Cannot write"),
        ("train trajgcn --data generated", "--out"),
        ("train trajgcn --data generated --save-every 0 --out run", "save_every is 0"),
        ("train trajgcn --data generated --resume --out junk", "not an empty folder"),
        ("export absent --out a.onnx", "no model, file or run folder"),
        ("demo --out a.avi", ".html, .gif"),
        ("data download h36m", "only cmu"),
        ("data", "list,download"),
        ("dance", "invalid choice"),
    ],
)
def test_a_mistake_is_one_sentence(cli, generated, tmp_path, monkeypatch, command, cause):
    monkeypatch.setitem(catalog._BUILT_IN, "generated", lambda: generated)
    monkeypatch.chdir(tmp_path)
    (tmp_path / "junk").write_text("not a model")
    status, out, err = cli(*command.split())
    assert status in (1, 2) and not out and cause in err
    one_sentence(err.replace(" . ", " "))
    assert not (tmp_path / "run").exists()


def test_a_model_with_no_small_size_is_listed(cli, monkeypatch):
    base = ARCHITECTURES["trajgcn"]
    tiny = type("Tiny", (base,), {"sizes": {"tiny": base.sizes["small"]}})
    monkeypatch.setitem(ARCHITECTURES, "mine", tiny)
    assert "mine" in hmp.list_models() and "mine" in cli("models")[1]

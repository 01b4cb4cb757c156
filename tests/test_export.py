"""ONNX Runtime gives PyTorch's answer, for every model and any batch size."""

import json
import shutil
import subprocess

import numpy as np
import onnxruntime
import pytest
import torch
from conftest import ROOT, refusal, stirred, workable

import hmp_nb as hmp
from hmp_nb.data.windows import Windows
from hmp_nb.inference.analysis import analyse
from hmp_nb.inference.forecasting import run_model
from hmp_nb.inference.preparation import prepare
from hmp_nb.learn import export
from hmp_nb.learn.forecaster import ARCHITECTURES, Forecaster
from hmp_nb.motion.roles import BODY, find_roles
from hmp_nb.motion.timing import resampled

pytestmark = pytest.mark.slow
OPTIONS = [
    ("s2m", {"times": "per-sample", "frames": None, "fill": "last", "stages": 1, "blocks": 1}),
    ("spgsn", {"aggregation": "attention", "nodes": "coordinates", "blocks": 1}),
]


def one_block(name):
    """Exporting takes seconds for each block, and a model's blocks are all alike."""
    return {"blocks": 1} if hasattr(ARCHITECTURES[name].sizes["small"].config, "blocks") else {}


@pytest.mark.parametrize(
    ("name", "options"), [(n, one_block(n)) for n in hmp.list_models()] + OPTIONS, ids=str
)
def test_the_export_agrees_to_a_hundredth_of_a_millimetre(cli, generated, tmp_path, name, options):
    model, out = workable(name, generated.skeleton, **options), tmp_path / "x.onnx"
    train = generated.only("train", generated.clips("train")[:2])
    hmp.fit(model, train, steps=2, progress=False)
    if ARCHITECTURES[name].sizes["small"].recipe:
        stirred(model, 0.03)
    status, said, err = cli("export", hmp.save_model(model, tmp_path / "model"), "--out", out)
    assert (status, err) == (0, "") and "(batch, 25, 25, 3)" in said
    assert sorted(path.name for path in tmp_path.iterdir()) == ["model", "x.onnx"]
    assert str(ROOT).encode() not in out.read_bytes()

    session = onnxruntime.InferenceSession(out)
    about = json.loads(session.get_modelmeta().custom_metadata_map["hmp_nb"])
    assert (about["fps"], about["names"]) == (60, list(generated.skeleton.names))
    for batch in (1, 2, 25):
        history = Windows(generated.clips("test"), model.history, 25)[::37][0][:batch]
        forecast = torch.from_numpy(session.run(["forecast"], {"history": history.numpy()})[0])
        assert len(forecast) == batch and (forecast - model(history)).norm(dim=-1).max() < 0.01
        assert name == "zero-velocity" or (forecast - history[:, -1:]).abs().max() > 1


def test_a_model_in_world_space_is_exported_with_its_frame(stroll, tmp_path):
    model = hmp.load_model("general")
    history = torch.tensor(10 * stroll.positions[None, :16:2, find_roles(stroll)]).float()
    session = onnxruntime.InferenceSession(export.export_onnx(model, tmp_path / "x.onnx"))
    forecast = torch.from_numpy(session.run(None, {"history": history.numpy()})[0])
    assert (forecast - model(history)).abs().max() < 0.05


@pytest.fixture(scope="module")
def general_onnx(tmp_path_factory):
    return export.export_onnx(hmp.load_model("general-2"), tmp_path_factory.mktemp("x") / "g.onnx")


def far_walk(stroll, frames):
    """Poses at 24 Hz, in metres and far from the origin, and what the library's steps give."""
    poses = resampled(stroll, 24).positions[:frames, find_roles(stroll)] / 100 + (30, 0, -20)
    motion, model = hmp.Motion(poses, 24, BODY, "m"), hmp.load_model("general-2")
    prepared = prepare(motion, analyse(motion), model)
    ahead, _ = run_model(model, prepared.history)
    return poses, prepared.transform.to_recording(ahead), hmp.forecast(motion).radius


@pytest.mark.xdist_group("general-onnx")
def test_general_2_is_exported_with_its_centring_scaling_and_radius(stroll, general_onnx):
    poses, expected, radius = far_walk(stroll, 17)
    history = np.stack([poses, 1000 * poses]).astype(np.float32)
    forecasts, radii = onnxruntime.InferenceSession(general_onnx).run(None, {"history": history})
    for n, unit in enumerate([1, 1000]):
        np.testing.assert_allclose(forecasts[n] / unit, expected, atol=1e-3)
        np.testing.assert_allclose(radii[n] / unit, radius, rtol=0.02)


@pytest.mark.xdist_group("general-onnx")
@pytest.mark.parametrize("frames", [10, 30])
def test_the_javascript_example_gets_the_same_numbers(frames, stroll, general_onnx, tmp_path):
    if not (shutil.which("node") and (ROOT / "examples/node/node_modules").is_dir()):
        pytest.skip("needs Node, and `npm install` in examples/node")
    poses, expected, radius = far_walk(stroll, frames)
    (tmp_path / "poses.json").write_text(json.dumps(poses.tolist()))
    command = ["node", ROOT / "examples/node/forecast.js", general_onnx, tmp_path / "poses.json"]
    answer = json.loads(subprocess.check_output(command))
    np.testing.assert_allclose(answer["poses"], expected, atol=1e-3)
    np.testing.assert_allclose(answer["radius"], radius, rtol=0.02)


class Branching(Forecaster):
    def predict(self, history):
        return history[:, -1:] if history.sum() > 0 else history[:, :1]


class Counting(Forecaster):
    def predict(self, history):
        return history[:, -1].reshape(len(history), 1, -1, 3) + 1


class Twofaced(Forecaster):
    def predict(self, history):
        return history[:, -1:] + (1 if torch.onnx.is_in_onnx_export() else 2)


@pytest.mark.parametrize(
    ("cls", "cause"), [(Branching, "cannot be exported"), (Counting, "batch"), (Twofaced, "1 away")]
)
def test_a_wrong_export_does_not_replace_the_file(generated, tmp_path, cls, cause):
    (out := tmp_path / "x.onnx").write_text("older")
    assert cause in refusal(export.export_onnx, cls.create(generated.skeleton, horizon=1), out)
    assert out.read_text() == "older"


def test_a_wrong_name_and_a_missing_package_are_named(generated, tmp_path, monkeypatch):
    model = hmp.create_model("zero-velocity", generated.skeleton)
    assert ".onnx" in refusal(export.export_onnx, model, tmp_path / "model.safetensors")
    monkeypatch.setattr(export, "find_spec", lambda name: name != "onnxscript")
    assert "pip install onnxscript`" in refusal(export.export_onnx, model, tmp_path / "x.onnx")


def test_an_old_torch_is_named_as_the_cause(monkeypatch, tmp_path):
    monkeypatch.setattr(torch, "__version__", torch.torch_version.TorchVersion("2.9.1"))
    assert "torch 2.10" in refusal(
        export.export_onnx, hmp.load_model("trajgcn-cmu"), tmp_path / "a.onnx"
    )

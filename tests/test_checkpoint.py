import errno
import os
import subprocess
import sys
from dataclasses import asdict, dataclass
from types import MappingProxyType

import pytest
import safetensors.torch
import torch
from conftest import refusal

import hmp_nb as hmp
from hmp_nb.learn import checkpoint
from hmp_nb.learn.forecaster import ARCHITECTURES, Forecaster, Size, register
from hmp_nb.models.registry import WEIGHTS

SKELETON = hmp.Skeleton(["Hüfte", "<knee>"], [-1, 0])


@pytest.fixture
def model():
    return hmp.create_model("trajgcn", SKELETON, history=4, horizon=3, width=8, dct=False)


@pytest.fixture
def path(model, tmp_path):
    return hmp.save_model(model, tmp_path / "model.safetensors")


def test_a_saved_model_keeps_its_description(model, tmp_path):
    model.fps, model.unit = 30.0, "cm"
    again = hmp.load_model(hmp.save_model(model, tmp_path / "new" / "m.safetensors"))
    for name in ["name", "size", "config", "skeleton", "history", "horizon", "fps", "unit"]:
        assert getattr(again, name) == getattr(model, name)
    assert not again.training


@pytest.mark.parametrize(
    "damage",
    [
        lambda raw: b"",
        lambda raw: raw[:40],
        lambda raw: raw[:-1],
        lambda raw: raw[:-9] + bytes([raw[-9] ^ 1]) + raw[-8:],
        lambda raw: raw.replace(b'horizon\\": 3', b'horizon\\": 4'),
        lambda raw: raw.replace(b'horizon\\": 3', b'horizon\\"; 3'),
    ],
)
def test_a_damaged_file_is_refused(path, damage):
    path.write_bytes(damage(path.read_bytes()))
    assert f"{path} is damaged" in refusal(hmp.load_model, path)


def test_other_peoples_files_are_refused(path):
    safetensors.torch.save_file({"weight": torch.ones(2)}, path)
    assert "no hmp_nb header" in refusal(hmp.load_model, path)
    path.write_text("weights")
    assert "not a safetensors file" in refusal(hmp.load_model, path)


def test_a_newer_format_asks_for_an_upgrade(model, path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(checkpoint, "FORMAT_VERSION", checkpoint.FORMAT_VERSION + 1)
        hmp.save_model(model, path)
    assert "upgrade" in refusal(hmp.load_model, path)


def test_a_full_disk_leaves_the_old_file(model, path, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    before, model.unit = path.read_bytes(), "m"
    monkeypatch.setattr(os, "fsync", full)
    assert "No space left" in refusal(hmp.save_model, model, path)
    assert path.read_bytes() == before and list(path.parent.iterdir()) == [path]


@dataclass(frozen=True)
class MyConfig:
    needed: int
    extra: int = 0
    shift: float = -1.0


def test_an_older_file_gets_the_default_of_a_field_it_lacks(tmp_path, monkeypatch):
    def without_blocks(config):
        return {name: value for name, value in asdict(config).items() if name != "blocks"}

    with monkeypatch.context() as patch:
        patch.setattr(checkpoint, "asdict", without_blocks)
        model = hmp.create_model("trajgcn", SKELETON, "paper", width=8, blocks=3)
        path = hmp.save_model(model, tmp_path / "old.safetensors")
    assert hmp.load_model(path).config == model.config


def test_a_users_model_must_be_registered_to_be_saved_and_loaded(tmp_path):
    class Mine(Forecaster):
        sizes = MappingProxyType({"small": Size(MyConfig(2))})

    path = tmp_path / "mine.safetensors"
    assert "@register" in refusal(hmp.save_model, Mine.create(SKELETON), path)
    assert "Another model" in refusal(register("linear"), Mine)
    try:
        register("mine")(Mine)
        assert type(hmp.load_model(hmp.save_model(Mine.create(SKELETON), path))) is Mine
    finally:
        del ARCHITECTURES["mine"]
    assert "unknown model 'mine'" in refusal(hmp.load_model, path)


@pytest.mark.parametrize("zipped", [True, False])
def test_a_pytorch_checkpoint_is_named_as_one(tmp_path, zipped):
    torch.save({}, tmp_path / "a.pth.tar", _use_new_zipfile_serialization=zipped)
    assert "PyTorch checkpoint" in refusal(hmp.load_model, tmp_path / "a.pth.tar")


def test_a_new_process_reads_a_built_in_model_without_the_registry():
    program = "import sys; from hmp_nb.learn.checkpoint import read_model; read_model(sys.argv[1])"
    subprocess.run([sys.executable, "-c", program, WEIGHTS / "general-2.safetensors"], check=True)

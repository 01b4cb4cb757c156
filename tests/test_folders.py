"""Training on a folder of one's own recordings."""

import json
from dataclasses import replace

import numpy as np
import pytest
import torch
from conftest import refusal, workable
from scipy.spatial.transform import Rotation

import hmp_nb as hmp
from hmp_nb.data.generated import generate_stroll

SPLITS = ("train", "validation", "test")


@pytest.fixture
def takes(tmp_path):
    """Seven walks, each in its own direction and with z up."""
    for n in range(7):
        walk, turn = generate_stroll(3, seed=n), Rotation.from_euler("y", n).as_matrix()
        walk.positions = (walk.positions @ turn + 300 * n)[..., [2, 0, 1]]
        hmp.write_motion(walk, tmp_path / "takes" / f"{n}.npz")
    return tmp_path / "takes"


def test_a_folder_is_split_by_whole_files_and_made_alike(takes):
    first = hmp.read_motion(takes / "6.npz")
    hmp.write_motion(
        replace(first[::2], positions=first.positions[::2] / 100, unit="m"), takes / "m.trc"
    )
    hmp.write_motion(first, takes / "copy.npz")
    hmp.write_motion(first[:30], takes / "short.npz")
    data = hmp.load_dataset(takes)
    assert [len(data.names(split)) for split in SPLITS] == [6, 1, 1]
    clips = {clip.name: clip.motion for split in SPLITS for clip in data.clips(split)}
    assert len(clips) == 8 and (data.fps, data.unit) == (25, "cm")
    assert np.abs(clips["m.trc"].positions - clips["6.npz"].positions).mean() < 0.1
    assert np.allclose(clips["6.npz"].positions[5], first.positions[12][:, [1, 2, 0]])
    assert "copy of 6.npz" in data.notes[0] and "short.npz" in data.notes[1]


def test_folders_named_for_the_splits_are_the_splits(takes):
    for n, split in enumerate(["train", "Train", "test"]):
        (takes / split).mkdir(exist_ok=True)
        (takes / f"{n}.npz").rename(takes / split / f"{n}.npz")
    data = hmp.load_dataset(takes)
    assert data.names("test") == {"test/2.npz"} and len(data.names("train")) == 2
    assert len(data.notes) == 4


def test_a_folder_that_cannot_be_used_says_why(takes, generated, tmp_path):
    walk = hmp.read_motion(takes / "0.npz")
    hmp.write_motion(replace(walk, positions=walk.positions / 100, unit="?"), takes / "z.npz")
    assert "z.npz is 0.01 times the size" in refusal(hmp.load_dataset, takes)
    hmp.write_motion(generated.clips("test")[0].motion, takes / "z.npz")
    assert "other joints" in refusal(hmp.load_dataset, takes)
    (empty := tmp_path / "empty").mkdir()
    assert "no motion files" in refusal(hmp.load_dataset, empty)
    np.save(empty / "a.npy", walk.positions)
    assert "--fps" in refusal(hmp.load_dataset, empty)
    assert hmp.load_dataset(empty, fps=60).names("train") == {"a.npy"}


@pytest.mark.parametrize("name", hmp.list_models())
def test_every_model_trains_on_a_folder_and_forecasts_anywhere(cli, takes, tmp_path, name):
    run, out = tmp_path / "run", tmp_path / "f.npz"
    data = hmp.load_dataset(takes)
    history = workable(
        name, data.skeleton, "small", data.protocol.history, data.protocol.horizon
    ).history
    brief = ["--history", history, "--steps", 2, "--batch-size", 4]
    assert cli("train", name, "--data", takes, *brief, "--out", run)[0] == 0
    assert cli("predict", takes / "0.npz", "--model", run, "--out", out)[0] == 0
    walk, future = hmp.read_motion(takes / "0.npz"), hmp.read_motion(out)
    assert future.positions.shape == (60, 38, 3)
    turn = Rotation.from_euler("z", 2).as_matrix()
    elsewhere = replace(walk, positions=(walk.positions @ turn + 50) / 100, unit="m")
    expected = (future.positions @ turn + 50) / 100
    assert np.allclose(hmp.forecast(elsewhere, run).positions, expected, atol=2e-3)


def test_a_network_learns_the_travel_and_a_trained_file_is_no_test(cli, takes, tmp_path):
    data = hmp.load_dataset(takes)
    model = hmp.create_model("capstone", data.skeleton, members=["body"])
    hmp.fit(model, data, steps=100, progress=False, out=tmp_path / "run", lr=0.003)
    baselines = [hmp.create_model(n, data.skeleton) for n in hmp.list_models()[:2]]
    best = min(hmp.evaluate(baseline, data).score for baseline in baselines)
    assert hmp.evaluate(model, data).score < 0.6 * best
    history = data.windows("test")[:3][0]
    assert torch.equal(hmp.load_model(tmp_path / "run")(history), model(history))

    for name in data.names("test") | data.names("validation"):
        (takes / name).unlink()
    notes = json.loads(cli("eval", tmp_path / "run", "--data", takes, "--json")[1])["notes"]
    assert "not a held-out score" in notes[-1]

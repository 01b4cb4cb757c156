"""generated-2 ranks forecasters as recordings of people do."""

import numpy as np
import pytest
import torch

import hmp_nb as hmp
from hmp_nb.motion.rigs import benchmark_rig
from hmp_nb.teaching.profiles import run_profile


@pytest.fixture(scope="module")
def data():
    return hmp.load_dataset("generated-2")


def test_it_has_the_form_of_cmu_and_rigid_bones(data, generated):
    assert (data.skeleton, data.fps, data.unit) == (generated.skeleton, 60, "benchmark mm")
    first, second = np.transpose(benchmark_rig("cmu").rigid_bones)
    poses = np.concatenate([clip.motion.positions for clip in data.clips("train")])
    assert np.ptp(np.linalg.norm(poses[:, first] - poses[:, second], axis=-1), axis=0).max() < 0.01


@pytest.mark.slow
def test_networks_beat_least_squares_which_beats_standing_still(data, monkeypatch):
    monkeypatch.delenv("HMP_PROFILE", raising=False)
    models = [
        hmp.create_model(name, data.skeleton) for name in ["zero-velocity", "linear", "trajgcn"]
    ]
    for model in models[1:]:
        run_profile("quick").fit(model, data, validate=False)
    models.append(hmp.load_model("capstone-cmu"))
    still, linear, *networks = (hmp.evaluate(model, data).score for model in models)
    assert 0.45 < linear / still < 0.75 and max(networks) < linear


def test_it_replays_no_recording(data, cmu):
    # Over a third of a second, no stretch comes within 10 mm a coordinate of a real one.
    made, real = (source.windows("train")[:][0].flatten(1) for source in (data, cmu))
    assert torch.cdist(made[::20], real).min() / made.shape[1] ** 0.5 > 10

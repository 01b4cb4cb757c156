"""The measures of samples, and the samplers that they measure."""

import itertools

import numpy as np
import pytest
import torch
from conftest import refusal, stirred
from scipy import stats

import hmp_nb as hmp
from hmp_nb.data.dataset import Dataset, Protocol
from hmp_nb.data.windows import Clip
from hmp_nb.learn.forecaster import Forecaster
from hmp_nb.learn.sample_scores import bone_stretch, mean_distance_between

DOT = hmp.Skeleton(["dot"], [-1])


def dots(paths, history, horizon):
    """A data set whose every clip is one window of a single joint."""
    clips = [Clip(str(n), "dot", hmp.Motion(p[:, None], 10, DOT)) for n, p in enumerate(paths)]
    protocol = Protocol("dots", (1.0,), 1, history, horizon, (horizon,))
    return Dataset("dots", protocol, {"train": clips, "test": clips})


class Gaussian(Forecaster):
    def predict(self, history):
        return history[:, -1:]

    def draw(self, history, count):
        return self.predict(history) + torch.randn(count, len(history), 1, 1, 1) * torch.eye(3)[0]


def test_the_energy_score_of_a_gaussian_is_its_closed_form_crps():
    paths = np.zeros((3000, 2, 3))
    paths[:, 1, 0] = y = 0.7
    crps = y * (2 * stats.norm.cdf(y) - 1) + 2 * stats.norm.pdf(y) - np.pi**-0.5
    model, data = Gaussian.create(DOT, history=1, horizon=1), dots(paths, 1, 1)
    few, many = (hmp.evaluate(model, data, samples=count).samples for count in (2, 30))
    assert (few.energy, many.energy) == pytest.approx((crps, crps), abs=0.025)
    assert many.diversity == pytest.approx(2 / np.pi**0.5, abs=0.02)
    assert many.best < few.best / 5


def test_diversity_and_stretch_are_those_of_literal_loops():
    samples = torch.randn(4, 2, 3, 2, 3)
    pairs = [(a - b).norm(dim=-1) for a, b in itertools.permutations(samples, 2)]
    torch.testing.assert_close(mean_distance_between(samples), sum(pairs) / 12)
    arm = hmp.Skeleton(["a", "b", "on_b"], [-1, 0, 1])
    truth = torch.tensor([[0, 0, 0], [0, 2, 0], [0, 2, 0.0]]).expand(1, 5, 3, 3)
    drawn = torch.stack([1.1 * truth, 0.7 * truth])
    assert bone_stretch(drawn, truth, arm).item() == pytest.approx(0.2)


def test_a_single_forecast_has_its_score_as_its_energy_score_and_gliding_feet_skate(cmu_full):
    data = cmu_full.only("test", cmu_full.clips("validation")[::25])
    still, gliding = (
        hmp.evaluate(hmp.create_model(name, data.skeleton, "small", 12, 12), data, samples=2)
        for name in ("zero-velocity", "constant-velocity")
    )
    assert (still.samples.energy, still.samples.best) == pytest.approx((still.score,) * 2, 1e-5)
    assert still.samples.skate[0] == still.samples.slower_foot[0] == still.samples.diversity == 0
    assert gliding.samples.skate[0] > gliding.samples.skate[1] > 0
    assert "energy score" in str(still) and still.to_dict()["samples"]["count"] == 2


@pytest.mark.slow
@pytest.mark.parametrize(("name", "own"), [("sampler", {"draws": 8}), ("flow", {})])
def test_a_sampler_learns_both_ways_at_a_fork(name, own):
    paths = np.zeros((2, 6, 3))
    paths[:, :, 2] = np.arange(6)
    paths[:, 3:, 0] = np.array([[1], [-1]]) * [1, 2, 3]
    model = hmp.create_model(name, DOT, "small", 3, 3, width=32, blocks=1, dropout=0.0, **own)
    hmp.fit(model, dots(paths, 3, 3), steps=600, lr=5e-3, warp=0, mirror=False, progress=False)
    torch.manual_seed(0)
    ends = model.sample(paths[:1, :3, None], 400)[:, 0, -1, 0, 0]
    assert ((ends.abs() - 3).abs() < 1).float().mean() > 0.75  # a Gaussian has 0.32
    assert 0.3 < (ends > 0).float().mean() < 0.7


@pytest.mark.parametrize("name", ["sampler", "flow"])
def test_samples_follow_the_seed_and_keep_their_bones(name, generated):
    model = stirred(hmp.create_model(name, generated.skeleton, width=16)).eval()
    history = generated.windows("test")[::300][0][:2]
    drawn = []
    for seed in (0, 0, 1):
        torch.manual_seed(seed)
        drawn.append(model.sample(history, 3))
    assert drawn[0].shape == (3, 2, 25, 25, 3) and torch.equal(drawn[0], drawn[1])
    assert not torch.equal(drawn[0], drawn[2]) and not torch.equal(*drawn[0][:2])
    assert bone_stretch(drawn[0], history[:, -1:], generated.skeleton).max() < 1e-4
    assert "whole number" in refusal(model.sample, history, 0)

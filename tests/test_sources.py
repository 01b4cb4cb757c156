"""`fit` with a source of batches, and its calibration of a radius."""

import numpy as np
import pytest
import torch
from conftest import refusal
from torch import nn

import hmp_nb as hmp
from hmp_nb.data.dataset import Dataset, Protocol
from hmp_nb.data.generated import generate_stroll
from hmp_nb.data.windows import Clip
from hmp_nb.learn import training
from hmp_nb.learn.forecaster import ARCHITECTURES, Forecaster
from hmp_nb.learn.metrics import joint_errors
from hmp_nb.learn.recipe import Recipe

PAIR = hmp.Skeleton(["a", "b"], [-1, 0])


class Drift(Forecaster):
    """Moves on by a learned share of the last step, with a radius that is far too small."""

    def __init__(self, *arguments):
        super().__init__(*arguments)
        self.share = nn.Parameter(torch.zeros(self.horizon, 1, 1))

    def predict_with_radius(self, history):
        last = history[:, -1:]
        forecast = last + self.share * (last - history[:, -2:-1])
        return forecast, torch.full_like(forecast[..., 0], 0.01)


@pytest.fixture(autouse=True)
def registered(monkeypatch):
    monkeypatch.setitem(ARCHITECTURES, "Drift", Drift)


def random_walks(validation=4):
    def clips(split, count):
        rng = np.random.default_rng(len(split))
        walks = rng.normal(size=(count, 1000, 2, 3)).cumsum(axis=1)
        return [Clip(f"{split}{n}", str(n), hmp.Motion(w, 25, PAIR)) for n, w in enumerate(walks)]

    splits = {"train": clips("train", 2), "validation": clips("validation", validation)}
    protocol = Protocol("random walks", (0.5, 0.5), 2, 3, 4, (4,))
    return Dataset("walks", protocol, splits | {"test": clips("test", 4)})


def straight_lines(size):
    poses = torch.randn(size, 1, 2, 3) * torch.arange(7.0)[:, None, None]
    return poses[:, :3], poses[:, 3:]


def drift():
    return Drift.create(PAIR, history=3, horizon=4)


@pytest.mark.filterwarnings("ignore:The radius")
def test_a_source_trains_as_a_loop_written_by_hand():
    batches, ours, by_hand = [], drift(), drift()

    def source(size):
        batches.append(straight_lines(size))
        return batches[-1]

    options = {"lr": 0.2, "beta2": 0.9, "weight_decay": 0}
    before = torch.get_rng_state()
    hmp.fit(ours, random_walks(0), 100, 8, source=source, progress=False, **options)
    assert torch.equal(torch.get_rng_state(), before)

    optimizer = torch.optim.Adam(by_hand.parameters(), betas=(0.9, 0.9))
    for step, (history, future) in enumerate(batches[-100:]):
        optimizer.param_groups[0]["lr"] = Recipe(100, **options).learning_rate(step, 1)
        optimizer.zero_grad()
        joint_errors(by_hand(history), future).mean().backward()
        nn.utils.clip_grad_norm_(by_hand.parameters(), 1.0)
        optimizer.step()
    torch.testing.assert_close(ours.share, by_hand.share, atol=0.01, rtol=0)
    torch.testing.assert_close(ours.share.flatten(), torch.arange(1.0, 5), atol=0.05, rtol=0)


def test_a_run_on_a_source_resumes_bit_for_bit_and_refuses_another_source(tmp_path, monkeypatch):
    whole, broken, data = drift(), drift(), random_walks()
    options = {"steps": 10, "source": straight_lines, "progress": False, "save_every": 2}
    hmp.fit(whole, data, out=tmp_path / "whole", **options)
    take = training.Stepper.take
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(training.Stepper, "take", lambda s, n: take(s, n) if n[0] < 5 else 1 / 0)
        hmp.fit(drift(), data, out=tmp_path / "run", **options)
    options |= {"out": tmp_path / "run", "resume": True}
    larger = {"source": lambda size: tuple(2 * part for part in straight_lines(size))}
    assert "same data" in refusal(hmp.fit, drift(), data, **options | larger)
    hmp.fit(broken, data, **options)
    assert torch.equal(broken.share, whole.share) and torch.equal(broken.widening, whole.widening)


def test_a_source_needs_steps_and_the_models_shapes():
    data = random_walks()
    assert "steps" in refusal(hmp.fit, drift(), data, source=straight_lines, epochs=1)
    assert "(4000, 10, 2, 3)" in refusal(hmp.fit, Drift.create(PAIR), data, source=straight_lines)


def test_fit_calibrates_any_radius_and_the_file_keeps_it(tmp_path):
    data = random_walks()
    hmp.fit(drift(), data, steps=1, lr=1e-9, out=tmp_path, progress=False)
    model = hmp.load_model(tmp_path)
    history, future = data.windows("test")[:]
    forecast, radius = model.forecast_with_radius(history)
    assert model.radius_coverage == 0.9
    assert 0.88 < (joint_errors(forecast, future) <= radius).float().mean() < 0.92
    # Nine in ten of a three-dimensional standard normal lie within 2.5, and a walk spreads so.
    torch.testing.assert_close(
        radius[0, :, 0], 2.5 * torch.arange(1.0, 5).sqrt(), rtol=0.04, atol=0
    )


@pytest.mark.parametrize("validation", [0, 2])
def test_too_little_held_out_motion_leaves_the_radius_uncalibrated(validation):
    model = drift()
    hmp.fit(model, random_walks(), steps=1, progress=False)
    with pytest.warns(match="not calibrated"):
        hmp.fit(model, random_walks(validation), steps=1, progress=False)
    assert model.radius_coverage is None


def test_predict_does_not_call_an_uncalibrated_radius_nine_in_ten(cli, tmp_path):
    takes, run = tmp_path / "takes", tmp_path / "run"
    for n in range(3):
        hmp.write_motion(generate_stroll(2 + n / 5), takes / f"{n}.npz")
    status, _, err = cli("train", "generalist", "--data", takes, "--steps", 2, "--out", run)
    assert status == 0 and "not calibrated" in err
    out = cli("predict", takes / "0.npz", "--model", run, "--out", tmp_path / "f.npz")[1]
    assert "not calibrated" in out and "nine" not in out
    for model, claimed in [(run, False), ("general-2", True)]:
        cli("predict", takes / "0.npz", "--model", model, "--out", tmp_path / "f.html")
        assert ("9 times in 10" in (tmp_path / "f.html").read_text()) == claimed

"""A forecast's radius, and the training set that it was learned from."""

from dataclasses import replace

import numpy as np
import pytest
import torch
from conftest import ROOT, refusal
from general_scores import misses, subjects
from PIL import Image

import hmp_nb as hmp
from hmp_nb.data import general_batches as batches
from hmp_nb.motion.roles import BODY, find_roles
from hmp_nb.motion.timing import resampled


@pytest.fixture(scope="module")
def future(stroll):
    return hmp.forecast(stroll)


def test_it_is_in_the_motions_unit_and_never_shrinks(stroll, future):
    assert future.radius.shape == (60, 38) and (np.diff(future.radius, axis=0) >= 0).all()
    assert future.radius[-1].mean() > 5 * future.radius[0].mean() > 0
    metres = hmp.forecast(replace(stroll, positions=stroll.positions / 100))
    assert np.allclose(metres.radius, future.radius / 100, rtol=1e-3)
    assert hmp.forecast(stroll, "general").radius is None


@pytest.mark.parametrize("fps", [30, 120])
def test_it_holds_a_still_person_under_jitter(stroll, fps):
    rng, inside = np.random.default_rng(0), []
    for pose in stroll.positions[::20, find_roles(stroll)]:
        motion = hmp.Motion(pose + rng.normal(0, 1, (2 * fps, 13, 3)), fps, BODY)
        future = hmp.forecast(motion[:fps])
        errors = np.linalg.norm(future.positions - motion.positions[fps:], axis=-1)
        inside.append(errors[: fps // 10] <= future.radius[: fps // 10])
    assert 0.8 < np.mean(inside) < 0.99


def test_it_holds_nine_in_ten_on_the_validation_subjects(cmu_full):
    found = misses([clips[0] for clips in subjects(cmu_full).values()], "general-2")
    assert 0.85 < (found.errors <= found.radii)[~np.isnan(found.errors)].mean() < 0.95


def test_it_survives_slicing_resampling_and_npz(future, tmp_path):
    assert np.array_equal(future[10:40:2].radius, future.radius[10:40:2])
    assert np.allclose(resampled(future, 30).radius, future.radius[::2])
    stored = hmp.read_motion(hmp.write_motion(future, tmp_path / "f.npz"))
    assert np.array_equal(stored.radius, future.radius)
    assert hmp.read_motion(ROOT / "tests/format_1/forecast.npz").radius is None


def test_other_positions_drop_it_and_a_wrong_one_is_refused(future):
    assert replace(future, positions=future.positions[:5]).radius is None
    assert "(60, 38)" in refusal(replace, future, radius=np.ones(3))
    assert "negative" in refusal(replace, future, radius=-future.radius)


def test_it_is_drawn_in_the_gif(stroll, future, tmp_path):
    def tinted(forecast):
        with Image.open(hmp.animate(stroll[-2:], forecast).save(tmp_path / "f.gif")) as picture:
            picture.seek(picture.n_frames - 1)
            red, _, blue = np.asarray(picture.convert("RGB"), dtype=int).T
        return (red > blue + 8).sum()

    assert tinted(future[-3:]) > 1.1 * tinted(replace(future[-3:], radius=None))


def test_predict_says_how_far_to_believe(cli, stroll, tmp_path):
    def believed(positions):
        path = hmp.write_motion(replace(stroll, positions=positions), tmp_path / "a.npz")
        lines = cli("predict", path, "--out", tmp_path / "f.npz")[1].splitlines()
        (line,) = (line for line in lines if "believing" in line)
        return line

    assert "all its 1000 ms" in believed(stroll.positions[[0] * 60])
    assert "for about" in believed(
        stroll.positions[(30 + 14 * np.sin(np.arange(90) / 6)).astype(int)]
    )


@pytest.mark.parametrize("tempo", [0.6, 1.0, 1.3])
def test_no_training_history_depends_on_the_future(tempo):
    weights, past = batches.resampling_matrix(tempo / 2)
    assert (
        not weights[: batches.HISTORY, past:].any() and weights[batches.HISTORY - 1, past - 1] == 1
    )
    times = past - 1 + tempo / 2 * torch.arange(1.0 - batches.HISTORY, batches.HORIZON + 1)
    torch.testing.assert_close(weights @ torch.arange(weights.shape[1]).float() ** 2, times**2)


def test_a_training_batch_holds_bodies_of_standard_size_in_their_own_frame(stroll):
    coarse, fine = (batches.Recordings([resampled(stroll, fps)], fps) for fps in (12, 24))
    torch.manual_seed(0)
    history, future = batches.Mixture(coarse, fine).batch(400)
    assert (history.shape, future.shape) == ((400, 17, 13, 3), (400, 24, 13, 3))
    assert history[:, -1, [0, 1, 6, 7]].mean(dim=1).abs().max() < 0.01
    heights = history[:, -1, :2, 1] - history[:, -1, 10:12, 1]
    assert 1100 < heights.median() < 1300 and future.isfinite().all()
    assert 0.2 < (history[:, 0] == history[:, 1]).flatten(1).all(dim=1).float().mean() < 0.6

"""Forecasts of any length, several futures on the user's rig, and other coverages."""

from dataclasses import replace

import numpy as np
import pytest
import torch
from conftest import refusal

import hmp_nb as hmp
from hmp_nb.data.generated import generate_stroll
from hmp_nb.motion.roles import ANKLES, BODY, HIPS, find_roles


@pytest.fixture(scope="module")
def walk():
    return generate_stroll(3, turning=0)


def gait(motion):
    """The pace, the widest step and the lowest ankle, over the last second and a half."""
    body = motion.positions[-90:, find_roles(motion)]
    pace = np.linalg.norm(np.diff(body[::29, HIPS].mean(axis=1), axis=0), axis=1).mean()
    stride = np.linalg.norm(body[:, ANKLES[0]] - body[:, ANKLES[1]], axis=1).max()
    return np.array([pace, stride, body[:, ANKLES, 1].min()])


def keeps_walking(future, walk):
    (pace, stride, _), height = gait(future) / gait(walk), gait(future)[2] - gait(walk)[2]
    return abs(pace - 1) < 0.3 and stride > 0.7 and abs(height) < 5


def bones(motion):
    parents, children = np.array(motion.skeleton.bones).T
    return np.linalg.norm(motion.positions[:, children] - motion.positions[:, parents], axis=-1)


def assert_is_whole_and_smooth(future, walk):
    assert len(future) == 300 and np.abs(bones(future) - bones(walk)[-1]).max() < 0.01
    path = np.concatenate([walk.positions, future.positions])[:, find_roles(walk)]
    steps = np.linalg.norm(np.diff(path, axis=0), axis=-1).mean(axis=1)
    assert steps[len(walk) - 1 :].max() < 2 * steps[: len(walk) - 1].max()


def test_a_walk_goes_on_for_five_seconds_after_the_usual_first_second(walk):
    state, future, usual = torch.get_rng_state(), hmp.forecast(walk, seconds=5), hmp.forecast(walk)
    assert keeps_walking(future, walk)
    assert_is_whole_and_smooth(future, walk)
    np.testing.assert_allclose(future.positions[:55], usual.positions[:55], atol=0.01)
    np.testing.assert_allclose(future.radius[:60], usual.radius)
    assert np.isnan(future.radius[60:]).all() and torch.equal(state, torch.get_rng_state())
    np.testing.assert_array_equal(hmp.forecast(walk, seconds=5).positions, future.positions)


def test_most_samples_of_a_walk_go_on_and_they_differ(walk):
    futures = hmp.sample(walk, 10, seconds=5)
    assert sum(keeps_walking(future, walk) for future in futures) > 5
    for future in futures:
        assert_is_whole_and_smooth(future, walk)
    assert np.std([future.positions[-1, 0] for future in futures], axis=0).max() > 10


def test_someone_who_stands_stays(walk):
    jitter = np.random.default_rng(0).normal(0, 0.02, walk.positions.shape)
    still = replace(walk, positions=walk.positions[20] + jitter)
    for future in [hmp.forecast(still, seconds=5), *hmp.sample(still, 8, seconds=5)]:
        assert np.linalg.norm(future.positions[-1, 0] - still.positions[-1, 0]) < 25


def test_samples_follow_the_seed_and_the_recordings_axes(walk):
    first, again, other = (hmp.sample(walk, 2, seed=seed) for seed in (3, 3, 4))
    assert np.array_equal(first[1].positions, again[1].positions) and first[0].radius is None
    assert not np.allclose(first[1].positions, other[1].positions, atol=1)
    turned = replace(walk, positions=walk.positions[..., [2, 0, 1]] / 100 + 7, unit="m")
    moved = hmp.sample(turned, 2, seed=3)[1].positions
    np.testing.assert_allclose(moved, first[1].positions[..., [2, 0, 1]] / 100 + 7, atol=1e-3)


@pytest.mark.parametrize("seconds", [0.001, 0.25, 1.01, 7.3])
def test_any_length_is_given_to_the_frame(seconds):
    line = hmp.Motion(np.arange(5.0)[:, None, None] + np.ones((13, 3)).cumsum(0), 25, BODY)
    future = hmp.forecast(line, "constant-velocity", seconds=seconds)
    expected = 6 + np.arange(max(1, round(25 * seconds)))
    np.testing.assert_allclose(future.positions[:, 0, 0], expected, atol=1e-2)


def test_a_long_forecast_is_stored_and_shown_with_the_radius_that_it_has(walk, cli, tmp_path):
    take = hmp.write_motion(walk, tmp_path / "take.npz")
    for out in ("a.npz", "a.html"):
        status, said, _ = cli(
            "predict", take, "--seconds=2", "--coverage=0.5", "--out", tmp_path / out
        )
        assert status == 0 and "50% of the time" in said and "looks 1 s ahead" in said
    assert np.isnan(hmp.read_motion(tmp_path / "a.npz").radius[:, 0]).sum() == 60
    assert "NaN]" not in (tmp_path / "a.html").read_text()


@pytest.mark.slow
@pytest.mark.parametrize("coverage", [0.5, 0.75, 0.97])
def test_another_coverage_holds_that_share_of_real_joints(coverage, cmu_full):
    inside = []
    for motion in (clip.motion for clip in cmu_full.clips("test")[::2] if len(clip.motion) > 40):
        now = len(motion) // 2
        future = hmp.forecast(motion[:now], coverage=coverage)
        missed = np.linalg.norm(future.positions - motion.positions[now : now + 12], axis=-1)
        inside.append((missed <= future.radius)[:, future.provenance.roles].mean())
    assert np.mean(inside) == pytest.approx(coverage, abs=0.25 * (1 - coverage) + 0.01)


def test_impossible_requests_are_refused(walk):
    for seconds in (0, -1, np.nan, "5", 1e9):
        assert "seconds" in refusal(hmp.forecast, walk, seconds=seconds)
    assert "0.05 to 0.99" in refusal(hmp.forecast, walk, coverage=90)
    assert "no radius" in refusal(hmp.forecast, walk, "general", coverage=0.5)
    assert "only one future" in refusal(hmp.sample, walk, model="general-2")
    assert "count" in refusal(hmp.sample, walk, 0)

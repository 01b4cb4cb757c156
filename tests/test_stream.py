"""A stream gives what `forecast` gives, whatever the camera loses; and bodies without legs."""

import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from conftest import refusal

import hmp_nb as hmp
from hmp_nb.data.generated import generate_stroll
from hmp_nb.inference.scoring import MS, errors_on
from hmp_nb.motion.roles import BODY, find_roles


@pytest.fixture(scope="module")
def walk():
    whole = generate_stroll(3)[::2]
    return hmp.Motion(whole.positions[:, find_roles(whole)], 30, BODY, "cm")


def streamed(motion, poses=None, **options):
    stream = hmp.Stream(motion.skeleton, motion.fps, motion.unit, **options)
    return [stream.push(pose) for pose in (motion.positions if poses is None else poses)]


def apart(first, second, frame=11):
    return np.linalg.norm(first.positions - second.positions, axis=-1)[frame].mean()


def test_each_forecast_is_that_of_the_frames_so_far(walk):
    futures = streamed(walk[:45], coverage=0.8)
    assert [future is None for future in futures] == [True] * 9 + [False] * 36
    for count in (10, 23, 45):
        expected = hmp.forecast(walk[:count], coverage=0.8)
        np.testing.assert_allclose(futures[count - 1].positions, expected.positions, atol=1e-3)
        np.testing.assert_allclose(futures[count - 1].radius, expected.radius, atol=1e-3)


@pytest.mark.parametrize("joints", [[4], [10, 11], list(range(13))], ids=str)
def test_a_short_loss_is_ridden_out(joints, walk):
    poses = walk.positions[:50].copy()
    poses[35:39, joints] = np.nan
    holed, whole = streamed(walk, poses), streamed(walk[:50])
    assert all(future is not None for future in holed[9:])
    moved = np.linalg.norm(whole[38].positions[11] - walk.positions[38], axis=-1).mean()
    assert apart(holed[38], whole[38]) < moved / 2 and apart(holed[49], whole[49]) < moved / 8


def test_a_lost_arm_stops_the_forecasts_until_it_is_back(walk):
    poses = walk.positions[:80].copy()
    poses[30:50, 4] = np.nan
    silent = [n for n, future in enumerate(streamed(walk, poses)) if future is None and n > 9]
    assert silent == list(range(37, 59))


def test_legs_that_are_never_seen_leave_the_upper_body(walk):
    poses = walk.positions[:40].copy()
    poses[:, 8:12] = np.nan
    future, kept = streamed(walk, poses)[-1], [*range(8), 12]
    expected = hmp.forecast(part_of(walk[:40], kept))
    np.testing.assert_allclose(future.positions[:, kept], expected.positions, atol=1e-3)
    assert future.provenance.unseen[0].nonzero()[0].tolist() == [8, 9, 10, 11]


def test_memory_is_bounded_and_the_clock_goes_on(walk):
    stream = hmp.Stream(BODY, 30, "cm", model="constant-velocity")
    sizes = []
    tracemalloc.start()
    for lap in range(3):
        for n in range(1500):
            future = stream.push(walk.positions[0] + 1500 * lap + n)
        sizes.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    assert sizes[2] - sizes[1] < 1500 * 13 * 3 * 8 / 2
    assert future.provenance.start == pytest.approx(150)
    np.testing.assert_allclose(future.positions[0], walk.positions[0] + 4500, atol=0.01)


def test_streams_share_a_model_and_nothing_else(walk):
    model, other = hmp.load_model("general-2"), walk[40:]
    first, second = (hmp.Stream(BODY, 30, "cm", model=model) for _ in range(2))
    buffer = np.empty((13, 3))  # as a camera that reuses its array
    for n in range(20):
        buffer[:] = walk.positions[n]
        future = first.push(buffer)
        buffer[:] = other.positions[n]
        second.push(buffer)
    np.testing.assert_allclose(future.positions, hmp.forecast(walk[:20]).positions, atol=1e-3)
    first.reset()
    assert first.push(buffer) is None


def test_bad_input_is_refused_and_costs_no_frame(walk):
    stream = hmp.Stream(BODY, 30, "cm")
    assert "(13, 3)" in refusal(stream.push, np.zeros((12, 3)))
    assert "not an array" in refusal(stream.push, "pose")
    assert [stream.push(pose) is None for pose in walk.positions[:10]].count(True) == 9
    assert "frame rate" in refusal(hmp.Stream, BODY, 0)
    assert "hmp.Skeleton" in refusal(hmp.Stream, ["hip"], 30)
    nameless = hmp.Stream(hmp.Skeleton(["a", "b"], [-1, 0]), 5)
    assert "No joint" in refusal(lambda: [nameless.push(np.eye(3)[:2] * n) for n in range(9)])


def part_of(motion, kept):
    parents = [kept.index(p) if p in kept else -1 for p in (BODY.parents[j] for j in kept)]
    skeleton = hmp.Skeleton([BODY.names[j] for j in kept], parents)
    return hmp.Motion(motion.positions[:, kept], motion.fps, skeleton, motion.unit)


@pytest.mark.parametrize("kept", [[*range(6), 12], [*range(8), 12], [*range(10), 12]], ids=len)
def test_an_upper_body_is_forecast_alike_in_any_axes(kept, walk):
    upper = part_of(walk[:40], kept)
    future = hmp.forecast(upper)
    assert future.skeleton == upper.skeleton and future.radius.shape == (30, len(kept))
    for axes in (np.eye(3)[[1, 2, 0]], np.diag([1, -1, 1]), np.diag([1, 1, -1])):
        other = hmp.forecast(replace(upper, positions=upper.positions @ axes / 100))
        np.testing.assert_allclose(100 * other.positions @ axes.T, future.positions, atol=0.05)


@pytest.mark.slow
def test_a_real_upper_body_is_forecast_better_than_by_constant_velocity(real_files):
    whole = hmp.read_motion(real_files / "kinect2_chickenwing.csv", fps=30)
    body = replace(whole, positions=whole.positions[:, find_roles(whole)], skeleton=BODY)
    errors = errors_on(part_of(body, [*range(6), 12]), ["general-2", "constant-velocity"])
    assert all(errors[0][n] < 0.9 * errors[1][n] for n in map(MS.index, (160, 400, 1000)))

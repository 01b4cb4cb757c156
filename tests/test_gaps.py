"""A gap matters only in the joints and the frames that a job needs."""

import numpy as np
import pytest
from conftest import refusal
from dialects import wide
from recordings import keypoints

import hmp_nb as hmp
from hmp_nb.inference.scoring import errors_on
from hmp_nb.motion.layouts import LAYOUTS

COCO = LAYOUTS["coco-17"]
EAR, ANKLE = COCO.index("left_ear"), COCO.index("left_ankle")


@pytest.fixture
def points(stroll):
    return keypoints(stroll[::2], COCO)


def read(points, says=None):
    if says is None:
        return hmp.read_motion(points, fps=30, layout=COCO)
    with pytest.warns(match=says):
        return read(points)


def without(points, frames, joints=slice(None)):
    holed = points.copy()
    holed[frames, joints] = np.nan
    return holed


@pytest.mark.parametrize(("count", "joints"), [(1, slice(None)), (3, ANKLE), (20, slice(None))])
def test_after_a_gap_at_the_end_the_forecast_starts_from_what_was_seen(points, count, joints):
    motion = read(without(points, slice(-count, None), joints), f"Dropped the last {count} ")
    assert np.array_equal(motion.positions, points[:-count])


@pytest.mark.parametrize("frames", [slice(20, 90), slice(110, None), slice(0, 30)])
def test_a_lost_ear_goes_with_the_body(points, frames):
    motion = read(without(points, frames, EAR), "left_ear")
    assert len(motion) == len(points) and np.abs(motion.positions - points).max() < 12
    apart = hmp.forecast(motion).positions - hmp.forecast(read(points)).positions
    assert np.abs(apart[:, 5:]).mean() < 0.5


def test_times_on_the_command_line_count_the_dropped_first_frames(cli, points, tmp_path):
    (tmp_path / "late.csv").write_text(wide(without(points, slice(18)), COCO, 30))
    _, out, err = cli("predict", tmp_path / "late.csv", "--at", 2, "--out", tmp_path / "f.npz")
    assert "Dropped the first 18" in err and "follow 2.00 s" in out
    expected = hmp.forecast(read(points[18:61])).positions
    assert np.allclose(hmp.read_motion(tmp_path / "f.npz").positions, expected, atol=1e-2)
    assert "from 0.6 to" in cli("predict", tmp_path / "late.csv", "--at", 0, "--out", "f.npz")[2]


@pytest.mark.parametrize("ending", ["npz", "csv", "trc"])
def test_nothing_is_made_of_a_long_gap_in_a_limb(points, tmp_path, ending):
    motion = read(without(points, slice(40, 70), ANKLE), "1 long gap.*left_ankle")
    with pytest.warns(match="1 long gap|by the body's size"):
        motion = hmp.read_motion(hmp.write_motion(motion, tmp_path / f"a.{ending}"))
    assert "long gap 0.10 s before" in refusal(hmp.forecast, motion[:73])
    after = hmp.forecast(motion[:82]).positions
    assert np.allclose(after, hmp.forecast(motion[70:82]).positions, atol=1e-2)
    motion.positions[40:70, ANKLE] += 1000
    assert errors_on(motion, ["zero-velocity"])[0][3] < 700


def test_a_last_glimpse_after_a_long_gap_is_dropped(points):
    motion = read(without(points, slice(100, 116), ANKLE), "Dropped the last 20 ")
    assert np.array_equal(motion.positions, points[:100])


def test_training_splits_a_recording_at_its_long_gaps(points, tmp_path):
    for n in range(3):
        holed = without(without(points + n, slice(50, 60), ANKLE), slice(0, 100), EAR)
        (tmp_path / f"{n}.csv").write_text(wide(holed, COCO, 30))
    with pytest.warns(match="long gap"):
        data = hmp.load_dataset(tmp_path)
    for split in ("train", "validation", "test"):
        before, after = data.clips(split)
        assert before.action == after.action and (len(before.motion), len(after.motion)) == (41, 50)
    assert "Split 0.csv into 2 parts, at its long gaps." in data.notes


def test_zeros_are_gaps_in_a_body_that_is_centred_on_its_hips(points):
    centred = points[::2] - points[::2, [11, 12]].mean(axis=1, keepdims=True)
    zeroed, wrist = centred.copy(), COCO.index("right_wrist")
    zeroed[[8, 26, 27], wrist] = 0
    with pytest.warns(match="Filled 2 short gap.*right_wrist"):
        assert np.abs(hmp.read_motion(zeroed, fps=15, layout=COCO).positions - centred).max() < 6
    zeroed[:, EAR] = 0
    assert "left_ear" not in read(zeroed, "Left out left_ear|Filled").skeleton.names


def test_a_conversion_keeps_every_frame_and_the_warning_counts_the_holes(cli, points, tmp_path):
    holed = without(without(points, slice(100, 116), ANKLE), slice(12))
    read(holed[12:], "Dropped the last 20 .* of which 16 lack left_ankle")
    (tmp_path / "a.csv").write_text(wide(holed, COCO, 30))
    assert cli("view", tmp_path / "a.csv", "--out", tmp_path / "a.npz")[0] == 0
    with np.load(tmp_path / "a.npz") as written:
        assert np.allclose(written["positions"], holed, atol=1e-5, equal_nan=True)

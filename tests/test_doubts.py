"""What would spoil a forecast is said, and true motion raises no alarm."""

import warnings
from dataclasses import replace

import numpy as np
import pytest
import torch
from conftest import refusal
from scipy.spatial.transform import Rotation

import hmp_nb as hmp
from hmp_nb.inference.analysis import analyse
from hmp_nb.motion.roles import BODY, find_roles

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture
def body(stroll):
    """The roles at 30 Hz, in cm."""
    return stroll.positions[:150:2, find_roles(stroll)].copy()


def forecast(positions):
    return hmp.forecast(hmp.Motion(positions, 30, BODY, "cm"))


@pytest.mark.parametrize("joints", [[8, 9, 10, 11], [4, 5], range(12)])
def test_sides_that_swap_at_the_end_are_warned_of(body, joints):
    joints = np.array(joints)
    body[-2:, joints] = body[-2:, joints ^ 1]
    with pytest.warns(match="swap at 2.43 s"):
        forecast(body)


@pytest.mark.parametrize(("joints", "named"), [([5], "right wrist"), (slice(None), "whole body")])
@pytest.mark.parametrize("frame", [-1, -3])
def test_a_spike_at_the_end_is_warned_of(body, joints, named, frame):
    body[frame, joints] += (0, -25, 10)
    with pytest.warns(match=f"{named} makes a sudden jump"):
        forecast(body)


def test_a_joint_that_ends_at_zero_is_warned_of(body):
    body[-3:, 10] = 0
    with pytest.warns(match="left ankle makes a sudden jump"):
        forecast(body)


def test_no_test_clip_of_cmu_full_raises_an_alarm(cmu_full):
    for clip in cmu_full.clips("test"):
        for end in (len(clip.motion) // 2, len(clip.motion)):
            with warnings.catch_warnings(record=True, action="always") as caught:
                hmp.forecast(replace(clip.motion[: max(end, 8)], up=None))
            assert not caught, clip.name


@pytest.mark.parametrize("depths", [0, np.linspace(-20, 20, 13)])
def test_a_flat_depth_is_warned_of_and_a_still_person_is_not(body, depths):
    forecast(body[[0] * 30])
    body[..., 0] = depths
    with pytest.warns(match="depth is flat, as no joint's x"):
        forecast(body)


def test_someone_who_leans_for_a_while_is_no_tilted_camera(body):
    pose = body[0] - body[0, 10:12].mean(axis=0)
    angles = np.clip(np.arange(60) - 12, 0, 25)[:, None]
    leaning = pose @ Rotation.from_euler("x", angles, degrees=True).as_matrix()
    assert analyse(hmp.Motion(leaning, 30, BODY)).tilt == 0
    assert analyse(hmp.Motion(leaning[40:], 30, BODY)).tilt > 15


def test_a_body_with_no_legs_is_asked_for_its_up_axis(stroll, tmp_path):
    roles = find_roles(stroll)
    names, upper = [*BODY.names[:8], "head"], stroll.positions[:, roles[:8] + roles[12:]]
    for folder, axes in [("level", [0, 1, 2]), ("turned", [2, 0, 1])]:
        motion = hmp.read_motion(upper[..., axes], fps=60, layout=names)
        hmp.write_motion(motion, tmp_path / folder / "a.npz")
    assert hmp.load_dataset(tmp_path / "level").notes == ()
    with pytest.warns(match="--up=z"):
        assert "--up=z" in hmp.load_dataset(tmp_path / "turned").notes[0]
    assert hmp.load_dataset(tmp_path / "turned", up="z").notes == ()


def test_masked_values_are_gaps(body):
    holed = body.copy()
    holed[-5:-2, 10] = 9999
    masked = np.ma.masked_equal(holed, 9999)
    assert "no finite position" in refusal(hmp.Motion, masked, 30, BODY)
    with pytest.warns(match="Filled 1 short gap"):
        assert np.abs(hmp.read_motion(masked, fps=30, layout=BODY.names).positions - body).max() < 9


@pytest.mark.parametrize(
    "kind",
    [
        lambda mm: mm.astype("f2"),
        lambda mm: torch.tensor(mm, requires_grad=True),
        lambda mm: torch.tensor(mm).bfloat16(),
    ],
)
def test_any_kind_of_array_is_forecast(body, kind):
    values = kind(10 * (body - body[-1].mean(axis=0)))
    plain = torch.as_tensor(values).detach().double().numpy()
    expected = hmp.forecast(hmp.Motion(plain, 30, BODY)).positions
    for motion in hmp.Motion(values, 30, BODY), hmp.read_motion(values, fps=30, layout=BODY.names):
        assert np.allclose(hmp.forecast(motion).positions, expected, atol=0.5)

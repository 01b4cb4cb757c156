"""Forecast feet stay above the floor, and helper bones stay on their joints."""

from dataclasses import replace

import numpy as np
import pytest
from dialects import walking_bvh

import hmp_nb as hmp
from hmp_nb.inference.analysis import analyse
from hmp_nb.inference.floor import above_the_floor, floor_under
from hmp_nb.motion.roles import BODY, body_size, find_roles

UP = np.array([0, 1.0, 0])


def lengths(poses, skeleton):
    parents, children = np.transpose(skeleton.bones)
    return np.linalg.norm(poses[:, parents] - poses[:, children], axis=-1)


@pytest.mark.parametrize("whole_rig", [True, False])
def test_sunken_feet_are_lifted_by_the_legs_alone(stroll, whole_rig):
    motion = stroll if whole_rig else hmp.Motion(stroll.positions[:, find_roles(stroll)], 60, BODY)
    roles, floor = tuple(find_roles(motion)), motion.positions[..., 1].min() + 9
    lifted = above_the_floor(motion.positions, motion.skeleton, roles, UP, floor)
    assert lifted[..., 1].min() == pytest.approx(floor)
    assert np.allclose(lengths(lifted, motion.skeleton), lengths(motion.positions, motion.skeleton))
    assert np.allclose(lifted[:, roles[:8]], motion.positions[:, roles[:8]])
    before, after = (np.abs(np.diff(p, axis=0)).max() for p in (motion.positions, lifted))
    assert after < 1.5 * before


@pytest.mark.parametrize("axes", [[0, 1, 2], [2, 0, 1]])
def test_no_forecast_of_a_walk_goes_through_its_floor(stroll, axes):
    turned, floor = (
        replace(stroll, positions=stroll.positions[..., axes]),
        stroll.positions[..., 1].min(),
    )
    for end in range(100, 240, 20):
        assert hmp.forecast(turned[:end]).positions[..., axes.index(1)].min() > floor - 0.4


def test_stairs_and_a_fall_show_no_floor(stroll):
    body, time = analyse(stroll), np.arange(len(stroll))[:, None, None] / 60
    assert floor_under(stroll, body, UP) == pytest.approx(stroll.positions[..., 1].min(), abs=0.4)
    for descent in (17 * np.floor(2 * time), 490 * time**2):
        going_down = replace(stroll, positions=stroll.positions - descent * UP)
        assert floor_under(going_down, body, UP) is None


def test_a_written_bvh_has_the_toes_where_the_forecast_has(tmp_path):
    (tmp_path / "a.bvh").write_text(walking_bvh())
    future = hmp.forecast(hmp.read_motion(tmp_path / "a.bvh"))
    written = hmp.read_motion(hmp.write_motion(future, tmp_path / "f.bvh"))
    toes = [future.skeleton.index(f"{side}ToeBase") for side in ("Left", "Right")]
    size = body_size(future.positions[:, find_roles(future)])
    assert np.abs(written.positions - future.positions)[:, toes].max() < 0.003 * size


def test_an_ik_bone_goes_with_its_foot_in_the_forecast_and_as_written(tmp_path):
    (tmp_path / "a.bvh").write_text(text := walking_bvh())
    plain = hmp.read_motion(tmp_path / "a.bvh")
    tree, motion = text.split("MOTION\n")
    channels = "OFFSET 0 0 0\nCHANNELS 3 Xposition Yposition Zposition\n"
    tree = tree.replace("ROOT", f"ROOT root\n{{\n{channels}JOINT")
    tree += f"JOINT ik_foot_l\n{{\n{channels}}}\n}}\n"
    *head, rows = motion.split("\n", 2)
    feet = plain.positions[:, plain.skeleton.index("LeftFoot")]
    rows = [
        f"0 0 0 {row} {x} {y} {z}" for row, (x, y, z) in zip(rows.splitlines(), feet, strict=True)
    ]
    (tmp_path / "b.bvh").write_text("\n".join([f"{tree}MOTION", *head, *rows]))

    future = hmp.forecast(hmp.read_motion(tmp_path / "b.bvh"))
    for each in future, hmp.read_motion(hmp.write_motion(future, tmp_path / "f.bvh")):
        bone, foot = (each.positions[:, each.skeleton.index(n)] for n in ("ik_foot_l", "LeftFoot"))
        assert np.abs(bone - foot).max() < 0.1 < np.abs(foot[-1] - feet[-1]).max() / 10

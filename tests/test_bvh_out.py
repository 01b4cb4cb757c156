"""A forecast goes back onto the rig that it came from, and a TRC has a real unit."""

from dataclasses import replace

import numpy as np
import pytest
from conftest import reference, refusal
from dialects import walking_bvh
from pymotion.io.bvh import BVH
from pymotion.ops.skeleton import fk

import hmp_nb as hmp
from hmp_nb.motion.roles import find_roles


def by_pymotion(path):
    """The file, its joints' positions, and their local rotations as quaternions."""
    (file := BVH()).load(str(path))
    rotations, local, parents, offsets, *_ = file.get_data()
    return file, fk(rotations, local[:, 0], offsets, parents)[0], rotations


def turns(rotations):
    """The degrees by which each joint turns from one frame to the next."""
    alike = np.abs((rotations[1:] * rotations[:-1]).sum(axis=-1))
    return 2 * np.degrees(np.arccos(alike.clip(max=1)))


def check_forecast_on_its_rig(source, out):
    motion = hmp.read_motion(source)
    future, roles = hmp.forecast(motion), find_roles(motion)
    ours, positions, rotations = by_pymotion(hmp.write_motion(future, out))
    theirs, _, before = by_pymotion(source)
    for key in ("names", "offsets", "end_sites", "parents", "rot_order", "frame_time"):
        assert np.array_equal(ours.data[key], theirs.data[key]), key

    names = list(ours.data["names"])
    limbs = [names.index(motion.skeleton.names[joint]) for joint in roles[:12]]
    height = np.linalg.norm(np.ptp(motion.positions[-1, roles], axis=0))
    misses = np.linalg.norm(positions[:, limbs] - future.positions[:, roles[:12]], axis=-1)
    assert misses.mean() < 0.005 * height

    fastest = max(turns(before[-30:]).max(), 360 / motion.fps)
    assert turns(np.concatenate([before[-1:], rotations])).max() < 1.5 * fastest
    angles = np.concatenate([theirs.data["rotations"][-1:], ours.data["rotations"]])
    assert np.abs(np.diff(angles, axis=0)).max() < 45
    kept = {limbs[role] for role in (4, 5)}  # the hands, and all below them
    for joint, parent in enumerate(ours.data["parents"]):
        kept |= {joint} if parent in kept else set()
    assert np.allclose(angles[:, sorted(kept)], angles[0, sorted(kept)], atol=1e-5)


@pytest.mark.parametrize(("order", "heading"), [("XYZ", 0), ("YXZ", 165), ("ZYX", 55)])
def test_a_forecast_plays_on_its_rig(tmp_path, order, heading):
    # The second goes on past 180 degrees, and the third through gimbal lock.
    (source := tmp_path / "take.bvh").write_text(walking_bvh(order, heading=heading))
    check_forecast_on_its_rig(source, tmp_path / "future.bvh")


@pytest.mark.parametrize("name", reference("bvh_positions")["files"])
def test_a_forecast_plays_on_every_real_rig(real_files, tmp_path, name):
    check_forecast_on_its_rig(real_files / name, tmp_path / "future.bvh")


@pytest.fixture
def take(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "take.bvh").write_text(walking_bvh())
    return hmp.read_motion("take.bvh")


def test_predict_and_view_write_bvh(cli, take):
    assert cli("predict", "take.bvh", "--at", 1, "--out", "f.bvh")[0] == 0
    apart = hmp.read_motion("f.bvh").positions - hmp.forecast(take[:31]).positions
    assert np.linalg.norm(apart[:, find_roles(take)], axis=-1).mean() < 0.15
    assert cli("view", "take.bvh", "--start", 0.5, "--end", 1, "--out", "v.bvh")[0] == 0
    assert np.allclose(hmp.read_motion("v.bvh").positions, take.positions[15:31], atol=1e-4)
    assert hmp.read_motion(hmp.write_motion(take[::3], "slow.bvh")).fps == pytest.approx(10)


def test_a_motion_off_its_rig_is_refused(take, tmp_path):
    scaled = replace(take, positions=2 * take.positions)
    assert "cannot follow" in refusal(hmp.write_motion, hmp.forecast(scaled), tmp_path / "f.bvh")
    assert not (tmp_path / "f.bvh").exists()


@pytest.mark.parametrize(
    ("scale", "given", "unit", "factor"),
    [(1, "file units", "cm", 1), (1 / 2.54, "in", "mm", 25.4), (1 / 5.6, "file units", "mm", 56)],
)
def test_a_trc_of_a_body_has_a_unit_that_opensim_knows(
    stroll, tmp_path, scale, given, unit, factor
):
    motion = replace(stroll, positions=scale * stroll.positions, unit=given)
    with pytest.warns(match=unit):
        written = hmp.read_motion(hmp.write_motion(motion, tmp_path / "a.trc"))
    assert written.unit == unit
    assert np.allclose(written.positions, factor * motion.positions, rtol=0.05)

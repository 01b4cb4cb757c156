"""What an animator takes away: a take with its future, a rig for keypoints, and video."""

import json
import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pytest
from conftest import one_sentence, refusal
from pymotion.io.bvh import BVH
from pymotion.ops.skeleton import fk

import hmp_nb as hmp
from hmp_nb.motion.roles import BODY, body_size, find_roles


@pytest.fixture(scope="module")
def keypoints(stroll):
    return hmp.Motion(stroll.positions[:120:2, find_roles(stroll)], 30, BODY, "cm")


def misses(written, motion):
    """Each role's mean distance from its place, in body sizes."""
    ours, theirs = (m.positions[:, find_roles(m)] for m in (written, motion))
    return np.linalg.norm(ours - theirs, axis=-1).mean(axis=0) / body_size(theirs)


@pytest.mark.parametrize("axes", [np.eye(3), np.eye(3)[[1, 2, 0]], np.diag([1, -1, 1])], ids=str)
def test_a_plain_rig_follows_keypoints_with_hinges_and_no_flips(axes, keypoints, tmp_path):
    motion = replace(keypoints, positions=keypoints.positions @ axes)
    path = hmp.write_motion(motion, tmp_path / "a.bvh")
    written = hmp.read_motion(path)
    assert written.fps == 30 and misses(written, motion).max() < 0.01
    assert np.abs(np.diff(written.provenance.channels[:, 3:], axis=0)).max() < 30
    (oracle := BVH()).load(str(path))
    turns, places, parents, offsets, *_ = oracle.get_data()
    posed = fk(turns, places[:, 0], offsets, parents)[0]
    np.testing.assert_allclose(posed, written.positions, atol=1e-3)
    knee = turns[:, written.skeleton.index("LeftLeg"), 1:]
    assert np.linalg.svd(knee, compute_uv=False)[1] < 0.02 * np.linalg.norm(knee)


def test_real_keypoints_are_forecast_as_bvh(real_files, cli, tmp_path):
    name, flags = "kinect2_chickenwing.csv", ["--fps=30", "--with-history"]
    for out in ("a.bvh", "a.npz"):
        assert cli("predict", real_files / name, *flags, "--out", tmp_path / out)[0] == 0
    written, exact = (hmp.read_motion(tmp_path / out) for out in ("a.bvh", "a.npz"))
    assert misses(written, exact).mean() < 0.05


def test_a_part_of_a_body_gets_no_rig(tmp_path):
    arm = hmp.Motion(np.ones((3, 2, 3)).cumsum(1), 30, hmp.Skeleton(["a", "b"], [-1, 0]))
    assert "whole body" in refusal(hmp.write_motion, arm, tmp_path / "a.bvh")


def test_with_history_keeps_the_take_and_adds_the_forecast(keypoints, cli, tmp_path):
    take = hmp.read_motion(hmp.write_motion(keypoints, tmp_path / "take.bvh"))
    for name, flags in [("alone", []), ("both", ["--with-history"])]:
        for ending in ("bvh", "npz"):
            out = tmp_path / f"{name}.{ending}"
            assert cli("predict", tmp_path / "take.bvh", "--at=1.3", *flags, "--out", out)[0] == 0
    for ending in ("bvh", "npz"):
        alone, both = (hmp.read_motion(tmp_path / f"{n}.{ending}") for n in ("alone", "both"))
        expected = np.concatenate([take.positions[:40], alone.positions])
        np.testing.assert_allclose(both.positions, expected, atol=1e-3)
    assert np.isnan(both.radius[:40]).all() and np.array_equal(both.radius[40:], alone.radius)
    rows = hmp.read_motion(tmp_path / "both.bvh").provenance.channels
    np.testing.assert_array_equal(rows[:40], take.provenance.channels[:40])


def test_samples_are_numbered_files_and_never_replace_the_input(keypoints, cli, tmp_path):
    take = hmp.write_motion(keypoints, tmp_path / "f_2.npz")
    flags = ["--samples=3", "--seconds=2", "--seed=4"]
    status, _, err = cli("predict", take, *flags, "--out", tmp_path / "f.npz")
    assert status == 1 and "recording itself" in one_sentence(err)
    assert cli("predict", take, *flags, "--out", tmp_path / "g.npz")[0] == 0
    names = sorted(path.name for path in tmp_path.iterdir())
    assert names == ["f_2.npz", "g_1.npz", "g_2.npz", "g_3.npz"]
    for name, future in zip(names[1:], hmp.sample(keypoints, 3, 2, seed=4), strict=True):
        np.testing.assert_allclose(hmp.read_motion(tmp_path / name).positions, future.positions)


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("ffprobe"), reason="needs ffmpeg")
def test_a_video_lasts_as_long_as_the_motion(keypoints, tmp_path):
    path = hmp.animate(keypoints[:20], hmp.forecast(keypoints[:20])).save(tmp_path / "a.mp4")
    probe = ["ffprobe", "-v", "error", "-of", "json", "-show_streams", path]
    (video,) = json.loads(subprocess.check_output(probe))["streams"]
    assert (video["codec_name"], video["pix_fmt"]) == ("h264", "yuv420p")
    assert float(video["duration"]) == pytest.approx(50 / 30, abs=0.05)


def test_a_missing_ffmpeg_is_named_before_any_work(cli, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    status, _, err = cli("predict", tmp_path / "none.bvh", "--out", tmp_path / "a.mp4")
    assert status == 1 and "ffmpeg" in one_sentence(err)

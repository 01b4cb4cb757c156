import numpy as np
import pytest
from conftest import reference, refusal
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image
from scipy.spatial.transform import Rotation

import hmp_nb as hmp
from hmp_nb.data.angles import read_rows
from hmp_nb.motion.kinematics import benchmark_positions, forward_kinematics
from hmp_nb.motion.rigs import benchmark_rig

LEG = hmp.Skeleton(["hip", "knee"], [-1, 0])


@settings(derandomize=True, deadline=None, max_examples=40)
@given(st.integers(1, 12), st.integers(0, 1000))
def test_forward_kinematics_matches_scipy_on_any_tree_in_any_order(joints, seed):
    rng = np.random.default_rng(seed)
    order, parents = rng.permutation(joints), [-1] * joints
    rotations, offsets = rng.normal(size=(2, joints, 3))
    turned, expected = {order[0]: Rotation.from_rotvec(rotations[order[0]])}, np.zeros((joints, 3))
    for n, joint in enumerate(order[1:], 1):
        parent = parents[joint] = order[rng.integers(n)]
        expected[joint] = expected[parent] + turned[parent].apply(offsets[joint])
        turned[joint] = turned[parent] * Rotation.from_rotvec(rotations[joint])
    skeleton = hmp.Skeleton([f"j{n}" for n in range(joints)], parents)
    np.testing.assert_allclose(
        forward_kinematics(rotations, offsets, skeleton), expected, atol=1e-9
    )


@pytest.mark.parametrize("case", reference("kinematics")["cmu"])
def test_cmu_rows_give_the_reference_positions(cmu_folder, case):
    name, _, row = case.split()
    rig = benchmark_rig("cmu")
    positions = benchmark_positions(read_rows(cmu_folder / name, 117), 70 * rig.offsets, rig.full)
    np.testing.assert_allclose(positions[int(row)], reference("kinematics")["cmu"][case], atol=0.01)


@pytest.mark.parametrize(("name", "pairs"), [("cmu", 10), ("h36m", 9), ("3dpw", 9)])
def test_benchmark_skeletons_pair_their_limbs(name, pairs):
    skeleton = benchmark_rig(name).skeleton
    assert len(skeleton.mirror_pairs) == pairs
    for left, right in skeleton.mirror_pairs:
        assert skeleton.names[left][0] in "Ll" and skeleton.names[right][0] in "Rr"
        assert skeleton.depths[left] == skeleton.depths[right]


@pytest.mark.parametrize(
    ("names", "parents", "cause"),
    [
        ("ab", [-1], "2 names and 1 parents"),
        ("aa", [-1, 0], "repeated"),
        ("ab", [-1, 2], "index below 2"),
        ("ab", [-1, 0.5], "whole number"),
        ("ab", [-1, -1], "2 roots"),
        ("", [], "0 roots"),
        ("abc", [-1, 2, 1], "loop"),
    ],
)
def test_a_skeleton_must_be_a_tree(names, parents, cause):
    assert cause in refusal(hmp.Skeleton, list(names), parents)


@pytest.mark.parametrize(
    ("positions", "fps", "cause"),
    [
        (np.zeros((5, 3, 3)), 30, "(5, 3, 3)"),
        (np.zeros((0, 2, 3)), 30, "at least one frame"),
        (np.full((5, 2, 3), np.nan), 30, "frame 0"),
        ([["a"]], 30, "not an array of numbers"),
        (np.zeros((5, 2, 3)), 0, "frame rate"),
    ],
)
def test_a_motion_checks_its_parts(positions, fps, cause):
    assert cause in refusal(hmp.Motion, positions, fps, LEG)


def test_cutting_a_motion_shares_memory_and_keeps_time():
    motion = hmp.Motion(np.arange(60.0).reshape(10, 2, 3), 30, LEG, "cm", "z")
    cut = motion[2:8:2]
    assert np.shares_memory(cut.positions, motion.positions)
    assert (len(cut), cut.fps, cut.unit, cut.up) == (3, 15, "cm", "z")
    assert "positions[3]" in refusal(motion.__getitem__, 3)


def test_a_gif_moves_and_lasts_as_long_as_it_says(generated, tmp_path):
    motion = generated.clips("test")[0].motion
    path = hmp.animate(motion[:6], motion[30:36], motion[6:12], title="$a_{").save(
        tmp_path / "a.GIF"
    )
    with Image.open(path) as gif:
        first = np.array(gif.convert("RGB"), dtype=int)
        assert gif.n_frames * gif.info["duration"] == pytest.approx(4 * 12 / 60 * 1000, rel=0.06)
        gif.seek(gif.n_frames - 1)
        last = np.array(gif.convert("RGB"), dtype=int)
    orange = [((image[..., 0] - image[..., 2]) > 120).sum() for image in (first, last)]
    assert orange[1] > orange[0] + 200


def test_animate_refuses_what_does_not_fit(generated, tmp_path):
    motion = generated.clips("test")[0].motion
    assert "fps" in refusal(hmp.animate, motion, motion[::2])
    assert "hmp.Motion" in refusal(hmp.animate, motion.positions)
    assert ".html, .gif" in refusal(hmp.animate(motion).save, tmp_path / "a.avi")
    assert not list(tmp_path.iterdir())

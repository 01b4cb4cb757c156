"""The files that other programs export are read right, or refused with the cause."""

import json
import re
import warnings
from dataclasses import replace

import numpy as np
import pytest
from conftest import refusal
from dialects import DIALECTS, motive, walking_bvh, wide
from hypothesis import given, settings
from hypothesis import strategies as st
from recordings import keypoints
from scipy.spatial.transform import Rotation

import hmp_nb as hmp
from hmp_nb.data.catalog import data_folder
from hmp_nb.inference.adapter import Adapter
from hmp_nb.motion.layouts import LAYOUTS
from hmp_nb.motion.roles import BODY, find_roles
from hmp_nb.motion.timing import poses_at

pytestmark = pytest.mark.filterwarnings("error")
COCO, MEDIAPIPE, LIMBS = LAYOUTS["coco-17"], LAYOUTS["mediapipe-33"], list(BODY.names[:12])


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    folder = tmp_path_factory.mktemp("exports")

    def run(name, text, encoding="utf-8", **options):
        (folder / name).write_text(text, encoding)
        return hmp.read_motion(folder / name, **options)

    return run


def role_names(motion):
    return [motion.skeleton.names[joint] for joint in find_roles(motion)[:12]]


@settings(derandomize=True, deadline=None, max_examples=150, database=None)
@given(
    seed=st.integers(0, 10**6),
    dialect=st.sampled_from(list(DIALECTS)),
    names=st.lists(st.sampled_from(MEDIAPIPE), min_size=2, max_size=6, unique=True),
    frames=st.integers(6, 30),
    fps=st.sampled_from([15, 30, 60, 120]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    gap=st.integers(0, 12),
)
def test_any_motion_in_any_dialect_reads_back_or_is_refused_for_its_gap(
    read, seed, dialect, names, frames, fps, encoding, gap
):
    rng = np.random.default_rng(seed)
    positions = rng.normal(0, 900, (len(names), 3)) + rng.normal(0, 5, (frames, len(names), 3))
    written, lost = positions.copy(), np.arange(2, min(2 + gap, frames - 2))
    written[lost, 0] = np.nan
    text = DIALECTS[dialect](written, names, fps)
    with warnings.catch_warnings(action="ignore"):
        if len(lost) > fps / 4:
            assert f"{names[0]!r} in frames 2 to {lost[-1]}" in refusal(
                read, dialect, text, encoding
            )
            return
        motion = read(dialect, text, encoding)
    assert (motion.skeleton.names, motion.fps) == (tuple(names), fps)
    assert np.nanmax(np.abs(motion.positions - written)) < 1e-5
    assert np.abs(motion.positions - positions).max() < 50


@pytest.mark.parametrize("dialect", ["bare.csv", "by_axis.csv", "nexus.csv", "motive.csv"])
def test_what_a_spreadsheet_adds_changes_nothing(read, stroll, dialect):
    text = DIALECTS[dialect](points := keypoints(stroll[:9], LIMBS), LIMBS, 60)
    motion = read(dialect, "sep=,\n" + text.replace("\n", ",\n"))
    assert motion.skeleton.names == tuple(LIMBS) and np.allclose(
        motion.positions, points, atol=1e-5
    )


def test_what_the_exporters_cannot_give_is_refused(read):
    points = np.ones((5, 2, 3))
    local = motive(points, ["A:Hip", "A:Ab"], 30).replace("Global", "Local")
    assert "export Global" in refusal(read, "a.csv", local)
    assert "Model Outputs" in refusal(read, "a.csv", "Devices\n1000\n1,0,9.81\n")


@pytest.mark.parametrize(
    ("name", "cause"),
    [("a.glb", "glTF.*as BVH"), ("a.gltf", "glTF.*as BVH"), ("a.skeleton", "NTU.*npy")],
)
def test_an_unread_format_is_named_with_the_way_to_convert_it(read, name, cause):
    assert re.search(cause, refusal(read, name, "1"))


def test_isaac_labs_arrays_are_read_and_amass_is_named(stroll, tmp_path):
    points = keypoints(stroll, COCO)
    extra = {"body_linear_velocities": 0 * points, "body_names": COCO, "fps": 60}
    np.savez(tmp_path / "a.npz", body_positions=points, **extra)
    motion = hmp.read_motion(tmp_path / "a.npz")
    assert np.array_equal(motion.positions, points) and role_names(motion) == LIMBS
    np.savez(tmp_path / "b.npz", poses=np.ones((9, 52, 3)), betas=np.ones(16))
    assert re.search("angles of an SMPL.*joints", refusal(hmp.read_motion, tmp_path / "b.npz"))


def test_uneven_times_are_believed_unless_the_rows_are_plainly_even(read, stroll):
    points = keypoints(stroll, COCO)
    times = np.cumsum([0, *np.random.default_rng(0).uniform(0.025, 0.06, 60)]).round(4)

    def stamped(poses):
        header, *rows = wide(poses, COCO, 1).splitlines()
        rows = [f"{time},{row.split(',', 1)[1]}" for time, row in zip(times, rows, strict=True)]
        return "\n".join([header, *rows])

    with pytest.warns(match="uneven"):
        motion = read("a.csv", stamped(poses_at(points, 60 * times)))
    assert (len(motion) - 1) / motion.fps == pytest.approx(times[-1], abs=0.005)
    truth = poses_at(points, 60 * np.linspace(0, times[-1], len(motion)))
    assert np.abs(motion.positions - truth).mean() < 0.1  # cm; rows taken as even are off by 3

    times = (np.arange(61) / 30 + np.random.default_rng(0).uniform(0, 0.008, 61)).round(4)
    assert np.allclose(read("a.csv", stamped(points[:122:2])).positions, points[:122:2], atol=1e-5)


@pytest.mark.parametrize("row", [1, 7, 20])
def test_one_empty_time_cell_is_taken_from_its_neighbours(read, stroll, row):
    points = keypoints(stroll[:20], COCO)
    rows = wide(points, COCO, 60).splitlines()
    rows[row] = rows[row].lstrip("0123456789.")
    with pytest.warns(match="1 missing time"):
        motion = read("a.csv", "\n".join(rows))
    assert motion.fps == 60 and np.allclose(motion.positions, points, atol=1e-5)


@pytest.mark.parametrize("column", ["landmark_{}", "{}", "kp{}"])
def test_numbered_columns_get_their_layout_and_keep_their_numbers(read, stroll, column):
    points = keypoints(stroll[:40], MEDIAPIPE)
    order = sorted(range(33), key=str)
    with pytest.warns(match="read as mediapipe-33"):
        motion = read("a.csv", wide(points[:, order], [column.format(n) for n in order], 60))
    assert [order[joint] for joint in find_roles(motion)[:4]] == [11, 12, 13, 14]
    by_number = find_roles(motion, {"head": column.format(2)})
    assert by_number[-1] == (2 if column == "{}" else order.index(2))


def test_an_unknown_layout_names_the_option(stroll):
    assert "--layout" in refusal(hmp.forecast, hmp.read_motion(stroll.positions[:, :19], fps=60))


def test_the_exporters_words_for_joints_are_known(read, stroll):
    points = keypoints(stroll[:30], LIMBS)
    for parts in ["SJC EJC WJC HJC KJC AJC", "UArm FArm Hand Thigh Shin Foot"]:
        names = [f"Sub:{side}{part}" for part in parts.split() for side in "LR"]
        assert role_names(read("a.csv", wide(points, names, 60))) == names


def test_an_mmd_rig_in_shift_jis_has_its_roles(read):
    words = {"Left": "左", "Right": "右", "UpLeg": "足", "Leg": "ひざ", "Foot": "足首"}
    words |= {"Shoulder": "肩", "ForeArm": "ひじ", "Arm": "腕", "Hand": "手首", "Hips": "センター"}

    def japanese(name):
        return re.sub("|".join(words), lambda found: words[found[0]], name)

    with pytest.warns(match="cp932"):
        motion = read("a.bvh", walking_bvh(rename=japanese), "cp932")
    english = read("b.bvh", walking_bvh())
    assert find_roles(motion) == find_roles(english)
    assert motion.skeleton.mirror_pairs == english.skeleton.mirror_pairs


def test_exact_names_win_over_proportions(stroll):
    points = keypoints(stroll, MEDIAPIPE)
    hip, knee, ankle = (MEDIAPIPE.index(f"left_{part}") for part in ("hip", "knee", "ankle"))
    points[:, knee] = 0.85 * points[:, hip] + 0.15 * points[:, knee]
    points[:, MEDIAPIPE.index("left_foot_index")] = points[:, ankle] + (0, 0, 40)
    assert role_names(hmp.read_motion(points, fps=60, layout=MEDIAPIPE)) == LIMBS


def test_markers_are_refused_unless_the_joint_centres_are_among_them(stroll):
    parts = ["Arm", "ElbowOut", "WristOut", "Thigh", "KneeOut", "AnkleOut"]
    markers = [f"{side}{part}" for part in parts for side in "LR"]
    points = keypoints(stroll, LIMBS)
    assert "markers" in refusal(hmp.forecast, hmp.read_motion(points, fps=60, layout=markers))
    both = hmp.read_motion(np.hstack([points + 4, points]), fps=60, layout=markers + LIMBS)
    assert role_names(both) == LIMBS


def test_image_coordinates_get_a_warning_and_world_landmarks_none(stroll):
    points = keypoints(stroll[:60], MEDIAPIPE)
    world = (points - points[:, [23, 24]].mean(axis=1, keepdims=True)) * (0.01, -0.01, -0.01)
    hmp.forecast(hmp.read_motion(world, fps=60, layout=MEDIAPIPE))
    image = world * (0.2, 0.36, 0.2) + (0.6, 0.5, 0)
    with pytest.warns(match="image coordinates.*world landmarks"):
        hmp.forecast(hmp.read_motion(image, fps=60, layout=MEDIAPIPE))


def test_knees_that_bend_back_a_little_are_not_a_mirror(stroll):
    names = LAYOUTS["kinect-v2"]
    pose = keypoints(stroll, names)[0]
    for side in ("left", "right"):
        hip, knee, ankle, foot = (
            names.index(f"{side}_{p}") for p in ("hip", "knee", "ankle", "foot")
        )
        pose[[knee, ankle, foot]] = pose[hip] + [(0, -42, -4), (0, -84, 0), (0, -88, 12)]
    for mirror in (1, -1):
        motion = hmp.read_motion(np.tile(pose * (mirror, 1, 1), (30, 1, 1)), fps=30, layout=names)
        assert Adapter(motion, "general-2").mirrored == (mirror < 0)


@pytest.mark.parametrize("axis", ["x", "z"])
def test_a_tilted_camera_is_levelled_or_warned_of(stroll, axis):
    tilt = Rotation.from_euler(axis, 25, degrees=True).as_matrix()
    tilted = replace(stroll, positions=stroll.positions @ tilt)
    assert "tilt" in str(Adapter(tilted, "general-2")) and "tilt" not in str(
        Adapter(stroll, "general-2")
    )
    apart = hmp.forecast(tilted).positions @ tilt.T - hmp.forecast(stroll).positions
    assert np.linalg.norm(apart[23], axis=-1).mean() < 1.5
    with pytest.warns(match="tilted by 2"):
        hmp.forecast(replace(tilted, up="y"))


def test_someone_who_leans_into_a_walk_is_no_tilted_camera(stroll):
    hips, lean = stroll.positions[:, :1], Rotation.from_euler("x", 20, degrees=True).as_matrix()
    leaning = replace(stroll, positions=hips + (stroll.positions - hips) @ lean.T)
    assert "tilt" not in str(Adapter(leaning[:120], "general-2"))


AWKWARD = data_folder() / "awkward_files"
EXPECTED = json.loads((AWKWARD / "expected.json").read_text()) if AWKWARD.is_dir() else {}
CASES = {n: c for n, c in EXPECTED.get("files", EXPECTED).items() if "outcome" in c}


@pytest.mark.parametrize("name", CASES)
def test_an_awkward_file_gives_its_expected_result(name):
    case = CASES[name]
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            motion = hmp.read_motion(AWKWARD / name, **case.get("read_args", {}))
            hmp.forecast(motion)
            said, refused = " ".join(str(warning.message) for warning in caught), False
        except hmp.InputError as error:
            said, refused = str(error), True
    assert refused == (case["outcome"] == "refuse")
    said = said.replace(str(AWKWARD / name), "")
    assert all(re.search(word, said, re.I) for word in case.get("message_names", []))
    if case["outcome"] == "forecast":
        frames = np.atleast_1d(case["frames"] or len(motion))
        assert frames[0] <= len(motion) <= frames[-1] and case["fps"] in (None, motion.fps)
        for joint, wanted in zip(find_roles(motion), case["roles"].values(), strict=False):
            assert wanted in (joint, motion.skeleton.names[joint])


def test_no_real_file_raises_a_false_alarm(real_files):
    paths = [*real_files.glob("*.bvh"), *real_files.glob("[kp][io]*"), real_files / "02_01.amc"]
    for path in [*paths, *(real_files.parent / "keypoint_files").glob("*.[ct]*")]:
        with warnings.catch_warnings(action="error" if path.suffix == ".bvh" else "ignore"):
            motion = hmp.read_motion(path)
        hmp.forecast(motion)
        assert not re.search("tilt|left-handed", str(Adapter(motion, "general-2")))

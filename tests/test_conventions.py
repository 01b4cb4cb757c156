"""Other programs' names, layouts and tables give the right joints of the right person."""

import re

import numpy as np
import pytest
from conftest import refusal
from dialects import long_by_joint, motive, nexus, trc_one_tab_apart, wide
from recordings import keypoints

import hmp_nb as hmp
from hmp_nb.motion.layouts import LAYOUTS
from hmp_nb.motion.roles import BODY, find_roles

pytestmark = pytest.mark.filterwarnings("error")
LIMBS, MEDIAPIPE = list(BODY.names[:12]), LAYOUTS["mediapipe-33"]


@pytest.fixture(scope="module")
def limbs(stroll):
    return keypoints(stroll[:60:2], LIMBS)


@pytest.fixture
def read(tmp_path):
    def run(text, name="a.csv", **options):
        (tmp_path / name).write_text(text, "utf-8")
        return hmp.read_motion(tmp_path / name, **options)

    return run


def has_the_limbs(motion, limbs):
    return np.allclose(motion.positions[:, find_roles(motion)[:12]], limbs, atol=1e-4)


@pytest.mark.parametrize(
    ("form", "sides", "parts"),
    [
        ("{}_{}_joint", ("left", "right"), "arm forearm hand upLeg leg foot shoulder_1"),
        ("{}_{}_JNT", "lr", "arm forearm hand upleg leg foot shoulder"),
        ("{}_{}", "lr", "uarm larm hand thigh shank foot clavicle"),
        ("{}{}", "lr", "ShldrBend ForearmBend Hand ThighBend Shin Foot Collar"),
        ("Ann:{}{}", "LR", "HUP HUO RAO FEP FEO TIO CLO"),
        ("Olaf_{}{}", ("Left", "Right"), "Arm ForeArm Hand UpLeg Leg Foot Shoulder"),
    ],
    ids=["ARKit", "DeepMotion", "Theia3D", "Daz", "Plug-in Gait", "a skeleton's name"],
)
def test_a_programs_names_give_the_roles(read, limbs, form, sides, parts):
    names = [form.format(side, part) for part in parts.split() for side in sides]
    collars = 0.7 * limbs[:, :2] + 0.3 * limbs[:, 1::-1]
    assert has_the_limbs(read(wide(np.hstack([limbs, collars]), names, 30)), limbs)


@pytest.mark.parametrize("parts", ["HUP HUO RAO FEO FEP TIO", "HUP HUO RAO TIO FEO FEP"])
def test_plug_in_gaits_names_are_refused_where_the_geometry_disagrees(read, limbs, parts):
    names = [f"{side}{part}" for part in parts.split() for side in "LR"]
    assert "--joint" in refusal(hmp.forecast, read(nexus(limbs, names, 30)))


@pytest.mark.parametrize(
    ("layout", "places"),  # of the shoulders, elbows, wrists, hips, knees and ankles
    [
        ("zed-18", [5, 2, 6, 3, 7, 4, 11, 8, 12, 9, 13, 10]),
        ("zed-34", [5, 12, 6, 13, 7, 14, 18, 22, 19, 23, 20, 24]),
        ("zed-38", range(12, 24)),
        ("coco-wholebody-133", range(5, 17)),
        ("freemocap-553", [*range(11, 17), *range(23, 29)]),
    ],
)
def test_a_layout_is_guessed_with_its_limbs_in_their_places(stroll, layout, places):
    points = keypoints(stroll[:20], LAYOUTS[layout])
    with pytest.warns(match=f"read as {layout}"):
        assert find_roles(hmp.read_motion(points, fps=60))[:12] == list(places)


def test_caliscopes_numbers_are_places_in_mediapipes_body(read, stroll):
    points = keypoints(stroll[:40], [*MEDIAPIPE, "left_index", "nose"])
    numbers = [*range(33), 200, 504]
    seen = [n for n in range(35) if n not in (3, 31)]
    text = long_by_joint(points[:, seen], [numbers[n] for n in seen], 60)
    truth = points[:, [*range(11, 17), *range(23, 29)]]
    with pytest.warns(match="read as mediapipe-33"):
        assert has_the_limbs(read(text), truth)
    assert has_the_limbs(read(text, layout="mediapipe-33"), truth)


@pytest.mark.parametrize("form", ["vel_{}", "{}_Velocity", "ACC.{}", "{}_v", "{}_a", "com_{}"])
def test_what_is_derived_from_a_joint_is_left_out(read, limbs, form):
    names = [*map(form.format, LIMBS), *LIMBS]
    text = wide(np.hstack([np.gradient(limbs, axis=0), limbs]), names, 30)
    with pytest.warns(match="no joints"):
        motion = read(re.sub("_([va])_([xyz])", r"_\1\2", text))
    assert motion.skeleton.names == tuple(LIMBS) and has_the_limbs(motion, limbs)


def test_freemocaps_long_table_is_read_without_its_times(read, limbs):
    rows = ["frame,timestamp,timestamp_by_camera,model,keypoint,x,y,z,reprojection_error"]
    for n, pose in enumerate(limbs):
        points = [("body", name, point) for name, point in zip(LIMBS, pose, strict=True)]
        points += [("com", "left_thigh", pose[6] - 20), ("left_hand", "wrist", pose[4] + 1)]
        rows += [f"{n},,{{}},mediapipe_{m},{name},{x},{y},{z}," for m, name, (x, y, z) in points]
    with pytest.warns(match="no joints"):
        assert has_the_limbs(read("\n".join(rows), fps=30), limbs)
    assert "--fps" in refusal(read, "\n".join(rows))


@pytest.mark.parametrize("form", ["p{}_{}", "Actor {}:{}", "person_{}.{}", "Body{}{}", "{1}_p{0}"])
@pytest.mark.parametrize("dialect", [wide, long_by_joint, trc_one_tab_apart, motive])
def test_people_are_told_apart_by_a_label_in_their_names(read, limbs, form, dialect):
    names = [form.format(who, name) for who in (1, 2) for name in LIMBS]
    text = dialect(np.hstack([limbs, limbs + 90]), names, 30)
    with pytest.warns(match="2 people .*1', '.*2'.*--person"):
        assert has_the_limbs(read(text), limbs)
    assert has_the_limbs(read(text, person=2), limbs + 90)
    assert "no person '3'" in refusal(read, text, person=3)


@pytest.mark.parametrize("dialect", [wide, long_by_joint])
def test_people_are_told_apart_by_a_column(cli, read, limbs, tmp_path, dialect):
    (head, *first), (_, *second) = (
        dialect(points, LIMBS, 30).replace(";", ",").splitlines() for points in (limbs, limbs + 90)
    )
    rows = [f"7,{one}\n9,{other}" for one, other in zip(first, second, strict=True)]
    with pytest.warns(match="2 people .'7', '9'"):
        assert has_the_limbs(read("\n".join([f"body_id,{head}", *rows])), limbs)
    assert cli("view", tmp_path / "a.csv", "--person", 9, "--out", tmp_path / "b.npz")[0] == 0
    assert has_the_limbs(hmp.read_motion(tmp_path / "b.npz"), limbs + 90)


def test_a_person_who_is_numbered_anew_is_read_whole(read, limbs):
    head, *rows = wide(limbs, LIMBS, 30).splitlines()
    text = "\n".join([f"{head},track_id", *(f"{row},{n // 20}" for n, row in enumerate(rows))])
    with pytest.warns(match="person in .* changes"):
        assert has_the_limbs(read(text), limbs)
    assert has_the_limbs(read(text, person=1), limbs[20:])


@pytest.mark.parametrize("axis", [0, 1])
def test_people_are_told_apart_by_an_axis_of_an_array(limbs, axis):
    both, options = np.stack([limbs, limbs + 90], axis), {"fps": 30, "layout": LIMBS}
    with pytest.warns(match="2 people"):
        assert has_the_limbs(hmp.read_motion(both, **options), limbs)
    assert has_the_limbs(hmp.read_motion(both, person=1, **options), limbs + 90)
    assert "one person" in refusal(hmp.read_motion, limbs, person=1, **options)


def test_nexus_skips_other_sections_and_names_a_file_of_angles(read, limbs):
    names = [f"S:{side}{part}JC" for part in "SEWHKA" for side in "LR"]
    events = "Events\n100\nSubject,Context,Name,Time (s)\nS,Left,Foot Strike,0.3\n\n"
    gait = "\nGait Cycle Parameters\nSubject,Context,Name,Value\nS,Left,Cadence,110\n"
    assert has_the_limbs(read(events + nexus(limbs, names, 30) + gait), limbs)
    angles = nexus(limbs[:, :1], ["S:CentreOfMass"], 30)
    assert re.search("angles.*joint centres", refusal(read, angles))


def test_motives_older_format_is_read_with_an_error_column_at_the_end(read, limbs):
    names = [
        f"Ann_{side}{part}"
        for part in ["UArm", "FArm", "Hand", "Thigh", "Shin", "Foot"]
        for side in "LR"
    ]
    rows = [
        ["Format Version", "1.21", "Export Frame Rate", "30"],
        ["", "", *["Bone"] * 48],
        ["", "", *np.repeat(names, 4)],
        ["", "", *["1"] * 48],
        ["", "", *["Position", "Position", "Position", "Error Per Marker"] * 12],
        ["Frame", "Time", *["X", "Y", "Z", ""] * 12],
        *([n, n / 30, *np.insert(pose, 3, 0.1, axis=1).ravel()] for n, pose in enumerate(limbs)),
    ]
    assert has_the_limbs(read("\n".join(",".join(map(str, row)) for row in rows)), limbs)


def test_the_advice_fits_the_cause(read, limbs):
    assert "legs are missing" in refusal(find_roles, read(wide(limbs[:, :8], LIMBS[:8], 30)))
    holed = limbs[:, :3].copy()
    holed[5:25, 0] = np.nan
    assert "markers" in refusal(read, wide(holed, ["LASI", "RASI", "LKNE"], 30))
    assert re.search("JSON.*convert", refusal(read, "{}", "a.json"))
    assert re.search("Xsens.*BVH", refusal(read, "<mvnx/>", "a.mvnx"))
    assert re.search("HumanML3D.*positions", refusal(hmp.read_motion, np.ones((9, 263)), fps=20))


@pytest.mark.parametrize(("row", "time"), [(30, "3000"), (1, "-20000")])
def test_a_stray_time_is_refused_by_its_line(read, limbs, row, time):
    rows = wide(limbs, LIMBS, 30).splitlines()
    rows[row] = re.sub("^[^,]*", time, rows[row])
    assert f"Line {row + 1} " in refusal(read, "\n".join(rows))

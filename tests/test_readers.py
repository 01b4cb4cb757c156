"""Every reader gives the right positions, however the file was saved, or names what is wrong."""

import csv
import re
import warnings

import numpy as np
import pytest
from conftest import reference, refusal
from hypothesis import given, settings
from hypothesis import strategies as st
from pymotion.io.bvh import BVH
from pymotion.ops.skeleton import fk
from recordings import keypoints, random_acclaim, random_bvh, table

import hmp_nb as hmp
from hmp_nb.io.limits import LIMITS
from hmp_nb.motion.layouts import LAYOUTS
from hmp_nb.motion.roles import find_roles, up_axis

seeded = settings(derandomize=True, deadline=None, max_examples=30, database=None)
SEEDS, NAMES = st.integers(0, 10**6), ["hip", "knee", "ankle"]
POINTS = (10 + np.random.default_rng(0).normal(size=(40, 3, 3))).round(3)
CSV, TEXT = table(POINTS, NAMES), random_bvh(0)[0]


@pytest.fixture(autouse=True)
def no_warning_but_those_expected(request):
    with warnings.catch_warnings(action="ignore" if "other_real" in request.node.name else "error"):
        yield


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    folder = tmp_path_factory.mktemp("files")

    def run(name, content, **options):
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return hmp.read_motion(folder / name, **options)

    run.folder = folder
    return run


@pytest.fixture(scope="module")
def samples(read):
    """A small file of each kind, as bytes."""
    asf, amc, _ = random_acclaim(0)
    (read.folder / "a.asf").write_text(asf)
    motion = hmp.Motion(POINTS[:5], 50, hmp.Skeleton(NAMES, [-1, 0, 1]))
    np.save(read.folder / "a.npy", POINTS[:5])
    written = [hmp.write_motion(motion, read.folder / f"a.{end}") for end in ("trc", "npz", "csv")]
    files = {path.name: path.read_bytes() for path in [*written, read.folder / "a.npy"]}
    return files | {"a.bvh": TEXT.encode(), "a.amc": amc.encode(), "b.asf": asf.encode()}


@seeded
@given(SEEDS, st.integers(1, 12), st.integers(1, 5))
def test_bvh_agrees_with_scipy_and_with_pymotion(read, seed, joints, frames):
    text, positions = random_bvh(seed, joints, frames)
    motion = read("a.bvh", text)
    assert motion.fps == 25 and np.allclose(motion.positions, positions)
    (other := BVH()).load(str(read.folder / "a.bvh"))
    rotations, local, parents, offsets, *_ = other.get_data()
    if text.count("Xposition") == 1:  # its kinematics knows position channels on the root alone
        assert np.allclose(fk(rotations, local[:, 0], offsets, parents)[0], positions, atol=1e-4)


@seeded
@given(SEEDS, st.integers(1, 6))
def test_acclaim_agrees_with_scipy(read, seed, bones):
    asf, amc, positions = random_acclaim(seed, bones)
    (read.folder / "07.ASF").write_text(asf)
    assert np.allclose(read("07_01.amc", amc, fps=60).positions, positions)
    with pytest.warns(match="120 Hz"):
        assert read("07_01.amc", amc).fps == 120


@seeded
@given(SEEDS, st.sampled_from(",;\t "), st.booleans(), st.sampled_from([24, 30, 60, 100, 120]))
def test_a_table_is_read_with_any_separator(read, seed, separator, header, fps):
    positions = np.random.default_rng(seed).normal(0, 100, (30, 3, 3))
    motion = read("a.txt", table(positions, NAMES * header, fps, separator))
    assert motion.fps == fps and np.array_equal(motion.positions, positions)


@seeded
@given(
    SEEDS,
    st.sampled_from(["npz", "csv", "trc"]),
    st.lists(
        st.text("ab=+-@'\",;<é漢", min_size=1, max_size=4), min_size=1, max_size=4, unique=True
    ),
    st.sampled_from([29.97, 30, 120]),
    st.sampled_from(["m", "file units"]),
)
def test_what_is_written_is_read_again(read, seed, ending, names, fps, unit):
    positions = np.random.default_rng(seed).normal(0, 1000, (120, len(names), 3))
    motion = hmp.Motion(positions, fps, hmp.Skeleton(names, range(-1, len(names) - 1)), unit)
    path = hmp.write_motion(motion, read.folder / f"=w.{ending}")
    again = hmp.read_motion(path)
    assert (again.skeleton.names, again.fps, again.unit) == (tuple(names), fps, unit)
    assert np.allclose(again.positions, positions, rtol=1e-8)
    if ending == "npz":
        assert again.skeleton == motion.skeleton
    else:
        rows = list(csv.reader(path.read_text().splitlines(), delimiter=",\t"[ending == "trc"]))
        header = [cell for row in rows[: 1 if ending == "csv" else 5] for cell in row]
        assert not any(cell.startswith(("=", "+", "-", "@")) for cell in header)


@seeded
@given(SEEDS, st.sampled_from([(7, 5, 3), (7, 15), (1, 7, 5, 3)]), st.sampled_from(["<f4", ">f8"]))
def test_arrays_are_read_in_each_shape(read, seed, shape, kind):
    positions = np.random.default_rng(seed).normal(size=(7, 5, 3)).astype(kind)
    np.save(read.folder / "b.npy", positions.reshape(shape))
    np.savez(read.folder / "b.npz", keypoints=positions, scores=positions[..., 0], fps=30)
    for source in (read.folder / "b.npy", read.folder / "b.npz", positions.reshape(shape)):
        assert np.array_equal(hmp.read_motion(source, fps=30).positions, positions)


@settings(seeded, max_examples=150)
@given(
    st.floats(0, 1),
    st.integers(0, 60),
    st.binary(max_size=2) | st.sampled_from([b"\n", b"9e999", b"}", b'"', b"-1"]),
)
@pytest.mark.parametrize("name", ["a.bvh", "a.amc", "b.asf", "a.trc", "a.csv", "a.npy", "a.npz"])
def test_a_damaged_file_is_read_or_refused_and_never_crashes(read, samples, name, at, lost, put):
    whole = samples[name]
    at = int(at * len(whole))
    (read.folder / "b.amc").write_bytes(samples["a.amc"])
    (read.folder / name).write_bytes(whole[:at] + put + (whole[at + lost :] if lost < 50 else b""))
    with warnings.catch_warnings(action="ignore"):
        try:
            motion = hmp.read_motion(read.folder / name.replace("asf", "amc"), fps=50)
        except hmp.InputError as error:
            assert "; " in str(error)
        else:
            assert np.isfinite(motion.positions).all()


SAVED = {
    "a byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "CR": lambda text: text.replace("\n", "\r"),
    "upper case": str.upper,
    "lower case": str.lower,
    "blank rows": lambda text: "\n" + text.replace("\n", "\n \n"),
    "no last newline": str.rstrip,
    "decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
    "tabs": lambda text: text.replace("," if "," in text else " ", "\t"),
}


@pytest.mark.parametrize("how", SAVED)
@pytest.mark.parametrize("name", ["a.bvh", "a.amc", "a.trc", "a.csv"])
def test_the_way_of_saving_changes_nothing(read, samples, name, how):
    text, rate = (
        samples[name].decode().replace("file units", "m"),
        {"fps": 50} if "amc" in name else {},
    )
    clean, saved = read(name, text, **rate), read(name.upper(), SAVED[how](text), **rate)
    assert saved.fps == clean.fps and np.array_equal(saved.positions, clean.positions)


HEADER, ROWS = CSV.split("\n", 1)


@pytest.mark.parametrize(
    "text",
    [
        f"Take 3, recorded 2024-01-02\n,,,\n{CSV}",
        f"sep=,\n{CSV}",
        f"# {CSV}",
        CSV.replace("\n", ",\n"),
        CSV.replace(",", ", "),
        re.sub(r"([^,\n]+)", r'"\1"', CSV),
        re.sub(r"(\d+)\.(\d+)", r'"\1,\2"', CSV),
        re.sub(r"(\w+)_([xyz])", r"\2_\1", CSV),
        re.sub(r"_([xyz])", r".position.\1 (mm)", CSV),
        f"Time,hip,,,knee,,,ankle,,\n,X,Y,Z,X,Y,Z,X,Y,Z\ns{',mm' * 9}\n{ROWS}",
        f"{HEADER},action,hip_visibility\n" + ROWS.replace("\n", ",walk,1\n"),
        table(POINTS[..., ::-1], NAMES).translate(str.maketrans("xz", "zx")),
    ],
    ids=range(12),
)
def test_the_kind_of_header_changes_nothing(read, text):
    motion = read("a.csv", text)
    assert (motion.skeleton.names, motion.fps) == (tuple(NAMES), 50)
    assert np.array_equal(motion.positions, POINTS)


def changed(text, line, new):
    lines = text.split("\n")
    lines[line - 1] = new(lines[line - 1])
    return "\n".join(lines)


LAST = TEXT.count("\n")


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("a.bvh", TEXT[:-30], f"Line {LAST} .* cut off"),
        ("a.bvh", TEXT[:200], "Line .* no motion"),
        ("a.bvh", changed(TEXT, LAST - 1, lambda t: t + " 1.0"), f"Line {LAST - 1} .* values"),
        ("a.bvh", changed(TEXT, LAST, lambda t: t + "x"), f"Line {LAST} .* finite number"),
        ("a.bvh", changed(TEXT, LAST, lambda t: "nan " + t.split(" ", 1)[1]), "'nan'"),
        ("a.bvh", changed(TEXT, 4, lambda t: ""), "OFFSET"),
        ("a.bvh", TEXT.replace("}\nMOTION", "MOTION"), "braces"),
        ("a.bvh", TEXT.replace("MOTION", "ROOT b\nMOTION"), "second skeleton"),
        ("a.bvh", TEXT.replace("Xposition", "Xscale"), "Line 5 .*Xscale"),
        ("a.bvh", TEXT.replace("0.04\n", "0\n", 1), "frame rate"),
        ("a.bvh", CSV, "no BVH"),
        ("a.csv", changed(CSV, 7, lambda t: t.rpartition(",")[0]), "Line 7 .* 9 values where 10"),
        ("a.csv", changed(CSV, 2, lambda t: t + "O"), "Line 2 .*O'"),
        ("a.csv", changed(CSV, 9, lambda t: "0.0" + t[6:]), "Line 9 .* not after"),
        ("a.csv", CSV.replace(",", ";").replace(".", ",", 1), "Line 2 .* comma"),
        ("a.csv", CSV.replace("knee_z", "other"), "no z column for 'knee'"),
        ("a.csv", CSV.replace("ankle", "knee"), "two columns"),
        ("a.csv", CSV.replace("time", "label"), "does not say its frame rate"),
        ("a.csv", "frame,joint,x,y,z\n" + "1,2,0.5,0.5,0.5\n" * 3, "Line 1 .* one row a frame"),
        ("a.csv", changed(CSV, 2, lambda t: "#DIV/0!" + t[6:]), "Line 2 .*DIV"),
        ("a.csv", HEADER, "no frames"),
        ("a.csv", b"\xe9\x00" + CSV.encode(), "UTF-8"),
        ("a.csv", "", "empty"),
        ("a.c3d", "", "markers on the skin"),
        ("a.mp4", "", r"\.bvh"),
        ("a.npy", "junk", "damaged"),
    ],
    ids=lambda value: value if len(value) < 40 and isinstance(value, str) else "",
)
def test_a_fault_is_named(read, name, text, cause):
    assert re.search(cause, refusal(read, name, text))


def test_a_cut_off_amc_and_a_pickle_are_refused(read, samples):
    cut = samples["a.amc"].rsplit(b"\n", 2)[0]
    assert re.search("Line 19 .*'bone3'", refusal(read, "a.amc", cut, fps=60))
    np.save(read.folder / "c.npy", np.array([{}]))
    assert "pickled" in refusal(hmp.read_motion, read.folder / "c.npy")
    np.savez(read.folder / "c.npz", poses=np.ones((9, 156)), trans=np.ones((9, 3)))
    assert "poses, trans" in refusal(hmp.read_motion, read.folder / "c.npz")


def test_a_wrong_frame_count_is_a_warning(read, samples):
    with pytest.warns(match="says 99999999999 frames, but it holds 4"):
        assert len(read("a.bvh", TEXT.replace("Frames: 4", "Frames: 99999999999"))) == 4
    with pytest.warns(match="says 2 frames, but it holds 5"):
        assert len(read("a.trc", samples["a.trc"].replace(b"50\t50\t5", b"50\t50\t2"))) == 5


@pytest.mark.parametrize("blank", ["", "NaN", "0", "rows"])
def test_a_short_gap_is_filled_and_a_long_one_is_named(read, blank):
    line = 500 + np.arange(60.0)[:, None, None] + np.arange(9).reshape(3, 3)

    def without(count):
        rows = table(line, NAMES).splitlines()
        lost = [f"{row.rsplit(',', 3)[0]},{blank},{blank},{blank}" for row in rows[11 : 11 + count]]
        return "\n".join(rows[:11] + lost * (blank != "rows") + rows[11 + count :])

    with pytest.warns(match="Filled .* ankle"):
        assert np.allclose(read("a.csv", without(4)).positions, line)
    assert "frames 10 to 29" in refusal(read, "a.csv", without(20))
    with pytest.warns(match="Filled"):
        assert np.allclose(read("a.csv", without(20), max_gap=1).positions, line)


def test_a_joint_at_the_origin_is_no_gap_and_one_never_seen_is_left_out():
    positions = np.arange(20.0)[:, None, None] * np.arange(9).reshape(3, 3)
    assert np.array_equal(hmp.read_motion(positions, fps=30).positions, positions)
    positions[:, 1] = np.nan
    with pytest.warns(match="Left out knee"):
        assert hmp.read_motion(positions, fps=30, layout=NAMES).skeleton.names == ("hip", "ankle")


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_layout_is_known_by_its_name_or_its_shape(stroll, layout):
    points = keypoints(stroll, LAYOUTS[layout])
    named = hmp.read_motion(points, fps=60, layout=layout.upper().replace("-", " "))
    found = named.positions[:, find_roles(named)[:12]]
    assert np.abs(found - stroll.positions[:, find_roles(stroll)[:12]]).max() < 2
    with pytest.warns(match=f"read as {layout}"):
        assert hmp.read_motion(points, fps=60).skeleton == named.skeleton
    shuffled = points[:, np.random.default_rng(0).permutation(points.shape[1])]
    assert hmp.read_motion(shuffled, fps=60).skeleton.names[0] == "joint0"
    assert "has 11" in refusal(hmp.read_motion, points[:, :11], fps=60, layout=layout)


def test_a_file_past_a_limit_is_refused(read, monkeypatch):
    joint, end = "JOINT a\n{\nOFFSET 0 0 0\n", "MOTION\nFrames: 1\nFrame Time: 1\n0\n"
    start = "HIERARCHY\nROOT a\n{\nOFFSET 0 0 0\nCHANNELS 1 Xposition\n"
    assert "100 levels" in refusal(read, "a.bvh", start + joint * 5000 + "}\n" * 5001 + end)
    assert "1,000 joints" in refusal(read, "a.bvh", start + (joint + "}\n") * 5000 + "}\n" + end)
    assert "Line 41" in refusal(read, "a.csv", changed(CSV, 41, lambda t: "1e9" + t[6:]))
    np.savez_compressed(read.folder / "d.npz", positions=np.zeros((9999, 3, 3)))
    monkeypatch.setitem(LIMITS, "bytes", 2000)
    assert "2,000 bytes" in refusal(hmp.read_motion, read.folder / "d.npz")
    assert "2,000 bytes" in refusal(read, "a.csv", CSV)


@pytest.mark.parametrize("name", ["a.bvh", "a.csv"])
def test_a_long_file_is_whole_across_blocks(read, name):
    text, positions = random_bvh(1, joints=3, frames=4200)
    motion = read(name, text if name == "a.bvh" else table(positions, NAMES))
    assert np.allclose(motion.positions, positions)


BVH_FILES = reference("bvh_positions")["files"]


@pytest.mark.parametrize("name", BVH_FILES)
def test_real_bvh_files_have_the_reference_positions_and_roles(real_files, name):
    motion, known = hmp.read_motion(real_files / name), BVH_FILES[name]
    assert (len(motion), motion.fps) == (known["frames"], pytest.approx(known["fps"], abs=0.01))
    for joint, position in known["positions"].items():
        found = motion.positions[known["frame"], motion.skeleton.index(joint)]
        assert found == pytest.approx(position, abs=1e-3)
    parts = ["shoulder", "elbow", "wrist", "hip", "knee", "ankle"]
    roles = [*(f"{side}_{part}" for part in parts for side in "lr"), "head"]
    assert [motion.skeleton.names[j] for j in find_roles(motion)] == [
        known["roles"][r] for r in roles
    ]


def test_the_other_real_files(real_files):
    amc, bvh = (hmp.read_motion(real_files / name) for name in ["02_01.amc", "cmu_mb_02_01.bvh"])
    assert np.allclose(amc.positions[:, :14], bvh.positions[1:, :14], atol=0.01)
    for name, shape, fps, up in [
        ("11_01.amc", (597, 31, 3), 120, "y"),
        ("pose2sim_markers.trc", (100, 21, 3), 60, "y"),
        ("kinect2_chickenwing.csv", (160, 25, 3), 30, "y"),
        ("fair_dab.bvh", (339, 27, 3), 30, "z"),
    ]:
        motion = hmp.read_motion(real_files / name)
        assert (motion.positions.shape, motion.fps, up_axis(motion)) == (shape, fps, up)
        assert len(find_roles(motion)) == 13
    assert up_axis(hmp.read_motion(real_files / "mediapipe_kpts_3d.dat", fps=30)) == "x"
    markers = hmp.read_motion(real_files / "pyomeca_markers.trc")
    assert markers.positions.shape == (93, 51, 3) and "on the skin" in refusal(
        hmp.forecast, markers
    )

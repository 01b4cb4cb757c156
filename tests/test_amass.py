"""AMASS, on made-up files in its format, against scipy's rotations and literal loops."""

import json
import os
import shutil
import tracemalloc

import numpy as np
import pytest
import torch
from conftest import FORKS, refusal
from scipy.spatial.transform import Rotation

import hmp_nb as hmp
from hmp_nb.data import amass_cache
from hmp_nb.data.amass import load_amass
from hmp_nb.data.amass_cache import cache_of
from hmp_nb.data.windows import Clip, Windows
from hmp_nb.learn.forecaster import ARCHITECTURES, takes_steps
from hmp_nb.learn.resume import fingerprint
from hmp_nb.motion.anatomy import coarse_scales, lower_body

PARENTS = [-1, 0, 0, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 9, 9, 12, 13, 14, 16, 17, 18, 19]
# A made-up body in a T-pose, in metres: x to its left, y up.
MIDLINE = {0: 0, 3: 0.12, 6: 0.25, 9: 0.31, 12: 0.52, 15: 0.6}
LEFT = {1: (0.07, -0.09, 0), 4: (0.1, -0.47, 0), 7: (0.09, -0.87, -0.04), 10: (0.11, -0.93, 0.08)}
LEFT |= {13: (0.08, 0.43, 0), 16: (0.18, 0.46, 0), 18: (0.44, 0.45, 0), 20: (0.69, 0.46, 0)}
REST = np.zeros((52, 3))
for joint, height in MIDLINE.items():
    REST[joint, 1] = height
for joint, place in LEFT.items():
    REST[joint], REST[joint + 1] = place, np.multiply(place, [-1, 1, 1])
TEST = "BioMotionLab_NTroje"
FRAMES = [1, 3, 7, 9, 13, 24]


def write_skeleton(folder, **changes):
    folder.mkdir(parents=True, exist_ok=True)
    entries = {"p3d0": REST[None].astype(np.float32), "parents": PARENTS + [20] * 30}
    np.savez(folder / "smpl_skeleton.npz", **entries | changes)


def write_take(path, frames=320, rate=120.0, seed=0, **changes):
    phases = np.random.default_rng(seed).uniform(0, 6, 156)
    entries = {
        "poses": 0.4 * np.sin(np.arange(frames)[:, None] / 30 + phases),
        "trans": np.ones((frames, 3)),
        "betas": np.ones(16),
        "dmpls": np.ones((frames, 8)),
        "gender": b"female",
        "mocap_framerate": rate,
    }
    path.parent.mkdir(parents=True, exist_ok=True)
    np.savez(path, **{name: v for name, v in (entries | changes).items() if v is not None})
    return path


def literal_positions(path, step):
    frames = []
    with np.load(path) as take:
        poses = take["poses"]
    for pose in poses[::step]:
        local = Rotation.from_rotvec(pose.reshape(52, 3)).as_matrix()
        turned, places = [np.eye(3)], [REST[0]]
        for joint, parent in list(enumerate(PARENTS))[1:]:
            places.append(places[parent] + turned[parent] @ (REST[joint] - REST[parent]))
            turned.append(turned[parent] @ local[joint])
        frames.append(places[4:])
    return 1000 * np.array(frames)


@pytest.fixture
def root(tmp_path):
    write_skeleton(folder := tmp_path / "amass")
    for seed, name in enumerate(["CMU/01/a", "CMU/01/b", "KIT/3/a", "SFU/5/a", f"{TEST}/rub1/a"]):
        write_take(folder / f"{name}_poses.npz", seed=seed)
    return folder


@pytest.fixture
def reads(monkeypatch):
    """The files that are converted, as subject/name."""
    names, read_take = [], amass_cache.read_take

    def noting(path, offsets):
        names.append(f"{path.parent.name}/{path.name.removesuffix('_poses.npz')}")
        return read_take(path, offsets)

    monkeypatch.setattr(amass_cache, "read_take", noting)
    return names


def load(root):
    return hmp.load_dataset("amass", root)


def still(data):
    return hmp.create_model("zero-velocity", data.skeleton, history=50)


@pytest.mark.parametrize(
    ("rate", "step", "fps"), [(120.00005, 4, 30), (100, 4, 25), (59.94, 2, 29.97), (250.0, 10, 25)]
)
def test_positions_are_those_of_a_literal_loop(tmp_path, rate, step, fps):
    write_skeleton(tmp_path / "body_models")
    path = write_take(tmp_path / TEST / "rub1/a_poses.npz", 75 * step + 1, rate)
    (clip,) = (data := load(tmp_path)).clips("test")
    np.testing.assert_allclose(clip.motion.positions, literal_positions(path, step), atol=0.01)
    assert (clip.motion.fps, data.fps, clip.subject) == (fps, 25, f"{TEST}/rub1")
    assert any(f"test {fps} Hz" in note for note in data.notes) == (fps != 25)


def test_the_score_pools_every_fifth_window_and_tells_the_true_times(root, cli):
    paths = [root / TEST / "rub1/a_poses.npz", write_take(root / TEST / "rub2/b.npz", 210, 60, 9)]
    errors = []
    for take in map(literal_positions, paths, (4, 2)):
        for start in range(0, len(take) - 74, 5):
            errors.append(np.linalg.norm(take[start + 50 : start + 75] - take[start + 49], axis=-1))
    command = ["eval", "zero-velocity", "--data", "amass", "--root", root.parent]
    report = json.loads(cli(*command, "--json")[1])
    expected = np.mean(errors, axis=(0, 2))[FRAMES]
    np.testing.assert_allclose(report["actions"]["all"], expected, atol=0.01)
    assert (report["windows"], report["scored_joints"]) == ({"all": 2 + 7}, 18)
    assert (report["ms"][-1], report["paper_ms"][-1]) == (833.3, 1000)
    assert not any("The model" in note for note in report["notes"])
    table = cli(*command, "--format", "markdown")[1]
    assert "833 ms" in table and "the papers call them" in table


def test_a_split_of_mixed_rates_has_mean_times(root):
    write_take(root / TEST / "rub2/b_poses.npz", rate=100)
    report = hmp.evaluate(still(data := load(root)), data)
    assert report.to_dict()["ms"][-1] == pytest.approx((1000 + 833.3) / 2, abs=0.1)
    assert "test 25 to 30 Hz" in str(report) and "are means" in str(report)


def test_subsets_are_found_under_either_name_and_gaps_are_noted(root, cli):
    (root / "BMLrub").mkdir()
    (root / TEST).rename(root / "BMLrub" / TEST)
    write_take(root / "PosePrior/03099/a_poses.npz")
    write_take(root / "BMLmovi/1/a_poses.npz")  # not the protocol's
    write_take(root / "CMU/01/shape.npz", poses=None)
    write_take(root / "CMU/02/short_poses.npz", frames=296)
    write_take(root / "CMU/02/enough_poses.npz", frames=297)
    (root / "CMU/01/._a_poses.npz").write_bytes(b"left by macOS")
    data = load(root)
    names = ["CMU/01/a", "CMU/01/b", "CMU/02/enough", "MPI_Limits/03099/a", "KIT/3/a"]
    assert [clip.name for clip in data.clips("train")] == [f"{n}_poses.npz" for n in names]
    assert data.names("test") == {f"{TEST}/rub1/a_poses.npz"}
    missing = "the validation subsets HumanEva, MPI_HDM05 (HDM05), MPI_mosh (MoSh)"
    notes = " ".join(data.notes)
    assert missing in notes and "MPI_Limits" not in notes
    assert "1 file with no `poses`, such as CMU/01/shape.npz" in notes
    assert "75 frames, such as CMU/02/short_poses.npz" in notes
    listed = " ".join(cli("data", "list", "--root", root)[1].split())
    assert missing in listed and "have not met the real files" in listed


def test_what_is_missing_is_named_with_its_place(root, tmp_path):
    shutil.rmtree(root / TEST)
    data = load(root)
    assert "no test clips" in refusal(hmp.evaluate, still(data), data)
    (root / "smpl_skeleton.npz").unlink()
    assert f"smpl_skeleton.npz is not in {root} or its body_models" in refusal(load, tmp_path)
    assert "amass/<subset>/<subject>" in refusal(load, root / "CMU")
    write_skeleton(short := tmp_path / "short")
    write_take(short / "CMU/01/a_poses.npz", frames=9)
    assert "a window of 75 frames" in refusal(load, short)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"p3d0": REST}, "(1, 52, 3)"),
        ({"p3d0": 1000 * REST[None]}, "in metres"),
        ({"p3d0": REST[None][..., [0, 2, 1]]}, "y up"),
        ({"parents": np.arange(52) - 1}, "not those of SMPL-H"),
    ],
)
def test_a_wrong_skeleton_is_refused(root, changes, cause):
    write_skeleton(root, **changes)
    assert cause in refusal(load, root)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"poses": np.zeros((9, 165)), "rate": None, "mocap_frame_rate": 120}, "SMPL-X release"),
        ({"poses": np.zeros((320, 72))}, "(frames, 156)"),
        ({"poses": np.full((320, 156), np.nan)}, "not finite"),
        ({"poses": np.zeros((320, 156), dtype=object)}, "plain arrays"),  # which takes a pickle
        ({"rate": None}, "mocap_framerate"),
        ({"rate": 0}, "mocap_framerate"),
        ({"rate": "fast"}, "mocap_framerate"),
    ],
)
def test_a_wrong_file_is_named(root, changes, cause):
    path = write_take(root / "KIT/3/b_poses.npz", **changes)
    message = refusal(load, root)
    assert cause in message and str(path) in message


def test_a_pickled_entry_that_is_not_needed_is_not_read(root):
    write_take(root / "KIT/3/b_poses.npz", gender=np.array({"a": 1}))
    assert "KIT/3/b_poses.npz" in load(root).names("train")


def test_a_conversion_that_a_damaged_file_stopped_goes_on(root, reads):
    path = root / "SFU/5/a_poses.npz"
    path.write_bytes(path.read_bytes()[:5000])
    assert f"{path} is damaged" in refusal(load, root)
    write_take(path)
    reads.clear()
    load(root)
    assert reads == ["5/a", "rub1/a"]


def test_only_what_changed_is_converted_again(root, reads, capsys):
    def again():
        reads.clear()
        return load(root).windows("train").frames

    first = again()
    assert len(reads) == 5 and "Converting AMASS" in capsys.readouterr().err
    assert torch.equal(again(), first) and not reads and not capsys.readouterr().err
    for stored in cache_of(root).glob("*.npz"):
        content = bytearray(stored.read_bytes())
        content[1000] ^= 1
        stored.write_bytes(content)
    assert torch.equal(again(), first) and len(reads) == 5
    os.utime(write_take(root / "KIT/3/a_poses.npz", seed=7), (1, 1))  # of the same size
    second = again()
    assert not torch.equal(second, first) and reads == ["3/a"]
    write_skeleton(root, p3d0=1.5 * REST[None])
    torch.testing.assert_close(again(), 1.5 * second, atol=0.01, rtol=0)
    assert len(list(cache_of(root).glob("*.npz"))) == 4


def test_a_cache_that_cannot_be_written_is_named(root):
    assert "XDG_CACHE_HOME" in refusal(load_amass, root, root / "smpl_skeleton.npz" / "cache")


def load_and_note(root, cache, together):
    read_take = amass_cache.read_take

    def noting(path, offsets):
        with (root / "converted.txt").open("a") as file:
            print(path, file=file)
        return read_take(path, offsets)

    amass_cache.read_take = noting
    together.wait(60)
    assert len(load_amass(root, cache).clips("train")) == 3


@pytest.mark.slow
def test_processes_that_load_at_once_convert_each_file_once(root, tmp_path):
    arguments = root, tmp_path / "cache", FORKS.Barrier(3)
    processes = [FORKS.Process(target=load_and_note, args=arguments) for _ in range(3)]
    for process in processes:
        process.start()
    for process in processes:
        process.join()
    assert [process.exitcode for process in processes] == [0, 0, 0]
    assert len((root / "converted.txt").read_text().splitlines()) == 5


@pytest.mark.slow
def test_the_positions_are_in_memory_once(root):
    for subject in range(40):
        write_take(root / f"EKUT/{subject}/a_poses.npz", frames=500, rate=25)
    load(root)
    tracemalloc.start()
    try:
        windows = (data := load(root)).windows("train")
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 1.5 * windows.frames.nbytes
    assert all(np.shares_memory(windows.frames, c.motion.positions) for c in data.clips("train"))


@pytest.mark.parametrize("order", [[0, 1, 2], [1, 2], [0, 2], [1, 0], [2]])
def test_windows_hold_the_frames_of_any_choice_of_clips(root, order):
    clips = [load(root).clips("train")[n] for n in order]
    expected = np.concatenate([clip.motion.positions for clip in clips])
    assert np.array_equal(Windows(clips, 50, 25).frames, expected)


def test_a_fingerprint_in_stretches_is_that_of_the_whole():
    positions = np.random.default_rng(0).normal(size=(2 * 16_384 + 1, 1, 3)).astype(np.float32)
    clip = Clip("a", "all", hmp.Motion(positions, 25, hmp.Skeleton(["hip"], [-1])))
    means = [np.abs(x).mean(dtype=float) for x in (positions, np.diff(positions, axis=0))]
    assert fingerprint(Windows([clip], 2, 2))[1:] == pytest.approx(means, rel=1e-9)


def test_intervals_resample_subjects(root):
    for n in range(8):
        write_take(root / TEST / f"rub{2 + n // 2}/{n}_poses.npz", seed=n)
    data = load(root)
    rows = {"still": still(data), "on": hmp.create_model("constant-velocity", data.skeleton)}
    table = " ".join(str(hmp.compare_models(rows, data, against="still")).split())
    assert "5 resampled subjects" in table


def test_the_skeleton_has_twins_parts_and_scales(root):
    skeleton = load(root).skeleton
    twins = {(left - 4, left - 3) for left in LEFT if left >= 4}
    assert set(skeleton.mirror_pairs) == twins
    assert [joint + 4 for joint in lower_body(skeleton)] == [4, 5, 7, 8, 10, 11]
    sizes = [len(skeleton), *map(len, coarse_scales(skeleton))]
    assert sizes == sorted(set(sizes), reverse=True)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:The radius of")
@pytest.mark.parametrize("name", hmp.list_models())
def test_every_architecture_takes_a_step(root, name):
    data = load(root)
    model = hmp.create_model(name, data.skeleton, history=50)
    steps = {"steps": 1, "batch_size": 2} if takes_steps(ARCHITECTURES[name]) else {}
    hmp.fit(model, data, progress=False, **steps)
    assert np.isfinite(hmp.evaluate(model, data).score)


@pytest.mark.slow
def test_the_commands_train_score_and_draw(root, cli, tmp_path):
    data, run = ["--data", "amass", "--root", root], tmp_path / "run"
    assert cli("train", "trajgcn", *data, "--steps", 2, "--out", run)[0] == 0
    assert (hmp.load_model(run).history, hmp.load_model(run).fps) == (50, 25)
    assert cli("eval", run, "zero-velocity", *data, "--figures", tmp_path / "paper")[0] == 0
    assert (tmp_path / "paper-poses.pdf").exists()

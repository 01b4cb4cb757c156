"""Human3.6M and 3DPW, on made-up files in their formats."""

import json
import pickle
from fractions import Fraction

import numpy as np
import pytest
import torch
from conftest import one_sentence, reference, refusal, stirred, write_angles
from scipy.spatial.transform import Rotation

import hmp_nb as hmp
from hmp_nb.learn.passes import in_passes
from hmp_nb.motion.kinematics import benchmark_positions
from hmp_nb.motion.rigs import benchmark_rig

RIG = benchmark_rig("h36m")


def still(data):
    model = hmp.create_model("zero-velocity", data.skeleton, horizon=data.protocol.horizon)
    return hmp.evaluate(model, data)


@pytest.mark.parametrize("below", ["h3.6m/dataset", "."])
def test_h36m_splits_by_subject_and_gives_the_reference_positions(tmp_path, below):
    case = reference("kinematics")["h36m_random_angles"][0]
    for subject in ["S1", "S9", "S11", "S5"]:
        path = write_angles(tmp_path / below / subject / "eating_2.txt", 1, 99)
        np.savetxt(path, [case["row"], np.zeros(99)] * 40, delimiter=",")
    data = hmp.load_dataset("h36m", tmp_path)
    assert data.names("train") == {"S1/eating_2.txt", "S9/eating_2.txt"}
    assert (data.names("validation"), data.fps) == ({"S11/eating_2.txt"}, 25)
    expected = np.tile(np.array(case["positions"])[RIG.modelled], (40, 1, 1))
    np.testing.assert_allclose(data.clips("test")[0].motion.positions, expected, atol=0.01)
    assert "S6 (30)" in data.notes[0]


def test_h36m_scores_32_joints_on_the_papers_windows(tmp_path):
    takes = []
    for take, rows in [(1, 2000), (2, 2400)]:
        path = write_angles(tmp_path / "S5" / f"walking_{take}.txt", rows, 99, seed=take)
        takes.append(
            benchmark_positions(np.loadtxt(path, delimiter=",")[::2], RIG.offsets, RIG.full)
        )
    errors = [
        np.linalg.norm(takes[n % 2][draw + 50 : draw + 75] - takes[n % 2][draw + 49], axis=-1)
        for n, draw in enumerate([402, 955, 121, 332, 414, 660, 572, 304])
    ]
    report = still(hmp.load_dataset("h36m", tmp_path, windows=8))
    expected = np.mean(errors, axis=(0, 2))[[1, 3, 7, 9, 13, 24]]
    np.testing.assert_allclose(report.actions["walking"], expected, atol=0.01)
    assert report.windows == {"walking": 8} and "8 test windows" in str(report)
    assert len(hmp.load_dataset("h36m", tmp_path, windows=256).windows("test")) == 256
    assert "8 or 256" in refusal(hmp.load_dataset, "h36m", tmp_path, windows=9)
    path.unlink()
    assert "two takes" in refusal(hmp.load_dataset, "h36m", tmp_path, windows=8)


def literal_h36m(path):
    """All 32 joints of every second row, with the root at rest."""
    rows = np.loadtxt(path, delimiter=",")[::2]
    turned, places = [Rotation.identity(len(rows))], [np.zeros((len(rows), 3))]
    for joint, parent in list(enumerate(RIG.full.parents))[1:]:
        places.append(places[parent] + turned[parent].apply(RIG.offsets[joint].copy()))
        turned.append(turned[parent] * Rotation.from_rotvec(-rows[:, 3 + 3 * joint :][:, :3]))
    return np.stack(places, axis=1)


@pytest.fixture(scope="module")
def h36m_root(tmp_path_factory):
    root = tmp_path_factory.mktemp("h36m")
    for seed, name in enumerate(["S5/{}_1", "S5/{}_2", "S1/{}_1"]):
        for action, rows in [("walking", 400), ("eating", 460)]:
            write_angles(root / f"{name.format(action)}.txt", rows + 50 * seed, 99, rows + seed)
    return root


def as_simlpe_scores(model, root, action):
    """The errors at the six frames, by the steps of that paper's evaluation."""
    takes = [literal_h36m(root / "S5" / f"{action}_{n}.txt") for n in (1, 2)]
    generator, windows = np.random.RandomState(1234567890), []
    for _ in range(128):
        for take in takes:
            start = generator.randint(16, len(take) - 150)
            windows.append(take[start : start + 75])
    truth, passes = np.array(windows)[:, 50:], []
    seen = np.array(windows)[:, :50, RIG.modelled]
    while len(passes) * model.horizon < 25:
        with torch.no_grad():
            passes.append(model(seen).numpy())
        seen = np.concatenate([seen[:, model.horizon :], passes[-1]], axis=1)
    forecast = truth.copy()
    forecast[:, :, RIG.modelled] = np.concatenate(passes, axis=1)[:, :25]
    forecast[:, :, [16, 20, 23, 24, 28, 31]] = forecast[:, :, [13, 19, 22, 13, 27, 30]]
    return np.linalg.norm(forecast - truth, axis=-1).mean(axis=(0, 2))[[1, 3, 7, 9, 13, 24]]


@pytest.mark.slow
@pytest.mark.parametrize("horizon", [25, 10])
def test_h36m_with_50_frames_in_is_scored_as_simlpe_does(h36m_root, cli, tmp_path, horizon):
    data, run = ["--data", "h36m", "--root", h36m_root, "--history", 50], tmp_path / "run"
    cli("train", "trajgcn", *data, "--horizon", horizon, "--steps", 3, "--out", run)
    report = json.loads(cli("eval", run, *data, "--windows", 256, "--in-passes", "--json")[1])
    for action in ("walking", "eating"):
        expected = as_simlpe_scores(hmp.load_model(run), h36m_root, action)
        np.testing.assert_allclose(report["actions"][action], expected, atol=0.01)
    assert report["windows"] == {"eating": 256, "walking": 256} and report["score"]
    _, history, *passes = report["notes"]  # the first is on the missing takes
    assert "the same futures" in history
    assert ["in 3 passes" in note for note in passes] == [True] * (horizon == 10)
    assert "trained to take 50" in one_sentence(cli("eval", run, *data, "--history", 10)[2])


def test_a_baseline_takes_the_history_of_the_flag(h36m_root, cli):
    command = ["eval", "zero-velocity", "--data", "h36m", "--root", h36m_root, "--json"]

    def report(*flags):
        content = json.loads(cli(*command, *flags)[1])
        return content["score"], content["windows"]["walking"], " ".join(content["notes"])

    fifty = report("--history", 50, "--windows", 256)
    assert fifty[:2] == report("--windows", 256)[:2] and "where the protocol" not in fifty[2]
    for flags in (["--history", 50], ["--history", 70, "--windows", 256]):
        assert "windows differ" in report(*flags)[2]
    assert report("--history", 70, "--windows", 256)[1] < 256


def test_scoring_in_passes_leaves_the_model_as_it_was(generated):
    model = stirred(hmp.create_model("trajgcn", generated.skeleton, horizon=10, width=8)).eval()
    longer, history = in_passes(model, 25), generated.windows("test")[:2][0]
    report = hmp.evaluate(longer, generated.only("test", generated.clips("test")[:1]))
    assert report.model == "trajgcn" and not model.training and in_passes(model, 10) is model
    assert torch.equal(longer(history)[:, :10], model(history))


def test_videopose3d_positions_are_centred_upright_and_marked(tmp_path):
    world = np.random.default_rng(0).normal(size=(80, 32, 3))
    takes = {"S5": {"WalkDog 1": world, "Photo": world}, "S1": {"SittingDown 2": world}}
    np.savez_compressed(tmp_path / "data_3d_h36m.npz", positions_3d=takes)
    data = hmp.load_dataset("h36m", tmp_path)
    motion = data.clips("train")[0].motion
    height = 1000 * (world[::2, RIG.modelled, 2] - world[::2, :1, 2])
    np.testing.assert_allclose(motion.positions[..., 1], height, atol=0.01)
    assert list(still(data).actions) == ["takingphoto", "walkingdog"]
    assert "not comparable" in str(still(data))


@pytest.mark.parametrize(
    ("entries", "cause"),
    [
        ({"positions_3d": {"S5": Fraction(1, 2)}}, "fractions.Fraction"),
        ({"positions_3d": {"S5": {"Photo": np.zeros((9, 17, 3))}}}, "(frames, 32, 3)"),
        ({"positions_2d": {}}, "entry positions_3d"),
    ],
)
def test_a_wrong_npz_is_refused(tmp_path, entries, cause):
    np.savez(tmp_path / "data_3d_h36m.npz", **entries)
    assert cause in refusal(hmp.load_dataset, "h36m", tmp_path)


def write_sequence(root, split, content, protocol=2):
    path = root / "sequenceFiles" / split / "courtyard.pkl"
    path.parent.mkdir(parents=True, exist_ok=True)
    raw = pickle.dumps(content, protocol)
    # The real files name numpy's module as it was called then.
    path.write_bytes(raw.replace(b"numpy._core", b"numpy.core") if protocol < 3 else raw)
    return path


@pytest.mark.parametrize("protocol", [0, 2, 5])
def test_3dpw_scores_24_joints_from_frame_50(tmp_path, protocol):
    people = list(np.random.default_rng(0).normal(size=(2, 90, 72)))
    for split in ["train", "test"]:
        write_sequence(tmp_path, split, {"jointPositions": people, "n": np.int64(2)}, protocol)
    data = hmp.load_dataset("3dpw", tmp_path)
    poses = 1000 * np.reshape(people, (2, 90, 24, 3))
    poses -= poses[:, :, :1].copy()
    errors = [np.linalg.norm(poses[:, t + 29] - poses[:, t - 1], axis=-1) for t in range(50, 61)]
    report = still(data)
    assert report.actions["all"][-1] == pytest.approx(np.mean(errors), abs=0.01)
    assert (report.windows, len(data.windows("train"))) == ({"all": 22}, 2 * 51)
    assert report.frames == [6, 12, 18, 24, 30] and "validation" in data.notes[0]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ({"jointPositions": [Fraction(1, 2)]}, "fractions.Fraction"),
        ({"jointPositions": [np.zeros((90, 69))]}, "(frames, 72)"),
        ({"poses": []}, "no jointPositions"),
    ],
)
def test_a_wrong_sequence_file_is_refused(tmp_path, content, cause):
    write_sequence(tmp_path, "test", content)
    assert cause in refusal(hmp.load_dataset, "3dpw", tmp_path)


def test_a_cut_off_sequence_file_is_refused(tmp_path):
    path = write_sequence(tmp_path, "test", {"jointPositions": [np.zeros((90, 72))]})
    path.write_bytes(path.read_bytes()[:500])
    assert "is damaged" in refusal(hmp.load_dataset, "3dpw", tmp_path)

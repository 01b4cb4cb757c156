"""A general model learns a folder of takes, and says what that did."""

import numpy as np
import pytest
from conftest import one_sentence, refusal

import hmp_nb as hmp
from hmp_nb.data.generated import generate_stroll
from hmp_nb.inference.scoring import MS, errors_on
from hmp_nb.learn.fine_tuning import adapted

pytestmark = pytest.mark.slow


def folder_of(path, count, seconds=4):
    """Walks in inches, with z up."""
    for seed in range(count):
        walk = generate_stroll(seconds, seed, turning=0.1 * (seed % 7 - 3))
        take = hmp.Motion(walk.positions[..., [2, 0, 1]] / 2.54, 60, walk.skeleton, "in")
        hmp.write_motion(take, path / f"{seed}.npz")
    return path


@pytest.fixture(scope="module")
def takes(tmp_path_factory):
    return folder_of(tmp_path_factory.mktemp("takes"), 12, seconds=5)


def test_it_helps_on_other_takes_and_its_radius_holds(takes, cli, tmp_path):
    words = ["train", "general-2", "--data", takes, "--out", tmp_path / "run", "--steps=200"]
    status, out, err = cli(*words)
    assert status == 0 and "fell by" in err and "before" in out and "is calibrated" in out
    tuned, others = hmp.load_model(tmp_path / "run"), [generate_stroll(3, s) for s in range(50, 54)]
    errors = np.mean([errors_on(other, [tuned, "general-2"]) for other in others], axis=0)
    assert errors[0, MS.index(400)] < 0.8 * errors[1, MS.index(400)]
    inside = []
    for other in others:
        for now in range(50, 120, 10):
            future = hmp.forecast(other[:now], tuned, coverage=0.9)
            missed = np.linalg.norm(future.positions - other.positions[now : now + 60], axis=-1)
            inside.append((missed <= future.radius)[:, future.provenance.roles].mean())
    assert 0.8 < np.mean(inside) < 0.98
    trained_on = set(tuned.runs[-1]["actions"])
    assert len(trained_on) == 8 and trained_on < {path.name for path in takes.iterdir()}
    assert cli(*words, "--resume")[1] == out


def test_harm_is_reported_and_the_pretrained_model_is_left_alone(takes, stroll):
    before, model = hmp.forecast(stroll).positions, hmp.load_model("general-2")
    run = hmp.fit(model, hmp.load_dataset(takes), steps=10, lr=0.02, progress=False)
    assert run.before_and_after[1] > run.before_and_after[0] and "did not help" in run.verdict()
    np.testing.assert_array_equal(hmp.forecast(stroll).positions, before)


def test_a_few_takes_give_up_their_ends_and_too_little_is_refused(tmp_path):
    model, few = hmp.load_model("general-2"), hmp.load_dataset(folder_of(tmp_path / "few", 2, 8))
    with pytest.warns(UserWarning, match="not calibrated"):
        run = hmp.fit(model, few, steps=2, progress=False)
    assert "flatters" in run.config["notes"][-1] and model.radius_coverage is None
    short = hmp.load_dataset(folder_of(tmp_path / "short", 2, 2))
    assert "too little motion" in refusal(hmp.fit, hmp.load_model("general-2"), short)


def test_a_folder_of_test_takes_is_not_touched(tmp_path):
    folder_of(tmp_path / "train", 10)
    hmp.write_motion(generate_stroll(4, seed=99), tmp_path / "test" / "kept.npz")
    data, _ = adapted(hmp.load_model("general-2"), hmp.load_dataset(tmp_path))
    assert [len(data.names(split)) for split in ("train", "validation")] == [7, 3]
    assert all(name.startswith("train/") for name in data.names("train") | data.names("validation"))


def test_a_trained_model_keeps_its_shape(takes, cli, tmp_path):
    status, _, err = cli("train", "general-2", "--data", takes, "--out", tmp_path, "--set=width=8")
    assert status == 1 and "leave out width" in one_sentence(err)

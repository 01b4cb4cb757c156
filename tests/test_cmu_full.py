"""The full CMU database and its protocol."""

import numpy as np
import pytest
from conftest import reference, refusal

import hmp_nb as hmp
from hmp_nb.data.cmu_full import cmu_full_trials


@pytest.mark.parametrize("split", ["validation", "test"])
@pytest.mark.parametrize("name", ["zero-velocity", "constant-velocity"])
def test_the_baselines_equal_the_reference(cmu_full, name, split):
    expected = reference("cmu_full_baselines")[split]
    report = hmp.evaluate(
        hmp.create_model(name, cmu_full.skeleton, history=12, horizon=12), cmu_full, split
    )
    assert sum(report.windows.values()) == expected["windows"]
    assert np.mean(list(report.actions.values()), axis=0) == pytest.approx(expected[name], abs=0.01)


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda path, _: path.write_bytes(path.read_bytes()[:200]), "damaged"),
        (lambda path, poses: np.save(path, poses[:, :17]), "shape"),
        (lambda path, poses: np.save(path, poses * np.nan), "not finite"),
    ],
)
def test_a_damaged_trial_is_named(tmp_path, damage, cause):
    trial = cmu_full_trials()[0]
    np.save(path := tmp_path / trial["file"], poses := np.ones((int(trial["frames"]), 20, 3)))
    (clip,) = hmp.load_dataset("cmu-full", tmp_path).clips(trial["split"])
    assert clip.motion.positions == pytest.approx(56.444, abs=0.001)
    damage(path, poses)
    message = refusal(hmp.load_dataset, "cmu-full", tmp_path)
    assert cause in message and path.name in message

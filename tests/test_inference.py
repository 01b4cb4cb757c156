"""`forecast`, `hmp predict` and scoring take one way, and none of them looks ahead."""

import json
from dataclasses import replace

import numpy as np
import pytest
from conftest import one_sentence
from scipy.spatial.transform import Rotation

import hmp_nb as hmp
from hmp_nb.data.generated import generate_stroll
from hmp_nb.inference.adapter import Adapter
from hmp_nb.inference.analysis import analyse
from hmp_nb.inference.preparation import prepare
from hmp_nb.inference.restoration import restore
from hmp_nb.inference.scoring import MS, errors_on, starts
from hmp_nb.motion.roles import BODY, STANDARD_MM, STANDARD_SIZE, body_size, find_roles
from hmp_nb.motion.timing import resampled


@pytest.fixture(scope="module")
def general():
    return hmp.load_model("general-2")


def test_a_prepared_history_is_the_same_in_any_unit_and_axes(stroll, general):
    other = replace(stroll, positions=(stroll.positions / 100 + 7)[..., [2, 0, 1]], unit="m")
    ours, theirs = (prepare(m, analyse(m), general).history for m in (stroll, other))
    assert ours.shape == (17, 13, 3) and body_size(ours) == pytest.approx(STANDARD_SIZE)
    assert np.allclose(theirs[..., 1], ours[..., 1], atol=0.01)  # they face other ways


def test_restoring_the_last_prepared_pose_gives_the_last_recorded_one(stroll, general):
    still = replace(stroll, positions=stroll.positions[[50] * 60][..., [2, 0, 1]] + 300)
    body = analyse(still)
    prepared = prepare(still, body, general)
    future = restore(prepared.history[[-1] * 24], None, prepared, still, body)
    assert np.allclose(future.positions, still.positions, atol=1e-3)


def test_a_model_states_that_it_takes_any_rig_whatever_its_unit_is_called(stroll, tmp_path):
    model = hmp.load_model("general-2")
    model.unit = "adult mm"
    again = hmp.load_model(hmp.save_model(model, tmp_path / "m.safetensors"))
    assert again.input_spec == model.input_spec and again.radius_coverage == 0.9
    assert np.allclose(hmp.forecast(stroll, again).positions, hmp.forecast(stroll).positions)

    own = hmp.create_model("zero-velocity", stroll.skeleton)
    own.unit = STANDARD_MM
    again = hmp.load_model(hmp.save_model(own, tmp_path / "m.safetensors"))
    assert not again.input_spec.standard_body


@pytest.mark.filterwarnings("ignore:.*sudden jump")
def test_a_score_is_that_of_forecasts_from_the_past_alone(general):
    # The camera is tilted, which shows only once the person has risen from a crouch.
    walk = resampled(generate_stroll(4), 25)
    roles = find_roles(walk)
    poses = walk.positions[:, roles].copy()
    poses[:45, 8:10, 2] += 35
    tilt = Rotation.from_euler("x", 30, degrees=True).as_matrix()
    motion = hmp.Motion(
        poses @ tilt * np.where(np.arange(len(poses)) < 45, 0.7, 1)[:, None, None], 25, BODY
    )
    assert analyse(motion).tilt != analyse(motion[:40]).tilt

    ends, frame = starts(motion, analyse(motion), [general]), 400 // 40 - 1
    apart = [hmp.forecast(motion[:e]).positions[frame] - motion.positions[e + frame] for e in ends]
    expected = np.linalg.norm(apart, axis=-1).mean() * STANDARD_SIZE / analyse(motion).size
    assert errors_on(motion, [general])[0][MS.index(400)] == pytest.approx(expected)


def test_no_score_starts_in_a_gap_that_was_filled_from_later_frames(stroll, general):
    positions = stroll.positions.copy()
    positions[100:112, find_roles(stroll)[4]] = np.nan
    with pytest.warns(match="Filled 1 short gap"):
        holed = hmp.read_motion(positions, fps=60, layout=stroll.skeleton.names)
    whole, kept = (starts(m, analyse(m), [general]) for m in (stroll, holed))
    assert sorted(set(whole) - set(kept)) == [end for end in whole if 100 < end <= 112] != []


@pytest.mark.parametrize("ending", ["npz", "html"])
def test_predict_takes_a_benchmarks_clip_as_forecast_does(cli, generated, tmp_path, ending):
    clip = generated.clips("test")[0].motion[20:80]
    path = hmp.write_motion(clip, tmp_path / "a.npz")
    status, _, err = cli("predict", path, "--out", tmp_path / f"b.{ending}")
    assert status == 0, err
    if ending == "npz":
        written = hmp.read_motion(tmp_path / "b.npz")
        assert np.allclose(written.positions, hmp.forecast(clip).positions, atol=0.1)
        assert errors_on(clip, ["general-2"])[0][0] > 0


def test_predict_at_a_time_is_forecast_of_the_recording_up_to_there(cli, stroll, tmp_path):
    tilt = Rotation.from_euler("z", 30, degrees=True).as_matrix()
    positions = np.concatenate([stroll.positions[:61], stroll.positions[61:] @ tilt])
    path = hmp.write_motion(replace(stroll, positions=positions), tmp_path / "a.npz")
    assert cli("predict", path, "--at", 1, "--out", tmp_path / "b.npz")[0] == 0
    written = hmp.read_motion(tmp_path / "b.npz")
    assert np.allclose(written.positions, hmp.forecast(stroll[:61]).positions)
    assert np.allclose(written.positions, Adapter(hmp.read_motion(path), "general-2")(61))


def test_eval_scores_a_fitted_baseline_beside_a_general_model(cli, tmp_path):
    for seed in range(3):
        hmp.write_motion(generate_stroll(2 + seed / 5), tmp_path / f"{seed}.npz")
    status, out, err = cli("eval", "general-2", "linear", "--data", tmp_path, "--json")
    assert status == 0, err
    general, linear = json.loads(out)
    assert general["actions"].keys() == linear["actions"].keys() and len(linear["actions"]) == 3
    assert any(note.startswith("linear was trained on") for note in linear["notes"])
    status, _, err = cli("eval", "general-2", "trajgcn", "--data", tmp_path)
    assert status == 1 and "hmp train trajgcn" in one_sentence(err)


def test_a_long_gap_survives_resampling(stroll, tmp_path):
    positions, ankle = stroll.positions.copy(), find_roles(stroll)[10]
    positions[70:100, ankle] = np.nan
    with pytest.warns(match="long gap"):
        holed = hmp.read_motion(positions, fps=60, layout=stroll.skeleton.names)
    slower = resampled(holed[10:], 40)
    assert slower.provenance.start == pytest.approx(10 / 60)
    assert np.flatnonzero(slower.provenance.unseen[:, ankle]).tolist() == list(range(40, 60))
    with pytest.raises(hmp.InputError, match="long gap"):
        hmp.forecast(slower[:60])
    with np.load(hmp.write_motion(slower, tmp_path / "a.npz")) as written:
        assert np.isnan(written["positions"][40:60, ankle]).all()


def test_a_radius_does_not_outlive_its_unit(stroll):
    future = hmp.forecast(stroll)
    metres = {"positions": future.positions / 100, "unit": "m"}
    assert replace(future, **metres).radius is None
    assert replace(future, **metres, radius=future.radius / 100).radius is not None
    assert replace(future, unit="renamed").radius is future.radius

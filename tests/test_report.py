import numpy as np
import pytest

import hmp_nb as hmp
from hmp_nb.data.cmu import CMU_PROTOCOL
from hmp_nb.data.dataset import Dataset
from hmp_nb.data.windows import Clip
from hmp_nb.learn.report import compare
from hmp_nb.motion.rigs import benchmark_rig

SKELETON = benchmark_rig("cmu").skeleton
SPEEDS = dict(zip([*CMU_PROTOCOL.score_actions, "<b>"], [1, 2, 3, 4, 5, 9], strict=True))


@pytest.fixture(scope="module")
def gliding():
    """Bodies that glide at a known speed, so that standing still is off by speed x frame."""
    clips = []
    for action, speed in SPEEDS.items():
        positions = np.zeros((35 + 10 * speed, 25, 3))
        positions[..., 2] = speed * np.arange(len(positions))[:, None]
        clips.append(Clip(action, action, hmp.Motion(positions, 60, SKELETON, "benchmark mm")))
    return Dataset("gliding", CMU_PROTOCOL, {"test": clips})


def still(data, **options):
    return hmp.evaluate(hmp.create_model("zero-velocity", SKELETON, **options), data)


def test_every_figure_has_its_closed_form(gliding):
    content, frames = still(gliding).to_dict(), np.array([2, 4, 8, 10, 14, 25])
    np.testing.assert_allclose(content["actions"]["jumping"], 2 * frames * 32 / 38)
    assert content["score"] == pytest.approx(3 * frames.mean() * 32 / 38)
    true = 4 * 56.444 / 70
    np.testing.assert_allclose(content["true_mm"]["at"], true * frames, rtol=1e-4)
    np.testing.assert_allclose(content["true_mm"]["up_to"], true * (frames + 1) / 2, rtol=1e-4)


def test_a_report_names_its_conventions_and_keeps_names_as_text(gliding):
    report = still(gliding)
    for shown in (str(report), report._repr_html_()):
        for words in ["CMU paper protocol", "417", "1000", "benchmark mm", "true mm", "26.53"]:
            assert words in shown
    assert "&lt;b&gt;" in report._repr_html_()
    assert len(report.plot().get_lines()) == 6


def test_a_shorter_horizon_has_no_score(gliding):
    short = still(gliding, horizon=10)
    assert short.frames == [2, 4, 8, 10] and short.score is None
    assert "windows differ" in str(short)
    assert compare([short, still(gliding)]).rows[3][-3:] == [None, None, None]


def test_scoring_is_in_eval_mode_and_leaves_the_mode_alone(gliding):
    model = hmp.create_model("trajgcn", SKELETON, dropout=0.5)
    model.layers[-1].weight.data.normal_()
    first, second = hmp.evaluate(model, gliding), hmp.evaluate(model, gliding)
    assert first.actions == second.actions and model.training
    assert "not been trained" in str(first)


def test_a_note_names_its_row_and_a_missing_score_has_its_reason(generated):
    models = [hmp.create_model("zero-velocity", generated.skeleton, horizon=h) for h in (25, 10)]
    notes = compare([hmp.evaluate(model, generated) for model in models]).notes
    about_one = [note for note in notes if note.startswith("zero-velocity (row 2): ")]
    assert len(about_one) == 2 and "forecasts only 10" in about_one[1]

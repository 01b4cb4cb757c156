"""The stored ablations keep the rules that the lessons state for them."""

import pytest
import torch
from scipy import stats

import hmp_nb as hmp
from hmp_nb.motion.rigs import benchmark_rig
from hmp_nb.teaching.ablations import IDEAS, measured_gain
from hmp_nb.teaching.stored_results import read_results

pytestmark = pytest.mark.parametrize("idea", IDEAS, ids=lambda idea: idea.name)


def sides(idea):
    runs = read_results(idea.study)["runs"]
    return [[r for r in runs if r["variant"] == side] for side in (idea.without, idea.having)]


def forecasting_weights(run):
    model = hmp.create_model(run["model"], benchmark_rig("cmu").skeleton, **run["config"])
    model(torch.randn(2, 10, 25, 3)).sum().backward()
    return sum(weight.numel() for weight in model.parameters() if weight.grad is not None)


def test_both_sides_forecast_with_as_many_weights(idea):
    without, having = (forecasting_weights(runs[0]) for runs in sides(idea))
    assert without == pytest.approx(having, rel=0.02)


def test_each_side_has_three_seeds_at_its_best_rate_and_the_same_recipe(idea):
    trials = read_results(idea.study)["trials"]
    for runs in sides(idea):
        own = [trial for trial in trials if trial["variant"] == runs[0]["variant"]]
        best = min(own, key=lambda trial: trial["score"])["lr"]
        assert len(own) == 3 and [run["recipe"]["lr"] for run in runs] == [best] * 3
    without, having = (runs[0]["recipe"] | {"lr": None} for runs in sides(idea))
    assert without == having


def test_the_gain_on_these_clips_has_welchs_interval(idea):
    without, having = ([run["score"] for run in runs] for runs in sides(idea))
    expected = stats.ttest_ind(without, having, equal_var=False).confidence_interval()
    gain = measured_gain(idea)
    found = [gain.value - gain.seed_margin, gain.value + gain.seed_margin]
    assert found == pytest.approx([100 * end * 3 / sum(without) for end in expected], abs=0.02)

"""Every model and option keeps the contract, on every skeleton and at every length."""

from dataclasses import fields
from functools import cache
from typing import Literal, get_args, get_origin, get_type_hints

import numpy as np
import pytest
import torch
from conftest import SEVENTEEN, refusal, stirred, workable

import hmp_nb as hmp
from hmp_nb.data.windows import Clip, Windows
from hmp_nb.learn.forecaster import ARCHITECTURES, count_parameters
from hmp_nb.learn.metrics import mpjpe
from hmp_nb.motion.rigs import benchmark_rig

pytestmark = pytest.mark.slow
SKELETONS = {n: benchmark_rig(n).skeleton for n in ["cmu", "h36m", "3dpw"]} | {"own": SEVENTEEN}
LENGTHS = [(10, 10), (10, 25), (25, 30)]
NETWORKS = [name for name in hmp.list_models() if ARCHITECTURES[name].sizes["small"].recipe]

# Narrow and shallow, to keep the whole grid quick. Sizes are tested apart, below.
TINY = {"width": 8, "widths": (8, 8, 8, 8), "blocks": 1, "dropout": 0.0, "joint_dropout": 0.0}
NUMBERS = {
    "trajgcn": [{"coefficients": 6}, {"dropout": 0.1, "blocks": 2}],
    "msrgcn": [
        *({"scales": n} for n in (1, 2, 3)),
        {"scales": 2, "groups": [[[0, 1, 2], [2, 5], [16]]]},
    ],
    "spgsn": [{"order": 1, "depth": 3}, {"order": 3, "depth": 1}, {"first_part": [0, 3, 16]}],
    "s2m": [{"snippets": 1, "stages": 1}, {"snippets": 6, "stages": 3}, {"frames": None}],
    "capstone": [
        {"members": ["body"], "coefficients": 40},
        {"members": ["joints"], "subgraphs": 1},
    ],
    "stms": [{"subgraphs": 1}, {"subgraphs": 4, "blocks": 2}],
    "simlpe": [{"width": None, "frames": 7}],
    "attention": [{"query": 3, "frames": 8}],
    "transformer": [{"heads": 1, "blocks": 2}],
    "pgbig": [{"stages": 1, "coefficients": None}],
}


def variants(name):
    """The defaults, every other value of each switch and choice, and some other numbers."""
    config = ARCHITECTURES[name].sizes["small"].config
    yield {}
    for field, kind in get_type_hints(type(config)).items():
        values = [True, False] if kind is bool else get_args(kind) * (get_origin(kind) is Literal)
        yield from ({field: value} for value in values if value != getattr(config, field))
    yield from NUMBERS.get(name, [])


CASES = [(name, options) for name in hmp.list_models() for options in variants(name)]


@cache
def swaying(skeleton, history, horizon):
    """Four windows in which every joint swings about a place of its own."""
    rng, shape = np.random.default_rng(0), (len(skeleton), 3)
    place, phase = rng.normal(0, 300, shape), rng.uniform(0, 1, shape)
    time = np.arange(history + horizon + 40)[:, None, None]
    motion = hmp.Motion(place + 100 * np.sin(time / 15 + phase), 30, skeleton)
    firsts = [history + n for n in (0, 12, 25, 40)]
    return Windows([Clip("sway", "sway", motion, firsts)], history, horizon)


def build(name, options, skeleton, history, horizon):
    known = {field.name for field in fields(ARCHITECTURES[name].sizes["small"].config)}
    options = {key: value for key, value in TINY.items() if key in known} | options
    return workable(name, skeleton, history=history, horizon=horizon, **options)


def overfit(model, history, future):
    """Train on one batch until its error is a half of standing still's, at most 150 steps."""
    optimizer = torch.optim.Adam(model.parameters(), lr=0.03, fused=True)
    goal, reached = 0.5 * mpjpe(history[:, -1:].expand_as(future), future), set()
    for step in range(150):
        optimizer.zero_grad()
        sum(model.losses(history, future).values()).backward()
        reached |= {n for n, p in model.named_parameters() if p.grad is not None and p.grad.any()}
        with torch.no_grad():
            if step % 3 == 0 and mpjpe(model(history), future) < goal:
                return reached
        optimizer.step()
    pytest.fail("the model did not overfit one batch")


@pytest.mark.parametrize("lengths", LENGTHS, ids=lambda pair: f"{pair[0]}to{pair[1]}")
@pytest.mark.parametrize("body", SKELETONS)
@pytest.mark.parametrize(("name", "options"), CASES, ids=str)
def test_the_contract(name, options, body, lengths, tmp_path):
    model = build(name, options, SKELETONS[body], *lengths)
    windows = swaying(SKELETONS[body], model.history, model.horizon)
    history, future = windows[:]
    model.calibrate(windows)
    if count_parameters(model):
        assert overfit(model, history, future) == dict(model.named_parameters()).keys()

    with torch.no_grad():
        forecast = model.eval()(history)
        assert forecast.shape == future.shape and forecast.isfinite().all()
        assert torch.equal(model(history), forecast)
        torch.testing.assert_close(model(history[2:3]), forecast[2:3], atol=0.05, rtol=1e-4)
        again = hmp.load_model(hmp.save_model(model, tmp_path / "model.safetensors"))
        assert torch.equal(again(history), forecast)


@pytest.mark.parametrize(("name", "options"), CASES, ids=str)
def test_a_loaded_model_makes_its_tensors_on_its_own_device(name, options, tmp_path):
    # PyTorch's meta device is slow, and a tensor's device depends on neither body nor length.
    model = build(name, options, SEVENTEEN, 10, 25)
    windows = swaying(SEVENTEEN, model.history, 25)
    history, future = windows[:]
    model.calibrate(windows)
    again = hmp.load_model(hmp.save_model(model, tmp_path / "model.safetensors"))
    again.to("meta").train()
    loss = sum(again.losses(history.to("meta"), future.to("meta")).values())
    assert loss.is_meta and loss.shape == ()
    if count_parameters(again):
        loss.backward()


@pytest.mark.parametrize("name", NETWORKS)
def test_a_small_network_is_small_and_starts_by_standing_still(name, generated):
    model = workable(name, generated.skeleton)
    history, future = Windows(generated.clips("test"), model.history, 25)[::500]
    assert count_parameters(model) < (1_500_000 if name == "capstone" else 520_000)
    torch.testing.assert_close(model(history), history[:, -1:].expand_as(future))


@pytest.mark.parametrize("name", NETWORKS)
def test_a_paper_size_network_takes_a_step_on_cmu(name, cmu):
    model = workable(name, cmu.skeleton, "paper")
    run = hmp.fit(model, cmu, steps=1, batch_size=4, progress=False)
    history, future = Windows(cmu.clips("validation"), model.history, 25)[:2]
    forecast = model(history)
    recipe = model.sizes["paper"].recipe
    assert run.config["recipe"]["schedule"] == (recipe.schedule if recipe.steps else "decay")
    assert forecast.isfinite().all()
    assert not torch.equal(forecast, history[:, -1:].expand_as(future))


@pytest.mark.parametrize("name", NETWORKS)
def test_the_unit_of_the_data_changes_nothing(name):
    results = []
    for unit in (1, 1 / 1024):
        motion = swaying(SEVENTEEN, 10, 25).clips[0].motion
        scaled = hmp.Motion(unit * motion.positions, 30, SEVENTEEN)
        model = build(name, {}, SEVENTEEN, 10, 25)
        windows = Windows([Clip("sway", "sway", scaled)], model.history, 25)
        model.calibrate(windows)
        stirred(model)
        results.append({key: term / unit for key, term in model.losses(*windows[::5]).items()})
    torch.testing.assert_close(*results)


@pytest.mark.parametrize("name", hmp.list_models())
@pytest.mark.parametrize("shape", [(10, 17, 3), (2, 9, 17, 3), (2, 10, 25, 3), (2, 10, 51)])
def test_a_wrong_shape_is_told_the_right_one(name, shape):
    model = build(name, {}, SEVENTEEN, 10, 25)
    message = refusal(model, torch.zeros(shape))
    assert str(shape) in message and f"(batch, {model.history}, 17, 3)" in message
    history = torch.zeros(2, model.history, 17, 3)
    assert str(shape) in refusal(model.losses, history, torch.zeros(shape))


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        ("trajgcn", {"coefficients": 36}, "35 or fewer"),
        ("trajgcn", {"dropout": 1.0}, "dropout is 1.0"),
        ("zero-velocity", {"width": 3}, "takes no options"),
        ("msrgcn", {"scales": 5}, "5 widths"),
        ("msrgcn", {"groups": [[[0], [1]]]}, "3 groupings"),
        ("msrgcn", {"scales": 2, "groups": [[[0, 17]]]}, "from 0 to 16"),
        ("msrgcn", {"scales": 2, "groups": [[0, 1]]}, "give a list"),
        ("spgsn", {"first_part": list(range(17))}, "does not divide"),
        ("spgsn", {"parts": "front-back"}, "upper-lower"),
        ("capstone", {"members": []}, "0 members"),
        ("capstone", {"members": ["arm"]}, "joints, body"),
        ("capstone", {"subgraphs": 5}, "96 features for 5"),
        ("s2m", {"snippets": 25}, "horizon of 25"),
        ("s2m", {"snippets": 10, "times": "per-sample"}, "history of 10"),
        ("attention", {}, "at least 36"),
        ("transformer", {"width": 30}, "multiple of 4"),
    ],
)
def test_an_impossible_option_is_refused(name, options, cause):
    assert cause in refusal(hmp.create_model, name, SEVENTEEN, **options)

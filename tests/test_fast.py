"""The tuned layers, the compiler and bf16 compute what the literal equations do."""

import os
import shutil
import subprocess
import sys

import numpy as np
import pytest
import torch
from conftest import SEVENTEEN, refusal, stirred
from literal import LiteralUnified, literal
from workers import NETWORKS

import hmp_nb as hmp
from hmp_nb.data.augment import Sampler
from hmp_nb.data.windows import Clip, Windows
from hmp_nb.layers.activation import Activation
from hmp_nb.layers.unified import UnifiedGraph
from hmp_nb.learn import fast_path
from hmp_nb.learn.fast_path import FastPath, choose_path, sped_up

pytestmark = pytest.mark.slow
CPU = torch.device("cpu")
WALK = np.random.default_rng(0).normal(0, 10, (700, 17, 3)).cumsum(axis=0)
WINDOWS = Windows([Clip("", "", hmp.Motion(WALK, 30, SEVENTEEN), range(10, 650, 40))], 10, 25)
needs_compiler = pytest.mark.skipif(not shutil.which("g++"), reason="needs a C++ compiler")


def network(name, dropout=0.0, **options):
    sizes = {"widths": (16,), "scales": 1} if name == "msrgcn" else {"width": 16}
    # With a node for every frame, s2m takes the block form.
    more = {"s2m": {"frames": None, "stages": 1}}.get(name, {})
    model = hmp.create_model(name, SEVENTEEN, blocks=1, dropout=dropout, **sizes, **more, **options)
    model.calibrate(WINDOWS)
    return stirred(model)


def step(model):
    """The loss terms, and every gradient and running average, of one seeded pass."""
    model.zero_grad()
    torch.manual_seed(0)
    terms = model.train().losses(*(part.to(model.scale.mean) for part in WINDOWS[:]))
    sum(terms.values()).backward()
    found = {name: p.grad for name, p in model.named_parameters()}
    for path, layer in model.named_modules():
        if isinstance(layer, Activation):
            found |= {f"{path}.mean": layer.mean, f"{path}.variance": layer.variance}
    return terms, {name.replace(".layer.", "."): t.clone() for name, t in found.items()}


def distance(ours, theirs):
    """How far two sets of tensors are apart, as a share of the second's length."""
    a, b = (torch.cat([found[name].flatten() for name in theirs]) for found in (ours, theirs))
    return ((a - b).norm() / b.norm()).item()


@pytest.mark.parametrize(
    ("name", "options"),
    [(name, {}) for name in NETWORKS] + [("spgsn", {"raw_channel": True, "leaf_norm": True})],
)
def test_the_tuned_layers_equal_the_literal_ones(name, options):
    model = network(name, **options).double()
    plain = literal(model)
    assert any(type(layer).__name__.startswith("Literal") for layer in plain.modules())
    (terms, ours), (expected, theirs) = step(model), step(plain)
    for path, layer in model.named_modules():
        if isinstance(layer, UnifiedGraph):
            assert isinstance(plain.get_submodule(path), LiteralUnified)
            ours[f"{path}.adjacency"] = layer.dense(ours.pop(f"{path}.blocks"))
    torch.testing.assert_close(terms, expected)
    torch.testing.assert_close(ours, theirs)
    torch.testing.assert_close(model.eval()(WINDOWS[:][0]), plain.eval()(WINDOWS[:][0]))


@needs_compiler
@pytest.mark.parametrize(
    ("name", "bf16"),
    [(name, False) for name in ["trajgcn", "spgsn", "s2m", "stms"]] + [("s2m", True)],
)
def test_compiled_blocks_equal_eager_ones(name, bf16):
    options = {"dropout": 0.2} | ({"parts": "whole"} if name == "spgsn" else {})  # compiles sooner
    expected, theirs = step(network(name, **options))
    model, first = network(name, **options), []
    with sped_up(model, FastPath(True, bf16), lambda: first.extend(step(model))) as path:
        assert path.compiled
    torch.testing.assert_close(first[0], expected, rtol=0.01 if bf16 else 1e-4, atol=0)
    assert 0 < distance(first[1], theirs) < (0.15 if bf16 else 1e-3)


@pytest.mark.parametrize("name", NETWORKS)
def test_bf16_rounds_the_blocks_and_nothing_else(name):
    expected, theirs = step(network(name))
    model = network(name)
    with sped_up(model, FastPath(bf16=True), lambda: None):
        terms, ours = step(model)
        within = model.eval()(WINDOWS[:][0])
    torch.testing.assert_close(terms, expected, rtol=0.01, atol=0)  # and both are fp32
    assert 1e-5 < distance(ours, theirs) < 0.15
    assert torch.equal(within, model(WINDOWS[:][0]))


@pytest.mark.parametrize("hardware", [False, True])
def test_the_default_path_depends_on_the_work_and_the_hardware(monkeypatch, generated, hardware):
    monkeypatch.setattr(fast_path, "has_bf16", lambda device: hardware)
    small, paper = (hmp.create_model("trajgcn", generated.skeleton, s) for s in ("small", "paper"))
    assert choose_path(small, 4000 * 32, CPU) == FastPath()
    assert choose_path(paper, 4000 * 32, CPU) == FastPath(compiled=True, bf16=hardware)
    assert choose_path(paper, 32, CPU) == FastPath(bf16=hardware)
    assert choose_path(paper, 10**6, CPU, compile=False, bf16=False) == FastPath()
    assert "compile is 'yes'" in refusal(choose_path, small, 1, CPU, compile="yes")


def test_without_a_compiler_training_warns_and_is_the_eager_run(cli, made_up_cmu, tmp_path):
    train = ["train", "trajgcn", "--data", "cmu", "--root", made_up_cmu, "--steps", "3"]
    env = {"CXX": str(tmp_path / "absent"), "TORCHINDUCTOR_CACHE_DIR": str(tmp_path / "cache")}
    command = [sys.executable, "-m", "hmp_nb", *train, "--compile", "--out", tmp_path / "a"]
    done = subprocess.run(command, env=os.environ | env, capture_output=True, text=True)
    assert done.returncode == 0 and "Traceback" not in done.stderr
    assert "hmp: Training uncompiled" in done.stderr
    assert '"path": "eager fp32"' in (tmp_path / "a/log.jsonl").read_text()
    cli(*train, "--no-compile", "--out", tmp_path / "b")
    a, b = (hmp.load_model(tmp_path / run).state_dict() for run in "ab")
    torch.testing.assert_close(a, b)


def test_a_fault_of_the_model_is_not_blamed_on_the_compiler():
    model = network("trajgcn")
    with pytest.raises(ZeroDivisionError), sped_up(model, FastPath(True), lambda: 1 / 0):
        pass
    assert not any("forward" in vars(layer) for layer in model.modules())


def test_batches_are_gathered_where_the_frames_are():
    history, future = Sampler(WINDOWS.to(torch.device("meta")), 0, True, 0.2, 0).batch(0, 8)
    assert history.is_meta and future.shape == (8, 25, 17, 3) and WINDOWS.frames.is_cpu

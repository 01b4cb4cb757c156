"""The shipped models load with no network, and score what the package says that they score."""

import pytest
import torch
from conftest import refusal, stirred

import hmp_nb as hmp
from hmp_nb.models.registry import WEIGHTS, shipped_models
from hmp_nb.teaching.stored_results import read_results

NETWORKS = ["trajgcn", "msrgcn", "spgsn", "s2m", "stbmp", "stms", "capstone"]


def test_every_file_is_listed_and_all_are_small(cli):
    files = list(WEIGHTS.glob("*.safetensors"))
    names = {"general", "general-2", "capstone-cmu-full", *(f"{name}-cmu" for name in NETWORKS)}
    assert {file.stem for file in files} == names | {"general-sampler", "sampler-cmu-full"}
    assert sum(file.stat().st_size for file in files) < 20_000_000
    assert (WEIGHTS / "general-2.safetensors").stat().st_size < 3_000_000
    lines = {line.split()[0]: line for line in cli("models")[1].splitlines() if line}
    for file in files:
        assert f"{shipped_models()[file.stem]['score']:.2f}" in lines[file.stem]


@pytest.mark.parametrize("name", NETWORKS)
def test_a_shipped_model_is_seed_0_and_keeps_its_score(cmu, name):
    model = hmp.load_model(f"{name}-cmu")
    assert not model.training and [run["seed"] for run in model.runs] == [0]
    score = hmp.evaluate(model, cmu).score
    assert score == pytest.approx(shipped_models()[f"{name}-cmu"]["score"], abs=0.005)
    runs = read_results("capstone" if name == "capstone" else "small")["runs"]
    (run,) = (run for run in runs if (run["variant"], run["seed"]) == (name, 0))
    assert score == pytest.approx(run["score"], abs=0.05)


def test_the_capstone_of_cmu_full_keeps_its_score_on_subjects_that_it_never_saw(cmu_full):
    model = hmp.load_model("capstone-cmu-full")
    (run,) = model.runs
    assert set(run["actions"]) == {clip.action for clip in cmu_full.clips("train")}
    score = hmp.evaluate(model, cmu_full, "validation").score
    assert score == pytest.approx(shipped_models()["capstone-cmu-full"]["score"], abs=0.005)


def test_half_precision_halves_the_file_and_refuses_what_it_cannot_hold(generated, tmp_path):
    model = stirred(hmp.create_model("trajgcn", generated.skeleton), 0.02).eval()
    whole, half = (hmp.save_model(model, tmp_path / str(n), half=bool(n)) for n in (0, 1))
    assert half.stat().st_size < 0.7 * whole.stat().st_size
    history = generated.windows("test")[:4][0]
    torch.testing.assert_close(hmp.load_model(half)(history), model(history), atol=1, rtol=0)
    next(model.parameters()).data[0] = 1e6
    assert "half precision" in refusal(hmp.save_model, model, half, half=True)

"""The lessons' run profiles."""

import signal
from dataclasses import replace

import pytest
import torch
from conftest import ROOT, refusal

import hmp_nb as hmp
from hmp_nb.teaching.profiles import run_profile
from hmp_nb.teaching.stored_results import study_table


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("HMP_PROFILE", raising=False)


def test_profiles_and_results_travel_with_the_package(monkeypatch):
    def read():
        return [run_profile(name) for name in ["smoke", "quick", "paper"]], study_table("trajgcn")

    alone = read()
    monkeypatch.chdir(ROOT)
    assert alone == read()


def test_a_checkout_and_the_environment_override_the_first_cell(tmp_path, monkeypatch):
    (tmp_path / "nbs").mkdir()
    (tmp_path / "settings.ini").write_text("[quick]\nsteps = 7\n")
    assert run_profile("quick").steps == 7
    assert "quick" in refusal(run_profile, "quik")
    monkeypatch.setenv("HMP_PROFILE", "smoke")
    assert run_profile("quick").name == "smoke"


def test_the_paper_profile_shows_progress_resumes_and_trains_on_every_clip(generated, capsys):
    paper = run_profile("paper")
    data = generated.only("train", generated.clips("train"))
    whole, stopped, resumed = (
        hmp.create_model("trajgcn", data.skeleton, "paper", width=8, blocks=1) for _ in range(3)
    )
    hmp.fit(whole, data, steps=4, progress=False)
    stopped.layers.register_forward_hook(lambda *_: signal.raise_signal(signal.SIGINT))
    with pytest.raises(KeyboardInterrupt):
        paper.fit(stopped, data, steps=4)
    capsys.readouterr()
    run = paper.fit(resumed, data, steps=4)
    assert " 1/4 " in capsys.readouterr().err and not run.config["validate"]
    torch.testing.assert_close(resumed.state_dict(), whole.state_dict())


def test_the_paper_profile_scores_on_test_and_labels_a_small_model(generated):
    paper = run_profile("paper")
    small = hmp.create_model("trajgcn", generated.skeleton, width=8, blocks=1)
    report = paper.evaluate(small, generated)
    assert (report.split, report.model) == ("test", "trajgcn (small size)")
    report = replace(paper, size="small").evaluate(small, generated)
    assert (report.split, report.model) == ("validation", "trajgcn")

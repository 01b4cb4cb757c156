import json
from dataclasses import replace

import pytest
import torch
from conftest import refusal

import hmp_nb as hmp
from hmp_nb.data.dataset import Dataset
from hmp_nb.learn import training
from hmp_nb.learn.recipe import Recipe


def tiny(data, **options):
    return hmp.create_model("trajgcn", data.skeleton, width=8, blocks=1, **options)


def fit(model, data, steps=2, **options):
    return hmp.fit(model, data, steps, batch_size=8, progress=False, **options)


def same(a, b):
    return a.keys() == b.keys() and all(torch.equal(a[name], b[name]) for name in a)


@pytest.fixture
def data(made_up_cmu):
    return hmp.load_dataset("cmu", made_up_cmu)


def test_a_short_run_beats_standing_still_and_leaves_a_whole_folder(generated, tmp_path):
    model = tiny(generated)
    before = hmp.evaluate(model, generated).score
    run = fit(model, generated, 200, lr=0.02, out=tmp_path / "run")
    after = hmp.evaluate(model, generated).score
    assert after < 0.7 * before and not model.training
    assert hmp.evaluate(hmp.load_model(tmp_path / "run"), generated).score == after

    config = json.loads((tmp_path / "run/config.json").read_text())
    assert (config["format_version"], config["recipe"]["lr"], config["seed"]) == (2, 0.02, 0)
    log = [json.loads(line) for line in (tmp_path / "run/log.jsonl").read_text().splitlines()]
    assert log == run.log and log[-1]["step"] == 200
    assert sum("validation" in row for row in log) == 10
    assert run.plot().get_lines()[1].get_ydata()[-1] == log[-1]["validation"]


def test_the_seed_decides_the_run(data):
    def state(seed):
        model = tiny(data, seed=seed)
        torch.rand(seed + len(states))  # whatever else the program draws must not matter
        fit(model, data, seed=seed)
        return model.state_dict()

    states = []
    states.extend(state(seed) for seed in (1, 1, 2))
    assert same(states[0], states[1]) and not same(states[0], states[2])


@pytest.mark.parametrize("split", ["validation", "test"])
def test_held_out_clips_never_reach_the_weights(data, split):
    def spoiled(clip):
        motion = replace(clip.motion, positions=2 * clip.motion.positions)
        return replace(clip, motion=motion) if clip.name in data.names(split) else clip

    splits = {s: list(map(spoiled, data.clips(s))) for s in ("train", "validation", "test")}
    models = [tiny(data), tiny(data)]
    fit(models[0], data, 1, validate=True)
    fit(models[1], Dataset("cmu", data.protocol, splits), 1, validate=True)
    assert same(*(model.state_dict() for model in models))


def test_a_model_that_saw_the_validation_clips_is_not_validated_and_says_so(data):
    model = tiny(data)
    assert not any("validation" in row for row in fit(model, data).log)
    assert "not a held-out score" in str(hmp.evaluate(model, data, "validation"))


def test_the_best_validated_weights_are_kept(data, monkeypatch):
    scores, seen = [5, 1, 3], []

    def score(model, data, device):
        seen.append({name: value.clone() for name, value in model.state_dict().items()})
        return scores[len(seen) - 1]

    monkeypatch.setattr(training, "validation_score", score)
    model = tiny(data)
    fit(model, data, 3, validate=True)
    assert same(model.state_dict(), seen[1]) and not same(seen[1], seen[2])


@pytest.mark.parametrize("fault", ["loss", "gradient", "interrupt"])
def test_a_stopped_run_keeps_its_last_good_state(data, tmp_path, fault):
    model, states = tiny(data), []
    honest = model.losses

    def losses(history, future):
        if len(states) < 3:
            terms = honest(history, future)
            states.append({name: value.clone() for name, value in model.state_dict().items()})
            return terms
        if fault == "interrupt":
            raise KeyboardInterrupt
        if fault == "gradient":
            return {"position": (0 * honest(history, future)["position"]).sqrt()}
        return honest(history * torch.nan, future)

    model.losses = losses
    if fault == "interrupt":
        with pytest.raises(KeyboardInterrupt):
            fit(model, data, 9, out=tmp_path / "run")
    else:
        assert "not finite at step 4" in refusal(fit, model, data, 9, out=tmp_path / "run")
    assert same(model.state_dict(), states[-1])
    assert same(hmp.load_model(tmp_path / "run").state_dict(), states[-1])


def test_a_used_folder_is_left_alone(data, made_up_cmu):
    assert "not an empty folder" in refusal(fit, tiny(data), data, out=made_up_cmu)
    assert [path.name for path in made_up_cmu.iterdir()] == ["cmu_mocap"]


def test_the_papers_schedule_runs_by_epochs(data):
    run = fit(tiny(data), data, None, epochs=4, schedule="decay", lr=1e-3, decay=0.5)
    assert [row["lr"] for row in run.log] == [1e-3] * 8 + [5e-4] * 8  # 32 windows, 8 a step


def test_one_cycle_rises_to_its_peak_and_ends_near_zero():
    rates = [Recipe(steps=1000, lr=1).learning_rate(step, 50) for step in range(1000)]
    assert rates[:100] == sorted(rates[:100]) and rates[100:] == sorted(rates[100:], reverse=True)
    assert max(rates) == pytest.approx(1, abs=1e-3) and 0 < rates[-1] < 1e-4


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"steps": 0}, "steps is 0"),
        ({"lr": -1}, "lr is -1"),
        ({"warp": 2}, "from 0 to 1"),
        ({"seed": -1}, "seed is -1"),
        ({"schedule": "fast"}, "one-cycle"),
        ({"learning_rate": 1}, "Unknown training option"),
    ],
)
def test_a_bad_option_is_refused_before_anything_is_written(data, tmp_path, options, cause):
    assert cause in refusal(fit, tiny(data), data, out=tmp_path / "run", **options)
    assert not (tmp_path / "run").exists()


def test_data_of_another_kind_is_refused(data):
    other = hmp.create_model("trajgcn", hmp.Skeleton(["a", "b"], [-1, 0]))
    assert "2 joints" in refusal(fit, other, data)
    model = tiny(data)
    model.fps, model.unit = 25.0, "mm"
    assert "25 Hz" in refusal(hmp.evaluate, model, data)
    assert "load_dataset" in refusal(hmp.evaluate, model, "cmu")


def test_clips_that_are_too_short_are_skipped_with_a_note(generated):
    first, second = generated.clips("train")[:2]
    clips = [first, replace(second, motion=second.motion[:20])]
    model = hmp.create_model("linear", generated.skeleton)
    with pytest.warns(match="Skipped 1 of the 2 train clips"):
        hmp.fit(model, generated.only("train", clips), progress=False)
    assert "Skipped 1 of the 2" in " ".join(
        hmp.evaluate(model, generated.only("test", clips)).notes
    )


@pytest.mark.parametrize(("minutes", "saves"), [(1e-9, 21), (60, 11)])
def test_saves_can_be_spaced_by_time(generated, tmp_path, monkeypatch, minutes, saves):
    steps, model = [], hmp.create_model("trajgcn", generated.skeleton, width=8, blocks=1)
    monkeypatch.setattr(training, "write_state", lambda _, state: steps.append(state.step))
    data = generated.only("train", generated.clips("train")[:1])
    hmp.fit(model, data, 20, out=tmp_path, save_minutes=minutes, progress=False)
    assert len(steps) == saves


def test_a_callback_sees_each_row_and_what_it_adds_is_stored(generated, tmp_path):
    model = hmp.create_model("trajgcn", generated.skeleton, width=8, blocks=1)
    data = generated.only("train", generated.clips("train")[:1])

    def double(row):
        row["twice"] = 2 * row["loss"]

    hmp.fit(model, data, 3, out=tmp_path, callback=double, progress=False)
    rows = [json.loads(line) for line in (tmp_path / "log.jsonl").read_text().splitlines()]
    assert [row["twice"] / row["loss"] for row in rows] == [2, 2, 2]

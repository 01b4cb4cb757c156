"""Train and score the studies of tools/studies.toml, into hmp_nb/results/<study>.json.

    python tools/study.py [STUDY...] [--variant NAME]... [--seed N]...

Each run has a folder under runs/studies, so a stopped study goes on where it was, and a finished
run is only scored again. Delete that folder to train afresh. A run uses one thread, so several of
these commands can work side by side, on different variants or seeds. Seed 0 of each network in a
study that ships replaces the package's weights.
"""

import argparse
import json
import tomllib
import zlib
from dataclasses import asdict
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import torch
from filelock import FileLock
from shipping import ship

import hmp_nb as hmp
from hmp_nb.core.errors import lookup
from hmp_nb.core.files import write_file
from hmp_nb.data.dataset import Dataset
from hmp_nb.data.windows import Clip, Windows
from hmp_nb.learn.checkpoint import changes
from hmp_nb.learn.forecaster import Forecaster, count_parameters
from hmp_nb.learn.metrics import bone_drift
from hmp_nb.learn.recipe import Recipe, divided
from hmp_nb.learn.runs import Run
from hmp_nb.motion.rigs import benchmark_rig
from hmp_nb.teaching.stored_results import hardware, versions

ROOT = Path(__file__).parents[1]
RESULTS = ROOT / "hmp_nb" / "results"
STUDIES = tomllib.loads((ROOT / "tools" / "studies.toml").read_text())
for _study in STUDIES.values():
    if "variants_of" in _study:
        _study["variants"] = STUDIES[_study["variants_of"]]["variants"]
load_dataset = cache(hmp.load_dataset)


def data_of(name: str) -> Dataset:
    return load_dataset(STUDIES[name].get("data", "cmu"))


def settings_of(name: str, variant: str) -> dict[str, Any]:
    return STUDIES[name].get("settings", {}) | STUDIES[name]["variants"][variant]


def create(name: str, variant: str, seed: int = 0) -> tuple[Forecaster, dict[str, Any]]:
    """A variant's new model, and its changes to the recipe."""
    data, (config, recipe) = data_of(name), divided(settings_of(name, variant))
    config.pop("minutes", None)
    config = {"history": data.protocol.history, "horizon": data.protocol.horizon} | config
    return hmp.create_model(config.pop("model"), data.skeleton, seed=seed, **config), recipe


@cache
def described(name: str, variant: str) -> dict[str, Any]:
    """A variant's whole config and recipe, on top of the model's present defaults."""
    model, recipe = create(name, variant)
    own = model.sizes["small"].recipe
    whole = {
        "model": model.name,
        "config": asdict(model.config),
        "recipe": own and asdict(own) | recipe,
    }
    whole |= {k: v for k, v in settings_of(name, variant).items() if k in ("minutes", "horizon")}
    return json.loads(json.dumps(whole))


def is_current(run: dict[str, Any], name: str) -> bool:
    """Whether a stored run has its variant's present settings."""
    about, config = described(name, run["variant"]), create(name, run["variant"])[0].config
    same_config = changes(config, run["config"]).keys().isdisjoint(about["config"])
    # A field that the stored recipe lacks takes its own default, which is the old behaviour.
    run = run | {"recipe": run["recipe"] and asdict(Recipe()) | run["recipe"]}
    return same_config and all(run.get(key) == about[key] for key in about.keys() - {"config"})


@torch.no_grad()
def drifts(model: Forecaster, data: Dataset) -> dict[str, list[float]]:
    """The bones' drift at the reported frames, in per cent, by action."""
    drift, frames = {}, [frame - 1 for frame in data.protocol.frames]
    for action in data.protocol.score_actions:
        clips = [clip for clip in data.clips("test") if clip.action == action]
        history, _ = Windows(clips, model.history, model.horizon)[:]
        shares = bone_drift(model(history), history[:, -1], benchmark_rig("cmu").rigid_bones)
        drift[action] = [round(100 * share, 3) for share in shares.mean(0)[frames].tolist()]
    return drift


def some_clips(clips: tuple[Clip, ...], minutes: float, seed: int) -> list[Clip]:
    """Clips in random order, until they last `minutes`; a larger share holds a smaller one."""
    shuffled = [clips[n] for n in np.random.default_rng(seed).permutation(len(clips))]
    ends = np.cumsum([len(clip.motion) / clip.motion.fps / 60 for clip in shuffled])
    return shuffled[: np.searchsorted(ends, minutes) + 1]


def trained(name: str, variant: str, seed: int) -> tuple[Forecaster, Run]:
    """A variant's model and its run, after training it or finishing its training."""
    data, about, split = data_of(name), described(name, variant), STUDIES[name]["split"]
    model, recipe = create(name, variant, seed)
    validate = data.name == "cmu" and split == "validation"
    if data.name != "cmu":
        # The last weights are scored, so one run serves the studies of both splits.
        clips, split = data.clips("train"), data.name
        if "minutes" in about:
            clips = some_clips(clips, about["minutes"], seed)
        data = data.only("train", clips)
    if about["recipe"] is None and "minutes" not in about:
        seed = 0  # nothing in a baseline is random
    key = zlib.crc32(json.dumps([about, split]).encode())
    folder = ROOT / "runs" / "studies" / f"{model.name}-{key:08x}-seed{seed}"
    run = hmp.fit(
        model, data, seed=seed, validate=validate, out=folder, resume=True, progress=False, **recipe
    )
    return model, run


def errors_of(model: Forecaster, name: str) -> dict[str, Any]:
    """The model's score and its errors by action, on the study's split."""
    report = hmp.evaluate(model, data_of(name), STUDIES[name]["split"])
    errors = {action: [round(e, 4) for e in row] for action, row in report.actions.items()}
    return {"score": report.score and round(report.score, 3), "actions": errors}


def scored(model: Forecaster, name: str, folder: Path) -> dict[str, Any]:
    """The model's score and errors, kept in its run's folder for the studies that share it."""
    path = folder / f"{STUDIES[name]['split']}.json"
    if not path.exists():
        write_file(path, json.dumps(errors_of(model, name)))
    return json.loads(path.read_text())


def measure(name: str, variant: str, seed: int) -> dict[str, Any]:
    """Train one model and score it."""
    study, data = STUDIES[name], data_of(name)
    model, training = trained(name, variant, seed)
    log, result = training.log, scored(model, name, training.folder)
    run = {"variant": variant, "seed": seed, "score": result["score"]}
    run |= {"parameters": count_parameters(model), "steps": log[-1]["step"] if log else 0}
    if study.get("timed") and log:
        run |= {"seconds": log[-1]["cpu_seconds"], "hardware": hardware()}
    if study.get("curve"):
        run["curve"] = [
            [r["cpu_seconds"], round(r["validation"], 3)] for r in log if "validation" in r
        ]
    if study.get("drift"):
        run["drift"] = drifts(model, data)
    if study.get("ships") and seed == 0 and log:
        source = {"cmu": "CMU benchmark files", "cmu-full": "trials of the full CMU database"}
        ship(
            f"{variant}-{data.name}",
            model,
            f"{len(data.clips('train')):,} {source[data.name]}",
            f"the {data.protocol.score_name} on the {data.name} {study['split']} split",
            lambda rounded: hmp.evaluate(rounded, data, study["split"]).score,
        )
    return run | described(name, variant) | {"actions": result["actions"]}


def measure_shipped(name: str, variant: str, seed: int) -> dict[str, Any]:
    """Score the package's weights of a variant, without training it again."""
    model, about = hmp.load_model(f"{variant}-{data_of(name).name}"), described(name, variant)
    run = {"variant": variant, "seed": seed, "parameters": count_parameters(model)}
    return run | {"steps": about["recipe"]["steps"]} | about | errors_of(model, name)


def store(name: str, run: dict[str, Any]) -> None:
    """Add a run to the study's file, one run a line, and drop those of other settings."""
    study, data, path = STUDIES[name], data_of(name), RESULTS / f"{name}.json"
    head = {
        "title": study["title"],
        "command": f"make results STUDY={name}",
        "data": data.name,
        "split": study["split"],
        "frames": data.protocol.frames,
        "notes": data.notes,
        "hardware": f"one thread of {hardware()}",
        "versions": versions(),
    }
    variants = list(study["variants"])
    with FileLock(RESULTS / ".lock"):
        runs = {
            (variants.index(r["variant"]), r["seed"]): r
            for r in [*(json.loads(path.read_text())["runs"] if path.exists() else []), run]
            if r["variant"] in variants and is_current(r, name)
        }
        lines = ",\n".join(f"  {json.dumps(runs[key])}" for key in sorted(runs))
        entries = "".join(f" {json.dumps(k)}: {json.dumps(v)},\n" for k, v in head.items())
        write_file(path, f'{{\n{entries} "runs": [\n{lines}\n ]\n}}\n')


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("study", nargs="*", help=f"of {', '.join(STUDIES)} (default: all)")
    parser.add_argument("--variant", action="append", help="run only this variant")
    parser.add_argument("--seed", action="append", type=int, help="run only this seed")
    args = parser.parse_args()
    torch.set_num_threads(1)
    studies = {name: lookup(name, STUDIES, "study") for name in args.study or STUDIES}
    for name, study in studies.items():
        for seed in args.seed or study["seeds"]:
            for variant in args.variant or study["variants"]:
                lookup(variant, study["variants"], "variant")
                run = (measure_shipped if study.get("shipped") else measure)(name, variant, seed)
                store(name, run)
                print(f"{name}: {variant}, seed {seed}: {run['score']}", flush=True)


if __name__ == "__main__":
    try:
        main()
    except hmp.InputError as error:
        raise SystemExit(str(error)) from None
    except KeyboardInterrupt:
        raise SystemExit("Interrupted; the same command goes on from here.") from None

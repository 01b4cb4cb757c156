"""Run the studies of results/studies.toml on CMU and store them as results/<study>.json.

    python tools/study.py STUDY... [--variant NAME] [--seed N]

Each run uses one thread, so several of these can work side by side. A run that is already stored
with the same settings is skipped; delete the study's file to start afresh.
"""

import argparse
import json
import time
import tomllib
from dataclasses import asdict
from pathlib import Path
from typing import Any

import torch
from filelock import FileLock

import hmp_nb as hmp
from hmp_nb.core.files import write_file
from hmp_nb.data.dataset import Dataset
from hmp_nb.learn.forecaster import count_parameters
from hmp_nb.learn.recipe import divided
from hmp_nb.measured import hardware, versions
from hmp_nb.motion.rigs import benchmark_rig

RESULTS = Path(__file__).parents[1] / "results"
STUDIES = tomllib.loads((RESULTS / "studies.toml").read_text())


def settings_of(study: dict[str, Any], variant: str) -> dict[str, Any]:
    """What a variant changes from the defaults."""
    return study.get("settings", {}) | study["variants"][variant]


def is_current(run: dict[str, Any], settings: dict[str, Any]) -> bool:
    """Whether a stored run has these settings, on top of the model's present defaults."""
    config, recipe = divided(settings)
    model = hmp.create_model(config.pop("model"), benchmark_rig("cmu").skeleton, **config)
    own = model.sizes["small"].recipe
    now = [settings, asdict(model.config), own and asdict(own) | recipe]
    return json.loads(json.dumps(now)) == [run["settings"], run["config"], run["recipe"]]


def measure(data: Dataset, split: str, settings: dict[str, Any], seed: int) -> dict[str, Any]:
    """Train one model and score it on `split`."""
    config, recipe = divided(settings)
    model = hmp.create_model(config.pop("model"), data.skeleton, seed=seed, **config)
    started = time.process_time()
    run = hmp.fit(model, data, seed=seed, validate=split == "validation", progress=False, **recipe)
    seconds = time.process_time() - started
    report = hmp.evaluate(model, data, split)
    return {
        "score": round(report.score, 3),
        "parameters": count_parameters(model),
        "steps": run.log[-1]["step"] if run.log else 0,
        "seconds": round(seconds, 1),
        "config": asdict(model.config),
        "recipe": run.config["recipe"],
        "actions": {a: [round(e, 4) for e in row] for a, row in report.actions.items()},
    }


def stored_runs(name: str) -> list[dict[str, Any]]:
    """The stored runs that still have the settings that studies.toml gives them."""
    path, study = RESULTS / f"{name}.json", STUDIES[name]
    runs = json.loads(path.read_text())["runs"] if path.exists() else []
    return [
        run
        for run in runs
        if run["variant"] in study["variants"]
        and is_current(run, settings_of(study, run["variant"]))
    ]


def store(name: str, run: dict[str, Any], data: Dataset) -> None:
    """Add one run to the study's file, one run a line."""
    study = STUDIES[name]
    head = {
        "title": study["title"],
        "command": f"python tools/study.py {name}",
        "split": study["split"],
        "frames": data.protocol.frames,
        "notes": data.notes,
        "hardware": f"one thread of {hardware()}",
        "versions": versions(),
    }
    with FileLock(RESULTS / ".lock"):
        runs = {(r["variant"], r["seed"]): r for r in [*stored_runs(name), run]}
        order = sorted(runs, key=lambda key: (list(study["variants"]).index(key[0]), key[1]))
        lines = ",\n".join(f"  {json.dumps(runs[key])}" for key in order)
        entries = "".join(f" {json.dumps(k)}: {json.dumps(v)},\n" for k, v in head.items())
        write_file(RESULTS / f"{name}.json", f'{{\n{entries} "runs": [\n{lines}\n ]\n}}\n')


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("study", nargs="+", choices=list(STUDIES))
    parser.add_argument("--variant", help="run only this variant")
    parser.add_argument("--seed", type=int, help="run only this seed")
    args = parser.parse_args()
    torch.set_num_threads(1)
    data = hmp.load_dataset("cmu")
    for name in args.study:
        study = STUDIES[name]
        for seed in study["seeds"] if args.seed is None else [args.seed]:
            for variant in [args.variant] if args.variant else study["variants"]:
                if any((r["variant"], r["seed"]) == (variant, seed) for r in stored_runs(name)):
                    continue
                settings = settings_of(study, variant)
                result = measure(data, study["split"], settings, seed)
                if not study.get("timed"):
                    del result["seconds"]
                store(
                    name, {"variant": variant, "seed": seed, "settings": settings, **result}, data
                )
                print(f"{name}: {variant}, seed {seed}: {result['score']}", flush=True)


if __name__ == "__main__":
    try:
        main()
    except hmp.InputError as error:
        raise SystemExit(str(error)) from None

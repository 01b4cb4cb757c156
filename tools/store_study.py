"""Copy a study that `hmp study` has finished into hmp_nb/results/<study>.json, for the lessons.

    python tools/store_study.py studies/NAME.toml --out DIR

Seed 0 of each network in a study that ships replaces the package's weights.
"""

import argparse
import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
import torch
from shipping import ship

import hmp_nb as hmp
from hmp_nb.cli.study import open_study
from hmp_nb.core.files import write_file
from hmp_nb.data.dataset import Dataset
from hmp_nb.data.windows import Windows
from hmp_nb.learn.comparison import Scores
from hmp_nb.learn.forecaster import Forecaster
from hmp_nb.learn.metrics import bone_drift
from hmp_nb.learn.runs import read_log
from hmp_nb.learn.study import Entry, Study
from hmp_nb.motion.rigs import benchmark_rig
from hmp_nb.teaching.stored_results import hardware, project_root, versions

BENCHMARK = {"small", "capstone"}  # studies whose models' bones are measured too
SHIPS = {*BENCHMARK, "full-shipped"}
TIMED = {"race", "quick", "full-shipped"}  # studies that keep their times and validation curves
SOURCES = {"cmu": "CMU benchmark files", "cmu-full": "trials of the full CMU database"}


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


def by_action(scores: Scores, frames: tuple[int, ...]) -> dict[str, list[float]]:
    """Each action's error at the reported frames that the model reaches."""
    errors = {}
    for action in sorted({clip.action for clip in scores.clips}):
        clips = [clip for clip in scores.clips if clip.action == action]
        curve = np.average([c.curve for c in clips], 0, [c.windows for c in clips])
        errors[action] = [round(curve[frame - 1], 3) for frame in frames if frame <= len(curve)]
    return errors


def record(study: Study, entry: Entry, score: float) -> dict[str, Any]:
    """One run's settings and errors."""
    name, about, scores = study.plan.path.stem, entry.about, study.scores(entry)
    log = read_log(entry.folder) if about.get("recipe") else []
    run = {"variant": entry.label, "seed": entry.seed}
    run |= {"score": None if np.isnan(score) else round(score, 3), "parameters": scores.parameters}
    run |= {"steps": log[-1]["step"] if log else 0}
    if name in TIMED and log:
        curve = [[r["cpu_seconds"], round(r["validation"], 3)] for r in log if "validation" in r]
        run |= {"seconds": log[-1]["cpu_seconds"], "hardware": hardware(), "curve": curve}
    if name in BENCHMARK:
        run["drift"] = drifts(study.saved_model(entry), study.data)
    run |= {key: about.get(key) for key in ("model", "config", "recipe")}
    return run | {"actions": by_action(scores, study.data.protocol.frames)}


def ship_first_seeds(study: Study) -> None:
    data, split = study.data, study.plan.split
    for entry in (study.finals(label)[0] for label in study.plan.variants):
        if entry.about["recipe"]:
            ship(
                f"{entry.label}-{data.name}",
                study.saved_model(entry),
                f"{len(data.clips('train')):,} {SOURCES[data.name]}",
                f"the {data.protocol.score_name} on the {data.name} {split} split",
                lambda rounded: hmp.evaluate(rounded, data, split).score,
            )


def store(study: Study) -> None:
    """Write the study's file, with one run a line."""
    plan, table, name = study.plan, study.comparison(), study.plan.path.stem
    head = {
        "title": plan.title,
        "command": f"make results STUDY={name}",
        "data": study.data.name,
        "split": plan.split,
        "checkpoint": plan.checkpoint,
        "frames": study.data.protocol.frames,
        "notes": study.data.notes,
        "hardware": f"one thread of {hardware()}",
        "versions": versions(),
        "trials": [
            {"variant": label, **entry.chosen, "score": round(study.score(entry), 3)}
            for label in plan.variants
            for entry in study.trials(label)
        ],
        "differences": [
            {"variant": label, "against": other, **asdict(difference)}
            for label, other in plan.against.items()
            if (difference := table.difference(label, other))
        ],
    }
    runs = [
        record(study, entry, score)
        for label in plan.variants
        for entry, score in zip(study.finals(label), table.scores(label), strict=True)
    ]
    lines = ",\n".join(f"  {json.dumps(run)}" for run in runs)
    entries = "".join(f" {json.dumps(k)}: {json.dumps(v)},\n" for k, v in head.items())
    path = project_root() / "hmp_nb" / "results" / f"{name}.json"
    write_file(path, f'{{\n{entries} "runs": [\n{lines}\n ]\n}}\n')


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("study", type=Path)
    parser.add_argument("--out", type=Path, required=True, help="as given to `hmp study`")
    args = parser.parse_args()
    study = open_study(args.study, args.out)
    if study.missing(list(study.plan.variants)):
        raise SystemExit(f"{args.study} is not finished; run `hmp study` on it first.")
    store(study)
    if args.study.stem in SHIPS:
        ship_first_seeds(study)


if __name__ == "__main__":
    try:
        main()
    except hmp.InputError as error:
        raise SystemExit(str(error)) from None

"""Train and score the studies of results/studies.toml on CMU, into results/<study>.json.

    python tools/study.py [STUDY...] [--variant NAME]... [--seed N]...

Each run has a folder under runs/studies, so a stopped study goes on where it was, and a finished
run is only scored again. Delete that folder to train afresh. A run uses one thread, so several of
these commands can work side by side, on different variants or seeds. Seed 0 of each network in a
final study replaces the package's weights.
"""

import argparse
import json
import tomllib
import zlib
from dataclasses import asdict
from functools import cache
from pathlib import Path
from typing import Any

import torch
from filelock import FileLock
from shipping import ship

import hmp_nb as hmp
from hmp_nb.core.errors import lookup
from hmp_nb.core.files import write_file
from hmp_nb.data.dataset import Dataset
from hmp_nb.data.windows import Windows
from hmp_nb.learn.checkpoint import changes
from hmp_nb.learn.forecaster import Forecaster, count_parameters
from hmp_nb.learn.metrics import bone_drift
from hmp_nb.learn.recipe import divided
from hmp_nb.measured import hardware, versions
from hmp_nb.motion.rigs import benchmark_rig

ROOT = Path(__file__).parents[1]
RESULTS = ROOT / "results"
STUDIES = tomllib.loads((RESULTS / "studies.toml").read_text())


def create(name: str, variant: str, seed: int = 0) -> tuple[Forecaster, dict[str, Any]]:
    """A variant's new model, and its changes to the recipe."""
    config, recipe = divided(STUDIES[name].get("settings", {}) | STUDIES[name]["variants"][variant])
    skeleton = benchmark_rig("cmu").skeleton
    return hmp.create_model(config.pop("model"), skeleton, seed=seed, **config), recipe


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
    return json.loads(json.dumps(whole))


def is_current(run: dict[str, Any], name: str) -> bool:
    """Whether a stored run has its variant's present settings."""
    about, config = described(name, run["variant"]), create(name, run["variant"])[0].config
    same_config = changes(config, run["config"]).keys().isdisjoint(about["config"])
    return same_config and all(run.get(key) == about[key] for key in ("model", "recipe"))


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


def measure(data: Dataset, name: str, variant: str, seed: int) -> dict[str, Any]:
    """Train one model, or finish training it, and score it."""
    study, about, (model, recipe) = (
        STUDIES[name],
        described(name, variant),
        create(name, variant, seed),
    )
    key = zlib.crc32(json.dumps([about, study["split"]]).encode())
    folder = ROOT / "runs" / "studies" / f"{model.name}-{key:08x}-seed{seed}"
    validate = study["split"] == "validation"
    log = hmp.fit(
        model, data, seed=seed, validate=validate, out=folder, resume=True, progress=False, **recipe
    ).log
    report = hmp.evaluate(model, data, study["split"])
    run = {"variant": variant, "seed": seed, "score": round(report.score, 3)}
    run |= {"parameters": count_parameters(model), "steps": log[-1]["step"] if log else 0}
    if study.get("final"):
        run |= {"seconds": log[-1]["cpu_seconds"] if log else 0, "hardware": hardware()}
        run["drift"] = drifts(model, data)
        if seed == 0 and log:
            ship(
                f"{variant}-cmu",
                model,
                f"{len(data.clips('train'))} CMU benchmark files",
                "the five-action score on the CMU test split",
                lambda rounded: hmp.evaluate(rounded, data).score,
            )
    return (
        run
        | about
        | {"actions": {a: [round(e, 4) for e in row] for a, row in report.actions.items()}}
    )


def store(name: str, run: dict[str, Any], data: Dataset) -> None:
    """Add a run to the study's file, one run a line, and drop those of other settings."""
    study, path = STUDIES[name], RESULTS / f"{name}.json"
    head = {
        "title": study["title"],
        "command": f"make results STUDY={name}",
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
    data = hmp.load_dataset("cmu")
    for name, study in studies.items():
        for seed in args.seed or study["seeds"]:
            for variant in args.variant or study["variants"]:
                lookup(variant, study["variants"], "variant")
                store(name, run := measure(data, name, variant, seed), data)
                print(f"{name}: {variant}, seed {seed}: {run['score']}", flush=True)


if __name__ == "__main__":
    try:
        main()
    except hmp.InputError as error:
        raise SystemExit(str(error)) from None
    except KeyboardInterrupt:
        raise SystemExit("Interrupted; the same command goes on from here.") from None

"""Train the paper sizes on CMU by their papers' recipes, into hmp_nb/results/reproduction.

    python tools/reproduce.py [NAME...] [--runs FOLDER] [--threads N]

Each run takes hours on one core, and goes on from its folder if it is stopped. It trains on every
training clip with seed 0, and its last epoch is reported. The test score after each epoch is kept
as a record, and nothing is chosen by it. The log has 100 rows, so where the epochs do not divide
100, an epoch is scored at the row nearest its end; the last is exact.
"""

import argparse
import json
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from statistics import mean
from typing import Any

import torch

import hmp_nb as hmp
from hmp_nb.core.errors import lookup, whole_number
from hmp_nb.core.files import write_file
from hmp_nb.data.dataset import Dataset
from hmp_nb.learn.forecaster import count_parameters
from hmp_nb.learn.recipe import Recipe
from hmp_nb.learn.runs import Run
from hmp_nb.teaching.stored_results import hardware, versions

ROOT = Path(__file__).parents[1]
RESULTS = ROOT / "hmp_nb" / "results" / "reproduction"
LOG_ROWS, SAVE_EVERY = 100, 1000


@dataclass(frozen=True)
class Plan:
    """A model at its paper's size. Fewer `epochs` than its recipe has compress the rate's decay."""

    model: str
    config: dict[str, Any] = field(default_factory=dict)
    epochs: int | None = None
    lr: float | None = None  # in place of its paper's, and chosen on validation clips


PLANS = {
    "trajgcn": Plan("trajgcn"),
    "msrgcn": Plan("msrgcn"),
    "msrgcn-one-scale": Plan("msrgcn", {"scales": 1}),
    "stms": Plan("stms"),
    "stbmp": Plan("stbmp", epochs=25),
    "s2m": Plan("s2m", epochs=9),
    "s2m-higher-rate": Plan("s2m", epochs=9, lr=1e-3),  # by studies/s2m-paper-size.toml
    "spgsn": Plan("spgsn", epochs=5),
}


def epoch_ends(epochs: int) -> list[int]:
    """The number of rows in the log when each epoch ends, to the nearest row."""
    return [round(LOG_ROWS * epoch / epochs) for epoch in range(1, epochs + 1)]


def curve(run: Run) -> str:
    """A CSV of each epoch's mean training loss and five-action score."""
    ends = epoch_ends(run.config["recipe"]["epochs"])
    epochs = [run.log[first:end] for first, end in pairwise([0, *ends])]
    lines = [
        f"{epoch},{mean(row['loss'] for row in rows):.3f},{rows[-1]['score']:.3f}\n"
        for epoch, rows in enumerate(epochs, 1)
    ]
    return "epoch,loss,score\n" + "".join(lines)


def reproduce(name: str, data: Dataset, runs: Path) -> float:
    """Train or finish one run, store its curve and its last epoch's errors, and give its score."""
    plan = PLANS[name]
    model = hmp.create_model(plan.model, data.skeleton, "paper", **plan.config)
    recipe = model.sizes["paper"].recipe
    epochs = plan.epochs or recipe.epochs
    decay = recipe.decay ** (recipe.epochs / epochs)
    changes = {"epochs": epochs, "decay": decay, "lr": plan.lr or recipe.lr}
    steps = Recipe(epochs=epochs, batch_size=recipe.batch_size).total_steps(
        len(data.windows("train"))
    )
    scored_steps = {-(-steps * rows // LOG_ROWS) for rows in epoch_ends(epochs)}

    scored = [clip for clip in data.clips("test") if clip.action in data.protocol.score_actions]

    def score_epochs(row: dict[str, Any]) -> None:
        if row["step"] in scored_steps:
            row["score"] = hmp.evaluate(model, data.only("test", scored)).score

    saving = {"out": runs / name, "resume": True, "save_every": SAVE_EVERY, "save_minutes": 10}
    run = hmp.fit(model, data, callback=score_epochs, progress=False, **saving, **changes)
    report = hmp.evaluate(model, data)
    threads = torch.get_num_threads()
    about = {
        "command": f"make reproduce RUN={name}" + (f" THREADS={threads}" if threads > 1 else ""),
        "hardware": f"{f'{threads} threads' if threads > 1 else 'one thread'} of {hardware()}",
        "versions": versions(),
        "path": run.log[-1]["path"],
        "hours": round(run.log[-1]["cpu_seconds"] / 3600, 2),
        "parameters": count_parameters(model),
        "epochs": epochs,
        "epochs_of_recipe": recipe.epochs,
        "notes": data.notes,
        "frames": report.frames,
        "score": round(report.score, 3),
        "actions": {a: [round(error, 3) for error in row] for a, row in report.actions.items()},
    }
    write_file(RESULTS / f"{name}.csv", curve(run))
    write_file(RESULTS / f"{name}.json", json.dumps(about) + "\n")
    return report.score


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("name", nargs="*", help=f"of {', '.join(PLANS)} (default: all)")
    parser.add_argument("--runs", type=Path, default=ROOT / "runs" / "reproduction")
    parser.add_argument("--threads", type=int, default=1, help="of the processor (default: 1)")
    args = parser.parse_args()
    for name in args.name:
        lookup(name, PLANS, "run")
    torch.set_num_threads(whole_number(args.threads, "--threads"))
    data = hmp.load_dataset("cmu")
    for name in args.name or PLANS:
        print(f"{name}: {reproduce(name, data, args.runs):.2f}", flush=True)


if __name__ == "__main__":
    try:
        main()
    except hmp.InputError as error:
        raise SystemExit(str(error)) from None
    except KeyboardInterrupt:
        raise SystemExit("Interrupted; the same command goes on from here.") from None

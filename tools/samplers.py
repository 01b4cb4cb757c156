"""Train and score the samplers, into hmp_nb/results/samplers-<part>.json.

    python tools/samplers.py [PART...] [--runs FOLDER]

choice     the energy score against flow matching, on the validation subjects of cmu-full
cmu-full   train and ship sampler-cmu-full, and score it beside the capstone
general    train and ship general-sampler
long       what becomes of walks, and of people at rest, in five-second forecasts

A stopped run goes on from its folder. Nothing here reads a test split or a real BVH file.
"""

import argparse
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import torch
from general import DATA, held_out, mixture, varied_takes
from long_forecasts import long_table
from shipping import ship
from torch import Tensor

import hmp_nb as hmp
from hmp_nb.core.errors import lookup
from hmp_nb.core.tables import Table
from hmp_nb.data.dataset import Dataset
from hmp_nb.data.general_batches import HISTORY, HORIZON
from hmp_nb.learn.forecaster import Forecaster, count_parameters
from hmp_nb.learn.metrics import joint_errors
from hmp_nb.learn.runs import Run
from hmp_nb.motion.roles import BODY
from hmp_nb.teaching.stored_results import project_root, store_tables

CHOICE_STEPS, CHOICE_RATES = 8000, (0.001, 0.003)
GENERAL = {"width": 320, "blocks": 3, "decoder_blocks": 3, "dropout": 0.0, "jittery": True}
GENERAL_STEPS = 30_000
NOISE_SHARES = (0.5, 0.6, 0.7)  # of a joint's mean error, for each coordinate


class Noisy(Forecaster):
    """A model's forecast, with independent noise on every joint and frame."""

    model: Forecaster
    spread: Tensor  # (horizon, joints, 1)

    def predict(self, history: Tensor) -> Tensor:
        return self.model(history)

    def draw(self, history: Tensor, count: int) -> Tensor:
        forecast = self.model(history)
        return forecast + self.spread * torch.randn(count, *forecast.shape)


def with_noise(model: Forecaster, data: Dataset) -> Forecaster:
    """The model with the amount of plain noise that has the best energy score on validation."""
    history, future = data.windows("validation")[::10]
    with torch.no_grad():
        errors = joint_errors(model(history), future).mean(dim=0)[..., None]
    noisy = Noisy.create(data.skeleton, "small", model.history, model.horizon)
    noisy.model, noisy.runs = model, model.runs
    some = data.only("validation", data.clips("validation")[::4])

    def energy(share: float) -> float:
        noisy.spread = share * errors
        return hmp.evaluate(noisy, some, "validation").samples.energy

    noisy.spread = min(NOISE_SHARES, key=energy) * errors
    return noisy


def table(title: str, models: Mapping[str, Forecaster], data: Dataset, method: str) -> Table:
    heads = ["", "parameters", "energy score", "best of 20", "diversity", "bone stretch, %"]
    rows: list[list[object]] = [[*heads, "foot skate, %", "slower foot's step"]]
    for label, model in models.items():
        found = hmp.evaluate(model, data, "validation", samples=20).samples
        figures = [found.energy, found.best, found.diversity, found.stretch]
        feet = [found.skate[0], found.slower_foot[0]]
        rows.append([label, f"{count_parameters(model):,}", *figures, *feet])
    rows.append(["the recordings", *[None] * 5, found.skate[1], found.slower_foot[1]])
    scored = "In mm, on every window of cmu-full's validation subjects, with 20 samples."
    return Table(title, rows, [scored, method])


def on_cmu_full(name: str, data: Dataset, folder: Path, **recipe: float) -> tuple[Forecaster, Run]:
    """A sampler at its larger size, with its last weights."""
    model = hmp.create_model(name, data.skeleton, "paper", 12, 12)
    train = data.only("train", data.clips("train"))
    return model, hmp.fit(model, train, out=folder, resume=True, compile=False, **recipe)


def minutes(run: Run) -> str:
    return f"{run.log[-1]['cpu_seconds'] / 60:.0f} minutes"


def choice(data: Dataset, runs: Path) -> dict[str, Table]:
    models = {}
    for name, label in [("sampler", "energy score"), ("flow", "flow matching")]:
        for rate in CHOICE_RATES:
            folder = runs / f"{name}-{rate}"
            model, run = on_cmu_full(name, data, folder, steps=CHOICE_STEPS, lr=rate)
            models[f"{label}, rate {rate}, {minutes(run)}"] = model
    method = f"One seed and {CHOICE_STEPS:,} steps each, with the same encoder and head."
    return {"choice": table("Two ways to train a sampler", models, data, method)}


def cmu_full(data: Dataset, runs: Path) -> dict[str, Table]:
    model, run = on_cmu_full("sampler", data, runs / "sampler-cmu-full")
    tables = {}

    def score(rounded: Forecaster) -> float:
        capstone = hmp.load_model("capstone-cmu-full")
        models = {"the capstone": capstone, "with plain noise": with_noise(capstone, data)}
        method = f"The sampler trained for {minutes(run)} on one core, with one seed."
        found = table("Samples on cmu-full", models | {"the sampler": rounded}, data, method)
        tables["samples"] = found
        return found.rows[-2][2]

    source = f"{len(data.clips('train')):,} trials of the full CMU database"
    measure = "the energy score on the cmu-full validation split"
    ship("sampler-cmu-full", model, source, measure, score)
    return tables


def general(data: Dataset, runs: Path) -> dict[str, Table]:
    model = hmp.create_model("sampler", BODY, "paper", HISTORY, HORIZON, **GENERAL)
    windows, source = held_out(data), mixture(data, varied_takes()).batch
    saving = {"out": runs / "general-sampler", "resume": True, "compile": False}
    run = hmp.fit(model, windows, GENERAL_STEPS, source=source, weight_decay=0.05, **saving)
    tables = {}

    def score(rounded: Forecaster) -> float:
        found = hmp.evaluate(rounded, windows, "validation").samples
        single = hmp.evaluate(hmp.load_model("general-2"), windows, "validation").score
        notes = [
            "On drawn windows of cmu-full's validation subjects, half of them with an estimator's "
            f"faults, where general-2 has {single:.1f}. It trained for {minutes(run)} on one core."
        ]
        measures = replace(found, skate=None).table(windows.unit)
        tables["samples"] = replace(measures, rows=[row[:2] for row in measures.rows], notes=notes)
        return found.energy

    measure = "the energy score on windows of cmu-full's validation subjects"
    ship("general-sampler", model, DATA, measure, score)
    return tables


def long(data: Dataset, _: Path) -> dict[str, Table]:
    return {"long": long_table(data)}


PARTS = {"choice": choice, "cmu-full": cmu_full, "general": general, "long": long}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(PARTS)} (default: all)")
    parser.add_argument("--runs", type=Path, default=project_root() / "runs" / "samplers")
    args = parser.parse_args()
    parts = {name: lookup(name, PARTS, "part") for name in args.parts or PARTS}
    torch.set_num_threads(1)
    data = hmp.load_dataset("cmu-full")
    for name, part in parts.items():
        tables = part(data, args.runs)
        store_tables(f"samplers-{name}", f"make samplers PARTS={name}", tables)
        print(*tables.values(), sep="\n\n")


if __name__ == "__main__":
    try:
        main()
    except hmp.InputError as error:
        raise SystemExit(str(error)) from None
    except KeyboardInterrupt:
        raise SystemExit("Interrupted; the same command goes on from here.") from None

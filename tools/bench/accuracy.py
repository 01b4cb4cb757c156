"""Whether the fast paths learn as well as the literal form does."""

import sys
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from itertools import product
from multiprocessing import get_context
from statistics import mean, stdev

import torch
from literal import literal

import hmp_nb as hmp
from hmp_nb.core.tables import Table
from hmp_nb.data.catalog import default_dataset
from hmp_nb.learn.training import validation_score

STEPS, SEEDS, WAYS = 200, [0, 1, 2], ["literal", "compiled fp32", "eager bf16"]
dataset = cache(default_dataset)


def score(name: str, way: str, seed: int) -> float:
    torch.set_num_threads(1)
    data = dataset()
    model = hmp.create_model(name, data.skeleton, seed=seed)
    model = literal(model) if way == "literal" else model
    path = {"compile": "compiled" in way, "bf16": "bf16" in way}
    train = data.only("train", data.clips("train", hold_out=True))
    run = hmp.fit(model, train, STEPS, seed=seed, progress=False, **path)
    if way != "literal" and run.log[-1]["path"] != way:
        raise hmp.InputError(f"The path {way} does not work here; install a C++ compiler.")
    result = validation_score(model, data, torch.device(run.config["device"]))
    print(f"{name}, {way}, seed {seed}: {result:.2f}", file=sys.stderr)
    return result


def measure(names: list[str]) -> dict[str, Table]:
    runs = list(product(names, WAYS, SEEDS))
    with ProcessPoolExecutor(min(torch.get_num_threads(), 8), get_context("spawn")) as pool:
        results = pool.map(score, *zip(*runs, strict=True), chunksize=len(SEEDS))
        scores = dict(zip(runs, results, strict=True))

    def cell(name: str, way: str) -> str:
        values = [scores[name, way, seed] for seed in SEEDS]
        return f"{mean(values):.1f} ± {stdev(values):.1f}"

    rows = [[name, *(cell(name, way) for way in WAYS)] for name in names]
    note = (
        f"The validation score on {dataset().name} of the small sizes after {STEPS} steps: the "
        f"mean and standard deviation of {len(SEEDS)} seeds. All take the same batches and "
        "optimiser. bf16 is emulated where the processor lacks it."
    )
    return {
        "accuracy": Table("Does the fast path learn as well?", [["model", *WAYS], *rows], [note])
    }

"""Loading time, memory and step time, at one and at ten times the data."""

from contextlib import ExitStack
from io import BytesIO
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from workers import Worker, in_turns, peak_memory, seconds

import hmp_nb as hmp
from hmp_nb.core.files import write_file
from hmp_nb.core.tables import Table
from hmp_nb.data.cmu import benchmark_files
from hmp_nb.data.windows import Windows
from hmp_nb.learn.fast_path import FastPath
from hmp_nb.learn.processes import Team
from hmp_nb.learn.recipe import Recipe
from hmp_nb.learn.training import Stepper

ROWS = 400


def write_data(folder: Path, rows: int) -> Path:
    """All of CMU's files, filled with generated angles."""
    text = BytesIO()
    angles = 0.3 * np.sin(np.arange(rows)[:, None] / 20 + np.arange(117))
    np.savetxt(text, angles, fmt="%.5f", delimiter=",")
    for name in benchmark_files():
        write_file(folder / name, text.getvalue())
    return folder


class Loaded:
    """A data set's training windows, and a small Traj-GCN that trains on them."""

    def __init__(self, folder: Path) -> None:
        self.folder, self.steps, before = folder, count(), peak_memory()
        windows = self.windows()
        self.taken = peak_memory() - before
        model = hmp.create_model("trajgcn", windows.clips[0].motion.skeleton)
        self.stepper = Stepper(model, windows, Recipe(steps=4000), 0, Team(), FastPath())

    def windows(self) -> Windows:
        return hmp.load_dataset("cmu", self.folder).windows("train")

    def memory(self) -> float:
        return self.taken

    def load(self) -> float:
        return seconds(self.windows)

    def step(self) -> float:
        return 1000 * seconds(lambda: self.stepper(next(self.steps)), 3)


def measure(_: list[str]) -> dict[str, Table]:
    with TemporaryDirectory() as folder, ExitStack() as stack:
        folders = [write_data(Path(folder, str(n)), n * ROWS) for n in (1, 10)]
        workers = dict(enumerate(stack.enter_context(Worker(Loaded, f)) for f in folders))
        results = {
            "loading, s": in_turns({n: worker.load for n, worker in workers.items()}, 3),
            "peak memory while loading, MB": {n: worker.memory() for n, worker in workers.items()},
            "a step, ms": in_turns({n: worker.step for n, worker in workers.items()}, 30),
        }
    rows = [
        [name, once, tenfold, tenfold / once]
        for name, r in results.items()
        for once, tenfold in [r.values()]
    ]
    note = (
        f"Generated angles in CMU's {len(benchmark_files())} files, of {ROWS} and of "
        f"{10 * ROWS:,} rows each; steps of a small Traj-GCN. Times are medians, taken in turns."
    )
    return {"scaling": Table("Ten times the data", [["", "1x", "10x", "ratio"], *rows], [note])}

"""The time and memory of loading, training and scoring at the size of AMASS, on made-up files."""

import os
import time
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import torch
from workers import Worker, peak_memory

import hmp_nb as hmp
from hmp_nb.core.tables import Table
from hmp_nb.data.amass import SUBSETS, load_amass
from hmp_nb.motion.rigs import benchmark_rig

FILES = {"train": 8000, "validation": 1000, "test": 2000}
FILES_A_SUBJECT = 25
RATE = 120
SECONDS = (3, 4, 5, 6, 8, 10, 12, 16, 24, 43)  # 11,000 files of these lengths last 40 hours
STEPS = 200


def fabricate(folder: Path) -> None:
    """A copy of AMASS whose files are hard links to one take of each length."""
    rng, parents = np.random.default_rng(0), benchmark_rig("3dpw").full.parents[:22]
    rest = rng.uniform(-0.8, 0.8, (1, 52, 3))
    np.savez(folder / "smpl_skeleton.npz", p3d0=rest, parents=[*parents, *[20] * 30])
    takes = [folder / f"{length}.npz" for length in SECONDS]
    for take, length in zip(takes, SECONDS, strict=True):
        phases = np.arange(length * RATE)[:, None] / 20 + rng.uniform(0, 6, 156)
        np.savez(take, poses=0.3 * np.sin(phases), mocap_framerate=float(RATE))
    for split, count in FILES.items():
        for n in range(count):
            subject, subsets = n // FILES_A_SUBJECT, SUBSETS[split]
            place = folder / subsets[subject % len(subsets)] / f"s{subject}"
            place.mkdir(parents=True, exist_ok=True)
            os.link(takes[n % len(takes)], place / f"{n}_poses.npz")


def cost(work: Callable[[], object]) -> list[object]:
    """The seconds on the clock and of the processor, and the process's peak memory so far."""
    began = time.perf_counter(), time.process_time()
    work()
    seconds = time.perf_counter() - began[0], time.process_time() - began[1]
    return [*seconds, f"{peak_memory():,.0f}"]


class Session:
    def __init__(self, folder: Path) -> None:
        torch.set_num_threads(1)
        self.folder = folder

    def idle(self) -> list[object]:
        return [None, None, f"{peak_memory():,.0f}"]

    def load(self) -> list[object]:
        def work() -> None:
            self.data = load_amass(self.folder, self.folder / "cache")

        return cost(work)

    def train(self) -> list[object]:
        self.model = hmp.create_model("trajgcn", self.data.skeleton, history=50)
        data = self.data.only("train", self.data.clips("train"))
        return cost(lambda: hmp.fit(self.model, data, STEPS, progress=False, device="cpu"))

    def score(self) -> list[object]:
        return cost(lambda: hmp.evaluate(self.model, self.data, device="cpu"))

    def windows(self) -> list[int]:
        return [len(self.data.windows(split)) for split in ("train", "test")]


def measure(_: list[str]) -> dict[str, Table]:
    rows: list[list[object]] = [["", "time, s", "CPU time, s", "peak memory so far, MB"]]
    with TemporaryDirectory() as name:
        fabricate(folder := Path(name))
        with Worker(Session, folder) as first:
            rows.append(["the first load, which converts", *first.load()])
        with Worker(Session, folder) as later:
            rows.append(["a new process, before loading", *later.idle()])
            rows.append(["it loads", *later.load()])
            rows.append([f"it takes {STEPS} steps, without validation", *later.train()])
            rows.append(["it scores the test split", *later.score()])
            train, test = later.windows()
        stored = sum(path.stat().st_size for path in (folder / "cache").iterdir()) / 2**20
    files = sum(FILES.values())
    notes = [
        f"{files:,} made-up files at {RATE} Hz, {files * np.mean(SECONDS) / 3600:.0f} hours in "
        f"all, give {train:,} training and {test:,} test windows, and {stored:,.0f} MB in the "
        "cache folder. The model is the small Traj-GCN, on one thread.",
        f"The files are hard links to {len(SECONDS)} uncompressed takes, so the times leave out "
        "reading real ones from a disk, and the shares of the splits are made up too.",
    ]
    return {"amass": Table("At the size of AMASS", rows, notes)}

"""The time and memory of reading six minutes and an hour at 120 Hz."""

from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from workers import Worker, peak_memory, seconds

from hmp_nb.core.files import write_file
from hmp_nb.core.tables import Table
from hmp_nb.io.reading import read_motion

JOINTS = 24


def rows(columns: int, separator: str) -> list[str]:
    """One second of generated values."""
    values = 30 * np.sin(np.arange(120)[:, None] * np.pi / 60 + np.arange(columns))
    return [separator.join(f"{value:.4f}" for value in row) + "\n" for row in values]


def bvh(count: int) -> str:
    joint = "{\nOFFSET 0 1 0\nCHANNELS 3 Zrotation Xrotation Yrotation\n"
    tree = "".join(f"{'JOINT' if n else 'ROOT'} j{n}\n{joint}" for n in range(JOINTS))
    head = f"HIERARCHY\n{tree}{'}' * JOINTS}\nMOTION\nFrames: {120 * count}\nFrame Time: 0.008333\n"
    return head + "".join(rows(3 * JOINTS, " ")) * count


def csv(count: int) -> str:
    head = ",".join(f"j{n}_{axis}" for n in range(JOINTS) for axis in "xyz")
    return f"{head}\n" + "".join(rows(3 * JOINTS, ",")) * count


class Reader:
    def __init__(self, path: Path) -> None:
        before = peak_memory()
        self.costs = seconds(lambda: read_motion(path, fps=120)), peak_memory() - before

    def cost(self) -> tuple[float, float]:
        return self.costs


def measure(_: list[str]) -> dict[str, Table]:
    table: list[list[object]] = [["", "6 minutes", "an hour", "ratio"]]
    with TemporaryDirectory() as folder:
        for text in (bvh, csv):
            costs = []
            for count in (360, 3600):
                path = write_file(f"{folder}/take.{text.__name__}", text(count))
                with Worker(Reader, path) as worker:
                    costs.append(worker.cost())
            for what, short, long in zip(["time, s", "peak memory, MB"], *costs, strict=True):
                table.append([f"{text.__name__.upper()}: {what}", short, long, long / short])
    note = f"Generated files of {JOINTS} joints at 120 Hz, each read once in a new process."
    return {"reading": Table("Reading ten times as much", table, [note])}

"""What a training step at paper size asks of a GPU, counted on the tests' pretend one."""

import sys
from collections import Counter
from dataclasses import replace

from workers import Worker

import hmp_nb as hmp
from hmp_nb.core.tables import Table
from hmp_nb.data.catalog import default_dataset
from hmp_nb.teaching.stored_results import project_root

SHORT, LONG, BATCH = 8, 16, 4  # the counts do not depend on the batch's size


class Counted:
    """A process that has the pretend device."""

    def __init__(self, name: str) -> None:
        sys.path.append(str(project_root() / "tests"))
        import pretend_device

        pretend_device.install()
        self.name, self.counts = name, pretend_device.COUNTS

    def of_run(self, steps: int) -> Counter[str]:
        data = default_dataset()
        clip = data.clips("train")[0]
        data = data.only("train", [replace(clip, motion=clip.motion[:60])])
        model = hmp.create_model(self.name, data.skeleton, "paper")
        self.counts.clear()
        hmp.fit(model, data, steps, BATCH, compile=False, progress=False, device="pretend")
        return self.counts.copy()

    def a_step(self) -> list[float]:
        short, long = self.of_run(SHORT), self.of_run(LONG)
        return [
            (long[key] - short[key]) / (LONG - SHORT) for key in ("ops", "to host", "to device")
        ]


def measure(names: list[str]) -> dict[str, Table]:
    rows: list[list[object]] = [["model", "operations", "waits", "copies to the device"]]
    for name in names:
        with Worker(Counted, name) as worker:
            operations, *rest = worker.a_step()
        rows.append([name, round(operations), *rest])
    note = (
        f"Eager, as the difference between runs of {LONG} and {SHORT} steps of `hmp.fit`. "
        "Views count as operations, though they launch nothing."
    )
    return {"device": Table("A training step at paper size, on the pretend GPU", rows, [note])}

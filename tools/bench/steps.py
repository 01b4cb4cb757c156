"""A training step at paper size: the literal baseline against the path that `hmp.fit` takes."""

import sys
import time
from collections import Counter
from contextlib import ExitStack
from dataclasses import replace
from itertools import count

import torch
from literal import literal
from torch.utils.data import DataLoader, TensorDataset
from torch.utils.flop_counter import FlopCounterMode
from workers import Worker, in_turns, peak_memory, seconds

import hmp_nb as hmp
from hmp_nb.core.tables import Table
from hmp_nb.data.catalog import default_dataset
from hmp_nb.learn.fast_path import FastPath, choose_path
from hmp_nb.learn.processes import Team
from hmp_nb.learn.training import Stepper

BATCH, ROUNDS = 32, 7
KINDS = {
    "products": {"mm", "bmm", "addmm", "addmm_"},
    "random numbers": {"bernoulli_", "random_"},
    "copies": {"copy_", "fill_", "cat", "index_select"},
}


class Trainer:
    """One model at paper size, trained in one of three ways: "literal", "eager" or "default"."""

    def __init__(self, name: str, way: str) -> None:
        before, started = peak_memory(), time.perf_counter()
        data, self.team = default_dataset(), Team()
        model, windows = hmp.create_model(name, data.skeleton, "paper"), data.windows("train")
        model.calibrate(windows)
        recipe, self.steps = replace(model.sizes["paper"].recipe, batch_size=BATCH), count()
        self.before, self.label = before, "eager fp32"
        if way == "literal":
            self.model = literal(model).to(self.team.device)
            self.optimizer = torch.optim.Adam(self.model.parameters(), recipe.lr)
            self.batches = iter(DataLoader(TensorDataset(*windows[:]), BATCH, shuffle=True))
            self.take = self.literal_step
        else:
            path = choose_path(model, recipe.total_steps(len(windows)) * BATCH, self.team.device)
            path = path if way == "default" else FastPath()
            self.take = Stepper(model, windows, recipe, 0, self.team, path).__enter__()
            self.label = str(self.take.path)
        self.step()
        self.start = time.perf_counter() - started

    def literal_step(self, _: int) -> float:
        loss = sum(self.model.losses(*next(self.batches)).values())
        self.optimizer.zero_grad()
        loss.backward()
        torch.nn.utils.clip_grad_norm_(self.model.parameters(), 1.0)
        self.optimizer.step()
        return loss.item()

    def step(self) -> float:
        return seconds(lambda: self.take(next(self.steps)))

    def facts(self) -> tuple[str, float, float]:
        """The path, the seconds to the end of the first step, and the MB beyond the imports."""
        return self.label, self.start, peak_memory() - self.before

    def flops(self) -> int:
        """The operations in one step's matrix products."""
        in_place = {torch.ops.aten.addmm_: lambda _, a, b, **__: 2 * a[0] * a[1] * b[1]}
        with FlopCounterMode(display=False, custom_mapping=in_place) as counter:
            self.step()
        return counter.get_total_flops()

    def shares(self) -> list[float]:
        """The share of the processor's time in each of KINDS, and in all the rest."""
        with torch.profiler.profile(activities=[torch.profiler.ProfilerActivity.CPU]) as profile:
            self.step()
        times = Counter[str]()
        for event in profile.key_averages():
            kinds = (k for k, names in KINDS.items() if event.key.removeprefix("aten::") in names)
            times[next(kinds, "rest")] += event.self_cpu_time_total
        return [times[kind] / times.total() for kind in [*KINDS, "rest"]]


def product_time(dtype: torch.dtype) -> float:
    """The seconds for one operation within a large matrix product."""
    square = torch.ones(1024, 1024, dtype=dtype, device=Team().device)
    return seconds(lambda: (square @ square)[0, 0].item(), 5) / (2 * 1024**3)


def measure(names: list[str]) -> dict[str, Table]:
    speed: list[list[object]] = [
        ["model", "baseline, ms", "ours, ms", "speed-up", "as eager fp32", "ceiling", "of the rate"]
    ]
    cost: list[list[object]] = [["model", "baseline, MB", "ours, MB", "ratio", "start-up, s"]]
    profile: list[list[object]] = [["model", "way", *KINDS, "rest"]]
    paths = set()
    for name in names:
        print(f"Timing {name}.", file=sys.stderr)
        with ExitStack() as stack:
            ways = ["literal", "eager", "default"]
            workers = {way: stack.enter_context(Worker(Trainer, name, way)) for way in ways}
            dtype = torch.bfloat16 if "bf16" in workers["default"].facts()[0] else torch.float32
            timers = {way: worker.step for way, worker in workers.items()}
            times = in_turns(timers | {"flop": lambda d=dtype: product_time(d)}, ROUNDS)
            (*_, theirs), (path, start, ours) = (workers[w].facts() for w in ["literal", "default"])
            floor = workers["eager"].flops() * times["flop"]
            for way in ["literal", "default"]:
                parts = [round(1000 * share * times[way]) for share in workers[way].shares()]
                profile.append([name, "ours" if way == "default" else "baseline", *parts])
        slow, fast = times["literal"], times["default"]
        ratios = [slow / fast, slow / times["eager"], slow / floor, f"{floor / fast:.0%}"]
        speed.append([name, round(1000 * slow), round(1000 * fast), *ratios])
        cost.append([name, round(theirs), round(ours), ours / theirs, round(start)])
        paths.add(path)
    method = [
        f"The median of {ROUNDS} steps, taken in turns, on batches of {BATCH} from "
        f"{default_dataset().name}, with {torch.get_num_threads()} threads. "
        f"Ours is the default path, here {' or '.join(sorted(paths))}.",
        "The rate is that of a large matrix product, measured between the steps. The ceiling is "
        "the speed-up if our products ran at that rate and all else were free.",
    ]
    memory = (
        "The peak of each way's own process, beyond its imports, with the data and the compiler. "
        "Start-up is our time to the end of the first step, which is shorter once the compiler "
        "has cached its work."
    )
    return {
        "speed": Table("A training step at paper size", speed, method),
        "memory": Table("Peak memory and start-up", cost, [memory]),
        "profile": Table("Where a step's time goes, in ms", profile),
    }

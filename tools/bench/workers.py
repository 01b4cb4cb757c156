"""Timing that is fair on a computer whose speed drifts, and memory measured a process at a time."""

import re
import resource
import sys
import time
from collections.abc import Callable, Mapping
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from statistics import median
from typing import Any, Self

NETWORKS = ["trajgcn", "msrgcn", "spgsn", "s2m", "stbmp", "stms"]
_held: list[Any] = []  # in a worker: the object that it serves


def _make(kind: type, *args: Any) -> None:
    _held.append(kind(*args))


def _call(method: str) -> Any:
    return getattr(_held[0], method)()


class Worker:
    """`kind(*args)` in a new process, which is idle between the calls of its methods."""

    def __init__(self, kind: type, *args: Any) -> None:
        self.pool = ProcessPoolExecutor(1, get_context("spawn"))
        self.pool.submit(_make, kind, *args).result()

    def __getattr__(self, method: str) -> Callable[[], Any]:
        return lambda: self.pool.submit(_call, method).result()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.pool.shutdown()


def seconds(work: Callable[[], object], repeats: int = 1) -> float:
    """The mean time of a call."""
    started = time.perf_counter()
    for _ in range(repeats):
        work()
    return (time.perf_counter() - started) / repeats


def in_turns(timers: Mapping[Any, Callable[[], float]], rounds: int) -> dict[Any, float]:
    """Each timer's median, taken in turns so that all meet the same drift, after one to warm up."""
    times = [[timer() for timer in timers.values()] for _ in range(rounds + 1)][1:]
    return dict(zip(timers, map(median, zip(*times, strict=True)), strict=True))


def peak_memory() -> float:
    """The most memory that this process has held, in MB."""
    status = Path("/proc/self/status")  # on Linux, ru_maxrss would count the parent's too
    if status.exists() and (found := re.search(r"VmHWM:\s*(\d+)", status.read_text())):
        return int(found[1]) / 1024
    unit = 2**20 if sys.platform == "darwin" else 2**10
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / unit

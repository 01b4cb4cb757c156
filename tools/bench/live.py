"""`hmp.forecast` after each new frame of a growing recording, against its network and samples."""

from statistics import mean, median

import torch
from workers import seconds

import hmp_nb as hmp
from hmp_nb.core.tables import Table
from hmp_nb.data.generated import generate_stroll
from hmp_nb.motion.roles import BODY, find_roles
from hmp_nb.motion.skeleton import Motion
from hmp_nb.motion.timing import resampled

SECONDS, TURNS = 20, 30


def row(label: str, recording: Motion) -> list[object]:
    model = hmp.load_model("general-2")
    history = torch.randn(1, model.history, len(BODY), 3)
    calls, networks = [], []
    for end in range(round(recording.fps), len(recording)):
        calls.append(1000 * seconds(lambda so_far=recording[:end]: hmp.forecast(so_far)))
        with torch.no_grad():
            networks.append(1000 * seconds(lambda: model(history)))
    call, network = median(calls), median(networks)
    return [label, network, call, call / network, mean(calls[1:]) / mean(networks[1:])]


def sampling(recording: Motion) -> Table:
    calls = {
        "a forecast": lambda: hmp.forecast(recording),
        "one sample": lambda: hmp.sample(recording, 1),
        "20 samples": lambda: hmp.sample(recording, 20),
        "a forecast of 5 s": lambda: hmp.forecast(recording, seconds=5),
        "one sample of 5 s": lambda: hmp.sample(recording, 1, seconds=5),
    }
    turns = [[1000 * seconds(call) for call in calls.values()] for _ in range(TURNS)]
    times = [median(column) for column in zip(*turns, strict=True)]
    rows = [[name, time, time / times[0]] for name, time in zip(calls, times, strict=True)]
    note = f"Medians of {TURNS} turns on one thread, for a generated walk of 38 joints at 60 Hz."
    return Table("Samples and long forecasts", [["", "ms", "ratio"], *rows], [note])


def measure(_: list[str]) -> dict[str, Table]:
    threads, walk = torch.get_num_threads(), generate_stroll(SECONDS)
    torch.set_num_threads(1)
    keypoints = resampled(Motion(walk.positions[:, find_roles(walk)], walk.fps, BODY), 30)
    rows = [row("13 keypoints at 30 Hz", keypoints), row("38 joints at 60 Hz", walk)]
    samples = sampling(walk)
    torch.set_num_threads(threads)
    head = ["recording", "network, ms", "call, ms", "ratio", "ratio of the means"]
    note = f"Medians over {SECONDS} s of a generated walk, in turns, on one thread."
    return {
        "live": Table("A forecast after each new frame", [head, *rows], [note]),
        "samples": samples,
    }

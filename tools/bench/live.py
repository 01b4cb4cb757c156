"""`hmp.forecast` after each new frame of a growing recording, against its network alone."""

from statistics import mean, median

import torch
from workers import seconds

import hmp_nb as hmp
from hmp_nb.core.tables import Table
from hmp_nb.data.generated import generate_stroll
from hmp_nb.motion.roles import BODY, find_roles
from hmp_nb.motion.skeleton import Motion
from hmp_nb.motion.timing import resampled

SECONDS = 20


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


def measure(_: list[str]) -> dict[str, Table]:
    threads, walk = torch.get_num_threads(), generate_stroll(SECONDS)
    torch.set_num_threads(1)
    keypoints = resampled(Motion(walk.positions[:, find_roles(walk)], walk.fps, BODY), 30)
    rows = [row("13 keypoints at 30 Hz", keypoints), row("38 joints at 60 Hz", walk)]
    torch.set_num_threads(threads)
    head = ["recording", "network, ms", "call, ms", "ratio", "ratio of the means"]
    note = f"Medians over {SECONDS} s of a generated walk, in turns, on one thread."
    return {"live": Table("A forecast after each new frame", [head, *rows], [note])}

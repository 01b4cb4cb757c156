"""How five-second forecasts keep up a walk, and leave a standing person where they are."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import count

import numpy as np

import hmp_nb as hmp
from hmp_nb.core.tables import Table
from hmp_nb.data.dataset import Dataset
from hmp_nb.motion.roles import ANKLES, HIPS, STANDARD_SIZE, body_size, find_roles
from hmp_nb.motion.skeleton import Array, Motion

SECONDS, SAMPLES = 5, 8
JUDGED = 1.5  # seconds, at the end of the history and of the forecast
WALKING = (600, 1900)  # mm a second
STEADY, STRAIGHT, STILL_MM = 0.2, 0.9, 50
PACE_KEPT, STRIDE_KEPT = 0.3, 0.6


def body_of(motion: Motion, like: Motion) -> Array:
    """The roles' positions in standard mm."""
    roles = find_roles(like)
    return motion.positions[:, roles] * STANDARD_SIZE / body_size(like.positions[:, roles])


def moments(data: Dataset) -> tuple[list[Motion], list[Motion]]:
    """Each validation clip up to its first steady walk, and up to its first standing still."""
    walks, stands, span = [], [], round(JUDGED * data.fps)
    for clip in data.clips("validation"):
        poses = clip.motion.positions
        speeds = np.linalg.norm(np.diff(poses[:, 0, ::2], axis=0), axis=1) * data.fps
        walking, standing = [], []
        for now in range(span, len(poses)):
            recent, travel = speeds[now - span : now], poses[now, 0] - poses[now - span, 0]
            even = recent.std() < STEADY * recent.mean()
            straight = np.linalg.norm(travel) > STRAIGHT * recent.sum() / data.fps
            if WALKING[0] < recent.min() and recent.max() < WALKING[1] and even and straight:
                walking.append(now)
            if np.ptp(poses[now - span : now + 1], axis=0).max() < STILL_MM:
                standing.append(now)
        walks += [clip.motion[: now + 1] for now in walking[:1]]
        stands += [clip.motion[: now + 1] for now in standing[:1]]
    return walks, stands


def gait(motion: Motion, like: Motion) -> Array:
    """The pace, the widest step and the lowest ankle's height, at the motion's end."""
    body, half = body_of(motion, like)[-round(JUDGED * motion.fps) - 1 :], round(motion.fps / 2)
    hips = body[::half, HIPS].mean(axis=1)[:, ::2]
    apart = np.linalg.norm(body[:, ANKLES[0]] - body[:, ANKLES[1]], axis=1)
    pace = np.linalg.norm(np.diff(hips, axis=0), axis=1).mean()
    return np.array([pace, apart.max(), body[:, ANKLES, 1].min()])


def fed_back(past: Motion, next_second: Callable[[Motion], Motion]) -> Motion:
    """A future that is made a second at a time, each from the one before."""
    whole = past
    for _ in range(SECONDS):
        ahead = next_second(whole).positions
        whole = replace(whole, positions=np.concatenate([whole.positions, ahead]))
    return whole[len(past) :]


def samples_fed_back(past: Motion) -> list[Motion]:
    seeds = count()
    return [
        fed_back(past, lambda so_far: hmp.sample(so_far, 1, seed=next(seeds))[0])
        for _ in range(SAMPLES)
    ]


WAYS: dict[str, Callable[[Motion], Sequence[Motion]]] = {
    "general-2, fed its own forecast": lambda past: [fed_back(past, hmp.forecast)],
    "general-sampler, fed its own samples": samples_fed_back,
    "hmp.forecast": lambda past: [hmp.forecast(past, seconds=SECONDS)],
    "hmp.sample": lambda past: hmp.sample(past, SAMPLES, SECONDS),
}


def long_table(data: Dataset) -> Table:
    walks, stands = moments(data)
    heads = ["", "still walking, %", "pace kept", "stride kept", "off the floor, mm"]
    rows: list[list[object]] = [[*heads, "standing: wanders, mm", "at most"]]
    for name, futures in WAYS.items():
        pairs = [(gait(f, past), gait(past, past)) for past in walks for f in futures(past)]
        after, before = np.array(pairs).transpose(1, 2, 0)
        pace, stride = after[:2] / before[:2]
        walking = (np.abs(pace - 1) < PACE_KEPT) & (stride > STRIDE_KEPT)
        away = [
            np.linalg.norm((body_of(f, past)[-1] - body_of(past, past)[-1])[HIPS].mean(axis=0))
            for past in stands
            for f in futures(past)
        ]
        wander = [float(np.median(away)), float(max(away))]
        medians = np.median([pace, stride, np.abs(after[2] - before[2])], axis=1).tolist()
        rows.append([name, round(100 * walking.mean()), *medians, *wander])
    method = (
        f"Medians, after {SECONDS} s, over {len(walks)} steady walks and {len(stands)} people at "
        f"rest among cmu-full's validation subjects, with {SAMPLES} samples each. A walk still "
        f"walks if its pace is within {PACE_KEPT:.0%} and it has {STRIDE_KEPT:.0%} of its stride. "
        "The settings of the continuation were chosen on these."
    )
    return Table("Five seconds on", rows, [method])

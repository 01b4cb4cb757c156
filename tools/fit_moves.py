"""Fit the moves behind `generated-2` to the CMU training clips.

    python tools/fit_moves.py [OUT]

A move is the mean of four separate stretches of an action that resemble each other, lined up in
time and tempo, so no move is a recording. What the means leave unexplained gives the spectrum of
the noise that the generator adds. Each action's fifth clip, which is for validation, is not read.
"""

import json
import math
import sys
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from fit_cycles import rotations_of
from scipy import fft, signal

from hmp_nb.core.files import write_file
from hmp_nb.data.catalog import find_data
from hmp_nb.data.generated_2 import MOVE_FRAMES, sampled_move
from hmp_nb.motion.kinematics import forward_kinematics
from hmp_nb.motion.rigs import benchmark_rig
from hmp_nb.motion.skeleton import Array

RIG = benchmark_rig("cmu")
# The number of moves for each action: more where it holds more kinds of movement.
MOVES = {
    "basketball": 14,
    "basketball_signal": 8,
    "directing_traffic": 8,
    "jumping": 14,
    "running": 6,
    "soccer": 14,
    "walking": 8,
}
STRETCHES = 4  # in the mean that makes a move
AXES = 20  # the principal axes of an action's angles that are kept
COEFFICIENTS = 14  # of a move's DCT along each axis
TEMPOS = (0.8, 0.9, 1.0, 1.1, 1.25)
SEED_STRIDE = 12  # frames between the stretches that are tried as a move's first
LONGEST_CLIP = 1200  # frames of a clip that are read
SPEED_WEIGHT = 8.0  # frames: when stretches are compared, velocity counts as this much travel


class Stretch(NamedTuple):
    clip: int
    times: Array


def leverage(mean: Array) -> Array:
    """(114,): how far the body moves for a radian of each angle, near the pose `mean`."""
    nudge = 0.01
    angles = np.concatenate([mean[None], mean + nudge * np.eye(len(mean))]).reshape(-1, 38, 3)
    poses = forward_kinematics(angles, RIG.offsets, RIG.full)[:, RIG.modelled]
    reach = np.linalg.norm((poses[1:] - poses[0]).reshape(len(mean), -1), axis=1) / nudge
    return np.maximum(reach, 1.0)


def stretches(clips: list[Array]) -> list[Stretch]:
    """Every second stretch of a move's length, at every tempo."""
    return [
        Stretch(number, start + tempo * np.arange(MOVE_FRAMES))
        for number, clip in enumerate(clips)
        for tempo in TEMPOS
        for start in range(0, len(clip) - math.ceil(tempo * MOVE_FRAMES), 2)
    ]


def companions(distances: Array, pool: list[Stretch], clips: int) -> list[int]:
    """The nearest stretches that do not overlap, spread over the clips."""
    chosen: list[int] = []
    for index in np.argsort(distances):
        new = pool[index]
        same_clip = [pool[i].times for i in chosen if pool[i].clip == new.clip]
        apart = all(t[-1] < new.times[0] or new.times[-1] < t[0] for t in same_clip)
        if apart and len(same_clip) < math.ceil(STRETCHES / clips):
            chosen.append(index)
        if len(chosen) == STRETCHES:
            break
    return chosen


def fit_moves(clips: list[Array], count: int) -> tuple[Array, Array]:
    """Moves (count, frames, axes) that cover the clips, and their stretches' residuals."""
    pool = stretches(clips)
    paths = np.stack([sampled_move(clips[s.clip], s.times) for s in pool])
    # A performer's own posture says little about what they are doing, so it is halved.
    shapes = paths - paths.mean(axis=1, keepdims=True) / 2
    both = [shapes[:, ::4], SPEED_WEIGHT * np.gradient(paths, axis=1)[:, ::4]]
    features = np.concatenate(both, axis=2).reshape(len(pool), -1)

    def distances(points: Array, to: Array) -> Array:
        squares = (points**2).sum(1)[:, None] + (to**2).sum(1) - 2 * points @ to.T
        return np.asarray(squares.clip(min=0))

    seeds = [n for n, s in enumerate(pool) if s.times[1] - s.times[0] == 1][:: SEED_STRIDE // 2]
    groups = [companions(row, pool, len(clips)) for row in distances(features[seeds], features)]
    groups = [group for group in groups if len(group) == STRETCHES]
    costs = distances(np.stack([features[g].mean(axis=0) for g in groups]), features[seeds])
    # Each new move is the one that brings the stretches nearest to some move.
    chosen, nearest = [], np.full(len(seeds), np.inf)
    for _ in range(count):
        best = np.minimum(costs, nearest).sum(axis=1).argmin()
        chosen.append(groups[best])
        nearest = np.minimum(nearest, costs[best])
    members = paths[np.array(chosen)]
    moves = members.mean(axis=1)
    return moves, (members - moves[:, None]).reshape(-1, *moves.shape[1:])


def fit_action(folder: Path, action: str) -> dict[str, Any]:
    """One action's mean angles, principal axes, moves, and the size and spectrum of the rest."""
    paths = sorted((folder / "train" / action).glob(f"{action}_[1-4].txt"))
    clips = [rotations_of(path)[::2][:LONGEST_CLIP].reshape(-1, 114) for path in paths]
    mean = np.mean([clip.mean(axis=0) for clip in clips], axis=0)
    weights = leverage(mean)
    axes = np.linalg.svd((np.concatenate(clips) - mean) * weights, full_matrices=False)[2][:AXES]
    moves, residuals = fit_moves([(c - mean) * weights @ axes.T for c in clips], MOVES[action])
    postures = residuals.mean(axis=1, keepdims=True)
    power = signal.periodogram(residuals - postures, window="hann", axis=1)[1].mean(axis=(0, 2))

    def rounded(values: Array, digits: int) -> list[Any]:
        return (values.round(digits) + 0.0).tolist()

    return {
        "mean": rounded(mean, 3),
        "axes": rounded(10 * axes / weights, 3),
        "moves": rounded(fft.dct(moves / 10, norm="ortho", axis=1)[:, :COEFFICIENTS], 2),
        "posture": rounded(postures.std(axis=(0, 1)) / 10, 3),
        "sway": rounded((residuals - postures).std(axis=(0, 1)) / 10, 3),
        "log_power": rounded(np.log(power / power.max()), 2),
    }


def main() -> None:
    folder = find_data("cmu") or sys.exit("CMU is not on disk; run `hmp data download cmu`.")
    content = {
        "source": "Fitted by tools/fit_moves.py to the CMU Graphics Lab Motion Capture Database",
        "actions": {action: fit_action(folder, action) for action in MOVES},
    }
    default = Path(__file__).parents[1] / "hmp_nb" / "data" / "moves.json"
    text = json.dumps(content, separators=(",", ":"))
    write_file(sys.argv[1] if sys.argv[1:] else default, text + "\n")


if __name__ == "__main__":
    main()

"""Fit the cycles behind the generated data set to the CMU training clips.

    python tools/fit_cycles.py [OUT]

Each action has one joint angle that leads its rhythm. The phase of that angle lines the clips
up, and least squares then gives every joint's mean and harmonics over all of them together.
"""

import json
import sys
from pathlib import Path
from typing import Any

import numpy as np
from scipy import signal

from hmp_nb.core.files import write_file
from hmp_nb.data.angles import read_rows
from hmp_nb.data.catalog import find_data
from hmp_nb.data.generated import harmonics
from hmp_nb.motion.rigs import benchmark_rig
from hmp_nb.motion.skeleton import Array

FPS = 120
SKELETON = benchmark_rig("cmu").full
STRIDE = [("LeftUpLeg", 0, 1), ("RightUpLeg", 0, -1)]

# action: its CMU folder, the leading angle as (joint, axis, weight), and its band in Hz
ACTIONS = {
    "walking": ("walking", STRIDE, (0.4, 1.6)),
    "running": ("running", STRIDE, (0.7, 2.2)),
    "jumping": ("jumping", [("LeftLeg", 0, 1), ("RightLeg", 0, 1)], (0.5, 1.6)),
    "basketball": ("basketball", [("RightForeArm", 1, 1)], (0.7, 2.2)),
    "signalling": ("basketball_signal", [("RightArm", 2, 1), ("LeftArm", 2, -1)], (0.1, 0.6)),
}


def rotations_of(path: Path) -> Array:
    """(frames, joints, 3) without the T-pose, and with the root held still."""
    rotations = -read_rows(path, 117)[1:, 3:].reshape(-1, len(SKELETON), 3)
    rotations[:, 0] = 0
    return rotations


def rhythm(lead: Array, band: tuple[float, float]) -> Array:
    """The analytic signal of `lead` in `band`: its angle is the phase, its size the vigour."""
    padded = np.pad(lead - lead.mean(), 8 * FPS)
    passed = signal.sosfiltfilt(signal.butter(2, band, "bandpass", fs=FPS, output="sos"), padded)
    return signal.hilbert(passed)[8 * FPS : -8 * FPS]


def fit_cycle(folder: Path, action: str) -> dict[str, Any]:
    """One action's tempo, and each joint's mean, harmonics and sway."""
    name, leaders, band = ACTIONS[action]
    clips = [rotations_of(folder / "train" / name / f"{name}_{n}.txt") for n in (1, 2, 3, 4)]
    beats = [
        rhythm(sum(w * clip[:, SKELETON.index(joint), axis] for joint, axis, w in leaders), band)
        for clip in clips
    ]
    speeds = np.concatenate([np.gradient(np.unwrap(np.angle(beat))) for beat in beats])
    # Frames count by their vigour, so that pauses do not flatten the cycle; clips count equally.
    weights = np.concatenate([np.abs(beat) ** 2 / (np.abs(beat) ** 2).sum() for beat in beats])
    basis = np.c_[np.ones(len(weights)), harmonics(np.angle(np.concatenate(beats)))]
    targets, root = np.concatenate(clips).reshape(len(weights), -1), np.sqrt(weights)[:, None]
    fitted = np.linalg.lstsq(root * basis, root * targets)[0]
    unexplained = np.sqrt(np.average((targets - basis @ fitted) ** 2, axis=0, weights=weights))

    def rounded(values: Array, *shape: int) -> list[Any]:
        return (values.reshape(len(SKELETON), 3, *shape).round(3) + 0.0).tolist()

    return {
        "hz": round(np.average(speeds, weights=weights) * FPS / (2 * np.pi), 3),
        "mean": rounded(fitted[0]),
        "harmonics": rounded(fitted[1:].T, -1),
        "sway": rounded(np.minimum(0.25 * unexplained, 0.06)),
    }


def main() -> None:
    folder = find_data("cmu") or sys.exit("CMU is not on disk; run `hmp data download cmu`.")
    content = {
        "source": "Fitted by tools/fit_cycles.py to the CMU Graphics Lab Motion Capture Database",
        "actions": {action: fit_cycle(folder, action) for action in ACTIONS},
    }
    default = Path(__file__).parents[1] / "hmp_nb" / "data" / "cycles.json"
    write_file(sys.argv[1] if sys.argv[1:] else default, json.dumps(content) + "\n")


if __name__ == "__main__":
    main()

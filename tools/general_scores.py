"""The tables that judge `general-2` beside `general` and the baselines."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

import hmp_nb as hmp
from hmp_nb.core.tables import Table
from hmp_nb.data.dataset import Dataset
from hmp_nb.inference.analysis import analyse
from hmp_nb.inference.forecasting import BASELINES, forecast_in_steps, model_for
from hmp_nb.inference.scoring import distances, starts
from hmp_nb.learn.calibration import COVERAGE, balanced_quantile
from hmp_nb.learn.forecaster import Forecaster
from hmp_nb.motion.roles import HEAD, STANDARD_SIZE
from hmp_nb.motion.skeleton import Array, Motion
from hmp_nb.motion.timing import poses_at, resampled, without_rest_pose

MS = (100, 200, 400, 700, 1000)
JUDGED = 2
LEFT_OUT = {
    "cmu_mb_02_01.bvh": "a training take",
    "cmu_max_131_01_metres.bvh": "another file in other units",
}
CLIPS_A_SUBJECT, CLIP_SECONDS = 8, 5
UNSTATED_FPS = 30  # of a keypoint file that gives none
STILL_JITTER_MM = 15


@dataclass
class Misses:
    """A model's errors and radii (starts, MS, joints) in standard mm; NaN past a file's end."""

    errors: Array
    radii: Array

    def mean(self) -> Array:
        return np.ma.masked_invalid(self.errors).mean(axis=(0, 2)).filled(np.nan)


def misses(motions: Iterable[Motion], model: Forecaster | str, joints: int = HEAD + 1) -> Misses:
    """Over the first `joints` roles, from the starts that `hmp eval` uses."""
    found = []
    for motion in map(without_rest_pose, motions):
        body, loaded = analyse(motion), model_for(motion, model)
        roles, frames = list(body.roles[:joints]), np.array(MS) * motion.fps / 1000 - 1
        # Every model is asked where `general` can be, so that all rows share their windows.
        for end in starts(motion, body, [model_for(motion, "general"), loaded]):
            future = forecast_in_steps(motion[:end], loaded).future
            errors, radii = row = np.full((2, len(MS), joints), np.nan)
            errors[:, : len(roles)] = distances(motion, end, future, MS)[:, roles]
            if future.radius is not None:
                radii[:, : len(roles)] = poses_at(future.radius[:, roles, None], frames)[..., 0]
                radii[np.isnan(errors)] = np.nan
            found.append(row * STANDARD_SIZE / body.size)
    return Misses(*np.stack(found, axis=1))


def subjects(full: Dataset) -> dict[str, list[Motion]]:
    """A few seconds of some clips of each validation subject."""
    clips: dict[str, list[Motion]] = {}
    for clip in full.clips("validation"):
        clips.setdefault(clip.action, []).append(clip.motion[: round(CLIP_SECONDS * full.fps)])
    return {name: some[:: 1 + len(some) // CLIPS_A_SUBJECT] for name, some in clips.items()}


def ratio_table(
    title: str, groups: Mapping[str, Sequence[Motion]], model: Forecaster, notes: list[str]
) -> Table:
    """Each group's error over the better baseline's, for `general` and for the model."""
    shown, rows = [0, JUDGED, -1], []
    for motions in groups.values():
        best = np.minimum(*(misses(motions, name).mean() for name in BASELINES))
        ratios = [misses(motions, each).mean() / best for each in ("general", model)]
        rows.append([best[JUDGED], *np.transpose(ratios)[shown].ravel()])
    table = np.array(rows)
    summary = [[np.nan, *how(table[:, 1:], axis=0)] for how in (np.nanmean, np.nanmax)]
    cells = [[None if np.isnan(cell) else float(cell) for cell in row] for row in rows + summary]
    heads = [
        ["", "baseline, mm", *["general", "general-2"] * len(shown)],
        ["", *(f"{MS[n]} ms" for n in [JUDGED, *np.repeat(shown, 2)])],
    ]
    body = [[name, *row] for name, row in zip([*groups, "mean", "worst"], cells, strict=True)]
    meaning = "The error over that of the better velocity baseline: under 1, the model helps."
    return Table(title, heads + body, [meaning, *notes], heads=2)


def radius_table(title: str, groups: Mapping[str, Sequence[Motion]], model: Forecaster) -> Table:
    found = [misses(motions, model, HEAD) for motions in groups.values()]
    columns = []
    for n in range(len(MS)):
        pairs = [(m.errors[:, n], m.radii[:, n]) for m in found]
        pairs = [(e[known], r[known]) for e, r in pairs if (known := ~np.isnan(e[:, 0])).any()]
        fixed = [
            balanced_quantile([e[:, joint] for e, _ in pairs], COVERAGE) for joint in range(HEAD)
        ]
        covered, width = np.mean([[(e <= r).mean(), r.mean()] for e, r in pairs], axis=0)
        columns.append([f"{covered:.1%}", round(width), round(np.mean(fixed))])
    labels = ["coverage", "mean radius, mm", "best fixed radius, mm"]
    rows = [[label, *row] for label, *row in zip(labels, *columns, strict=True)]
    note = (
        "Twelve limb joints, in standard mm; each file counts alike. The fixed radius depends on "
        "joint and horizon alone, and is fitted to these very errors to hold nine in ten."
    )
    return Table(title, [["", *(f"{ms} ms" for ms in MS)], *rows], [note])


def whole_bodies(paths: Iterable[Path]) -> dict[str, list[Motion]]:
    """The files that can be forecast and are long enough to score."""
    found = {}
    for path in sorted(paths):
        try:
            with warnings.catch_warnings(action="ignore"):
                motion = hmp.read_motion(path, fps=UNSTATED_FPS if path.suffix == ".dat" else None)
            misses([motion], "general")
        except hmp.InputError:
            continue
        found[path.name] = [motion]
    return found


def calm_cases(signal: Motion) -> dict[str, list[Motion]]:
    """Slow gestures and stillness, made from a held-out clip of a referee's signals."""
    first, moves = signal.positions[0], signal.positions - signal.positions[0]
    jitter = np.random.default_rng(0).normal(0, STILL_JITTER_MM, moves.shape)
    return {
        "signals, a third as fast": [replace(resampled(signal, 3 * signal.fps), fps=signal.fps)],
        "signals, a twentieth as large": [replace(signal, positions=first + moves / 20)],
        "nearly still, with jitter": [replace(signal, positions=first + moves / 50 + jitter)],
    }


def validation_tables(
    model: Forecaster, folder: Path, full: Dataset, varied: Dataset
) -> dict[str, Table]:
    folders = [folder, folder.parent / "keypoint_files"]
    paths = (path for each in folders for path in each.glob("*"))
    noisy = whole_bodies(path for path in paths if path.suffix in (".trc", ".csv", ".dat"))
    signals = [clip for clip in varied.clips("validation") if clip.action == "basketball_signal"]
    calm = calm_cases(signals[0].motion) if signals else {}
    validated = "These files served to choose the settings."
    return {
        "keypoints": ratio_table("Real noisy keypoints", noisy, model, [validated]),
        "subjects": ratio_table(
            "Validation subjects of cmu-full, and calm movement",
            subjects(full) | calm,
            model,
            [f"The last {len(calm)} rows are generated from a held-out CMU clip."],
        ),
        "noisy radius": radius_table("The radius on noisy keypoints", noisy, model),
    }


def test_tables(
    model: Forecaster, folder: Path, training: str
) -> tuple[dict[str, Table], list[float]]:
    """The tables of the BVH files, and the model's ratio on each."""
    clean = whole_bodies(path for path in folder.glob("*.bvh") if path.name not in LEFT_OUT)
    left_out = " and ".join(f"{name} ({why})" for name, why in LEFT_OUT.items())
    notes = [f"Left out: {left_out}, and any file too short to score.", training]
    files = ratio_table("Real BVH files from other rigs", clean, model, notes)
    radius = radius_table("The radius on clean BVH files", clean, model)
    return {"files": files, "clean radius": radius}, [row[5] for row in files.rows[2:-2]]

"""Fine-tune general-2 on single subjects of cmu-full, into hmp_nb/results/fine-tuning.json.

    python tools/fine_tuning.py

The test subjects are used, since the recipe was chosen on validation subjects. Every fourth take
of a subject is kept from `fit`, and scored through `hmp.forecast`.
"""

import warnings
from collections.abc import Sequence

import numpy as np
import torch

import hmp_nb as hmp
from hmp_nb.core.tables import Table
from hmp_nb.data.windows import Clip
from hmp_nb.learn.forecaster import Forecaster
from hmp_nb.motion.roles import find_roles
from hmp_nb.teaching.stored_results import store_tables

FEWEST_TAKES = 12
FORECASTS_A_TAKE = 25


def error_and_coverage(model: Forecaster, takes: Sequence[Clip]) -> list[float]:
    """The roles' mean error over a second, and the per cent of them inside the radius."""
    rows = []
    for motion in (take.motion for take in takes):
        roles, second = find_roles(motion), round(motion.fps)
        errors, radii = [], []
        for now in np.unique(
            np.linspace(second, len(motion) - second, FORECASTS_A_TAKE, dtype=int)
        ):
            future = hmp.forecast(motion[:now], model)
            missed = future.positions - motion.positions[now : now + second]
            errors.append(np.linalg.norm(missed, axis=-1)[:, roles])
            radii.append(future.radius[:, roles])
        rows.append([np.mean(errors), 100 * np.less_equal(errors, radii).mean()])
    return np.mean(rows, axis=0).tolist()


def minutes(clips: Sequence[Clip]) -> float:
    return sum(len(clip.motion) / clip.motion.fps for clip in clips) / 60


def main() -> None:
    torch.set_num_threads(1)
    warnings.simplefilter("ignore")
    data, subjects = hmp.load_dataset("cmu-full"), {}
    for clip in data.clips("test"):
        subjects.setdefault(clip.subject, []).append(clip)
    usable = [clips for clips in subjects.values() if len(clips) >= FEWEST_TAKES]
    heads = ["", "minutes", "before", "after", "gain, %", "coverage before", "after"]
    rows: list[list[object]] = [heads]
    for clips in sorted(usable, key=minutes, reverse=True):
        given, model = [c for n, c in enumerate(clips) if n % 4], hmp.load_model("general-2")
        before, covered = error_and_coverage(model, clips[::4])
        hmp.fit(model, data.only("train", given), progress=False)
        after, covers = error_and_coverage(model, clips[::4])
        gain = 100 * (1 - after / before)
        rows.append([clips[0].subject, minutes(given), before, after, gain, covered, covers])
    note = (
        "The mean error of thirteen joints over a second, in mm, and the per cent of them inside "
        "the radius, on takes that `fit` never saw. These are all the test subjects of "
        f"cmu-full that have {FEWEST_TAKES} takes or more, with one seed each."
    )
    table = Table("general-2, fine-tuned on one person", rows, [note])
    store_tables("fine-tuning", "python tools/fine_tuning.py", {"subjects": table})
    print(table)


if __name__ == "__main__":
    try:
        main()
    except hmp.InputError as error:
        raise SystemExit(str(error)) from None

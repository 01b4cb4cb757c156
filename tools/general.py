"""Train `general-2`, score it, and put it among the package's weights.

    python tools/general.py FOLDER              write results/general.json and the weights
    python tools/general.py FOLDER --validate   only print the scores to choose settings by
    python tools/general.py FOLDER --rescore    score the shipped weights again, without training

The BVH files in FOLDER are the test set. Validation uses its keypoint files and those in
keypoint_files beside it, the validation subjects of cmu-full, and the benchmark's fifth clip of
each action, which is held out. A stopped run goes on from runs/general-2; delete that
folder to train with other settings.
"""

import argparse
from functools import partial
from pathlib import Path

import numpy as np
import torch
from general_scores import test_tables, validation_tables
from shipping import index_entry, ship

import hmp_nb as hmp
from hmp_nb.data.catalog import data_folder, find_data
from hmp_nb.data.cmu_world import load_world
from hmp_nb.data.dataset import Dataset, Protocol
from hmp_nb.data.general_batches import (
    ANCHORS,
    FPS,
    HISTORY,
    HORIZON,
    Mixture,
    Recordings,
    held_out_windows,
)
from hmp_nb.learn.forecaster import Forecaster
from hmp_nb.learn.runs import Run
from hmp_nb.learn.sources import clip_of_windows
from hmp_nb.motion.roles import BODY, STANDARD_MM
from hmp_nb.teaching.stored_results import project_root, store_tables, stored_table

DATA = "cmu-full and variations of CMU"
VARIED_TAKES, SAVE_EVERY, SEED = 6000, 500, 0
WINDOWS_A_SUBJECT = 400


def held_out(full: Dataset) -> Dataset:
    """Windows of each validation subject, to choose the checkpoint and calibrate the radius by."""
    torch.manual_seed(SEED)
    clips = []
    for subject in sorted({clip.action for clip in full.clips("validation")}):
        motions = [clip.motion for clip in full.clips("validation") if clip.action == subject]
        windows = held_out_windows(Recordings(motions, full.fps), WINDOWS_A_SUBJECT)
        clips.append(clip_of_windows(subject, *windows, FPS, BODY, STANDARD_MM))
    weights = (1 / len(BODY),) * len(BODY)
    frames = (2, 5, 10, 17, HORIZON)
    protocol = Protocol(
        "drawn windows", weights, len(BODY), HISTORY, HORIZON, frames, anchors=ANCHORS
    )
    return Dataset(DATA, protocol, {"validation": clips})


def varied_takes() -> Dataset:
    return load_world(find_data("cmu") or data_folder(), hold_out=True, takes=VARIED_TAKES)


def mixture(full: Dataset, varied: Dataset) -> Mixture:
    coarse = Recordings([clip.motion for clip in full.clips("train")], full.fps)
    return Mixture(coarse, Recordings([clip.motion for clip in varied.clips("train")], FPS))


def train(full: Dataset, varied: Dataset, **options: object) -> tuple[Forecaster, Run]:
    """The trained and calibrated model, and its run; `options` go to `hmp.fit`."""
    model = hmp.create_model("generalist", BODY, "paper", HISTORY, HORIZON)
    source = mixture(full, varied).batch
    return model, hmp.fit(model, held_out(full), source=source, **{"seed": SEED} | options)


def record(model: Forecaster, folder: Path, full: Dataset, varied: Dataset, training: str) -> float:
    """Store and print the model's tables, and return its mean ratio on the test files."""
    tables, ratios = test_tables(model, folder, training)
    tables |= validation_tables(model, folder, full, varied)
    store_tables("general", "make general", tables)
    print(*tables.values(), sep="\n\n")
    return float(np.mean(ratios))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path, help="of real recordings")
    mode = parser.add_mutually_exclusive_group()
    mode.add_argument("--validate", action="store_true", help="ship nothing, and test nothing")
    mode.add_argument("--rescore", action="store_true", help="keep the shipped weights")
    args = parser.parse_args()
    if not args.validate and not any(args.folder.glob("*.bvh")):
        raise hmp.InputError(f"{args.folder} has no BVH files to score on; give FILES=FOLDER.")
    torch.set_num_threads(1)
    full, varied = hmp.load_dataset("cmu-full"), varied_takes()
    if args.rescore:
        model = hmp.load_model("general-2")
        training = next(n for n in stored_table("general", "files").notes if n.startswith("Seed"))
    else:
        folder = project_root() / "runs/general-2"
        model, run = train(full, varied, out=folder, resume=True, save_every=SAVE_EVERY)
        minutes = run.log[-1]["seconds"] / 60
        training = f"Seed {SEED}, trained for {minutes:.0f} minutes on {run.config['device']}."
    if args.validate:
        return print(*validation_tables(model, args.folder, full, varied).values(), sep="\n\n")
    score = partial(record, folder=args.folder, full=full, varied=varied, training=training)
    measure = "the error at 400 ms over the better baseline's, on real BVH files from other rigs"
    if args.rescore:
        index_entry("general-2", model, DATA, measure, score(model))
    else:
        ship("general-2", model, DATA, measure, score)


if __name__ == "__main__":
    try:
        main()
    except hmp.InputError as error:
        raise SystemExit(str(error)) from None

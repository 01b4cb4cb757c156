"""Train `general-2`, calibrate its radius, score it, and put it among the package's weights.

    python tools/general.py FOLDER              write results/general.json and the weights
    python tools/general.py FOLDER --validate   only print the scores to choose settings by

The BVH files in FOLDER are the test set. Validation uses its keypoint files and those in
keypoint_files beside it, the validation subjects of cmu-full, and the benchmark's fifth clip of
each action, which is held out. A stopped run goes on from runs/studies.
"""

import argparse
import io
import json
import time
import zlib
from dataclasses import asdict
from pathlib import Path

import numpy as np
import torch
from general_scores import calibrate, test_tables, validation_tables
from shipping import ship
from tqdm import trange

import hmp_nb as hmp
from hmp_nb.core.files import write_file
from hmp_nb.data import mixture
from hmp_nb.data.catalog import data_folder, find_data
from hmp_nb.data.dataset import Dataset
from hmp_nb.data.world import load_world
from hmp_nb.learn.forecaster import Forecaster
from hmp_nb.learn.recipe import Recipe
from hmp_nb.measured import project_root, store_tables
from hmp_nb.motion.roles import BODY, STANDARD_MM

VARIED_TAKES, SAVE_EVERY, SEED = 6000, 500, 0
SCALE_WINDOWS = 4096
BETAS = (0.9, 0.98)


def take_steps(model: Forecaster, source: mixture._Mixture, recipe: Recipe) -> float:
    """Train from the last save on, and return the minutes that all the steps took."""
    optimizer = torch.optim.AdamW(
        model.parameters(), betas=BETAS, weight_decay=recipe.weight_decay, fused=True
    )
    torch.manual_seed(SEED)
    history, future = source.batch(SCALE_WINDOWS)
    model.scale.measure(history, future)
    about = json.dumps([asdict(model.config), asdict(recipe), f"{future.abs().mean():.3f}"])
    path = project_root() / "runs/studies" / f"general-2-{zlib.crc32(about.encode()):08x}.pt"
    first, seconds, steps = 0, 0.0, recipe.total_steps(1)
    if path.exists():
        weights, moments, first, seconds = torch.load(path)
        model.load_state_dict(weights)
        optimizer.load_state_dict(moments)
    began = time.process_time() - seconds
    for step in trange(first, steps, initial=first, total=steps, mininterval=5):
        torch.manual_seed(SEED + 1 + step)
        optimizer.param_groups[0]["lr"] = recipe.learning_rate(step, 1)
        optimizer.zero_grad()
        sum(model.losses(*source.batch(recipe.batch_size)).values()).backward()
        torch.nn.utils.clip_grad_norm_(model.parameters(), recipe.clip, error_if_nonfinite=True)
        optimizer.step()
        seconds = time.process_time() - began
        if (step + 1) % SAVE_EVERY == 0 or step + 1 == steps:
            state = model.state_dict(), optimizer.state_dict(), step + 1, seconds
            torch.save(state, file := io.BytesIO())
            write_file(path, file.getvalue())
    return seconds / 60


def train(full: Dataset, varied: Dataset) -> tuple[Forecaster, float]:
    """The trained model, and the minutes that it took."""
    model = hmp.create_model("generalist", BODY, "paper", mixture._HISTORY, mixture._HORIZON)
    coarse = mixture._Source([clip.motion for clip in full.clips("train")], full.fps)
    fine = mixture._Source([clip.motion for clip in varied.clips("train")], mixture._FPS)
    minutes = take_steps(model, mixture._Mixture(coarse, fine), model.sizes["paper"].recipe)
    model.fps, model.unit, model.anchors = mixture._FPS, STANDARD_MM, mixture._ANCHORS
    actions = sorted({clip.action for data in (full, varied) for clip in data.clips("train")})
    about = {"data": f"{full.name} and {varied.name}", "actions": actions, "seed": SEED}
    model.runs = [about | {"saw_validation": False, "finished": True}]
    return model.eval(), minutes


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path, help="of real recordings")
    parser.add_argument("--validate", action="store_true", help="write nothing, and test nothing")
    args = parser.parse_args()
    if not args.validate and not any(args.folder.glob("*.bvh")):
        raise hmp.InputError(f"{args.folder} has no BVH files to score on; give FILES=FOLDER.")
    torch.set_num_threads(1)
    full = hmp.load_dataset("cmu-full")
    varied = load_world(find_data("cmu") or data_folder(), hold_out=True, takes=VARIED_TAKES)
    model, minutes = train(full, varied)
    calibrate(model, full)
    if args.validate:
        return print(*validation_tables(model, args.folder, full, varied).values(), sep="\n\n")

    def record(rounded: Forecaster) -> float:
        training = f"Seed {SEED}, trained for {minutes:.0f} minutes on one core."
        tables, ratios = test_tables(rounded, args.folder, training)
        tables |= validation_tables(rounded, args.folder, full, varied)
        store_tables("general", "make general", tables)
        print(*tables.values(), sep="\n\n")
        return float(np.mean(ratios))

    measure = "the error at 400 ms over the better baseline's, on nine real BVH files"
    ship("general-2", model, "cmu-full and variations of CMU", measure, record)


if __name__ == "__main__":
    try:
        main()
    except hmp.InputError as error:
        raise SystemExit(str(error)) from None

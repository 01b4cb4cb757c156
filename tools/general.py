"""Train `general`, score it on a folder of BVH files, and put it among the package's weights.

    python tools/general.py FOLDER              write results/general.json and the weights
    python tools/general.py FOLDER --validate   only print the scores to choose settings by

The BVH files in FOLDER are the test set. Validation uses its keypoint files (TRC, CSV and DAT),
and the fifth CMU clip of each action, then held out. A stopped run goes on from runs/studies.
"""

import argparse
import json
import warnings
import zlib
from dataclasses import asdict, replace
from pathlib import Path
from shutil import copy
from statistics import mean
from tempfile import TemporaryDirectory
from typing import Any

import torch
from shipping import ship

import hmp_nb as hmp
from hmp_nb.data.catalog import data_folder, find_data
from hmp_nb.data.dataset import Dataset
from hmp_nb.data.world import load_world
from hmp_nb.learn.forecaster import Forecaster
from hmp_nb.learn.resume import fingerprint
from hmp_nb.measured import project_root, store_tables
from hmp_nb.trust import Verdict, score_files

CONFIG: dict[str, Any] = {"paced": True, "width": 64, "joint_dropout": 0}
RECIPE: dict[str, Any] = {"steps": 6000, "batch_size": 64, "reverse": 0.1}


def train(data: Dataset) -> tuple[Forecaster, float]:
    """The trained model, and the minutes that it took."""
    model = hmp.create_model("capstone", data.skeleton, history=data.protocol.history, **CONFIG)
    about = [asdict(model.config), RECIPE, fingerprint(data.windows("train"))]
    folder = (
        project_root() / "runs/studies" / f"general-{zlib.crc32(json.dumps(about).encode()):08x}"
    )
    run = hmp.fit(model, data.only("train", data.clips("train")), out=folder, resume=True, **RECIPE)
    return model, run.log[-1]["cpu_seconds"] / 60


def score(model: Forecaster, folder: Path, data: Dataset) -> Verdict:
    """On the validation files if `data` holds clips out, and else on the test files."""
    held = data.clips("validation") if data.names("validation") else ()
    with TemporaryDirectory() as chosen, warnings.catch_warnings(action="ignore"):
        for clip in held:
            hmp.write_motion(clip.motion, f"{chosen}/{clip.action}.npz")
        for path in folder.iterdir():
            if held and path.suffix == ".dat":  # it states no rate
                hmp.write_motion(hmp.read_motion(path, fps=30), f"{chosen}/{path.stem}.npz")
            elif path.suffix in ((".trc", ".csv") if held else (".bvh",)):
                copy(path, chosen)
        return score_files({"general": model}, Path(chosen))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path, help="of real recordings")
    parser.add_argument("--validate", action="store_true", help="write nothing, and test nothing")
    args = parser.parse_args()
    if not args.validate and not any(args.folder.glob("*.bvh")):
        raise hmp.InputError(f"{args.folder} has no BVH files to score on; give FILES=FOLDER.")
    torch.set_num_threads(1)
    data = load_world(find_data("cmu") or data_folder(), hold_out=args.validate)
    model, minutes = train(data)
    if args.validate:
        return print(score(model, args.folder, data).table())

    def record(rounded: Forecaster) -> float:
        verdict = score(rounded, args.folder, data)
        table = verdict.table()
        notes = [*table.notes, f"Seed 0, trained for {minutes:.0f} minutes on one core."]
        store_tables("general", "make general", {"files": replace(table, notes=notes)})
        print(table)
        return mean(verdict.ratios("general").values())

    measure = "the error at 400 ms over the better baseline's, on real BVH files"
    ship("general", model, "variations of CMU in world space", measure, record)


if __name__ == "__main__":
    try:
        main()
    except hmp.InputError as error:
        raise SystemExit(str(error)) from None

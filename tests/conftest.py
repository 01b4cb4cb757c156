import gc
import json
import os
import re
from multiprocessing import get_context
from pathlib import Path

import matplotlib
import numpy as np
import pytest
import torch

import hmp_nb as hmp
from hmp_nb.cli import main
from hmp_nb.data.catalog import data_folder, find_data
from hmp_nb.data.generated import generate_stroll

pytest_plugins = ["browsing"]
matplotlib.use("Agg")
gc.set_threshold(100_000)  # torch has so many objects that each full collection takes long
ROOT = Path(__file__).parents[1]
NOTEBOOKS = sorted(p for p in ROOT.glob("nbs/**/*.ipynb") if ".ipynb_checkpoints" not in p.parts)

LESSONS = [path for path in NOTEBOOKS if path.parent.name == "course"]
ASSIGNMENTS = [path for path in NOTEBOOKS if path.parent.name == "assignments"]
GUIDES = [path for path in NOTEBOOKS if path.parent.name == "guides"]
os.environ["HMP_OFFLINE"] = "1"  # it still allows the tests' own servers on loopback

FORKS = get_context("forkserver")  # new processes, without waiting for torch each time
FORKS.set_forkserver_preload(
    [
        "torch._dynamo",
        "matplotlib.pyplot",
        "pytest",
        "fastcore.test",
        "hmp_nb.teaching.lessons",
        "hmp_nb.cli",
    ]
)

# A body that no table in the package knows.
SEVENTEEN = hmp.Skeleton(
    [
        *("pelvis", "r_hip", "r_knee", "r_ankle", "l_hip", "l_knee", "l_ankle"),
        *("belly", "chest", "neck", "head"),
        *("l_shoulder", "l_elbow", "l_wrist", "r_shoulder", "r_elbow", "r_wrist"),
    ],
    [-1, 0, 1, 2, 0, 4, 5, 0, 7, 8, 9, 8, 11, 12, 8, 14, 15],
)


def reference(name):
    return json.loads((ROOT / "tests" / "reference" / f"{name}.json").read_text())


def in_a_new_process(function, *args):
    """Call a function that changes its process for good, and fail if it raises."""
    (process := FORKS.Process(target=function, args=args)).start()
    process.join()
    assert process.exitcode == 0


def write_angles(path, rows, width=117, seed=0):
    """A file of smooth, made-up joint angles in the benchmarks' format."""
    rng = np.random.default_rng(seed)
    angles = 0.3 * np.sin(np.arange(rows)[:, None] / 20 + rng.uniform(0, 6, width))
    path.parent.mkdir(parents=True, exist_ok=True)
    np.savetxt(path, angles, fmt="%.5f", delimiter=",")
    return path


def stirred(model, amount=0.1):
    """The model with seeded noise in every weight, so that no layer is zero."""
    torch.manual_seed(0)
    for parameter in model.parameters():
        parameter.data += amount * torch.randn_like(parameter)
    return model


def workable(name, skeleton, size="small", history=10, horizon=25, **options):
    """The model, with the least history that it asks for if it refuses this one."""
    try:
        return hmp.create_model(name, skeleton, size, history, horizon, **options)
    except hmp.InputError as error:
        if not (least := re.search(r"a history of at least (\d+)", str(error))):
            raise
    return hmp.create_model(name, skeleton, size, int(least[1]), horizon, **options)


def refusal(call, *args, **kwargs):
    """The message of the InputError that the call raises, checked to be one sentence."""
    with pytest.raises(hmp.InputError) as caught:
        call(*args, **kwargs)
    return one_sentence(str(caught.value))


def one_sentence(message):
    message = message.strip()
    assert "\n" not in message and ". " not in message and message.endswith("."), message
    assert "; " in message, f"no remedy in: {message}"
    return message


@pytest.fixture(autouse=True)
def _own_notes_on_written_files(monkeypatch, tmp_path_factory):
    monkeypatch.setattr("platformdirs.user_cache_path", lambda _: tmp_path_factory.getbasetemp())


@pytest.fixture(scope="session")
def cmu_folder():
    return find_data("cmu") or pytest.skip("needs the CMU recordings; set HMP_DATA")


@pytest.fixture(scope="session")
def cmu(cmu_folder):
    return hmp.load_dataset("cmu", cmu_folder)


@pytest.fixture(scope="session")
def cmu_full():
    if not find_data("cmu-full"):
        pytest.skip("needs the full CMU database; set HMP_DATA")
    return hmp.load_dataset("cmu-full")


@pytest.fixture(scope="session")
def generated():
    return hmp.load_dataset("generated")


@pytest.fixture(scope="session")
def real_files():
    folder = data_folder() / "motion_files"
    return folder if folder.is_dir() else pytest.skip("needs real files in $HMP_DATA/motion_files")


@pytest.fixture(scope="session")
def stroll():
    return generate_stroll(4)


@pytest.fixture
def made_up_cmu(tmp_path):
    """A data folder in CMU's layout, with two walking clips to train on and one to test."""
    for n, name in enumerate(["train/walking/walking_1", "train/walking/walking_5"]):
        write_angles(tmp_path / "data" / "cmu_mocap" / f"{name}.txt", 100, seed=n)
    write_angles(tmp_path / "data/cmu_mocap/test/walking/walking_1.txt", 100, seed=2)
    return tmp_path / "data"


@pytest.fixture
def cli(capsys):
    """Runs `hmp` in this process, and returns its status, output and error output."""

    def run(*words):
        try:
            status = main([os.fspath(w) if isinstance(w, Path) else str(w) for w in words])
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run

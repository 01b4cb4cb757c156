"""Putting a trained model among the package's weights."""

import json
from collections.abc import Callable

from filelock import FileLock

import hmp_nb as hmp
from hmp_nb.core.files import write_file
from hmp_nb.learn.forecaster import Forecaster, count_parameters
from hmp_nb.teaching.stored_results import project_root


def index_entry(name: str, model: Forecaster, data: str, measure: str, score: float) -> None:
    """Record a shipped model's score where `hmp models` finds it."""
    package = project_root() / "hmp_nb"
    about = {"parameters": count_parameters(model), "data": data}
    about |= {"score": round(score, 3), "measure": measure}
    with FileLock(package / "results" / ".lock"):
        path = package / "weights" / "index.json"
        index = json.loads(path.read_text()) | {name: about}
        write_file(path, json.dumps(dict(sorted(index.items())), indent=1) + "\n")


def ship(
    name: str, model: Forecaster, data: str, measure: str, score: Callable[[Forecaster], float]
) -> None:
    """Write the model in half precision, and record the `score` of that very file."""
    path = project_root() / "hmp_nb" / "weights" / f"{name}.safetensors"
    rounded = hmp.load_model(hmp.save_model(model, path, half=True))
    index_entry(name, model, data, measure, score(rounded))

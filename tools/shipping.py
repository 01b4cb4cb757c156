"""Putting a trained model among the package's weights."""

import json
from collections.abc import Callable

from filelock import FileLock

import hmp_nb as hmp
from hmp_nb.core.files import write_file
from hmp_nb.learn.forecaster import Forecaster, count_parameters
from hmp_nb.measured import project_root


def ship(
    name: str, model: Forecaster, data: str, measure: str, score: Callable[[Forecaster], float]
) -> None:
    """Write the model in half precision, and record the `score` of that very file."""
    folder = project_root() / "hmp_nb" / "weights"
    rounded = hmp.load_model(hmp.save_model(model, folder / f"{name}.safetensors", half=True))
    about = {"parameters": count_parameters(model), "data": data}
    about |= {"score": round(score(rounded), 3), "measure": measure}
    with FileLock(folder.parent / "results" / ".lock"):
        index = json.loads((folder / "index.json").read_text()) | {name: about}
        write_file(folder / "index.json", json.dumps(dict(sorted(index.items())), indent=1) + "\n")

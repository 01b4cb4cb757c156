"""3D human motion prediction: data sets, models, training, scores and pictures."""

import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any

from ._released_paths import FormerModules

__version__ = "0.1.0"

sys.meta_path.append(FormerModules())

# The supported interface. The modules behind it are the lessons' working parts.
__all__ = [
    "InputError",
    "Motion",
    "Skeleton",
    "Stream",
    "animate",
    "check_model",
    "compare_models",
    "create_model",
    "evaluate",
    "fit",
    "forecast",
    "list_models",
    "load_dataset",
    "load_model",
    "read_motion",
    "sample",
    "save_model",
    "write_motion",
]

# Each name is imported on first use, so that `hmp --help` does not wait for torch.
_HOMES = {
    "InputError": "core.errors",
    "Motion": "motion.skeleton",
    "Skeleton": "motion.skeleton",
    "Stream": "inference.stream",
    "animate": "viz.player",
    "check_model": "learn.contract",
    "compare_models": "learn.comparison",
    "create_model": "models.registry",
    "evaluate": "learn.report",
    "fit": "learn.fit",
    "forecast": "inference.forecasting",
    "list_models": "models.registry",
    "load_dataset": "data.catalog",
    "load_model": "models.registry",
    "read_motion": "io.reading",
    "sample": "inference.sampling",
    "save_model": "learn.checkpoint",
    "write_motion": "io.writing",
}

if TYPE_CHECKING:
    from .core.errors import InputError
    from .data.catalog import load_dataset
    from .inference.forecasting import forecast
    from .inference.sampling import sample
    from .inference.stream import Stream
    from .io.reading import read_motion
    from .io.writing import write_motion
    from .learn.checkpoint import save_model
    from .learn.comparison import compare_models
    from .learn.contract import check_model
    from .learn.fit import fit
    from .learn.report import evaluate
    from .models.registry import create_model, list_models, load_model
    from .motion.skeleton import Motion, Skeleton
    from .viz.player import animate


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES[name]}", __name__), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]

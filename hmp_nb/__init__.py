"""3D human motion prediction: data sets, models, training, scores and pictures."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

# The supported interface. The modules behind it are the lessons' working parts.
__all__ = [
    "InputError",
    "Motion",
    "Skeleton",
    "animate",
    "create_model",
    "evaluate",
    "fit",
    "forecast",
    "list_models",
    "load_dataset",
    "load_model",
    "read_motion",
    "save_model",
    "write_motion",
]

# Each name is imported on first use, so that `hmp --help` does not wait for torch.
_HOMES = {
    "InputError": "core.errors",
    "Motion": "motion.skeleton",
    "Skeleton": "motion.skeleton",
    "animate": "motion.player",
    "create_model": "zoo",
    "evaluate": "learn.report",
    "fit": "learn.fit",
    "forecast": "forecasting",
    "list_models": "zoo",
    "load_dataset": "folders",
    "load_model": "zoo",
    "read_motion": "io.files",
    "save_model": "learn.checkpoint",
    "write_motion": "io.files",
}

if TYPE_CHECKING:
    from .core.errors import InputError
    from .folders import load_dataset
    from .forecasting import forecast
    from .io.files import read_motion, write_motion
    from .learn.checkpoint import save_model
    from .learn.report import evaluate
    from .learn.fit import fit
    from .motion.player import animate
    from .motion.skeleton import Motion, Skeleton
    from .zoo import create_model, list_models, load_model


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES[name]}", __name__), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]

"""What each small model costs to train and to ask, side by side on one computer."""

from collections.abc import Callable
from contextlib import ExitStack
from itertools import count

import torch
from workers import NETWORKS, in_turns, seconds

import hmp_nb as hmp
from hmp_nb.core.tables import Table
from hmp_nb.data.catalog import default_dataset
from hmp_nb.data.windows import Windows
from hmp_nb.learn.fast_path import FastPath
from hmp_nb.learn.forecaster import Forecaster, count_parameters
from hmp_nb.learn.processes import Team
from hmp_nb.learn.training import Stepper

MODELS = ["zero-velocity", "constant-velocity", "linear", *NETWORKS, "capstone"]
ROUNDS, REPEATS = 15, 10


def forecast_timer(model: Forecaster, windows: Windows) -> Callable[[], float]:
    history = windows[:1][0]
    return torch.inference_mode()(lambda: seconds(lambda: model(history), REPEATS))


def step_timer(stepper: Stepper) -> Callable[[], float]:
    steps = count()
    return lambda: seconds(lambda: stepper(next(steps)), REPEATS)


def measure(_: list[str]) -> dict[str, Table]:
    data, threads = default_dataset(), torch.get_num_threads()
    torch.set_num_threads(1)
    windows, trainers, steps = data.windows("train"), {}, {}
    models = {name: hmp.create_model(name, data.skeleton) for name in MODELS}
    with ExitStack() as stack:
        for name, model in models.items():
            model.calibrate(windows)
            if recipe := model.sizes["small"].recipe:
                stepper = Stepper(model, windows, recipe, 0, Team(), FastPath())
                trainers[name] = step_timer(stack.enter_context(stepper))
                steps[name] = recipe.total_steps(len(windows))
        step = in_turns(trainers, ROUNDS)
    timers = {name: forecast_timer(model.cpu().eval(), windows) for name, model in models.items()}
    rows: list[list[object]] = [
        ["", "parameters, thousands", "steps", "training, minutes", "one forecast, ms"]
    ]
    for name, forecast in in_turns(timers, ROUNDS).items():
        training = [steps[name], steps[name] * step[name] / 60] if name in steps else [None, None]
        rows.append(
            [name, round(count_parameters(models[name]) / 1000), *training, 1000 * forecast]
        )
    torch.set_num_threads(threads)
    note = (
        f"Small sizes on {data.name}, in PyTorch on one thread, as medians taken in turns. "
        f"Training is the time of a step, from {ROUNDS * REPEATS} of them, times the steps."
    )
    return {"costs": Table("What each model costs", rows, [note])}

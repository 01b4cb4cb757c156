"""What each of the two processes of test_distributed.py does."""

import json
import os
import signal
from contextlib import suppress
from pathlib import Path

import torch
from safetensors.torch import save_file

import hmp_nb as hmp
from hmp_nb.learn.forecaster import Forecaster


class Ramp(Forecaster):
    """Continues each joint's last step, by a learned amount for each frame."""

    def __init__(self, *args):
        super().__init__(*args)
        self.amounts = torch.nn.Parameter(torch.zeros(self.horizon, len(self.skeleton), 1))
        self.shares = []

    def predict(self, history):
        self.shares.append(len(history))
        return history[:, -1:] + self.amounts * history[:, -2:].diff(dim=1)


def fit(model, data, **settings):
    train = data.only("train", data.clips("train"))
    return hmp.fit(model, train, steps=6, batch_size=7, progress=False, **settings)


def main():
    rank, data = int(os.environ["RANK"]), hmp.load_dataset("generated")
    models = {"ramp": Ramp.create(data.skeleton)}
    seen = {"losses": [row["loss"] for row in fit(models["ramp"], data, clip=0).log]}
    seen["shares"] = models["ramp"].shares

    for name in ["whole", "stopped", "resumed"]:
        # Each process starts from other weights, and must be given the first one's.
        models[name] = hmp.create_model("trajgcn", data.skeleton, width=8, blocks=1, seed=rank)
    fit(models["whole"], data)
    if rank == 1:  # a signal to any process stops them all
        models["stopped"].layers.register_forward_hook(lambda *_: signal.raise_signal(15))
    with suppress(KeyboardInterrupt):
        fit(models["stopped"], data, out="run")
    assert not models["stopped"].runs[-1]["finished"]
    try:
        fit(models["resumed"], data, out="run")
    except hmp.InputError as error:
        seen["refusal"] = str(error)
    fit(models["resumed"], data, out="run", resume=True)

    models["blown"] = hmp.create_model("trajgcn", data.skeleton, width=8, blocks=1)
    try:
        fit(models["blown"], data, lr=1e12)
    except hmp.InputError as error:
        seen["blown"] = str(error)

    for name, model in models.items():
        save_file(model.state_dict(), f"{name}{rank}.safetensors")
    Path(f"seen{rank}.json").write_text(json.dumps(seen))
    torch.distributed.destroy_process_group()


if __name__ == "__main__":
    main()
